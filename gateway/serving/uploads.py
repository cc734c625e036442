"""Uploaded images on their way through a mount: bytes in, and full addresses out."""

import binascii
import re
from base64 import b64decode
from typing import Any

from core import uploads
from core.errors import Invalid, Path, Problem
from core.transaction import Transaction
from dialects.kit.payloads import jsontext

_IN_A_REPLY = re.compile(rf'"(?={uploads.ADDRESS.pattern}")'.encode())
_HOLDERS = {"image", "images"}


def with_origin(body: bytes, origin: str) -> bytes:
    opening = jsontext.encode_strings(origin)[:-1]
    return _IN_A_REPLY.sub(lambda _: opening, body)


def may_hold_any(body: bytes) -> bool:
    return b'"attachment"' in body or b"_gateway" in body


async def stored(body: bytes, catalog: Transaction, takes_files: bool, route: str) -> bytes:
    """A request's body, with the stored address in place of each file and each full address."""

    async def rewritten(node: Any, path: Path) -> Any:
        if isinstance(node, list):
            return [await rewritten(each, (*path, place)) for place, each in enumerate(node)]
        if isinstance(node, str) and node.startswith("http"):
            found = uploads.ADDRESS.search(node)
            return found[0] if found and await catalog.has_upload(found[1]) else node
        if not isinstance(node, dict):
            return node
        is_image = _HOLDERS & {*path[-2:]} if path else "/images" in route
        if takes_files and is_image and node.get("attachment"):
            upload = _upload(node["attachment"], () if "/images" in route else path)
            src = await catalog.keep_upload(upload, str(node.get("filename") or ""))
            node = {k: v for k, v in node.items() if k != "attachment"} | {"src": src}
        return {key: await rewritten(value, (*path, key)) for key, value in node.items()}

    try:
        payload = jsontext.parse_request(body)
    except Invalid:
        return body  # It may be a form, and otherwise its handler will say what is wrong.
    return jsontext.encode_numbers(await rewritten(payload, ()))


def _upload(attachment: object, path: Path) -> uploads.Upload:
    def refusal(message: str) -> Invalid:
        return Invalid([Problem((*path, "attachment"), message=message)])

    text = re.sub(r"^data:[^,]{0,100},|\s+", "", str(attachment))
    try:
        upload = uploads.Upload(b64decode(text + "=" * (-len(text) % 4), validate=True))
    except (binascii.Error, ValueError):
        raise refusal("must be in base64") from None
    if len(upload.content) > uploads.MOST_BYTES:
        raise refusal(f"must not be larger than {uploads.MOST_BYTES // 10**6} MB")
    if not upload.extension:
        raise refusal("must be a PNG, JPEG, GIF or WebP image")
    return upload
