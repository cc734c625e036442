"""A signal during an import: the exit status says whether anything was written."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

SIGNALLED = """
import os, sys
from core.storage.batch import Batch
from core.transaction import Transaction
from variant_gateway.__main__ import main

owner = {"put": Transaction, "commit": Batch}[point := sys.argv.pop(1)]
ending, original = int(sys.argv.pop(1)), getattr(owner, point)

async def signalled(self, *arguments):
    if point == "commit" and self.logged or point == "put" and arguments[0].handle == "cap-5":
        os.kill(os.getpid(), ending)
    return await original(self, *arguments)

setattr(owner, point, signalled)
main()
"""


@pytest.mark.parametrize(
    ("point", "ending", "rows", "is_written"),
    [
        ("put", signal.SIGINT, 9, False),
        ("put", signal.SIGTERM, 9, False),
        ("put", signal.SIGINT, 2001, False),
        ("commit", signal.SIGINT, 9, True),
    ],
)
def test_a_signal_undoes_an_import_until_its_commit(tmp_path, point, ending, rows, is_written):
    lines = "".join(f"cap-{n},Cap,9.00\n" for n in range(rows))
    (tmp_path / "caps.csv").write_text(f"Handle,Title,Variant Price\n{lines}")
    command = [sys.executable, "-c", SIGNALLED, point, str(ending.value), "import", "caps.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    with closing(sqlite3.connect(tmp_path / "variant-gateway.db")) as database:
        [(products,)] = database.execute("SELECT count(*) FROM vg_products")
    assert (done.returncode, products) == ((0, rows) if is_written else (1, 0)), done.stderr
    assert ("Imported 9" if is_written else "nothing was written") in done.stderr
    assert "Traceback" not in done.stderr
