import subprocess
import sys

import pytest

from gateway import translate
from gateway.laws import DialectLaws

APPLES = {"id": 1, "title": "Apples", "kinds": [{"id": 2, "label": "Russet", "cents": 750}]}


class TestLaws(DialectLaws):
    dialect = "stall"


@pytest.mark.parametrize("other", ["tiendanube", "spiffy", "pretix", "webround", "selectwin"])
def test_there_and_back(other):
    there = translate(APPLES, "stall", other)
    [kind] = translate(there.data, other, "stall").payload["kinds"]
    assert (kind["label"], kind["cents"]) == ("Russet", 750)


def test_it_is_mounted_beside_the_others(variant_gateway):
    variant_gateway.load(APPLES)
    shown = variant_gateway.spiffy.client().get("/variations/2.json").json()["variation"]
    assert shown["price"] == "7.5"


def test_its_contract_holds(variant_gateway):
    server = ["--url", variant_gateway.stall.url, "--key", variant_gateway.key]
    checked = subprocess.run(
        [sys.executable, "-m", "variant_gateway", "contract", "stall", *server]
    )
    assert checked.returncode == 0
