"""What a round reads of a shop, and how much of that it believes. A listing is only a hint."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from hashlib import blake2b

import msgspec

from core.draft import Draft
from core.errors import CatalogError, NotFound, Unauthorized
from core.facts import facts_of
from core.snapshot import Keys
from core.storage.reader import Reader
from core.storage.shelves import Shelf
from gateway.blocking import OpenCatalog
from gateway.shops import identity, waiting
from gateway.shops.links import Agreed, Base, Memory, level_in, mark
from gateway.shops.member import Member
from gateway.shops.plan.matches import Match, Matches
from gateway.shops.rules import Policy
from gateway.shops.shop import Found, records_of
from gateway.shops.waiting import Waiting
from gateway.translation.report import counted

_FEW = 3
"""So few may vanish between two rounds without stopping the shop, unless they are all it had."""
_MANY = 10
"""With fewer records than this, even most of them changing at once is ordinary."""
_LAG = timedelta(minutes=10)
"""For how long after our write a shop may still show what it had before."""


class Stopped(CatalogError):
    """The shop is not to be believed, so nothing is done with it until `item` is settled."""

    def __init__(self, item: Waiting) -> None:
        super().__init__(f"{item.text}, so it is left alone until that is settled")
        self.item = item


@dataclass
class Wanted:
    """The products that a short round is for: by the catalog's ids, and by remote ids."""

    products: set[int] = field(default_factory=set)
    remote: set[str] = field(default_factory=set)

    def __bool__(self) -> bool:
        return bool(self.products or self.remote)


def fingerprints_at(origin: str) -> Shelf[str]:
    return Shelf(f"_quiet{origin}", str)


class Reading:
    """`found` is by remote id, and `unread` has the reason for each product that is passed over.

    `only` is None if the whole shop was listed. If not, `needs_listing` says that the shop has
    something new, which only a listing can place.
    """

    memory: Memory
    waiting: dict[str, Waiting]

    def __init__(
        self, member: Member, local: OpenCatalog, only: Wanted | None, only_counts: bool = False
    ) -> None:
        self.member, self._local, self.only = member, local, only
        self.policy: Policy = replace(
            member.policy, defers_new=only is not None, only_counts=only_counts
        )
        self.relinks, self.needs_listing = member.relinks and only is None, False
        self.found: dict[str, Found] = {}
        self.unread: dict[str, str] = {}
        self.kept: list[Waiting] = []
        """Stops that still apply, and that a person has dismissed."""
        self._remote_ids: set[str] | None = None
        self._fingerprints: dict[str, tuple[Match, str]] = {}

    def read(self, progress: Callable[[Iterator[Found]], Iterable[Found]] = iter) -> None:
        member, local, shop = self.member, self._local, self.member.shop
        if member.quiet is None:
            shelf = fingerprints_at(member.links.origin)
            member.quiet = local.run(partial(waiting.notebook(local.catalog).shelved, shelf))
        if self.only is not None:
            self._remote_ids = local.run(partial(self._wanted, self.only))
        local.run(partial(self._recall, local.catalog))
        stops = (
            each for each in self.waiting.values() if each.kind == "stop" and not each.is_dismissed
        )
        for stop in stops if self.policy.command == "sync" and not self.relinks else ():
            if stop.fact == waiting.ECHO or self.only is not None:
                raise Stopped(stop)
        shop.client.stock_sources.update(
            s for base in self.memory.bases.values() for s in base.sources.values()
        )
        shop.unanswered = {
            key: (intent.request[2], intent.target - intent.level)
            for key, intent in self.memory.intents.items()
            if intent.request
        }
        if self._remote_ids is None:
            shop.categories.forget()
            self.found = {found.id: found for found in progress(shop.listing())}
        else:
            self._read_singly(sorted(self._remote_ids))
            self.needs_listing = any(
                self._has_news(each) for each in self._remote_ids - self.unread.keys()
            )

    async def catch_up(self, catalog: Reader) -> bool:
        """Recalls everything again if a person has settled or linked something meanwhile."""
        if is_edited := await self.member.links.edits(catalog) != self.memory.known.edits:
            await self._recall(catalog)
        return is_edited

    def remarks(self) -> list[str]:
        """The first of the shop's warnings about single counts."""
        language = self.member.viewer.language
        told = [
            waiting.name_of(found.product, found.variants[key], language, is_ours=False)
            + f": {state.remark}"
            for found in self.found.values()
            for key, state in found.stock.items()
            if state.remark and self.policy.rules.shares("stock")
        ]
        return told[:_MANY] + [f"and {len(told) - _MANY} more counts"] * (len(told) > _MANY)

    def add_keys(self, keys: Keys) -> None:
        """Those by which a short round may look for the catalog's products."""
        origin = self.member.links.origin
        keys.refs["product", origin].update(self._remote_ids or ())
        keys.variants.update(
            c.variant for c in self.memory.shared.values() if c.remote_id in self.found
        )
        for found in self.found.values():
            keys.refs["variant", origin].update(found.variants)
            keys.skus.update(variant.sku for variant in found.product.variants if variant.sku)

    def fingerprint(self, match: Match) -> str:
        """Of all that a product's plan rests on."""
        assert match.found
        if not (known := self._fingerprints.get(match.found.id)) or known[0] != match:
            owners = [shared.owner for shared in match.shared]
            apart = sorted(match.own_apart), sorted(match.found_apart)
            facts = msgspec.json.encode(
                (match.own, match.base, owners, apart, repr(self.policy.rules))
            )
            digest = blake2b(facts + match.found.digest, digest_size=12).hexdigest()
            known = self._fingerprints[match.found.id] = match, digest
        return known[1]

    def is_quiet(self, match: Match) -> bool:
        """Planning costs several times as much as reading, so what needed nothing is skipped."""
        quiet, found = self.member.quiet, match.found
        if (
            not (found and quiet and self.policy.command == "sync" and found.id in quiet)
            or self.relinks
        ):
            return False
        return quiet[found.id] == self.fingerprint(match) and self.memory.intents.keys().isdisjoint(
            found.variants
        )

    def verify(self, catalog: Draft) -> None:
        """Reads singly what looks wrong, and raises `Stopped` if the whole shop does."""
        if self.relinks:
            return
        origin = self.member.links.origin
        own = {p.refs[origin] for p in catalog.products.values() if origin in p.refs}
        linked = own | {c.remote_id for c in self.memory.shared.values() if not c.is_apart}
        likeness = identity.likeness(self.found.values(), self.memory.bases)
        if self.policy.command != "sync":
            has_none_left = (
                bool(linked) and linked.isdisjoint(self.found) and self.policy.command == "push"
            )
            self.relinks = has_none_left or likeness in ("other", "reused ids")
            return
        if likeness == "reused ids":
            raise CatalogError(
                "the shop has given linked ids to other products; sync --relink starts anew"
            )
        if self.only is None:
            if likeness == "other":
                self._stop(
                    "the shop's products are not the ones that were linked; check its key and URL"
                )
            self._confirm_missing(linked)
            matches = Matches(catalog, self.memory)
            changed = [
                m
                for m in map(matches.of_found, self.found.values())
                if m.base and not self.is_quiet(m)
            ]
            self._confirm_changes(changed)
        elif likeness == "other":
            self.unread |= dict.fromkeys(
                self.found, "it does not look like the product that was linked"
            )
            self.found, self.needs_listing = {}, True
        for found in [] if self.kept else [*self.found.values()]:
            base = self.memory.bases.get(found.id)
            if base and _older(found, base) and _is_just_written(found, base):
                self.unread[found.id] = "the shop still shows it as it was before our last write"
                del self.found[found.id]

    def _confirm_missing(self, linked: Collection[str]) -> None:
        reported = {
            w.link
            for w in self.waiting.values()
            if w.kind == "deletion" and not (w.key or w.variant)
        }
        deleted = {w.variant for w in self.waiting.values() if w.kind == "deletion"}
        reported |= {c.remote_id for c in self.memory.shared.values() if c.variant in deleted}
        missing = sorted({*linked} - self.found.keys() - reported)

        def check(gone: int) -> None:
            left = sum(each in self.found for each in linked)
            if gone and (not left or gone > max(left, _FEW)):
                self._stop(f"the shop no longer lists {counted(gone, 'linked product')}")

        self._read_singly(missing[:_MANY])
        if not any(each in self.found or each in self.unread for each in missing):
            check(len(missing))
        self._read_singly(missing[_MANY:])
        check(sum(each not in self.found and each not in self.unread for each in missing))

    def _confirm_changes(self, changed: list[Match]) -> None:
        deleted = {each.variant for each in self.waiting.values() if each.kind == "deletion"}
        suspects = {m.found.id for m in changed if m.found and self._is_suspect(m, deleted)}
        for text, affected in self._upheavals() if changed else ():
            if not self._is_waiting(text):
                self._read_singly(affected[:_MANY])
            if any(text == again for again, _ in self._upheavals(affected[:_MANY])):
                self._stop(text)
            else:
                suspects.update(affected[_MANY:])
        self._read_singly(sorted(suspects))

    def _is_suspect(self, match: Match, deleted: Collection[int | None]) -> bool:
        found, base, origin = match.found, match.base, self.member.links.origin
        assert found
        assert base
        linked = {v.refs.get(origin): v.id for v in (match.own.variants if match.own else ())}
        linked |= {shared.key: shared.variant for shared in match.shared}
        # What the catalog has deleted counts too: without its base it would come back as new.
        known = dict.fromkeys(base.variants, 0) | linked
        if any(key and key not in found.variants and n not in deleted for key, n in known.items()):
            return True
        is_recent, former = _is_just_written(found, base), {*base.former}
        if _older(found, base) or (is_recent and None in linked and self.policy.sends("new")):
            return True
        for key, record in records_of(found.product).items():
            facts, agreed = facts_of(record), base.of(key)
            for fact in facts | agreed if agreed is not None else ():
                is_changed = facts.get(fact) != (agreed or {}).get(fact, Agreed()).theirs
                if is_changed and (
                    mark(key, fact, facts.get(fact)) in former or (is_recent and fact == "stock")
                ):
                    return True
        return False

    def _upheavals(self, among: Collection[str] | None = None) -> Iterator[tuple[str, list[str]]]:
        """What has happened to most records at once, with the remote ids of their products."""
        listed = [(f, base) for f in self.found.values() if (base := self.memory.bases.get(f.id))]
        listed = [(found, base) for found, base in listed if among is None or found.id in among]
        dated = [(f.id, _older(f, base)) for f, base in listed if base.times for _ in f.variants]
        stocked = [
            (found.id, not variant.stock and not (key in found.stock and found.stock[key].hold))
            for found, base in listed
            for key, variant in found.variants.items()
            if (level_in(base.variants.get(key, {}).get("stock")) or 0) > 0
            and "stock" not in found.silent.get(key, ())
        ]
        for text, records in (
            (
                "most of the shop's records are older than they were, as after restoring a backup",
                dated,
            ),
            ("most of the shop's counts have become 0 or untracked at once", stocked),
        ):
            affected = [name for name, is_affected in records if is_affected]
            if (among is not None or len(records) >= _MANY) and 2 * len(affected) > len(records):
                yield text, [*dict.fromkeys(affected)]

    def _stop_item(self, text: str) -> Waiting:
        return waiting.signed(Waiting("stop", "the whole shop", text), self.member.links.known)

    def _is_waiting(self, text: str) -> bool:
        return self._stop_item(text).id in self.waiting

    def _stop(self, text: str) -> None:
        stop = self._stop_item(text)
        if not (stop.id in self.waiting and self.waiting[stop.id].is_dismissed):
            raise Stopped(stop)
        self.kept.append(stop)

    def _read_singly(self, remote_ids: Iterable[str]) -> None:
        failures = 0
        for name in remote_ids:
            try:
                self.found[name], failures = self.member.shop.product(name), 0
            except NotFound:
                self.found.pop(name, None)
            except CatalogError as error:
                if isinstance(error, Unauthorized) or (failures := failures + 1) >= _FEW:
                    raise
                self.found.pop(name, None)
                self.unread[name] = f"it could not be read: {error}"

    def _has_news(self, remote: str) -> bool:
        """Whether a product that was read singly is gone, or new, or has a new variant."""
        found, base = self.found.get(remote), self.memory.bases.get(remote)
        if not found:
            return base is not None and not any(
                w.kind == "deletion" and w.link == remote for w in self.waiting.values()
            )
        return self.member.policy.takes("new") and not (
            base and base.variants.keys() >= found.variants.keys()
        )

    async def _wanted(self, wanted: Wanted) -> set[str]:
        links, catalog = self.member.links, self._local.catalog
        own = await catalog.products_by_id(sorted(wanted.products))
        variants = {number for product in own for number in product.by_id}
        counts = (await catalog.shelved(links.shared)).values()
        shared = {c.remote_id for c in counts if c.variant in variants and not c.is_apart}
        return (
            wanted.remote | shared | {p.refs[links.origin] for p in own if links.origin in p.refs}
        )

    async def _recall(self, catalog: Reader) -> None:
        links = self.member.links
        self.memory = await links.recall(catalog, self._remote_ids)
        self.waiting = await catalog.shelved(waiting.waiting_at(links.known.label))


def _older(found: Found, base: Base) -> bool:
    records = records_of(found.product).items()
    return any(
        r.updated_at and r.updated_at < base.times.get(key, r.updated_at) for key, r in records
    )


def _is_just_written(found: Found, base: Base) -> bool:
    return base.written_at is not None and found.read_at - base.written_at < _LAG
