"""A catalog's categories: one tree, whether a platform gives them as records or as names."""

from collections.abc import Iterable, Iterator

from core.model import Filing, Id, Moment, Product, Record, Slots, Text
from core.storage.shelves import Shelf
from core.text import pick

SEPARATOR = " > "
FIRST_ID = 100_001
"""Far from the small ids that clients make up for categories that the catalog does not have."""


class Category(Record, frozen=True):
    """`parent` may be an id that the catalog does not have."""

    id: Id
    name: Text
    parent: Id | None = None
    description: Text = {}
    position: int = 0
    slots: Slots = {}
    created_at: Moment | None = None
    updated_at: Moment | None = None


CATEGORIES = Shelf("categories", Category)
ANCESTORS = "_ancestors"
"""In a filing's slots: those of the categories above it, by path, to create them with."""


class Tree:
    """A path finds its category in any language that the names have."""

    def __init__(self, categories: Iterable[Category], language: str) -> None:
        self.by_id = {each.id: each for each in sorted(categories, key=lambda each: each.id)}
        self._language = language
        self._by_path: dict[str, Category] = {}
        for category in self.by_id.values():
            self.add(category)

    def add(self, category: Category) -> None:
        self.by_id[category.id] = category
        for path in self.paths(category):
            self._by_path.setdefault(path, category)

    def lineage(self, category: Category) -> list[Category]:
        """From its root down to itself."""
        line = [category]
        while (parent := self.by_id.get(line[0].parent or 0)) and parent not in line:
            line.insert(0, parent)
        return line

    def path(self, category: Category, language: str | None = None) -> str:
        names = (pick(each.name, language or self._language) for each in self.lineage(category))
        return SEPARATOR.join(names)

    def paths(self, category: Category) -> set[str]:
        return {self.path(category, language) for language in (self._language, *category.name)}

    def filing(self, category: Category) -> Filing:
        return Filing(self.path(category), category.id)

    def named(self, path: str) -> Category | None:
        return self._by_path.get(path)

    def find(self, filing: Filing) -> Category | None:
        return self.by_id.get(filing.id) if filing.id else self.named(filing.path)

    def of(self, product: Product) -> list[Category]:
        return list({each.id: each for each in map(self.find, product.filings) if each}.values())

    def children(self, category: Category) -> list[Category]:
        return [each for each in self.by_id.values() if each.parent == category.id]

    def terms(self, category: Category) -> Iterator[str]:
        """Those under which its products are indexed, for `ProductFilter.filed_under`."""
        yield Filing("", category.id).term
        named = (path for path in sorted(self.paths(category)) if self.named(path) is category)
        yield from (Filing(path).term for path in named)
