"""Losses are found, not listed: by comparing a record with what survives the target's mapping."""

from operator import attrgetter

from core.groups import gallery, image_of
from core.model import PRODUCT_TEXTS, Group, Price, Product, Slots, Variant
from core.text import pick
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from gateway.translation.findings import Findings, public

_VARIANT_FACTS = (
    *("active", "inherits_price", "cost", "stock", "backorder", "sku", "barcode", "mpn"),
    *(
        "grams",
        "length",
        "width",
        "height",
        "uncounted",
        "requires_shipping",
        "gender",
        "age_group",
    ),
)
_PRODUCT_FACTS = ("handle", "active", "position", "brand", "category", "tags", "base_price")
_TIMES = ("created_at", "updated_at")
_charge = attrgetter("amount", "compare_at", "tax_rate")


class Comparison:
    """With `creating`, the target gives its own ids and times, so theirs are no loss."""

    _found: Findings

    def __init__(
        self,
        source: Format,
        target: Format,
        scope: Scope,
        creating: bool = False,
        currency_given: bool = False,
    ) -> None:
        self._source, self._target, self._language = source, target, scope.language
        self._creating, self._merger = creating, target.merger(scope)
        self._times = () if creating else _TIMES
        self._variant_facts = (*_VARIANT_FACTS, *self._times)
        self._facts_of = attrgetter(*self._variant_facts)
        self._assumes_currency = target.has_currency and not (source.has_currency or currency_given)
        self._drops_currency = source.has_currency and not target.has_currency
        self._risks_free = target.may_default_price and (creating or target.only_products)

    def losses(self, original: Product, product: Product, back: Product, whole: bool) -> list[Loss]:
        """`product` is `original` with the ids that the target needed; `back` is what survived."""
        found = self._found = Findings(self._source, self._target, self._language, original, whole)
        if whole:
            self._product(product, back)
        self._identity(original, product, back)
        self._structure(product, back)
        same_order = [v.id for v in product.variants] == [v.id for v in back.variants]
        survivors = back.variants if same_order else self._merger.pair_seen(product, back)
        for known, variant, kept in zip(
            original.variants, product.variants, survivors, strict=True
        ):
            found.turn_to(known)
            if kept is None:
                found.add(
                    "id", "dropped", found.record_name, "the whole variant is left out", "buyer"
                )
                continue
            self._variant(variant, back, kept)
            self._identity(known, variant, kept)
            if (rank := product.ranks[variant.id]) != back.ranks[kept.id]:
                found.add("position", "dropped", rank, "its place in the order is not kept")
        return found.losses

    def _variant(self, variant: Variant, back: Product, kept: Variant) -> None:
        found, facts, survived = self._found, self._facts_of(variant), self._facts_of(kept)
        if facts != survived:
            for fact, value, other in zip(self._variant_facts, facts, survived, strict=True):
                if value == other:
                    continue
                if fact == "active" and other and not back.active:
                    found.add(fact, "dropped", value, "only its whole product is hidden")
                else:
                    found.fact(fact, value, other)
        if variant.prices != kept.prices or self._drops_currency or self._assumes_currency:
            self._prices(variant, kept)
        if self._risks_free and kept.price.amount is None:
            found.add(
                "amount", "assumed", None, "it has no price, which the platform may take as 0"
            )
        if len(variant.levels) > max(len(kept.levels), 1):
            levels = {level.location: level.stock for level in variant.levels}
            found.add("levels", "joined", levels, "the stock of several locations is summed")
        if variant.values != kept.values:
            found.values("values", variant.values, kept.values)
        if image := variant.image:
            shown = image_of(back, kept)
            if not shown or image.identity not in (shown.src, shown.id):
                later = self._creating and "image" in self._target.names.variant
                reason = "images have no ids to point at until they are created" if later else None
                found.add("image", "dropped", image.identity, reason)
        self._common(variant, kept)

    def _prices(self, variant: Variant, kept: Variant) -> None:
        if not variant.prices and kept.price.amount is not None:
            self._found.fact("amount", None, kept.price.amount)
        lists = self._target.lists_prices
        listed = {(price.currency, price.cadence): price for price in kept.prices} if lists else {}
        for index, price in enumerate(variant.prices):
            survivor = listed.get((price.currency, price.cadence))
            if not index:
                self._first_price(
                    price, survivor or (Price(price.currency) if lists else kept.price)
                )
            elif not survivor or _charge(price) != _charge(survivor):
                reason = f"{self._target.title} cannot hold this further price"
                value = f"{price.amount} {price.currency} {price.cadence}"
                self._found.add("prices", "dropped", value, reason)

    def _first_price(self, price: Price, kept: Price) -> None:
        found, title = self._found, self._target.title
        if self._drops_currency:
            reason = f"{title} has no currency: the amounts are in {price.currency}"
            found.add("currency", "dropped", price.currency, reason)
        elif self._assumes_currency and price.has_assumed_currency:
            reason = f"{self._source.title} names no currency; --currency sets it"
            found.add("currency", "assumed", price.currency, reason)
        if price == kept:
            return
        for fact in ("amount", "compare_at", "tax_rate"):
            if (value := getattr(price, fact)) != (other := getattr(kept, fact)):
                found.fact(fact, value, other)
        if price.cadence not in (kept.cadence, "once"):
            found.add("cadence", "dropped", price.cadence, f"{title} charges the price once")
        self._slots(price.slots, kept.slots, "prices")

    def _product(self, product: Product, back: Product) -> None:
        for fact in (*_PRODUCT_FACTS, *self._times):
            value, kept = getattr(product, fact), getattr(back, fact)
            if value != kept and not (fact == "handle" and value in back.handles):
                self._found.fact(fact, value, kept)
        kept_paths = {filing.path for filing in back.filings}
        for filing in product.categories:
            if filing.path != product.category and filing.path not in kept_paths:
                reason = f"{self._target.title} holds one category" if kept_paths else None
                self._found.add("category", "dropped", filing.path, reason)
        for text in PRODUCT_TEXTS:
            self._found.text(text, getattr(product, text), getattr(back, text))
        names, kept_names = ([option.name for option in each.options] for each in (product, back))
        self._found.values("options", names, kept_names if any(kept_names) else [])
        self._common(product, back)

    def _structure(self, product: Product, back: Product) -> None:
        """What even a list of variants says about their product."""
        if product.images or product.groups:
            shown = {image.src: image for image in gallery(back)}
            for image in (*product.images, *(i for group in product.groups for i in group.images)):
                if image.src in shown:
                    self._found.text("alt", image.alt, shown[image.src].alt)
                    self._slots(image.slots, shown[image.src].slots, "images")
                else:
                    self._found.add("images", "dropped", image.src)
        for option in product.options:
            if option.slots and all(public(o.slots) != public(option.slots) for o in back.options):
                self._slots(option.slots, {}, "options")
        for index, group in enumerate(product.groups):
            self._group(product, group, back.groups[index] if index < len(back.groups) else Group())

    def _group(self, product: Product, group: Group, kept: Group) -> None:
        values = (value for v in product.variants if v.group == group.id for value in v.values)
        said = {words for text in (kept.name, product.name, *values) for words in text.values()}
        if (name := pick(group.name, self._language)) and name not in said:
            self._found.add_inner("groups", "name", name)
        if not self._creating:
            self._found.refs(group.refs, kept.refs, "groups")
        self._slots(group.slots, kept.slots, "groups")

    def _identity(
        self, known: Product | Variant, sent: Product | Variant, kept: Product | Variant
    ) -> None:
        if self._creating:
            return
        if known.id > 0 and sent.id != kept.id and self._target.name not in known.refs:
            self._found.add("id", "dropped", known.id)
        if known.refs:
            self._found.refs(known.refs, kept.refs)

    def _common(self, record: Product | Variant, kept: Product | Variant) -> None:
        if record.description:
            self._found.text("description", record.description, kept.description)
        if record.metadata and record.metadata != kept.metadata:
            held = kept.metadata.items()
            if lost := {k: v for k, v in record.metadata.items() if (k, v) not in held}:
                self._found.add("metadata", "dropped", lost)
        if record.slots:
            self._slots(_without_kept_handles(record, kept), kept.slots)

    def _slots(self, slots: Slots, kept: Slots, holder: str | None = None) -> None:
        for (owner, key), value in public(slots).items():
            if kept.get(owner, {}).get(key) != value and not (self._creating and key == "id"):
                self._found.add_inner(holder, key, value, owner)


def _without_kept_handles(record: Product | Variant, kept: Product | Variant) -> Slots:
    """Which of several languages' handles is the main one depends on who reads them."""
    if (
        isinstance(record, Product)
        and isinstance(kept, Product)
        and record.handles[1:]
        and {*record.handles} <= {*kept.handles}
    ):
        return {
            o: {k: v for k, v in slot.items() if k != "handle"} for o, slot in record.slots.items()
        }
    return record.slots
