from collections.abc import Sequence
from typing import Any

from core.model import Image
from dialects.kit import Reply, images, paging
from dialects.spiffy import mapping, wire, writes


class Images(images.Images):
    path = "/products/{product}/images.json"
    item_path = "/products/{product}/images/{image}.json"
    query = wire.ImageListing
    wire = wire.Image
    example = {"image": {"src": "https://images.example/side.png", "alt": "From the side"}}

    def read(self, payload: Any) -> Image:
        return mapping.read_image(payload, self.call.scope)

    def body(self) -> Any:
        return writes.record_in(self.call, "image")

    @classmethod
    def wrapped(cls, one: Any) -> Any:
        return {"image": one}

    @classmethod
    def list_schema(cls) -> Any:
        return {"images": super().list_schema()}

    async def select(self, records: Sequence[Image], query: Any) -> Sequence[Image]:
        return [image for image in records if image.id > query.since_id]

    async def page(self, records: Sequence[Image], query: Any) -> Reply:
        shown = await self.show(paging.cut(records, paging.window(query.page, query.limit)))
        return self.call.reply({"images": paging.only(query.fields, shown)})

    async def on_count(self) -> Reply:
        query = self.call.query(wire.ImageListing)
        return self.call.reply({"count": len(await self.select(await self.records(), query))})
