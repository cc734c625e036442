"""Records that belong to a catalog and not to a product. Each kind has a shelf of its own."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import msgspec

from core.uploads import Upload

T = TypeVar("T")

Shelves = dict[str, dict[str, Any]]
"""Records as plain JSON, by shelf and key."""


@dataclass(frozen=True)
class Shelf(Generic[T]):
    """Holds records of one type, as JSON, each under a key.

    A shelf whose name starts with "_" is private: it is left out of backups. Secrets go there.
    """

    name: str
    holds: type[T]

    def decoded(self, document: str) -> T:
        return msgspec.json.decode(document, type=self.holds)

    def encoded(self, record: T) -> str:
        return msgspec.json.encode(record).decode()


UPLOADS = Shelf("uploads", Upload)
"""By token."""
TOKENS = Shelf("_uploads.tokens", str)
"""Those of the uploads, by the digest of their content."""
