"""A catalog's product as one shop would hold it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from msgspec.structs import replace

from core.currency import all_in_currency
from core.facts import Facts, facts_of, field_of
from core.model import Product, Variant
from core.normalizing import normalized
from core.text import refiled
from core.uploads import NO_ADDRESS, token_in, tokens_of, with_sources
from dialects.kit.canonical import Canonical
from dialects.kit.files.format import kind_of
from dialects.kit.files.losses import Loss
from dialects.kit.payloads.fields import LOCAL, Field, fields_of
from dialects.kit.registry import format_named
from gateway.origins import has_made_up_name, pulled_from
from gateway.shops.links import Base
from gateway.shops.rules import Rules
from gateway.shops.shop import Shop
from gateway.translation.fitting import fitted_losses
from gateway.translation.sellability import hidden_as_at_home

R = TypeVar("R", Product, Variant)


@dataclass(frozen=True)
class View:
    """One product at each stage of its way to a shop. Variants keep the catalog's ids."""

    stored: Product
    intended: Product
    """What the shop is meant to have: with its rules applied, hidden if need be, and fitted."""
    sendable: Product
    """Without what must not go to this shop, for the reasons in `losses`."""
    shown: Product
    """The whole product after a trip through the dialect."""
    offered: Product
    """`sendable` after the same trip."""
    losses: list[Loss]

    def exposed(self) -> set[int]:
        """The variants that are hidden in the catalog, and would be on sale in this shop."""
        meant, offered = self.intended, self.offered
        on_sale = (meant.by_id[v.id] for v in offered.variants if offered.active and v.active)
        return {variant.id for variant in on_sale if not (meant.active and variant.active)}

    def known(self, variant: Variant | None = None) -> Facts:
        """The facts of a record of `shown`, less those that the dialect only filled in."""
        stored = self.stored
        if variant:
            own = facts_of(stored.by_id[variant.id])
            if not self.intended.by_id[variant.id].active:
                own["active"] = False
            return _spoken(facts_of(variant), own)
        own = facts_of(replace(stored, name={}) if has_made_up_name(stored) else stored)
        if not self.intended.is_offered:
            own["active"] = False
        return _spoken(facts_of(self.shown), own)


class Viewer:
    """`origin` is the namespace under which the catalog's records have this shop's ids."""

    def __init__(self, shop: Shop, origin: str, rules: Rules) -> None:
        self.shop, self.origin, self.rules = shop, origin, rules
        self.dialect, self.scope, self.language = shop.dialect, shop.scope, shop.scope.language

    def view(self, own: Product, found: Product | None = None, base: Base | None = None) -> View:
        shop, currency = self.shop, self.shop.settings.currency
        intended = self.rules.applied(hidden_as_at_home(own, self.dialect), self.scope.currency)
        product = all_in_currency(intended, currency) if currency else intended
        unreachable = not (shop.client.takes_uploads or shop.public_url) and tokens_of(product)
        if unreachable:
            product = with_sources(product, lambda src: None if token_in(src) else src)
        product = shop.client.sendable(product, self.language)
        if found:
            product = _in_their_language(product, own, found, base)
        losses = [] if self.is_home(own) else list(self._foreign_ids(product))
        sendable = self._without_local_ids(product) if losses else product
        if unreachable:
            losses.append(Loss(f"product {own.id}", "images", "dropped", None, NO_ADDRESS))
        if shop.fitter and (fittings := shop.fitter.fit(intended))[1]:
            intended, sendable = fittings[0], shop.fitter.fit(sendable)[0]
            losses += fitted_losses(format_named(Canonical.name), own, fittings[1])
        shown = self.reflected(product)
        offered = shown if sendable is product else self.reflected(sendable)
        return View(own, intended, sendable, shown, offered, losses)

    def reflected(self, product: Product) -> Product:
        """After a trip through the dialect, with what the shop keeps beside its payloads."""
        shop, back = self.shop, self.dialect.reflect(product, True, self.scope)
        became = zip(
            self.dialect.merger(self.scope).pair_seen(product, back), product.variants, strict=True
        )
        back = replace(back, variants=tuple(replace(v, id=own.id) for v, own in became if v))
        if shop.client.categories_path and (product.filings or back.filings):
            back = back.filed_in(shop.categories.held(product))
        return shop.client.kept_beside(product, back)

    def is_home(self, own: Product) -> bool:
        """Whether the ids in the product's slots are this shop's: it was first pulled from here."""
        return pulled_from(self.origin) in own.refs

    def slot_field(self, kind: str, fact: str) -> Field | None:
        """The declaration of a fact that only this platform has."""
        return self._slot_fields[kind].get(fact)

    def is_local(self, kind: str, fact: str) -> bool:
        field = self.slot_field(kind, fact)
        return field is not None and LOCAL in field.markers

    @cached_property
    def has_stock(self) -> bool:
        return self._probe(3).stock is not None

    @cached_property
    def shows_untracked_as_backorders(self) -> bool:
        return self._probe(None).backorder

    @cached_property
    def holds_negative_stock(self) -> bool:
        return self._probe(-1).stock == -1

    def _probe(self, stock: int | None) -> Variant:
        product = Product(1, {self.language: "Probe"}, variants=(Variant(2, stock=stock),))
        return (
            Viewer(self.shop, "", Rules())
            .view(normalized(product, self.scope.settings))
            .offered.variants[0]
        )

    @cached_property
    def _slot_fields(self) -> dict[str, dict[str, Field]]:
        wires = {"product": self.dialect.product_wire, "variant": self.dialect.variant_wire}
        return {
            kind: {f"slots.{self.dialect.name}.{n}": field for n, field in fields_of(wire).items()}
            for kind, wire in wires.items()
        }

    def _local_ids(self, record: Product | Variant) -> dict[str, Any]:
        name, kind = self.dialect.name, kind_of(record)
        slot = record.slots.get(name, {})
        return {k: v for k, v in slot.items() if v and self.is_local(kind, f"slots.{name}.{k}")}

    def _foreign_ids(self, product: Product) -> Iterator[Loss]:
        reason = "it points at something in another shop, so it is left out"
        records: tuple[Product | Variant, ...] = (product, *product.variants)
        for record in records:
            for key, value in self._local_ids(record).items():
                yield Loss(f"{kind_of(record)} {record.id}", key, "dropped", value, reason)

    def _without_local_ids(self, product: Product) -> Product:
        def without(record: R) -> R:
            name, local = self.dialect.name, self._local_ids(record)
            slot = {k: v for k, v in record.slots.get(name, {}).items() if k not in local}
            return replace(record, slots=record.slots | {name: slot}) if local else record

        return without(product).with_variants(map(without, product.variants))


def _spoken(shown: Facts, own: Facts) -> Facts:
    fields = {fact if field_of(fact) == "slots" else field_of(fact) for fact in own}
    return {fact: value for fact, value in shown.items() if {fact, field_of(fact)} & fields}


def _in_their_language(
    product: Product, own: Product, found: Product, base: Base | None
) -> Product:
    """Files a one-language product's text under the language that the shop has it in."""
    if len(product.name) != 1 or len(own.name) != 1:
        return product
    [(language, words)] = product.name.items()
    agreed = base.product if base else {}
    alike = (each for each, name in found.name.items() if name == words or f"name.{each}" in agreed)
    known = (each for each in (*own.name, language) if each in found.name)
    return refiled(product, language, next(known, None) or next(alike, language))
