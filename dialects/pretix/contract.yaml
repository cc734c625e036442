parts:
  - &variation
    id: $regular
    value: {en: Regular}
    active: true
    description: null
    position: 0
    default_price: null
    price: "40.00"
    original_price: null
    free_price_suggestion: null
    require_approval: false
    require_membership: false
    require_membership_types: []
    require_membership_hidden: false
    checkin_attention: false
    checkin_text: null
    available_from: null
    available_from_mode: hide
    available_until: null
    available_until_mode: hide
    all_sales_channels: true
    limit_sales_channels: []
    hide_without_voucher: false
    meta_data: {}
    sales_channels: <any>
  - &workshop
    request: POST /items/
    body:
      name: {en: Contract $run}
      default_price: "40.00"
      variations:
        - {value: {en: Regular}}
        - {value: {en: Reduced, de: Ermäßigt}, default_price: "28", original_price: 32, position: 1, active: false}
    status: 201
    includes: {id: $item, has_variations: true, variations: [{id: $regular}, {id: $reduced}]}

cases:
  - name: reads a variation, whose price follows the item's
    evidence: server
    given: [*workshop]
    steps:
      - {request: GET /items/$item/variations/$regular/, status: 200, reply: *variation}
      - {request: PATCH /items/$item/, body: {default_price: "42.50"}, status: 200, includes: {variations: [{default_price: null, price: "42.50"}, {price: "28.00"}]}}

  - name: lists, filters and pages variations
    evidence: server
    given: [*workshop]
    steps:
      - {request: "GET /items/$item/variations/?active=true", status: 200, reply: {count: 1, next: null, previous: null, results: [*variation]}}
      - {request: "GET /items/$item/variations/?search=ERM", status: 200, includes: {results: [{id: $reduced}]}}
      - request: GET /items/$item/variations/?page_size=1&ordering=-position
        status: 200
        includes: {count: 2, next: "$base/items/$item/variations/?ordering=-position&page=2&page_size=1", results: [{id: $reduced}]}
      - {request: "GET /items/$item/variations/?page_size=1&page=last", status: 200, includes: {next: null, previous: "$base/items/$item/variations/?page_size=1"}}
      - {request: "GET /items/$item/variations/?page=2", status: 404, reply: {detail: Invalid page.}}
      - {request: GET /items/$item/variations, status: 301}

  - name: creates twins and negative prices, and deletes
    evidence: server
    given: [*workshop]
    steps:
      - {request: POST /items/$item/variations/, body: {value: {en: Regular}, default_price: "-5"}, status: 201, includes: {id: $twin, position: 0, price: "-5.00"}}
      - {request: DELETE /items/$item/variations/$twin/, status: 204, reply: null}
      - {request: GET /items/$item/variations/$twin/, status: 404, reply: {detail: No ItemVariation matches the given query.}}

  - name: reports all bad fields together
    evidence: server
    given: [*workshop]
    steps:
      - request: POST /items/$item/variations/
        body: {position: -3, default_price: "9.999", active: perhaps}
        status: 400
        reply:
          value: [This field is required.]
          position: [Ensure this value is greater than or equal to 0.]
          default_price: [Ensure that there are no more than 2 decimal places.]
          active: [Must be a valid boolean.]
      - {request: POST /items/$item/variations/, body: {value: x}, headers: {Content-Type: text/csv}, status: 415, reply: {detail: Unsupported media type "text/csv" in request.}}
      - {request: PUT /items/$item/variations/, status: 405, reply: {detail: Method "PUT" not allowed.}}

  - name: changes only what a PATCH names
    evidence: server
    given: [*workshop]
    steps:
      - {request: PATCH /items/$item/variations/$reduced/, body: {active: "yes", price: "1.00"}, status: 200, includes: {active: true, price: "28.00", original_price: "32.00"}}

  - name: resets what a PUT leaves out, and forbids an unknown item
    evidence: page
    follow: docs
    given: [*workshop]
    steps:
      - {request: PUT /items/$item/variations/$reduced/, body: {value: {en: Regular}}, status: 200, reply: {<<: *variation, id: $reduced}}
      - {request: DELETE /items/$item/, status: 204}
      - {request: GET /items/$item/variations/, status: 403, reply: {detail: You do not have permission to perform this action.}}

  - name: keeps what a PUT leaves out, and does not find an unknown item
    evidence: server
    follow: live
    given: [*workshop]
    steps:
      - {request: PUT /items/$item/variations/$reduced/, body: {value: {en: Youth}}, status: 200, includes: {active: false, position: 1, default_price: "28.00"}}
      - {request: DELETE /items/$item/, status: 204}
      - {request: GET /items/$item/variations/, status: 404, reply: {detail: No Item matches the given query.}}

  - name: never changes whether an item has variations
    evidence: server
    given: [*workshop]
    steps:
      - {request: DELETE /items/$item/variations/$reduced/, status: 204}
      - {request: DELETE /items/$item/variations/$regular/, status: 403}
      - {request: POST /items/, body: {name: {en: Plain $run}, default_price: 8}, status: 201, includes: {id: $plain, has_variations: false, variations: []}}
      - {request: POST /items/$plain/variations/, body: {value: {en: A}}, status: 403}
      - {request: PATCH /items/$plain/, body: {variations: []}, status: 400, reply: {non_field_errors: [<text>]}}

  - name: finds, replaces and deletes an item
    evidence: server
    given: [*workshop]
    steps:
      - {request: "GET /items/?search=$run", status: 200, includes: {count: 1, results: [{id: $item}]}}
      - {request: PUT /items/$item/, body: {name: {en: Other $run}}, status: 400, reply: {default_price: [This field is required.]}}
      - {request: PUT /items/$item/, body: {name: {en: Other $run}, default_price: 3}, status: 200, includes: {default_price: "3.00", has_variations: true}}
      - {request: DELETE /items/$item/, status: 204}
      - {request: GET /items/$item/, status: 404, reply: {detail: No Item matches the given query.}}

  - name: replays the first answer to an idempotency key
    evidence: server
    given: [*workshop]
    steps:
      - {request: POST /items/$item/variations/, headers: {X-Idempotency-Key: a$run}, body: {value: {en: Once}}, status: 201, includes: {id: $once}}
      - {request: POST /items/$item/variations/, headers: {X-Idempotency-Key: a$run}, body: {value: {en: Once}}, status: 201, includes: {id: $once}}
      - {request: POST /items/$item/variations/, headers: {X-Idempotency-Key: b$run}, body: {}, status: 400}
      - {request: POST /items/$item/variations/, headers: {X-Idempotency-Key: b$run}, body: {value: {en: Mended}}, status: 400}

  - name: asks for a token
    evidence: server
    steps:
      - {request: GET /items/, key: none, status: 401, reply: {detail: Authentication credentials were not provided.}, reply_headers: {www-authenticate: Token}}
      - {request: GET /items/, key: wrong, status: 401, reply: {detail: Invalid token.}}

  - name: describes the event
    evidence: server
    steps:
      - {request: GET /, status: 200, includes: {slug: $slug, currency: <text>, date_from: <time>}}
      - {request: "GET /../../events/?search=no-$run", status: 200, includes: {count: 0}}

  - name: keeps categories, of which an item has one
    evidence: server
    steps:
      - {request: POST /categories/, body: {name: {en: Kept $run}}, status: 201, includes: {id: $kept, description: {en: ""}, is_addon: false}}
      - {request: PATCH /categories/$kept/, body: {position: 3}, status: 200, includes: {position: 3}}
      - {request: PUT /categories/$kept/, body: {name: {en: Shelf $run}}, status: 200, includes: {position: 3}}
      - {request: POST /items/, body: {name: {en: Jar}, default_price: "5.00", category: $kept}, status: 201, includes: {id: $jar, category: $kept}}
      - {request: "GET /items/?category=$kept", status: 200, includes: {count: 1}}
      - {request: GET /categories/, status: 200}
      - {request: DELETE /categories/$kept/, status: 204}
      - {request: GET /categories/$kept/, status: 404, reply: {detail: No ItemCategory matches the given query.}}
      - {request: GET /items/$jar/, status: 200, includes: {category: null}}

  - name: keeps quotas, and tells what is available
    evidence: server
    steps:
      - {request: POST /items/, body: {name: {en: Jar}, default_price: "5.00"}, status: 201, includes: {id: $jar}}
      - {request: "GET /quotas/?items__in=$jar", status: 200, includes: {count: 0}}
      - {request: POST /quotas/, body: {name: Jars, size: 4, items: [$jar]}, status: 201, includes: {id: $jars, variations: [], closed: false}}
      - {request: PATCH /quotas/$jars/, body: {size: 6}, status: 200, includes: {size: 6}}
      - {request: PUT /quotas/$jars/, body: {name: Pots, closed: true}, status: 200, includes: {size: 6, items: [$jar]}}
      - {request: GET /quotas/$jars/availability/, status: 200, includes: {available: false, available_number: 0, total_size: 6}}
      - {request: DELETE /quotas/$jars/, status: 204}
      - {request: GET /quotas/$jars/, status: 404, reply: {detail: No Quota matches the given query.}}

  - name: checks webhooks. None is created, as a real one can only be disabled
    evidence: server
    steps:
      - {request: GET /../../webhooks/, status: 200, includes: {count: <integer>}}
      - {request: POST /../../webhooks/, body: {target_url: nowhere, limit_events: [], action_types: [pretix.event.item.*]}, status: 400, reply: {target_url: [Enter a valid URL.]}}
      - {request: GET /../../webhooks/999999999/, status: 404}
      - {request: PUT /../../webhooks/999999999/, body: {}, status: 404}
      - {request: PATCH /../../webhooks/999999999/, body: {}, status: 404}
      - {request: DELETE /../../webhooks/999999999/, status: 404}
