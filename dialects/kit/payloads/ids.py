"""How a platform spells the core's integer ids."""

import re
from collections.abc import Mapping

from core.model import MAX_ID, Group, Product, Refs, Variant, provisional_id

_DIGITS = re.compile("[0-9]{1,16}")


class Ids:
    """Plain integers."""

    def spell(self, kind: str, number: int) -> int | str:
        return number

    def number(self, kind: str, text: str) -> int | None:
        """The core id that this text spells, if it spells one."""
        return int(text) if _DIGITS.fullmatch(text) and 0 < int(text) <= MAX_ID else None

    def of(self, kind: str, record: Product | Variant) -> int | str:
        return self.spell(kind, record.id)


class TextIds(Ids):
    """Strings. Those that the platform itself issued are kept, as refs."""

    def __init__(self, namespace: str) -> None:
        self.namespace = namespace

    def of(self, kind: str, record: Product | Variant) -> str:
        return self.foreign(record) or str(self.spell(kind, record.id))

    def foreign(self, record: Product | Variant | Group) -> str | None:
        return record.refs.get(self.namespace)

    def read(self, kind: str, text: str | None) -> tuple[int, Refs]:
        if text and (number := self.number(kind, text)):
            return number, {}
        return provisional_id(), {self.namespace: text} if text else {}


class PrefixedIds(TextIds):
    def __init__(self, namespace: str, prefixes: Mapping[str, str]) -> None:
        super().__init__(namespace)
        self._prefixes = prefixes
        self._patterns = {
            kind: re.compile(f"{re.escape(prefix)}([1-9][0-9]{{0,15}})")
            for kind, prefix in prefixes.items()
        }

    def spell(self, kind: str, number: int) -> str:
        return f"{self._prefixes[kind]}{number}"

    def number(self, kind: str, text: str) -> int | None:
        found = self._patterns[kind].fullmatch(text)
        return int(found[1]) if found and int(found[1]) <= MAX_ID else None
