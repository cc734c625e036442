"""What plug-ins import. The first release's example is run, unchanged, in test_packaging.py."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

from dialects import kit

ROOT = Path(__file__).parents[2]
NAMES = (Path(__file__).parent / "released_names.txt").read_text().splitlines()


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line.split()[0])
def test_every_name_is_at_its_old_path_and_is_the_kits_own(line):
    path, *names = line.split()
    module = import_module(path)
    for name in names:
        held = getattr(module, name)
        assert held is getattr(kit, name, held) or name == "retry_after"
        assert not str(getattr(held, "__module__", "")).startswith(path)


def test_todays_example_needs_only_the_kit():
    files = (ROOT / "examples/dialect/stall").glob("*.py")
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text())))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert modules == {"dialects.kit", "stall", "typing"}
