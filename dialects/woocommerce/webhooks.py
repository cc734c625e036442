"""WooCommerce's webhooks: one topic each, with the record as it is when they are sent."""

import hmac
import re
from base64 import b64encode
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import UNSET

from dialects.kit import (
    Call,
    Change,
    Delivery,
    NotFound,
    Scope,
    Subscription,
    Webhooks,
    host_of,
    jsontext,
    likeness,
    moment,
    now,
    webhooks,
)
from dialects.woocommerce import wire
from dialects.woocommerce.errors import Coded, missing
from dialects.woocommerce.mapping import TRASH
from dialects.woocommerce.resources import WooResource, is_listed
from dialects.woocommerce.selling import stamp

_TOPIC = re.compile(
    r"(coupon|customer|order|product)\.(created|updated|deleted|restored)|action\.(woocommerce|wc)_\w+"
)
_HOOKS = {
    "product.created": [
        "woocommerce_process_product_meta",
        "woocommerce_new_product",
        "woocommerce_new_product_variation",
    ],
    "product.updated": [
        "woocommerce_process_product_meta",
        "woocommerce_update_product",
        "woocommerce_update_product_variation",
    ],
    "product.deleted": ["wp_trash_post"],
    "product.restored": ["untrashed_post"],
    "order.created": ["woocommerce_new_order"],
    "order.updated": ["woocommerce_update_order", "woocommerce_order_refunded"],
}
_AGENT = {"User-Agent": "WooCommerce/11.0.1 Hookshot (WordPress/7.1)"}
_FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def note_trash(call: Call, number: int, was: str, status: str) -> None:
    """To the catalog it is only hidden, so the log needs an entry of its own for this."""
    if (was == TRASH) != (status == TRASH):
        call.transaction.note(TRASH, "created" if status == TRASH else "deleted", number)


def _event(change: Change, mount: str) -> tuple[str, Any] | None:
    """With its record's id. Deleting for good tells nobody, unless another dialect has done it."""
    if change.kind == TRASH:
        return "deleted" if change.action == "created" else "restored", change.record
    if change.kind not in ("product", "variant") or change.cause == "product":
        return None
    if change.action == "deleted" and change.source == (mount or "/"):
        return None
    if change.kind == "variant" and change.is_only_variant:
        return ("updated", change.product) if change.is_first else None
    return change.action, change.variant or change.product


def _deliveries(change: Change, to: Subscription, scope: Scope, key: str) -> Iterator[Delivery]:
    if change.kind == "webhook" and change.record == to.id:
        yield Delivery("ping", f"webhook_id={to.id}".encode(), _AGENT | _FORM)
    event, number = _event(change, to.mount) or ("", None)
    if (topic := f"product.{event}") not in to.events:
        return

    def signed(body: bytes) -> Delivery | None:
        if jsontext.parse(body).get("status") == TRASH:
            return None
        signature = hmac.digest((to.details["secret"] or key).encode(), body, "sha256")
        told = {
            "Source": to.details["source"],
            "Topic": topic,
            "Resource": "product",
            "Event": event,
        }
        told |= {
            "ID": str(to.id),
            "Delivery-ID": f"{change.seq:x}",
            "Signature": b64encode(signature).decode(),
        }
        return Delivery(topic, body, _AGENT | {f"X-WC-Webhook-{k}": v for k, v in told.items()})

    if event != "deleted":
        yield Delivery(topic, b"", path=f"/products/{number}", completed=signed)
    elif delivery := signed(jsontext.encode_strings({"id": number})):
        yield delivery


WEBHOOKS = Webhooks(_deliveries, timeout=60, waits=(), most_failures=7)


class Subscriptions(webhooks.Subscriptions, WooResource[Subscription]):
    path = "/webhooks"
    item_path = "/webhooks/{webhook}"
    query = wire.WebhookListing
    wire = wire.Webhook
    no_trash = "Webhooks do not support trashing."
    example = {
        "topic": "order.created",
        "delivery_url": "http://127.0.0.1:9/hook",
        "status": "paused",
    }

    def read(self, sent: Any, old: Subscription | None) -> Subscription:
        if not _TOPIC.fullmatch(sent.topic):
            message = f"Webhook topic {'' if old else 'is required and '}must be valid."
            raise Coded("woocommerce_rest_shop_webhook_invalid_topic", message)
        if not host_of(sent.delivery_url):
            message = "Webhook delivery URL must be a valid URL starting with http:// or https://."
            raise Coded("woocommerce_rest_shop_webhook_invalid_delivery_url", message)
        at = now()
        first = {"created": stamp(at), "secret": "", "source": f"{self.call.request.base}/"}
        details = old.details | {"modified": stamp(at)} if old else first
        details |= {
            "name": sent.name or f"Webhook created on {at:%b %d, %Y @ %I:%M %p}",
            "status": sent.status,
        }
        details |= {} if sent.secret is UNSET else {"secret": sent.secret}
        return Subscription(sent.delivery_url, (sent.topic,), sent.status == "active", details)

    async def create(self, sent: Any, raw: dict[str, Any]) -> Subscription:
        created = await super().create(sent, raw)
        self.call.transaction.note("webhook", "created", created.id)
        return created

    async def updated(self, raw: Any) -> Subscription:
        try:
            return await super().updated(raw)
        except NotFound as error:
            raise missing("webhook", 400) if error.kind else error from None

    async def show(self, records: Sequence[Subscription]) -> list[Any]:
        return [*map(_shown, records)]

    async def select(self, records: Sequence[Subscription], query: Any) -> Sequence[Subscription]:
        after, before = (stamp(moment(each)) for each in (query.after, query.before))
        chosen = [
            each
            for each in records
            if is_listed(each.id, query)
            and query.status in ("all", _shown(each).status)
            and likeness(query.search) in likeness(each.details["name"])
            and (after or "") < each.details["created"] < (before or "~")
        ]
        if query.orderby == "title":
            chosen.sort(key=lambda each: likeness(each.details["name"]))
        return chosen[::-1] if query.order == "desc" else chosen


def _shown(subscription: Subscription) -> wire.Webhook:
    details, [topic] = subscription.details, subscription.events
    resource, _, event = topic.partition(".")
    has_failed = details["status"] == "active" and not subscription.enabled
    return wire.Webhook(
        subscription.id,
        details["name"],
        "disabled" if has_failed else details["status"],
        topic,
        resource,
        event,
        _HOOKS.get(topic, [event] * (resource == "action")),
        subscription.url,
        **dict.fromkeys(("date_created", "date_created_gmt"), details["created"]),
        **dict.fromkeys(("date_modified", "date_modified_gmt"), details.get("modified")),
    )
