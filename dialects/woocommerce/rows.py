"""The CSV's rows as the API's records, and back."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from dialects.kit import SEPARATOR, Product, Scope, Variant, jsontext, likeness, trimmed
from dialects.woocommerce import attributes, mapping, wire
from dialects.woocommerce.columns import ATTRIBUTE_HEADERS, META, Row, attribute_part
from dialects.woocommerce.selling import DATES, SIZES, own
from dialects.woocommerce.text import escaped, unescaped, without_paragraphs

IN_CORE_UNITS = wire.Options("g", "cm")
WORDS: Mapping[str, Mapping[str, str]] = {
    "status": {"1": "publish", "0": "private", "-1": "draft", "2": "pending"}
    | {"true": "publish", "false": "draft"},
    "stock_status": {"1": "instock", "0": "outofstock", "backorder": "onbackorder"}
    | {"true": "instock", "false": "outofstock"},
    "backorders": {"1": "yes", "0": "no", "notify": "notify", "true": "yes", "false": "no"},
    "catalog_visibility": {each: each for each in ("visible", "catalog", "search", "hidden")},
    "tax_status": {each: each for each in wire.TAX_STATUSES},
}
"""By column: what its cells can say, and the API's word for that."""
TYPE_WORDS = (*wire.TYPES, "variation", "virtual", "downloadable")
DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[ T]([0-9]{1,2}:[0-9]{2})(:[0-9]{2})?)?")

_AS_THEY_ARE = (
    *("sku", "global_unique_id", "tax_class", "low_stock_amount", "menu_order"),
    *("download_limit", "download_expiry"),
)
_OF_PRODUCTS = (
    *("featured", "sold_individually", "reviews_allowed"),
    *("purchase_note", "external_url", "button_text"),
)
_TEXTS = ("description", "short_description")
_PRICES = ("regular_price", "sale_price")


def items(cell: str | None) -> list[str]:
    parts = (part.replace("\\,", ",").strip() for part in re.split(r"(?<!\\),", cell or ""))
    return [*filter(None, parts)]


def _listed(names: Iterable[str]) -> str:
    return ", ".join(name.replace(",", "\\,") for name in names)


def type_of(row: Row) -> str:
    named = (word for word in items((row.type or "").lower()) if word in TYPE_WORDS[:-2])
    return next(named, "variation" if row.parent and row.type is None else "simple")


def attributes_of(row: Row) -> list[dict[str, str]]:
    """The cells of each one that is named, by part."""
    found: dict[int, dict[str, str]] = defaultdict(dict)
    for header, cell in row.kept.items():
        if numbered := attribute_part(header):
            found[numbered[0]][numbered[1]] = cell
    return [cells for _, cells in sorted(found.items()) if cells.get("name")]


def record_of(family: Sequence[Row], present: Collection[str]) -> dict[str, Any]:
    """It has keys only for the columns that are `present`. The product's row is the first."""
    head, *rows = family
    record = _shared(head, present) | _given(head, _OF_PRODUCTS) | {"type": type_of(head)}
    record |= _worded(head, "catalog_visibility", "tax_status") | _texts(head, _TEXTS)
    if head.name:
        record["name"] = head.name
    if head.status is not None:
        record["status"] = WORDS["status"].get(head.status.lower(), "draft")
    if head.categories is not None:
        paths = (map(str.strip, path.split(">")) for path in items(head.categories))
        record["categories"] = [{"name": escaped(SEPARATOR.join(path))} for path in paths]
    if head.tags is not None:
        record["tags"] = [{"name": escaped(tag)} for tag in items(head.tags)]
    if head.images is not None:
        record["images"] = [{"src": src} for src in items(head.images)]
    if named := attributes_of(head):
        varying = {likeness(each["name"]) for row in rows for each in attributes_of(row)}
        record["attributes"] = [
            {
                "name": each["name"],
                "position": place,
                "visible": each.get("visible", "1") != "0",
                "variation": likeness(each["name"]) in varying,
                "options": items(each.get("values")),
            }
            for place, each in enumerate(named)
        ]
        record["default_attributes"] = [
            {"name": each["name"], "option": each["default"]} for each in named if "default" in each
        ]
    if rows:
        record["variations"] = [_variation(row, head, present) for row in rows]
    return record


def _variation(row: Row, head: Row, present: Collection[str]) -> dict[str, Any]:
    """The exporter marks all the variations of a draft as drafts."""
    record = _shared(row, present) | _texts(row, ["description"])
    if row.status:
        is_hidden = row.status.lower() in ("0", "false")
        record["status"] = "private" if is_hidden else "publish"
    if row.stock_quantity is None and head.stock_quantity is not None:
        record["manage_stock"] = wire.PARENT
    if row.images is not None:
        record["image"] = next(({"src": src} for src in items(row.images)), None)
    if attributes_of(head) and (named := attributes_of(row)):
        record["attributes"] = [
            {"name": each["name"], "option": each["values"].replace("\\,", ",")}
            for each in named
            if "values" in each
        ]
    return record


def _shared(row: Row, present: Collection[str]) -> dict[str, Any]:
    def number(name: str) -> str:
        value = getattr(row, name)
        return "" if value is None else f"{value if name in _PRICES else trimmed(value, 0, 8):f}"

    record = _given(row, _AS_THEY_ARE) | _worded(row, "stock_status", "backorders")
    record |= {name: number(name) for name in (*_PRICES, "weight") if name in present}
    if sizes := {name: number(name) for name in SIZES if name in present}:
        record["dimensions"] = sizes
    if row.stock_quantity is not None:
        record |= {"manage_stock": True, "stock_quantity": row.stock_quantity}
    if row.type:
        record |= {word: word in items(row.type.lower()) for word in ("virtual", "downloadable")}
    for name, cell in _given(row, DATES).items():
        found = DATE.fullmatch(cell.strip())
        record[name] = found and f"{found[1]}T{found[2] or '0:00':0>5}{found[3] or ':00'}"
    if meta := [(h.removeprefix(META), c) for h, c in row.kept.items() if h.startswith(META)]:
        record["meta_data"] = [{"key": key, "value": value} for key, value in meta]
    return record


def _given(row: Row, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(row, name)) is not None}


def _worded(row: Row, *names: str) -> dict[str, str]:
    return {name: WORDS[name][cell.lower()] for name, cell in _given(row, names).items() if cell}


def _texts(row: Row, names: Iterable[str]) -> dict[str, str]:
    r"""A cell has `\n` for a line break, and `\\n` for those two characters."""
    return {
        name: re.sub(r"\\\\n|\\n", lambda found: found[0][1:] if found[0][2:] else "\n", cell)
        for name, cell in _given(row, names).items()
    }


def rows_of(product: Product, scope: Scope, shop_wide: Collection[str]) -> list[Row]:
    """Without ids and `parent`. `shop_wide` names attributes that are known to be the shop's."""
    shown = mapping.show_product(product, scope)
    defaults = own(product).get("default_attributes", {})
    named = [
        {
            "name": each.name,
            "values": _listed(attributes.words_of(option, each) for option in each.options),
            "visible": str(int(each.visible)),
            "global": str(int(bool(each.id) or each.name in shop_wide)),
            "default": defaults.get(each.name, ""),
        }
        for each in shown.attributes
    ]
    head = Row(
        name=unescaped(shown.name),
        short_description=_one_line(shown.short_description),
        description=_one_line(shown.description),
        catalog_visibility=shown.catalog_visibility,
        categories=_listed(each.path.replace(SEPARATOR, " > ") for each in product.filings),
        tags=_listed(product.tags),
        images=_listed(image.src for image in shown.images),
        **{name: getattr(shown, name) for name in _OF_PRODUCTS},
        **_cells(shown, named),
    )

    def variation(variant: Variant, each: wire.Variation) -> Row:
        values = {likeness(v.name): attributes.words_of(v.option, v) for v in each.attributes}
        varying = [
            {"name": cells["name"], "global": cells["global"]}
            | {"values": _listed([values.get(likeness(cells["name"]), "")])}
            for cells, attribute in zip(named, shown.attributes, strict=True)
            if attribute.variation
        ]
        return Row(
            name=" - ".join(filter(None, (head.name, unescaped(each.name)))),
            description=_one_line(without_paragraphs(each.description)),
            catalog_visibility=shown.catalog_visibility,  # The importer refuses an empty cell.
            images=_listed([each.image.src] if each.image else []),
            **_cells(mapping.without_inherited(variant, each, scope), varying),
        )

    return [head, *map(variation, product.variants, shown.variations)]


def _cells(shown: wire.Product | wire.Variation, named: Sequence[dict[str, str]]) -> dict[str, Any]:
    """A shared count is an empty cell. The importer would take "parent" for a count of 0."""
    numbers = {name: getattr(shown, name) for name in (*_PRICES, "weight")}
    numbers |= {name: getattr(shown.dimensions, name) for name in SIZES}
    cells = {name: getattr(shown, name) for name in _AS_THEY_ARE}
    cells |= {name: Decimal(text) if text else None for name, text in numbers.items()}
    cells |= {name: (getattr(shown, name) or "").replace("T", " ") for name in DATES}
    cells |= {name: None for name in ("download_limit", "download_expiry") if cells[name] < 0}
    for name in ("status", "stock_status", "backorders", "tax_status"):
        spellings = (cell for cell, word in WORDS[name].items() if word == getattr(shown, name))
        cells[name] = next(spellings, "0" if shown.type == "variation" else "-1")
    kinds = [word for word in ("downloadable", "virtual") if getattr(shown, word)]
    kept = {
        ATTRIBUTE_HEADERS[part][0].format(number): cell
        for number, parts in enumerate(named, 1)
        for part, cell in parts.items()
        if cell
    }
    for each in shown.meta_data:
        is_text = isinstance(each.value, str)
        kept[META + each.key] = (
            str(each.value) if is_text else jsontext.encode_numbers(each.value).decode()
        )
    count = shown.stock_quantity or 0 if shown.manage_stock is True else None
    return cells | {"type": _listed([shown.type, *kinds]), "stock_quantity": count, "kept": kept}


def _one_line(text: str) -> str:
    return text.replace("\\n", "\\\\n").replace("\n", "\\n")
