"""A field that is added to the model must be known to the merge, the facts and the loss report."""

from decimal import Decimal

import pytest
from msgspec.structs import replace

from core.facts import FIELDS, facts_of, field_of, with_facts
from core.merge import Merger
from core.model import Filing, Image, Level, Option, Price, Product, Settings, Variant
from dialects.kit.registry import format_named
from gateway.translation.losses import Comparison

TEXT, ONE, IMAGE = {"en": "x"}, Decimal(1), Image(9, "https://images.test/a.png")
BOOKKEEPING = {"id", "refs", "created_at", "updated_at", "variants", "groups", "group", "stated"}
"""Identity and structure, which have tests of their own."""
NO_FACT = {"levels", "uncounted"}
"""These follow the count, and never cross by themselves."""
SAMPLES = {
    **dict.fromkeys(("name", "description", "seo_title", "seo_description"), TEXT),
    **dict.fromkeys(
        ("handle", "brand", "category", "sku", "barcode", "mpn", "gender", "age_group"), "x"
    ),
    **dict.fromkeys(("base_price", "cost", "grams", "length", "width", "height"), ONE),
    **dict.fromkeys(("amount", "compare_at", "tax_rate"), ONE),
    **dict.fromkeys(("inherits_price", "backorder", "uncounted"), True),
    **dict.fromkeys(("active", "requires_shipping"), False),
    "position": 5,
    "stock": 5,
    "tags": ("x",),
    "metadata": {"k": 1},
    "slots": {"a": {"k": 1}},
    "images": (IMAGE,),
    "image": IMAGE,
    "values": (TEXT,),
    "options": (Option(TEXT),),
    "categories": (Filing("a"), Filing("b")),
    "levels": (Level("a", 1), Level("b", 1)),
    "prices": (Price("EUR", Decimal(2)), Price("USD", ONE)),
    "currency": "USD",
    "cadence": "monthly",
}
PLAIN = Product(1, variants=(Variant(2, position=0, prices=(Price("EUR", Decimal(2)),)),))
CASES = [
    (kind, name)
    for kind in (Product, Variant, Price)
    for name in kind.__struct_fields__
    if name not in BOOKKEEPING and (kind, name) != (Price, "slots")
]


@pytest.mark.parametrize(("kind", "name"), CASES)
def test_a_field_is_merged_compared_and_reported(kind, name):
    change, [variant] = {name: SAMPLES[name]}, PLAIN.variants
    if kind is Price:
        change = {"prices": (replace(variant.price, **change),)}
    old, of = (PLAIN, "product") if kind is Product else (variant, "variant")
    new = replace(old, **change)
    edited = new if kind is Product else PLAIN.with_variants([new])

    assert Merger(Settings(), "", all_prices=True).product(PLAIN, PLAIN, edited) == edited

    facts = {fact for fact, value in facts_of(new).items() if facts_of(old).get(fact) != value}
    assert bool(facts) != (name in NO_FACT)
    assert {*map(field_of, facts)} <= {*FIELDS[of], "slots"}
    assert facts_of(with_facts(old, new, facts)) == facts_of(new)

    core = format_named("core")
    comparison = Comparison(core, core, core.scope(Settings()))
    says_nothing = name == "uncounted"
    assert bool(comparison.losses(edited, edited, PLAIN, True)) != says_nothing
