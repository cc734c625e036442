"""pull and push."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click

from core.errors import Internal, RateLimited, Unauthorized, Unavailable
from core.transaction import Transaction
from dialects.kit.calling.remote import Remote
from dialects.kit.registry import dialect_named
from gateway.blocking import OpenCatalog
from gateway.cli.common import DIALECTS, access_options, option, options, say, with_progress
from gateway.cli.database import Place, catalog_options
from gateway.cli.files import dry_run_option, fit_option, loss_options, text_options
from gateway.cli.output import print_plan, refuse_losses, refuse_overwrites, reporting
from gateway.cli.taking_in import all_or_nothing, approve_intake
from gateway.config import check_settings
from gateway.imports.plan import Imported
from gateway.transfer.bases import bases_of
from gateway.transfer.linking import Linker
from gateway.transfer.planning import Policy
from gateway.transfer.pulling import Puller
from gateway.transfer.pushing import Pusher
from gateway.transfer.remembering import Memory, forget, remember
from gateway.transfer.shop import Shop
from gateway.transfer.steps import Step, deleted_products, push_steps
from gateway.translation.translator import Assumptions

_MOST_OUTAGES_IN_A_ROW = 3
_DONE = {"create": "created", "update": "updated"}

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
    place, access = _named(place, "--from", source, access)
    with place.opened() as local, _shop(local, not dry_run, **access) as shop:
        found = list(with_progress(shop.products(), "Reading products"))
        shop.categories.read_ahead(found)

        async def pulled(transaction: Transaction) -> Imported:
            result = await Puller(transaction, shop).run(found, relink)
            result.losses += shop.losses
            approve_intake(report, strict, dry_run, result)
            if dry_run:
                await transaction.undo()
            return result

        with all_or_nothing(local) as finishing:
            plan = local.write(finishing(pulled), "pull")
            say("Nothing was written; this was a dry run." if dry_run else f"Pulled {plan}.")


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
    place, access = _named(place, "--to", target, access)
    with place.opened(must_exist=True) as local, _shop(local, apply, **access) as shop:
        found = list(with_progress(shop.products(), "Reading products"))
        own, origin, linker = local.products(), shop.origin, Linker(shop.carrier)
        bases = local.run(partial(local.catalog.shelved, bases_of(origin)))
        if not relink and linker.is_another_shop(own, found, bases):
            say("The shop no longer has the products that were linked, so it is taken as new.")
            relink = True
        links = linker.relinked(own, found) if relink else linker.links(own, found, bases)
        steps = list(push_steps(shop, links))
        entries = [*(step.entry for step in steps), *deleted_products(links, shop.scope.language)]
        print_plan(entries, "shop")
        with reporting(report) as losses:
            losses.add(loss for step in steps for loss in step.losses)
        if shop.client.caveat:
            say(f"Note: {shop.client.caveat}.")
        if strict:
            refuse_overwrites(entries, "shop")
            refuse_losses(losses)
        outcomes = Counter[str](step.entry.outcome for step in steps)
        if apply:
            if relink:
                local.write(partial(forget, origin))
            outcomes = _applied(steps, local, shop, [product.refs[origin] for product in found])
            say(", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()) + ".")
        else:
            say("Nothing was written; --apply carries out the plan.")
    if outcomes["refused"]:
        raise SystemExit(1)


def _named(
    place: Place, flag: str, dialect: str | None, access: dict[str, Any]
) -> tuple[Place, dict[str, Any]]:
    """A shop's name stands for its dialect, URL and key, and for what else its table says."""
    name = access.pop("name")
    if not name and not access["url"] and dialect in [shop.name for shop in place.config.shop]:
        name = dialect
    if name:
        [shop] = place.config.shops([name])
        if access["url"] or dialect not in (None, name, shop.dialect):
            raise click.UsageError(f"the shop {name} has its own dialect and URL")
        own = {
            key: access.get(key) or getattr(shop, key)
            for key in ("contact", "currency", "language", "fit")
        }
        return place.at(shop.catalog), access | own | {
            "dialect": shop.dialect,
            "url": shop.url,
            "key": shop.key(),
        }
    for missing, given in ((flag, dialect), ("--url", access["url"]), ("--key", access["key"])):
        if not given:
            raise click.UsageError(f"Missing option '{missing}', or else the name of a shop.")
    return place, access | {"dialect": DIALECTS.convert(dialect, None, None)}


@contextmanager
def _shop(
    local: OpenCatalog,
    writes: bool,
    dialect: str,
    url: str,
    key: str,
    timeout: float,
    contact: str | None,
    **assumed: Any,
) -> Iterator[Shop]:
    assumptions = Assumptions(**assumed)
    check_settings(assumptions.settings())
    with closing(Remote(dialect_named(dialect), url, key, timeout, contact)) as remote:
        shop = Shop(remote, local.catalog.settings, assumptions)
        with local.alone_with(shop.origin) if writes else nullcontext():
            yield shop


def _applied(
    steps: Sequence[Step], local: OpenCatalog, shop: Shop, known: Sequence[str]
) -> Counter[str]:
    """Each product is remembered as soon as it is written, so an interrupt loses little."""
    pusher, outages = Pusher(shop, known), 0
    outcomes = Counter(created=0, updated=0, unchanged=0, refused=0)
    local.write(partial(remember, shop.origin, list(_news_of_unchanged(steps, shop.origin))))
    for step in with_progress(steps, "Pushing"):
        outcome, failures = step.entry.outcome, [*map(str, step.requests.refusals)]
        errors = []
        if outcome in _DONE:
            pushed = pusher.apply(step)
            local.write(partial(remember, shop.origin, [pushed.memory] if pushed.memory else []))
            errors, failures = pushed.failures, list(map(str, pushed.failures))
            away = any(isinstance(each, Unavailable | Internal | RateLimited) for each in errors)
            outages = outages + 1 if away else 0
        for error in (each for each in errors if isinstance(each, Unauthorized)):
            raise error
        for failure in failures:
            say(f"{step.entry.name}: {failure}")
        outcomes["refused" if failures else _DONE.get(outcome, outcome)] += 1
        if outages >= _MOST_OUTAGES_IN_A_ROW:
            raise Unavailable("the shop keeps failing; run the push again later to go on")
    return outcomes


def _news_of_unchanged(steps: Sequence[Step], origin: str) -> Iterator[Memory]:
    for step in steps:
        if (pairing := step.pairing) and step.entry.outcome == "unchanged":
            base = pairing.next_base(Policy.PUSH, {})
            if base != pairing.valid_base():
                yield Memory(step.own.id, pairing.found.refs[origin], pairing.names(), base)
