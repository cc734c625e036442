"""How pretix reads each kind of field, whichever field it is."""

import pytest

from tests.support import paths, shirt

NUMBER = "A valid number is required."
INTEGER = "A valid integer is required."
BOOLEAN = "Must be a valid boolean."
PLACES = "Ensure that there are no more than 2 decimal places."

KINDS = {
    ("default_price", "original_price", "free_price_suggestion"): [
        ("7", "7.00"),
        ("7.5", "7.50"),
        ('" 7.50 "', "7.50"),
        ('"1e2"', "100.00"),
        ('"-3"', "-3.00"),
        ('""', None),
        ('"7.500"', [PLACES]),
        ("7.125", [PLACES]),
        ('"7,50"', [NUMBER]),
        ('"NaN"', [NUMBER]),
        ("true", [NUMBER]),
        ("[]", [NUMBER]),
        (
            '"123456789012"',
            ["Ensure that there are no more than 11 digits before the decimal point."],
        ),
        ('"12345678901234"', ["Ensure that there are no more than 13 digits in total."]),
    ],
    ("active", "require_approval", "checkin_attention"): [
        *((spelling, True) for spelling in ("1", '"yes"', '"On"', '"t"', '"TRUE"')),
        *((spelling, False) for spelling in ("0", '"no"', '"off"', '"f"', '"0"')),
        *((spelling, [BOOLEAN]) for spelling in ("2", '"maybe"', '""', "[]")),
        ("null", ["This field may not be null."]),
    ],
    ("position",): [
        ('"4"', 4),
        ("4.0", 4),
        ('"4.00"', 4),
        *((spelling, [INTEGER]) for spelling in ("4.5", '"four"', "true", '""')),
        ("-1", ["Ensure this value is greater than or equal to 0."]),
    ],
    ("checkin_text",): [
        ('"  padded  "', "padded"),
        ("12", "12"),
        ("true", ["Not a valid string."]),
        ('"a\\u0000"', ["Null characters are not allowed."]),
    ],
    ("value", "description"): [
        ('"Plain"', {"en": "Plain"}),
        ('{"de": "Rot"}', {"de": "Rot"}),
        ('{"xx": "Red"}', ["Invalid languages included."]),
        ('{"en": 1}', ["All entries must be strings."]),
        ("5", ["Invalid data type."]),
    ],
    ("available_from", "available_until"): [
        ('"2030-01-01T12:00:00+02:00"', "2030-01-01T10:00:00Z"),
        ("null", None),
    ],
}


@pytest.mark.parametrize(("fields", "cases"), KINDS.items(), ids=[each[0] for each in KINDS])
def test_a_kind_of_field(gateway, fields, cases):
    _, path = paths("pretix", gateway.save(shirt()))
    for field in fields:
        for sent, expected in cases:
            response = gateway.request("pretix", "PATCH", path, f'{{"{field}": {sent}}}'.encode())
            status = 400 if isinstance(expected, list) else 200
            assert (response.status_code, response.json()[field]) == (status, expected), (
                field,
                sent,
            )


def test_portuguese_is_pt_pt_here_and_pt_elsewhere(gateway):
    saved = gateway.save(shirt())
    gateway.record("pretix", "PATCH", paths("pretix", saved)[1], {"value": {"pt-pt": "Vermelho"}})
    values = gateway.record("tiendanube", "GET", paths("tiendanube", saved)[1])["values"]
    assert values == [{"pt": "Vermelho"}]
