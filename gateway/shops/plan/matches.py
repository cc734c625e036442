"""Which of a shop's products is which of the catalog's, and which variants share just a count."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from core.draft import Draft
from core.model import Product
from dialects.kit.payloads.fields import fields_of
from gateway import matching
from gateway.matching import Pairs, Traits, traits_of
from gateway.origins import has_made_up_name, origin, pulled_from
from gateway.shops.links import Base, Memory, SharedCount
from gateway.shops.rules import Policy
from gateway.shops.shop import Found, remote_id
from gateway.shops.view import Viewer


class Shared(NamedTuple):
    """A variant of the shop's that has the count of one in `owner`, which is None once deleted."""

    key: str
    owner: Product | None
    variant: int


@dataclass(frozen=True)
class Match:
    """One product, on either side or both. `was_linked` tells a deleted one from a new one.

    Variants in `own_apart` and `found_apart` are spoken for: neither paired nor created.
    """

    own: Product | None
    found: Found | None
    base: Base | None = None
    was_linked: bool = False
    shared: tuple[Shared, ...] = ()
    own_apart: frozenset[int] = frozenset()
    found_apart: frozenset[str] = frozenset()


class Matches:
    """Looks up a product's links in a draft and a memory, as they are at that moment."""

    def __init__(self, catalog: Draft, memory: Memory) -> None:
        self._catalog, self._memory, self._origin = catalog, memory, memory.known.origin
        self._apart = {count.variant for count in memory.shared.values()}
        self._counts: defaultdict[str, dict[str, SharedCount]] = defaultdict(dict)
        for key, count in memory.shared.items():
            self._counts[count.remote_id][key] = count

    def of_found(self, found: Found, alike: int | None = None) -> Match:
        """`alike` is the id of the product that it has just been matched with by its looks."""
        own = self._catalog.product_by_ref("product", self._origin, found.id)
        base = self._memory.bases.get(found.id)
        was_linked = bool(own or (base and base.is_linked))
        if alike:
            own, was_linked = self._catalog.product(alike), False
            base = None if base and base.is_linked else base
        return self._match(own, found, found.id, base, was_linked)

    def of_own(self, own: Product) -> Match:
        """For a product that the shop does not list."""
        return self._match(own, None, "", None, self._origin in own.refs)

    def of_unlisted(self, listed: Collection[str]) -> Iterator[Match]:
        """For the shop's products that had shared counts, and that it no longer lists."""
        gone = self._counts.keys() - listed
        return (self._match(None, None, each, None, False) for each in sorted(gone))

    def _match(
        self,
        own: Product | None,
        found: Found | None,
        remote: str,
        base: Base | None,
        was_linked: bool,
    ) -> Match:
        counts = self._counts.get(remote, {})
        shared = tuple(
            Shared(key, self._catalog.product_of(count.variant), count.variant)
            for key, count in counts.items()
            if not count.is_apart
        )
        own_apart = frozenset(self._apart & own.by_id.keys() if own and self._apart else ())
        return Match(own, found, base, was_linked, shared, own_apart, frozenset(counts))


class Linker:
    """Links what has no remembered id. That a catalog's own id equals a shop's means nothing."""

    def __init__(self, viewer: Viewer, policy: Policy) -> None:
        self._viewer, self._policy, self._origin = viewer, policy, viewer.origin
        dialect = viewer.dialect
        handle = fields_of(dialect.product_wire).get(dialect.names.name_for("handle"))
        self._goes_by_name = not (handle and handle.writable)

    def alike(
        self, own: Sequence[Product], found: Sequence[Found], telling: Collection[str] | None = None
    ) -> dict[str, int]:
        """The catalog's id for each remote id that is matched by handle, name or SKU.

        Only `telling` SKUs count, if they are given.
        """
        if not (own and found):
            return {}
        keys: list[matching.ProductKey] = [
            matching.by_handle,
            matching.by_name_and_variants,
            partial(self._by_skus, telling),
        ]
        keys += [matching.by_name] * self._goes_by_name
        ours = [self._traits(product) for product in own]
        theirs = [traits_of(each.product, self._viewer.language) for each in found]
        others = matching.match_products(ours, theirs, keys, self._allows)
        return {
            remote_id(other): mine.product.id
            for mine, other in zip(ours, others, strict=True)
            if other
        }

    def still_alike(self, own: Product, found: Found) -> bool:
        """Whether an old link is worth keeping when the shop is taken as new."""
        ours, theirs = self._traits(own), traits_of(found.product, self._viewer.language)
        return ours.name == theirs.name or ours.shares_a_sku(theirs)

    def shared_counts(
        self,
        own: Collection[Product],
        found: Mapping[str, Found],
        alike: Mapping[str, int],
        memory: Memory,
        telling: Collection[str],
    ) -> dict[str, SharedCount]:
        """For variants without a link whose SKU the other side has in another product."""
        origin, rules = self._origin, self._policy.rules
        keys = {key for each in found.values() for key in each.variants}
        linked = {
            v.refs.get(origin) for product in own for v in product.variants
        } | memory.shared.keys()
        taken = {
            count.variant for key, count in memory.shared.items() if key in keys or count.is_apart
        }
        free = {
            variant.sku: (product, variant)
            for product in own
            for variant in product.variants
            if variant.sku in telling
            and variant.refs.get(origin) not in keys
            and variant.id not in taken
        }
        return {
            key: SharedCount(each.id, ours[1].id)
            for each in found.values()
            for key, variant in each.variants.items()
            if key not in linked and (ours := free.get(variant.sku))
            if each.id != ours[0].refs.get(origin) and alike.get(each.id) != ours[0].id
            if rules.admits(ours, (each.product, variant))
        }

    def _traits(self, own: Product) -> Traits:
        return traits_of(own, self._viewer.language, self._viewer.view(own).offered)

    def _by_skus(
        self, telling: Collection[str] | None, ours: Sequence[Traits], theirs: Sequence[Traits]
    ) -> Pairs:
        """Where counts can be shared, a size that is sold apart does not stand for its product."""
        for mine, other in matching.by_skus(ours, theirs):
            if telling is None:
                # A row such as "Tee, small" must not rename the shop's "Tee".
                is_a_row = (
                    mine.product.sole_variant
                    and len(other.skus) > 1
                    and not has_made_up_name(mine.product)
                )
                yield from [(mine, other)] * (
                    self._policy.command != "push" or not is_a_row or mine.name == other.name
                )
                continue
            one, two = (
                {sku for sku in each.skus.values() if sku in telling} for each in (mine, other)
            )
            if (
                one
                and one == two
                and bool(mine.product.sole_variant) == bool(other.product.sole_variant)
            ):
                yield mine, other

    def _allows(self, mine: Traits, other: Traits) -> bool:
        own = mine.product
        if not self._policy.rules.admits((own, None), (other.product, None)):
            return False
        if self._policy.command != "pull":
            return True
        # Two shops both have a "Ticket". The second's must not overwrite the first's.
        is_pulled = any(space.endswith(pulled_from("")) for space in own.refs)
        return not has_another_home(self._viewer, own) and (
            not is_pulled or mine.shares_a_variant(other)
        )


def telling_skus(own: Collection[Product], found: Collection[Found]) -> set[str]:
    """Those that each side has exactly once."""
    ours = Counter(variant.sku for product in own for variant in product.variants)
    theirs = Counter(variant.sku for each in found for variant in each.product.variants)
    return {sku for sku, count in ours.items() if sku and count == theirs[sku] == 1}


def has_another_home(viewer: Viewer, own: Product) -> bool:
    """Whether it was pulled from another shop of this platform."""
    shops, here = f"{origin(viewer.dialect.name)}@", pulled_from(viewer.origin)
    return any(s.startswith(shops) and s.endswith(pulled_from("")) and s != here for s in own.refs)
