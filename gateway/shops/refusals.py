"""What a shop is certain to refuse, found out before anything is sent."""

from collections.abc import Collection, Iterator
from typing import Any

from core.model import Product, Settings
from core.rules import violations
from dialects.kit.dialect import Dialect
from dialects.kit.files.scope import Scope
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.bodies import differences
from dialects.kit.payloads.fields import Wire
from gateway.differences import variant_name
from gateway.shops.shop import Shop
from gateway.translation.fitting import ADVICE, is_curable


def update_refusals(dialect: Dialect, scope: Scope, have: Product, want: Product) -> Iterator[str]:
    """By the dialect's own request decoder and rules, as its server would apply them."""

    def problems(shown: Wire, body: dict[str, Any], base: Wire | None) -> list[str]:
        decoder = dialect.decoder(scope)
        decoder.record(type(shown), jsontext.parse(dialect.encode(body)), base)
        kind = "product" if isinstance(shown, dialect.product_wire) else "variant"
        return [
            f"{each}{ADVICE * is_curable(dialect.names.fact_for(each.field, kind), each)}"
            for each in decoder.problems
        ]

    show, added = dialect.mapping, want.by_id.keys() - have.by_id.keys()
    if (added or dialect.shows_variant(want)) and not dialect.shows_variant(have):
        yield f"it has no variants in the shop, and {dialect.title} cannot add any to it"
        return
    old, new = show.show_product(have, scope), show.show_product(want, scope)
    changes = differences(old, new)
    changes.pop(dialect.names.name_for("variants"), None)
    yield from problems(new, changes, old)
    yield from map(str, violations(want, have, dialect.rules, Settings(scope.language)))
    for variant in want.variants if dialect.shows_variant(want) else ():
        if (known := have.by_id.get(variant.id)) == variant:
            continue
        shown = show.show_variant(want, variant, scope)
        if known:
            before = show.show_variant(have, known, scope)
            found = problems(shown, differences(before, shown), before)
        else:
            found = problems(shown, dialect.creation(shown), None)
            found += [str(each) for each in dialect.cautions(shown) if each.value is None]
            if dialect.rules.unique_values and len(variant.values) > 1 and not all(variant.values):
                found.append("it needs a value for each option")
        yield from (f"{variant_name(variant, scope.language)}: {problem}" for problem in found)


def currency_refusals(shop: Shop, own: Product, in_catalog: Collection[str]) -> list[str]:
    """Where a platform names no currency, the amounts would be taken as the shop's."""
    prices = [variant.price for variant in own.variants if variant.prices]
    wanted = shop.currency or shop.catalog_currency
    if shop.dialect.has_currency or not prices:
        return []
    if not wanted and len(in_catalog) > 1:
        return ["the catalog has prices in several currencies; --currency names the shop's"]
    stated = {p.currency for p in prices if shop.catalog_currency or not p.has_assumed_currency}
    others = sorted(stated - {wanted}) if wanted else []
    is_a_guess = shop.client.currency_is_assumed and not shop.settings.currency
    advice = "; that is only its fallback, and --currency overrules it" * is_a_guess
    refusal = f"its prices are in {', '.join(others)}, and the shop's in {wanted}{advice}"
    return [refusal] * bool(others)
