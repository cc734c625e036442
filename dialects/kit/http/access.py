"""How a platform takes keys, limits rates and treats repeated requests."""

from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta, Struct

from core.errors import Unauthorized


class NoKey(Unauthorized):
    """No header of the platform's kind was sent."""


class EmptyKey(Unauthorized):
    """The header names the scheme and nothing more."""


@dataclass(frozen=True)
class KeyHeader:
    """With the scheme Basic, the key is the password."""

    name: str
    scheme: str = ""

    def spell(self, key: str, user: str = "key") -> dict[str, str]:
        if self.scheme == "Basic":
            key = b64encode(f"{user}:{key}".encode()).decode()
        return {self.name: f"{self.scheme} {key}".strip()}

    def described(self, key: str) -> str:
        """For a person to read, with the key not encoded."""
        value = f"key:{key}" if self.scheme == "Basic" else key
        return f"{self.name}: {f'{self.scheme} {value}'.lstrip()}"


def presented_key(accepted: Sequence[KeyHeader], headers: Mapping[str, str]) -> str:
    for header in accepted:
        value = headers.get(header.name.lower())
        if value is None:
            continue
        if not header.scheme:
            return value
        scheme, _, key = value.partition(" ")
        if scheme.lower() == header.scheme.lower():
            if not key.strip():
                raise EmptyKey
            return _password(key) if header.scheme == "Basic" else key.strip()
    raise NoKey


def _password(credentials: str) -> str:
    try:
        return b64decode(credentials).decode().partition(":")[2]
    except ValueError:
        raise Unauthorized from None


class Allowance(Struct, frozen=True, forbid_unknown_fields=True):
    """So many requests in so many seconds: as a bucket that drains if `leaky`, else per window."""

    requests: Annotated[int, Meta(ge=1, le=10**9)]
    seconds: Annotated[float, Meta(gt=0, le=10**7)]
    leaky: bool = False


class Usage(Struct, frozen=True):
    """Where a key stands. `reset` is the time until its whole allowance is back."""

    allowance: Allowance
    remaining: int
    reset: float


@dataclass(frozen=True)
class Idempotency:
    header: str = "X-Idempotency-Key"
    hours: int = 24
    same_request_only: bool = False
