cases:
  - name: sells apples by the kind
    evidence: choice
    steps:
      - request: POST /goods
        body: {title: Apples $run, kinds: [{label: Russet, cents: 250}]}
        status: 201
        includes: {id: $apples, kinds: [{id: $russet}]}
      - request: PATCH /goods/$apples/kinds/$russet
        body: {left: 12, organic: true}
        status: 200
        reply: {id: $russet, good_id: $apples, label: Russet, cents: 250, left: 12, organic: true, haggling: false}
