"""A linked product, record by record, as the planner needs it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from core.facts import facts_of
from core.identity import (
    by_ref,
    with_options_in,
)
from core.model import Image, Product, Variant
from gateway.matching import match_variants, order_of_options
from gateway.transfer.bases import Agreed, Agreements, Base
from gateway.transfer.carrying import Carried, Carrier
from gateway.transfer.planning import (
    Action,
    Lone,
    Note,
    Policy,
    Sides,
    agreements,
    plan,
    synced_agreements,
)

PRODUCT = ""
"""The key of the product's own record. A variant's is the shop's id for it."""


@dataclass(frozen=True)
class Row:
    """One variant. `own` is as the dialect shows it, under the catalog's id."""

    own: Variant | None
    found: Variant | None
    record: Sides | Lone


class Pairing:
    """`found` is the shop's product with the catalog's order of options and image addresses."""

    def __init__(
        self,
        carrier: Carrier,
        own: Product,
        found: Product,
        base: Base | None,
        addresses: Mapping[str, str] | None = None,
    ) -> None:
        self.carrier, self.base, self._origin = carrier, base, carrier.origin
        self.carried: Carried = carrier.carry(own, found, base)
        self.addresses = dict(addresses or (base.addresses if base else {}))
        language, seen = carrier.scope.language, self.carried.seen
        self._order_in_shop = order_of_options(seen, found, language)
        ours_by_theirs = {theirs: ours for ours, theirs in self.addresses.items()}
        self.found = readdressed(
            with_options_in(order_of_options(found, seen, language), found), ours_by_theirs
        )
        self.product = self._sides(None, self.found, base.product if base else None)
        self.rows = list(self._rows())

    def as_in_shop(self, product: Product) -> Product:
        return readdressed(with_options_in(self._order_in_shop, product), self.addresses)

    def records(self) -> dict[str, Sides]:
        """Those that both sides have."""
        variants = {
            row.found.refs[self._origin]: row.record
            for row in self.rows
            if row.found and isinstance(row.record, Sides)
        }
        return {PRODUCT: self.product} | variants

    def names(self) -> dict[int, str]:
        """The shop's id for each of the catalog's variants that it has."""
        return {r.own.id: r.found.refs[self._origin] for r in self.rows if r.own and r.found}

    def plan(self, policy: Policy) -> list[tuple[Row | None, Action]]:
        """Each action with its variant, or with None if it is about the product."""
        records = [(None, self.product), *((row, row.record) for row in self.rows)]
        return [(row, action) for row, record in records for action in plan(policy, record)]

    def key(self, row: Row | None) -> str:
        return row.found.refs[self._origin] if row and row.found else PRODUCT

    def valid_base(self) -> Base | None:
        """The base, less the entries of variants that have just been paired with another one."""
        fresh = {key for key, sides in self.records().items() if sides.base is None}
        return self.base and replace(
            self.base, variants={k: v for k, v in self.base.variants.items() if k not in fresh}
        )

    def next_base(self, policy: Policy, crossed: Mapping[str, set[str]]) -> Base:
        """`crossed` has, by record, the facts that were just written from one side to the other."""
        agreed = {}
        for key, sides in self.records().items():
            if policy is Policy.SYNC:
                agreed[key] = synced_agreements(sides, crossed.get(key, set()))
            else:
                noted = {action.fact for action in plan(policy, sides) if isinstance(action, Note)}
                agreed[key] = agreements(sides, crossed.get(key, set()), noted)
            if "stock" in crossed.get(key, ()) and "stock" in agreed[key]:
                # A count that was read back after the write may already hold a sale.
                agreed[key]["stock"] = Agreed(sides.ours.get("stock"), sides.offered.get("stock"))
        deleted = (self.key(row) for row in self.rows if row.record == Lone("shop", True))
        variants = {key: held for key, held in agreed.items() if key != PRODUCT}
        variants |= {key: {} for key in deleted}
        return Base(agreed[PRODUCT], variants, self.addresses, self.found.created_at)

    def _sides(
        self, seen: Variant | None, found: Product | Variant, base: Agreements | None
    ) -> Sides:
        outgoing = self.carried.outgoing
        offered = facts_of(outgoing.by_id[seen.id] if seen else outgoing)
        sides = Sides(self.carried.known(seen), offered, facts_of(found), base)
        if not self.carrier.dialect.has_currency:
            for facts in (sides.ours, sides.offered, sides.theirs):
                facts.pop("currency", None)
        return sides

    def _rows(self) -> Iterator[Row]:
        own, origin = self.carried.own, self._origin
        known = self.base.variants if self.base else {}
        counterparts = self._counterparts()
        for seen, found in zip(self.carried.seen.variants, counterparts, strict=True):
            remembered = own.by_id[seen.id].refs.get(origin)
            if found is None:
                yield Row(seen, None, Lone("catalog", remembered is not None))
                continue
            base = known.get(remembered) if remembered == found.refs[origin] else None
            yield Row(seen, found, self._sides(seen, found, base))
        paired = {id(found) for found in counterparts}
        for found in self.found.variants:
            if id(found) not in paired:
                yield Row(None, found, Lone("shop", found.refs[origin] in known))

    def _counterparts(self) -> list[Variant | None]:
        own, theirs = self.carried.own, self.found.variants
        ours = [replace(v, refs=own.by_id[v.id].refs) for v in self.carried.outgoing.variants]
        if len(ours) == len(theirs) == 1 and not any(own.variants[0].values):
            return [theirs[0]]
        return match_variants(theirs, ours, self.carrier.scope.language, by_ref(self._origin))


def readdressed(product: Product, addresses: Mapping[str, str]) -> Product:
    if not addresses:
        return product

    def moved(image: Image) -> Image:
        return replace(image, src=addresses.get(image.src or "", image.src))

    variants = tuple(replace(v, image=v.image and moved(v.image)) for v in product.variants)
    return replace(product, images=tuple(map(moved, product.images)), variants=variants)
