"""The routes under /wp-json/wc/v3."""

from collections.abc import Sequence
from typing import Any, TypeVar

from msgspec.structs import replace

from dialects.kit import Api, Call, NotFound, Product, ProductFilter, Reply, Variant, slug
from dialects.woocommerce import listing, mapping, settings, showing, wire, writes
from dialects.woocommerce.errors import Coded, missing
from dialects.woocommerce.mapping import TRASH
from dialects.woocommerce.resources import WooResource, answer, page_reply
from dialects.woocommerce.schedule import as_of_now
from dialects.woocommerce.selling import with_own
from dialects.woocommerce.shop_attributes import Attributes, AttributeTerms
from dialects.woocommerce.terms import Categories, Tags
from dialects.woocommerce.text import unescaped
from dialects.woocommerce.webhooks import Subscriptions, note_trash
from dialects.woocommerce.wire import Sellable

R = TypeVar("R", Product, Variant)

api = Api(bases=("/wp-json/wc/v3",), optional_slash=True)


def _already_trashed(noun: str) -> Coded:
    return Coded("woocommerce_rest_already_trashed", f"The {noun} has already been deleted.", 410)


class ForSale(WooResource[R]):
    """What the routes of products and of variations share."""

    is_beside_products = False
    no_trash = None

    def sent(self, raw: Any, shown: Sellable, product: Product) -> Any:
        if self.call.scope.follow == "live" and not self.is_batch:
            raw = writes.with_nulls_emptied(raw, shown)
        return self.decoded(writes.prepared(raw, shown, product), shown)


class Products(ForSale[Product]):
    noun = "product"
    path = "/products"
    item_path = "/products/{product}"
    query = wire.ProductListing
    wire = wire.Listed

    async def records(self) -> Sequence[Product]:
        return await self.catalog.products(ProductFilter())

    async def find(self) -> Product:
        if product := await self.catalog.product(self.number):
            return product
        if await self._variation():
            endpoint = "/products/&lt;product_id&gt;/variations/&lt;id&gt;"
            message = f"To manipulate product variations you should use the {endpoint} endpoint."
            raise Coded("woocommerce_rest_invalid_product_id", message, 404)
        raise NotFound("product")

    async def show(self, records: Sequence[Product]) -> list[Any]:
        return [showing.listed(self.call, each) for each in await showing.whole(self.call, records)]

    async def on_list(self) -> Reply:
        return await listing.list_products(self.call, self.call.query(wire.ProductListing))

    async def on_get(self) -> Reply:
        if not await self.catalog.product(self.number) and (placed := await self._variation()):
            return answer(self.call, showing.as_product(self.call, *placed))
        return await super().on_get()

    async def created(self, raw: Any) -> Product:
        blank = wire.Product()
        sent = self.sent(raw, blank, Product())
        name = sent.name or "Product"
        sent = replace(sent, name=name, generated_slug=slug(unescaped(name)))
        return await self.update(Product(), blank, sent, raw)

    async def updated(self, raw: Any) -> Product:
        try:
            product = as_of_now(await self.find())
        except NotFound as error:
            raise missing("product", 400) if error.kind else error from None
        [shown] = await showing.whole(self.call, [product])
        return await self.update(product, shown, self.sent(raw, shown, product), raw)

    async def create(self, sent: Any, raw: dict[str, Any]) -> Product:
        return await self.created(raw)

    async def update(self, record: Product, shown: Any, sent: Any, raw: dict[str, Any]) -> Product:
        saved = await self.call.save(await writes.edited_product(self.call, record, shown, sent))
        note_trash(self.call, saved.id, shown.status, sent.status)
        return saved

    async def delete(self, record: Product) -> None:
        self.call.transaction.drop(record)

    async def trash(self, record: Product) -> None:
        if (status := mapping.status_of(record)) == TRASH:
            raise _already_trashed("product")
        await self.call.save(mapping.with_status(replace(record, active=False), TRASH))
        note_trash(self.call, record.id, status, TRASH)

    async def _variation(self) -> tuple[Product, Variant] | None:
        product = await self.catalog.product_of(self.number)
        is_one = product and mapping.type_of(product) == "variable"
        return (product, product.by_id[self.number]) if product and is_one else None


class Variations(ForSale[Variant]):
    noun = "variant"
    path = "/products/{product}/variations"
    item_path = f"{path}/{{variant}}"
    query = wire.VariationListing
    wire = wire.Variation

    product: Product

    async def records(self) -> Sequence[Variant]:
        found = await self.call.find_product(self.call.params["product"])
        self.product = as_of_now(found) if found else Product()
        return self.product.variants if mapping.type_of(self.product) == "variable" else ()

    async def show(self, records: Sequence[Variant]) -> list[Any]:
        return showing.variations(self.call, self.product, records)

    async def on_list(self) -> Reply:
        query = self.call.query(wire.VariationListing)
        if not await self.records():
            return page_reply(self.call, [], 0, query)
        return await listing.list_variations(self.call, query, self.product)

    async def created(self, raw: Any) -> Variant:
        self.product = await self.call.product()
        if mapping.type_of(self.product) != "variable":
            message = "Only a variable product can have variations."
            raise Coded("woocommerce_rest_product_variation_invalid_parent", message)
        is_shared = mapping.holds_stock(self.product)
        values: tuple[dict[str, str], ...] = ({},) * len(self.product.options)
        blank = Variant(
            values=values, position=0, stock=0 if is_shared else None, uncounted=is_shared
        )
        return await self._edited(blank, raw)

    async def updated(self, raw: Any) -> Variant:
        return await self._edited(await self.find(), raw)

    async def create(self, sent: Any, raw: dict[str, Any]) -> Variant:
        return await self.created(raw)

    async def update(self, record: Variant, shown: Any, sent: Any, raw: dict[str, Any]) -> Variant:
        variant = await writes.edited_variation(self.call, self.product, record, shown, sent)
        variant = await self._saved(variant)
        note_trash(self.call, variant.id, shown.status, sent.status)
        return variant

    async def delete(self, record: Variant) -> None:
        await self.call.save(self._variable(self.product.without_variant(record.id)))

    async def trash(self, record: Variant) -> None:
        if (status := mapping.status_of(self.product, record)) == TRASH:
            raise _already_trashed("product_variation")
        await self._saved(mapping.with_status(replace(record, active=False), TRASH))
        note_trash(self.call, record.id, status, TRASH)

    async def _edited(self, variant: Variant, raw: Any) -> Variant:
        shown = mapping.show_variant(self.product, variant, self.call.scope)
        return await self.update(variant, shown, self.sent(raw, shown, self.product), raw)

    async def _saved(self, variant: Variant) -> Variant:
        known = self.product.by_id.keys() - {variant.id}
        self.product = await self.call.save(self._variable(self.product.with_variants([variant])))
        return next(each for each in self.product.variants if each.id not in known)

    @staticmethod
    def _variable(product: Product) -> Product:
        """It must not turn into a simple one by having one variation and no attributes."""
        return with_own(product, _variable=True) if product.sole_variant else product


for _resource in (
    Categories,
    Tags,
    Attributes,
    AttributeTerms,
    Products,
    Variations,
    Subscriptions,
):
    _resource.serve(api)
settings.serve(api)


@api.get("/variations", query=wire.VariationListing, reply=list[wire.Variation])
async def list_all_variations(call: Call) -> Reply:
    return await listing.list_variations(call, call.query(wire.VariationListing), None)
