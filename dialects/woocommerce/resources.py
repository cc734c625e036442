"""What all of WooCommerce's resources share: paging, `_fields`, deleting for good, and batches."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any, ClassVar, TypeVar

from msgspec import to_builtins

from dialects.kit import (
    Api,
    Call,
    CatalogError,
    Invalid,
    NotFound,
    Problem,
    Reply,
    RequestDecoder,
    Resource,
    Unavailable,
    Window,
    Wire,
    paging,
)
from dialects.woocommerce import wire
from dialects.woocommerce.errors import Coded

T = TypeVar("T")


def answer(call: Call, payload: Any, headers: Sequence[tuple[str, str]] = ()) -> Reply:
    """A nested name in `_fields`, such as "dimensions.length", gives its whole outer field."""
    named = (call.query(wire.Showing).fields or "").split(",")
    return call.reply(
        paging.only(",".join(each.partition(".")[0] for each in named), payload), headers
    )


def window_of(query: wire.Paging) -> Window:
    return Window(query.per_page, abs(query.offset) or (query.page - 1) * query.per_page)


def page_reply(call: Call, shown: Sequence[Any], total: int, query: wire.Paging) -> Reply:
    pages = paging.last_page(total, query.per_page)
    around = {"prev": min(query.page - 1, pages), "next": (query.page + 1) * (query.page < pages)}
    links = ", ".join(
        f'<{call.request.url(page=n)}>; rel="{rel}"' for rel, n in around.items() if n
    )
    headers = [("X-WP-Total", str(total)), ("X-WP-TotalPages", str(pages))]
    return answer(call, list(shown), headers + [("Link", links)] * bool(links))


def is_listed(number: int | None, query: wire.Paging) -> bool:
    return number not in query.exclude and (query.include is None or number in query.include)


class WooResource(Resource[T]):
    update_methods = "PUT PATCH POST"
    no_trash: ClassVar[str | None] = "Resource does not support trashing."
    """The refusal of a DELETE without `force`."""

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self.key, self.is_batch = call.params.get(self.noun, ""), False

    async def find(self) -> T:
        if found := [r for r in await self.records() if getattr(r, "id", None) == self.number]:
            return found[0]
        raise NotFound(self.noun)

    @property
    def number(self) -> int:
        """Only digits make a route."""
        if not (self.is_batch or self.key.isdecimal()):
            raise NotFound
        return self.call.dialect.ids.number(self.noun, self.key) or 0

    def body(self) -> Any:
        return self.call.json() if self.call.request.body else {}

    def decoded(self, raw: Any, shown: Wire | None) -> Any:
        """Null says nothing. In a batch, a number may stand for a text."""
        if isinstance(raw, dict):
            raw = {k: v for k, v in raw.items() if v is not None or k == "low_stock_amount"}
        return RequestDecoder(self.is_batch).decode(type(shown) if shown else self.wire, raw, shown)

    async def page(self, records: Sequence[T], query: Any) -> Reply:
        shown = await self.show(paging.cut(records, window_of(query)))
        return page_reply(self.call, shown, len(records), query)

    async def shown(self, record: T) -> Any:
        return (await self.show([record]))[0]

    async def reply(self, record: T) -> Reply:
        return answer(self.call, await self.shown(record))

    async def created(self, raw: Any) -> T:
        return await self.create(self.decoded(raw, None), raw)

    async def updated(self, raw: Any) -> T:
        shown = await self.shown(record := await self.find())
        return await self.update(record, shown, self.decoded(raw, shown), raw)

    async def deleted(self, is_for_good: bool) -> Any:
        """Gives the record as it was."""
        shown = await self.shown(record := await self.find())
        if self.no_trash and not is_for_good:
            raise Coded("woocommerce_rest_trash_not_supported", self.no_trash, 501)
        await (self.delete(record) if is_for_good else self.trash(record))
        return shown

    async def trash(self, record: T) -> None:
        await self.delete(record)

    async def on_create(self) -> Reply:
        return await self.reply(await self.created(self.body()))

    async def on_update(self) -> Reply:
        return await self.reply(await self.updated(self.body()))

    async def on_delete(self) -> Reply:
        return answer(self.call, await self.deleted(self.call.query(wire.Deleting).force))

    async def on_batch(self) -> Reply:
        """Each item stands or falls by itself."""

        async def create(raw: Any) -> Any:
            return await self.shown(await self.created(raw))

        async def update(raw: Any) -> Any:
            return await self.shown(await self.updated(raw))

        self.is_batch, body = True, self.body()
        steps = {"create": create, "update": update, "delete": lambda _: self.deleted(True)}
        asked = {name: body.get(name) or [] for name in steps} if isinstance(body, dict) else {}
        if problems := [
            Problem((n,), "list") for n, items in asked.items() if type(items) is not list
        ]:
            raise Invalid(problems)
        if sum(map(len, asked.values())) > wire.MOST_IN_A_BATCH:
            message = f"Unable to accept more than {wire.MOST_IN_A_BATCH} items for this request."
            raise Coded("woocommerce_rest_request_entity_too_large", message, 413)
        outcomes = {
            name: [await self._outcome(steps[name], item, name == "create") for item in items]
            for name, items in asked.items()
            if items
        }
        return self.call.reply(outcomes or [])

    async def _outcome(self, step: Callable[[Any], Awaitable[Any]], item: Any, is_new: bool) -> Any:
        self.key = "" if is_new else str(item.get("id") if isinstance(item, dict) else item)
        try:
            return to_builtins(await step(item))
        except Unavailable:
            raise
        except CatalogError as error:
            return {"id": self.number, "error": self.call.dialect.refusal(error).body}

    @classmethod
    def serve(cls, api: Api) -> None:
        batch = cls.handler("batch", cls.on_batch)
        api.route("POST PUT PATCH", f"{cls.path}/batch", body=dict, reply=[dict, list[dict]])(batch)  # type: ignore[type-arg]
        super().serve(api)
