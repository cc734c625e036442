"""Every example runs. The sixth dialect must be installed, so it is in test_packaging.py."""

import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from gateway import create_app

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_inside_fastapi():
    example = runpy.run_path(str(EXAMPLES / "inside_fastapi.py"))
    key = {"Authorization": f"Bearer {example['gateway'].state.key}"}
    with TestClient(example["app"]) as http:
        page = http.get("/catalog/tiendanube/v1/1/products?per_page=1", headers=key)
        assert page.json()[0]["name"]["en"] == "Linen shirt"
        assert (
            http.get(page.links["next"]["url"], headers=key).json()[0]["id"] != page.json()[0]["id"]
        )
        assert http.get("/catalog/_gateway/health").status_code == 200
        assert http.get("/").json() == {"catalog": "/catalog/"}


def test_round_trip(capsys):
    runpy.run_path(str(EXAMPLES / "round_trip.py"))
    original = json.loads((EXAMPLES / "scarf.json").read_text())
    assert json.loads(capsys.readouterr().out.splitlines()[-1]) == original | {"stock": 12}


def test_gateway_toml():
    with TestClient(create_app(EXAMPLES / "gateway.toml", key="admin")) as http:
        store = http.get("/tienda/v1/4200/store", headers={"Authentication": "bearer admin"})
    assert [store.json()[key] for key in ("id", "main_language", "main_currency")] == [
        4200,
        "es",
        "ARS",
    ]


@pytest.mark.slow
def test_the_example_tests_under_xdist_beside_a_core_package_of_the_users_own(pytester):
    shutil.copy(EXAMPLES / "test_retry.py", pytester.path)
    shutil.copy(EXAMPLES / "test_webhook.py", pytester.path)
    pytester.mkpydir("core").joinpath("__init__.py").write_text("MINE = True")
    pytester.makepyfile(
        test_mine="""
        import core
        import pytest

        @pytest.mark.parametrize("turn", range(4))
        def test_each_starts_empty(variant_gateway, turn):
            shop = variant_gateway["pretix"].client()
            assert core.MINE and shop.get("/items/").json()["count"] == 0
            assert shop.post("/items/", json={"name": "A", "default_price": "1"}).is_success
        """
    )
    pytester.runpytest_subprocess("-n2").assert_outcomes(passed=6)


def test_the_plugin_costs_nothing_when_it_is_not_used(pytester):
    pytester.makepyfile(
        """
        import sys

        def test_nothing_is_imported():
            ours = {"core", "dialects", "gateway", "variant_gateway.sandbox", "uvicorn"}
            assert not ours & sys.modules.keys()
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


@pytest.mark.slow
@pytest.mark.parametrize("own", ["core/__init__.py", "core.py", "dialects/__init__.py"])
def test_a_package_of_the_users_own_that_hides_ours_is_named(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    command = [sys.executable, "-c", "from gateway import translate"]
    last = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()[-1]
    assert last.startswith("ImportError: ")
    assert all(each in last for each in (own, "command", "HTTP", "fixture"))
