import pytest

from dialects.kit.calling.remote import Remote
from dialects.kit.registry import dialect_named
from gateway.contracts.cases import cases_of
from gateway.contracts.runner import run_case
from gateway.laws.harness import KEY
from variant_gateway.process import GatewayProcess


def pytest_generate_tests(metafunc):
    """A module's `case` is each case of its DIALECT's contract, under each setting it holds for."""
    if "case" in metafunc.fixturenames:
        cases = cases_of(dialect_named(metafunc.module.DIALECT))
        runs = [
            (case, follow)
            for case in cases
            for follow in ("docs", "live")
            if case.follow in (None, follow)
        ]
        metafunc.parametrize(
            ("case", "follow"), runs, ids=[f"{case.name} ({follow})" for case, follow in runs]
        )


@pytest.fixture(scope="session")
def servers(engine, new_database, tmp_path_factory):
    started = {
        follow: GatewayProcess(
            tmp_path_factory.mktemp("contracts"),
            ["--key", KEY, "--follow", follow, "--demo", "--database", new_database(engine)],
        )
        for follow in ("docs", "live")
    }
    yield started
    for server in started.values():
        server.stop()


@pytest.fixture
def failures(request, servers, case, follow):
    dialect = dialect_named(request.module.DIALECT)
    remote = Remote(
        dialect, f"{servers[follow].url}/{dialect.name}{dialect.base_path(dialect.options())}", KEY
    )
    yield "\n".join(run_case(case, remote))
    remote.close()
