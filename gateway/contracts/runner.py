"""Running a case against a server. It writes only to records that it creates, and removes them."""

import re
import secrets
from typing import Any
from urllib.parse import quote

import httpx
from msgspec import UNSET

from core.errors import CatalogError, Invalid, NotFound
from dialects.kit.calling.remote import LONGEST_WAIT, MOST_RATE_WAITS, Remote
from dialects.kit.dialect import Dialect
from dialects.kit.payloads import jsontext
from gateway.contracts.cases import Case, Step
from gateway.contracts.patterns import Bindings


def run_case(case: Case, remote: Remote) -> list[str]:
    """What went wrong, as lines to show; none if the server keeps the contract."""
    run = _Run(remote)
    try:
        failure = next(filter(None, map(run.step, (*case.given, *case.steps))), [])
    finally:
        leftovers = run.clean_up()
    return failure + leftovers


class _Run:
    def __init__(self, remote: Remote) -> None:
        assert isinstance(remote.dialect, Dialect)
        self._remote, self._client = remote, remote.dialect.client
        self._bindings = Bindings(run=f"{secrets.randbits(47) + 2**47:x}", base=str(remote.base))
        self._created: list[str] = []
        outermost = (each for each in remote.dialect.api.resources if "{product}" not in each.path)
        self._templates = {
            f"POST {self._client.products_path}": self._client.product_path,
            **{
                f"POST {each.contract_path or each.path}": (each.contract_path or each.path)
                + each.item_path.removeprefix(each.path)
                for each in outermost
            },
        }

    def step(self, step: Step) -> list[str]:
        request = self._bindings.filled(step.request)
        try:
            response = self._send(step, *request.split(" ", 1))
        except httpx.HTTPError as error:
            return [request, f"{type(error).__name__}: {error}"]
        try:
            body = jsontext.parse(response.content) if response.content else None
        except Invalid:
            body = response.text[:300]
        if response.is_success and (template := self._templates.get(request)):
            self._note_creation(body, template)
        if response.status_code != step.status:
            said = response.text[:300]
            return [
                request,
                f"expected status {step.status}, received {response.status_code}: {said}",
            ]
        headers = {name: response.headers.get(name) for name in step.reply_headers}
        checks = (
            (step.reply, body, False),
            (step.includes, body, True),
            (step.reply_headers, headers, False),
        )
        lines = [
            line
            for check in checks
            if check[0] is not UNSET
            for line in self._bindings.difference(*check)
        ]
        return [request, *lines] if lines else []

    def clean_up(self) -> list[str]:
        failures = []
        for path in dict.fromkeys(self._created):
            try:
                self._remote.send("DELETE", path + self._client.for_good, safe=True)
            except NotFound:
                pass
            except CatalogError as error:
                failures.append(f"{path} was created and could not be removed: {error}")
        return failures

    def _send(self, step: Step, method: str, path: str) -> httpx.Response:
        remote = self._remote
        keys = {
            "valid": remote.key_headers,
            "wrong": self._client.credentials(remote.dialect, "wrong"),
            "none": {},
        }
        content = step.raw and step.raw.encode()
        if step.body is not None:
            content = jsontext.encode_numbers(self._bindings.filled(step.body))
        headers = {"Content-Type": "application/json"} if content else {}
        headers |= keys[step.key] | self._bindings.filled(step.headers)
        for _ in range(MOST_RATE_WAITS):
            request = remote.http.build_request(
                method, remote.url(path), headers=headers, content=content
            )
            response = remote.http.send(remote.signed(request) if step.key == "valid" else request)
            if response.status_code != 429:
                break
            remote.sleep(min(max(self._client.pause(response) or 1, 0), LONGEST_WAIT))
        return response

    def _note_creation(self, body: Any, template: str) -> None:
        contents = self._remote.dialect.unwrap(body)
        if contents.single and isinstance(record := contents.records[0], dict) and "id" in record:
            self._created.append(re.sub(r"\{\w+\}", quote(str(record["id"]), safe=""), template))
