"""What becomes of a product when it is saved, as pure steps. Transactions and drafts share them."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import count
from operator import attrgetter
from typing import TypeVar

from msgspec.structs import replace

from core import groups
from core.identity import has_provisional_ids, images_in, renumbered
from core.model import MAX_ID, Product, RecordKind, Settings, Variant
from core.normalizing import normalized
from core.rules import NO_RULES, Rules, changed_variants, violations
from core.text import pick, slug
from core.uploads import recognised

MAX_CLAIMED_ID = MAX_ID // 2
"""Ids from outside are kept up to here, which leaves room for the catalog's own."""

R = TypeVar("R", Product, Variant)

variant_order = attrgetter("position", "id")
_image_of = attrgetter("image")


def checked(
    product: Product, before: Product | None, settings: Settings, rules: Rules = NO_RULES
) -> Product:
    """Consistent in itself, or `before` if nothing differs. Raises for a rule that it breaks."""
    product = normalized(recognised(product, before) if before else product, settings, before)
    if product.groups:
        product = groups.regrouped(product, before or product, settings.language)
    if before and product == before:
        return before
    for violation in violations(product, before, rules, settings):
        raise violation
    return product


def handle_for(product: Product, language: str) -> str:
    handle = slug(pick(product.name, language))
    # A handle of digits alone could not be told from an id.
    return f"product-{handle}".rstrip("-") if not handle or handle.isdigit() else handle


def numbered_handles(wanted: str, start: int = 1) -> Iterator[tuple[int, str]]:
    """handle, handle-2, handle-3, and so on."""
    return ((number, f"{wanted}-{number}" if number > 1 else wanted) for number in count(start))


def highest_claim(ids: Iterable[int]) -> int:
    return max((each for each in ids if each <= MAX_CLAIMED_ID), default=0)


def numbered(product: Product, before: Product | None, last_id: int) -> tuple[Product, int]:
    """With real ids for provisional ones, its variants in order, and the catalog's new last id."""
    is_extended = before is None or not product.by_id.keys() <= before.by_id.keys()
    if is_extended:
        listed = (image for image in images_in(product) if image.src)
        claimed = highest_claim([record.id for record in (product, *product.variants, *listed)])
        last_id = max(last_id, claimed)

    def number(kind: RecordKind, old: int) -> int:
        nonlocal last_id
        if old >= 0:
            return old
        last_id += 1
        return last_id % groups.GROUP_IDS if kind == "group" else last_id

    has_parts = product.groups or product.images or any(map(_image_of, product.variants))
    if (is_extended or has_parts) and has_provisional_ids(product):
        product = renumbered(product, number)
    if (ordered := tuple(sorted(product.variants, key=variant_order))) != product.variants:
        product = replace(product, variants=ordered)
    return product, last_id


def is_edited(product: Product, before: Product) -> bool:
    """Learning a record's other names is no edit."""
    return product is not before and (
        len(product.variants) != len(before.variants)
        or replace(product, refs=before.refs, variants=before.variants) != before
        or any(not old or _is_edited(new, old) for new, old in changed_variants(product, before))
    )


def stamped(product: Product, before: Product | None, moment: datetime) -> Product:
    """With the time of each edit. New records keep the times that they bring."""
    variants: list[Variant] = []
    for new, old in changed_variants(product, before):
        if old is None:
            created = new.created_at or moment
            variants.append(replace(new, created_at=created, updated_at=new.updated_at or created))
        elif _is_edited(new, old):
            variants.append(replace(new, updated_at=moment))
    if before is None:
        created = product.created_at or moment
        product = replace(product, created_at=created, updated_at=product.updated_at or created)
    elif variants or is_edited(product, before):
        product = replace(product, updated_at=moment)
    return product.with_variants(variants)


def with_times_of(stored: Product, product: Product) -> Product:
    """For a further version of a product that was stamped in the meantime."""

    def timed(record: R, old: R | None) -> R:
        return (
            replace(record, created_at=old.created_at, updated_at=old.updated_at) if old else record
        )

    variants = tuple(timed(each, stored.by_id.get(each.id)) for each in product.variants)
    return replace(timed(product, stored), variants=variants)


def _is_edited(new: Variant, old: Variant) -> bool:
    return replace(new, refs=old.refs, group=old.group) != old
