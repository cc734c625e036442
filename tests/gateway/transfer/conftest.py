import httpx
import pytest

from dialects.kit.registry import dialect_named
from gateway.laws.harness import KEY, Harness


class StandIn(Harness):
    """A shop on a gateway of its own, which the commands reach without leaving the process."""

    def __init__(self, folder, port, cli, database, **config):
        folder.mkdir()
        super().__init__(folder, follow="live", **config)
        self.origin, self._cli, self._database = f"http://127.0.0.1:{port}", cli, database
        self.writes = []

    def answer(self, request):
        if request.method != "GET":
            self.writes.append(request)
        reply = self.run(self.http.send(request))
        return httpx.Response(reply.status_code, headers=reply.headers, content=reply.content)

    def url(self, name):
        dialect = dialect_named(name)
        return f"{self.origin}/{name}{dialect.base_path(dialect.options())}"

    def pull(self, name, *more, **expected):
        return self._command("pull", "--from", name, *more, **expected)

    def push(self, name, *more, **expected):
        return self._command("push", "--to", name, *more, **expected)

    def _command(self, verb, way, name, *more, **expected):
        remote = (way, name, "--url", self.url(name), "--key", KEY)
        return self._cli(verb, *remote, "--database", self._database, *more, **expected).output


@pytest.fixture
def new_shop(tmp_path, respx_mock, cli, gateway):
    opened = []

    def new(currency=None, language="en"):
        port, settings = 20 + len(opened), {"default": {"language": language, "currency": currency}}
        database = gateway.state.config.database
        shop = StandIn(tmp_path / f"shop-{port}", port, cli, database, catalog=settings)
        respx_mock.route(host="127.0.0.1", port=port).mock(side_effect=shop.answer)
        opened.append(shop)
        return shop

    yield new
    for shop in opened:
        shop.close()
