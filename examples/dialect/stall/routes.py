from dialects.kit import Api, Call, ProductFilter, Reply
from stall import mapping, wire

api = Api()

GOODS = "/goods"
GOOD = f"{GOODS}/{{product}}"
KINDS = f"{GOOD}/kinds"
KIND = f"{KINDS}/{{variant}}"


@api.get(GOODS, reply=list[wire.Good])
async def list_goods(call: Call) -> Reply:
    return call.reply(list(map(call.show_product, await call.catalog.products(ProductFilter()))))


@api.post(GOODS, status=201, body=wire.Good, reply=wire.Good)
async def create_good(call: Call) -> Reply:
    product = mapping.read_product(call.decode(wire.Good, call.json()), call.scope)
    return call.reply(await call.save_product(product))


@api.get(GOOD, reply=wire.Good)
async def get_good(call: Call) -> Reply:
    return call.reply(call.show_product(await call.product()))


@api.patch(GOOD, body=wire.Good, reply=wire.Good)
async def update_good(call: Call) -> Reply:
    product = await call.product()
    merged = call.edited_product(product, call.json())
    return call.reply(await call.save_product(merged))


@api.delete(GOOD, status=204)
async def delete_good(call: Call) -> Reply:
    call.transaction.drop(await call.product())
    return call.reply()


@api.post(KINDS, status=201, body=wire.Kind, reply=wire.Kind)
async def create_kind(call: Call) -> Reply:
    product = await call.product()
    variant = call.new_variant(product, call.decode(wire.Kind, call.json()))
    return call.reply(await call.save_variant(product, variant))


@api.get(KIND, reply=wire.Kind)
async def get_kind(call: Call) -> Reply:
    return call.reply(call.show(*await call.variant()))


@api.patch(KIND, body=wire.Kind, reply=wire.Kind)
async def update_kind(call: Call) -> Reply:
    product, variant = await call.variant()
    merged = call.edited_variant(product, variant, call.json())
    return call.reply(await call.save_variant(product, merged))
