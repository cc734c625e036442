"""The way back: edits made in another format, applied to the original and to nothing else."""

from collections.abc import Sequence

from msgspec.structs import replace

from core.errors import Malformed
from core.groups import regrouped
from core.identity import Key, by_id, by_ref, pair
from core.merge import Merger
from core.model import UNPLACED, Product, Variant
from core.normalizing import normalized
from core.text import unfolded
from dialects.kit.dialect import Dialect
from dialects.kit.files.document import Document
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from dialects.kit.files.sheets.patching import patched_sheet
from dialects.kit.files.sheets.sheet import Sheet
from gateway.matching import by_handle, by_name, content_keys, match_products, traits_of
from gateway.translation.fitting import Fitter, fitted_losses
from gateway.translation.losses import Comparison
from gateway.translation.numbering import Numbering, coalesced
from gateway.translation.patching import patched
from gateway.translation.translator import Assumptions


def onto(
    edited: Document, source: Format, original: bytes, target: Format, assumed: Assumptions
) -> tuple[bytes, list[Loss]]:
    """A record that is missing from an edited list or product is taken to be deleted."""
    scope = target.scope(assumed.settings(), assumed.follow, assumed.decimal_mark)
    document = target.read(original, scope)
    if edited.error or document.error:
        raise Malformed("an error envelope has no records to merge")
    if document.is_rewritten:
        raise Malformed(f"this layout of {target.title} is only read, so it cannot be the original")
    merge = _Merge(source, source.scope(assumed.settings(), assumed.follow), edited)
    whole = document.shape.whole
    before = list(Numbering(target.name).apply(document.products))
    after = (
        merge.products(before) if whole and edited.shape.whole else merge.variants(before, whole)
    )
    after = list(Numbering(target.name).apply(after, before))

    fittings: list[Loss] = []
    if assumed.fit and isinstance(target, Dialect):
        after, fittings = _fitted(before, after, whole, source, target)
    losses = fittings + [loss for loss in edited.losses if loss.kind != "unresolved"]
    losses += _new_losses(
        before, after, whole, Comparison(source, target, scope, currency_given=True), target, scope
    )
    if isinstance(target, Dialect):
        data, overwritten = patched(target, original, before, after, whole, scope)
        return data, losses + overwritten
    if isinstance(target, Sheet):
        return patched_sheet(target, original, before, after, scope), losses
    shown = [record for product in after for record in target.show(product, whole, scope)]
    return target.dump(shown, document.shape, scope), losses


class _Merge:
    def __init__(self, source: Format, scope: Scope, edited: Document) -> None:
        self._source, self._scope, self._edited = source, scope, edited
        self._merger: Merger = source.merger(scope, edited.mentions)

    def products(self, originals: Sequence[Product]) -> list[Product]:
        seen = self._source.reflect_all(originals, self._scope)
        counterparts = pair(seen, self._edited.products, by_ref(self._source.name), by_id)
        if not self._source.needs_ids:
            counterparts = self._by_looks(seen, counterparts)
        pairs = zip(counterparts, self._edited.products, strict=True)
        edits = {shown.id: sent for shown, sent in pairs if shown}
        if originals and not edits:
            raise Malformed("no product has the id of one in the original")
        merged = [
            self._settled(self._merger.product(product, shown, edits[shown.id]), product)
            if shown.id in edits
            else product
            for product, shown in zip(originals, seen, strict=True)
            if shown.id in edits or self._edited.shape.single
        ]
        matched = {id(sent) for sent in edits.values()}
        return merged + [sent for sent in self._edited.products if id(sent) not in matched]

    def variants(self, originals: Sequence[Product], whole: bool) -> list[Product]:
        """Variants are matched across products, as some formats do not say whose they are."""
        seen: dict[int, Variant] = {}
        for product in filter(lambda each: each.variants, coalesced(originals, self._scope)):
            back = self._source.reflect(product, self._edited.shape.whole, self._scope)
            became = zip(product.variants, self._merger.pair_seen(product, back), strict=True)
            seen |= {variant.id: shown for variant, shown in became if shown}
        origins = {id(shown): known for known, shown in seen.items()}
        sent = [
            (product, variant) for product in self._edited.products for variant in product.variants
        ]
        keys: list[Key[Variant]] = [by_ref(self._source.name), by_id]
        known, incoming = list(seen.values()), [variant for _, variant in sent]
        if not self._source.needs_ids:
            keys += content_keys(known, incoming, self._scope.language)
        counterparts = pair(known, incoming, *keys)
        edits = {
            origins[id(shown)]: entry
            for shown, entry in zip(counterparts, sent, strict=True)
            if shown
        }
        if seen and not edits:
            raise Malformed("no variant has the id of one in the original")
        added = [entry for shown, entry in zip(counterparts, sent, strict=True) if shown is None]

        keeps_others = whole or self._edited.shape.single
        merged = []
        for product in reversed(originals):
            parents = {edits[v.id][0].id for v in product.variants if v.id in edits}
            variants = [
                self._merger.variant(v, seen[v.id], edits[v.id][1]) if v.id in edits else v
                for v in product.variants
                if v.id in edits or keeps_others
            ]
            variants += [
                self._adopted(product, variant) for parent, variant in added if parent.id in parents
            ]
            added = [entry for entry in added if entry[0].id not in parents]
            merged.append(self._settled(replace(product, variants=tuple(variants)), product))
        strangers = {parent.id: parent for parent, _ in added}
        if strangers and whole:
            raise Malformed("a new variant belongs to none of the original's products")
        return [*reversed(merged), *strangers.values()]

    def _adopted(self, product: Product, variant: Variant) -> Variant:
        values = unfolded(variant.values, len(product.options))
        return replace(variant, values=values, position=UNPLACED, group=None)

    def _settled(self, product: Product, before: Product) -> Product:
        product = normalized(product, self._scope.settings, before)
        return regrouped(product, before, self._scope.language) if product.groups else product

    def _by_looks(
        self, seen: Sequence[Product], found: Sequence[Product | None]
    ) -> list[Product | None]:
        """Fills the gaps in `found`, which has a counterpart for each edited product."""
        taken, language = {*map(id, found)}, self._scope.language
        loose = (
            sent for sent, known in zip(self._edited.products, found, strict=True) if not known
        )
        alike = match_products(
            [traits_of(each, language) for each in loose],
            [traits_of(each, language) for each in seen if id(each) not in taken],
            (by_handle, by_name),
        )
        rest = iter(alike)
        return [known or next(rest) for known in found]


def _fitted(
    before: Sequence[Product],
    after: Sequence[Product],
    whole: bool,
    source: Format,
    target: Dialect,
) -> tuple[list[Product], list[Loss]]:
    """Products that were not edited stay as they are."""
    fitter, known = Fitter(target), {product.id: product for product in before}
    products, losses = [], list[Loss]()
    for product in after:
        fitted, fittings = fitter.fit(product, whole)
        is_edited = known.get(product.id) != product
        products.append(fitted if is_edited else product)
        losses += fitted_losses(source, product, fittings if is_edited else ())
    return products, losses


def _new_losses(
    before: Sequence[Product],
    after: Sequence[Product],
    whole: bool,
    comparison: Comparison,
    target: Format,
    scope: Scope,
) -> list[Loss]:
    """Edits that the original's format cannot hold."""

    def lost(product: Product) -> list[Loss]:
        if not (whole or product.variants):
            return []
        return comparison.losses(product, product, target.reflect(product, whole, scope), whole)

    known, losses = {product.id: product for product in before}, []
    for product in after:
        if (old := known.get(product.id)) != product:
            already = lost(old) if old else []
            losses += [loss for loss in lost(product) if loss not in already]
    return losses
