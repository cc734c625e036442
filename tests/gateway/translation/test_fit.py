"""--fit makes a record acceptable to its target, and says how."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.model import Image
from gateway import translate
from gateway.laws.harness import as_core
from gateway.translation.fitting import shortened, without_html
from tests.support import ADMIN, DIALECTS, create, product, variant

AWKWARD = product(
    variant("Red", stock=-2, sku="SAME", price="19.99"),
    variant("Blue", stock=1, sku="SAME", barcode="1" * 300),
    name="A very long name of a shirt " * 10,
    description={"en": "<p>Soft &amp; warm.</p><ul>" + "<li>Washes well</li>" * 40 + "</ul>"},
    images=tuple(Image(src=f"https://img.test/{n}.png") for n in range(12)),
    seo_title={"en": "Shirts " * 20},
)


def created(target, **options):
    return translate(as_core(AWKWARD), "core", target, mode="create", **options)


@pytest.mark.parametrize("target", DIALECTS)
def test_what_is_fitted_is_accepted_and_no_price_changes(open_gateway, target):
    gateway = open_gateway(follow="live")
    result = created(target, fit=True)
    assert "refused" not in {loss.kind for loss in result.losses}
    create(gateway, target, result.data)
    assert [each.price.amount for each in gateway.variants()] == [Decimal("19.99"), 10]


@pytest.mark.parametrize("target", ["tiendanube", "spiffy", "webround", "selectwin"])
def test_without_it_each_refusal_that_it_would_cure_says_so(target):
    refusals = [loss.reason for loss in created(target).losses if loss.kind == "refused"]
    assert refusals
    assert all(reason.endswith("--fit would mend that") for reason in refusals)


def test_each_change_is_reported_with_the_full_value():
    result = created("selectwin", fit=True)
    fitted = {loss.field: loss.value for loss in result.losses if loss.kind == "fitted"}
    assert fitted.keys() == {"name", "description", "images"}
    assert fitted["name"] == AWKWARD.name
    assert result.payload["name"] == "A very long name of a shirt A very long…"
    assert result.payload["description"].startswith("Soft & warm. Washes well Washes")


def test_a_ruined_code_is_dropped_but_clears_none(gateway, load_sheet):
    sheet = "Handle,Title,Variant Price,Variant Barcode\nring,Ring,{},{}\n"
    load_sheet(sheet.format(5, "4006381333931"))
    assert "let --fit drop it" in load_sheet(sheet.format(6, "4.01E+12"), expect=1)
    assert "Variant Barcode: fitted" in load_sheet(sheet.format(6, "4.01E+12"), "--fit")
    assert [(v.price.amount, v.barcode) for v in gateway.variants()] == [(6, "4006381333931")]


def test_over_http(gateway):
    path = "/_gateway/translate?to=tiendanube&as=create&fit=true"
    reply = gateway.run(gateway.http.post(path, content=as_core(AWKWARD), headers=ADMIN)).json()
    assert reply["payload"]["variants"][0]["stock"] == 0
    assert {"kind": "fitted", "level": "buyer"}.items() <= reply["losses"][0].items()


@given(text=st.text("ab <>/&;!-[", max_size=30), most=st.integers(1, 12))
def test_shortened_text_fits_and_is_a_start_of_the_whole(text, most):
    short = shortened(plain := without_html(text), most)
    assert len(short) <= most
    assert plain.startswith(short.removesuffix("…"))
