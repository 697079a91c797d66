"""What a host must offer a button.

A cell is None, a number, a boolean, text, or {"error": "#N/A"}. Read as typed, it may also be {"formula": "=A1"}.
"""

from __future__ import annotations

import contextlib
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .cell_range import CellRange, column_letters
from .client import Failure, Worker
from .commit import Commit

# An installed extension holds a copy of this package. Raise this when the worker asks something new of it.
PROTOCOL = 4
# The oldest that the buttons work with, the first that tells of merged cells, and the first that knows FIRST.
OLDEST_PROTOCOL, MERGES_PROTOCOL, FIRST_PROTOCOL = 2, 3, 4
# No sheet has this name. A sheet that is put after it comes first.
FIRST = "*"
VALUE_ERROR, NOT_AVAILABLE = "#VALUE!", "#N/A"
# Excel refuses longer text in a returned array.
LONGEST_TEXT = 255
OUR_NAMES = ("RP_", "WHATIF_")
# The hidden button of `refprice doctor --full`, and the file beside its workbook that takes the place of a dialog.
DOCTOR, DOCTORS_NOTE = "doctor", "stopped.txt"


class Spreadsheet(ABC):
    """One open workbook, and the dialogs of its application."""

    @abstractmethod
    def sheet_names(self) -> list[str]: ...

    @abstractmethod
    def used(self, sheet: str) -> CellRange:
        """From A1 to the last cell in use."""

    @abstractmethod
    def read(self, cell_range: CellRange) -> list[list[Any]]: ...

    @abstractmethod
    def write(self, cell_range: CellRange, cells: list[list[Any]]) -> None:
        """Text stays text, whatever it starts with."""

    @abstractmethod
    def read_formulas(self, cell_range: CellRange) -> list[list[str]]:
        """In the host's own syntax. A cell with no formula may give anything but a formula."""

    @abstractmethod
    def write_formulas(self, cell_range: CellRange, formulas: list[list[str]], array: bool = False) -> None:
        """In the host's own syntax. One `array` formula fills the range."""

    def native(self, formula: str) -> str:
        """One of our formulas, which are in Excel's English syntax, in the host's."""
        return formula

    @abstractmethod
    def has_merges(self, cell_range: CellRange) -> bool:
        """False only if no merged cell starts in the range."""

    @abstractmethod
    def merge_at(self, cell: CellRange) -> CellRange:
        """The merged cell that this one is a part of, or else itself."""

    @abstractmethod
    def remarks(self, sheet: str) -> list[tuple[int, int, str]]:
        """The comments attached to cells, each after its row and column."""

    @abstractmethod
    def clear_remarks(self, sheet: str) -> None: ...

    @abstractmethod
    def fill_down(self, cell_range: CellRange) -> None:
        """Copy the range's first row into the others."""

    @abstractmethod
    def insert_rows(self, cell_range: CellRange, like_below: bool) -> None:
        """Push cells down, in every column if the width is 0. The new ones look like the row above, or below."""

    @abstractmethod
    def delete_rows(self, cell_range: CellRange) -> None:
        """Pull cells up, in every column if the width is 0."""

    @abstractmethod
    def emphasise(self, cell_range: CellRange) -> None:
        """Make a cell read as a warning."""

    @abstractmethod
    def flag(self, cell_range: CellRange, when: str, number_format: str) -> None:
        """Make a cell red, with this format, while the cell at the address `when` is not blank."""

    @abstractmethod
    def our_names(self) -> dict[str, str]:
        """The formulas of the workbook's names that start with OUR_NAMES. Not those of a copied sheet."""

    @abstractmethod
    def constant(self, name: str) -> str | None:
        """The formula of a name of the workbook, or as `Sheet!name` of one sheet, in the host's syntax."""

    @abstractmethod
    def define(self, name: str, formula: str) -> None:
        """A name of the workbook, or as `Sheet!name` of one sheet. The formula is in the host's syntax."""

    def naming(self) -> contextlib.AbstractContextManager[None]:
        """Around the definition of several names."""
        return contextlib.nullcontext()

    @abstractmethod
    def make_writable(self, sheet: str) -> bool:
        """Clear any filter, as it would hide new results. False if the sheet is protected."""

    @abstractmethod
    def import_sheet(self, path: str, sheet: str, after: str) -> None:
        """Add a file's sheet, with its formats and charts."""

    @abstractmethod
    def copy_sheet(self, sheet: str, name: str) -> None: ...

    @abstractmethod
    def rename_sheet(self, sheet: str, name: str) -> None: ...

    @abstractmethod
    def hide_sheet(self, sheet: str) -> None: ...

    @abstractmethod
    def delete_sheet(self, sheet: str) -> None: ...

    @abstractmethod
    def show(self, sheet: str) -> None: ...

    @abstractmethod
    def paused(self) -> contextlib.AbstractContextManager[None]:
        """No drawing and no recalculation until the block ends. Undo must not reach back into it."""

    @abstractmethod
    def finish_typing(self) -> None:
        """Enter the cell that the user is still editing."""

    @abstractmethod
    def repair_links(self) -> int:
        """Point our formulas at this computer's add-in, recalculate, and count the repairs."""

    @abstractmethod
    def open_file(self, path: str) -> None: ...

    @abstractmethod
    def file_path(self) -> str: ...

    @abstractmethod
    def save_as(self, path: str) -> None:
        """In the kind of file that it has now. The open workbook is then that file."""

    @abstractmethod
    def tell(self, text: str) -> None: ...

    @abstractmethod
    def confirm(self, text: str) -> bool: ...

    @abstractmethod
    def ask(self, text: str, default: str) -> str:
        """What the user typed, or "" if they canceled."""

    @abstractmethod
    def pick_file(self, title: str, save_as: str) -> str:
        """A file to open or, given a name to suggest, to save. "" if the user canceled."""

    @abstractmethod
    def progress(self, text: str) -> bool:
        """Show the text, or clear it if it is empty. True if the user pressed Cancel."""

    def areas(self) -> dict[str, CellRange]:
        """Those of our names that still point at cells. Installed extensions answer to this name."""
        found = {name: CellRange.of_formula(formula) for name, formula in self.our_names().items()}
        return {name: cell_range for name, cell_range in found.items() if cell_range}

    def read_sheet(self, sheet: str) -> list[list[Any]]:
        cells = self.read(self.used(sheet))
        while len(cells) > 1 and all(cell is None for cell in cells[-1]):
            cells.pop()
        return cells

    def merges(self, sheet: str) -> list[CellRange]:
        """The sheet's merged cells. They are sought by halving, as each call of the application is slow."""
        found: list[CellRange] = []
        used = self.used(sheet)
        parts = [used._replace(left=c, width=1) for c in range(used.width)] if self.has_merges(used) else []
        while parts:
            part = parts.pop()
            if not self.has_merges(part):
                continue
            first = self.merge_at(part._replace(height=1))
            if first.height * first.width > 1 and first[:3] == part[:3]:
                found.append(first)
            top, end = first.top + first.height, part.top + part.height
            middle = (top + end) // 2
            parts += [part._replace(top=a, height=b - a) for a, b in ((middle, end), (top, middle)) if top <= a < b]
        return found

    def read_at(self, cell_range: Iterable[Any]) -> list[list[Any]]:
        return self.read(CellRange(*cell_range))

    def read_typed(self, cell_range: CellRange) -> list[list[Any]]:
        def typed(value: Any, text: Any) -> Any:
            if text in ("=TRUE()", "=FALSE()"):  # how Calc opens a file's booleans
                return value
            # Text that starts with = is its own value, and a formula is not.
            return {"formula": text} if str(text).startswith(("=", "{=")) and text != value else value

        return [
            list(map(typed, values, texts))
            for values, texts in zip(self.read(cell_range), self.read_formulas(cell_range))
        ]

    def inspect(self, sheet: str, brief: bool) -> dict[str, Any]:
        """A sheet as typed. If `brief`, a formula that is the one above it but for its digits is given as "="."""
        cells = self.read_typed(self.used(sheet))
        above: dict[int, str] = {}
        for row in cells if brief else ():
            for c, cell in enumerate(row):
                shape = re.sub(r"(?<=[A-Z$])\d+", "", cell.get("formula", "")) if isinstance(cell, dict) else ""
                if shape and shape == above.get(c):
                    row[c] = {"formula": "="}
                above[c] = shape
        return {"cells": cells, "remarks": self.remarks(sheet)}

    def pointers(self, target: str, besides: list[str]) -> list[str]:
        """The cells whose formulas name a sheet, on all sheets but some."""
        named = re.compile(rf"(?<![\w ]){re.escape(target)}'?[.!]|[=+*/(,; -]{re.escape(target)}[.!]", re.IGNORECASE)
        return [
            f"{sheet}!{column_letters(c)}{r + 1}"
            for sheet in self.sheet_names()
            if sheet not in besides
            for r, row in enumerate(self.read_formulas(self.used(sheet)))
            for c, text in enumerate(row)
            if str(text).startswith(("=", "{=")) and named.search(text)
        ]

    def set_cell(self, sheet: str, row: int, column: int, value: object) -> None:
        self.commit([sheet], [["write", CellRange(sheet, row, column, 1, 1), [[value]]]])

    def commit(self, sheets: list[str], steps: list[list[Any]]) -> None:
        """Take the steps of `Commit`, all or none. `sheets` are those that they change."""
        with self.paused():
            for sheet in sheets:
                if not self.make_writable(sheet):
                    raise Failure(f'Sheet "{sheet}" is protected. Nothing was changed. Unprotect it, and try again.')
            Commit(self).take(steps)


def press(worker: Worker, book: Spreadsheet, button: str) -> None:
    """Run a button in the worker. Any failure ends as a plain message."""

    def serve(method: str, arguments: list[Any]) -> object:
        return getattr(book, method)(*arguments)

    message = ""
    try:
        book.finish_typing()
        worker.call("button", {"name": button, "protocol": PROTOCOL}, serve, book.progress)
    except Failure as failure:
        message = "" if failure.kind == "cancelled" else str(failure)
    # The spreadsheet's own errors have no common type.
    except Exception as error:
        message = f"The spreadsheet refused a step, so the earlier results were kept. It said: {error}"
    if not worker.busy.locked():
        book.progress("")
    if message and button == DOCTOR:
        Path(book.file_path()).with_name(DOCTORS_NOTE).write_text(message, encoding="utf-8")
    elif message:
        book.tell(message)


def calculate(worker: Worker, formula: str, arguments: list[Any]) -> list[list[Any]]:
    """A formula's grid. A failure is one row: an error value, and its message."""
    try:
        cells: list[list[Any]] = worker.call("formula", {"name": formula, "arguments": arguments})
    except Failure as failure:
        cells = [[{"error": NOT_AVAILABLE if failure.kind == "infeasible" else VALUE_ERROR}, str(failure)]]
    return [[_fitted(cell) for cell in row] for row in cells]


def _fitted(cell: Any) -> Any:
    if isinstance(cell, str) and len(cell) > LONGEST_TEXT:
        return cell[: LONGEST_TEXT - 3] + "..."
    return "" if cell is None else cell
