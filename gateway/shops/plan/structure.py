"""A product whose sides differ in their number of options. Those cross with all their values."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from core.facts import field_of
from core.model import Option, Product, Text, Variant
from core.text import likeness, pick
from gateway.differences import variant_name
from gateway.shops.links import Agreed
from gateway.shops.plan.actions import Action, Dispute, Restructure, Withhold
from gateway.shops.plan.pairs import Pair
from gateway.shops.rules import Policy, Side

STRUCTURE = ("options", "values")


def differ(pair: Pair) -> bool:
    return len(pair.view.offered.options) != len(pair.found.options)


def plan_structure(policy: Policy, pair: Pair) -> Iterator[Action]:
    if not (differ(pair) and policy.rules.shares("content")):
        return
    leader = _leader(policy, pair) if policy.command == "sync" else _one_way_leader(policy, pair)
    if leader == "both" and not policy.prefer:
        names = (_names(each, pair.viewer.language) for each in (pair.view.offered, pair.found))
        yield Dispute("options", {"options": Agreed(*names)})
    elif leader := policy.prefer if leader == "both" else leader:
        to: Side = "shop" if leader == "catalog" else "catalog"
        if reason := _obstacle(pair, to):
            yield Withhold(reason, "options")
        elif to == "catalog" or policy.sends("content"):
            yield Restructure(to)


def restructured(product: Product, model: Product, counterparts: Mapping[int, Variant]) -> Product:
    """With the options of `model`, and each variant with the values of its counterpart there.

    An option or value that stays keeps the languages that `model` lacks.
    """
    places = [place_of(option, product) for option in model.options]

    def values(variant: Variant) -> Iterator[Text]:
        for place, value in zip(places, counterparts[variant.id].values, strict=True):
            yield (
                value
                if place is None or not _is_alike(variant.values[place], value)
                else variant.values[place]
            )

    options = (
        Option(o.name) if n is None else product.options[n]
        for n, o in zip(places, model.options, strict=True)
    )
    variants = (replace(variant, values=tuple(values(variant))) for variant in product.variants)
    return replace(product, options=tuple(options), variants=tuple(variants))


def place_of(option: Option, product: Product) -> int | None:
    return next(
        (n for n, each in enumerate(product.options) if _is_alike(each.name, option.name)), None
    )


def _is_alike(one: Text, other: Text) -> bool:
    return not {*map(likeness, one.values())}.isdisjoint(map(likeness, other.values()))


def _one_way_leader(policy: Policy, pair: Pair) -> str | None:
    """Having fewer options than the other side is silence, unless one was taken away."""
    ours, theirs = len(pair.view.offered.options), len(pair.found.options)
    had = _counts_in_base(pair)
    if policy.sends("content"):
        return "catalog" if ours > theirs or ours < had.ours else None
    return "shop" if policy.takes("content") and (theirs > ours or theirs < had.theirs) else None


def _leader(policy: Policy, pair: Pair) -> str | None:
    """The side whose options are to cross, or "both" if a person must say."""
    ours, theirs = len(pair.view.offered.options), len(pair.found.options)
    if choice := pair.product.choices.get("options"):
        return None if choice == "keep" else choice
    takes, sends, had = policy.takes("content"), policy.sends("content"), _counts_in_base(pair)
    if had == (0, 0) and ours and theirs:
        return "both"
    edits = [
        (s, f)
        for s in pair.records().values()
        for f in s.facts()
        if field_of(f) in STRUCTURE and s.base is not None
    ]
    we = ours != had.ours or any(sides.we_changed(fact) for sides, fact in edits)
    they = theirs != had.theirs or any(sides.they_changed(fact) for sides, fact in edits)
    if we and they and takes and sends:
        return "both"
    if they and takes:
        return "shop"
    return "catalog" if sends and (we or they) else None


def _counts_in_base(pair: Pair) -> Agreed:
    """How many options each side had when they last agreed."""
    if not pair.base:
        return Agreed(0, 0)
    held = [
        agreed
        for _, facts in pair.base.records()
        for fact, agreed in facts.items()
        if field_of(fact) in STRUCTURE and "." in fact
    ]
    return Agreed(*(max((len(each[side] or ()) for each in held), default=0) for side in (0, 1)))


def _obstacle(pair: Pair, to: Side) -> str | None:
    model, follower = (pair.found, pair.own) if to == "catalog" else (pair.view.offered, pair.found)
    paired = {
        each.id
        for row in pair.rows
        if row.sides and (each := row.own if to == "catalog" else row.found)
    }
    language, source = pair.viewer.language, "shop" if to == "catalog" else "catalog"
    if blank := [v for v in model.variants if not all(v.values)]:
        return f"{variant_name(blank[0], language)} lacks a value for an option in the {source}"
    if lone := [variant_name(v, language) for v in follower.variants if v.id not in paired]:
        return (
            f"the {source} has other options, and no values for {', '.join(lone)}; "
            f"delete them in the {to}"
        )
    return None


def _names(product: Product, language: str) -> list[str]:
    return [pick(option.name, language) or "(unnamed)" for option in product.options] or ["none"]
