"""Shopify's product CSV, which is what Spiffy's importer takes. The old headers are written."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Annotated, Any

from msgspec.structs import replace

from core.groups import gallery, image_of
from core.model import MAX_COUNT, Image, Product, Variant, single_price
from core.money import trimmed
from core.text import UNNAMED_OPTION, UNNAMED_VALUE, join_tags, pick, split_tags, text_in
from dialects.kit import Column, Loss, LossKind, Names, Said, Scope, Sheet, Table, audience, keeping
from dialects.spiffy import inventory, mapping, wire
from dialects.spiffy.shopify import TRACKER

Words = str | None
Number = Decimal | None
Flag = bool | None


class Row(keeping.Row):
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
    grams: Annotated[Number, Column(("Variant Grams", "Weight value (grams)"), unit="g")] = None
    tracker: Annotated[Words, Column(("Variant Inventory Tracker", "Inventory tracker"))] = None
    stock: Annotated[
        int | None, Column(("Variant Inventory Qty", "Inventory quantity"), signed=True, quiet=True)
    ] = None
    backorder: Annotated[
        Flag,
        Column(
            ("Variant Inventory Policy", "Continue selling when out of stock"),
            words=("deny", "continue"),
        ),
    ] = None
    fulfilment_service: Annotated[
        Words, Column(("Variant Fulfillment Service", "Fulfillment service"), quiet=True)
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
    alt: Annotated[Words, Column(("Image Alt Text",), "row", optional=True)] = None
    seo_title: Annotated[Words, Column(("SEO Title",), "product", optional=True)] = None
    seo_description: Annotated[Words, Column(("SEO Description",), "product", optional=True)] = None
    gender: Annotated[Words, Column(("Google Shopping / Gender",), optional=True)] = None
    age_group: Annotated[Words, Column(("Google Shopping / Age Group",), optional=True)] = None
    mpn: Annotated[
        Words,
        Column(
            ("Google Shopping / MPN", "Google Shopping / Manufacturer part number (MPN)"), code=True
        ),
    ] = None
    image: Annotated[Words, Column(("Variant Image", "Variant image URL"))] = None
    cost: Annotated[Number, Column(("Cost per item",), money=True)] = None
    status: Annotated[Words, Column(("Status",), "product", quiet=True)] = None


_IN_THE_SLOT = ("fulfilment_service", "taxable")
_TRACKER_APP = "Variant Inventory Tracker"


class ShopifySheet(Sheet[Row]):
    name = "shopify-csv"
    title = "Shopify's CSV"
    row: type[Row] = Row
    may_default_price = True
    gates = {"published": (True, False), "status": ("active", "draft")}
    usual = {
        "Gift Card": ("false",),
        "Variant Weight Unit": ("g",),
        "Weight unit for display": ("g",),
        **dict.fromkeys(inventory.HEADERS, ()),
    }
    telling = r"(url)?handle|bodyhtml|variant\w+|option\d\w+|inventory\w+|compareatprice"
    own_unread = (
        r"googleshopping\w+|\w*metafields\w+|(standardized|custom)producttype|productcategory"
        r"|included\w+|(compareat)?price\w+|option\dlinkedto|(variant)?taxcode|unitprice\w+|collection"
    )
    tracker = TRACKER
    of_product = r"product\.metafields|^(product category|gift card|included /|google shopping /)"
    of_buyers = r"(?i:(compare.at )?price /.*|included /.*|gift card)"
    names = Names(
        product={"active": ("published", "status"), "options": "option1"},
        variant={
            "values": "value1",
            "amount": "price",
            "stock": ("stock", "tracker"),
            f"slots.{_TRACKER_APP}": "tracker",
        },
    )

    def converted(self, read: Table) -> tuple[Table, list[Loss]]:
        return inventory.as_product_sheet(read)

    def completed(self, scope: Scope, said: Said, seen: Variant, sent: Variant) -> Variant:
        return inventory.with_other_locations(self.name, seen, sent)

    def tidied(self, rows: Sequence[Row]) -> Iterator[dict[str, Any]]:
        """The first row's gender and age group hold for the later ones that have none."""
        variants = {*map(id, self.variant_rows(rows))}
        for row in rows:
            changes: dict[str, Any] = {
                name: None for name in ("compare_at", "grams") if getattr(row, name) == 0
            }
            if row.tracker == "" and row.stock is not None:
                changes["stock"] = None
            if row.tags:
                changes["tags"] = join_tags(split_tags(row.tags))
            for name in audience.ATTRIBUTES if id(row) in variants else ():
                if cell := getattr(row, name) or getattr(rows[0], name):
                    changes[name] = audience.meaning(name, cell)
            yield changes

    def reading_losses(self, row: Row) -> Iterator[tuple[str, LossKind, Any, str]]:
        if row.tracker == "" and row.stock:
            yield "stock", "dropped", row.stock, "the stock is not tracked"
        yield from audience.unknown_words(row)

    def rows_of(self, product: Product, scope: Scope) -> list[Row]:
        rows = [self.variant_row(product, variant) for variant in product.variants] or [self.row()]
        rows[0] = replace(
            rows[0],
            description=pick(product.description, scope.language),
            seo_title=pick(product.seo_title, scope.language),
            seo_description=pick(product.seo_description, scope.language),
            brand=product.brand,
            category=product.category,
            tags=join_tags(product.tags),
            option1=UNNAMED_OPTION,
        )

        def pictured(row: Row, image: Image, place: int) -> Row:
            alt, kept = pick(image.alt, scope.language), image.slots.get(self.name, {})
            return replace(row, images=image.src, image_position=place, alt=alt, kept=kept)

        return [
            pictured(row or self.row(), image, place) if image else row
            for place, (row, image) in enumerate(zip_longest(rows, gallery(product)), 1)
        ]

    def product_of(self, head: Row, rows: Sequence[Row], scope: Scope) -> Product:
        images: dict[str, Image] = {}
        taken = {*map(id, [rows[0], *self.variant_rows(rows)])}
        for row in sorted(rows, key=lambda row: row.image_position or MAX_COUNT):
            if row.images and row.images not in images:
                image = Image(src=row.images, alt=text_in(scope.language, row.alt))
                kept = {} if id(row) in taken else row.kept
                images[row.images] = keeping.with_kept(image, self.name, kept)
        return Product(
            description=text_in(scope.language, head.description) or None,
            seo_title=text_in(scope.language, head.seo_title),
            seo_description=text_in(scope.language, head.seo_description),
            brand=head.brand or None,
            category=head.category or None,
            tags=split_tags(head.tags),
            images=tuple(images.values()),
        )

    def variant_of(self, row: Row, scope: Scope) -> Variant:
        own = {
            name: value for name in _IN_THE_SLOT if (value := getattr(row, name)) not in (None, "")
        }
        uncounted = bool(row.tracker) and row.stock is None
        variant = Variant(
            prices=single_price(scope.currency, row.price, row.compare_at or None),
            cost=row.cost,
            stock=0 if uncounted else None if row.tracker == "" else row.stock,
            uncounted=uncounted,
            backorder=bool(row.backorder),
            sku=row.sku or None,
            barcode=row.barcode or None,
            mpn=row.mpn or None,
            grams=row.grams or None,
            image=Image(src=row.image) if row.image else None,
            requires_shipping=row.requires_shipping is not False,
            gender=row.gender or None,
            age_group=row.age_group or None,
            slots=mapping.SLOT.keep(wire.Variation(**own)),
        )
        is_app = row.tracker and row.tracker.lower() != self.tracker
        return keeping.with_kept(variant, self.name, {_TRACKER_APP: row.tracker} if is_app else {})

    def variant_row(self, product: Product, variant: Variant) -> Row:
        own, image = wire.Variation(**mapping.SLOT.show(variant.slots)), image_of(product, variant)
        tracker = variant.slots.get(self.name, {}).get(_TRACKER_APP) or self.tracker
        return self.row(
            value1=UNNAMED_VALUE,
            sku=variant.sku,
            grams=variant.grams and trimmed(variant.grams),
            tracker="" if variant.stock is None else tracker,
            stock=None if variant.uncounted else variant.stock,
            backorder=variant.backorder,
            price=_money(variant.price.amount),
            compare_at=_money(variant.price.compare_at),
            barcode=variant.barcode,
            mpn=variant.mpn,
            image=image.src if image else None,
            cost=_money(variant.cost),
            requires_shipping=variant.requires_shipping,
            gender=variant.gender,
            age_group=variant.age_group,
            **{name: getattr(own, name) for name in _IN_THE_SLOT},
        )


def _money(amount: Decimal | None) -> Decimal | None:
    return None if amount is None else trimmed(amount, 2, 2)
