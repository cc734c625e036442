parts:
  - &variant
    id: $small
    image_id: null
    product_id: $shirt
    position: 1
    price: "25.00"
    compare_at_price: "25.00"
    promotional_price: "19.00"
    stock_management: true
    stock: 5
    weight: "0.255"
    width: "30.00"
    height: "2.00"
    depth: "40.00"
    sku: S-$run
    values: [{en: Small}]
    barcode: null
    mpn: null
    age_group: null
    gender: null
    created_at: <time>
    updated_at: <time>
    cost: null
    visible: true
    inventory_levels: [{id: <integer>, variant_id: $small, location_id: <text>, stock: 5}]
  - &shirt
    request: POST /products
    body:
      name: {en: Contract $run}
      attributes: [{en: Size}]
      variants:
        - {values: [{en: Small}], price: "25.00", promotional_price: "19.00", stock: 5,
           weight: "0.255", width: 30, height: 2, depth: 40, sku: S-$run}
        - {values: [{en: Medium}], price: 27.5}
    status: 201
    includes: {id: $shirt, variants: [{id: $small}, {id: $medium}]}
  - &bad_request {code: 400, message: Bad Request}
  - &not_found {code: 404, message: Not Found}
  - &refused {code: 422, message: Unprocessable Entity}
  - &invalid {<<: *refused, description: Validation error}

cases:
  - name: reads a variant, whole or in part
    evidence: page
    given: [*shirt]
    steps:
      - {request: GET /products/$shirt/variants/$small, status: 200, reply: *variant}
      - {request: "GET /products/$shirt/variants/$small?fields=id,sku", status: 200, reply: {id: $small, sku: S-$run}}

  - name: lists variants with filters and paging
    evidence: page
    given: [*shirt]
    steps:
      - {request: "GET /products/$shirt/variants?fields=id&since_id=$small", status: 200, reply: [{id: $medium}]}
      - request: GET /products/$shirt/variants?fields=id&created_at_min=2001-01-01T00:00:00-03:00
        status: 200
        reply: [{id: $small}, {id: $medium}]
      - request: GET /products/$shirt/variants?fields=id&per_page=1
        status: 200
        reply: [{id: $small}]
        reply_headers:
          x-total-count: "2"
          link: <$base/products/$shirt/variants?fields=id&page=2&per_page=1>; rel="next", <$base/products/$shirt/variants?fields=id&page=2&per_page=1>; rel="last"
      - {request: "GET /products/$shirt/variants?per_page=1&page=3", status: 404, reply: {<<: *not_found, description: Last page is 2}}

  - name: answers an empty list with 200
    evidence: choice
    given: [*shirt]
    steps:
      - {request: "GET /products/$shirt/variants?updated_at_max=2001-01-01T00:00:00Z", status: 200, reply: []}

  - name: creates a variant whose stock is not tracked
    evidence: page
    given: [*shirt]
    steps:
      - request: POST /products/$shirt/variants
        body: {values: [{en: Large}], price: "31.00"}
        status: 201
        includes: {position: 3, price: "31.00", promotional_price: null, stock: null, stock_management: false}

  - name: refuses a repeated or invalid variant
    evidence: page
    given: [*shirt]
    steps:
      - request: POST /products/$shirt/variants
        body: {values: [{en: Small}]}
        status: 422
        reply: {<<: *refused, description: Variants cannot be repeated}
      - request: POST /products/$shirt/variants
        body: {values: [{en: Large}], age_group: elder}
        status: 422
        reply: {<<: *refused, description: The selected age group is invalid}
      - request: POST /products/$shirt/variants
        body: {values: [{en: Large}], gender: other}
        status: 422
        reply: {<<: *refused, description: The selected gender is invalid}
      - request: POST /products/$shirt/variants
        body: {values: [{en: Large}, {en: Red}]}
        status: 422
        reply: {<<: *invalid, values: [The values has the wrong number of elements.]}
      - {request: POST /products/$shirt/variants, raw: "{", status: 400, reply: {error: Problems parsing JSON}}

  - name: updates only what a PUT names
    evidence: page
    given: [*shirt]
    steps:
      - request: PUT /products/$shirt/variants/$small
        body: {stock: "0", mpn: M-1, gender: unisex}
        status: 200
        includes: {stock: 0, stock_management: true, mpn: M-1, gender: unisex, price: "25.00", promotional_price: "19.00"}
      - request: PUT /products/$shirt/variants/$small
        body: {stock: "", promotional_price: ""}
        status: 200
        includes: {stock: null, stock_management: false, price: "25.00", promotional_price: null}

  - name: clears a price with null, and shows unset measures as null
    evidence: page
    follow: docs
    given: [*shirt]
    steps:
      - request: PUT /products/$shirt/variants/$medium
        body: {price: null, weight: 2}
        status: 200
        includes: {price: null, weight: "2.00", width: null}
      - {request: PUT /products/$shirt/variants, body: [{values: []}], status: 400, reply: {<<: *bad_request, description: Variant values should not be empty}}

  - name: ignores a null price, and shows unset measures as zero
    evidence: sdk
    follow: live
    given: [*shirt]
    steps:
      - request: PUT /products/$shirt/variants/$medium
        body: {price: null, weight: 2}
        status: 200
        includes: {price: "27.50", weight: "2.000", width: "0.00"}
      - {request: PUT /products/$shirt/variants, body: [{values: []}], status: 422, reply: {<<: *invalid, values: [The values has the wrong number of elements.]}}
      - {request: PUT /products/$shirt/variants/$small, body: {stock: 1}, headers: {Content-Type: text/plain}, status: 415}

  - name: replaces the collection, matching by values
    evidence: page
    given: [*shirt]
    steps:
      - request: PUT /products/$shirt/variants
        body: [{values: [{en: Medium}], stock: 4, price: 10.5}, {values: [{en: Large}]}]
        status: 200
        includes: [{id: $medium, price: "10.50", stock: 4}, {values: [{en: Large}], price: null}]
      - {request: GET /products/$shirt/variants/$small, status: 404, reply: {<<: *not_found, description: Product_Variant with such id does not exist}}

  - name: refuses a bad collection and changes nothing
    evidence: page
    given: [*shirt]
    steps:
      - {request: PUT /products/$shirt/variants, body: {values: []}, status: 400, reply: {<<: *bad_request, description: Invalid input format}}
      - {request: PUT /products/$shirt/variants, body: [], status: 400, reply: {<<: *bad_request, description: There must be at least one variant}}
      - {request: PUT /products/$shirt/variants, body: [{values: Large}], status: 400, reply: {<<: *bad_request, description: Invalid values format}}
      - request: PUT /products/$shirt/variants
        body: [{values: [{en: Large}]}, {values: [{en: Large}]}]
        status: 422
        reply: {<<: *refused, description: Variant values should not be repeated}
      - request: PUT /products/$shirt/variants
        body: [{values: [{en: Small}], price: -1, stock: 1.5}]
        status: 422
        reply: {<<: *invalid, price: [The price must be at least 0.], stock: [The stock must be an integer.]}
      - {request: "GET /products/$shirt/variants?fields=price", status: 200, reply: [{price: "25.00"}, {price: "27.50"}]}

  - name: patches many variants, which may swap values but not share them
    evidence: page
    given: [*shirt]
    steps:
      - request: PATCH /products/$shirt/variants
        body: [{id: $small, values: [{en: Medium}]}, {id: $medium, values: [{en: Small}], price: "21.00"}]
        status: 200
        includes: [{id: $small, values: [{en: Medium}], stock: 5}, {id: $medium, values: [{en: Small}], price: "21.00"}]
      - request: PATCH /products/$shirt/variants
        body: [{id: $small, values: [{en: Small}]}]
        status: 422
        reply: {<<: *refused, description: Variants cannot be repeated, duplicate_variant_ids: [$small, $medium]}

  - name: names the variants of a patch that are not the product's
    evidence: choice
    given: [*shirt]
    steps:
      - {request: DELETE /products/$shirt/variants/$medium, status: 200}
      - request: PATCH /products/$shirt/variants
        body: [{id: $medium, stock: 1}]
        status: 422
        reply: {<<: *refused, description: Variants do not belong to the product, missing_variant_ids: [$medium]}

  - name: replaces and varies stock
    evidence: page
    given: [*shirt]
    steps:
      - {request: POST /products/$shirt/variants/stock, body: {action: variation, value: -9, id: $small}, status: 200, includes: [{id: $small, stock: 0}]}
      - {request: POST /products/$shirt/variants/stock, body: {action: replace, value: 7}, status: 200, includes: [{stock: 7}, {stock: 7}]}
      - {request: POST /products/$shirt/variants/stock, body: {action: replace, value: null, id: $small}, status: 200, includes: [{stock: null}]}
      - request: POST /products/$shirt/variants/stock
        body: {action: add, value: 1}
        status: 422
        reply: {<<: *refused, description: "Valid actions are 'replace', 'variation'."}

  - name: sets stock and price across products
    evidence: page
    given: [*shirt]
    steps:
      - request: PATCH /products/stock-price
        body: [{id: $shirt, variants: [{id: $medium, price: 30, inventory_levels: [{stock: 8}]}]}]
        status: 200
        reply: [{id: $shirt, variants: [{id: $medium, success: true}]}]
      - {request: "GET /products/$shirt/variants/$medium?fields=price,stock", status: 200, reply: {price: "30.00", stock: 8}}

  - name: deletes variants, but not the last
    evidence: page
    given: [*shirt]
    steps:
      - {request: DELETE /products/$shirt/variants/$small, status: 200, reply: {}}
      - {request: DELETE /products/$shirt/variants/$medium, status: 400, reply: {<<: *bad_request, description: The last variant of a product cannot be deleted.}}

  - name: finds a product by id, SKU and handle, and deletes it
    evidence: page
    given: [*shirt]
    steps:
      - {request: GET /products/$shirt, status: 200, includes: {name: {en: Contract $run}, handle: {en: contract-$run}, published: true, tags: "", images: []}}
      - {request: "GET /products/sku/S-$run?fields=id", status: 200, reply: {id: $shirt}}
      - {request: "GET /products?handle=contract-$run&fields=id", status: 200, reply: [{id: $shirt}], reply_headers: {x-total-count: "1"}}
      - {request: DELETE /products/$shirt, status: 200, reply: {}}
      - {request: GET /products/$shirt, status: 404, reply: {<<: *not_found, description: Product with such id does not exist}}

  - name: grows options on a product that had none
    evidence: page
    steps:
      - {request: POST /products, body: {name: Mug $run}, status: 201, includes: {id: $mug, attributes: [], variants: [{id: $plain, values: []}]}}
      - {request: PUT /products/$mug, body: {attributes: [{en: Colour}]}, status: 200, includes: {attributes: [{en: Colour}]}}
      - {request: PUT /products/$mug/variants/$plain, body: {values: [{en: Red}]}, status: 200, includes: {values: [{en: Red}]}}
      - {request: POST /products/$mug/variants, body: {values: [{en: Blue}]}, status: 201}
      - {request: PUT /products/$mug, body: {variants: []}, status: 422}

  - name: tells the store's language and currency, to those who have a key
    evidence: page
    steps:
      - {request: GET /store, status: 200, includes: {main_language: <text>, main_currency: <text>}}
      - {request: GET /store, key: wrong, status: 401, reply: {code: 401, message: Unauthorized, description: Invalid access token}}

  - name: adds an image, which goes last
    evidence: page
    given: [*shirt]
    steps:
      - {request: POST /products/$shirt/images, body: {src: "https://images.example/front.png"}, status: 201, includes: {id: $front, product_id: $shirt, position: 1}}
      - {request: POST /products/$shirt/images, body: {src: "https://images.example/back.png"}, status: 201, includes: {id: $back, position: 2}}
      - {request: PUT /products/$shirt/images/$back, body: {position: 1}, status: 200, includes: {position: 1}}
      - {request: "GET /products/$shirt/images?position=2", status: 200, includes: [{id: $front}]}
      - {request: DELETE /products/$shirt/images/$back, status: 200, reply: {}}
      - {request: GET /products/$shirt/images/$front, status: 200, includes: {position: 1, alt: []}}
      - {request: POST /products/$shirt/images, body: {}, status: 422, reply: {src: [can't be blank]}}

  - name: keeps a tree of categories, which a product takes by id and shows whole
    evidence: page
    given: [*shirt]
    steps:
      - {request: POST /categories, body: {name: {en: Clothes $run}, visibility: hidden}, status: 201, includes: {id: $clothes, handle: {en: clothes-$run}, parent: null}}
      - {request: POST /categories, body: {name: {en: Tops}, parent: $clothes}, status: 201, includes: {id: $tops, visibility: soft-hidden}}
      - {request: GET /categories/$clothes, status: 200, includes: {subcategories: [$tops]}}
      - {request: PUT /products/$shirt, body: {categories: [$tops]}, status: 200, includes: {categories: [{id: $tops, name: {en: Tops}}]}}
      - {request: PUT /categories/$tops, body: {name: {en: Shirts}}, status: 200}
      - {request: "GET /products?category_id=$tops&fields=id,categories", status: 200, includes: [{id: $shirt, categories: [{name: {en: Shirts}}]}]}
      - {request: "GET /categories?parent_id=$clothes&fields=id", status: 200, reply: [{id: $tops}]}
      - {request: POST /categories, body: {}, status: 422, reply: {name: [can't be blank]}}
      - {request: DELETE /categories/$tops, status: 200, reply: {}}
      - {request: GET /products/$shirt, status: 200, includes: {categories: []}}

  - name: keeps locations, and stock at each
    evidence: page
    steps:
      - {request: GET /locations, status: 200}
      - request: POST /locations
        body: {name: {en_US: Barn $run}, address: {zipcode: "1000", street: Quay, city: Salta, province: {code: A, name: Salta}, region: {code: N, name: Norte}, country: {code: AR, name: Argentina}}}
        status: 201
        includes: {id: $barn, is_default: false}
      - {request: PUT /locations/$barn, body: {name: {en_US: Loft $run}}, status: 200}
      - {request: GET /locations/$barn, status: 200, includes: {name: {en_US: Loft $run}}}
      - {request: POST /products, body: {name: Jar $run, variants: [{price: 5, inventory_levels: [{location_id: $barn, stock: 4}]}]}, status: 201, includes: {id: $jar, variants: [{stock: 4}]}}
      - {request: GET /locations/$barn/inventory-levels, status: 200, includes: {total: 1, results: [{location_id: $barn, stock: 4}]}}
      - {request: DELETE /products/$jar, status: 200}
      - {request: DELETE /locations/$barn, status: 204}

  - name: refuses an order of locations that is not whole
    evidence: choice
    steps:
      - {request: PATCH /locations/priorities, body: [], status: 422}
      - {request: PATCH /locations/01NOWHERE/chosen-as-default, status: 404}

  - name: keeps webhooks, of one event each
    evidence: page
    steps:
      - {request: POST /webhooks, body: {event: order/voided, url: "https://hooks.example/$run"}, status: 201, includes: {id: $hook, event: order/voided}}
      - {request: PUT /webhooks/$hook, body: {event: order/unpacked}, status: 200}
      - {request: GET /webhooks/$hook, status: 200, includes: {event: order/unpacked, created_at: <time>}}
      - {request: "GET /webhooks?url=https://hooks.example/$run&fields=id", status: 200, reply: [{id: $hook}]}
      - {request: POST /webhooks, body: {event: none, url: "http://hooks.example.com"}, status: 422, reply: {url: [invalid url specified], event: [<text>]}}
      - {request: DELETE /webhooks/$hook, status: 200, reply: {}}
