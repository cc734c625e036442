"""A file's way into a catalog: read it, plan on a snapshot, and commit."""

from collections.abc import Callable
from functools import partial

from core.catalog import Catalog
from core.commit import Planning
from core.errors import Malformed
from core.transaction import Transaction
from gateway.config import check_settings
from gateway.imports.plan import Imported, Terms, plan_import
from gateway.imports.products import keys_of
from gateway.translation.inputs import Input
from gateway.translation.translator import Assumptions


def planning_of(
    given: Input,
    assumed: Assumptions,
    catalog: Catalog,
    with_entries: bool = False,
    known_only: bool = False,
) -> Planning[Imported]:
    """Reads the whole file, and nothing yet of the catalog."""
    check_settings(assumed.settings(catalog.settings))
    scope = assumed.reading(given.format, catalog.settings)
    documents = list(given.documents(scope))
    if any(document.error for document in documents):
        raise Malformed("an error envelope holds nothing to import")
    for document in documents if assumed.language else ():
        document.language = None
    products = (product for document in documents for product in document.products)
    keys = keys_of(products, given.format, catalog.settings.language)
    keys.needs_shelves = any(document.ledger for document in documents)
    plan = partial(plan_import, documents, Terms(given.format, scope, with_entries, known_only))
    return Planning(catalog, plan, keys)


async def commit(
    planning: Planning[Imported], approve: Callable[[Imported], None] | None, catalog: Transaction
) -> Imported:
    """`approve` is shown the plan that holds under the lock, and raises to have nothing written."""
    plan = await planning.confirm(catalog)
    if approve:
        approve(plan)
    for ledger, with_records in plan.restores:
        if with_records:
            catalog.restore_shelves(ledger.records)
            catalog.categories.forget()
        await catalog.store_settings(ledger.settings)
        for kind, ids in ledger.retired.items():
            catalog.retire(kind, ids)
    for token, upload in plan.uploads.items():
        catalog.restore_upload(token, upload)
    await planning.draft.write(catalog)
    return plan
