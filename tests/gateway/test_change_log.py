"""Every path logs its changes, in their own transaction."""

import asyncio
from datetime import timedelta

import pytest

from core.model import now
from tests.support import ADMIN, shirt

CHANGES = "/_gateway/catalogs/default/changes"
SALE = {"variation": {"id": 2, "inventory_quantity_adjustment": -1}}


@pytest.fixture
def gateway(open_gateway, database):
    gateway = open_gateway(database=database)
    gateway.save(shirt())
    return gateway


def read(gateway, **query):
    return gateway.run(gateway.http.get(CHANGES, params=query, headers=ADMIN))


def test_who_changed_which_stock(gateway, load_sheet, cli):
    gateway.record("spiffy", "PUT", "/products/1/variations/2.json", SALE)
    load_sheet("SKU,Stock\nRED,9\n")
    gateway.request("pretix", "DELETE", "/items/1/variations/2/")
    changes = read(gateway, variant=2).json()["changes"]
    assert [(each["source"], each["action"], each["facts"]["stock"]) for each in changes] == [
        ("library", "created", [None, 5]),
        ("/spiffy", "updated", [5, 4]),
        ("import", "updated", [4, 9]),
        ("/pretix", "deleted", [9, None]),
    ]
    lines = cli("history", "--sku", "RED", "--database", gateway.state.config.database).stdout
    assert lines.splitlines()[1].endswith("  /spiffy      Shirt / Red (RED): stock 5 -> 4")


def test_what_changes_nothing_or_is_undone_leaves_no_entry(gateway, load_sheet):
    last = read(gateway).json()["last"]
    gateway.record("tiendanube", "PUT", "/products/1/variants/2", {"stock": 5})
    both = [{"id": 1, "variants": [{"id": 2, "stock": 1}, {"id": 99, "stock": 1}]}]
    assert gateway.request("tiendanube", "PATCH", "/products/stock-price", both).status_code == 404
    load_sheet("SKU,Stock\nRED,9\n", "--dry-run")
    assert read(gateway, after=last).json() == {"changes": [], "last": last}


def test_a_long_poll_ends_with_the_change(gateway):
    async def both():
        poll = asyncio.create_task(gateway.http.get(f"{CHANGES}?after=3&wait=30", headers=ADMIN))
        done, _ = await asyncio.wait([poll], timeout=0.05)
        assert not done
        await gateway.http.send(
            gateway.prepared("spiffy", "PUT", "/products/1/variations/2.json", SALE)
        )
        return (await asyncio.wait_for(poll, 10)).json()

    assert [each["seq"] for each in gateway.run(both())["changes"]] == [4]


def test_a_reader_whose_place_was_pruned_is_told(gateway):
    gateway.write(lambda transaction: transaction.prune_log(now() - timedelta(1)))
    assert len(read(gateway, after=0).json()["changes"]) == 3
    gateway.write(lambda transaction: transaction.prune_log(now() + timedelta(1)))
    assert (read(gateway, after=2).status_code, read(gateway, after=3).status_code) == (410, 200)
    assert "go on after 3" in read(gateway, after=2).json()["detail"]
    assert gateway.run(gateway.http.get(CHANGES)).status_code == 401


def test_the_log_is_pruned_after_history_days(gateway, open_gateway):
    open_gateway(database=gateway.state.config.database, history_days=0)
    assert read(gateway).json() == {"changes": [], "last": 3}
