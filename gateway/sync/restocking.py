"""Sending a count to a shop once, and booking whatever comes of it."""

from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import uuid4

from core.catalog import Operation
from core.errors import CatalogError, Conflict, Invalid, NotFound
from core.model import Product
from dialects.kit.calling.remote import Uncertain
from gateway.blocking import OpenCatalog
from gateway.sync.intents import Intent, Intents
from gateway.transfer.pairing import Pairing, Row
from gateway.transfer.shop import Shop
from gateway.translation.numbering import Numbering


class Restocker:
    """`check` is called before each write to the shop, and raises if there are to be no more."""

    def __init__(
        self, name: str, shop: Shop, local: OpenCatalog, check: Callable[[], None]
    ) -> None:
        self._name, self._shop, self._local, self.check = name, shop, local, check
        self._intents = Intents(name, shop.origin)

    def write(self, operation: Operation[Any]) -> None:
        self._local.write(operation, self._name)

    def recover(self) -> None:
        """Deals with the intents that an earlier round has left. The shop is read afterwards."""
        for intent in self._local.run(
            partial(self._local.catalog.shelved, self._intents.shelf)
        ).values():
            if intent.request is None:
                self.write(partial(self._intents.doubt, intent))
                continue
            try:
                self._send(intent, *intent.request)
            except (Invalid, NotFound):
                self.write(partial(self._intents.doubt, intent))
            else:
                self.write(partial(self._intents.finish, intent, intent.target))

    def restock(self, pairing: Pairing, row: Row, name: str, target: int) -> bool:
        """False if the product must be read again to see where it stands."""
        assert row.own
        assert row.found
        shop, key = self._shop, pairing.key(row)
        [product] = Numbering(shop.dialect.name).apply([pairing.as_in_shop(pairing.found)])
        variant = next(each for each in product.variants if each.refs[shop.origin] == key)
        write, level = shop.client.stock_write(product, variant, target, shop.scope)
        request = write.method, write.path, write.body
        may_repeat = shop.client.stock_writing == "idempotent"
        intent = Intent(
            *(product.refs[shop.origin], key, pairing.carried.own.id, row.own.id, name),
            level=row.found.stock or 0,
            target=level,
            request=request if may_repeat else None,
            idempotency_key=str(uuid4()) if may_repeat else None,
        )
        self.check()
        self.write(partial(self._intents.begin, intent))
        try:
            told = shop.client.stock_in(self._send(intent, *request), shop.scope)
        except Uncertain:
            return False
        except CatalogError as error:
            self.write(partial(self._intents.abandon, intent))
            if (
                write.guarded
                and isinstance(error, Conflict | Invalid)
                and self._has_moved(product, intent, error)
            ):
                return False
            raise
        self.write(partial(self._intents.finish, intent, level if told is None else told))
        return told == level == target

    def _has_moved(self, product: Product, intent: Intent, error: CatalogError) -> bool:
        """Not every shop tells a compare-and-set that failed from any other refusal."""
        if isinstance(error, Conflict):
            return True
        levels = {
            v.refs[self._shop.origin]: v.stock for v in self._shop.refreshed(product).variants
        }
        return levels.get(intent.key) != intent.level

    def _send(self, intent: Intent, method: str, path: str, body: object) -> Any:
        remote = self._shop.remote
        response = remote.send(method, path, body, idempotency_key=intent.idempotency_key)
        try:
            return remote.json(response)
        except CatalogError as error:
            raise Uncertain(str(error)) from None
