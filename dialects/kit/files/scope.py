"""The settings under which a record is read or shown."""

from collections.abc import Mapping
from typing import Any, Literal

from core.model import FALLBACK_CURRENCY, Settings

Follow = Literal["docs", "live"]


class Scope:
    """All that a mapping knows besides the record. `options` are the dialect's own settings."""

    __slots__ = (
        "columns",
        "currency",
        "decimal_mark",
        "fit",
        "follow",
        "language",
        "options",
        "settings",
    )

    def __init__(
        self,
        settings: Settings,
        follow: Follow = "docs",
        options: Any = None,
        decimal_mark: str | None = None,
    ) -> None:
        self.settings, self.follow, self.options = settings, follow, options
        self.language, self.currency = settings.language, settings.default_currency
        self.decimal_mark = decimal_mark
        self.fit = False
        """Whether a reader may drop, and report, a value that is known to be ruined."""
        self.columns: Mapping[str, str] = {}
        """The field that a person has named for a sheet's header."""

    def states_fallback(self, named: str) -> bool:
        """`Price.stated` for a price whose payload names this currency, or "" for none."""
        return (named or self.settings.currency) == FALLBACK_CURRENCY
