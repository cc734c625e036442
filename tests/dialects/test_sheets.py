"""Merchants' spreadsheets, as people save them."""

import csv
import io
import re
import zipfile
from decimal import Decimal
from itertools import count

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from core.identity import renumbered
from core.model import Price, Settings
from core.normalizing import normalized
from dialects.kit.files.sheets.workbook import worksheets
from dialects.kit.registry import format_named
from gateway import CatalogError, translate
from gateway.laws.harness import as_core
from gateway.laws.strategies import products
from tests.support import product, variant

SHEETS = ("tiendanube-csv", "shopify-csv")
HEADER = ["Identificador de URL", "Nombre", "Nombre de propiedad 1", "Valor de propiedad 1"]
HEADER += ["Precio", "Peso (kg)", "Stock", "SKU", "Descripción"]
ROWS = [
    ["poncho", "Poncho añil", "Talle", "S", "1299.90", "0.5", "3", "00451", "<p>Lana,\n100%</p>"],
    ["poncho", "", "Talle", "M", "1350", "0.6", "", "00452", ""],
]
SHOPIFY_OLD = """\
Handle,Title,Option1 Name,Option1 Value,Variant Inventory Tracker,Variant Inventory Qty,\
Variant Inventory Policy,Variant Price,Variant Compare At Price,Variant Barcode,Image Src,Gift Card
mug,Mug,Title,Default Title,shopify,-2,continue,9.50,0.00,'0123,https://img.test/1.png,false
mug,,,,,,,,,,https://img.test/2.png,
cap,Cap,Size,S,,0,deny,12.00,15.00,,,false
"""
SHOPIFY_NEW = """\
URL handle,Title,Option1 name,Option1 value,Inventory tracker,Inventory quantity,\
Continue selling when out of stock,Price,Compare-at price,Barcode,Product image URL,Gift card
""" + SHOPIFY_OLD.partition("\n")[2].replace("continue", "CONTINUE").replace("deny", "DENY")


def saved(rows, delimiter=";", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding)


def workbook(rows, formats=()):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_cells(**columns):
    """The clean sheet with the cells of these columns, by index as c4, replaced."""
    rows = [list(row) for row in ROWS]
    for name, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            row[int(name[1:])] = cell
    return [HEADER, *rows]


def read(data, **options):
    core = format_named("core")
    return core.read(translate(data, **options).data, core.scope(Settings())).products


def numbered(record):
    numbers = count(1)
    return renumbered(record, lambda *_: next(numbers))


def prices(*cells, **options):
    data = saved([["Nombre", "Precio"], *(["Poncho", cell] for cell in cells)])
    return [str(each.variants[0].price.amount) for each in read(data, **options)]


def test_the_clean_sheet():
    [poncho] = read(saved([HEADER, *ROWS]), language="es")
    assert (poncho.handle, poncho.name) == ("poncho", {"es": "Poncho añil"})
    assert [(v.values, v.price.amount, v.grams, v.stock, v.sku) for v in poncho.variants] == [
        (({"es": "S"},), Decimal("1299.90"), 500, 3, "00451"),
        (({"es": "M"},), Decimal(1350), 600, None, "00452"),
    ]


PORTUGUESE = ["Identificador URL", "Nome", "Nome da variação 1", "Valor da variação 1", "Preço"]
VARIANTS = {
    **{name: saved([HEADER, *ROWS], encoding=name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "commas": saved([HEADER, *ROWS], ","),
    "tabs in UTF-16": saved([HEADER, *ROWS], "\t", "utf-16"),
    "every line end converted": saved([HEADER, *ROWS]).replace(b",\n", b",\r\n"),
    "shouting headers": saved([[f" {name.upper()}  " for name in HEADER], *ROWS]),
    "Portuguese": saved([[*PORTUGUESE, "Peso (kg)", "Estoque", "SKU", "Descrição"], *ROWS]),
    "other order": saved(row[::-1] for row in [HEADER, *ROWS]),
    "title and empty rows": saved([["sep=;"], ["Precios, 2026"], [], HEADER, [""] * 9, *ROWS, []]),
    "padded cells": saved(with_cells(c3=[" S", "M "], c6=[" 3 ", " "])),
    "grouped with commas": saved(with_cells(c4=["1,299.90", "1,350"])),
    "grouped with points": saved(with_cells(c4=["1.299,90", "1.350"], c5=["0,5", ",6"])),
    "grouped with spaces": saved(with_cells(c4=["1 299,90", "1\u00a0350"])),
    "exponents": saved(with_cells(c4=["1.2999E+03", "1350"], c5=["5,0E-01", "0.6"])),
    "currency signs": saved(with_cells(c4=["R$ 1.299,90", "1350 BRL"])),
    "guarded codes": saved(with_cells(c7=["'00451", '="00452"'])),
    "a handle on the first row only": saved(with_cells(c0=["poncho", ""])),
    "a workbook": workbook(
        with_cells(c4=[1299.9, 1350], c5=[0.5, 0.2 * 3], c6=[3, None], c7=[451, "00452"]),
        [("H2", "00000")],
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_as_people_save_it_reads_like_the_clean_one(name):
    clean, other = (
        translate(each, target="spiffy") for each in (saved([HEADER, *ROWS]), VARIANTS[name])
    )
    assert (other.source, other.payload) == ("tiendanube-csv", clean.payload)


def test_the_decimal_mark_comes_from_the_files_own_evidence():
    assert prices("1.299", "19,90") == ["1299", "19.90"]
    assert prices("1,299", "1,000,000") == ["1299", "1000000"]
    assert prices("1.299", "19.90") == ["1.299", "19.90"]
    assert prices("1.299", "2.500", decimal_mark=",") == ["1299", "2500"]
    assert read(saved(with_cells(c4=["1.299"] * 2, c5=["0,5"] * 2)))[0].lowest_price == 1299


@pytest.mark.parametrize(
    "rows",
    [
        with_cells(c4=["1.299", "2.500"], c5=["", ""]),
        with_cells(c4=["1.299", "2.500"]),
        [*with_cells(c4=["1.299", "2,50"]), ["cap", "Cap", "", "", "2.50"]],
    ],
    ids=["no evidence", "only a weight's", "contradictory"],
)
def test_an_ambiguous_price_stops_and_names_the_option(rows):
    with pytest.raises(
        CatalogError, match=r"row 2, column Precio: .* 1\.299 or 1299; --decimal-mark"
    ):
        translate(saved(rows))


def test_bad_cells_are_all_listed_and_nothing_is_imported(cli, open_gateway):
    gateway = open_gateway()
    rows = with_cells(c4=["gratis", "1.2.3"], c5=["-1", ""], c6=["", "2.5"], c7=["7.79E+12", ""])
    sheet = saved([*rows, ["ok", "Fine"], ["total"], [*ROWS[1], "shifted"]])
    refused = cli("import", "-", "--database", gateway.state.config.database, input=sheet, expect=1)
    assert [
        line.removeprefix("Error: ").partition(":")[0] for line in refused.stderr.splitlines()
    ] == [
        *(f"row 2, column {name}" for name in ("Precio", "Peso (kg)", "SKU")),
        *("row 3, column Precio", "row 3, column Stock", "row 5, column Nombre"),
        "row 6, column 10",
    ]
    assert gateway.products() == []


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a;b\n1;2\n", "no row of the file has a known column header"),
        (b"SKU;Precio\nA;2\n", "needs the column 'Identificador de URL' or 'Nombre'"),
        ("Nombre;Precio;Preço\nA;1;2\n".encode(), "'Precio' and 'Preço' mean the same"),
        (b'Nombre;Precio\n"Poncho;1\nCap;2\n', "row 2 has a stray or unclosed quote"),
        (b"Nombre;Precio;Stock\nCap;1200;1\nPoncho;12", "ends in the middle of row 3"),
        (b"Nombre;Precio\n" + "Юбки".encode("cp1251"), "line 2 is neither UTF-8 nor Windows-1252"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
        (workbook([["Nombre", "Precio"], ["Cap", "=1+1"]]), "row 2, column Precio: '=1\\+1'"),
    ],
)
def test_a_broken_file_names_its_cause(data, message):
    with pytest.raises(CatalogError, match=message):
        translate(data, "tiendanube-csv")


@pytest.mark.parametrize("text", [SHOPIFY_OLD, SHOPIFY_NEW], ids=["old headers", "new headers"])
def test_shopify(text):
    assert translate(text, currency="BRL", language="en").losses == []
    mug, cap = read(text)
    [only] = mug.variants
    assert (mug.options, len(mug.images), only.barcode) == ((), 2, "0123")
    assert (only.price, only.stock, only.backorder) == (Price("BRL", Decimal("9.50")), -2, True)
    assert (cap.variants[0].stock, cap.variants[0].price.compare_at) == (None, 15)


def test_losses_are_named_as_the_file_names_its_columns():
    losses = translate(
        SHOPIFY_NEW.replace("false", "true"), target="selectwin", currency="BRL"
    ).losses
    assert {"Inventory quantity", "Barcode", "Gift card"} <= {loss.field for loss in losses}


def test_a_currency_sign_is_applied_or_refused():
    sheet = saved([["Nombre", "Precio"], ["A", "$ 9"], ["B", "US$ 9"]])
    products = translate(sheet, language="es").payload["products"]
    assert [each["variants"][0]["prices"][0]["currency"] for each in products] == ["USD", "USD"]
    with pytest.raises(
        CatalogError, match=r"row 3, column Precio: 'US\$ 9' is in USD, but .* as ARS"
    ):
        translate(sheet, currency="ARS", language="es")


def test_a_promotional_price_of_zero_is_none():
    [cap] = read(b"Nombre;Precio;Precio promocional;Costo\nCap;12.00;0.00;0.00\n")
    assert (cap.variants[0].price, cap.variants[0].cost) == (Price("BRL", Decimal(12)), None)


def test_a_sheet_of_a_few_columns_changes_only_those(cli, open_gateway):
    gateway = open_gateway(demo=True)
    before = gateway.products()[0]
    sheet = "Identificador de URL;SKU;Stock\nlinen-shirt;SHIRT-IND-M;40\n"
    cli("import", "-", "--database", gateway.state.config.database, input=sheet)
    after = gateway.products()[0]
    changed = replace(before.variants[1], stock=40, updated_at=after.updated_at)
    assert after == replace(before.with_variants([changed]), updated_at=after.updated_at)


@pytest.mark.parametrize("name", SHEETS)
@given(text=st.text("=+-@'\"\t\r\n;, a1", min_size=1, max_size=6).map(lambda text: f"{text}z"))
def test_text_never_becomes_a_formula_and_reads_back_unchanged(name, text):
    word = text.lstrip(" \n")
    record = product(variant(word, sku=word), name=word, description={"en": text})
    data = translate(as_core(record), "core", name).data
    cells = csv.reader(
        io.StringIO(data.decode(), newline=""), delimiter=format_named(name).delimiter
    )
    assert [cell for row in cells for cell in row if re.match(r"[\t\r]|\s*[=+@-]", cell)] == []
    [back] = read(data, source=name)
    assert (back.name, back.description) == (record.name, record.description)
    assert (back.variants[0].sku, back.variants[0].values) == (word, ({"en": word},))


@pytest.mark.slow
@pytest.mark.parametrize("name", SHEETS)
@given(record=products())
def test_the_loss_report_compares_with_what_the_file_really_holds(name, record):
    sheet, record = format_named(name), normalized(record, Settings())
    expected = sheet.reflect(record, True, sheet.scope(Settings()))
    [back] = read(translate(as_core(record), "core", name).data, source=name)
    assert numbered(replace(back, handle="")) == numbered(expected)


@pytest.mark.parametrize("name", SHEETS)
def test_products_without_handles_stay_apart(name):
    twins = [{"name": "Ticket", "default_price": price} for price in ("5.00", "8.00")]
    assert [each.lowest_price for each in read(translate(twins, "pretix", name).data)] == [5, 8]


def test_a_catalog_in_portuguese_gets_portuguese_headers():
    written = translate(saved([HEADER, *ROWS]), target="tiendanube-csv", language="pt").payload
    assert written.startswith("Identificador URL;Nome;")
    assert ";SIM;NÃO;" in written


def test_empty_cells_far_to_the_right_cost_nothing():
    rows = [["Nombre", "Precio"], *([f"Cap {n}", 9] for n in range(300))]
    data = workbook(rows, [(f"XFD{n}", "0.00") for n in range(1, 302)])
    assert {len(row) for row in worksheets(data)[1]} == {2}
    assert len(read(data)) == 300


def test_workbooks_past_the_limits_are_refused_with_the_reason():
    sparse = workbook([["Nombre", "Precio"], *[[]] * 300, {"XFD": "far"}])
    with pytest.raises(CatalogError, match="spans more than 3,000,000 cells"):
        translate(sparse, "tiendanube-csv")
    with zipfile.ZipFile(bomb := io.BytesIO(workbook([])), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(129 * 2**20), compresslevel=1)
    with pytest.raises(CatalogError, match="unpacks to more than 128 MiB"):
        translate(bomb.getvalue(), "tiendanube-csv")
