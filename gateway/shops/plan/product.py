"""The plan for one product: its fields, counts and structure, and what one side lacks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from core.draft import Draft
from core.model import Product, Variant
from dialects.kit.calling.writes import StockState
from gateway.differences import variant_name
from gateway.shops.links import Agreed, Intent, level_in
from gateway.shops.plan import structure
from gateway.shops.plan.actions import Action, Add, Deleted, Mismatch, Restructure, Withhold
from gateway.shops.plan.fields import Sides, plan_fields
from gateway.shops.plan.matches import Match, has_another_home
from gateway.shops.plan.pairs import Pair, Row, under_rules
from gateway.shops.plan.stock import Counts, judge, plan_stock
from gateway.shops.rules import Policy, Side
from gateway.shops.shop import PRODUCT, remote_id
from gateway.shops.view import View, Viewer


class Step(NamedTuple):
    """An action and its subject: `own` and its `variant` in the catalog, `found` in the shop."""

    action: Action
    own: Product | None
    variant: Variant | None = None
    found: Variant | None = None

    @property
    def key(self) -> str:
        return remote_id(self.found) if self.found else PRODUCT


class Plan(NamedTuple):
    """`pair` is there if both sides have the product. If not, `new` is what crosses of it."""

    match: Match
    steps: list[Step]
    pair: Pair | None = None
    new: Product | None = None


@dataclass(frozen=True)
class Planner:
    viewer: Viewer
    policy: Policy
    catalog: Draft

    def plan(self, match: Match, intents: Mapping[str, Intent]) -> Plan:
        steps = list(self._shared(match, intents))
        if match.own and match.found:
            pair = Pair(self.viewer, self.policy, match)
            return Plan(match, [*self._paired(pair, intents), *steps], pair)
        if self.policy.only_counts or not (match.own or match.found):
            return Plan(match, steps)
        if match.was_linked:
            is_shared = match.own_apart >= match.own.by_id.keys() if match.own else False
            deleted = Step(Deleted("shop" if match.own else "catalog"), match.own)
            return Plan(match, steps + [deleted] * (not is_shared))
        new, held_back = self._new_in_shop(match, match.own) if match.own else self._new_here(match)
        added = Step(Add("shop" if match.own else "catalog"), match.own)
        return Plan(match, [*held_back, *[added] * bool(new), *steps], new=new)

    def _new_here(self, match: Match) -> tuple[Product | None, list[Step]]:
        assert match.found
        product = match.found.product
        free = [v for v in product.variants if remote_id(v) not in match.found_apart]
        return self._admitted(product, free) if self.policy.takes("new") else None, []

    def _new_in_shop(self, match: Match, own: Product) -> tuple[Product | None, list[Step]]:
        free = [variant for variant in own.variants if variant.id not in match.own_apart]
        if not (new := self.policy.sends("new") and self._admitted(own, free)):
            return None, []
        view = self.viewer.view(new)
        hidden = self._exposed(view)
        shown = [variant for variant in new.variants if variant.id not in hidden]
        return self._admitted(new, shown), [
            Step(each, own) for each in self._cannot_hide(view, hidden, "it is left out")
        ]

    def _admitted(self, product: Product, free: list[Variant]) -> Product | None:
        admits = self.policy.rules.admits
        variants = tuple(variant for variant in free if admits((product, variant)))
        is_whole = not product.variants and admits((product, None))
        return replace(product, variants=variants) if variants or is_whole else None

    def _paired(self, pair: Pair, intents: Mapping[str, Intent]) -> Iterator[Step]:
        policy, own = self.policy, pair.own
        reshaped = [] if policy.only_counts else list(structure.plan_structure(policy, pair))
        held = structure.STRUCTURE if structure.differ(pair) else ()
        fits = not held or any(isinstance(each, Restructure) for each in reshaped)
        hidden, linked = self._exposed(pair.view), pair.remote_ids().keys()

        def fields(kind: str, sides: Sides) -> list[Action]:
            obstacle = partial(self._obstacle, pair, kind, sides)
            return [] if policy.only_counts else plan_fields(policy, sides, obstacle, held)

        actions = [*fields("product", pair.product), *reshaped]
        if not policy.only_counts:
            lone = {r.own.id for r in pair.rows if r.own and self._is_wanted(pair, r)}
            actions += self._cannot_hide(pair.view, hidden & lone, "it is left out")
            if policy.sends("visibility"):
                actions += self._cannot_hide(
                    pair.view, hidden & linked, "it is still on sale there"
                )
        yield from (Step(action, own) for action in actions)
        for row in pair.rows:
            if row.own and row.found and row.sides:
                is_first = row.sides.base is None
                if not is_first and (
                    mismatch := self._mismatch(pair.match, own, row.own, row.found)
                ):
                    actions = [mismatch]
                else:
                    counts = self._counts(pair.match, row.own, row.found, is_first, intents)
                    actions = [*fields("variant", row.sides), *counts]
            else:
                is_hidden = row.own is not None and row.own.id in hidden
                actions = (
                    []
                    if policy.only_counts
                    else self._lone(pair, row, fits, is_hidden, bool(reshaped))
                )
            yield from (Step(action, own, row.own, row.found) for action in actions)

    def _lone(
        self, pair: Pair, row: Row, fits: bool, is_hidden: bool, is_explained: bool
    ) -> list[Action]:
        """`fits` says that both sides have the same options, or are about to."""
        other: Side = "shop" if row.own else "catalog"
        assert pair.match.found
        if "variants" in pair.match.found.silent.get(PRODUCT, ()):
            return []
        if row.was_linked:
            return [Deleted(other)]
        if is_hidden or not self._is_wanted(pair, row):
            return []
        if fits or (row.own and not self.viewer.dialect.shows_variant(pair.found)):
            return [Add(other)]
        reason = (
            f"it has {len(pair.found.options)} options in the shop "
            f"and {len(pair.view.offered.options)} here, "
            "so its variants cannot be told apart; give them the shop's values or SKUs"
        )
        return [] if is_explained and self.policy.command == "sync" else [Withhold(reason)]

    def _is_wanted(self, pair: Pair, row: Row) -> bool:
        """Whether a variant that one side lacks is to be created there."""
        if row.sides or row.was_linked:
            return False
        if row.own:
            return self.policy.sends("new") and self.policy.rules.admits((pair.own, row.own))
        return self.policy.takes("new") and self.policy.rules.admits((pair.found, row.found))

    def _shared(self, match: Match, intents: Mapping[str, Intent]) -> Iterator[Step]:
        for key, owner, number in match.shared:
            own = owner.by_id[number] if owner else None
            found = match.found.variants.get(key) if match.found else None
            actions: list[Action] = []
            if owner and own and found:
                is_first = not (match.base and key in match.base.variants)
                mismatch = None if is_first else self._mismatch(match, None, own, found)
                actions = (
                    [mismatch] if mismatch else self._counts(match, own, found, is_first, intents)
                )
            elif (own or found) and not self.policy.only_counts:
                actions = [Deleted("shop" if own else "catalog")]
            yield from (Step(action, owner, own, found) for action in actions)

    def _counts(
        self,
        match: Match,
        own: Variant,
        theirs: Variant,
        is_first: bool,
        intents: Mapping[str, Intent],
    ) -> list[Action]:
        viewer, key, found = self.viewer, remote_id(theirs), match.found
        assert found
        state = found.stock.get(key, StockState())
        is_silent = "stock" in found.silent.get(key, ()) and self.policy.command != "push"
        if is_silent or not viewer.has_stock:
            return []
        base = None if is_first or not match.base else under_rules(self.policy, match.base)
        agreed = base.variants[key].get("stock", Agreed()) if base else None
        if base and match.base and agreed != match.base.variants[key].get("stock", Agreed()):
            agreed = None  # The rules have widened.
        if base and state.source and base.sources.get(key, state.source) != state.source:
            agreed = None  # Another record holds it now, so it is a new count.
        ours = None if own.uncounted else own.stock
        level = state.level if theirs.uncounted else theirs.stock
        means_untracked = viewer.shows_untracked_as_backorders and (level, theirs.backorder) == (
            0,
            True,
        )
        if means_untracked and level_in(agreed) is None and not (own.backorder and ours == 0):
            level = None
        intent = intents.get(key)
        is_pending = intent is not None and intent.level == level_in(agreed) and level is not None
        counts = Counts(
            ours,
            level,
            agreed,
            own.uncounted,
            theirs.uncounted,
            base.sold_elsewhere.get(key) if base and agreed is not None else None,
            viewer.holds_negative_stock,
            state.hold or viewer.shop.client.obstacle("stock", ours),
            judge(intent, level or 0, found.arrived.get(key), found.read_at)
            if intent and is_pending
            else None,
        )
        return plan_stock(self.policy, counts)

    def _mismatch(
        self, match: Match, product: Product | None, own: Variant, found: Variant
    ) -> Mismatch | None:
        """Within `product`, SKUs may change places."""
        key, sku = remote_id(found), found.sku
        if not (sku and match.base and self.policy.command == "sync"):
            return None
        was = match.base.skus.get(key) or match.base.variants[key].get("sku", Agreed()).theirs
        if sku in (was, own.sku):
            return None
        holders = self.catalog.sku_holders(sku)
        return Mismatch(sku) if holders and not (product and product.id in holders) else None

    def _exposed(self, view: View) -> set[int]:
        """Nobody reads the plan under --watch, so sync creates nothing that a shop cannot hide."""
        return view.exposed() if self.policy.command == "sync" else set()

    def _cannot_hide(self, view: View, ids: set[int], result: str) -> list[Action]:
        variants = (variant for variant in view.stored.variants if variant.id in ids)
        names = ", ".join(variant_name(each, self.viewer.language) for each in variants)
        what = names if view.intended.active else "the product"
        return (
            [Withhold(f"{self.viewer.dialect.title} cannot hide {what}, so {result}")]
            if ids
            else []
        )

    def _obstacle(self, pair: Pair, kind: str, sides: Sides, to: Side, fact: str) -> str | None:
        viewer, own = self.viewer, pair.own
        if viewer.is_local(kind, fact) and not viewer.is_home(own):
            return "" if to == "shop" or has_another_home(viewer, own) else None
        if to == "catalog":
            return None
        if (declared := viewer.slot_field(kind, fact)) and not declared.writable:
            return ""
        # A price that was taken away must not arrive as 0.00, or as the product's.
        is_cleared = fact == "amount" and fact not in sides.ours
        if reason := viewer.shop.client.obstacle(fact, sides.offered.get(fact)):
            return reason
        if is_cleared and (fact in sides.offered or viewer.dialect.may_default_price):
            return f"{viewer.dialect.title} would sell it without one, so the old price stays"
        return None
