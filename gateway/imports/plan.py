"""The plan of an import: every decision, made on a draft of the catalog. It does no I/O."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from msgspec import convert
from msgspec.structs import replace

from core.draft import Draft
from core.errors import CatalogError, Invalid, Problem, Unavailable
from core.identity import has_provisional_ids
from core.merge import Mentions
from core.model import PRODUCT_TEXTS, Product, Variant
from core.normalizing import normalized
from core.saving import is_edited
from core.storage.shelves import UPLOADS
from core.text import label, pick, refiled
from core.uploads import Upload
from dialects.kit.canonical import Canonical
from dialects.kit.files.document import Document, Ledger
from dialects.kit.files.format import Format
from dialects.kit.files.headers import OPTION, choice
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from gateway.differences import Entry, entry_for
from gateway.imports.cautions import cautions
from gateway.imports.merging import Intake, remarks_on
from gateway.imports.products import Finder
from gateway.imports.variants import Aligner, without_lookalikes
from gateway.origins import id_in, origin
from gateway.translation.numbering import coalesced
from gateway.translation.report import counted

Refusal = tuple[int, str]
"""A row, or 0, and the message."""


class Restore(NamedTuple):
    """What a backup's ledger brings into an empty catalog."""

    ledger: Ledger
    with_records: bool


class Terms(NamedTuple):
    """`with_entries` lists each change. `known_only` passes over what would be created."""

    source: Format
    scope: Scope
    with_entries: bool = False
    known_only: bool = False


@dataclass
class Imported:
    """What an import or a pull does. The products themselves are in the draft."""

    products: Counter[str] = field(
        default_factory=lambda: Counter(created=0, updated=0, unchanged=0)
    )
    variants: int = 0
    losses: list[Loss] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    variants_created: int = 0
    uploads: dict[str, Upload] = field(default_factory=dict)
    restores: list[Restore] = field(default_factory=list)
    unknown: list[Refusal] = field(default_factory=list)
    """What was passed over, as it matches nothing."""
    language: str | None = None
    """Set if the texts are taken to be in that of the file's headers."""
    _said_once: set[tuple[str, str]] = field(default_factory=set)

    def count(self, variants: int, before: Product | None, after: Product) -> None:
        outcome = (
            "created" if not before else "updated" if is_edited(after, before) else "unchanged"
        )
        self.products[outcome] += 1
        self.variants += variants
        self.variants_created += len(after.variants) - len(before.variants if before else ())

    def note(self, losses: Sequence[Loss]) -> None:
        """One that is about the whole input is noted once."""
        for loss in losses:
            if loss.record != "document" or (loss.field, loss.reason) not in self._said_once:
                self.losses.append(loss)
            if loss.record == "document":
                self._said_once.add((loss.field, loss.reason))

    def remarks(self) -> Iterator[str]:
        if self.language:
            yield f"The texts are taken as {self.language}, as the headers are; --language sets it."
        if self.unknown:
            yield f"Left out {counted(len(self.unknown), 'record')} that the catalog does not have:"
            yield from (f"  {line}" for _, line in sorted(self.unknown, key=itemgetter(0)))

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {outcome}" for outcome, count in self.products.items())
        products = counted(self.products.total(), "product")
        created = f"; {counted(self.variants_created, 'variant')} created"
        return f"{products} with {counted(self.variants, 'variant')}: {counts}{created}"


@contextmanager
def naming(source: Format, product: Product) -> Iterator[None]:
    """Says which product a refusal is about."""
    try:
        yield
    except Unavailable:
        raise
    except CatalogError as error:
        raise Invalid(detail=f"{source.describe(product)}: {error}") from None


@dataclass
class _Decision:
    """About one incoming product. `after` is None if it is refused."""

    refusals: list[Refusal]
    before: Product | None = None
    after: Product | None = None
    variants: int = 0
    losses: Sequence[Loss] = ()
    entry: Entry | None = None
    is_restored: bool = False
    unknown: Sequence[Refusal] = ()


def plan_import(documents: Sequence[Document], terms: Terms, catalog: Draft) -> Imported:
    """Never deletes, and leaves alone every field that a record does not mention.

    Raises with every record that is refused.
    """
    source = terms.source
    plan, refusals = Imported(), list[Refusal]()
    catalog.reserve_ids(r.id for d in documents for p in d.products for r in (p, *p.variants))
    for number, document in enumerate(documents):
        if language := _language_of_headers(catalog, document, terms):
            plan.language = language
            document, terms = _in_language(language, document, terms)
        planner = _Planner(catalog, document, terms)
        plan.note(
            [*document.losses, *(each.loss() for each in document.headers if each.is_unknown)]
        )
        if document.ledger and not terms.known_only:
            _plan_ledger(document.ledger, catalog, plan)
        for product, owner in planner.routed(refusals):
            with naming(source, product):
                decided = catalog.decide(
                    (number, owner, product.id), planner.decide, product, owner
                )
                refusals += decided.refusals
                plan.unknown += decided.unknown
                if decided.after:
                    catalog.save(decided.after, keeps_times=decided.is_restored)
                    plan.count(decided.variants, decided.before, decided.after)
                    plan.note(document.respelled([*decided.losses]))
                    plan.entries += filter(None, [decided.entry])
    if refusals:
        lines = [line for _, line in sorted(refusals, key=itemgetter(0))]
        raise Invalid([Problem((), message=line) for line in lines], "\n".join(lines))
    return plan


def _language_of_headers(catalog: Draft, document: Document, terms: Terms) -> str | None:
    """If the products that it is about have that one, and its texts do not speak against it."""
    theirs, ours = document.language, terms.scope.language
    if not theirs or theirs == ours or catalog.was_empty():
        return None
    finder, votes = Finder(catalog, terms.source), []
    scopes = _scope_in(theirs, terms), terms.scope
    for product in document.products:
        skus = (variant.sku for variant in product.variants if variant.sku)
        holder = next((number for sku in skus for number in catalog.sku_holders(sku)), 0)
        known = finder.product(product, document.mentions) or catalog.product(holder)
        if not (known and theirs in known.name):
            continue
        if _words(known, theirs) == _words(known, ours):
            votes.append(0)
            continue
        sent = _words(product, ours)
        in_theirs, in_ours = (
            len(sent & _words(terms.source.reflect(known, True, scope), scope.language))
            for scope in scopes
        )
        votes.append(in_theirs - in_ours)
    return theirs if votes and sum(votes) >= 0 else None


def _words(product: Product, language: str) -> set[tuple[str, str]]:
    """Its texts as they show in this language, each with its place."""
    texts = [(name, getattr(product, name)) for name in (*PRODUCT_TEXTS, "description")]
    texts += [(f"option {n}", option.name) for n, option in enumerate(product.options)]
    texts += [(f"value {n}", text) for v in product.variants for n, text in enumerate(v.values)]
    return {(place, pick(text, language).strip()) for place, text in texts if text}


def _scope_in(language: str, terms: Terms) -> Scope:
    return terms.source.scope(replace(terms.scope.settings, language=language), terms.scope.follow)


def _in_language(language: str, document: Document, terms: Terms) -> tuple[Document, Terms]:
    products = [refiled(each, terms.scope.language, language) for each in document.products]
    in_language = terms._replace(scope=_scope_in(language, terms))
    return dataclasses.replace(document, products=products), in_language


def _plan_ledger(ledger: Ledger, catalog: Draft, plan: Imported) -> None:
    held, is_empty = catalog.snapshot.shelves, catalog.was_empty() and not catalog.products
    plan.uploads |= convert(ledger.records.get(UPLOADS.name, {}), dict[str, Upload])
    ledger = replace(ledger, records={n: r for n, r in ledger.records.items() if n != UPLOADS.name})
    if is_empty:
        plan.restores.append(Restore(ledger, with_records=not held))
        for kind, ids in ledger.retired.items():
            catalog.retire(kind, ids)
    if held or not is_empty:
        reason = "records beside products are restored only into an empty catalog"
        others = (name for name, records in ledger.records.items() if records != held.get(name))
        plan.losses += [Loss("document", name, "dropped", None, reason) for name in others]
    catalog.reserve_ids([ledger.last_id])


class _Planner:
    """Of one document."""

    def __init__(self, catalog: Draft, document: Document, terms: Terms) -> None:
        source, scope, with_entries, self._known_only = terms
        self._renames = "named" in document.how_read("name")
        self._catalog, self._document, self._source, self._scope = catalog, document, source, scope
        self._finder, self._with_entries = Finder(catalog, source), with_entries
        self._aligner = Aligner(scope.language, document.mentions, self._name, bool(document.rows))

    def routed(self, refusals: list[Refusal]) -> list[tuple[Product, int | None]]:
        """The products, with the catalog's id for those that are found by their SKUs alone.

        The catalog is asked before anything is written, so one row never finds another's variant.
        """
        document = self._document
        products = document.products
        if not document.shape.whole:
            products = coalesced(products, self._scope)
        loose = [
            p
            for p in products
            if not ((p.handle and p.name) or isinstance(self._source, Canonical))
        ]
        skus = (variant.sku for product in loose for variant in product.variants if variant.sku)
        owners = {sku: ids[0] for sku in skus if len(ids := self._catalog.sku_holders(sku)) == 1}
        routed: dict[int | None, list[Product]] = defaultdict(list)
        for product in loose if owners else ():
            homes = [owners.get(variant.sku or "") for variant in product.variants]
            has_its_own = product.handle or id_in(self._source, product) or not document.rows
            if not any(homes) or (has_its_own and self._is_identified(product)):
                continue
            routed[None].append(product)
            for variant, home in zip(product.variants, homes, strict=True):
                home = home or next(filter(None, homes))
                routed[home].append(replace(product, variants=(variant,)))
        gone = {*map(id, routed.pop(None, ()))}
        by_sku = [(self._joined(parts, refusals), home) for home, parts in routed.items()]
        return [*by_sku, *((product, None) for product in products if id(product) not in gone)]

    def _is_identified(self, product: Product) -> bool:
        """Whether an id or a handle settles which product this is, so that its SKUs must not."""
        is_whole = product.name and id_in(self._source, product)
        return bool(is_whole or (not product.name and self._found(product)))

    def _found(self, incoming: Product) -> Product | None:
        return self._finder.product(incoming, self._document.mentions)

    def _joined(self, parts: Sequence[Product], refusals: list[Refusal]) -> Product:
        def shared(part: Product) -> Product:
            """A variant's own image is nothing that the rows must agree on."""
            part = part.with_variants(replace(each, image=None) for each in part.variants)
            return part if self._renames else replace(part, name={})

        first = max(parts, key=lambda part: len(part.options))
        for part in parts:
            if disagreement := self._aligner.disagreement(shared(first), shared(part)):
                refusals.append(self._refusal(part, disagreement))
        joined = replace(first, variants=tuple(part.variants[0] for part in parts))
        return normalized(joined, self._scope.settings)

    def decide(self, incoming: Product, owner: int | None) -> _Decision:
        catalog, document = self._catalog, self._document
        restored = self._restorable(incoming) if document.shape.whole else None
        if restored and not self._known_only:
            before = catalog.product(incoming.id)
            remarks = list(remarks_on(self._source, before, restored))
            return self._accepted(incoming, before, restored, remarks, is_restored=True)
        currency = document.currency or self._scope.settings.currency
        intake = Intake(catalog, self._source, self._scope, origin(self._source.name), currency)
        before = catalog.product(owner) if owner else self._found(incoming)
        unknown: list[Refusal] = []
        if before is None and self._known_only:
            records = incoming.variants or [incoming]
            return _Decision([], unknown=[self._passed_over(each, incoming) for each in records])
        if before is None:
            if reason := self._obstacle(incoming):
                return _Decision([self._refusal(incoming, reason)])
            aligned = self._aligner.new(incoming)
        else:
            intake.losses += self._ignored_texts(incoming, before, bool(owner))
            if owner:
                incoming = replace(incoming, handle="")
            by_id = partial(self._finder.by_source_id, before)
            aligned = self._aligner.aligned(before, incoming, by_id, not document.only_updates)
            if document.how_read("sku") == {"guessed"} or "guessed" in document.how_read(OPTION):
                aligned = without_lookalikes(
                    before, aligned, "guessed" in document.how_read(OPTION)
                )
            if self._known_only:
                aligned, strangers = aligned.known()
                unknown = [self._passed_over(each, incoming) for each in strangers]
                if strangers and not (aligned.incoming.variants or aligned.refusals):
                    return _Decision([], unknown=unknown)
        if aligned.refusals:
            return _Decision([self._refusal(*each, incoming) for each in aligned.refusals])
        if before is None:
            after = intake.created(aligned.incoming)
        else:
            mentions = document.mentions
            if owner and mentions and not self._renames:
                mentions = partial(_without_names, mentions)
            after = intake.updated(
                before, aligned.incoming, aligned.counterparts, mentions, document.shape.whole
            )
        intake.losses += cautions(catalog, document, self._source, before, after)
        decision = self._accepted(aligned.incoming, before, after, intake.losses)
        decision.unknown = unknown
        return decision

    def _passed_over(self, record: Product | Variant, within: Product) -> Refusal:
        words = [pick(within.name, self._scope.language) or within.handle]
        if isinstance(record, Variant):
            words = [record.sku or "", *words, label(record.values, self._scope.language)]
        return self._refusal(record, ", ".join(filter(None, words)), within)

    def _accepted(
        self,
        incoming: Product,
        before: Product | None,
        after: Product,
        losses: list[Loss],
        is_restored: bool = False,
    ) -> _Decision:
        entry = entry_for(before, after, self._scope.language) if self._with_entries else None
        return _Decision([], before, after, len(incoming.variants), losses, entry, is_restored)

    def _ignored_texts(self, incoming: Product, current: Product, by_sku: bool) -> Iterator[Loss]:
        """A SKU finds a product, but does not rename it. Nor does a column that was guessed."""
        guessed = {h.field: h.text for h in self._document.headers if h.how == "guessed"}
        for fact in ("name", "description", "brand", "category") if guessed or by_sku else ():
            new, old = (getattr(each, fact) or {} for each in (incoming, current))
            words = pick(new, "") if isinstance(new, dict) else new
            if not words or words in (old.values() if isinstance(old, dict) else [old]):
                continue
            field = self._source.field_name(incoming, fact)
            if fact in guessed:
                reason = f"the product keeps its own; {choice(guessed[fact], fact)} overwrites it"
                yield Loss(self._name(incoming), field, "warning", words, reason)
            elif fact == "name" and by_sku and not self._renames:
                reason = f"its SKU is in {current.handle!r}, and only that handle can rename it"
                yield Loss(self._name(incoming), field, "dropped", words, reason)

    def _obstacle(self, incoming: Product) -> str | None:
        """Why a record that matches nothing cannot become a new product."""
        if sku := self._ambiguous_sku(incoming):
            return f"several variants have the SKU {sku!r}, so it needs a handle or an id"
        lack = self._lack(incoming)
        return lack and f"it matches nothing in the catalog, and {lack}"

    def _ambiguous_sku(self, incoming: Product) -> str | None:
        if incoming.handle or id_in(self._source, incoming) or isinstance(self._source, Canonical):
            return None
        skus = (variant.sku for variant in incoming.variants if variant.sku)
        return next((sku for sku in skus if len(self._catalog.sku_holders(sku)) > 1), None)

    def _lack(self, incoming: Product) -> str | None:
        """Why this record cannot be created as a new product, or None if it can.

        In an empty catalog less will do, since there it cannot be an update that missed its mark.
        """
        document = self._document
        if document.only_updates:
            return "an inventory export adds nothing"
        if isinstance(self._source, Canonical):
            return None
        said = document.mentions or (lambda record, fact: True)
        is_priced = all(
            v.prices or v.inherits_price or said(v, "amount") for v in incoming.variants
        )
        if incoming.name:
            is_whole = is_priced or self._catalog.was_empty() or not document.rows
            return None if is_whole else "has no price for a new product"
        has_values = self._catalog.was_empty() or all(said(v, "values") for v in incoming.variants)
        if document.shape.whole or not has_values:
            return "a new product needs a name"
        return None if is_priced else "has no price for a new variant"

    def _name(self, record: Product | Variant, within: Product | None = None) -> str:
        row = self._document.rows.get(record.id)
        return f"row {row}" if row else self._source.describe(record, within)

    def _refusal(
        self, record: Product | Variant, reason: str, within: Product | None = None
    ) -> Refusal:
        return self._document.rows.get(record.id, 0), f"{self._name(record, within)}: {reason}"

    def _restorable(self, product: Product) -> Product | None:
        """A backup's product, if it can take its old place and displaces nothing there."""
        if not isinstance(self._source, Canonical) or has_provisional_ids(product):
            return None
        if not (product.handle and product.created_at):
            return None
        current = self._catalog.product(product.id)
        holders = filter(None, [current, self._catalog.product_by_handle(product.handle)])
        owners = {each.id for each in map(self._catalog.product_of, product.by_id) if each}
        if any((p.id, p.created_at) != (product.id, product.created_at) for p in holders):
            return None
        if owners - {product.id} or (current and current.by_id.keys() - product.by_id.keys()):
            return None
        if current is None:
            return product
        return replace(product, refs=product.refs | current.refs).with_variants(
            replace(product.by_id[v.id], refs=product.by_id[v.id].refs | v.refs)
            for v in current.variants
        )


def _without_names(mentions: Mentions, record: Product | Variant, fact: str) -> bool:
    return fact not in ("name", "handle") and mentions(record, fact)
