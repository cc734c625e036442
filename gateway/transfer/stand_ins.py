"""Ids for records that a plan will create, so that its later requests can point at them."""

import re
from dataclasses import replace
from itertools import count
from typing import Any

from core.model import MAX_ID
from dialects.kit.calling.writes import Write

_LOWEST = MAX_ID - 10**9
_SPELLED = re.compile(r"(?:[a-z]+_)?(900719[89]\d{9})")
_ids = count(MAX_ID, -1)


class Unresolved(Exception):
    """A request points at a record that the shop has not created."""


def stand_in() -> int:
    return next(_ids)


def is_stand_in(value: object) -> bool:
    return type(value) is int and _LOWEST < value <= MAX_ID


def filled(write: Write, ids: dict[int, int | str]) -> Write:
    """The request with the shop's own ids in place of stand-ins."""

    def real(number: int) -> int | str:
        if number not in ids:
            raise Unresolved
        return ids[number]

    def fill(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: fill(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(fill, value))
        return real(value) if is_stand_in(value) else value

    path = _SPELLED.sub(lambda found: str(real(int(found[1]))), write.path)
    return replace(write, path=path, body=fill(write.body))


def readable(text: str) -> str:
    return _SPELLED.sub("NEW", text)
