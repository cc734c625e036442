"""A platform's API from the caller's side. A dialect's `client.py` says where it differs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar
from urllib.parse import quote

import httpx
from msgspec.structs import replace

from core.categories import Category
from core.errors import Forbidden, Invalid, NotFound, Unavailable
from core.groups import gallery
from core.model import Image, Product, Settings, Text, Variant
from dialects.kit.calling.remote import Remote
from dialects.kit.calling.writes import (
    StockState,
    StockWrite,
    StockWriting,
    Write,
    label_of,
    summary_of,
)
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Scope
from dialects.kit.http.messages import ASSUMED_CURRENCY
from dialects.kit.payloads.bodies import differences, request_body
from dialects.kit.platform import Manners, Platform
from dialects.kit.reading import read_document


class Client(Manners):
    products_path: ClassVar[str] = "/products"
    product_path: ClassVar[str] = "/products/{product}"
    variants_path: ClassVar[str] = "/products/{product}/variants"
    variant_path: ClassVar[str] = "/products/{product}/variants/{variant}"
    images_path: ClassVar[str | None] = None
    """Where images are added one by one, if they are not set by updating the product."""
    update_method: ClassVar[str] = "PATCH"
    first_page: ClassVar[str] = ""
    as_stored: ClassVar[str] = ""
    """The query with which a GET shows a record as the reply to a write does."""
    for_good: ClassVar[str] = ""
    """The query with which a DELETE leaves nothing behind."""
    most_inline_variants: ClassVar[int | None] = None
    most_inline_images: ClassVar[int | None] = None
    takes_uploads: ClassVar[bool] = False
    """Whether an image may come as `attachment`, in base64, and `filename` in place of `src`."""
    hidden_category: ClassVar[dict[str, Any] | None] = None
    """The keys that create a category as hidden, where the platform has that."""
    categories_path: ClassVar[str | None] = None
    """Set where categories are records of their own, which a product points at."""
    nests_categories: ClassVar[bool] = False
    """Whether they form a tree, with a product in any number of them. Else it is in one."""
    tells_category_paths: ClassVar[bool] = True
    """Whether a product's payload tells that a category of its has a parent."""
    lag_of_writes: ClassVar[float] = 0
    """For how many seconds the shop may still be at work on a request whose reply was lost."""
    stock_writing: ClassVar[StockWriting] = "replace"
    """How `stock_write` changes a count. Only with "replace" can it erase a sale.

    "compare-and-set" fails if the count has moved, "relative" adds to whatever it is, and
    "idempotent" adds too, and may be repeated under its idempotency key.
    """
    updates_together: ClassVar[bool] = False
    """Whether a product's variants are updated in one step, so that two can swap their values."""
    restructures_at_once: ClassVar[bool] = False
    """Whether one request changes a product's options together with every variant's values."""
    caveat: ClassVar[str | None] = None
    currency_is_assumed = False
    """Whether the shop is a gateway that tells a currency only because it has to."""

    def __init__(self, remote: Remote) -> None:
        self.remote, self.dialect = remote, remote.dialect
        self.stock_sources: set[str] = set()
        """Each `StockState.source` that a count was taken from before."""

    @classmethod
    def path(
        cls, template: str, dialect: Platform, product: Product, variant: Variant | None = None
    ) -> str:
        ids = {"product": dialect.ids.of("product", product)}
        if variant:
            ids["variant"] = dialect.ids.of("variant", variant)
        return template.format(**{kind: quote(str(each), safe="") for kind, each in ids.items()})

    def settings(self) -> Settings | None:
        """The shop's language and currency, if the platform tells them."""
        return None

    def shop_options(self) -> Any:
        """This shop's values for the dialect's settings, such as its units."""
        return self.dialect.options()

    def description(self, path: str) -> dict[str, Any]:
        """What the shop says of itself at this path. Nothing, if the key may not ask."""
        try:
            response = self.remote.send("GET", path)
        except (NotFound, Forbidden):
            return {}
        self.currency_is_assumed = ASSUMED_CURRENCY in response.headers
        described = self.remote.json(response)
        return described if isinstance(described, dict) else {}

    def pages(self) -> Iterator[list[Any]]:
        """Every product, as the platform sent it."""
        return self.pages_from(self.products_path + self.first_page)

    def records_at(self, path: str) -> list[Any] | None:
        """All of a list of other records. None if the shop has no such list, or keeps it closed."""
        try:
            return [record for page in self.pages_from(path) for record in page]
        except (NotFound, Forbidden):
            return None

    def pages_from(self, path: str | None) -> Iterator[list[Any]]:
        number, previous = 1, None
        while path and (response := self.fetch_page(path)):
            body = self.remote.json(response)
            records, single, *_ = self.dialect.unwrap(body)
            if single:
                raise Unavailable(f"{response.url.path} did not answer with a list")
            if records and records == previous:
                raise Unavailable(f"{response.url.path} gives the same page again and again")
            if not records:
                return
            yield records
            path = self.next_page(response, body, number)
            number, previous = number + 1, records

    def fetch_page(self, path: str) -> httpx.Response | None:
        return self.remote.send("GET", path)

    def fetch_product(self, path: str) -> Any:
        """One product with its variants. Raises NotFound for one that is deleted."""
        return self.remote.call("GET", path)

    def next_page(self, response: httpx.Response, body: Any, number: int) -> str | None:
        """The path or URL of what follows page `number`. The default takes one page as all."""
        return None

    def categories(self, scope: Scope) -> list[Category] | None:
        """The shop's, if it has `categories_path` and lets them be read."""
        return None

    def category_body(self, name: Text, parent: int | None) -> object:
        """That of a request that creates one."""
        return {"name": name, "parent": parent}

    def filing_fields(self, ids: Sequence[int]) -> dict[str, Any]:
        """The keys of a product's request that put it in just these categories."""
        return {"categories": list(ids)}

    def category_ids(self, product: Product) -> list[int]:
        """Those of the categories that a product from this shop is in."""
        return [filing.id for filing in product.categories if filing.id]

    def completed(self, product: Product, is_listed: bool) -> tuple[Product, list[Loss]]:
        """A product that was read, with what the shop keeps beside it, such as its stock.

        While the whole shop `is_listed`, those records may be read once for all products.
        """
        return product, []

    def stock_state(self, product: Product, variant: Variant) -> StockState | None:
        """Of a variant that was just read, if there is more to say than its count."""
        return None

    def kept_beside(self, sent: Product, shown: Product) -> Product:
        """`shown` is what the payloads hold of `sent`. This adds what `completed` would."""
        return shown

    def sendable(self, product: Product, language: str) -> Product:
        """The product without what this particular shop would refuse."""
        return product

    def obstacle(self, fact: str, value: object) -> str | None:
        """Why no update can set this fact (see `core.facts`) to this value; None is to clear it."""
        return None

    def warnings(self, created: Product) -> Iterator[str]:
        """What the shop's owner should know of a product that is created like this."""
        return iter(())

    def create(self, record: dict[str, Any]) -> Write:
        return Write("POST", self.products_path, self.dialect.request(record, True), "create", True)

    def updates(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        """The writes that turn one into the other. Variants with ids of their own are new."""
        dialect, show = self.dialect, self.dialect.mapping
        changes = differences(show.show_product(have, scope), show.show_product(want, scope))
        changes.pop(dialect.names.name_for("variants"), None)
        if self.images_path:
            changes.pop(dialect.names.name_for("images"), None)
        if changes:
            body = self.product_update(have, changes)
            path = self.path(self.product_path, dialect, have)
            yield Write(self.update_method, path, body, f"set {', '.join(changes)}")
        yield from self.image_additions(have, want, scope)
        yield from self.variant_updates(have, want, scope)
        for variant in want.variants:
            if variant.id not in have.by_id:
                shown = show.show_variant(want, variant, scope)
                record = dialect.creation(shown)
                if self.images_path and variant.image:
                    record[dialect.names.name_for("image")] = variant.image.id
                path = self.path(self.variants_path, dialect, have)
                body = dialect.request(record, False)
                yield Write("POST", path, body, f"add {label_of(variant)}", True, adds=variant.id)

    def completions(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        """The writes that follow a create, which has made `have` of `want`."""
        return self.updates(have, want, scope) if have != want else iter(())

    def image_additions(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        known = {image.id for image in gallery(have)}
        new = [(n, image) for n, image in enumerate(gallery(want)) if image.id not in known]
        if self.images_path and new:
            shown = self.dialect.mapping.show_product(want, scope)
            listed = getattr(shown, self.dialect.names.name_for("images"))
            path = self.path(self.images_path, self.dialect, have)
            for place, image in new:
                body = self.image_request(request_body(listed[place]))
                yield Write("POST", path, body, f"add the image {image.src}", True, adds=image.id)

    def image_request(self, record: dict[str, Any]) -> object:
        return record

    def variant_updates(self, have: Product, want: Product, scope: Scope) -> Iterator[Write]:
        show = self.dialect.mapping.show_variant
        for variant in want.variants if self.dialect.shows_variant(have) else ():
            if old := have.by_id.get(variant.id):
                before = show(have, old, scope)
                if changes := differences(before, show(want, variant, scope)):
                    path = self.path(self.variant_path, self.dialect, have, old)
                    summary = f"{label_of(variant)}: {summary_of(before, changes)}"
                    yield self.variant_update(path, before, changes, summary)

    def stock_write(
        self, product: Product, variant: Variant, target: int, scope: Scope
    ) -> StockWrite:
        """Takes a variant's stock, as it was read, to `target` or towards it."""
        want = product.with_variants([replace(variant, stock=target)])
        return StockWrite(next(self.updates(product, want, scope)), target)

    def stock_writes(
        self, product: Product, variant: Variant, target: int, scope: Scope
    ) -> Iterator[StockWrite]:
        """Override this, and not `stock_write`, where it can take several requests."""
        yield self.stock_write(product, variant, target, scope)

    def stock_arrived(self, product: Product, variant: Variant, body: Any, by: int) -> bool | None:
        """Whether the stock write with this body has run, if what was just read can tell."""
        return None

    def accept(self, write: Write, reply: Any) -> None:
        """Is shown each successful reply. Raises if that says that the write was ignored."""

    def image_in(self, reply: Any) -> Image | None:
        """The shop's copy, in the reply to an image that was added."""
        record = reply.get("image", reply) if isinstance(reply, dict) else None
        if isinstance(record, dict) and isinstance(record.get("id"), int) and record.get("src"):
            return Image(record["id"], str(record["src"]))
        return None

    def stock_in(self, reply: Any, scope: Scope) -> int | None:
        """The variant's stock, if the reply to a `stock_write` tells it."""
        try:
            [product] = read_document(self.dialect, reply, scope).products
        except (Invalid, ValueError):
            return None
        return product.variants[0].stock if len(product.variants) == 1 else None

    def subscriptions(self, url: str, is_ours: Callable[[str], bool]) -> Iterable[Write]:
        """The writes after which the shop's webhooks tell `url` of products, counts and orders.

        Only those whose address `is_ours` may be mended. None are needed if all is in place.
        """
        raise Unavailable(f"{self.dialect.title} has no webhooks")

    @staticmethod
    def notified_product(delivery: Any) -> int | None:
        """The id of the product that a webhook's body is about. None stands for the whole shop."""
        return None

    def product_update(self, have: Product, changes: dict[str, Any]) -> object:
        return self.dialect.request(changes, True)

    def variant_update(self, path: str, have: Any, changes: dict[str, Any], summary: str) -> Write:
        return Write(self.update_method, path, self.dialect.request(changes, False), summary)
