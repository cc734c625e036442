"""The same edits deliver the same actions, on a real pretix and on the gateway."""

import pytest

from variant_gateway.receiver import Receiver

pytestmark = pytest.mark.pretix


def actions(call):
    receiver, types = Receiver(), ["pretix.event.item.*", "pretix.event.quota.*"]
    hook = {
        "target_url": receiver.url,
        "all_events": True,
        "limit_events": [],
        "action_types": types,
    }
    hook = call("POST", "/../../webhooks/", hook)
    shelf = call("POST", "/categories/", {"name": {"en": "Shelf"}})["id"]
    sizes = [{"value": {"en": size}} for size in "SM"]
    shirt = {
        "name": {"en": "Shirt"},
        "default_price": "9.00",
        "variations": sizes,
        "category": shelf,
    }
    shirt = call("POST", "/items/", shirt)
    mug = call("POST", "/items/", {"name": {"en": "Mug"}, "default_price": "5.00"})
    item, small = f"/items/{shirt['id']}/", shirt["variations"][0]["id"]
    for price in ("11.00", "11.00"):
        call("PATCH", item, {"default_price": price})
    call("PATCH", f"/items/{mug['id']}/", {"default_price": "6.00", "name": {"en": "Cup"}})
    call("POST", f"{item}variations/", {"value": {"en": "L"}})
    call("PATCH", f"{item}variations/{small}/", {"default_price": "8.00"})
    own = {"name": "S", "size": 3, "items": [shirt["id"]], "variations": [small]}
    quota = call("POST", "/quotas/", own)["id"]
    for change in ({"size": 4}, {"size": 4}, {"closed": True}, {"closed": False, "size": 0}):
        call("PATCH", f"/quotas/{quota}/", change)
    call("PATCH", f"/quotas/{quota}/", {"close_when_sold_out": True})
    call("GET", f"/quotas/{quota}/availability/")
    for path in (f"/categories/{shelf}/", f"{item}variations/{small}/", f"/quotas/{quota}/"):
        call("DELETE", path)
    call("DELETE", f"/items/{mug['id']}/")

    heard = []
    while not (heard and heard[-1][0] == "pretix.event.item.deleted"):
        body = receiver.next().json()
        about = (
            {quota: "quota"}
            if "quota" in body["action"]
            else {shirt["id"]: "shirt", mug["id"]: "mug"}
        )
        heard.append((body["action"], about[body["item"]]))
    call("DELETE", f"/../../webhooks/{hook['id']}/")
    receiver.close()
    return heard


def test_the_same_edits_deliver_the_same_actions(event, variant_gateway):
    client = variant_gateway.pretix.client()

    def call(method, path, body=None):
        reply = client.request(method, path, json=body).raise_for_status()
        return reply.json() if reply.content else None

    real = actions(event.call)
    assert len(real) > 15
    assert actions(call) == real
