"""A product that both sides have, lined up record by record."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from core.facts import Facts, facts_of, field_of
from core.identity import Key, pair, with_options_in
from core.model import Image, Product, Variant
from gateway.matching import match_variants, order_of_options, telling_sku
from gateway.shops.links import Agreed, Agreements, Base
from gateway.shops.plan.fields import Sides, agreements
from gateway.shops.plan.matches import Match
from gateway.shops.rules import Policy, group_of
from gateway.shops.shop import PRODUCT, REMOTE, remote_id
from gateway.shops.view import Viewer

SPARE = "~moving"
"""Ends a value or SKU that a variant has for a moment, while another takes over its own."""


@dataclass(frozen=True)
class Row:
    """One variant, with `sides` if both have it. Else `was_linked` says that one deleted it."""

    own: Variant | None
    found: Variant | None
    sides: Sides | None = None
    was_linked: bool = False

    @property
    def key(self) -> str:
        return remote_id(self.found) if self.found else PRODUCT


class Pair:
    """`found` is the shop's product with the catalog's order of options and image addresses."""

    def __init__(self, viewer: Viewer, policy: Policy, match: Match) -> None:
        assert match.own
        assert match.found
        self.viewer, self.match, self.own, self._policy = viewer, match, match.own, policy
        self._silent, self.renewed = match.found.silent, renewed_groups(policy, match.base)
        self.base = match.base and under_rules(policy, match.base)
        self.view = viewer.view(self.own, found := match.found.product, self.base)
        self._order_in_shop = order_of_options(self.view.shown, found, viewer.language)
        self.addresses = self.base.addresses if self.base else {}
        in_our_order = with_options_in(
            order_of_options(found, self.view.shown, viewer.language), found
        )
        self.found = readdressed(
            in_our_order, {theirs: ours for ours, theirs in self.addresses.items()}
        )
        is_linked = self.base and self.base.is_linked
        self.product = self._sides(
            None, self.found, self.base.product if self.base and is_linked else None
        )
        self.rows = list(self._rows())

    def as_in_shop(self, product: Product) -> Product:
        return readdressed(with_options_in(self._order_in_shop, product), self.addresses)

    def records(self) -> dict[str, Sides]:
        """Those that both sides have, by key."""
        return {PRODUCT: self.product} | {row.key: row.sides for row in self.rows if row.sides}

    def remote_ids(self) -> dict[int, str]:
        """Of each of the catalog's variants that the shop has."""
        return {row.own.id: row.key for row in self.rows if row.own and row.found}

    def next_base(self, crossed: Mapping[str, Collection[str]], held: Collection[str] = ()) -> Base:
        """`crossed` has the facts just written, by key. `held` records stay as they were."""
        base, origin = self.base or Base(), self.viewer.origin
        alive = {
            *map(remote_id, self.found.variants),
            *(v.refs.get(origin) for v in self.own.variants),
        }
        records = {key: sides for key, sides in self.records().items() if key not in held}
        for key in [*base.variants]:
            is_fresh = key in records and records[key].base is None
            if is_fresh or not (key in alive or key in self.match.found_apart):
                base = base.without(key)
        agreed = {
            key: agreements(self._policy, sides, crossed.get(key, ()))
            for key, sides in records.items()
        }
        choices = base.choices | {
            key: self._open_choices(s, crossed.get(key, ())) for key, s in records.items()
        }
        return replace(
            base,
            product=agreed.pop(PRODUCT),
            variants=base.variants | agreed,
            choices={key: each for key, each in choices.items() if each},
            is_linked=True,
        )

    def _open_choices(self, sides: Sides, crossed: Collection[str]) -> dict[str, str]:
        def is_open(fact: str) -> bool:
            if fact == "options":
                return len(self.view.offered.options) != len(self.found.options)
            return not (fact in crossed or sides.agree(fact))

        return {fact: how for fact, how in sides.choices.items() if is_open(fact)}

    def _sides(
        self, shown: Variant | None, found: Product | Variant, base: Agreements | None
    ) -> Sides:
        offered, key = self.view.offered, remote_id(found) if shown else PRODUCT
        three = (
            self.view.known(shown),
            facts_of(offered.by_id[shown.id] if shown else offered),
            facts_of(found),
        )
        ours, offers, theirs = map(_without_blank_values, three)
        silent = self._silent.get(key, frozenset())
        if "compare_at" in silent and (base or {}).get("compare_at", Agreed()).theirs:
            silent |= {"amount"}  # Without its promotion, the price is not what buyers pay.
        for fact in theirs | (base or {}):
            if field_of(fact) in silent or fact in silent or _is_spare(theirs.get(fact)):
                theirs[fact] = (base or {}).get(fact, Agreed()).theirs
        theirs = {fact: value for fact, value in theirs.items() if value is not None}
        if not self.viewer.dialect.has_currency:
            for facts in (ours, offers, theirs):
                facts.pop("currency", None)
        choices = self.base.choices.get(key, {}) if self.base and base is not None else {}
        return Sides(ours, offers, theirs, base, choices, self.renewed)

    def _rows(self) -> Iterator[Row]:
        origin, known = self.viewer.origin, self.base.variants if self.base else {}
        theirs = [v for v in self.found.variants if remote_id(v) not in self.match.found_apart]
        keys = {*map(remote_id, theirs)}
        ours = [
            variant
            for variant in self.view.shown.variants
            if variant.id not in self.match.own_apart
            or self.own.by_id[variant.id].refs.get(origin) in keys
        ]
        counterparts = self._counterparts(ours, theirs)
        for shown, found in zip(ours, counterparts, strict=True):
            own = self.own.by_id[shown.id]
            remembered = own.refs.get(origin) if self.match.was_linked else None
            if found:
                base = known.get(remembered) if remembered == remote_id(found) else None
                yield Row(own, found, self._sides(shown, found, base))
            else:
                yield Row(own, None, was_linked=remembered is not None)
        paired = {*map(id, counterparts)}
        yield from (
            Row(None, v, was_linked=remote_id(v) in known) for v in theirs if id(v) not in paired
        )

    def _counterparts(self, shown: list[Variant], theirs: list[Variant]) -> list[Variant | None]:
        own, origin, language = self.own, self.viewer.origin, self.viewer.language
        if len(shown) == len(theirs) == 1 and not any(own.by_id[shown[0].id].values):
            return [theirs[0]]
        ours = [replace(self.view.offered.by_id[v.id], refs=own.by_id[v.id].refs) for v in shown]
        ids: list[Key[Variant]] = [
            lambda variant: variant.refs.get(REMOTE) or variant.refs.get(origin)
        ]
        if self._policy.shares_counts:
            ids.append(telling_sku(theirs, ours, language))
        counterparts = match_variants(theirs, ours, language, *ids)
        if self.view.shown.options:
            was_plain = not self.found.options and any(
                remote_id(v) in (self.base or Base()).variants for v in theirs
            )
        else:
            was_plain = bool(self.found.options) and any(origin in v.refs for v in ours)
        if was_plain and not any(counterparts):
            # A plain product has been given sizes. Its variant becomes the first of them.
            return pair(theirs, ours, lambda _: True)
        return counterparts


def renewed_groups(policy: Policy, base: Base | None) -> set[str]:
    changed = {*base.closed} ^ {*policy.rules.closed} if base else ()
    return {way.partition(" ")[2] for way in changed}


def under_rules(policy: Policy, base: Base) -> Base:
    """Without what it says of groups that have begun to cross, as for them it is a first link."""
    opened = {way.partition(" ")[2] for way in base.closed if way not in policy.rules.closed}
    if not opened:
        return base

    def kept(held: Agreements) -> Agreements:
        return {fact: agreed for fact, agreed in held.items() if group_of(fact) not in opened}

    return replace(
        base,
        product=kept(base.product),
        variants={key: kept(held) for key, held in base.variants.items()},
        sold_elsewhere={} if "stock" in opened else base.sold_elsewhere,
    )


def _without_blank_values(facts: Facts) -> Facts:
    """An option that a variant has no value for yet changes nothing about the variant."""
    for fact in [each for each in facts if field_of(each) == "values"]:
        while facts[fact] and not facts[fact][-1]:
            facts[fact] = facts[fact][:-1]
    return facts


def _is_spare(value: Any) -> bool:
    last = value[-1] if isinstance(value, list) and value else value
    return isinstance(last, str) and last.endswith(SPARE)


def readdressed(product: Product, addresses: Mapping[str, str]) -> Product:
    if not addresses:
        return product

    def moved(image: Image) -> Image:
        return replace(image, src=addresses.get(image.src or "", image.src))

    variants = tuple(replace(v, image=v.image and moved(v.image)) for v in product.variants)
    return replace(product, images=tuple(map(moved, product.images)), variants=variants)
