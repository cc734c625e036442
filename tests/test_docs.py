"""The manual is current: its commands run, its links lead somewhere, its tables are fresh."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import gateway
from docs import generate
from variant_gateway.process import GatewayProcess

ROOT = Path(__file__).parent.parent
PAGES = {
    str(page.relative_to(ROOT)): page for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page].read_text(), re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(page for page in PAGES if blocks(page, "console")))
def test_commands_print_what_the_page_shows(page, tmp_path, request):
    """Port 8000 is the demo, as `make run` serves it, 8001 the stand-in for a new shop, and the
    others two shops that are connected to an empty catalog."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    session = "".join(blocks(page, "console"))
    for port, arguments in {
        "8000": "--demo",
        "8001": "--key rehearsal --database sqlite:///rehearsal.db --follow live",
        "8002": "--demo --key rehearsal --database sqlite:///tienda.db",
        "8003": "--demo --key rehearsal --database sqlite:///web.db",
    }.items():
        if port in session or (port == "8000" and "8002" not in session):
            server = GatewayProcess(tmp_path, arguments.split())
            request.addfinalizer(server.stop)
            session = re.sub(f"(http://)?localhost:{port}", server.url, session)
    lines = session.splitlines()
    script = "".join(f"{line[2:]}\necho\n" for line in lines if line.startswith("$ "))
    shown = "\n".join(line for line in lines if not line.startswith("$ "))
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    loosely = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(shown, done.stdout, loosely), done.stdout


def test_the_python_examples_run(variant_gateway):
    names = {}
    for page in ("docs/translation.md", "docs/testing.md", "docs/writing-a-dialect.md"):
        exec("".join(blocks(page, "python")), names)
    assert names["result"].losses
    names["test_a_rate_limit_is_survived"](variant_gateway)


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        file = PAGES[page].parent / target if target else PAGES[page]
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_generated_pages_are_current():
    stale = [path.name for path, text in generate.pages().items() if path.read_text() != text]
    assert stale == [], "run make docs"


def test_the_public_names_stay():
    stable = {"CatalogError", "ConfigError", "Loss", "StorageError", "Translation"}
    assert set(gateway.__all__) == stable | {"create_app", "translate"}
    assert all(hasattr(gateway, name) for name in gateway.__all__)
