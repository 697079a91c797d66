"""What a host must offer a button, and how results are written through it: whole, or not at all.

A cell is None, a number, a boolean, text, or {"error": "#N/A"}.
"""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from .client import Failure, Worker

VALUE_ERROR, NOT_AVAILABLE = "#VALUE!", "#N/A"
# Excel refuses longer text in a returned array.
LONGEST_TEXT = 255


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    height: int
    width: int

    def cut_to(self, used: Area) -> Area:
        """Without the rows and columns past the sheet's contents. Two columns stay, for names with blank values."""
        height, width = min(self.height, used.height - self.top), min(self.width, max(used.width - self.left, 2))
        return self._replace(height=max(height, 1), width=width)

    def outside(self, other: Area) -> list[Area]:
        """The parts of this area that lie outside another with the same corner."""
        below = self._replace(top=self.top + other.height, height=self.height - other.height)
        beside = self._replace(
            left=self.left + other.width, width=self.width - other.width, height=min(self.height, other.height)
        )
        return [part for part in (below, beside) if part.height > 0 and part.width > 0]


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Spreadsheet(ABC):
    """One open workbook, and the dialogs of its application."""

    @abstractmethod
    def sheet_names(self) -> list[str]: ...

    @abstractmethod
    def used(self, sheet: str) -> Area:
        """From A1 to the last cell in use."""

    @abstractmethod
    def read(self, area: Area) -> list[list[Any]]: ...

    @abstractmethod
    def write(self, area: Area, cells: list[list[Any]]) -> None:
        """Text stays text, whatever it starts with."""

    @abstractmethod
    def fill_down(self, area: Area) -> None:
        """Copy the area's first row into the others."""

    @abstractmethod
    def named(self, name: str) -> Area | None: ...

    @abstractmethod
    def constant(self, name: str) -> str | None:
        """The formula of a defined name."""

    @abstractmethod
    def define(self, name: str, area: Area) -> None: ...

    @abstractmethod
    def make_writable(self, sheet: str) -> bool:
        """Get a sheet ready for writing. False if it is protected."""

    @abstractmethod
    def import_sheet(self, path: str, sheet: str) -> None:
        """Add a file's sheet, with its formats and charts, after the last one."""

    @abstractmethod
    def delete_sheet(self, sheet: str) -> None: ...

    @abstractmethod
    def show(self, sheet: str) -> None: ...

    @abstractmethod
    def paused(self) -> contextlib.AbstractContextManager[None]:
        """No drawing and no recalculation until the block ends."""

    @abstractmethod
    def repair_links(self) -> int:
        """Point our formulas at this computer's add-in, recalculate, and count the repairs."""

    @abstractmethod
    def open_file(self, path: str) -> None: ...

    @abstractmethod
    def tell(self, text: str) -> None: ...

    @abstractmethod
    def confirm(self, text: str) -> bool: ...

    @abstractmethod
    def ask(self, text: str, default: str) -> str:
        """What the user typed, or "" if they cancelled."""

    @abstractmethod
    def pick_file(self, title: str, save_as: str) -> str:
        """A file to open or, given a name to suggest, to save. "" if the user cancelled."""

    @abstractmethod
    def progress(self, text: str) -> bool:
        """Show the text, or clear it if it is empty. True if the user pressed Cancel."""

    def read_sheet(self, sheet: str) -> list[list[Any]]:
        cells = self.read(self.used(sheet))
        while len(cells) > 1 and all(cell is None for cell in cells[-1]):
            cells.pop()
        return cells

    def set_cell(self, sheet: str, row: int, column: int, value: object) -> None:
        self.write(Area(sheet, row, column, 1, 1), [[value]])

    def _clear(self, area: Area) -> None:
        self.write(area, [[None] * area.width] * area.height)

    def _refuse_occupied(self, new: Area, old: Area) -> None:
        for part in new.outside(old):
            for r, row in enumerate(self.read(part), part.top):
                for c, cell in enumerate(row, part.left):
                    if cell is not None:
                        raise Failure(
                            f"{new.sheet}!{column_letters(c)}{r + 1} holds something of yours, and the results need "
                            "that cell. Nothing was changed. Move it further away, and try again."
                        )

    def _old_area(self, block: dict[str, Any], imported: list[str]) -> Area:
        if block.get("replace"):
            return self.used(block["sheet"])
        area = None if block["sheet"] in imported else self.named(block["name"])
        if area is None and block["sheet"] not in imported:
            raise Failure(
                f'The results on "{block["sheet"]}" have lost their place ({block["name"]}). Nothing was changed. Undo '
                "the deletion, or press New workbook and then Import providers."
            )
        return area or Area(block["sheet"], block["row"], block["column"], 0, 0)

    def _resize(self, name: str, old: Area, new: Area, cells: list[list[Any]] | None) -> None:
        for part in old.outside(new):
            self._clear(part)
        if cells is not None:
            self.write(new, cells)
        elif new.height > 1:
            self.fill_down(new)
        if name:
            self.define(name, new)

    @contextlib.contextmanager
    def _undone_on_failure(self) -> Iterator[list[Callable[[], None]]]:
        undo: list[Callable[[], None]] = []
        try:
            yield undo
        except BaseException:
            for step in reversed(undo):
                with contextlib.suppress(Exception):
                    step()
            raise

    def commit(self, blocks: list[dict[str, Any]], imports: dict[str, str]) -> None:
        """Bring in the sheets of `imports`, then rewrite each block and resize its name.

        A block has "cells", or "rows" to repeat its first row of formulas that many times.
        """
        with self.paused(), self._undone_on_failure() as undo:
            for sheet, path in imports.items():
                self.import_sheet(path, sheet)
                undo.append(partial(self.delete_sheet, sheet))
            plan = []
            for block in blocks:
                old, cells = self._old_area(block, list(imports)), block.get("cells")
                new = (
                    old._replace(height=len(cells), width=len(cells[0]))
                    if cells
                    else old._replace(height=block["rows"])
                )
                if not self.make_writable(old.sheet):
                    raise Failure(
                        f'Sheet "{old.sheet}" is protected. Nothing was changed. Unprotect it, and try again.'
                    )
                if old.height:
                    self._refuse_occupied(new, old)
                plan.append((block["name"], old, new, cells))
            for name, old, new, cells in plan:
                if old.height:
                    undo.append(partial(self._resize, name, new, old, self.read(old) if cells else None))
                self._resize(name, old, new, cells)


def press(worker: Worker, book: Spreadsheet, button: str) -> None:
    """Run a button in the worker. Any failure ends as a plain message."""

    def serve(method: str, arguments: list[Any]) -> object:
        return getattr(book, method)(*arguments)

    message = ""
    try:
        worker.call("button", {"name": button}, serve, book.progress)
    except Failure as failure:
        message = "" if failure.kind == "cancelled" else str(failure)
    # The spreadsheet's own errors have no common type.
    except Exception as error:
        message = f"The spreadsheet refused a step, so the earlier results were kept. It said: {error}"
    if not worker.busy.locked():
        book.progress("")
    if message:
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
