"""The change log's entries: which record changed, who changed it, and its price and stock."""

from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from itertools import compress
from operator import is_not
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import astuple

from core.model import Product, Refs, Variant
from core.money import trimmed
from core.text import JOINER, label, pick

Action = Literal["created", "updated", "deleted"]

BESIDE = "_beside:"
"""The prefix of a variant's refs to records beside it. Its changes carry these along."""

_UNSAID = ("refs", "updated_at", "variants")
_FACTS = ("price", "compare_at", "stock", "active")
_NO_TIME = datetime.fromtimestamp(0, UTC)


class Change(Struct, gc=False):
    """`kind` is "product", "variant", or that of a record beside them, whose id is `record`.

    `facts` has [old, new] for price, crossed-out price, stock and visibility, and `fields` names
    all that was updated. `cause` is the kind of record whose change brought this one about.
    One save of a product makes several entries; `is_first` marks the first.
    """

    action: Action
    kind: str
    product: int | None = None
    variant: int | None = None
    facts: dict[str, tuple[Any, Any]] = {}
    fields: tuple[str, ...] = ()
    name: str = ""
    sku: str | None = None
    record: int | str | None = None
    cause: str | None = None
    is_first: bool = True
    is_only_variant: bool = False
    refs: Refs = {}
    seq: int = 0
    at: datetime = _NO_TIME
    source: str = ""


def changes_of(
    after: Product | None,
    before: Product | None,
    variants: list[tuple[Variant, Variant | None]],
    language: str,
) -> list[Change]:
    """`variants` are those of `after` that differ, each with what it was."""
    product = after or before
    assert product
    name, changes = pick(product.name, language), []
    if not (after and before):
        shown = (before and before.active, after and after.active)
        changes.append(
            Change(
                _action(after, before), "product", product.id, None, {"active": shown}, name=name
            )
        )
    elif fields := _differing(after, before):
        facts = {"active": (before.active, after.active)} if "active" in fields else {}
        changes.append(Change("updated", "product", product.id, None, facts, fields, name))
    gone = before.by_id.keys() - (after.by_id if after else ()) if before else ()
    pairs: list[tuple[Variant | None, Variant | None]] = [*variants]
    pairs += [(None, before.by_id[number]) for number in sorted(gone) if before]
    for new, old in pairs:
        fields = _differing(new, old) if new and old else ()
        if (variant := new or old) and (fields or not (new and old)):
            follows = not (after and before) or (
                fields == ("prices",)
                and variant.inherits_price
                and after.base_price != before.base_price
            )
            values = label(variant.values, language)
            changes.append(
                Change(
                    _action(new, old),
                    "variant",
                    product.id,
                    variant.id,
                    dict(_facts(new, old)),
                    fields,
                    f"{name}{JOINER}{values}" if values else name,
                    variant.sku,
                    cause="product" if follows else None,
                    is_first=not changes,
                    is_only_variant=product.sole_variant is not None,
                    refs=variant.refs
                    and {k: v for k, v in variant.refs.items() if k.startswith(BESIDE)},
                )
            )
    return changes


def _action(after: object, before: object) -> Action:
    return "deleted" if after is None else "created" if before is None else "updated"


def _differing(new: Product | Variant, old: Product | Variant) -> tuple[str, ...]:
    ours, theirs = astuple(new), astuple(old)
    names = compress(new.__struct_fields__, map(is_not, ours, theirs))
    return tuple([n for n in names if n not in _UNSAID and getattr(new, n) != getattr(old, n)])


def _facts(new: Variant | None, old: Variant | None) -> Iterator[tuple[str, tuple[Any, Any]]]:
    for fact, one, other in zip(_FACTS, _values(old), _values(new), strict=True):
        if one != other:
            yield fact, (_plain(one), _plain(other))


def _values(variant: Variant | None) -> tuple[object, ...]:
    if variant is None:
        return (None,) * len(_FACTS)
    return (price := variant.price).amount, price.compare_at, variant.stock, variant.active


def _plain(value: object) -> object:
    return f"{trimmed(value, 2):f}" if isinstance(value, Decimal) else value
