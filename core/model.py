"""Catalog > Product > Variant, as immutable records."""

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property
from itertools import count
from operator import attrgetter
from time import time_ns
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field
from msgspec.structs import replace

MAX_ID = 2**53 - 1
MAX_COUNT = 2**31 - 1
UNPLACED = -1
FALLBACK_CURRENCY = "BRL"

Id = Annotated[int, Meta(le=MAX_ID)]
Count = Annotated[int, Meta(ge=-MAX_ID, le=MAX_ID)]
Moment = Annotated[datetime, Meta(tz=True)]
Cadence = Literal["once", "daily", "weekly", "monthly", "yearly"]
RecordKind = Literal["product", "variant", "group", "image"]
GENDERS = ("female", "male", "unisex")
AGE_GROUPS = ("newborn", "infant", "toddler", "kids", "adult")
PRODUCT_TEXTS = ("name", "seo_title", "seo_description")

Text = dict[str, str]
"""One text, by language."""

Slots = dict[str, dict[str, Any]]
"""Facts that only one platform has, as plain JSON under the name of its dialect."""

PRIVATE = "_"
"""A slot key or a namespace with this prefix is bookkeeping, and no loss when it is left behind."""

WHILE_HIDDEN = "_while_hidden"
"""In a slot: its keys that say in which way a record is hidden. They go when it is shown."""

Refs = dict[str, str]
"""What a record is called elsewhere, by namespace. Each is unique in its catalog."""

_provisional_ids = count(-1, -1)


def provisional_id() -> int:
    """A negative id, which a record has until it is saved."""
    return next(_provisional_ids)


def now() -> datetime:
    """To the millisecond."""
    return datetime.fromtimestamp(time_ns() // 1_000_000 / 1000, UTC)


class Record(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    pass


class Entity(Record, frozen=True):
    id: Id = field(default_factory=provisional_id)


class Settings(Record, frozen=True):
    """What a catalog assumes where a platform does not say."""

    language: str = "en"
    currency: str | None = None

    @property
    def default_currency(self) -> str:
        return self.currency or FALLBACK_CURRENCY


class Price(Record, frozen=True, gc=False):
    """`amount` is what the buyer pays, tax included. None means "contact us", never free.

    A price that names no currency gets the fallback one. `stated` marks a price in that currency
    for which a user or a source did name it.
    """

    currency: str
    amount: Decimal | None = None
    compare_at: Decimal | None = None
    cadence: Cadence = "once"
    tax_rate: Decimal | None = None
    slots: Slots = {}
    stated: bool = False

    @property
    def has_assumed_currency(self) -> bool:
        return self.currency == FALLBACK_CURRENCY and not self.stated


NO_PRICE = Price(currency="")


def single_price(
    currency: str, amount: Decimal | None, compare_at: Decimal | None = None
) -> tuple[Price, ...]:
    return () if amount is None and compare_at is None else (Price(currency, amount, compare_at),)


class Image(Entity, frozen=True, gc=False):
    """Some payloads give only an image's id, others only its address."""

    src: str | None = None
    slots: Slots = {}
    alt: Text = {}

    @property
    def identity(self) -> str | int:
        return self.src or self.id


class Option(Record, frozen=True, gc=False):
    """A `grouping` option holds group names, for platforms that have no groups."""

    name: Text = {}
    grouping: bool = False
    slots: Slots = {}


class Group(Entity, frozen=True, gc=False):
    """Variants that are shown together: a colour, holding its sizes."""

    name: Text = {}
    images: tuple[Image, ...] = ()
    slots: Slots = {}
    refs: Refs = {}


class Filing(Record, frozen=True, gc=False):
    """A product's place in a category. `path` names the category, as in "Clothes > Hats".

    Without an `id` it means the first category with that path. The other fields are what a
    platform has said of the category, for a catalog that does not have it yet.
    """

    path: str
    id: Id | None = None
    name: Text = {}
    parent: Id | None = None
    slots: Slots = {}

    @property
    def term(self) -> str:
        """Under which the index finds the products that are filed like this."""
        return f"#{self.id}" if self.id else f"={self.path}"


class Level(Record, frozen=True, gc=False):
    """The part of a variant's stock that is at one location."""

    location: str
    stock: Count | None = None
    id: int | None = None


class Variant(Entity, frozen=True, gc=False):
    """The sellable unit. A `stock` of None is untracked; sizes are in centimetres.

    `levels`, if there are any, add up to `stock`. A variant is `uncounted` if its source said
    that stock is tracked and gave no count: it shows 0, but that 0 overwrites no real count.
    """

    values: tuple[Text, ...] = ()
    position: Annotated[int, Meta(ge=UNPLACED, le=MAX_ID)] = UNPLACED
    active: bool = True
    prices: tuple[Price, ...] = ()
    inherits_price: bool = False
    cost: Decimal | None = None
    stock: Count | None = None
    backorder: bool = False
    sku: str | None = None
    barcode: str | None = None
    mpn: str | None = None
    grams: Decimal | None = None
    length: Decimal | None = None
    width: Decimal | None = None
    height: Decimal | None = None
    image: Image | None = None
    description: Text | None = None
    metadata: dict[str, Any] = {}
    group: Id | None = None
    slots: Slots = {}
    refs: Refs = {}
    created_at: Moment | None = None
    updated_at: Moment | None = None
    levels: tuple[Level, ...] = ()
    uncounted: bool = False
    requires_shipping: bool = True
    gender: str | None = None
    age_group: str | None = None

    @property
    def price(self) -> Price:
        """The price that single-price platforms show."""
        return self.prices[0] if self.prices else NO_PRICE


class Product(Entity, frozen=True, dict=True):
    """`base_price` is the amount that variants with `inherits_price` follow.

    `category` is the path that platforms with one category name show. `categories` is filled only
    where there is more to say than that; `filings` gives them in either case.
    """

    name: Text = {}
    handle: str = ""
    description: Text | None = None
    active: bool = True
    position: Annotated[int, Meta(ge=-MAX_ID, le=MAX_ID)] = 0
    brand: str | None = None
    category: str | None = None
    tags: tuple[str, ...] = ()
    base_price: Decimal | None = None
    images: tuple[Image, ...] = ()
    metadata: dict[str, Any] = {}
    options: tuple[Option, ...] = ()
    groups: tuple[Group, ...] = ()
    variants: tuple[Variant, ...] = ()
    slots: Slots = {}
    refs: Refs = {}
    created_at: Moment | None = None
    updated_at: Moment | None = None
    seo_title: Text = {}
    seo_description: Text = {}
    categories: tuple[Filing, ...] = ()

    @property
    def handles(self) -> tuple[str, ...]:
        """`handle`, and then those in other languages, which a slot keeps under "handle"."""
        kept = (slot.get("handle") for slot in self.slots.values())
        return self.handle, *(
            str(h) for each in kept if isinstance(each, dict) for h in each.values()
        )

    @property
    def filings(self) -> tuple[Filing, ...]:
        return self.categories or ((Filing(self.category),) if self.category else ())

    def filed_in(self, filings: Iterable[Filing]) -> "Product":
        """In just these categories."""
        held = tuple({filing.id or filing.path: filing for filing in filings}.values())
        paths = [filing.path for filing in held]
        category = self.category if self.category in paths else next(iter(paths), None)
        is_just_a_name = held == (Filing(category or ""),)
        return replace(self, category=category, categories=() if is_just_a_name else held)

    @cached_property
    def ranks(self) -> dict[int, int]:
        """Positions from 1 by variant id, with ties broken and gaps kept."""
        ranks, rank = {}, 0
        for variant in sorted(self.variants, key=attrgetter("position")):
            rank = ranks[variant.id] = (variant.position if variant.position > rank else rank) + 1
        return ranks

    @cached_property
    def by_id(self) -> dict[int, Variant]:
        return {variant.id: variant for variant in self.variants}

    @cached_property
    def lowest_price(self) -> Decimal | None:
        amounts = (variant.price.amount for variant in self.variants)
        return min((amount for amount in amounts if amount is not None), default=None)

    @property
    def sole_variant(self) -> Variant | None:
        """The variant of a product that offers no choice."""
        return self.variants[0] if not self.options and len(self.variants) == 1 else None

    @property
    def is_offered(self) -> bool:
        """For formats that can hide a product, but not one variant."""
        return self.active and (not self.variants or any(v.active for v in self.variants))

    @property
    def on_sale(self) -> bool:
        sole = self.sole_variant
        if sole is None:
            return self.active and bool(self.variants)
        return self.active and sole.active and sole.price.amount is not None

    def with_variants(self, variants: Iterable[Variant]) -> "Product":
        """These variants in place of those with the same id; the others are appended."""
        merged = self.by_id | {variant.id: variant for variant in variants}
        product = replace(self, variants=tuple(merged.values()))
        vars(product)["by_id"] = merged
        return product

    def without_variant(self, variant_id: int) -> "Product":
        return replace(self, variants=tuple(v for v in self.variants if v.id != variant_id))
