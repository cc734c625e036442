"""The account of what did not carry over."""

import re
from typing import Any, Literal

from msgspec import Struct

LossKind = Literal[
    "dropped", "rounded", "joined", "assumed", "unresolved", "refused", "fitted", "warning"
]
Harm = Literal["buyer", "content", "bookkeeping"]
"""What a loss touches: what a buyer can get or pays, what they read, or neither."""

_OF_BUYERS = {
    *("amount", "compare_at", "currency", "cadence", "tax_rate", "prices", "base_price"),
    *("active", "stock", "backorder", "uncounted", "requires_shipping"),
}
_BOOKKEEPING = re.compile(r"(.*[._])?(id|ids|(created|updated|published)_?at)|.*[a-z]Ids?|.*edAt")


def harm_of(fact: str) -> Harm:
    """For a core field, or a key that a platform has of its own."""
    if fact in _OF_BUYERS:
        return "buyer"
    return "bookkeeping" if _BOOKKEEPING.fullmatch(fact) else "content"


class Loss(Struct, frozen=True, gc=False):
    """Something that did not carry over. `field` is named as in the source."""

    record: str
    field: str
    kind: LossKind
    value: Any
    reason: str
    level: Harm = "content"
