"""pretix, the ticket shop."""

from collections.abc import Mapping, Sequence
from typing import Any

from core.errors import Forbidden
from core.model import Product, Variant
from core.rules import Rules
from dialects.kit import (
    Allowance,
    Contents,
    Dialect,
    Idempotency,
    KeyHeader,
    Names,
    Reply,
    Request,
    Scope,
    Shape,
    Wire,
)
from dialects.pretix import errors, mapping, quotas, routes, wire
from dialects.pretix.client import PretixClient
from dialects.pretix.events import Options
from dialects.pretix.webhooks import WEBHOOKS


class Pretix(Dialect):
    name = mapping.NAME
    title = "pretix"
    product_wire = wire.Item
    variant_wire = wire.Variation
    mapping = mapping
    errors = errors
    api = routes.api
    shows_variants_apart = True
    client = PretixClient
    options = Options
    key_headers = (KeyHeader("Authorization", "Token"),)
    rules = Rules(keeps_last_variant=True)
    allowance = Allowance(requests=360, seconds=60)
    idempotency = Idempotency()
    webhooks = WEBHOOKS
    shelves = (quotas.QUOTAS, quotas.WITHDRAWN)
    multilingual = True
    ties_positions = True
    remarks = {
        "stock": "stock lives in quotas there, which are no part of an item; push sets them",
        "category": "a category is a record of its own there; push creates it",
    }
    of_buyers = (
        r"tax_r\w+|free_price|original_price|require_\w+|hid\w+|available_\w+|\w+_per_order"
        r"|\w+_channels|addons|bundles"
    )
    names = Names(
        product={"base_price": "default_price", "metadata": "meta_data", "variants": "variations"},
        variant={
            "values": "value",
            "amount": "default_price",
            "inherits_price": "default_price",
            "compare_at": "original_price",
            "metadata": "meta_data",
        },
    )

    def base_path(self, options: Options) -> str:
        return f"/api/v1/organizers/{options.organizer}/events/{options.event}"

    def intercept(self, request: Request) -> Reply | None:
        if request.method not in ("GET", "HEAD") or not self.api.match(f"{request.path}/"):
            return None
        location, mark, query = request.url().partition("?")
        return Reply(301, headers=(("Location", f"{location}/{mark}{query}"),))

    def admit(self, request: Request, params: Mapping[str, str], scope: Scope) -> None:
        slugs = params["organizer"], params.get("event", scope.options.event)
        if slugs != (scope.options.organizer, scope.options.event):
            raise Forbidden

    def stock_path(self, variant: Variant) -> str | None:
        return f"/quotas/{variant.refs.get(quotas.QUOTA_REF, variant.id)}/"

    def shows_variant(self, product: Product) -> bool:
        return mapping.has_variations(product)

    def hides(self, record: Product | Variant) -> str | None:
        return mapping.hiding_key(record.slots)

    def unwrap(self, payload: Any) -> Contents:
        if (
            isinstance(payload, dict)
            and isinstance(payload.get("results"), list)
            and "count" in payload
        ):
            return Contents(payload["results"], False, rest={"next": payload.get("next")})
        return super().unwrap(payload)

    def wrap(self, shown: Sequence[Any], shape: Shape) -> object:
        if shape.single:
            return shown[0]
        return {"count": len(shown), "next": None, "previous": None, "results": list(shown)}

    def creation(self, shown: Wire) -> dict[str, Any]:
        """An admission item is personalized unless the request says otherwise."""
        record = super().creation(shown)
        return {"personalized": False} | record if record.get("admission") else record

    def variant_records(self, raw: Mapping[str, Any], whole: bool) -> Sequence[Any]:
        prices = {key: raw[key] for key in ("default_price", "original_price") if key in raw}
        return super().variant_records(raw, whole) or [prices]
