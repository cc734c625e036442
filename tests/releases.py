"""Released versions of the project, taken from its history and run in processes of their own."""

import io
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RELEASES = ("e161c16", "9d6f0e4")


def unpacked(commit, tmp_path):
    """A folder with that release's packages and entry points."""
    packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if packed.returncode:
        pytest.skip("this copy of the project has no history")
    folder = tmp_path / "release"
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder, filter="data")
    points = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["entry-points"]
    (metadata := folder / "variant_gateway-0.1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: variant-gateway\nVersion: 0.1.0\n")
    (metadata / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in held.items())
            for group, held in points.items()
        )
    )
    return folder


def command(folder, *arguments, given="", expect=0):
    line = [sys.executable, "-P", "-m", "variant_gateway", *arguments]
    done = subprocess.run(line, cwd=folder, input=given, capture_output=True, text=True)
    assert done.returncode == expect, done.stdout + done.stderr
    return done.stdout
