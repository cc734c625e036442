"""Categories and tags, and what they share with an attribute's terms."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import count
from typing import Any

from msgspec.structs import replace

from dialects.kit import (
    Call,
    Category,
    Product,
    ProductFilter,
    Reader,
    Shelf,
    Tree,
    category_tree,
    likeness,
    merge_text,
    pick,
    slug,
    text_in,
)
from dialects.woocommerce import wire
from dialects.woocommerce.errors import Coded
from dialects.woocommerce.mapping import UNCATEGORIZED, made_up_id, status_of
from dialects.woocommerce.resources import WooResource, is_listed
from dialects.woocommerce.selling import own, with_own
from dialects.woocommerce.text import escaped, unescaped

TAGS = Shelf("woocommerce.tags", wire.Tag)
"""Those that were written here. Any other is known only by the products that have it."""


def name_key(term: Any) -> str:
    return likeness(unescaped(term.name))


def completed(sent: Any, others: Collection[Any]) -> Any:
    """With its name escaped, and a slug that none of the others has."""
    name, parent = unescaped(sent.name).strip(), getattr(sent, "parent", None)
    for twin in (
        o for o in others if name_key(o) == likeness(name) and getattr(o, "parent", None) == parent
    ):
        where = "in this taxonomy" if parent is None else "with this parent"
        message = f"A term with the name provided already exists {where}."
        raise Coded("term_exists", message, resource_id=twin.id)
    stem, taken = slug(sent.slug or name), {each.slug for each in others}
    slugs = (f"{stem}-{n}" if n > 1 else stem for n in count(1))
    return replace(sent, name=escaped(name), slug=next(each for each in slugs if each not in taken))


class Terms(WooResource[Any]):
    """A record is its payload, but for the `count` of published products."""

    query = wire.TermListing

    @abstractmethod
    async def ids_in(self, products: Sequence[Product]) -> Iterable[Collection[int]]:
        """For each product, those of the terms that it counts for."""

    async def show(self, records: Sequence[Any]) -> list[Any]:
        products = await self.catalog.products(ProductFilter(active=True)) if records else ()
        published = [each for each in products if status_of(each) == "publish"]
        counts = Counter(number for ids in await self.ids_in(published) for number in ids)
        return [replace(each, count=counts[each.id]) for each in records]

    async def select(self, records: Sequence[Any], query: Any) -> Sequence[Any]:
        if query.hide_empty or query.orderby == "count":
            records = [
                each for each in await self.show(records) if each.count or not query.hide_empty
            ]
        if query.product is not None:
            ids = await self.ids_in(await self.catalog.products_by_id([query.product]))
            held = {number for some in ids for number in some}
            records = [each for each in records if each.id in held]
        chosen = [
            each
            for each in records
            if is_listed(each.id, query)
            and query.slug in (None, each.slug)
            and query.parent in (None, getattr(each, "parent", 0))
            and likeness(query.search) in f"{name_key(each)} {each.slug}"
        ]

        def rank(term: Any) -> Any:
            if query.orderby == "include" and query.include:
                return query.include.index(term.id)
            if query.orderby == "name":
                return getattr(term, "menu_order", 0), name_key(term)
            return getattr(term, query.orderby, term.id)

        return sorted(chosen, key=rank, reverse=query.order == "desc")

    async def others(self, record: Any = None) -> list[Any]:
        return [each for each in await self.records() if not (record and each.id == record.id)]


def show_category(category: Category, language: str) -> wire.Category:
    name, slot = pick(category.name, language), own(category)
    return wire.Category(
        id=category.id,
        name=escaped(name),
        slug=slot.get("_slug") or slug(name),
        description=pick(category.description, language),
        menu_order=category.position,
        parent=category.parent or 0,
        **{key: slot[key] for key in ("display", "image") if key in slot},
    )


def read_category(payload: wire.Category, language: str) -> Category:
    name, description = (
        text_in(language, t) for t in (unescaped(payload.name), payload.description)
    )
    return Category(payload.id or 0, name, payload.parent or None, description, payload.menu_order)


class Categories(Terms):
    noun = "category"
    path = "/products/categories"
    item_path = "/products/categories/{category}"
    wire = wire.Category
    example = {"name": "Hats", "description": "Warm ones"}

    async def records(self) -> Sequence[Any]:
        tree, language = await category_tree(self.call), self.call.scope.language
        default = wire.Category(UNCATEGORIZED.id, UNCATEGORIZED.name, UNCATEGORIZED.slug)
        return [default, *(show_category(each, language) for each in tree.by_id.values())]

    async def ids_in(self, products: Sequence[Product]) -> Iterable[Collection[int]]:
        tree = await category_tree(self.call)
        return (categories_above(product, tree) for product in products)

    async def create(self, sent: Any, raw: dict[str, Any]) -> Any:
        category = await self._edited(Category(0, {}), wire.Category(), sent)
        return show_category(
            await self.call.transaction.categories.create(category), self.call.scope.language
        )

    async def update(self, record: Any, shown: Any, sent: Any, raw: dict[str, Any]) -> Any:
        if sent == shown:
            return record
        category = await self._edited(await self._stored(record, "edit"), shown, sent)
        return show_category(
            await self.call.transaction.categories.update(category), self.call.scope.language
        )

    async def delete(self, record: Any) -> None:
        """Its children move up to its parent."""
        filer, category = self.call.transaction.categories, await self._stored(record, "delete")
        for child in (await filer.tree()).children(category) if category.parent else ():
            await filer.update(replace(child, parent=category.parent))
        await filer.delete((await filer.tree()).by_id[category.id])

    async def _stored(self, record: Any, verb: str) -> Category:
        if category := (await self.call.transaction.categories.tree()).by_id.get(record.id):
            return category
        message = f"Default product category cannot be {verb.removesuffix('e')}ed."
        raise Coded(f"woocommerce_rest_cannot_{verb}", message, 500)

    async def _edited(self, category: Category, shown: Any, sent: Any) -> Category:
        tree, language = await self.call.transaction.categories.tree(), self.call.scope.language
        parent = tree.by_id.get(sent.parent)
        if sent.parent not in (0, shown.parent) and not (
            parent and category.id not in [c.id for c in tree.lineage(parent)]
        ):
            raise Coded("missing_parent", "Parent term does not exist.")
        sent = completed(sent, await self.others(shown))
        seen, edited = read_category(shown, language), read_category(sent, language)
        texts = {
            name: merge_text(*(getattr(each, name) for each in (category, seen, edited)))
            for name in ("name", "description")
        }
        category = replace(category, **texts, parent=edited.parent, position=edited.position)
        display = sent.display if sent.display != "default" else None
        return with_own(category, _slug=sent.slug, display=display, image=sent.image)


def categories_above(product: Product, tree: Tree) -> set[int]:
    """The ids of its own, and of their ancestors."""
    ids = {each.id for category in tree.of(product) for each in tree.lineage(category)}
    return ids or {UNCATEGORIZED.id}


def tag_named(name: str) -> wire.Tag:
    return wire.Tag(made_up_id(likeness(name)), escaped(name), slug(name))


async def stored_tags(catalog: Reader) -> dict[str, wire.Tag]:
    """By `name_key`."""
    return {name_key(tag): tag for tag in (await catalog.shelved(TAGS)).values()}


async def all_tags(call: Call) -> dict[str, wire.Tag]:
    names = (
        tag for product in await call.catalog.products(ProductFilter()) for tag in product.tags
    )
    return {likeness(name): tag_named(name) for name in names} | await stored_tags(call.catalog)


class Tags(Terms):
    noun = "tag"
    path = "/products/tags"
    item_path = "/products/tags/{tag}"
    wire = wire.Tag
    example = {"name": "Wool"}

    async def records(self) -> Sequence[Any]:
        return [*(await all_tags(self.call)).values()]

    async def ids_in(self, products: Sequence[Product]) -> Iterable[Collection[int]]:
        stored = await stored_tags(self.catalog)
        return (
            {(stored.get(likeness(t)) or tag_named(t)).id or 0 for t in p.tags} for p in products
        )

    async def create(self, sent: Any, raw: dict[str, Any]) -> Any:
        tag, taken = completed(sent, others := await self.others()), {each.id for each in others}
        ids = count(tag_named(unescaped(tag.name)).id or 0)
        return self._stored(replace(tag, id=next(n for n in ids if n not in taken)))

    async def update(self, record: Any, shown: Any, sent: Any, raw: dict[str, Any]) -> Any:
        if sent == shown:
            return record
        tag = completed(replace(sent, count=0), await self.others(record))
        await self._retag(record, [unescaped(tag.name)])
        return self._stored(tag)

    async def delete(self, record: Any) -> None:
        await self._retag(record, [])
        self.call.transaction.unshelve(TAGS, record.id)

    def _stored(self, tag: Any) -> Any:
        self.call.transaction.shelve(TAGS, tag.id, tag)
        return tag

    async def _retag(self, old: Any, new: Sequence[str]) -> None:
        for product in await self.catalog.products(ProductFilter()):
            tags = (new if likeness(tag) == name_key(old) else [tag] for tag in product.tags)
            await self.call.save(replace(product, tags=tuple(tag for some in tags for tag in some)))
