"""Two shops that hold the same products, in two languages and at their own prices."""

import json

import pytest
from msgspec.structs import replace

from core.model import Option
from gateway.laws.harness import KEY
from tests.gateway.sync.edits import cap, sell


@pytest.fixture
def shops(seller, monkeypatch):
    monkeypatch.setenv("SHOP_KEY", KEY)
    database = seller.home.state.config.database
    (seller.folder / "gateway.toml").write_text(f'# Mine\r\ndatabase = "{database}"')
    spanish, english = seller.shop(is_listed=False), seller.shop("spiffy", is_listed=False)
    for number in range(50):
        own = cap("S", "M", name=f"Cap {number}", stock=10 - number % 2)
        english.save(own)
        theirs = cap("S", "M", name=f"Cap {number}", price=11, stock=10 - 2 * (number % 5 == 0))
        sized = [
            replace(v, values=({"en": n},)) for v, n in zip(theirs.variants, "CG", strict=True)
        ]
        words = {"name": {"en": f"Gorra {number}"}, "options": (Option({"en": "Talle"}),)}
        spanish.save(replace(theirs, variants=tuple(sized), **words))
    return spanish, english


def connect(seller, name, shop, *more, **expected):
    access = ("--dialect", shop.dialect, "--url", shop.url, "--key-env", "SHOP_KEY")
    return seller.cli("connect", name, *access, *more, **expected).output


def but_for_counts(side):
    def bare(variant):
        return replace(variant, stock=0, levels=(), updated_at=None)

    return [
        replace(each, updated_at=None, variants=tuple(map(bare, each.variants)))
        for each in side.products()
    ]


@pytest.mark.parametrize("looks_first", [[], ["sync"], ["sync", "--apply"]])
def test_it_takes_four_commands_and_changes_only_counts(seller, shops, looks_first):
    before = [*map(but_for_counts, shops)]
    lower = [min(a.stock, b.stock) for a, b in zip(*(s.variants() for s in shops), strict=True)]
    assert "0 match, 100 are only there" in connect(seller, "Ñandú", shops[0])
    assert "100 match, 0 are only there, and 0 only here" in connect(seller, "web", shops[1])
    assert seller.home.products() == []
    if looks_first:
        plan = seller.cli(*looks_first, expect=1).output
        assert len(plan.splitlines()) < 30
        assert "resolve conflicts catalog|shop|lower --field stock --shop web" in plan
    assert "Settled 60" in seller.cli("resolve", "conflicts", "lower", "--field", "stock").output
    assert [shop.writes for shop in shops] == [0, 0]
    seller.sync()
    assert [[v.stock for v in side.variants()] for side in (seller.home, *shops)] == [lower] * 3
    assert [*map(but_for_counts, shops)] == before
    sell(shops[1])
    seller.sync()
    assert seller.stocks() == [lower[0] - 1] * 3
    written = (seller.folder / "gateway.toml").read_bytes().decode()
    assert written.startswith("# Mine")
    assert KEY not in written


def test_the_plan_can_be_had_whole_and_as_json(seller, shops):
    connect(seller, "one", shops[0]), connect(seller, "web", shops[1], "--preset", "mirror")
    assert seller.cli("sync", "--verbose", expect=1).output.count("  conflict  ") > 300
    one, web = json.loads(seller.cli("sync", "--json", expect=1).stdout)["shops"]
    assert (one["summary"]["taken"], len(one["taken"])) == ({"new": 100}, 50)
    assert {item["group"] for item in web["waiting"]} == {"stock", "price", "content"}


@pytest.mark.parametrize(
    ("name", "key", "told"),
    [
        ("web", "wrong", "cannot read"),
        ("web", "", "put it in the variable SHOP_KEY"),
        ("my shop", KEY, "at most 40 letters, digits"),
    ],
)
def test_a_shop_that_cannot_be_connected_leaves_the_file_alone(
    seller, shops, monkeypatch, name, key, told
):
    before = (file := seller.folder / "gateway.toml").read_bytes()
    monkeypatch.setenv("SHOP_KEY", key)
    assert told in connect(seller, name, shops[1], expect=1)
    assert file.read_bytes() == before
