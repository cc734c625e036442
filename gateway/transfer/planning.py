"""What a push would send: for each product, how the shop's differs from the catalog's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal, NamedTuple

from msgspec.structs import replace

from core.identity import by_content, pair
from core.model import FALLBACK_CURRENCY, UNPLACED, Product, Settings, Text, Variant
from core.settle import settled
from core.text import label, pick
from dialects.canonical import Canonical
from dialects.client import Write
from dialects.format import Loss
from dialects.registry import format_named
from gateway.transfer.matching import id_in, merged_into, origin, pulled_from
from gateway.transfer.shop import Shop
from gateway.translation.creation import Creator
from gateway.translation.losses import Comparison
from gateway.translation.numbering import Numbering

_NEVER_UPDATED = ("handle", "position", "image", "images")


@dataclass
class Step:
    """`carried` is the catalog's product as the dialect carries it; `found` is the shop's."""

    product: Product
    carried: Product
    creation: dict[str, Any]
    handle: str
    losses: list[Loss]
    refusal: str | None = None
    found: Product | None = None
    writes: list[Write] = field(default_factory=list)

    @property
    def action(self) -> Literal["create", "update", "unchanged", "refused"]:
        if self.refusal:
            return "refused"
        return "create" if self.found is None else "update" if self.writes else "unchanged"


class _Traits(NamedTuple):
    """What a product can be recognised by."""

    product: Product
    id: str | None
    handle: str
    name: str
    variants: frozenset[tuple[str, str | None]]
    goes_by_name: bool = True


class Planner:
    def __init__(self, shop: Shop, settings: Settings) -> None:
        self._shop, self._dialect, self._settings = shop, shop.dialect, settings
        self.origin = origin(shop.dialect.name, shop.url)
        core, scope = format_named(Canonical.name), shop.dialect.scope(shop.settings)
        self._creator = Creator(core, shop.dialect, scope)
        self._comparison = Comparison(core, shop.dialect, scope, creating=True)

    def plan(self, products: Sequence[Product], remote: Sequence[Product]) -> list[Step]:
        steps = [self._step(product) for product in products]
        for step, found in zip(steps, self.matches(steps, remote), strict=True):
            step.found, step.writes = found, self.writes(step, found) if found else []
        return steps

    def matches(self, steps: Sequence[Step], remote: Sequence[Product]) -> list[Product | None]:
        """By remembered id, by handle, by name and variants, and by name if there is no handle."""
        theirs = [self._traits(product, id_in(self._dialect, product)) for product in remote]
        ours = [
            self._traits(step.carried, step.product.refs.get(self.origin))._replace(
                handle=step.handle, goes_by_name=not step.handle
            )
            for step in steps
        ]
        found = pair(
            theirs,
            ours,
            lambda each: each.id,
            lambda each: each.handle or None,
            lambda each: (each.name, each.variants),
            lambda each: each.name if each.goes_by_name else None,
        )
        return [each.product if each else None for each in found]

    def counterparts(
        self, step: Step, found: Product
    ) -> list[tuple[Variant, Variant, Variant | None]]:
        """Each variant of the catalog's product, as it is carried, and the shop's if it has it."""
        carried = self._dialect.merger(self._shop.scope).pair_seen(step.product, step.carried)
        pairs = [
            (own, sent) for own, sent in zip(step.product.variants, carried, strict=True) if sent
        ]
        names = {id(sent): own.refs.get(self.origin) for own, sent in pairs}
        names |= {id(variant): id_in(self._dialect, variant) for variant in found.variants}
        keys = by_content(self._shop.scope.language)
        theirs = pair(found.variants, [sent for _, sent in pairs], lambda v: names[id(v)], *keys)
        if found.sole_variant and step.carried.sole_variant:
            theirs = [found.sole_variant]
        return [(*each, other) for each, other in zip(pairs, theirs, strict=True)]

    def writes(self, step: Step, found: Product) -> list[Write]:
        scope, triples = self._shop.scope, self.counterparts(step, found)
        numbers = count(max(found.by_id, default=0) + 1)
        variants = (
            replace(sent, id=next(numbers), refs={}, position=UNPLACED) for _, sent, _ in triples
        )
        wanted = merged_into(
            found,
            replace(step.carried, variants=tuple(variants)),
            [theirs for *_, theirs in triples],
            seen=found,
            via=self._dialect,
            scope=scope,
            mentions=self._authority(step, found),
        )
        wanted = _with_their_languages(settled(wanted, scope.settings), found)
        [wanted] = Numbering(self._dialect.name).apply([wanted])
        return list(self._shop.client.updates(found, wanted, scope))

    def _traits(self, product: Product, known_as: str | None) -> _Traits:
        language = self._shop.scope.language
        variants = frozenset((label(v.values, language), v.sku) for v in product.variants)
        return _Traits(product, known_as, product.handle, pick(product.name, language), variants)

    def _authority(self, step: Step, found: Product) -> Callable[[Product | Variant, str], bool]:
        """A catalog that never pulled the product does not clear what only the shop knows of it."""
        pulled = pulled_from(self.origin) in step.product.refs
        held = (found.slots, *(variant.slots for variant in found.variants))
        theirs = {f"slots.{key}" for slots in held for slot in slots.values() for key in slot}

        def decides(record: Product | Variant, fact: str) -> bool:
            if fact in _NEVER_UPDATED:
                return False
            unknown = isinstance(record, Product) and getattr(record, fact, True) in (None, (), {})
            return pulled or not (unknown or fact in theirs)

        return decides

    def _step(self, product: Product) -> Step:
        shop, most = self._shop, self._shop.client.most_inline_variants
        sendable = shop.client.sendable(product, shop.scope.language)
        [record], back, refusals = self._creator.create(product, sendable, True)
        if most:
            listed = self._dialect.names.name_for("variants")
            record[listed] = record.get(listed, [])[:most]
            refusals = [loss for loss in refusals if loss.field != "variants"]
        losses = refusals + self._comparison.losses(product, product, back, True)
        carried = self._dialect.reflect(sendable, True, shop.scope)
        step = Step(product, carried, record, back.handle, losses)
        if shop.currency and not self._dialect.has_currency:
            self._check_currency(step, shop.currency)
        return step

    def _check_currency(self, step: Step, currency: str) -> None:
        """Prices that got their currency only by default are taken to be in the shop's."""
        step.losses = [loss for loss in step.losses if loss.field != "currency"]
        others = {variant.price.currency for variant in step.product.variants} - {"", currency}
        if others == {FALLBACK_CURRENCY} and not self._settings.currency:
            reason = f"the shop sells in {currency}, and the amounts go as they are"
            step.losses.append(
                Loss(f"product {step.product.id}", "currency", "assumed", currency, reason)
            )
        elif others:
            step.refusal = (
                f"its prices are in {', '.join(sorted(others))}, and the shop's in {currency}"
            )


def _with_their_languages(wanted: Product, found: Product) -> Product:
    def all_of(ours: Sequence[Text], theirs: Sequence[Text]) -> tuple[Text, ...]:
        if len(ours) != len(theirs):
            return tuple(ours)
        return tuple(other | own for own, other in zip(ours, theirs, strict=True))

    def described(own: Product | Variant, other: Product | Variant) -> Text | None:
        return own.description and (other.description or {}) | own.description

    names = all_of([o.name for o in wanted.options], [o.name for o in found.options])
    return replace(
        wanted,
        name=found.name | wanted.name,
        description=described(wanted, found),
        options=tuple(replace(o, name=name) for o, name in zip(wanted.options, names, strict=True)),
    ).with_variants(
        replace(own, values=all_of(own.values, other.values), description=described(own, other))
        for own in wanted.variants
        if (other := found.by_id.get(own.id))
    )
