"""What an input can be, and what is said about it."""

import json
import tracemalloc

import pytest

from gateway import CatalogError, Loss, translate
from gateway.translation.api import Job
from gateway.translation.translator import Assumptions
from tests.support import ADMIN

RED = {"id": 11, "product_id": 1, "values": [{"en": "Red"}], "price": "10.00", "stock": 2}
BLUE = RED | {"id": 12, "values": [{"en": "Blue"}]}
SCARF = {
    "id": 1,
    "name": {"en": "Scarf"},
    "attributes": [{"en": "Colour"}],
    "variants": [RED, BLUE],
}


@pytest.mark.parametrize(
    ("payload", "root"),
    [(RED, "variation"), ([RED], "variations"), (SCARF, "product"), ([SCARF], "products")],
)
def test_like_is_answered_with_like(payload, root):
    assert list(translate(payload, "tiendanube", "spiffy").payload) == [root]


def test_a_page_is_a_list_and_its_missing_rest_is_reported():
    page = translate([RED, BLUE], "tiendanube", "pretix").payload | {"next": "https://x.test/2"}
    result = translate(page, "pretix", "tiendanube")
    assert [variant["id"] for variant in result.payload] == [11, 12]
    assert ("next", "dropped") in {(loss.field, loss.kind) for loss in result.losses}


def test_a_batch_reply_stays_one():
    results = translate([RED, BLUE], "tiendanube", "selectwin").payload["data"]
    batch = {"status": "success", "updated": 2, "results": results}
    again = translate(batch, target="selectwin").payload
    assert (again["updated"], again["results"][1]["pricing"]["unitPrice"]) == (2, 1000)
    assert len(translate(batch, target="tiendanube").payload) == 2


def test_option_ids_that_only_the_product_explains_are_unresolved():
    skus = [
        {"sku": code, "options": {"size": f"id-of-{code}"}, "prices": [{"amount": 139, "rate": 22}]}
        for code in ("A", "B")
    ]
    result = translate({"name": "Boots", "skus": skus}, "webround", "tiendanube")
    shown = [(variant["values"], variant["price"]) for variant in result.payload]
    assert shown == [([{"en": "A"}], "169.58"), ([{"en": "B"}], "169.58")]
    assert [loss.field for loss in result.losses if loss.kind == "unresolved"] == ["options"] * 2


def test_an_unknown_key_is_dropped_and_a_default_is_no_loss():
    variant = RED | {"colour_code": "#f00", "mpn": None, "visible": True, "note": ""}
    assert translate(variant, "tiendanube", "spiffy").losses == [
        Loss("variant 11", "colour_code", "dropped", "#f00", "not a known Tiendanube field")
    ]


def test_several_locations_are_summed():
    levels = [{"location_id": "A", "stock": 2}, {"location_id": "B", "stock": "3"}]
    result = translate(
        {"id": 1, "product_id": 1, "inventory_levels": levels}, "tiendanube", "spiffy"
    )
    assert result.payload["variation"]["inventory_quantity"] == 5
    assert [(loss.field, loss.kind) for loss in result.losses] == [("inventory_levels", "joined")]


@pytest.mark.parametrize(
    ("payload", "message"),
    [
        ('{"id": 1, "sku": "A"}', "could be .*spiffy.* or .*; say which with --from"),
        ('{"colour": "red"}', "is recognised; --from takes"),
        ("", "the input is empty"),
        ('{\n  "id": 1,\n  "price": }', "line 3, column 12"),
        (f'{json.dumps(RED)}\n{{"id": ', "line 2, column 8"),
        (
            json.dumps([RED, BLUE | {"price": "1,50"}]),
            "variant 12: price must be a number, not '1,50'",
        ),
        (
            '{"format": "variant-gateway", "version": 1, "shape": "product",'
            '"products": [{"created_at": "0001-01-01T00:00:00+14:00"}]}',
            "out of bounds",
        ),
        ('{"format": "variant-gateway", "version": 3}', "version 3; this release reads up to 2"),
    ],
)
def test_bad_input_names_its_cause(payload, message):
    with pytest.raises(CatalogError, match=message):
        translate(payload, target="spiffy")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("lines", [1, 2])
def test_files_as_people_save_them(encoding, lines):
    variant = RED | {"values": ["Añil €"]}
    clean = f"{json.dumps(variant)}\n" * lines
    typed = json.dumps(variant | {"id": "11", "stock": "2", "price": 10}, ensure_ascii=False)
    saved = (f"{typed}\r\n" * lines).encode(encoding)
    assert translate(saved, target="spiffy").data == translate(clean, target="spiffy").data


def test_json_lines_may_mix_shapes():
    lines = "\n".join(map(json.dumps, [RED, SCARF, {"code": 404, "message": "Not Found"}]))
    result = translate(lines, "tiendanube", "spiffy")
    assert [list(line) for line in result.payload] == [["variation"], ["product"], ["errors"]]


@pytest.mark.slow
def test_json_lines_stream_in_constant_memory(tmp_path):
    def peak(count):
        file = tmp_path / "variants.jsonl"
        file.write_text("".join(json.dumps(RED | {"id": n + 1}) + "\n" for n in range(count)))
        tracemalloc.start()
        with file.open("rb") as stream:
            assert (
                sum(1 for _ in Job(stream, None, "pretix", "read", Assumptions()).parts()) == count
            )
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(4000) < peak(1500) + 100_000


def test_over_http(gateway):
    def post(query, headers=ADMIN):
        url = f"/_gateway/translate?{query}"
        return gateway.run(gateway.http.post(url, json=RED | {"mpn": "X"}, headers=headers))

    body = post("from=tiendanube&to=spiffy").json()
    assert body["payload"]["variation"]["price"] == "10.0"
    assert [(loss["field"], loss["value"]) for loss in body["losses"]] == [("mpn", "X")]
    assert "unknown format 'woo'" in post("to=woo").json()["detail"]
    assert post("from=spiffy").status_code == 400
    assert post("to=spiffy", headers={}).status_code == 401
