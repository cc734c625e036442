"""What a released version stored opens whole. The files in released/ never change."""

import asyncio
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from httpx import Response

from core.model import Filing
from core.storage import schema
from core.storage.connection import Connection
from core.storage.engines import engine_for
from dialects.kit import Product, canonical

RELEASED = Path(__file__).parent / "released"
VERSIONS = range(1, len(schema.MIGRATIONS) + 1)


def as_released(database, name, monkeypatch):
    """Fills an empty database of either kind with the rows of a dump, in that dump's schema."""

    async def copy(dump):
        connection = Connection(engine_for(database))
        await schema.migrate(connection)
        tables = dump.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        for table in {name for (name,) in tables} - {"vg_schema"}:
            for row in dump.execute(f"SELECT * FROM {table}"):
                await connection.fetch(
                    f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row
                )
        await connection.close()

    script, path = (RELEASED / f"{name}.sql").read_text(), engine_for(database).path
    with closing(sqlite3.connect(path or ":memory:")) as dump, monkeypatch.context() as patch:
        dump.executescript(script)
        [(version,)] = dump.execute("SELECT version FROM vg_schema")
        patch.setattr(schema, "MIGRATIONS", schema.MIGRATIONS[:version])
        if not path:
            asyncio.run(copy(dump))


def assert_whole(cli, gateway, version):
    backup = json.loads((RELEASED / f"version-{version}.json").read_text())
    exported = cli("export", "--to", "core", "--database", gateway.state.config.database).stdout
    assert json.loads(exported)["products"] == backup["products"]
    if records := backup["ledger"].get("records"):
        assert json.loads(exported)["ledger"]["records"] == records
    [sku] = gateway.record("webround", "GET", "/variants/brown")["skus"]
    assert (sku["prices"][0]["amount"], sku["maxOrderQuantity"]) == (139, 2)
    assert (
        gateway.record("tiendanube", "POST", "/products", {"name": "New"})["id"]
        > backup["ledger"]["last_id"]
    )


@pytest.mark.parametrize("version", VERSIONS)
def test_a_database(cli, open_gateway, database, monkeypatch, version):
    as_released(database, f"version-{version}", monkeypatch)
    assert_whole(cli, open_gateway(database=database), version)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_backup(cli, open_gateway, database, version):
    cli("import", RELEASED / f"version-{version}.json", "--database", database)
    assert_whole(cli, open_gateway(database=database), version)


def test_every_version_of_the_backup_has_a_fixture():
    found = {json.loads(file.read_text())["version"] for file in RELEASED.glob("*.json")}
    assert found == set(range(1, canonical.VERSION + 1))


def test_ids_that_version_1_remembered_stay_linked(cli, database, monkeypatch, respx_mock):
    """The catalog had pulled "Gorra". Since then the shop has renamed it and deleted size M."""
    as_released(database, "version-1-linked", monkeypatch)
    url = "http://127.0.0.1:9/v1/1"
    small = {"id": 501, "values": [{"es": "Chico"}], "price": "900.00", "stock": 5}
    theirs = {"id": 500, "name": {"es": "Visera"}, "attributes": ["Talle"], "variants": [small]}
    respx_mock.get(f"{url}/categories").mock(Response(200, json=[]))
    respx_mock.get(f"{url}/store").mock(Response(404))
    respx_mock.get(f"{url}/products").mock(
        Response(200, json=[theirs], headers={"x-total-count": "1"})
    )
    remote = ("--url", url, "--key", "key", "--database", database)
    plan = cli("push", "--to", "tiendanube", *remote).stdout
    assert "name (es) Visera -> Gorra" in plan
    assert "Chico: value (es) Chico -> S" in plan
    assert "M: deleted in the shop" in plan
    assert "0 to create, 1 to update" in plan


def test_what_version_1_kept_in_slots_is_still_shown(open_gateway, database, monkeypatch):
    as_released(database, "version-1-linked", monkeypatch)
    gateway = open_gateway(database=database)
    cap, [stored] = gateway.record("tiendanube", "GET", "/products"), gateway.products()
    assert (cap["seo_title"], cap["requires_shipping"]) == ({"es": "Gorras de lana"}, False)
    assert (cap["images"][0]["alt"], cap["variants"][0]["gender"]) == (
        {"es": "Una gorra"},
        "female",
    )
    assert cap["categories"][0]["name"] == {"es": "Abrigo"}
    [level] = cap["variants"][0]["inventory_levels"]
    assert (level["id"], level["location_id"]) == (801, "01HARBOUR00000000000000000")
    assert (stored.seo_description, stored.variants[0].slots) == ({"es": "Tejidas"}, {})


COFFEE = "Food, Beverages & Tobacco > Beverages > Coffee"


def test_a_type_with_a_comma_stays_whole(gateway, load_sheet):
    old = {"name": {"en": "Beans"}, "category": COFFEE, "variants": [{}]}
    file = {"format": "variant-gateway", "version": 1, "shape": "products", "products": [old]}
    load_sheet(json.dumps(file))
    assert gateway.record("spiffy", "GET", "/products.json")["product_type"] == COFFEE
    categories = gateway.request("tiendanube", "GET", "/categories").json()
    assert [each["name"]["en"] for each in categories] == COFFEE.split(" > ")


def test_a_type_that_was_cut_is_mended_as_the_manual_says(gateway, load_sheet):
    cut = Product(name={"en": "Beans"}).filed_in(map(Filing, COFFEE.split(", ")))
    gateway.save(cut)
    escaped = COFFEE.replace(",", "\\,")
    load_sheet(f"Identificador de URL;Categorías\nbeans;{escaped}\n")
    assert gateway.products()[0].filings == (Filing(COFFEE),)
