"""The pytest plugin. Until a test asks for the fixture, it imports nothing and starts nothing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from variant_gateway.sandbox import Sandbox

_KEY = "sandbox-key"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini(
        "variant_gateway_follow",
        "docs or live: what the variant_gateway fixture follows",
        default="docs",
    )


@pytest.fixture(scope="session")
def _variant_gateway_server(
    tmp_path_factory: pytest.TempPathFactory, pytestconfig: pytest.Config
) -> Iterator[Sandbox]:
    from variant_gateway.process import GatewayProcess
    from variant_gateway.sandbox import Sandbox

    arguments = [
        "--sandbox",
        "--key",
        _KEY,
        "--follow",
        pytestconfig.getini("variant_gateway_follow"),
    ]
    server = GatewayProcess(tmp_path_factory.mktemp("variant-gateway"), arguments)
    try:
        sandbox = Sandbox(server.url, _KEY)
        yield sandbox
        sandbox.close()
    finally:
        server.stop()


@pytest.fixture
def variant_gateway(_variant_gateway_server: Sandbox) -> Sandbox:
    """An empty catalog, served in every dialect by a process of this pytest worker's own."""
    _variant_gateway_server.reset()
    return _variant_gateway_server
