"""Shopify's product CSV, which is what Spiffy's importer takes. The old headers are written."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Annotated, Any

from msgspec import Struct
from msgspec.structs import replace

from core.groups import gallery, image_of
from core.model import MAX_COUNT, Image, Product, Variant, single_price
from core.money import trimmed
from core.text import UNNAMED_OPTION, UNNAMED_VALUE, join_tags, pick, split_tags, text_in
from dialects.format import Names, Scope
from dialects.sheets.columns import Column
from dialects.sheets.sheet import Sheet
from dialects.spiffy import mapping, wire

Words = str | None
Number = Decimal | None
Flag = bool | None


class Row(Struct):
    handle: Annotated[Words, Column(("Handle", "URL handle"), "row")] = None
    name: Annotated[Words, Column(("Title",), "product")] = None
    description: Annotated[
        Words, Column(("Body (HTML)", "Description"), "product", verbatim=True)
    ] = None
    brand: Annotated[Words, Column(("Vendor",), "product")] = None
    category: Annotated[Words, Column(("Type",), "product")] = None
    tags: Annotated[Words, Column(("Tags",), "product")] = None
    published: Annotated[Flag, Column(("Published", "Published on online store"), "product")] = None
    option1: Annotated[Words, Column(("Option1 Name",), "product")] = None
    value1: Annotated[Words, Column(("Option1 Value",))] = None
    option2: Annotated[Words, Column(("Option2 Name",), "product")] = None
    value2: Annotated[Words, Column(("Option2 Value",))] = None
    option3: Annotated[Words, Column(("Option3 Name",), "product")] = None
    value3: Annotated[Words, Column(("Option3 Value",))] = None
    sku: Annotated[Words, Column(("Variant SKU", "SKU"), code=True)] = None
    grams: Annotated[Number, Column(("Variant Grams", "Weight value (grams)"))] = None
    tracker: Annotated[Words, Column(("Variant Inventory Tracker", "Inventory tracker"))] = None
    stock: Annotated[
        int | None, Column(("Variant Inventory Qty", "Inventory quantity"), signed=True)
    ] = None
    backorder: Annotated[
        Flag,
        Column(
            ("Variant Inventory Policy", "Continue selling when out of stock"),
            words=("deny", "continue"),
        ),
    ] = None
    fulfilment_service: Annotated[
        Words, Column(("Variant Fulfillment Service", "Fulfillment service"))
    ] = None
    price: Annotated[Number, Column(("Variant Price", "Price"), money=True)] = None
    compare_at: Annotated[
        Number, Column(("Variant Compare At Price", "Compare-at price"), money=True)
    ] = None
    requires_shipping: Annotated[
        Flag, Column(("Variant Requires Shipping", "Requires shipping"))
    ] = None
    taxable: Annotated[Flag, Column(("Variant Taxable", "Charge tax"))] = None
    barcode: Annotated[Words, Column(("Variant Barcode", "Barcode"), code=True)] = None
    images: Annotated[Words, Column(("Image Src", "Product image URL"), "row")] = None
    image_position: Annotated[int | None, Column(("Image Position",), "row")] = None
    mpn: Annotated[
        Words,
        Column(
            ("Google Shopping / MPN", "Google Shopping / Manufacturer part number (MPN)"), code=True
        ),
    ] = None
    image: Annotated[Words, Column(("Variant Image", "Variant image URL"))] = None
    cost: Annotated[Number, Column(("Cost per item",), money=True)] = None
    status: Annotated[Words, Column(("Status",), "product")] = None


_IN_THE_SLOT = ("fulfilment_service", "requires_shipping", "taxable")
_TRACKER = "shopify"


class ShopifySheet(Sheet[Row]):
    name = "shopify-csv"
    title = "Shopify's CSV"
    row = Row
    may_default_price = True
    usual = {
        "Gift Card": ("false",),
        "Variant Weight Unit": ("g",),
        "Weight unit for display": ("g",),
    }
    names = Names(
        product={"active": ("published", "status"), "options": "option1"},
        variant={"values": "value1", "amount": "price"},
    )

    def rows_of(self, product: Product, scope: Scope) -> list[Row]:
        rows = [_row(product, variant) for variant in product.variants] or [Row()]
        rows[0] = replace(
            rows[0],
            description=pick(product.description, scope.language),
            brand=product.brand,
            category=product.category,
            tags=join_tags(product.tags),
            published=product.active,
            status="active" if product.active else "draft",
            option1=UNNAMED_OPTION,
        )
        return [
            replace(row or Row(), images=image.src, image_position=place) if image else row
            for place, (row, image) in enumerate(zip_longest(rows, gallery(product)), 1)
        ]

    def product_of(self, head: Row, rows: Sequence[Row], scope: Scope) -> Product:
        in_order = sorted(rows, key=lambda row: row.image_position or MAX_COUNT)
        sources = dict.fromkeys(row.images for row in in_order if row.images)
        return Product(
            description=text_in(scope.language, head.description) or None,
            active=head.published is not False and (head.status or "active").lower() == "active",
            brand=head.brand or None,
            category=head.category or None,
            tags=split_tags(head.tags),
            images=tuple(Image(src=source) for source in sources),
        )

    def variant_of(self, row: Row, scope: Scope) -> Variant:
        own = {
            name: value for name in _IN_THE_SLOT if (value := getattr(row, name)) not in (None, "")
        }
        return Variant(
            prices=single_price(scope.currency, row.price, row.compare_at or None),
            cost=row.cost,
            stock=None if row.tracker == "" else row.stock,
            backorder=bool(row.backorder),
            sku=row.sku or None,
            barcode=row.barcode or None,
            mpn=row.mpn or None,
            grams=row.grams or None,
            image=Image(src=row.image) if row.image else None,
            slots=mapping.SLOT.keep(wire.Variation(**own)),
        )

    def reading_losses(self, row: Row) -> Iterator[tuple[str, Any, Any, str]]:
        if row.tracker == "" and row.stock:
            yield "stock", "dropped", row.stock, "the stock is not tracked"
        if row.tracker and row.stock is None:
            yield "stock", "assumed", None, "no count is given, so new variants are not tracked"


def _row(product: Product, variant: Variant) -> Row:
    own, image = wire.Variation(**mapping.SLOT.show(variant.slots)), image_of(product, variant)
    return Row(
        value1=UNNAMED_VALUE,
        sku=variant.sku,
        grams=variant.grams and trimmed(variant.grams),
        tracker="" if variant.stock is None else _TRACKER,
        stock=variant.stock,
        backorder=variant.backorder,
        price=_money(variant.price.amount),
        compare_at=_money(variant.price.compare_at),
        barcode=variant.barcode,
        mpn=variant.mpn,
        image=image.src if image else None,
        cost=_money(variant.cost),
        **{name: getattr(own, name) for name in _IN_THE_SLOT},
    )


def _money(amount: Decimal | None) -> Decimal | None:
    return None if amount is None else trimmed(amount, 2, 2)
