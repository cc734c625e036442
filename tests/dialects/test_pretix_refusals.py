"""As the real server answers. tests/real_pretix/test_differences.py compares many more."""

import pytest

from tests.support import product, variant

MISSING = 'Invalid pk "99" - object does not exist.'
TOO_FEW = "The maximum number per order can not be lower than the minimum number per order."
HOOK = {"target_url": "https://shop.example/", "limit_events": []}


@pytest.mark.parametrize(
    ("request_line", "body", "reply"),
    [
        (
            "POST /items/",
            {"name": "Pass", "default_price": "1", "min_per_order": 3, "max_per_order": 2},
            {"non_field_errors": [TOO_FEW]},
        ),
        (
            "POST /items/",
            {"name": "Pass", "category": 99},
            {"default_price": ["This field is required."], "category": [MISSING]},
        ),
        (
            "POST /quotas/",
            {"name": "", "items": [99], "variations": ["x"]},
            {
                "name": ["This field may not be blank."],
                "items": [MISSING],
                "variations": ["Incorrect type. Expected pk value, received str."],
            },
        ),
        (
            "POST /../../webhooks/",
            HOOK | {"action_types": ["pretix.event.order.lost"]},
            {"action_types": ['Invalid action type "pretix.event.order.lost".']},
        ),
        ("GET /quotas/?items__in=x", None, {"items__in": ["Enter a number."]}),
    ],
)
def test_a_refusal(open_gateway, request_line, body, reply):
    refused = open_gateway(follow="live").request("pretix", *request_line.split(), body)
    assert (refused.status_code, refused.json()) == (400, reply)


def test_a_repeated_id_is_stored_once_and_a_listing_with_availability_closes(gateway):
    item = gateway.save(product(variant())).id
    body = {"name": "Hall", "size": 0, "items": [item, item], "close_when_sold_out": True}
    assert gateway.record("pretix", "POST", "/quotas/", body)["items"] == [item]
    queries = ("", "?with_availability=true", "")
    closed = [gateway.record("pretix", "GET", f"/quotas/{each}")["closed"] for each in queries]
    assert closed == [False, True, True]
