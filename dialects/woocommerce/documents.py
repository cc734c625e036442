"""WooCommerce's records in a file, where variations stand beside their products or inside them."""

from collections import defaultdict
from typing import Any

from msgspec import ValidationError, convert

from dialects.kit import (
    SEPARATOR,
    Dialect,
    Document,
    Loss,
    Malformed,
    Scope,
    Shape,
    has_measures,
    read_document,
)
from dialects.woocommerce import wire

_LISTS = ("products", "variations", "categories")


def read(dialect: Dialect, payload: Any, scope: Scope) -> Document:
    """`weight_unit` and `dimension_unit` may stand beside the lists."""
    names = wire.Options.__struct_fields__
    stated = (
        {name: payload[name] for name in names if name in payload}
        if isinstance(payload, dict)
        else {}
    )
    try:
        in_units = Scope(scope.settings, scope.follow, convert(stated, wire.Options))
    except ValidationError as error:
        raise Malformed(f"a unit is not WooCommerce's: {error}") from None
    records = nested(payload)
    listed = payload if records is None else records
    document = read_document(dialect, listed, in_units, _shape(listed))
    document.is_rewritten = records is not None
    if len(stated) < len(names) and any(map(has_measures, document.products)):
        reason = f"{dialect.assumed_units}; {' and '.join(names)} beside the products say otherwise"
        document.losses.append(
            Loss("document", "weight", "assumed", in_units.options.weight_unit, reason)
        )
    return document


def _shape(listed: Any) -> Shape | None:
    """A variation has nearly all of a short product's keys, but names its parent."""
    first = listed[0] if isinstance(listed, list) and listed else listed
    if not isinstance(first, dict) or first.get("parent_id") or first.get("type") == "variation":
        return None
    if not first.keys() & {"type", "name"}:
        return None
    return Shape.PRODUCT if first is listed else Shape.PRODUCTS


def nested(payload: Any) -> list[Any] | None:
    """The products, with their variations and whole category paths. None if they are so already."""
    is_an_export = isinstance(payload, dict) and isinstance(payload.get("products"), list)
    lists = [payload.get(name) for name in _LISTS] if is_an_export else [payload, [], []]
    listed, variations, categories = (each if isinstance(each, list) else [] for each in lists)
    if not all(isinstance(record, dict) for record in (*listed, *variations, *categories)):
        return None
    products = [record for record in listed if record.get("type") != "variation"]
    variations = [*variations, *(record for record in listed if record.get("type") == "variation")]
    if not (is_an_export or (products and variations)):
        return None
    by_parent, paths = defaultdict(list), _paths(categories)
    for variation in variations:
        by_parent[str(variation.get("parent_id"))].append(variation)

    def whole(product: dict[str, Any]) -> dict[str, Any]:
        own, filed = by_parent.pop(str(product.get("id")), None), product.get("categories")
        if paths and isinstance(filed, list) and all(isinstance(term, dict) for term in filed):
            named = [
                term | {"name": paths.get(str(term.get("id")), term.get("name"))} for term in filed
            ]
            product = product | {"categories": named}
        return product | {"variations": own} if own else product

    products = [*map(whole, products)]
    if by_parent:
        raise Malformed(f"the variations of product {min(by_parent)} came without that product")
    return products


def _paths(categories: list[dict[str, Any]]) -> dict[str, str]:
    by_id, paths = {str(each.get("id")): each for each in categories}, {}
    for key, category in by_id.items():
        line = [category]
        while (parent := by_id.get(str(line[0].get("parent")))) and parent not in line:
            line.insert(0, parent)
        paths[key] = SEPARATOR.join(str(each.get("name")) for each in line)
    return paths
