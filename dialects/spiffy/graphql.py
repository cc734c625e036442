"""Shopify's GraphQL replies and bulk JSON Lines, rewritten as the records of its REST API.

A key that has no counterpart there stays as it is, so that it is reported as unknown.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from core.errors import Malformed

Node = dict[str, Any]

_GID = re.compile(r"gid://shopify/(\w+)/([0-9]{1,19})(\?.*)?")
_ROOTS = (
    "products",
    "product",
    "productByHandle",
    "productByIdentifier",
    "nodes",
    "node",
    "productVariants",
    "productVariant",
)
_RENAMED = {
    "descriptionHtml": "body_html",
    "bodyHtml": "body_html",
    "productType": "product_type",
    "publishedAt": "published_at",
    "createdAt": "created_at",
    "updatedAt": "updated_at",
    "compareAtPrice": "compare_at_price",
    "inventoryQuantity": "inventory_quantity",
    "quantityAvailable": "inventory_quantity",
    "inventoryPolicy": "inventory_policy",
    "requiresShipping": "requires_shipping",
    "weightUnit": "weight_unit",
    "altText": "alt",
    "url": "src",
    "originalSrc": "src",
}
_DERIVED = (
    "__typename",
    "__parentId",
    "legacyResourceId",
    "totalInventory",
    "displayName",
    "hasOnlyDefaultVariant",
)
_CHILDREN = {
    "ProductVariant": "variants",
    "ProductImage": "images",
    "MediaImage": "media",
    "InventoryLevel": "inventoryLevels",
}


def kind_of(node: Any) -> str | None:
    found = _GID.fullmatch(str(node.get("id"))) if isinstance(node, dict) else None
    return found[1] if found else None


def as_rest(payload: Any) -> Any:
    """None if it is not GraphQL."""
    held = payload.get("data", payload) if isinstance(payload, dict) else payload
    roots = [
        root for root in _ROOTS if isinstance(held, dict) and root in held and not kind_of(held)
    ]
    held = held[roots[0]] if roots else held
    is_connection = isinstance(held, dict) and not held.keys().isdisjoint(("edges", "nodes"))
    nodes = _nodes(held) if is_connection or isinstance(held, list) else [held]
    if not (is_connection or any(map(_is_node, nodes))):
        return None
    if isinstance(payload, dict) and payload.get("errors"):
        raise Malformed(f"Shopify's reply has errors, so it may be incomplete: {payload['errors']}")
    try:
        are_variants = "Variant" in "".join([*roots, *(kind_of(node) or "" for node in nodes[:1])])
        records = [*map(_variant if are_variants else _product, _nested(nodes))]
    except (AttributeError, LookupError, TypeError) as error:
        raise Malformed(f"the reply is not shaped as Shopify's GraphQL is: {error!r}") from None
    return {"variants" if are_variants else "products": records} | _more_pages(held)


def _nested(lines: Iterable[Any]) -> list[Node]:
    """A bulk operation's records, each inside the one that its `__parentId` names."""
    nodes = [dict(node) if isinstance(node, dict) else node for node in lines]
    parents = {node["id"]: node for node in nodes if kind_of(node)}
    for number, node in enumerate(nodes, 1):
        if not isinstance(node, dict) or (
            str(node.get("__parentId", "")) not in parents and "__parentId" in node
        ):
            raise Malformed(f"record {number} is no object, or its parent is not in the file")
        if "__parentId" in node:
            kind = kind_of(node) or (
                "ProductVariant"
                if node.keys() & {"sku", "price"}
                else "InventoryLevel"
                if "quantities" in node
                else "other"
            )
            parents[node["__parentId"]].setdefault(_CHILDREN.get(kind, kind), []).append(node)
    return [node for node in nodes if "__parentId" not in node]


def currencies_in(payload: Any) -> Iterator[str]:
    """Those that prices name, as the Storefront API's do."""
    if isinstance(payload, dict):
        if isinstance(price := payload.get("price"), dict) and "currencyCode" in price:
            yield str(price["currencyCode"])
        payload = [*payload.values()]
    for part in payload if isinstance(payload, list) else ():
        yield from currencies_in(part)


def _is_node(record: Any) -> bool:
    if not isinstance(record, dict):
        return False
    variants = record.get("variants")
    is_connection = isinstance(variants, dict) and not variants.keys().isdisjoint(
        ("edges", "nodes")
    )
    return bool(kind_of(record)) or is_connection


def _nodes(held: Any) -> list[Any]:
    """Of a connection, with edges or with nodes, or of a bare list."""
    listed = (held.get("nodes") or held.get("edges")) if isinstance(held, dict) else held
    items = listed if isinstance(listed, list) else []
    return [item.get("node", item) if isinstance(item, dict) else item for item in items]


def _more_pages(connection: Any, of: str = "") -> Node:
    page = connection.get("pageInfo") if isinstance(connection, dict) else None
    return {f"{of}hasNextPage": True} if isinstance(page, dict) and page.get("hasNextPage") else {}


def _renamed(node: Node) -> Node:
    record = {_RENAMED.get(key, key): value for key, value in node.items() if key not in _DERIVED}
    if found := _GID.fullmatch(str(record.get("id"))):
        record["id"] = int(found[2])
    return record


def _product(node: Node) -> Node:
    record = _renamed(node)
    if "description" in record:
        record.setdefault("body_html", record.pop("description"))
    if isinstance(record.get("status"), str):
        record["status"] = record["status"].strip().lower()
    variants = _nodes(record.get("variants"))
    selected = variants[0].get("selectedOptions") or () if variants else ()
    names = [option["name"] for option in record.get("options") or selected]
    if names:
        record["options"] = [{"name": name} for name in names]
    if "variants" in record:
        record |= _more_pages(record["variants"], "variants.")
        record["variants"] = [_variant(variant, names) for variant in variants]
    pictures = _nodes(record.pop("images", None))
    pictures += [
        each.get("image") or (each.get("preview") or {}).get("image")
        for each in _nodes(record.pop("media", None))
    ]
    if "images" in node or "media" in node:
        images = (_renamed(picture) for picture in pictures if picture)
        record["images"] = [*{image.get("src"): image for image in images}.values()]
    return record


def _variant(node: Node, options: Iterable[str] = ()) -> Node:
    record = _renamed(node)
    for name in ("price", "compare_at_price"):
        if isinstance(record.get(name), dict):
            record[name] = record[name]["amount"]
    if record.pop("availableForSale", None) is not None:
        record["available"] = node["availableForSale"]
    selected = {
        each.get("name"): each["value"] for each in record.pop("selectedOptions", None) or ()
    }
    values = [selected[name] for name in options if name in selected] or [*selected.values()]
    if not values and record.get("title"):
        values = record["title"].split(" / ", max(len([*options]) - 1, 0))
    record |= {f"option{place}": value for place, value in enumerate(values, 1)}
    if kind_of(record.get("product")):
        record["product_id"] = _renamed(record.pop("product"))["id"]
    if kind_of(record.get("image")):
        record["image_id"] = _renamed(record.pop("image"))["id"]
    record |= _of_inventory_item(
        record.pop("inventoryItem", None) or {}, record.pop("inventoryLevels", None)
    )
    for name in ("inventory_policy", "weight_unit"):
        if isinstance(record.get(name), str):
            record[name] = record[name].lower()
    return record


def _of_inventory_item(item: Node, levels: Any) -> Node:
    rest, record = _renamed(item), Node()
    rest.pop("id", None)
    if "tracked" in rest:
        record["inventory_management"] = "shopify" if rest.pop("tracked") else None
    record |= {name: rest.pop(name) for name in ("requires_shipping", "sku") if name in rest}
    if weight := (rest.pop("measurement", None) or {}).get("weight"):
        record |= {"weight": weight["value"], "weight_unit": weight["unit"]}
    counts = [
        {"available": quantity["quantity"]}
        for level in _nodes(rest.pop("inventoryLevels", levels))
        for quantity in level.get("quantities", ())
        if quantity.get("name") == "available"
    ]
    record |= {"inventory_levels": counts} if counts else {}
    return record | {f"inventoryItem.{key}": value for key, value in rest.items()}
