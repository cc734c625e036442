"""What a round plans for one shop, or what came of it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from core.errors import CatalogError
from gateway.differences import Entry
from gateway.shops.waiting import Waiting


@dataclass
class Report:
    """`taken` is what changes in the catalog, and `sent` what the shop has accepted, or would get.

    `requests` and `seconds` are what the plan needs. `advance` is told of each that is done.
    """

    taken: list[Entry] = field(default_factory=list)
    sent: list[Entry] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    failures: list[Waiting] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    """What could not be dealt with, and needs no person but another round."""
    warnings: list[str] = field(default_factory=list)
    error: CatalogError | None = None
    requests: int = 0
    seconds: float = 0
    needs_listing: bool = False
    failed_counts: set[str] = field(default_factory=set)
    failed_products: set[int] = field(default_factory=set)
    written: defaultdict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    """By a variant's remote id: the "stock" and "price" that the shop has accepted in this pass."""
    touched: set[str] = field(default_factory=set)
    """The remote ids of the products that were written to."""
    advance: Callable[[int], None] = lambda requests: None
    _sent: dict[str, Entry] = field(default_factory=dict)

    @property
    def is_clear(self) -> bool:
        return not (self.error or self.left or any(not each.is_dismissed for each in self.waiting))

    def note_sent(self, entry: Entry) -> None:
        """A product has one entry, however many requests and passes it takes."""
        if (known := self._sent.setdefault(entry.name, entry)) is entry:
            self.sent.append(entry)
        else:
            known.changes = [*known.changes, *entry.changes]
            known.notes = [*known.notes, *entry.notes]
            known.added += entry.added

    def note_failure(self, item: Waiting) -> None:
        self.failures.append(item)
        self.failed_products.update(filter(None, [item.product]))
