"""A small shop, with one of each thing that the platforms disagree about."""

from decimal import Decimal

from core.model import Cadence, Option, Price, Product, Settings, Variant
from core.queries import ProductFilter, Window
from core.transaction import Transaction


async def fill_if_empty(transaction: Transaction) -> None:
    if not await transaction.products(ProductFilter(), Window(1)):
        for product in demo_products(transaction.settings):
            await transaction.save(product)


def demo_products(settings: Settings) -> list[Product]:
    def price(amount: str, was: str | None = None, cadence: Cadence = "once") -> tuple[Price]:
        return (
            Price(
                settings.default_currency, Decimal(amount), Decimal(was) if was else None, cadence
            ),
        )

    colours = [{"en": "Indigo", "es": "Añil"}, {"en": "Sand", "es": "Arena"}]
    shirt = Product(
        name={"en": "Linen shirt", "es": "Camisa de lino"},
        description={"en": "Washed linen, with shell buttons."},
        brand="Harbour Street",
        tags=("linen", "summer"),
        options=(Option({"en": "Colour", "es": "Color"}), Option({"en": "Size", "es": "Talle"})),
        variants=tuple(
            Variant(
                values=(colour, {"en": size, "es": size}),
                prices=price("19.00", was="25.00") if colour is colours[0] else price("25.00"),
                cost=Decimal("8.40"),
                stock=stock,
                sku=f"SHIRT-{colour['en'][:3].upper()}-{size}",
                grams=Decimal(grams),
            )
            for colour, stocks in zip(colours, [(5, 12), (0, 3)], strict=True)
            for size, grams, stock in zip("SM", (255, 270), stocks, strict=True)
        ),
    )
    ticket = Product(
        name={"en": "Dyeing workshop"},
        base_price=Decimal("40.00"),
        options=(Option({"en": "Admission"}),),
        variants=(
            Variant(values=({"en": "Regular"},), inherits_price=True),
            Variant(values=({"en": "Student"},), prices=price("28.00")),
        ),
    )
    subscription = Product(
        name={"en": "Sock club"},
        options=(Option({"en": "Plan"}),),
        variants=(
            Variant(
                values=({"en": "Monthly"},), prices=price("9.90", cadence="monthly"), sku="CLUB-M"
            ),
            Variant(
                values=({"en": "Yearly"},), prices=price("99.00", "118.80", "yearly"), sku="CLUB-Y"
            ),
        ),
    )
    on_request = Product(
        name={"en": "Tailored suit"},
        description={"en": "<p>Cut to measure. Contact us for a quote.</p>"},
        variants=(Variant(sku="SUIT"),),
    )
    return [shirt, ticket, subscription, on_request]
