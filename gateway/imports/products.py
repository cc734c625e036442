"""Finding the product of a catalog that an incoming one is a newer version of."""

from collections.abc import Iterable, Sequence

from core.draft import Draft
from core.identity import Key, by_label_and_sku, pair
from core.merge import Mentions
from core.model import Product, Variant
from core.saving import handle_for
from core.snapshot import Keys
from dialects.kit.files.format import Format, kind_of
from gateway.matching import match_variants
from gateway.origins import id_in, origin


def keys_of(products: Iterable[Product], source: Format, language: str) -> Keys:
    """All by which an import of these products may look for the catalog's."""
    keys, space = Keys(), origin(source.name)
    for product in products:
        keys.handles.add(product.handle or handle_for(product, language))
        keys.skus.update(variant.sku for variant in product.variants if variant.sku)
        for kind, records in (
            ("product", [product]),
            ("variant", product.variants),
            ("group", product.groups),
        ):
            for record in records:
                for namespace, name in record.refs.items():
                    keys.refs[kind, namespace].add(name)
        for kind, ids, held in (
            ("product", keys.products, [product]),
            ("variant", keys.variants, product.variants),
        ):
            ids.update(record.id for record in held if record.id > 0)
            keys.refs[kind, space].update(filter(None, (id_in(source, each) for each in held)))
    return keys


class Finder:
    """Trusts remembered ids, then the file's ids beside other likeness, and then handles."""

    def __init__(self, catalog: Draft, source: Format) -> None:
        self._catalog, self._source, self._origin = catalog, source, origin(source.name)
        self._language = catalog.settings.language

    def product(self, incoming: Product, mentions: Mentions | None = None) -> Product | None:
        catalog, known = self._catalog, id_in(self._source, incoming)
        for record in (incoming,) if known else incoming.variants:
            name = id_in(self._source, record)
            if name and (found := catalog.product_by_ref(kind_of(record), self._origin, name)):
                return found
        if known and self._source.name in incoming.refs:
            return catalog.product_by_ref("product", self._source.name, known)
        if known:
            found = catalog.product(incoming.id)
        elif incoming.name or incoming.handle:
            return self._by_handle(incoming)
        else:
            first = next((variant for variant in incoming.variants if variant.id > 0), None)
            found = catalog.product_of(first.id) if first else None
        is_free = found and self._origin not in found.refs and not catalog.is_saved(found.id)
        if found and is_free and self._resembles(found, incoming, mentions):
            return found
        return self._from_elsewhere(incoming) if incoming.handle else None

    def by_source_id(self, current: Product, known: Sequence[Variant]) -> Key[Variant]:
        """The key under which a variant of this product and an incoming one have the same id."""
        ours = {*map(id, known)}

        def key(variant: Variant) -> str | None:
            if id(variant) in ours and (
                self._origin in variant.refs or self._origin in current.refs
            ):
                return variant.refs.get(self._origin)
            return id_in(self._source, variant)

        return key

    def _by_handle(self, incoming: Product) -> Product | None:
        """Products that have neither id nor handle, and share a name, are told apart by order."""
        if incoming.handle:
            return self._catalog.product_by_handle(incoming.handle)
        return self._catalog.unsaved_namesake(handle_for(incoming, self._language))

    def _from_elsewhere(self, incoming: Product) -> Product | None:
        """The same product, which came here from a sheet or another platform under other ids."""
        found = self._catalog.product_by_handle(incoming.handle)
        if not found or self._catalog.is_saved(found.id):
            return None
        shops = f"{origin(self._source.name)}@"
        if any(space == self._origin or space.startswith(shops) for space in found.refs):
            return None
        alike = pair(found.variants, incoming.variants, by_label_and_sku(self._language))
        return found if any(alike) and {*incoming.name.values()} & {*found.name.values()} else None

    def _resembles(self, found: Product, incoming: Product, mentions: Mentions | None) -> bool:
        """Two shops both have a product 1, so an equal id counts only beside other likeness.

        A record that names nothing but ids, such as {"id": 3, "price": "2"}, can only mean ours.
        """
        if incoming.handle in found.handles:
            return True
        if incoming.name:
            return not {*incoming.name.values()}.isdisjoint(found.name.values())
        traits = ((variant, fact) for variant in incoming.variants for fact in ("sku", "values"))
        if mentions and not (incoming.handle or any(mentions(*each) for each in traits)):
            return incoming.by_id.keys() <= found.by_id.keys()
        alike = match_variants(found.variants, incoming.variants, self._language)
        return any(
            old and old.id == new.id for old, new in zip(alike, incoming.variants, strict=True)
        )
