"""What an import does as it is told, and a person should still hear of."""

from collections.abc import Iterator

from core.draft import Draft
from core.model import Product, Variant
from core.rules import changed_variants
from dialects.kit.files.document import Document
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss


def cautions(
    catalog: Draft, document: Document, source: Format, before: Product | None, after: Product
) -> Iterator[Loss]:
    lacks_stock = any(h.is_unknown for h in document.headers) and not document.how_read("stock")
    if before is None and lacks_stock:
        reason = "no column was read as its stock, so it sells without limit"
        yield Loss(source.describe(after), "stock", "warning", None, reason, "buyer")
    for variant, _ in changed_variants(after, before) if not catalog.was_empty() else ():
        old = before.by_id.get(variant.id) if before else None
        said = _on_update(document, old, variant) if old else _on_sku(catalog, after, variant)
        for fact, value, reason in said:
            record, field = source.describe(variant, after), source.field_name(variant, fact)
            yield Loss(record, field, "warning" if old else "assumed", value, reason, "buyer")


def _on_sku(catalog: Draft, product: Product, new: Variant) -> Iterator[tuple[str, object, str]]:
    holders = catalog.sku_holders(new.sku) if new.sku else ()
    for number in (n for n in holders if n != product.id and n in catalog.snapshot.products):
        other = catalog.snapshot.products[number].handle
        yield (
            "sku",
            new.sku,
            f"{other!r} has the SKU {new.sku} too, and this is taken as another item",
        )


def _on_update(document: Document, old: Variant, new: Variant) -> Iterator[tuple[str, object, str]]:
    amount, crossed_out = new.price.amount, new.price.compare_at
    if amount is not None and crossed_out is not None and new.price != old.price:
        is_list_price = document.headers and not document.how_read(
            "promotional_price", "compare_at"
        )
        if crossed_out < amount or (is_list_price and amount == old.price.amount):
            still = "still " * (amount == old.price.amount)
            yield "amount", amount, f"buyers {still}pay {amount}, with {crossed_out} crossed out"
    if document.headers and old.stock is not None and new.stock is None:
        yield "stock", None, "its stock is no longer tracked, so it sells without limit"
