"""What crosses to and from one shop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Decimal
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Literal

from msgspec.structs import replace

from core.categories import SEPARATOR
from core.facts import field_of
from core.model import Product, Variant
from core.money import exponent, rounded
from gateway.config import GROUPS, ShopConfig

_FIELDS = {
    "stock": ("stock", "backorder"),
    "price": (
        "amount",
        "compare_at",
        "inherits_price",
        "base_price",
        "prices",
        "currency",
        "cadence",
        "tax_rate",
    ),
    "visibility": ("active",),
    "content": (
        *("name", "description", "seo_title", "seo_description", "handle", "options", "values"),
        *("images", "image", "alt", "category", "tags"),
    ),
}
_GROUP_OF = {name: group for group, names in _FIELDS.items() for name in names}

Side = Literal["catalog", "shop"]
Selection = Mapping[str, Sequence[str]]
"""Patterns by "sku", "category" and "tag". A record is selected if it meets any."""


def group_of(fact: str) -> str:
    return _GROUP_OF.get(field_of(fact), "details")


@dataclass(frozen=True)
class Rules:
    take: tuple[str, ...] = GROUPS
    send: tuple[str, ...] = GROUPS
    only: Selection = field(default_factory=dict)
    skip: Selection = field(default_factory=dict)
    reserve: int = 0
    price_factor: Decimal | None = None
    price_ending: str | None = None

    @classmethod
    def of(cls, shop: ShopConfig) -> "Rules":
        """With a price rule, prices only go out."""
        taken = [each for each in GROUPS if not (each == "price" and shop.has_price_rule)]
        take, send = (
            tuple(group for group in GROUPS if group in (default if named is None else named))
            for named, default in ((shop.take, taken), (shop.send, GROUPS))
        )
        return cls(
            take, send, shop.only, shop.skip, shop.reserve, shop.price_factor, shop.price_ending
        )

    @property
    def has_price_rule(self) -> bool:
        return self.price_factor is not None or self.price_ending is not None

    @cached_property
    def closed(self) -> tuple[str, ...]:
        """The ways that do not cross, such as "take price". A base remembers them."""
        ways = (("take", self.take), ("send", self.send))
        return tuple(f"{way} {g}" for way, groups in ways for g in GROUPS if g not in groups)

    def shares(self, group: str) -> bool:
        return group in self.take or group in self.send

    def admits(self, *records: tuple[Product, Variant | None]) -> bool:
        """Whether a record may be created on the other side, or two may be linked."""
        is_wanted = not self.only or any(_meets(self.only, *each) for each in records)
        return is_wanted and not any(_meets(self.skip, *each) for each in records)

    def level(self, count: int) -> int:
        """What the shop shows of the catalog's count."""
        return max(count - self.reserve, 0)

    def applied(self, product: Product, currency: str) -> Product:
        """With the shop's prices and counts."""
        if not (self.reserve or self.has_price_rule):
            return product

        def variant(old: Variant) -> Variant:
            prices = (
                replace(
                    p,
                    amount=self._price(p.amount, p.currency),
                    compare_at=self._price(p.compare_at, p.currency),
                )
                for p in old.prices
            )
            stock = self.level(old.stock) if self.reserve and old.stock else old.stock
            return replace(old, prices=tuple(prices), stock=stock, levels=())

        currency = next((v.price.currency for v in product.variants if v.prices), currency)
        base_price = self._price(product.base_price, currency)
        return replace(
            product, base_price=base_price, variants=tuple(map(variant, product.variants))
        )

    def _price(self, amount: Decimal | None, currency: str) -> Decimal | None:
        if not (amount and self.has_price_rule):
            return amount
        amount = rounded(amount * (self.price_factor or 1), exponent(currency))
        if self.price_ending is None:
            return amount
        whole = self.price_ending.partition(".")[0]
        step = 1 if whole == "0" and "." in self.price_ending else 10 ** len(whole)
        ending = Decimal(self.price_ending)
        return ((amount - ending) / step).to_integral_value(ROUND_CEILING) * step + ending


@dataclass(frozen=True)
class Policy:
    """A command with a shop's rules.

    With `shares_counts`, variants of different products are linked by their SKU. A round that has
    not read the whole shop `defers_new` records, and one that takes `only_counts` all else too.
    """

    command: Literal["push", "pull", "sync"]
    rules: Rules = Rules()
    prefer: Side | None = None
    shares_counts: bool = False
    defers_new: bool = False
    only_counts: bool = False

    def takes(self, group: str) -> bool:
        return self.command != "push" and group in self.rules.take and not self._defers(group)

    def sends(self, group: str) -> bool:
        return self.command != "pull" and group in self.rules.send and not self._defers(group)

    def _defers(self, group: str) -> bool:
        return self.defers_new and group == "new"


def _meets(selection: Selection, product: Product, variant: Variant | None) -> bool:
    """Letter case does not count. A category is named by any part of its path."""
    if not selection:
        return False
    parts = [filing.path.split(SEPARATOR) for filing in product.filings]
    held = {
        "sku": [v.sku for v in ([variant] if variant else product.variants) if v.sku],
        "tag": product.tags,
        "category": [
            SEPARATOR.join(names[start:end])
            for names in parts
            for end in range(1, len(names) + 1)
            for start in range(end)
        ],
    }
    return any(
        fnmatchcase(text.casefold(), pattern.casefold().replace("[", "[[]"))
        for kind, patterns in selection.items()
        for pattern in patterns
        for text in held[kind]
    )
