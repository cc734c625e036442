"""One product from a file or a shop into the catalog: its ids, its handle and its currency."""

from collections.abc import Sequence
from typing import TypeVar

from msgspec.structs import replace

from core.currency import all_in_currency, newly_assumed
from core.errors import Invalid
from core.identity import renumbered
from core.merge import Mentions
from core.model import Product, RecordKind, Variant, provisional_id
from core.text import pick, text_in
from core.transaction import Transaction
from dialects.kit.canonical import Canonical
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss, harm_of
from dialects.kit.files.scope import Scope
from gateway.transfer.matching import id_in, merged_into, with_stand_in_name

R = TypeVar("R", Product, Variant)


class Saver:
    """Records remember their ids in the source as refs under `origin`.

    `currency` is that of the source's prices, where it was stated.
    """

    def __init__(self, catalog: Transaction, source: Format, scope: Scope, origin: str) -> None:
        self._catalog, self._source, self._scope, self._origin = catalog, source, scope, origin
        self.currency = scope.settings.currency
        self.losses: list[Loss] = []
        self._assumed: set[str] = set()

    def reserve_ids(self, products: Sequence[Product]) -> None:
        """So that no record is given an id that a later one brings along."""
        self._catalog.reserve_ids(r.id for each in products for r in (each, *each.variants))

    async def create(self, incoming: Product) -> Product:
        language = self._scope.language
        if not incoming.name:
            group = pick(incoming.groups[0].name, language) if incoming.groups else ""
            name = group or f"Product {id_in(self._source, incoming) or ''}".strip()
            self._report(incoming, "name", name, "the variants came without their product")
            incoming = with_stand_in_name(incoming, text_in(language, name))
        free = incoming.handle and await self._catalog.free_handle(incoming.handle)
        if free != incoming.handle:
            self._report(incoming, "handle", free, f"{incoming.handle!r} is another product's")
            incoming = replace(incoming, handle=free)
        return await self._save(await self._claimed(incoming, incoming.variants, itself=True), None)

    async def update(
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
        claimed = await self._claimed(incoming, [sent for sent, known in pairs if not known], False)
        sources = {later.id: sent for later, (sent, _) in zip(claimed.variants, pairs, strict=True)}
        renamed = incoming.handle not in ("", current.handle)
        holder = await self._catalog.product_by_handle(incoming.handle) if renamed else None

        def said(record: Product | Variant, fact: str) -> bool:
            if isinstance(record, Product) and (not whole or (fact == "handle" and holder)):
                return False
            first = incoming if isinstance(record, Product) else sources[record.id]
            return mentions is None or mentions(first, fact)

        if seen is None:
            shown = whole or current.variants
            seen = source.reflect(current, whole, self._scope) if shown else current
        merged = merged_into(
            current, claimed, counterparts, seen=seen, via=source, scope=self._scope, mentions=said
        )
        if not whole and incoming.base_price is not None:
            merged = replace(merged, base_price=incoming.base_price)
        if self.currency and not source.has_currency:
            priced = newly_assumed(merged, current)
            merged = merged.with_variants(source.in_currency(v, self.currency) for v in priced)
        merged = merged.with_variants(
            replace(merged.by_id[known.id], refs=merged.by_id[known.id].refs | self._refs(sent))
            for sent, known in pairs
            if known
        )
        return await self._save(replace(merged, refs=merged.refs | self._refs(incoming)), before)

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

    async def _save(self, product: Product, before: Product | None) -> Product:
        unstated = newly_assumed(product, before)
        if unstated and not (self.currency or isinstance(self._source, Canonical)):
            product = await self._catalog.following_currency(product, self._source.in_currency)
            self._report_currency(product.by_id[unstated[0].id].price.currency)
        return await self._catalog.save(product)

    def _report_currency(self, currency: str) -> None:
        if currency not in self._assumed:
            self._assumed.add(currency)
            reason = f"the prices name no currency and are taken as {currency}; --currency sets it"
            self.losses.append(Loss("document", "currency", "assumed", currency, reason, "buyer"))

    async def _claimed(
        self, product: Product, variants: Sequence[Variant], itself: bool
    ) -> Product:
        """New records keep their source's ids where those are free, and remember them anyway."""
        lost: dict[tuple[RecordKind, int], int] = {}
        product = product.with_variants(await self._claim("variant", variants, lost))
        if itself:
            [product] = await self._claim("product", [product], lost)
        return (
            renumbered(product, lambda kind, old: lost.get((kind, old), old)) if lost else product
        )

    async def _claim(
        self, kind: RecordKind, records: Sequence[R], lost: dict[tuple[RecordKind, int], int]
    ) -> list[R]:
        free = await self._catalog.free_ids(kind, [record.id for record in records])
        wanted = [record.refs | self._refs(record) for record in records]
        taken = await self._catalog.taken_refs(
            kind, [ref for refs in wanted for ref in refs.items()]
        )
        claimed = []
        for record, refs in zip(records, wanted, strict=True):
            alias = (self._source.name, refs.get(self._source.name))
            if (record.id > 0 and record.id not in free) or alias in taken:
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
