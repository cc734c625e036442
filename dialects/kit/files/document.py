"""What reading a file or a reply gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from msgspec import Struct
from msgspec.structs import replace

from core.errors import CatalogError, Invalid
from core.merge import Mentions
from core.model import Id, Product, Settings
from core.storage.shelves import Shelves
from dialects.kit.files.headers import Header, How
from dialects.kit.files.losses import Loss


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
    """What a file held. Variants that came without products are held by bare products."""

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
    is_rewritten: bool = False
    """Whether the file was in another layout than its format writes, so it cannot be patched."""
    headers: Sequence[Header] = ()
    """For a sheet: how each column was read."""
    notes: Sequence[str] = ()
    """Lines that tell a person how the file was read."""
    language: str | None = None
    """One that its texts are likely to be in, though it does not say so."""

    def how_read(self, *fields: str) -> set[How]:
        """Empty if no column is one of these."""
        return {header.how for header in self.headers if header.field in fields}

    def respelled(self, losses: list[Loss]) -> list[Loss]:
        """With each field named as this file names it."""
        if not self.spellings:
            return losses
        return [replace(each, field=self.spellings.get(each.field, each.field)) for each in losses]
