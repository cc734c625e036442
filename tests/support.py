"""Data and helpers that many test modules use."""

import json
import socket
import time
from decimal import Decimal

import httpx
from msgspec.structs import replace

from core.model import Option, Price, Product, Variant
from dialects.kit.registry import dialect_named
from gateway.laws.harness import KEY

DIALECTS = ("tiendanube", "spiffy", "pretix", "webround", "selectwin", "woocommerce")
RELEASED_DIALECTS = DIALECTS[:5]
ADMIN = {"Authorization": f"Bearer {KEY}"}


def variant(*values, price="10.00", was=None, **facts):
    prices = (Price("BRL", Decimal(price), was and Decimal(was)),) if price else ()
    return Variant(**{"values": tuple({"en": each} for each in values), "prices": prices} | facts)


def product(*variants, name="Shirt", **facts):
    options = ("Colour", "Size", "Cloth", "Fit")[: len(variants[0].values)]
    return Product(
        name={"en": name},
        options=tuple(Option({"en": option}) for option in options),
        variants=variants,
        **facts,
    )


def shirt(**facts):
    return product(
        variant("Red", price="19.00", was="25.00", stock=5, sku="RED"),
        variant("Blue", price="25.00", stock=7, sku="BLUE"),
        **facts,
    )


def edit(gateway, place, **facts):
    """Changes one variant of the catalog's first product."""
    first = gateway.products()[0]
    return gateway.save(first.with_variants([replace(first.variants[place], **facts)]))


def base_url(server, name):
    dialect = dialect_named(name)
    return f"{server.url}/{name}{dialect.base_path(dialect.options())}"


def client(server, name, kind=httpx.Client, **more):
    """For a gateway in a process of its own."""
    headers = dialect_named(name).key_headers[0].spell(KEY)
    return kind(base_url=base_url(server, name), headers=headers, timeout=60, verify=False, **more)


def paths(name, saved):
    """Of a saved product, and of its first variant."""
    dialect = dialect_named(name)
    api = dialect.client
    return (
        api.path(api.product_path, dialect, saved),
        api.path(api.variant_path, dialect, saved, saved.variants[0]),
    )


def create(gateway, name, body):
    """Sends what `--as create` gave. WooCommerce takes variations in a request of their own."""
    made = gateway.record(name, "POST", dialect_named(name).client.products_path, body)
    if name == "woocommerce":
        batch = {"create": json.loads(body)["variations"]}
        gateway.request(name, "POST", f"/products/{made['id']}/variations/batch", batch)


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def serve_in_public(serve, *more):
    """`serve --sync` at an address that shops can deliver their webhooks to."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    return serve("--sync", "--port", port, "--public-url", f"http://127.0.0.1:{port}", *more)
