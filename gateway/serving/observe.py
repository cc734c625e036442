"""Request ids, logs and metrics."""

import json
import logging
import os
import re
import secrets
import time
from collections.abc import Iterable
from contextvars import ContextVar
from datetime import UTC, datetime
from itertools import count
from typing import Any

from prometheus_client import CollectorRegistry, Counter, generate_latest, multiprocess
from starlette.types import ASGIApp, Message, Receive, Scope, Send

request_id: ContextVar[str] = ContextVar("request_id", default="-")
logger = logging.getLogger("variant_gateway")
access_logger = logging.getLogger("variant_gateway.access")

LABELS = "variant_gateway.labels"
"""The key under which a mount leaves its prefix and the matched route in the ASGI scope."""
SHARED_METRICS = "PROMETHEUS_MULTIPROC_DIR"

_SAFE_ID = re.compile(rb"[\w.:-]{1,64}")
_TOKEN = "[0-9a-f]{40}"
"""One that a mount has given out. Only its hash is known here."""
_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        labels = ("mount", "method", "route", "status")
        self._requests = Counter(
            "variant_gateway_requests", "Requests answered", labels, registry=self._registry
        )
        self._seconds = Counter(
            "variant_gateway_request_seconds",
            "Time spent answering",
            labels,
            registry=self._registry,
        )
        self._series: dict[tuple[str, str, str, int], tuple[Counter, Counter]] = {}

    def count(self, labels: tuple[str, str, str, int], seconds: float) -> None:
        if (series := self._series.get(labels)) is None:
            series = self._series[labels] = (
                self._requests.labels(*labels),
                self._seconds.labels(*labels),
            )
        series[0].inc()
        series[1].inc(seconds)

    def exposition(self) -> bytes:
        if SHARED_METRICS not in os.environ:
            return generate_latest(self._registry)
        of_all_workers = CollectorRegistry()
        multiprocess.MultiProcessCollector(of_all_workers)  # type: ignore[no-untyped-call]
        return generate_latest(of_all_workers)


class Observed:
    """Middleware. Clients put keys in odd places, so `keys` are masked, and no query is logged."""

    def __init__(
        self, app: ASGIApp, metrics: Metrics, access_log: bool, keys: Iterable[str] = ()
    ) -> None:
        self._keys = re.compile(
            "|".join([*map(_as_a_word, sorted(keys, key=len, reverse=True)), _TOKEN])
        )
        self._app, self._metrics, self._access_log = app, metrics, access_log
        self._process, self._numbers = secrets.token_hex(6), count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        own_id = f"{self._process}-{next(self._numbers):x}"
        for name, value in scope["headers"]:
            if name == b"x-request-id" and _SAFE_ID.fullmatch(value):
                own_id = self._masked(value.decode())
        token, started, status = request_id.set(own_id), time.perf_counter(), 499

        def stamped(message: Message) -> Any:
            nonlocal status
            if "status" in message:
                status = message["status"]
                message["headers"] = [
                    *message.get("headers", ()),
                    (b"x-request-id", own_id.encode()),
                ]
            return send(message)

        try:
            await self._app(scope, receive, stamped)
        finally:
            seconds, method = time.perf_counter() - started, scope["method"]
            own_route = getattr(scope.get("route"), "path", "unmatched")
            mount, route = scope.get(LABELS) or ("/_gateway", own_route)
            self._metrics.count(
                (mount, method if method in _METHODS else "other", route, status), seconds
            )
            if self._access_log:
                path = self._masked(scope["path"])
                fields = {"method": method, "path": path, "status": status, "mount": mount}
                fields |= {"route": route, "ms": round(seconds * 1000, 2)}
                access_logger.info("%s %a %d", method, path, status, extra={"fields": fields})
            request_id.reset(token)

    def _masked(self, text: str) -> str:
        return self._keys.sub("***", text)


def _as_a_word(key: str) -> str:
    """A very short key would otherwise mask parts of ordinary words."""
    return re.escape(key) if len(key) > 7 else rf"(?<![^\W_]){re.escape(key)}(?![^\W_])"


class LogFormat(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        at = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        text = super().format(record)
        if not self._as_json:
            return f"{at} {record.levelname} [{request_id.get()}] {text}"
        line = {
            "time": at,
            "level": record.levelname,
            "request_id": request_id.get(),
            "message": text,
        }
        return json.dumps(line | getattr(record, "fields", {}))
