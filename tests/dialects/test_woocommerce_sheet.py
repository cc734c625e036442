import csv
import io
import json
from decimal import Decimal

import pytest

from core.errors import CatalogError
from gateway import translate
from gateway.laws.harness import as_core
from tests.support import product, shirt, variant

CSV = "woocommerce-csv"
ROWS = r"""
4,variable,,Rug,1,"Wool.\nFlat.",12,,,,,"Home > Rugs\, mats",,Size,"S, L",Oak
5,variation,RUG-S,Rug - S,1,,,2,30,40,,,id:4,Size,S,
6,variation,RUG-A,Rug,0,,3,,35,45,2090-01-01,,id:4,Size,,
7,"simple, virtual",CARD,=Card,-1,,,,,5,,Uncategorized,,,,
"""
HEADERS = {
    "en": "ID,Type,SKU,Name,Published,Description,Stock,Weight (lbs),Sale price,Regular price,"
    "Date sale price starts,Categories,Parent,Attribute 1 name,Attribute 1 value(s),Meta: shelf",
    "es": "ID,Tipo,SKU,Nombre,Publicado,Descripción,Inventario,Peso (lbs),Precio rebajado,"
    "Precio normal,Día en que empieza el precio rebajado,Categorías,Superior,"
    "Nombre del atributo 1,Valor(es) del atributo 1,Meta: shelf",
    "pt": "ID,Tipo,SKU,Nome,Publicado,Descrição,Estoque,Peso (lbs),Preço promocional,Preço,"
    "Data de preço promocional começa em,Categorias,Ascendente,Nome do atributo 1,"
    "Valores do atributo 1,Meta: shelf",
}


def rows(result):
    return list(csv.DictReader(io.StringIO(result.data.decode("utf-8-sig"))))


@pytest.mark.parametrize("language", HEADERS)
def test_an_export_is_detected_and_read(gateway, cli, tmp_path, language):
    (tmp_path / "in.csv").write_text(HEADERS[language] + ROWS)
    database = ("--database", gateway.state.config.database)
    cli("import", "in.csv", *database)
    rug, card = gateway.products()
    assert (rug.description, rug.metadata) == ({"en": "Wool.\nFlat."}, {"shelf": "Oak"})
    assert [each.path for each in rug.filings] == ["Home > Rugs, mats"]
    assert [(v.values, v.price.amount, v.stock, v.active, v.grams) for v in rug.variants] == [
        (({"en": "S"},), 30, 0, True, Decimal("907.18474")),
        (({},), 45, 3, False, None),
    ]
    assert (card.active, card.filings, card.variants[0].requires_shipping) == (False, (), False)
    assert "0 created, 0 updated, 2 unchanged" in cli("import", "in.csv", *database).output


@pytest.mark.parametrize("language", HEADERS)
def test_it_is_written_back_with_its_cells_and_in_its_language(language):
    text = HEADERS[language] + ROWS
    written = rows(translate(text, target=CSV))
    changed = {
        cell: ours[header]
        for theirs, ours in zip(csv.DictReader(io.StringIO(text)), written, strict=True)
        for header, cell in theirs.items()
        if ours[header] != cell
    }
    assert changed == {"2090-01-01": "2090-01-01 00:00:00", "=Card": "'=Card", "Uncategorized": ""}


def test_variations_find_their_parent_by_an_id_that_no_shop_has():
    parent, *children = rows(translate(as_core(shirt()), "core", CSV))
    assert int(parent["ID"]) >= 10**9
    assert [(r["ID"], r["Parent"], r["Stock"], r["Visibility in catalog"]) for r in children] == [
        ("", f"id:{parent['ID']}", count, "visible") for count in ("5", "7")
    ]


def test_grouped_and_external_products_stay_published_only_at_home():
    text = "ID,Type,SKU,Name,Published\n1,grouped,SET,Set,1\n2,external,,Guide,1\n"
    assert [row["Published"] for row in rows(translate(text, target=CSV))] == ["1", "1"]
    result = translate(text, target="tiendanube")
    assert [each["published"] for each in result.payload] == [False, False]
    assert ("Type", "buyer") in {(loss.field, loss.level) for loss in result.losses}


def test_a_weight_is_written_in_the_unit_of_its_header():
    [row] = rows(translate(as_core(product(variant(grams=Decimal("255.5")))), "core", CSV))
    assert row["Weight (kg)"] == "0.2555"


def test_variations_without_their_parent_only_update(gateway, cli, tmp_path):
    gateway.save(shirt())
    text = "ID,Type,SKU,Parent,Regular price,Stock\n9,variation,RED,id:8,28,2\n"
    (tmp_path / "in.csv").write_text(text)
    cli("import", "in.csv", "--database", gateway.state.config.database)
    red, blue = gateway.variants()
    assert (red.values, red.price.amount, red.price.compare_at, red.stock) == (
        ({"en": "Red"},),
        19,
        28,
        2,
    )
    assert blue.stock == 7
    with pytest.raises(CatalogError, match=r"row 2 .* Parent is not in the file"):
        translate(text)


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("Published", "maybe", "row 2, column Published: 'maybe': it must be one of"),
        ("Weight", "2", "must name its unit"),
        ("Date sale price ends", "1/2/30", "it must be a date"),
        ("Regular price", "1.250", "--decimal-mark settles it"),
        ("Stock", "1\n2,simple,A,Other,,1", "row 3, column SKU: row 2 has the same"),
    ],
)
def test_a_bad_cell_is_named(header, cell, message):
    with pytest.raises(CatalogError, match=message):
        translate(f"ID,Type,SKU,Name,Tags,{header}\n1,simple,A,Mug,,{cell}\n")


def test_another_platforms_reader_refuses_it():
    with pytest.raises(CatalogError, match="--from woocommerce-csv reads it"):
        translate(HEADERS["es"] + ROWS, "tiendanube-csv")


def test_json_states_its_units_or_has_them_reported():
    mug = {"id": 1, "name": "Mug", "type": "simple", "regular_price": "8", "weight": "2"}
    stated = {"products": [mug], "weight_unit": "oz", "dimension_unit": "in"}
    results = [translate(json.dumps(each), target="tiendanube") for each in ([mug], stated)]
    assert [each.payload[0]["variants"][0]["weight"] for each in results] == ["2.00", "0.057"]
    assert [("weight", "assumed") in [(x.field, x.kind) for x in r.losses] for r in results] == [
        True,
        False,
    ]
