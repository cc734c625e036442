"""Tiendanube's webhooks: one event each, signed with the app's secret."""

import hmac
import re
from collections.abc import Iterator, Sequence
from hashlib import sha256
from ipaddress import ip_address
from typing import Any

from msgspec import UNSET

from core.changes import Change
from core.model import now
from dialects.kit import (
    Delivery,
    Scope,
    Subscription,
    Webhooks,
    host_of,
    jsontext,
    moment,
    webhooks,
)
from dialects.tiendanube import mapping, wire
from dialects.tiendanube.errors import Bare
from dialects.tiendanube.listing import TiendanubeResource
from dialects.tiendanube.store import store_id

SIGNATURE = "x-linkedstore-hmac-sha256"

_EVENT = re.compile(
    r"(product|category|location|customer|\w+_custom_field)/(created|updated|deleted)"
    r"|app/(uninstalled|suspended|resumed)|(domain|subscription|fulfillment)/updated"
    r"|order/(created|updated|paid|packed|unpacked|fulfilled|cancelled|edited|pending|voided)"
    r"|(order|product_variant)/custom_fields_updated|fulfillment_order/\w+"
)
_BAD_EVENT = "Invalid event specified. Events allowed: product/*, category/*, location/* and others"
_OWN_DOMAIN = re.compile(r"(^|\.)(mi)?(tiendanube|nuvemshop)\.")
_LOCAL_NAME = re.compile(r"[^.]+|.*\.(localhost|local|internal|test)")
_HEADER = re.compile(
    r"(?!(?i:host|content-|transfer-|connection|upgrade|expect))[\w-]+: [!-~]([ -~]*[!-~])?",
    re.ASCII,
)


def _deliveries(change: Change, to: Subscription, scope: Scope, key: str) -> Iterator[Delivery]:
    """There is no event for a variant, so its change is its product's."""
    kind, action = change.kind, change.action
    if kind == "variant":
        kind, action = "product", "updated"
    if change.is_first and (event := f"{kind}/{action}") in to.events:
        store = scope.options.store_id or to.details.get("store_id", 1)
        payload = {"store_id": str(store) if kind == "location" else store, "event": event}
        body = jsontext.encode_strings(payload | {"id": change.product or change.record})
        signature = hmac.new((scope.options.client_secret or key).encode(), body, sha256)
        yield Delivery(
            event, body, to.details.get("headers", {}) | {SIGNATURE: signature.hexdigest()}
        )


WEBHOOKS = Webhooks(_deliveries, timeout=3, waits=(0, 300, 300, *(300 * 1.4**n for n in range(14))))


class Subscriptions(webhooks.Subscriptions, TiendanubeResource[Subscription]):
    path = "/webhooks"
    item_path = "/webhooks/{webhook}"
    query = wire.WebhookListing
    wire = wire.Webhook
    example = {"event": "order/paid", "url": "http://127.0.0.1:9/hook"}

    def read(self, sent: Any, old: Subscription | None) -> Subscription:
        faults = {}
        if not _is_acceptable(sent.url):
            faults["url"] = "invalid url specified"
        if not _EVENT.fullmatch(sent.event):
            faults["event"] = _BAD_EVENT
        headers = sent.headers or {}
        if len(headers) > 20 or not all(
            isinstance(value, str) and _HEADER.fullmatch(f"{name}: {value}") and ":" not in name
            for name, value in headers.items()
        ):
            faults["headers"] = "must be at most 20 plain headers"
        if faults:
            raise Bare(**faults)
        details = (
            old.details
            if old
            else {"created_at": mapping.stamp(now()), "store_id": store_id(self.call)}
        )
        return Subscription(
            sent.url,
            (sent.event,),
            True,
            details | {"updated_at": mapping.stamp(now()), "headers": headers},
        )

    async def show(self, records: Sequence[Subscription]) -> list[Any]:
        return [
            wire.Webhook(
                e.id,
                e.events[0],
                e.url,
                e.details["created_at"],
                e.details["updated_at"],
                e.details["headers"] or UNSET,
            )
            for e in records
        ]

    async def select(self, records: Sequence[Subscription], query: Any) -> Sequence[Subscription]:
        return [
            each
            for each in records
            if query.url in (None, each.url)
            and query.event in (None, *each.events)
            and query.admits(
                each.id, *(moment(each.details[at]) for at in ("created_at", "updated_at"))
            )
        ]


def _is_acceptable(url: str) -> bool:
    """The platform wants https. A stand-in must also take http, for a receiver that is nearby."""
    if not (host := host_of(url)) or _OWN_DOMAIN.search(host):
        return False
    try:
        is_nearby = not ip_address(host).is_global
    except ValueError:
        is_nearby = bool(_LOCAL_NAME.fullmatch(host))
    return is_nearby or url.lower().startswith("https:")
