"""link and unlink: a person says which of a shop's variants share a count with the catalog's."""

import re
from collections.abc import Mapping

from msgspec.structs import replace

from core.errors import Invalid, NotFound
from core.queries import Placed, VariantFilter
from core.transaction import Transaction
from gateway.shops.links import Links, SharedCount
from gateway.shops.overview import Listed, Listing
from gateway.shops.waiting import name_of, waiting_at


async def link(
    links: Links, listing: Listing, sku: str, shop_sku: str, catalog: Transaction
) -> list[str]:
    """Links every listing that has `shop_sku`, unless they are variants of one product.

    Either SKU may be an id. Gives a line for each link.
    """
    own, theirs = await _own(sku, catalog), named_in(listing, shop_sku)
    if not own:
        raise NotFound(detail=f"no variant in the catalog has the SKU or id {sku}")
    if not theirs:
        raise NotFound(detail=f"no variant in the shop has the SKU or id {shop_sku}")
    if len({*theirs.values()}) < len(theirs):
        named = ", ".join(f"{each.key} ({each.name})" for each in theirs)
        raise Invalid(detail=f"one product has {shop_sku} on several variants; give an id: {named}")
    links.share(_kept_apart(own.variant.id), None, catalog)
    for each, remote in theirs.items():
        if own.variant.refs.get(links.origin) != each.key:
            await share(links, each.key, SharedCount(remote, own.variant.id), catalog)
    name = await _noted(links, own, "linked by hand", catalog)
    return [f"{name} shares its count with {each.name} (id {each.key})" for each in theirs]


async def unlink(links: Links, listing: Listing, sku: str, catalog: Transaction) -> list[str]:
    """`sku` names a variant of the catalog's, or else one of several listings in the shop."""
    counts = await catalog.shelved(links.shared)
    linked = {key: count for key, count in counts.items() if not count.is_apart}
    if own := await _own(sku, catalog):
        linked = {key: count for key, count in linked.items() if count.variant == own.variant.id}
        keys = [*linked, *filter(None, [own.variant.refs.get(links.origin)])]
    else:
        keys = [each.key for each in named_in(listing, sku)]
    lines = []
    for key in keys:
        if holder := await catalog.product_by_ref("variant", links.origin, key):
            [number] = (v.id for v in holder.variants if v.refs.get(links.origin) == key)
            linked[key] = SharedCount(holder.refs.get(links.origin, ""), number)
        if count := linked.get(key):
            await share(links, key, replace(count, is_apart=True), catalog)
            product = await catalog.product_of(count.variant)
            own = Placed(product, product.by_id[count.variant]) if product else None
            name = await _noted(links, own, "unlinked by hand", catalog)
            lines.append(f"{name} is no longer linked to the shop's variant {key}")
    if not lines:
        raise NotFound(detail=f"nothing with the SKU or id {sku} is linked to this shop")
    return lines


def named_in(listing: Listing, sku: str) -> Mapping[Listed, str]:
    """The variants with this SKU, or else with this id, each with its product's remote id."""
    everyone = {each: remote for remote, some in listing.items() for each in some}
    by_sku = {each: remote for each, remote in everyone.items() if each.sku == sku}
    return by_sku or {each: remote for each, remote in everyone.items() if each.key == _as_id(sku)}


async def share(links: Links, key: str, count: SharedCount, catalog: Transaction) -> None:
    """Replaces whatever link the shop's variant `key` has. What follows is a first link."""
    former = await catalog.from_shelf(links.shared, key)
    if former == count:
        return
    is_emptied = False
    if holder := await catalog.product_by_ref("variant", links.origin, key):
        linked = {v.refs[links.origin]: v.id for v in holder.variants if links.origin in v.refs}
        is_emptied = linked.keys() == {key}
        former = SharedCount(count.remote_id, linked[key])
        await links.unlink(holder, None if is_emptied else [key], catalog)
    if former and former.variant != count.variant:
        # Or the variant that has lost its link would be created in the shop as new.
        links.share(_kept_apart(former.variant), SharedCount("", former.variant, True), catalog)
    if await catalog.from_shelf(links.bases, count.remote_id):
        unpaired = {"is_linked": False, "product": {}} if is_emptied else {}
        await links.rebase(
            count.remote_id, lambda old: replace(old.without(key), **unpaired), catalog
        )
    links.share(key, count, catalog)
    shelf = waiting_at(links.known.label)
    for item in (await catalog.shelved(shelf)).values():
        if item.key == key and item.kind != "doubt":
            catalog.unshelve(shelf, item.id)


def _as_id(name: str) -> str:
    """Some SKUs are numbers, and "id:7" cannot be taken for one."""
    return name.removeprefix("id:")


def _kept_apart(variant: int) -> str:
    """A key that no variant of a shop has."""
    return f"apart {variant}"


async def _own(sku: str, catalog: Transaction) -> Placed | None:
    found = await catalog.variants(VariantFilter(sku=sku))
    if not found and re.fullmatch("[0-9]{1,16}", number := _as_id(sku)):
        found = await catalog.variants(VariantFilter(ids=[int(number)]))
    if len(found) > 1:
        language = catalog.settings.language
        named = ", ".join(
            f"{each.variant.id} ({name_of(each.product, each.variant, language, False)})"
            for each in found[:10]
        )
        raise Invalid(detail=f"{len(found)} variants here have the SKU {sku}; give an id: {named}")
    return found[0] if found else None


async def _noted(links: Links, own: Placed | None, what: str, catalog: Transaction) -> str:
    await links.register(catalog, is_edited=True)
    if own is None:
        return "A deleted variant"
    name = name_of(own.product, own.variant, catalog.settings.language)
    catalog.note_settled(own.product.id, own.variant.id, name, what)
    return name
