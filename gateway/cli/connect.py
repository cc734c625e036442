"""connect: check a shop, show what would match, and add it to gateway.toml."""

import json
import re
import shlex
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from dialects.kit.files.textfiles import as_text
from gateway.cli.common import (
    DIALECTS,
    config_option,
    database_option,
    option,
    options,
    printable,
    say,
    timeout_option,
)
from gateway.cli.database import Place
from gateway.cli.output import written
from gateway.cli.sync import connecting, new_round
from gateway.config import DEFAULT_CATALOG, DEFAULT_FILE, GROUPS, ShopConfig, parse_config
from gateway.shops.identity import never_linked
from gateway.shops.round import Pass
from gateway.translation.report import counted

_PRESETS: dict[str, dict[str, Sequence[str]]] = {
    "stock": {"take": ["stock", "new"], "send": ["stock"]},
    "mirror": {"take": GROUPS, "send": GROUPS},
    "from-catalog": {"take": ["stock"], "send": GROUPS},
}


@click.command()
@click.argument("name")
@option("--dialect", type=DIALECTS, required=True)
@option("--url", required=True, help="The API's address, up to where resource paths begin.")
@option("--key-env", metavar="VAR", required=True, help="The variable that holds the shop's key.")
@option("--preset", type=click.Choice([*_PRESETS]), default="stock", show_default=True)
@option("--catalog", help=f"[default: {DEFAULT_CATALOG}]")
@option("--currency", help="The shop's, if it does not tell it.")
@option("--language", help="The shop's, if it does not tell it.")
@options(timeout_option, config_option, database_option)
def connect(
    preset: str, timeout: float, config: Path | None, database: str | None, **given: Any
) -> None:
    """Add a shop to gateway.toml, once its key works. Nothing is written to the shop.

    \b
    preset         what crosses
    stock          counts both ways, and the shop's products into the catalog
    mirror         everything, both ways
    from-catalog   everything to the shop, and only its sales back

    \b
    Example, with the key in TIENDA_KEY:
      variant-gateway connect tienda --dialect tiendanube --url URL --key-env TIENDA_KEY
    """
    if not re.fullmatch(r"[A-Za-z_]\w*", given["key_env"], re.ASCII):
        raise click.UsageError("--key-env takes the name of a variable, and not the key itself")
    if "?" in given["url"]:
        raise click.UsageError("--url takes no query; the key goes in the variable of --key-env")
    file = config or DEFAULT_FILE
    keys = ("name", "dialect", "url", "key_env", "catalog", "currency", "language")
    table = {key: given[key] for key in keys if given[key] is not None} | _PRESETS[preset]
    before = file.read_bytes() if file.exists() else b""
    text = _appended(as_text(before), table)
    place = Place(parse_config(text.encode(errors="replace"), file), database, DEFAULT_CATALOG)
    shop = place.config.shop[-1]
    matching, only_there, only_here = _compared(place.at(shop.catalog), shop, timeout)
    if before != (file.read_bytes() if file.exists() else b""):
        raise click.ClickException(f"{file} was edited meanwhile, so run this again")
    with written(file) as draft:
        draft.write(text.encode())
    where = (("--config", config), ("--database", database and "URL"))
    flags = "".join(f" {flag} {shlex.quote(str(value))}" for flag, value in where if value)
    for line in (
        f"{shop.name} has {counted(matching + only_there, 'variant')}: {matching} match, "
        f"{only_there} are only there, and {only_here} only here.",
        f"It is in {file} now, with the preset {preset}. Nothing was written to the shop.",
        f"Next, connect another shop, or read the plan: variant-gateway sync{flags}",
    ):
        click.echo(printable(line))


def _appended(text: str, table: dict[str, Any]) -> str:
    """A JSON string or list is also a TOML one."""
    end = "\r\n" if "\r\n" in text else "\n"
    values = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in table.items())
    gap = (end if text.endswith("\n") else end * 2) if text else ""
    return text + gap + end.join(["[[shop]]", *values, ""])


def _compared(place: Place, shop: ShopConfig, timeout: float) -> tuple[int, int, int]:
    """With the catalog as it will be once the shops that were connected before are taken in."""
    connect = connecting(place, writes=False, timeout=timeout)
    with place.opened() as local, ExitStack() as stack:
        member = connect(shop, local, stack).member()
        member.policy = replace(member.policy, rules=replace(member.policy.rules, take=("stock",)))
        entries = place.config.shops_of(shop.catalog)
        earlier = [s for s in local.run(partial(never_linked, local.catalog, entries)) if s != shop]
        round_, failed = new_round(local, [connect(each, local, stack) for each in earlier], member)
        (first := Pass(round_, None)).read()
        if error := round_.reports[member].error:
            raise error
        for name, report in (failed | {m.name: r for m, r in round_.reports.items()}).items():
            if report.error:
                say(f"warning: {name} is left out of the comparison: {report.error}")
        return first.overlap(member)
