"""The console in headless Chromium. Screenshots are left in screenshots/."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from dialects.webround.ids import IDS
from gateway.laws.harness import KEY
from tests.gateway.transfer.test_uploads import file
from tests.support import base_url, client
from variant_gateway.receiver import Receiver
from variant_gateway.sandbox import Sandbox

SCREENSHOTS = Path(__file__).parents[2] / "screenshots"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
SHEET = "Nombre;Precio;Stock;Código de barras\nPoncho añil;1.299,90;3;0077\n"

in_browser = pytest.mark.browser


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert chromium, "put Chromium on PATH, or set CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


class LinkedShop:
    def __init__(self, server, folder):
        self._http, self._folder = client(server, "tiendanube"), folder

    def sync(self):
        command = [sys.executable, "-m", "variant_gateway", "sync", "--apply", "--fit"]
        subprocess.run(command, cwd=self._folder)

    def variant(self, sku):
        variants = self._http.get(f"/products/sku/{sku}").json()["variants"]
        return next({k: v[k] for k in ("price", "stock")} for v in variants if v["sku"] == sku)

    def reprice(self, catalog):
        for http, price in ((self._http, "7.00"), (client(catalog, "tiendanube"), "8.00")):
            shirt = http.get("/products?handle=linen-shirt").json()[0]
            change = {"price": price, "promotional_price": ""}
            changes = [{"id": each["id"]} | change for each in shirt["variants"]]
            http.patch(f"/products/{shirt['id']}/variants", json=changes).raise_for_status()
        self.sync()

    def quarrel(self, catalog):
        self.sync()
        shirt = self._http.get("/products?handle=linen-shirt").json()[0]
        first, *_, last = (f"/products/{shirt['id']}/variants/{v['id']}" for v in shirt["variants"])
        self._http.put(first, json={"sku": "THEIRS"})
        self._http.delete(last)
        client(catalog, "tiendanube").put("/products/1/variants/2", json={"sku": "OURS"})
        self.sync()


@pytest.fixture
def linked_shop(serve, tmp_path, monkeypatch):
    shop = serve("--sandbox", "--database", "sqlite:///shop.db")
    table = f'name = "tienda"\ndialect = "tiendanube"\nurl = "{base_url(shop, "tiendanube")}"'
    (tmp_path / "gateway.toml").write_text(f'[[shop]]\n{table}\nkey_env = "THEIR_KEY"')
    monkeypatch.setenv("THEIR_KEY", KEY)
    return LinkedShop(shop, tmp_path)


@pytest.fixture
def server(request, serve):
    if "linked_shop" in request.fixturenames:
        request.getfixturevalue("linked_shop")
    return serve("--demo", "--sandbox", "--database", "sqlite:///variant-gateway.db")


@pytest.fixture
def page(browser, server):
    """Opened by a link with the key. No script may fail, be blocked, or reach elsewhere."""
    page, complaints = browser.new_page(viewport={"width": 1440, "height": 1000}), []
    page.on("pageerror", complaints.append)
    page.on("console", lambda m: "Failed to load" in m.text or complaints.append(m.text))
    page.on("request", lambda r: server.url in r.url or complaints.append(r.url))
    page.set_default_timeout(10_000)
    page.goto(f"{server.url}/#key={KEY}")
    yield page
    page.close()
    assert complaints == []


def shoot(page, name):
    page.screenshot(path=SCREENSHOTS / f"{name}.png")


def go(page, section):
    link = page.get_by_role("link", name=section, exact=True)
    link.click()
    # The old section stays on screen until the browser has fired hashchange.
    expect(link).to_have_attribute("aria-current", "page")


def test_it_is_served_under_a_strict_policy_and_can_step_aside(open_gateway):
    def home(**config):
        gateway = open_gateway(**config)
        return gateway.run(gateway.http.get("/"))

    assert "default-src 'none'" in home().headers["content-security-policy"]
    assert home(console=False).status_code == 404
    assert "errors" in home(mount=[{"prefix": "/", "dialect": "spiffy"}]).json()


@in_browser
def test_one_variant_in_every_dialect(page):
    expect(page.locator(".view")).to_have_count(6)
    assert KEY not in page.url
    page.get_by_role("button", name="Sand / M").focus()
    page.keyboard.press("Enter")
    expect(page.get_by_label("As Selectwin shows it")).to_contain_text('"unitPrice": 2500')
    expect(page.get_by_label("As Spiffy shows it")).to_contain_text('"grams": 270.0')


@in_browser
def test_the_key_is_masked_on_screen_and_whole_when_copied(page):
    page.context.grant_permissions(["clipboard-read"])
    expect(page.locator(".view > code").first).to_contain_text("curl -H")
    assert KEY not in page.content()
    page.get_by_role("button", name="Copy the curl line for Spiffy").click()
    assert f"Bearer {KEY}'" in page.evaluate("navigator.clipboard.readText()")


@in_browser
def test_a_change_through_one_dialect_shows_in_the_others_and_in_the_history(page, server):
    form = page.get_by_role("form", name="Change this variant")
    form.get_by_label("Through").select_option("/spiffy")
    form.get_by_role("textbox").fill("4")
    page.keyboard.press("Enter")
    for label, line in [
        ("As Tiendanube shows it", '"stock": 4'),
        ("As Spiffy shows it", '"inventory_quantity": 4'),
        ("As Webround shows it", '"quantity": 4'),
        ("Its stock as pretix shows it", '"size": 4'),
    ]:
        expect(page.get_by_label(label).locator("mark").first).to_contain_text(line)
    expect(page.get_by_role("listitem").first).to_contain_text("/spiffystock 5 -> 4")
    expect(form).to_contain_text('"old_inventory_quantity":5')
    shoot(page, "catalog")

    client(server, "pretix").patch("/items/1/variations/2/", json={"default_price": "18.00"})
    marks = page.get_by_label("As Selectwin shows it").locator("mark")
    expect(marks.first).to_contain_text('"unitPrice": 1800')
    expect(page.get_by_role("row", name="Indigo / S")).to_contain_text("18.00")
    form.get_by_role("textbox").fill("many")
    page.keyboard.press("Enter")
    expect(form.get_by_role("alert")).to_contain_text("stock")


@in_browser
def test_a_conflict_and_a_deletion_are_settled_by_buttons(page, server, linked_shop):
    go(page, "Shops")
    expect(page.get_by_role("article")).to_contain_text("not synced yet")
    linked_shop.quarrel(server)
    conflict = page.get_by_role("row", name="conflict")
    expect(conflict).to_contain_text("OURS in the catalog, and THEIRS in the shop")
    shoot(page, "shops")
    conflict.get_by_role("button", name="Take the shop's").focus()
    page.keyboard.press("Enter")
    expect(conflict).to_have_count(0)
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Leave it deleted on that side")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("article")).to_contain_text("Nothing waits.")
    linked_shop.sync()
    assert client(server, "tiendanube").get("/products/1/variants/2").json()["sku"] == "THEIRS"


@in_browser
def test_shops_are_compared_settled_by_kind_and_linked_by_hand(page, server, linked_shop):
    linked_shop.sync()
    linked_shop.reprice(server)
    go(page, "Shops")
    expect(page.get_by_label("Rules of tienda")).to_contain_text("Takes everything")
    table = page.get_by_role("table", name="Variants by shop")
    expect(table.locator("mark")).to_have_text(["7.00"] * 4)
    page.get_by_label("Only what differs or is unlinked").check()
    expect(table.locator("tbody tr")).to_have_count(4)
    page.screenshot(path=SCREENSHOTS / "shops-compared.png", full_page=True)
    page.get_by_role("button", name="All: keep the catalog's value").click()
    expect(page.get_by_role("article")).to_contain_text("Nothing waits.")
    linked_shop.sync()
    expect(page.get_by_text("No variant to show.")).to_be_visible()

    page.get_by_label("Only what differs or is unlinked").uncheck()
    page.get_by_label("Search").fill("indigo / s")
    expect(table.locator("tbody tr")).to_have_count(1)
    sku = table.locator(".mono").first.inner_text()
    page.get_by_role("button", name=f"Unlink {sku}").click()
    expect(table.locator("tbody tr")).to_have_count(2)
    page.get_by_role("button", name=f"Link {sku}").first.click()
    expect(page.get_by_label("Its SKU or id in tienda")).to_have_value(sku)
    shoot(page, "shops-linking")
    page.keyboard.press("Enter")
    expect(table.locator("tbody tr")).to_have_count(1)


def failed_delivery(server):
    hook = {"event": "product/updated", "url": (receiver := Receiver(500)).url}
    client(server, "tiendanube").post("/webhooks", json=hook).raise_for_status()
    client(server, "webround").patch(f"/skus/{IDS.spell('variant', 2)}", json={"quantity": 3})
    return receiver


@in_browser
def test_a_failed_delivery_is_sent_again(page, server):
    with closing(failed_delivery(server)) as receiver:
        go(page, "Webhooks")
        expect(page.get_by_role("row", name="failed").first).to_contain_text("product/updated")
        receiver.status = 200
        page.get_by_role("button", name="Send again").first.click()
        expect(page.get_by_role("row", name="delivered").first).to_be_visible()
        shoot(page, "webhooks")


def choose_sheet(page):
    file = {"name": "productos.csv", "mimeType": "text/csv", "buffer": SHEET.encode("cp1252")}
    page.locator("input[type=file]").set_input_files(file)


@in_browser
def test_an_import_is_previewed_then_confirmed_and_the_catalog_exported(page, server):
    def ponchos():
        return client(server, "spiffy").get("/products/count.json").json()["count"] - 4

    go(page, "Files")
    choose_sheet(page)
    expect(page.get_by_label("Changes")).to_contain_text("price 1299.9")
    expect(page.get_by_role("table", name="Losses")).to_contain_text("currency")
    assert ponchos() == 0
    shoot(page, "files")
    page.get_by_role("button", name="Confirm the import").click()
    expect(page.locator("main")).to_contain_text("Imported 1 product")
    assert ponchos() == 1

    page.get_by_role("combobox", name="To", exact=True).select_option("shopify-csv")
    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    assert download.value.suggested_filename == "shopify-csv.csv"
    assert "Poncho añil" in download.value.path().read_text()


@in_browser
def test_a_suppliers_list_goes_through_its_columns_to_a_shop(page, server, linked_shop):
    linked_shop.sync()
    go(page, "Files")
    sheet = "Código;Precio lista;Precio contado;Bultos\nSHIRT-SAN-M;31;29;6\nX-1;5;4;1\n"
    file = {"name": "lista.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_role("alert")).to_contain_text("“price” in the menu of “Precio lista”")
    expect(page.get_by_role("row", name="Precio contado")).to_contain_text("29 · 4")
    page.get_by_label("Read Precio lista as").select_option("price")
    page.get_by_label("What the catalog lacks").select_option("true")
    expect(page.get_by_role("table", name="Losses")).to_contain_text("the menu of “Bultos”")
    assert "--" not in page.locator("main").inner_text()
    page.get_by_label("Read Bultos as").select_option("stock")
    expect(page.get_by_label("Changes")).to_contain_text("stock 3 -> 6")
    expect(page.locator(".notes")).to_contain_text("row 3: X-1")
    shoot(page, "columns")
    page.get_by_role("button", name="Confirm the import").click()
    expect(page.locator("main")).to_contain_text("Imported 1 product")
    linked_shop.sync()
    assert linked_shop.variant("SHIRT-SAN-M").items() >= {("price", "31.00"), ("stock", 6)}


@in_browser
def test_search_paging_and_markup_as_text(page, server):
    mugs = [
        {"name": f"Mug {n}", "description": MARKUP, "variants": [{"sku": MARKUP}]}
        for n in range(25)
    ]
    Sandbox(server.url, KEY).load(mugs, "tiendanube")
    page.get_by_label("Search").fill("mug")
    expect(page.get_by_role("status")).to_have_text("Page 1 of 2 · 25 products")
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_role("article")).to_have_count(5)
    expect(page.locator(".about p").first).to_have_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


@in_browser
def test_without_the_link_it_asks_for_the_key(page, server):
    expect(page.locator(".view")).to_have_count(6)
    page.evaluate("sessionStorage.clear()")
    page.reload()
    for key, outcome in (("wrong", "The key is missing or wrong"), (KEY, "Linen shirt")):
        expect(page.get_by_label("Admin key")).to_be_focused()
        shoot(page, "key")
        page.keyboard.type(f"{key}\n")
        expect(page.locator("main")).to_contain_text(outcome)


@in_browser
def test_translating_the_example(page):
    go(page, "Translate")
    page.get_by_role("button", name="Load an example").click()
    expect(page.get_by_label("Result")).to_contain_text("Linen shirt")
    expect(page.get_by_role("table", name="Losses")).to_contain_text("dropped")
    shoot(page, "translate")
    page.get_by_label("Input").fill('{"id": ')
    page.get_by_role("button", name="Translate").click()
    expect(page.get_by_role("alert")).to_contain_text("line 1, column 8")


@in_browser
def test_translating_a_dropped_file_and_downloading_the_result(page):
    go(page, "Translate")
    page.get_by_role("combobox", name="To", exact=True).select_option("selectwin")
    carried = page.evaluate_handle(
        """bytes => {
            const carried = new DataTransfer();
            carried.items.add(new File([new Uint8Array(bytes)], "productos.csv"));
            return carried;
        }""",
        list(SHEET.encode("cp1252")),
    )
    page.get_by_label("Input").dispatch_event("drop", {"dataTransfer": carried})
    expect(page.get_by_role("table", name="Losses")).to_contain_text("Código de barras")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    [poncho] = json.loads(download.value.path().read_bytes())["data"]
    assert (poncho["name"], poncho["variants"][0]["pricing"]["unitPrice"]) == (
        "Poncho añil",
        129990,
    )


@in_browser
def test_the_journal(page, server):
    client(server, "spiffy").get("/products.json?limit=1")
    client(server, "pretix").post("/items/", json={"name": MARKUP})
    go(page, "Journal")
    page.get_by_text("/items/").click()
    expect(page.get_by_label("Headers and body").first).to_contain_text("authorization: ***")
    shoot(page, "journal")
    page.get_by_role("button", name="Clear").click()
    expect(page.locator("main")).to_contain_text("No request has come in yet")


@in_browser
def test_what_is_open_stays_open_when_the_same_is_loaded_again(page):
    go(page, "API")
    page.locator(".operations summary").first.click()
    with page.expect_response("**/openapi.json"):
        go(page, "Translate")
        go(page, "API")
    expect(page.locator("[aria-busy]")).to_have_count(0)
    expect(page.locator(".operations > details[open]")).to_have_count(1)


@in_browser
def test_a_link_that_is_being_typed_outlasts_a_round_of_sync(page, server, linked_shop):
    linked_shop.sync()
    go(page, "Shops")
    page.get_by_role("button", name="Unlink SHIRT-SAN-M").click()
    page.get_by_role("button", name="Link SHIRT-SAN-M in tienda", exact=True).first.click()
    typed = page.get_by_label("Its SKU or id in tienda")
    typed.fill("SHIRT-")
    client(server, "tiendanube").put("/products/1/variants/2", json={"stock": 77})
    linked_shop.sync()
    expect(page.get_by_role("cell", name="77 left").first).to_be_visible()
    page.keyboard.type("SAN")
    expect(typed).to_have_value("SHIRT-SAN")


@in_browser
def test_every_operation_of_every_mount_opens(page):
    go(page, "API")
    for name in ("woocommerce", "pretix", "webround", "spiffy", "tiendanube", "selectwin"):
        page.get_by_label("Mount").select_option(f"/{name}")
        expect(page.get_by_role("link", name="openapi.json")).to_have_attribute(
            "href", f"./{name}/openapi.json"
        )
        operations = page.locator(".operations > details")
        operations.evaluate_all("all => all.forEach(each => each.open = true)")
        expect(page.locator(".inside")).to_have_count(operations.count())
    operations.evaluate_all("all => all.forEach((each, n) => each.open = n === 1)")
    expect(operations.nth(1)).to_contain_text("integer (minimum 7; maximum 3650)")
    shoot(page, "api")


@in_browser
def test_at_phone_width_nothing_overflows(page, server, linked_shop):
    linked_shop.quarrel(server)
    failed_delivery(server).close()
    page.set_viewport_size({"width": 375, "height": 800})
    page.emulate_media(color_scheme="dark")
    for section, shown in [
        ("Catalog", ".view"),
        ("Shops", "td"),
        ("Webhooks", "td"),
        ("Files", "pre"),
        ("Journal", "td"),
        ("API", "summary"),
        ("Translate", "td"),
    ]:
        go(page, section)
        if section == "Translate":
            page.get_by_role("button", name="Load an example").click()
        if section == "Files":
            choose_sheet(page)
        expect(page.locator(shown).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        page.screenshot(path=SCREENSHOTS / f"phone-{section.lower()}.png", full_page=True)


@in_browser
def test_an_uploaded_image_is_shown(page, server):
    client(server, "tiendanube").post("/products/1/images", json=file()).raise_for_status()
    page.reload()
    expect(page.get_by_role("img", name="Image of Linen shirt")).to_have_js_property(
        "naturalWidth", 1
    )
