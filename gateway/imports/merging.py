"""One product from a file or a shop, as the catalog is to hold it. Nothing is saved here."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from msgspec.structs import replace

from core import saving
from core.currency import all_in_currency, common_currency, newly_assumed, priced_besides
from core.draft import Draft
from core.errors import Invalid
from core.identity import images_in, pair, renumbered
from core.merge import Mentions
from core.model import Group, Image, Product, RecordKind, Variant, provisional_id
from core.rules import changed_variants
from core.text import pick, text_in
from dialects.kit.canonical import Canonical
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss, harm_of
from dialects.kit.files.scope import Scope
from gateway.origins import id_in, with_made_up_name
from gateway.translation.sellability import free_variants

R = TypeVar("R", Product, Variant)


class Intake:
    """Settles a product's ids, handle and currency, and notes in `losses` what it had to assume.

    Records remember their ids in the source as refs under `origin`. `currency` is that of the
    source's prices, where it was stated.
    """

    def __init__(
        self, catalog: Draft, source: Format, scope: Scope, origin: str, currency: str | None
    ) -> None:
        self._catalog, self._source, self._scope, self._origin = catalog, source, scope, origin
        self.currency = currency
        self.losses: list[Loss] = []

    def created(self, incoming: Product) -> Product:
        language = self._scope.language
        if not incoming.name:
            group = pick(incoming.groups[0].name, language) if incoming.groups else ""
            name = group or f"Product {id_in(self._source, incoming) or ''}".strip()
            self._report(incoming, "name", name, "the variants came without their product")
            incoming = with_made_up_name(incoming, text_in(language, name))
        free = incoming.handle and self._catalog.free_handle(incoming.handle)
        if free != incoming.handle:
            self._report(incoming, "handle", free, f"{incoming.handle!r} is another product's")
            incoming = replace(incoming, handle=free)
        return self._finished(self._claimed(incoming, incoming.variants, itself=True), None)

    def updated(
        self,
        current: Product,
        incoming: Product,
        counterparts: Sequence[Variant | None],
        mentions: Mentions | None = None,
        whole: bool = True,
        seen: Product | None = None,
    ) -> Product:
        """`counterparts` has, for each incoming variant, the one of `current` that it stands for.

        `seen` is `current` as the source shows it, if the caller has that at hand.
        """
        source, before = self._source, current
        pairs = list(zip(incoming.variants, counterparts, strict=True))
        current = self._in_stated_currency(current, pairs, mentions)
        claimed = self._claimed(incoming, [sent for sent, known in pairs if not known], False)
        sources = {later.id: sent for later, (sent, _) in zip(claimed.variants, pairs, strict=True)}
        renamed = incoming.handle not in ("", current.handle)
        holder = self._catalog.product_by_handle(incoming.handle) if renamed else None

        def said(record: Product | Variant, fact: str) -> bool:
            if isinstance(record, Product) and (not whole or (fact == "handle" and holder)):
                return False
            first = incoming if isinstance(record, Product) else sources[record.id]
            return mentions is None or mentions(first, fact)

        if _repeats(current, incoming, counterparts):
            merged = current
        else:
            if seen is None:
                shown = whole or current.variants
                seen = source.reflect(current, whole, self._scope) if shown else current
            merged = _merged_into(
                current,
                claimed,
                counterparts,
                seen=seen,
                via=source,
                scope=self._scope,
                mentions=said,
            )
        if not whole and incoming.base_price is not None:
            merged = replace(merged, base_price=incoming.base_price)
        if self.currency and not source.has_currency:
            priced = newly_assumed(merged, current)
            merged = merged.with_variants(source.in_currency(v, self.currency) for v in priced)
        merged = merged.with_variants(
            replace(merged.by_id[known.id], refs=merged.by_id[known.id].refs | refs)
            for sent, known in pairs
            if known and (refs := self._refs(sent))
        )
        return self._finished(replace(merged, refs=merged.refs | self._refs(incoming)), before)

    def _in_stated_currency(
        self,
        current: Product,
        pairs: Sequence[tuple[Variant, Variant | None]],
        mentions: Mentions | None,
    ) -> Product:
        """A stated currency replaces one that was assumed, and is refused beside another."""

        def said(sent: Variant, fact: str) -> bool:
            return mentions is None or mentions(sent, fact)

        priced = [
            (sent, known)
            for sent, known in pairs
            if known and (sent.prices or (sent.cost is not None and said(sent, "cost")))
        ]
        if isinstance(self._source, Canonical) or not priced:
            return current
        if not self.currency:
            if any(
                known.price.has_assumed_currency and s.price.has_assumed_currency
                for s, known in priced
            ):
                self._report_currency(self._scope.currency)
            return current
        for sent, known in priced:
            names_its_own = self._source.has_currency and said(sent, "currency")
            held = known.price.currency
            if not (
                names_its_own or known.price.has_assumed_currency or held in ("", self.currency)
            ):
                raise Invalid(
                    detail=f"its prices are in {held} here, and these are in {self.currency}; "
                    "nothing converts currency, so use another --catalog for them"
                )
        return all_in_currency(current, self.currency)

    def _finished(self, product: Product, before: Product | None) -> Product:
        """A new price without a currency takes its product's, or else the catalog's only one."""
        catalog, source = self._catalog, self._source
        is_known = self.currency or isinstance(source, Canonical)
        if unstated := not is_known and newly_assumed(product, before):
            leaders = priced_besides(product, unstated)
            currency = common_currency(leaders) if leaders else catalog.currency()
            if currency and not catalog.settings.currency:
                product = product.with_variants(source.in_currency(v, currency) for v in unstated)
            self._report_currency(product.by_id[unstated[0].id].price.currency)
        product = saving.checked(product, before, catalog.settings)
        self.losses += remarks_on(source, before, product)
        return product

    def _report_currency(self, currency: str) -> None:
        reason = f"the prices name no currency and are taken as {currency}; --currency sets it"
        self.losses.append(Loss("document", "currency", "assumed", currency, reason, "buyer"))

    def _claimed(self, product: Product, variants: Sequence[Variant], itself: bool) -> Product:
        """New records keep their source's ids where those are free, and remember them anyway."""
        lost: dict[tuple[RecordKind, int], int] = {}
        product = product.with_variants(self._claim("variant", variants, lost))
        if itself:
            [product] = self._claim("product", [product], lost)
        return (
            renumbered(product, lambda kind, old: lost.get((kind, old), old)) if lost else product
        )

    def _claim(
        self, kind: RecordKind, records: Sequence[R], lost: dict[tuple[RecordKind, int], int]
    ) -> list[R]:
        if all(record.id < 0 and not record.refs for record in records):
            return list(records)
        in_use = {*self._catalog.taken_ids(kind, [each.id for each in records if each.id > 0])}
        wanted: list[dict[str, str]] = [record.refs | self._refs(record) for record in records]
        taken = {*self._catalog.taken_refs(kind, [ref for refs in wanted for ref in refs.items()])}
        claimed = []
        for record, refs in zip(records, wanted, strict=True):
            alias = (self._source.name, refs.get(self._source.name))
            if record.id in in_use or alias in taken:
                lost[kind, record.id] = provisional_id()
                reason = "the id is or was in use here, so a new one is given"
                self._report(record, "id", id_in(self._source, record), reason)
            claimed.append(
                replace(record, refs=dict(ref for ref in refs.items() if ref not in taken))
            )
        return claimed

    def _refs(self, record: Product | Variant) -> dict[str, str]:
        known = record.refs.get(self._origin) or id_in(self._source, record)
        return {self._origin: known} if known else {}

    def _report(self, record: Product | Variant, fact: str, value: object, reason: str) -> None:
        name = self._source.field_name(record, fact)
        self.losses.append(
            Loss(self._source.describe(record), name, "assumed", value, reason, harm_of(fact))
        )


def remarks_on(source: Format, before: Product | None, saved: Product) -> Iterator[Loss]:
    """Warnings for new or changed variants that cost 0.00, or are tracked without a count."""
    changed = tuple(variant for variant, _ in changed_variants(saved, before))
    yield from free_variants(source, replace(saved, variants=changed))
    for variant in changed:
        if variant.uncounted and not (
            before and variant.id in before.by_id and before.by_id[variant.id].uncounted
        ):
            record, field = source.describe(variant, saved), source.field_name(variant, "stock")
            reason = "it is tracked, with no count given, so it is sold out until it gets one"
            yield Loss(record, field, "assumed", 0, reason, "buyer")


def _repeats(current: Product, incoming: Product, counterparts: Sequence[Variant | None]) -> bool:
    """Whether all that comes in is there already, which spares the trip through its format."""

    def as_stored(sent: R, known: R, **parts: object) -> R:
        times = {"created_at": known.created_at, "updated_at": known.updated_at}
        return replace(sent, id=known.id, refs=known.refs, **times, **parts)

    def image(sent: Image | None) -> Image | None:
        return sent and replace(sent, id=ids.get(sent.src, sent.id))

    ids = {each.src: each.id for each in images_in(current)}
    return all(
        known and as_stored(sent, known, image=image(sent.image)) == known
        for sent, known in zip(incoming.variants, counterparts, strict=True)
    ) and current == as_stored(
        incoming, current, variants=current.variants, images=tuple(map(image, incoming.images))
    )


def _merged_into(
    current: Product,
    incoming: Product,
    counterparts: Sequence[Variant | None],
    *,
    seen: Product,
    via: Format,
    scope: Scope,
    mentions: Mentions | None,
) -> Product:
    """`current` with what `incoming` changes of `seen`, which is `current` as `via` shows it.

    `counterparts` has the variant of `current` that each incoming one stands for. One that stands
    for none is added under its id, and no variant is removed.
    """
    ids = {
        sent.id: known.id
        for sent, known in zip(incoming.variants, counterparts, strict=True)
        if known
    }
    originals = {ids.get(variant.id, variant.id): variant for variant in incoming.variants}

    def said(record: Product | Variant, fact: str) -> bool:
        return mentions is None or mentions(
            incoming if isinstance(record, Product) else originals[record.id], fact
        )

    merger = via.merger(scope, said, removes=False)
    became = zip(merger.pair_seen(current, seen), current.variants, strict=True)
    shown = tuple(replace(variant, id=known.id, refs={}) for variant, known in became if variant)
    groups = _group_ids(seen.groups, {v.id: v.group for v in shown}, incoming, ids, scope.language)
    sent = tuple(
        replace(
            variant,
            id=ids.get(variant.id, variant.id),
            refs={} if variant.id in ids else variant.refs,
            group=groups.get(variant.group) if variant.group is not None else None,
            image=variant.image and _unnumbered(variant.image),
        )
        for variant in incoming.variants
    )
    edited = replace(
        incoming,
        variants=sent,
        groups=tuple(replace(group, id=groups[group.id]) for group in incoming.groups),
        images=tuple(map(_unnumbered, incoming.images)),
    )
    bare = current.with_variants(replace(variant, refs={}) for variant in current.variants)
    merged = merger.product(bare, replace(seen, variants=shown), edited)
    return merged.with_variants(
        replace(variant, refs=current.by_id[variant.id].refs)
        for variant in merged.variants
        if variant.id in current.by_id
    )


def _group_ids(
    known: Sequence[Group],
    homes: Mapping[int, int | None],
    incoming: Product,
    ids: Mapping[int, int],
    language: str,
) -> dict[int, int]:
    """For each incoming group, the id of the one with its id, its name, or its variants."""
    holding = {v.group: homes.get(ids[v.id]) for v in incoming.variants if v.id in ids}

    def by_members(group: Group) -> int | None:
        return group.id if any(group is each for each in known) else holding.get(group.id)

    held = pair(
        known, incoming.groups, lambda g: g.id, lambda g: pick(g.name, language), by_members
    )
    return {group.id: (same or group).id for group, same in zip(incoming.groups, held, strict=True)}


def _unnumbered(image: Image) -> Image:
    return replace(image, id=provisional_id()) if image.src else image
