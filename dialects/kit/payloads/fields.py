"""Payloads are declared once, as Structs. Decoding, validation and OpenAPI all read that.

class Variant(Wire):
    id: Annotated[int | None, Identifier(), SERVER] = None
    sku: Annotated[str | None, String(max=50)] = None
    visible: bool = True
"""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import msgspec
from msgspec import UNSET, UnsetType

from core.errors import Invalid, Problem
from dialects.kit.payloads.kinds import Boolean, Integer, Kind, Opaque, String


class Marker(Enum):
    REQUIRED = auto()
    NOT_NULL = auto()
    SERVER = auto()
    COMPUTED = auto()
    CREATE_ONLY = auto()
    WRITE_ONLY = auto()
    LOCAL = auto()
    PLAIN_TEXT = auto()


REQUIRED = Marker.REQUIRED
"""A request that creates the record must give it, and not as null."""
NOT_NULL = Marker.NOT_NULL
"""Null in a reply at times, but not to be set to null."""
SERVER = Marker.SERVER
"""Set by the platform: read from documents, ignored in requests."""
COMPUTED = Marker.COMPUTED
"""Follows from other fields: ignored everywhere."""
CREATE_ONLY = Marker.CREATE_ONLY
"""Kept when a request creates the record, ignored afterwards."""
WRITE_ONLY = Marker.WRITE_ONLY
"""An instruction, which is never part of a reply."""
LOCAL = Marker.LOCAL
"""Points at something of one shop's own, such as a tax rule: never sent to another shop."""
PLAIN_TEXT = Marker.PLAIN_TEXT
"""Buyers see it as it is, so --fit turns HTML into text for it."""


class Wire(msgspec.Struct, gc=False):
    """A platform's payload. Every field has a default."""

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        """Rewrites other spellings of a payload into the declared one, on a copy."""
        return raw


@dataclass(frozen=True)
class Nested:
    wire: type[Wire]


@dataclass(frozen=True)
class Many:
    """A list. Without `item`, the kind of its items follows from the annotation."""

    item: "Kind | Nested | None" = None
    min: int | None = None
    max: int | None = None


@dataclass(frozen=True)
class Live:
    """Tighter bounds, which a mount applies only under follow = "live"."""

    kind: Kind | Many


@dataclass(frozen=True, slots=True)
class Field:
    attribute: str
    name: str
    kind: Kind | Nested | Many
    default: Any
    shows_null: bool
    markers: frozenset[Marker]
    live: Kind | Many | None = None

    @property
    def strictest(self) -> Kind | Nested | Many:
        return self.live or self.kind

    @property
    def takes_null(self) -> bool:
        return self.shows_null and not self.markers & {REQUIRED, NOT_NULL}

    @property
    def writable(self) -> bool:
        return not self.markers & {SERVER, COMPUTED}

    @property
    def always_shown(self) -> bool:
        return self.default is not UNSET


@cache
def fields_of(wire: type[Wire]) -> dict[str, Field]:
    """By name on the wire."""
    hints, blank = get_type_hints(wire, include_extras=True), wire()
    names = zip(wire.__struct_fields__, wire.__struct_encode_fields__, strict=True)
    return {name: _field(attr, name, hints[attr], getattr(blank, attr)) for attr, name in names}


def _field(attribute: str, name: str, hint: Any, default: Any) -> Field:
    hint, *notes = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    main = next(member for member in members if member not in (NoneType, UnsetType))
    declared = [note for note in notes if isinstance(note, Kind | Many)]
    kind = declared[-1] if declared else Many() if get_origin(main) is list else _kind_of(main)
    if isinstance(kind, Many) and kind.item is None:
        kind = Many(_kind_of(get_args(main)[0]), kind.min, kind.max)
    markers = frozenset(note for note in notes if isinstance(note, Marker))
    live = next((note.kind for note in notes if isinstance(note, Live)), None)
    if isinstance(live, Many) and isinstance(kind, Many):
        live = Many(kind.item, live.min, live.max)
    return Field(attribute, name, kind, default, NoneType in members, markers, live)


def field_at(wire: type[Wire], name: str) -> Field | None:
    """By its name on the wire, which may lead into nested payloads: "pricing.unitPrice"."""
    head, _, rest = name.partition(".")
    field = fields_of(wire).get(head)
    if not (field and rest):
        return field
    inner = field.kind.item if isinstance(field.kind, Many) else field.kind
    return field_at(inner.wire, rest.removeprefix("*.")) if isinstance(inner, Nested) else None


def _kind_of(hint: Any) -> Kind | Nested:
    if isinstance(hint, type) and issubclass(hint, Wire):
        return Nested(hint)
    plain: dict[object, Kind] = {str: String(), bool: Boolean(), int: Integer(), dict: Opaque()}
    return plain[get_origin(hint) or hint]


def refuse_upload(raw: dict[str, Any]) -> dict[str, Any]:
    """For the `prepare` of an image. A mount that takes uploads has replaced them before this."""
    if raw.get("attachment") and not raw.get("src"):
        message = "is not taken here, so give the image's address as src"
        raise Invalid([Problem(("attachment",), message=message)])
    return raw
