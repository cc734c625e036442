"""pull and push: one direction of a round, with a shop that is named or given by its URL."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click
from msgspec.structs import replace

from dialects.kit.calling.remote import Remote
from dialects.kit.registry import dialect_named
from gateway.cli.common import DIALECTS, access_options, option, options, say, with_progress
from gateway.cli.database import Place, catalog_options
from gateway.cli.files import dry_run_option, fit_option, loss_options, text_options
from gateway.cli.output import (
    cost_of,
    print_plan,
    refuse_losses,
    refuse_overwrites,
    reporting,
    showing_progress,
)
from gateway.cli.taking_in import all_or_nothing, approve_intake
from gateway.config import ShopConfig, check_settings
from gateway.imports.plan import Imported
from gateway.shops.member import Connector, Member, connector_for
from gateway.shops.report import Report
from gateway.shops.round import Pass, Round
from gateway.shops.rules import Policy
from gateway.translation.translator import Assumptions

relink_option = option(
    "--relink", is_flag=True, help="Forget the base, and match the products afresh."
)
shop_options = options(
    click.argument("name", metavar="[SHOP]", required=False),
    access_options(required=False),
    option("--contact", help="Whom the platform can reach about these requests: an address."),
    relink_option,
    catalog_options,
    loss_options,
    text_options,
)


@click.command()
@option("--from", "source", metavar="DIALECT|SHOP")
@options(dry_run_option, shop_options)
def pull(
    source: str | None,
    place: Place,
    report: Path | None,
    strict: bool,
    dry_run: bool,
    relink: bool,
    **access: Any,
) -> None:
    """Copy a shop's products into a catalog, all or nothing. Pulling again updates.

    \b
    Examples, with the key in VARIANT_GATEWAY_SHOP_KEY:
      variant-gateway pull --from DIALECT --url https://shop.example/api --dry-run
      variant-gateway pull --from DIALECT --url https://shop.example/api
      variant-gateway pull SHOP    (one of gateway.toml, with its own key)
    """
    with _first_pass(place, Policy("pull"), "--from", source, not dry_run, relink, access) as (
        round_,
        this,
    ):
        [member], local = round_.members, round_.local

        def told() -> Imported:
            this.plan_shops()
            plan = this.taken[member].imported
            plan.entries = this.outbound[member].with_deletions(plan.entries)
            plan.losses += member.shop.losses
            approve_intake(report, strict, dry_run, plan)
            return plan

        with all_or_nothing(local) as finishing:
            local.run(this.planning.refresh)
            if dry_run:
                told()
                return say("Nothing was written; this was a dry run.")
            local.write(finishing(partial(this.write, told)), "pull")
            return say(f"Pulled {this.taken[member].imported}.")


@click.command()
@option("--to", "target", metavar="DIALECT|SHOP")
@option("--apply", is_flag=True, help="Write to the shop. Without it, only print the plan.")
@options(fit_option, shop_options)
def push(
    target: str | None,
    apply: bool,
    place: Place,
    report: Path | None,
    strict: bool,
    relink: bool,
    **access: Any,
) -> None:
    """Send a shop what the catalog knows and the shop lacks. It never deletes.

    \b
    Examples, with the key in VARIANT_GATEWAY_SHOP_KEY:
      variant-gateway push --to DIALECT --url https://shop.example/api
      variant-gateway push --to DIALECT --url https://shop.example/api --apply
      variant-gateway push SHOP --apply    (one of gateway.toml, with its own key)
    """
    with _first_pass(place, Policy("push"), "--to", target, apply, relink, access) as (
        round_,
        this,
    ):
        [member] = round_.members
        if this.relinks(member) and not relink:
            say("The shop no longer has the products that were linked, so it is taken as new.")
        this.plan_shops()
        outcome = _checked(round_, member)
        outbound = this.outbound[member]
        entries = outbound.with_deletions([*outbound.entries.values()])
        print_plan(entries, "shop")
        with reporting(report) as losses:
            losses.add(outbound.losses)
        if member.shop.client.caveat:
            say(f"Note: {member.shop.client.caveat}.")
        if strict:
            refuse_overwrites(entries, "shop")
            refuse_losses(losses)
        refused = [entry for entry in entries if entry.outcome == "refused"]
        if apply:
            this.commit()
            with showing_progress([outcome], "Pushing"):
                this.send()
            for line in (
                *(f"{entry.name}: {note}" for entry in refused for note in entry.notes),
                *(f"{failure.name}: {failure.text}" for failure in outcome.failures),
            ):
                say(line)
            done = Counter(entry.outcome for entry in _checked(round_, member).sent)
            unchanged = sum(entry.outcome == "unchanged" for entry in outbound.entries.values())
            failed = len(refused) + len(outcome.failures)
            say(
                f"{done['create']} created, {done['update']} updated, "
                f"{unchanged} unchanged, {failed} refused."
            )
        else:
            say(f"Nothing was written; --apply carries out the plan{cost_of(outcome)}.")
    if refused or outcome.failures:
        raise SystemExit(1)


@contextmanager
def _first_pass(
    place: Place,
    policy: Policy,
    flag: str,
    dialect: str | None,
    writes: bool,
    relinks: bool,
    access: dict[str, Any],
) -> Iterator[tuple[Round, Pass]]:
    """With the shop and the catalog read, and what comes in planned."""
    entry = _entry(place, flag, dialect, access)
    timeout, given = (
        access.pop("timeout"),
        {k: access.get(k) for k in ("currency", "language", "fit")},
    )
    assumed = Assumptions(
        given["language"],
        given["currency"],
        fit=bool(given["fit"]),
        public_url=place.config.public_url,
    )
    check_settings(assumed.settings())
    place = place.at(entry.catalog) if entry else place
    with place.opened(must_exist=policy.command == "push") as local, ExitStack() as stack:
        if entry:
            entry = replace(
                entry, **{k: v for k, v in (given | {"contact": access["contact"]}).items() if v}
            )
            connector = connector_for(
                entry, place.config, local, stack, policy, timeout, False, writes, relinks
            )
        else:
            name, url = DIALECTS.convert(dialect, None, None), access["url"]
            remote = Remote(dialect_named(name), url, access["key"], timeout, access["contact"])
            connector = Connector(
                local, stack, None, name, url, (), lambda: remote, assumed, policy, writes, relinks
            )
        round_ = Round(
            local,
            [member := connector.member()],
            progress=partial(with_progress, label="Reading products"),
        )
        (this := Pass(round_, None)).read()
        _checked(round_, member)
        yield round_, this


def _checked(round_: Round, member: Member) -> Report:
    if error := round_.reports[member].error:
        raise error
    return round_.reports[member]


def _entry(
    place: Place, flag: str, dialect: str | None, access: dict[str, Any]
) -> ShopConfig | None:
    """A shop's name stands for its dialect, URL and key, and for what else its table says."""
    name = access["name"]
    if not name and not access["url"] and dialect in [shop.name for shop in place.config.shop]:
        name = dialect
    if name:
        [shop] = place.config.shops([name])
        if access["url"] or dialect not in (None, name, shop.dialect):
            raise click.UsageError(f"the shop {name} has its own dialect and URL")
        return shop
    for missing, given in ((flag, dialect), ("--url", access["url"]), ("--key", access["key"])):
        if not given:
            raise click.UsageError(f"Missing option '{missing}', or else the name of a shop.")
    return None
