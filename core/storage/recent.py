"""The products that the writer used last, so that it need not load them again."""

from collections import OrderedDict

from core.model import Product

_MOST_RECORDS = 20_000


class Recent:
    """Good for one revision of one catalog. Bounded; the oldest go first."""

    def __init__(self) -> None:
        self.state: tuple[str, int] | None = None
        self._products: OrderedDict[int, Product] = OrderedDict()
        self._owners: dict[int, int] = {}

    def check(self, catalog: str, revision: int) -> None:
        """Forgets all, unless this writer's own last commit is still the catalog's last."""
        if self.state != (catalog, revision):
            self.clear()
        self.state = None

    def product(self, product_id: int) -> Product | None:
        return self._products.get(product_id)

    def product_of(self, variant_id: int) -> Product | None:
        return self._products.get(self._owners.get(variant_id, 0))

    def keep(self, product: Product) -> None:
        self.forget(product.id)
        self._products[product.id] = product
        self._owners.update(dict.fromkeys(product.by_id, product.id))
        while len(self._products) + len(self._owners) > _MOST_RECORDS:
            self.forget(next(iter(self._products)))

    def forget(self, product_id: int) -> None:
        if product := self._products.pop(product_id, None):
            for variant_id in product.by_id:
                self._owners.pop(variant_id, None)

    def clear(self) -> None:
        self._products.clear()
        self._owners.clear()
