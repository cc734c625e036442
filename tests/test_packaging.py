"""Installs into clean environments, used from outside the checkout."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from dialects.kit.registry import dialect_named

ROOT = Path(__file__).parent.parent

pytestmark = pytest.mark.slow


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def installed(folder, *requirements):
    run(sys.executable, "-m", "venv", "venv", cwd=folder)
    run("venv/bin/pip", "install", "-c", ROOT / "constraints.txt", *requirements, cwd=folder)
    return folder / "venv" / "bin"


@contextmanager
def serving(*command, cwd):
    """Gives the address and key of a server whose console and demo have been seen to work."""
    with subprocess.Popen(
        command, cwd=cwd, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as server:
        try:
            links = (re.search(r"Console +(\S+)/#key=(\S+)", line) for line in server.stderr)
            url, key = next(filter(None, links)).groups()
            assert "main.js" in httpx.get(url, timeout=60).text
            assert httpx.get(f"{url}/_gateway/console/main.js").status_code == 200
            assert (
                "Linen shirt"
                in httpx.get(f"{url}/selectwin/v1/products", headers={"selectkey": key}).text
            )
            yield url, key
        finally:
            os.killpg(server.pid, signal.SIGTERM)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_serves_the_demo_and_translates(request, tmp_path, source):
    requirement = request.getfixturevalue("wheel") if source == "wheel" else f"git+{ROOT.as_uri()}"
    command = installed(tmp_path, requirement) / "variant-gateway"
    assert re.fullmatch(r"variant-gateway [\d.]+\n", run(command, "--version", cwd=tmp_path).stdout)
    assert len(list(tmp_path.glob("venv/lib/*/site-packages/gateway/py.typed"))) == 1

    translated = run(
        command, "translate", ROOT / "examples/scarf.json", "--to", "spiffy", cwd=tmp_path
    )
    assert json.loads(translated.stdout)["variation"]["price"] == "19.0"

    with serving(command, "serve", "--demo", "--port", "0", cwd=tmp_path) as (url, key):
        run(command, "contract", "spiffy", "--url", f"{url}/spiffy/api", "--key", key, cwd=tmp_path)


def test_make_run_in_a_fresh_clone(tmp_path):
    run("git", "clone", ROOT, ".", cwd=tmp_path)
    with serving("make", "run", "ARGS=--port 0", cwd=tmp_path) as (_, key):
        assert (tmp_path / "variant-gateway.db.key").read_text().strip() == key


def test_the_sixth_dialect_as_it_is_and_as_it_was_released(tmp_path, wheel):
    scripts = installed(tmp_path, f"{wheel}[laws]")
    for number, example in enumerate(("examples/dialect", "tests/released_dialect")):
        copy = shutil.copytree(ROOT / example, tmp_path / f"dialect{number}")
        run(scripts / "pip", "install", "--force-reinstall", copy, cwd=tmp_path)
        assert "13 passed" in run(scripts / "pytest", cwd=copy).stdout
    shutil.copy(ROOT / "examples/test_retry.py", tmp_path)
    assert "1 passed" in run(scripts / "pytest", "test_retry.py", cwd=tmp_path).stdout


def test_the_command_works_beside_a_users_own_core_package(tmp_path, wheel):
    python = installed(tmp_path, wheel) / "python"
    (tmp_path / "core").mkdir()
    (tmp_path / "core" / "__init__.py").write_text("raise ImportError('not the gateway')")
    assert "spiffy" in run(python, "-m", "variant_gateway", "dialects", cwd=tmp_path).stdout


def test_the_lowest_allowed_versions_keep_the_contracts(tmp_path, wheel):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = [each.partition(",")[0].replace(">=", "==") for each in required]
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run("venv/bin/pip", "install", wheel, *lowest, cwd=tmp_path)
    command = tmp_path / "venv/bin/variant-gateway"
    with serving(command, "serve", "--demo", "--port", "0", cwd=tmp_path) as (url, key):
        admin = {"Authorization": f"Bearer {key}"}
        for mount in httpx.get(f"{url}/_gateway/mounts", headers=admin).json():
            dialect, base = dialect_named(mount["dialect"]), mount["base_url"]
            run(command, "contract", dialect.name, "--url", base, "--key", key, cwd=tmp_path)
            headers = mount["headers"] | {"Content-Type": "application/json"}
            broken = httpx.post(base + dialect.client.products_path, content="{", headers=headers)
            assert 400 <= broken.status_code < 500, dialect.name
