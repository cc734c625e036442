"""pretix's webhooks. They belong to the organizer, and side effects fire none."""

from collections.abc import Iterator, Sequence
from typing import Any

from msgspec.structs import replace

from core.changes import Change
from core.errors import Invalid, Problem
from dialects.kit import Delivery, Scope, Subscription, Webhooks, host_of, jsontext, webhooks
from dialects.pretix import wire
from dialects.pretix.events import ORGANIZER
from dialects.pretix.listing import FLAGS, PretixResource
from dialects.pretix.quotas import QUOTA_REF

_OF_EVENTS = """
    order.placed order.placed.require_approval order.paid order.canceled order.reactivated
    order.expired order.expirychanged order.modified order.contact.changed order.changed.*
    order.refund.created order.refund.created.externally order.refund.requested
    order.refund.done order.refund.canceled order.refund.failed order.payment.confirmed
    order.approved order.denied order.deleted checkin checkin.reverted added changed deleted
    item.* quota.* live.activated live.deactivated testmode.activated testmode.deactivated
    orders.waitinglist.added orders.waitinglist.changed orders.waitinglist.deleted
    orders.waitinglist.voucher_assigned
"""
_OF_OTHERS = """
    subevent.added subevent.changed subevent.deleted voucher.added voucher.changed voucher.deleted
    customer.created customer.changed customer.anonymized giftcards.created giftcards.modified
    giftcards.transaction.*
"""
_ACTION_TYPES = {
    *(f"pretix.event.{name}" for name in _OF_EVENTS.split()),
    *(f"pretix.{name}" for name in _OF_OTHERS.split()),
}
_VERBS = {"created": "added", "updated": "changed", "deleted": "deleted"}
_OF_VARIATION = {
    *("values", "active", "description", "position", "prices", "inherits_price"),
    *("metadata", "slots"),
}
_MINUTE, _HOUR = 60, 3600


def _actions(change: Change) -> Iterator[tuple[str, object]]:
    """Each with the id that goes in `item`, which for a quota's action is the quota's."""
    verb = _VERBS[change.action]
    if change.kind == "quota":
        if "closed" in change.facts:
            yield f"quota.{'closed' if change.facts['closed'][1] else 'opened'}", change.record
        if change.cause is None:
            yield f"quota.{verb}", change.record
    elif change.kind == "product" and change.cause is None:
        yield f"item.{verb}", change.product
    elif change.kind == "variant":
        is_shown = change.cause is None and (not change.fields or _OF_VARIATION & {*change.fields})
        if is_shown and not change.is_only_variant:
            yield f"item.variation.{verb}", change.product
        elif is_shown and change.is_first:
            yield "item.changed", change.product
        if "stock" in change.facts and change.cause != "quota":
            yield from _of_stock(change)


def _of_stock(change: Change) -> Iterator[tuple[str, object]]:
    """A quota that only shows a variant's stock comes and goes with it. A stored one stays."""
    old, new = change.facts["stock"]
    if stored := change.refs.get(QUOTA_REF):
        yield from [("quota.changed", int(stored))] * (change.action == "updated")
    else:
        verb = "added" if old is None else "deleted" if new is None else "changed"
        yield f"quota.{verb}", change.variant


def _deliveries(change: Change, to: Subscription, scope: Scope, key: str) -> Iterator[Delivery]:
    slugs = {"organizer": scope.options.organizer, "event": scope.options.event}
    if to.details["all_events"] or slugs["event"] in to.details["limit_events"]:
        for place, (action, item) in enumerate(_actions(change)):
            if f"pretix.event.{action.partition('.')[0]}.*" in to.events:
                about = {"item": item, "action": f"pretix.event.{action}"}
                payload = {"notification_id": 2 * change.seq + place} | slugs | about
                yield Delivery(f"pretix.event.{action}", jsontext.encode_strings(payload))


WEBHOOKS = Webhooks(
    _deliveries,
    timeout=30,
    waits=(5, 30, *(n * _MINUTE for n in (1, 5, 20)), *(n * _HOUR for n in (1, 4, 6, 12, 12, 24))),
    disabling=(410,),
)


class Subscriptions(webhooks.Subscriptions, PretixResource[Subscription]):
    path = f"{ORGANIZER}/webhooks/"
    item_path = f"{path}{{webhook}}/"
    contract_path = "/../../webhooks/"
    query = wire.WebhookListing
    wire = wire.Webhook
    example = {
        "target_url": "http://127.0.0.1:9/hook",
        "limit_events": [],
        "action_types": ["pretix.event.order.placed"],
    }

    async def problems_of(self, sent: Any) -> list[Problem]:
        return self._problems(sent)

    def _problems(self, sent: Any) -> list[Problem]:
        faults = {
            "target_url": [] if host_of(sent.target_url) else ["Enter a valid URL."],
            "limit_events": [
                f"Object with slug={slug} does not exist."
                for slug in sent.limit_events
                if slug != self.call.scope.options.event
            ],
            "action_types": [
                f'Invalid action type "{name}".'
                for name in sent.action_types
                if name not in _ACTION_TYPES
            ],
        }
        return [Problem((key,), message=said[0]) for key, said in faults.items() if said]

    def read(self, sent: Any, old: Subscription | None) -> Subscription:
        if problems := self._problems(sent):
            raise Invalid(problems)
        if sent.all_events and sent.limit_events and (old or "all_events" in self.body()):
            raise Invalid([Problem((), message="You can set either limit_events or all_events.")])
        details = {key: getattr(sent, key) for key in ("all_events", "limit_events", "comment")}
        return Subscription(
            sent.target_url, tuple(sorted({*sent.action_types})), sent.enabled, details
        )

    async def show(self, records: Sequence[Subscription]) -> list[Any]:
        return [
            wire.Webhook(
                each.id, each.enabled, each.url, action_types=[*each.events], **each.details
            )
            for each in records
        ]

    async def select(self, records: Sequence[Subscription], query: Any) -> Sequence[Subscription]:
        return [
            each for each in records if FLAGS.get(query.enabled.lower()) in (None, each.enabled)
        ]

    async def delete(self, record: Subscription) -> None:
        """The real server only disables it."""
        await self.store(replace(record, enabled=False), record)
