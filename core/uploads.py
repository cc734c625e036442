"""Images whose bytes the catalog keeps. Their addresses are stored without the gateway's origin."""

import re
import secrets
from collections.abc import Callable, Iterable
from hashlib import sha256

from msgspec import Struct
from msgspec.structs import replace

from core.identity import images_in
from core.model import Image, Product
from core.text import slug

FOLDER = "/_gateway/images/"
ADDRESS = re.compile(rf"{FOLDER}([0-9a-f]{{32}})/[^/\s\"\\]+")
"""A random token, which names the bytes, and a file name."""
MOST_BYTES = 10_000_000
NO_ADDRESS = "an uploaded image has no address that others can reach unless public_url is set"

_KINDS = {
    "png": re.compile(rb"\x89PNG\r\n\x1a\n\0\0\0\rIHDR.+IEND", re.DOTALL),
    "jpg": re.compile(rb"\xff\xd8\xff.+\xff\xd9", re.DOTALL),
    "gif": re.compile(rb"GIF8[79]a.{7,}\0;", re.DOTALL),
    "webp": re.compile(rb"RIFF.{4}WEBPVP8[ LX].{9}", re.DOTALL),
}


class Upload(Struct, frozen=True):
    content: bytes

    @property
    def extension(self) -> str | None:
        """None if the bytes are no image of a kind that is taken."""
        return next((name for name, form in _KINDS.items() if form.match(self.content)), None)

    @property
    def media_type(self) -> str:
        return f"image/{self.extension}".replace("jpg", "jpeg")

    @property
    def digest(self) -> str:
        return sha256(self.content).hexdigest()


def new_token() -> str:
    return secrets.token_hex(16)


def address_of(token: str, filename: str, upload: Upload) -> str:
    stem = slug(re.sub(r"\.\w{3,4}$", "", re.split(r"[/\\]", filename)[-1]))[:80]
    return f"{FOLDER}{token}/{stem if stem and stem.isascii() else 'image'}.{upload.extension}"


def token_in(src: str | None) -> str | None:
    return found[1] if src and (found := ADDRESS.fullmatch(src)) else None


def tokens_of(product: Product) -> set[str]:
    return {token for image in images_in(product) if (token := token_in(image.src))}


def with_sources(product: Product, source: Callable[[str], str | None]) -> Product:
    """Each image at the address that `source` gives for its own. None takes it out."""

    def moved(image: Image | None) -> Image | None:
        if not (image and image.src):
            return image
        return replace(image, src=src) if (src := source(image.src)) else None

    def all_moved(images: Iterable[Image]) -> tuple[Image, ...]:
        return tuple(filter(None, map(moved, images)))

    return replace(
        product,
        images=all_moved(product.images),
        groups=tuple(replace(each, images=all_moved(each.images)) for each in product.groups),
        variants=tuple(replace(each, image=moved(each.image)) for each in product.variants),
    )


def recognised(product: Product, before: Product) -> Product:
    """An upload that comes back under the gateway's full address is still that upload."""
    if not any(image.src and image.src.find(FOLDER) > 0 for image in images_in(product)):
        return product
    held = tokens_of(before)

    def stored(src: str) -> str:
        return found[0] if (found := ADDRESS.search(src)) and found[1] in held else src

    return with_sources(product, stored)
