"""Two catalogs in one database cannot see each other."""

import httpx

from gateway.laws.harness import KEY
from tests.support import DIALECTS

PRETIX = "/pretix/api/v1/organizers/bigevents/events/sampleconf"
MOUNT = '[[mount]]\nprefix = "/{catalog}/{name}"\ndialect = "{name}"\ncatalog = "{catalog}"\n'


def test_not_by_id_handle_slug_or_idempotency_key(serve, database, tmp_path):
    mounts = (MOUNT.format(catalog=catalog, name=name) for catalog in "ab" for name in DIALECTS)
    (tmp_path / "gateway.toml").write_text("".join(mounts))
    url = serve("--database", database).url
    headers = {"Authorization": f"Bearer {KEY}", "selectkey": KEY}
    a, b = (httpx.Client(base_url=f"{url}/{catalog}", headers=headers) for catalog in "ab")

    boots = {
        "name": "Boots",
        "variants": [{"name": "Brown", "slug": "brown", "skus": [{"sku": "B1"}]}],
    }
    made = a.post("/webround/products", json=boots).json()
    [product] = a.get("/tiendanube/products").json()
    for path in (
        f"/tiendanube/products/{product['id']}",
        "/tiendanube/products/sku/B1",
        "/spiffy/api/products/boots.json",
        f"/selectwin/v1/variants/var_{product['variants'][0]['id']}",
        f"/webround/products/{made['id']}",
        "/webround/variants/brown",
    ):
        assert (a.get(path).status_code, b.get(path).status_code) == (200, 404), path
    assert b.delete(f"/tiendanube/products/{product['id']}").status_code == 404
    assert b.post("/webround/products", json=boots).status_code == 201

    keyed = {"Authorization": f"Token {KEY}", "X-Idempotency-Key": "one"}
    for http, name in ((a, "In a"), (b, "In b")):
        item = http.post(
            f"{PRETIX}/items/", json={"name": name, "default_price": "1"}, headers=keyed
        )
        assert item.json()["name"] == {"en": name}
        assert http.get("/spiffy/api/products/count.json").json() == {"count": 2}
