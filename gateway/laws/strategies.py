"""Products that use every corner of the model."""

from decimal import Decimal
from typing import Any

from hypothesis import strategies as st
from msgspec.structs import replace

from core.model import Image, Option, Price, Product, Settings, Variant
from dialects.kit.dialect import Dialect
from dialects.kit.payloads.fields import Wire, fields_of
from dialects.kit.payloads.kinds import Boolean, String

LANGUAGES = ("en", "es", "pt")

words = st.text("abcdeéñß日 <&\"'/=-", min_size=1, max_size=8).map(lambda text: f"x{text}y")
codes = st.none() | st.integers(0, 10**9).map("{:012d}".format)
texts = st.dictionaries(st.sampled_from(LANGUAGES), words, min_size=1)
amounts = st.one_of(
    st.integers(1, 10**6).map(lambda cents: Decimal(cents).scaleb(-2)),
    st.integers(100, 10**7).map(lambda fine: Decimal(fine).scaleb(-4)),
)
measures = st.none() | st.integers(1, 10**6).map(lambda fine: Decimal(fine).scaleb(-3))
metadata = st.dictionaries(st.sampled_from(["tier", "note"]), words | st.integers(0, 9), max_size=2)
images = st.integers(1, 4).map(lambda number: Image(src=f"https://images.example/{number}.png"))
foreign_slots = st.sampled_from([{}, {"elsewhere": {"shelf": "B2"}}])

prices = st.lists(
    st.builds(
        Price,
        currency=st.sampled_from(["BRL", "BRL", "EUR", "JPY", "KWD"]),
        amount=st.one_of(amounts, amounts, amounts, st.none()),
        compare_at=st.none() | amounts,
        cadence=st.sampled_from(["once", "once", "monthly", "yearly"]),
        tax_rate=st.sampled_from([None, None, Decimal(22), Decimal("7.7")]),
    ),
    max_size=2,
    unique_by=lambda price: (price.currency, price.cadence),
).map(tuple)

VARIANT_FACTS: dict[str, st.SearchStrategy[Any]] = {
    "active": st.booleans(),
    "prices": prices,
    "cost": st.none() | amounts,
    "stock": st.none() | st.integers(-3, 500),
    "backorder": st.booleans(),
    "sku": codes,
    "barcode": codes,
    "mpn": codes,
    "grams": measures,
    "length": measures,
    "width": measures,
    "height": measures,
    "description": st.none() | texts,
    "metadata": metadata,
}


@st.composite
def products(draw: st.DrawFn, most_options: int = 4) -> Product:
    options = draw(st.integers(0, most_options))
    base_price = draw(st.none() | amounts)
    variants = []
    for number in range(draw(st.integers(1, 3)) if options else 1):
        values = [draw(texts) for _ in range(options)]
        if values:
            values[-1] = {language: f"{text}{number}" for language, text in values[-1].items()}
        facts = draw(st.fixed_dictionaries(VARIANT_FACTS))
        if facts["sku"]:
            facts["sku"] += f"-{number}"
        variants.append(
            Variant(
                values=tuple(values),
                inherits_price=base_price is not None and draw(st.booleans()),
                image=draw(st.none() | images),
                slots=draw(foreign_slots),
                **facts,
            )
        )
    return Product(
        name=draw(texts),
        description=draw(st.none() | texts),
        active=draw(st.booleans()),
        brand=draw(st.none() | words),
        category=draw(st.none() | words),
        tags=tuple(draw(st.lists(words, max_size=2))),
        base_price=base_price,
        images=tuple(draw(st.lists(images, max_size=2, unique_by=lambda image: image.src))),
        metadata=draw(metadata),
        options=tuple(
            Option({language: f"{text}{index}" for language, text in draw(texts).items()})
            for index in range(options)
        ),
        variants=tuple(variants),
        slots=draw(foreign_slots),
    )


@st.composite
def filled_products(draw: st.DrawFn, dialect: Dialect) -> Product:
    """One in which every field says something, those that only this platform has included."""
    cents = st.integers(2000, 9000).map(lambda units: Decimal(units).scaleb(-2))
    sizes = st.integers(1, 500).map(Decimal)
    pictures = tuple(Image(src=f"https://images.example/{number}.png") for number in range(3))
    variants = tuple(
        Variant(
            values=({"en": f"{draw(words)}{number}", "es": f"{draw(words)}{number}"},),
            active=draw(st.booleans()),
            prices=(Price("EUR", amount := draw(cents), amount + 50),),
            stock=draw(st.integers(1, 500)),
            backorder=True,
            image=pictures[number],
            description={"en": draw(words), "es": draw(words)},
            metadata={"tier": draw(words)},
            cost=draw(sizes),
            grams=draw(sizes),
            length=draw(sizes),
            width=draw(sizes),
            height=draw(sizes),
            sku=f"{draw(words)}{number}",
            barcode=draw(words),
            mpn=draw(words),
        )
        for number in range(draw(st.integers(2, 3)))
    )
    product = Product(
        name={"en": draw(words), "es": draw(words)},
        handle="filled",
        description={"en": draw(words), "es": draw(words)},
        active=draw(st.booleans()),
        brand=draw(words),
        category=draw(words),
        tags=(draw(words),),
        base_price=draw(cents) + 100,
        images=pictures,
        metadata={"note": draw(words)},
        options=(Option({"en": "Colour", "es": "Color"}),),
        variants=variants,
    )
    mapping, scope = dialect.mapping, dialect.scope(Settings())
    shown = mapping.show_product(product, scope)
    slots = mapping.read_product(_with_every_setting(shown), scope).slots
    shown = mapping.show_variant(product, variants[0], scope)
    of_variants = mapping.read_variant(_with_every_setting(shown), scope).slots
    return replace(product, slots=slots).with_variants(
        replace(variant, slots=of_variants) for variant in variants
    )


def _with_every_setting(shown: Wire) -> Wire:
    """Each flag against its default, and each empty text filled."""
    changes: dict[str, Any] = {}
    for field in fields_of(type(shown)).values():
        if field.writable and isinstance(field.kind, Boolean):
            changes[field.attribute] = not field.default
        elif field.writable and isinstance(field.kind, String) and not field.kind.pattern:
            changes[field.attribute] = getattr(shown, field.attribute) or "set"
    return replace(shown, **changes)
