"""Bad input gets a 4xx in the dialect's envelope, and changes nothing."""

import json

import pytest

from dialects.kit.payloads import jsontext
from dialects.kit.payloads.decoding import RequestDecoder
from dialects.kit.payloads.fields import fields_of
from dialects.kit.registry import dialect_named
from gateway.laws.harness import Harness
from gateway.serving.asgi import MAX_BODY
from tests.support import DIALECTS, paths, shirt

BROKEN_BODIES = [
    b"{",
    b'{"sku": "\xff"}',
    '{"sku": "a"}'.encode("utf-16"),
    b'{"price": NaN}',
    b"[" * 100 + b"]" * 100,
    b"[" * 100_000,
    b'"text"',
    b"7",
]
ODD_VALUES = [
    *("1e999999", "-1e999999", "1e-999999", "9" * 5000, str(2**63), "-1", "0.000000000001"),
    *('"1e999999"', '"NaN"', '"Infinity"', '""', '" "', f'"{"x" * 5000}"', '"0001-01-01T00:00+14"'),
    *("null", "true", "[]", "{}", "[null]", "[[]]", "[{}]", '{"en": null}', '{"en": {}}', '[""]'),
]
UNSTORABLE = ['"a\\u0000b"', '"\\ud800"']
ODD_IDS = ["0", "-1", "9" * 40, "1.5", "%00", "%ed%a0%80", "%ff", "%D9%A1", "var_" + "9" * 30]


@pytest.fixture(scope="module", params=DIALECTS)
def name(request):
    return request.param


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    harness = Harness(tmp_path_factory.mktemp("bad-input"))
    yield harness
    harness.close()


@pytest.fixture
def saved(running):
    running.reset()
    return running.save(shirt())


def assert_refused(name, response):
    assert 400 <= response.status_code < 500, response.text
    errors = dialect_named(name).errors
    assert errors.parse(jsontext.parse(response.content), response.status_code), response.text


def with_raw(record, path, raw, wrap):
    """The record as JSON, with text that no encoder would write at one place."""
    copy = node = json.loads(jsontext.encode_numbers(record))
    for step in path[:-1]:
        node = node[step]
    node[path[-1]] = "@@"
    return json.dumps(wrap(copy)).replace('"@@"', raw).encode()


def places(node, path=()):
    items = node.items() if isinstance(node, dict) else enumerate(node[:1])
    for key, held in items:
        yield (*path, key)
        if isinstance(held, dict | list):
            yield from places(held, (*path, key))


def test_broken_bodies(running, saved, name):
    api = dialect_named(name).client
    targets = [("POST", api.products_path), *((api.update_method, p) for p in paths(name, saved))]
    for method, path in targets:
        for body in BROKEN_BODIES:
            assert_refused(name, running.request(name, method, path, body))
    assert running.products() == [saved]


def test_a_body_past_the_limit(running, saved, name):
    path = dialect_named(name).client.products_path
    response = running.request(name, "POST", path, b" " * (MAX_BODY + 1))
    assert response.status_code == 413
    assert_refused(name, response)


def test_text_that_cannot_be_stored_is_refused_by_name(running, saved, name):
    dialect, (path, _) = dialect_named(name), paths(name, saved)
    field = dialect.names.all_for("product", "name")[0]
    for raw in UNSTORABLE:
        body = with_raw({field: ""}, [field], raw, lambda record: dialect.request(record, True))
        response = running.request(name, dialect.client.update_method, path, body)
        assert_refused(name, response)
        assert field in response.text
    assert running.products() == [saved]


@pytest.mark.slow
def test_an_odd_value_in_any_field_is_refused_or_stays_readable_everywhere(running, saved, name):
    dialect, (_, path) = dialect_named(name), paths(name, saved)
    record = running.record(name, "GET", path)
    for place in places(record):
        for raw in ODD_VALUES:
            body = with_raw(record, place, raw, lambda each: dialect.request(each, False))
            response = running.request(name, dialect.client.update_method, path, body)
            [now] = running.products()
            if not response.is_success:
                assert_refused(name, response)
                assert now == saved, (place, raw)
            elif now != saved:
                for other in DIALECTS:
                    running.record(other, "GET", paths(other, saved)[0])
                running.write(lambda transaction: transaction.restore(saved))


def test_odd_ids_and_unknown_routes(running, saved, name):
    api = dialect_named(name).client
    for odd in ODD_IDS:
        for method in ("GET", "DELETE"):
            path = api.variant_path.format(product=odd, variant=odd)
            assert_refused(name, running.request(name, method, path))
    assert_refused(name, running.request(name, "GET", "/no/such/route"))
    not_allowed = running.request(name, "DELETE", api.products_path)
    assert not_allowed.status_code == (404 if name == "woocommerce" else 405)
    assert_refused(name, not_allowed)
    assert running.products() == [saved]


def test_odd_query_parameters(running, saved, name):
    dialect = dialect_named(name)
    path = dialect.client.products_path
    [route] = [r for r in dialect.api.routes if (r.method, r.path) == ("GET", path)]
    for parameter in fields_of(route.query):
        for odd in (*ODD_IDS, "9999-12-31T23:59:59-23:00", "9999-12-31T23:59:59", "%25_"):
            response = running.request(name, "GET", f"{path}?{parameter}={odd}")
            if not response.is_success:
                assert_refused(name, response)


def test_a_bug_is_a_500_in_the_envelope_that_tells_nothing(running, saved, name, monkeypatch):
    def broken(*_):
        raise RuntimeError("a secret")

    dialect = dialect_named(name)
    monkeypatch.setattr("core.storage.freshness.Tracked.product", broken)
    response = running.request(name, "GET", paths(name, saved)[0])
    assert response.status_code == 500
    assert dialect.errors.parse(response.json(), 500)
    assert "secret" not in response.text


def test_too_many_variants_are_refused_before_any_is_decoded(running, saved, name, monkeypatch):
    def too_many(payload):
        if isinstance(payload, dict):
            lists = {"variants", "variations"} & payload.keys()
            payload = {key: too_many(value) for key, value in payload.items()}
            return payload | {key: [{}] * 200_000 for key in lists}
        return payload

    def counted(decoder, wire, *rest, **more):
        decoded.append(wire)
        return decode(decoder, wire, *rest, **more)

    body = too_many(running.request(name, "GET", paths(name, saved)[0]).json())
    decoded, decode = [], RequestDecoder.record
    monkeypatch.setattr(RequestDecoder, "record", counted)
    reply = running.request(name, "POST", dialect_named(name).client.products_path, body)
    assert len(decoded) < 20
    if name == "woocommerce":  # A product's variations can only be read there.
        assert reply.json()["variations"] == []
        return
    assert_refused(name, reply)
    assert running.products() == [saved]
