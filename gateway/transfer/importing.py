"""Documents into a catalog. A second import of the same records updates them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter

from msgspec.structs import replace

from core.errors import CatalogError, Invalid, Malformed, Problem, Unavailable
from core.identity import has_provisional_ids
from core.merge import Mentions
from core.model import Product, Variant
from core.queries import ProductFilter, Window
from core.rules import changed_variants
from core.settle import settled
from core.text import pick
from core.transaction import Transaction
from dialects.kit.canonical import Canonical
from dialects.kit.files.document import Document, Ledger
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from gateway.transfer.aligning import Aligner
from gateway.transfer.changes import Entry, entry_for
from gateway.transfer.finding import Finder
from gateway.transfer.matching import id_in, origin
from gateway.transfer.saving import Saver
from gateway.translation.numbering import coalesced
from gateway.translation.report import counted
from gateway.translation.sellability import free_variants


@dataclass
class Imported:
    products: Counter[str] = field(
        default_factory=lambda: Counter(created=0, updated=0, unchanged=0)
    )
    variants: int = 0
    losses: list[Loss] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    variants_created: int = 0

    def count(self, incoming: Product, before: Product | None, saved: Product) -> None:
        same = before and saved.updated_at == before.updated_at
        self.products["unchanged" if same else "updated" if before else "created"] += 1
        self.variants += len(incoming.variants)
        self.variants_created += len(saved.by_id.keys() - (before.by_id if before else ()))

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {outcome}" for outcome, count in self.products.items())
        products = counted(self.products.total(), "product")
        created = f"; {counted(self.variants_created, 'variant')} created"
        return f"{products} with {counted(self.variants, 'variant')}: {counts}{created}"


@contextmanager
def naming(source: Format, product: Product) -> Iterator[None]:
    """Says which product a refusal is about."""
    try:
        yield
    except Unavailable:
        raise
    except CatalogError as error:
        raise Invalid(detail=f"{source.describe(product)}: {error}") from None


class Importer:
    """Never deletes, and leaves alone every field that a record does not mention."""

    _document: Document
    _aligner: Aligner
    _with_entries: bool
    _was_empty: bool
    _shared_skus: set[str]

    def __init__(
        self, transaction: Transaction, source: Format, scope: Scope, url: str | None = None
    ) -> None:
        self._catalog, self._source, self._scope = transaction, source, scope
        self._finder = Finder(transaction, source, origin(source.name, url))
        self._saver = Saver(transaction, source, scope, origin(source.name, url))
        self._refusals: list[tuple[int, str]] = []
        self.result = Imported(losses=self._saver.losses)

    async def run(self, documents: Iterable[Document], with_entries: bool = False) -> Imported:
        """Raises with every record that is refused. `with_entries` lists each change."""
        documents, self._with_entries = list(documents), with_entries
        if any(document.error for document in documents):
            raise Malformed("an error envelope holds nothing to import")
        self._was_empty = await self._is_empty()
        self._saver.reserve_ids([each for document in documents for each in document.products])
        for document in documents:
            self._document, start = document, len(self.result.losses)
            self._aligner = Aligner(
                self._scope.language, document.mentions, self._name, bool(document.rows)
            )
            self.result.losses += document.losses
            self._saver.currency = document.currency or self._scope.settings.currency
            if document.ledger:
                await self._restore_ledger(document.ledger)
            for product, owner in await self._routed(document):
                with naming(self._source, product):
                    await self._import(product, owner)
            self.result.losses[start:] = document.respelled(self.result.losses[start:])
        if self._refusals:
            lines = [line for _, line in sorted(self._refusals, key=itemgetter(0))]
            raise Invalid([Problem((), message=line) for line in lines], "\n".join(lines))
        return self.result

    async def _routed(self, document: Document) -> list[tuple[Product, int | None]]:
        """The products, with the catalog's id for those that are found by their SKUs alone.

        The catalog is asked before anything is written, so one row never finds another's variant.
        """
        products = document.products
        if not document.shape.whole:
            products = coalesced(products, self._scope)
        loose = [
            p
            for p in products
            if not ((p.handle and p.name) or isinstance(self._source, Canonical))
        ]
        holders = await self._finder.owners_by_sku(loose)
        owners = {sku: ids[0] for sku, ids in holders.items() if len(ids) == 1}
        self._shared_skus = holders.keys() - owners.keys()
        routed: dict[int | None, list[Product]] = defaultdict(list)
        for product in loose if owners else ():
            homes = [owners.get(variant.sku or "") for variant in product.variants]
            has_its_own = product.handle or id_in(self._source, product) or not document.rows
            if not any(homes) or (has_its_own and await self._is_identified(product)):
                continue
            routed[None].append(product)
            for variant, home in zip(product.variants, homes, strict=True):
                home = home or next(filter(None, homes))
                routed[home].append(replace(product, variants=(variant,)))
        gone = {*map(id, routed.pop(None, ()))}
        by_sku = [(self._joined(parts), home) for home, parts in routed.items()]
        return [*by_sku, *((product, None) for product in products if id(product) not in gone)]

    async def _is_identified(self, product: Product) -> bool:
        """Whether an id or a handle settles which product this is, so that its SKUs must not."""
        is_whole = product.name and id_in(self._source, product)
        return bool(is_whole or (not product.name and await self._found(product)))

    async def _found(self, incoming: Product) -> Product | None:
        return await self._finder.product(incoming, self._document.mentions)

    def _joined(self, parts: Sequence[Product]) -> Product:
        first = max(parts, key=lambda part: len(part.options))
        for part in parts:
            if disagreement := self._aligner.disagreement(
                replace(first, name={}), replace(part, name={})
            ):
                self._refuse(part, disagreement)
        joined = replace(first, variants=tuple(part.variants[0] for part in parts))
        return settled(joined, self._scope.settings)

    async def _import(self, incoming: Product, owner: int | None) -> None:
        document = self._document
        if document.shape.whole and (restored := await self._restorable(incoming)):
            before = await self._catalog.product(incoming.id)
            return self._done(incoming, before, await self._catalog.restore(restored))
        before = await (self._catalog.product(owner) if owner else self._found(incoming))
        if before is None:
            aligned = self._aligner.new(incoming)
            if sku := self._ambiguous_sku(incoming):
                reason = f"several variants have the SKU {sku!r}, so it needs a handle or an id"
                return self._refuse(incoming, reason)
            if lack := self._lack(incoming):
                return self._refuse(incoming, f"it matches nothing in the catalog, and {lack}")
        else:
            incoming = self._under_its_name(incoming, before) if owner else incoming
            by_id = self._finder.by_source_id(before)
            aligned = self._aligner.aligned(before, incoming, by_id, not document.only_updates)
        for variant, reason in aligned.refusals:
            self._refuse(variant, reason, incoming)
        if aligned.refusals:
            return None
        if before is None:
            saved = await self._saver.create(aligned.incoming)
        else:
            mentions = document.mentions
            if owner and mentions:
                mentions = partial(_without_names, mentions)
            saved = await self._saver.update(
                before, aligned.incoming, aligned.counterparts, mentions, document.shape.whole
            )
        return self._done(aligned.incoming, before, saved)

    def _under_its_name(self, incoming: Product, current: Product) -> Product:
        """A SKU finds a product, but does not rename it."""
        if incoming.name and {*incoming.name.values()}.isdisjoint(current.name.values()):
            reason = f"its SKU is in {current.handle!r}, and only that handle can rename it"
            field, name = self._source.field_name(incoming, "name"), pick(incoming.name, "")
            self.result.losses.append(Loss(self._name(incoming), field, "dropped", name, reason))
        return replace(incoming, handle="")

    def _ambiguous_sku(self, incoming: Product) -> str | None:
        if incoming.handle or id_in(self._source, incoming):
            return None
        return next((v.sku for v in incoming.variants if v.sku in self._shared_skus), None)

    def _lack(self, incoming: Product) -> str | None:
        """Why this record cannot be created as a new product, or None if it can.

        In an empty catalog less will do, since there it cannot be an update that missed its mark.
        """
        document = self._document
        if document.only_updates:
            return "an inventory export adds nothing"
        if isinstance(self._source, Canonical):
            return None
        said = document.mentions or (lambda record, fact: True)
        is_priced = all(
            v.prices or v.inherits_price or said(v, "amount") for v in incoming.variants
        )
        if incoming.name:
            is_whole = is_priced or self._was_empty or not document.rows
            return None if is_whole else "has no price for a new product"
        has_values = self._was_empty or all(said(v, "values") for v in incoming.variants)
        if document.shape.whole or not has_values:
            return "a new product needs a name"
        return None if is_priced else "has no price for a new variant"

    def _done(self, incoming: Product, before: Product | None, saved: Product) -> None:
        self._finder.done.add(saved.id)
        self.result.count(incoming, before, saved)
        self.result.losses += remarks_on(self._source, before, saved)
        if self._with_entries:
            self.result.entries.append(entry_for(before, saved, self._scope.language))

    def _name(self, record: Product | Variant, within: Product | None = None) -> str:
        row = self._document.rows.get(record.id)
        return f"row {row}" if row else self._source.describe(record, within)

    def _refuse(
        self, record: Product | Variant, reason: str, within: Product | None = None
    ) -> None:
        row = self._document.rows.get(record.id, 0)
        self._refusals.append((row, f"{self._name(record, within)}: {reason}"))

    async def _is_empty(self) -> bool:
        return not await self._catalog.products(ProductFilter(), Window(1))

    async def _restore_ledger(self, ledger: Ledger) -> None:
        held = await self._catalog.public_shelves()
        is_empty = await self._is_empty()
        if is_empty and not held:
            self._catalog.restore_shelves(ledger.records)
            self._catalog.categories.forget()
        else:
            reason = "records beside products are restored only into an empty catalog"
            others = (name for name, records in ledger.records.items() if records != held.get(name))
            self.result.losses += [
                Loss("document", name, "dropped", None, reason) for name in others
            ]
        if is_empty:
            await self._catalog.store_settings(ledger.settings)
            for kind, ids in ledger.retired.items():
                self._catalog.retire(kind, ids)
        self._catalog.reserve_ids([ledger.last_id])

    async def _restorable(self, product: Product) -> Product | None:
        """A backup's product, if it can take its old place and displaces nothing there."""
        if not isinstance(self._source, Canonical) or has_provisional_ids(product):
            return None
        if not (product.handle and product.created_at):
            return None
        current = await self._catalog.product(product.id)
        holders = filter(None, [current, await self._catalog.product_by_handle(product.handle)])
        owners = await self._catalog.owners(list(product.by_id))
        if any((p.id, p.created_at) != (product.id, product.created_at) for p in holders):
            return None
        if set(owners.values()) - {product.id} or (
            current and current.by_id.keys() - product.by_id.keys()
        ):
            return None
        if current is None:
            return product
        return replace(product, refs=product.refs | current.refs).with_variants(
            replace(product.by_id[v.id], refs=product.by_id[v.id].refs | v.refs)
            for v in current.variants
        )


def _without_names(mentions: Mentions, record: Product | Variant, fact: str) -> bool:
    return fact not in ("name", "handle") and mentions(record, fact)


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
