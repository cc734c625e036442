"""Tiendanube's tree of categories. A product is written with ids, and read with whole records."""

from collections.abc import Sequence
from typing import Any

from msgspec import to_builtins
from msgspec.structs import replace

from core.categories import Category, Tree
from core.errors import Invalid, Problem
from core.merge import merge_slots, merge_text
from core.model import Product
from core.text import pick, slug
from dialects.kit import Call, category_tree, taken_out
from dialects.tiendanube import mapping, wire
from dialects.tiendanube.errors import BLANK, Bare, Described
from dialects.tiendanube.listing import TiendanubeResource
from dialects.tiendanube.mapping import CATEGORY_SLOT, NAME

MOST = 1000
INHERITED = "soft-hidden"


def hides(category: Category, tree: Tree) -> bool:
    """One that came from under a hidden parent is hidden itself, if that parent did not come."""
    *above, own = (CATEGORY_SLOT.get(each.slots, "visibility") for each in tree.lineage(category))
    return own == "hidden" or (own == INHERITED and not {"hidden", INHERITED} & {*above})


def show_category(category: Category, tree: Tree) -> wire.CategoryRecord:
    """What came with an imported category, such as its times, is shown until it changes here."""
    slot, blank = category.slots.get(NAME, {}), dict.fromkeys(category.name, "")
    is_hidden = [hides(each, tree) for each in tree.lineage(category)]
    elsewhere = [each for each in slot.get("subcategories") or () if each not in tree.by_id]
    texts = {name: _text(slot.get(name)) for name in mapping.CATEGORY_TEXTS}
    return wire.CategoryRecord(
        id=category.id,
        name=category.name,
        description=blank | (category.description or _text(slot.get("description"))),
        handle={language: slug(words) for language, words in category.name.items()}
        | texts["handle"],
        parent=category.parent,
        subcategories=[*(each.id for each in tree.children(category)), *elsewhere],
        seo_title=blank | texts["seo_title"],
        seo_description=blank | texts["seo_description"],
        google_shopping_category=slot.get("google_shopping_category", ""),
        created_at=slot.get("created_at") or mapping.stamp(category.created_at),
        updated_at=(_is_as_imported(category) and slot.get("updated_at"))
        or mapping.stamp(category.updated_at),
        visibility="hidden" if is_hidden[-1] else INHERITED if any(is_hidden) else "visible",
    )


def _is_as_imported(category: Category) -> bool:
    return category.updated_at == category.created_at


def _in_product(category: Category, product: Product, tree: Tree) -> dict[str, Any]:
    """An imported product shows the object that it came with, until the category changes here."""
    shown: dict[str, Any] = to_builtins(show_category(category, tree))
    objects = (filing.slots.get(NAME, {}) for filing in product.categories)
    own = next((each for each in objects if each.get("id") == category.id), None)
    if not (own and _is_as_imported(category)):
        return shown
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(shown.get(key), dict):
            shown[key] = shown[key] | value
        elif key == "subcategories":
            shown[key] = [*dict.fromkeys([*shown[key], *(value or ())])]
        elif key != "visibility" or shown[key] == "visible":
            shown[key] = value
    return shown


def _text(stored: object) -> dict[str, str]:
    return {k: v for k, v in stored.items() if v} if isinstance(stored, dict) else {}


class Categories(TiendanubeResource[Category]):
    noun = "category"
    path = "/categories"
    item_path = "/categories/{category}"
    query = wire.CategoryListing
    wire = wire.CategoryRecord
    example = {"name": {"en": "Hats"}, "seo_title": {"en": "Warm hats"}}

    async def records(self) -> Sequence[Category]:
        return list((await category_tree(self.call)).by_id.values())

    async def select(self, records: Sequence[Category], query: Any) -> Sequence[Category]:
        tree, language = await category_tree(self.call), query.language or self.call.scope.language
        return [
            each
            for each in query.select(records)
            if query.parent_id in (None, each.parent or 0)
            and (
                not query.handle or pick(show_category(each, tree).handle, language) == query.handle
            )
        ]

    async def show(self, records: Sequence[Category]) -> list[Any]:
        tree = await category_tree(self.call)
        return [show_category(category, tree) for category in records]

    async def create(self, sent: Any, raw: dict[str, Any]) -> Category:
        filer = self.call.transaction.categories
        if len((await filer.tree()).by_id) >= MOST:
            raise Described(f"Store has reached maximum limit of {MOST} allowed categories")
        return await filer.create(await self._checked(self._read(sent), None))

    async def update(
        self, record: Category, shown: Any, sent: Any, raw: dict[str, Any]
    ) -> Category:
        seen, edited = self._read(shown), self._read(sent)
        category = replace(
            record,
            name=merge_text(record.name, seen.name, edited.name and seen.name | edited.name),
            description=merge_text(record.description, seen.description, edited.description),
            parent=edited.parent,
            slots=merge_slots(record.slots, seen.slots, edited.slots),
        )
        filer = self.call.transaction.categories
        if sent.visibility != shown.visibility:
            tree = await filer.tree()
            for each in (each for each in tree.by_id.values() if record in tree.lineage(each)[:-1]):
                if CATEGORY_SLOT.get(each.slots, "visibility") == INHERITED:
                    await filer.update(taken_out(each, NAME, "visibility")[0])
        return await filer.update(await self._checked(category, record))

    def decoded(self, raw: Any, shown: Any) -> Any:
        sent: Any = super().decoded(raw, shown)
        if sent.visibility == INHERITED != (shown and shown.visibility):
            raise Invalid([Problem(("visibility",), "choice", "visible, hidden")])
        return sent

    async def delete(self, record: Category) -> None:
        filer = self.call.transaction.categories
        await filer.delete((await filer.tree()).by_id[record.id])

    def _read(self, payload: Any) -> Category:
        return mapping.read_category(payload, self.call.scope.language)

    async def _checked(self, category: Category, old: Category | None) -> Category:
        if not any(words.strip() for words in category.name.values()):
            raise Bare(name=BLANK)
        if category.parent and category.parent != (old and old.parent):
            tree = await self.call.transaction.categories.tree()
            if (parent := tree.by_id.get(category.parent)) is None:
                raise Bare(parent="does not exist")
            if old and old.id in [each.id for each in tree.lineage(parent)]:
                raise Bare(parent="must not be the category itself, or one below it")
        return category


async def shown_products(call: Call, products: Sequence[Product]) -> list[wire.Product]:
    """With the catalog's own record of each category."""
    tree, shown = await category_tree(call, products), []
    for product in products:
        payload = call.show_product(
            replace(product, categories=()) if product.categories else product
        )
        known = [_in_product(each, product, tree) for each in tree.of(product)]
        shown.append(replace(payload, categories=known + payload.categories) if known else payload)
    return shown


async def refiled(
    call: Call, product: Product, old: Sequence[dict[str, Any]], new: Sequence[dict[str, Any]]
) -> Product:
    """Under `docs`, an id that the catalog does not know stays in the slot, as it was sent."""
    if [each.get("id") for each in old] == [each.get("id") for each in new]:
        return product
    tree = await category_tree(call)
    found = [
        tree.by_id.get(call.dialect.ids.number("category", str(c.get("id"))) or 0) for c in new
    ]
    product, _ = taken_out(product, NAME, "categories")
    if unknown := [sent for sent, category in zip(new, found, strict=True) if not category]:
        added = {str(each.get("id")) for each in unknown} - {str(each.get("id")) for each in old}
        if added and call.scope.follow == "live":
            raise Bare(categories=f"there is no category {', '.join(sorted(added))}")
        slot = product.slots.get(NAME, {}) | {"categories": unknown}
        product = replace(product, slots=product.slots | {NAME: slot})
    return product.filed_in(tree.filing(category) for category in found if category)
