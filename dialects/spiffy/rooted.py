"""What Spiffy's JSON and Shopify's have in common: records under a root key, and their stock."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from core.model import Product, Variant
from dialects.kit import Contents, Dialect, Loss, Names, Shape, fields_of
from dialects.spiffy import errors

_SHAPES = {
    "variation": Shape.VARIANT,
    "variations": Shape.VARIANTS,
    "product": Shape.PRODUCT,
    "products": Shape.PRODUCTS,
    "variant": Shape.VARIANT,
    "variants": Shape.VARIANTS,
}
NAMES = Names(
    product={
        "name": "title",
        "description": "body_html",
        "brand": "vendor",
        "category": "product_type",
        "alt": "images.*.alt",
    },
    variant={
        "values": ("option1", "option2", "option3"),
        "amount": "price",
        "compare_at": "compare_at_price",
        "stock": ("inventory_quantity", "inventory_management"),
        "backorder": "inventory_policy",
        "image": "image_id",
    },
)


class Rooted(Dialect):
    noun: ClassVar[str]
    """What a variant is called."""

    errors = errors
    parent_field = "product_id"
    may_default_price = True
    shows_placeholder = True

    def unwrap(self, payload: Any) -> Contents:
        roots = payload.keys() & _SHAPES.keys() if isinstance(payload, dict) else ()
        for root in roots if len(roots) == 1 else ():
            shape, held = _SHAPES[root], payload[root]
            rest = {key: value for key, value in payload.items() if key != root}
            is_product = shape is Shape.VARIANTS and rest.keys() & {
                "name",
                *fields_of(self.product_wire),
            }
            if isinstance(held, dict if shape.single else list) and not is_product:
                return (
                    super()
                    .unwrap([held] if shape.single else held)
                    ._replace(single=shape.single, shape=shape, rest=rest)
                )
        return super().unwrap(payload)

    def wrap(self, shown: Sequence[Any], shape: Shape) -> object:
        root = "product" if shape.whole else self.noun
        return {root if shape.single else f"{root}s": super().wrap(shown, shape)}

    def request(self, record: dict[str, Any], whole: bool) -> object:
        return {"product" if whole else self.noun: record}

    def field_value(self, record: Product | Variant, fact: str, value: Any) -> Any:
        return "continue" if fact == "backorder" else value

    def reading_losses(self, shown: Sequence[Any], product: Product) -> Iterator[Loss]:
        payloads = getattr(shown[0], f"{self.noun}s", shown)
        for payload, variant in zip(payloads, product.variants, strict=True):
            if payload.inventory_quantity and variant.stock is None:
                count, reason = payload.inventory_quantity, "the stock is not tracked"
                yield Loss(self.describe(variant), "inventory_quantity", "dropped", count, reason)
            yield from self.variant_losses(payload, self.describe(variant))

    def variant_losses(self, payload: Any, record: str) -> Iterator[Loss]:
        return iter(())
