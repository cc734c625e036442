"""The catalog's half of a plan: what a shop has changed, put on a draft. It does no I/O."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from dataclasses import replace as replace_match

from msgspec.structs import replace

from core import saving
from core.draft import Draft
from core.errors import CatalogError
from core.facts import facts_of, field_of, with_companions, with_facts
from core.groups import gallery
from core.model import Group, Product, Variant
from dialects.kit.files.losses import Loss
from dialects.kit.registry import dialects
from gateway.differences import Entry, entry_for
from gateway.imports.merging import Intake
from gateway.imports.plan import Imported, naming
from gateway.origins import pulled_from
from gateway.shops import waiting
from gateway.shops.links import Base, Intent, Memory, first_count, linked, unlinked, with_entry
from gateway.shops.plan import actions, structure
from gateway.shops.plan.actions import Add, Book, Mismatch, Note, Rebase, Restructure, Take
from gateway.shops.plan.matches import Linker, Match, Matches, has_another_home, telling_skus
from gateway.shops.plan.pairs import Pair, Row, under_rules
from gateway.shops.plan.product import Plan, Planner, Step
from gateway.shops.reading import Reading
from gateway.shops.rules import group_of
from gateway.shops.shop import PRODUCT, REMOTE, Found, records_of, remote_id
from gateway.shops.waiting import Waiting
from gateway.translation.numbering import Numbering


@dataclass
class Taken:
    """What one shop brings. `memory` is what is remembered of it once that is committed.

    `booked` has the new count of each variant that has moved.
    """

    memory: Memory
    imported: Imported = field(default_factory=Imported)
    waiting: list[Waiting] = field(default_factory=list)
    doubts: list[tuple[Intent, actions.Doubt]] = field(default_factory=list)
    booked: dict[int, int] = field(default_factory=dict)


@dataclass
class _Decision:
    """About one of the shop's products. `products` has each that is saved, with what it was."""

    steps: list[Step]
    base: Base | None
    products: list[tuple[Product | None, Product]]
    entries: list[Entry]
    losses: list[Loss]
    refusal: CatalogError | None = None


def follow_schedules(catalog: Draft) -> None:
    """Begins and ends dated sales, so that no shop is sent a price whose time is over."""
    catalog.source = "schedule"
    for dialect in dialects().values():
        for product in [*catalog.products.values()]:
            if (due := dialect.as_of_now(product)) is not product:
                catalog.save(saving.checked(due, product, catalog.settings))


def plan_intake(reading: Reading, catalog: Draft) -> Taken:
    return _Inbound(reading, catalog).run()


class _Inbound:
    def __init__(self, reading: Reading, catalog: Draft) -> None:
        member = reading.member
        self._reading, self._catalog, self._policy = reading, catalog, reading.policy
        self._viewer, self._origin = member.viewer, member.links.origin
        self._planner = Planner(self._viewer, self._policy, catalog)
        self._taken = Taken(reading.memory.copy())

    def run(self) -> Taken:
        reading, catalog, memory = self._reading, self._catalog, self._taken.memory
        alike = self._link() if reading.only is None else {}
        matches = Matches(catalog, memory)
        if self._policy.takes("new"):
            loose = (each.product for each in reading.found.values() if each.id not in memory.bases)
            catalog.reserve_ids(r.id for product in loose for r in (product, *product.variants))
        for found in reading.found.values():
            match = matches.of_found(found, alike.get(found.id))
            if not reading.is_quiet(match):
                self._release_ids(match, found)
                intents = {
                    key: memory.intents.pop(key)
                    for key in found.variants
                    if self._is_readable(found, key) and key in memory.intents
                }
                with naming(self._viewer.dialect, found.product):
                    decided = catalog.decide((self._origin, found.id), self._decide, match, intents)
                    self._apply(match, found, decided, intents)
        return self._taken

    @staticmethod
    def _is_readable(found: Found, key: str) -> bool:
        state = found.stock.get(key)
        return "stock" not in found.silent.get(key, ()) and not (
            state and state.hold and state.level is None
        )

    def _link(self) -> dict[str, int]:
        """Matches what has no link by its looks, and gives the catalog's id for each remote id."""
        reading, catalog, memory, origin = (
            self._reading,
            self._catalog,
            self._taken.memory,
            self._origin,
        )
        linker, found, kept = Linker(self._viewer, self._policy), reading.found, {}
        if reading.relinks:
            for held in (memory.bases, memory.shared, memory.intents):
                held.clear()
            for product in [each for each in catalog.products.values() if origin in each.refs]:
                catalog.save(bare := unlinked(product, origin))
                if (former := found.get(product.refs[origin])) and linker.still_alike(bare, former):
                    kept[former.id] = product.id
        own = [*catalog.products.values()]
        taken = {product.refs.get(origin) for product in own} | kept.keys()
        if not (found.keys() - taken or any(origin not in v.refs for p in own for v in p.variants)):
            return kept
        telling = telling_skus(own, found.values()) if self._policy.shares_counts else None
        apart = {count.variant for count in memory.shared.values()}
        loose = [
            product
            for product in own
            if product.refs.get(origin) not in found
            and product.refs.get(origin) not in reading.unread
            if product.id not in kept.values()
            and not (product.variants and apart >= product.by_id.keys())
        ]
        free = [
            each
            for each in found.values()
            if each.id not in taken
            and not (each.variants and memory.shared.keys() >= each.variants.keys())
        ]
        alike = kept | catalog.decide((origin, "alike"), linker.alike, loose, free, telling)
        if telling and not reading.unread and self._policy.rules.shares("stock"):
            for key, count in linker.shared_counts(own, found, alike, memory, telling).items():
                memory.shared[key] = count
                if base := memory.bases.get(count.remote_id):
                    memory.bases[count.remote_id] = base.without(key)
        return alike

    def _release_ids(self, match: Match, found: Found) -> None:
        """A shop may give a deleted variant's id out again. Its former holder then loses it."""
        for key in found.variants:
            holder = self._catalog.product_by_ref("variant", self._origin, key)
            if holder and not (match.own and holder.id == match.own.id):
                self._catalog.save(unlinked(holder, self._origin, [key]))

    def _apply(
        self, match: Match, found: Found, decided: _Decision, intents: Mapping[str, Intent]
    ) -> None:
        taken, language = self._taken, self._viewer.language
        for before, after in decided.products:
            self._catalog.save(after)
            taken.imported.count(len(found.variants), before, after)
        taken.imported.note(decided.losses)
        taken.imported.entries += decided.entries
        if decided.base:
            taken.memory.bases[found.id] = decided.base
        if decided.refusal:
            text = f"the catalog refuses it: {decided.refusal}"
            taken.waiting.append(
                waiting.refusal(
                    match.own or found.product, language, text, found.id, is_ours=bool(match.own)
                )
            )
        for step in decided.steps:
            if isinstance(step.action, actions.Doubt):
                taken.doubts.append((intents[step.key], step.action))
            elif isinstance(step.action, Book) and step.variant:
                taken.booked[step.variant.id] = (step.variant.stock or 0) + step.action.by

    def _decide(self, match: Match, intents: Mapping[str, Intent]) -> _Decision:
        """What the catalog refuses holds back as little as can be, and never a count."""
        plan, refusal = self._planner.plan(match, intents), None
        for leaves_out in (
            (),
            ("new", "content"),
            ("new", "content", "price", "visibility", "details"),
        ):
            steps = [step for step in plan.steps if _group(step.action) not in leaves_out]
            try:
                return self._decided(
                    plan._replace(steps=steps), refusal, may_merge="details" not in leaves_out
                )
            except CatalogError as error:
                if self._policy.command != "sync" or "details" in leaves_out:
                    raise
                refusal = refusal or error
        raise AssertionError

    def _decided(self, plan: Plan, refusal: CatalogError | None, may_merge: bool) -> _Decision:
        viewer, match, steps = self._viewer, plan.match, plan.steps
        is_priced = self._policy.rules.shares("price") or any(
            s.action == Add("catalog") for s in steps
        )
        currency = viewer.scope.settings.currency if is_priced else None
        intake = Intake(self._catalog, viewer.dialect, viewer.scope, self._origin, currency)
        before = {each.id: each for each in (match.own, *(s.own for s in steps)) if each}
        products = {number: _restocked(each, steps) for number, each in before.items()}
        own = None
        if plan.pair and match.own:
            own = self._updated(intake, plan.pair, products[match.own.id], steps, may_merge)
        elif plan.new and Step(Add("catalog"), None) in steps:
            own = intake.created(self._as_new(plan.new))
        products |= {own.id: own} if own else {}
        saved = [
            (old := before.get(each.id), saving.checked(each, old, self._catalog.settings))
            for each in products.values()
        ]
        overwritten = defaultdict(set)
        for step in steps:
            if isinstance(step.action, Take) and step.action.overwrites:
                overwritten[step.variant.id if step.variant else None].add(step.action.fact)
        entries = [entry_for(old, new, viewer.language, overwritten) for old, new in saved]
        return _Decision(steps, self._next_base(plan, own), saved, entries, intake.losses, refusal)

    def _as_new(self, found: Product) -> Product:
        def ours(refs: Mapping[str, str]) -> dict[str, str]:
            return with_entry(refs, REMOTE, None) | {self._origin: refs[REMOTE]}

        refs = ours(found.refs) | {pulled_from(self._origin): remote_id(found)}
        variants = (replace(self._unpriced(v), refs=ours(v.refs)) for v in found.variants)
        base_price = None if self._policy.rules.has_price_rule else found.base_price
        return replace(found, refs=refs, variants=tuple(variants), base_price=base_price)

    def _unpriced(self, variant: Variant) -> Variant:
        """A price that may hold a markup does not come in."""
        has_markup = self._policy.rules.has_price_rule
        return replace(variant, prices=(), inherits_price=False) if has_markup else variant

    def _updated(
        self, intake: Intake, pair: Pair, own: Product, steps: Sequence[Step], may_merge: bool
    ) -> Product:
        policy, viewer = self._policy, self._viewer
        own = linked(own, self._origin, remote_id(pair.found), pair.remote_ids())
        if policy.command == "pull" and not has_another_home(viewer, own):
            own = replace(own, refs=own.refs | {pulled_from(self._origin): own.refs[self._origin]})
        if any(step.action == Restructure("catalog") for step in steps):
            own = structure.restructured(
                own, pair.found, {r.own.id: r.found for r in pair.rows if r.own and r.found}
            )
            pair = Pair(viewer, policy, replace_match(pair.match, own=own, was_linked=True))
        facts = _taken_facts(steps)
        added = {step.key for step in steps if step.action == Add("catalog")}
        learns_currency = intake.currency and any(
            v.price.has_assumed_currency for v in own.variants
        )
        is_first = pair.product.base is None and policy.takes("content")
        # A needless merge would take the shop's grouping, which may only lag behind the catalog's.
        has_news = (
            facts
            or added
            or policy.command == "pull"
            or is_first
            or (learns_currency and policy.takes("price"))
        )
        if not (has_news and may_merge) or policy.only_counts:
            return own
        rows = [row for row in pair.rows if row.sides or (row.found and row.key in added)]
        incoming = self._as_new(_as_taken(pair, rows, facts, policy.takes("stock")))
        if policy.rules.has_price_rule:
            shown = pair.view.shown
            priced = (
                replace(
                    sent,
                    prices=shown.by_id[row.own.id].prices,
                    inherits_price=shown.by_id[row.own.id].inherits_price,
                )
                for row, sent in zip(rows, incoming.variants, strict=True)
                if row.own
            )
            incoming = replace(incoming.with_variants(priced), base_price=shown.base_price)
        counterparts = [row.own and own.by_id[row.own.id] for row in rows]
        return intake.updated(own, incoming, counterparts, seen=pair.view.shown)

    def _next_base(self, plan: Plan, own: Product | None) -> Base | None:
        policy, match, found = self._policy, plan.match, plan.match.found
        assert found
        if not (own or match.shared):
            return None
        held = {step.key for step in plan.steps if isinstance(step.action, Mismatch)}
        base = under_rules(policy, match.base) if match.base else Base(is_linked=False)
        if own and not policy.only_counts:
            # The dialect can show only records that have ids.
            [numbered] = Numbering(self._origin).apply([own])
            after = Pair(
                self._viewer,
                policy,
                replace_match(match, own=numbered, was_linked=match.was_linked),
            )
            base = after.next_base(self._crossed(plan, after), held)
            for row in after.rows:
                if row.own and row.found and not (plan.pair and row.key in plan.pair.records()):
                    base = base.with_count(row.key, first_count(row.own, row.found))
        for step in plan.steps:
            if isinstance(step.action, Note):
                base = base.with_agreed(step.key, {step.action.fact: step.action.agreed})
                left = with_entry(base.choices.get(step.key, {}), step.action.fact, None)
                base = replace(base, choices=with_entry(base.choices, step.key, left or None))
            elif isinstance(step.action, Rebase):
                base = base.with_count(step.key, step.action.agreed, step.action.sold_elsewhere)
        if not policy.only_counts:
            base = replace(base.with_marks(found.product, held), closed=policy.rules.closed)
        sources = {
            key: state.source
            for key, state in found.stock.items()
            if state.source and key in base.variants
        }
        base = replace(base, sources=base.sources | sources)
        return (
            base.with_times(records_of(found.product)).after(match.base)
            if base != match.base
            else base
        )

    def _crossed(self, plan: Plan, after: Pair) -> dict[str, Collection[str]]:
        known, taken = plan.pair.records() if plan.pair else {}, _taken_facts(plan.steps)
        is_reshaped = any(step.action == Restructure("catalog") for step in plan.steps)
        return {
            key: [
                fact
                for fact in (*sides.facts(), *taken.get(key, ()))
                if key not in known
                or fact in taken.get(key, ())
                or (is_reshaped and field_of(fact) in structure.STRUCTURE)
            ]
            for key, sides in after.records().items()
        }


def _group(action: actions.Action) -> str:
    if isinstance(action, Take) and action.fact != "stock":
        return "details" if action.fact == "backorder" else group_of(action.fact)
    return (
        "new" if isinstance(action, Add) else "content" if isinstance(action, Restructure) else ""
    )


def _taken_facts(steps: Iterable[Step]) -> dict[str, set[str]]:
    facts = defaultdict(set)
    for step in steps:
        if isinstance(step.action, Take) and step.action.fact != "stock":
            facts[step.key].add(step.action.fact)
    return dict(facts)


def _restocked(product: Product, steps: Iterable[Step]) -> Product:
    for step in steps:
        if step.variant and (variant := product.by_id.get(step.variant.id)):
            if isinstance(step.action, Book):
                product = product.with_variants(
                    [replace(variant, stock=(variant.stock or 0) + step.action.by)]
                )
            elif isinstance(step.action, Take) and step.action.fact == "stock":
                product = product.with_variants(
                    [replace(variant, stock=step.action.new, uncounted=False)]
                )
    return product


def _as_taken(
    pair: Pair, rows: Sequence[Row], taken: Mapping[str, set[str]], takes_levels: bool
) -> Product:
    """The shop's values for the `taken` facts, and the catalog's for all others.

    So merging it into the catalog's product changes just those facts.
    """
    shown, records = pair.view.shown, pair.records()

    def left(key: str) -> list[str]:
        sides, own = records[key], taken.get(key, set())
        facts = [*sides.offered, *sides.ours, *sides.theirs, *facts_of(records_of(pair.found)[key])]
        return [fact for fact in dict.fromkeys(facts) if fact not in with_companions(own)]

    def variant(row: Row) -> Variant:
        assert row.found
        if not row.own:
            return row.found
        ours = shown.by_id[row.own.id]
        mixed = with_facts(row.found, ours, left(row.key))
        levels = row.found.levels if takes_levels else ours.levels
        values = (
            mixed.values
            if any(field_of(f) == "values" for f in taken.get(row.key, ()))
            else ours.values
        )
        return replace(
            mixed, stock=ours.stock, uncounted=ours.uncounted, levels=levels, values=values
        )

    product = with_facts(pair.found, shown, left(PRODUCT))
    takes_options = any(field_of(fact) == "options" for fact in taken.get(PRODUCT, ()))
    return replace(
        product,
        options=product.options
        if takes_options or (pair.found.groups and not structure.differ(pair))
        else shown.options,
        groups=_with_unremoved_images(pair, rows, "images" in taken.get(PRODUCT, ())),
        variants=tuple(map(variant, rows)),
    )


def _with_unremoved_images(
    pair: Pair, rows: Sequence[Row], takes_images: bool
) -> tuple[Group, ...]:
    """The shop's groups. One loses an image only if the shop has removed that from the product."""
    found, shown = pair.found, pair.view.shown
    staying = {image.src for image in gallery(found if takes_images else shown)}
    homes = {
        row.found.group: shown.by_id[row.own.id].group for row in rows if row.own and row.found
    }

    def pictured(group: Group) -> Group:
        lacking = staying - {image.src for image in group.images}
        ours = (i for each in shown.groups if each.id == homes.get(group.id) for i in each.images)
        return replace(group, images=(*group.images, *(i for i in ours if i.src in lacking)))

    return tuple(map(pictured, found.groups))
