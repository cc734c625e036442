"""Calling a platform: time-outs, bounded retries, and a key that stays with its origin."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import httpx

from core.errors import CatalogError, Forbidden, Invalid, Unauthorized, Unavailable
from dialects.kit.calling.connection import Deadline, client_for
from dialects.kit.calling.pacing import Pace
from dialects.kit.http.statuses import error_for
from dialects.kit.payloads import jsontext
from dialects.kit.platform import Platform

ATTEMPTS = 5
MOST_RATE_WAITS = 20
LONGEST_WAIT = 330.0
_MOST_REDIRECTS = 3


_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError, httpx.PoolTimeout)


class Uncertain(Unavailable):
    """A request that must not run twice may or may not have run."""


class Unpaid(Unauthorized):
    """Like a wrong key, this fails every request, so there is no use in going on."""

    summary = "The store is unpaid (HTTP 402), and its API stays closed until that is settled"


@dataclass
class _Attempts:
    failures: int = 0
    waits: int = 0
    may_have_run: bool = False


class Remote:
    sleep: Callable[[float], None] = staticmethod(time.sleep)
    pace: Pace | None = None

    def __init__(
        self,
        dialect: Platform,
        url: str,
        key: str,
        timeout: float = 30,
        contact: str | None = None,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        self.dialect, self._key, self.contact = dialect, key, contact
        try:
            self.base = httpx.URL(url.rstrip("/"))
        except httpx.InvalidURL as error:
            raise Invalid(detail=f"the URL is invalid: {error}") from None
        if self.base.scheme not in ("http", "https") or not self.base.host or self.base.userinfo:
            raise Invalid(
                detail="the URL must start with http:// or https://, and hold no password"
            )
        if not (key.isascii() and key.isprintable() and key == key.strip() and key):
            raise Invalid(detail="the key must be printable ASCII, without spaces around it")
        self.key_headers = dialect.client.credentials(dialect, key)
        self.http, self._deadline = client_for(self.base, timeout, transport), Deadline(timeout)
        self.requests = 0
        """How many have been sent."""
        self.introduce(contact or "self-hosted")

    def introduce(self, contact: str) -> None:
        """Names, in the User-Agent, whom the platform can reach about these requests."""
        if not (contact.isascii() and contact.isprintable()):
            raise Invalid(detail="the contact must be printable ASCII, such as an e-mail address")
        self.http.headers["User-Agent"] = f"variant-gateway ({contact})"

    def close(self) -> None:
        self.http.close()

    def signed(self, request: httpx.Request) -> httpx.Request:
        return self.dialect.client.signed(request, self._key)

    def url(self, path: str) -> httpx.URL:
        """A path under the base, or a link from the platform, which must stay on its origin."""
        url = httpx.URL(f"{self.base}{path}" if path.startswith("/") or not path else path)
        if (url.scheme, url.netloc) != (self.base.scheme, self.base.netloc):
            origin = f"{url.scheme}://{url.netloc.decode()}"
            raise Forbidden(f"refusing to follow a link to another origin, {origin}")
        return url

    def call(
        self, method: str, path: str, body: object = None, once: bool = False, *, safe: bool = False
    ) -> Any:
        return self.json(self.send(method, path, body, once, safe=safe))

    def send(
        self,
        method: str,
        path: str,
        body: object = None,
        once: bool = False,
        *,
        safe: bool = False,
        idempotency_key: str | None = None,
    ) -> httpx.Response:
        """A successful response.

        A request that may have run is repeated only if it is a read, has an idempotency key, or
        is declared `safe`. Any other raises `Uncertain`, as does a read that is sent `once`.
        """
        headers, safe = dict(self.key_headers), (safe or method == "GET") and not once
        if body is not None:
            headers["Content-Type"] = "application/json"
        if method != "GET" and self.dialect.idempotency:
            headers[self.dialect.idempotency.header], safe = idempotency_key or str(uuid4()), True
        content = None if body is None else self.dialect.encode(body)
        attempts = _Attempts()
        try:
            return self._insist(method, path, headers, content, safe, attempts)
        except CatalogError as error:
            # Once a reply is lost, no answer to a repeat proves that the first did not run.
            if attempts.may_have_run and (method != "GET" or once):
                raise Uncertain(str(error)) from None
            raise

    def _insist(
        self,
        method: str,
        path: str,
        headers: dict[str, str],
        content: bytes | None,
        may_repeat: bool,
        attempts: _Attempts,
    ) -> httpx.Response:
        while True:
            pause: float | None = None
            try:
                response = self._exchange(method, self.url(path), headers, content)
            except httpx.HTTPError as cause:
                error: CatalogError = Unavailable(f"{type(cause).__name__}: {cause}".rstrip(": "))
                harmless = isinstance(cause, _NEVER_SENT)
            else:
                if response.is_success:
                    return response
                error, pause = self._error(response), self.dialect.client.pause(response)
                harmless = self.dialect.client.asks_to_wait(response)
                if harmless and attempts.waits < MOST_RATE_WAITS:
                    attempts.waits += 1
                    self._wait(1.0 if pause is None or pause < 0 else pause, error)
                    continue
                if response.status_code < 500:
                    raise error
            attempts.failures += 1
            attempts.may_have_run |= not harmless
            if (attempts.may_have_run and not may_repeat) or attempts.failures >= ATTEMPTS:
                raise error
            self._wait(backoff(attempts.failures) if pause is None or pause < 0 else pause, error)

    def json(self, response: httpx.Response) -> Any:
        try:
            return jsontext.parse(response.content) if response.content else None
        except Invalid:
            kind = response.headers.get("content-type", "no content type")
            raise Unavailable(f"{response.url.path} did not answer with JSON ({kind})") from None

    def masked(self, text: str) -> str:
        """A server may quote the request back. A very short key would mask ordinary words."""
        for secret in (
            self._key,
            self._key.rpartition(":")[2],
            *(value.split()[-1] for value in self.key_headers.values()),
        ):
            text = text.replace(secret, "***") if len(secret) > 7 else text
        return text

    def _wait(self, seconds: float, error: CatalogError) -> None:
        if seconds > LONGEST_WAIT:
            raise type(error)(detail=f"{error}; asked to wait {seconds:.0f} s, so try again then")
        self.sleep(max(seconds, 0))

    def _exchange(
        self, method: str, url: httpx.URL, headers: dict[str, str], content: bytes | None
    ) -> httpx.Response:
        for _ in range(_MOST_REDIRECTS + 1):
            if self.pace and (seconds := self.pace.delay()) > 0:
                self.sleep(min(seconds, LONGEST_WAIT))
            self.requests += 1
            request = self.http.build_request(method, url, headers=headers, content=content)
            response = self._deadline.send(self.http, self.signed(request))
            if self.pace:
                self.pace.note(self.dialect.client.rest(response))
            keeps_method = method == "GET" or response.status_code in (307, 308)
            if not (response.has_redirect_location and keeps_method):
                break
            url = self.url(str(url.join(response.headers["location"])))
        return response

    def _error(self, response: httpx.Response) -> CatalogError:
        if (status := response.status_code) == 402:
            return Unpaid()
        try:
            body = jsontext.parse(self.masked(response.text).encode())
        except Invalid:
            body = None
        unexplained = f"HTTP {status} from {response.url.path}"
        return self.dialect.errors.parse(body, status) or error_for(status, unexplained)


def backoff(failures: int) -> float:
    return 0.125 * 2.0**failures
