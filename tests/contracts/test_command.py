"""variant-gateway contract"""

import pytest

from dialects.kit.registry import dialect_named
from gateway.contracts.cases import cases_of
from gateway.contracts.patterns import Bindings
from gateway.contracts.routes import evidence_by_route
from gateway.laws.harness import KEY
from tests.support import DIALECTS, base_url, client


@pytest.fixture
def server(servers):
    return servers["docs"]


@pytest.mark.slow
@pytest.mark.parametrize("name", DIALECTS)
def test_it_passes_and_leaves_the_shop_as_it_was(cli, server, name):
    before = client(server, "tiendanube").get("/products").json()
    result = cli("contract", name, "--url", base_url(server, name), "--key", KEY)
    assert "FAIL" not in result.stdout
    assert client(server, "tiendanube").get("/products").json() == before


@pytest.mark.parametrize(("name", "mount"), [("spiffy", "pretix"), ("webround", "tiendanube")])
def test_it_fails_against_the_wrong_mount_and_still_cleans_up(cli, server, name, mount):
    before = client(server, "tiendanube").get("/products").json()
    result = cli("contract", name, "--url", base_url(server, mount), "--key", KEY, expect=1)
    assert "FAIL" in result.stdout
    assert client(server, "tiendanube").get("/products").json() == before


def test_drift_is_shown_as_a_diff(cli, servers):
    url = base_url(servers["live"], "tiendanube")
    shown = cli("contract", "tiendanube", "--url", url, "--key", KEY, expect=1).stdout
    assert '-  "width": null' in shown
    assert '+  "width": "0.00"' in shown


@pytest.mark.parametrize("name", DIALECTS)
def test_every_route_has_a_case(name):
    dialect = dialect_named(name)
    evidence = evidence_by_route(dialect, cases_of(dialect))
    assert [route for route, kinds in evidence.items() if not kinds] == []


@pytest.mark.parametrize(
    ("pattern", "actual"),
    [
        ({"a": 1}, {"a": 1, "b": 2}),
        ({"a": 1}, {"a": True}),
        ({"a": "1"}, {"a": 1}),
        ({"a": None}, {}),
        ([1], [1, 2]),
        (["$id", "$id"], [1, 2]),
        (["<time>"], ["soon"]),
    ],
)
def test_a_pattern_is_exact(pattern, actual):
    assert Bindings().difference(pattern, actual, partial=False)
