"""Images that are sent as files: served, kept once, backed up, pushed, and dropped when unused."""

import json
from base64 import b64encode, encodebytes

import pytest

from core.storage.shelves import UPLOADS
from core.uploads import MOST_BYTES
from tests.support import ADMIN, paths, shirt

GIF = b"GIF89a\1\0\1\0\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\1\0\1\0\0\2\2D\1\0;"
OTHER_GIF = GIF.replace(b"\xff\xff\xff", b"\xff\0\0")
FILES = {
    "image/gif": GIF,
    "image/png": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(17) + b"\0\0\0\0IEND\xaeB`\x82",
    "image/jpeg": b"\xff\xd8\xff\xe0\0\x10JFIF" + bytes(10) + b"\xff\xd9",
    "image/webp": b"RIFF\x1a\0\0\0WEBPVP8L" + bytes(18),
}


def file(content=GIF, name="Front view"):
    return {"attachment": encodebytes(content).decode(), "filename": name}


def upload(gateway, content=GIF):
    saved = (gateway.products() or [gateway.save(shirt())])[0]
    return gateway.record("tiendanube", "POST", f"/products/{saved.id}/images", file(content))


def fetched(gateway, address):
    return gateway.run(gateway.http.get(address))


def kept(gateway):
    return sorted(each.content for each in gateway.run(gateway.catalog.shelved(UPLOADS)).values())


@pytest.mark.parametrize("kind", FILES)
def test_it_is_served_without_a_key_as_what_its_bytes_are(gateway, kind):
    src = upload(gateway, FILES[kind])["src"]
    served = fetched(gateway, src)
    assert src.startswith("http://gateway.test/_gateway/images/")
    assert (served.content, served.headers["content-type"]) == (FILES[kind], kind)
    assert served.headers["x-content-type-options"] == "nosniff"
    assert fetched(gateway, src.replace(src.split("/")[-2], "0" * 32)).status_code == 404


def test_its_address_cannot_be_worked_out_from_its_content(gateway, new_shop):
    assert upload(gateway)["src"] != upload(new_shop())["src"]


@pytest.mark.parametrize(
    ("attachment", "message"),
    [
        (b64encode(b"<svg onload='x()'/>").decode(), "must be a PNG"),
        (b64encode(b"GIF89a<script>x()</script>").decode(), "must be a PNG"),
        ("not base64!", "must be in base64"),
        (b64encode(GIF + bytes(MOST_BYTES)).decode(), "larger than 10 MB"),
    ],
    ids=["svg", "only a signature", "text", "large"],
)
def test_anything_else_is_refused_and_nothing_is_kept(gateway, attachment, message):
    body = {"name": "Mug", "images": [file(), {"attachment": attachment}]}
    reply = gateway.request("tiendanube", "POST", "/products", body)
    assert (reply.status_code, message in reply.text) == (422, True)
    assert (gateway.products(), kept(gateway)) == ([], [])


@pytest.mark.parametrize("name", ["tiendanube", "spiffy", "webround", "selectwin", "woocommerce"])
def test_it_shows_in_every_dialect_with_images_and_survives_being_sent_back(gateway, name):
    src, [saved] = upload(gateway)["src"], gateway.products()
    path = paths(name, saved)[0]
    shown = gateway.request(name, "GET", path)
    assert f'"{src}"' in shown.text
    body = shown.json()
    body.pop("variants", None)
    reply = gateway.request(name, "PATCH" if name == "webround" else "PUT", path, body)
    assert reply.is_success, reply.text
    assert (gateway.products()[0].images, kept(gateway)) == (saved.images, [GIF])


def test_the_console_lists_it(gateway):
    src = upload(gateway)["src"]
    listed = gateway.run(gateway.http.get("/_gateway/browse/default/products", headers=ADMIN))
    assert listed.json()["products"][0]["uploads"] == [src.removeprefix("http://gateway.test")]


def test_one_content_is_kept_once_and_goes_with_its_last_use(open_gateway, database):
    gateway = open_gateway(database=database)
    first = upload(gateway)
    inline = {"product": {"title": "Mug", "images": [file(name="mug.png")]}}
    mug = gateway.record("spiffy", "POST", "/products.json", inline)
    alone = {"image": file(OTHER_GIF)}
    gateway.request("spiffy", "POST", f"/products/{mug['id']}/images.json", alone)
    assert (mug["images"][0]["filename"], kept(gateway)) == ("mug.gif", [OTHER_GIF, GIF])
    gateway.request("tiendanube", "DELETE", f"/products/{mug['id']}")
    assert kept(gateway) == [GIF]
    gateway.request("tiendanube", "DELETE", f"/products/{first['product_id']}/images/{first['id']}")
    assert (kept(gateway), fetched(gateway, first["src"]).status_code) == ([], 404)


@pytest.mark.parametrize("is_empty", [True, False])
def test_it_goes_with_a_reset_and_comes_back_with_a_backup(gateway, is_empty):
    src, backup = upload(gateway)["src"], gateway.backup()
    gateway.reset()
    assert fetched(gateway, src).status_code == 404
    if not is_empty:
        gateway.record("tiendanube", "POST", "/products", {"name": "Mug"})
    gateway.restore(backup)
    assert fetched(gateway, src).content == GIF
    upload(gateway)
    assert kept(gateway) == [GIF]


@pytest.mark.parametrize("public_url", ["", "https://gateway.example"])
def test_a_sheet_gets_its_address_or_a_report_and_can_come_back(gateway, cli, tmp_path, public_url):
    src = upload(gateway)["src"].replace("http://gateway.test", public_url)
    (tmp_path / "gateway.toml").write_text(f'public_url = "{public_url}"' * bool(public_url))
    database = ("--database", gateway.state.config.database)
    report = cli("export", "--to", "shopify-csv", "--output", "out.csv", *database).output
    assert f",{src}," in (tmp_path / "out.csv").read_text()
    assert ("public_url" in report) == (not public_url)
    cli("import", "out.csv", *database)
    assert kept(gateway) == [GIF]


@pytest.mark.parametrize("name", ["tiendanube", "spiffy"])
def test_push_uploads_the_bytes_once(gateway, new_shop, name):
    shop = new_shop()
    for content in (GIF, OTHER_GIF):
        upload(gateway, content)
        shop.push(name, "--apply")
    theirs = shop.request("tiendanube", "GET", "/products").json()[0]["images"]
    assert [fetched(shop, each["src"]).content for each in theirs] == [GIF, OTHER_GIF]
    shop.writes.clear()
    shop.push(name, "--apply")
    shop.pull(name)
    assert (shop.writes, kept(gateway)) == ([], [OTHER_GIF, GIF])


@pytest.mark.parametrize("name", ["woocommerce", "selectwin"])
def test_another_shop_gets_the_address_only_once_that_is_public(gateway, new_shop, tmp_path, name):
    shop, src = new_shop(), upload(gateway)["src"]
    assert "unless public_url is set" in shop.push(name, "--apply")
    shop.pull(name)
    assert (shop.products()[0].images, kept(gateway)) == ((), [GIF])
    (tmp_path / "gateway.toml").write_text('public_url = "https://gateway.example/"')
    shop.push(name, "--apply")
    public = src.replace("http://gateway.test", "https://gateway.example")
    assert [each.src for each in shop.products()[0].images] == [public]
    shop.writes.clear()
    shop.pull(name)
    shop.push(name, "--apply")
    assert ([json.loads(each.content) for each in shop.writes], kept(gateway)) == ([], [GIF])
