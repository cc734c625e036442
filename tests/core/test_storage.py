"""What the catalog promises on either database."""

import asyncio

import pytest
from msgspec.structs import replace

from core.catalog import Store
from core.errors import Conflict, Duplicate
from core.queries import ProductFilter, VariantFilter, Window
from core.storage.connection import Connection
from core.storage.engines import Insert
from tests.support import product, shirt, variant


@pytest.fixture
def run(database):
    """Runs a coroutine function with a catalog."""

    async def with_catalog(scenario):
        store = Store(database)
        try:
            return await scenario(store.catalog("shop"))
        finally:
            await store.close()

    return lambda scenario: asyncio.run(with_catalog(scenario))


def save(catalog, record):
    return catalog.write(lambda transaction: transaction.save(record))


def test_a_failed_write_is_undone_and_spares_those_committed_with_it(run):
    async def fail(transaction):
        await transaction.save(shirt(name="Lost"))
        await transaction.count(ProductFilter())
        await transaction.save(shirt(name="Lost too"))
        raise Conflict

    async def scenario(catalog):
        writes = save(catalog, shirt(name="A")), catalog.write(fail), save(catalog, shirt(name="B"))
        outcomes = await asyncio.gather(*writes, return_exceptions=True)
        assert isinstance(outcomes[1], Conflict)
        assert await catalog.products(ProductFilter()) == [outcomes[0], outcomes[2]]
        assert await catalog.revision() == 1

    run(scenario)


@pytest.mark.parametrize("others", [[], ["B"]])
def test_a_failed_bulk_write_is_undone_alone_or_beside_others(run, others):
    async def fail(transaction):
        transaction.expect_bulk()
        await transaction.save(replace(await transaction.product(1), tags=("lost",)))
        await transaction.save(shirt(name="Lost"))
        await transaction.flush()
        raise Conflict

    async def scenario(catalog):
        first = await save(catalog, shirt(name="A"))
        writes = *(save(catalog, shirt(name=name)) for name in others), catalog.write(fail)
        *kept, failure = await asyncio.gather(*writes, return_exceptions=True)
        assert isinstance(failure, Conflict)
        assert await catalog.write(lambda transaction: transaction.product(1)) == first
        last = await save(catalog, shirt(name="C"))
        assert await catalog.products(ProductFilter()) == [first, *kept, last]

    run(scenario)


def test_a_cancelled_write_leaves_no_transaction_open(run):
    async def scenario(catalog):
        started = asyncio.Event()

        async def slow(transaction):
            started.set()
            await asyncio.sleep(0.05)
            await transaction.save(shirt(name="Abandoned"))

        waiting = catalog.write(slow)
        await started.wait()
        waiting.cancel()
        await save(catalog, shirt())
        assert await catalog.count(VariantFilter()) == 4

    run(scenario)


def test_ids_are_never_used_again(run):
    async def scenario(catalog):
        first = await save(catalog, shirt())

        async def drop(transaction):
            transaction.drop(first)
            return await transaction.free_ids("variant", list(first.by_id))

        assert await catalog.write(drop) == set()
        assert (await save(catalog, shirt())).id > max(first.by_id)

    run(scenario)


def test_handles_are_unique(run):
    async def scenario(catalog):
        saved = [await save(catalog, shirt()) for _ in range(3)]
        assert [each.handle for each in saved] == ["shirt", "shirt-2", "shirt-3"]
        with pytest.raises(Duplicate):
            await save(catalog, replace(saved[1], handle="shirt"))

    run(scenario)


def test_saving_what_is_stored_writes_nothing(run):
    async def scenario(catalog):
        saved = await save(catalog, shirt())
        assert await save(catalog, saved) == saved
        assert await catalog.revision() == 1

    run(scenario)


def test_changing_one_of_1000_variants_writes_one(run, monkeypatch):
    written, run_script = {}, Connection.run

    async def counted(self, script):
        inserts = (step for step in script if isinstance(step, Insert))
        written.update((step.head.split()[2], len(step.rows)) for step in inserts)
        return await run_script(self, script)

    async def scenario(catalog):
        saved = await save(catalog, product(*(variant(str(size)) for size in range(1000))))
        monkeypatch.setattr(Connection, "run", counted)
        await save(catalog, saved.with_variants([replace(saved.variants[500], stock=1)]))

    run(scenario)
    assert written == {"vg_products": 1, "vg_variants": 1, "vg_changes": 1}


def test_a_search_takes_wildcards_as_text(run):
    async def scenario(catalog):
        for name in ("100% wool", "100 wool", "ÉTÉ"):
            await save(catalog, shirt(name=name))
        for search, names in [("0%", ["100% wool"]), ("_", []), ("été", ["ÉTÉ"])]:
            found = await catalog.products(ProductFilter(search=search), Window(10))
            assert [each.name["en"] for each in found] == names

    run(scenario)
