"""A real pretix on loopback, installed from its package into a venv of its own."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

VERSION = "2026.8.0"
ORGANIZER = "harbour"
HOME = Path(__file__).parents[2] / ".pretix" / VERSION

_SETTINGS = {
    "PRETIX_PRETIX_CURRENCY": "EUR",
    "PRETIX_PRETIX_ECB_RATES": "off",
    "PRETIX_PRETIX_ALLOW_HTTP_TO_PRIVATE_NETWORKS": "on",
    "PRETIX_DATABASE_BACKEND": "sqlite3",
    "PRETIX_MAIL_HOST": "127.0.0.1",
}
_FIRST_USER = f"""
from pathlib import Path
from pretix.base.models import Organizer
from pretix.base.settings import GlobalSettingsObject

GlobalSettingsObject().settings.set("update_check_perform", False)
team = Organizer.objects.create(slug="{ORGANIZER}", name="Harbour").teams.create(
    name="Tests", all_events=True, all_event_permissions=True, all_organizer_permissions=True
)
Path("key").write_text(team.tokens.create(name="tests").token)
"""


def _unused_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _environment(data, url):
    own = {"PRETIX_PRETIX_DATADIR": str(data), "PRETIX_PRETIX_URL": url}
    return os.environ | _SETTINGS | own | {"PRETIX_MAIL_PORT": str(_unused_port())}


def _template():
    """A migrated database with one organizer. It takes minutes, so it is made once and copied."""
    template, python = HOME / "template", HOME / "venv/bin/python"
    if not (template / "key").exists():
        shutil.rmtree(template, ignore_errors=True)
        template.mkdir(parents=True)
        steps = (
            [sys.executable, "-m", "venv", HOME / "venv"],
            [python, "-m", "pip", "install", "--quiet", f"pretix=={VERSION}", "gunicorn"],
            [python, "-m", "pretix", "migrate", "--verbosity", "0"],
            [python, "-m", "pretix", "shell", "--command", _FIRST_USER],
        )
        for step in steps:
            subprocess.run(
                step, cwd=template, env=_environment(template, "http://127.0.0.1"), check=True
            )
    return template


@contextmanager
def running(folder):
    """Yields the organizer's API address and its key."""
    data, port = Path(shutil.copytree(_template(), folder / "data")), _unused_port()
    url = f"http://127.0.0.1:{port}"
    command = [HOME / "venv/bin/gunicorn", "--no-control-socket", "-b", f"127.0.0.1:{port}"]
    with (folder / "server.log").open("w") as log:
        server = subprocess.Popen(
            [*command, "pretix.wsgi"], cwd=data, env=_environment(data, url), stdout=log, stderr=log
        )
    try:
        _await_answer(f"{url}/api/v1/", server)
        yield f"{url}/api/v1/organizers/{ORGANIZER}", (data / "key").read_text()
    finally:
        server.terminate()
        server.wait()


def _await_answer(url, server):
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        try:
            httpx.get(url, timeout=120, trust_env=False)
        except httpx.ConnectError:
            time.sleep(0.2)
        else:
            return
    raise RuntimeError("pretix did not start; its server.log says why")
