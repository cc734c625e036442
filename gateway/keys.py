"""Making the default key, and checking presented ones."""

import os
import secrets
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from hmac import compare_digest
from pathlib import Path

from core.errors import Unauthorized
from core.storage.engines import engine_for
from gateway.config import ConfigError


class Keyring:
    def __init__(self, keys: Iterable[str], read_only_keys: Iterable[str] = ()) -> None:
        self._keys = [(key.encode(), True) for key in keys]
        self._keys += [(key.encode(), False) for key in read_only_keys]

    def may_write(self, presented: str) -> bool:
        """Raises for an unknown key. Every key is compared, each in constant time."""
        given, found = presented.encode(), None
        for key, writes in self._keys:
            if compare_digest(given, key):
                found = writes
        if found is None:
            raise Unauthorized
        return found


def stored_key(database: str) -> str:
    """Generated once and kept beside the database, or in the working directory for a server."""
    file = engine_for(database).path
    path = Path(f"{file}.key") if file else Path("variant-gateway.db.key")
    try:
        if not path.exists():
            _create(path)
        return path.read_text(encoding="ascii", errors="replace").strip()
    except OSError as error:
        raise ConfigError(
            f"cannot keep a key beside the database, in {path}: {error.strerror}"
        ) from None


def _create(path: Path) -> None:
    """Linked into place whole, so that of two processes starting at once both see one key."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(f"vg_{secrets.token_hex(16)}\n")
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)
