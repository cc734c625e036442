"""Catalogs to measure on."""

import asyncio
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from itertools import islice

from core.catalog import Store
from core.model import Option, Price, Product, Settings, Variant
from core.normalizing import normalized
from core.transaction import Transaction


def product(number: int, size: int) -> Product:
    """The same in every run, ids included, so that requests can be made without looking."""
    first = number * (size + 1) + 1
    variants = tuple(
        Variant(
            id=first + place,
            values=({"en": f"Size {place}"},),
            prices=(Price("BRL", Decimal(f"{10 + number % 90}.90"), Decimal("120.00")),),
            cost=Decimal("4.20"),
            stock=place * 3,
            sku=f"SKU-{number}-{place}",
            barcode=f"{first + place:013d}",
            grams=Decimal(255),
        )
        for place in range(1, size + 1)
    )
    name, options = {"en": f"Shirt {number}"}, (Option({"en": "Size"}),)
    shirt = Product(first, name, f"shirt-{number}", options=options, variants=variants)
    return normalized(shirt, Settings())


def products(variants: int, size: int) -> Iterator[Product]:
    return (product(number, size) for number in range(variants // size))


def fill(database: str, variants: int, size: int) -> None:
    async def save(some: list[Product], transaction: Transaction) -> None:
        for each in some:
            await transaction.save(each)

    async def run() -> None:
        store, waiting = Store(database), products(variants, size)
        while some := list(islice(waiting, 1000)):
            await store.catalog("default").write(partial(save, some))
        if not store.engine.path:
            await store.fetch("ANALYZE")
        await store.close()

    asyncio.run(run())
