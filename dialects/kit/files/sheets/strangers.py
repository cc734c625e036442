"""Other platforms' exports, which share a few headers with ours and mean other things by them."""

import re

from core.errors import Malformed
from dialects.kit.files.sheets.table import first_rows, header_key

_WOOCOMMERCE_TYPE = re.compile(
    r"(simple|variable|variation|grouped|external)(, ?(virtual|downloadable))*"
)
_BY_HEADERS = {
    "WooCommerce": {"regularprice", "saleprice"},
    "Google Merchant Center": {"availability", "link", "imagelink"},
    "Magento": {"sku", "attributesetcode"},
    "BigCommerce": {"itemtype", "productcodesku"},
    "Wix": {"handleid", "fieldtype"},
    "Squarespace": {"productidnoneditable"},
    "Square": {"itemname", "variationname"},
}


def refuse_strangers(data: bytes, reading_as: str = "") -> None:
    for rows in first_rows(data):
        if len(rows) > 1 and (platform := _platform_of([[*map(str, row)] for row in rows])):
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
