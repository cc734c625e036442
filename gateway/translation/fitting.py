"""--fit: making a product acceptable to a target, by the bounds that its payloads declare."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html.parser import HTMLParser
from typing import Any, TypeVar

from msgspec.structs import replace

from core.errors import Problem
from core.model import PRODUCT_TEXTS, Product, Text, Variant
from core.rules import codes_of
from core.text import JOINER
from dialects.kit.dialect import Dialect
from dialects.kit.files.format import Format, kind_of
from dialects.kit.files.losses import Loss, LossKind, harm_of
from dialects.kit.payloads.fields import PLAIN_TEXT, Field, Many, Nested, field_at

R = TypeVar("R", Product, Variant)

ADVICE = "; --fit would mend that"

_TEXTS = {
    "product": (*PRODUCT_TEXTS, "description", "brand", "category"),
    "variant": ("description",),
}
_CODES = ("sku", "barcode", "mpn")


@dataclass(frozen=True)
class Fitting:
    """One change. `variant` is an index into the product's, or None for the product itself."""

    variant: int | None
    fact: str
    value: Any
    reason: str
    kind: LossKind = "fitted"


def is_curable(fact: str, problem: Problem) -> bool:
    """Whether fitting takes care of this refusal of a core field."""
    if problem.code == "too_long":
        return fact in (*_TEXTS["product"], *_CODES, "values", "options")
    return (fact, problem.code) in (("images", "too_many"), ("stock", "min"), ("cost", "min"))


def fitted_losses(source: Format, original: Product, fittings: Iterable[Fitting]) -> Iterator[Loss]:
    for each in fittings:
        record = original if each.variant is None else original.variants[each.variant]
        name, field = source.describe(record, original), source.field_name(record, each.fact)
        yield Loss(name, field, each.kind, each.value, each.reason, harm_of(each.fact))


class Fitter:
    """Never changes a price. Where codes are unique, the first product to show one keeps it."""

    def __init__(self, target: Dialect) -> None:
        self._target = target
        self._holders: dict[tuple[str, str], int | None] = {}
        self._full_names: dict[str, str] = {}

    def reserve_codes(self, product: Product, holder: int | None) -> None:
        """`holder` is the id under which the product will be fitted, if it will be."""
        for code in codes_of(product.variants, self._target.rules):
            self._holders.setdefault(code, holder)

    def forget_codes(self) -> None:
        self._holders.clear()

    def fit(self, product: Product, whole: bool = True) -> tuple[Product, list[Fitting]]:
        self.reserve_codes(product, product.id)
        fittings: list[Fitting] = []

        def changed(record: R, place: int | None, changes: Iterable[tuple[str, Any, str]]) -> R:
            for fact, value, reason in changes:
                fittings.append(Fitting(place, fact, getattr(record, fact), reason))
                record = replace(record, **{fact: value})
            return record

        used: set[tuple[str, str]] = set()
        variants = []
        for place, variant in enumerate(product.variants):
            codes = [*codes_of([variant], self._target.rules)]
            taken = [c[0] for c in codes if c in used or self._holders[c] != product.id]
            variants.append(changed(variant, place, self._of_variant(variant, taken)))
            used.update(codes)
        fitted = changed(product, None, self._of_product(product)) if whole else product
        fittings += self._clashes(product, fitted) if fitted.name != product.name else ()
        return replace(fitted, variants=tuple(variants)) if fittings else product, fittings

    def _clashes(self, product: Product, fitted: Product) -> Iterator[Fitting]:
        for language, short in fitted.name.items():
            if (
                other := self._full_names.setdefault(short, product.name[language])
            ) != product.name[language]:
                reason = (
                    f"once shortened it clashes with {other!r}: both get the same name, {short!r}"
                )
                yield Fitting(None, "name", product.name, reason, "warning")

    def _of_product(self, product: Product) -> Iterator[tuple[str, Any, str]]:
        yield from self._texts(product)
        if (most := self._most("product", "images")) and len(product.images) > most:
            yield "images", product.images[:most], f"{self._takes(most, 'images')}: the first stay"
        options = self._target.field_for("product", "options")
        item = options.kind.item if options and isinstance(options.kind, Many) else None
        if isinstance(item, Nested) and (most := _most(field_at(item.wire, "name"))):
            short = tuple(replace(o, name=_short(o.name, most)) for o in product.options)
            if short != product.options:
                yield "options", short, self._shortened(most)

    def _of_variant(self, variant: Variant, taken: Sequence[str]) -> Iterator[tuple[str, Any, str]]:
        title = self._target.title
        yield from self._texts(variant)
        for code in _CODES:
            value, most = getattr(variant, code), self._most("variant", code)
            if value and most and len(value) > most:
                yield code, None, f"{self._takes(most)}, and a shorter code would be another"
            elif code in taken:
                yield code, None, f"{title} refuses a repeat of it, so only the first keeps it"
        stock = self._target.field_for("variant", "stock")
        if stock and (variant.stock or 0) < 0 and getattr(stock.strictest, "min", None) == 0:
            yield "stock", 0, f"{title} takes no stock below 0, so it is 0"
        cost = self._target.field_for("variant", "cost")
        if cost and variant.cost == 0 and getattr(cost.strictest, "min", None):
            yield "cost", None, f"{title} takes no cost of 0, so it is left out"
        values = self._target.field_for("variant", "values")
        if values and not isinstance(values.kind, Many) and (most := _most(values)):
            yield from self._values(variant, most)

    def _values(self, variant: Variant, most: int) -> Iterator[tuple[str, Any, str]]:
        """Values that the target joins into one text share its length."""
        values, fields = variant.values, len(self._target.names.all_for("variant", "values"))
        apart, joined = values[: fields - 1], values[fields - 1 :]
        room = most - len(JOINER) * (len(joined) - 1)
        if sum(max(map(len, value.values()), default=0) for value in joined) > room:
            joined = tuple(_short(value, max(room // len(joined), 2)) for value in joined)
        if (short := (*(_short(value, most) for value in apart), *joined)) != values:
            yield "values", short, self._shortened(most)

    def _texts(self, record: Product | Variant) -> Iterator[tuple[str, Any, str]]:
        for fact in _TEXTS[kind := kind_of(record)]:
            if not (value := getattr(record, fact)):
                continue
            field = self._target.field_for(kind, fact)
            text = {"": value} if isinstance(value, str) else value
            most = _most(field)
            is_cut = most and any(len(words) > most for words in text.values())
            plain = text
            # HTML that is cut would leave its tags open.
            if field and (PLAIN_TEXT in field.markers or (is_cut and fact == "description")):
                plain = {language: without_html(words) for language, words in text.items()}
            short = _short(plain, most) if most else plain
            reasons = [f"{self._target.title} is given it as text, without HTML"] * (plain != text)
            reasons += [self._shortened(most or 0)] * (short != plain)
            if reasons:
                yield fact, short[""] if isinstance(value, str) else short, "; ".join(reasons)

    def _most(self, kind: str, fact: str) -> int | None:
        return _most(self._target.field_for(kind, fact))

    def _takes(self, most: int, noun: str = "characters") -> str:
        return f"{self._target.title} takes {most} {noun}"

    def _shortened(self, most: int) -> str:
        return f"{self._takes(most)}, so it is shortened"


def _most(field: Field | None) -> int | None:
    """The declared length of a text or a list."""
    return getattr(field.strictest, "max", None) if field else None


def _short(text: Text, most: int) -> Text:
    return {language: shortened(words, most) for language, words in text.items()}


ELLIPSIS = "…"

_MARKUP = re.compile(r"</?[A-Za-z][^<>]*>|&(?:[A-Za-z]+|#\d+);")
_BLOCKS = re.compile(r"p|div|br|hr|li|[ou]l|t[rdh]|table|h\d|section|blockquote|d[dt]")
_UNSEEN = ("script", "style", "head")


class _Words(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._hidden_in: str | None = None

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden_in = self._hidden_in or (tag if tag in _UNSEEN else None)
        self.parts.append(" " if _BLOCKS.fullmatch(tag) else "")

    def handle_endtag(self, tag: str) -> None:
        self._hidden_in = None if tag == self._hidden_in else self._hidden_in
        self.parts.append(" " if _BLOCKS.fullmatch(tag) else "")

    def handle_data(self, data: str) -> None:
        if not self._hidden_in:
            self.parts.append(data)


def without_html(text: str) -> str:
    """What a browser would show, on one line. Text without markup stays as it is."""
    if not _MARKUP.search(text):
        return text
    words = _Words()
    words.feed(text.replace("<![", "<!"))
    words.close()
    return " ".join("".join(words.parts).split())


def shortened(text: str, most: int) -> str:
    """Cut after a whole word, if there is one, and marked as cut."""
    if len(text) <= most:
        return text
    start = re.match(r"(?s).*\S(?=\s)", text[:most])
    return (start[0].rstrip(",;:-") if start else text[: most - 1]) + ELLIPSIS
