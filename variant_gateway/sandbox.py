"""What the `variant_gateway` fixture gives a test."""

import json
from dataclasses import dataclass
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import httpx

from variant_gateway.receiver import Receiver

_tls_context = cache(partial(httpx.create_ssl_context, trust_env=False))
"""Shared, since loading the certificates takes longer than most tests."""


def _client(url: str, headers: dict[str, str], timeout: float = 5) -> httpx.Client:
    return httpx.Client(
        base_url=url, headers=headers, timeout=timeout, verify=_tls_context(), trust_env=False
    )


@dataclass(frozen=True)
class Endpoint:
    """`url` ends where the platform's resource paths begin; `mount_url` is the mount's own."""

    url: str
    mount_url: str
    headers: dict[str, str]

    def client(self) -> httpx.Client:
        return _client(self.url, self.headers)


class Sandbox:
    """`sandbox["spiffy"]`, or `sandbox.spiffy`, is that dialect's endpoint."""

    def __init__(self, url: str, key: str) -> None:
        self.url, self.key = url, key
        self._receivers: list[Receiver] = []
        headers = {"Authorization": f"Bearer {key}"}
        self._admin = _client(f"{url}/_gateway", headers, timeout=120)
        self.endpoints = {
            mount["dialect"]: Endpoint(mount["base_url"], mount["url"], mount["headers"])
            for mount in self._call("GET", "/mounts")
        }

    def __getitem__(self, dialect: str) -> Endpoint:
        return self.endpoints[dialect]

    def __getattr__(self, dialect: str) -> Endpoint:
        if dialect not in self.__dict__.get("endpoints", ()):
            raise AttributeError(dialect)
        return self.endpoints[dialect]

    def load(self, payload: Any, source: str | None = None) -> dict[str, Any]:
        """Imports parsed JSON, a file's text or bytes, or the file at a Path."""
        if isinstance(payload, PathLike):
            payload = Path(payload).read_bytes()
        content = payload if isinstance(payload, str | bytes) else json.dumps(payload, default=str)
        loaded: dict[str, Any] = self._call(
            "POST", "/catalogs/default/load", content=content, params={"from": source or ""}
        )
        return loaded

    def fail(
        self,
        dialect: str | None = None,
        status: int | None = None,
        *,
        count: int = 1,
        on: Literal["any", "reads", "writes"] = "any",
        delay: float = 0,
        retry_after: float = 1,
        after: bool = False,
    ) -> None:
        """Arms a fault for the next `count` requests. With `after`, they take effect, then fail."""
        fault: dict[str, object] = {"mount": dialect, "status": status, "count": count, "on": on}
        fault |= {"delay": delay, "retry_after": retry_after, "after": after}
        self._call("POST", "/catalogs/default/faults", json=fault)

    def journal(self) -> list[dict[str, Any]]:
        entries: list[dict[str, Any]] = self._call("GET", "/catalogs/default/journal")
        return entries

    def receiver(self, status: int = 200) -> Receiver:
        """For webhooks. It lasts until the next reset, which is to say for one test."""
        self._receivers.append(Receiver(status))
        return self._receivers[-1]

    def reset(self) -> None:
        self._call("POST", "/catalogs/default/reset")
        self._close_receivers()

    def _close_receivers(self) -> None:
        while self._receivers:
            self._receivers.pop().close()

    def close(self) -> None:
        self._close_receivers()
        self._admin.close()

    def _call(self, method: str, path: str, **details: Any) -> Any:
        response = self._admin.request(method, path, **details)
        if not response.is_success:
            raise RuntimeError(
                f"variant-gateway refused {method} {path}: {response.json()['detail']}"
            )
        return response.json()
