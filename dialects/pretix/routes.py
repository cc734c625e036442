from contextlib import AbstractAsyncContextManager
from typing import Any, TypeVar

from msgspec.structs import replace

from core.errors import Forbidden, Invalid, NotFound, Problem
from core.model import Product, Variant
from core.queries import ProductFilter, Window
from core.text import joined
from dialects.kit import Api, Call, Reply, Selection, Wire, category_tree, fields_of, moment, paging
from dialects.pretix import events, listing, mapping, wire
from dialects.pretix.categories import Categories, items_of, refiled
from dialects.pretix.errors import AtIndexes
from dialects.pretix.listing import FLAGS, body_of
from dialects.pretix.quotas import Quotas
from dialects.pretix.webhooks import Subscriptions

W = TypeVar("W", bound=Wire)

api = Api(bases=("/api/v1/organizers/{organizer}/events/{event}",))

ITEM = "/items/{product}/"
VARIATIONS = f"{ITEM}variations/"
VARIATION = f"{VARIATIONS}{{variant}}/"

_NESTED = ("variations", "addons", "bundles", "program_times")
_NESTED_REFUSAL = (
    "Updating add-ons, bundles, program times or variations via PATCH/PUT is not supported. "
    "Please use the dedicated nested endpoint."
)
_NO_VARIATIONS = (
    "This variation cannot be created because the item does not have variations. Changing a "
    "product without variations to a product with variations is not allowed."
)

api.get("/", reply=wire.Event)(events.get_event)
api.get(
    f"{events.ORGANIZER}/events/",
    rooted=True,
    query=wire.EventListing,
    reply=listing.page_schema(wire.Event),
)(events.list_events)
Categories.serve(api)
Quotas.serve(api)
Subscriptions.serve(api)
api.get(f"{Quotas.item_path}availability/", writes=True, reply=wire.Availability)(
    Quotas.handler("availability_of", Quotas.on_availability)
)


@api.get("/items/", query=wire.ItemListing, reply=wire.ItemPage)
async def list_items(call: Call) -> Reply:
    query = call.query(wire.ItemListing)
    selection = await _selection(call, query)
    window, page = listing.page_of(call, query, await selection.count())
    return call.reply(page | {"results": await items_of(call, await selection.page(window))})


@api.post("/items/", status=201, body=wire.Item, reply=wire.Item)
async def create_item(call: Call) -> Reply:
    raw = body_of(call)
    try:
        async with _with_every_problem(call):
            sent = call.decode(wire.Item, raw)
    except Invalid as error:
        inline = raw.get("variations") if isinstance(raw, dict) else None
        raise AtIndexes(error.problems, len(inline) if isinstance(inline, list) else 0) from None
    if sent.admission and "personalized" not in raw:
        sent = replace(sent, personalized=True)
    product = mapping.read_product(_depersonalized(sent, raw), call.scope)
    product = await refiled(call, product, None, sent.category)
    _check_together(call, sent, raw)
    return await _reply(call, await call.save(product))


@api.get(ITEM, reply=wire.Item)
async def get_item(call: Call) -> Reply:
    return await _reply(call, await _item(call))


@api.route("PUT PATCH", ITEM, body=wire.Item, reply=wire.Item)
async def update_item(call: Call) -> Reply:
    product, raw = await _item(call), body_of(call)
    [shown] = await items_of(call, [product])
    async with _with_every_problem(call):
        sent = _edited(call, wire.Item, raw, shown)
    if raw.keys() & _NESTED:
        raise Invalid([Problem((), message=_NESTED_REFUSAL)])
    edited = call.merged_product(product, shown, _depersonalized(sent, raw))
    if (
        raw.get("active") is not None
        and sent.active
        and not shown.active
        and (sole := edited.sole_variant)
    ):
        edited = edited.with_variants([replace(_priced(sole), active=True)])
    edited = await refiled(call, edited, shown.category, sent.category)
    _check_together(call, sent, raw)
    return await _reply(call, await call.save(edited))


@api.delete(ITEM, status=204)
async def delete_item(call: Call) -> Reply:
    call.transaction.drop(await _item(call))
    return call.reply()


@api.get(VARIATIONS, query=wire.Listing, reply=wire.VariationPage)
async def list_variations(call: Call) -> Reply:
    product, query = await _parent(call), call.query(wire.Listing)
    terms = listing.ordering(query, "id", "position") or ["id"]
    variants = listing.ordered(
        product.variants if mapping.has_variations(product) else (), [*terms, "-id"]
    )
    if (active := FLAGS.get(query.active.lower())) is not None:
        variants = [v for v in variants if (v.active and v.price.amount is not None) == active]
    if part := query.search.strip().casefold():
        variants = [v for v in variants if part in "\n".join(joined(v.values).values()).casefold()]
    window, page = listing.page_of(call, query, len(variants))
    return call.reply(page | {"results": call.show_all(product, paging.cut(variants, window))})


@api.post(VARIATIONS, status=201, body=wire.Variation, reply=wire.Variation)
async def create_variation(call: Call) -> Reply:
    product = await _parent(call)
    sent = call.decode(wire.Variation, body_of(call))
    if not mapping.has_variations(product):
        raise Forbidden(_NO_VARIATIONS)
    variant = call.new_variant(product, replace(sent, price=mapping.item_price(product)))
    return call.reply(await call.save_variant(product, variant))


@api.get(VARIATION, reply=wire.Variation)
async def get_variation(call: Call) -> Reply:
    return call.reply(call.show(*await _variation(call)))


@api.route("PUT PATCH", VARIATION, body=wire.Variation, reply=wire.Variation)
async def update_variation(call: Call) -> Reply:
    (product, variant), raw = await _variation(call), body_of(call)
    shown = call.show(product, variant)
    sent = _edited(call, wire.Variation, raw, shown)
    if sent.default_price is None:
        sent = replace(sent, price=mapping.item_price(product))
    variant = call.merged_variant(variant, shown, sent)
    if "active" in raw and sent.active:
        _priced(variant)
    elif "active" in raw and shown.default_price != sent.default_price:
        variant = replace(variant, active=False)
    return call.reply(await call.save_variant(product, variant))


@api.delete(VARIATION, status=204)
async def delete_variation(call: Call) -> Reply:
    product, variant = await _variation(call)
    await call.save(product.without_variant(variant.id))
    return call.reply()


def _edited(call: Call, kind: type[W], raw: Any, shown: W) -> W:
    """The vendor's page has PUT reset what it leaves out. The real server keeps it."""
    is_put = call.request.method == "PUT"
    sent = call.decode(kind, raw, shown, whole=is_put)
    if not is_put or call.scope.follow == "live":
        return sent
    spoken_of, blank = {*kind.prepare(raw), *_NESTED}, kind()
    omitted = [
        f.attribute for name, f in fields_of(kind).items() if f.writable and name not in spoken_of
    ]
    return replace(sent, **{name: getattr(blank, name) for name in omitted})


def _with_every_problem(call: Call) -> AbstractAsyncContextManager[None]:
    async def of_category(sent: wire.Item) -> list[Problem]:
        known = (await category_tree(call)).by_id
        is_refused = call.scope.follow == "live" and sent.category not in (None, *known)
        return [listing.unknown_id("category", sent.category or 0)] * is_refused

    return listing.with_every_problem(call, wire.Item, of_category)


def _depersonalized(item: wire.Item, raw: dict[str, Any]) -> wire.Item:
    return replace(item, personalized=False) if "admission" in raw and not item.admission else item


def _check_together(call: Call, item: wire.Item, raw: dict[str, Any]) -> None:
    """The real server compares only the values that came in this request."""
    said = {key: getattr(item, key) for key in raw.keys() & fields_of(wire.Item).keys()}
    least, most = said.get("min_per_order"), said.get("max_per_order")
    start, end = moment(said.get("available_from")), moment(said.get("available_until"))
    admits = said.get("admission") if call.scope.follow == "live" else item.admission
    faults = {
        "The maximum number per order can not be lower than the minimum number per order.": (
            least is not None and most is not None and least > most
        ),
        "The item's availability cannot end before it starts.": start and end and start > end,
        "Only admission products can currently be personalized.": (
            said.get("personalized") and not admits
        ),
        "Gift card products should not be admission products at the same time.": (
            said.get("issue_giftcard") and said.get("admission")
        ),
    }
    if message := next(filter(faults.get, faults), None):
        raise Invalid([Problem((), message=message)])


def _priced(variant: Variant) -> Variant:
    if variant.price.amount is None:
        message = "This has no price in the catalog. Set default_price to make it active."
        raise Invalid([Problem(("active",), message=message)])
    return variant


def _numeric(call: Call, param: str) -> None:
    if not call.params[param].lstrip("-").isdecimal():
        raise NotFound


async def _item(call: Call) -> Product:
    _numeric(call, "product")
    return await call.product()


async def _parent(call: Call) -> Product:
    try:
        return await _item(call)
    except NotFound:
        if call.scope.follow == "docs":
            raise Forbidden from None
        raise


async def _variation(call: Call) -> tuple[Product, Variant]:
    product = await _parent(call)
    _numeric(call, "variant")
    variant = call.variant_in(product, call.params["variant"])
    if variant is None or not mapping.has_variations(product):
        raise NotFound("variant")
    return product, variant


async def _selection(call: Call, query: wire.ItemListing) -> Selection:
    wanted = ProductFilter(on_sale=FLAGS.get(query.active.lower()), name=query.search or None)
    selection = Selection(call, wanted)
    if terms := listing.ordering(query, "id", "position"):
        order: Any = terms[0].removeprefix("-")
        selection.window = Window(order=order, descending=terms[0].startswith("-"))
    flags = {key: FLAGS.get(getattr(query, key).lower()) for key in ("admission", "free_price")}
    settings = flags | {"tax_rate": query.tax_rate}
    if asked := {key: value for key, value in settings.items() if value is not None}:
        selection.tests.append(
            lambda each: all(getattr(call.show_product(each), k) == v for k, v in asked.items())
        )
    if query.category:
        tree, number = (
            await category_tree(call),
            call.dialect.ids.number("category", query.category),
        )
        if category := tree.by_id.get(number or 0):
            selection.wanted = replace(wanted, filed_under=list(tree.terms(category)))
            selection.tests.append(lambda each: tree.of(each)[:1] == [category])
        elif number and call.scope.follow == "docs":
            selection.tests.append(lambda each: call.show_product(each).category == number)
        else:
            raise Invalid([listing.unknown_choice("category")])
    return selection


async def _reply(call: Call, product: Product) -> Reply:
    return call.reply((await items_of(call, [product]))[0])
