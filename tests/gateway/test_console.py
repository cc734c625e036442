"""The console in headless Chromium. Screenshots are left in screenshots/."""

import json
import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from gateway.laws.harness import KEY
from tests.support import client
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


@pytest.fixture
def server(serve):
    return serve("--demo", "--sandbox")


@pytest.fixture
def page(browser, server):
    """Opened by the printed link. No script may fail, be blocked, or reach elsewhere."""
    page, complaints = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.on("pageerror", complaints.append)
    page.on("console", lambda m: "Failed to load" in m.text or complaints.append(m.text))
    page.on("request", lambda r: server.url in r.url or complaints.append(r.url))
    [link] = [line.split()[1] for line in server.log.read_text().splitlines() if "Console" in line]
    page.goto(link)
    yield page
    page.close()
    assert complaints == []


def shoot(page, name):
    page.screenshot(path=SCREENSHOTS / f"{name}.png")


def go(page, section):
    page.get_by_role("link", name=section, exact=True).click()


def test_it_is_served_under_a_strict_policy_and_can_step_aside(open_gateway):
    def home(**config):
        gateway = open_gateway(**config)
        return gateway.run(gateway.http.get("/"))

    assert "default-src 'none'" in home().headers["content-security-policy"]
    assert home(console=False).status_code == 404
    assert "errors" in home(mount=[{"prefix": "/", "dialect": "spiffy"}]).json()


@in_browser
def test_one_variant_in_five_dialects(page):
    expect(page.locator(".view")).to_have_count(5)
    assert KEY not in page.url
    shoot(page, "catalog")
    page.get_by_role("button", name="Sand / M").focus()
    page.keyboard.press("Enter")
    expect(page.get_by_label("As Selectwin shows it")).to_contain_text('"unitPrice": 2500')
    expect(page.get_by_label("As Spiffy shows it")).to_contain_text('"grams": 270.0')
    expect(page.locator(".view > code").first).to_contain_text("curl -H")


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
    expect(page.locator(".view")).to_have_count(5)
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
def test_every_operation_of_every_mount_opens(page):
    go(page, "API")
    for name in ("pretix", "webround", "spiffy", "tiendanube", "selectwin"):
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
def test_at_phone_width_nothing_overflows(page, server):
    client(server, "pretix").get("/items/")
    page.set_viewport_size({"width": 375, "height": 800})
    page.emulate_media(color_scheme="dark")
    for section, shown in [
        ("Catalog", ".view"),
        ("Journal", "td"),
        ("API", "summary"),
        ("Translate", "td"),
    ]:
        go(page, section)
        if section == "Translate":
            page.get_by_role("button", name="Load an example").click()
        expect(page.locator(shown).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        shoot(page, f"phone-{section.lower()}")
