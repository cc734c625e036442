import json
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from msgspec.structs import replace

from core.model import Price
from dialects.kit.registry import formats
from gateway.laws.strategies import products
from tests.support import paths, product, shirt, variant

SCARF = {
    "id": 700,
    "name": {"en": "Scarf"},
    "attributes": [{"en": "Colour"}],
    "variants": [
        {"id": 701, "values": [{"en": "Red"}], "price": "10.00", "stock": 2, "mpn": "X"},
        {"id": 702, "values": [{"en": "Blue"}], "price": "12.50", "stock": 0},
    ],
}


@pytest.fixture
def gateway(open_gateway, database):
    return open_gateway(database=database)


@pytest.fixture
def on_sqlite(open_gateway):
    return open_gateway()


@pytest.fixture
def load(cli, database):
    def run(payload, *more, **expected):
        Path("in.json").write_text(json.dumps(payload))
        return cli("import", "in.json", "--database", database, *more, **expected).stderr

    return run


def test_an_import_keeps_the_sources_ids_and_a_second_updates(load, gateway):
    assert "1 created" in load(SCARF)
    assert "1 unchanged" in load(SCARF)
    assert "1 updated" in load([{"id": 701, "product_id": 700, "stock": 9}], "--from", "tiendanube")
    red = gateway.record("tiendanube", "GET", "/products/700/variants/701")
    assert (red["stock"], red["price"], red["mpn"]) == (9, "10.00", "X")
    assert len(gateway.variants()) == 2


def test_a_clash_of_ids_is_renumbered_reported_and_remembered(load, gateway):
    saved = gateway.save(shirt())
    clashing = SCARF | {
        "id": saved.id,
        "variants": [{"id": saved.variants[0].id, "values": ["Red"]}],
    }
    assert "id: assumed in 1 product" in load(clashing)
    assert "1 unchanged" in load(clashing)
    kept, added = gateway.products()
    assert (kept, added.name) == (saved, {"en": "Scarf"})


def test_an_import_is_all_or_nothing(load, open_gateway, database):
    gateway = open_gateway(database=database, catalog={"default": {"currency": "EUR"}})
    courses = [
        {
            "name": code,
            "warrantyDays": 7,
            "variants": [{"pricing": {"unitPrice": 1, "currency": code}}],
        }
        for code in ("EUR", "USD")
    ]
    assert "product USD: currency" in load(courses, "--from", "selectwin", expect=1)
    assert gateway.products() == []


def test_a_strict_import_with_a_loss_imports_nothing(load, gateway):
    assert "shelf: dropped" in load(SCARF | {"shelf": "B2"}, "--strict", expect=1)
    assert gateway.products() == []


@pytest.mark.parametrize("name", formats())
def test_importing_an_export_changes_nothing_and_fills_another_catalog(cli, open_gateway, name):
    gateway = open_gateway(demo=True)
    before, here = gateway.products(), ("--database", gateway.state.config.database)
    cli("export", "--to", name, "--output", "out", *here)
    assert "0 created, 0 updated, 4 unchanged" in cli("import", "out", *here).stderr
    assert [p.variants[0].price for p in gateway.products()] == [
        p.variants[0].price for p in before
    ]
    assert "4 created" in cli("import", "out", "--catalog", "copy", *here).stderr
    assert "4 unchanged" in cli("import", "out", "--catalog", "copy", *here).stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", formats())
@settings(max_examples=12)
@given(record=products())
def test_importing_a_products_own_export_changes_none_of_its_facts(cli, on_sqlite, name, record):
    def facts(saved):
        variants = tuple(replace(v, refs={}, updated_at=None) for v in saved.variants)
        return replace(saved, refs={}, variants=variants, updated_at=None)

    gateway = on_sqlite
    gateway.reset()
    saved, here = gateway.save(record), ("--database", gateway.state.config.database)
    cli("import", "-", "--from", name, *here, input=cli("export", "--to", name, *here).stdout_bytes)
    assert list(map(facts, gateway.products())) == [facts(saved)]


def test_core_is_a_complete_backup(cli, open_gateway, database):
    gateway = open_gateway(demo=True, catalog={"default": {"language": "es", "currency": "BRL"}})
    boots = {"name": "Boots", "variants": [{"name": "Brown", "skus": [{"sku": "B"}]}]}
    gateway.record("webround", "POST", "/products", boots)
    gateway.request("spiffy", "DELETE", paths("spiffy", deleted := gateway.save(shirt()))[0])

    cli("export", "--to", "core", "--output", "one", "--database", gateway.state.config.database)
    cli("import", "--from", "core", "one", "--database", database)
    cli("export", "--to", "core", "--output", "two", "--database", database)

    assert Path("one").read_bytes() == Path("two").read_bytes()
    restored = open_gateway(database=database)
    assert restored.products() == gateway.products()
    assert restored.save(shirt()).id > max(deleted.by_id)


def test_export_does_not_invent_an_empty_catalog(cli, open_gateway):
    assert "there is no database at" in cli("export", "--to", "core", expect=1).stderr
    here = ("--database", open_gateway().state.config.database)
    assert (
        "no catalog 'typo'"
        in cli("export", "--to", "core", "--catalog", "typo", *here, expect=1).stderr
    )


@pytest.mark.parametrize(
    ("source", "partial", "price", "stock"),
    [
        ("tiendanube", {"price": "30"}, ("19", "30"), 5),
        ("tiendanube", {"promotional_price": "15"}, ("15", "25"), 5),
        ("tiendanube", {"promotional_price": None}, ("25", None), 5),
        ("spiffy", {"inventory_management": "spiffy"}, ("19", "25"), 5),
        ("spiffy", {"inventory_management": ""}, ("19", "25"), None),
        ("selectwin", {"pricing": {"unitPrice": 21}}, ("21", "25"), 5),
    ],
)
def test_a_partial_record_is_read_beside_what_it_leaves_out(
    cli, open_gateway, source, partial, price, stock
):
    gateway = open_gateway()
    prices = (Price("JPY", Decimal(19), Decimal(25)),)
    [red] = gateway.save(product(variant("Red", prices=prices, stock=5))).variants
    named = {
        "tiendanube": {"id": red.id, "values": ["Red"]},
        "spiffy": {"id": red.id, "option1": "Red"},
        "selectwin": {"id": f"var_{red.id}", "name": "Red"},
    }
    here = ("--database", gateway.state.config.database)
    cli("import", "-", "--from", source, *here, input=json.dumps(named[source] | partial))
    [red] = gateway.variants()
    assert (red.price, red.stock) == (
        Price("JPY", *(each and Decimal(each) for each in price)),
        stock,
    )
