"""What an import, a pull or a push changes in one product, and how that is printed."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from core.facts import facts_of, field_of
from core.model import Product, Variant
from core.saving import is_edited
from core.text import label, pick

Outcome = Literal["create", "update", "unchanged", "refused", "deleted"]

_WORDS = {"amount": "price", "compare_at": "crossed-out price", "values": "value"}
_FLAGS = {
    "active": True,
    "backorder": False,
    "closed": False,
    "inherits_price": False,
    "requires_shipping": True,
}
_AT_A_GLANCE = ("amount", "currency", "stock", "sku")
_LONGEST_VALUE = 60
_OVERWRITES = "(overwrites a change in the"


@dataclass(frozen=True)
class Difference:
    """`variant` is a label, and empty for the product's own facts."""

    variant: str
    fact: str
    old: Any
    new: Any
    overwrites: bool = False

    def __str__(self) -> str:
        where = f"{self.variant}: " if self.variant else ""
        old, new = (shown(self.fact, value) for value in (self.old, self.new))
        return f"{where}{fact_name(self.fact)} {old} -> {new}"


@dataclass
class Entry:
    """One product of a plan. `notes` are further lines, and `alerts` those that need a person.

    `added` counts its new variants.
    """

    name: str
    outcome: Outcome
    changes: list[Difference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    added: int = 0

    def news(self, overwritten: str) -> Iterator[str]:
        """What must be said even where no plan is printed."""
        replaced = (f"{c}  {_OVERWRITES} {overwritten})" for c in self.changes if c.overwrites)
        return (f"{self.name}: {line}" for line in (*replaced, *self.alerts))

    def lines(self, overwritten: str = "") -> Iterator[str]:
        """`overwritten` is the side whose changes are replaced."""
        if self.outcome != "unchanged" or self.alerts:
            yield f"{'keep' if self.outcome == 'unchanged' else self.outcome:<9}{self.name}"
        for change in self.changes:
            mark = f"  {_OVERWRITES} {overwritten})" if change.overwrites else ""
            yield f"{'':<11}{change}{mark}"
        yield from (f"{'':<11}{note}" for note in (*self.notes, *self.alerts))


def product_name(product: Product, language: str) -> str:
    name = pick(product.name, language)
    return f"{name} (product {product.id})" if product.id > 0 else name


def variant_name(variant: Variant, language: str) -> str:
    return label(variant.values, language) or variant.sku or "the variant"


def fact_name(fact: str) -> str:
    name, _, part = fact.partition(".")
    if name == "slots":
        return part.partition(".")[2]
    return _WORDS.get(name, name) + (f" ({part})" if part else "")


def shown(fact: str, value: Any) -> str:
    value = _FLAGS.get(fact) if value is None else value
    if value is None:
        return "untracked" if fact == "stock" else "none"
    if field_of(fact) in ("values", "options"):
        value = " / ".join(value)
    if fact == "category":
        value = ", ".join(value)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 3]}..."


def changes_between(
    before: Product,
    after: Product,
    language: str,
    overwritten: Mapping[int | None, set[str]] | None = None,
) -> list[Difference]:
    """Of the product, and of the variants that both have. `overwritten` is by variant id."""
    records: list[tuple[int | None, str, Product | Variant, Product | Variant]]
    records = [(None, "", before, after)]
    records += [
        (new.id, variant_name(old, language), old, new)
        for new in after.variants
        if (old := before.by_id.get(new.id)) and old != new
    ]
    changes = []
    for key, name, earlier, later in records:
        was, now = facts_of(earlier), facts_of(later)
        marked = (overwritten or {}).get(key, ())
        changes += [
            Difference(name, fact, was.get(fact), now.get(fact), fact in marked)
            for fact in was | now
            if was.get(fact) != now.get(fact)
        ]
    return changes


def additions(variants: Iterable[Variant], language: str) -> Iterator[str]:
    for variant in variants:
        facts = facts_of(variant)
        told = [f"{fact_name(f)} {shown(f, facts[f])}" for f in _AT_A_GLANCE if f in facts]
        yield f"add {variant_name(variant, language)}: {', '.join(told) or 'no price'}"


def entry_for(
    before: Product | None,
    after: Product,
    language: str,
    overwritten: Mapping[int | None, set[str]] | None = None,
) -> Entry:
    """For a product that is saved in the catalog."""
    known = before.by_id if before else {}
    added = list(additions((v for v in after.variants if v.id not in known), language))
    if before is None:
        return Entry(product_name(after, language), "create", notes=added, added=len(added))
    if not is_edited(after, before):
        return Entry(product_name(after, language), "unchanged")
    changes = changes_between(before, after, language, overwritten)
    return Entry(product_name(after, language), "update", changes, added, added=len(added))
