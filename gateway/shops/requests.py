"""From a product's plan to the requests that carry it out. Nothing is sent here."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from core.facts import field_of, with_companions, with_facts
from core.groups import gallery, regrouped
from core.identity import renumbered
from core.model import UNPLACED, Filing, Image, Product, Variant
from core.normalizing import normalized
from core.text import labels, pick
from core.uploads import token_in
from dialects.kit.calling.writes import StockWrite, Write
from dialects.kit.canonical import Canonical
from dialects.kit.files.losses import Loss
from dialects.kit.registry import format_named
from gateway.differences import Difference, changes_between
from gateway.shops.links import Agreed
from gateway.shops.placeholders import placeholder
from gateway.shops.plan import structure
from gateway.shops.plan.actions import Add, Restructure, Send, SetStock
from gateway.shops.plan.pairs import SPARE, Pair
from gateway.shops.plan.product import Plan, Step
from gateway.shops.refusals import currency_refusals, update_refusals
from gateway.shops.shop import PRODUCT, REMOTE, Found, remote_id
from gateway.shops.view import View, Viewer
from gateway.translation.creation import Creator
from gateway.translation.fitting import ADVICE
from gateway.translation.numbering import Numbering


@dataclass(eq=False)
class Delivery:
    """The requests for one product, but for those that move a count.

    `want` is the shop's product once they are done, with placeholders for what is new. `added` has
    the catalog's id for each new variant, `sent` the facts by key, and `counts` the base of each
    count that is set outright.
    """

    plan: Plan
    own: Product
    want: Product
    writes: list[Write] = field(default_factory=list)
    freeing: list[Write] = field(default_factory=list)
    """These give up values that other variants are to get, and go ahead of all `writes`."""
    categories: list[Write] = field(default_factory=list)
    """These create the categories that `writes` point at. Products share them."""
    changes: list[Difference] = field(default_factory=list)
    added: dict[int, int] = field(default_factory=dict)
    sent: dict[str, set[str]] = field(default_factory=dict)
    counts: dict[str, Agreed] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)
    view: View | None = None


class Requester:
    """`found` is all that was read of the shop, and `plans` all that is to be done in it."""

    def __init__(
        self,
        viewer: Viewer,
        found: Collection[Found],
        plans: Sequence[Plan],
        currencies: Collection[str],
    ) -> None:
        self._viewer, self._shop, self._currencies = viewer, viewer.shop, currencies
        self._dialect, self._scope, self._client = viewer.dialect, viewer.scope, viewer.shop.client
        self._creator = Creator(format_named(Canonical.name), self._dialect, self._scope)
        self._holders = {
            v.sku: each.product for each in found for v in each.product.variants if v.sku
        }
        recoded = [
            s.action
            for plan in plans
            for s in plan.steps
            if isinstance(s.action, Send) and s.action.fact == "sku"
        ]
        self._leaving, self._coming = {each.old for each in recoded}, {each.new for each in recoded}
        self._coming |= {
            v.sku for plan in plans if plan.new and plan.match.own for v in plan.new.variants
        }
        self._coming |= {
            s.variant.sku
            for plan in plans
            for s in plan.steps
            if s.action == Add("shop") and s.variant
        }

    def stock_writes(self, found: Found, key: str, target: int) -> list[StockWrite]:
        product = self._numbered(found.product)
        variant = next(each for each in product.variants if remote_id(each) == key)
        return list(self._client.stock_writes(product, variant, target, self._scope))

    def create(self, plan: Plan, own: Product, refuses_parts: bool) -> Delivery:
        """With `refuses_parts`, so is a product that the shop has in other parts."""
        client, dialect, view = self._client, self._dialect, self._viewer.view(own)
        creation = self._creator.create(own, view.sendable, True)
        [record], most = creation.records, client.most_inline_variants
        refused = [loss for loss in creation.refusals if not (most and loss.field == "variants")]
        bare = replace(view.offered, handle=creation.back.handle, refs={})
        bare = replace(bare, variants=tuple(replace(v, refs={}) for v in bare.variants))
        want = renumbered(bare, lambda kind, old: old if kind == "group" else placeholder())
        for name, limit in (("variants", most), ("images", self._most_inline_images(want))):
            if limit is not None and (listed := dialect.names.name_for(name)) in record:
                record[listed] = record[listed][:limit]
        later = client.completions(self._inline(want), want, self._scope)
        paths = [filing.path for filing in want.filings] if client.categories_path else []
        if paths:
            record |= client.filing_fields(list(map(self._shop.categories.id_of, paths)))
        reasons = [loss.reason.removeprefix(f"{dialect.title} refuses it: ") for loss in refused]
        taken = [] if refused else self._taken_skus(want.variants)
        return Delivery(
            plan,
            own,
            want,
            [client.create(record), *later],
            categories=list(self._shop.categories.creations(paths)),
            added={new.id: old.id for new, old in zip(want.variants, bare.variants, strict=True)},
            refusals=[
                *dict.fromkeys(reasons),
                *((refuses_parts and self._only_a_part(own)) or taken),
                *currency_refusals(self._shop, own, self._currencies),
            ],
            losses=refused + [loss for loss in creation.losses if loss not in creation.refusals],
            view=view,
        )

    def update(
        self, plan: Plan, own: Product, steps: Sequence[Step], sends_prices: bool
    ) -> Delivery:
        """`steps` are those of the plan that are to be carried out."""
        pair, found = plan.pair, plan.match.found
        assert found
        have = self._restocked(self._numbered(pair.found if pair else found.product), plan.steps)
        delivery = Delivery(plan, own, have, view=pair.view if pair else None)
        sent: defaultdict[str, set[str]] = defaultdict(set)
        for step in steps:
            if isinstance(step.action, Send) and step.action.fact != "stock":
                sent[step.key].add(step.action.fact)
        delivery.sent = sent
        if pair and sends_prices:
            delivery.refusals += [
                *currency_refusals(self._shop, own, self._currencies),
                *self._other_currency(pair),
            ]
        if delivery.refusals or not steps:
            return delivery
        want = self._recounted(
            self._wanted(pair, have, steps, delivery) if pair else have, steps, delivery
        )
        old, delivery.want = (pair.as_in_shop(each) if pair else each for each in (have, want))
        delivery.refusals += update_refusals(self._dialect, self._scope, old, delivery.want)
        delivery.refusals += self._taken_skus(
            [v for v in want.variants if v.sku not in {e.sku for e in have.variants}]
        )
        if not delivery.refusals:
            self._add_writes(old, delivery)
            if pair and "category" in sent[PRODUCT] and self._client.categories_path:
                want = self._refile(pair, have, want, delivery)
        ids, overwritten = (
            {remote_id(variant): variant.id for variant in have.variants},
            defaultdict(set),
        )
        for step in steps:
            if isinstance(step.action, Send) and step.action.overwrites:
                overwritten[ids.get(step.key)].add(step.action.fact)
        before, after = map(self._viewer.reflected, (have, want))
        delivery.changes = changes_between(before, after, self._scope.language, overwritten)
        return delivery

    def _add_writes(self, have: Product, delivery: Delivery) -> None:
        """By way of whatever steps keep the shop's product valid after each request."""
        want, updates = delivery.want, self._client.updates
        stages = (
            [want] if len(want.options) >= len(have.options) else [_dropped_last(have, want), want]
        )
        stages = stages[-1:] if self._client.restructures_at_once else stages
        if (freed := self._freed(have, stages[0])) != have:
            delivery.freeing, have = list(updates(have, freed, self._scope)), freed
        for stage in stages:
            delivery.writes += updates(have, stage, self._scope)
            have = stage

    def _freed(self, have: Product, want: Product) -> Product:
        """With a spare for each combination of values, and each SKU, that is to change hands."""
        rules, language = self._dialect.rules, self._scope.language
        takers = {labels(v.values, language): v.id for v in want.variants}

        def freed(old: Variant) -> Variant:
            is_wanted = takers.get(labels(old.values, language), old.id) != old.id
            if is_wanted and rules.unique_values and not self._client.updates_together:
                *first, last = old.values
                old = replace(old, values=(*first, {k: words + SPARE for k, words in last.items()}))
            is_recoded = old.sku and old.sku != want.by_id[old.id].sku and old.sku in self._coming
            return (
                replace(old, sku=f"{old.sku}{SPARE}") if is_recoded and rules.unique_skus else old
            )

        return replace(have, variants=tuple(map(freed, have.variants)))

    def _numbered(self, product: Product) -> Product:
        [numbered] = Numbering(self._dialect.name).apply([product])
        return numbered

    def _restocked(self, have: Product, steps: Sequence[Step]) -> Product:
        """As it is once its counts are written, where other requests may repeat them."""
        levels = {s.key: s.action.new for s in steps if isinstance(s.action, SetStock)}
        if self._client.stock_writing != "replace":
            return have
        return have.with_variants(
            replace(v, stock=levels[remote_id(v)]) for v in have.variants if remote_id(v) in levels
        )

    def _recounted(self, want: Product, steps: Sequence[Step], delivery: Delivery) -> Product:
        """Where untracked stock is shown as backorders, they end when a count begins."""
        by_key = {v.refs.get(REMOTE): v for v in want.variants}
        for step in steps:
            if isinstance(send := step.action, Send) and send.fact == "stock" and step.variant:
                variant = replace(by_key[step.key], stock=send.new, uncounted=False)
                if self._viewer.shows_untracked_as_backorders and None in (send.old, send.new):
                    variant = replace(variant, backorder=step.variant.backorder)
                want = normalized(want.with_variants([variant]), self._scope.settings, want)
                delivery.counts[step.key] = Agreed(step.variant.stock, send.new)
        return want

    def _wanted(
        self, pair: Pair, have: Product, steps: Sequence[Step], delivery: Delivery
    ) -> Product:
        offered, sent = pair.view.offered, delivery.sent
        own_ids = {key: number for number, key in pair.remote_ids().items()}
        apart = {"images", "category"} if self._client.categories_path else {"images"}
        want = with_facts(have, offered, sorted(sent[PRODUCT] - apart))
        if "images" in sent[PRODUCT]:
            want = replace(want, images=(*have.images, *_new_images(pair)))
        listed = {image.src: image for image in gallery(want)}

        def pictured(variant: Variant, otherwise: Image | None) -> Variant:
            """Where variants point into the product's list, they cannot have another image."""
            if variant.image is None or not self._client.images_path:
                return variant
            return replace(variant, image=listed.get(variant.image.src, otherwise))

        want = want.with_variants(
            with_facts(
                old,
                pictured(offered.by_id[own_ids[key]], old.image),
                sorted(with_companions(sent[key])),
            )
            for old in have.variants
            if sent.get(key := remote_id(old))
        )
        if any(step.action == Restructure("shop") for step in steps):
            counterparts = {v.id: offered.by_id[own_ids[remote_id(v)]] for v in want.variants}
            want = structure.restructured(want, offered, counterparts)
            for key, sides in pair.records().items():
                sent[key].update(
                    fact for fact in sides.facts() if field_of(fact) in structure.STRUCTURE
                )
        for step in steps:
            if step.action == Add("shop") and step.variant:
                delivery.added[number := placeholder()] = step.variant.id
                source = pictured(offered.by_id[step.variant.id], None)
                new = replace(source, id=number, refs={}, position=UNPLACED, group=None, levels=())
                want = want.with_variants([new])
        want = normalized(want, self._scope.settings, have)
        return self._numbered(regrouped(want, have, self._scope.language) if want.groups else want)

    def _other_currency(self, pair: Pair) -> Iterator[str]:
        for row in pair.rows if self._dialect.has_currency else ():
            if row.sides and row.found and row.found.prices:
                mine, theirs = row.sides.ours.get("currency"), row.found.price.currency
                if mine not in (None, theirs) and row.sides.was("currency").ours in (None, mine):
                    yield f"its prices are in {mine}, and the shop's in {theirs}"
                    return

    def _refile(self, pair: Pair, have: Product, want: Product, delivery: Delivery) -> Product:
        """The request that sets a product's categories in the shop.

        Those that only the shop has are kept. One is removed only if the catalog once had it too.
        """
        client, categories, sides = self._client, self._shop.categories, pair.product
        ours = sides.offered.get("category", [])
        gone = {*(sides.was("category").ours or ())} - {*ours}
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
        delivery.writes.append(Write(client.update_method, path, body, "set the categories"))
        delivery.categories += categories.creations(paths)
        delivery.want = delivery.want.filed_in(filings)
        return want.filed_in(filings)

    def _inline(self, want: Product) -> Product:
        """The part of a new product that fits into its create request. The rest is added after."""
        client = self._client
        variants = want.variants[: client.most_inline_variants]
        if client.images_path:
            variants = tuple(replace(variant, image=None) for variant in variants)
        return replace(
            want, variants=variants, images=want.images[: self._most_inline_images(want)]
        )

    def _most_inline_images(self, want: Product) -> int | None:
        """Each upload goes in a request of its own, as several may be too large for one."""
        most = self._client.most_inline_images
        if not self._client.takes_uploads:
            return most
        return next((n for n, each in enumerate(gallery(want)[:most]) if token_in(each.src)), most)

    def _only_a_part(self, own: Product) -> list[str]:
        """A row such as "Tee, small" must not stand beside the shop's "Tee", nor the reverse."""
        sku = own.sole_variant and own.sole_variant.sku
        if sku and (whole := self._holders.get(sku)) and len(whole.variants) > 1:
            name = pick(whole.name, self._scope.language)
            return [
                f"its SKU {sku} is one variant of {name!r} in the shop; pull the shop into a new "
                "catalog, and import the file there"
            ]
        parts = {id(held): held for v in own.variants if (held := self._holders.get(v.sku or ""))}
        if len(parts) > 1 and all(each.sole_variant for each in parts.values()):
            return [
                "the shop sells its variants as separate products; "
                "connect it by name to share their counts"
            ]
        return []

    def _taken_skus(self, variants: Sequence[Variant]) -> list[str]:
        skus = {
            v.sku for v in variants if v.sku in self._holders and self._dialect.rules.unique_skus
        }
        return [
            f"the SKU {sku} is another product's in the shop{ADVICE}"
            for sku in sorted(map(str, skus - self._leaving))
        ]


def _dropped_last(have: Product, want: Product) -> Product:
    """`want` with the options that it drops kept at the end, where they can simply be cut off."""
    staying = {structure.place_of(option, have) for option in want.options}
    dropped = [n for n in range(len(have.options)) if n not in staying][
        len(want.options) - len(have.options) :
    ]
    variants = (
        replace(new, values=(*new.values, *(old.values[n] for n in dropped)))
        for old in have.variants
        for new in [want.by_id[old.id]]
    )
    options = (*want.options, *(have.options[n] for n in dropped))
    return replace(want, options=options, variants=tuple(variants))


def _new_images(pair: Pair) -> Iterator[Image]:
    """Those that the shop has never had: one that was deleted there is not put back."""
    known = {*pair.product.theirs.get("images", ()), *(pair.product.was("images").ours or ())}
    for image in gallery(pair.view.offered):
        if image.src not in known:
            yield replace(image, id=placeholder())
