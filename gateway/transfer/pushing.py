"""Sending the requests of a plan, and learning from the shop what came of them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from core.errors import CatalogError, Conflict, Invalid, NotFound, Unauthorized
from core.facts import TEXTS, field_of
from core.groups import gallery
from core.identity import by_content, in_order, pair
from core.model import Image, Product
from dialects.kit.calling.remote import Uncertain, backoff
from dialects.kit.calling.writes import Write
from gateway.transfer.bases import Agreed, Base
from gateway.transfer.linking import Linker
from gateway.transfer.pairing import Pairing
from gateway.transfer.planning import Policy
from gateway.transfer.remembering import Memory, named
from gateway.transfer.shop import Shop
from gateway.transfer.stand_ins import Unresolved, filled, is_stand_in
from gateway.transfer.steps import Step

_NOT_AGAIN = "it may have been done, so it was not sent again; run the push again to see"


@dataclass
class Pushed:
    """`memory` is None if there is nothing new to remember."""

    memory: Memory | None = None
    failures: list[CatalogError] = field(default_factory=list)


class Pusher:
    """`known` are the shop's ids for its products at planning."""

    def __init__(self, shop: Shop, known: Iterable[str], policy: Policy = Policy.PUSH) -> None:
        self._shop, self._known, self._policy = shop, set(known), policy

    def apply(self, step: Step) -> Pushed:
        """A write that is refused does not hold back the product's others."""
        if not (writes := step.requests.writes):
            return Pushed()
        try:
            for write in step.requests.categories:
                self._shop.categories.create(write)
            found = step.pairing.as_in_shop(step.pairing.found) if step.pairing else None
            run = _Run(self._shop, step, found or self._create(step), self._policy)
        except Unauthorized:
            raise
        except CatalogError as error:
            return Pushed(None, [error])
        return run.finish(writes if found else writes[1:])

    def _create(self, step: Step) -> Product:
        shop, write = self._shop, filled(step.requests.writes[0], self._shop.categories.created)
        try:
            reply = shop.remote.call(write.method, write.path, write.body, safe=write.safe)
            created: Product | None = shop.product_in(reply, is_new=True)
        except Uncertain as error:
            shop.remote.sleep(backoff(1))
            new = [each for each in shop.products() if each.refs[shop.origin] not in self._known]
            [created] = Linker(shop.carrier).matches([step.own], new)
            if created is None:
                raise Uncertain(f"{error}; {_NOT_AGAIN}") from None
        assert created
        self._known.add(created.refs[shop.origin])
        return created


class _Run:
    """The writes of one product that the shop has by now."""

    def __init__(self, shop: Shop, step: Step, found: Product, policy: Policy) -> None:
        self._shop, self._step, self._policy, self._origin = shop, step, policy, shop.origin
        self._want, self._found, self._is_stale = step.requests.want, found, False
        self._has_looked = False
        self._names = step.pairing.names() if step.pairing else {}
        self._addresses = dict(step.pairing.addresses) if step.pairing else {}
        self._ids = shop.categories.created | {self._want.id: shop.dialect.ids.of("product", found)}
        old = found if step.pairing else Product()
        self._old_variants = {variant.refs[self._origin] for variant in old.variants}
        self._old_images = {image.src for image in gallery(old)}
        self._unsent = {write.adds for write in step.requests.writes}
        self._failures: list[CatalogError] = []
        self._refused: list[tuple[Write, CatalogError]] = []
        self._unanswered: list[tuple[Write, Uncertain]] = []

    def finish(self, writes: Collection[Write]) -> Pushed:
        self._recognise()
        try:
            for write in writes:
                self._send(write)
            if self._is_stale:
                self._look()
        except CatalogError as error:
            self._failures.append(error)
        return Pushed(self._memory(), self._failures)

    def _send(self, write: Write) -> None:
        try:
            request = self._filled(write)
        except Unresolved:
            detail = f"{write.summary}: not sent, as the shop lacks what it points at"
            self._failures.append(NotFound(detail=detail))
            return
        self._is_stale |= write.once or self._sends_text or not self._step.pairing
        try:
            call = self._shop.remote.call
            reply = call(request.method, request.path, request.body, safe=request.safe)
            if request.then and (further := request.then(reply)):
                call(further.method, further.path, further.body, safe=further.safe)
        except Uncertain as error:
            self._unanswered.append((write, error))
            self._is_stale = True
        except (Conflict, Invalid, NotFound) as error:
            self._refused.append((write, error))
            self._is_stale = True
            return
        self._unsent.discard(write.adds)

    @property
    def _sends_text(self) -> bool:
        """A shop may tidy text, and the base must hold what it shows."""
        return any(field_of(f) in TEXTS for sent in self._step.requests.sent.values() for f in sent)

    def _filled(self, write: Write) -> Write:
        try:
            return filled(write, self._ids)
        except Unresolved:
            if not self._is_stale:
                raise
        self._look()
        return filled(write, self._ids)

    def _look(self) -> None:
        self._found, self._is_stale = self._shop.refreshed(self._found), False
        self._has_looked = True
        self._recognise()

    def _recognise(self) -> None:
        """Learns the shop's ids for what was added, and its addresses for the images."""
        added, language = self._step.requests.added, self._shop.scope.language
        sent = [self._want.by_id[number] for number in added if number not in self._unsent]
        new = [v for v in self._found.variants if v.refs[self._origin] not in self._old_variants]
        keys = [*by_content(language), *[in_order] * (len(new) == len(sent))]
        counterparts = pair(new, sent, *keys)
        for variant, found in zip(sent, counterparts, strict=True):
            if found:
                self._ids[variant.id] = self._shop.dialect.ids.of("variant", found)
                self._names[added[variant.id]] = found.refs[self._origin]
        images = [i for i in gallery(self._want) if is_stand_in(i.id) and i.id not in self._unsent]
        copies = [image for image in gallery(self._found) if image.src not in self._old_images]
        for image, copy in zip(images, _copies_of(images, copies), strict=True):
            if copy and image.src and copy.src:
                self._ids[image.id] = copy.id
                if copy.src != image.src:
                    self._addresses[image.src] = copy.src

    def _memory(self) -> Memory:
        step, name = self._step, self._found.refs[self._origin]
        before, requests = step.pairing, step.requests
        if before and not (self._has_looked or self._failures):
            self._found = self._expected()
        own = named(step.own, self._origin, name, self._names)
        base = before.valid_base() if before else None
        after = Pairing(self._shop.carrier, own, self._found, base, self._addresses)
        self._judge_refused(after)
        self._judge_unanswered(after)
        crossed = {} if self._failures else dict(requests.sent)
        for key, sides in after.records().items():
            if not (before and key in before.records()):
                unsure = {"images", "image"} if self._failures else set()
                crossed[key] = (sides.ours | sides.offered).keys() - unsure
        agreed = after.next_base(self._policy, crossed)
        if self._failures:
            self._doubt_stock(after, agreed)
        return Memory(own.id, name, after.names(), agreed)

    def _expected(self) -> Product:
        """The shop's product if it has stored what it was sent, which spares reading it again."""
        shown = self._shop.carrier.reflected(self._want)
        names = {v.id: v.refs[self._origin] for v in self._want.variants}
        return named(shown, self._origin, self._found.refs[self._origin], names)

    def _judge_refused(self, after: Pairing) -> None:
        """Explains refusals. A compare-and-set that failed may look like any other refusal."""
        planned = self._step.pairing.records() if self._step.pairing else {}
        moved = [
            f"{now.theirs.get('stock')} -> {now.offered.get('stock')}"
            for key, now in after.records().items()
            if "stock" in self._step.requests.sent.get(key, ())
            and now.theirs.get("stock")
            not in (planned[key].theirs.get("stock"), now.offered.get("stock"))
        ]
        for write, error in self._refused:
            cause = str(error)
            if write.guarded and moved:
                cause = f"the stock has moved, so nothing was set; now it would be {moved.pop(0)}"
            self._failures.append(Invalid(detail=f"{write.summary}: {cause}"))

    def _judge_unanswered(self, after: Pairing) -> None:
        """Requests without a reply count as done if the shop now shows all that was sent."""
        records, requests = after.records(), self._step.requests
        arrived = requests.added.keys() <= self._ids.keys() and all(
            key in records and (fact == "images" or records[key].agree(fact))
            for key, facts in requests.sent.items()
            for fact in facts
        )
        for write, error in self._unanswered:
            if not arrived or (write.adds and write.adds not in self._ids):
                self._failures.append(Uncertain(f"{write.summary}: {error}; {_NOT_AGAIN}"))

    def _doubt_stock(self, after: Pairing, base: Base) -> None:
        """Notes in the base that a stock write may have arrived.

        If 5 was set to 6, the reply was lost and one was sold, the shop shows 5 again. That must
        not be taken for a write that never happened.
        """
        if not self._unanswered:
            return
        for key, sides in after.records().items():
            held, sent = base.variants.get(key, {}), sides.offered.get("stock")
            if "stock" in self._step.requests.sent.get(key, ()) and not sides.agree("stock"):
                known = held.get("stock", Agreed())
                held["stock"] = known._replace(theirs=max(known.theirs or 0, sent or 0))


def _copies_of(images: list[Image], copies: list[Image]) -> list[Image | None]:
    """Pairs the images that were sent with the shop's copies of them.

    By address where the shop has kept it, and otherwise by order, provided that none is missing.
    """
    return pair(copies, images, lambda image: image.src, *[in_order] * (len(images) == len(copies)))
