"""Which variant of a product each incoming one means. One that means none must be a whole one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from msgspec.structs import replace

from core.facts import facts_of, field_of
from core.identity import Key, pair
from core.merge import Mentions
from core.model import Option, Product, Text, Variant
from core.text import JOINER, label, labels, likeness
from gateway.differences import fact_name
from gateway.matching import content_keys, order_of_options, telling_sku

T = TypeVar("T")

IdKey = Callable[[Sequence[Variant]], Key[Variant]]
"""Given the catalog's variants, the key under which one has the same id as an incoming one."""

_NAMING = ("values", "options", "position", "handle")


@dataclass
class Aligned:
    """`incoming` has the catalog's options, and `counterparts` the catalog's variant for each."""

    incoming: Product
    counterparts: list[Variant | None]
    refusals: list[tuple[Variant, str]] = field(default_factory=list)

    def known(self) -> tuple["Aligned", list[Variant]]:
        """Without the variants that have no counterpart, and those."""
        pairs = list(zip(self.incoming.variants, self.counterparts, strict=True))
        strangers = {sent.id: sent for sent, known in pairs if not known}
        incoming = replace(self.incoming, variants=tuple(sent for sent, known in pairs if known))
        refusals = [each for each in self.refusals if each[0].id not in strangers]
        return Aligned(incoming, [*filter(None, self.counterparts)], refusals), [
            *strangers.values()
        ]


def without_lookalikes(current: Product, aligned: Aligned, guesses_options: bool) -> Aligned:
    """For guessed columns. Another code under the same name or size may well be another item."""
    refusals, counterparts = [*aligned.refusals], [*aligned.counterparts]
    has_more_options = guesses_options and len(aligned.incoming.options) > len(current.options)
    for place, (sent, known) in enumerate(
        zip(aligned.incoming.variants, counterparts, strict=True)
    ):
        if known and known.sku and sent.sku not in (None, known.sku):
            counterparts[place] = None
            refusals.append(
                (
                    sent,
                    f"it is like {current.handle!r}, which has the SKU {known.sku}, not {sent.sku}",
                )
            )
        elif not known and has_more_options:
            refusals.append((sent, f"it would give {current.handle!r} a further option"))
    return Aligned(aligned.incoming, counterparts, refusals)


@dataclass(frozen=True)
class Aligner:
    """Lines up an incoming product's options and variants with those of the catalog's.

    `name` gives a record's place in the source for messages, such as "row 4".
    """

    language: str
    mentions: Mentions | None
    name: Callable[[Product | Variant], str]
    is_sheet: bool

    def new(self, incoming: Product) -> Aligned:
        """For a product that the catalog does not have."""
        count = len(incoming.variants)
        return (
            self._without_repeats(incoming, [None] * count)
            if count > 1
            else Aligned(incoming, [None] * count)
        )

    def aligned(self, current: Product, incoming: Product, by_id: IdKey, may_add: bool) -> Aligned:
        places = self._places(current, incoming)
        is_partial = places is not None and len(places) < len(current.options)
        if places is not None and not is_partial:
            incoming, places = (
                _rearranged(current, incoming, places, [None] * len(incoming.variants)),
                None,
            )
        counterparts = self._counterparts(current, incoming, by_id, places)
        if places is not None:
            incoming = _rearranged(current, incoming, places, counterparts)
        aligned = self._without_repeats(incoming, counterparts)
        is_foreign = not any(counterparts) and self._has_other_options(current, incoming)
        for sent, known in zip(aligned.incoming.variants, aligned.counterparts, strict=True):
            if not known and (lack := self._lack(current, sent, may_add, is_foreign)):
                reason = f"it matches no variant of {current.handle!r}, and {lack}"
                aligned.refusals.append((sent, reason))
        return aligned

    def disagreement(self, earlier: Product | Variant, later: Product | Variant) -> str | None:
        """Why two rows about one product contradict each other, if they do."""
        one, other = facts_of(earlier), facts_of(later)
        for fact in one | other:
            spoken = field_of(fact)
            if spoken == "slots":
                spoken = f"slots.{fact_name(fact)}"
            is_said = all(self._said(record, spoken) for record in (earlier, later))
            if spoken not in _NAMING and is_said and one.get(fact) != other.get(fact):
                return f"it disagrees with {self.name(earlier)} about the {fact_name(fact)}"
        return None

    def _said(self, record: Product | Variant, fact: str) -> bool:
        return self.mentions is None or self.mentions(record, fact)

    def _names(self, product: Product) -> list[str]:
        return [likeness(name) for name in labels([o.name for o in product.options], self.language)]

    def _places(self, current: Product, incoming: Product) -> list[int] | None:
        """Each incoming option's place among the catalog's, unless they are in step already."""
        if order := order_of_options(current, incoming, self.language):
            return order
        ours, theirs = self._names(current), self._names(incoming)
        is_folded = len(theirs) < len(ours) and bool(theirs) and JOINER in theirs[-1]
        has_names = any(theirs) and len({*theirs}) == len(theirs)
        if ours == theirs or is_folded or not (self.is_sheet or has_names):
            return None
        if len(theirs) < len(ours) and not self.is_sheet:
            return None
        named = {n: ours.index(name) for n, name in enumerate(theirs) if has_names and name in ours}
        free = (place for place in range(len(ours) + len(theirs)) if place not in named.values())
        places = [named[n] if n in named else next(free) for n in range(len(theirs))]
        return None if places == [*range(max(len(ours), len(theirs)))] else places

    def _counterparts(
        self, current: Product, incoming: Product, by_id: IdKey, places: list[int] | None
    ) -> list[Variant | None]:
        """`places` is given if the incoming variants have values for just these options."""
        known, sent = current.variants, incoming.variants
        if places is not None:
            known = tuple(replace(v, values=tuple(v.values[n] for n in places)) for v in known)
        if places == [] and any(v.sku for v in known) and any(v.sku for v in sent):
            keys = [telling_sku(known, sent, self.language)]
        else:
            keys = list(content_keys(known, sent, self.language, pairs_twins=places is None))
        found = pair(known, sent, same_id := by_id(known), *keys)
        # A second record of the same variant must be seen as that, and not as a new variant.
        for key in keys if not all(found) else ():
            taken = {key(variant): variant for variant in found if variant} | {None: None}
            found = [
                each or (None if same_id(variant) else taken.get(key(variant)))
                for each, variant in zip(found, sent, strict=True)
            ]
        return [each and current.by_id[each.id] for each in found]

    def _without_repeats(
        self, incoming: Product, counterparts: Sequence[Variant | None]
    ) -> Aligned:
        first: dict[object, tuple[Variant, Variant | None]] = {}
        refusals = []
        for sent, known in zip(incoming.variants, counterparts, strict=True):
            twin = (label(sent.values, self.language) or sent.sku,) if self.is_sheet else sent.id
            earlier, _ = first.setdefault(("known", known.id) if known else twin, (sent, known))
            if earlier is not sent and (disagreement := self.disagreement(earlier, sent)):
                refusals.append((sent, disagreement))
        if len(first) < len(incoming.variants):
            incoming = replace(incoming, variants=tuple(sent for sent, _ in first.values()))
        return Aligned(incoming, [known for _, known in first.values()], refusals)

    def _has_other_options(self, current: Product, incoming: Product) -> bool:
        pairs = zip(self._names(current), self._names(incoming), strict=False)
        return self.is_sheet and any(a and b and a != b and JOINER not in b for a, b in pairs)

    def _lack(self, current: Product, sent: Variant, may_add: bool, is_foreign: bool) -> str | None:
        """What keeps a record from describing a new variant."""
        names = labels([option.name for option in current.options], self.language)
        if not may_add:
            return "an inventory export adds none"
        if is_foreign:
            return f"its options are not that product's: {', '.join(names)}"
        lacks_a_value = not (any(sent.values) and (all(sent.values) or not self.is_sheet))
        if current.variants and lacks_a_value and (self.is_sheet or not self._said(sent, "values")):
            missing = ", ".join(_missing(names, sent.values)) or "the option"
            return f"does not say which it means: it has no value for {missing}"
        if not (sent.prices or sent.inherits_price or self._said(sent, "amount")):
            return "has no price for a new one"
        return None


def _missing(names: Sequence[str], values: Sequence[Text]) -> Iterator[str]:
    return (name for n, name in enumerate(names) if name and not (n < len(values) and values[n]))


def _rearranged(
    current: Product, incoming: Product, places: Sequence[int], known: Sequence[Variant | None]
) -> Product:
    """The incoming product with the catalog's options, in the catalog's order.

    Where the source lacks an option, each known variant keeps the value that it has.
    """
    count = max(len(current.options), len(places))

    def spread(given: Sequence[T], otherwise: Sequence[T], blank: T) -> tuple[T, ...]:
        placed = dict(enumerate(otherwise)) | dict(zip(places, given, strict=True))
        return tuple(placed.get(place, blank) for place in range(count))

    variants = (
        replace(sent, values=spread(sent.values, old.values if old else (), {}))
        for sent, old in zip(incoming.variants, known, strict=True)
    )
    options = spread(incoming.options, current.options, Option())
    return replace(incoming, options=options, variants=tuple(variants))
