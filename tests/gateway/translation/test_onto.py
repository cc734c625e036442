"""A to B, edit in B, then back onto the original."""

import csv
import json
from itertools import permutations

import pytest
from hypothesis import given, settings

from gateway import CatalogError, translate
from gateway.laws.harness import as_core
from gateway.laws.strategies import products
from tests.support import DIALECTS, product, variant

PAIRS = list(permutations((*DIALECTS, "tiendanube-csv", "shopify-csv"), 2))
SCARF = {
    "id": 1,
    "name": {"en": "Scarf", "es": "Bufanda"},
    "attributes": [{"en": "Colour"}],
    "warehouse_note": "top shelf",
    "variants": [
        {"id": 11, "values": [{"en": "Red", "es": "Rojo"}], "price": 10, "stock": 2, "mpn": "X"},
        {"id": 12, "values": [{"en": "Blue", "es": "Azul"}], "price": "12.50", "stock": None},
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize(("a", "b"), PAIRS)
@settings(max_examples=10)
@given(record=products())
def test_without_edits_the_original_comes_back(a, b, record):
    original = translate(as_core(record), "core", a)
    back = translate(translate(original.data, a, b).data, b, a, onto=original.data)
    assert back.payload == original.payload
    unitless = [("weight", "assumed")] * (b == "woocommerce")
    assert [(loss.field, loss.kind) for loss in back.losses] in ([], unitless)


@pytest.mark.parametrize(("a", "b"), PAIRS)
def test_an_edited_price_is_all_that_changes(a, b):
    def shown(price, name):
        facts = {"stock": 3, "sku": "R", "mpn": "M", "cost": 4, "description": {"en": "Soft"}}
        core = product(variant("Red", "S", price=price, **facts), variant("Blue", "S", price="8"))
        return translate(translate(as_core(core), "core", a).data, a, name)

    back = translate(shown("17.25", b).data, b, a, onto=shown("20", a).data)
    assert back.payload == shown("17.25", a).payload


def test_edits_additions_and_removals_keep_the_originals_spelling():
    edited = translate(SCARF, "tiendanube", "spiffy").payload
    red, _ = edited["product"]["variations"]
    edited["product"]["variations"] = [
        red | {"option1": "Crimson", "inventory_quantity": 9},
        {"option1": "Green", "price": "7.0"},
    ]
    back = translate(edited, "spiffy", "tiendanube", onto=SCARF).payload
    crimson, green = back.pop("variants")
    assert back == {key: value for key, value in SCARF.items() if key != "variants"}
    assert crimson == SCARF["variants"][0] | {
        "values": [{"en": "Crimson", "es": "Rojo"}],
        "stock": 9,
    }
    assert (green["values"], green["price"]) == ([{"en": "Green"}], "7.00")


def test_a_new_variant_does_not_take_the_id_of_a_deleted_one():
    original = [{"id": n, "product_id": 9, "values": [f"S{n}"], "shelf": n} for n in (1, 2)]
    edited = translate(original, "tiendanube", "spiffy").payload
    edited["variations"][0] = {"product_id": 9, "option1": "XL"}
    back = translate(edited, "spiffy", "tiendanube", onto=original).payload
    assert [(variant["id"], variant.get("shelf")) for variant in back] == [(2, 2), (3, None)]


def test_an_edit_that_the_original_cannot_hold_is_reported():
    edited = translate(SCARF, "tiendanube", "spiffy").payload
    edited["product"]["variations"][0]["instalments"] = 3
    back = translate(edited, "spiffy", "tiendanube", onto=SCARF)
    assert back.payload == SCARF
    assert [(loss.field, loss.kind) for loss in back.losses] == [("instalments", "dropped")]


SHEET = """\
Nombre,Identificador de URL,Valor de propiedad 1,Precio,Estante,Stock,Mostrar en tienda
Poncho,poncho,S,"1.299,90",B2,3,sí
,poncho,M,"$ 1.350",B3,,
Mate,,,"12,5",,1,
"""


def test_a_sheet_keeps_its_columns_and_spelling():
    edited = translate(SHEET, target="spiffy").payload
    edited["products"][0]["variations"][0] |= {"price": "1100.5", "barcode": "007"}
    edited["products"][1]["title"] = "Bombilla"
    assert translate(edited, "spiffy", "tiendanube-csv", onto=SHEET).payload.splitlines() == [
        f"{SHEET.splitlines()[0]},Código de barras",
        'Poncho,poncho,S,"1100,50",B2,3,sí,007',
        ",poncho,M,$ 1.350,B3,,,",
        'Bombilla,,,"12,5",,1,,',
    ]


def test_in_a_sheet_a_variant_keeps_its_row_when_others_come_and_go():
    edited = translate(SHEET, target="spiffy").payload
    edited["products"][0]["variations"][0] = {"option1": "XL", "price": "1400.0", "position": 3}
    back = translate(edited, "spiffy", "tiendanube-csv", onto=SHEET).payload
    assert [row[:5] for row in csv.reader(back.splitlines()[1:])] == [
        ["Poncho", "poncho", "M", "$ 1.350", "B3"],
        ["", "poncho", "XL", "1400,00", ""],
        ["Mate", "", "", "12,5", ""],
    ]


def test_a_sheet_by_way_of_core_and_with_a_new_product():
    edited = translate(SHEET, target="core").payload
    edited["products"].append({"name": {"en": "Yerba"}, "variants": [{"stock": 4}]})
    back = translate(edited, "core", "tiendanube-csv", onto=SHEET).payload
    *kept, added = csv.reader(back.splitlines()[1:])
    assert [row[3:5] for row in kept] == [["1.299,90", "B2"], ["$ 1.350", "B3"], ["12,5", ""]]
    assert added[:6] == ["Yerba", "yerba", "", "", "", "4"]


def test_the_wrong_original_is_refused():
    other = translate(json.dumps(SCARF | {"id": 2}), "tiendanube", "spiffy").data
    with pytest.raises(CatalogError, match="no product has the id"):
        translate(other, "spiffy", "tiendanube", onto=SCARF)
