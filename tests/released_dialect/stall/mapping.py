from dialects.format import Scope
from dialects.slots import Slot

from core.model import Option, Product, Variant, provisional_id, single_price
from core.money import from_minor, to_minor
from core.text import UNNAMED_VALUE, label, pick, text_in
from stall import wire

NAME = "stall"
SLOT = Slot(NAME, wire.Kind, ["organic", "haggling"])
"""No other platform has these, so they are kept in this dialect's own slot."""

_IN_CENTS = "USD"


def show_variant(product: Product, variant: Variant, scope: Scope) -> wire.Kind:
    return wire.Kind(
        id=variant.id,
        good_id=product.id,
        label=label(variant.values, scope.language) or UNNAMED_VALUE,
        cents=to_minor(variant.price.amount, _IN_CENTS),
        left=variant.stock,
        **SLOT.show(variant.slots),
    )


def read_variant(kind: wire.Kind, scope: Scope) -> Variant:
    return Variant(
        id=kind.id or provisional_id(),
        values=(text_in(scope.language, kind.label),),
        prices=single_price(scope.currency, from_minor(kind.cents, _IN_CENTS)),
        stock=kind.left,
        slots=SLOT.keep(kind),
    )


def show_product(product: Product, scope: Scope) -> wire.Good:
    kinds = [show_variant(product, variant, scope) for variant in product.variants]
    return wire.Good(product.id, pick(product.name, scope.language), kinds)


def read_product(good: wire.Good, scope: Scope) -> Product:
    return Product(
        id=good.id or provisional_id(),
        name=text_in(scope.language, good.title),
        options=(Option(),),
        variants=tuple(read_variant(kind, scope) for kind in good.kinds),
    )
