"""pull and push."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from core.errors import Internal, RateLimited, Unavailable
from core.model import Product, Settings
from core.text import pick
from dialects.registry import dialect_named
from dialects.remote import Remote
from gateway.cli.common import DIALECTS, option, options, printable, remote_options, say
from gateway.cli.database import Place, catalog_options
from gateway.cli.files import loss_options, run_import, text_options
from gateway.cli.output import refuse_losses, reporting
from gateway.config import check_settings
from gateway.transfer.planning import Planner, Step
from gateway.transfer.pushing import Names, Pusher, store_names
from gateway.transfer.shop import Shop
from gateway.translation.translator import Assumptions

T = TypeVar("T")

_MOST_OUTAGES_IN_A_ROW = 3
_DONE = {"create": "created", "update": "updated"}


@click.command()
@option("--from", "source", type=DIALECTS, required=True)
@options(remote_options, catalog_options, loss_options, text_options)
def pull(source: str, place: Place, report: Path | None, strict: bool, **access: Any) -> None:
    """Copy a shop's products into a catalog, all or nothing. Pulling again updates.

    \b
    Examples, with the key in VARIANT_GATEWAY_KEY:
      variant-gateway pull --from DIALECT --url https://shop.example/api
    """
    with place.opened() as local, _shop(source, local.catalog.settings, **access) as shop:
        pages = list(_with_progress(shop.pages(), "Reading pages"))
        pulled = run_import(local, pages, shop.dialect, shop.scope, report, strict, shop.url)
    say(f"Pulled {pulled}.")


@click.command()
@option("--to", "target", type=DIALECTS, required=True)
@option("--apply", is_flag=True, help="Write to the shop. Without it, only print the plan.")
@options(remote_options, catalog_options, loss_options, text_options)
def push(
    target: str, apply: bool, place: Place, report: Path | None, strict: bool, **access: Any
) -> None:
    """Bring a shop in line with a catalog. It never deletes, and sends only what differs.

    \b
    Examples, with the key in VARIANT_GATEWAY_KEY:
      variant-gateway push --to DIALECT --url https://shop.example/api
      variant-gateway push --to DIALECT --url https://shop.example/api --apply
    """
    with (
        place.opened(must_exist=True) as local,
        _shop(target, local.catalog.settings, **access) as shop,
    ):
        planner = Planner(shop, local.catalog.settings)
        theirs = list(_with_progress(shop.products(), "Reading products"))
        steps = planner.plan(local.products(), theirs)
        for line in _plan_lines(steps, shop.scope.language):
            click.echo(printable(line))
        with reporting(report) as losses:
            losses.add(loss for step in steps for loss in step.losses)
        if shop.client.caveat:
            say(f"Note: {shop.client.caveat}.")
        if strict:
            refuse_losses(losses)

        def remember(product: Product, names: Names) -> None:
            local.write(partial(store_names, planner.origin, product.id, names))

        outcomes = Counter[str](step.action for step in steps)
        if apply:
            pusher = Pusher(shop, planner, [product.id for product in theirs], remember)
            outcomes = _applied(steps, pusher, shop.scope.language)
            say(", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()) + ".")
        else:
            say("Nothing was written; --apply carries out the plan.")
    if outcomes["refused"]:
        raise SystemExit(1)


@contextmanager
def _shop(
    dialect: str, catalog: Settings, url: str, key: str, timeout: float, **assumed: Any
) -> Iterator[Shop]:
    assumptions = Assumptions(**assumed)
    check_settings(assumptions.settings())
    with closing(Remote(dialect_named(dialect), url, key, timeout)) as remote:
        yield Shop(remote, catalog, assumptions)


def _applied(steps: Sequence[Step], pusher: Pusher, language: str) -> Counter[str]:
    outcomes, outages = Counter(created=0, updated=0, unchanged=0, refused=0), 0
    for step in _with_progress(steps, "Pushing"):
        failures = [] if step.refusal else pusher.apply(step)
        for failure in failures:
            say(f"{_name(step, language)}: {failure}")
        outcomes["refused" if failures else _DONE.get(step.action, step.action)] += 1
        if step.action in _DONE:
            away = any(isinstance(each, Unavailable | Internal | RateLimited) for each in failures)
            if (outages := outages + 1 if away else 0) >= _MOST_OUTAGES_IN_A_ROW:
                raise Unavailable("the shop keeps failing; run the push again later to go on")
    return outcomes


def _plan_lines(steps: Sequence[Step], language: str) -> Iterator[str]:
    for step in steps:
        if step.action != "unchanged":
            yield f"{step.action:<9}{_name(step, language)}"
            details = [step.refusal] if step.refusal else [write.summary for write in step.writes]
            yield from (f"{'':<11}{detail}" for detail in details)
    counts = Counter(step.action for step in steps)
    refused = f", {counts['refused']} refused" if counts["refused"] else ""
    yield (
        f"Plan: {counts['create']} to create, {counts['update']} to update, "
        f"{counts['unchanged']} unchanged{refused}."
    )


def _name(step: Step, language: str) -> str:
    return f"{pick(step.product.name, language)} (product {step.product.id})"


def _with_progress(items: Iterable[T], label: str) -> Iterator[T]:
    hidden = not sys.stderr.isatty()
    with click.progressbar(
        items, label=label, show_pos=True, file=sys.stderr, hidden=hidden
    ) as bar:
        yield from bar
