"""The same generated requests go to the real server and to a mount, and must get the same replies.

Requests and replies name a record by its kind and the order of its creation, such as "items:0".
"""

import json
import random
import re

import pytest

pytestmark = pytest.mark.pretix

TEXT = [{"en": "Pass"}, {"en": "Day", "de": "Tag"}, "Plain"], [None, 5, {"xx": "?"}, {"en": 1}]
MONEY = ["12.50", "0", 7, "-1.00"], ["1.234", "cheap", "1" * 15]
FLAG = [True, False, "true", 0], ["maybe", None]
COUNT = [0, 1, 5, "3", None], [-1, "many", 1.5]
WHEN = ["2031-01-01T10:00:00Z", "2031-03-01T10:00:00+02:00", None], ["soon"]
NO_IDS = [[999999], ["x"], 5, [0]]
FIELDS = {
    "categories": {"name": TEXT, "position": COUNT, "is_addon": FLAG},
    "items": {
        "name": TEXT,
        "default_price": MONEY,
        "active": FLAG,
        "admission": FLAG,
        "personalized": FLAG,
        "issue_giftcard": FLAG,
        "min_per_order": COUNT,
        "max_per_order": COUNT,
        "available_from": WHEN,
        "available_until": WHEN,
        "category": (["categories:0", None], [999999, "x"]),
    },
    "quotas": {
        "name": (["Hall", "Tent"], ["", None, "x" * 201]),
        "size": ([0, 0, 5, None], COUNT[1]),
        "items": ([["items:0"], ["items:0", "items:0"], ["items:1", "items:0"], []], NO_IDS),
        "variations": ([[]], NO_IDS),
        "close_when_sold_out": FLAG,
        "closed": ([False], FLAG[1]),
    },
    "webhooks": {
        "target_url": (["https://shop.example/hook"], ["nowhere", "", None]),
        "limit_events": ([[]], [["no-such-event"]]),
        "action_types": (
            [["pretix.event.item.*"], ["pretix.event.order.paid", "pretix.event.checkin"]],
            [["pretix.event.order.lost"], ["pretix.event.item.added"]],
        ),
        "enabled": ([False], FLAG[1]),
    },
}
"""By kind and field: values that are good by themselves, and bad ones."""
REQUIRED = {"name", "default_price", "target_url", "limit_events", "action_types", "enabled"}
FILTERS = {
    "categories": ["is_addon=true", "is_addon=x", "page=9"],
    "items": ["active=false", "admission=x", "category=x", "category=999999"],
    "quotas": ["with_availability=true"] * 3 + ["items__in=x", "subevent=x", "items__in=999999"],
}
KIND_OF = {"category": "categories", "items": "items"}


def generated(seed, count):
    """Each is a kind, a method, the place of a record or None, the rest of the path, and a body."""
    chance = random.Random(seed)

    def body(kind, is_whole):
        share_of_bad = chance.choice([0, 0, 0.5])
        return {
            name: chance.choice(values[chance.random() < share_of_bad])
            for name, values in FIELDS[kind].items()
            if chance.random() < (0.95 if is_whole and name in REQUIRED else 0.45)
        }

    hook = {name: good[0] for name, (good, _) in FIELDS["webhooks"].items()}
    yield "webhooks", "POST", None, "", hook
    yield "categories", "POST", None, "", {"name": "First"}
    for name in ("One", "Two"):
        yield "items", "POST", None, "", {"name": name, "default_price": "5"}
    yield "quotas", "POST", None, "", {"name": "First", "size": 0, "close_when_sold_out": True}
    for _ in range(count):
        kind, step = chance.choice([*FIELDS]), chance.choice(["POST", "PATCH", "GET"])
        if step != "GET":
            yield kind, step, 0 if step == "PATCH" else None, "", body(kind, step == "POST")
        elif kind in FILTERS and chance.random() < 0.7:
            yield kind, "GET", None, "?" + "&".join(chance.sample(FILTERS[kind], 2)), None
        else:
            yield (
                kind,
                "GET",
                0,
                chance.choice(["", "availability/"] if kind == "quotas" else [""]),
                None,
            )


class Server:
    def __init__(self, send):
        self._send, self._ids = send, {kind: [] for kind in FIELDS}

    def answer(self, kind, method, place, rest, body):
        def number(named):
            return str(self._ids[named[1]][int(named[2])])

        path = "/../.." * (kind == "webhooks") + f"/{kind}/"
        path += "" if place is None else f"{self._ids[kind][place]}/"
        body = json.loads(re.sub(r'"(\w+):(\d)"', number, json.dumps(body)))
        reply = self._send(method, path + rest, body)
        if reply.status_code == 201:
            self._ids[kind].append(reply.json()["id"])
        return reply.status_code, self._named(
            reply.json(), kind
        ) if reply.is_success else reply.json()

    def _named(self, node, kind, key=None):
        if isinstance(node, dict):
            return {key: self._named(value, kind, key) for key, value in node.items()}
        if isinstance(node, list):
            return [self._named(each, kind, key) for each in node]
        of = kind if key == "id" else KIND_OF.get(key)
        return f"{of}:{self._ids[of].index(node)}" if of and node else node


@pytest.mark.parametrize("seed", range(4))
def test_both_answer_alike(seed, event, open_gateway):
    gateway = open_gateway(follow="live", catalog={"default": {"currency": "EUR"}})
    real = Server(
        lambda method, path, body: event.http.request(method, event.url + path, json=body)
    )
    ours = Server(lambda *request: gateway.request("pretix", *request))
    for request in generated(seed, 120):
        assert ours.answer(*request) == real.answer(*request), request
