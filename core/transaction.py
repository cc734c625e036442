"""The catalog's write operations. Each runs under the catalog's lock."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice

from msgspec.structs import replace

from core import saving
from core.currency import Relabel, common_currency, newly_assumed, priced_besides
from core.errors import Duplicate
from core.filing import Filer
from core.model import Product, RecordKind, Settings, now
from core.rules import NO_RULES, Rules, changed_variants, new_codes
from core.storage import rows
from core.storage.batch import Batch
from core.storage.recent import Recent
from core.storage.records import Records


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
        if (product := saving.checked(product, before, self.settings, rules)) is before:
            return product
        if rules.unique_skus:
            await self._check_skus(product, before)
        if not product.handle:
            stem = saving.handle_for(product, self.settings.language)
            product = replace(product, handle=await self.free_handle(stem))
        product = saving.stamped(await self._admitted(product, before), before, now())
        return await self.put(product, before)

    async def following_currency(self, product: Product, relabel: Relabel) -> Product:
        """A new price without a currency takes its product's, or else the catalog's only one."""
        if self.settings.currency:
            return product
        before = await self.product(product.id) if product.id > 0 else None
        if not (followers := newly_assumed(product, before)):
            return product
        leaders = priced_besides(product, followers)
        currency = common_currency(leaders) if leaders else await self.currency()
        return product.with_variants(relabel(v, currency) for v in followers if currency)

    async def restore(self, product: Product) -> Product:
        """Stores a product from a backup exactly as it is, timestamps included."""
        before = await self.product(product.id)
        if product == before:
            return product
        return await self.put(await self._admitted(product, before), before)

    async def free_handle(self, wanted: str) -> str:
        """This handle if it is free, or else the first of handle-2, handle-3, ... that is."""
        # Many products of one name in one write must not each try all the earlier numbers.
        candidates, size = saving.numbered_handles(wanted, self._last_suffixes.get(wanted, 1)), 1
        while True:
            some = dict(islice(candidates, size))
            held = await self.holders(rows.HANDLE, [*some.values()])
            for number, handle in some.items():
                if handle not in held:
                    self._last_suffixes[wanted] = number
                    return handle
            size *= 8

    async def free_ids(self, kind: RecordKind, wanted: Sequence[int]) -> set[int]:
        """Those of these ids that no product or variant of the catalog has ever had."""
        usable = {each for each in wanted if 0 < each <= saving.MAX_CLAIMED_ID}
        if doubtful := [each for each in usable if each <= self.last_id]:
            if kind == "variant":
                usable -= (await self.owners(doubtful)).keys()
            else:
                usable -= {product.id for product in await self.products_by_id(doubtful)}
            retired = await self.holders(rows.retired_space(kind), list(map(str, doubtful)))
            usable -= set(map(int, retired))
        return usable

    async def ref_holders(self, kind: str, namespace: str, names: Sequence[str]) -> list[int]:
        """The ids of the products that are, or that hold, the records with these names."""
        return list((await self.holders(rows.ref_space(kind, namespace), names)).values())

    def reserve_ids(self, ids: Iterable[int]) -> None:
        """None of these will be given to another record."""
        self.skip_ids(saving.highest_claim(ids))

    async def put(self, product: Product, before: Product | None) -> Product:
        """Stores a product that is ready, and creates the categories that it names."""
        is_refiled = not before or (product.category, product.categories) != (
            before.category,
            before.categories,
        )
        if is_refiled and product.filings:
            product = await self.categories.filed(product)
        self.store(product, before)
        return product

    async def _admitted(self, product: Product, before: Product | None) -> Product:
        if not rows.has_same_terms(product, before):
            await self._check_terms(product, before)
        product, last_id = saving.numbered(product, before, self.last_id)
        self.skip_ids(last_id)
        return product

    async def _check_skus(self, product: Product, before: Product | None) -> None:
        skus = new_codes(changed_variants(product, before), "sku")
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
            raise Duplicate(rows.field_of(space), detail=f"{text!r} is already in use")
