"""What the console asks of the gateway."""

import json
from decimal import Decimal

import pytest
from msgspec.structs import replace

from gateway.laws.harness import KEY, Harness
from tests.support import ADMIN, DIALECTS, edit

SHEET = "Handle,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant Inventory Qty\n"
SHEET += "linen-shirt,Colour,Indigo,Size,S,9\n"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    harness = Harness(tmp_path_factory.mktemp("console"), demo=True)
    yield harness, harness.backup()
    harness.close()


@pytest.fixture
def gateway(running):
    harness, demo = running
    harness.reset()
    harness.restore(demo)
    return harness


def admin(gateway, method, path, content=None, **query):
    request = gateway.http.request(
        method, f"/_gateway{path}", params=query, content=content, headers=ADMIN
    )
    return gateway.run(request)


def change(gateway, variant, name, fact, value):
    path = f"/browse/default/variants/{variant}/edit"
    return admin(gateway, "POST", path, mount=f"/{name}", fact=fact, value=value)


@pytest.mark.parametrize("name", DIALECTS)
@pytest.mark.parametrize("fact", ["price", "stock"])
def test_an_edit_through_any_dialect_changes_that_fact_alone(gateway, name, fact):
    def rest(variant):
        said = {"price": {"prices": (), "inherits_price": False}, "stock": {"stock": 0, "refs": {}}}
        return replace(variant, updated_at=None, **said[fact])

    for before in gateway.variants():
        others = [each for each in gateway.variants() if each.id != before.id]
        reply = change(gateway, before.id, name, fact, "7")
        if (name, fact) == ("selectwin", "stock"):
            assert reply.json()["detail"] == "Selectwin has no request that sets this stock"
            continue
        assert (reply.status_code, reply.json()["warning"]) == (200, None), reply.text
        [after] = [each for each in gateway.variants() if each.id == before.id]
        assert (after.stock if fact == "stock" else after.price.amount) == Decimal(7)
        assert rest(after) == rest(before)
        assert (after.price.compare_at, after.price.cadence) == (
            before.price.compare_at,
            before.price.cadence,
        )
        assert [each for each in gateway.variants() if each.id != before.id] == others
        told = admin(gateway, "GET", f"/browse/default/variants/{before.id}/history").json()
        assert told["history"][0]["source"] == f"/{name}"
        assert f"{fact} " in told["history"][0]["what"]


@pytest.mark.parametrize(
    ("fact", "value"), [("price", "1.999"), ("price", "1,5"), ("stock", "1.5"), ("stock", "-1")]
)
def test_a_value_that_would_be_bent_is_refused(gateway, fact, value):
    before = gateway.variants()
    reply = change(gateway, 2, "selectwin", fact, value)
    assert (reply.status_code, gateway.variants()) == (422, before)
    assert reply.json()["detail"].startswith(fact)


def test_views_have_a_masked_curl_line_and_the_record_that_holds_the_stock(gateway):
    views = {v["title"]: v for v in admin(gateway, "GET", "/browse/default/variants/2").json()}
    assert all(KEY in v["curl"] and KEY not in v["masked_curl"] for v in views.values())
    assert json.loads(views["pretix"]["beside"]["body"])["size"] == 5
    assert [title for title, view in views.items() if not view["has_stock"]] == ["Selectwin"]
    untracked = admin(gateway, "GET", "/browse/default/variants/7").json()
    assert [(v["has_stock"], v["beside"]) for v in untracked if v["title"] == "pretix"] == [
        (True, None)
    ]


def test_an_import_does_what_its_preview_showed_or_nothing(gateway):
    def preview():
        return admin(gateway, "POST", "/catalogs/default/import", SHEET, dry_run=True).json()

    def confirm(plan):
        return admin(gateway, "POST", "/catalogs/default/import", SHEET, plan=plan).status_code

    first = preview()
    assert "stock 5 -> 9" in first["lines"][1]
    edit(gateway, 0, stock=4)
    assert (confirm(first["plan"]), gateway.variants()[0].stock) == (409, 4)
    assert (confirm(preview()["plan"]), gateway.variants()[0].stock) == (200, 9)


def test_an_export_is_the_commands(gateway, cli):
    for name in ("core", "shopify-csv", "pretix"):
        given = admin(gateway, "GET", "/catalogs/default/export", to=name, text=True).json()
        printed = cli("export", "--to", name, "--database", gateway.state.config.database)
        assert given["payload"].split() == printed.stdout.split()
        assert bool(given["losses"]) == (name != "core")


def test_none_of_it_is_open_without_the_admin_key(gateway):
    for method, path in [
        ("POST", "catalogs/default/import"),
        ("GET", "catalogs/default/export?to=core"),
        ("POST", "browse/default/variants/2/edit?mount=/spiffy&fact=stock&value=1"),
        ("GET", "browse/default/variants/2/history"),
    ]:
        assert gateway.run(gateway.http.request(method, f"/_gateway/{path}")).status_code == 401
