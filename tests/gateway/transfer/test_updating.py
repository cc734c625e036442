"""An update never invents a record, and a blank never makes anything more sellable."""

import json
import re
from decimal import Decimal

import pytest

from core.model import Settings
from core.storage import rows
from dialects.kit.registry import format_named
from tests.support import variant

CATALOG = """\
Handle,Title,Published,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant SKU,\
Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,Variant Price,Status
bowl,Oak bowl,true,Title,Default Title,,,B1,shopify,6,continue,14.00,active
apron,Apron,false,Colour,Green,Size,S,A-GS,shopify,2,deny,30.00,draft
apron,,,,Green,,L,A-GL,shopify,3,deny,30.00,
apron,,,,Grey,,L,TWICE,shopify,4,deny,30.00,
till,Till roll,false,Title,Default Title,,,TWICE,shopify,9,deny,2.00,active
"""
BEFORE = {
    "B1": (True, 14, 6, True),
    "Green S": (False, 30, 2, False),
    "Green L": (False, 30, 3, False),
    "Grey L": (False, 30, 4, False),
    "TWICE": (False, 2, 9, False),
}


@pytest.fixture
def changes(gateway, load_sheet):
    """What a file changes in the catalog: (shown, price, stock, backorder), by variant."""
    load_sheet(CATALOG, "--currency", "USD")

    def changes(text, *more, **expected):
        changes.output = load_sheet(text, "--currency", "USD", *more, **expected)
        after = {
            " ".join(value["en"] for value in v.values) or v.sku: (
                (p.active, v.price.amount, v.stock, v.backorder)
            )
            for p in gateway.products()
            for v in p.variants
        }
        assert after.keys() >= BEFORE.keys()
        return {name: facts for name, facts in after.items() if BEFORE.get(name) != facts}

    return changes


OPTIONS = "Handle,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant Price\n"
INVENTORY = "Handle,Title,Option1 Name,Option1 Value,SKU,"
BOWL = "bowl,Oak bowl,Title,Default Title,B1,"
UPDATES = {
    "by SKU alone": ("SKU,Stock\nA-GL,8\n", {"Green L": (False, 30, 8, False)}),
    "by SKU beside a title": (
        "Title,Variant SKU,Variant Price\nApron,A-GS,31\nApron - large,A-GL,32\n",
        {"Green S": (False, 31, 2, False), "Green L": (False, 32, 3, False)},
    ),
    "by SKU in JSON": ('{"sku": "B1", "mpn": "X", "stock": 1}', {"B1": (True, 14, 1, True)}),
    "by options in another order": (
        OPTIONS + "apron,Size,L,Colour,Grey,33\n",
        {"Grey L": (False, 33, 4, False)},
    ),
    "by one option that settles it": (
        OPTIONS + "apron,Size,S,,,34\n",
        {"Green S": (False, 34, 2, False)},
    ),
    "by handle, with one variant": ("Handle,Variant Price\nbowl,15\n", {"B1": (True, 15, 6, True)}),
    "a later row without the first": (
        CATALOG.splitlines()[0] + "\napron,,,,Green,,L,A-GL,shopify,7,deny,30.00,\n",
        {"Green L": (False, 30, 7, False)},
    ),
    "the same row twice": ("SKU,Stock\nB1,1\nB1,1\n", {"B1": (True, 14, 1, True)}),
    "blank flags": (
        "Handle,Variant SKU,Published,Status,Variant Inventory Policy\napron,A-GS,,,\nbowl,B1,,,\n",
        {},
    ),
    "a null flag": ('{"id": 3, "name": "Apron", "published": null}', {}),
    "an empty status": ('{"id": 3, "title": "Apron", "status": "", "body_html": ""}', {}),
    "a null policy": ('{"variation": {"sku": "B1", "inventory_policy": null}}', {}),
    "a null for tracking": ('{"sku": "B1", "stock_management": null}', {}),
    "a null quantity": ('{"sku": "B1", "quantity": null, "allowBackorder": null}', {}),
    "by id alone": ('{"id": 2, "price": "15", "mpn": "X"}', {"B1": (True, 15, 6, True)}),
    "by ids alone": (
        '{"id": 1, "published": true, "variants": [{"id": 2, "stock": 1}]}',
        {"B1": (True, 14, 1, True)},
    ),
    "a blank count": ("Handle,Variant SKU,Variant Inventory Qty\nbowl,B1,\n", {}),
    "a tracker without a count": ("Handle,Variant Inventory Tracker\nbowl,shopify\n", {}),
    "a status that did not hide it": ("Handle,Status\ntill,active\n", {}),
    "the flag that did": ("Handle,Published\ntill,true\n", {"TWICE": (True, 2, 9, False)}),
    "inventory by row": (
        f"{INVENTORY}Location,Available,On hand\n{BOWL}Barn,3,5\n{BOWL}Stall,1,1\n",
        {"B1": (True, 14, 4, True)},
    ),
    "inventory with a new count": (
        f"{INVENTORY}Location,Available (not editable),On hand (current),On hand (new)\n"
        f"{BOWL}Barn,3,5,10\n{BOWL}Stall,1,1,\n",
        {"B1": (True, 14, 9, True)},
    ),
    "inventory by column": (
        f"{INVENTORY}HS Code,COO,Barn,Stall,Loft\n{BOWL},,2,not stocked,5\n",
        {"B1": (True, 14, 7, True)},
    ),
    "inventory without a count": (f"{INVENTORY}HS Code,COO,Barn\n{BOWL},,not stocked\n", {}),
}


@pytest.mark.parametrize("name", UPDATES)
def test_a_row_finds_its_variant(changes, gateway, name):
    text, expected = UPDATES[name]
    assert changes(text) == expected
    assert "; 0 variants created" in changes.output
    assert [each.name["en"] for each in gateway.products()] == ["Oak bowl", "Apron", "Till roll"]
    assert [each.name["en"] for each in gateway.products()[1].options] == ["Colour", "Size"]


REFUSED = {
    "no values": ("Handle,Variant Price\napron,1\n", "row 2: .* no value for Colour, Size"),
    "half of them": (OPTIONS + "apron,Size,L,,,1\n", "row 2: .* no value for Colour"),
    "other options": (OPTIONS + "apron,Cloth,Wool,Cut,Slim,1\n", "row 2: .* not that product's"),
    "no price": (
        "Handle,Option1 Value,Option2 Value,Inventory quantity\napron,Red,S,1\n",
        "row 2: .* no price",
    ),
    "an unknown SKU": ("SKU,Stock\nB1,1\nB2,1\n", "row 3: it matches nothing"),
    "a SKU that two have": ("SKU,Stock\nTWICE,1\n", "row 2: several variants have the SKU"),
    "that SKU and a title": ("Title,Variant SKU,Price\nGrey,TWICE,1\n", "row 2: several variants"),
    "that SKU in JSON": ('{"sku": "TWICE", "price": "1", "mpn": "X"}', "several variants"),
    "a title and a count": ("Title,SKU,Inventory quantity\nFork,F1,3\n", "row 2: .* no price"),
    "a price for an unknown id": ('{"id": 77, "price": "1", "mpn": "X"}', "needs a name"),
    "a price for an unknown SKU": ('{"sku": "F1", "price": "1", "mpn": "X"}', "needs a name"),
    "no name": ("Handle,Variant Price\nspoon,1\n", "row 2: .* needs a name"),
    "two counts": ("SKU,Stock\nB1,1\nB1,2\n", "row 3: it disagrees with row 2 about the stock"),
    "two prices": (
        OPTIONS + "apron,Colour,Red,Size,S,1\napron,,Red,,S,2\n",
        "row 3: it disagrees with row 2 about the price",
    ),
    "two statuses": ("SKU,Status\nA-GS,active\nA-GL,draft\n", "row 3: it disagrees with row 2"),
    "an inventory of something else": (
        f"{INVENTORY}Location,Available\nfork,Fork,Title,Default Title,F1,Barn,3\n",
        "row 2: .* adds nothing",
    ),
    "a count for an unknown id": ('{"id": 77, "stock": 1, "mpn": "X"}', "matches nothing"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_row_that_does_not_is_refused_and_nothing_is_imported(changes, name):
    text, message = REFUSED[name]
    assert changes(text, expect=1) == {}
    assert re.search(message, changes.output), changes.output


def test_a_whole_row_adds_a_variant_and_is_counted(changes):
    added = changes(OPTIONS + "apron,Size,M,Colour,Red,35\n")
    assert added == {"Red M": (False, 35, None, False)}
    assert "0 created, 1 updated, 0 unchanged; 1 variant created" in changes.output


def test_another_shops_whole_variant_with_the_same_id_is_not_taken_for_ours(changes):
    theirs = {"id": 4, "product_id": 3, "values": [], "sku": None, "price": "1", "stock": 1}
    assert changes(json.dumps(theirs), "--from", "tiendanube") == {None: (True, 1, 1, False)}


def test_a_dry_run_prints_old_and_new_and_writes_nothing(changes):
    assert changes("SKU,Stock\nA-GL,8\n", "--dry-run") == {}
    assert "Green / L: stock 3 -> 8" in changes.output


def test_a_backup_keeps_the_variants_added_since(changes, cli, gateway):
    backup = cli("export", "--to", "core", "--database", gateway.state.config.database).stdout
    apron = gateway.products()[1]
    prices = apron.variants[0].prices
    gateway.save(apron.with_variants([variant("Red", "M", prices=prices)]))
    gateway.record(
        "tiendanube",
        "POST",
        f"/products/{apron.id}/variants/stock",
        {"action": "replace", "value": 1},
    )
    assert changes(backup) == {"Red M": (False, 30, 1, False)}


def test_a_count_that_was_never_given_is_not_pushed(gateway, load_sheet, new_shop):
    shop = new_shop("USD")
    sheet = "Handle,Title,Variant Inventory Tracker,Variant Price\nbowl,Oak bowl,shopify,14\n"
    assert "sold out until it gets one" in load_sheet(sheet, "--currency", "USD")
    theirs = {"name": "Oak bowl", "handle": "bowl", "variants": [{"price": 12, "stock": 6}]}
    shop.record("tiendanube", "POST", "/products", theirs)
    shop.push("tiendanube", "--apply")
    assert [(v.price.amount, v.stock) for v in shop.variants()] == [(Decimal(14), 6)]


def test_a_backup_of_version_1_gets_its_facts_out_of_the_slots():
    slots = {"tiendanube": {"seo_title": {"es": "Gorras"}, "requires_shipping": False}}
    old = {"name": {"es": "Gorra"}, "slots": slots, "variants": [{"id": 2}]}
    file = {"format": "variant-gateway", "version": 1, "shape": "product", "products": [old]}
    core = format_named("core")
    [cap] = core.read(json.dumps(file).encode(), core.scope(Settings())).products
    assert (cap.seo_title, cap.variants[0].requires_shipping, cap.slots) == (
        {"es": "Gorras"},
        False,
        {},
    )


def test_rows_that_share_a_name_cost_no_more_than_others(gateway, load_sheet, monkeypatch):
    def counted(text):
        asked.append(1)
        return term(text)

    asked, term = [], rows.term
    monkeypatch.setattr(rows, "term", counted)
    load_sheet("Nombre;Precio\n" + "".join(f"Hat {n};9\n" for n in range(200)))
    for_distinct_names = sum(asked)
    load_sheet("Nombre;Precio\n" + "Cap;9\n" * 200)
    assert len({product.handle for product in gateway.products()}) == 400
    assert sum(asked) < 6 * for_distinct_names
