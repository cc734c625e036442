"""Request bodies that create a product or its variants, and what the platform would refuse."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from core.errors import Duplicate, Invalid, Limit, Problem, dotted
from core.model import Product, Settings, Variant
from core.rules import codes_of, violations
from dialects.kit.dialect import Dialect
from dialects.kit.files.format import Format, kind_of
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.decoding import DocumentDecoder
from dialects.kit.payloads.fields import REQUIRED, Wire, fields_of
from gateway.translation.fitting import ADVICE, is_curable

_REPEATED = {"sku": "a repeated SKU", "barcode": "a repeated barcode"}


class Creation(NamedTuple):
    """Among the `losses` are the `refusals` that are certain, and others that only are likely."""

    records: list[dict[str, Any]]
    back: Product
    losses: list[Loss]
    refusals: list[Loss]


class Creator:
    """Refusals come from the dialect's own request decoder and rules."""

    def __init__(self, source: Format, target: Dialect, scope: Scope) -> None:
        self._source, self._target, self._scope = source, target, scope
        self._codes: set[tuple[str, str]] = set()
        self._original: Product | None = None

    def create(self, original: Product, product: Product, whole: bool) -> Creation:
        target, self._original = self._target, original
        shown = target.show(product, whole, self._scope)
        records = [target.creation(each) for each in shown]
        parsed = jsontext.parse(target.encode(records))
        decoded = [
            DocumentDecoder().record(type(each), raw)
            for each, raw in zip(shown, parsed, strict=True)
        ]
        back = target.read_back(decoded, whole, self._scope)

        survivors = target.merger(self._scope).pair_seen(product, back)
        origins = {
            kept.id: known for kept, known in zip(survivors, original.variants, strict=True) if kept
        }
        raws = [inner for raw in parsed for inner in target.variant_records(raw, whole)]
        owners = {
            id(raw): origins.get(v.id, original)
            for raw, v in zip(raws, back.variants, strict=False)
        }
        losses = [
            loss
            for each, raw in zip(shown, parsed, strict=True)
            for loss in self._refused_fields(original, type(each), raw, owners)
        ]
        losses += self._broken_rules(original, product, back, origins)
        cautions = list(self.cautions(original, shown, whole))
        losses += [missing for missing in cautions if missing.value is None]
        remarks = [each for each in cautions if each.value is not None]
        if whole:
            remarks += self._assumed(original, shown[0])
        return Creation(records, back, losses + remarks, losses)

    def cautions(self, original: Product, shown: Sequence[Wire], whole: bool) -> Iterator[Loss]:
        variants, self._original = self._target.names.name_for("variants"), original
        payloads = getattr(shown[0], variants, ()) if whole else shown
        for known, payload in zip(original.variants, payloads, strict=False):
            for problem in self._target.cautions(payload):
                yield self._refused(known, problem)

    def _refused_fields(
        self, original: Product, wire: type[Wire], raw: Any, owners: dict[int, Product | Variant]
    ) -> Iterator[Loss]:
        decoder = self._target.decoder(self._scope)
        decoder.record(wire, raw)
        for problem in decoder.problems:
            record, path, node = owners.get(id(raw), original), problem.path, raw
            for depth, step in enumerate(problem.path[:-1], 1):
                node = node[step]
                if id(node) in owners:
                    record, path = owners[id(node)], problem.path[depth:]
            yield self._refused(record, Problem(path, problem.code, problem.limit, problem.value))

    def _broken_rules(
        self, original: Product, product: Product, back: Product, origins: dict[int, Variant]
    ) -> Iterator[Loss]:
        rules, title = self._target.rules, self._target.title
        for error in violations(back, None, rules, Settings(self._scope.language)):
            if isinstance(error, Duplicate):
                for twin in (origins[each] for each in error.ids if each in origins):
                    yield self._loss(
                        twin,
                        error.field,
                        getattr(twin, error.field),
                        f"{title} refuses {_REPEATED.get(error.field, 'a repeat of it')}"
                        + ADVICE * (error.field in rules.unique_codes),
                    )
            elif isinstance(error, Limit):
                yield self._loss(
                    original, "variants", len(back.variants), f"{title} refuses it: {error}"
                )
            elif isinstance(error, Invalid):
                yield self._loss(
                    original, error.problems[0].field, None, f"{title} refuses it: {error}"
                )
        for variant, sent in zip(original.variants, product.variants, strict=True):
            if rules.unique_values and len(variant.values) > 1 and not all(variant.values):
                yield self._loss(
                    variant, "values", variant.values, f"{title} needs a value for each option"
                )
            for code, value in sorted(self._codes.intersection(codes_of([sent], rules))):
                yield self._loss(variant, code, value, f"{title} refuses {_REPEATED[code]}{ADVICE}")
        self._codes.update(codes_of(product.variants, rules))

    def _assumed(self, original: Product, shown: Wire) -> Iterator[Loss]:
        """A required field that is at its default was filled in by the mapping."""
        for name, field in (
            fields_of(type(shown)).items() if self._source is not self._target else ()
        ):
            if (
                REQUIRED in field.markers
                and field.default
                and getattr(shown, field.attribute) == field.default
            ):
                reason = f"{self._target.title} requires it, and the source does not say"
                yield Loss(self._source.describe(original), name, "assumed", field.default, reason)

    def _refused(self, record: Product | Variant, problem: Problem) -> Loss:
        name = dotted([step for step in problem.path if isinstance(step, str)])
        value: Any = problem.value
        if isinstance(value, Sequence) and not isinstance(value, str):
            value = len(value)
        fact = self._target.names.fact_for(name, kind_of(record))
        advice = ADVICE * is_curable(fact.rpartition(".")[2], problem)
        return self._loss(
            record, fact, value, f"{self._target.title} refuses it: {problem}{advice}"
        )

    def _loss(self, record: Product | Variant, fact: str, value: Any, reason: str) -> Loss:
        return Loss(
            self._source.describe(record, self._original),
            self._source.field_name(record, fact),
            "refused",
            value,
            reason,
            "buyer",
        )
