"""Other platforms' exports, which share a few headers with ours and mean other things by them."""

import re

from core.errors import Malformed
from dialects.kit.files.sheets.table import first_rows, header_key

_WOOCOMMERCE_TYPE = re.compile(
    r"(simple|variable|variation|grouped|external)(, ?(virtual|downloadable))*"
)
_BY_HEADERS = {
    "Google Merchant Center": {"availability", "link", "imagelink"},
    "Magento": {"sku", "attributesetcode"},
    "BigCommerce": {"itemtype", "productcodesku"},
    "Wix": {"handleid", "fieldtype"},
    "Squarespace": {"productidnoneditable"},
    "Square": {"itemname", "variationname"},
}


_FORMATS = {"WooCommerce": "woocommerce-csv"}


def exporter_of(data: bytes) -> str | None:
    tables = ([[*map(str, row)] for row in rows] for rows in first_rows(data) if len(rows) > 1)
    return next(filter(None, map(_platform_of, tables)), None)


def refuse_strangers(data: bytes, reading_as: str | None = None) -> None:
    """Without `reading_as`, any format may yet be chosen."""
    platform = exporter_of(data)
    if own := _FORMATS.get(platform or ""):
        if reading_as not in (None, own):
            raise Malformed(f"the file is a {platform} export; --from {own} reads it")
    elif platform:
        raise Malformed(
            f"the file is a {platform} export, which is not a format that is read; "
            "--from sheet reads the columns that any sheet has"
        )


def _platform_of(rows: list[list[str]]) -> str | None:
    """WooCommerce translates its headers, but not the product types in its second column."""
    headers = {*map(header_key, rows[0])}
    types = [row[1] for row in rows[1:] if len(row) > 1 and row[1]]
    if types and len(rows[0]) > 4 and all(map(_WOOCOMMERCE_TYPE.fullmatch, types)):
        return "WooCommerce"
    return next((name for name, telling in _BY_HEADERS.items() if telling <= headers), None)
