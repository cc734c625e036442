"""Nothing becomes more sellable than its source said, and a sheet comes back with every cell."""

import csv
import io
import json
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from gateway import CatalogError, translate
from tests.dialects.test_sheets import read, workbook


def admin(**facts):
    variant = {"id": 2, "option1": "Default Title", "price": "4.00", "inventory_quantity": 3}
    return {"id": 1, "title": "Ladle", "variants": [variant | facts.pop("variant", {})]} | facts


HIDDEN = {
    "an archived product": {"products": [admin(status="archived")]},
    "an unpublished one": {"product": admin(status="active", published_at=None)},
    "visibility": {"name": {"es": "Cazo"}, "visibility": "hidden", "variants": [{"price": 4}]},
    "its only variant": {"name": {"es": "Cazo"}, "variants": [{"price": 4, "visible": False}]},
    "a voucher": {"name": {"en": "Crew"}, "default_price": "4.00", "require_voucher": True},
    "the end of its sale": {
        "name": {"en": "Early"},
        "default_price": "4.00",
        "available_until": "2020-01-01T00:00:00Z",
    },
    "Visibilidad": "Nombre;Precio;Mostrar en tienda;Visibilidad\nCazo;4;SI;Oculto\n",
    "an older header": "Nombre;Precio;Mostrar en mi tienda en línea\nCazo;4;NO\n",
    "Status": "Handle,Title,Variant Price,Status\nladle,Ladle,4,Unlisted\n",
}


@pytest.mark.parametrize("target", ["shopify-csv", "tiendanube-csv", "shopify-json", "selectwin"])
@pytest.mark.parametrize("name", HIDDEN)
def test_what_hides_a_product_there_hides_it_here(name, target):
    [product] = read(translate(HIDDEN[name], target=target).data, source=target)
    assert not product.is_offered


def test_shopifys_json_is_not_published_when_it_is_taken_for_spiffys():
    assert not read(HIDDEN["an archived product"], source="spiffy")[0].active


def test_a_target_that_cannot_hide_says_so_first():
    first, *rest = translate(HIDDEN["an archived product"], target="spiffy").losses
    assert (first.field, first.level) == ("status", "buyer")
    assert first.reason == "Spiffy has no place for it, so it will be on sale"
    assert "buyer" not in [loss.level for loss in rest]


UNCOUNTED = {
    "shopify-csv": "Handle,Title,Variant Inventory Tracker,Variant Price\nladle,Ladle,shopify,4\n",
    "spiffy": {"variation": {"id": 2, "price": "4.0", "inventory_management": "spiffy"}},
    "tiendanube": {"id": 2, "price": "4.00", "stock_management": True, "stock": None},
}


@pytest.mark.parametrize("source", UNCOUNTED)
def test_tracked_stock_without_a_count_is_sold_out_and_reported(source):
    result = translate(UNCOUNTED[source], source, "tiendanube-csv")
    assert read(result.data)[0].variants[0].stock == 0
    assert [loss.level for loss in result.losses if "sold out" in loss.reason] == ["buyer"]


def test_the_storefront_tells_only_what_is_sold_out():
    def stock(available):
        variant = {"available": available, "inventory_quantity": None}
        return read({"products": [admin(tags=["oak"], variant=variant)]})[0].variants[0].stock

    assert (stock(False), stock(True)) == (0, None)


def test_a_promotional_price_of_zero_is_none_in_a_request_too(gateway):
    body = {"name": "Cazo", "variants": [{"price": "4.50", "promotional_price": "3.00"}]}
    gateway.record("tiendanube", "POST", "/products", body)
    gateway.record("tiendanube", "PUT", "/products/1/variants/2", {"promotional_price": "0.00"})
    assert (gateway.variants()[0].price.amount, gateway.variants()[0].price.compare_at) == (
        Decimal("4.50"),
        None,
    )


@pytest.mark.parametrize(("sent", "stock"), [({}, 0), ({"allowBackorder": True}, None)])
def test_a_webround_quantity_of_zero_alone_is_sold_out(gateway, sent, stock):
    gateway.record("tiendanube", "POST", "/products", {"name": "Cazo"})
    [group] = gateway.record("webround", "GET", "/products")["variants"]
    gateway.record("webround", "PATCH", f"/skus/{group['skus'][0]['id']}", {"quantity": 0} | sent)
    assert (gateway.variants()[0].stock, gateway.variants()[0].backorder) == (stock, False)


def test_a_price_of_zero_is_a_warning_that_strict_lets_pass(cli):
    arguments = ("translate", "--to", "tiendanube-csv", "--strict")
    result = cli(*arguments, input="Nombre;Precio\nCazo;0.00\n")
    assert "Precio: warning in 1 variant  (it is on sale for nothing" in result.stderr


def test_so_is_a_negative_price():
    [loss] = translate("Nombre;Precio\nCazo;-4\n", target="tiendanube-csv").losses
    assert (loss.kind, loss.reason) == ("warning", "it is on sale for less than nothing")


def test_a_variant_that_is_hidden_with_its_product_is_not_said_to_be_on_sale():
    sent = {"name": {"en": "Cazo"}, "variants": [{"price": "4", "visible": False}]}
    _, loss = translate(json.dumps(sent), "tiendanube", "shopify-csv").losses
    assert (loss.field, loss.reason) == ("visible", "only its whole product is hidden")


FULL = {
    "shopify-csv": """\
Handle,Title,Tags,Published,Status,Option1 Name,Option1 Value,Variant Inventory Tracker,\
Variant Inventory Qty,Variant Price,Variant Compare At Price,Variant Barcode,Image Src,\
Image Alt Text,Gift Card,SEO Title,Google Shopping / Gender,Wood (product.metafields.own.wood),\
Price / Canada,Variant Weight Unit,Variant Requires Shipping
lens,Lens,"a,b",false,active,Power,+0.50,depot-app,4,9.00,0.00,'0077,https://img.test/1.png,Front,\
false,Lenses,Unisex,ash,11.00,g,true
lens,,,,,,-,shopify,,9.00,,,https://img.test/3.png,,,,,,12.00,kg,false
lens,,,,,,-1,,5,9.00,,,https://img.test/4.png,,,,,,,,true
lens,,,,,,,,,,,,https://img.test/2.png,Side,,,,,,,
pin,Pin,,true,archived,Title,Default Title,,,1.00,,,,,,,Dogs,,,,true
""",
    "tiendanube-csv": """\
Identificador URL;Nome;Preço;Estoque;Exibir na loja;Título para SEO;Produto Físico;Sexo;\
Faixa etária;Visibilidade;Prateleira
caneca;Caneca;9.00;-;SIM;Canecas;NÃO;Feminino;Adulto;Visível;B2
prato;Prato;7.00;ND;SIM;;SIM;;;Oculto;
""",
}


@pytest.mark.parametrize("name", FULL)
def test_a_sheet_comes_back_from_the_catalog_with_every_filled_cell(name, cli, gateway, load_sheet):
    def cells(text):
        rows = csv.DictReader(io.StringIO(text), delimiter="," if "shopify" in name else ";")
        return {(n, *cell) for n, row in enumerate(rows) for cell in row.items() if cell[1]}

    load_sheet(FULL[name])
    exported = cli("export", "--to", name, "--database", gateway.state.config.database).stdout
    assert cells(FULL[name]) - cells(exported.lstrip("\ufeff")) == set()
    assert "0 created, 0 updated, 2 unchanged" in load_sheet(exported)


def test_facts_that_two_formats_share_cross_over():
    lens, _ = translate(FULL["shopify-csv"], target="tiendanube", language="en").payload
    assert (lens["seo_title"], lens["images"][3]["alt"]) == ({"en": "Lenses"}, {"en": "Side"})
    assert [each["gender"] for each in lens["variants"]] == ["unisex"] * 3
    mug, _ = translate(FULL["tiendanube-csv"], target="spiffy").payload["products"]
    assert mug["variations"][0]["requires_shipping"] is False


def test_a_market_price_is_a_loss_to_buyers():
    losses = translate(FULL["shopify-csv"], target="tiendanube").losses
    assert {loss.level for loss in losses if loss.field == "Price / Canada"} == {"buyer"}


@pytest.mark.parametrize(
    ("data", "source"),
    [
        ({"products": [admin()], "exported": "today"}, "spiffy"),
        ({"items": [{"name": {"es": "Cazo"}, "variants": [{"price": 4}]}], "n": 1}, "tiendanube"),
        ('Handle ,Title  ,Variant Price\nladle  ,"A, b" ,4\n', "shopify-csv"),
        ("Nome;Preço;Peso;Altura\nConcha;4;0.2;3\n", "tiendanube-csv"),
    ],
)
def test_ordinary_files_are_read(data, source):
    assert translate(data).source == source
    assert [each.lowest_price for each in read(data)] == [4]


def zipped():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("export.csv", FULL["shopify-csv"])
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("sku,attribute_set_code,name,price\nL,Default,Cazo,1\n", "a Magento export"),
        ("Date,Guest,Room\n4 May,Ana,12\n", "no JSON payload or sheet"),
        (
            '[{"id": 1, "name": "Cazo", "sku": "L", "a": 1, "b": 2, "c": 3, "d": 4}]',
            "no JSON payload",
        ),
        (zipped(), "a zip archive that holds 'export.csv'"),
        *(
            (f"Handle,Title\nx,{word}\n".encode(encoding), "neither UTF-8 nor Windows-1252")
            for word, encoding in [("Чай", "cp1251"), ("お茶", "shift_jis"), ("Mały", "cp1250")]
        ),
        (workbook([["Nombre", "SKU"], ["Cazo", date(2026, 3, 4)]]), "column SKU: .* into a date"),
        (workbook([["Nombre", "SKU"], ["Cazo", 1234567890123456789]]), "column SKU: .* rounded"),
        (admin(price_min=400), "prices in cents"),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else "",
)
def test_other_files_are_refused_by_name(data, message):
    with pytest.raises(CatalogError, match=message):
        translate(data)
