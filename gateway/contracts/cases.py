"""The form of a dialect's contract.yaml."""

from typing import Any, Literal

import msgspec
import yaml

from dialects.kit.dialect import Dialect
from dialects.kit.files.scope import Follow

Evidence = Literal["page", "sdk", "server", "choice"]


class Step(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`reply` is the whole body; `includes` only the keys that matter. `raw` is sent as it is."""

    request: str
    status: int
    body: Any = None
    raw: str | None = None
    headers: dict[str, str] = {}
    key: Literal["valid", "wrong", "none"] = "valid"
    reply: Any = msgspec.UNSET
    includes: Any = msgspec.UNSET
    reply_headers: dict[str, str] = {}


class Case(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`given` steps only set the scene: the evidence speaks for `steps`."""

    name: str
    evidence: Evidence
    steps: list[Step]
    given: list[Step] = []
    follow: Follow | None = None


def cases_of(dialect: Dialect) -> list[Case]:
    if not dialect.contract.is_file():
        return []
    return msgspec.convert(yaml.safe_load(dialect.contract.read_text("utf-8"))["cases"], list[Case])
