"""The attributes that a shop's products share, and their terms."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from dialects.kit import Call, Product, ProductFilter, Reply, Shelf, likeness, slug, text_in
from dialects.woocommerce import attributes, wire
from dialects.woocommerce.errors import Coded
from dialects.woocommerce.resources import WooResource, page_reply
from dialects.woocommerce.selling import own, with_own
from dialects.woocommerce.terms import Terms, completed, name_key
from dialects.woocommerce.text import unescaped

ATTRIBUTES = Shelf("woocommerce.attributes", wire.ShopAttribute)
TERMS = Shelf("woocommerce.terms", list[wire.AttributeTerm])
"""By the attribute's id."""

_PREFIX = "pa_"


async def terms_of(call: Call, attribute: int | None) -> list[wire.AttributeTerm]:
    return await call.catalog.from_shelf(TERMS, attribute) or []


def term_for(option: str, terms: Iterable[wire.AttributeTerm]) -> wire.AttributeTerm | None:
    """By its name or its slug."""
    return next((t for t in terms if likeness(unescaped(option)) in (name_key(t), t.slug)), None)


async def with_terms(call: Call, attribute: wire.Attribute) -> wire.Attribute | None:
    """With the shop's name for it, and its options as terms, which are created if need be."""
    if not (known := await call.catalog.from_shelf(ATTRIBUTES, attribute.id)):
        return None
    terms, chosen = await terms_of(call, known.id), {}
    for option in filter(str.strip, attribute.options):
        if not (term := term_for(option, terms)):
            terms.append(
                term := await _numbered(call, completed(wire.AttributeTerm(name=option), terms))
            )
            call.transaction.shelve(TERMS, known.id, terms)
        chosen[term.id] = term
    ordered = sorted(chosen.values(), key=lambda term: (term.menu_order, name_key(term)))
    return replace(attribute, name=known.name, slug=known.slug, options=[t.name for t in ordered])


async def _numbered(call: Call, term: wire.AttributeTerm) -> wire.AttributeTerm:
    return replace(term, id=await call.transaction.next_key(TERMS))


async def _rewrite(
    call: Call, number: int | None, name: str | None, renamed: Callable[[str], str] = str
) -> None:
    """In each product that has this attribute. Without a `name` it goes, as does an empty value."""
    language = call.scope.language
    for product in await call.catalog.products(ProductFilter()):
        listed = attributes.shown(product, language) if attributes.LAYOUT in own(product) else []
        if not (old := next((each for each in listed if each.id == number), None)):
            continue
        words = [renamed(unescaped(option)) for option in old.options]
        new = replace(
            old, name=name or "", options=[attributes.spelled(w, old) for w in words if w]
        )
        listed = [new if each is old else each for each in listed if name or each is not old]
        kind = "variable" if product.options else "simple"
        options, slot = attributes.read(wire.Product(type=kind, attributes=listed), language)
        places = [
            n
            for n, o in enumerate(attributes.options_of(product, language))
            if name or o.id != number
        ]
        changed = [o.id == number for o in attributes.options_of(product, language)]

        def value(text: dict[str, str], is_changed: bool) -> dict[str, str]:
            words = {key: renamed(each) if is_changed else each for key, each in text.items()}
            return {key: each for key, each in words.items() if each}

        variants = (
            replace(v, values=tuple(value(v.values[n], changed[n]) for n in places))
            for v in product.variants
        )
        options = tuple(
            replace(product.options[n], name=product.options[n].name | text_in(language, name))
            if changed[n]
            else product.options[n]
            for n in places
        )
        slot.pop("default_attributes")
        product = with_own(replace(product, options=options, variants=tuple(variants)), **slot)
        await call.save(with_own(product, _variable=kind == "variable" and not options))


class Attributes(WooResource[wire.ShopAttribute]):
    noun = "attribute"
    path = "/products/attributes"
    item_path = "/products/attributes/{attribute}"
    wire = wire.ShopAttribute
    no_trash = None
    example = {"name": "Cloth"}

    async def records(self) -> Sequence[Any]:
        return sorted((await self.catalog.shelved(ATTRIBUTES)).values(), key=lambda each: each.slug)

    async def show(self, records: Sequence[Any]) -> list[Any]:
        return list(records)

    async def page(self, records: Sequence[Any], query: Any) -> Reply:
        """They are not paged."""
        return page_reply(
            self.call, records, len(records), wire.Paging(per_page=max(len(records), 1))
        )

    async def create(self, sent: Any, raw: dict[str, Any]) -> Any:
        attribute = await self._with_slug(sent, "create")
        return self._stored(replace(attribute, id=await self.call.transaction.next_key(ATTRIBUTES)))

    async def update(self, record: Any, shown: Any, sent: Any, raw: dict[str, Any]) -> Any:
        if sent == shown:
            return record
        attribute = await self._with_slug(sent, "edit")
        if sent.name != record.name:
            await _rewrite(self.call, record.id, sent.name)
        return self._stored(attribute)

    async def delete(self, record: Any) -> None:
        await _rewrite(self.call, record.id, None)
        self.call.transaction.unshelve(ATTRIBUTES, record.id)
        self.call.transaction.unshelve(TERMS, record.id)

    async def _with_slug(self, sent: Any, verb: str) -> Any:
        stem = slug(sent.slug.removeprefix(_PREFIX) or sent.name)
        if any(each.slug == _PREFIX + stem and each.id != sent.id for each in await self.records()):
            message = f'Slug "{stem}" is already in use. Change it, please.'
            raise Coded(f"woocommerce_rest_cannot_{verb}", message)
        return replace(sent, slug=_PREFIX + stem)

    def _stored(self, attribute: Any) -> Any:
        self.call.transaction.shelve(ATTRIBUTES, attribute.id, attribute)
        return attribute


class AttributeTerms(Terms):
    noun = "term"
    path = "/products/attributes/{attribute}/terms"
    item_path = f"{path}/{{term}}"
    wire = wire.AttributeTerm
    within = Attributes
    example = {"name": "Tweed"}

    attribute: Any

    async def records(self) -> Sequence[Any]:
        self.attribute = await self.catalog.from_shelf(ATTRIBUTES, self.call.params["attribute"])
        if not self.attribute:
            raise Coded("woocommerce_rest_taxonomy_invalid", "Taxonomy does not exist.", 404)
        return await terms_of(self.call, self.attribute.id)

    async def ids_in(self, products: Sequence[Product]) -> Iterable[Collection[int]]:
        terms, language = await self.records(), self.call.scope.language
        return (
            ids_of_terms(attributes.shown(p, language), self.attribute.id, terms) for p in products
        )

    async def create(self, sent: Any, raw: dict[str, Any]) -> Any:
        term = await _numbered(self.call, completed(sent, others := await self.others()))
        self.call.transaction.shelve(TERMS, self.attribute.id, [*others, term])
        return term

    async def update(self, record: Any, shown: Any, sent: Any, raw: dict[str, Any]) -> Any:
        if sent == shown:
            return record
        term = completed(replace(sent, count=0), others := await self.others(record))
        await self._rename(record, unescaped(term.name))
        self.call.transaction.shelve(TERMS, self.attribute.id, [*others, term])
        return term

    async def delete(self, record: Any) -> None:
        await self._rename(record, "")
        self.call.transaction.shelve(TERMS, self.attribute.id, await self.others(record))

    async def _rename(self, term: Any, name: str) -> None:
        def renamed(words: str) -> str:
            return name if likeness(words) == name_key(term) else words

        await _rewrite(self.call, self.attribute.id, self.attribute.name, renamed)


def ids_of_terms(
    listed: Iterable[wire.Attribute], number: int | None, terms: Sequence[wire.AttributeTerm]
) -> set[int]:
    options = (option for each in listed if each.id == number for option in each.options)
    return {term.id or 0 for option in options if (term := term_for(option, terms))}
