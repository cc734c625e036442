"""A catalog as a file, from one consistent snapshot."""

from core.catalog import Catalog, Store, all_products
from dialects.kit.canonical import Canonical
from dialects.kit.files.document import Document, Ledger, Shape
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.registry import format_named
from gateway.translation.translator import Assumptions, Mode, Translator


async def exported(
    store: Store, catalog: Catalog, target: Format, mode: Mode, assumed: Assumptions
) -> tuple[bytes, list[Loss]]:
    return as_file(await snapshot_of(store, catalog), target, mode, assumed)


async def snapshot_of(store: Store, catalog: Catalog) -> Document:
    async with store.snapshot(catalog.name) as reader:
        last_id = await reader.stored_last_id() or 0
        products = [product async for product in all_products(reader)]
        retired = {kind: await reader.retired(kind) for kind in ("product", "variant")}
        ledger = Ledger(catalog.settings, last_id, retired, await reader.public_shelves())
    return Document(Shape.PRODUCTS, products, ledger=ledger)


def as_file(
    snapshot: Document, target: Format, mode: Mode, assumed: Assumptions
) -> tuple[bytes, list[Loss]]:
    products, ledger = snapshot.products, snapshot.ledger
    settings = assumed.settings(ledger.settings if ledger else None)
    if isinstance(target, Canonical) and mode == "read":
        return target.dump(products, Shape.PRODUCTS, target.scope(settings), ledger), []
    assumed = assumed._replace(language=settings.language, currency=settings.currency)
    translator = Translator(format_named(Canonical.name), target, mode, assumed)
    return translator.write(Document(Shape.PRODUCTS, products))
