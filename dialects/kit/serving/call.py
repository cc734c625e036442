"""What a route's handler works with."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from msgspec.structs import replace

from core.errors import Invalid, Limit, NotFound, Path, Problem
from core.model import Product, Variant
from core.normalizing import moved
from core.storage.freshness import Tracked
from core.storage.reader import Reader
from core.text import unfolded
from core.transaction import Transaction
from dialects.kit.files.scope import Scope
from dialects.kit.http.messages import ASSUMED_CURRENCY, Reply, Request
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.decoding import MOST_ITEMS, RequestDecoder
from dialects.kit.payloads.fields import Wire
from dialects.kit.payloads.ids import TextIds
from dialects.kit.platform import Platform
from dialects.kit.serving import paging
from dialects.kit.serving.route import Route
from dialects.kit.serving.showing import ShownVariants

W = TypeVar("W", bound=Wire)


class Call:
    """One request. For any method but GET, the whole handler runs inside a transaction."""

    __slots__ = ("_shown", "catalog", "dialect", "params", "request", "route", "scope")

    def __init__(
        self,
        dialect: Platform,
        scope: Scope,
        catalog: Reader,
        request: Request,
        route: Route,
        params: Mapping[str, str],
        shown: ShownVariants | None = None,
    ) -> None:
        self.dialect, self.scope, self.catalog = dialect, scope, catalog
        self.request, self.route, self.params, self._shown = request, route, params, shown

    def json(self) -> Any:
        return jsontext.parse_request(self.request.body)

    def query(self, wire: type[W]) -> W:
        if not self.request.query_string:
            return wire()
        given = {name: value for name, value in self.request.query.items() if value}
        faults = ((name, jsontext.text_fault(name + value)) for name, value in given.items())
        if problems := [
            Problem((name.replace("\0", ""),), fault) for name, fault in faults if fault
        ]:
            raise Invalid(problems)
        return RequestDecoder().decode(wire, given)

    def chosen_fields(self, payload: Any) -> Any:
        """Cut down to the keys that the query's `fields` names, if it names any."""
        return paging.only(self.query(paging.Fields).fields, payload)

    def decoder(self) -> RequestDecoder:
        return self.dialect.decoder(self.scope)

    def decode(
        self, wire: type[W], raw: Any, base: W | None = None, path: Path = (), whole: bool = False
    ) -> W:
        return self.decoder().decode(wire, raw, base, path, whole)

    def reply(self, payload: object = None, headers: Iterable[tuple[str, str]] = ()) -> Reply:
        body = b"" if payload is None else self.dialect.encode(payload)
        return Reply(self.route.status, body, tuple(headers))

    async def find_product(self, text: str) -> Product | None:
        ids = self.dialect.ids
        if number := ids.number("product", text):
            return await self.catalog.product(number)
        if isinstance(ids, TextIds):
            return await self.catalog.product_by_ref("product", ids.namespace, text)
        return await self.catalog.product_by_handle(text) if self.dialect.takes_handles else None

    async def product(self) -> Product:
        """The one that the path's {product} names."""
        if product := await self.find_product(self.params["product"]):
            return product
        raise NotFound("product")

    def variant_in(self, product: Product, text: str) -> Variant | None:
        if number := self.dialect.ids.number("variant", text):
            return product.by_id.get(number)
        return next((v for v in product.variants if v.refs.get(self.dialect.name) == text), None)

    async def find_owner(self, text: str) -> Product | None:
        """The product of the variant with this id."""
        if number := self.dialect.ids.number("variant", text):
            return await self.catalog.product_of(number)
        return await self.catalog.product_by_ref("variant", self.dialect.name, text)

    async def variant(self) -> tuple[Product, Variant]:
        """The one that the path's {variant} names, within {product} if the path has one."""
        text = self.params["variant"]
        product = await (self.product() if "product" in self.params else self.find_owner(text))
        if product and (variant := self.variant_in(product, text)):
            return product, variant
        raise NotFound("variant")

    def depend_on_time(self) -> None:
        """Keeps the reply out of the cache, since it can change without any write."""
        self._shown = None
        if isinstance(self.catalog, Tracked):
            self.catalog.lasts = False

    def show(self, product: Product, variant: Variant) -> Any:
        if isinstance(self.catalog, Tracked) and self._shows_it_alone(variant):
            self.catalog.narrow(product.id, variant.id)
        return self.dialect.mapping.show_variant(product, variant, self.scope)

    def _shows_it_alone(self, variant: Variant) -> bool:
        """A variant without a price of its own may be shown with the lowest of the others."""
        has_price = variant.price.amount is not None
        return has_price and self.dialect.shows_variants_apart and "variant" in self.params

    def show_all(self, product: Product, variants: Sequence[Variant]) -> list[Any]:
        """For a page of a product's variants. The payloads are shared: do not change them."""
        show = partial(self.dialect.show_variants, product, scope=self.scope)
        is_read = self.request.method in ("GET", "HEAD")
        return (
            self._shown.of(product, variants, show) if self._shown and is_read else show(variants)
        )

    def show_product(self, product: Product) -> Any:
        return self.dialect.mapping.show_product(product, self.scope)

    def new_variant(self, product: Product, sent: Wire) -> Variant:
        variant = self.dialect.mapping.read_variant(sent, self.scope)
        return replace(variant, values=unfolded(variant.values, len(product.options)))

    def merged_variant(self, variant: Variant, shown: Wire, sent: Wire) -> Variant:
        """The variant with just what differs between the dialect's view and the request."""
        read, scope = self.dialect.mapping.read_variant, self.scope
        return self.dialect.merger(scope).variant(variant, read(shown, scope), read(sent, scope))

    def merged_product(self, product: Product, shown: Wire, sent: Wire) -> Product:
        read, scope = self.dialect.mapping.read_product, self.scope
        return self.dialect.merger(scope).product(product, read(shown, scope), read(sent, scope))

    def edited_variant(self, product: Product, variant: Variant, raw: Any) -> Variant:
        """After a partial update, for a platform that has no rules of its own for one."""
        shown = self.show(product, variant)
        return self.merged_variant(variant, shown, self.decode(type(shown), raw, shown))

    def edited_product(self, product: Product, raw: Any) -> Product:
        shown = self.show_product(product)
        return self.merged_product(product, shown, self.decode(type(shown), raw, shown))

    @property
    def transaction(self) -> Transaction:
        assert isinstance(self.catalog, Transaction), "only a write has a transaction"
        return self.catalog

    async def save(self, product: Product) -> Product:
        if len(product.variants) > MOST_ITEMS:
            before = await self.catalog.product(product.id)
            if len(product.variants) > len(before.variants if before else ()):
                raise Limit(MOST_ITEMS)
        product = await self.transaction.following_currency(product, self.dialect.in_currency)
        return await self.transaction.save(product, self.dialect.rules)

    async def currency(self) -> tuple[str, list[tuple[str, str]]]:
        """The shop's currency, and a header that says so if it is only the fallback."""
        known = self.scope.settings.currency or await self.catalog.currency()
        return known or self.scope.currency, [] if known else [(ASSUMED_CURRENCY, "true")]

    async def save_product(self, product: Product) -> Any:
        """Adds or replaces it, and shows it as it was saved."""
        return self.show_product(await self.save(product))

    async def save_variants(self, product: Product, variants: Iterable[Variant]) -> Product:
        changed = product.with_variants(variants)
        return await self.save(changed if self.dialect.ties_positions else moved(changed, product))

    async def save_variant(self, product: Product, variant: Variant) -> Any:
        """Adds or replaces one variant, and shows it as it was saved."""
        saved = await self.save_variants(product, [variant])
        if variant.id not in saved.by_id:
            variant = next(v for v in saved.variants if v.id not in product.by_id)
        return self.show(saved, saved.by_id[variant.id])
