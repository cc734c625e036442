"""Sending a plan's requests to the shop, and storing what came of each. Nothing is decided here."""

from collections.abc import Callable, Collection
from functools import partial
from itertools import groupby
from typing import Any

from msgspec.structs import replace

from core.errors import (
    CatalogError,
    Conflict,
    Duplicate,
    Invalid,
    Limit,
    NotFound,
    Unauthorized,
    Unavailable,
)
from core.model import Product, Variant, now
from core.storage.connection import Outage
from core.storage.shelves import UPLOADS
from core.transaction import Transaction
from core.uploads import Upload
from dialects.kit.calling.remote import Uncertain
from dialects.kit.calling.writes import Write
from gateway.blocking import OpenCatalog
from gateway.differences import Entry, product_name, variant_name
from gateway.shops import waiting
from gateway.shops.identity import Echoes
from gateway.shops.links import Agreed, Base, Intent, Known, level_in
from gateway.shops.member import Member
from gateway.shops.outbound import CountWrite, Outbound, Request, fingerprint
from gateway.shops.overview import price_of
from gateway.shops.plan.stock import Verdict, judge
from gateway.shops.receipts import Receipt
from gateway.shops.report import Report
from gateway.shops.requests import Delivery
from gateway.shops.shop import REMOTE, remote_id
from gateway.shops.uploads import for_request

_FAILURES_IN_A_ROW = 3
_FOR_GOOD = (Invalid, NotFound, Duplicate, Limit)
"""Refusals that the same request would meet again. Any other failure may pass."""


class Twins(CatalogError):
    def __init__(self, sides: Collection[Known | None], key: str) -> None:
        super().__init__()
        self.sides, self.key = sides, key


class Sender:
    """`again` has the products that need another pass, as their stock has moved meanwhile.

    `between` is called before each request. It gives the products whose counts it has dealt with,
    and whose part of this plan is so out of date.
    """

    def __init__(
        self,
        member: Member,
        local: OpenCatalog,
        report: Report,
        echoes: Echoes,
        listed: Collection[str],
        between: Callable[[], Collection[int]],
    ) -> None:
        self._member, self._shop, self._local, self._report = member, member.shop, local, report
        self._echoes, self._listed, self._between = echoes, set(listed), between
        self._language, self._failures = member.viewer.language, 0
        self.again: set[int] = set()

    def send_counts(self, counts: Collection[CountWrite]) -> None:
        """A count that has failed in this round waits for the next."""
        overtaken: set[int] = set()
        for count in counts:
            if count.action.new > count.action.old:
                overtaken.update(self._between())
            if count.own.id not in overtaken and count.key not in self._report.failed_counts:
                self._send_count(count)
            self._report.advance(len(count.writes))
        self.again |= overtaken

    def send_deliveries(self, outbound: Outbound) -> None:
        """A product's failure is that product's. Each is remembered as soon as it is done."""
        receipts: dict[Delivery, Receipt] = {}
        # Such a shop's other requests may repeat a count, as it was planned to be.
        repeats_counts = self._shop.client.stock_writing == "replace"
        try:
            for request in outbound.requests():
                self.again.update(self._between())
                outdated = self.again | (self._report.failed_products if repeats_counts else set())
                parts = [
                    p
                    for p in request
                    if p[0] in receipts or not self._is_outdated(p[0], outdated, repeats_counts)
                ]
                for delivery in dict.fromkeys(each for each, _ in parts if each not in receipts):
                    receipts[delivery] = self._begin(delivery)
                self._send(parts, receipts)
                for delivery in dict.fromkeys(each for each, _ in parts if not receipts[each].left):
                    self._finish(delivery, receipts.pop(delivery), outbound.entries[delivery])
                self._report.advance(1)
        except Unauthorized:
            for receipt in receipts.values():
                receipt.close()
                self._write(receipt.remember)
            raise

    def _is_outdated(
        self, delivery: Delivery, products: Collection[int], repeats_counts: bool
    ) -> bool:
        return delivery.own.id in products and bool(
            repeats_counts or delivery.counts or delivery.added
        )

    # Counts

    def _send_count(self, count: CountWrite) -> None:
        level, name = count.action.old, waiting.name_of(count.own, count.variant, self._language)
        for write, target in count.writes:
            request = write.method, write.path, write.body
            intent = Intent(
                count.link,
                count.key,
                count.own.id,
                count.variant.id,
                name,
                level,
                target,
                request,
                now(),
            )
            try:
                reached = self._move(count, intent, write)
            except _Doubted:
                self._report.failed_counts.add(count.key)
                self._report.failed_products.add(count.own.id)
                return self._report.left.append(f"{name}: its count is written in the next round")
            except CatalogError as error:
                self._report.failed_counts.add(count.key)
                label = variant_name(count.variant, self._language)
                return self._fail(count.own, [error], f"{label}: stock {level} -> {target}: ")
            self._failures = 0
            if reached is None:
                return self.again.add(count.own.id)
            self._report.written[count.key]["stock"] = reached
            self._report.touched.add(count.link)
            if (level := reached) != target:
                break
        if level != count.action.new:
            self.again.add(count.own.id)
        entry = Entry(
            product_name(count.own, self._language), "update", [count.difference(self._language)]
        )
        return self._report.note_sent(entry)

    def _move(self, count: CountWrite, intent: Intent, write: Write) -> int | None:
        """Sends it once. Gives the shop's level, or None if that had moved and nothing was set."""
        member, shop, known = self._member, self._shop, self._member.links.known
        member.check()
        self._write(partial(member.links.begin, intent))
        try:
            reply = self._call(write)
        except Uncertain as error:
            return self._after_lost_reply(count, intent, error)
        except CatalogError as error:
            self._write(partial(member.links.end, intent))
            # Not every shop tells a compare-and-set that failed from any other refusal.
            if write.guarded and (
                isinstance(error, Conflict)
                or (isinstance(error, Invalid) and self._level(intent)[0] != intent.level)
            ):
                return None
            raise
        level = (
            told if (told := shop.client.stock_in(reply, shop.scope)) is not None else intent.target
        )
        twins = self._echoes.twins(
            known, intent.key, intent.level, level - intent.target + intent.level
        )
        records = (
            said.variants if isinstance(said := shop.told(write.path, reply), Product) else said
        )
        self._write(partial(self._book, count, intent, level, Verdict(intent.target), records))
        self._echoes.wrote(known, intent.key, level)
        if twins:
            raise Twins(twins, intent.key)
        return level

    def _after_lost_reply(self, count: CountWrite, intent: Intent, error: Uncertain) -> int:
        """The shop is read at once. If that fails too, the intent stays for the next round."""
        if lag := self._shop.client.lag_of_writes:
            self._shop.remote.sleep(lag)
        try:
            level, arrived = self._level(intent)
        except CatalogError as unread:
            self._count_failure(unread)
            raise error from None
        if level is None:
            raise error
        verdict = judge(intent, level, arrived, now())
        self._write(partial(self._book, count, intent, level, verdict, ()))
        if verdict.level != intent.target or verdict.doubt:
            self.again.update([count.own.id] * (level != verdict.level))
            raise _Doubted if verdict.doubt else error
        return level

    def _level(self, intent: Intent) -> tuple[int | None, bool | None]:
        assert intent.request
        self._shop.unanswered = {intent.key: (intent.request[2], intent.target - intent.level)}
        found = self._shop.product(intent.link)
        variant, self._failures = found.variants.get(intent.key), 0
        return variant.stock if variant and not variant.uncounted else None, found.arrived.get(
            intent.key
        )

    async def _book(
        self,
        count: CountWrite,
        intent: Intent,
        level: int,
        verdict: Verdict,
        told: Collection[Variant],
        catalog: Transaction,
    ) -> None:
        """If we sent 7 and the shop answers 6, one was sold meanwhile, and that is booked."""
        links, key = self._member.links, intent.key
        by = (level - verdict.level) * self._member.policy.takes("stock")
        held_back = max((count.variant.stock or 0) - count.action.new, 0)

        def rebased(base: Base) -> Base:
            if key in base.sold_elsewhere or level_in((base.of(key) or {}).get("stock")) is None:
                return base
            base = base.with_count(key, Agreed(level + held_back, level))
            base = base.with_times(
                {remote_id(each): each for each in told if remote_id(each) == key}
            )
            return replace(base, written_at=now())

        await links.end(intent, catalog)
        await links.rebase(intent.link, rebased, catalog)
        await move_stock(catalog, intent.variant, by)
        if verdict.doubt and self._member.policy.takes("stock"):
            await waiting.note_doubt(links.known, intent, verdict.doubt, catalog)

    # All else

    def _begin(self, delivery: Delivery) -> Receipt:
        receipt = Receipt(self._member, delivery, self._listed)
        try:
            for write in delivery.categories:
                self._shop.categories.create(write)
        except CatalogError as error:
            _raise_if_final(error)
            receipt.failures.append(error)
        return receipt

    def _send(self, parts: Request, receipts: dict[Delivery, Receipt]) -> None:
        ready = [
            (each, write, request)
            for each, write in parts
            if (request := receipts[each].request(write))
        ]
        if not ready:
            return
        self._member.check()
        requests = [request for *_, request in ready]
        try:
            replies = self._call_batch(requests) if len(ready) > 1 else [self._call(requests[0])]
        except CatalogError as error:
            _raise_if_final(error)
            products = [
                [part[:2] for part in run] for _, run in groupby(ready, lambda part: part[0])
            ]
            is_whole = len(products) == 1 and self._shop.client.updates_together
            if len(ready) > 1 and isinstance(error, _FOR_GOOD) and not is_whole:
                # To find whose fault it is: product by product, and then write by write.
                for some in products if len(products) > 1 else [[part] for part in products[0]]:
                    self._send(some, receipts)
                return
            replies = [error] * len(ready)
        for (delivery, write, _), reply in zip(ready, replies, strict=True):
            if isinstance(reply, CatalogError):
                receipts[delivery].failed(write, reply)
            else:
                receipts[delivery].accepted(write, reply)

    def _call(self, write: Write) -> Any:
        def load(token: str) -> Upload | None:
            return self._local.run(partial(self._local.catalog.from_shelf, UPLOADS, token))

        shop, remote = self._shop, self._shop.remote
        body = for_request(write.body, load if shop.client.takes_uploads else None, shop.public_url)
        response = remote.send(write.method, write.path, body, safe=write.safe)
        try:
            reply = remote.json(response)
        except CatalogError as error:
            raise Uncertain(str(error)) from None
        self._shop.client.accept(write, reply)
        if write.then and (further := write.then(reply)):
            self._call(further)
        return reply

    def _call_batch(self, writes: list[Write]) -> list[Any]:
        batch, entries = writes[0].batch, [write.entry for write in writes]
        assert batch
        reply = self._call(Write(batch.method, batch.path, batch.body(entries), "a batch"))
        try:
            return list(batch.replies(reply, entries))
        except (AttributeError, LookupError, TypeError, ValueError):
            raise Uncertain(f"{batch.path} did not answer for each entry") from None

    def _finish(self, delivery: Delivery, receipt: Receipt, entry: Entry) -> None:
        receipt.close()
        self._write(receipt.remember)
        if found := delivery.plan.match.found:
            self._report.touched.add(found.id)
        if not receipt.failures:
            self._failures = 0
            for variant in delivery.want.variants:
                if key := variant.refs.get(REMOTE):
                    self._report.written[key]["price"] = price_of(variant)
                    if key in delivery.counts:
                        self._report.written[key]["stock"] = variant.stock
            return self._report.note_sent(entry)
        is_for_good = all(isinstance(each, _FOR_GOOD) for each in receipt.failures)
        self._fail(delivery.own, receipt.failures, fingerprint=fingerprint(delivery) * is_for_good)
        # A push is watched by a person, who need not wait for every product to fail.
        outages = (
            [receipt.look_error] if self._member.policy.command == "sync" else receipt.failures
        )
        if outage := next(
            (each for each in outages if each and not isinstance(each, (*_FOR_GOOD, Conflict))),
            None,
        ):
            return self._count_failure(outage)
        self._failures = 0
        return None

    def _fail(
        self, own: Product, errors: list[CatalogError], about: str = "", fingerprint: str = ""
    ) -> None:
        for error in errors:
            _raise_if_final(error)
        text = self._shop.remote.masked(about + "; ".join(dict.fromkeys(map(str, errors))))
        self._report.note_failure(
            waiting.refusal(own, self._language, text, fingerprint=fingerprint)
        )

    def _count_failure(self, error: CatalogError) -> None:
        _raise_if_final(error)
        self._failures += 1
        if self._failures >= _FAILURES_IN_A_ROW:
            raise KeepsFailing(f"the shop keeps failing ({error}); run it again later to go on")

    def _write(self, operation: Callable[[Transaction], Any]) -> None:
        self._local.write(operation, self._member.name)


class _Doubted(Exception):
    """A stock write has left a doubt. Another try at once could only add to it."""


class KeepsFailing(Unavailable):
    pass


def _raise_if_final(error: CatalogError) -> None:
    """Only a refused key or an outage ends a round."""
    if isinstance(error, Unauthorized | Outage | KeepsFailing | Twins):
        raise error


async def move_stock(catalog: Transaction, variant_id: int, by: int) -> None:
    product = await catalog.product_of(variant_id) if by else None
    if product and (variant := product.by_id[variant_id]).stock is not None:
        await catalog.save(product.with_variants([replace(variant, stock=variant.stock + by)]))
