"""One dialect over one catalog, under one prefix. Every answer is in the dialect's form."""

import asyncio
import dataclasses
from collections.abc import Awaitable, Mapping
from contextlib import nullcontext
from functools import cached_property, partial

import msgspec
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from core.catalog import Catalog
from core.errors import (
    CatalogError,
    Forbidden,
    Internal,
    NotFound,
    RateLimited,
    Unauthorized,
    Unavailable,
)
from core.storage.connection import Outage
from core.storage.engines import StorageError
from core.storage.freshness import Tracked
from core.storage.reader import Reader
from core.transaction import Transaction
from core.uploads import FOLDER
from dialects.kit.files.scope import Scope as MappingScope
from dialects.kit.http.access import Usage
from dialects.kit.http.messages import Reply, Request
from dialects.kit.http.statuses import MethodNotAllowed
from dialects.kit.serving.call import Call
from dialects.kit.serving.route import Match, Route
from dialects.kit.serving.showing import ShownVariants
from gateway.config import MountConfig
from gateway.keys import Keyring
from gateway.openapi import openapi_document
from gateway.serving import asgi, uploads
from gateway.serving.cache import ReplyCache, Source
from gateway.serving.idempotency import Receipts
from gateway.serving.observe import LABELS, logger, request_id
from gateway.serving.ratelimit import RateLimiter
from gateway.serving.sandbox import Fault, Sandbox

OPENAPI_PATH = "/openapi.json"
_UPLOADS = FOLDER.encode()


def as_catalog_error(error: Exception) -> CatalogError:
    """What a client may know of a failure. The rest goes to the log."""
    if isinstance(error, Outage | StorageError):
        logger.error("the database is unavailable: %s", getattr(error, "reason", error))
        return Unavailable("The database is unavailable")
    if isinstance(error, CatalogError):
        return error
    logger.error("a request failed", exc_info=error)
    return Internal()


class Mount:
    def __init__(
        self,
        config: MountConfig,
        catalog: Catalog,
        cache: ReplyCache,
        sandbox: Sandbox | None,
        public_url: str | None,
    ) -> None:
        self.config, self.catalog, self.sandbox = config, catalog, sandbox
        self.prefix, self.dialect = config.prefix, config.dialect
        self.scope = MappingScope(catalog.settings, config.follow, config.options)
        self.limiter = RateLimiter(config.allowance) if config.allowance else None
        self._cache, self._public_url = cache, public_url and public_url.rstrip("/")
        self._keys = Keyring(config.keys, config.read_only_keys)
        self._accepted = (*config.keys, *config.read_only_keys)
        self._headers = asgi.encoded(self.dialect.reply_headers(self.scope).items())
        self._shown = (
            ShownVariants() if cache.capacity and self.dialect.shows_variants_apart else None
        )
        policy = self.dialect.idempotency
        self._receipts = Receipts(policy, self.prefix, self.dialect.refuse) if policy else None

    def url(self, scope: Scope, headers: Mapping[str, str]) -> str:
        return (self._public_url or asgi.base_url(scope, headers)) + self.prefix

    async def serve(self, path: str, scope: Scope, receive: Receive, send: Send) -> None:
        headers = asgi.headers_of(scope)
        query = scope["query_string"].decode(errors="replace")
        request = Request(
            scope["method"], self.url(scope, headers), path, query, headers, b"", self.prefix
        )
        match = None if "\0" in path else self.dialect.api.match(path, self.config.options)
        scope[LABELS] = (self.prefix or "/", match.path if match else "unmatched")
        rate_headers: dict[str, str] = {}
        try:
            reply = await self._answer(request, match, receive, rate_headers)
        except ClientDisconnect:
            return
        except Exception as error:
            reply = self.dialect.refuse(as_catalog_error(error))
            if isinstance(error, MethodNotAllowed):
                reply = reply._replace(
                    headers=(*reply.headers, ("Allow", ", ".join(error.allowed)))
                )
        if self.sandbox:
            secret = [header.name.lower() for header in self.dialect.key_headers]
            self.sandbox.record(
                request, request_id.get(), self.prefix, self.dialect.name, secret, reply.status
            )
        common = (
            self._headers + asgi.encoded(rate_headers.items()) if rate_headers else self._headers
        )
        await asgi.send_reply(send, reply, common, scope["method"] == "HEAD")

    async def look_up(self, path: str) -> bytes:
        """The body of a GET that the gateway makes of itself, past keys, limits and the journal."""
        path = self.dialect.base_path(self.config.options) + path
        if not (match := self.dialect.api.match(path, self.config.options)):
            raise NotFound
        request = Request(
            "GET", (self._public_url or "") + self.prefix, path, "", {}, mount=self.prefix
        )
        return (await self._handle(request, match.routes["GET"], match.params, self.catalog)).body

    async def _answer(
        self, request: Request, match: Match | None, receive: Receive, rate_headers: dict[str, str]
    ) -> Reply:
        dialect, reads = self.dialect, request.method in ("GET", "HEAD")
        if match is None:
            if reads and request.path == OPENAPI_PATH:
                return Reply(
                    200, msgspec.json.encode(self._openapi | {"servers": [{"url": request.base}]})
                )
            if early := dialect.intercept(request):
                return early
        elif (route := match.routes.get(request.method)) and route.public:
            return await self._answer_anyone(request, route, match.params, receive)
        key = dialect.presented_key(request, self._accepted)
        try:
            may_write = self._keys.may_write(key)
        except Unauthorized:
            if not (may_write := await dialect.has_issued(key, self.catalog, request, self.scope)):
                raise
        request.may_write = may_write
        dialect.normalize(request)
        reads = request.method in ("GET", "HEAD")
        if self.limiter:
            usage, wait = self.limiter.take(key)
            rate_headers.update(dialect.rate_headers(usage))
            if wait is not None:
                raise RateLimited(wait)
        if match is None:
            raise NotFound
        if not reads:
            request.body = await asgi.read_body(receive, request.headers)
        dialect.admit(request, match.params, self.scope)
        route = match.routes.get("GET" if reads else request.method)
        if route is None:
            raise MethodNotAllowed(request.method, list(match.routes))
        if not (reads or may_write):
            raise Forbidden
        receipt = self._receipts.key_for(request, key) if self._receipts and not reads else None
        fault = self.sandbox and self.sandbox.next_fault(self.prefix, dialect.name, not reads)
        with self._receipts.running(receipt) if self._receipts and receipt else nullcontext():
            if fault and not fault.after:
                await self._suffer(fault, rate_headers)
            writes = route.writes(request) if callable(route.writes) else route.writes
            run = self._read if reads and not writes else partial(self._write, receipt)
            reply = await run(request, route, match.params)
        if fault and fault.after:
            await self._suffer(fault, rate_headers)
        return reply

    async def _answer_anyone(
        self, request: Request, route: Route, params: Mapping[str, str], receive: Receive
    ) -> Reply:
        if request.method == "GET":
            return await self._handle(request, route, params, self.catalog)
        request.body = await asgi.read_body(receive, request.headers)
        return await self._write(None, request, route, params)

    async def _read(self, request: Request, route: Route, params: Mapping[str, str]) -> Reply:
        if not self._cache.capacity:
            return await self._handle(request, route, params, self.catalog)
        # The base is the client's to choose, so the prefix keeps mounts apart whatever it says.
        place = f"{self.prefix}\0{request.may_write}\0{request.base}"
        url = f"{place}\0{request.path}\0{request.query_string}"
        await (freshness := self.catalog.freshness).catch_up()
        head = freshness.head
        if (reply := self._cache.get(url, head.revision, freshness)) is None:
            reply = await self._handle(request, route, params, reader := Tracked(freshness))
            if reader.lasts:
                self._cache.put(url, head.revision, reply, Source(head, reader.used))
        return reply

    def _write(
        self, receipt: str | None, request: Request, route: Route, params: Mapping[str, str]
    ) -> Awaitable[Reply]:
        write = partial(self._handle, request, route, params)
        number = self.dialect.ids.number
        return self.catalog.write(
            partial(self._receipts.once, receipt, request, write)
            if self._receipts and receipt
            else write,
            product_id=number("product", params.get("product", "")),
            variant_id=number("variant", params.get("variant", "")),
            source=self.prefix or "/",
        )

    async def _handle(
        self, request: Request, route: Route, params: Mapping[str, str], catalog: Reader
    ) -> Reply:
        if isinstance(catalog, Transaction) and uploads.may_hold_any(request.body):
            takes_files = self.dialect.client.takes_uploads
            body = await uploads.stored(request.body, catalog, takes_files, route.path)
            request = dataclasses.replace(request, body=body)
        reply = await route.handler(
            Call(self.dialect, self.scope, catalog, request, route, params, self._shown)
        )
        if _UPLOADS not in reply.body:
            return reply
        origin = request.base.removesuffix(self.prefix)
        return reply._replace(body=uploads.with_origin(reply.body, origin))

    async def _suffer(self, fault: Fault, rate_headers: dict[str, str]) -> None:
        await asyncio.sleep(fault.delay)
        if isinstance(error := fault.error(), RateLimited):
            spent = Usage(self.config.allowance or self.dialect.allowance, 0, fault.retry_after)
            rate_headers.update(self.dialect.rate_headers(spent))
        if error:
            raise error

    @cached_property
    def _openapi(self) -> dict[str, object]:
        return openapi_document(self.dialect, self.config.options)
