"""What docs/compatibility.md calls stable. A name may be added to the list, never taken off."""

import inspect
from pathlib import Path

import gateway
from dialects import kit
from dialects.kit.registry import dialects, formats
from gateway import config, laws
from gateway.cli import cli
from variant_gateway.sandbox import Sandbox

PINNED = Path(__file__).with_name("stable_names.txt")


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def offered():
    """By where they are."""
    names = {
        "gateway": gateway.__all__,
        "gateway.laws": laws.__all__,
        "dialects.kit": [name for name in kit.__all__ if hasattr(kit, name)],
        "fixture": public(Sandbox),
        "formats": formats(),
    }
    for function in (gateway.translate, gateway.create_app):
        names[f"gateway.{function.__name__}"] = inspect.signature(function).parameters
    for table in (config.Config, config.ShopConfig):
        names[f"gateway.toml:{table.__name__}"] = table.__struct_encode_fields__
    for name, command in cli.commands.items():
        variables = [each.envvar for each in command.params if isinstance(each.envvar, str)]
        flags = [flag for each in command.params for flag in each.opts + each.secondary_opts]
        names[f"command:{name}"] = [flag for flag in flags if flag.startswith("-")] + variables
    for name, dialect in dialects().items():
        names[f"routes:{name}"] = [f"{each.method}:{each.path}" for each in dialect.api.routes]
        names[f"gateway.toml:{name}"] = dialect.options.__struct_encode_fields__
    return names


def test_every_pinned_name_is_still_offered():
    now = offered()
    pinned = [line.split() for line in PINNED.read_text().splitlines()]
    assert len(pinned) > 30
    assert [(at, name) for at, *names in pinned for name in names if name not in now[at]] == []
