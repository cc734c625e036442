"""Ids for records that a plan will create, so that its later requests can point at them.

A dialect must be able to show them, so they are integers. Each process counts them up from a
random place among 2**51, and knows exactly which it has given out.
"""

import re
import secrets
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from dialects.kit.calling.writes import Write

_FIRST = 2**52 + secrets.randbelow(2**51)
_SPELLED = re.compile(r"(?:[a-z]+_)?([0-9]{16})")
_numbers, _last = count(_FIRST), _FIRST - 1


class Unresolved(Exception):
    """A request points at a record that the shop has not created."""


def placeholder() -> int:
    global _last
    _last = max(_last, number := next(_numbers))
    return number


def is_placeholder(value: object) -> bool:
    return type(value) is int and _FIRST <= value <= _last


def filled(write: Write, ids: Mapping[int, int | str]) -> Write:
    """The request with the shop's own ids in place of placeholders."""

    def fill(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: fill(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(fill, value))
        if is_placeholder(value) and value not in ids:
            raise Unresolved
        return ids[value] if is_placeholder(value) else value

    def spelled(path: str) -> str:
        return _SPELLED.sub(
            lambda m: str(fill(int(m[1]))) if is_placeholder(int(m[1])) else m[0], path
        )

    batch = write.batch and replace(write.batch, path=spelled(write.batch.path))
    return replace(
        write, path=spelled(write.path), body=fill(write.body), batch=batch, entry=fill(write.entry)
    )


def readable(text: str) -> str:
    return _SPELLED.sub(lambda found: "NEW" if is_placeholder(int(found[1])) else found[0], text)
