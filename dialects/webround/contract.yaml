# The objects are Webround's. The routes are not public, so every one of them is our own choice.
parts:
  - &sku
    allowFreeShipping: false
    backorderDays: 0
    quantity: 4
    allowBackorder: false
    mpn: ""
    ean: ""
    forceFreeShipping: false
    options: {size-$run: small-$run}
    purchaseRestock: false
    sku: S-$run
    prices:
      - {amount: 50, isDefault: true, comparePrice: 60, quantityTable: null, externalId: "", id: <text>, currencyCode: EUR,
         cadence: once, netAmount: 50, grossAmount: 61, rate: 22, netCompare: 60, grossCompare: 73.2}
    isFavourite: false
    maxOrderQuantity: null
    id: $small
  - &boots
    request: POST /products
    body:
      name: Contract $run
      assets: [{url: "https://images.example/boots.png"}]
      options:
        - {id: size-$run, name: Size, values: [{optionValueId: small-$run, tagValue: "38"}, {optionValueId: large-$run, tagValue: "44"}]}
      variants:
        - name: Brown
          slug: brown-$run
          isFavourite: true
          skus:
            - {sku: S-$run, quantity: 4, options: {size-$run: small-$run}, prices: [{amount: 50, comparePrice: 60, rate: 22, currencyCode: EUR}]}
            - {sku: L-$run, quantity: 9, options: {size-$run: large-$run}, prices: [{amount: 55.5, rate: 22, currencyCode: EUR}]}
    status: 201
    includes: {id: $boots, variants: [{id: $brown, skus: [{id: $small}, {id: $large}]}]}

cases:
  - name: creates a product with its Variants and SKUs
    evidence: choice
    steps: [*boots]

  - name: computes a Variant's price ranges, availability and inherited assets
    evidence: page
    given: [*boots]
    steps:
      - request: GET /variants/brown-$run
        status: 200
        reply:
          id: $brown
          name: Brown
          slug: brown-$run
          metadata: {}
          isFavourite: true
          productId: $boots
          availability: available
          inheritAssets: true
          inheritAttributes: true
          inheritTagValues: true
          tags: []
          assets: [{id: <text>, url: "https://images.example/boots.png", type: image, position: 0, thumbnail: "", inherited: true}]
          attributes: []
          priceRanges:
            - {currencyCode: EUR, cadence: once, netMin: 50, netMax: 55.5, grossMin: 61, grossMax: 67.71, rate: 22,
               compareNetMin: 0, compareNetMax: 60, compareGrossMin: 0, compareGrossMax: 73.2}
          skus: [*sku, <any>]
      - {request: PATCH /variants/$brown, body: {inheritAssets: false}, status: 200, includes: {assets: []}}

  - name: derives availability from stock and backorders
    evidence: choice
    given: [*boots]
    steps:
      - {request: DELETE /skus/$large, status: 204, reply: null}
      - {request: GET /variants/$brown, status: 200, includes: {availability: low_availability}}
      - {request: PATCH /skus/$small, body: {quantity: 0}, status: 200, reply: {<<: *sku, quantity: 0}}
      - {request: GET /variants/$brown, status: 200, includes: {availability: not_available}}

  - name: keeps a price for each currency and cadence
    evidence: choice
    given: [*boots]
    steps:
      - request: PATCH /skus/$small
        body: {prices: [{amount: 50, rate: 22, currencyCode: EUR}, {amount: 5, currencyCode: EUR, cadence: monthly}]}
        status: 200
        includes: {prices: [{isDefault: true, grossAmount: 61}, {isDefault: false, grossAmount: 5}]}
      - {request: GET /variants/$brown, status: 200, includes: {priceRanges: [{cadence: once}, {cadence: monthly, grossMax: 5}]}}

  - name: adds a Variant and its SKUs, with one favourite
    evidence: choice
    given: [*boots]
    steps:
      - {request: POST /products/$boots/variants, body: {name: Black, isFavourite: true}, status: 201, includes: {id: $black, skus: [], priceRanges: []}}
      - {request: POST /variants/$black/skus, body: {sku: B-$run, options: {size-$run: small-$run}}, status: 201, includes: {id: $added, prices: []}}
      - {request: GET /variants/$black/skus, status: 200, includes: {data: [{id: $added}], page: 1, limit: 50, total: 1}}
      - {request: GET /products/$boots/variants, status: 200, includes: {data: [{isFavourite: false}, {isFavourite: true}]}}
      - {request: GET /skus/$small, status: 200, reply: *sku}
      - {request: DELETE /variants/$black, status: 204}
      - {request: GET /skus/$added, status: 404, reply: {type: "about:blank", title: Not Found, status: 404, detail: No such variant}}
      - {request: DELETE /variants/$brown, status: 409}

  - name: refuses with problem details
    evidence: choice
    given: [*boots]
    steps:
      - request: PATCH /skus/$small
        body: {prices: [{amount: -1}]}
        status: 422
        reply_headers: {content-type: application/problem+json}
        includes: {title: Unprocessable Entity, errors: [{pointer: "#/prices/0/amount", detail: amount must be at least 0}]}
      - {request: PATCH /skus/$small, body: {sku: L-$run}, status: 409, includes: {detail: The sku is already in use}}
      - {request: PATCH /skus/$small, body: {options: {size-$run: unheard-of}}, status: 422}
      - {request: GET /products, key: wrong, status: 401}

  - name: updates, lists and deletes a product
    evidence: choice
    given: [*boots]
    steps:
      - {request: PATCH /products/$boots, body: {description: Warm}, status: 200, includes: {description: Warm, options: [{id: size-$run, values: [{tagValue: "38"}, {tagValue: "44"}]}]}}
      - {request: "GET /products?limit=1", status: 200, reply: {data: [<any>], page: 1, limit: 1, total: <integer>}}
      - {request: DELETE /products/$boots, status: 204}
      - {request: GET /products/$boots, status: 404}
