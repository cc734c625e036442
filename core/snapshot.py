"""The part of a catalog that a plan needs, as it was at one moment."""

from collections import defaultdict
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

import msgspec
from msgspec.structs import replace

from core.model import Product, Settings
from core.queries import ProductFilter, Window
from core.storage import rows
from core.storage.reader import Reader, all_products
from core.storage.revisions import Head
from core.storage.shelves import Shelves

_PRODUCTS_IN_A_QUERY = 500
_OFTEN_ALIKE = ("prices", "cost", "grams", "metadata", "slots", "created_at", "updated_at")
_often_alike = attrgetter(*_OFTEN_ALIKE)


@dataclass
class Keys:
    """All by which a plan may look for products. `refs` are by kind of record and namespace.

    A handle also stands for handle-2, handle-3 and so on.
    """

    products: set[int] = field(default_factory=set)
    variants: set[int] = field(default_factory=set)
    handles: set[str] = field(default_factory=set)
    skus: set[str] = field(default_factory=set)
    refs: defaultdict[tuple[str, str], set[str]] = field(default_factory=lambda: defaultdict(set))
    needs_shelves: bool = False


class Snapshot:
    """Holds the products that `keys` find, or all without them.

    `handles` has those of every product, also where it is not held. `used_ids` are the ids among
    the keys that are or once were in use.
    """

    def __init__(self, settings: Settings, keys: Keys | None = None) -> None:
        self.settings, self._keys = settings, keys
        self.products: dict[int, Product] = {}
        self.handles: dict[int, list[str]] = {}
        self.used_ids: dict[str, set[int]] = {"product": set(), "variant": set()}
        self.shelves: Shelves = {}
        self.currency: str | None = None
        self.last_id, self.is_empty = 0, True
        self._head: Head | None = None

    @property
    def place(self) -> int:
        """In the change log."""
        return self._head.seq if self._head else 0

    async def catch_up(self, reader: Reader) -> bool:
        """Reads what has changed, which at first is everything. False if nothing has."""
        (head, last_id), known = await reader.state(), self._head
        shelves = await reader.public_shelves() if self._keys and self._keys.needs_shelves else {}
        if known is None or not head.continues(known):
            await self._read_all(reader)
        elif head.seq > known.seq:
            await self._read_logged(reader, known.seq)
        elif (last_id, shelves) == (self.last_id, self.shelves):
            return False
        self._head, self.last_id, self.shelves = head, last_id, shelves
        self.currency = await reader.currency()
        self.is_empty = not (self.products or await reader.products(ProductFilter(), Window(1)))
        return True

    async def _read_all(self, reader: Reader) -> None:
        """Products that are as they were stay the same objects, which are quick to compare."""
        earlier, self.products = self.products, {}

        def keep(product: Product) -> None:
            old = earlier.get(product.id)
            self.products[product.id] = old if old and old == product else _compact(product)

        if self._keys is None:
            async for product in all_products(reader):
                keep(product)
            self.used_ids = {kind: {*await reader.retired(kind)} for kind in self.used_ids}
            return
        self.handles = await reader.handles() if self._keys.handles else {}
        ids = sorted(await self._holders(reader, self._keys))
        for start in range(0, len(ids), _PRODUCTS_IN_A_QUERY):
            for product in await reader.products_by_id(ids[start : start + _PRODUCTS_IN_A_QUERY]):
                keep(product)
        for kind, wanted in (("product", self._keys.products), ("variant", self._keys.variants)):
            retired = await reader.holders(rows.retired_space(kind), [*map(str, wanted)])
            self.used_ids[kind] = {*map(int, retired)}

    async def _holders(self, reader: Reader, keys: Keys) -> set[int]:
        ids = keys.products | await reader.sku_holders([*keys.skus])
        ids.update((await reader.owners([*keys.variants])).values())
        for (kind, namespace), names in keys.refs.items():
            ids.update((await reader.holders(rows.ref_space(kind, namespace), [*names])).values())
        ids.update(
            number
            for number, handles in self.handles.items()
            for handle in handles
            if handle in keys.handles
            or handle.rpartition("-")[0] in keys.handles
            or rows.may_be_hashed(handle)
        )
        return ids

    async def _read_logged(self, reader: Reader, since: int) -> None:
        named = await reader.log.records_after(since)
        self.used_ids["product"].update(ids := {product for product, _ in named})
        self.used_ids["variant"].update(variant for _, variant in named if variant)
        for number in ids:
            self.products.pop(number, None)
            self.handles.pop(number, None)
        self.products |= {each.id: each for each in await reader.products_by_id(sorted(ids))}


def _compact(product: Product) -> Product:
    """Variants share the parts that they have in common, which halves a large snapshot."""
    shared: dict[bytes, dict[str, Any]] = {}
    variants = []
    for variant in product.variants:
        if (key := msgspec.json.encode(parts := _often_alike(variant))) not in shared:
            shared[key] = dict(zip(_OFTEN_ALIKE, parts, strict=True))
        variants.append(replace(variant, **shared[key]))
    return replace(product, variants=tuple(variants))
