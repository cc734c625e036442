"""Sheets with a merchant's own headers, and updates that must do no harm."""

import io
import json
from decimal import Decimal

import openpyxl
import pytest

from gateway import CatalogError, translate

BASE = (
    "Identificador de URL;Nombre;Nombre de propiedad 1;Valor de propiedad 1;Precio;"
    "Precio promocional;Stock;SKU;Descripción\n"
    "vela;Vela de soja;Tamaño;Chica;900.00;700.00;7;V-1;Hecha a mano\n"
    "vela;;Tamaño;Grande;1500.00;;2;V-2;\n"
    "farol;Farol;;;4000.00;;12;F-1;De chapa\n"
)
SHOPIFY = (
    "Handle,Title,Variant SKU,Variant Price,Variant Inventory Tracker,Variant Inventory Qty\n"
    "pan,Pan,PAN,9.50,shopify,7\n"
)


@pytest.fixture
def load(load_sheet):
    def loaded(text, *more, **expected):
        return load_sheet(text, "--language", "es", "--currency", "ARS", *more, **expected)

    loaded(BASE)
    return loaded


def figures(gateway):
    return {v.sku: (v.price.amount, v.price.compare_at, v.stock) for v in gateway.variants()}


def texts(gateway):
    return [(p.name, p.description, [v.values for v in p.variants]) for p in gateway.products()]


def read(data, **given):
    result = translate(data, **given)
    return result.payload["products"], result.losses


def workbook(rows, edit=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "Código;Nombre;Precio;Stock",
        "codigo;descripcion;precio;cantidad",
        "SKU;Descripción;Precio;Stock",
        "Cód. Art.;Detalle;P. Vta. c/IVA ($);Existencias",
        "Ref.;Descrição do produto;Vlr. Unit.;Qtde",
        "Item Code;Product Name;Unit Price (ARS);Qty on hand",
        "Artículo;Producto;PVP;Cant.",
    ],
)
def test_a_suppliers_list_changes_prices_and_counts_and_no_text(load, gateway, header):
    before = texts(gateway)
    told = load(f"{header}\nV-2;VELA GDE;1.650,00;4\nF-1;FAROL CH;4.200,50;20\n", "--strict")
    assert "-> price  (1.650,00)" in told
    assert figures(gateway) == {
        "V-1": (700, 900, 7),
        "V-2": (1650, None, 4),
        "F-1": (Decimal("4200.50"), None, 20),
    }
    assert texts(gateway) == before


def test_a_column_that_is_named_overwrites(load, gateway):
    load("Código;Detalle;Producto\nF-1;De vidrio;Farol grande\n", "--column", "detalle=description")
    assert texts(gateway)[1][:2] == ({"es": "Farol"}, {"es": "De vidrio"})
    load("Código;Producto\nF-1;Farol grande\n", "--column", "Producto=name")
    assert gateway.products()[1].name == {"es": "Farol grande"}


def test_an_empty_cell_clears_nothing_but_a_promotion(load, gateway):
    load("Código;Precio;Precio oferta;Cantidad\nV-1;950;;\nV-2;;1200;-\nF-1;consultar;;agotado\n")
    assert [*figures(gateway).values()] == [(950, None, 7), (1200, 1500, 2), (4000, None, 0)]


@pytest.mark.parametrize(
    ("sheet", "after", "told"),
    [
        ("Código;Precio\nV-1;1000\n", (700, 1000), "buyers still pay 700.00, with 1000"),
        ("Código;Precio\nV-1;600\n", (600, None), ""),
        (
            "SKU;Precio\nV-1;600.00\n",
            (700, 600),
            "buyers still pay 700.00, with 600.00 crossed out",
        ),
    ],
)
def test_a_new_price_under_a_promotion(load, gateway, sheet, after, told):
    assert told in load(sheet)
    assert figures(gateway)["V-1"][:2] == after
    assert "1 unchanged" in load(sheet)


@pytest.mark.parametrize(
    ("header", "told"),
    [
        ("Código;Precio lista;Precio contado", '--column "Precio lista=price" or --column "Precio'),
        ("Código;Precio sin IVA;Nota", '"Precio sin IVA=price" or --column "Precio sin IVA=cost"'),
        ("Interno;Precio;Nota", 'to match by; say which has with --column "Interno=sku"'),
    ],
)
def test_what_is_ambiguous_stops_with_the_options_that_settle_it(load, gateway, header, told):
    sheet, (key, price, _) = f"{header}\nF-1;4100;3900\n", header.split(";")
    assert told in load(sheet, expect=1)
    load(sheet, "--column", f"{key}=sku", "--column", f"{price}=price")
    assert figures(gateway)["F-1"][0] == 4100


@pytest.mark.parametrize(
    ("option", "told"),
    [
        ("Nada=price", "there is no column 'Nada'"),
        ("Precio=prize", "choose from"),
        ("x", "HEADER="),
    ],
)
def test_a_wrong_choice_is_named(load, option, told):
    assert told in load("Código;Precio\nF-1;1\n", "--column", option, expect=None)


def test_rows_of_one_name_are_one_product_and_sections_and_sums_are_skipped(load_sheet, gateway):
    told = load_sheet(
        "Lista de precios de marzo;;;;;\nArtículo;Talle;Color;Código;Precio;Cantidad\nABRIGO;;;;;\n"
        "Buzo;S;Gris;B-S;9500;3\nBoina;;;N-1;4200;\nBuzo;M;Gris;B-M;9500;0\nSubtotal abrigo;;;;;3\n"
        ";;;;23200;3\n"
    )
    assert "Skipped 3 rows that only head a section or sum it: 3, 7, 8." in told
    jumper, beret = gateway.products()
    assert [option.name["en"] for option in jumper.options] == ["Talle", "Color"]
    assert [(v.values[0]["en"], v.stock) for v in jumper.variants] == [("S", 3), ("M", 0)]
    assert (beret.options, beret.variants[0].stock) == ((), 0)


def test_known_only_creates_nothing_and_lists_the_rest(load, gateway):
    sheet = (
        "Código;Producto;Talle;Precio\nF-1;Farol;;4100\nX-9;Otro;;5\n"
        "V-2;Vela de soja;Grande;1600\nV-3;Vela de soja;Enorme;2000\n"
    )
    told = load(sheet, "--known-only")
    assert "row 3: X-9, Otro\n  row 5: V-3, Vela de soja, Enorme" in told
    assert {sku: each[0] for sku, each in figures(gateway).items()} == {
        "V-1": 700,
        "V-2": 1600,
        "F-1": 4100,
    }


def test_another_code_under_the_same_name_is_not_taken_for_ours(load):
    assert "has the SKU F-1, not Z-7" in load("Código;Producto;Precio\nZ-7;Farol;1\n", expect=1)


@pytest.mark.parametrize(
    "header", ["Código;Producto;Precio;Bultos", "Identificador de URL;Nombre;Precio;Bultos"]
)
def test_a_column_that_is_not_understood_is_named_and_fails_strict(load, gateway, header):
    sheet = f"{header}\nn-1;Nuevo;10;5\n"
    told = load(sheet, "--strict", expect=1)
    assert "Bultos: unresolved" in told
    assert "no column was read as its stock, so it sells without limit" in told
    load(sheet, "--strict", "--column", "Bultos=stock")
    assert gateway.variants()[-1].stock == 5


def test_a_new_product_with_a_known_sku_is_not_created_without_a_word(load):
    told = load("Identificador de URL;Nombre;Precio;SKU\notro;Otro;1;F-1\n")
    assert "'farol' has the SKU F-1 too" in told


def test_an_inventory_file_changes_only_the_locations_that_it_names(load_sheet, gateway):
    head = "Handle,SKU,Location,Available\n"
    load_sheet(SHOPIFY)
    for rows, total in (('pan,PAN,Quay,"1,205"\npan,PAN,Shed,3', 1208), ("pan,PAN,Shed,2", 1207)):
        load_sheet(head + rows)
        assert gateway.variants()[0].stock == total


@pytest.mark.parametrize(
    ("sheet", "name"),
    [
        ("Identificador de URL;Nombre;Precio\ntaza;Tazón;5\n", {"es": "Tazón"}),
        ("Identificador URL;Nome;Preço\nxicara;Caneca;5\n", {"pt": "Caneca"}),
        ("Identificador de URL;Nombre;Precio\ncup;Cup;5\n", {}),
    ],
)
def test_the_headers_tell_the_language_in_a_catalog_that_has_it(load_sheet, gateway, sheet, name):
    names = {"es": "Taza", "pt": "Xícara", "en": "Cup"}
    handles = {"es": "taza", "pt": "xicara", "en": "cup"}
    load_sheet(json.dumps({"id": 1, "name": names, "handle": handles, "variants": [{"id": 2}]}))
    load_sheet(sheet)
    assert [product.name for product in gateway.products()] == [names | name]


@pytest.mark.parametrize(
    "record",
    [
        {"name": {"pt": "Xícara", "es": "Taza"}, "variants": [{}]},
        {"name": {"es": "Taza"}, "description": {"pt": "Boa", "es": "Buena"}, "variants": [{}]},
        {
            "name": {"es": "Taza"},
            "attributes": [{"es": name} for name in "ABCD"],
            "variants": [{"values": [*({"es": v} for v in "abc"), {"en": "red", "es": "rojo"}]}],
        },
    ],
)
def test_an_export_under_spanish_headers_does_not_overwrite_the_spanish(
    cli, load_sheet, gateway, record
):
    load_sheet(json.dumps(record | {"id": 1}), "--from", "tiendanube")
    before, database = gateway.products(), gateway.state.config.database
    sheet = cli("export", "--to", "tiendanube-csv", "--database", database).stdout_bytes
    assert "1 unchanged" in load_sheet(sheet)
    assert gateway.products() == before


def test_joined_values_in_other_languages_still_match_their_variant(cli, load_sheet, gateway):
    values = ["a", "b", {"es": "rojo", "pt": "vermelho"}, {"pt": "lã", "es": "lana"}]
    record = {"id": 1, "name": "Cup", "attributes": [*"ABCD"], "variants": [{"values": values}]}
    load_sheet(json.dumps(record), "--from", "tiendanube")
    sheet = cli("export", "--to", "sheet", "--database", gateway.state.config.database).stdout_bytes
    assert "1 unchanged" in load_sheet(sheet)


def test_units_and_currencies_in_headers_and_cells():
    [kettle, cup], _ = read(
        'Product,Price €,Weight (g),Height,Qty\nKettle,"1,299.50",900,20 cm,"1,205"\n'
        "Cup,4.00,0.05 kg,80 mm,out of stock\n"
    )
    facts = [
        [v[k] for k in ("grams", "height", "stock")] for p in (kettle, cup) for v in p["variants"]
    ]
    assert [[*map(Decimal, each)] for each in facts] == [[900, 20, 1205], [50, 8, 0]]
    assert kettle["variants"][0]["prices"][0]["currency"] == "EUR"
    with pytest.raises(CatalogError, match="is in USD, but the sheet is read as ARS"):
        read("Producto;Precio;Moneda\nTaza;4;usd\n", currency="ARS")


def test_a_workbook_is_read_as_a_person_sees_it():
    def edit(sheet):
        sheet.merge_cells("D2:D3")
        sheet.merge_cells("A2:A3")
        for address, number_format in {
            "B2": "0%",
            "B3": "0%",
            "C2": "00000;@",
            "C3": '"AB-"00000',
            "D2": "#,##0.00\\ [$€-407]",
        }.items():
            sheet[address].number_format = number_format

    rows = [["Product", "Flavour", "Code", "Price"], ["Bar", 0.7, 42, 3.4567], [None, 0.85, 7]]
    rows += [["TV_x1080_B", None, "T", 1], ["TV_x005F_x1080_C", None, "U", 1]]
    [bar, *televisions], _ = read(workbook(rows, edit))
    seen = [(v["values"][0]["en"], v["sku"], v["prices"][0]) for v in bar["variants"]]
    price = {"currency": "EUR", "amount": "3.46"}
    assert seen == [("70%", "00042", price), ("85%", "AB-00007", price)]
    assert [each["name"]["en"] for each in televisions] == ["TV_x1080_B", "TV_x1080_C"]


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "=VLOOKUP(1,Z:Z,1)"])
def test_a_cell_without_a_value_is_refused_by_its_address(cell):
    with pytest.raises(CatalogError, match="the cell B2 has"):
        read(workbook([["Product", "Code", "Price"], ["Bar", cell, 1]]))


def test_of_several_sheets_one_is_read_and_said(load_sheet, gateway):
    def edit(sheet):
        sheet.parent.create_sheet("Notes").append(["Call on Monday"])
        for row in (
            (["Product", "Price"], ["Mug", 2])
            if (more := sheet.parent.create_sheet("Kitchen"))
            else ()
        ):
            more.append(row)

    file = workbook([["Product", "Price"], ["Bar", 1]], edit)
    told = load_sheet(file, "--strict", "--currency", "EUR", expect=1)
    assert "The sheet 'Sheet' was read, and not 'Notes', 'Kitchen'" in told
    assert "choose from Sheet, Notes, Kitchen" in load_sheet(file, "--sheet", "Shed", expect=1)
    load_sheet(file, "--strict", "--currency", "EUR", "--sheet", "kitchen")
    assert [product.name["en"] for product in gateway.products()] == ["Mug"]


GID = "gid://shopify/"
KETTLE = {"id": f"{GID}Product/1", "title": "Kettle", "handle": "kettle", "status": "DRAFT"}
STEEL = {
    "id": f"{GID}ProductVariant/2",
    "title": "Steel",
    "price": "30.00",
    "compareAtPrice": "35.00",
    "inventoryQuantity": 4,
    "inventoryItem": {
        "tracked": True,
        "measurement": {"weight": {"value": 1.5, "unit": "KILOGRAMS"}},
    },
}


@pytest.mark.parametrize(
    "payload",
    [
        {
            "data": {
                "products": {
                    "edges": [{"node": KETTLE | {"variants": {"edges": [{"node": STEEL}]}}}]
                }
            }
        },
        {"data": {"products": {"nodes": [KETTLE | {"variants": {"nodes": [STEEL]}}]}}},
        [KETTLE | {"variants": [STEEL]}],
        [KETTLE, STEEL | {"__parentId": KETTLE["id"]}],
        f"{json.dumps(KETTLE)}\n{json.dumps(STEEL | {'__parentId': KETTLE['id']})}\n",
    ],
)
def test_shopifys_graphql(payload):
    result = translate(payload, target="tiendanube", language="en")
    [kettle] = result.payload
    [steel] = kettle["variants"]
    assert (result.source, kettle["published"], steel["values"]) == (
        "shopify-json",
        False,
        [{"en": "Steel"}],
    )
    assert [steel[key] for key in ("id", "price", "promotional_price", "stock", "weight")] == [
        2,
        "35.00",
        "30.00",
        4,
        "1.50",
    ]


def test_shopifys_counts_by_location_are_summed():
    variant = {
        "id": 2,
        "inventory_management": "shopify",
        "inventory_levels": [{"available": 4}, {"available": 5}],
    }
    [kettle], _ = read({"products": [{"id": 1, "title": "Kettle", "variants": [variant]}]})
    assert kettle["variants"][0]["stock"] == 9


@pytest.mark.parametrize(
    ("foreign", "told"),
    [
        (
            {
                "id": "X1",
                "status": "paused",
                "site": "A",
                "listing": "gold",
                "price": 5,
                "variations": [{"id": 1, "price": 5, "a": 1, "b": 2}],
            },
            "no JSON payload",
        ),
        ("id,title,link,image_link,availability,price\n1,Lamp,l,i,out of stock,5 USD\n", "Google"),
    ],
)
def test_a_strangers_file_is_refused(foreign, told):
    with pytest.raises(CatalogError, match=told):
        read(foreign)


def test_spiffys_own_export_keeps_its_measures_and_flags():
    sheet = (
        "Handle,Title,Body,Variant Price,Variant Tax Free,"
        "Variant No Shipping Required,Variant Length\n"
        "jug,Jug,Pours,6.00,true,true,10\n   "
    )
    result = translate(sheet, target="spiffy")
    [jug] = result.payload["products"]
    facts = [jug["variations"][0][key] for key in ("taxable", "requires_shipping", "length")]
    assert (jug["body_html"], facts) == ("Pours", [False, False, 10])


def test_names_that_clash_once_shortened_are_reported():
    start = "Cuaderno de tapa dura con hojas rayadas y elástico color"
    sheet = f"Identificador de URL;Nombre;Precio\na;{start} azul;1\nb;{start} rojo;1\n"
    losses = translate(sheet, target="selectwin", mode="create", fit=True).losses
    assert sum("clashes with" in loss.reason for loss in losses) == 1
