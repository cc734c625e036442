"""The one way out for deliveries: to an address that was checked, with no redirect, and bounded."""

import asyncio
import socket
from base64 import b64encode
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from contextlib import aclosing
from functools import partial
from typing import NamedTuple

import httpx

from dialects.kit.calling.connection import tls_context
from dialects.kit.serving.webhooks import Delivery
from gateway.webhooks.addresses import Network, is_allowed

Resolver = Callable[[str], Awaitable[Sequence[str]]]


class Outcome(NamedTuple):
    """A reply's body is never read, so its size does not matter and nobody can see it."""

    status: int | None = None
    error: str | None = None

    @property
    def is_success(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


async def resolve(host: str) -> Sequence[str]:
    found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(entry[4][0]) for entry in found))


class Sender:
    def __init__(self, networks: Sequence[Network], resolver: Resolver = resolve) -> None:
        self._networks, self._resolve = networks, resolver

    async def send(self, url: str, delivery: Delivery, timeout: float) -> Outcome:
        try:
            async with asyncio.timeout(timeout):
                return await self._send(httpx.URL(url), delivery, timeout)
        except TimeoutError:
            return Outcome(error=f"no answer within {timeout:g} s")
        except socket.gaierror:
            return Outcome(error="the name does not resolve")
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
            # Only its kind: the message may quote the URL, or what the receiver sent.
            return Outcome(error=type(error).__name__)

    async def _send(self, url: httpx.URL, delivery: Delivery, timeout: float) -> Outcome:
        addresses = await self._resolve(url.raw_host.decode())
        allowed = [each for each in addresses if is_allowed(each, self._networks)]
        if not allowed:
            error = f"{', '.join(addresses)} is not public, and webhook_networks does not list it"
            return Outcome(error=error)
        return await _first_answer(
            [partial(_post, url, each, delivery) for each in allowed], timeout
        )


async def _first_answer(
    attempts: Sequence[Callable[[], Coroutine[None, None, Outcome]]], timeout: float
) -> Outcome:
    """The next one starts when all so far have failed to connect, or had their share of the time.

    An earlier one goes on meanwhile, as its receiver may just be slow.
    """
    waiting, running = list(attempts), set[asyncio.Task[Outcome]]()
    try:
        while True:
            if waiting:
                running.add(asyncio.create_task(waiting.pop(0)()))
            share = timeout / len(attempts) if waiting else None
            done, running = await asyncio.wait(
                running, timeout=share, return_when="FIRST_COMPLETED"
            )
            for task in sorted(done, key=lambda each: each.exception() is not None):
                if not (isinstance(task.exception(), httpx.ConnectError) and (waiting or running)):
                    return task.result()
    finally:
        for task in running:
            task.cancel()
        await asyncio.gather(*running, return_exceptions=True)


async def _post(url: httpx.URL, address: str, delivery: Delivery) -> Outcome:
    """On a bare transport, which follows no redirect, uses no proxy and logs no URL."""
    headers = httpx.Headers({"User-Agent": "variant-gateway", "Content-Type": "application/json"})
    if url.userinfo:
        pair = f"{url.username}:{url.password}".encode()
        headers["Authorization"] = f"Basic {b64encode(pair).decode()}"
    headers.update({**delivery.headers, "Host": url.netloc.decode()})
    request = httpx.Request(
        "POST",
        url.copy_with(host=address, username="", password=""),
        headers=headers,
        content=delivery.body,
        extensions={"sni_hostname": url.raw_host.decode()},
    )
    async with (
        httpx.AsyncHTTPTransport(tls_context()) as transport,
        aclosing(await transport.handle_async_request(request)) as response,
    ):
        return Outcome(response.status_code)
