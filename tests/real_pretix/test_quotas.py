"""Sync and the real server's quotas: closed ones, second ones, lost replies, and random edits."""

from contextlib import closing, suppress

import httpx
import pytest

from core.model import Option, Product, Variant
from dialects.kit.calling.remote import Remote
from tests.gateway.sync.edits import HOLDS, Experiment, cap, priced, sell, set_variant
from tests.gateway.sync.world import Crash

pytestmark = [pytest.mark.pretix, pytest.mark.respx(assert_all_called=False)]


@pytest.fixture
def quota(event, gateway, cli, tmp_path, monkeypatch):
    """The path of the quota of one linked variant, whose stock is 10."""
    table = f'name = "fair"\ndialect = "pretix"\nurl = "{event.url}"\n'
    database = f'database = "{gateway.state.config.database}"\n'
    (tmp_path / "gateway.toml").write_text(f"{database}[[shop]]\n{table}")
    monkeypatch.setenv("VARIANT_GATEWAY_SHOP_KEY", event.key)
    monkeypatch.setattr(Remote, "sleep", staticmethod(lambda _: None))
    gateway.save(cap())
    cli("sync", "--apply")
    return f"/quotas/{event.call('GET', '/quotas/')['results'][0]['id']}/"


def patch_writes(monkeypatch, answer):
    """`answer` is given a function that sends the request."""
    send = httpx.Client.send

    def sent(client, request, **more):
        is_ours = request.method == "PATCH" and "variant-gateway" in request.headers["user-agent"]
        return (
            answer(lambda: send(client, request, **more), request)
            if is_ours
            else send(client, request, **more)
        )

    monkeypatch.setattr(httpx.Client, "send", sent)


@pytest.mark.parametrize("closes_itself", [True, False])
def test_a_quota_that_is_closed_by_hand_is_paused(event, quota, gateway, cli, closes_itself):
    event.order(event.items()[0]["id"])
    event.call("PATCH", quota, {"close_when_sold_out": closes_itself, "closed": True})
    assert "is closed" in cli("sync", "--apply").stderr
    assert gateway.variants()[0].stock == 9
    sell(gateway, -5)
    cli("sync", "--apply")
    assert event.call("GET", quota)["closed"]
    event.call("PATCH", quota, {"closed": False})
    cli("sync", "--apply")
    assert (gateway.variants()[0].stock, event.available()) == (14, [14])


def test_a_quota_that_closed_itself_is_opened_by_a_restock(event, quota, gateway, cli):
    event.call("PATCH", quota, {"close_when_sold_out": True})
    event.order(event.items()[0]["id"], count=10)
    cli("sync", "--apply")
    assert (gateway.variants()[0].stock, event.call("GET", quota)["closed"]) == (0, True)
    sell(gateway, -3)
    cli("sync", "--apply")
    assert event.available() == [3]


@pytest.mark.parametrize("size", [12, 4])
def test_a_second_quota_is_reported_and_not_booked(event, quota, gateway, cli, size):
    event.post("/quotas/", {"name": "Hall", "size": size, "items": [event.items()[0]["id"]]})
    set_variant(gateway, stock=20)
    cli("sync", "--apply")
    assert f"'Hall' caps it at {size}" in cli("sync", "--apply").stderr
    assert (gateway.variants()[0].stock, event.available()) == (20, [20, size])


def test_a_lost_reply_whose_repeats_get_409(event, quota, gateway, cli, monkeypatch):
    def lost_then_busy(send, request):
        if tries:
            return httpx.Response(409, request=request)
        tries.append(send())
        raise httpx.ReadTimeout("no reply")

    tries = []
    set_variant(gateway, stock=15)
    with monkeypatch.context() as patch:
        patch_writes(patch, lost_then_busy)
        cli("sync", "--apply")
    cli("sync", "--apply")
    assert (gateway.variants()[0].stock, event.available()) == (15, [15])


def test_an_old_intent_is_never_sent_again(event, quota, gateway, cli, monkeypatch):
    def crash(send, request):
        raise Crash

    sell(gateway)
    with monkeypatch.context() as patch, suppress(Crash):
        patch_writes(patch, crash)
        cli("sync", "--apply")
    event.call("PATCH", quota, {"size": 100})
    cli("sync", "--apply")
    assert (gateway.variants()[0].stock, event.available()) == (99, [99])


class RealShop:
    """An event, as a side of the random edits. Its sales are orders."""

    dialect, holds, name, is_stock_only = "pretix", HOLDS["pretix"], "real", False
    edits = ("sell", "reprice", "promote", "rename", "shift_sizes")

    def __init__(self, event):
        self._event, self.url, self.key, self.ids, self.writes = event, event.url, event.key, {}, 0

    def close(self):
        pass

    def products(self):
        self._quotas = self._event.call("GET", "/quotas/?with_availability=true")["results"]
        return [self._product(item) for item in self._event.items()]

    def product(self, token):
        return next(each for each in self.products() if each.id == self.ids[token])

    def _quota(self, item, variation):
        held = (
            q
            for q in self._quotas
            if q["items"] == [item] and q["variations"] == [variation] * bool(variation)
        )
        return next(held, {"available_number": 0})

    def _product(self, item):
        variants = tuple(
            Variant(
                each["id"],
                (each["value"],) if each is not item else (),
                prices=priced(each.get("price") or each["default_price"], each["original_price"]),
                stock=self._quota(item["id"], each is not item and each["id"])["available_number"],
            )
            for each in item["variations"] or [item]
        )
        options = (Option(),) * bool(item["variations"])
        return Product(
            item["id"], item["name"], active=item["active"], options=options, variants=variants
        )

    def save(self, product):
        [old], path = (p for p in self.products() if p.id == product.id), f"/items/{product.id}/"
        self._event.call("PATCH", path, {"name": product.name})
        for gone in old.by_id.keys() - product.by_id.keys():
            self._event.call("DELETE", f"{path}variations/{gone}/")
        for new in (each for each in product.variants if each != old.by_id[each.id]):
            number, price = new.id if product.options else None, new.price
            body = {
                "default_price": str(price.amount),
                "original_price": price.compare_at and str(price.compare_at),
            }
            body |= {"value": new.values[0]} if number else {}
            self._event.call("PATCH", f"{path}variations/{number}/" if number else path, body)
            sold, quota = (
                (old.by_id[new.id].stock or 0) - (new.stock or 0),
                self._quota(product.id, number),
            )
            if sold > 0 and product.active:
                self._event.order(product.id, number, sold)
            elif sold:
                self._event.call("PATCH", f"/quotas/{quota['id']}/", {"size": quota["size"] - sold})


@pytest.mark.parametrize("seed", range(6))
def test_random_edits(seed, event, tmp_path, cli, respx_mock, monkeypatch):
    """pretix keeps what has been ordered, so nothing is deleted here."""
    respx_mock.route(host="127.0.0.1", port=httpx.URL(event.url).port).pass_through()
    for edit in ("delete", "remove_variant"):
        monkeypatch.setattr(Experiment, edit, lambda *_: None)
    (folder := tmp_path / "sides").mkdir()
    monkeypatch.chdir(folder)
    shops = {"dialects": ["tiendanube", "spiffy"], "others": [RealShop(event)]}
    with closing(Experiment(seed, folder, cli, respx_mock, monkeypatch, **shops)) as experiment:
        experiment.run(epochs=5)
