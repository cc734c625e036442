"""Working out what follows from a change: inherited prices, positions, images and stock levels."""

from collections.abc import Mapping
from typing import TypeVar

from msgspec.structs import replace

from core.model import (
    UNPLACED,
    WHILE_HIDDEN,
    Filing,
    Image,
    Option,
    Price,
    Product,
    Settings,
    Variant,
)
from core.stock import spread, total_of
from core.text import UNNAMED_OPTION, UNNAMED_VALUE, pick

R = TypeVar("R", Product, Variant)


def normalized(product: Product, settings: Settings, before: Product | None = None) -> Product:
    """The product made consistent in itself. One that already is comes back equal."""
    product = _without_old_hiding(product)
    if _is_plain(product):
        return product
    product = product.with_variants(_without_old_hiding(v) for v in product.variants if v.slots)
    product = _with_enough_options(product, settings.language)
    if any(variant.position == UNPLACED for variant in product.variants):
        product = _with_positions(product)
    if any(variant.inherits_price for variant in product.variants):
        product = _with_inherited_prices(product, before, settings.default_currency)
    if product.groups or any(variant.image for variant in product.variants):
        product = _with_shared_images(product, before)
    if product.categories:
        product = _with_one_category(product, before or Product())
    if counted := [v for v in product.variants if v.uncounted and v.stock != 0]:
        product = product.with_variants(replace(v, uncounted=False) for v in counted)
    if moved_stock := [v for v in product.variants if v.levels and total_of(v.levels) != v.stock]:
        product = product.with_variants(
            replace(v, levels=spread(v.levels, v.stock)) for v in moved_stock
        )
    return product


def _is_plain(product: Product) -> bool:
    """One pass, since most products have nothing that follows from anything else."""
    options = len(product.options)
    for v in product.variants:
        is_linked = v.inherits_price or v.image or v.uncounted or v.levels
        if is_linked or v.position == UNPLACED or len(v.values) != options:
            return False
        if v.slots and _has_old_hiding(v):
            return False
    return not (product.groups or product.categories)


def _has_old_hiding(record: Product | Variant) -> bool:
    return record.active and any(WHILE_HIDDEN in slot for slot in record.slots.values())


def _without_old_hiding(record: R) -> R:
    """Or it would be unlisted, or in the trash, again as soon as any dialect hides it."""
    if not (record.slots and _has_old_hiding(record)):
        return record
    slots = {owner: _when_shown(slot) for owner, slot in record.slots.items()}
    return replace(record, slots={owner: slot for owner, slot in slots.items() if slot})


def _when_shown(slot: Mapping[str, object]) -> dict[str, object]:
    named = slot.get(WHILE_HIDDEN)
    gone = [WHILE_HIDDEN, *(named if isinstance(named, list) else ())]
    return {key: value for key, value in slot.items() if key not in gone}


def without_placeholder_option(product: Product, language: str) -> Product:
    """Reads one variant called "Default Title" as a product that offers no choice."""
    if len(product.variants) != 1 or len(product.options) > 1:
        return product
    variant = product.variants[0]
    names = [pick(option.name, language).casefold() for option in product.options]
    values = [pick(value, language).casefold() for value in variant.values]
    if set(names) - {"", UNNAMED_OPTION.casefold()} or values != [UNNAMED_VALUE.casefold()]:
        return product
    return replace(product, options=(), variants=(replace(variant, values=()),))


def moved(product: Product, before: Product) -> Product:
    """For platforms without ties: the other variants make room for those that were placed."""
    wanted = {
        variant.id: variant.position + 1
        for variant in product.variants
        if variant.position != UNPLACED
        and (
            variant.id not in before.by_id or before.by_id[variant.id].position != variant.position
        )
    }
    if not wanted:
        return product
    others = [known for known in before.ranks if known in product.by_id and known not in wanted]
    taken = set(wanted.values())
    ranks = {before.ranks[other] for other in others} - taken
    vacated = set(before.ranks.values()) - ranks - taken
    last = max(before.ranks.values())
    beyond = (rank for rank in range(last + 1, last + 2 * len(wanted) + 1) if rank not in taken)
    spare = [*sorted(vacated), *beyond]
    places = sorted([*ranks, *spare[: len(others) - len(ranks)]])
    return product.with_variants(
        replace(product.by_id[other], position=rank - 1)
        for other, rank in zip(others, places, strict=True)
    )


def _with_enough_options(product: Product, language: str) -> Product:
    counts = {len(variant.values) for variant in product.variants}
    known = len(product.options)
    needed = max(counts | {known})
    if counts <= {known}:
        return product
    filler = {language: UNNAMED_VALUE} if needed == 1 and not known else {}
    variants = tuple(
        replace(variant, values=variant.values + (filler,) * (needed - len(variant.values)))
        for variant in product.variants
    )
    return replace(
        product, options=product.options + (Option(),) * (needed - known), variants=variants
    )


def _with_one_category(product: Product, before: Product) -> Product:
    """A new name in `category` takes the old one's place among the categories."""
    if product.categories != before.categories:
        return product.filed_in(product.categories)
    if product.category == before.category:
        return product
    named = [f for f in product.categories if f.path == product.category]
    others = [f for f in product.categories if f.path not in (before.category, product.category)]
    if product.category is None:
        return replace(product, categories=tuple(others))
    return product.filed_in([*(named or [Filing(product.category)]), *others])


def _with_positions(product: Product) -> Product:
    placed = replace(product, variants=tuple(v for v in product.variants if v.position != UNPLACED))
    position = max(placed.ranks.values(), default=0)
    variants = []
    for variant in product.variants:
        if variant.position == UNPLACED:
            variant, position = replace(variant, position=position), position + 1
        variants.append(variant)
    return replace(product, variants=tuple(variants))


def _with_inherited_prices(product: Product, before: Product | None, currency: str) -> Product:
    base = product.base_price
    variants = []
    for variant in product.variants:
        if variant.inherits_price:
            price, old = variant.price, before.by_id.get(variant.id) if before else None
            base = price.amount if base is None else base
            if old and old.inherits_price and _repriced(old.price, price, base):
                variant = replace(variant, inherits_price=False)
            elif price.amount != base:
                first = replace(price, amount=base, currency=price.currency or currency)
                variant = replace(variant, prices=(first, *variant.prices[1:]))
        variants.append(variant)
    return replace(product, base_price=base, variants=tuple(variants))


def _repriced(old: Price, new: Price, base: object) -> bool:
    return new.currency != old.currency or new.amount not in (old.amount, base)


def _with_shared_images(product: Product, before: Product | None) -> Product:
    """One image has one id, wherever it is used, and leaves with the product's list."""
    listed = {image.identity for image in product.images}
    removed = {image.identity for image in before.images} - listed if before else set()
    known: dict[str | int, Image] = {}
    of_groups = (image for group in product.groups for image in group.images)
    of_variants = (v.image for v in (*(before.variants if before else ()), *product.variants))
    for image in (*product.images, *of_groups, *of_variants):
        if image and image.src:
            known.setdefault(image.src, image)
            known.setdefault(image.id, image)
    variants = tuple(_pictured(variant, known, removed) for variant in product.variants)
    return replace(product, variants=variants)


def _pictured(
    variant: Variant, known: Mapping[str | int, Image], removed: set[str | int]
) -> Variant:
    if variant.image is None:
        return variant
    image = known.get(variant.image.identity, variant.image)
    if image.identity in removed:
        return replace(variant, image=None)
    if (image.id, image.src) == (variant.image.id, variant.image.src):
        return variant
    return replace(variant, image=Image(image.id, image.src))
