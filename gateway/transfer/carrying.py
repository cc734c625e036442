"""A catalog's product as one shop would hold it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from msgspec.structs import replace

from core.currency import all_in_currency
from core.facts import Facts, facts_of, field_of
from core.model import Product, Variant
from core.text import refiled
from dialects.kit.canonical import Canonical
from dialects.kit.dialect import Dialect
from dialects.kit.files.format import kind_of
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from dialects.kit.payloads.fields import LOCAL, Field, fields_of
from dialects.kit.registry import format_named
from gateway.origins import has_made_up_name, pulled_from
from gateway.transfer.bases import Base
from gateway.translation.fitting import Fitter, fitted_losses
from gateway.translation.sellability import hidden_as_at_home

R = TypeVar("R", Product, Variant)


@dataclass(frozen=True)
class Carried:
    """`seen` is the product after a trip through the dialect, under the catalog's variant ids.

    `prepared` is the product without what must not go to this shop, for the reasons in `losses`,
    and `outgoing` is that after the same trip.
    """

    own: Product
    seen: Product
    prepared: Product
    outgoing: Product
    losses: list[Loss]
    told: Product
    """`own` as it is to be compared with what arrives: hidden if need be, and fitted."""

    def arriving(self, want: Product) -> Product:
        """All that the shop can be given of the product. Not every handle is accepted."""
        return replace(self.outgoing, handle=self.outgoing.handle if want.handle else "")

    def exposed(self) -> list[Variant]:
        """The variants that are hidden in the catalog, and would be on sale in this shop."""
        told, shown = self.told, self.outgoing
        on_sale = (told.by_id[v.id] for v in shown.variants if shown.active and v.active)
        return [variant for variant in on_sale if not (told.active and variant.active)]

    def known(self, variant: Variant | None = None) -> Facts:
        """The record's facts, less those that the dialect only filled in as defaults."""
        if variant:
            own = facts_of(self.own.by_id[variant.id])
            if not self.told.by_id[variant.id].active:
                own["active"] = False
            return _spoken(facts_of(variant), own)
        own = facts_of(replace(self.own, name={}) if has_made_up_name(self.own) else self.own)
        if not self.told.is_offered:
            own["active"] = False
        return _spoken(facts_of(self.seen), own)


@dataclass(frozen=True)
class Carrier:
    """Works out what a catalog's product would look like in one shop.

    `currency` is the shop's, if that is known. `sendable` removes what this shop would refuse.
    """

    dialect: Dialect
    scope: Scope
    origin: str
    currency: str | None
    sendable: Callable[[Product, str], Product]
    fitter: Fitter | None = None
    kept_beside: Callable[[Product, Product], Product] = lambda sent, shown: shown

    def carry(
        self, own: Product, found: Product | None = None, base: Base | None = None
    ) -> Carried:
        told = hidden_as_at_home(own, self.dialect)
        product = all_in_currency(told, self.currency) if self.currency else told
        product = self.sendable(product, self.scope.language)
        if found:
            product = _in_their_language(product, own, found, base)
        losses = [] if self.is_home(own) else list(self._foreign_ids(product))
        prepared = self._without_local_ids(product) if losses else product
        if self.fitter and (fittings := self.fitter.fit(told))[1]:
            told, prepared = fittings[0], self.fitter.fit(prepared)[0]
            losses += fitted_losses(format_named(Canonical.name), own, fittings[1])
        seen = self.reflected(product)
        outgoing = seen if prepared is product else self.reflected(prepared)
        return Carried(own, seen, prepared, outgoing, losses, told)

    def is_home(self, own: Product) -> bool:
        """Whether the ids in the product's slots are this shop's: it was first pulled from here."""
        return pulled_from(self.origin) in own.refs

    def slot_field(self, kind: str, fact: str) -> Field | None:
        """The declaration of a fact that only this platform has."""
        return self._slot_fields[kind].get(fact)

    def is_local(self, kind: str, fact: str) -> bool:
        field = self.slot_field(kind, fact)
        return field is not None and LOCAL in field.markers

    def reflected(self, product: Product) -> Product:
        back = self.dialect.reflect(product, True, self.scope)
        became = zip(
            self.dialect.merger(self.scope).pair_seen(product, back), product.variants, strict=True
        )
        variants = tuple(replace(shown, id=own.id) for shown, own in became if shown)
        return self.kept_beside(product, replace(back, variants=variants))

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
