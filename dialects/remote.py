"""Calling a platform: time-outs, bounded retries, and a key that stays with its origin."""

import time
from email.utils import parsedate_to_datetime
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import httpx

from core.errors import CatalogError, Forbidden, Invalid, Unavailable
from core.model import now
from dialects import jsontext
from dialects.http import error_for

if TYPE_CHECKING:
    from dialects.dialect import Dialect

ATTEMPTS = 5
MOST_RATE_WAITS = 20
LONGEST_WAIT = 330.0
_MOST_REDIRECTS = 3


class Uncertain(Unavailable):
    """A request that must not run twice may or may not have run."""


def retry_after(response: httpx.Response) -> float | None:
    header = response.headers.get("retry-after", "")
    try:
        if header.replace(".", "", 1).isdigit():
            return float(header)
        return (parsedate_to_datetime(header) - now()).total_seconds()
    except (TypeError, ValueError):
        return None


class Remote:
    sleep = staticmethod(time.sleep)

    def __init__(self, dialect: "Dialect", url: str, key: str, timeout: float = 30) -> None:
        self.dialect, self._key = dialect, key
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
        headers = {"User-Agent": "variant-gateway", "Accept": "application/json"}
        self.key_headers = dialect.client.credentials(dialect, key)
        self.http = httpx.Client(headers=headers, timeout=timeout)

    def close(self) -> None:
        self.http.close()

    def url(self, path: str) -> httpx.URL:
        """A path under the base, or a link from the platform, which must stay on its origin."""
        url = httpx.URL(f"{self.base}{path}" if path.startswith("/") or not path else path)
        if (url.scheme, url.netloc) != (self.base.scheme, self.base.netloc):
            origin = f"{url.scheme}://{url.netloc.decode()}"
            raise Forbidden(f"refusing to follow a link to another origin, {origin}")
        return url

    def call(self, method: str, path: str, body: object = None, once: bool = False) -> Any:
        return self.json(self.send(method, path, body, once))

    def send(
        self, method: str, path: str, body: object = None, once: bool = False
    ) -> httpx.Response:
        """A successful response. With `once`, only a request known not to have run is repeated."""
        headers = dict(self.key_headers)
        if body is not None:
            headers["Content-Type"] = "application/json"
        if method != "GET" and self.dialect.idempotency:
            headers[self.dialect.idempotency.header], once = str(uuid4()), False
        content = None if body is None else self.dialect.encode(body)
        failures = waits = 0
        while True:
            pause: float | None = None
            try:
                response = self._exchange(method, self.url(path), headers, content)
            except httpx.HTTPError as cause:
                error: CatalogError = Unavailable(f"{type(cause).__name__}: {cause}".rstrip(": "))
                harmless = isinstance(cause, httpx.ConnectError | httpx.ConnectTimeout)
            else:
                if response.is_success:
                    return response
                error, pause = self._error(response), self.dialect.client.pause(response)
                harmless = self.dialect.client.asks_to_wait(response)
                if harmless and (waits := waits + 1) <= MOST_RATE_WAITS:
                    self._wait(1.0 if pause is None else pause, error)
                    continue
                if response.status_code < 500:
                    raise error
            if once and not harmless:
                raise Uncertain(str(error))
            if (failures := failures + 1) >= ATTEMPTS:
                raise error
            self._wait(backoff(failures) if pause is None else pause, error)

    def json(self, response: httpx.Response) -> Any:
        try:
            return jsontext.parse(response.content) if response.content else None
        except Invalid:
            kind = response.headers.get("content-type", "no content type")
            raise Unavailable(f"{response.url.path} did not answer with JSON ({kind})") from None

    def masked(self, text: str) -> str:
        """A server may quote the request back. A very short key would mask ordinary words."""
        for secret in (self._key, *(value.split()[-1] for value in self.key_headers.values())):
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
            response = self.http.request(method, url, headers=headers, content=content)
            keeps_method = method == "GET" or response.status_code in (307, 308)
            if not (response.has_redirect_location and keeps_method):
                break
            url = self.url(str(url.join(response.headers["location"])))
        return response

    def _error(self, response: httpx.Response) -> CatalogError:
        status = response.status_code
        try:
            body = jsontext.parse(self.masked(response.text).encode())
        except Invalid:
            body = None
        unexplained = f"HTTP {status} from {response.url.path}"
        return self.dialect.errors.parse(body, status) or error_for(status, unexplained)


def backoff(failures: int) -> float:
    return 0.125 * 2.0**failures
