"""A shop's categories, where they are records: found by name, or created with parents first."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from core.categories import ANCESTORS, SEPARATOR, Category, Tree
from core.errors import CatalogError, Unavailable
from core.model import Filing, Product
from dialects.kit.calling.client import Client
from dialects.kit.calling.remote import Uncertain
from dialects.kit.calling.writes import Write
from dialects.kit.files.scope import Scope
from dialects.kit.payloads.slots import taken_out
from dialects.kit.registry import dialects
from gateway.shops.placeholders import filled, is_placeholder, placeholder


def _hides(category: Category, tree: Tree) -> bool:
    owners = filter(None, map(dialects().get, category.slots))
    return any(owner.hides_category(category, tree) for owner in owners)


class ShopCategories:
    """Read only once a product has one. `created` has the shop's id for each placeholder."""

    def __init__(self, client: Client, scope: Scope) -> None:
        self._client, self._scope = client, scope
        self._tree: Tree | None = None
        self._is_read = False
        self._planned: dict[str, Write] = {}
        self._shown: set[str] = set()
        self._hidden: set[str] = set()
        self.created: dict[int, int | str] = {}

    def forget(self) -> None:
        """So that the next round reads them again."""
        self._is_read = False
        for held in (self._planned, self._shown, self.created):
            held.clear()

    @property
    def tree(self) -> Tree | None:
        """None if the shop does not let them be read."""
        if not self._is_read:
            found, self._is_read = self._client.categories(self._scope), True
            self._tree = None if found is None else Tree(found, self._scope.language)
        return self._tree

    def read_ahead(self, *sides: Iterable[Product]) -> None:
        """Before planning, which must not wait for the shop."""
        if any(product.filings for side in sides for product in side):
            _ = self.tree

    def note_hidden(self, ours: Tree) -> None:
        """Of the catalog's categories, so that none of these is created visible in the shop."""
        hidden = (each for each in ours.by_id.values() if _hides(each, ours))
        self._hidden = {path for each in hidden for path in ours.paths(each)}

    def _would_show(self, path: str) -> bool:
        above = path.rpartition(SEPARATOR)[0]
        return path in self._hidden or (bool(above) and self._would_show(above))

    def named(self, product: Product) -> Product:
        """A product from the shop, with the whole path of each category that it points at."""
        ids = self._client.category_ids(product) if self._client.categories_path else []
        has_whole_paths = len(ids) == len(product.categories) and not any(
            filing.parent for filing in product.categories
        )
        if has_whole_paths and (self._client.tells_category_paths or not ids):
            return product
        if self._tree and self._is_read and not self._tree.by_id.keys() >= {*ids}:
            self._is_read = False
        if not ((tree := self.tree) and tree.by_id.keys() >= {*ids}):
            return product
        given = {filing.id: filing.slots for filing in product.categories}

        def filing(category: Category) -> Filing:
            above = {tree.path(c): c.slots for c in tree.lineage(category)[:-1] if _hides(c, tree)}
            slots = given.get(category.id, category.slots) | ({ANCESTORS: above} if above else {})
            return Filing(tree.path(category), category.id, category.name, slots=slots)

        filings = (filing(tree.by_id[number]) for number in ids)
        product, _ = taken_out(product, self._client.dialect.name, *self._client.filing_fields([]))
        return product.filed_in(filings)

    def held(self, product: Product) -> Sequence[Filing]:
        """The product's categories as this shop can hold them: all, or only the first."""
        filings = product.filings if self._client.nests_categories else product.filings[:1]
        if not filings or not (tree := self.tree):
            return ()
        can_hide = self._client.hidden_category is not None
        return [
            Filing(tree.path(known) if known else each.path)
            for each in filings
            if (known := tree.named(each.path)) or can_hide or not self._would_show(each.path)
        ]

    def id_of(self, path: str) -> int:
        """The shop's id for a category, or a placeholder if it has yet to be created."""
        if self.tree and (known := self.tree.named(path)):
            return known.id
        if path not in self._planned:
            above, name = self._split(path)
            told = self._client.settings() if self._client.nests_categories else None
            text = {(told or self._scope.settings).language: name}
            body: Any = self._client.category_body(text, self.id_of(above) if above else None)
            if path in self._hidden and self._client.hidden_category:
                body |= self._client.hidden_category
            where = self._client.categories_path or ""
            self._planned[path] = Write("POST", where, body, path, once=True, adds=placeholder())
        return self._planned[path].adds or 0

    def creations(self, paths: Sequence[str]) -> Iterator[Write]:
        """The requests that these categories wait for, in order."""
        for path in paths:
            if path and is_placeholder(self.id_of(path)):
                yield from self.creations([self._split(path)[0]])
                yield self._planned[path]

    def first_mentions(self, writes: Sequence[Write]) -> list[Write]:
        """For the plan, which shows each of them once."""
        new = {write.summary: write for write in writes if write.summary not in self._shown}
        self._shown.update(new)
        return list(new.values())

    def create(self, write: Write) -> None:
        """Does nothing for one that has been created. After a lost reply, it is looked for."""
        if write.adds in self.created or write.adds is None:
            return
        request = filled(write, self.created)
        try:
            reply = self._client.remote.call(request.method, request.path, request.body)
            number = int(reply["id"])
        except Uncertain:
            self._is_read = False
            if not (found := self.tree and self.tree.named(write.summary)):
                raise
            number = found.id
        except CatalogError as error:
            error.detail = f"the category {write.summary!r} was not created: {error}"
            raise
        except (KeyError, TypeError, ValueError):
            raise Unavailable(f"{request.path} did not answer with a category") from None
        self.created[write.adds] = number
        if self._tree and number not in self._tree.by_id:
            above, name = self._split(write.summary)
            parent = self._tree.named(above) if above else None
            self._tree.add(
                Category(number, {self._scope.language: name}, parent.id if parent else None)
            )

    def _split(self, path: str) -> tuple[str, str]:
        """The parent's path and the category's name. A flat list holds the whole path as a name."""
        above, _, name = path.rpartition(SEPARATOR)
        return (above, name) if self._client.nests_categories and above else ("", path)
