"""Storing links: the shop's ids on the catalog's records, and the base beside them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from core.catalog import all_products
from core.model import Product
from core.transaction import Transaction
from gateway.transfer.bases import Base, bases_of
from gateway.transfer.linking import unlinked


@dataclass(frozen=True)
class Memory:
    """`name` is the shop's id for the product, and `variants` has those of its variants."""

    product_id: int
    name: str
    variants: Mapping[int, str]
    base: Base


def named(product: Product, origin: str, name: str, variants: Mapping[int, str]) -> Product:
    """A variant that is linked to another product of the shop no longer is."""
    given, same = set(variants.values()), product.refs.get(origin) == name
    renamed = []
    for variant in product.variants:
        refs = dict(variant.refs)
        if variant.id in variants:
            refs[origin] = variants[variant.id]
        elif not same or refs.get(origin) in given:
            refs.pop(origin, None)
        renamed.append(replace(variant, refs=refs))
    return replace(product, refs=product.refs | {origin: name}, variants=tuple(renamed))


async def remember(origin: str, memories: Iterable[Memory], catalog: Transaction) -> None:
    for memory in memories:
        if product := await catalog.product(memory.product_id):
            product = named(product, origin, memory.name, memory.variants)
            await _release(product, origin, catalog)
            await catalog.save(product)
        catalog.shelve(bases_of(origin), memory.name, memory.base)


async def forget(origin: str, catalog: Transaction) -> None:
    await catalog.empty(bases_of(origin))
    async for product in all_products(catalog):
        await catalog.save(unlinked(product, origin))


async def _release(product: Product, origin: str, catalog: Transaction) -> None:
    """A shop may give the id of a deleted record out again. Its former holder then loses it."""
    names = {v.refs[origin] for v in product.variants if origin in v.refs}
    holders = await catalog.ref_holders("variant", origin, sorted(names))
    holders += await catalog.ref_holders("product", origin, [product.refs[origin]])
    for holder in await catalog.products_by_id(sorted(set(holders) - {product.id})):
        await catalog.save(unlinked(holder, origin))
