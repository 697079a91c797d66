"""Changes to a workbook, made whole or not at all. Each step notes how to take itself back."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any

from .cell_range import CellRange

# The methods of `Spreadsheet` that are steps as they stand. They cannot be taken back, so a deletion comes last.
WITHOUT_UNDO = ("hide_sheet", "delete_sheet", "clear_remarks", "emphasise", "flag")


class Commit:
    """A step is a list: the name of a method here or in WITHOUT_UNDO, then its arguments. `book` is a `Spreadsheet`."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.undo: list[Callable[[], None]] = []

    def take(self, steps: list[list[Any]]) -> None:
        try:
            for name, first, *others in steps:
                method = getattr(self.book if name in WITHOUT_UNDO else self, name)
                method(first if isinstance(first, (str, dict)) else CellRange(*first), *others)
        except BaseException:
            for step in reversed(self.undo):
                with contextlib.suppress(Exception):
                    step()
            raise

    def _restore(self, cell_range: CellRange, typed: list[list[Any]], array: bool) -> None:
        def formula(cell: Any) -> str | None:
            return cell.get("formula") if isinstance(cell, dict) else None

        self.book.write(cell_range, [[None if formula(cell) else cell for cell in row] for row in typed])
        for r, row in enumerate(typed, cell_range.top):
            for c, text in enumerate(map(formula, row), cell_range.left):
                if text:
                    self.book.write_formulas(
                        CellRange(cell_range.sheet, r, c), [[text.strip("{}")]], array or text[0] == "{"
                    )

    def _remember(self, cell_range: CellRange, array: bool = False) -> None:
        self.undo.append(partial(self._restore, cell_range, self.book.read_typed(cell_range), array))

    def write(self, cell_range: CellRange, cells: list[list[Any]]) -> None:
        self._remember(cell_range)
        self.book.write(cell_range, cells)

    def clear(self, cell_range: CellRange) -> None:
        self.write(cell_range, [[None] * cell_range.width] * cell_range.height)

    def formulas(self, cell_range: CellRange, formulas: list[list[str]], array: bool = False) -> None:
        self._remember(cell_range, array)
        self.book.write_formulas(cell_range, [list(map(self.book.native, row)) for row in formulas], array)

    def _repeat(self, cell_range: CellRange, before: int) -> None:
        if cell_range.height > before:
            self.book.fill_down(
                cell_range._replace(top=cell_range.top + before - 1, height=cell_range.height - before + 1)
            )
        elif cell_range.height < before:
            rest = cell_range._replace(top=cell_range.top + cell_range.height, height=before - cell_range.height)
            self.book.write(rest, [[None] * rest.width] * rest.height)

    def repeat(self, cell_range: CellRange, before: int) -> None:
        """Rows of like formulas, of which there were `before`, are made to fill the range."""
        self.undo.append(partial(self._repeat, cell_range._replace(height=before), cell_range.height))
        self._repeat(cell_range, before)

    def insert_rows(self, cell_range: CellRange, like_below: bool) -> None:
        self.book.insert_rows(cell_range, like_below)
        self.undo.append(partial(self.book.delete_rows, cell_range))

    def delete_rows(self, cell_range: CellRange, used_width: int) -> None:
        """References to the rows are lost for good, so this comes after every step that is likely to fail."""
        self._remember(cell_range._replace(width=cell_range.width or used_width))
        self.book.delete_rows(cell_range)
        self.undo.append(partial(self.book.insert_rows, cell_range, False))

    def _restore_names(self, names: dict[str, str]) -> None:
        with self.book.naming():
            for name, formula in names.items():
                with contextlib.suppress(Exception):
                    self.book.define(name, formula)

    def define(self, names: dict[str, str]) -> None:
        self.undo.append(partial(self._restore_names, {name: self.book.constant(name) or "=#REF!" for name in names}))
        with self.book.naming():
            for name, formula in names.items():
                self.book.define(name, self.book.native(formula))

    def import_sheet(self, sheet: str, path: str, after: str) -> None:
        self.book.import_sheet(path, sheet, after)
        self.undo.append(partial(self.book.delete_sheet, sheet))

    def copy_sheet(self, sheet: str, name: str) -> None:
        self.book.copy_sheet(sheet, name)
        self.undo.append(partial(self.book.delete_sheet, name))

    def rename_sheet(self, sheet: str, name: str) -> None:
        self.book.rename_sheet(sheet, name)
        self.undo.append(partial(self.book.rename_sheet, name, sheet))
