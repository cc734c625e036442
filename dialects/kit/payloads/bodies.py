"""Request bodies from what a dialect shows."""

from typing import Any

from msgspec import UNSET

from dialects.kit.payloads.fields import CREATE_ONLY, REQUIRED, WRITE_ONLY, Wire, fields_of


def request_body(shown: Wire) -> dict[str, Any]:
    """The writable fields that say something. Ids are the platform's to give."""
    return {
        name: _nested(value)
        for name, field in fields_of(type(shown)).items()
        if field.writable
        and not field.markers & {CREATE_ONLY, WRITE_ONLY}
        and (value := getattr(shown, field.attribute)) is not UNSET
        and value is not None
        and (value != field.default or REQUIRED in field.markers)
    }


def _nested(value: Any) -> Any:
    if isinstance(value, list):
        return [_nested(item) for item in value]
    return request_body(value) if isinstance(value, Wire) else value


def differences(have: Wire, want: Wire) -> dict[str, Any]:
    """The body of a partial update that turns one into the other."""
    changes = {}
    for name, field in fields_of(type(want)).items():
        old, new = getattr(have, field.attribute), getattr(want, field.attribute)
        if not field.writable or CREATE_ONLY in field.markers or new is UNSET:
            continue
        if isinstance(new, Wire) and isinstance(old, Wire):
            if inner := differences(old, new):
                changes[name] = inner
        elif _nested(old) != _nested(new):
            changes[name] = _nested(new)
    return changes
