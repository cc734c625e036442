"""Writing a count to a shop. The intent is stored first, so no crash can have it written twice.

H is the catalog's count, B the level that the shop was last known to have, and T the target.
"""

from dataclasses import dataclass
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from core.storage.shelves import Shelf
from core.transaction import Transaction
from gateway.sync.waiting import Waiting, waiting_at
from gateway.transfer.bases import Agreed, bases_of
from gateway.transfer.planning import shop_level


class Intent(Struct, frozen=True):
    """To take the variant `key` of the product `link` from B to T.

    The request is kept only where it may be repeated, under `idempotency_key`.
    """

    link: str
    key: str
    product: int
    variant: int
    name: str
    level: int
    target: int
    request: tuple[str, str, Any] | None = None
    idempotency_key: str | None = None


@dataclass(frozen=True)
class Intents:
    """Each method is one transaction."""

    shop: str
    origin: str

    @property
    def shelf(self) -> Shelf[Intent]:
        return Shelf(f"_intents{self.origin}", Intent)

    async def begin(self, intent: Intent, catalog: Transaction) -> None:
        catalog.shelve(self.shelf, intent.key, intent)

    async def abandon(self, intent: Intent, catalog: Transaction) -> None:
        """The write is known not to have happened."""
        catalog.unshelve(self.shelf, intent.key)

    async def finish(self, intent: Intent, level: int, catalog: Transaction) -> None:
        """Books the level that the shop has answered with, and drops the intent.

        If we sent 7 and it answers 6, one was sold meanwhile, and the catalog's count goes down by
        1.
        """
        if await self._rebase(intent, level, catalog):
            await move_stock(catalog, intent.variant, level - intent.target)

    async def doubt(self, intent: Intent, catalog: Transaction) -> None:
        """Nobody knows whether it was written.

        With B = max(B, T), the next read books whichever history leaves less stock.
        """
        if await self._rebase(intent, max(intent.level, intent.target), catalog):
            doubt = Waiting(
                "doubt",
                intent.name,
                "",
                intent.product,
                intent.variant,
                intent.link,
                intent.key,
                shop=self.shop,
                origin=self.origin,
            )
            earlier = await catalog.from_shelf(waiting_at(self.shop), doubt.id)
            units = abs(intent.target - intent.level) + (earlier.units if earlier else 0)
            text = f"a write got no reply, so the true stock may be up to {units} higher"
            catalog.shelve(waiting_at(self.shop), doubt.id, replace(doubt, text=text, units=units))

    async def _rebase(self, intent: Intent, level: int, catalog: Transaction) -> bool:
        """False if a pull, a push or a relink has replaced the base that the intent was for."""
        catalog.unshelve(self.shelf, intent.key)
        base = await catalog.from_shelf(bases_of(self.origin), intent.link)
        if not base or shop_level(base.variants.get(intent.key)) != intent.level:
            return False
        base = base.with_agreed(intent.key, "stock", Agreed(level, level))
        catalog.shelve(bases_of(self.origin), intent.link, base)
        return True


async def move_stock(catalog: Transaction, variant_id: int, by: int) -> None:
    product = await catalog.product_of(variant_id) if by else None
    if product and (variant := product.by_id[variant_id]).stock is not None:
        await catalog.save(product.with_variants([replace(variant, stock=variant.stock + by)]))
