"""pretix's flat list of categories. An item shows the first of its product's."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from core.categories import Category
from core.errors import Invalid, Problem
from core.merge import merge_slots, merge_text
from core.model import Product
from dialects.kit import Call, category_tree, taken_out
from dialects.pretix import listing, mapping, wire
from dialects.pretix.listing import PretixResource


class Categories(PretixResource[Category]):
    noun = "category"
    path = "/categories/"
    item_path = "/categories/{category}/"
    query = wire.CategoryListing
    wire = wire.Category
    example = {"name": {"en": "Extras"}, "is_addon": True}

    async def records(self) -> Sequence[Category]:
        return list((await category_tree(self.call)).by_id.values())

    async def select(self, records: Sequence[Category], query: Any) -> Sequence[Category]:
        if (wanted := listing.FLAGS.get(query.is_addon.lower())) is not None:
            records = [each for each in records if mapping.show_category(each).is_addon == wanted]
        terms = listing.ordering(query, "id", "position") or ["position"]
        return listing.ordered(records, [*terms, "id"])

    async def show(self, records: Sequence[Category]) -> list[Any]:
        return list(map(mapping.show_category, records))

    async def create(self, sent: Any, raw: dict[str, Any]) -> Category:
        return await self.call.transaction.categories.create(self._read(sent))

    async def update(
        self, record: Category, shown: Any, sent: Any, raw: dict[str, Any]
    ) -> Category:
        seen, edited = mapping.read_category(shown, self.call.scope), self._read(sent)
        return await self.call.transaction.categories.update(
            replace(
                record,
                name=merge_text(record.name, seen.name, edited.name),
                description=merge_text(record.description, seen.description, edited.description),
                position=edited.position,
                slots=merge_slots(record.slots, seen.slots, edited.slots),
            )
        )

    async def delete(self, record: Category) -> None:
        filer = self.call.transaction.categories
        await filer.delete((await filer.tree()).by_id[record.id])

    def _read(self, sent: Any) -> Category:
        if sent.is_addon and sent.cross_selling_mode:
            message = "is_addon and cross_selling_mode are mutually exclusive"
            raise Invalid([Problem((), message=message)])
        return mapping.read_category(sent, self.call.scope)


async def items_of(call: Call, products: Sequence[Product]) -> list[wire.Item]:
    """The products as items, each with its category's id."""
    tree, items = await category_tree(call, products), []
    for product in products:
        item, categories = call.show_product(product), tree.of(product)
        items.append(replace(item, category=categories[0].id) if categories else item)
    return items


async def refiled(call: Call, product: Product, old: int | None, new: int | None) -> Product:
    """An id that the catalog does not know stays in the item's slot, unless following live."""
    if new == old:
        return product
    tree = await category_tree(call)
    others = [filing for filing in product.filings if getattr(tree.find(filing), "id", 0) != old]
    if category := tree.by_id.get(new or 0):
        product, _ = taken_out(replace(product, category=None), mapping.NAME, "category")
        return product.filed_in([tree.filing(category), *others])
    if new and call.scope.follow == "live":
        raise Invalid([listing.unknown_id("category", new)])
    return product.filed_in(())
