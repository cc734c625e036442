"""The shop's half of a round: the catalog's changes go out, and the rest is noted as waiting."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from msgspec.structs import replace

from core.errors import Conflict, Forbidden, Invalid, NotFound
from core.model import Product
from gateway.differences import Difference, Entry, fact_name, product_name, shown, variant_name
from gateway.sync.reading import Reading
from gateway.sync.restocking import Restocker
from gateway.sync.waiting import Waiting
from gateway.transfer.carrying import Carried
from gateway.transfer.linking import Link
from gateway.transfer.pairing import Pairing, Row
from gateway.transfer.planning import Action, Add, Deleted, Dispute, Move, Policy, Take
from gateway.transfer.pushing import Pusher
from gateway.transfer.remembering import remember
from gateway.transfer.shop import Shop
from gateway.transfer.steps import Step, Stepper

Actions = Sequence[tuple[Row | None, Action]]
_UNSAID = ("active", "currency")
"""Losses that need no warning: what would do harm in these is refused."""


@dataclass
class Sent:
    """`again` has the products that must be read once more, and `quiet` the new fingerprints."""

    entries: list[Entry] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    again: set[int] = field(default_factory=set)
    quiet: dict[str, str] = field(default_factory=dict)


class Sender:
    """Without a `restocker` it only plans. `known` is what was waiting before."""

    def __init__(
        self,
        shop: Shop,
        reading: Reading,
        known: Mapping[str, Waiting],
        restocker: Restocker | None,
    ) -> None:
        self._shop, self._reading, self._restocker = shop, reading, restocker
        self._language = shop.scope.language
        self._pusher = Pusher(shop, reading.found, Policy.SYNC)
        self._refused = {each.fingerprint: each for each in known.values() if each.fingerprint}
        self.sent = Sent()

    def run(self, links: Sequence[Link]) -> Sent:
        stepper = Stepper(self._shop, links)
        for link in links:
            if link.own and link.found:
                self._update(stepper, Pairing(self._shop.carrier, link.own, link.found, link.base))
            elif link.was_linked:
                self._note_deletion(link)
            elif link.own:
                self._create(stepper, link.own)
        return self.sent

    def _create(self, stepper: Stepper, own: Product) -> None:
        hidden = self._noted_as_hidden(self._shop.carrier.carry(own), ())
        shown = tuple(variant for variant in own.variants if variant.id not in hidden)
        if shown or not hidden:
            self._carry_out(stepper.create(replace(own, variants=shown)))

    def _noted_as_hidden(self, carried: Carried, in_shop: Collection[int]) -> set[int]:
        """Nobody reads the plan under --watch, so what the shop cannot hide is not created."""
        hidden = {variant.id for variant in carried.exposed()}
        for ids, result in (
            (hidden - {*in_shop}, "it is left out"),
            (hidden & {*in_shop}, "it is still on sale there"),
        ):
            if ids:
                variants = (v for v in carried.own.variants if v.id in ids)
                names = ", ".join(variant_name(each, self._language) for each in variants)
                what = names if carried.told.active else "the product"
                text = f"{self._shop.dialect.title} cannot hide {what}, so {result}"
                self.sent.waiting.append(self._refusal(carried.own, text))
        return hidden

    def _update(self, stepper: Stepper, pairing: Pairing) -> None:
        own, sent, actions = pairing.carried.own, self.sent, pairing.plan(Policy.SYNC)
        if self._shop.client.obstacle("stock", 0):
            actions = [(row, each) for row, each in actions if each != Dispute("stock")]
        waiting = len(sent.waiting)
        hidden = self._noted_as_hidden(pairing.carried, pairing.names())
        actions = [
            (row, action)
            for row, action in actions
            if not (isinstance(action, Add) and row and row.own and row.own.id in hidden)
        ]
        step = stepper.update(pairing, actions)
        sent.waiting += self._waiting(pairing, actions)
        restocks = [row for row, action in actions if row and action == Move(0)]
        if not (step.requests.writes and self._is_known_to_fail(own)):
            self._carry_out(step)
        for row in restocks:
            self._restock(pairing, row, step.entry)
        has_news = any(isinstance(action, Take | Move) for _, action in actions)
        if not (step.requests.writes or has_news or len(sent.waiting) > waiting):
            sent.quiet[own.refs[self._shop.origin]] = self._reading.fingerprint(own)

    def _carry_out(self, step: Step) -> None:
        own, requests = step.own, step.requests
        reasons = [
            *requests.refusals,
            *(f"{e.field}: {e.reason}" for e in requests.losses if step.pairing),
        ]
        self.sent.waiting += [self._refusal(own, reason) for reason in reasons]
        if not requests.writes or (not step.pairing and self._is_known_to_fail(own)):
            return
        step.entry.alerts.clear()
        harms = (
            loss for loss in step.losses if loss.level == "buyer" and loss.field not in _UNSAID
        )
        if requests.added:
            step.entry.notes += dict.fromkeys(f"warning: {e.field}: {e.reason}" for e in harms)
        self.sent.entries.append(step.entry)
        if self._restocker:
            self._restocker.check()
            pushed = self._pusher.apply(step)
            self._restocker.write(
                partial(remember, self._shop.origin, filter(None, [pushed.memory]))
            )
            for failure in pushed.failures:
                if not isinstance(failure, Invalid | NotFound | Forbidden | Conflict):
                    raise failure
            if pushed.failures:
                text = "; ".join(map(str, pushed.failures))
                self.sent.waiting.append(self._refusal(own, text, self._reading.fingerprint(own)))

    def _restock(self, pairing: Pairing, row: Row, entry: Entry) -> None:
        assert row.own
        assert row.found
        own = pairing.carried.own
        variant = own.by_id[row.own.id]
        if self._is_known_to_fail(own):
            return
        if entry.outcome != "update":
            entry.outcome, entry.notes, entry.alerts = "update", [], []
            self.sent.entries.append(entry)
        label, target = variant_name(variant, self._language), max(variant.stock or 0, 0)
        entry.changes.append(Difference(label, "stock", row.found.stock, target))
        try:
            if self._restocker and not self._restocker.restock(
                pairing, row, self._name(own, row), target
            ):
                self.sent.again.add(own.id)
        except (Invalid, NotFound, Forbidden) as error:
            self.sent.waiting.append(
                self._refusal(own, f"{label}: {error}", self._reading.fingerprint(own))
            )

    def _is_known_to_fail(self, own: Product) -> bool:
        if refusal := self._refused.get(self._reading.fingerprint(own)):
            self.sent.waiting.append(refusal)
        return refusal is not None

    def _waiting(self, pairing: Pairing, actions: Actions) -> Iterator[Waiting]:
        own, records = pairing.carried.own, pairing.records()
        link = own.refs[self._shop.origin]
        for row, action in actions:
            name, key = self._name(own, row), pairing.key(row)
            place = (own.id, row.own.id if row and row.own else None, link, key)
            if isinstance(action, Dispute):
                fact = action.fact
                ours, theirs = records[key].ours.get(fact), records[key].theirs.get(fact)
                values = (
                    f"{shown(fact, ours)} in the catalog, and {shown(fact, theirs)} in the shop"
                )
                yield Waiting(
                    "conflict", name, f"{fact_name(fact)} is {values}", *place, fact, ours, theirs
                )
            elif isinstance(action, Deleted):
                yield Waiting("deletion", name, f"it was deleted in the {action.by}", *place)
        for variant in own.variants:
            if (variant.stock or 0) < 0 and not variant.backorder:
                units, label = -(variant.stock or 0), variant_name(variant, self._language)
                name = f"{product_name(own, self._language)}, {label}"
                yield Waiting(
                    "oversold",
                    name,
                    f"{units} more sold than there were",
                    own.id,
                    variant.id,
                    units=units,
                )

    def _note_deletion(self, link: Link) -> None:
        left = link.own or link.found
        assert left
        name = product_name(left if link.own else Product(name=left.name), self._language)
        text = f"it was deleted in the {'shop' if link.own else 'catalog'}"
        product = link.own.id if link.own else None
        self.sent.waiting.append(
            Waiting("deletion", name, text, product, link=left.refs[self._shop.origin])
        )

    def _refusal(self, own: Product, text: str, fingerprint: str = "") -> Waiting:
        name = product_name(own, self._language)
        return Waiting(
            "refusal", name, self._shop.remote.masked(text), own.id, fingerprint=fingerprint
        )

    def _name(self, own: Product, row: Row | None) -> str:
        variant, name = row and (row.own or row.found), product_name(own, self._language)
        return f"{name}, {variant_name(variant, self._language)}" if variant else name
