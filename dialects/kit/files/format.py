"""A Format is anything a catalog can be read from and written to: a dialect, a sheet, a backup."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from msgspec import Struct

from core.currency import in_currency
from core.errors import CatalogError, Invalid
from core.merge import Mentions, Merger
from core.model import Product, Settings, Variant
from core.text import label, pick
from dialects.kit.files.document import Document, Shape
from dialects.kit.files.scope import Follow, Scope

Said = Callable[[str], bool]
"""Whether a record spoke of a core field or, after "slots.", of one of the format's own."""


class Names(Struct, frozen=True):
    """A format's names for core fields, where they differ. Of several, the main one is first."""

    product: Mapping[str, str | tuple[str, ...]] = {}
    variant: Mapping[str, str | tuple[str, ...]] = {}
    shared: tuple[str, ...] = ()
    """Fields of the core's variant that the format has once, on the product."""

    def all_for(self, kind: str, fact: str) -> tuple[str, ...]:
        table = self.product if kind == "product" else self.variant
        names = table.get(fact, fact.removeprefix("slots."))
        return (names,) if isinstance(names, str) else names

    def name_for(self, fact: str) -> str:
        return self.all_for("variant" if fact in self.variant else "product", fact)[0]

    def fact_for(self, name: str, only: str | None = None) -> str:
        for kind, table in (("variant", self.variant), ("product", self.product)):
            for fact in table:
                if only in (None, kind) and name in self.all_for(kind, fact):
                    return fact
        return name


def kind_of(record: Product | Variant) -> str:
    return "product" if isinstance(record, Product) else "variant"


class Format(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    media_type: ClassVar[str] = "application/json"
    names: ClassVar[Names] = Names()
    has_currency: ClassVar[bool] = False
    multilingual: ClassVar[bool] = False
    lists_prices: ClassVar[bool] = False
    nests_variants: ClassVar[bool] = False
    """Whether a product's variants must be written together even without the product."""
    only_products: ClassVar[bool] = False
    needs_ids: ClassVar[bool] = True
    may_default_price: ClassVar[bool] = False
    """Whether the platform may take a variant that is created without a price to be free."""
    assumed_units: ClassVar[str | None] = None
    """What to report of measures written here, if a reader may take them in other units."""
    holds_slots_of: ClassVar[str | None] = None
    """A dialect whose own settings, such as those that hide a record, are written here too."""
    remarks: ClassVar[Mapping[str, str]] = {}
    """Advice to add when a core field is lost here."""
    of_buyers: ClassVar[str] = "(?!)"
    """A pattern for the keys of its slot that bear on what a buyer can get or pays."""

    @abstractmethod
    def read(self, data: bytes, scope: Scope) -> Document: ...

    @abstractmethod
    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[Any]:
        """The records that stand for the product or, unless `whole`, for its variants."""

    @abstractmethod
    def read_back(self, shown: Sequence[Any], whole: bool, scope: Scope) -> Product: ...

    @abstractmethod
    def dump(self, shown: Sequence[Any], shape: Shape, scope: Scope) -> bytes: ...

    def likelihood(self, data: bytes) -> int:
        """For formats that are not JSON: how much of the file is known here; 0 for none."""
        return 0

    def spans_lines(self, first: bytes) -> bool:
        """Whether JSON Lines that begin like this are one document, and not one for each line."""
        return False

    def scope(self, settings: Settings, follow: Follow = "docs", mark: str | None = None) -> Scope:
        return Scope(settings, follow, decimal_mark=mark)

    def reflect(self, product: Product, whole: bool, scope: Scope) -> Product:
        """What is left of a product after a trip through this format."""
        return self.read_back(self.show(product, whole, scope), whole, scope)

    def reflect_all(self, products: Sequence[Product], scope: Scope) -> list[Product]:
        """The same for products that make the trip in one file."""
        return [self.reflect(product, True, scope) for product in products]

    def merger(
        self, scope: Scope, mentions: Mentions | None = None, removes: bool = True
    ) -> Merger:
        def complete(seen: Variant, sent: Variant) -> Variant:
            return self.completed(scope, partial(mentions, sent), seen, sent) if mentions else sent

        def complete_product(seen: Product, sent: Product) -> Product:
            return self.completed_product(partial(mentions, sent), seen, sent) if mentions else sent

        return Merger(
            scope.settings,
            self.name,
            self.lists_prices,
            self.needs_ids,
            mentions,
            removes,
            mentions and complete,
            mentions and complete_product,
        )

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        """Fills in what a partial update cannot be understood without, from the stored record.

        For example, an update with only a promotional price needs the regular price, which is in
        `seen`. `said` tells which fields the update had.
        """
        return sent

    def completed_product(self, said: Said, seen: Product, sent: Product) -> Product:
        return sent

    def has_place(self, kind: str, fact: str) -> bool:
        """Whether the format has a field for this one of a "product" or a "variant"."""
        return False

    def objection(self, kind: str, fact: str, value: Any) -> str | None:
        """Why that field does not take this value, if it is known."""
        return None

    def in_currency(self, variant: Variant, currency: str) -> Variant:
        """A variant that was read without knowing its currency, now that it is known."""
        return in_currency(variant, currency)

    def field_name(self, record: Product | Variant, fact: str) -> str:
        return self.names.all_for(kind_of(record), fact)[0].replace(".*.", ".")

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        """A core value in this format's units."""
        return value

    def dump_error(self, error: CatalogError) -> bytes:
        raise Invalid(detail=f"an error cannot be written as {self.name}")

    def describe(self, record: Product | Variant, within: Product | None = None) -> str:
        """The record as its owner would look for it in the source."""
        kind = kind_of(record)
        if known := record.refs.get(self.name) or (record.id > 0 and record.id):
            return f"{kind} {known}"
        if isinstance(record, Product):
            sku = not record.handle and record.variants and record.variants[0].sku
            name = record.handle or pick(record.name, "")
            return f"product {name} ({sku})" if name and sku else f"product {name}".strip()
        name = label(record.values, "") or record.sku or f"#{record.position + 1}"
        return f"variant {name} of {self.describe(within)}" if within else f"variant {name}"
