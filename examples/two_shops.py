"""One stock count under two shops that speak different platforms.

Starts a Tiendanube and a Spiffy stand-in, links both to a catalog, sells in each, and shows the
counts meet. Run it with: python examples/two_shops.py
"""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from variant_gateway.process import GatewayProcess
from variant_gateway.sandbox import Sandbox

KEY = "a-key-for-this-example"
SHOP = '[[shop]]\nname = "{0}"\ndialect = "{0}"\nurl = "{1}"\nkey_env = "EXAMPLE_KEY"\n'

with TemporaryDirectory() as name, ExitStack() as servers:
    folder = Path(name)

    def stand_in(dialect):
        database = f"sqlite:///{dialect}.db"
        server = GatewayProcess(folder, ["--sandbox", "--key", KEY, "--database", database])
        servers.callback(server.stop)
        return Sandbox(server.url, KEY)[dialect]

    def run(*arguments):
        print("\n$ variant-gateway", *arguments, flush=True)
        command = [sys.executable, "-m", "variant_gateway", *arguments]
        subprocess.run(command, cwd=folder, env=os.environ | {"EXAMPLE_KEY": KEY}, check=True)

    ends = {dialect: stand_in(dialect) for dialect in ("tiendanube", "spiffy")}
    (folder / "gateway.toml").write_text("".join(SHOP.format(n, e.url) for n, e in ends.items()))
    tiendanube, spiffy = (end.client() for end in ends.values())

    def show_counts():
        one = tiendanube.get("/products/1/variants/2").json()["stock"]
        other = spiffy.get("/variations/2.json").json()["variation"]["inventory_quantity"]
        print(f"Tiendanube has {one}, and Spiffy {other}.", flush=True)

    mug = {"name": "Mug", "variants": [{"sku": "MUG", "price": "8.00", "stock": 10}]}
    tiendanube.post("/products", json=mug)
    run("sync", "--apply")
    show_counts()

    print("\nTiendanube sells 2, and Spiffy 1.")
    tiendanube.post("/products/1/variants/stock", json={"action": "variation", "value": -2})
    sale = {"id": 2, "product_id": 1, "inventory_quantity_adjustment": -1}
    spiffy.put("/variations/2.json", json={"variation": sale})
    show_counts()
    run("sync", "--apply")
    run("history", "--sku", "MUG")
    show_counts()
