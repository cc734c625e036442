"""A product's images as a resource. An upload has become an address before it gets here."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Any

from msgspec.structs import replace

from core.errors import Invalid, Problem
from core.groups import gallery
from core.merge import merge_images
from core.model import Image, Product
from dialects.kit.payloads.fields import Wire
from dialects.kit.payloads.kinds import Integer
from dialects.kit.serving.resources import Resource


class _Placing(Wire):
    position: Annotated[int | None, Integer(min=1)] = None


class Images(Resource[Image]):
    noun = "image"
    product: Product

    @abstractmethod
    def read(self, payload: Any) -> Image: ...

    async def records(self) -> Sequence[Image]:
        self.product = await self.call.product()
        return gallery(self.product)

    async def show(self, records: Sequence[Image]) -> list[Any]:
        shown = {each.id: each for each in self.call.show_product(self.product).images}
        return [shown[image.id] for image in records]

    async def create(self, sent: Any, raw: dict[str, Any]) -> Image:
        """An address that the product has already gives that image."""
        images, new = await self.records(), self.read(sent)
        return await self._put(next((i for i in images if i.src == new.src), new), raw)

    async def update(self, record: Image, shown: Any, sent: Any, raw: dict[str, Any]) -> Image:
        if sent.src != shown.src and sent.src in (image.src for image in gallery(self.product)):
            raise Invalid([Problem(("src",), "repeated")])
        edited = replace(self.read(sent), src=record.src)
        [merged] = merge_images([record], [self.read(shown)], [edited])
        return await self._put(replace(merged, src=sent.src), raw)

    async def delete(self, record: Image) -> None:
        await self.call.save(_with_image(self.product, record, None))

    async def _put(self, image: Image, raw: dict[str, Any]) -> Image:
        """At the position that is asked for; the others shift."""
        before = gallery(self.product)
        known = {each.id: (place, each) for place, each in enumerate(before)}
        place, old = known.get(image.id, (len(before), None))
        others = [each for each in before if each.id != image.id]
        others.insert((self.call.decode(_Placing, raw).position or place + 1) - 1, image)
        if tuple(others) != before:
            product = _with_image(self.product, old, image) if old else self.product
            self.product = await self.call.save(replace(product, images=tuple(others)))
        return next(each for each in gallery(self.product) if each.src == image.src)


def _with_image(product: Product, old: Image, new: Image | None) -> Product:
    """With `new` wherever `old` is used."""

    def swapped(images: Sequence[Image]) -> tuple[Image, ...]:
        return tuple(filter(None, (new if each.src == old.src else each for each in images)))

    groups = tuple(replace(group, images=swapped(group.images)) for group in product.groups)
    return replace(product, images=swapped(product.images), groups=groups).with_variants(
        replace(variant, image=new and Image(new.id, new.src))
        for variant in product.variants
        if variant.image and variant.image.src == old.src
    )
