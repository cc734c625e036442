"""What version 1 kept in Tiendanube's slots, and the core now has fields for."""

import msgspec
from msgspec.structs import replace

from core.model import Image, Level, Product, Text, Variant
from dialects.kit import keeping, taken_out
from dialects.tiendanube import mapping, wire
from dialects.tiendanube.mapping import NAME
from dialects.tiendanube.sheet import TiendanubeSheet, listed


def upgraded(product: Product) -> Product:
    product, texts = taken_out(product, NAME, "seo_title", "seo_description")
    product, flags = taken_out(product, NAME, "requires_shipping")
    language = next(iter(product.name), "en")
    return replace(
        _filed(product, language),
        **msgspec.convert(texts, dict[str, Text]),
        images=tuple(_image(image, language) for image in product.images),
        variants=tuple(replace(_variant(variant), **flags) for variant in product.variants),
    )


def _filed(product: Product, language: str) -> Product:
    """Category objects were in the slot, and a category's name was never split."""
    product = _with_cell_as_it_was(product)
    bare, old = taken_out(product, NAME, "categories")
    filings, unnamed = mapping.read_categories(old.get("categories", ()), language)
    if not filings:
        return product
    slot = bare.slots.get(NAME, {}) | ({"categories": unnamed} if unnamed else {})
    slots = bare.slots | {NAME: slot} if slot else bare.slots
    return replace(bare, slots=slots).filed_in([*bare.filings, *filings])


def _with_cell_as_it_was(product: Product) -> Product:
    """Nothing tells a name with a comma from a sheet's list, so the sheet writes what it wrote."""
    if product.categories or not product.category:
        return product
    cell = keeping.respelled("category", listed(product.filings), product.category)
    return keeping.with_kept(product, TiendanubeSheet.name, cell)


def _variant(variant: Variant) -> Variant:
    variant, old = taken_out(variant, NAME, "gender", "age_group", "_level")
    if "_level" in old:
        number, location = old.pop("_level")
        number = None if number == variant.id else number
        old["levels"] = (Level(location or mapping.LOCATION, variant.stock, number),)
    return replace(variant, **old)


def _image(image: Image, language: str) -> Image:
    bare, old = taken_out(image, NAME, "alt")
    if not old:
        return image
    read = mapping.read_image(wire.Image(alt=old["alt"]), language)
    slot = bare.slots.get(NAME, {}) | read.slots.get(NAME, {})
    return replace(bare, alt=read.alt, slots=bare.slots | {NAME: slot} if slot else bare.slots)
