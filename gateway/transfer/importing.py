"""Documents into a catalog. A second import of the same records updates them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from msgspec.structs import replace

from core.errors import CatalogError, Invalid, Malformed, Unavailable
from core.identity import has_provisional_ids, renumbered
from core.model import Product, RecordKind, Variant, provisional_id
from core.queries import ProductFilter, Window
from core.text import pick, text_in
from core.transaction import Transaction
from dialects.canonical import Canonical
from dialects.format import Document, Format, Ledger, Loss, Scope
from gateway.transfer.finding import Finder
from gateway.transfer.matching import id_in, merged_into, origin, pulled_from
from gateway.translation.numbering import coalesced
from gateway.translation.report import counted

R = TypeVar("R", Product, Variant)


@dataclass
class Imported:
    products: Counter[str] = field(
        default_factory=lambda: Counter(created=0, updated=0, unchanged=0)
    )
    variants: int = 0
    losses: list[Loss] = field(default_factory=list)

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {outcome}" for outcome, count in self.products.items())
        products = counted(self.products.total(), "product")
        return f"{products} with {counted(self.variants, 'variant')}: {counts}"


class Importer:
    """Never deletes, and leaves alone every field that a record does not mention."""

    def __init__(
        self, transaction: Transaction, source: Format, scope: Scope, url: str | None = None
    ) -> None:
        self._catalog, self._source, self._scope = transaction, source, scope
        self._origin, self._pulling = origin(source.name, url), url is not None
        self._finder = Finder(transaction, source, self._origin)
        self.result = Imported()

    async def run(self, documents: Iterable[Document]) -> Imported:
        documents = list(documents)
        if any(document.error for document in documents):
            raise Malformed("an error envelope holds nothing to import")
        self._reserve_ids([product for document in documents for product in document.products])
        for document in documents:
            self.result.losses += document.losses
            if document.ledger:
                await self._restore_ledger(document.ledger)
            whole = document.shape.whole
            for product in (
                document.products if whole else coalesced(document.products, self._scope)
            ):
                try:
                    self.result.products[await self._import(product, document)] += 1
                except Unavailable:
                    raise
                except CatalogError as error:
                    raise Invalid(detail=f"{self._source.describe(product)}: {error}") from None
                self.result.variants += len(product.variants)
        return self.result

    def _reserve_ids(self, products: Sequence[Product]) -> None:
        """So that no record is given an id that a later one brings along."""
        self._catalog.reserve_ids(
            record.id for product in products for record in (product, *product.variants)
        )

    async def _import(self, incoming: Product, document: Document) -> str:
        if (
            isinstance(self._source, Canonical)
            and document.shape.whole
            and await self._is_restorable(incoming)
        ):
            before = await self._catalog.product(incoming.id)
            saved = await self._catalog.restore(incoming)
        elif before := await self._finder.product(incoming):
            saved = await self._catalog.save(await self._updated(before, incoming, document))
        else:
            saved = await self._catalog.save(await self._created(incoming))
        self._finder.done.add(saved.id)
        if before is None:
            return "created"
        return "unchanged" if saved.updated_at == before.updated_at else "updated"

    async def _restore_ledger(self, ledger: Ledger) -> None:
        if not await self._catalog.products(ProductFilter(), Window(1)):
            await self._catalog.store_settings(ledger.settings)
            for kind, ids in ledger.retired.items():
                self._catalog.retire(kind, ids)
        self._catalog.reserve_ids([ledger.last_id])

    async def _is_restorable(self, product: Product) -> bool:
        """Whether a backup's product can take its old place: nothing else has its ids or handle."""
        if has_provisional_ids(product) or not (product.handle and product.created_at):
            return False
        holders = [
            await self._catalog.product(product.id),
            await self._catalog.product_by_handle(product.handle),
        ]
        owners = await self._catalog.owners(list(product.by_id))
        same = all((p.id, p.created_at) == (product.id, product.created_at) for p in holders if p)
        return same and set(owners.values()) <= {product.id}

    async def _created(self, incoming: Product) -> Product:
        language = self._scope.language
        if not incoming.name:
            group = pick(incoming.groups[0].name, language) if incoming.groups else ""
            name = group or f"Product {id_in(self._source, incoming) or ''}".strip()
            self._report(incoming, "name", name, "the variants came without their product")
            incoming = replace(incoming, name=text_in(language, name))
        free = incoming.handle and await self._catalog.free_handle(incoming.handle)
        if free != incoming.handle:
            self._report(incoming, "handle", free, f"{incoming.handle!r} is another product's")
            incoming = replace(incoming, handle=free)
        return await self._claimed(incoming, incoming.variants, itself=True)

    async def _updated(self, current: Product, incoming: Product, document: Document) -> Product:
        source, whole = self._source, document.shape.whole
        counterparts = self._finder.variants(current, incoming)
        new = [
            sent for sent, known in zip(incoming.variants, counterparts, strict=True) if not known
        ]
        claimed = await self._claimed(incoming, new, itself=False)
        sources = {
            later.id: first
            for later, first in zip(claimed.variants, incoming.variants, strict=True)
        }
        renamed = incoming.handle not in ("", current.handle)
        holder = await self._catalog.product_by_handle(incoming.handle) if renamed else None

        def mentions(record: Product | Variant, fact: str) -> bool:
            if isinstance(record, Product) and (not whole or (fact == "handle" and holder)):
                return False
            first = incoming if isinstance(record, Product) else sources[record.id]
            return document.mentions is None or document.mentions(first, fact)

        seen = source.reflect(current, whole, self._scope) if whole or current.variants else current
        merged = merged_into(
            current,
            claimed,
            counterparts,
            seen=seen,
            via=source,
            scope=self._scope,
            mentions=mentions,
        )
        if not whole and incoming.base_price is not None:
            merged = replace(merged, base_price=incoming.base_price)
        matched = zip(incoming.variants, counterparts, strict=True)
        merged = merged.with_variants(
            self._tagged(merged.by_id[known.id], sent) for sent, known in matched if known
        )
        return replace(merged, refs=merged.refs | self._origin_of(incoming))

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
        wanted = [record.refs | self._origin_of(record) for record in records]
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

    def _tagged(self, variant: Variant, sent: Variant) -> Variant:
        return replace(variant, refs=variant.refs | self._origin_of(sent))

    def _origin_of(self, record: Product | Variant) -> dict[str, str]:
        known = id_in(self._source, record)
        marked = self._pulling and isinstance(record, Product)
        spaces = (self._origin, pulled_from(self._origin)) if marked else (self._origin,)
        return dict.fromkeys(spaces, known) if known else {}

    def _report(self, record: Product | Variant, fact: str, value: object, reason: str) -> None:
        name = self._source.field_name(record, fact)
        self.result.losses.append(
            Loss(self._source.describe(record), name, "assumed", value, reason)
        )
