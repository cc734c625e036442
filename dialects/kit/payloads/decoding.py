"""Parsed JSON into declared payloads, with every problem found in one pass."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from msgspec import UNSET
from msgspec.structs import replace

from core.errors import Invalid, Path, Problem
from dialects.kit.payloads.fields import (
    COMPUTED,
    CREATE_ONLY,
    REQUIRED,
    Field,
    Many,
    Nested,
    Wire,
    fields_of,
)
from dialects.kit.payloads.kinds import Boolean, Kind, Refused, String

W = TypeVar("W", bound=Wire)

MOST_ITEMS = 5000
"""In a list of a request, such as a product's variants, where the platform states no limit."""
_MOST_IN_ALL = 4 * MOST_ITEMS
_Step = tuple[str | None, type | None, Callable[[Any], Any] | None, Field]


class DocumentDecoder:
    """For what a platform has said: types count, but its bounds are its own business."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.unknown: list[tuple[Path, Any]] = []

    def record(self, wire: type[W], raw: Any, path: Path = ()) -> W:
        if type(raw) is not dict:
            self.problems.append(Problem(path, "object", value=raw))
            return wire()
        steps, values = _steps(wire), {}
        for name, item in wire.prepare(raw).items():
            if item is None:
                continue
            if name not in steps:
                self.unknown.append(((*path, name), item))
                continue
            attribute, as_is, parse, field = steps[name]
            if attribute is None:
                continue
            if type(item) is as_is:
                values[attribute] = item
                continue
            try:
                value = parse(item) if parse else self.value(field.kind, item, (*path, name))
            except Refused as refused:
                self.problems.append(Problem((*path, name), refused.code, refused.limit, item))
                continue
            if value is not None:
                values[attribute] = value
        return wire(**values)

    def value(self, kind: Kind | Nested | Many | None, raw: Any, path: Path) -> Any:
        if isinstance(kind, Nested):
            return self.record(kind.wire, raw, path)
        if isinstance(kind, Many):
            if type(raw) is not list:
                raise Refused("list")
            return [self.value(kind.item, item, (*path, i)) for i, item in enumerate(raw)]
        assert kind is not None
        return kind.parse(raw)


@cache
def _steps(wire: type[Wire]) -> dict[str, _Step]:
    """What to do with each key, worked out once: documents hold millions of them."""
    as_is: dict[type, type] = {String: str, Boolean: bool}
    return {
        name: (
            None if COMPUTED in field.markers else field.attribute,
            as_is.get(type(field.kind)),
            field.kind.parse if isinstance(field.kind, Kind) else None,
            field,
        )
        for name, field in fields_of(wire).items()
    }


class RequestDecoder:
    """For what a client asks. A value equal to the one in `base` is never out of bounds."""

    def __init__(self, coerce: bool = True, live: bool = False) -> None:
        self.problems: list[Problem] = []
        self._coerce, self._live, self._items_left = coerce, live, _MOST_IN_ALL

    def decode(
        self, wire: type[W], raw: Any, base: W | None = None, path: Path = (), whole: bool = False
    ) -> W:
        decoded = self.record(wire, raw, base, path, whole)
        if self.problems:
            raise Invalid(self.problems)
        return decoded

    def record(
        self, wire: type[W], raw: Any, base: W | None = None, path: Path = (), whole: bool = False
    ) -> W:
        """`base` with the request's keys; `whole` asks for the required ones even then."""
        if type(raw) is not dict:
            self.problems.append(Problem(path, "object", value=raw))
            return base or wire()
        raw, fields, values = wire.prepare(raw), fields_of(wire), {}
        if base is None or whole:
            absent = (name for name in _required(wire) if name not in raw)
            self.problems += [Problem((*path, name), "required") for name in absent]
        for name, item in raw.items():
            field = fields.get(name)
            if not field or not field.writable or (base and CREATE_ONLY in field.markers):
                continue
            old = getattr(base, field.attribute) if base else UNSET
            kind = field.strictest if self._live else field.kind
            try:
                value = None if item is None else self._value(kind, item, old, (*path, name))
                if value is None and old is not None and not field.takes_null:
                    raise Refused("null")
                values[field.attribute] = value
            except Refused as refused:
                self.problems.append(Problem((*path, name), refused.code, refused.limit, item))
        return replace(base, **values) if base else wire(**values)

    def _value(self, kind: Kind | Nested | Many | None, raw: Any, old: Any, path: Path) -> Any:
        if isinstance(kind, Nested):
            return self.record(kind.wire, raw, old or None, path)
        if isinstance(kind, Many):
            return self._many(kind, raw, old or [], path)
        assert kind is not None
        if not self._coerce and not isinstance(raw, kind.native):
            raise Refused(kind.mistyped)
        value = kind.parse(raw)
        if value is not None and value != old:
            kind.check(value)
        return value

    def _many(self, kind: Many, raw: Any, old: list[Any], path: Path) -> list[Any]:
        if type(raw) is not list:
            raise Refused("list")
        if len(raw) > max(kind.max or MOST_ITEMS, len(old)):
            raise Refused("too_many", kind.max or MOST_ITEMS)
        self._items_left -= max(len(raw) - len(old), 0)
        if self._items_left < 0:
            raise Invalid([Problem(path, "too_many", f"{_MOST_IN_ALL} (all lists together)")])
        if kind.min is not None and len(raw) < kind.min:
            raise Refused("too_few", kind.min)
        by_id = {str(item.id): item for item in old if getattr(item, "id", None)}
        items = []
        for index, item in enumerate(raw):
            if isinstance(kind.item, Nested):
                before = by_id.get(str(item.get("id"))) if isinstance(item, dict) else None
            else:
                before = old[index] if index < len(old) else UNSET
            items.append(self._value(kind.item, item, before, (*path, index)))
        return items


@cache
def _required(wire: type[Wire]) -> list[str]:
    return [name for name, field in fields_of(wire).items() if REQUIRED in field.markers]
