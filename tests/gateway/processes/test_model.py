"""Random operations through all dialects agree with a simple model."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import count

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from dialects.webround.ids import IDS
from tests.support import DIALECTS, client

ADJUSTMENTS = {"spiffy": "inventory_quantity_adjustment", "woocommerce": "inventory_delta"}
dialects = st.sampled_from(DIALECTS)
cents = st.integers(1, 10**6)
picks = st.integers(0, 9)


@dataclass
class Sock:
    cents: int
    stock: int | None = None


def money(cents):
    return str(Decimal(cents).scaleb(-2))


class Shop(RuleBasedStateMachine):
    def __init__(self, clients):
        super().__init__()
        self.clients, self.labels = clients, map("size {}".format, count())

    def call(self, name, method, path, body=None, status=None):
        reply = self.clients[name].request(method, path, json=body)
        assert reply.status_code == status if status else reply.is_success, reply.text
        return reply.json(parse_float=Decimal) if reply.content else None

    def path(self, name, variant):
        return {
            "tiendanube": f"/products/{self.product}/variants/{variant}",
            "spiffy": f"/products/{self.product}/variations/{variant}.json",
            "pretix": f"/items/{self.product}/variations/{variant}/",
            "webround": f"/skus/{IDS.spell('variant', variant)}",
            "selectwin": f"/products/prd_{self.product}/variants/var_{variant}",
            "woocommerce": f"/products/{self.product}/variations/{variant}",
        }[name]

    def update(self, name, variant, fields, status=None):
        body = {"variation": {"id": variant} | fields} if name == "spiffy" else fields
        method = "PUT" if name in ("tiendanube", "spiffy") else "PATCH"
        self.call(name, method, self.path(name, variant), body, status)

    def pick(self, index):
        return list(self.socks.items())[index % len(self.socks)]

    @initialize()
    def open(self):
        first = {"values": [next(self.labels)], "price": "1.00", "stock": 5}
        body = {"name": "Socks", "attributes": ["Size"], "variants": [first]}
        self.earlier = self.call("spiffy", "GET", "/products/count.json")["count"]
        self.name, self.is_shown, self.others = "Socks", True, []
        created = self.call("tiendanube", "POST", "/products", body)
        self.product, self.socks = created["id"], {created["variants"][0]["id"]: Sock(100, 5)}

    @rule(name=dialects.filter(lambda name: name != "webround"), cents=cents)
    def add(self, name, cents):
        label, price = next(self.labels), money(cents)
        body = {
            "tiendanube": {"values": [label], "price": price},
            "spiffy": {"variation": {"option1": label, "price": price}},
            "pretix": {"value": label, "default_price": price},
            "selectwin": {"name": label, "pricing": {"unitPrice": cents}},
            "woocommerce": {
                "attributes": [{"name": "Size", "option": label}],
                "regular_price": price,
            },
        }[name]
        path = self.path(name, 0).replace("/var_0", "").replace("s/0", "s")
        created = self.call(name, "POST", path, body)
        self.socks[int(str(created.get("variation", created)["id"]).removeprefix("var_"))] = Sock(
            cents
        )

    @precondition(lambda self: len(self.socks) > 1)
    @rule(name=dialects, index=picks)
    def remove(self, name, index):
        variant, _ = self.pick(index)
        for_good = "?force=true" * (name == "woocommerce")
        self.call(name, "DELETE", self.path(name, variant) + for_good)
        del self.socks[variant]

    @rule(name=dialects, index=picks, cents=cents)
    def reprice(self, name, index, cents):
        variant, sock = self.pick(index)
        fields = {
            "pretix": {"default_price": money(cents)},
            "selectwin": {"pricing": {"unitPrice": cents}},
            "webround": {"prices": [{"amount": cents / 100}]},
            "woocommerce": {"regular_price": money(cents)},
        }
        self.update(name, variant, fields.get(name, {"price": money(cents)}))
        sock.cents = cents

    @rule(index=picks, stock=st.none() | st.integers(0, 50))
    def count_stock(self, index, stock):
        variant, sock = self.pick(index)
        self.update("tiendanube", variant, {"stock": stock})
        sock.stock = stock

    @rule(index=picks, stock=st.integers(1, 50))
    def receive_stock(self, index, stock):
        variant, sock = self.pick(index)
        self.update("webround", variant, {"quantity": stock})
        sock.stock = stock

    @rule(name=st.sampled_from(sorted(ADJUSTMENTS)), index=picks, change=st.integers(-9, 9))
    def adjust_stock(self, name, index, change):
        variant, sock = self.pick(index)
        self.update(name, variant, {ADJUSTMENTS[name]: change})
        sock.stock = None if sock.stock is None else sock.stock + change

    @rule(index=picks, stale=st.booleans())
    def compare_and_set(self, index, stale):
        variant, sock = self.pick(index)
        old = (sock.stock or 0) + stale
        fields = {"old_inventory_quantity": old, "inventory_quantity": old + 7}
        self.update("spiffy", variant, fields, 409 if stale else 200)
        sock.stock = sock.stock if stale else old + 7

    @rule(name=st.sampled_from(["Socks", "Hose"]), is_shown=st.booleans())
    def rename(self, name, is_shown):
        body = {"name": name, "published": is_shown}
        self.call("tiendanube", "PUT", f"/products/{self.product}", body)
        self.name, self.is_shown = name, is_shown

    @rule(stock=st.integers(0, 50))
    def change_another_product(self, stock):
        body = {"name": "Cap", "variants": [{"price": "1.00", "stock": stock}]}
        self.others.append(self.call("tiendanube", "POST", "/products", body)["id"])
        if len(self.others) > 2:
            self.call("tiendanube", "DELETE", f"/products/{self.others.pop(0)}")

    @invariant()
    def single_variants_and_pages_agree(self):
        variant, sock = self.pick(0)
        assert (
            self.call("tiendanube", "GET", self.path("tiendanube", variant))["stock"] == sock.stock
        )
        shown = self.call("spiffy", "GET", self.path("spiffy", variant))["variation"]
        assert shown["inventory_quantity"] == (sock.stock or 0)
        shown = self.call("webround", "GET", self.path("webround", variant))
        assert shown["quantity"] == (sock.stock or 0)
        prices = sorted(Decimal(money(sock.cents)) for sock in self.socks.values())
        page = self.call("tiendanube", "GET", f"/products/{self.product}/variants")
        assert sorted(Decimal(v["price"]) for v in page) == prices
        page = self.call("pretix", "GET", f"/items/{self.product}/variations/")
        assert sorted(Decimal(v["price"]) for v in page["results"]) == prices
        page = self.call("selectwin", "GET", f"/products/prd_{self.product}/variants?limit=100")
        assert sorted(Decimal(money(v["pricing"]["unitPrice"])) for v in page["data"]) == prices

    @invariant()
    def lists_filters_and_counts_agree(self):
        def listed(query):
            path = f"/products?since_id={self.product - 1}&{query}"
            reply = self.clients["tiendanube"].get(path)
            return [each["id"] for each in reply.json()] if reply.status_code != 404 else []

        assert listed("") == [self.product, *self.others]
        assert listed("q=Hose") == [self.product] * (self.name == "Hose")
        assert listed("published=false") == [self.product] * (not self.is_shown)
        path = f"/products/{self.product}/variations/count.json"
        assert self.call("spiffy", "GET", path)["count"] == len(self.socks)
        count = self.call("spiffy", "GET", "/products/count.json")["count"]
        assert count == self.earlier + 1 + len(self.others)

    @invariant()
    def every_dialect_agrees(self):
        prices = {variant: Decimal(money(sock.cents)) for variant, sock in self.socks.items()}
        stocks = {variant: sock.stock for variant, sock in self.socks.items()}
        counts = {variant: stock or 0 for variant, stock in stocks.items()}

        shown = self.call("tiendanube", "GET", f"/products/{self.product}")["variants"]
        assert {v["id"]: Decimal(v["price"]) for v in shown} == prices
        assert {v["id"]: v["stock"] for v in shown} == stocks
        shown = self.call("spiffy", "GET", f"/products/{self.product}/variations.json")[
            "variations"
        ]
        assert {v["id"]: Decimal(v["price"]) for v in shown} == prices
        assert {v["id"]: v["inventory_quantity"] for v in shown} == counts
        shown = self.call("pretix", "GET", f"/items/{self.product}/")["variations"]
        assert {v["id"]: Decimal(v["price"]) for v in shown} == prices
        shown = self.call("selectwin", "GET", f"/products/prd_{self.product}")["variants"]
        assert {
            int(v["id"][4:]): Decimal(money(v["pricing"]["unitPrice"])) for v in shown
        } == prices
        path = f"/products/{self.product}/variations?per_page=100"
        shown = self.call("woocommerce", "GET", path)
        assert {v["id"]: Decimal(v["price"]) for v in shown} == prices
        assert {v["id"]: v["stock_quantity"] for v in shown} == stocks
        tree = self.call("webround", "GET", f"/products/{IDS.spell('product', self.product)}")
        skus = {IDS.number("variant", sku["id"]): sku for sku in tree["variants"][0]["skus"]}
        assert {n: sku["prices"][0]["grossAmount"] for n, sku in skus.items()} == prices
        assert {n: sku["quantity"] for n, sku in skus.items()} == counts


@pytest.fixture
def clients(serve, database):
    servers = [serve("--database", database) for _ in range(2)]
    return {name: client(servers[n % 2], name) for n, name in enumerate(DIALECTS)}


@pytest.mark.slow
@pytest.mark.parametrize("examples", [4, pytest.param(15, marks=pytest.mark.slow)])
def test_all_dialects_on_two_gateways_agree_with_the_model(clients, examples):
    few = settings(max_examples=examples, stateful_step_count=25)
    run_state_machine_as_test(lambda: Shop(clients), settings=few)
