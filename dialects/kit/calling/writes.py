"""The requests that a plan is made of, and how they are described to a person."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from textwrap import shorten
from typing import Any, Literal, NamedTuple

from core.model import Variant
from dialects.kit.payloads.fields import Wire


@dataclass(frozen=True)
class Batch:
    """A route that carries up to `most` writes at once. Equal ones are the same route.

    `body` joins the writes' entries. `replies` takes the reply and those entries, and gives for
    each what the shop said of it: its record, None, or the error with which it was refused.
    """

    method: str
    path: str
    most: int
    replies: Callable[[Any, Sequence[Any]], Sequence[Any]]
    body: Callable[[Sequence[Any]], object] = list


@dataclass(frozen=True)
class Write:
    """One request of a push. If its reply is lost it is not sent again, unless it is `safe`.

    `once` marks one that adds records, and `adds` has the placeholder id of the one that it adds.
    One that is `guarded` is a compare-and-set. `then` makes a further write from the reply, where
    that cannot be worked out before. `warning` is for the plan. Writes with the same `batch` may
    go together, each as its `entry`.
    """

    method: str
    path: str
    body: object
    summary: str
    once: bool = False
    guarded: bool = False
    safe: bool = False
    adds: int | None = None
    then: "Callable[[Any], Write | None] | None" = None
    warning: str | None = None
    batch: Batch | None = None
    entry: Any = None


StockWriting = Literal["compare-and-set", "relative", "idempotent", "replace"]


class StockWrite(NamedTuple):
    """One request of a sync, and the `level` that it leads to if nothing is sold meanwhile."""

    write: Write
    level: int


class StockState(NamedTuple):
    """What a shop says of a count, besides the number.

    `source` names the record that holds it, where that can change. `hold` says why it must not be
    written now, and `level` is then the count, if that can still be told. `remark` is a warning.
    """

    source: str | None = None
    hold: str | None = None
    level: int | None = None
    remark: str | None = None


def label_of(variant: Variant) -> str:
    words: Sequence[str] = [next(iter(value.values()), "") for value in variant.values]
    return " / ".join(words) or variant.sku or "the variant"


def summary_of(have: Wire, changes: dict[str, Any]) -> str:
    old = dict(zip(have.__struct_encode_fields__, have.__struct_fields__, strict=True))

    def change(name: str, new: object) -> str:
        was = getattr(have, old[name])
        if isinstance(was, Wire) and isinstance(new, dict):
            return summary_of(was, new)
        if isinstance(new, list | dict):
            return name
        return f"{name} {_short(was)} -> {_short(new)}"

    return ", ".join(change(name, new) for name, new in changes.items())


def _short(value: object) -> str:
    return "none" if value in (None, "") else shorten(str(value), 40, placeholder="...")
