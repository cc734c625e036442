"""Which field each column of a file is read as, by its header or by a person's word."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from msgspec import Struct

from core.errors import Invalid, Malformed, Problem
from dialects.kit.files.losses import Loss

IGNORE = "ignore"
OPTION = "option"
"""A column such as "Size": its header names an option, and its cells are the values."""

How = Literal["recognised", "guessed", "doubted", "named", "kept", "unknown"]


class Header(Struct, frozen=True):
    """`field` is None for a column that is not read. `samples` are its first filled cells.

    A "doubted" one may be its field, and needs a person's word. A "kept" one is its platform's own.
    """

    text: str
    field: str | None
    how: How
    samples: Sequence[str] = ()

    @property
    def is_unknown(self) -> bool:
        return self.how == "unknown" and bool(self.samples)

    def loss(self) -> Loss:
        reason = f"the column is not understood; {choice(self.text, 'FIELD')} says what it is"
        return Loss("document", self.text, "unresolved", self.samples[0], reason)


def choice(header: str, field: str) -> str:
    return f"--column {json.dumps(f'{header}={field}', ensure_ascii=False)}"


def chosen_columns(given: Sequence[str]) -> dict[str, str]:
    """From texts such as "Precio lista=price"."""
    parts = [text.rpartition("=") for text in given]
    if wrong := [
        text
        for text, (header, _, field) in zip(given, parts, strict=True)
        if not (header.strip() and field)
    ]:
        raise Malformed(f'{wrong[0]!r} must be HEADER=FIELD, such as "Precio lista=price"')
    return {header.strip(): field.strip().lower() for header, _, field in parts}


def places_of(headers: Sequence[Header], values: Sequence[str]) -> dict[str, int]:
    """By field. Options take those of `values` that are free. Raises if that is ambiguous."""
    claims: dict[str, list[int]] = {}
    for place, header in enumerate(headers):
        if header.field not in (None, IGNORE):
            claims.setdefault(str(header.field), []).append(place)
    options, free = claims.pop(OPTION, []), [name for name in values if name not in claims]
    lines = list(_ambiguities(headers, claims))
    if len(options) > len(free):
        ways = " or ".join(choice(headers[place].text, IGNORE) for place in options)
        lines.append(f"a sheet can have {len(values)} options; leave the others out with {ways}")
    refuse(lines)
    return {field: places[0] for field, places in claims.items()} | dict(
        zip(free, options, strict=False)
    )


def refuse(lines: Sequence[str]) -> None:
    if lines:
        raise Invalid([Problem((), message=line) for line in lines], "\n".join(lines))


def _ambiguities(headers: Sequence[Header], claims: Mapping[str, list[int]]) -> Iterator[str]:
    for field, places in claims.items():
        texts = [headers[place].text for place in places]
        if len(places) > 1:
            names = " and ".join(map(repr, texts))
            ways = " or ".join(choice(text, field) for text in dict.fromkeys(texts))
            advice = f"say which with {ways}" if len({*texts}) > 1 else "remove one"
            yield f"the columns {names} mean the same, or either could be the {field}; {advice}"
        elif headers[places[0]].how == "doubted":
            ways = " or ".join(choice(texts[0], each) for each in ("price", "cost", IGNORE))
            yield f"the column {texts[0]!r} may not be what buyers pay; say what it is with {ways}"


def lines_about(headers: Sequence[Header]) -> Iterator[str]:
    """Nothing where all is as a platform spells it."""
    if all(header.how in ("recognised", "kept", "unknown") for header in headers):
        return
    yield "The columns were read as:"
    shown = [header for header in headers if header.field or header.samples]
    width = min(max((len(header.text) for header in shown), default=0), 40)
    for header in shown:
        unread = "kept for this format" if header.how == "kept" else "not understood"
        example = f"  ({header.samples[0]})" if header.samples else ""
        yield f"  {header.text:<{width}}  -> {header.field or unread}{example}"
