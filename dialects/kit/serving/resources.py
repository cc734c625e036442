"""The five routes of a record that is no product: list, create, get, update and delete.

A resource is a class that says where its routes are, and how its records are found, shown and
written. `serve` registers the routes. One instance answers one request.
"""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from core.changes import Action
from core.errors import NotFound
from core.storage.shelves import Shelf
from dialects.kit.http.messages import Reply, Request
from dialects.kit.payloads.fields import Wire
from dialects.kit.serving.api import Api
from dialects.kit.serving.call import Call

T = TypeVar("T")
W = TypeVar("W", bound=Wire)


class Resource(ABC, Generic[T]):
    noun: ClassVar[str]
    """The name of the parameter in `item_path`, and the `kind` of its NotFound."""
    path: ClassVar[str]
    item_path: ClassVar[str]
    wire: ClassVar[type[Wire]]
    query: ClassVar[type[Wire] | None] = None
    example: ClassVar[dict[str, Any]]
    """The body of a valid POST, with which the laws are tested."""
    update_methods: ClassVar[str] = "PUT"
    deleted_status: ClassVar[int] = 200
    is_backed_up: ClassVar[bool] = True
    is_beside_products: ClassVar[bool] = True
    """False for products and variants themselves, which have laws of their own."""
    within: ClassVar["type[Resource[Any]] | None"] = None
    """The resource that its path names, if that is no product."""
    contract_path: ClassVar[str | None] = None
    """Set if `path` starts at the mount: the way to it from the API's base."""

    def __init__(self, call: Call) -> None:
        self.call, self.catalog = call, call.catalog

    @abstractmethod
    async def records(self) -> Sequence[T]:
        """All of them, in the order of a list without parameters."""

    @abstractmethod
    async def show(self, records: Sequence[T]) -> list[Any]: ...

    @abstractmethod
    async def create(self, sent: Any, raw: dict[str, Any]) -> T: ...

    @abstractmethod
    async def update(self, record: T, shown: Any, sent: Any, raw: dict[str, Any]) -> T:
        """`sent` is `shown` with the request's keys."""

    @abstractmethod
    async def delete(self, record: T) -> None: ...

    @abstractmethod
    async def page(self, records: Sequence[T], query: Any) -> Reply:
        """The reply to a list request, in the platform's way of paging."""

    async def select(self, records: Sequence[T], query: Any) -> Sequence[T]:
        """Those that the query's filters ask for, in its order."""
        return records

    async def find(self) -> T:
        key, records = self.call.params[self.noun], await self.records()
        if found := [each for each in records if str(getattr(each, "id", None)) == key]:
            return found[0]
        raise NotFound(self.noun)

    def body(self) -> Any:
        return self.call.json()

    def decoded(self, raw: Any, shown: Wire | None) -> Wire:
        return self.call.decode(self.wire, raw, shown)

    async def reply(self, record: T) -> Reply:
        return self.call.reply(self.wrapped((await self.show([record]))[0]))

    @classmethod
    def wrapped(cls, one: Any) -> Any:
        """A record, or its type, in the platform's envelope."""
        return one

    @classmethod
    def list_schema(cls) -> Any:
        return list[cls.wire]  # type: ignore[name-defined]

    @staticmethod
    def list_writes(request: Request) -> bool:
        """Whether this listing changes something, and so needs a transaction."""
        return False

    async def on_list(self) -> Reply:
        query = self.query and self.call.query(self.query)
        return await self.page(await self.select(await self.records(), query), query)

    async def on_create(self) -> Reply:
        raw = self.body()
        return await self.reply(await self.create(self.decoded(raw, None), raw))

    async def on_get(self) -> Reply:
        return await self.reply(await self.find())

    async def on_update(self) -> Reply:
        record, raw = await self.find(), self.body()
        [shown] = await self.show([record])
        return await self.reply(await self.update(record, shown, self.decoded(raw, shown), raw))

    async def on_delete(self) -> Reply:
        await self.delete(await self.find())
        return self.call.reply({} if self.deleted_status == 200 else None)

    @classmethod
    def handler(cls, name: str, method: Callable[[Any], Awaitable[Reply]]) -> Any:
        """A route's handler that calls this method. OpenAPI shows the name."""

        async def handle(call: Call) -> Reply:
            return await method(cls(call))

        handle.__name__ = f"{name}_{cls.noun}"
        return handle

    @classmethod
    def serve(cls, api: Api) -> None:
        api.resources += [cls] * cls.is_beside_products
        one, gone = cls.wrapped(cls.wire), dict if cls.deleted_status == 200 else None
        routes: list[tuple[str, str, str, Any, dict[str, Any]]] = [
            (
                "GET",
                cls.path,
                "list",
                cls.on_list,
                {"query": cls.query, "reply": cls.list_schema(), "writes": cls.list_writes},
            ),
            ("POST", cls.path, "create", cls.on_create, {"status": 201, "body": one, "reply": one}),
            ("GET", cls.item_path, "get", cls.on_get, {"reply": one}),
            (
                cls.update_methods,
                cls.item_path,
                "update",
                cls.on_update,
                {"body": one, "reply": one},
            ),
            (
                "DELETE",
                cls.item_path,
                "delete",
                cls.on_delete,
                {"status": cls.deleted_status, "reply": gone},
            ),
        ]
        for methods, path, name, method, details in routes:
            api.route(methods, path, rooted=bool(cls.contract_path), **details)(
                cls.handler(name, method)
            )


class Shelved(Resource[W]):
    """For records that only this platform has: the payload itself is what is stored."""

    @property
    @abstractmethod
    def shelf(self) -> Shelf[W]: ...

    @abstractmethod
    async def completed(self, sent: W, old: W | None) -> W:
        """The record to store, with what the platform adds. Raises if it is refused."""

    async def records(self) -> Sequence[W]:
        stored = await self.catalog.shelved(self.shelf)
        return [stored[key] for key in sorted(stored, key=lambda key: (len(key), key))]

    async def show(self, records: Sequence[W]) -> list[Any]:
        return list(records)

    async def create(self, sent: W, raw: dict[str, Any]) -> W:
        return self.store(await self.completed(sent, None), "created")

    async def update(self, record: W, shown: W, sent: W, raw: dict[str, Any]) -> W:
        return record if sent == shown else self.store(await self.completed(sent, record))

    async def delete(self, record: W) -> None:
        self.call.transaction.unshelve(self.shelf, key := getattr(record, "id", ""))
        self.call.transaction.note(self.noun, "deleted", key)

    def store(self, record: W, action: Action | None = "updated") -> W:
        """Without an `action`, it is not logged."""
        self.call.transaction.shelve(self.shelf, key := getattr(record, "id", ""), record)
        if action:
            self.call.transaction.note(self.noun, action, key)
        return record
