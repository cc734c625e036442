"""A large import is worked out on a copy, while others go on writing to the catalog."""

import json
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial

import pytest

from core import rehearsal
from gateway.transfer import rehearsing
from tests.support import edit, shirt

SHEET = """Handle,Title,Option1 Name,Option1 Value,Variant Price
shirt,Shirt,Colour,Red,21.00
cap,Cap,Colour,Green,9.00
"""


@pytest.fixture
def gateway(open_gateway, database, monkeypatch):
    monkeypatch.setattr(rehearsing, "MOST_VARIANTS_UNDER_LOCK", 1)
    opened = open_gateway(database=database)
    opened.save(shirt())
    return opened


@pytest.fixture
def meanwhile(monkeypatch):
    """Makes a change after the rehearsal, and before it is performed."""

    def arrange(change):
        def made(*arguments):
            with ThreadPoolExecutor() as pool:
                pool.submit(change).result()
            return original(*arguments)

        original = rehearsal.Rehearsal
        monkeypatch.setattr(rehearsal, "Rehearsal", made)

    return arrange


def facts(gateway):
    return {
        (p.handle, v.values[0]["en"]): (v.price.amount, v.stock)
        for p in gateway.products()
        for v in p.variants
    }


def test_a_sale_during_the_import_stays(gateway, load_sheet, meanwhile):
    meanwhile(partial(edit, gateway, 0, stock=4))
    assert "starts again" not in load_sheet(SHEET)
    assert facts(gateway) == {
        ("shirt", "Red"): (Decimal(21), 4),
        ("shirt", "Blue"): (Decimal(25), 7),
        ("cap", "Green"): (Decimal(9), None),
    }
    changes = gateway.run(gateway.catalog.log.after(None)).changes
    assert [change.seq for change in changes] == list(range(1, len(changes) + 1))
    assert [list(c.facts) for c in changes if c.action == "updated"] == [["stock"], ["price"]]


def test_a_product_made_during_the_import_keeps_its_own_ids(gateway, load_sheet, meanwhile):
    meanwhile(lambda: gateway.save(shirt(handle="other")))
    assert "starts again" not in load_sheet(SHEET)
    ids = [record.id for p in gateway.products() for record in (p, *p.variants)]
    assert len(ids) == len(set(ids)) == 8


@pytest.mark.parametrize("change", ["takes the handle", "deletes the product"])
def test_what_cannot_be_merged_starts_the_import_again(gateway, load_sheet, meanwhile, change):
    if change == "takes the handle":
        meanwhile(lambda: gateway.save(shirt(handle="cap")))
    else:
        meanwhile(lambda: gateway.request("tiendanube", "DELETE", "/products/1"))
    output = load_sheet(SHEET)
    assert (output.count("starts again"), output.count("Imported")) == (1, 1)
    assert sorted(p.handle for p in gateway.products()) == ["cap", "shirt"]
    assert facts(gateway)["cap", "Green"] == (Decimal(9), None)


def test_a_refused_row_or_a_dry_run_writes_nothing(gateway, load_sheet):
    before = json.loads(gateway.backup())["products"]
    assert "21.00" in load_sheet(SHEET, "--dry-run")
    assert "row 4" in load_sheet(f"{SHEET}hat,,Colour,Grey,\n", expect=1)
    assert json.loads(gateway.backup())["products"] == before


def test_a_backup_is_restored_as_it_was(gateway, load_sheet):
    backup = gateway.backup()
    gateway.reset()
    load_sheet(backup)
    assert gateway.backup() == backup
