"""Expected replies. "$name" is a value that is learnt on first sight; "<kind>" is any of a kind."""

import difflib
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import msgspec

from dialects.kit.payloads import jsontext

_VARIABLE = re.compile(r"\$([a-z_0-9]+)")
_KINDS: dict[str, Callable[[Any], bool]] = {
    "<any>": lambda value: True,
    "<text>": lambda value: isinstance(value, str),
    "<integer>": lambda value: type(value) is int,
    "<time>": lambda value: bool(
        re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)", str(value))
    ),
}


class Bindings:
    def __init__(self, **known: Any) -> None:
        self._known = known

    def filled(self, template: Any) -> Any:
        if isinstance(template, dict):
            return {self.filled(key): self.filled(value) for key, value in template.items()}
        if isinstance(template, list):
            return [self.filled(item) for item in template]
        if not isinstance(template, str):
            return Decimal(repr(template)) if isinstance(template, float) else template
        if (whole := _VARIABLE.fullmatch(template)) and whole[1] in self._known:
            return self._known[whole[1]]
        return _VARIABLE.sub(lambda found: str(self._known.get(found[1], found[0])), template)

    def difference(self, pattern: Any, actual: Any, partial: bool) -> list[str]:
        """The lines of a diff; none if the reply fits."""
        expected = _lines(self._resolved(pattern, actual, partial))
        return list(
            difflib.unified_diff(expected, _lines(actual), "expected", "received", lineterm="")
        )

    def _resolved(self, pattern: Any, actual: Any, partial: bool) -> Any:
        """The pattern, with the actual value wherever that is acceptable."""
        if isinstance(pattern, dict) and isinstance(actual, dict):
            keyed = {self.filled(key): value for key, value in pattern.items()}
            named = {
                key: self._resolved(value, actual.get(key), partial) for key, value in keyed.items()
            }
            return actual | named if partial else named
        if isinstance(pattern, list) and isinstance(actual, list):
            paired = [self._resolved(*pair, partial) for pair in zip(pattern, actual, strict=False)]
            return paired + self.filled(pattern[len(actual) :])
        if isinstance(pattern, str):
            if pattern in _KINDS:
                return actual if _KINDS[pattern](actual) else pattern
            if (variable := _VARIABLE.fullmatch(pattern)) and isinstance(actual, str | int):
                return self._known.setdefault(variable[1], actual)
        expected = self.filled(pattern)
        are_numbers = {type(expected), type(actual)} <= {int, Decimal}
        return actual if are_numbers and expected == actual else expected


def _lines(value: Any) -> list[str]:
    ordered = msgspec.to_builtins(value, builtin_types=(Decimal,), order="sorted")
    return msgspec.json.format(jsontext.encode_numbers(ordered)).decode().splitlines()
