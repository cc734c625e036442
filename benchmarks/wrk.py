"""Load from wrk: one thread, 32 connections, on loopback."""

import re
import subprocess
from itertools import count
from pathlib import Path
from tempfile import NamedTemporaryFile

import httpx

from benchmarks.workloads import COUNTER, Workload

CONNECTIONS = 32
_SCRIPT = Path(__file__).with_name("requests.lua")
_runs = count(1)


def rate(url: str, workload: Workload, seconds: int) -> float:
    """Requests a second. A run in which any request failed is an error, not a figure."""
    headers = [f"--header={name}: {value}" for name, value in workload.headers.items()]
    options = ["-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout=30s", f"-s{_SCRIPT}"]
    with NamedTemporaryFile("w") as listing:
        listing.writelines(
            f"{workload.method_for(body)}\t{path}\t{body}\n" for path, body in workload.requests
        )
        listing.flush()
        arguments = [listing.name, COUNTER, str(next(_runs) * 123_457)]
        report = subprocess.check_output(
            ["wrk", *options, *headers, url, "--", *arguments], text=True
        )
    found = re.search(r"Requests/sec:\s+([\d.]+)", report)
    if not found or "Non-2xx" in report or "Socket errors" in report:
        raise SystemExit(f"requests failed:\n{report}")
    return float(found[1])


def one_reply(url: str, workload: Workload) -> bytes:
    path, body = workload.requests[0]
    reply = httpx.request(
        workload.method_for(body),
        url + path,
        headers=workload.headers,
        content=body.replace(COUNTER, "7"),
    )
    return reply.raise_for_status().content
