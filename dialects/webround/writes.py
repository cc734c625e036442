"""A write to any part of a Webround product is an edit of its whole tree."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

from msgspec.structs import replace

from core.errors import Duplicate, Invalid, Problem
from core.model import Product, RecordKind
from dialects.kit import Call
from dialects.webround import ids, mapping, wire
from dialects.webround.options import ReadOptions

F = TypeVar("F", wire.Variant, wire.Sku)


def tree_of(call: Call, product: Product) -> wire.Product:
    """The product as shown, less what its Variants inherit, which no request can change."""
    shown: wire.Product = call.show_product(product)
    return replace(shown, variants=[mapping.own_parts(group, shown) for group in shown.variants])


def with_group(tree: wire.Product, group: wire.Variant) -> wire.Product:
    return replace(
        tree, variants=[group if each.id == group.id else each for each in tree.variants]
    )


async def save(
    call: Call, product: Product | None, shown: wire.Product, sent: wire.Product
) -> Product:
    if product and sent == shown:
        return product
    _check_tree(sent)
    old_skus = {group.id: group.skus for group in shown.variants}
    groups = [
        replace(group, skus=_one_favourite(group.skus, old_skus.get(group.id, [])))
        for group in _one_favourite(sent.variants, shown.variants)
    ]
    sent = replace(sent, variants=groups)
    edited = (
        call.merged_product(product, shown, sent)
        if product
        else mapping.read_product(sent, call.scope)
    )
    known = product.by_id if product else {}
    await _claim(call, "product", [] if product else [edited.id])
    await _claim(
        call, "variant", [variant.id for variant in edited.variants if variant.id not in known]
    )
    await _check_slugs(call, edited)
    return await call.save(edited)


def counted(raw: Any, product: Product, sku_id: str | None = None) -> Any:
    """A quantity for an untracked SKU ends its backorders, which only stood for "no limit"."""
    untracked = {ids.IDS.of("variant", v) for v in product.variants if v.stock is None}

    def within(node: Any, own_id: object = None) -> Any:
        if isinstance(node, list):
            return list(map(within, node))
        if not isinstance(node, dict):
            return node
        if "quantity" in node and str(own_id or node.get("id")) in untracked:
            return {"allowBackorder": False} | node
        return node | {key: within(node[key]) for key in ("variants", "skus") if key in node}

    return within(raw, sku_id) if untracked else raw


def check_selection(call: Call, product: Product, tree: wire.Product, sku: wire.Sku) -> None:
    """A SKU on its own must choose among the product's options, if those are known."""
    known = product.options and all(
        option.name for option in product.options if not option.grouping
    )
    if known and tree.options and ReadOptions(tree.options, call.scope.language).unexplained(sku):
        message = "options must map ids of the product's options to ids of their values"
        raise Invalid([Problem(("options",), message=message)])


def _check_tree(tree: wire.Product) -> None:
    names = [group.id for group in tree.variants] + [s.id for g in tree.variants for s in g.skus]
    if repeated := _repeated(names):
        raise Duplicate("id", detail=f"{repeated!r} is already in use")
    for index, option in enumerate(tree.options):
        if _repeated([value.tag_value for value in option.values]):
            raise Invalid([Problem(("options", index, "values", "tagValue"), "repeated")])


def _repeated(names: Sequence[str | None]) -> str | None:
    return next((name for name, times in Counter(names).items() if name and times > 1), None)


def _one_favourite(items: list[F], before: list[F]) -> list[F]:
    """A new favourite takes over from the old one."""
    old = {item.id for item in before if item.is_favourite}
    new = [item for item in items if item.is_favourite and item.id not in old]
    if len(new) > 1:
        raise Invalid([Problem(("isFavourite",), message="isFavourite may be set on one only")])
    return (
        [item if item is new[0] else replace(item, is_favourite=False) for item in items]
        if new
        else items
    )


async def _claim(call: Call, kind: RecordKind, numbers: Sequence[int]) -> None:
    """A given UUID in this gateway's own form asks for the core id inside it."""
    wanted = [number for number in numbers if number > 0]
    if taken := set(wanted) - await call.transaction.free_ids(kind, wanted):
        raise Duplicate("id", detail=f"{ids.derive(kind, min(taken))!r} is or was in use")


async def _check_slugs(call: Call, product: Product) -> None:
    for slug in filter(None, (group.refs.get(ids.SLUG) for group in product.groups)):
        number = ids.slug_owner(slug)
        owner = await call.catalog.product(number) if number else None
        if (
            owner
            and owner.id != product.id
            and any(g.slug == slug for g in tree_of(call, owner).variants)
        ):
            raise Duplicate("slug")
