"""A Format is anything a catalog can be read from and written to: a dialect, a sheet, a backup."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import partial
from typing import Any, ClassVar, Literal

from msgspec import Struct
from msgspec.structs import replace

from core.currency import in_currency
from core.errors import CatalogError, Invalid
from core.merge import Mentions, Merger
from core.model import FALLBACK_CURRENCY, Id, Product, Settings, Variant
from core.storage.shelves import Shelves
from core.text import label, pick

Follow = Literal["docs", "live"]
Said = Callable[[str], bool]
"""Whether a record spoke of a core field or, after "slots.", of one of the format's own."""
LossKind = Literal[
    "dropped", "rounded", "joined", "assumed", "unresolved", "refused", "fitted", "warning"
]
Harm = Literal["buyer", "content", "bookkeeping"]
"""What a loss touches: what a buyer can get or pays, what they read, or neither."""

_OF_BUYERS = {
    *("amount", "compare_at", "currency", "cadence", "tax_rate", "prices", "base_price"),
    *("active", "stock", "backorder", "uncounted", "requires_shipping"),
}
_BOOKKEEPING = re.compile(r"(.*[._])?(id|ids|(created|updated|published)_?at)|.*[a-z]Ids?|.*edAt")


def harm_of(fact: str) -> Harm:
    """For a core field, or a key that a platform has of its own."""
    if fact in _OF_BUYERS:
        return "buyer"
    return "bookkeeping" if _BOOKKEEPING.fullmatch(fact) else "content"


class Loss(Struct, frozen=True, gc=False):
    """Something that did not carry over. `field` is named as in the source."""

    record: str
    field: str
    kind: LossKind
    value: Any
    reason: str
    level: Harm = "content"


class Scope:
    """All that a mapping knows besides the record. `options` are the dialect's own settings."""

    __slots__ = ("currency", "decimal_mark", "fit", "follow", "language", "options", "settings")

    def __init__(
        self,
        settings: Settings,
        follow: Follow = "docs",
        options: Any = None,
        decimal_mark: str | None = None,
    ) -> None:
        self.settings, self.follow, self.options = settings, follow, options
        self.language, self.currency = settings.language, settings.default_currency
        self.decimal_mark = decimal_mark
        self.fit = False
        """Whether a reader may drop, and report, a value that is known to be ruined."""

    def states_fallback(self, named: str) -> bool:
        """`Price.stated` for a price whose payload names this currency, or "" for none."""
        return (named or self.settings.currency) == FALLBACK_CURRENCY


class Shape(Enum):
    VARIANT = "variant"
    VARIANTS = "variants"
    BATCH = "batch"
    PRODUCT = "product"
    PRODUCTS = "products"
    ERROR = "error"

    @property
    def whole(self) -> bool:
        """Whether products are given, and not only some of their variants."""
        return self in (Shape.PRODUCT, Shape.PRODUCTS)

    @property
    def single(self) -> bool:
        return self in (Shape.PRODUCT, Shape.VARIANT)


class Ledger(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """What a backup holds besides products: the other records, and the ids that were given out."""

    settings: Settings
    last_id: Id = 0
    retired: dict[str, list[Id]] = {}
    records: Shelves = {}


@dataclass
class Document:
    """What a file held. Variants that came without products are held by bare stand-ins."""

    shape: Shape
    products: list[Product] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)
    mentions: Mentions | None = None
    error: CatalogError | None = None
    ledger: Ledger | None = None
    spellings: Mapping[str, str] = field(default_factory=dict)
    """The file's own names for fields that the format knows under several."""
    currency: str | None = None
    """That of all its prices, where a user or the file itself has stated one."""
    rows: Mapping[int, int] = field(default_factory=dict)
    """For a sheet: the row of each product and variant, by the record's id."""
    needs_catalog: Invalid | None = None
    """Set if some records can only update others, such as rows of just a SKU and a count."""
    only_updates: bool = False
    """Whether no record may be created from it, as from an inventory export."""

    def respelled(self, losses: list[Loss]) -> list[Loss]:
        """With each field named as this file names it."""
        if not self.spellings:
            return losses
        return [replace(each, field=self.spellings.get(each.field, each.field)) for each in losses]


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
        """Fills a gap in a partial update from the record as it was `seen`.

        For example, a promotional price alone means nothing without the regular one.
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
