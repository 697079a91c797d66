"""A rectangle of cells on a sheet, counted from 0."""

from __future__ import annotations

import re
from typing import NamedTuple

# Excel has ='My sheet'!$A$1:$B$2 where Calc has $'My sheet'.$A$1:$B$2.
_SHEET, _CELL = r"\$?(?:'((?:[^']|'')+)'|([^'!#$(]+))[!.]", r"\$([A-Z]+)\$(\d+)"
_REFERENCE = re.compile(f"=?{_SHEET}{_CELL}(?::{_CELL})?")


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _column_index(letters: str) -> int:
    above = _column_index(letters[:-1]) + 1 if len(letters) > 1 else 0
    return 26 * above + ord(letters[-1]) - ord("A")


class CellRange(NamedTuple):
    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    @classmethod
    def of_formula(cls, formula: str) -> CellRange | None:
        """The cells that a name stands for, in either host's syntax. None if it stands for anything else."""
        found = _REFERENCE.fullmatch(formula)
        if not found:
            return None
        quoted, plain, first_column, first_row, last_column, last_row = found.groups()
        top, left = int(first_row) - 1, _column_index(first_column)
        height, width = int(last_row or first_row) - top, _column_index(last_column or first_column) - left + 1
        return cls(plain or quoted.replace("''", "'"), top, left, height, width)

    def cut_to(self, used: CellRange) -> CellRange:
        """Without the rows and columns past the sheet's contents. Two columns stay, for names with blank values."""
        height, width = min(self.height, used.height - self.top), min(self.width, max(used.width - self.left, 2))
        return self._replace(height=max(height, 1), width=width)

    @property
    def address(self) -> str:
        """Of the first cell, as a message gives it."""
        return f"{self.sheet}!{column_letters(self.left)}{self.top + 1}"

    @property
    def corners(self) -> str:
        last = f"${column_letters(self.left + self.width - 1)}${self.top + self.height}"
        return f"${column_letters(self.left)}${self.top + 1}:{last}"

    @property
    def formula(self) -> str:
        sheet = self.sheet.replace("'", "''")
        return f"='{sheet}'!{self.corners}"
