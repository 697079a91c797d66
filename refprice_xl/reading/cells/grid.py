"""Rows of cells from any source, able to say where each cell came from."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any, NamedTuple

from ...basics.in_words import quoted

MAX_ROWS = 2_000_000
MAX_CELLS = 10_000_000

Row = Sequence[object]


class CellError(str):
    """A spreadsheet's error value, such as #N/A. It is never a number and never a blank."""


UNCALCULATED = CellError("#UNCALCULATED")
_ERROR = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!|UNCALCULATED|ERROR)|Err:\d{3}")


def is_error(cell: object) -> bool:
    return isinstance(cell, CellError) or (isinstance(cell, str) and bool(_ERROR.fullmatch(cell.strip())))


def column_letters(index: int) -> str:
    before = column_letters(index // 26 - 1) if index >= 26 else ""
    return before + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def text_of(cell: object) -> str:
    """A cell as text: 50002.0 is "50002", and a blank is ""."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None:
        return ""
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e17 else repr(cell)
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def texts_of(cells: Sequence[Any]) -> list[str]:
    try:
        return list(map(str.strip, cells))
    except TypeError:
        return list(map(text_of, cells))


def carried(cell: object) -> object:
    """A cell of the user's own column, as a value that any sheet can hold."""
    if cell is None or isinstance(cell, (str, int)):
        return None if cell == "" else cell
    if type(cell) is float and abs(cell) < 1e300:
        return cell
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, Number) and not isinstance(cell, complex) and abs(cell) < 1e300:  # type: ignore[arg-type]
        return float(cell)  # type: ignore[arg-type]
    return text_of(cell) or None


class Merge(NamedTuple):
    """The first and the last row and column of a merged cell, from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    """`name` is a sheet's or a file's. `top` and `left` place the first cell on a sheet, from 0.

    `delimiter` is set for a text file, and `index` for a DataFrame. If it is `titled`, its first row is the header.
    `bulk` gives the same as `rows`, but with Arrow's record batches in the place of most. `notes` may grow meanwhile.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    top: int = 0
    left: int = 0
    delimiter: str = ""
    index: Sequence[object] | None = None
    notes: Sequence[str] = ()
    titled: bool = False
    merges: Callable[[], Sequence[Merge]] = tuple
    bulk: Callable[[], Iterator[Any]] | None = None

    @staticmethod
    def of(name: str, cells: Sequence[Row], top: int = 0, left: int = 0) -> "Grid":
        return Grid(name, lambda: iter(cells), top, left)

    @property
    def title(self) -> str:
        return self.name or "The table"

    def row_name(self, row: int) -> str:
        if self.index is not None and row > 0:
            # Any label but the row's position may be a member's ID.
            return f"row {row} (index {row - 1})" if text_of(self.index[row - 1]) == str(row - 1) else f"row {row}"
        return f"row {self.top + row + 1}"

    def place(self, row: int, column: int, header: str) -> str:
        if self.delimiter or self.titled or not self.name:
            return f"{self.title}, {self.row_name(row)}, column {quoted(header)}"
        return f"{self.name}!{column_letters(self.left + column)}{self.top + row + 1}"
