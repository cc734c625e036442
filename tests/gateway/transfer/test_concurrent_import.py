"""An import is planned on a snapshot, while others go on writing to the catalog."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial

import pytest
from msgspec.structs import replace

from core.commit import Planning
from gateway.background import prune
from gateway.imports import plan
from gateway.laws.harness import Harness
from tests.support import edit, product, shirt, variant

SHEET = """Handle,Title,Option1 Name,Option1 Value,Variant Price
shirt,Shirt,Colour,Red,21.00
cap,Cap,Colour,Green,9.00
"""


@pytest.fixture
def gateway(open_gateway, database):
    opened = open_gateway(database=database)
    opened.save(shirt())
    return opened


@pytest.fixture(params=["while it plans", "just before its lock"])
def meanwhile(request, monkeypatch):
    """Makes a change that the import's first plan has not seen."""

    def arrange(change):
        def make_change():
            with ThreadPoolExecutor() as pool:
                pool.submit(change).result()

        async def refresh(planning):
            monkeypatch.setattr(Planning, "refresh", original)
            if request.param == "while it plans":
                make_change()
                return await original(planning)
            planned = await original(planning)
            make_change()
            return planned

        original = Planning.refresh
        monkeypatch.setattr(Planning, "refresh", refresh)

    return arrange


def facts(gateway):
    return {
        (p.handle, v.values[0]["en"]): (v.price.amount, v.stock)
        for p in gateway.products()
        for v in p.variants
    }


def test_a_sale_during_the_import_stays(gateway, load_sheet, meanwhile):
    meanwhile(partial(edit, gateway, 0, stock=4))
    load_sheet(SHEET)
    assert facts(gateway) == {
        ("shirt", "Red"): (Decimal(21), 4),
        ("shirt", "Blue"): (Decimal(25), 7),
        ("cap", "Green"): (Decimal(9), None),
    }
    changes = gateway.run(gateway.catalog.log.after(None)).changes
    assert [change.seq for change in changes] == list(range(1, len(changes) + 1))
    assert [list(c.facts) for c in changes if c.action == "updated"] == [["stock"], ["price"]]


def test_a_product_made_during_the_import_keeps_its_own_ids(gateway, load_sheet, meanwhile):
    meanwhile(lambda: gateway.save(shirt(handle="other")))
    load_sheet(SHEET)
    ids = [record.id for p in gateway.products() for record in (p, *p.variants)]
    assert len(ids) == len(set(ids)) == 8


def test_only_what_has_changed_is_planned_again(gateway, load_sheet, meanwhile, monkeypatch):
    def unrelated_and_a_sale():
        gateway.record("tiendanube", "POST", "/categories", {"name": {"en": "Hats"}})
        edit(gateway, 0, stock=4)
        gateway.run(prune(gateway.catalog, 0))

    def counted(planner, incoming, owner):
        decided.append(incoming.handle)
        return decide(planner, incoming, owner)

    decided, decide = [], plan._Planner.decide
    monkeypatch.setattr(plan._Planner, "decide", counted)
    meanwhile(unrelated_and_a_sale)
    load_sheet(SHEET)
    assert decided == ["shirt", "cap", "shirt"]


def test_two_imports_at_once_add_a_size_once(gateway, meanwhile, load_sheet):
    sheet = f"{SHEET}shirt,,,Pink,5.00\n"
    url, admin = (
        "/_gateway/catalogs/default/import",
        {"Authorization": f"Bearer {gateway.state.key}"},
    )
    meanwhile(lambda: gateway.run(gateway.http.post(url, content=sheet, headers=admin)))
    assert "2 unchanged; 0 variants created" in load_sheet(sheet)
    assert len(gateway.variants()) == 4


def test_a_variant_that_is_deleted_meanwhile_stays_deleted(gateway, load_sheet, meanwhile):
    meanwhile(lambda: gateway.request("tiendanube", "DELETE", "/products/1/variants/2"))
    assert "row 2" in load_sheet("Variant SKU,Variant Price\nRED,3.00\nBLUE,4.00\n", expect=1)
    assert facts(gateway) == {("shirt", "Blue"): (Decimal(25), 7)}


SIZES = ("S", "M", "L", "XL")


def sized(number, sizes, **facts):
    variants = (variant(size, sku=f"{number}-{size}", stock=5) for size in sizes)
    return product(*variants, name=f"Cap {number}", **facts)


def random_write(chance, gateway):
    products = gateway.products()
    target = chance.choice(products)
    one, number = chance.choice(target.variants), chance.randrange(4, 9)
    taken = {handle for each in products for handle in each.handles}
    edited = chance.choice(
        [
            target.with_variants([replace(one, stock=chance.randrange(4))]),
            target.with_variants([replace(one, sku=f"{number}-S")]),
            target.with_variants([variant("XL", sku="by hand")]),
            target.without_variant(one.id) if len(target.variants) > 1 else target,
            replace(target, handle="" if f"cap-{number}" in taken else f"cap-{number}"),
            sized(number, ["S"]),
            None,
        ]
    )

    async def dropped(transaction):
        transaction.drop(target)

    return gateway.save(edited) if edited else gateway.write(dropped)


def random_file(chance):
    chosen = [(n, chance.sample(SIZES, 2)) for n in chance.sample(range(9), 6)]
    if chance.random() < 0.3:
        records = [
            {
                "id": 1 + 3 * n,
                "name": {"en": f"Cap {n}"},
                "attributes": ["Colour"],
                "variants": [{"id": 2 + 3 * n, "values": [sizes[0]], "price": "7.00"}],
            }
            for n, sizes in chosen
        ]
        return json.dumps(records)
    handle = chance.choice(["cap-{}", ""])
    rows = (
        f"{handle.format(n)},Cap {n},Colour,{s},{n}-{s},7.00\n"
        for n, sizes in chosen
        for s in sizes
    )
    return "Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price\n" + "".join(rows)


def timeless(gateway):
    def bare(record):
        return replace(record, created_at=None, updated_at=None)

    return [replace(bare(p), variants=tuple(map(bare, p.variants))) for p in gateway.products()]


def test_the_result_is_that_of_the_other_writes_and_then_the_import(
    gateway, cli, load_sheet, meanwhile, tmp_path
):
    def others_write(seed, catalog):
        chance = random.Random(seed)
        for _ in range(3):
            random_write(chance, catalog)

    (tmp_path / "serial").mkdir()
    serial, imported = Harness(tmp_path / "serial"), 0
    for seed in range(12):
        file = random_file(random.Random(seed))
        for catalog in (gateway, serial):
            catalog.reset()
            for number in range(6):
                catalog.save(sized(number, SIZES[:2]))
        others_write(seed, serial)
        expected = cli(
            "import", "-", "--database", serial.state.config.database, input=file, expect=None
        )
        meanwhile(partial(others_write, seed, gateway))
        assert load_sheet(file, expect=expected.exit_code) == expected.output, seed
        assert timeless(gateway) == timeless(serial), seed
        imported += expected.exit_code == 0
    serial.close()
    assert imported > 8


def test_a_refused_row_or_a_dry_run_writes_nothing(gateway, load_sheet):
    before = json.loads(gateway.backup())["products"]
    assert "21.00" in load_sheet(SHEET, "--dry-run")
    assert "row 4" in load_sheet(f"{SHEET}hat,,Colour,Grey,\n", expect=1)
    assert json.loads(gateway.backup())["products"] == before


def test_a_backup_is_restored_as_it_was(gateway, load_sheet):
    backup = gateway.backup()
    gateway.reset()
    load_sheet(backup)
    assert gateway.backup() == backup
