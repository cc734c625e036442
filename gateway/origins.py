"""What a record remembers of the file or shop that it came from."""

from msgspec.structs import replace

from core.model import PRIVATE, Product, Text, Variant
from dialects.kit.files.format import Format

_MADE_UP = f"{PRIVATE}stand_in_name"


def origin(format_name: str, url: str | None = None) -> str:
    """The namespace of refs that hold the ids a record has in a file, or in the shop at `url`."""
    return f"{PRIVATE}from:{format_name}{f'@{url}' if url else ''}"


def pulled_from(shop: str) -> str:
    """The namespace of a ref that marks the shop whose ids a product's slots hold."""
    return f"{shop}#pulled"


def id_in(source: Format, record: Product | Variant) -> str | None:
    """The id that a record has in the file or reply that it was read from."""
    return record.refs.get(source.name) or (str(record.id) if record.id > 0 else None)


def with_made_up_name(product: Product, name: Text) -> Product:
    """Named for want of a name, and marked so that this is never sent over a real one."""
    return replace(product, name=name, slots=product.slots | {PRIVATE: {_MADE_UP: name}})


def has_made_up_name(product: Product) -> bool:
    return product.slots.get(PRIVATE, {}).get(_MADE_UP) == product.name
