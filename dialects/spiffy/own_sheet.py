"""The CSV that Spiffy itself exports: Shopify's, with measures and flags of its own."""

from typing import Annotated, Any

from msgspec.structs import replace

from core.model import Product, Variant
from dialects.kit import Column, Names, Scope, header_key, header_row
from dialects.spiffy import mapping, sheet
from dialects.spiffy.sheet import Flag, Number, ShopifySheet, Words

_MEASURES = ("length", "width", "height")


class Row(sheet.Row):
    description: Annotated[
        Words, Column(("Body",), "product", verbatim=True, also=("Body (HTML)",))
    ] = None
    cost: Annotated[
        Number, Column(("Variant Cost Price",), money=True, also=("Cost per item",))
    ] = None
    free_shipping: Annotated[Flag, Column(("Variant Free Shipping",))] = None
    tax_free: Annotated[Flag, Column(("Variant Tax Free",))] = None
    no_shipping: Annotated[Flag, Column(("Variant No Shipping Required",))] = None
    length: Annotated[Number, Column(("Variant Length",), unit="cm")] = None
    width: Annotated[Number, Column(("Variant Width",), unit="cm")] = None
    height: Annotated[Number, Column(("Variant Height",), unit="cm")] = None


class SpiffySheet(ShopifySheet):
    name = "spiffy-csv"
    title = "Spiffy's CSV"
    row = Row
    tracker = mapping.TRACKED
    own_unread = rf"customoption\w+|{ShopifySheet.own_unread}"
    names = Names(
        ShopifySheet.names.product,
        {
            **ShopifySheet.names.variant,
            "requires_shipping": ("no_shipping", "requires_shipping"),
            "slots.taxable": ("tax_free", "taxable"),
        },
    )

    def likelihood(self, data: bytes) -> int:
        own = self.known_headers.keys() - ShopifySheet().known_headers.keys() - {"body"}
        is_spiffys = own.intersection(map(header_key, header_row(data, self.knows)))
        return super().likelihood(data) if is_spiffys else 0

    def variant_of(self, row: Any, scope: Scope) -> Variant:
        said = {"taxable": row.tax_free, "requires_shipping": row.no_shipping}
        row = replace(row, **{name: not flag for name, flag in said.items() if flag is not None})
        variant = super().variant_of(row, scope)
        if row.free_shipping:
            slot = variant.slots.get(mapping.NAME, {}) | {"free_shipping": True}
            variant = replace(variant, slots=variant.slots | {mapping.NAME: slot})
        return replace(variant, **{name: getattr(row, name) or None for name in _MEASURES})

    def variant_row(self, product: Product, variant: Variant) -> Any:
        row: Any = super().variant_row(product, variant)
        return replace(
            row,
            taxable=None,
            requires_shipping=None,
            tax_free=not row.taxable,
            no_shipping=not variant.requires_shipping,
            free_shipping=bool(mapping.SLOT.get(variant.slots, "free_shipping")),
            **{name: getattr(variant, name) for name in _MEASURES},
        )
