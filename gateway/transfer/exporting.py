"""A catalog as a file, from one consistent snapshot."""

from core.catalog import Store, all_products
from core.errors import NotFound
from dialects.canonical import Canonical
from dialects.format import Document, Format, Ledger, Loss, Shape
from dialects.registry import format_named
from gateway.translation.translator import Assumptions, Mode, Translator


async def exported(
    store: Store, catalog: str, target: Format, mode: Mode, assumed: Assumptions
) -> tuple[bytes, list[Loss]]:
    async with store.snapshot(catalog) as reader:
        last_id = await reader.stored_last_id()
        if last_id is None:
            raise NotFound(detail=f"{store.engine.label} has no catalog {catalog!r}")
        stored = await reader.stored_settings()
        products = [product async for product in all_products(reader)]
        retired = {
            "product": await reader.retired("product"),
            "variant": await reader.retired("variant"),
        }
    settings = assumed.settings(stored)
    if isinstance(target, Canonical) and mode == "read":
        ledger = Ledger(stored, last_id, retired)
        return target.dump(products, Shape.PRODUCTS, target.scope(settings), ledger), []
    assumed = assumed._replace(language=settings.language, currency=settings.currency)
    translator = Translator(format_named(Canonical.name), target, mode, assumed)
    return translator.write(Document(Shape.PRODUCTS, products))
