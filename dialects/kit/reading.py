"""Reading any payload of a dialect: a record, a list or page of them, or an error."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from core.errors import Invalid, Malformed, Problem, dotted
from core.model import Product, Variant
from dialects.kit.files.document import Document, Shape
from dialects.kit.files.format import kind_of
from dialects.kit.files.losses import Loss, harm_of
from dialects.kit.files.scope import Scope
from dialects.kit.payloads.decoding import DocumentDecoder
from dialects.kit.payloads.fields import Field, Wire, field_at, fields_of
from dialects.kit.payloads.kinds import Boolean
from dialects.kit.platform import Platform, fit, is_product

_EMPTY: tuple[object, ...] = (None, "", [], {})
_MOST_PROBLEMS = 100


def resemblance(dialect: Platform, payload: Any) -> tuple[int, int] | None:
    """How much a payload looks like this dialect's: by its keys, then by what they hold.

    None if most of a record's keys are unknown here.
    """
    if dialect.errors.parse(payload, None):
        return 1, 0
    contents = dialect.unwrap(payload)
    bare = contents.records is payload or (contents.single and contents.records[0] is payload)
    bare = bare or (bool(contents.records) and not dialect.has_envelope(payload))
    if not contents.records:
        return int(not bare), 0
    first = contents.records[0]
    is_inside_a_stranger = (
        bare and first is not payload and isinstance(payload, dict) and "id" in payload
    )
    if not isinstance(first, dict) or is_inside_a_stranger:
        return None
    wire = dialect.product_wire if is_product(dialect, first) else dialect.lone_wire(first)
    known = max(fit(wire, first), fit(wire, wire.prepare(first)))
    if known < 0 or not first.keys() & fields_of(wire).keys():
        return None
    decoder = DocumentDecoder()
    decoder.record(wire, first)
    return known + (not bare), -len(decoder.problems) - len(decoder.unknown)


def read_document(
    dialect: Platform, payload: Any, scope: Scope, expected: Shape | None = None
) -> Document:
    if error := dialect.errors.parse(payload, None):
        return Document(Shape.ERROR, error=error)
    records, single, shape, rest = dialect.unwrap(payload)
    first, shape = records[0] if records else None, expected or shape
    if shape is None:
        whole = not isinstance(first, dict) or is_product(dialect, first)
        shape = [[Shape.VARIANTS, Shape.VARIANT], [Shape.PRODUCTS, Shape.PRODUCT]][whole][single]
    document = Document(shape)
    reason = f"not part of a {dialect.title} record"
    document.losses += [
        Loss("document", key, "dropped", value, reason, harm_of(key))
        for key, value in rest.items()
        if value
    ]
    sources = _Sources(dialect, shape.whole)
    decoded = _decoded(dialect, records, shape.whole, document.losses)
    for run in _runs(dialect, decoded, shape.whole):
        product = dialect.read_back([shown for shown, _ in run], shape.whole, scope)
        if len(product.by_id) < len(product.variants):
            raise Malformed(f"{dialect.describe(product)}: two variants have the same id")
        document.products.append(product)
        document.losses += dialect.reading_losses([shown for shown, _ in run], product)
        sources.add(product, [raw for _, raw in run])
    document.mentions = sources.mentions
    return document


def _decoded(
    dialect: Platform, records: Sequence[Any], whole: bool, losses: list[Loss]
) -> list[tuple[Wire, Any]]:
    decoder, decoded, problems = DocumentDecoder(), [], []
    for number, raw in enumerate(records, 1):
        wire = dialect.product_wire if whole or type(raw) is not dict else dialect.lone_wire(raw)
        decoded.append((decoder.record(wire, raw), raw))
        if type(raw) is dict and not raw.keys() & fields_of(wire).keys():
            decoder.problems.append(
                Problem((), message=f"has no field of a {dialect.title} record")
            )
        if decoder.problems or decoder.unknown:
            known = raw.get("id") if type(raw) is dict else None
            name = f"{'product' if whole else 'variant'} {known or f'#{number}'}"
            problems += [_located(name, problem) for problem in decoder.problems]
            losses += _unknown(dialect, name, raw, decoder)
            decoder = DocumentDecoder()
        if len(problems) >= _MOST_PROBLEMS:
            break
    if problems:
        raise Invalid(problems, "\n".join(problem.worded() for problem in problems))
    return decoded


def _located(record: str, problem: Problem) -> Problem:
    given = "" if problem.value is None else f", not {str(problem.value)[:60]!r}"
    return Problem(
        problem.path,
        message=f"{record}: {str(problem).removeprefix('body')}{given}".replace(": :", ":"),
    )


def _unknown(dialect: Platform, name: str, raw: Any, decoder: DocumentDecoder) -> Iterator[Loss]:
    """A key inside a product's variant is that variant's loss."""
    variants = dialect.names.all_for("product", "variants")
    for path, value in decoder.unknown:
        if value in _EMPTY:
            continue
        record = name
        if name.startswith("product") and path[0] in variants and len(path) > 2:
            inner = raw.get(path[0], ())
            known = inner[path[1]].get("id") if inner else None
            record, path = f"variant {known or f'{path[1]} of {name}'}", path[2:]
        field = dotted(tuple(step for step in path if isinstance(step, str)))
        yield Loss(
            record, field, "dropped", value, f"not a known {dialect.title} field", harm_of(field)
        )


def _runs(
    dialect: Platform, decoded: Sequence[tuple[Wire, Any]], whole: bool
) -> Iterator[list[tuple[Wire, Any]]]:
    """Each product alone, or neighbouring variants of one product together."""
    run: list[tuple[Wire, Any]] = []
    ids: set[object] = set()
    parent = None
    for entry in decoded:
        own, owner = getattr(entry[0], "id", None), dialect.parent_of(entry[0])
        if run and (whole or owner != parent or (own and own in ids)):
            yield run
            run, ids = [], set()
        run.append(entry)
        ids.add(own)
        parent = owner
    if run:
        yield run


class _Sources:
    """Which fields each record spoke of. Worked out only if someone asks."""

    def __init__(self, dialect: Platform, whole: bool) -> None:
        self._dialect, self._whole = dialect, whole
        self._pending: list[tuple[Product, list[Any]]] = []
        self._raw: dict[tuple[str, int], Mapping[str, Any]] = {}

    def add(self, product: Product, records: list[Any]) -> None:
        self._pending.append((product, records))

    def mentions(self, record: Product | Variant, fact: str) -> bool:
        self._index()
        kind = kind_of(record)
        is_shared = kind == "variant" and fact in self._dialect.names.shared
        raw = self._raw.get(("shared" if is_shared else kind, record.id), {})
        wire = self._dialect.wire_for(kind, fact)
        return any(_has(raw, name, wire) for name in self._dialect.names.all_for(kind, fact))

    def _index(self) -> None:
        dialect = self._dialect
        for product, records in self._pending:
            if self._whole:
                self._raw["product", product.id] = dialect.product_wire.prepare(records[0])
                records = [dialect.product_wire.prepare(records[0])]
            variants = (v for raw in records for v in dialect.variant_records(raw, self._whole))
            for variant, raw in zip(product.variants, variants, strict=False):
                self._raw["variant", variant.id] = dialect.variant_wire.prepare(raw)
                self._raw["shared", variant.id] = records[0] if self._whole else {}
        self._pending.clear()


def _has(raw: Any, name: str, wire: type[Wire]) -> bool:
    return any(
        value not in (None, "") or not _is_silent_when_blank(field_at(wire, name))
        for value in _values_at(raw, name)
    )


def _is_silent_when_blank(field: Field | None) -> bool:
    """`"published": null` is read as the default, which is true. But nobody has said true."""
    if field is None:
        return False
    return isinstance(field.kind, Boolean) or not (field.shows_null or field.default in _EMPTY)


def _values_at(raw: Any, name: str) -> list[Any]:
    """A list counts as speaking of all that its items can hold, unless the name is as "a.*.b"."""
    head, _, rest = name.partition(".")
    if not isinstance(raw, dict) or head not in raw:
        return []
    if rest.startswith("*."):
        return [value for item in raw[head] or () for value in _values_at(item, rest[2:])]
    is_last = not rest or isinstance(raw[head], list)
    return [raw[head]] if is_last else _values_at(raw[head], rest)
