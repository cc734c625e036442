"""The shop's half of a plan: what goes out, in which requests, and what is left to a person."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import groupby
from typing import NamedTuple

from msgspec.structs import replace

from core.draft import Draft
from core.model import Product, Variant
from dialects.kit.calling.writes import StockWrite, Write
from dialects.kit.canonical import Canonical
from dialects.kit.files.losses import Loss, harm_of
from dialects.kit.registry import format_named
from gateway.differences import Difference, Entry, additions, fact_name, product_name, variant_name
from gateway.shops import waiting
from gateway.shops.links import Memory
from gateway.shops.placeholders import readable
from gateway.shops.plan.actions import Add, Deleted, Restructure, Send, SetStock, Withhold
from gateway.shops.plan.matches import Match, Matches
from gateway.shops.plan.product import Plan, Planner, Step
from gateway.shops.reading import Reading
from gateway.shops.requests import Delivery, Requester
from gateway.shops.rules import group_of
from gateway.shops.waiting import Waiting
from gateway.translation.losses import Comparison
from gateway.translation.sellability import free_variants

_LONGEST_BODY = 160
_NEVER_A_WARNING = ("active", "currency")
"""What would do harm in these is refused."""


class CountWrite(NamedTuple):
    """The requests that move one count of the shop's product `link`."""

    own: Product
    variant: Variant
    link: str
    key: str
    action: SetStock
    writes: list[StockWrite]

    def difference(self, language: str) -> Difference:
        old, new = self.action.old, self.action.new
        return Difference(
            variant_name(self.variant, language), "stock", old, new, self.action.overwrites
        )


Request = list[tuple[Delivery, Write]]
"""One write, or several that go together as a batch."""


@dataclass
class Outbound:
    """`counts` and `deliveries` are in the order in which they go. `entries` describe the latter.

    `quiet` has the fingerprints of the products that need nothing, and `deferred` those with
    something to create, which only a round that lists the shop can.
    """

    counts: list[CountWrite] = field(default_factory=list)
    deliveries: list[Delivery] = field(default_factory=list)
    entries: dict[Delivery, Entry] = field(default_factory=dict)
    deleted: list[Entry] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    quiet: dict[str, str] = field(default_factory=dict)
    looked_at: set[int] = field(default_factory=set)
    deferred: set[int] = field(default_factory=set)

    def requests(self) -> Iterator[Request]:
        """Products whose writes all take one batch route follow each other, to fill the batches."""

        def route(delivery: Delivery) -> str:
            routes = {write.batch for write in delivery.writes}
            return (
                ""
                if len(routes) > 1 or not (batch := routes.pop()) or delivery.added
                else batch.path
            )

        writes = [(each, write) for each in self.deliveries for write in each.freeing]
        writes += [
            (each, write) for each in sorted(self.deliveries, key=route) for write in each.writes
        ]
        for batch, run in groupby(writes, lambda part: part[1].batch):
            parts, most = list(run), batch.most if batch else 1
            yield from (parts[start : start + most] for start in range(0, len(parts), most))

    def with_deletions(self, entries: Sequence[Entry]) -> list[Entry]:
        """A deleted variant is told under its product's entry, if that has one."""
        named, more = {entry.name: entry for entry in entries}, []
        for deletion in self.deleted:
            if deletion.outcome != "deleted" and deletion.name in named:
                named[deletion.name].alerts += deletion.alerts
            else:
                more.append(deletion)
        return [*entries, *more]

    def request_count(self) -> int:
        categories = {write.adds for each in self.deliveries for write in each.categories}
        return (
            sum(len(each.writes) for each in self.counts)
            + len(categories)
            + len([*self.requests()])
        )


def _batched(writes: Sequence[Write]) -> Iterator[Write]:
    """As a plan shows them: those that travel together are one request."""
    for batch, run in groupby(writes, lambda write: write.batch):
        parts, most = list(run), batch.most if batch else 1
        for some in (parts[start : start + most] for start in range(0, len(parts), most)):
            if batch and len(some) > 1:
                body = batch.body([write.entry for write in some])
                warning = "; ".join(dict.fromkeys(w.warning for w in some if w.warning))
                yield Write(batch.method, batch.path, body, "a batch", warning=warning)
            else:
                yield from some


def fingerprint(delivery: Delivery) -> str:
    """Of the writes, and of the shop's product that they are for."""
    found = delivery.plan.match.found
    writes = readable(repr([(each.method, each.path, each.body) for each in delivery.writes]))
    return blake2b(writes.encode() + (found.digest if found else b""), digest_size=12).hexdigest()


def plan_outbound(
    reading: Reading, memory: Memory, catalog: Draft, paused: Collection[int] = ()
) -> Outbound:
    """`memory` and `catalog` have all that came in. Of `paused` products only falling counts go."""
    return _Outbound(reading, memory, catalog, paused).run()


class _Outbound:
    def __init__(
        self, reading: Reading, memory: Memory, catalog: Draft, paused: Collection[int]
    ) -> None:
        self._reading, self._memory, self._catalog, self._paused = reading, memory, catalog, paused
        self._policy, self._viewer = reading.policy, reading.member.viewer
        self._shop, self._language, self._origin = (
            self._viewer.shop,
            self._viewer.language,
            self._viewer.origin,
        )
        self._is_sync, self._out = self._policy.command == "sync", Outbound()
        self._refused = {
            each.fingerprint: each for each in reading.waiting.values() if each.fingerprint
        }
        self._comparison = Comparison(
            format_named(Canonical.name), self._shop.dialect, self._shop.scope, creating=True
        )

    def run(self) -> Outbound:
        reading, out, matches = self._reading, self._out, list(self._matches())
        self._reserve_codes(matches)
        planner = Planner(self._viewer, self._policy, self._catalog)
        plans = [planner.plan(match, {}) for match in matches if not reading.is_quiet(match)]
        variants = (v for product in self._catalog.products.values() for v in product.variants)
        currencies = {variant.price.currency for variant in variants} - {""} if plans else set()
        self._requester = Requester(
            self._viewer, reading.found.values() if plans else (), plans, currencies
        )
        for plan in plans:
            self._add(plan)
        for match in matches:
            out.looked_at.update(
                each.id for each in (match.own, *(s.owner for s in match.shared)) if each
            )
        if reading.only is not None:
            out.deferred = {
                each.id for each in self._catalog.products.values() if self._has_new(each)
            }
        out.counts.sort(key=lambda count: count.action.new > count.action.old)
        return out

    def _matches(self) -> Iterator[Match]:
        """In the catalog's order, and then what only the shop has."""
        reading, matches = self._reading, Matches(self._catalog, self._memory)
        free = dict(reading.found)
        for own in self._catalog.products.values():
            if found := free.pop(remote := own.refs.get(self._origin, ""), None):
                yield matches.of_found(found)
            elif reading.only is None and remote not in reading.unread:
                yield matches.of_own(own)
        yield from map(matches.of_found, free.values())
        if reading.only is None:
            yield from matches.of_unlisted(reading.found.keys() | reading.unread.keys())

    def _has_new(self, own: Product) -> bool:
        policy, apart = (
            self._reading.member.policy,
            {c.variant for c in self._memory.shared.values()},
        )
        new = (v for v in own.variants if self._origin not in v.refs and v.id not in apart)
        return policy.sends("new") and any(policy.rules.admits((own, variant)) for variant in new)

    def _reserve_codes(self, matches: Sequence[Match]) -> None:
        if fitter := self._shop.fitter:
            fitter.forget_codes()
            for match in matches:
                if match.found:
                    fitter.reserve_codes(match.found.product, match.own.id if match.own else None)

    def _add(self, plan: Plan) -> None:
        out, found = self._out, plan.match.found
        left = list(waiting.left_by(plan, self._origin, self._language))
        out.waiting += left
        if found and not (plan.steps or left) and self._reading.only is None and self._is_sync:
            out.quiet[found.id] = self._reading.fingerprint(plan.match)
        for step in plan.steps:
            if isinstance(action := step.action, SetStock) and found and step.own and step.variant:
                if step.own.id not in self._paused or action.new < action.old:
                    writes = self._requester.stock_writes(found, step.key, action.new)
                    out.counts.append(
                        CountWrite(step.own, step.variant, found.id, step.key, action, writes)
                    )
            elif isinstance(action, Deleted) and not self._is_sync:
                out.deleted.append(self._deletion(plan, step, action))
        if self._policy.command != "pull" and (delivery := self._delivery(plan)):
            self._schedule(delivery)

    def _delivery(self, plan: Plan) -> Delivery | None:
        """Under sync, what the shop would refuse holds back as little as can be."""
        if plan.new and plan.match.own:
            return self._requester.create(
                plan, plan.new, refuses_parts=not self._policy.shares_counts
            )
        steps = [step for step in plan.steps if _group(step) is not None]
        own = plan.match.own or next((step.own for step in steps), None)
        if not (own and plan.match.found and (steps or not self._is_sync)):
            return None
        refusals: list[str] = []
        for leaves_out in (
            (),
            ("new",),
            ("new", "content"),
            ("new", "content", "details"),
            ("new", "content", "details", "price"),
        ):
            some = [step for step in steps if _group(step) not in leaves_out]
            groups = (
                {*map(_group, some)} if self._is_sync else {"price"} & {*self._policy.rules.send}
            )
            delivery = self._requester.update(
                plan, own, some, not groups.isdisjoint(("price", "new"))
            )
            refusals = refusals or delivery.refusals
            if not (delivery.refusals and self._is_sync):
                break
        if not delivery.refusals:
            self._out.waiting += [waiting.refusal(own, self._language, each) for each in refusals]
        return delivery

    def _schedule(self, delivery: Delivery) -> None:
        out, own, plan = self._out, delivery.own, delivery.plan
        withheld = [(step, step.action) for step in plan.steps if isinstance(step.action, Withhold)]
        if not self._is_sync:
            delivery.refusals += dict.fromkeys(
                action.reason for _, action in withheld if not action.fact
            )
            out.losses += [_as_loss(step, action) for step, action in withheld if action.fact]
        if delivery.refusals:
            delivery.writes = []
            out.waiting += [
                waiting.refusal(own, self._language, each) for each in delivery.refusals
            ]
        if self._is_sync and (own.id in self._paused or not delivery.writes):
            return
        if self._is_sync and (refused := self._refused.get(fingerprint(delivery))):
            out.waiting.append(refused)
            return
        losses = (
            [*delivery.losses, *self._losses(delivery)]
            if delivery.added or not self._is_sync
            else []
        )
        out.losses += losses
        out.entries[delivery] = self._entry(delivery, losses)
        out.deliveries += [delivery] * bool(delivery.writes)

    def _entry(self, delivery: Delivery, losses: Sequence[Loss]) -> Entry:
        name, is_new = product_name(delivery.own, self._language), delivery.plan.match.found is None
        if delivery.refusals:
            return Entry(name, "refused", notes=[*delivery.refusals])
        if not delivery.writes:
            return Entry(name, "unchanged")
        added = (delivery.want.by_id[number] for number in delivery.added)
        notes = [*additions(added, self._language), *self._request_lines(delivery)]
        warnings = [*self._shop.client.warnings(delivery.want)] if is_new else []
        harms = (
            e
            for e in losses
            if self._is_sync and e.level == "buyer" and e.field not in _NEVER_A_WARNING
        )
        warnings += dict.fromkeys(f"{each.field}: {each.reason}" for each in harms)
        notes += [f"warning: {warning}" for warning in warnings]
        return Entry(
            name,
            "create" if is_new else "update",
            delivery.changes,
            notes,
            added=len(delivery.added),
        )

    def _request_lines(self, delivery: Delivery) -> Iterator[str]:
        categories = self._shop.categories.first_mentions(delivery.categories)
        for write in (*categories, *delivery.freeing, *_batched(delivery.writes)):
            body = readable(self._shop.dialect.encode(write.body).decode())
            shown = body if len(body) <= _LONGEST_BODY else f"{body[: _LONGEST_BODY - 3]}..."
            yield f"{write.method} {readable(write.path)} {shown}"
            if write.then:
                yield f"  to {write.summary}"
            if write.warning:
                yield f"warning: {write.warning}"

    def _losses(self, delivery: Delivery) -> Iterator[Loss]:
        shop, own, view = self._shop, delivery.own, delivery.view
        if view is None:
            return
        yield from view.losses
        if delivery.writes:
            yield from free_variants(format_named(Canonical.name), own)
        told = {(loss.record, loss.field) for loss in view.losses}
        # Not every handle is accepted.
        arriving = view.offered if delivery.want.handle else replace(view.offered, handle="")
        for loss in self._comparison.losses(own, view.intended, arriving, True):
            if (loss.record, loss.field) not in told and (
                loss.field != "currency" or not shop.currency
            ):
                yield loss
        is_told = shop.currency and not (shop.client.currency_is_assumed or shop.catalog_currency)
        if is_told and any(variant.price.has_assumed_currency for variant in own.variants):
            reason = f"no currency was stated, so the amounts are taken to be in {shop.currency}"
            yield Loss(f"product {own.id}", "currency", "assumed", shop.currency, reason, "buyer")

    def _deletion(self, plan: Plan, step: Step, action: Deleted) -> Entry:
        product = step.own or (plan.match.found.product if plan.match.found else Product())
        name = waiting.name_of(product, None, self._language, is_ours=bool(step.own))
        text = f"deleted in the {action.by}; --relink would create it again"
        if variant := step.variant or step.found:
            return Entry(
                name, "unchanged", alerts=[f"{variant_name(variant, self._language)}: {text}"]
            )
        return Entry(name, "deleted", alerts=[text])


def _group(step: Step) -> str | None:
    """None for a step that no delivery carries."""
    action = step.action
    if isinstance(action, Send):
        return group_of(action.fact)
    return "new" if action == Add("shop") else "content" if action == Restructure("shop") else None


def _as_loss(step: Step, action: Withhold) -> Loss:
    record = f"variant {step.variant.id}" if step.variant else f"product {step.own and step.own.id}"
    return Loss(
        record, fact_name(action.fact), "refused", action.value, action.reason, harm_of(action.fact)
    )
