"""The plan of a push: for each product its changes, its requests, and what is lost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from core.model import Product
from dialects.kit.canonical import Canonical
from dialects.kit.files.losses import Loss
from dialects.kit.registry import format_named
from gateway.differences import Entry, Outcome, additions, product_name, variant_name
from gateway.transfer.carrying import Carried
from gateway.transfer.linking import Link
from gateway.transfer.pairing import Pairing, Row
from gateway.transfer.planning import Action, Deleted, Policy
from gateway.transfer.requesting import Requester, Requests
from gateway.transfer.shop import Shop
from gateway.transfer.stand_ins import readable
from gateway.translation.losses import Comparison
from gateway.translation.sellability import free_variants

_LONGEST_BODY = 160


@dataclass
class Step:
    """One product of the catalog that the shop has, or is to get. `pairing` is for the former."""

    own: Product
    entry: Entry
    requests: Requests
    losses: list[Loss]
    pairing: Pairing | None = None


class Stepper:
    def __init__(self, shop: Shop, links: Sequence[Link]) -> None:
        self._shop, self._language = shop, shop.scope.language
        self._requester = Requester(shop, (link.found for link in links if link.found))
        self._comparison = Comparison(
            format_named(Canonical.name), shop.dialect, shop.scope, creating=True
        )
        if fitter := shop.carrier.fitter:
            fitter.forget_skus()
            for link in links:
                if link.found:
                    fitter.reserve_skus(link.found, link.own.id if link.own else None)
        variants = (variant for link in links if link.own for variant in link.own.variants)
        self._currencies = {variant.price.currency for variant in variants} - {""}

    def create(self, own: Product) -> Step:
        carried = self._shop.carrier.carry(own)
        step = self._step(carried, self._requester.create(carried), "create")
        if step.entry.outcome == "create":
            warnings = self._shop.client.warnings(step.requests.want)
            step.entry.notes += [f"warning: {warning}" for warning in warnings]
        return step

    def update(self, pairing: Pairing, actions: Sequence[tuple[Row | None, Action]]) -> Step:
        requests = self._requester.update(pairing, actions)
        step = self._step(pairing.carried, requests, "update" if requests.writes else "unchanged")
        step.pairing = pairing
        step.entry.alerts += deletions(actions, self._language)
        return step

    def _step(self, carried: Carried, requests: Requests, outcome: Outcome) -> Step:
        own, entry = carried.own, Entry(product_name(carried.own, self._language), outcome)
        requests.refusals += self._currency_refusal(carried)
        if requests.refusals:
            entry.outcome, entry.notes, requests.writes = "refused", [*requests.refusals], []
        elif requests.writes:
            entry.changes = requests.changes
            added = (requests.want.by_id[number] for number in requests.added)
            entry.notes = [*additions(added, self._language), *self._request_lines(requests)]
        return Step(own, entry, requests, [*requests.losses, *self._losses(carried, requests)])

    def _request_lines(self, requests: Requests) -> Iterator[str]:
        for write in (*self._shop.categories.first_mentions(requests.categories), *requests.writes):
            body = readable(self._shop.dialect.encode(write.body).decode())
            shown = body if len(body) <= _LONGEST_BODY else f"{body[: _LONGEST_BODY - 3]}..."
            yield f"{write.method} {readable(write.path)} {shown}"
            if write.then:
                yield f"  to {write.summary}"
            if write.warning:
                yield f"warning: {write.warning}"

    def _losses(self, carried: Carried, requests: Requests) -> Iterator[Loss]:
        own, shop = carried.own, self._shop
        yield from carried.losses
        if requests.writes:
            yield from free_variants(format_named(Canonical.name), own)
        told = {(loss.record, loss.field) for loss in carried.losses}
        for loss in self._comparison.losses(
            own, carried.told, carried.arriving(requests.want), True
        ):
            if (loss.record, loss.field) not in told and (
                loss.field != "currency" or not shop.currency
            ):
                yield loss
        if shop.currency and any(variant.price.has_assumed_currency for variant in own.variants):
            reason = f"no currency was stated, so the amounts are taken to be in {shop.currency}"
            if not shop.client.currency_is_assumed and not shop.catalog_currency:
                yield Loss(
                    f"product {own.id}", "currency", "assumed", shop.currency, reason, "buyer"
                )

    def _currency_refusal(self, carried: Carried) -> list[str]:
        """Where a platform names no currency, the amounts would be taken as the shop's."""
        prices = [variant.price for variant in carried.own.variants if variant.prices]
        wanted = self._shop.currency or self._shop.catalog_currency
        if self._shop.dialect.has_currency or not prices:
            return []
        if not wanted and len(self._currencies) > 1:
            return ["the catalog has prices in several currencies; --currency names the shop's"]
        stated = {
            price.currency
            for price in prices
            if self._shop.catalog_currency or not price.has_assumed_currency
        }
        others = sorted(stated - {wanted}) if wanted else []
        is_a_guess = self._shop.client.currency_is_assumed and not self._shop.settings.currency
        advice = "; that is only its fallback, and --currency overrules it" * is_a_guess
        refusal = f"its prices are in {', '.join(others)}, and the shop's in {wanted}{advice}"
        return [refusal] * bool(others)


def deletions(actions: Sequence[tuple[Row | None, Action]], language: str) -> Iterator[str]:
    for row, action in actions:
        if isinstance(action, Deleted) and row and (variant := row.own or row.found):
            yield f"{variant_name(variant, language)}: {deletion(action)}"


def deletion(action: Deleted) -> str:
    return f"deleted in the {action.by}; --relink would create it again"


def deleted_products(links: Sequence[Link], language: str) -> Iterator[Entry]:
    for link in links:
        if link.was_linked and not (link.own and link.found) and (left := link.own or link.found):
            name = product_name(left if link.own else _unnumbered(left), language)
            yield Entry(
                name, "deleted", alerts=[deletion(Deleted("shop" if link.own else "catalog"))]
            )


def _unnumbered(product: Product) -> Product:
    return Product(name=product.name)


def push_steps(shop: Shop, links: Sequence[Link]) -> Iterator[Step]:
    stepper = Stepper(shop, links)
    for link in links:
        if link.own and link.found:
            pairing = Pairing(shop.carrier, link.own, link.found, link.base)
            yield stepper.update(pairing, pairing.plan(Policy.PUSH))
        elif link.own and not link.was_linked:
            yield stepper.create(link.own)
