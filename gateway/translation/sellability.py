"""Keeping hidden products hidden in another format, and warning of those that sell for nothing."""

from collections.abc import Iterator
from typing import TypeVar

from msgspec.structs import replace

from core.model import Product, Variant
from dialects.kit.canonical import Canonical
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.registry import dialects

R = TypeVar("R", Product, Variant)


def hidden_as_at_home(product: Product, target: Format) -> Product:
    """Inactive where a setting hides it that the target lacks, such as "only with a voucher"."""

    def hidden(record: R) -> R:
        owners = (
            dialects().get(name)
            for name in record.slots.keys() - {target.name, target.holds_slots_of}
        )
        is_hidden = record.active and any(owner and owner.hides(record) for owner in owners)
        return replace(record, active=False) if is_hidden else record

    if isinstance(target, Canonical):
        return product
    variants = [new for old in product.variants if old.slots and (new := hidden(old)) is not old]
    return hidden(product.with_variants(variants) if variants else product)


def free_variants(source: Format, product: Product) -> Iterator[Loss]:
    """A warning for each that is on sale for nothing, or for less."""
    for variant in product.variants if product.active else ():
        if variant.active and (amount := variant.price.amount) is not None and amount <= 0:
            record, field = source.describe(variant, product), source.field_name(variant, "amount")
            reason = "it is on sale for nothing; leave the price empty if it is not free"
            reason = "it is on sale for less than nothing" if amount else reason
            yield Loss(record, field, "warning", amount, reason, "buyer")
