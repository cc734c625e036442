"""Lists of products, by filters and orders that the database has no index for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace

from core.categories import CATEGORIES, Tree
from core.model import Product
from core.queries import ProductFilter, Window
from dialects.kit.serving import paging
from dialects.kit.serving.call import Call

Test = Callable[[Product], bool]


async def category_tree(call: Call, products: Sequence[Product] | None = None) -> Tree:
    """The catalog's. If it is needed only for `products` that have no category, it is not read."""
    is_needed = products is None or any(product.filings for product in products)
    categories = await call.catalog.shelved(CATEGORIES) if is_needed else {}
    return Tree(categories.values(), call.scope.language)


@dataclass
class Selection:
    """With `tests` or an `order`, every product that `wanted` leaves is read."""

    call: Call
    wanted: ProductFilter
    tests: list[Test] = field(default_factory=list)
    order: Callable[[Product], Any] | None = None
    window: Window = field(default_factory=Window)
    """Says how the database is to order them."""
    _found: list[Product] | None = None

    async def count(self) -> int:
        return len(await self._all()) if self.tests else await self.call.catalog.count(self.wanted)

    async def page(self, part: Window) -> Sequence[Product]:
        if self.tests or self.order:
            return paging.cut(await self._all(), part)
        window = replace(self.window, limit=part.limit, offset=part.offset)
        return await self.call.catalog.products(self.wanted, window)

    async def _all(self) -> list[Product]:
        if self._found is None:
            products = await self.call.catalog.products(self.wanted, self.window)
            self._found = [each for each in products if all(test(each) for test in self.tests)]
            if self.order:
                self._found.sort(key=self.order, reverse=self.window.descending)
        return self._found
