parts:
  - &variation
    id: $red
    product_id: $scarf
    title: Red/Wool
    position: 1
    sku: R-$run
    location_code: ""
    barcode: ""
    price: "10.0"
    wholesale_price: "0.0"
    compare_at_price: "14.95"
    discount: "0.0"
    taxable: true
    instalments: 1
    grams: 500.0
    length: 0.0
    width: 0.0
    height: 0.0
    inventory_quantity: 50
    old_inventory_quantity: 50
    inventory_policy: deny
    inventory_management: spiffy
    fulfilment_service: manual
    shipping_code: ""
    free_shipping: false
    requires_shipping: true
    ship_separately: false
    created_at: <time>
    updated_at: <time>
    option1: Red
    option2: Wool
  - &scarf
    request: POST /products.json
    body:
      product:
        title: Contract $run
        options: [{name: Colour}, {name: Cloth}]
        variations:
          - {option1: Red, option2: Wool, price: "10.00", compare_at_price: 14.95, sku: R-$run, grams: 500, inventory_quantity: 50}
          - {option1: Blue, option2: Silk, price: 49.95}
    status: 201
    includes: {product: {id: $scarf, handle: contract-$run, variations: [{id: $red}, {id: $blue}]}}

cases:
  - name: reads a variation by product id, by handle or on its own
    evidence: page
    given: [*scarf]
    steps:
      - {request: GET /products/$scarf/variations/$red.json, status: 200, reply: {variation: *variation}}
      - {request: GET /products/contract-$run/variations/$red.json, status: 200, reply: {variation: *variation}}
      - {request: "GET /variations/$red.json?fields=id,title", status: 200, reply: {variation: {id: $red, title: Red/Wool}}}

  - name: lists and counts variations
    evidence: page
    given: [*scarf]
    steps:
      - {request: "GET /products/$scarf/variations.json?fields=id&limit=1&page=2", status: 200, reply: {variations: [{id: $blue}]}}
      - {request: "GET /products/$scarf/variations.json?created_at_max=2014-12-31 12:00", status: 200, reply: {variations: []}}
      - request: GET /variations.json?ids=$red,$blue&fields=product_id,inventory_quantity&updated_at_min=2014-11-01 12:00
        status: 200
        reply: {variations: [{product_id: $scarf, inventory_quantity: 50}, {product_id: $scarf, inventory_quantity: 0}]}
      - {request: "GET /products/$scarf/variations/count.json?since_id=$red", status: 200, reply: {count: 1}}
      - {request: GET /variations/count.json, status: 200, reply: {count: <integer>}}

  - name: creates, updates and deletes a variation
    evidence: page
    given: [*scarf]
    steps:
      - request: POST /products/contract-$run/variations.json
        body: {variation: {option1: Green, option2: Wool, price: "12.50", inventory_quantity: 3}}
        status: 201
        includes: {variation: {id: $green, position: 3, price: "12.5", inventory_management: spiffy}}
      - request: PUT /products/$scarf/variations/$green.json
        body: {variation: {id: $green, option1: Moss, price: "109.00", inventory_policy: archive, instalments: 3}}
        status: 200
        includes: {variation: {title: Moss/Wool, price: "109.0", inventory_policy: archive, instalments: 3, inventory_quantity: 3}}
      - {request: DELETE /products/$scarf/variations/$green.json, status: 200, reply: {}}

  - name: sets stock by compare-and-set, and adjusts it
    evidence: page
    given: [*scarf]
    steps:
      - request: PUT /products/$scarf/variations/$red.json
        body: {variation: {id: $red, inventory_quantity: 100, old_inventory_quantity: 50}}
        status: 200
        includes: {variation: {inventory_quantity: 100, old_inventory_quantity: 100}}
      - request: PUT /variations/$red.json
        body: {variation: {id: $red, product_id: $scarf, inventory_quantity_adjustment: -110}}
        status: 200
        includes: {variation: {inventory_quantity: -10}}

  - name: refuses stale or unguarded stock, and changes nothing
    evidence: choice
    given: [*scarf]
    steps:
      - request: PUT /products/$scarf/variations/$red.json
        body: {variation: {id: $red, price: 1, inventory_quantity: 7, old_inventory_quantity: 49}}
        status: 409
        reply: {errors: "inventory_quantity has changed: it is 50, not 49"}
      - request: PUT /products/$scarf/variations/$red.json
        body: {variation: {id: $red, inventory_quantity: 7}}
        status: 422
        reply: {errors: {old_inventory_quantity: ["can't be blank"]}}
      - {request: GET /variations/$red.json, status: 200, reply: {variation: *variation}}

  - name: leaves stock alone when a client sends back what it read
    evidence: sdk
    given: [*scarf]
    steps:
      - request: PUT /products/$scarf/variants/$red.json
        body: {variant: {id: $red, barcode: "007", inventory_quantity: 12, old_inventory_quantity: 12}}
        status: 200
        includes: {variant: {barcode: "007", inventory_quantity: 50}}

  - name: checks the ids in a PUT
    evidence: choice
    given: [*scarf]
    steps:
      - {request: PUT /products/$scarf/variations/$red.json, body: {variation: {price: 1}}, status: 422, reply: {errors: {id: ["can't be blank"]}}}
      - {request: PUT /products/$scarf/variations/$red.json, body: {variation: {id: $blue}}, status: 422, reply: {errors: {id: [must match the variation in the URL]}}}
      - {request: PUT /variations/$red.json, body: {variation: {id: $red}}, status: 422, reply: {errors: {product_id: ["can't be blank"]}}}

  - name: refuses twins, bad values and the loss of the last variation
    evidence: choice
    given: [*scarf]
    steps:
      - {request: POST /products/$scarf/variations.json, body: {variation: {option1: Red, option2: Wool}}, status: 422, reply: {errors: {option1: [has already been taken]}}}
      - request: POST /products/$scarf/variations.json
        body: {variation: {option1: A, option2: B, price: free, grams: -1}}
        status: 422
        reply: {errors: {price: [is not a number], grams: [must be greater than or equal to 0]}}
      - {request: DELETE /variations/$red.json, status: 200, reply: {}}
      - {request: DELETE /variations/$blue.json, status: 422, reply: {errors: {base: [The last variant of a product cannot be deleted]}}}

  - name: keeps products, which start with a default variation
    evidence: choice
    steps:
      - request: POST /products.json
        body: {product: {title: Mug $run, tags: "a,b"}}
        status: 201
        includes: {product: {id: $mug, tags: "a, b", options: [{name: Title}], variations: [{option1: Default Title, price: null, inventory_management: ""}]}}
      - {request: POST /products/$mug/variations.json, body: {variation: {option1: Large, price: 9}}, status: 201}
      - {request: PUT /products/mug-$run.json, body: {product: {vendor: Kiln}}, status: 200, includes: {product: {vendor: Kiln, variations: [{title: Default Title}, {title: Large}]}}}
      - {request: "GET /products.json?ids=$mug&fields=handle", status: 200, reply: {products: [{handle: mug-$run}]}}
      - {request: "GET /products/count.json?ids=$mug", status: 200, reply: {count: 1}}
      - {request: DELETE /products/$mug.json, status: 200, reply: {}}
      - {request: GET /products/$mug.json, status: 404, reply: {errors: Not Found}}

  - name: refuses a wrong key
    evidence: sdk
    steps:
      - {request: GET /products.json, key: wrong, status: 401, reply: {errors: <text>}}

  - name: adds an image by its address
    evidence: choice
    given: [*scarf]
    steps:
      - {request: POST /products/$scarf/images.json, body: {image: {src: "https://images.example/front.png"}}, status: 201, includes: {image: {id: $front, position: 1}}}
      - {request: POST /products/$scarf/images.json, body: {image: {src: "https://images.example/back.png", position: 1}}, status: 201, includes: {image: {id: $back, position: 1, product_id: $scarf}}}
      - {request: PUT /products/$scarf/images/$front.json, body: {image: {alt: Front}}, status: 200, includes: {image: {alt: Front, position: 2}}}
      - {request: GET /products/$scarf/images.json, status: 200, includes: {images: [{id: $back}, {id: $front}]}}
      - {request: DELETE /products/$scarf/images/$back.json, status: 200, reply: {}}
      - {request: GET /products/$scarf/images/$front.json, status: 200, includes: {image: {position: 1}}}
      - {request: GET /products/$scarf/images/count.json, status: 200, reply: {count: 1}}
      - {request: POST /products/$scarf/images.json, body: {image: {attachment: R0lGODlh}}, status: 422, reply: {errors: {attachment: [<text>]}}}

  - name: filters products by vendor, type and handle
    evidence: page
    steps:
      - {request: POST /products.json, body: {product: {title: Jar $run, vendor: Kiln $run}}, status: 201, includes: {product: {id: $jar}}}
      - {request: "GET /products.json?vendor=Kiln $run&fields=id", status: 200, reply: {products: [{id: $jar}]}}
      - {request: "GET /products/count.json?handle=jar-$run", status: 200, reply: {count: 1}}
      - {request: "GET /products/count.json?handle=jar-$run&product_type=Hats", status: 200, reply: {count: 0}}

  - name: describes the store
    evidence: sdk
    steps:
      - {request: GET /store.json, status: 200, includes: {store: {name: <text>}}}
