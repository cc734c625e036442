"""An HTTP client for one origin: the environment's proxy and certificates, and a real time-out."""

import os
import socket
import threading
from contextlib import suppress
from functools import cache
from ipaddress import ip_address, ip_network
from ssl import SSLContext
from typing import Any
from urllib.request import getproxies, proxy_bypass

import httpx
from socksio import SOCKSError

from core.errors import Invalid


@cache
def tls_context() -> SSLContext:
    """Shared, since loading the certificates takes tens of milliseconds."""
    try:
        return httpx.create_ssl_context()
    except OSError as error:
        name = "SSL_CERT_FILE" if os.environ.get("SSL_CERT_FILE") else "SSL_CERT_DIR"
        cause = error.strerror or error
        raise Invalid(detail=f"{name}: cannot use {os.environ.get(name)}: {cause}") from None


def client_for(
    url: httpx.URL, timeout: float, transport: httpx.BaseTransport | None
) -> httpx.Client:
    """The proxy is chosen here, as httpx cannot read a NO_PROXY that names a network."""
    proxies = {} if transport or _bypasses_proxy(url) else getproxies()
    name = url.scheme if url.scheme in proxies else "all"
    proxy = proxies.get(name)
    try:
        return httpx.Client(
            headers={"Accept": "application/json"},
            timeout=timeout,
            verify=tls_context(),
            transport=transport,
            proxy=proxy and (proxy if "://" in proxy else f"http://{proxy}"),
            trust_env=False,
        )
    except (ValueError, httpx.InvalidURL):
        detail = f"{name.upper()}_PROXY must be an http://, https:// or socks5:// URL"
        raise Invalid(detail=detail) from None


def _bypasses_proxy(url: httpx.URL) -> bool:
    for entry in map(str.strip, getproxies().get("no", "").split(",")):
        with suppress(ValueError):
            if entry == "*" or ip_address(url.host) in ip_network(entry, strict=False):
                return True
        if entry in (f"{url.scheme}://{url.host}", f"{url.scheme}://{url.netloc.decode()}"):
            return True
    return bool(proxy_bypass(url.netloc.decode()))


class Deadline:
    """Bounds each whole request. httpx bounds each read, so a reply could trickle for ever."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._socket: socket.socket | None = None
        self._has_passed = False

    def send(self, client: httpx.Client, request: httpx.Request) -> httpx.Response:
        request.extensions = {**request.extensions, "trace": self._note_socket}
        self._has_passed, timer = False, threading.Timer(self._seconds, self._hang_up)
        timer.daemon = True
        timer.start()
        try:
            response = client.send(request)
            if not self._has_passed:
                return response
        except SOCKSError as error:
            raise httpx.ProxyError(f"the SOCKS proxy: {error}") from None
        except httpx.TransportError as error:
            if not self._has_passed or isinstance(error, httpx.ConnectTimeout):
                raise
        finally:
            timer.cancel()
        raise httpx.ReadTimeout(f"no whole reply within {self._seconds:g} s")

    def _note_socket(self, event: str, details: dict[str, Any]) -> None:
        if event.endswith(("connect_tcp.complete", "start_tls.complete")):
            self._socket = details["return_value"].get_extra_info("socket")

    def _hang_up(self) -> None:
        if self._socket:
            self._has_passed = True
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
