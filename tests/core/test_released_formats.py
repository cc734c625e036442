"""What a released version stored opens whole. The files in released/ never change."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from core.storage import schema

RELEASED = Path(__file__).parent / "released"
VERSIONS = range(1, len(schema.MIGRATIONS) + 1)


def assert_whole(cli, gateway, version):
    backup = json.loads((RELEASED / f"version-{version}.json").read_text())
    exported = cli("export", "--to", "core", "--database", gateway.state.config.database).stdout
    assert json.loads(exported)["products"] == backup["products"]
    [sku] = gateway.record("webround", "GET", "/variants/brown")["skus"]
    assert (sku["prices"][0]["amount"], sku["maxOrderQuantity"]) == (139, 2)
    assert (
        gateway.record("tiendanube", "POST", "/products", {"name": "New"})["id"]
        > backup["ledger"]["last_id"]
    )


@pytest.mark.parametrize("version", VERSIONS)
def test_a_database(cli, open_gateway, tmp_path, version):
    with closing(sqlite3.connect(tmp_path / "catalog.db")) as database:
        database.executescript((RELEASED / f"version-{version}.sql").read_text())
    assert_whole(cli, open_gateway(), version)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_backup(cli, open_gateway, database, version):
    cli("import", RELEASED / f"version-{version}.json", "--database", database)
    assert_whole(cli, open_gateway(database=database), version)
