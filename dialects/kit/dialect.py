"""The Dialect interface: a platform as a small class of tables, flags and modules."""

import re
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, ClassVar

from core.model import Variant
from core.storage.reader import Reader
from core.storage.shelves import Shelf
from core.transaction import Transaction
from dialects.kit.calling.client import Client
from dialects.kit.files.document import Document
from dialects.kit.files.scope import Scope
from dialects.kit.files.textfiles import as_utf8
from dialects.kit.http.access import Usage, presented_key
from dialects.kit.http.messages import Reply, Request
from dialects.kit.payloads import jsontext
from dialects.kit.platform import Platform
from dialects.kit.reading import read_document, resemblance
from dialects.kit.serving.api import Api
from dialects.kit.serving.route import Route
from dialects.kit.serving.webhooks import Webhooks


class Dialect(Platform):
    """`Platform` has the other half: the payloads, their mapping, and the flags."""

    api: ClassVar[Api]
    client: ClassVar[type[Client]] = Client
    webhooks: ClassVar[Webhooks | None] = None
    shelves: ClassVar[tuple[Shelf[Any], ...]] = ()
    """Those of its records beside products that go into a backup."""

    def base_path(self, options: Any) -> str:
        """From the mount to the point where resource paths begin."""
        return self.api.bases[0]

    def full_path(self, route: Route, options: Any) -> str:
        """From the mount. A parameter that is named like a setting has that setting's value."""
        if not route.rooted:
            return self.base_path(options) + route.path
        return re.sub(
            r"\{(\w+)\}", lambda name: str(getattr(options, name[1], name[0])), route.path
        )

    def intercept(self, request: Request) -> Reply | None:
        """An answer for a path that no route takes, given before the key is looked at."""
        return None

    def presented_key(self, request: Request, accepted: Sequence[str]) -> str:
        """`accepted` are the mount's keys, for a platform whose requests are only signed."""
        return presented_key(self.key_headers, request.headers)

    def normalize(self, request: Request) -> None:
        """Rewrites other spellings of an authenticated request's method and query, in place."""

    def admit(self, request: Request, params: Mapping[str, str], scope: Scope) -> None:
        """Raises if the platform would turn away this authenticated request."""

    async def has_issued(self, key: str, catalog: Reader, request: Request, scope: Scope) -> bool:
        """Whether this mount has given the key out itself, as an OAuth token."""
        return False

    async def on_start(self, catalog: Transaction, mount: str, scope: Scope) -> None:
        """Runs for each mount before it serves, to bring its stored records up to date."""

    def secrets(self, options: Any) -> Iterable[str]:
        """Those of a mount's settings that must not appear in a log or a journal."""
        return ()

    def stock_path(self, variant: Variant) -> str | None:
        """The record that shows this variant's stock, if that is not the variant's own."""
        return None

    def reply_headers(self, scope: Scope) -> Mapping[str, str]:
        return {}

    def rate_headers(self, usage: Usage) -> Mapping[str, str]:
        return {}

    @property
    def contract(self) -> Traversable:
        return files(type(self).__module__) / "contract.yaml"

    def resemblance(self, payload: Any) -> tuple[int, int] | None:
        """How much a payload looks like this dialect's, for detection. None is not at all."""
        return resemblance(self, payload)

    def read(self, data: bytes, scope: Scope) -> Document:
        return read_document(self, jsontext.parse(as_utf8(data)), scope)
