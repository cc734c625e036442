"""Keeping products and the tree of categories in step, inside a transaction."""

from collections.abc import Awaitable, Callable

from msgspec.structs import replace

from core.categories import ANCESTORS, CATEGORIES, FIRST_ID, SEPARATOR, Category, Tree
from core.changes import Action
from core.model import MAX_COUNT, Filing, Product, now
from core.queries import ProductFilter
from core.storage.records import Records
from core.text import pick


class Filer:
    def __init__(
        self, catalog: Records, language: str, save: Callable[[Product], Awaitable[Product]]
    ) -> None:
        self._catalog, self._language, self._save = catalog, language, save
        self._tree: Tree | None = None

    def forget(self) -> None:
        self._tree = None

    async def tree(self) -> Tree:
        if self._tree is None:
            self._tree = Tree((await self._catalog.shelved(CATEGORIES)).values(), self._language)
        return self._tree

    async def filed(self, product: Product) -> Product:
        """The product with this catalog's ids for its categories. Missing ones are created."""
        filings = []
        for filing in product.filings:
            category = await self._known(filing) or await self._created(filing)
            filings.append(replace(filing, id=category.id) if filing.id else filing)
        return replace(product, categories=tuple(filings)) if product.categories else product

    async def create(self, category: Category) -> Category:
        """It keeps its id if it has one, and that is free."""
        tree, moment = await self.tree(), now()
        number = category.id if 0 < category.id <= MAX_COUNT else 0
        while not number or number in tree.by_id:
            number = await self._catalog.next_key(CATEGORIES, FIRST_ID)
        category = replace(category, id=number, created_at=moment, updated_at=moment)
        self._catalog.shelve(CATEGORIES, number, category)
        tree.add(category)
        self._note("created", category)
        return category

    async def update(self, category: Category) -> Category:
        before = await self.tree()
        if category == (old := before.by_id[category.id]):
            return old
        category = replace(category, updated_at=now())
        self._catalog.shelve(CATEGORIES, category.id, category)
        self._note("updated", category)
        await self._refile(before, {**before.by_id, category.id: category})
        return category

    async def delete(self, category: Category) -> None:
        """Its products leave it, and its children become roots."""
        before = await self.tree()
        freed = {
            each.id: replace(each, parent=None, updated_at=now())
            for each in before.children(category)
        }
        for child in freed.values():
            self._catalog.shelve(CATEGORIES, child.id, child)
            self._note("updated", child)
        self._catalog.unshelve(CATEGORIES, category.id)
        self._note("deleted", category)
        others = {number: each for number, each in before.by_id.items() if each is not category}
        await self._refile(before, others | freed)

    def _note(self, action: Action, category: Category) -> None:
        self._catalog.note(
            "category", action, category.id, name=pick(category.name, self._language)
        )

    async def _known(self, filing: Filing) -> Category | None:
        """An id counts only beside the same name, as it may come from another shop."""
        tree = await self.tree()
        if (same := tree.find(filing)) and (
            filing.path in tree.paths(same) or {*filing.name.values()} & {*same.name.values()}
        ):
            return same
        named = tree.named(filing.path)
        has_other_parent = filing.parent and SEPARATOR not in filing.path
        return None if named and has_other_parent and named.parent != filing.parent else named

    async def _created(self, filing: Filing) -> Category:
        leaf = next((w for w in filing.name.values() if filing.path.endswith(w)), "")
        above, _, last = filing.path.removesuffix(leaf).rpartition(SEPARATOR)
        parent, slots = filing.parent, dict(filing.slots)
        ancestors = slots.pop(ANCESTORS, {})
        if above:
            outer = (await self.tree()).named(above) or await self._created(
                Filing(above, parent, slots=ancestors.get(above, {}) | {ANCESTORS: ancestors})
            )
            parent = outer.id
        name = filing.name if leaf else {self._language: last}
        return await self.create(Category(filing.id or 0, name, parent, slots=slots))

    async def _refile(self, before: Tree, categories: dict[int, Category]) -> None:
        """Gives the products of every category that has moved, or is gone, their new paths."""
        after = self._tree = Tree(categories.values(), self._language)
        moved = [
            old
            for old in before.by_id.values()
            if old.id not in categories
            or [*before.terms(old), before.path(old)]
            != [*after.terms(categories[old.id]), after.path(categories[old.id])]
        ]
        self._catalog.cause = "category"
        terms = [term for category in moved for term in before.terms(category)]
        for product in (
            await self._catalog.products(ProductFilter(filed_under=terms)) if terms else ()
        ):
            kept = (categories.get(old.id) for old in before.of(product))
            await self._save(product.filed_in(map(after.filing, filter(None, kept))))
