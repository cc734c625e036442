"""Each fact ends at its last edit or in a conflict, counts add up, and nothing else changes."""

from contextlib import closing

import pytest

from tests.gateway.sync.edits import Experiment

SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 4)) for seed in range(200)]

pytestmark = pytest.mark.respx(assert_all_called=False)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_edits(seed, tmp_path, cli, respx_mock, monkeypatch):
    with closing(Experiment(seed, tmp_path, cli, respx_mock, monkeypatch)) as experiment:
        experiment.run(epochs=4)
