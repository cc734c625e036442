"""A shop's webhooks, as hints of what to read. Nothing else in a delivery is believed."""

import secrets
from collections.abc import Collection
from datetime import datetime
from functools import partial

from core.catalog import Catalog
from core.errors import CatalogError
from core.model import now
from core.storage.shelves import Shelf
from core.transaction import Transaction
from gateway.blocking import OpenCatalog
from gateway.config import ADMIN_PREFIX
from gateway.shops.member import Member
from gateway.shops.waiting import notebook

PATH = "/notify/{secret}"
WHOLE_SHOP = "*"
MOST_HINTS = 20
"""More products than these are cheaper to list than to read one by one."""

SECRETS = Shelf("_notify", str)
LAST_DELIVERY = Shelf("_notified", datetime)
"""Both are in the notebook, by the shop's origin."""


def hints_at(origin: str) -> Shelf[bool]:
    return Shelf(f"_hints{origin}", bool)


def subscribe(member: Member, local: OpenCatalog, public_url: str | None) -> list[str]:
    """Registers or mends the shop's webhooks. Gives a warning if that has failed."""
    shop, notes, origin = member.shop, notebook(local.catalog), member.links.origin

    async def made(transaction: Transaction) -> str:
        transaction.shelve(SECRETS, origin, secret := secrets.token_hex(20))
        return secret

    if not public_url:
        return ["notify needs public_url, so the shop is only polled"]
    secret = local.run(partial(notes.from_shelf, SECRETS, origin))
    secret = secret or local.run(partial(notes.write, made))
    url, failures = public_url.rstrip("/") + ADMIN_PREFIX + PATH.format(secret=secret), []
    try:
        writes = list(shop.client.subscriptions(url, lambda other: other.endswith(secret)))
    except CatalogError as error:
        writes, failures = [], [str(error)]
    for write in writes:
        try:
            shop.remote.send(write.method, write.path, write.body)
        except CatalogError as error:
            failures.append(f"{write.summary}: {error}")
    told = shop.remote.masked("; ".join(failures)).replace(secret, "***")
    return [f"webhooks could not be registered, so polling goes on: {told}"] * bool(failures)


async def origin_with(secret: str, catalog: Catalog) -> str | None:
    known = await notebook(catalog).shelved(SECRETS)
    given = secret.encode(errors="replace")
    return next(
        (o for o, own in known.items() if secrets.compare_digest(own.encode(), given)), None
    )


async def leave(origin: str, hint: str, notes: Transaction) -> None:
    waiting = await notes.shelved(hints_at(origin))
    notes.shelve(hints_at(origin), hint if len(waiting) < MOST_HINTS else WHOLE_SHOP, True)
    notes.shelve(LAST_DELIVERY, origin, now())


async def take(origin: str, catalog: Catalog, but: Collection[str] = ()) -> set[str]:
    """They are taken before the shop is read, so that a later delivery is not lost."""
    notes, shelf = notebook(catalog), hints_at(origin)

    async def remove(transaction: Transaction) -> None:
        for hint in hints:
            transaction.unshelve(shelf, hint)

    if hints := {hint for hint in await notes.shelved(shelf) if hint not in but}:
        await notes.write(remove)
    return hints
