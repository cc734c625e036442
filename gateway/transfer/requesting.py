"""From the planner's actions to the requests that carry them out. Nothing is sent here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from core.facts import field_of, with_facts
from core.groups import gallery, regrouped
from core.identity import renumbered
from core.model import UNPLACED, Filing, Image, Product, Variant
from core.settle import settled
from core.text import pick
from dialects.kit.calling.writes import Write
from dialects.kit.canonical import Canonical
from dialects.kit.files.losses import Loss, harm_of
from dialects.kit.registry import format_named
from gateway.differences import Difference, changes_between, fact_name
from gateway.transfer.carrying import Carried
from gateway.transfer.pairing import PRODUCT, Pairing, Row
from gateway.transfer.planning import Action, Add, Send, Sides
from gateway.transfer.refusing import update_refusals
from gateway.transfer.shop import Shop
from gateway.transfer.stand_ins import stand_in
from gateway.translation.creation import Creator
from gateway.translation.fitting import ADVICE
from gateway.translation.numbering import Numbering

_COMPANIONS = {"amount": "inherits_price", "stock": "uncounted"}
_STRUCTURE = ("options", "values")


@dataclass
class Requests:
    """`want` is the shop's product once the writes are done, with stand-in ids for what is new.

    `added` has the catalog's id for each new variant, and `sent` the facts by record.
    """

    want: Product
    writes: list[Write] = field(default_factory=list)
    changes: list[Difference] = field(default_factory=list)
    added: dict[int, int] = field(default_factory=dict)
    sent: dict[str, set[str]] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)
    categories: list[Write] = field(default_factory=list)
    """Those that create the categories that `writes` point at. Products share them."""


class Requester:
    """`found` is all that the shop has, for the rules that hold across a store."""

    def __init__(self, shop: Shop, found: Iterable[Product]) -> None:
        found = list(found)
        self._shop, self._dialect, self._scope = shop, shop.dialect, shop.scope
        self._creator = Creator(format_named(Canonical.name), shop.dialect, shop.scope)
        unique = found if shop.dialect.rules.unique_skus else ()
        self._skus = {variant.sku for product in unique for variant in product.variants} - {None}
        self._wholes = {v.sku: p for p in found if len(p.variants) > 1 for v in p.variants if v.sku}

    def create(self, carried: Carried) -> Requests:
        client, dialect, own = self._shop.client, self._dialect, carried.own
        creation = self._creator.create(own, carried.prepared, True)
        [record], most = creation.records, client.most_inline_variants
        refused = [loss for loss in creation.refusals if not (most and loss.field == "variants")]
        losses = refused + [loss for loss in creation.losses if loss not in creation.refusals]

        outgoing = replace(carried.outgoing, handle=creation.back.handle, refs={})
        bare = replace(outgoing, variants=tuple(replace(v, refs={}) for v in outgoing.variants))
        want = renumbered(bare, lambda kind, old: old if kind == "group" else stand_in())
        inline = self._inline(want)
        for name, limit in (("variants", most), ("images", client.most_inline_images)):
            if limit and (listed := dialect.names.name_for(name)) in record:
                record[listed] = record[listed][:limit]
        later = client.completions(inline, want, self._scope)
        paths = [filing.path for filing in want.filings] if client.categories_path else []
        if paths:
            record |= client.filing_fields(list(map(self._shop.categories.id_of, paths)))
        reasons = [loss.reason.removeprefix(f"{dialect.title} refuses it: ") for loss in refused]
        return Requests(
            want,
            [client.create(record), *later],
            added={new.id: old.id for new, old in zip(want.variants, bare.variants, strict=True)},
            refusals=[
                *dict.fromkeys(reasons),
                *(self._only_a_variant(own) or self._taken_skus(want.variants, refused)),
            ],
            losses=losses,
            categories=list(self._shop.categories.creations(paths)),
        )

    def update(self, pairing: Pairing, actions: Sequence[tuple[Row | None, Action]]) -> Requests:
        [have] = Numbering(self._dialect.name).apply([pairing.found])
        requests = Requests(have)
        sends = [
            (row, action)
            for row, action in actions
            if isinstance(action, Send) and self._can_send(pairing, row, action.fact, requests)
        ]
        new = [row.own for row, action in actions if action == Add("shop") and row and row.own]
        if not (sends or new):
            return requests
        sent: defaultdict[str, set[str]] = defaultdict(set)
        for row, send in sends:
            sent[pairing.key(row)].add(send.fact)
        requests.sent = sent
        requests.refusals += self._misfits(pairing, new)
        if pairing.base is None and "name" in map(field_of, sent[PRODUCT]):
            requests.refusals += self._only_a_variant(pairing.carried.own)
        if requests.refusals:
            return requests
        want = self._wanted(pairing, have, new, requests)
        requests.want, old = pairing.as_in_shop(want), pairing.as_in_shop(have)
        requests.refusals += update_refusals(self._dialect, self._scope, old, requests.want)
        recoded = [v for v in want.variants if v.sku != getattr(have.by_id.get(v.id), "sku", None)]
        moved = {variant.sku for variant in have.variants}
        requests.refusals += self._taken_skus([v for v in recoded if v.sku not in moved])
        if not requests.refusals:
            requests.writes = list(self._shop.client.updates(old, requests.want, self._scope))
            if "category" in sent[PRODUCT] and self._shop.client.categories_path:
                want = self._refile(pairing, have, want, requests)
        ids = {variant.refs[self._shop.origin]: variant.id for variant in have.variants}
        overwritten = defaultdict(set)
        for row, send in sends:
            if send.overwrites:
                overwritten[ids.get(pairing.key(row))].add(send.fact)
        before, after = map(self._shop.carrier.reflected, (have, want))
        requests.changes = changes_between(before, after, self._scope.language, overwritten)
        return requests

    def _can_send(self, pairing: Pairing, row: Row | None, fact: str, requests: Requests) -> bool:
        sides, kind = (row.record, "variant") if row else (pairing.product, "product")
        assert isinstance(sides, Sides)
        declared = self._shop.carrier.slot_field(kind, fact)
        if declared and not declared.writable:
            return False
        if self._shop.carrier.is_local(kind, fact) and not self._is_home(pairing):
            return False
        if field_of(fact) in _STRUCTURE and not _can_restructure(pairing):
            return False
        obstacle = self._shop.client.obstacle(fact, sides.offered.get(fact))
        if reason := obstacle or self._price_obstacle(sides, fact):
            record = f"{kind} {(row.own if row and row.own else pairing.carried.own).id}"
            value = sides.ours.get(fact)
            requests.losses.append(
                Loss(record, fact_name(fact), "refused", value, reason, harm_of(fact))
            )
        return not reason

    def _price_obstacle(self, sides: Sides, fact: str) -> str | None:
        """A price that was taken away must not arrive as 0.00, or as the product's."""
        is_cleared = fact == "amount" and fact not in sides.ours
        if is_cleared and (fact in sides.offered or self._dialect.may_default_price):
            return f"{self._dialect.title} would sell it without one, so the old price stays"
        return None

    def _is_home(self, pairing: Pairing) -> bool:
        return self._shop.carrier.is_home(pairing.carried.own)

    def _misfits(self, pairing: Pairing, new: Sequence[Variant]) -> Iterator[str]:
        found, ours = pairing.found, pairing.carried.outgoing
        if new and self._dialect.shows_variant(found) and not _can_restructure(pairing):
            yield (
                f"it has {len(found.options)} options in the shop and {len(ours.options)} here, "
                "so its variants cannot be told apart; give them the shop's values or SKUs"
            )
        for row in pairing.rows if self._dialect.has_currency else ():
            if isinstance(sides := row.record, Sides) and row.found and row.found.prices:
                mine, theirs = sides.ours.get("currency"), row.found.price.currency
                agreed = (sides.base or {}).get("currency")
                if mine not in (None, theirs) and not (agreed and agreed.ours not in (None, mine)):
                    yield f"its prices are in {mine}, and the shop's in {theirs}"
                    return

    def _wanted(
        self, pairing: Pairing, have: Product, new: Sequence[Variant], requests: Requests
    ) -> Product:
        outgoing, sent = pairing.carried.outgoing, requests.sent
        apart = {"images", "category"} if self._shop.client.categories_path else {"images"}
        want = with_facts(have, outgoing, sorted(sent[PRODUCT] - apart))
        if "images" in sent[PRODUCT]:
            want = replace(want, images=(*have.images, *_new_images(pairing)))
        listed = {image.src: image for image in gallery(want)}

        def pictured(variant: Variant, otherwise: Image | None) -> Variant:
            """Where variants point into the product's list, they cannot have another image."""
            if variant.image is None or not self._shop.client.images_path:
                return variant
            return replace(variant, image=listed.get(variant.image.src, otherwise))

        own_ids = {name: own for own, name in pairing.names().items()}
        variants = []
        for known in have.variants:
            if facts := sent.get(name := known.refs[self._shop.origin]):
                source = pictured(outgoing.by_id[own_ids[name]], known.image)
                variants.append(with_facts(known, source, sorted(with_companions(facts))))
        for variant in new:
            requests.added[number := stand_in()] = variant.id
            source = pictured(outgoing.by_id[variant.id], None)
            variants.append(
                replace(source, id=number, refs={}, position=UNPLACED, group=None, levels=())
            )
        want = settled(want.with_variants(variants), self._scope.settings, have)
        want = regrouped(want, have, self._scope.language) if want.groups else want
        [numbered] = Numbering(self._dialect.name).apply([want])
        return numbered

    def _refile(
        self, pairing: Pairing, have: Product, want: Product, requests: Requests
    ) -> Product:
        """The request that sets a product's categories in the shop.

        Those that only the shop has are kept. One is removed only if the catalog once had it too.
        """
        client, categories, sides = self._shop.client, self._shop.categories, pairing.product
        ours, agreed = sides.offered.get("category", []), (sides.base or {}).get("category")
        gone = {*((agreed and agreed.ours) or ())} - {*ours}
        kept = [f for f in have.categories if f.path not in gone]
        if not client.nests_categories and ours:
            kept = [f for f in kept if f.path in ours]
        paths = [path for path in ours if path not in {filing.path for filing in kept}]
        if not paths and len(kept) == len(have.categories):
            return want
        filings = [*kept, *(Filing(path, categories.id_of(path)) for path in paths)]
        unnamed = {*client.category_ids(have)} - {filing.id for filing in have.categories}
        fields = client.filing_fields([*(f.id or 0 for f in filings), *sorted(unnamed)])
        path, body = (
            client.path(client.product_path, self._dialect, have),
            client.product_update(have, fields),
        )
        requests.writes.append(Write(client.update_method, path, body, "set the categories"))
        requests.categories += categories.creations(paths)
        requests.want = requests.want.filed_in(filings)
        return want.filed_in(filings)

    def _inline(self, want: Product) -> Product:
        """The part of a new product that fits into its create request. The rest is added after."""
        client = self._shop.client
        variants = want.variants[: client.most_inline_variants]
        if client.images_path:
            variants = tuple(replace(variant, image=None) for variant in variants)
        return replace(want, variants=variants, images=want.images[: client.most_inline_images])

    def _only_a_variant(self, own: Product) -> list[str]:
        """A row such as "Tee, small" must neither rename the shop's "Tee" nor stand beside it."""
        sku = own.sole_variant and own.sole_variant.sku
        if not (sku and (whole := self._wholes.get(sku))):
            return []
        name = pick(whole.name, self._scope.language)
        return [
            f"its SKU {sku} is one variant of {name!r} in the shop; pull the shop into a new "
            "catalog, and import the file there"
        ]

    def _taken_skus(self, variants: Sequence[Variant], known: Sequence[Loss] = ()) -> list[str]:
        taken = sorted({v.sku or "" for v in variants if v.sku in self._skus})
        return [
            f"the SKU {sku} is another product's in the shop{ADVICE}" for sku in taken if not known
        ]


def with_companions(facts: set[str]) -> set[str]:
    """Adds the facts that must be sent along: `inherits_price` with a price, and the like."""
    return facts | {_COMPANIONS[fact] for fact in facts & _COMPANIONS.keys()}


def _can_restructure(pairing: Pairing) -> bool:
    """Options are added only if every variant in the shop gets a value, and never taken away."""
    ours, theirs = len(pairing.carried.outgoing.options), len(pairing.found.options)
    return ours == theirs or (ours > theirs and all(row.own for row in pairing.rows))


def _new_images(pairing: Pairing) -> Iterator[Image]:
    """Those that the shop has never had: one that was deleted there is not put back."""
    agreed = (pairing.product.base or {}).get("images")
    known = {*pairing.product.theirs.get("images", ()), *((agreed and agreed.ours) or ())}
    for image in gallery(pairing.carried.outgoing):
        if image.src not in known:
            yield replace(image, id=stand_in())
