"""A gateway in a child process, on a free loopback port."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import httpx

_START_SECONDS = 60
_ADDRESS = re.compile(r" at (http://\S+)\n")


class GatewayProcess:
    """Runs `serve` in `folder`, unswayed by the caller's gateway.toml, variables and packages."""

    def __init__(self, folder: Path, arguments: Sequence[str] = ()) -> None:
        descriptor, name = tempfile.mkstemp(".log", "serve-", folder)
        self.log = Path(name)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("VARIANT_GATEWAY_")}
        command = [
            sys.executable,
            "-P",
            "-m",
            "variant_gateway",
            "serve",
            "--port",
            "0",
            *arguments,
        ]
        self.process = subprocess.Popen(
            command,
            cwd=folder,
            env=inherited,
            stdin=subprocess.DEVNULL,
            stdout=descriptor,
            stderr=descriptor,
        )
        os.close(descriptor)
        try:
            self.url = self._address()
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(15)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def _address(self) -> str:
        deadline = time.monotonic() + _START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            if found := _ADDRESS.search(self.log.read_text()):
                # Plain HTTP, so loading the certificates would only cost time.
                plain: dict[str, Any] = {"verify": False, "trust_env": False}
                httpx.get(f"{found[1]}/_gateway/health", timeout=_START_SECONDS, **plain)
                return found[1]
            time.sleep(0.02)
        raise RuntimeError(f"variant-gateway did not start:\n{self.log.read_text()}")
