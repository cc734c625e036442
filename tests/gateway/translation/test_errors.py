import json
from itertools import product

import pytest

from core import errors
from dialects.kit.registry import dialect_named
from gateway import translate
from tests.support import DIALECTS

PAIRS = list(product(DIALECTS, DIALECTS))
PRICE_FIELDS = {
    "tiendanube": "price",
    "spiffy": "price",
    "pretix": "default_price",
    "webround": "#/prices/amount",
    "selectwin": "pricing[unitPrice]",
    "woocommerce": "regular_price",
}


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_a_problem_goes_under_the_targets_name_for_the_field(source, target):
    error = errors.Invalid([errors.Problem(("amount",), "min", 0, canonical=True)])
    result = translate(dialect_named(source).dump_error(error), source, target)
    assert f'"{PRICE_FIELDS[target]}"' in result.data.decode()
    assert result.payload == json.loads(dialect_named(target).dump_error(error))


@pytest.mark.parametrize(("source", "target"), PAIRS)
@pytest.mark.parametrize(
    "kind", [errors.NotFound, errors.Unauthorized, errors.Forbidden, errors.RateLimited]
)
def test_the_kind_of_error_survives(source, target, kind):
    result = translate(dialect_named(source).dump_error(kind()), source, target)
    assert isinstance(dialect_named(target).errors.parse(result.payload, None), kind)


def test_what_the_targets_envelope_cannot_say_is_reported():
    repeated = {
        "code": 422,
        "message": "Unprocessable Entity",
        "description": "Variants cannot be repeated",
        "duplicate_variant_ids": [4, 5],
    }
    result = translate(repeated, "tiendanube", "spiffy")
    assert result.payload == {"errors": {"option1": ["has already been taken"]}}
    assert ("ids", [4, 5]) in [(loss.field, loss.value) for loss in result.losses]
