"""Which remembered shop an address leads to. A shop is known by its records."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from threading import Lock
from typing import Literal

import httpx
from msgspec.structs import replace

from core.facts import facts_of, field_of
from core.storage.reader import Reader
from gateway.config import ShopConfig, address_of
from gateway.origins import origin
from gateway.shops import waiting
from gateway.shops.links import BASES, KNOWN, Base, Known, Links
from gateway.shops.shop import Found

_ECHOES_IN_A_ROW = 3

Likeness = Literal["same", "other", "reused ids", "unknown"]


@dataclass
class Candidates:
    """`known` is the shop that has this address or name, or else a new one.

    `orphans` are those that no entry of gateway.toml leads to any more. One of them may be it.
    """

    known: Known
    orphans: list[Known]


async def candidates(
    catalog: Reader, dialect: str, url: str, name: str | None, entries: Collection[ShopConfig]
) -> Candidates:
    url = str(httpx.URL(url.rstrip("/")))
    registered = await catalog.shelved(KNOWN)
    everyone = registered | await _unregistered(catalog, registered)
    ours = [each for each in everyone.values() if each.origin.startswith(origin(dialect, "x")[:-1])]
    others = [each for each in entries if each.name != name and each.dialect == dialect]
    unclaimed = [k for k in ours if address_of(k.url) not in {address_of(e.url) for e in others}]
    found = (
        [each for each in ours if each.url == url]
        or [each for each in ours if address_of(each.url) == address_of(url)]
        or [each for each in unclaimed if name and each.name == name]
    )
    labels = {each.label for each in everyone.values()}

    def entered(known: Known) -> Known:
        label = known.label or (name and _unused(name, labels)) or ""
        return replace(known, url=url if name else known.url, name=name or known.name, label=label)

    if found:
        return Candidates(entered(found[0]), [])
    was_named = [each for each in unclaimed if each.name or each.origin not in registered]
    orphans = [each for each in was_named if name and each.name not in {e.name for e in others}]
    new = Known(_unused(origin(dialect, url), everyone), url)
    return Candidates(entered(new), [*map(entered, orphans)])


async def links_of(catalog: Reader, shop: ShopConfig, entries: Collection[ShopConfig]) -> Links:
    """As far as its address and name tell, without asking the shop."""
    return Links((await candidates(catalog, shop.dialect, shop.url, shop.name, entries)).known)


async def never_linked(catalog: Reader, entries: Collection[ShopConfig]) -> list[ShopConfig]:
    """The entries that have no base yet."""
    shelves = await catalog.shelf_names(BASES)
    return [e for e in entries if (await links_of(catalog, e, entries)).bases.name not in shelves]


async def _unregistered(catalog: Reader, registered: Mapping[str, Known]) -> dict[str, Known]:
    """Shops that have bases or waiting items from before identities were stored."""
    origins = [name.removeprefix(BASES) for name in await catalog.shelf_names(f"{BASES}_from:")]
    found = {each: Known(each, each.partition("@")[2]) for each in origins}
    for shelf in await catalog.shelf_names(waiting.SHELVES):
        label = shelf.removeprefix(waiting.SHELVES)
        if all(known.label != label for known in registered.values()):
            for item in (await catalog.shelved(waiting.waiting_at(label))).values():
                found[item.origin] = Known(item.origin, item.origin.partition("@")[2], label, label)
    return {each: known for each, known in found.items() if each not in registered}


def _unused(wanted: str, taken: Collection[str]) -> str:
    return wanted if wanted not in taken else _unused(f"{wanted}+", taken)


def likeness(listing: Iterable[Found], bases: Mapping[str, Base]) -> Likeness:
    """Whether the listed products that have a base are the ones that it was made of."""
    votes = Counter(_likeness(each, bases[each.id]) for each in listing if each.id in bases)
    if votes["reused ids"]:
        return "reused ids"
    if votes["other"] > votes["same"] + votes["unknown"]:
        return "other"
    return "same" if votes["same"] > votes["other"] + votes["unknown"] else "unknown"


def _likeness(found: Found, base: Base) -> Likeness:
    product = found.product
    is_dated = None not in (base.created_at, product.created_at)
    if is_dated and base.created_at != product.created_at:
        return "reused ids"
    if base.name in product.name.values():
        return "same"

    def held(*fields: str) -> set[str]:
        facts = (each for _, record in base.records() for each in record.items())
        return {
            str(agreed.theirs)
            for fact, agreed in facts
            if field_of(fact) in fields and agreed.theirs
        }

    names, skus = held("name"), {*base.skus.values()} | held("sku")
    if names.intersection(product.name.values()) or skus.intersection(
        v.sku for v in product.variants
    ):
        return "same"
    has_its_price = held("amount").intersection(facts_of(v).get("amount") for v in product.variants)
    is_only_renamed = not skus and (is_dated or has_its_price or not held("amount"))
    return "unknown" if is_only_renamed or not (names or base.name) else "other"


class Echoes:
    """Notices one shop that is reached twice: what we write to one side comes back from another.

    It comes back as a movement of the same remote id, to the very level that we left. The catalog
    is such a side too, under its own ids, in case the shop is one of its own mounts.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._levels: dict[str, dict[Known | None, tuple[int, set[Known]]]] = {}
        """By remote id and side: the level that we wrote last, and who has been read since."""
        self._in_a_row: Counter[tuple[str, frozenset[Known | None]]] = Counter()

    def wrote(self, side: Known | None, key: str, level: int) -> None:
        with self._lock:
            self._levels.setdefault(key, {})[side] = level, set()

    def twins(
        self, shop: Known, key: str, known_level: int | None, level: int | None
    ) -> list[Known | None]:
        """Notes what a shop shows. Gives the sides that it has now echoed too often."""
        with self._lock:
            twins = []
            for side, (written, readers) in self._levels.get(key, {}).items():
                if side != shop and shop not in readers:
                    readers.add(shop)
                    both = key, frozenset((side, shop))
                    is_echo = known_level not in (None, level) and level == written
                    self._in_a_row[both] = self._in_a_row[both] + 1 if is_echo else 0
                    if self._in_a_row[both] >= _ECHOES_IN_A_ROW:
                        twins.append(side)
                        del self._in_a_row[both]
            return twins
