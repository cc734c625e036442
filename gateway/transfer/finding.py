"""Finding the product of a catalog that an incoming one is a newer version of."""

from collections.abc import Sequence
from itertools import count

from core.identity import Key, by_content, pair
from core.merge import Mentions
from core.model import Product, Variant
from core.transaction import Transaction
from dialects.kit.files.format import Format, kind_of
from gateway.transfer.matching import id_in, origin


class Finder:
    """`done` holds the products that the running import has already written."""

    def __init__(self, catalog: Transaction, source: Format, space: str) -> None:
        self._catalog, self._source, self._origin = catalog, source, space
        self._by_content = by_content(catalog.settings.language)
        self.done: set[int] = set()
        self._next_numbers: dict[str, int] = {}

    async def product(self, incoming: Product, mentions: Mentions | None = None) -> Product | None:
        catalog, known = self._catalog, id_in(self._source, incoming)
        for record in (incoming,) if known else incoming.variants:
            name = id_in(self._source, record)
            if name and (
                found := await catalog.product_by_ref(kind_of(record), self._origin, name)
            ):
                return found
        if known and self._source.name in incoming.refs:
            return await catalog.product_by_ref("product", self._source.name, known)
        if known:
            found = await catalog.product(incoming.id)
        elif incoming.name or incoming.handle:
            return await self._by_handle(incoming)
        else:
            first = next((variant for variant in incoming.variants if variant.id > 0), None)
            found = await catalog.product_of(first.id) if first else None
        is_free = found and self._origin not in found.refs and found.id not in self.done
        if found and is_free and self._resembles(found, incoming, mentions):
            return found
        return await self._from_elsewhere(incoming) if incoming.handle else None

    def by_source_id(self, current: Product) -> Key[Variant]:
        """The key under which a variant of this product and an incoming one have the same id."""
        ours = {*map(id, current.variants)}

        def key(variant: Variant) -> str | None:
            if id(variant) in ours and self._origin in variant.refs | current.refs:
                return variant.refs.get(self._origin)
            return id_in(self._source, variant)

        return key

    async def owners_by_sku(self, products: Sequence[Product]) -> dict[str, list[int]]:
        """For each of their SKUs that the catalog has: the product of each variant with it."""
        skus = {variant.sku for product in products for variant in product.variants if variant.sku}
        return dict(await self._catalog.variants_by_sku(sorted(skus))) if skus else {}

    async def _by_handle(self, incoming: Product) -> Product | None:
        """Products that have neither id nor handle, and share a name, are told apart by order."""
        if incoming.handle:
            return await self._catalog.product_by_handle(incoming.handle)
        stem = self._catalog.handle_for(incoming)
        for number in count(self._next_numbers.get(stem, 1)):
            self._next_numbers[stem] = number
            found = await self._catalog.product_by_handle(
                f"{stem}-{number}" if number > 1 else stem
            )
            if not found or found.id not in self.done:
                break
        return found

    async def _from_elsewhere(self, incoming: Product) -> Product | None:
        """The same product, which came here from a sheet or another platform under other ids."""
        found = await self._catalog.product_by_handle(incoming.handle)
        if not found or found.id in self.done:
            return None
        shops = f"{origin(self._source.name)}@"
        if any(space == self._origin or space.startswith(shops) for space in found.refs):
            return None
        alike = pair(found.variants, incoming.variants, self._by_content[0])
        return found if any(alike) and {*incoming.name.values()} & {*found.name.values()} else None

    def _resembles(self, found: Product, incoming: Product, mentions: Mentions | None) -> bool:
        """Two shops both have a product 1, so an equal id counts only beside other likeness.

        A record that names nothing but ids, such as {"id": 3, "price": "2"}, can only mean ours.
        """
        if incoming.handle == found.handle:
            return True
        if incoming.name:
            return not {*incoming.name.values()}.isdisjoint(found.name.values())
        traits = ((variant, fact) for variant in incoming.variants for fact in ("sku", "values"))
        if mentions and not (incoming.handle or any(mentions(*each) for each in traits)):
            return incoming.by_id.keys() <= found.by_id.keys()
        alike = pair(found.variants, incoming.variants, *self._by_content)
        return any(
            old and old.id == new.id for old, new in zip(alike, incoming.variants, strict=True)
        )
