"""Store-wide lists and filters are answered from an index."""

import asyncio
from datetime import timedelta

import pytest

from core.catalog import Store
from core.model import now
from core.queries import ProductFilter, VariantFilter, Window
from core.storage.reader import Reader
from tests.support import product, variant

pytestmark = pytest.mark.slow

SOON = now() + timedelta(days=1)
FILTERS = [
    (VariantFilter(since_id=5000), "id"),
    (VariantFilter(ids=[5, 6]), "id"),
    (VariantFilter(product_id=1), "product_id"),
    (VariantFilter(sku="A"), "sku"),
    (VariantFilter(sku="A", active=True), "sku"),
    (VariantFilter(product_id=1, active=True, currency="BRL"), "product_id"),
    (VariantFilter(currency="EUR"), "currency"),
    (VariantFilter(active=False), "active"),
    (VariantFilter(created_min=SOON), "created_at"),
    (VariantFilter(updated_min=SOON), "updated_at"),
    (ProductFilter(handle="a"), "term"),
    (ProductFilter(category="a"), "term"),
    (ProductFilter(active=False), "active"),
    (ProductFilter(on_sale=False), "on_sale"),
    (ProductFilter(created_min=SOON), "created_at"),
    (ProductFilter(updated_min=SOON), "updated_at"),
]


@pytest.fixture(scope="module")
def plans(engine, new_database):
    async def fill(transaction):
        for number in range(2000):
            await transaction.save(product(variant("S"), variant("M"), name=f"Shirt {number}"))

    async def explained():
        store, found = Store(new_database(engine)), []
        await store.catalog("shop").write(fill)
        if engine == "postgresql":
            await store.fetch("ANALYZE")

        async def explain(sql, args):
            head = "EXPLAIN QUERY PLAN" if engine == "sqlite" else "EXPLAIN"
            found.append([row[-1] for row in await store.fetch(f"{head} {sql}", args)])
            return []

        reader = Reader(store.engine, "shop", explain)
        for wanted, _ in FILTERS:
            listed = reader.variants if isinstance(wanted, VariantFilter) else reader.products
            await listed(wanted, Window(50))
        await reader.owners([5, 6])
        await reader.sku_holders(["A"])
        await reader.product_of(5)
        await reader.product_by_handle("a")
        await store.close()
        return found

    return asyncio.run(explained())


@pytest.mark.parametrize("number", range(len(FILTERS)), ids=[column for _, column in FILTERS])
def test_a_filter_searches_an_index_on_its_column(plans, number):
    plan, (_, column) = plans[number], FILTERS[number]
    searches = [line for line in plan if "SEARCH vg_" in line or "Index Cond" in line]
    assert any(f" {column}" in line.replace("(", " ") for line in searches), "\n".join(plan)


def test_no_lookup_walks_a_whole_catalog(plans):
    lines = [line for plan in plans for line in plan]
    assert [line for line in lines if line.endswith("(catalog=?)") or "SCAN vg_" in line] == []
    assert not any("Seq Scan on vg_variants" in line for line in lines)
