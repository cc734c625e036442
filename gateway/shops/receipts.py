"""What came of one product's writes, as far as the shop's replies and a further look tell."""

from collections.abc import Iterator
from dataclasses import replace as replace_match
from typing import Any, TypeVar, cast

from msgspec.structs import replace

from core.errors import CatalogError, Conflict, Invalid, NotFound
from core.facts import TEXTS, facts_of, field_of, with_facts
from core.groups import gallery
from core.identity import in_order, pair
from core.model import Image, Product, Variant, now
from core.transaction import Transaction
from dialects.kit.calling.remote import Uncertain, backoff
from dialects.kit.calling.writes import Write
from gateway.differences import fact_name
from gateway.matching import content_keys
from gateway.shops.links import Agreed, Base, first_count, linked, with_entry
from gateway.shops.member import Member
from gateway.shops.placeholders import Unresolved, filled, is_placeholder
from gateway.shops.plan.matches import Linker
from gateway.shops.plan.pairs import Pair, readdressed
from gateway.shops.requests import Delivery
from gateway.shops.shop import PRODUCT, REMOTE, Found, records_of, remote_id

R = TypeVar("R", Product, Variant)

_NOT_AGAIN = "it may have been done, so it was not sent again"
_KEPT_BESIDE = ("stock", "images", "image", "alt", "category", "position", "handle")
"""No reply tells these for certain."""
_ONLY_IN_A_WHOLE = ("values", "requires_shipping")


class Receipt:
    """`listed` has the remote ids of the shop's products, among which a new one is not."""

    def __init__(self, member: Member, delivery: Delivery, listed: set[str]) -> None:
        self._member, self._shop, self._delivery, self._listed = (
            member,
            member.shop,
            delivery,
            listed,
        )
        self._want, self._pair, self._found = (
            delivery.want,
            delivery.plan.pair,
            delivery.plan.match.found,
        )
        self.failures: list[CatalogError] = []
        self.left = len(delivery.freeing) + len(delivery.writes)
        """How many writes are yet to be answered."""
        self._latest = self._found.product if self._found else None
        self._old = self._latest or Product()
        self._ids: dict[int, int | str] = {}
        self._keys: dict[int, str] = {}
        """By placeholder: each new variant's remote id."""
        self._addresses = dict(self._pair.addresses) if self._pair else {}
        self._told: dict[str, tuple[Product | Variant, bool]] = {}
        """By key: the record in the latest reply that had it, and whether that had all of it."""
        self._unsent = {write.adds for write in delivery.writes}
        self._has_gap = self._is_stale = False
        self._lost_counts: set[str] = set()
        self.look_error: CatalogError | None = None
        """Why the product could not be read after a write went wrong."""
        self._refused: list[tuple[Write, CatalogError]] = []
        self._unanswered: list[tuple[Write, CatalogError]] = []

    def request(self, write: Write) -> Write | None:
        """The write with the shop's ids filled in, or None if it cannot be sent."""
        for may_look in (self._is_stale, False):
            try:
                if self._latest or write is self._delivery.writes[0]:
                    return filled(write, self._shop.categories.created | self._ids)
            except Unresolved:
                if may_look and self._look():
                    continue
                if not self.failures:
                    self.failures.append(
                        NotFound(
                            detail=f"{write.summary}: not sent, as the shop lacks what it points at"
                        )
                    )
            break
        self.left -= 1
        return None

    def accepted(self, write: Write, reply: Any) -> None:
        self.left -= 1
        self._unsent.discard(write.adds)
        told = self._shop.told(write.path, reply)
        if self._latest is None and not isinstance(told, Product):
            return self._find_created(Uncertain("its reply does not hold the new product"))
        if write.adds and write.adds not in self._delivery.added:
            self._note_image(write.adds, self._shop.client.image_in(reply))
        elif isinstance(told, Product):
            self._told |= {key: (record, True) for key, record in records_of(told).items()}
            self._has_gap = False
            self._recognise(told)
        else:
            self._told |= {remote_id(variant): (variant, False) for variant in told}
            self._has_gap |= not told
            if write.adds and len(told) == 1:
                self._note_variant(write.adds, told[0])
        self._is_stale |= write.once and (
            write.adds not in self._ids if write.adds else bool(self._unknown())
        )
        return None

    def failed(self, write: Write, error: CatalogError) -> None:
        self.left -= 1
        if self._latest is None:
            return (
                self._find_created(error)
                if isinstance(error, Uncertain)
                else self.failures.append(error)
            )
        self._is_stale = True
        if isinstance(error, Uncertain):
            self._unsent.discard(write.adds)
        return (self._unanswered if isinstance(error, Uncertain) else self._refused).append(
            (write, error)
        )

    def close(self) -> None:
        """Looks at the product if that is needed, and judges the writes that went wrong."""
        has_failed = bool(self._refused or self._unanswered or self.failures or self.left)
        if self._latest is None:
            return
        fresh = self._look() if has_failed or self._is_stale else None
        expected = self._expected()
        shown = fresh.product if fresh and has_failed else expected
        self._is_sure = not has_failed or fresh is not None
        self._after = self._paired(shown)
        self._shown, self._counts = shown, dict(self._arrived_counts(fresh, has_failed))
        self._crossed = self._crossed_facts(has_failed)
        self._judge(fresh)

    async def remember(self, catalog: Transaction) -> None:
        if self._latest is None:
            return
        links, remote = self._member.links, remote_id(self._latest)
        if self._after:
            await links.link(self._delivery.own.id, remote, self._after.remote_ids(), catalog)
        await links.rebase(remote, self._rebased, catalog)

    def _rebased(self, base: Base) -> Base:
        assert self._latest
        after, member = self._after, self._member
        if after and not self._found:
            base = Base(closed=member.policy.rules.closed)
        for key, facts in self._crossed.items() if after else ():
            assert after
            if self._is_new(key) and key != PRODUCT:
                base = base.without(key)
            base = base.with_agreed(key, {fact: after.records()[key].now(fact) for fact in facts})
            undecided = {f: how for f, how in base.choices.get(key, {}).items() if f not in facts}
            base = replace(base, choices=with_entry(base.choices, key, undecided or None))
        for key, agreed in self._counts.items():
            base = base.with_count(key, agreed)
        if after and self._is_sure:
            recoded = {key for key, facts in self._crossed.items() if "sku" in facts}
            marked = base.with_marks(self._shown, held=base.skus.keys() - recoded)
            base = replace(marked, created_at=self._latest.created_at)
        states = {
            remote_id(v): self._shop.client.stock_state(*self._as_read(v))
            for v in self._shown.variants
            if remote_id(v) in self._counts
        }
        sources = {key: state.source for key, state in states.items() if state and state.source}
        base = base.with_times({key: record for key, (record, _) in self._told.items()})
        return replace(
            base, addresses=self._addresses, written_at=now(), sources=base.sources | sources
        )

    def _as_read(self, variant: Variant) -> tuple[Product, Variant]:
        assert self._latest
        return self._latest, next(
            (v for v in self._latest.variants if remote_id(v) == remote_id(variant)), variant
        )

    def _is_new(self, key: str) -> bool:
        return not self._found or key in self._keys.values()

    def _paired(self, shown: Product) -> Pair | None:
        delivery, match = self._delivery, self._delivery.plan.match
        if not (self._pair or delivery.added or not self._found):
            return None
        keys = self._pair.remote_ids() if self._pair else {}
        keys |= {delivery.added[number]: key for number, key in self._keys.items()}
        own = linked(delivery.own, self._member.links.origin, remote_id(shown), keys)
        base = replace(match.base or Base(), addresses=self._addresses)
        after = replace_match(match, own=own, found=Found(shown), base=base, was_linked=True)
        return Pair(self._member.viewer, self._member.policy, after)

    def _expected(self) -> Product:
        """The shop's product if it stored what it was sent, corrected by its replies."""
        assert self._latest
        keys = {v.id: v.refs.get(REMOTE) or self._keys.get(v.id) for v in self._want.variants}
        shown = readdressed(self._member.viewer.reflected(self._want), self._addresses)
        variants = [replace(v, refs={REMOTE: key}) for v in shown.variants if (key := keys[v.id])]
        product = self._as_told(PRODUCT, replace(shown, refs={REMOTE: remote_id(self._latest)}))
        return replace(product, variants=tuple(self._as_told(remote_id(v), v) for v in variants))

    def _as_told(self, key: str, record: R) -> R:
        if key not in self._told:
            return record
        told, is_whole = self._told[key]
        said, old = (
            facts_of(told),
            facts_of(records_of(self._old)[key]) if not self._is_new(key) else {},
        )
        facts = said | facts_of(record) if self._is_new(key) else self._delivery.sent.get(key, ())
        return with_facts(
            record,
            cast(R, told),
            [
                fact
                for fact in facts
                if field_of(fact) not in _KEPT_BESIDE
                if is_whole or fact in said or field_of(fact) not in _ONLY_IN_A_WHOLE
                # A later write, whose reply said nothing, may have been the one to set it.
                if not (self._has_gap and said.get(fact) == old.get(fact) and not self._is_new(key))
            ],
        )

    def _crossed_facts(self, has_failed: bool) -> dict[str, set[str]]:
        crossed = {}
        before = self._pair.records() if self._pair else {}
        for key, sides in self._after.records().items() if self._after else ():
            if self._is_new(key):
                unsure = {
                    f
                    for f in sides.ours
                    if has_failed
                    and (f not in sides.theirs or field_of(f) in ("images", "image"))
                    and not sides.agree(f)
                }
                crossed[key] = {*sides.facts(), *sides.offered} - unsure - {"stock"}
            elif key in before and self._is_sure:
                old = before[key].theirs
                crossed[key] = {
                    fact
                    for fact in self._delivery.sent.get(key, ())
                    if sides.agree(fact)
                    or (
                        not has_failed
                        and (
                            field_of(fact) in (*TEXTS, *_KEPT_BESIDE)
                            or sides.theirs.get(fact) != old.get(fact)
                        )
                    )
                }
        return crossed

    def _arrived_counts(
        self, fresh: Found | None, has_failed: bool
    ) -> Iterator[tuple[str, Agreed]]:
        """Those that were set outright. One that is read back may already hold a sale."""
        delivery, shown = self._delivery, self._member.viewer.reflected(self._want).by_id
        counts = delivery.counts | {
            key: first_count(delivery.own.by_id[delivery.added[number]], shown[number])
            for number, key in self._keys.items()
        }
        for key, agreed in counts.items():
            current = fresh.variants.get(key) if fresh and has_failed else None
            if not has_failed:
                yield key, agreed
            elif self._is_new(key):
                has_count = (
                    (told := current or self._told.get(key, (None,))[0])
                    and isinstance(told, Variant)
                    and told.stock is not None
                    and not told.uncounted
                )
                yield key, agreed if has_count else Agreed()
            elif current and current.stock == agreed.theirs and not current.uncounted:
                yield key, agreed
            elif (
                self._unanswered
                and self._member.policy.command == "push"
                and self._found
                and agreed.theirs is not None
            ):
                # If 5 was set to 6 and one was sold, the shop shows 5 again. That is its change.
                old = self._delivery.plan.match.base
                was = (old.of(key) or {}).get("stock", Agreed()) if old else Agreed()
                self._lost_counts.add(key)
                yield key, Agreed(was.ours, max(was.theirs or 0, agreed.theirs))

    def _judge(self, fresh: Found | None) -> None:
        delivery = self._delivery
        missing = [
            fact_name(fact)
            for key, facts in delivery.sent.items()
            for fact in facts - self._crossed.get(key, set()) - {"images"}
        ]
        missing += [
            "stock"
            for key in delivery.counts
            if key not in self._counts or key in self._lost_counts
        ]
        moved = [
            f"{current.stock} -> {agreed.theirs}"
            for key, agreed in delivery.counts.items()
            if fresh and self._found and (current := fresh.variants.get(key))
            if current.stock not in (self._found.variants[key].stock, agreed.theirs)
        ]
        for write, error in self._refused:
            # A compare-and-set that failed may look like any other refusal.
            if write.guarded and moved:
                error = Conflict(
                    f"the stock has moved, so nothing was set; now it would be {moved.pop(0)}"
                )
            self.failures.append(type(error)(detail=f"{write.summary}: {error}"))
        lacks_a_count = any(
            self._counts.get(key) == Agreed() and self._want.by_id[n].stock is not None
            for n, key in self._keys.items()
        )
        for write, error in self._unanswered:
            if (
                missing
                or lacks_a_count
                or not fresh
                or self._unknown()
                or (write.adds and write.adds not in self._ids)
            ):
                self.failures.append(Uncertain(f"{write.summary}: {error}; {_NOT_AGAIN}"))
        if missing and not self.failures and not self.left:
            self.failures.append(
                Invalid(detail=f"the shop has ignored the new {', '.join(dict.fromkeys(missing))}")
            )

    def _unknown(self) -> set[int]:
        """The placeholders of the variants that were sent, and whose ids the shop has not told."""
        return self._delivery.added.keys() - self._keys.keys() - self._unsent

    def _look(self) -> Found | None:
        assert self._latest
        try:
            found = self._shop.product(remote_id(self._latest))
        except CatalogError as error:
            self.look_error = error
            return None
        self._is_stale = False
        self._recognise(found.product)
        return found

    def _find_created(self, error: CatalogError) -> None:
        """After a create without a reply, the product is looked for among the shop's new ones."""
        shop, member = self._shop, self._member
        shop.remote.sleep(backoff(1))
        try:
            new = {each.id: each for each in shop.listing() if each.id not in self._listed}
        except CatalogError as unread:
            new, self.look_error = {}, unread
        for remote in Linker(member.viewer, member.policy).alike(
            [self._delivery.own], [*new.values()]
        ):
            self._told |= {
                key: (record, True) for key, record in records_of(new[remote].product).items()
            }
            return self._recognise(new[remote].product)
        return self.failures.append(Uncertain(f"{error}; {_NOT_AGAIN}"))

    def _recognise(self, product: Product) -> None:
        """Learns the shop's ids for what was added, and its addresses for the images."""
        self._latest, want, language = product, self._want, self._shop.scope.language
        self._listed.add(remote_id(product))
        self._ids[want.id] = self._shop.dialect.ids.of("product", product)
        sent = [want.by_id[number] for number in self._delivery.added if number in self._unknown()]
        known = {*map(remote_id, self._old.variants), *self._keys.values()}
        new = [variant for variant in product.variants if remote_id(variant) not in known]
        keys = [*content_keys(new, sent, language), *[in_order] * (len(new) == len(sent))]
        counterparts = pair(new, sent, *keys)
        for variant, found in zip(sent, counterparts, strict=True):
            if found:
                self._note_variant(variant.id, found)
        images = [
            i
            for i in gallery(want)
            if is_placeholder(i.id) and i.id not in self._unsent | self._ids.keys()
        ]
        seen = {image.src for image in gallery(self._old)}
        copies = [
            i for i in gallery(product) if i.src not in seen and i.id not in self._ids.values()
        ]
        # By address where the shop has kept it, and otherwise by order, if none is missing.
        by_order = [in_order] * (len(images) == len(copies))
        paired = pair(copies, images, lambda each: each.src, *by_order)
        for image, copy in zip(images, paired, strict=True):
            self._note_image(image.id, copy)

    def _note_variant(self, number: int, found: Variant) -> None:
        self._ids[number] = self._shop.dialect.ids.of("variant", found)
        self._keys[number] = remote_id(found)

    def _note_image(self, number: int, copy: Image | None) -> None:
        sent = next((image for image in gallery(self._want) if image.id == number), None)
        if sent and sent.src and copy and copy.src:
            self._ids[number] = copy.id
            if copy.src != sent.src:
                self._addresses[sent.src] = copy.src
