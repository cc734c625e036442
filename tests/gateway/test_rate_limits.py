import json

import pytest

from dialects.kit.http.access import Allowance
from dialects.kit.registry import dialect_named
from gateway.serving.ratelimit import RateLimiter
from tests.support import DIALECTS


@pytest.fixture
def ask(open_gateway):
    """Requests to a mount that allows each key two a minute."""
    limit = {"requests": 2, "seconds": 60}
    mounts = [
        {"prefix": f"/{name}", "dialect": name, "keys": ["one", "two"], "rate_limit": limit}
        for name in DIALECTS
    ]
    gateway = open_gateway(mount=mounts)

    def request(name, key="one"):
        dialect = dialect_named(name)
        headers = dialect.key_headers[0].spell(key)
        return gateway.request(name, "GET", dialect.client.products_path, headers=headers)

    return request


def test_each_mount_and_key_has_its_own_allowance(ask):
    for name in DIALECTS:
        replies = [ask(name), ask(name), ask(name), ask(name, "two")]
        assert [reply.status_code for reply in replies] == [200, 200, 429, 200]
        assert 25 < dialect_named(name).client.pause(replies[2]) <= 60


def test_tiendanube_counts_in_milliseconds_and_sends_no_retry_after(ask):
    first, _, refused = (ask("tiendanube").headers for _ in range(3))
    names = ("x-rate-limit-limit", "x-rate-limit-remaining", "x-rate-limit-reset")
    assert [first[name] for name in names] == ["2", "1", "30000"]
    assert "retry-after" not in refused


def test_spiffys_header_holds_json(ask):
    state = json.loads(ask("spiffy").headers["x-ratelimit"])
    assert state | {"until": ""} == {
        "name": "API",
        "period": 60,
        "limit": 2,
        "remaining": 1,
        "until": "",
    }


def test_limits_are_off_by_default(gateway):
    assert {gateway.request("tiendanube", "GET", "/products").status_code for _ in range(50)} == {
        200
    }


@pytest.mark.parametrize(
    ("leaky", "waits"),
    [(True, [None, None, 5, None, 5, None]), (False, [None, None, 10, 5, 5, None])],
)
def test_a_bucket_drains_and_a_window_ends(leaky, waits):
    moments = iter([0, 0, 0, 5, 5, 10])
    limiter = RateLimiter(Allowance(2, 10, leaky), lambda: next(moments))
    assert [limiter.take("key")[1] for _ in waits] == waits
