"""How many requests sync needs for 1,000 variants in 200 products, against the least possible."""

from collections.abc import Callable, Iterator
from contextlib import closing
from decimal import Decimal

from msgspec.structs import replace

from benchmarks.bench import Bench, table
from benchmarks.syncing import member_for, one_round
from benchmarks.workloads import KEY
from core.model import Variant
from core.queries import ProductFilter
from core.transaction import Transaction
from dialects.kit.calling.remote import Remote
from dialects.kit.registry import dialect_named
from gateway.cli.database import Place

_CHANGES: dict[str, Callable[[Variant], Variant]] = {
    "create": lambda v: replace(v, prices=(replace(v.price, compare_at=None),)),
    "every price": lambda v: replace(v, prices=(replace(v.price, amount=Decimal(7)),)),
    "every count": lambda v: replace(v, stock=(v.stock or 0) - 1),
    "every SKU": lambda v: replace(v, sku=f"{v.sku}-B"),
}
_LEAST_WRITES = {
    "tiendanube": (200, 20, 1000, 200),
    "spiffy": (200, 1000, 1000, 1000),
    "pretix": (1200, 1000, 1000, 0),
    "webround": (200, 1000, 1000, 1000),
    "selectwin": (200, 1000, 0, 1000),
    "woocommerce": (400, 200, 1000, 200),
}
"""By documented routes, and with no count in an absolute batch."""


def measure(bench: Bench) -> None:
    head = ["requests (the least: one listing, and the writes)", *_CHANGES]
    table("Requests", head, ([name, *_counts(bench, name)] for name in _LEAST_WRITES))


def _counts(bench: Bench, name: str) -> Iterator[str]:
    dialect = dialect_named(name)
    with (
        bench.gateway(bench.database("SQLite", 0, 1)) as server,
        Place(None, bench.database("SQLite", 1000, 5), "default").opened() as local,
    ):
        url = f"{server.url}/{name}{dialect.base_path(dialect.options())}"

        def requests(is_listing: bool) -> int:
            with closing(Remote(dialect, url, KEY)) as remote:
                member = member_for(remote, local)
                list(member.shop.listing()) if is_listing else one_round(local, member)
                return remote.requests

        for change, least in zip(_CHANGES.values(), _LEAST_WRITES[name], strict=True):

            async def edit(catalog: Transaction, change: Callable[..., Variant] = change) -> None:
                for product in await catalog.products(ProductFilter()):
                    await catalog.save(product.with_variants([*map(change, product.variants)]))

            local.write(edit)
            least += requests(is_listing=True)
            yield f"{requests(is_listing=False):,} ({least:,})"
