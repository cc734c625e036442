"""A platform's payloads and manners: the half of a dialect that handlers and clients work with."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import Any, ClassVar, NamedTuple, Protocol

import httpx
import msgspec
from msgspec.structs import replace

from core.categories import Category, Tree
from core.errors import CatalogError, Invalid, Problem
from core.model import Product, Settings, Variant, now, provisional_id
from core.normalizing import normalized, without_placeholder_option
from core.rules import Rules
from dialects.kit.files.document import Shape
from dialects.kit.files.format import Format
from dialects.kit.files.losses import Loss
from dialects.kit.files.scope import Follow, Scope
from dialects.kit.http.access import Allowance, Idempotency, KeyHeader
from dialects.kit.http.messages import Refusal, Reply
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.bodies import request_body
from dialects.kit.payloads.decoding import RequestDecoder
from dialects.kit.payloads.fields import Field, Wire, field_at, fields_of
from dialects.kit.payloads.ids import Ids, TextIds
from dialects.kit.payloads.kinds import Kind, Refused, Schema


class WireMapping(Protocol):
    """A dialect's `mapping.py`: pure functions between its payloads and the core."""

    def show_variant(self, product: Product, variant: Variant, scope: Scope, /) -> Any: ...
    def show_product(self, product: Product, scope: Scope, /) -> Any: ...
    def read_variant(self, payload: Any, scope: Scope, /) -> Variant: ...
    def read_product(self, payload: Any, scope: Scope, /) -> Product: ...


class ErrorMapping(Protocol):
    """A dialect's `errors.py`. `parse` gives None for what is not its envelope."""

    @property
    def SCHEMA(self) -> Schema: ...  # noqa: N802
    def render(self, error: CatalogError, /) -> Refusal: ...
    def parse(self, body: Any, status: int | None, /) -> CatalogError | None: ...


class Contents(NamedTuple):
    """What an envelope holds. `shape` is given where the envelope settles it."""

    records: list[Any]
    single: bool
    shape: Shape | None = None
    rest: Mapping[str, Any] = {}


class NoOptions(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Platform(Format):
    product_wire: ClassVar[type[Wire]]
    variant_wire: ClassVar[type[Wire]]
    mapping: WireMapping
    errors: ErrorMapping
    key_headers: ClassVar[tuple[KeyHeader, ...]]
    client: ClassVar[type["Manners"]]

    options: ClassVar[type[msgspec.Struct]] = NoOptions
    ids: ClassVar[Ids] = Ids()
    rules: ClassVar[Rules] = Rules()
    allowance: ClassVar[Allowance] = Allowance(requests=600, seconds=60)
    idempotency: ClassVar[Idempotency | None] = None
    parent_field: ClassVar[str | None] = None
    """The attribute in which a variant names its product."""
    coerces: ClassVar[bool] = True
    """Whether a request may give numbers as strings, and the other way round."""
    takes_handles: ClassVar[bool] = False
    ties_positions: ClassVar[bool] = False
    shows_placeholder: ClassVar[bool] = False
    """Whether a product without options appears with one variant called "Default Title"."""
    shows_variants_apart: ClassVar[bool] = False
    """Set it if a variant's payload does not depend on another variant's stock, codes or own
    price, and a path with {variant} shows that variant alone. A write then leaves the cached
    payloads of the others as they are."""

    def as_of_now(self, product: Product) -> Product:
        """With what its slots have scheduled for now, such as the end of a sale.

        If nothing is due, it is the same object. Sync and push ask before they plan.
        """
        return product

    def shows_variant(self, product: Product) -> bool:
        """Whether this product's variants are resources of their own."""
        return True

    def decoder(self, scope: Scope) -> RequestDecoder:
        return RequestDecoder(self.coerces, scope.follow == "live")

    def encode(self, payload: object) -> bytes:
        return jsontext.encode_strings(payload)

    def refusal(self, error: CatalogError) -> Refusal:
        """The error in this platform's envelope, under its names for the fields."""
        if isinstance(error, Invalid) and any(problem.canonical for problem in error.problems):
            error = Invalid([self._named(problem) for problem in error.problems], error.detail)
        return self.errors.render(error)

    def refuse(self, error: CatalogError) -> Reply:
        status, body, headers, media_type = self.refusal(error)
        return Reply(status, self.encode(body), headers, media_type)

    def _named(self, problem: Problem) -> Problem:
        if not problem.canonical:
            return problem
        name = self.names.name_for(problem.field)
        return replace(problem, path=tuple(name.split(".")), canonical=False)

    # Documents

    def unwrap(self, payload: Any) -> Contents:
        """The records in a reply. The default knows bare records, and lists under any key."""
        if isinstance(payload, list):
            return Contents(payload, False)
        if key := key_of_records(self, payload):
            rest = {name: value for name, value in payload.items() if name != key}
            return Contents(payload[key], False, rest=rest)
        return Contents([payload], True)

    def has_envelope(self, payload: Any) -> bool:
        """Whether the platform itself has wrapped the records, and not somebody's script."""
        return not key_of_records(self, payload) or self.unwrap(payload) != Platform.unwrap(
            self, payload
        )

    def wrap(self, shown: Sequence[Any], shape: Shape) -> object:
        return shown[0] if shape.single else list(shown)

    def lone_wire(self, raw: Mapping[str, Any]) -> type[Wire]:
        """The payload type of a record that is not a product."""
        return self.variant_wire

    def variant_records(self, raw: Mapping[str, Any], whole: bool) -> Sequence[Any]:
        """The raw variants in a raw record, in the order in which the mapping reads them."""
        return raw.get(self.names.name_for("variants")) or () if whole else (raw,)

    def reading_losses(self, shown: Sequence[Any], product: Product) -> Iterator[Loss]:
        """What the core cannot hold of these records, or had to assume."""
        return iter(())

    def hides_category(self, category: Category, tree: Tree) -> bool:
        """Whether its slot hides it, apart from any ancestor in the tree that is hidden."""
        return False

    def hides(self, record: Product | Variant) -> str | None:
        """The key of this dialect's slot that keeps the record from the public, if one does."""
        return None

    def upgraded(self, product: Product) -> Product:
        """A product from version 1 of a database or backup, whose slots held more."""
        return product

    def field_for(self, kind: str, fact: str) -> Field | None:
        """The declaration of a core field of a "product" or a "variant"."""
        return field_at(self.wire_for(kind, fact), self.names.all_for(kind, fact)[0])

    def wire_for(self, kind: str, fact: str) -> type[Wire]:
        """The payload that holds it. Some of a variant's fields are on its product."""
        is_products = kind == "product" or fact in self.names.shared
        return self.product_wire if is_products else self.variant_wire

    def has_place(self, kind: str, fact: str) -> bool:
        return self.field_for(kind, fact) is not None

    def objection(self, kind: str, fact: str, value: Any) -> str | None:
        field = self.field_for(kind, fact)
        if field and not field.writable:
            return "the platform sets it by itself"
        try:
            if field and isinstance(field.kind, Kind) and isinstance(value, str):
                field.kind.check(field.kind.parse(value))
        except Refused as refused:
            return Problem(("it",), refused.code, refused.limit).worded()
        return None

    def scope(self, settings: Settings, follow: Follow = "docs", mark: str | None = None) -> Scope:
        return Scope(settings, follow, self.options())

    def show(self, product: Product, whole: bool, scope: Scope) -> Sequence[Any]:
        if whole:
            return [self.mapping.show_product(product, scope)]
        return self.show_variants(product, product.variants, scope)

    def show_variants(
        self, product: Product, variants: Sequence[Variant], scope: Scope
    ) -> list[Any]:
        show = self.mapping.show_variant
        return [show(product, variant, scope) for variant in variants]

    def read_back(self, shown: Sequence[Any], whole: bool, scope: Scope) -> Product:
        product = (
            self.mapping.read_product(shown[0], scope) if whole else self.read_lone(shown, scope)
        )
        if self.shows_placeholder:
            product = without_placeholder_option(product, scope.language)
        return normalized(product, scope.settings)

    def read_lone(self, shown: Sequence[Any], scope: Scope) -> Product:
        """Variants of one product, in a bare product with its id."""
        parent, read = self.parent_of(shown[0]), self.mapping.read_variant
        if isinstance(self.ids, TextIds):
            number, refs = self.ids.read("product", parent)
        else:
            number, refs = parent or provisional_id(), {}
        return Product(id=number, refs=refs, variants=tuple([read(each, scope) for each in shown]))

    def parent_of(self, shown: Wire) -> Any:
        return getattr(shown, self.parent_field, None) if self.parent_field else None

    def dump(self, shown: Sequence[Any], shape: Shape, scope: Scope) -> bytes:
        return self.encode(self.wrap(shown, shape))

    def dump_error(self, error: CatalogError) -> bytes:
        return self.refuse(error).body

    # Creating

    def creation(self, shown: Wire) -> dict[str, Any]:
        """The record of a request that creates what was shown."""
        return request_body(shown)

    def request(self, record: dict[str, Any], whole: bool) -> object:
        """A record in the envelope that requests have."""
        return record

    def cautions(self, shown: Wire) -> Iterable[Problem]:
        """What the live platform is known to refuse in a variant, beyond the declared bounds."""
        return ()


class Manners:
    """How to present a key to the platform, and how it asks a client to wait."""

    @staticmethod
    def credentials(dialect: Platform, key: str) -> dict[str, str]:
        return dialect.key_headers[0].spell(key)

    @staticmethod
    def signed(request: httpx.Request, key: str) -> httpx.Request:
        """For a platform whose key goes into a signature of each request."""
        return request

    @staticmethod
    def pause(response: httpx.Response) -> float | None:
        """How long the platform asks a client to wait, in seconds."""
        return retry_after(response)

    @staticmethod
    def rest(response: httpx.Response) -> float | None:
        """The seconds until the rate limit allows another request. None if it does not say."""
        return None

    @staticmethod
    def asks_to_wait(response: httpx.Response) -> bool:
        return response.status_code == 429


def retry_after(response: httpx.Response) -> float | None:
    header = response.headers.get("retry-after", "")
    try:
        if header.replace(".", "", 1).isdigit():
            return float(header)
        moment = parsedate_to_datetime(header)
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - now()).total_seconds()
    except (TypeError, ValueError):
        return None


def fit(wire: type[Wire], raw: Mapping[str, Any]) -> int:
    """Keys that the payload type knows, less those that it does not."""
    return 2 * len(raw.keys() & fields_of(wire).keys()) - len(raw)


def is_product(dialect: Platform, raw: Mapping[str, Any]) -> bool:
    return fit(dialect.product_wire, raw) > fit(dialect.lone_wire(raw), raw)


def key_of_records(dialect: Platform, payload: Any) -> str | None:
    """The key of the one list of records in an object that is no record itself."""
    if not isinstance(payload, dict):
        return None
    wires = dialect.product_wire, dialect.lone_wire(payload)
    keys = [
        key
        for key, held in payload.items()
        if held and isinstance(held, list) and isinstance(held[0], dict)
    ]
    if len(keys) != 1 or any(keys[0] in fields_of(w) or fit(w, payload) > 0 for w in wires):
        return None
    return str(keys[0])
