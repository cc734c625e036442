from collections.abc import Sequence
from typing import Any

from core.model import Image
from core.uploads import token_in
from dialects.kit import Wire, images
from dialects.tiendanube import mapping, wire
from dialects.tiendanube.errors import BLANK, Bare, Described
from dialects.tiendanube.listing import TiendanubeResource


def _is_upload_at(image: Image, address: str) -> bool:
    return bool(token_in(image.src)) and address.endswith(str(image.src))


class Images(images.Images, TiendanubeResource[Image]):
    path = "/products/{product}/images"
    item_path = "/products/{product}/images/{image}"
    query = wire.ImageListing
    wire = wire.Image
    example = {"src": "https://images.example/side.png", "alt": {"en": "From the side"}}

    def read(self, payload: Any) -> Image:
        return mapping.read_image(payload, self.call.scope.language)

    def decoded(self, raw: Any, shown: Wire | None) -> Wire:
        if shown is None and isinstance(raw, dict) and not raw.get("src"):
            raise Bare(src=BLANK)
        return super().decoded(raw, shown)

    async def select(self, records: Sequence[Image], query: Any) -> Sequence[Image]:
        return [
            image
            for position, image in enumerate(records, 1)
            if image.id > query.since_id
            and (query.src in (None, image.src) or _is_upload_at(image, query.src))
            and query.position in (None, position)
        ]

    async def create(self, sent: Any, raw: dict[str, Any]) -> Image:
        if len(await self.records()) >= wire.MAX_IMAGES:
            raise Described(f"Product is not allowed to have more than {wire.MAX_IMAGES} images")
        return await super().create(sent, raw)
