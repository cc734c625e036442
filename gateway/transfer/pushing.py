"""Carrying out a plan. What may have happened already is looked for before it is sent again."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from msgspec.structs import replace

from core.errors import CatalogError, Conflict, Invalid, Unauthorized
from core.model import Product
from core.transaction import Transaction
from dialects.client import Write
from dialects.remote import ATTEMPTS, Uncertain, backoff
from gateway.transfer.matching import id_in
from gateway.transfer.planning import Planner, Step
from gateway.transfer.shop import Shop

T = TypeVar("T")
Names = dict[tuple[str, int], str]
"""What the shop calls records of the catalog, by their kind and id."""


class Pusher:
    """`known` are the shop's ids at planning. `remember` stores the shop's ids in the catalog."""

    def __init__(
        self,
        shop: Shop,
        planner: Planner,
        known: Collection[int],
        remember: Callable[[Product, Names], object],
    ) -> None:
        self._shop, self._planner, self._remember = shop, planner, remember
        self._known = set(known)

    def apply(self, step: Step) -> list[CatalogError]:
        """What went wrong. A write that fails does not hold back the product's others."""
        failures: list[CatalogError] = []
        try:
            found, writes = step.found, step.writes
            if found is None:
                found = self._create(step)
                writes = self._planner.writes(step, found)
            self._note(step, found)
            for write in writes:
                try:
                    self._update(step, found, write)
                except (Conflict, Invalid) as error:
                    failures.append(type(error)(detail=f"{write.summary}: {error}"))
            if any(write.once for write in writes):
                self._note(step, self._shop.refreshed(found))
        except Unauthorized:
            raise
        except CatalogError as error:
            failures.append(error)
        return failures

    def _create(self, step: Step) -> Product:
        def look() -> Product | None:
            new = [product for product in self._shop.products() if product.id not in self._known]
            return self._planner.matches([step], new)[0]

        write = self._shop.client.create(step.creation)
        created = self._at_most_once(lambda: self._shop.product_in(self._send(write)), look)
        self._known.add(created.id)
        return created

    def _update(self, step: Step, found: Product, write: Write) -> None:
        def still_wanted() -> list[Write]:
            writes = self._planner.writes(step, self._shop.refreshed(found))
            return [
                each for each in writes if (each.method, each.path) == (write.method, write.path)
            ]

        def look() -> bool | None:
            return all(each.summary != write.summary for each in still_wanted()) or None

        try:
            self._at_most_once(lambda: self._send(write), look)
        except (Conflict, Invalid):
            if not write.guarded:
                raise
            # A compare-and-set whose reply was lost fails when it is repeated.
            if (wanted := still_wanted()) and wanted[0].body == write.body:
                raise
            if wanted:
                now = wanted[0].summary
                raise Conflict(
                    f"the stock has moved, so nothing was set; now it would be {now}"
                ) from None

    def _at_most_once(self, send: Callable[[], T], look: Callable[[], T | None]) -> T:
        failures = 0
        while True:
            try:
                return send()
            except Uncertain:
                failures += 1
                self._shop.remote.sleep(backoff(failures))
                if (found := look()) is not None:
                    return found
                if failures >= ATTEMPTS:
                    raise

    def _send(self, write: Write) -> Any:
        return self._shop.remote.call(write.method, write.path, write.body, write.once)

    def _note(self, step: Step, found: Product) -> None:
        origin, dialect = self._planner.origin, self._shop.dialect
        pairs: list[Any] = [("product", step.product, found)]
        if dialect.shows_variant(found):
            triples = self._planner.counterparts(step, found)
            pairs += [("variant", own, theirs) for own, _, theirs in triples if theirs]
        names = {
            (kind, own.id): name
            for kind, own, theirs in pairs
            if (name := id_in(dialect, theirs)) and name != own.refs.get(origin)
        }
        if names:
            self._remember(step.product, names)


async def store_names(origin: str, product_id: int, names: Names, catalog: Transaction) -> None:
    """A shop that was emptied gives its ids out again, so a former holder loses them."""
    for (kind, _), name in names.items():
        holder = await catalog.product_by_ref(kind, origin, name)
        if holder and holder.id != product_id:
            await catalog.save(_renamed(holder, origin, {}, lambda *_: False))
    if product := await catalog.product(product_id):
        given = {(kind, name) for (kind, _), name in names.items()}
        await catalog.save(_renamed(product, origin, names, lambda *old: old not in given))


def _renamed(
    product: Product, origin: str, names: Names, keeps: Callable[[str, str], bool]
) -> Product:
    def named(kind: str, record: Any) -> Any:
        refs = {space: n for space, n in record.refs.items() if space != origin or keeps(kind, n)}
        name = names.get((kind, record.id))
        return replace(record, refs=refs | {origin: name} if name else refs)

    renamed: Product = named("product", product)
    return renamed.with_variants(named("variant", variant) for variant in product.variants)
