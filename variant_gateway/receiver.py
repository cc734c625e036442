"""A webhook receiver for tests, on a free loopback port."""

import json
import queue
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from typing import Any


@dataclass(frozen=True)
class Received:
    """Header names are in lower case."""

    path: str
    headers: dict[str, str]
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


class Receiver:
    """Register `url`, make a change, and call `next`. It answers each request with `status`."""

    def __init__(self, status: int = 200) -> None:
        self.status = status
        self._received: queue.Queue[Received] = queue.Queue()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                length = int(self.headers.get("Content-Length", 0))
                if len(body := self.rfile.read(length)) < length:
                    return  # The sender broke off, so nothing was delivered.
                headers = {name.lower(): value for name, value in self.headers.items()}
                self.send_response(receiver.status)
                receiver._received.put(Received(self.path, headers, body))
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, format: str, *args: Any) -> None:
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/hook"
        Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def next(self, timeout: float = 10) -> Received:
        """The oldest request that has not been taken, as soon as there is one."""
        try:
            return self._received.get(timeout=timeout)
        except queue.Empty:
            raise TimeoutError(f"no webhook arrived within {timeout:g} s") from None

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()
