"""Whatever a released version showed of a catalog, this one still shows after the upgrade."""

import csv
import io
import json
import os
import random
import re

import pytest

from dialects.kit.registry import dialect_named
from gateway.laws.harness import KEY
from tests.releases import RELEASES, command, unpacked
from tests.support import RELEASED_DIALECTS, client
from variant_gateway.process import GatewayProcess

pytestmark = pytest.mark.slow

CORRECTED = {
    1: "spiffy.*requires_shipping|Variant Requires Shipping",  # Only Tiendanube knew of it.
    2: r"categories\[\d\].\w+_at",  # These were the time of the import.
}
PIECES = (
    "Food",
    "Tea & Cups",
    "Niños",
    "帽子",
    ", ",
    ",",
    " > ",
    ">",
    " / ",
    "\\,",
    "; ",
    '"',
    "%",
)


@pytest.fixture(params=RELEASES)
def release(request, tmp_path):
    return unpacked(request.param, tmp_path)


class Awkward(random.Random):
    def text(self):
        return "a" + "".join(self.choices(PIECES, k=self.randint(0, 5))) + "z"

    def texts(self):
        return {each: self.text() for each in self.sample(["en", "es"], self.randint(1, 2))}

    def category(self, number):
        return {
            "id": number,
            "name": self.texts(),
            "description": self.texts(),
            "handle": {"es": f"rubro-{number}"},
            "parent": self.choice([None, number - 1, 9000]),
            "subcategories": self.choice([[], [9000 + number]]),
            "google_shopping_category": self.choice([None, self.text()]),
            "created_at": f"2021-03-{self.randint(10, 28)}T10:00:00+0000",
            "updated_at": f"2022-04-{self.randint(10, 28)}T11:00:00+0000",
        }

    def tiendanube(self):
        categories = [self.category(number) for number in range(700, 708)]
        return [
            {
                "id": number,
                "name": self.texts(),
                "seo_title": self.texts(),
                "requires_shipping": self.random() < 0.5,
                "brand": self.text(),
                "attributes": [self.texts()],
                "categories": self.sample(categories, self.randint(0, 3)),
                "images": [{"id": number + 1, "src": "https://a.test/1.png", "alt": self.texts()}],
                "variants": [
                    {
                        "id": number + 2,
                        "values": [self.texts()],
                        "price": "12.50",
                        "stock": self.randint(0, 9),
                        "gender": self.choice([None, "female"]),
                    }
                ],
            }
            for number in range(100, 300, 10)
        ]

    def spiffy(self):
        types = ["Food, Beverages & Tobacco > Beverages > Coffee"]
        types += [self.text() for _ in range(30)]
        return {
            "products": [
                {
                    "title": self.text(),
                    "handle": f"typed-{number}",
                    "product_type": each,
                    "tags": self.text(),
                    "variations": [{"option1": self.text(), "price": "3.0"}],
                }
                for number, each in enumerate(types)
            ]
        }

    def sheet(self):
        rows = [[f"listed-{n}", self.text(), f"{self.text()}, {self.text()}", 5] for n in range(20)]
        written = io.StringIO()
        csv.writer(written).writerows(
            [["Identificador de URL", "Nombre", "Categorías", "Precio"], *rows]
        )
        return written.getvalue()


def shown(folder):
    server, seen = GatewayProcess(folder, ["--key", KEY]), {}
    try:
        for name in RELEASED_DIALECTS:
            api = dialect_named(name).client
            with client(server, name) as http:
                reply = http.get(api.products_path + api.first_page).raise_for_status()
            seen[name] = json.loads(reply.text.replace(server.url, ""))
    finally:
        server.stop()
    for name in ("tiendanube-csv", "shopify-csv"):
        text = command(folder, "export", "--to", name).lstrip("\ufeff")
        seen[name] = list(csv.DictReader(io.StringIO(text), delimiter=";,"[name[0] == "s"]))
    return seen


def lost(before, after, path=""):
    """What was shown and no longer is. A field that was empty may have been filled."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key, value in before.items():
            yield from lost(value, after.get(key), f"{path}.{key}")
    elif path.endswith("subcategories") and {*before} <= {*after}:
        return
    elif isinstance(before, list) and isinstance(after, list) and len(before) <= len(after):
        for place, value in enumerate(before):
            yield from lost(value, after[place], f"{path}[{place}]")
    elif before not in (after, None, "", "General"):
        yield path, before, after


@pytest.mark.parametrize("seed", range(2))
def test_every_dialect_still_shows_it(release, tmp_path, monkeypatch, seed):
    made = Awkward(seed)
    files = {
        "tiendanube": json.dumps(made.tiendanube()),
        "spiffy": json.dumps(made.spiffy()),
        "tiendanube-csv": made.sheet(),
    }
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(release), prepend=os.pathsep)
        for name, text in files.items():
            command(tmp_path, "import", "-", "--from", name, given=text)
        before, backup = shown(tmp_path), command(tmp_path, "export", "--to", "core")
    corrected = CORRECTED[json.loads(backup)["version"]]
    (restored := tmp_path / "restored").mkdir()
    command(restored, "import", "-", given=backup)
    for folder in (tmp_path, restored):
        losses = lost(before, shown(folder))
        assert [loss for loss in losses if not re.search(corrected, loss[0])] == []
