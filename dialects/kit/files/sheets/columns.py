"""A sheet's columns are declared on its row type. An attribute's type says how cells are read.

    price: Annotated[Decimal | None, Column(("Price", "Variant Price"), money=True)] = None

None stands for a column that the file lacks, and for an empty cell that is not text.
"""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from core.errors import Problem
from core.money import rounded
from dialects.kit.files.sheets.cells import Broken, Cell, Converted, Formatted, text_of
from dialects.kit.files.sheets.numbers import digits_of, readings, unmistakable
from dialects.kit.files.sheets.table import header_key
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.kinds import Integer, Refused, to_decimal

_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+@\-\uff1d\uff0b\uff0d\uff20])")
_NO_FORMULA = re.compile(r"-|[-+][0-9]*[.,]?[0-9]+")
_MANGLED_CODE = re.compile(r"[0-9]([.,][0-9]+)?[Ee]\+[0-9]+")
_ERROR = re.compile(
    r"'*\s*#(N/[AD]|[¡¿]?(REF|VALUE|VALOR|DIV/0|N[UÚ]M|NULL|NULO|SPILL|NAME|NOMBRE|NOME)[!?])\s*"
)
_UNIT = re.compile(r"\s*\(.*\)$")
_QUOTED_CODE = re.compile(r'="([^"]*)"')
_FLAGS = {
    **dict.fromkeys(("true", "yes", "1", "si", "sim", "verdadero", "verdadeiro"), True),
    **dict.fromkeys(("false", "no", "0", "nao", "falso"), False),
    **dict.fromkeys(("active", "activo", "ativo"), True),
    **dict.fromkeys(("inactive", "inactivo", "inativo", "paused", "pausado", "draft"), False),
}


class Ruined(ValueError):
    """A value that a spreadsheet has changed for good."""


@dataclass(frozen=True)
class Column:
    """A `code` keeps its digits as they are, and `verbatim` text the spaces around it.

    `words` spell false and true. A column `of` the product is filled once for all its rows.
    `headers` has one for each edition of the file, and `also` those that are only read. `nothing`
    are words for an empty cell. An empty cell clears its field, unless the column is a flag or
    `quiet`. An `optional` column is written only if it has a filled cell.

    `zero` are words for 0, and `clearing` those that clear even a quiet column. An empty cell is
    read as if it had `blank`. A measure that names another unit is converted to `unit`.
    """

    headers: tuple[str, ...]
    of: Literal["product", "variant", "row"] = "variant"
    money: bool = False
    code: bool = False
    verbatim: bool = False
    signed: bool = False
    words: tuple[str, str] | None = None
    kind: type = str
    also: tuple[str, ...] = ()
    nothing: tuple[str, ...] = ()
    quiet: bool = False
    optional: bool = False
    zero: tuple[str, ...] = ()
    clearing: tuple[str, ...] = ()
    blank: str = ""
    unit: str | None = None

    @property
    def spellings(self) -> set[str]:
        """Every header that is read, with and without its unit."""
        return {each for h in (*self.headers, *self.also) for each in (h, _UNIT.sub("", h))}

    @property
    def blank_is_silent(self) -> bool:
        return self.quiet or self.kind is bool

    @property
    def numeric(self) -> bool:
        return self.kind in (int, Decimal)

    def read(self, cell: Cell) -> Any:
        """Raises ValueError. The numbers of a numeric column come as Decimal."""
        if self.kind is str and type(cell) is str and _is_plain(cell):
            return cell
        if fault := broken(cell):
            raise ValueError(fault)
        if self.zero and str(cell).strip().upper() in self.zero:
            return 0
        if isinstance(cell, Converted) and not (cell.is_date and self.verbatim):
            if cell.is_date or self.code:
                raise Ruined(f"a spreadsheet has {cell.change}; format the column as text")
            cell = Decimal(cell)
        try:
            if self.kind is str:
                return self._text(cell if isinstance(cell, str) else text_of(cell))
            if str(cell).strip().upper() in ("", *self.nothing):
                return None
            return self._number(cell) if self.numeric else self._flag(str(cell))
        except Refused as refused:
            raise ValueError(Problem(("it",), refused.code, refused.limit).worded()) from None

    def write(self, value: Any, words: tuple[str, str]) -> str:
        """An apostrophe keeps a spreadsheet from running text as a formula."""
        if isinstance(value, bool):
            return (self.words or words)[value]
        if isinstance(value, Decimal):
            return unmistakable(value)
        if isinstance(value, str):
            odd_code = self.code and (value.startswith("'") or _MANGLED_CODE.fullmatch(value))
            return (
                f"'{value}" if odd_code or _is_formula(value) or _ERROR.fullmatch(value) else value
            )
        return "" if value is None else str(value)

    def reread(self, text: str) -> str:
        """What is left of a text once it is written and read again."""
        return text if _is_plain(text) else str(self.read(self.write(text, ("", ""))))

    def _text(self, cell: str) -> str:
        if fault := jsontext.text_fault(cell):
            raise Refused(fault)
        text = cell if self.verbatim and cell.strip() else cell.strip()
        if self.code and _MANGLED_CODE.fullmatch(text):
            raise Ruined("a spreadsheet has rounded this code; format the column as text")
        if self.code and (quoted := _QUOTED_CODE.fullmatch(text)):
            return quoted[1]
        return (
            text.removeprefix("'")
            if self.code or _FORMULA.match(text) or _ERROR.fullmatch(text)
            else text
        )

    def _number(self, cell: Cell) -> Decimal | int:
        if isinstance(cell, str):
            raise Refused("number")
        if isinstance(cell, Formatted):
            # A formula's result has more digits than anybody has seen, or could pay.
            places = max(cell.places, 2)
            is_cut = self.money and cell != rounded(cell, places)
            cell = rounded(cell, places) if is_cut else Decimal(cell)
        number: Decimal | int = Integer().parse(cell) if self.kind is int else to_decimal(cell)
        if number < 0 and not (self.signed or self.money):
            raise Refused("min", 0)
        return number

    def _flag(self, cell: str) -> bool:
        own = {header_key(word): bool(truth) for truth, word in enumerate(self.words or ())}
        if (flag := (_FLAGS | own).get(header_key(cell))) is None:
            raise ValueError(f"it must be {' or '.join(reversed(self.words or ('no', 'yes')))}")
        return flag


def broken(cell: Cell) -> str | None:
    """Why a cell has no value, if it shows a spreadsheet's error."""
    if isinstance(cell, Broken):
        what = "a formula without a stored value" if cell.startswith("=") else "an error"
        return f"the cell {cell.address} has {what}; mend it in the spreadsheet, and save that"
    is_error = isinstance(cell, str) and "'" not in cell and _ERROR.fullmatch(cell)
    return "it is a spreadsheet's error, and no value" if is_error else None


def is_flag(text: str) -> bool:
    return header_key(text) in _FLAGS


def _is_plain(text: str) -> bool:
    """Most texts need no trimming or unquoting, and cannot be a code that was rounded."""
    return text[:1].isalnum() and text.isprintable() and text[-1] != " " and "+" not in text


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _NO_FORMULA.fullmatch(text)


def defused(cell: str) -> str:
    """A cell of someone else's file, made as harmless as those that are written here."""
    harmless = (
        cell.startswith("'") or _QUOTED_CODE.fullmatch(cell) or readings(digits_of(cell, True))
    )
    return f"'{cell}" if _is_formula(cell) and not harmless else cell


@cache
def columns_of(row: type) -> dict[str, Column]:
    """By attribute."""
    hints = get_type_hints(row, include_extras=True).items()
    declared = {name: get_args(hint) for name, hint in hints if get_origin(hint) is Annotated}
    return {name: replace(c, kind=get_args(hint)[0]) for name, (hint, c) in declared.items()}
