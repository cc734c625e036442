"""Which of a shop's products is which of the catalog's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from msgspec.structs import replace

from core.model import Product, Variant
from dialects.kit.payloads.fields import fields_of
from gateway import matching
from gateway.matching import Traits, traits_of
from gateway.origins import pulled_from
from gateway.transfer.bases import Base
from gateway.transfer.carrying import Carrier

R = TypeVar("R", Product, Variant)
Veto = Callable[[Product, bool], bool]
"""Whether a product must not be matched by its looks; the flag says that a variant is alike."""


@dataclass(frozen=True)
class Link:
    """One product, on either side or both. `was_linked` tells a deleted one from a new one."""

    own: Product | None
    found: Product | None
    base: Base | None = None
    was_linked: bool = False


def unlinked(product: Product, origin: str) -> Product:
    def bare(record: R) -> R:
        forgotten = (origin, pulled_from(origin))
        return replace(record, refs={k: v for k, v in record.refs.items() if k not in forgotten})

    return bare(product).with_variants(map(bare, product.variants))


class Linker:
    """Pairs the catalog's products with a shop's.

    First by the id that was remembered for this shop, and then by handle, name and SKU. That a
    catalog's own id equals a shop's means nothing.
    """

    def __init__(self, carrier: Carrier, veto: Veto | None = None) -> None:
        self._carrier, self._origin, self._veto = carrier, carrier.origin, veto
        dialect = carrier.dialect
        handle = fields_of(dialect.product_wire).get(dialect.names.name_for("handle"))
        self._goes_by_name = not (handle and handle.writable)

    def is_another_shop(
        self, own: Sequence[Product], found: Sequence[Product], bases: Mapping[str, Base]
    ) -> bool:
        """Whether the links mean nothing any more, as in a sandbox after a reset."""
        linked = {product.refs[self._origin] for product in own if self._origin in product.refs}
        has_none_left = linked.isdisjoint(product.refs[self._origin] for product in found)
        return bool(linked and has_none_left) or self.reuses_ids(found, bases)

    def reuses_ids(self, found: Sequence[Product], bases: Mapping[str, Base]) -> bool:
        """Whether a linked id now belongs to a product that was created at another time."""
        return any(
            (base := bases.get(product.refs[self._origin]))
            and None not in (base.created_at, product.created_at)
            and base.created_at != product.created_at
            for product in found
        )

    def links(
        self, own: Sequence[Product], found: Sequence[Product], bases: Mapping[str, Base]
    ) -> list[Link]:
        free = {product.refs[self._origin]: product for product in found}
        links = {
            product.id: Link(product, free.pop(name), bases.get(name), was_linked=True)
            for product in own
            if (name := product.refs.get(self._origin, "")) in free
        }
        loose = [product for product in own if product.id not in links]
        for product, alike in zip(loose, self.matches(loose, [*free.values()]), strict=True):
            links[product.id] = Link(product, alike, was_linked=self._origin in product.refs)
            if alike:
                del free[alike.refs[self._origin]]
        lone = [Link(None, each, bases.get(name), name in bases) for name, each in free.items()]
        return [*(links[product.id] for product in own), *lone]

    def relinked(self, own: Sequence[Product], found: Sequence[Product]) -> list[Link]:
        """Pairs them as if the shop were new. An old id counts only if the two look alike."""
        by_id = {product.refs[self._origin]: product for product in found}

        def forgotten(product: Product) -> Product:
            bare = unlinked(product, self._origin)
            if not (former := by_id.get(product.refs.get(self._origin, ""))):
                return bare
            ours, theirs = self._ours(bare), traits_of(former, self._carrier.scope.language)
            if ours.name != theirs.name and not ours.shares_a_sku(theirs):
                return bare
            return replace(bare, refs=bare.refs | {self._origin: former.refs[self._origin]})

        return self.links([forgotten(product) for product in own], found, {})

    def matches(self, own: Sequence[Product], found: Sequence[Product]) -> list[Product | None]:
        if not (own and found):
            return [None] * len(own)
        keys = [matching.by_handle, matching.by_name_and_variants, matching.by_skus]
        ours = [self._ours(p) for p in own if not (self._veto and self._veto(p, True))]
        matched = matching.match_products(
            ours,
            [traits_of(product, self._carrier.scope.language) for product in found],
            keys + [matching.by_name] * self._goes_by_name,
            lambda a, b: not (self._veto and self._veto(a.product, a.shares_a_variant(b))),
        )
        by_id = {mine.product.id: other for mine, other in zip(ours, matched, strict=True)}
        return [by_id.get(product.id) for product in own]

    def _ours(self, product: Product) -> Traits:
        return traits_of(
            product, self._carrier.scope.language, self._carrier.carry(product).outgoing
        )
