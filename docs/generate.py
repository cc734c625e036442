"""The pages that are made from the mappings and the contracts. `make docs` writes them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from core.model import Image, Option, Price, Product, Settings, Variant, now
from core.normalizing import normalized
from dialects.kit import Client, Dialect
from dialects.kit.files.format import Format
from dialects.kit.registry import dialects, formats
from gateway.contracts.cases import Evidence, cases_of
from gateway.contracts.routes import evidence_by_route
from gateway.translation.losses import Comparison

FOLDER = Path(__file__).parent
MARK = "<!-- What follows is written by `make docs`. -->\n"

_STRONGEST_FIRST: tuple[Evidence, ...] = ("server", "page", "sdk", "choice")
_PRICE = Price("BRL", Decimal(19))
_PICTURE = Image(9, "https://images.example/1.png")
_VARIANT = Variant(2, ({"en": "Red"},), prices=(_PRICE,), stock=1)
_PRODUCT = Product(1, {"en": "Scarf"}, options=(Option(),), variants=(_VARIANT,))


def _priced(**facts: Any) -> dict[str, Any]:
    return {"prices": (replace(_PRICE, **facts),)}


# For each row: the core's name for the fact, and a change that makes a record have it.
_OF_VARIANT: dict[str, tuple[str, dict[str, Any]]] = {
    "option value": ("values", {}),
    "two options": ("values", {"values": ({"en": "Red"}, {"en": "S"})}),
    "two languages": ("values", {"values": ({"en": "Red", "es": "Rojo"},)}),
    "price": ("amount", {}),
    "crossed-out price": ("compare_at", _priced(compare_at=Decimal(25))),
    "currency": ("currency", _priced(currency="EUR")),
    "recurring price": ("cadence", _priced(cadence="monthly")),
    "tax rate": ("tax_rate", _priced(tax_rate=Decimal(25))),
    "further prices": ("prices", {"prices": (_PRICE, Price("EUR", Decimal(3)))}),
    "inherited price": ("inherits_price", {"inherits_price": True}),
    "cost": ("cost", {"cost": Decimal(8)}),
    "stock": ("stock", {}),
    "sell when out": ("backorder", {"backorder": True}),
    "SKU": ("sku", {"sku": "A"}),
    "barcode": ("barcode", {"barcode": "1"}),
    "MPN": ("mpn", {"mpn": "A"}),
    "weight": ("grams", {"grams": Decimal(255)}),
    **{size: (size, {size: Decimal(5)}) for size in ("length", "width", "height")},
    "inactive": ("active", {"active": False}),
    "image": ("image", {"image": _PICTURE}),
    "description": ("description", {"description": {"en": "Soft"}}),
    "metadata": ("metadata", {"metadata": {"shelf": "B2"}}),
    "needs no shipping": ("requires_shipping", {"requires_shipping": False}),
    "gender": ("gender", {"gender": "unisex"}),
    "age group": ("age_group", {"age_group": "kids"}),
    "time of creation": ("created_at", {"created_at": now().replace(microsecond=0)}),
}
_OF_PRODUCT: dict[str, tuple[str, dict[str, Any]]] = {
    "name": ("name", {}),
    "handle": ("handle", {"handle": "scarf"}),
    "description": ("description", {"description": {"en": "Soft"}}),
    "inactive": ("active", {"active": False}),
    "option names": ("options", {"options": (Option({"en": "Colour"}),)}),
    "brand": ("brand", {"brand": "Harbour"}),
    "category": ("category", {"category": "Scarves"}),
    "tags": ("tags", {"tags": ("wool",)}),
    "images": ("images", {"images": (_PICTURE,)}),
    "SEO title": ("seo_title", {"seo_title": {"en": "Scarves"}}),
    "SEO description": ("seo_description", {"seo_description": {"en": "Warm"}}),
    "metadata": ("metadata", {"metadata": {"shelf": "B2"}}),
}


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *rows))


def _cell(target: Format, fact: str, product: Product, of_variant: bool) -> str:
    scope = target.scope(Settings())
    product = normalized(product, scope.settings)
    back = target.reflect(product, True, scope)
    losses = Comparison(formats()["core"], target, scope).losses(product, product, back, True)
    noun = "variant" if of_variant else "product"
    kinds = {each.kind for each in losses if each.field == fact and each.record.startswith(noun)}
    name = target.field_name(product.variants[0] if of_variant else product, fact)
    if "dropped" in kinds and isinstance(target, Dialect) and _travels_beside(target, fact):
        return "(beside)"
    return "" if "dropped" in kinds else " ".join([f"`{name}`", *(f"({kind})" for kind in kinds)])


def _travels_beside(dialect: Dialect, fact: str) -> bool:
    """In records of its own, which a client reads and writes, and a product's payload lacks."""
    client = dialect.client
    has_own_stock = (
        client.kept_beside is not Client.kept_beside and client.stock_writing != "replace"
    )
    return bool({"category": client.categories_path, "stock": has_own_stock}.get(fact))


def support() -> Iterator[str]:
    targets = [each for name, each in sorted(formats().items()) if name != "core"]
    names = [each.name for each in targets]
    variants = (
        [
            title,
            *(
                _cell(t, fact, replace(_PRODUCT, variants=(replace(_VARIANT, **change),)), True)
                for t in targets
            ),
        ]
        for title, (fact, change) in _OF_VARIANT.items()
    )
    yield f"\n## Variants\n\n{_table(['', *names], variants)}"
    products = (
        [title, *(_cell(t, fact, replace(_PRODUCT, **change), False) for t in targets)]
        for title, (fact, change) in _OF_PRODUCT.items()
    )
    yield f"\n## Products\n\n{_table(['', *names], products)}"


def compatibility() -> Iterator[str]:
    for _, dialect in sorted(dialects().items()):
        cases = cases_of(dialect)
        evidence = evidence_by_route(dialect, cases)
        yield f"\n## {dialect.title}\n\n{len(cases)} cases cover its {len(evidence)} routes. "
        if all("server" in kinds for kinds in evidence.values()):
            yield "Each route rests on a real server's replies.\n"
            continue
        by_strongest = defaultdict(list)
        for route, kinds in evidence.items():
            by_strongest[next(kind for kind in _STRONGEST_FIRST if kind in kinds)].append(route)
        yield "By the strongest evidence for each:\n\n"
        for kind in filter(by_strongest.get, _STRONGEST_FIRST):
            yield f"- **{kind}**: {', '.join(_by_path(by_strongest[kind]))}\n"


def _by_path(routes: Iterable[str]) -> Iterator[str]:
    methods = defaultdict(list)
    for method, path in map(str.split, routes):
        methods[path].append(method)
    return (f"`{' '.join(named)} {path}`" for path, named in methods.items())


def pages() -> dict[Path, str]:
    """Each keeps its own text down to the mark."""
    made = {FOLDER / "support.md": support(), FOLDER / "compatibility.md": compatibility()}
    return {
        path: path.read_text("utf-8").partition(MARK)[0] + MARK + "".join(parts)
        for path, parts in made.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
