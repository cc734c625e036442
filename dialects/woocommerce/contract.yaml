parts:
  - &kettle
    request: POST /products
    body: {name: Kettle $run, sku: K-$run, regular_price: "40.00", sale_price: "35.00", manage_stock: true, stock_quantity: 6}
    status: 201
    includes: {id: $kettle, type: simple, status: publish, price: "35.00", on_sale: true, stock_status: instock}
  - &sock
    request: POST /products
    body:
      name: Sock $run
      type: variable
      sku: S-$run
      weight: "0.1"
      manage_stock: true
      stock_quantity: 20
      attributes: [{name: Size, variation: true, visible: true, options: [S, L]}]
    status: 201
    includes: {id: $sock, variations: []}
  - &small
    request: POST /products/$sock/variations
    body: {regular_price: "4", attributes: [{name: Size, option: S}]}
    status: 201
    includes: {id: $small}
  - &cloth
    request: POST /products/attributes
    body: {name: Cloth $run}
    status: 201
    includes: {id: $cloth}

cases:
  - name: a sale that has not begun is not the price
    evidence: server
    given: [*kettle]
    steps:
      - request: PUT /products/$kettle
        body: {date_on_sale_from_gmt: "2090-01-01T00:00:00"}
        status: 200
        includes: {price: "40.00", sale_price: "35.00", on_sale: false}

  - name: a sale price that is not below the regular one is cleared
    evidence: server
    given: [*kettle]
    steps:
      - {request: PUT /products/$kettle, body: {regular_price: "30"}, status: 200, includes: {price: "30", sale_price: ""}}

  - name: inventory_delta changes a count, and is ignored without one
    evidence: server
    given: [*kettle]
    steps:
      - {request: PUT /products/$kettle, body: {inventory_delta: -8}, status: 200, includes: {stock_quantity: -2, stock_status: outofstock}}
      - {request: PUT /products/$kettle, body: {manage_stock: false}, status: 200, includes: {stock_quantity: null}}
      - {request: PUT /products/$kettle, body: {inventory_delta: 3}, status: 200, includes: {stock_quantity: null}}

  - name: a variation shows its product's count, SKU and weight
    evidence: server
    given: [*sock, *small]
    steps:
      - request: GET /products/$sock/variations/$small
        status: 200
        includes: {manage_stock: parent, stock_quantity: 20, sku: S-$run, weight: "0.1", name: S}
      - {request: "GET /variations?include=$small", status: 200, includes: [{id: $small, parent_id: $sock}]}
      - {request: GET /products/$small, status: 200, includes: {type: variation}}
      - {request: PUT /products/$small, body: {}, status: 404}

  - name: a variation that names no value stands for any
    evidence: server
    given: [*sock]
    steps:
      - {request: POST /products/$sock/variations, body: {regular_price: "4"}, status: 201, includes: {attributes: []}}

  - name: a SKU is one record's, in any letter case
    evidence: server
    given: [*kettle]
    steps:
      - request: POST /products
        body: {name: Twin, sku: k-$run}
        status: 400
        includes: {code: product_invalid_sku, data: {resource_id: $kettle, unique_sku: k-$run-1}}
      - {request: "GET /products?sku=k-$run&_fields=id", status: 200, reply: [{id: $kettle}]}

  - name: a delete without force goes to the trash
    evidence: server
    given: [*kettle]
    steps:
      - {request: DELETE /products/$kettle, status: 200}
      - {request: GET /products/$kettle, status: 200, includes: {status: trash}}
      - {request: "GET /products?include=$kettle&status=any", status: 200, reply: []}
      - {request: DELETE /products/$kettle, status: 410, includes: {code: woocommerce_rest_already_trashed}}

  - name: each item of a batch stands or falls by itself
    evidence: server
    given: [*kettle]
    steps:
      - request: POST /products/batch
        body: {update: [{id: 2000000999}, {id: $kettle, menu_order: 3}]}
        status: 200
        includes: {update: [{id: 2000000999, error: {code: woocommerce_rest_product_invalid_id}}, {menu_order: 3}]}

  - name: bad fields and parameters are named
    evidence: server
    steps:
      - request: POST /products
        body: {regular_price: 5}
        status: 400
        includes: {code: rest_invalid_param, data: {params: {regular_price: regular_price is not of type string.}}}
      - {request: "GET /products?per_page=101", status: 400, includes: {message: "Invalid parameter(s): per_page"}}
      - {request: POST /products, raw: "{", status: 400, includes: {code: rest_invalid_json}}
      - {request: GET /nothing, status: 404, includes: {code: rest_no_route}}

  - name: a key is needed
    evidence: server
    steps:
      - {request: GET /products, key: none, status: 401, includes: {code: woocommerce_rest_cannot_view}}
      - {request: GET /products, key: wrong, status: 401}

  - name: the settings name the currency and the units
    evidence: server
    steps:
      - {request: GET /settings/general/woocommerce_currency, status: 200, includes: {value: $currency}}
      - {request: GET /data/currencies/current, status: 200, includes: {code: $currency}}
      - {request: GET /settings/products/woocommerce_weight_unit, status: 200, includes: {value: <text>}}
      - {request: GET /settings/products, status: 200}

  - name: products by every method
    evidence: server
    steps:
      - {request: POST /products, body: {name: Lamp $run}, status: 201, includes: {id: $lamp}}
      - {request: PUT /products/$lamp, body: {menu_order: 1}, status: 200, includes: {menu_order: 1}}
      - {request: PATCH /products/$lamp, body: {menu_order: 2}, status: 200, includes: {menu_order: 2}}
      - {request: POST /products/$lamp, body: {menu_order: 3}, status: 200, includes: {menu_order: 3}}
      - {request: PUT /products/batch, body: {update: [{id: $lamp, menu_order: 4}]}, status: 200, includes: {update: [{menu_order: 4}]}}
      - {request: PATCH /products/batch, body: {update: [{id: $lamp, menu_order: 5}]}, status: 200, includes: {update: [{menu_order: 5}]}}
      - {request: POST /products/batch, body: {update: [{id: $lamp, menu_order: 6}]}, status: 200, includes: {update: [{menu_order: 6}]}}
      - {request: GET /products/$lamp, status: 200, includes: {menu_order: 6}}
      - {request: "GET /products?include=$lamp", status: 200, includes: [{id: $lamp}], reply_headers: {X-WP-Total: "1"}}
      - {request: "DELETE /products/$lamp?force=true", status: 200, includes: {id: $lamp}}
      - {request: GET /products/$lamp, status: 404}

  - name: variations by every method
    evidence: server
    given: [*sock]
    steps:
      - {request: POST /products/$sock/variations, body: {attributes: [{name: Size, option: L}]}, status: 201, includes: {id: $large}}
      - {request: PUT /products/$sock/variations/$large, body: {menu_order: 1}, status: 200, includes: {menu_order: 1}}
      - {request: PATCH /products/$sock/variations/$large, body: {menu_order: 2}, status: 200, includes: {menu_order: 2}}
      - {request: POST /products/$sock/variations/$large, body: {menu_order: 3}, status: 200, includes: {menu_order: 3}}
      - {request: PUT /products/$sock/variations/batch, body: {update: [{id: $large, menu_order: 4}]}, status: 200, includes: {update: [{menu_order: 4}]}}
      - {request: PATCH /products/$sock/variations/batch, body: {update: [{id: $large, menu_order: 5}]}, status: 200, includes: {update: [{menu_order: 5}]}}
      - {request: POST /products/$sock/variations/batch, body: {update: [{id: $large, menu_order: 6}]}, status: 200, includes: {update: [{menu_order: 6}]}}
      - {request: GET /products/$sock/variations/$large, status: 200, includes: {menu_order: 6}}
      - {request: "GET /products/$sock/variations?include=$large", status: 200, includes: [{id: $large}], reply_headers: {X-WP-Total: "1"}}
      - {request: "DELETE /products/$sock/variations/$large?force=true", status: 200, includes: {id: $large}}
      - {request: GET /products/$sock/variations/$large, status: 404}

  - name: categories by every method
    evidence: server
    steps:
      - {request: POST /products/categories, body: {name: Shelf $run}, status: 201, includes: {id: $category}}
      - {request: PUT /products/categories/$category, body: {description: "v1"}, status: 200, includes: {description: "v1"}}
      - {request: PATCH /products/categories/$category, body: {description: "v2"}, status: 200, includes: {description: "v2"}}
      - {request: POST /products/categories/$category, body: {description: "v3"}, status: 200, includes: {description: "v3"}}
      - {request: PUT /products/categories/batch, body: {update: [{id: $category, description: "v4"}]}, status: 200, includes: {update: [{description: "v4"}]}}
      - {request: PATCH /products/categories/batch, body: {update: [{id: $category, description: "v5"}]}, status: 200, includes: {update: [{description: "v5"}]}}
      - {request: POST /products/categories/batch, body: {update: [{id: $category, description: "v6"}]}, status: 200, includes: {update: [{description: "v6"}]}}
      - {request: GET /products/categories/$category, status: 200, includes: {description: "v6"}}
      - {request: "GET /products/categories?include=$category", status: 200, includes: [{id: $category}], reply_headers: {X-WP-Total: "1"}}
      - {request: DELETE /products/categories/$category, status: 501, includes: {code: woocommerce_rest_trash_not_supported}}
      - {request: "DELETE /products/categories/$category?force=true", status: 200, includes: {id: $category}}
      - {request: GET /products/categories/$category, status: 404}

  - name: tags by every method
    evidence: server
    steps:
      - {request: POST /products/tags, body: {name: Tag $run}, status: 201, includes: {id: $tag}}
      - {request: PUT /products/tags/$tag, body: {description: "v1"}, status: 200, includes: {description: "v1"}}
      - {request: PATCH /products/tags/$tag, body: {description: "v2"}, status: 200, includes: {description: "v2"}}
      - {request: POST /products/tags/$tag, body: {description: "v3"}, status: 200, includes: {description: "v3"}}
      - {request: PUT /products/tags/batch, body: {update: [{id: $tag, description: "v4"}]}, status: 200, includes: {update: [{description: "v4"}]}}
      - {request: PATCH /products/tags/batch, body: {update: [{id: $tag, description: "v5"}]}, status: 200, includes: {update: [{description: "v5"}]}}
      - {request: POST /products/tags/batch, body: {update: [{id: $tag, description: "v6"}]}, status: 200, includes: {update: [{description: "v6"}]}}
      - {request: GET /products/tags/$tag, status: 200, includes: {description: "v6"}}
      - {request: "GET /products/tags?include=$tag", status: 200, includes: [{id: $tag}], reply_headers: {X-WP-Total: "1"}}
      - {request: DELETE /products/tags/$tag, status: 501, includes: {code: woocommerce_rest_trash_not_supported}}
      - {request: "DELETE /products/tags/$tag?force=true", status: 200, includes: {id: $tag}}
      - {request: GET /products/tags/$tag, status: 404}

  - name: attributes by every method
    evidence: server
    steps:
      - {request: POST /products/attributes, body: {name: Cut $run}, status: 201, includes: {id: $attribute}}
      - {request: PUT /products/attributes/$attribute, body: {name: "Cut1-$run"}, status: 200, includes: {name: "Cut1-$run"}}
      - {request: PATCH /products/attributes/$attribute, body: {name: "Cut2-$run"}, status: 200, includes: {name: "Cut2-$run"}}
      - {request: POST /products/attributes/$attribute, body: {name: "Cut3-$run"}, status: 200, includes: {name: "Cut3-$run"}}
      - {request: PUT /products/attributes/batch, body: {update: [{id: $attribute, name: "Cut4-$run"}]}, status: 200, includes: {update: [{name: "Cut4-$run"}]}}
      - {request: PATCH /products/attributes/batch, body: {update: [{id: $attribute, name: "Cut5-$run"}]}, status: 200, includes: {update: [{name: "Cut5-$run"}]}}
      - {request: POST /products/attributes/batch, body: {update: [{id: $attribute, name: "Cut6-$run"}]}, status: 200, includes: {update: [{name: "Cut6-$run"}]}}
      - {request: GET /products/attributes/$attribute, status: 200, includes: {name: "Cut6-$run"}}
      - {request: GET /products/attributes, status: 200}
      - {request: "DELETE /products/attributes/$attribute?force=true", status: 200, includes: {id: $attribute}}
      - {request: GET /products/attributes/$attribute, status: 404}

  - name: terms by every method
    evidence: server
    given: [*cloth]
    steps:
      - {request: POST /products/attributes/$cloth/terms, body: {name: Tweed}, status: 201, includes: {id: $term}}
      - {request: PUT /products/attributes/$cloth/terms/$term, body: {description: "v1"}, status: 200, includes: {description: "v1"}}
      - {request: PATCH /products/attributes/$cloth/terms/$term, body: {description: "v2"}, status: 200, includes: {description: "v2"}}
      - {request: POST /products/attributes/$cloth/terms/$term, body: {description: "v3"}, status: 200, includes: {description: "v3"}}
      - {request: PUT /products/attributes/$cloth/terms/batch, body: {update: [{id: $term, description: "v4"}]}, status: 200, includes: {update: [{description: "v4"}]}}
      - {request: PATCH /products/attributes/$cloth/terms/batch, body: {update: [{id: $term, description: "v5"}]}, status: 200, includes: {update: [{description: "v5"}]}}
      - {request: POST /products/attributes/$cloth/terms/batch, body: {update: [{id: $term, description: "v6"}]}, status: 200, includes: {update: [{description: "v6"}]}}
      - {request: GET /products/attributes/$cloth/terms/$term, status: 200, includes: {description: "v6"}}
      - {request: "GET /products/attributes/$cloth/terms?include=$term", status: 200, includes: [{id: $term}], reply_headers: {X-WP-Total: "1"}}
      - {request: DELETE /products/attributes/$cloth/terms/$term, status: 501, includes: {code: woocommerce_rest_trash_not_supported}}
      - {request: "DELETE /products/attributes/$cloth/terms/$term?force=true", status: 200, includes: {id: $term}}
      - {request: GET /products/attributes/$cloth/terms/$term, status: 404}

  - name: webhooks by every method
    evidence: server
    steps:
      - {request: POST /webhooks, body: {topic: order.created, status: paused, delivery_url: "http://127.0.0.1:9/$run"}, status: 201, includes: {id: $webhook}}
      - {request: PUT /webhooks/$webhook, body: {name: "Hook 1"}, status: 200, includes: {name: "Hook 1"}}
      - {request: PATCH /webhooks/$webhook, body: {name: "Hook 2"}, status: 200, includes: {name: "Hook 2"}}
      - {request: POST /webhooks/$webhook, body: {name: "Hook 3"}, status: 200, includes: {name: "Hook 3"}}
      - {request: PUT /webhooks/batch, body: {update: [{id: $webhook, name: "Hook 4"}]}, status: 200, includes: {update: [{name: "Hook 4"}]}}
      - {request: PATCH /webhooks/batch, body: {update: [{id: $webhook, name: "Hook 5"}]}, status: 200, includes: {update: [{name: "Hook 5"}]}}
      - {request: POST /webhooks/batch, body: {update: [{id: $webhook, name: "Hook 6"}]}, status: 200, includes: {update: [{name: "Hook 6"}]}}
      - {request: GET /webhooks/$webhook, status: 200, includes: {name: "Hook 6"}}
      - {request: "GET /webhooks?include=$webhook", status: 200, includes: [{id: $webhook}], reply_headers: {X-WP-Total: "1"}}
      - {request: DELETE /webhooks/$webhook, status: 501, includes: {code: woocommerce_rest_trash_not_supported}}
      - {request: "DELETE /webhooks/$webhook?force=true", status: 200, includes: {id: $webhook}}
      - {request: GET /webhooks/$webhook, status: 404}
