from itertools import count

import httpx
import pytest

from tests.real_pretix.server import running

_numbers = count(1)


class Event:
    """A new event in euros, with a tax rule of 19%."""

    def __init__(self, organizer, key, cli, database, **settings):
        self.slug = f"event{next(_numbers)}"
        self.organizer, self.url, self.key = organizer, f"{organizer}/events/{self.slug}", key
        self._cli, self._database = cli, database
        self.http = httpx.Client(
            headers={"Authorization": f"Token {key}"}, timeout=60, trust_env=False
        )
        event = {"name": {"en": "Fair"}, "slug": self.slug, "date_from": "2031-05-01T09:00:00Z"}
        self.post(f"{organizer}/events/", event | {"currency": "EUR"} | settings)
        self.vat = self.post("/taxrules/", {"name": {"en": "VAT"}, "rate": "19.00"})["id"]

    def call(self, method, path, body=None):
        reply = self.http.request(method, path if "://" in path else self.url + path, json=body)
        assert reply.is_success, reply.text
        return reply.json() if reply.content else None

    def post(self, path, body):
        return self.call("POST", path, body)

    def items(self):
        return self.call("GET", "/items/")["results"]

    def order(self, item, variation=None, count=1):
        position = {"item": item, "variation": variation}
        order = {"email": "buyer@example.com", "locale": "en", "payment_provider": "manual"}
        return self.post("/orders/", order | {"positions": [position] * count})

    def available(self):
        quotas = self.call("GET", "/quotas/?with_availability=true")["results"]
        return [quota["available_number"] for quota in quotas]

    def pull(self, *more, **expected):
        return self._command("pull", "--from", *more, **expected)

    def push(self, *more, **expected):
        return self._command("push", "--to", *more, **expected)

    def _command(self, verb, way, *more, **expected):
        shop = (way, "pretix", "--url", self.url, "--key", self.key)
        return self._cli(verb, *shop, "--database", self._database, *more, **expected).output


@pytest.fixture(scope="session")
def pretix(tmp_path_factory):
    with running(tmp_path_factory.mktemp("pretix")) as access:
        yield access


@pytest.fixture
def new_event(pretix, cli, gateway):
    events = []

    def new(**settings):
        events.append(Event(*pretix, cli, gateway.state.config.database, **settings))
        return events[-1]

    yield new
    for each in events:
        each.http.close()


@pytest.fixture
def event(new_event):
    return new_event()
