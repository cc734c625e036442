"""Each mount's OpenAPI document, and fuzzing from it."""

import os

import httpx
import pytest
import schemathesis
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from dialects.kit.registry import dialect_named
from gateway.laws.harness import KEY
from tests.support import DIALECTS, client
from variant_gateway.sandbox import Sandbox

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 12))

pytestmark = pytest.mark.parametrize("name", DIALECTS)


def test_the_document_is_valid_and_has_every_route(gateway, name):
    document = gateway.run(gateway.http.get(f"/{name}/openapi.json")).json()
    schemathesis.openapi.from_dict(document).validate()
    assert document["servers"] == [{"url": f"http://gateway.test/{name}"}]
    assert sum(map(len, document["paths"].values())) == len(dialect_named(name).api.routes)


@pytest.mark.slow
def test_no_5xx_and_no_reply_outside_its_schema(serve, name):
    server = serve("--sandbox")
    sandbox = Sandbox(server.url, KEY)
    example = httpx.get(
        f"{server.url}/_gateway/example", headers={"Authorization": f"Bearer {KEY}"}
    ).text
    schemas = {n: schemathesis.openapi.from_url(f"{server.url}/{n}/openapi.json") for n in DIALECTS}
    statuses = []

    def check(dialect, case):
        response = case.call(headers=sandbox[dialect].headers)
        case.validate_response(response, checks=CHECKS)
        return response.status_code

    def check_what_the_others_show():
        for other in map(dialect_named, DIALECTS):
            path = other.base_path(other.options()) + other.client.products_path
            assert check(other.name, schemas[other.name][path]["GET"].Case()) == 200

    def fuzz(operation, mode):
        sandbox.reset()
        sandbox.load(example)
        real = real_ids(server, name)

        @settings(max_examples=EXAMPLES)
        @given(operation.as_strategy(generation_mode=mode), st.integers(0, 4))
        def each(case, turn):
            if turn < 4:
                case.path_parameters = {
                    k: real.get(k, v) for k, v in (case.path_parameters or {}).items()
                }
            statuses.append(check(name, case))

        each()
        check_what_the_others_show()

    for result in schemas[name].get_all_operations():
        operation = result.ok()
        fuzz(operation, GenerationMode.POSITIVE)
        if operation.body or operation.query:
            fuzz(operation, GenerationMode.NEGATIVE)
    assert sum(status < 300 for status in statuses) > len(statuses) / 10


def real_ids(server, name):
    dialect = dialect_named(name)
    [product] = client(server, "tiendanube").get("/products").json()
    [tree] = client(server, "webround").get("/products").json()["data"]
    return {
        "product": dialect.ids.spell("product", product["id"]),
        "variant": dialect.ids.spell("variant", product["variants"][0]["id"]),
        "sku": product["variants"][0]["sku"],
        "group": tree["variants"][0]["id"],
    }
