import json
from pathlib import Path

import pytest

VARIANTS = [{"id": n, "product_id": 1, "values": [f"S{n}"], "mpn": f"M{n}"} for n in (2, 3)]
TO_SPIFFY = ("translate", "in.json", "--to", "spiffy")


@pytest.fixture(autouse=True)
def _files(cli):
    Path("in.json").write_text(json.dumps(VARIANTS))
    Path("out.json").write_text("precious")


def test_data_goes_to_stdout_and_losses_to_stderr(cli):
    result = cli("translate", "--to", "spiffy", input=json.dumps(VARIANTS))
    assert len(json.loads(result.stdout)["variations"]) == 2
    assert result.stderr == "mpn: dropped from 2 variants  (Spiffy has no place for it)\n"


def test_the_report_has_every_entry(cli):
    cli(*TO_SPIFFY, "--report", "losses.json")
    entries = json.loads(Path("losses.json").read_text())
    assert [(each["record"], each["value"]) for each in entries] == [
        ("variant 2", "M2"),
        ("variant 3", "M3"),
    ]


def test_strict_writes_nothing_if_anything_is_lost(cli):
    assert cli(*TO_SPIFFY, "--strict", expect=1).stdout == ""
    cli(*TO_SPIFFY, "--strict", "--output", "out.json", expect=1)
    assert Path("out.json").read_text() == "precious"
    cli("translate", "in.json", "--to", "tiendanube", "--strict", "--output", "out.json")
    assert len(json.loads(Path("out.json").read_text())) == 2


def test_a_failure_on_the_last_line_leaves_the_output_as_it_was(cli):
    Path("in.json").write_text("\n".join([*map(json.dumps, VARIANTS), '{"price": "free"}']))
    assert "line 3: variant #1: price" in cli(*TO_SPIFFY, "--output", "out.json", expect=1).stderr
    assert Path("out.json").read_text() == "precious"
    assert sorted(path.name for path in Path().iterdir()) == ["in.json", "out.json"]


@pytest.mark.parametrize("wrong", [("--from", "woo"), ("--as", "create", "--onto", "in.json")])
def test_wrong_usage_exits_2(cli, wrong):
    assert "Usage:" in cli(*TO_SPIFFY, *wrong, expect=2).stderr


def test_options_come_from_the_environment(cli):
    result = cli("translate", "in.json", env={"VARIANT_GATEWAY_TO": "pretix"})
    assert json.loads(result.stdout)["count"] == 2
