"""The requests that are measured, in each dialect."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from core.model import Product, Settings
from dialects.kit.dialect import Dialect

KEY = "a-key-for-benchmarks"
COUNTER = "@"
"""Stands in a body for a number that is new in every request, so that no write is a no-op."""

_CHANGES = {
    "tiendanube": '{"stock": @}',
    "spiffy": '{"variation": {"id": ID, "inventory_quantity_adjustment": 1}}',
    "pretix": '{"default_price": "@.50"}',
    "webround": '{"quantity": @}',
    "selectwin": '{"pricing": {"unitPrice": @}}',
    "woocommerce": '{"inventory_delta": 1}',
}
DIALECTS = tuple(_CHANGES)


class Workload(NamedTuple):
    method: str
    headers: dict[str, str]
    requests: Sequence[tuple[str, str]]
    """Paths with their bodies. `method` is for those that have one; the others are read."""

    def method_for(self, body: str) -> str:
        return self.method if body else "GET"


def mixed(reads: Workload, writes: Workload) -> Workload:
    """One write among every 20 requests, in random order."""
    chance = random.Random(2)
    requests = [
        chance.choice(writes.requests if turn % 20 == 19 else reads.requests)
        for turn in range(60_000)
    ]
    return writes._replace(requests=requests)


def one_variant(dialect: Dialect, products: Sequence[Product], write: bool = False) -> Workload:
    client, change = dialect.client, _CHANGES[dialect.name] if write else ""
    requests = [
        (client.path(client.variant_path, dialect, product, v), change.replace("ID", str(v.id)))
        for product in products
        for v in product.variants
    ]
    return _workload(dialect, client.update_method if write else "GET", requests)


def pages(dialect: Dialect, products: Sequence[Product]) -> Workload:
    """The variants of one product, which must have 50."""

    def path(product: Product) -> str:
        if dialect.nests_variants:
            return f"/variants/{dialect.show(product, False, dialect.scope(Settings()))[0].id}/skus"
        listed = dialect.client.path(dialect.client.variants_path, dialect, product)
        return f"{listed}?limit=50&per_page=50"

    return _workload(dialect, "GET", [(path(product), "") for product in products])


def _workload(dialect: Dialect, method: str, requests: list[tuple[str, str]]) -> Workload:
    random.Random(1).shuffle(requests)
    base = f"/{dialect.name}{dialect.base_path(dialect.options())}"
    headers = dialect.key_headers[0].spell(KEY) | {"Content-Type": "application/json"}
    return Workload(method, headers, [(base + path, body) for path, body in requests])
