"""Recognising one product's variants in another version of it that has other ids."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from core.identity import pair
from core.merge import Mentions
from core.model import Group, Image, Product, Text, Variant, provisional_id
from core.text import pick
from dialects.kit.files.format import Format
from dialects.kit.files.scope import Scope
from dialects.kit.payloads.slots import PRIVATE

_STAND_IN = f"{PRIVATE}stand_in_name"


def origin(format_name: str, url: str | None = None) -> str:
    """The namespace of refs that hold the ids a record has in a file, or in the shop at `url`."""
    return f"{PRIVATE}from:{format_name}{f'@{url}' if url else ''}"


def pulled_from(shop: str) -> str:
    """The namespace of a ref that marks the shop whose ids a product's slots hold."""
    return f"{shop}#pulled"


def with_stand_in_name(product: Product, name: Text) -> Product:
    """Named for want of a name, and marked so that this is never sent over a real one."""
    return replace(product, name=name, slots=product.slots | {PRIVATE: {_STAND_IN: name}})


def has_stand_in_name(product: Product) -> bool:
    return product.slots.get(PRIVATE, {}).get(_STAND_IN) == product.name


def id_in(source: Format, record: Product | Variant) -> str | None:
    return record.refs.get(source.name) or (str(record.id) if record.id > 0 else None)


def merged_into(
    current: Product,
    incoming: Product,
    counterparts: Sequence[Variant | None],
    *,
    seen: Product,
    via: Format,
    scope: Scope,
    mentions: Mentions | None,
) -> Product:
    """`current` with what `incoming` changes of `seen`, which is `current` as `via` shows it.

    `counterparts` has the variant of `current` that each incoming one stands for. One that stands
    for none is added under its id, and no variant is removed.
    """
    ids = {
        sent.id: known.id
        for sent, known in zip(incoming.variants, counterparts, strict=True)
        if known
    }
    originals = {ids.get(variant.id, variant.id): variant for variant in incoming.variants}

    def said(record: Product | Variant, fact: str) -> bool:
        return mentions is None or mentions(
            incoming if isinstance(record, Product) else originals[record.id], fact
        )

    merger = via.merger(scope, said, removes=False)
    became = zip(merger.pair_seen(current, seen), current.variants, strict=True)
    shown = tuple(replace(variant, id=known.id, refs={}) for variant, known in became if variant)
    groups = _group_ids(seen.groups, {v.id: v.group for v in shown}, incoming, ids, scope.language)
    sent = tuple(
        replace(
            variant,
            id=ids.get(variant.id, variant.id),
            refs={} if variant.id in ids else variant.refs,
            group=groups.get(variant.group) if variant.group is not None else None,
            image=variant.image and _unnumbered(variant.image),
        )
        for variant in incoming.variants
    )
    edited = replace(
        incoming,
        variants=sent,
        groups=tuple(replace(group, id=groups[group.id]) for group in incoming.groups),
        images=tuple(map(_unnumbered, incoming.images)),
    )
    bare = current.with_variants(replace(variant, refs={}) for variant in current.variants)
    merged = merger.product(bare, replace(seen, variants=shown), edited)
    return merged.with_variants(
        replace(variant, refs=current.by_id[variant.id].refs)
        for variant in merged.variants
        if variant.id in current.by_id
    )


def _group_ids(
    known: Sequence[Group],
    homes: Mapping[int, int | None],
    incoming: Product,
    ids: Mapping[int, int],
    language: str,
) -> dict[int, int]:
    """For each incoming group, the id of the one with its id, its name, or its variants."""
    holding = {v.group: homes.get(ids[v.id]) for v in incoming.variants if v.id in ids}

    def by_members(group: Group) -> int | None:
        return group.id if any(group is each for each in known) else holding.get(group.id)

    held = pair(
        known, incoming.groups, lambda g: g.id, lambda g: pick(g.name, language), by_members
    )
    return {group.id: (same or group).id for group, same in zip(incoming.groups, held, strict=True)}


def _unnumbered(image: Image) -> Image:
    return replace(image, id=provisional_id()) if image.src else image
