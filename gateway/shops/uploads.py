"""Uploaded images on their way to a shop: as bytes where it takes them, or else as an address."""

from base64 import b64encode
from collections.abc import Callable
from typing import Any

from core import uploads
from core.errors import Invalid


def for_request(
    body: Any, load: Callable[[str], uploads.Upload | None] | None, public_url: str | None
) -> Any:
    """With `load`, an upload goes as its bytes."""

    def sendable(node: Any) -> Any:
        if isinstance(node, list | tuple):
            return [*map(sendable, node)]
        if isinstance(node, str) and uploads.token_in(node):
            return (public_url or "").rstrip("/") + node
        if not isinstance(node, dict):
            return node
        if load and isinstance(src := node.get("src"), str) and (token := uploads.token_in(src)):
            if not (upload := load(token)):
                raise Invalid(detail=f"the catalog does not have the bytes of the image {src}")
            file = {"attachment": b64encode(upload.content).decode()}
            rest = {key: value for key, value in node.items() if key != "src"}
            return rest | file | {"filename": src.rpartition("/")[2]}
        return {key: sendable(value) for key, value in node.items()}

    return sendable(body)
