"""Working out which format a file is in."""

from collections.abc import Iterable

from core.errors import Malformed
from dialects.kit import registry
from dialects.kit.canonical import Canonical, is_canonical
from dialects.kit.dialect import Dialect
from dialects.kit.files.format import Format
from dialects.kit.files.sheets.own import OwnSheet
from dialects.kit.files.sheets.strangers import refuse_strangers
from dialects.kit.files.textfiles import as_utf8, looks_like_json
from dialects.kit.payloads import jsontext


def detected(data: bytes, has_choices: bool = False) -> Format:
    """The one format that fits best. It never chooses among equals.

    With `has_choices`, a person has named columns, so a table that is no platform's is a plain one.
    """
    scores: dict[str, tuple[int, int] | None]
    if not data.strip():
        raise Malformed("the input is empty")
    if looks_like_json(data):
        payload = jsontext.parse(as_utf8(data))
        if is_canonical(payload):
            return registry.format_named(Canonical.name)
        formats = registry.formats().items()
        scores = {n: each.resemblance(payload) for n, each in formats if isinstance(each, Dialect)}
    else:
        refuse_strangers(data)
        known_parts = {name: each.likelihood(data) for name, each in registry.formats().items()}
        scores = {name: (parts, 0) for name, parts in known_parts.items() if parts}
        if has_choices:
            scores.setdefault(OwnSheet.name, (0, 0))
    best = max((score for score in scores.values() if score is not None), default=None)
    if best is None:
        known = _listed(registry.formats())
        raise Malformed(
            f"the input is no JSON payload or sheet that is recognised; --from takes {known}"
        )
    candidates = [name for name, score in scores.items() if score == best]
    if len(candidates) > 1:
        raise Malformed(f"the input could be {_listed(candidates)}; say which with --from")
    return registry.format_named(candidates[0])


def _listed(names: Iterable[str]) -> str:
    *most, last = sorted(names)
    return f"{', '.join(most)} or {last}"
