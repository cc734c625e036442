import pytest

from tests.gateway.sync.world import World


@pytest.fixture(scope="package")
def world(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"))
    yield world
    world.close()
