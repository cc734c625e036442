"""contract, pull and push against a real pretix. `make test-pretix` runs these."""

from decimal import Decimal

import pytest

from core.model import Price
from tests.support import edit

pytestmark = pytest.mark.pretix

PRICES = "Handle,Title,Option1 Name,Option1 Value,Variant Price\n"


def ticket(event, **settings):
    student = {"value": {"en": "Student"}, "default_price": "50.00", "description": {"en": "Card"}}
    variations = [{"value": {"en": "Regular"}}, student | {"position": 1}]
    item = {"name": {"en": "Ticket"}, "default_price": "100.00", "variations": variations}
    return event.post("/items/", item | settings)


def add_on_for(event, item):
    extras = event.post("/categories/", {"name": {"en": "Extras"}, "is_addon": True})
    event.post(
        f"/items/{item['id']}/addons/",
        {"addon_category": extras["id"], "min_count": 0, "max_count": 1},
    )


def euros(amount):
    return (Price("EUR", Decimal(amount)),)


def test_the_contract_holds(cli, event):
    access = ("--url", event.url, "--key", event.key)
    output = cli("contract", "pretix", *access, "--follow", "live", "--skip-choices").output
    assert "FAIL" not in output
    assert event.items() == []


def test_a_sheet_with_one_variation_changes_one_price(event, load_sheet):
    add_on_for(event, ticket(event, tax_rule=event.vat))
    [item] = event.items()
    load_sheet(PRICES + "ticket,Ticket,Kind,Student,55.00\n", "--currency", "EUR")
    event.push("--apply")
    item["variations"][1] |= {"default_price": "55.00", "price": "55.00"}
    assert event.items() == [item]


def test_what_the_organizer_sets_after_a_pull_stays(event, gateway):
    item = ticket(event)
    event.pull()
    add_on_for(event, item)
    upload = event.http.post(
        f"{event.organizer.partition('/organizers')[0]}/upload",
        content=_PICTURE,
        headers={
            "Content-Type": "image/gif",
            "Content-Disposition": 'attachment; filename="a.gif"',
        },
    )
    settings = {"tax_rule": event.vat, "require_voucher": True, "picture": upload.json()["id"]}
    event.call("PATCH", f"/items/{item['id']}/", settings)
    [item] = event.items()
    for amount in ("60.00", "65.00"):
        edit(gateway, 1, prices=euros(amount))
        event.push("--apply")
        item["variations"][1] |= {"default_price": amount, "price": amount}
        assert event.items() == [item]
        event.pull()


def test_the_items_price_moves_the_variations_that_inherit_it(event, gateway):
    item = ticket(event)
    event.pull()
    gateway.record("pretix", "PATCH", f"/items/{item['id']}/", {"default_price": "110.00"})
    event.push("--apply")
    shown = [(each["default_price"], each["price"]) for each in event.items()[0]["variations"]]
    assert shown == [(None, "110.00"), ("50.00", "50.00")]


def test_another_event_gets_no_ids_and_a_warning(event, new_event):
    add_on_for(event, ticket(event, tax_rule=event.vat, require_voucher=True))
    event.pull()
    other = new_event()
    output = other.push("--apply")
    assert "warning: it has no tax rule" in output
    assert "tax_rule: dropped" in output
    [item] = other.items()
    assert (item["tax_rule"], item["addons"], item["require_voucher"]) == (None, [], True)
    assert [each["price"] for each in item["variations"]] == ["100.00", "50.00"]
    assert "1 unchanged" in other.push()


def test_a_deleted_variation_is_not_put_back(event):
    item = ticket(event)
    event.pull()
    event.call("DELETE", f"/items/{item['id']}/variations/{item['variations'][1]['id']}/")
    assert "Student: deleted in the shop" in event.push("--apply")
    assert len(event.items()[0]["variations"]) == 1


def test_a_plain_item_is_left_alone_by_a_sheet_with_variants(event, load_sheet):
    event.post("/items/", {"name": {"en": "Ticket"}, "default_price": "100.00"})
    before = event.items()
    load_sheet(PRICES + "ticket,Ticket,Kind,Regular,90\nticket,,,Student,55\n")
    assert "0 updated, 0 unchanged, 1 refused" in event.push("--apply", expect=1)
    assert event.items() == before


def test_reais_are_not_sold_as_euros(event, load_sheet):
    load_sheet(PRICES + "ticket,Ticket,Kind,Regular,90\n", "--currency", "BRL")
    assert "prices are in BRL, and the shop's in EUR" in event.push("--apply", expect=1)
    assert event.items() == []


STOCK = PRICES.replace("\n", ",Inventory quantity,Type\n") + "mug,Mug,Kind,Tall,9,5,Home > Cups\n"


def test_a_pushed_item_can_be_bought_and_a_pull_shows_one_fewer(event, gateway, load_sheet):
    load_sheet(STOCK, "--currency", "EUR")
    event.push("--apply")
    [item], [category] = event.items(), event.call("GET", "/categories/")["results"]
    assert (item["category"], category["name"]) == (category["id"], {"en": "Home > Cups"})
    event.order(item["id"], item["variations"][0]["id"])
    event.pull()
    assert (gateway.variants()[0].stock, gateway.products()[0].category) == (4, "Home > Cups")
    event.order(item["id"], item["variations"][0]["id"], 4)
    for stock in (3, 10, 0):
        edit(gateway, 0, stock=stock)
        event.push("--apply")
        assert event.available() == [stock]


def test_a_new_quota_allows_for_what_was_sold_from_a_shared_one(event, gateway):
    item = ticket(event)
    both = [each["id"] for each in item["variations"]]
    event.post("/quotas/", {"name": "Hall", "size": 10, "items": [item["id"]], "variations": both})
    event.order(item["id"], both[0], 3)
    event.pull()
    edit(gateway, 0, stock=9)
    assert "'Hall' caps it at 7" in event.push("--apply")
    assert event.available() == [7, 9]


def test_a_series_is_refused_for_stock_by_name(new_event, load_sheet):
    series = new_event(has_subevents=True)
    load_sheet(STOCK, "--currency", "EUR")
    assert f"'{series.slug}' is an event series" in series.push("--apply")
    assert series.available() == []


_PICTURE = bytes.fromhex("47494638396101000100800000000000ffffff2c00000000010001000002024401003b")
