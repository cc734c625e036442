"""pull and push against a second gateway that behaves like the live platforms."""

import os
import pty
import subprocess
import sys
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from core.model import Price
from gateway.laws.harness import KEY
from gateway.laws.strategies import VARIANT_FACTS, products
from tests.support import DIALECTS, base_url, client, product, shirt, variant
from variant_gateway.process import GatewayProcess
from variant_gateway.sandbox import Sandbox

MOUNT = (
    '[[mount]]\nprefix = "/{0}"\ndialect = "{0}"\nrate_limit = {{requests = 10, seconds = 0.1}}\n'
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    (folder / "gateway.toml").write_text("".join(map(MOUNT.format, DIALECTS)))
    started = GatewayProcess(folder, ["--key", KEY, "--follow", "live", "--sandbox"])
    yield started
    started.stop()


@pytest.fixture
def shop(server):
    sandbox = Sandbox(server.url, KEY)
    sandbox.reset()
    return sandbox


@pytest.fixture
def run(cli, gateway, server, shop):
    def command(verb, name, *more, **expected):
        remote = ("--from" if verb == "pull" else "--to", name, "--url", base_url(server, name))
        here = ("--database", gateway.state.config.database)
        return cli(verb, *remote, "--key", KEY, *here, *more, **expected).output

    return command


def writes(shop):
    return [entry for entry in shop.journal() if entry["method"] != "GET" and entry["status"] < 400]


def listed(server):
    return client(server, "tiendanube").get("/products?per_page=200").json()


def offers(server):
    shown = [v for each in listed(server) for v in each["variants"]]
    return sorted((v["promotional_price"] or v["price"]) for v in shown)


@pytest.mark.parametrize("name", DIALECTS)
def test_push_plans_then_creates_then_sends_only_what_differs(run, gateway, shop, server, name):
    saved = gateway.save(shirt())
    gateway.save(product(variant(price="8.00", stock=1), name="Mug"))
    assert "2 to create" in run("push", name)
    assert writes(shop) == []

    run("push", name, "--apply")
    assert offers(server) == ["19.00", "25.00", "8.00"]
    assert "0 to create, 0 to update, 2 unchanged" in run("push", name, "--apply")
    creates = {"pretix": 5, "woocommerce": 3}.get(name, 2)
    assert len(writes(shop)) == creates

    saved = gateway.products()[0]
    cheaper = replace(saved.variants[1], prices=(Price("BRL", Decimal(22)),))
    gateway.save(saved.with_variants([cheaper]))
    run("push", name, "--apply")
    [*_, update] = done = writes(shop)
    assert (len(done), "Blue" in update["body"]) == (creates + 1, False)

    saved = gateway.products()[0]
    renamed = replace(saved.variants[0], values=({"en": "Crimson"},), sku="CRIMSON")
    changed = saved.with_variants([renamed, variant("Green", price="30.00")])
    gateway.save(replace(changed.without_variant(cheaper.id), name={"en": "Blouse"}))
    run("push", name, "--apply")
    assert offers(server) == ["19.00", "22.00", "30.00", "8.00"]
    assert listed(server)[0]["name"] == {"en": "Blouse"}
    assert "2 unchanged" in run("push", name)


@pytest.mark.parametrize("name", DIALECTS)
@pytest.mark.slow
def test_pull_follows_the_pages_and_a_second_updates_in_place(run, gateway, shop, server, name):
    mugs = [{"name": f"Mug {n}", "variants": [{"price": f"{n + 5}.50"}]} for n in range(205)]
    shop.load(mugs, "tiendanube")
    shop.fail(name, 429, retry_after=0.01)
    shop.fail(name, 503)
    assert "205 created" in run("pull", name)

    first = listed(server)[0]
    path = f"/products/{first['id']}"
    client(server, "tiendanube").put(path, json={"name": "Cup"})
    client(server, "tiendanube").put(
        f"{path}/variants/{first['variants'][0]['id']}", json={"price": 7}
    )
    assert "0 created, 1 updated, 204 unchanged" in run("pull", name)
    cup = gateway.products()[0]
    assert (cup.name, [v.price.amount for v in cup.variants]) == ({"en": "Cup"}, [7])
    assert "0 to create, 0 to update, 205 unchanged" in run("push", name)


@pytest.mark.parametrize("name", DIALECTS)
@pytest.mark.parametrize("after", [False, True], ids=["lost request", "lost reply"])
def test_faults_make_no_duplicates(run, gateway, shop, server, name, after):
    def push_into_a_fault():
        shop.fail(name, 500, on="writes", after=after)
        output = run("push", name, "--apply", expect=0 if after else None)
        if "was not sent again" in output:
            run("push", name, "--apply")

    gateway.save(shirt())
    push_into_a_fault()

    saved = gateway.products()[0]
    gateway.save(saved.with_variants([replace(saved.variants[0], stock=1)]))
    push_into_a_fault()

    gateway.save(gateway.products()[0].with_variants([variant("Green", price="30.00")]))
    push_into_a_fault()
    assert offers(server) == ["19.00", "25.00", "30.00"]


@pytest.mark.parametrize("name", DIALECTS)
def test_a_push_cut_off_before_it_could_remember_makes_no_duplicates(
    run, gateway, server, name, monkeypatch
):
    for price in ("6.00", "7.00", "8.00"):
        gateway.save(product(variant("Red", price=price), name="Twin"))

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("gateway.shops.receipts.Receipt.close", interrupt)
        run("push", name, "--apply", expect=1)
    assert "2 created" in run("push", name, "--apply")
    assert offers(server) == ["6.00", "7.00", "8.00"]


@pytest.mark.slow
@pytest.mark.parametrize("name", DIALECTS)
@settings(max_examples=8)
@given(record=products(most_options=3), facts=st.fixed_dictionaries(VARIANT_FACTS))
def test_after_a_push_nothing_is_left_to_send(cli, gateway, shop, server, name, record, facts):
    def push(*more):
        remote = ["--to", name, "--url", base_url(server, name), "--key", KEY]
        here = ["--database", gateway.state.config.database, "--currency", "BRL"]
        return cli("push", *remote, *here, *more, expect=None)

    gateway.reset()
    shop.reset()
    gateway.save(record)
    for _ in range(2):
        if push("--apply").exit_code == 0:
            assert "0 to create, 0 to update" in (plan := push().stdout), plan
        [saved] = gateway.products()
        gateway.save(saved.with_variants([replace(saved.variants[0], **facts)]))


def test_a_refused_product_is_named_and_does_not_stop_the_rest(run, gateway, server):
    gateway.save(shirt(name="A name that is longer than forty characters"))
    gateway.save(shirt())
    output = run("push", "selectwin", "--apply", expect=1)
    assert "forty characters (product 1): name must have at most 40 characters" in output
    assert "1 created, 0 updated, 0 unchanged, 1 refused" in output


def test_variants_beyond_what_one_request_takes_are_added_afterwards(run, gateway, server):
    gateway.save(product(*(variant(str(size)) for size in range(103))))
    run("push", "selectwin", "--apply")
    assert len(offers(server)) == 103


def test_what_only_the_shop_knows_is_left_alone(run, gateway, shop, server):
    red = {"values": [{"en": "Red", "es": "Rojo"}], "price": "1", "gender": "unisex", "sku": "RED"}
    theirs = {"name": {"en": "Shirt", "es": "Camisa"}, "brand": "Theirs", "variants": [red]}
    shop.load(theirs | {"handle": "shirt", "attributes": ["Colour"]}, "tiendanube")
    gateway.save(shirt())
    run("push", "tiendanube", "--apply")
    [after] = listed(server)
    assert (after["name"], after["brand"]) == (theirs["name"], "Theirs")
    assert [after["variants"][0][key] for key in ("values", "gender", "stock")] == [
        red["values"],
        "unisex",
        5,
    ]


def test_prices_in_another_currency_than_the_shops_are_refused(run, gateway, shop):
    gateway.save(product(variant(prices=(Price("JPY", Decimal(900)),))))
    assert "its prices are in JPY, and the shop's in BRL" in run(
        "push", "tiendanube", "--apply", expect=1
    )
    assert writes(shop) == []


def test_pushed_as_one_platform_and_pulled_as_another(run, gateway):
    saved = gateway.save(
        product(variant("Red", stock=-2), variant("Blue", was="12.00", stock=None))
    )
    run("push", "spiffy", "--apply")
    assert "0 created" in run("pull", "tiendanube")
    assert [(v.prices, v.stock) for v in gateway.variants()] == [
        (v.prices, v.stock) for v in saved.variants
    ]


def test_a_terminal_gets_a_progress_bar(gateway, shop, server):
    gateway.save(shirt())
    screen, terminal = pty.openpty()
    remote = ["--to", "spiffy", "--url", base_url(server, "spiffy"), "--key", KEY, "--apply"]
    command = [
        "-m",
        "variant_gateway",
        "push",
        *remote,
        "--database",
        gateway.state.config.database,
    ]
    subprocess.run([sys.executable, *command], stderr=terminal, check=True)
    assert b"Pushing  [####" in os.read(screen, 2**16)
