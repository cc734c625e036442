"""UUIDs that derive from the core's ids, so that they are the same in every run."""

import re
from functools import lru_cache
from hashlib import blake2b

from core.model import MAX_ID, Group, Product
from dialects.kit import TextIds

NAME = "webround"
SLUG = f"{NAME}.slug"

_KINDS = ("product", "variant", "group", "option", "value", "tag", "label", "asset", "price")
_MARKS = {kind: f"4a7{index:x}" for index, kind in enumerate(_KINDS)}
_DERIVED = re.compile(r"00([0-9a-f]{6})-([0-9a-f]{4})-(4a7[0-8])-8(0[01][0-9a-f])-([0-9a-f]{12})")
_DERIVED_SLUG = re.compile(r"(?:.*-)?([0-9a-f]{1,14})-([0-9a-f]{8})")


@lru_cache(maxsize=256)
def derive(kind: str, owner: int, key: int = 0) -> str:
    """A version 4 UUID in form. It holds the owner's id, the kind, and a 40-bit key."""
    digits = f"{key:012x}{_MARKS[kind]}8{owner:015x}"
    return f"{digits[:8]}-{digits[8:12]}-{digits[12:16]}-{digits[16:20]}-{digits[20:]}"


@lru_cache(maxsize=256)
def origin(kind: str, text: str | None) -> tuple[int, int] | None:
    """The owner and key of an id that `derive` made."""
    if not text or text[14:18] != _MARKS[kind] or not (found := _DERIVED.fullmatch(text)):
        return None
    return int(found[4] + found[5], 16), int(found[1] + found[2], 16)


def foreign(kind: str, text: str | None) -> str | None:
    return None if origin(kind, text) else text


def key_of(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=5).digest())


def group_id(product: Product, group: Group) -> str:
    return group.refs.get(NAME) or derive("group", product.id, group.id)


def slug_suffix(product_id: int, group_id: int) -> str:
    return f"{product_id:x}-{group_id:08x}"


def slug_owner(slug: str) -> int | None:
    found = _DERIVED_SLUG.fullmatch(slug)
    return int(found[1], 16) if found and int(found[1], 16) <= MAX_ID else None


class Uuids(TextIds):
    def spell(self, kind: str, number: int) -> str:
        return derive(kind, number)

    def number(self, kind: str, text: str) -> int | None:
        found = origin(kind, text)
        return found[0] if found and not found[1] else None


IDS = Uuids(NAME)
