"""From a [[shop]] table to a shop that can be talked to."""

from collections.abc import Callable
from ipaddress import ip_address

import httpx

from dialects.kit.calling.pacing import Pace
from dialects.kit.calling.remote import Remote
from dialects.kit.registry import dialect_named
from gateway.config import ShopConfig
from gateway.origins import origin
from gateway.translation.translator import Assumptions


def origin_of(shop: ShopConfig) -> str:
    return origin(shop.dialect, str(httpx.URL(shop.url.rstrip("/"))))


def assumptions_of(shop: ShopConfig, fit: bool = False) -> Assumptions:
    return Assumptions(shop.language, shop.currency, fit=fit or shop.fit)


def paced_remote(shop: ShopConfig, timeout: float, sleep: Callable[[float], None] | None) -> Remote:
    """A stand-in on this machine has a rate limit only if its replies say so."""
    remote = Remote(dialect_named(shop.dialect), shop.url, shop.key(), timeout, shop.contact)
    remote.pace = Pace(None if _is_loopback(remote.base.host) else remote.dialect.allowance)
    if sleep:
        remote.sleep = sleep
    return remote


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
