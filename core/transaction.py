"""The catalog's write operations. Each runs under the catalog's lock."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import count
from operator import attrgetter

from msgspec.structs import replace

from core import groups
from core.currency import Relabel, common_currency, newly_assumed
from core.errors import Duplicate
from core.filing import Filer
from core.identity import has_provisional_ids, images_in, renumbered
from core.model import MAX_ID, Product, RecordKind, Settings, Variant, now
from core.rules import NO_RULES, Rules, changed_variants, new_skus, violations
from core.settle import settled
from core.storage import rows
from core.storage.batch import Batch
from core.storage.recent import Recent
from core.storage.records import Records
from core.text import pick, slug

MAX_CLAIMED_ID = MAX_ID // 2
"""Ids from outside are kept up to here, which leaves room for the catalog's own."""


_image_of = attrgetter("image")


class Transaction(Records):
    def __init__(self, batch: Batch, recent: Recent, settings: Settings) -> None:
        super().__init__(batch, recent, settings.language)
        self.settings = settings
        self.categories = Filer(self, settings.language, self.save)
        self._last_suffixes: dict[str, int] = {}

    async def accept(self) -> None:
        self._last_suffixes.clear()
        await super().accept()

    async def undo(self) -> None:
        self._last_suffixes.clear()
        self.categories.forget()
        await super().undo()

    async def clear(self) -> None:
        self.categories.forget()
        await super().clear()

    async def save(self, product: Product, rules: Rules = NO_RULES) -> Product:
        """Creates or updates a product. If nothing differs, nothing is written.

        Records with provisional ids are given real ones. A new record may bring its own id,
        which the caller has checked with `free_ids`.
        """
        before = await self.product(product.id) if product.id > 0 else None
        product = settled(product, self.settings, before)
        if product.groups:
            product = groups.regrouped(product, before or product, self.settings.language)
        if product == before:
            return product
        for violation in violations(product, before, rules, self.settings):
            raise violation
        if rules.unique_skus:
            await self._check_skus(product, before)
        if not product.handle:
            product = replace(product, handle=await self.free_handle(self.handle_for(product)))
        product = _stamped(self._numbered(product, before), before, now())
        return await self._put(product, before)

    async def following_currency(self, product: Product, relabel: Relabel) -> Product:
        """A new price without a currency takes its product's, or else the catalog's only one."""
        if self.settings.currency:
            return product
        before = await self.product(product.id) if product.id > 0 else None
        if not (followers := newly_assumed(product, before)):
            return product
        new = {variant.id for variant in followers}
        leaders = [v for v in product.variants if v.prices and v.id not in new]
        currency = common_currency(leaders) if leaders else await self.currency()
        return product.with_variants(relabel(v, currency) for v in followers if currency)

    async def restore(self, product: Product) -> Product:
        """Stores a product from a backup exactly as it is, timestamps included."""
        before = await self.product(product.id)
        if product == before:
            return product
        return await self._put(self._numbered(product, before), before)

    async def free_handle(self, wanted: str) -> str:
        """This handle if it is free, or else the first of handle-2, handle-3, ... that is."""
        # Many products of one name in one write must not each try all the earlier numbers.
        last = self._last_suffixes.get(wanted, 1)
        numbers, size = count(last + 1), 8
        candidates = [wanted] if last == 1 else [f"{wanted}-{last}"]
        while True:
            held = await self.holders(rows.HANDLE, candidates)
            if free := [handle for handle in candidates if handle not in held]:
                if free[0] != wanted:
                    self._last_suffixes[wanted] = int(free[0].rpartition("-")[2])
                return free[0]
            candidates = [f"{wanted}-{next(numbers)}" for _ in range(size)]
            size *= 2

    async def free_ids(self, kind: RecordKind, wanted: Sequence[int]) -> set[int]:
        """Those of these ids that no product or variant of the catalog has ever had."""
        usable = {each for each in wanted if 0 < each <= MAX_CLAIMED_ID}
        if doubtful := [each for each in usable if each <= self.last_id]:
            if kind == "variant":
                usable -= (await self.owners(doubtful)).keys()
            else:
                usable -= {product.id for product in await self.products_by_id(doubtful)}
            retired = await self.holders(rows.retired_space(kind), list(map(str, doubtful)))
            usable -= set(map(int, retired))
        return usable

    async def taken_refs(self, kind: str, refs: Iterable[tuple[str, str]]) -> set[tuple[str, str]]:
        """Those of these namespaces and names that some record has."""
        names = defaultdict(list)
        for namespace, name in refs:
            names[namespace].append(name)
        return {
            (namespace, name)
            for namespace, wanted in names.items()
            for name in await self.holders(rows.ref_space(kind, namespace), wanted)
        }

    async def ref_holders(self, kind: str, namespace: str, names: Sequence[str]) -> list[int]:
        """The ids of the products that are, or that hold, the records with these names."""
        return list((await self.holders(rows.ref_space(kind, namespace), names)).values())

    def reserve_ids(self, ids: Iterable[int]) -> None:
        """None of these will be given to another record."""
        self.skip_ids(max((each for each in ids if each <= MAX_CLAIMED_ID), default=0))

    async def _put(self, product: Product, before: Product | None) -> Product:
        if not rows.has_same_terms(product, before):
            await self._check_terms(product, before)
            if product.filings != (before.filings if before else ()):
                product = await self.categories.filed(product)
        if (ordered := tuple(sorted(product.variants, key=rows.variant_order))) != product.variants:
            product = replace(product, variants=ordered)
        self.store(product, before)
        return product

    def handle_for(self, product: Product) -> str:
        handle = slug(pick(product.name, self.settings.language))
        # A handle of digits alone could not be told from an id.
        return f"product-{handle}".rstrip("-") if not handle or handle.isdigit() else handle

    def _numbered(self, product: Product, before: Product | None) -> Product:
        if before is None or not product.by_id.keys() <= before.by_id.keys():
            listed = (image for image in images_in(product) if image.src)
            self.reserve_ids(record.id for record in (product, *product.variants, *listed))
        elif not (product.groups or product.images or any(map(_image_of, product.variants))):
            return product
        if not has_provisional_ids(product):
            return product

        def number(kind: RecordKind, old: int) -> int:
            if old >= 0:
                return old
            return self.next_id() % groups.GROUP_IDS if kind == "group" else self.next_id()

        return renumbered(product, number)

    async def _check_skus(self, product: Product, before: Product | None) -> None:
        skus = new_skus(changed_variants(product, before))
        if skus and await self.sku_holders(sorted(skus)) - {product.id}:
            raise Duplicate("sku")

    async def _check_terms(self, product: Product, before: Product | None) -> None:
        terms = list(rows.unique_terms(product))
        known = list(rows.unique_terms(before)) if before else []
        added = defaultdict(list)
        for space, text in set(terms) - set(known):
            added[space].append(text)
        clashes = [term for term, times in Counter(terms).items() if times > 1]
        for space, texts in added.items():
            clashes += [(space, text) for text in await self.holders(space, texts)]
        for space, text in clashes:
            field = "handle" if space == rows.HANDLE else "id"
            raise Duplicate(field, detail=f"{text!r} is already in use")


def _stamped(product: Product, before: Product | None, moment: datetime) -> Product:
    """New records keep the times that they bring. Learning a record's other names is no change."""
    stamped: list[Variant] = []
    for new, old in changed_variants(product, before):
        if old is None:
            created = new.created_at or moment
            stamped.append(replace(new, created_at=created, updated_at=new.updated_at or created))
        elif replace(new, refs=old.refs, group=old.group) != old:
            stamped.append(replace(new, updated_at=moment))
    if before is None:
        created = product.created_at or moment
        product = replace(product, created_at=created, updated_at=product.updated_at or created)
    elif (
        stamped
        or len(product.variants) != len(before.variants)
        or replace(product, refs=before.refs, variants=before.variants) != before
    ):
        product = replace(product, updated_at=moment)
    return product.with_variants(stamped)
