"""Products that use every corner of the model."""

from decimal import Decimal
from typing import Any

from hypothesis import strategies as st

from core.model import Image, Option, Price, Product, Variant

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
