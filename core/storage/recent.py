"""The products that were used last, so that they need not be loaded again."""

from collections import OrderedDict
from typing import Any

from core.model import Product

_MOST_RECORDS = 20_000


class Recent:
    """Bounded; the oldest go first. The writer's is good for one revision of one catalog."""

    def __init__(self) -> None:
        self.state: tuple[str, int] | None = None
        self._products: OrderedDict[int, Product] = OrderedDict()
        self._owners: dict[int, int] = {}
        self._stamps: dict[int, Any] = {}

    def check(self, catalog: str, revision: int) -> None:
        """Forgets all, unless this writer's own last commit is still the catalog's last."""
        if self.state != (catalog, revision):
            self.clear()
        self.state = None

    def product(self, product_id: int) -> Product | None:
        return self._products.get(product_id)

    def product_of(self, variant_id: int) -> Product | None:
        return self._products.get(self._owners.get(variant_id, 0))

    def stamp(self, product_id: int) -> Any:
        return self._stamps[product_id]

    def keep(self, product: Product, stamp: object = None) -> None:
        old = self._products.get(product.id)
        if old and old.by_id.keys() == product.by_id.keys():
            self._products[product.id], self._stamps[product.id] = product, stamp
            self._products.move_to_end(product.id)
            return
        self.forget(product.id)
        self._products[product.id], self._stamps[product.id] = product, stamp
        self._owners.update(dict.fromkeys(product.by_id, product.id))
        while len(self._products) + len(self._owners) > _MOST_RECORDS:
            self.forget(next(iter(self._products)))

    def forget(self, product_id: int) -> None:
        if product := self._products.pop(product_id, None):
            del self._stamps[product_id]
            for variant_id in product.by_id:
                self._owners.pop(variant_id, None)

    def clear(self) -> None:
        self._products.clear()
        self._owners.clear()
        self._stamps.clear()
