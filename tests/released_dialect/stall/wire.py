from typing import Annotated

from dialects.fields import REQUIRED, SERVER, Wire
from dialects.kinds import Identifier, String

Id = Annotated[int | None, Identifier(), SERVER]
Words = Annotated[str, String(min=1, max=200), REQUIRED]


class Kind(Wire):
    id: Id = None
    good_id: Id = None
    label: Words = ""
    cents: int | None = None
    left: int | None = None
    organic: bool = False
    haggling: bool = False


class Good(Wire):
    id: Id = None
    title: Words = ""
    kinds: list[Kind] = []
