"""What the release of schema 2 stored of its shops goes on working."""

import json
import os
import sqlite3
from contextlib import closing

import pytest

from gateway.laws.harness import KEY
from tests.releases import RELEASES, command, unpacked
from variant_gateway.sandbox import Sandbox

pytestmark = pytest.mark.slow

SHEET = "Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price,Variant Inventory Qty\n"
SHEET += "".join(f"cap,Cap,Size,{size},{size},9,10\n" for size in "SMLX")


def test_links_bases_intents_and_what_waits(serve, tmp_path, monkeypatch):
    def configure(name, url):
        table = f'name = "{name}"\ndialect = "tiendanube"\nurl = "{url}"\n'
        (tmp_path / "gateway.toml").write_text(f"[[shop]]\n{table}")

    def update(sheet):
        command(tmp_path, "import", "-", given=sheet)

    sandbox = Sandbox(serve("--sandbox", "--database", "sqlite:///shop.db").url, KEY)
    shop = sandbox.tiendanube.client()
    configure("old", url := sandbox.tiendanube.url)
    monkeypatch.setenv("VARIANT_GATEWAY_SHOP_KEY", KEY)
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(unpacked(RELEASES[1], tmp_path)), prepend=os.pathsep)
        update(SHEET)
        command(tmp_path, "sync", "--apply")
        shop.delete("/products/1/variants/5")
        shop.put("/products/1/variants/4", json={"price": "12.00"})
        update("Variant SKU,Variant Price\nL,11.00\n")
        update("Variant SKU,Variant Inventory Qty\nS,8\n")
        sandbox.fail("tiendanube", 503, on="writes", after=True)
        command(tmp_path, "sync", "--apply", expect=1)
        command(tmp_path, "resolve", "deletions", "dismiss")
    with closing(sqlite3.connect(tmp_path / "variant-gateway.db")) as database, database:
        intent = {"link": "1", "key": "3", "product": 1, "variant": 3, "name": "Cap, M"}
        intent = json.dumps(intent | {"level": 10, "target": 15, "idempotency_key": None})
        row = ("default", f"_intents_from:tiendanube@{url}", "3", intent)
        database.execute("INSERT INTO vg_records VALUES (?, ?, ?, ?)", row)
    update("Variant SKU,Variant Inventory Qty\nM,15\n")
    shop.put("/products/1/variants/3", json={"stock": 15})

    configure("new", url.replace("/v1/", "/2025-03/"))
    command(tmp_path, "resolve", "conflicts", "shop")
    shop.post("/products/1/variants/stock", json={"action": "variation", "value": -1, "id": 4})
    command(tmp_path, "sync", "--apply", expect=1)
    [status] = json.loads(command(tmp_path, "status", "--json"))["shops"]
    assert sorted((each["kind"], each["units"]) for each in status["waiting"]) == [
        ("doubt", 2),
        ("doubt", 5),
    ]
    [cap] = json.loads(command(tmp_path, "export", "--to", "tiendanube"))
    theirs = shop.get("/products/1/variants").json()
    expected = [(6, "9.00"), (15, "9.00"), (9, "12.00")]
    assert [[(v["stock"], v["price"]) for v in each] for each in (cap["variants"][:3], theirs)] == [
        expected
    ] * 2
