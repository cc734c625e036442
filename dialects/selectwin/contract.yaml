parts:
  - &pricing
    oldPrice: 14900
    unitPrice: 9900
    costPerItem: null
    currency: BRL
    schema: unit
    type: recurring
    daysTrial: null
    billingType: prepaid
    billingFrequency: monthly
    billingFrequencyCount: null
    billingExactDay: null
    cycles: null
    trialInterval: null
    trialIntervalCount: null
    tiersMode: null
    usageType: licensed
    usageAggregation: null
    meterEventName: null
  - &variant
    id: $monthly
    productId: $club
    name: Monthly
    slug: <any>
    description: null
    sku: M-$run
    primary: true
    enabled: true
    pricing: *pricing
    images: []
    metadata: {}
    attributes: {}
    externalReference: null
    checkoutUrl: <any>
    createdAt: <time>
    updatedAt: <time>
  - &club
    request: POST /products
    body:
      name: Contract $run
      type: digital
      category: Clubs
      warrantyDays: 7
      externalReference: $run
      variants:
        - {name: Monthly, sku: M-$run, pricing: {unitPrice: 9900, oldPrice: 14900, type: recurring, billingType: prepaid, billingFrequency: monthly}}
        - {name: Lifetime, pricing: {unitPrice: 250000}}
    status: 201
    includes: {id: $club, language: pt-BR, variants: [{id: $monthly}, {id: $lifetime, primary: false}]}
  - &invalid
    status: Bad Request
    statusCode: 400
    category: validation
    message: Validation errors occurred
    details: One or more parameters are invalid or out of range. Please check the parameters and try again.
    code: invalidParameters
    resource: client
  - &not_found
    error: {status: Not Found, statusCode: 404, category: client, message: Not Found, details: The requested resource was not found on the server., code: notFound}

cases:
  - name: creates a product with its variants
    evidence: sdk
    steps: [*club]

  - name: updates a variant through the batch route
    evidence: page
    given: [*club]
    steps:
      - request: PATCH /products/$club/variants
        body:
          id: $monthly
          name: Season
          images: ["https://images.example/season.png"]
          metadata: {shelf: top}
          externalReference: E-1
          pricing: {unitPrice: 8800, costPerItem: 100, trialInterval: day, trialIntervalCount: 14, billingExactDay: 5, cycles: 3}
        status: 200
        reply:
          status: success
          updated: 1
          results:
            - id: $monthly
              name: Season
              enabled: true
              description: null
              sku: M-$run
              pricing: {oldPrice: 14900, unitPrice: 8800, currency: BRL, daysTrial: 14, billingType: prepaid, billingFrequency: monthly,
                        billingFrequencyCount: null, billingExactDay: 5, cycles: 3, trialInterval: day, trialIntervalCount: 14, costPerItem: 100}
              images: [<text>]
              metadata: {shelf: top}
              externalReference: E-1
              attributes: {}

  - name: takes a batch as a list, all or nothing
    evidence: choice
    given: [*club]
    steps:
      - request: PATCH /products/$club/variants
        body: {variants: [{id: $lifetime, enabled: false}, {id: $monthly, enabled: true}]}
        status: 200
        includes: {updated: 2, results: [{id: $lifetime, enabled: false}, {id: $monthly}]}
      - {request: PATCH /products/$club/variants, body: [{id: $monthly, sku: X}, {id: var_none}], status: 404, reply: *not_found}
      - request: PATCH /products/$club/variants
        body: [{id: $monthly, sku: X}, {id: $monthly}]
        status: 400
        reply: {error: {<<: *invalid, params: [{"variants[1][id]": id is repeated}]}}
      - {request: GET /variants/$monthly, status: 200, reply: *variant}

  - name: names bad parameters
    evidence: page
    given: [*club]
    steps:
      - {request: PATCH /products/$club/variants, body: {name: x}, status: 400, reply: {error: {<<: *invalid, params: [{id: id is required}]}}}
      - {request: PATCH /products/$club/variants, body: {id: $monthly, pricing: {currency: reais}}, status: 400, reply: {error: {<<: *invalid, params: [{"pricing[currency]": <text>}]}}}

  - name: creates, reads, updates and deletes one variant
    evidence: sdk
    given: [*club]
    steps:
      - {request: GET /products/$club/variants/$monthly, status: 200, reply: *variant}
      - {request: POST /products/$club/variants, body: {name: Gift, pricing: {unitPrice: 5000}}, status: 201, includes: {id: $gift, pricing: {currency: BRL, type: oneTime}}}
      - {request: PATCH /products/$club/variants/$gift, body: {pricing: {oldPrice: 6000}}, status: 200, includes: {pricing: {unitPrice: 5000, oldPrice: 6000}}}
      - {request: PUT /products/$club/variants/$gift, body: {sku: G}, status: 200, includes: {name: Gift, sku: G}}
      - {request: DELETE /products/$club/variants/$gift, status: 200, reply: {id: $gift, resource: variant, deleted: true}}
      - {request: DELETE /variants/$lifetime, status: 200, reply: {id: $lifetime, resource: variant, deleted: true}}
      - {request: GET /variants/$gift, status: 404, reply: *not_found}

  - name: lists in pages, and store-wide as a bare array
    evidence: sdk
    given: [*club]
    steps:
      - request: GET /products/$club/variants?limit=1
        status: 200
        reply: {offset: 0, limit: 1, total: 2, hasMore: true, data: [*variant], page: {current: 1, total: 2, offset: {first: 0, prev: 0, next: 1, last: 1}}}
      - {request: "GET /products/$club/variants?limit=1&offset=1", status: 200, includes: {hasMore: false, page: {current: 2, offset: {prev: 0, next: 1}}}}
      - {request: "GET /variants?sku=M-$run&limit=999999", status: 200, reply: [*variant]}
      - {request: "GET /products?externalreference=$run", status: 200, includes: {total: 1, data: [{id: $club}]}}

  - name: updates and deletes a product
    evidence: sdk
    given: [*club]
    steps:
      - {request: PATCH /products/$club, body: {warrantyDays: 30}, status: 200, includes: {warrantyDays: 30, category: Clubs}}
      - {request: PUT /products/$club, body: {enabled: false}, status: 200, includes: {warrantyDays: 30, enabled: false}}
      - {request: DELETE /products/$club, status: 200, reply: {id: $club, resource: product, deleted: true}}
      - {request: GET /products/$club, status: 404, reply: *not_found}

  - name: replays an idempotency key for the same body only
    evidence: sdk
    given: [*club]
    steps:
      - {request: POST /products/$club/variants, headers: {X-Idempotency-Key: $run}, body: {name: Once, pricing: {unitPrice: 900}}, status: 201, includes: {id: $once}}
      - {request: POST /products/$club/variants, headers: {X-Idempotency-Key: $run}, body: {name: Once, pricing: {unitPrice: 900}}, status: 201, includes: {id: $once}}
      - {request: POST /products/$club/variants, headers: {X-Idempotency-Key: $run}, body: {name: Twice, pricing: {unitPrice: 900}}, status: 409}

  - name: keeps a product's last variant
    evidence: choice
    given: [*club]
    steps:
      - {request: DELETE /variants/$lifetime, status: 200}
      - request: DELETE /variants/$monthly
        status: 422
        reply:
          error: {status: Unprocessable Entity, statusCode: 422, category: validation, message: Unprocessable Entity, code: unprocessableEntity,
                  details: "The request was understood, but contains invalid data that could not be processed."}

  - name: refuses a wrong key
    evidence: page
    steps:
      - request: GET /products
        key: wrong
        status: 401
        reply:
          error: {status: Unauthorized, statusCode: 401, category: authentication, message: Unauthorized, code: unauthorized,
                  details: Authentication failed. The provided API key is invalid or does not have permission to operate.}
