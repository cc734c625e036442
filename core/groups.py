"""Groups of variants: derived from the options unless a product stores its own."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from zlib import crc32

from msgspec.structs import replace

from core.model import Group, Image, Option, Product, Text, Variant
from core.text import pick

GROUP_OPTION = "Variant"
GROUP_IDS = 2**32
"""A group's id is below this, and unique only within its product."""


def _distinct(images: Iterable[Image | None]) -> tuple[Image, ...]:
    found: dict[str, Image] = {}
    for image in images:
        if image and image.src:
            found.setdefault(image.src, image)
    return tuple(found.values())


def _value(variant: Variant, option: int) -> Text:
    return variant.values[option] if option < len(variant.values) else {}


def grouped(product: Product, language: str) -> list[tuple[Group, list[Variant]]]:
    """Each group with its variants. A group's images include those of its variants."""
    members: defaultdict[int | None, list[Variant]] = defaultdict(list)
    groups: Sequence[Group]
    if product.groups:
        groups = product.groups
        for variant in product.variants:
            members[variant.group].append(variant)
    elif len(product.options) >= 2 and product.variants:
        derived: dict[int, Group] = {}
        for variant in product.variants:
            key = crc32(pick(_value(variant, 0), language).encode())
            if key not in derived:
                derived[key] = Group(id=key, name=_value(variant, 0))
            members[key].append(variant)
        groups = list(derived.values())
    else:
        groups = [Group(id=0, name=product.name)]
        members[0].extend(product.variants)

    def pictured(group: Group) -> Group:
        own = [variant.image for variant in members[group.id] if variant.image]
        return replace(group, images=_distinct((*group.images, *own))) if own else group

    return [(pictured(group), members[group.id]) for group in groups]


def with_stored_groups(product: Product, language: str) -> Product:
    """The derived groups made permanent, under the ids that they already had."""
    if product.groups:
        return product
    derived = grouped(product, language)
    placed = [replace(variant, group=group.id) for group, held in derived for variant in held]
    groups = tuple(replace(group, images=()) for group, _ in derived)
    return replace(product.with_variants(placed), groups=groups)


def image_of(product: Product, variant: Variant) -> Image | None:
    if variant.image or variant.group is None:
        return variant.image
    return next((g.images[0] for g in product.groups if g.id == variant.group and g.images), None)


def gallery(product: Product) -> tuple[Image, ...]:
    """Every image of a product, for platforms whose variants point into one list."""
    of_groups = (image for group in product.groups for image in group.images)
    return _distinct((*product.images, *of_groups, *(v.image for v in product.variants)))


def has_group_option(product: Product) -> bool:
    return bool(product.options) and product.options[0].grouping


def _separating_option(product: Product, language: str) -> int | None:
    """The option whose values and the groups correspond one to one."""
    for option in range(len(product.options)):
        pairs = {(v.group, pick(_value(v, option), language)) for v in product.variants}
        if len(pairs) == len({group for group, _ in pairs}) == len({value for _, value in pairs}):
            return option
    return None


def without_group_option(product: Product) -> Product:
    if not has_group_option(product):
        return product
    variants = tuple(replace(v, values=v.values[1:]) for v in product.variants)
    return replace(product, options=product.options[1:], variants=variants)


def with_group_option(product: Product, language: str, before: Product | None = None) -> Product:
    """Adds a first option whose values are the group names, for platforms without groups.

    That is needed if no option tells the groups apart, and is kept if `before` had one.
    """
    labels: dict[int | None, Text] = {}
    if before and has_group_option(before):
        option = before.options[0]
        unrenamed = {g.id for g in before.groups for h in product.groups if _same_name(g, h)}
        labels = {v.group: _value(v, 0) for v in before.variants if v.group in unrenamed}
    elif len({v.group for v in product.variants}) < 2:
        return product
    elif _separating_option(product, language) is None:
        option = Option(name={language: GROUP_OPTION}, grouping=True)
    else:
        return product
    for group in product.groups:
        if group.id not in labels:
            labels[group.id] = _unused_label(group.name, labels.values(), language)
    variants = tuple(replace(v, values=(labels[v.group], *v.values)) for v in product.variants)
    return replace(product, options=(option, *product.options), variants=variants)


def _same_name(one: Group, other: Group) -> bool:
    return one.id == other.id and one.name == other.name


def _unused_label(name: Text, used: Iterable[Text], language: str) -> Text:
    taken = {pick(label, language) for label in used}
    name = name or {language: GROUP_OPTION}
    label, number = name, 1
    while pick(label, language) in taken:
        number += 1
        label = {tongue: f"{words} ({number})" for tongue, words in name.items()}
    return label


def regrouped(product: Product, before: Product, language: str) -> Product:
    """Finds a group for each variant that a platform without groups added or relabelled."""
    groups = {group.id: group for group in product.groups}
    option = _grouping_basis(before, language)
    strays = [v for v in product.variants if _is_stray(v, before, option, groups)]
    if not strays:
        return product
    stray_ids = {variant.id for variant in strays}
    staying = [variant for variant in product.variants if variant.id not in stray_ids]
    if option is None:
        home = staying[-1].group if staying else product.groups[0].id
        return product.with_variants(replace(variant, group=home) for variant in strays)

    homes: dict[str, int | None] = {pick(g.name, language): g.id for g in product.groups}
    homes |= {pick(_value(v, option), language): v.group for v in (*before.variants, *staying)}
    occupied = {variant.group for variant in staying}
    occupied |= {homes.get(pick(_value(v, option), language)) for v in strays}
    placed = []
    for variant in strays:
        value = _value(variant, option)
        if (name := pick(value, language)) not in homes or homes[name] not in groups:
            # When all of a group's variants are relabelled, the group goes with them.
            if variant.group in groups and variant.group not in occupied:
                group = replace(groups[variant.group], name=value)
            else:
                group = Group(name=value)
            groups[group.id], homes[name] = group, group.id
            occupied.add(group.id)
        placed.append(replace(variant, group=homes[name]))
    return replace(product.with_variants(placed), groups=tuple(groups.values()))


def _grouping_basis(product: Product, language: str) -> int | None:
    if has_group_option(product):
        return 0
    option = _separating_option(product, language)
    if len({variant.group for variant in product.variants}) >= 2:
        return option
    return 0 if option == 0 and len(product.options) >= 2 and product.variants else None


def _is_stray(
    variant: Variant, before: Product, option: int | None, groups: Mapping[int, Group]
) -> bool:
    return variant.group not in groups or (
        option is not None
        and (old := before.by_id.get(variant.id)) is not None
        and old.group == variant.group
        and _value(old, option) != _value(variant, option)
    )
