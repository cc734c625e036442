"""Records that belong to a catalog and not to a product. Each kind has a shelf of its own."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import msgspec

T = TypeVar("T")


@dataclass(frozen=True)
class Shelf(Generic[T]):
    """Holds records of one type, as JSON, each under a key."""

    name: str
    holds: type[T]

    def decoded(self, document: str) -> T:
        return msgspec.json.decode(document, type=self.holds)

    def encoded(self, record: T) -> str:
        return msgspec.json.encode(record).decode()
