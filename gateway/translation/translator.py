"""One source and one target: read, show, read back, compare."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Literal, NamedTuple

from msgspec.structs import replace

from core import uploads
from core.errors import CatalogError, Invalid, Malformed, Problem
from core.model import Product, Settings
from dialects.kit.canonical import Canonical
from dialects.kit.dialect import Dialect
from dialects.kit.files.document import Document, Shape
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Follow, Scope
from dialects.kit.files.units import has_measures
from gateway.translation.creation import Creator
from gateway.translation.fitting import Fitter, fitted_losses
from gateway.translation.losses import Comparison
from gateway.translation.numbering import Numbering, coalesced
from gateway.translation.report import ranked
from gateway.translation.sellability import free_variants, hidden_as_at_home

Mode = Literal["read", "create"]


class Assumptions(NamedTuple):
    """What a user may say about a payload that does not say it itself."""

    language: str | None = None
    currency: str | None = None
    follow: Follow = "docs"
    decimal_mark: str | None = None
    fit: bool = False
    columns: Mapping[str, str] | None = None
    """The field of a sheet's column, by its header."""
    sheet: str | None = None
    """The one to read of a workbook's."""
    public_url: str | None = None
    """Where the gateway serves its uploaded images."""

    def reading(self, source: Format, fallback: Settings | None = None) -> Scope:
        scope = source.scope(self.settings(fallback), self.follow, self.decimal_mark)
        scope.fit, scope.columns = self.fit, self.columns or {}
        return scope

    def settings(self, fallback: Settings | None = None) -> Settings:
        fallback = fallback or Settings()
        return Settings(self.language or fallback.language, self.currency or fallback.currency)


class Converted(NamedTuple):
    records: list[Any]
    shape: Shape
    losses: list[Loss]


class Translator:
    """Translates one document or many, as for JSON Lines.

    A loss that concerns the whole input, such as an assumed currency, is reported only once.
    """

    def __init__(self, source: Format, target: Format, mode: Mode, assumed: Assumptions) -> None:
        if mode == "create" and not isinstance(target, Dialect):
            raise Malformed(f"{target.name} is a file format, which has no requests to create with")
        self.source, self.target, self._assumed = source, target, assumed
        settings = assumed.settings()
        self.source_scope = assumed.reading(source)
        self.scope = target.scope(settings, assumed.follow)
        self._creating = mode == "create"
        self._creator = Creator(source, target, self.scope) if isinstance(target, Dialect) else None
        self.comparison = Comparison(
            source, target, self.scope, self._creating, bool(assumed.currency)
        )
        self._fitter = Fitter(target) if assumed.fit and isinstance(target, Dialect) else None
        self._numbering = Numbering(source.name)
        self._said: set[str] = set()

    def translate(self, data: bytes) -> tuple[bytes, list[Loss]]:
        return self.write(self.source.read(data, self.source_scope))

    def write(self, document: Document) -> tuple[bytes, list[Loss]]:
        if document.error:
            return self._error(document.error)
        converted = self.convert(document)
        return self.dump(converted.records, converted.shape), converted.losses

    def convert(self, document: Document) -> Converted:
        target, whole = self.target, document.shape.whole
        if document.needs_catalog:
            raise document.needs_catalog
        originals = document.products
        if not whole and (target.nests_variants or target.only_products):
            originals = coalesced(originals, self.source_scope)
        numbered = self._numbering.apply(originals) if target.needs_ids else originals
        records: list[Any] = []
        losses = list(document.losses)
        for original, product in zip(originals, numbered, strict=True):
            product = hidden_as_at_home(product, target)
            losses += free_variants(self.source, original)
            if not isinstance(target, Canonical) and uploads.tokens_of(product):
                original, product = self._addressed(original, product, losses)
            if whole and not original.name and self.source is not target:
                field, reason = self.source.field_name(original, "name"), "the product has no name"
                losses.append(Loss(self.source.describe(original), field, "warning", None, reason))
            if self._fitter:
                product, fittings = self._fitter.fit(product, whole)
                losses += fitted_losses(self.source, original, fittings)
            shown, back = self._shown(original, product, whole, losses)
            records += shown
            losses += self.comparison.losses(original, product, back, whole)
        losses += self._remarks_on(originals, whole)
        shape = (
            Shape.VARIANTS
            if document.shape is Shape.VARIANT and len(records) != 1
            else document.shape
        )
        return Converted(records, shape, ranked(document.respelled(losses)))

    def dump(self, records: Sequence[Any], shape: Shape) -> bytes:
        if self._creating and isinstance(target := self.target, Dialect):
            bodies = [target.request(record, shape.whole) for record in records]
            return target.encode(bodies[0] if shape.single else bodies)
        return self.target.dump(records, shape, self.scope)

    def _addressed(
        self, original: Product, product: Product, losses: list[Loss]
    ) -> tuple[Product, Product]:
        """With full addresses for uploaded images, if the gateway's own is known."""
        origin = (self._assumed.public_url or "").rstrip("/")
        if not origin:
            record = self.source.describe(original)
            losses.append(Loss(record, "images", "unresolved", None, uploads.NO_ADDRESS))

        def full(src: str) -> str:
            return origin + src if uploads.token_in(src) else src

        return uploads.with_sources(original, full), uploads.with_sources(product, full)

    def _shown(
        self, original: Product, product: Product, whole: bool, losses: list[Loss]
    ) -> tuple[Sequence[Any], Product]:
        if not (whole or product.variants or self.target.nests_variants):
            return [], Product()
        if self._creator and self._creating:
            creation = self._creator.create(original, product, whole)
            losses += creation.losses
            return creation.records, creation.back
        shown = self.target.show(product, whole, self.scope)
        if self._creator and self.source is not self.target:
            losses += [
                each for each in self._creator.cautions(original, shown, whole) if each.value
            ]
        return shown, self.target.read_back(shown, whole, self.scope)

    def _remarks_on(self, products: Sequence[Product], whole: bool) -> list[Loss]:
        source, target, remarks = self.source, self.target, []
        if (
            target.multilingual
            and not source.multilingual
            and not self._assumed.language
            and products
        ):
            reason = f"{source.title} names no language; --language sets it"
            remarks.append(Loss("document", "language", "assumed", self.scope.language, reason))
        if target.assumed_units and any(map(has_measures, products)):
            remarks.append(Loss("document", "units", "assumed", None, target.assumed_units))
        if (
            self._creating
            and whole
            and isinstance(target, Dialect)
            and target.client.most_inline_variants == 0
        ):
            reason = "the platform ignores variants here; each needs a request of its own"
            remarks.append(Loss("document", "variants", "warning", None, reason, "buyer"))
        if target.only_products and not whole and products:
            reason = f"{target.title} needs a product, and the variants came without theirs"
            remarks.append(Loss("document", "name", "assumed", "Product", reason))
        names_product = whole or getattr(target, "parent_field", None)
        invented = self._numbering.invented & (
            {"variant", "product"} if names_product else {"variant"}
        )
        if invented and not self._creating:
            reason = "records that came without an id are numbered from 1"
            remarks.append(
                Loss("document", "id", "assumed", sorted(invented), reason, "bookkeeping")
            )
        fresh = [remark for remark in remarks if remark.field not in self._said]
        self._said.update(remark.field for remark in fresh)
        return fresh

    def _error(self, error: CatalogError) -> tuple[bytes, list[Loss]]:
        """Field names go through the core's. What the target's envelope cannot say is reported."""
        if self._creating:
            raise Malformed("an error envelope creates nothing")
        if isinstance(error, Invalid) and error.problems and self.source is not self.target:
            error = Invalid(list(map(self._canonical, error.problems)), error.detail)
        elif error.detail and self.source is not self.target:
            error = self._without_stock_phrase(error)
        data = self.target.dump_error(error)
        back = self.target.read(data, self.scope).error
        reason, losses = f"{self.target.title}'s envelope does not say it", []
        if getattr(error, "ids", None) and not getattr(back, "ids", None):
            losses.append(Loss("error", "ids", "dropped", getattr(error, "ids", None), reason))
        if (
            error.detail
            and error.detail != (back and str(back))
            and error.detail not in data.decode()
        ):
            losses.append(Loss("error", "message", "dropped", error.detail, reason))
        return data, losses

    def _without_stock_phrase(self, error: CatalogError) -> CatalogError:
        """Drops a message that is only the source's standard wording, such as "Not found.".

        The target then uses its own wording for that kind of error.
        """
        plain = copy(error)
        plain.detail = None
        usual = self.source.read(self.source.dump_error(plain), self.source_scope).error
        return plain if usual and usual.detail == error.detail else error

    def _canonical(self, problem: Problem) -> Problem:
        """Names the field as the core does: "variants.0.price" is found by its tail, "price"."""
        steps = [step for step in problem.path if isinstance(step, str)]
        if problem.canonical or not steps:
            return problem
        tails = [".".join(steps[start:]) for start in range(len(steps))]
        facts = (fact for tail in tails if (fact := self.source.names.fact_for(tail)) != tail)
        return replace(problem, path=(next(facts, steps[-1]),), canonical=True)
