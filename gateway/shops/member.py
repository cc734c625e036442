"""One shop as it takes part in rounds: connected, identified and locked."""

from collections.abc import Callable, Collection
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from ipaddress import ip_address

from core.errors import Conflict
from core.storage.engines import StorageError
from dialects.kit.calling.pacing import Pace
from dialects.kit.calling.remote import Remote
from dialects.kit.registry import dialect_named
from gateway.blocking import OpenCatalog
from gateway.config import Config, ShopConfig
from gateway.shops import identity
from gateway.shops.links import Known, Links
from gateway.shops.rules import Policy, Rules
from gateway.shops.shop import Shop
from gateway.shops.view import Viewer
from gateway.translation.translator import Assumptions


class ShopLocked(Conflict):
    summary = "another sync, pull or push is at work on this shop"


@dataclass(eq=False)
class Member:
    """`name` is who writes, for the change log. `check` raises if there are to be no more writes.

    `relinks` holds until a round has committed it. `quiet` has the fingerprint of each product
    that needed nothing when it was last planned.
    """

    name: str
    shop: Shop
    links: Links
    policy: Policy
    relinks: bool = False
    check: Callable[[], None] = lambda: None
    quiet: dict[str, str] | None = None
    viewer: Viewer = field(init=False)

    def __post_init__(self) -> None:
        self.viewer = Viewer(self.shop, self.links.origin, self.policy.rules)

    def warnings(self) -> tuple[str, ...]:
        client, policy = self.shop.client, self.policy
        if not policy.rules.shares("stock"):
            return ()
        if not self.viewer.has_stock:
            return (f"{self.shop.dialect.title} has no stock, so its sales are not counted",)
        if obstacle := client.obstacle("stock", 0):
            return (f"stock is not synced: {obstacle}",)
        if not policy.takes("stock"):
            return ("stock is sent and not taken, so the shop's sales are erased",)
        replaces = "its stock can only be replaced, so a sale between a read and a write is lost"
        return (replaces,) * (client.stock_writing == "replace" and policy.sends("stock"))


@dataclass
class Connector:
    """Makes the member for one shop, which may take several tries while that is down.

    `name` is None for a shop that is given by its URL alone. With `writes`, it is locked: two
    processes that write one shop's base would each undo what the other has learnt.
    """

    local: OpenCatalog
    stack: ExitStack
    name: str | None
    dialect: str
    url: str
    entries: Collection[ShopConfig]
    open_remote: Callable[[], Remote]
    assumed: Assumptions
    policy: Policy
    writes: bool = True
    relinks: bool = False
    sleep: Callable[[float], None] | None = None
    """In place of the remote's own. It is also called before each write, and may raise."""
    _known: Known | None = None
    _member: Member | None = None

    def claim(self) -> None:
        """Identifies and locks the shop, if that can be done without asking it."""
        if not (self._known or (found := self._candidates()).orphans):
            self._lock(found.known)

    def member(self) -> Member:
        if self._member is None:
            self.claim()
            with ExitStack() as opened:
                remote = opened.enter_context(closing(self.open_remote()))
                remote.sleep = self.sleep or remote.sleep
                shop = Shop(remote, self.local.catalog.settings, self.assumed)
                known = self._known or self._lock(self._recognised(shop))
                self.stack.push(opened.pop_all())
            name = self.name if self.name and self.policy.command == "sync" else self.policy.command
            self._member = Member(name, shop, Links(known), self.policy, self.relinks, self._check)
        return self._member

    def _candidates(self) -> identity.Candidates:
        catalog = self.local.catalog
        return self.local.run(
            partial(identity.candidates, catalog, self.dialect, self.url, self.name, self.entries)
        )

    def _recognised(self, shop: Shop) -> Known:
        found, listing = self._candidates(), list(shop.listing())
        for orphan in found.orphans:
            bases = self.local.run(partial(self.local.catalog.shelved, Links(orphan).bases))
            if identity.likeness(listing, bases) == "same":
                return orphan
        return found.known

    def _lock(self, known: Known) -> Known:
        self._held = self.local.store.lock(f"shop {self.local.catalog.name} {known.origin}")
        if self.writes:
            if not self.local.run(self._held.hold):
                self.local.run(self._held.release)
                raise ShopLocked(f"{self.name}: {ShopLocked.summary}" if self.name else None)
            self.stack.callback(self.local.run, self._held.release)
        self._known = known
        return known

    def _check(self) -> None:
        if self.sleep:
            self.sleep(0)
        if not self.local.run(self._held.hold):
            raise StorageError(f"{self.name or self.url}: another process has taken over its sync")


def connector_for(
    shop: ShopConfig,
    config: Config,
    local: OpenCatalog,
    stack: ExitStack,
    policy: Policy,
    timeout: float = 30,
    fit: bool = False,
    writes: bool = True,
    relinks: bool = False,
) -> Connector:
    """For an entry of gateway.toml, with its rules."""
    return Connector(
        local,
        stack,
        shop.name,
        shop.dialect,
        shop.url,
        config.shops_of(shop.catalog),
        partial(paced_remote, shop, timeout),
        Assumptions(
            shop.language, shop.currency, fit=fit or shop.fit, public_url=config.public_url
        ),
        replace(policy, rules=Rules.of(shop), shares_counts=True),
        writes,
        relinks,
    )


def paced_remote(shop: ShopConfig, timeout: float) -> Remote:
    """A stand-in on this machine has a rate limit only if its replies say so."""
    remote = Remote(dialect_named(shop.dialect), shop.url, shop.key(), timeout, shop.contact)
    remote.pace = Pace(None if _is_loopback(remote.base.host) else remote.dialect.allowance)
    return remote


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
