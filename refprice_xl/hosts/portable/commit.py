"""Changes to a workbook, made whole or not at all. Each step notes how to take itself back."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any

from .area import Area


class Commit:
    """A step is a list: the name of a method here, then its arguments. `book` is a `Spreadsheet`."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.undo: list[Callable[[], None]] = []

    def take(self, steps: list[list[Any]]) -> None:
        try:
            for name, first, *others in steps:
                getattr(self, name)(first if isinstance(first, (str, dict)) else Area(*first), *others)
        except BaseException:
            for step in reversed(self.undo):
                with contextlib.suppress(Exception):
                    step()
            raise

    def _restore(self, area: Area, typed: list[list[Any]], array: bool) -> None:
        def formula(cell: Any) -> str | None:
            return cell.get("formula") if isinstance(cell, dict) else None

        self.book.write(area, [[None if formula(cell) else cell for cell in row] for row in typed])
        for r, row in enumerate(typed, area.top):
            for c, text in enumerate(map(formula, row), area.left):
                if text:
                    self.book.write_formulas(Area(area.sheet, r, c), [[text.strip("{}")]], array or text[0] == "{")

    def _remember(self, area: Area, array: bool = False) -> None:
        self.undo.append(partial(self._restore, area, self.book.read_typed(area), array))

    def write(self, area: Area, cells: list[list[Any]]) -> None:
        self._remember(area)
        self.book.write(area, cells)

    def clear(self, area: Area) -> None:
        self.write(area, [[None] * area.width] * area.height)

    def formulas(self, area: Area, formulas: list[list[str]], array: bool = False) -> None:
        self._remember(area, array)
        self.book.write_formulas(area, [list(map(self.book.native, row)) for row in formulas], array)

    def _repeat(self, area: Area, before: int) -> None:
        if area.height > before:
            self.book.fill_down(area._replace(top=area.top + before - 1, height=area.height - before + 1))
        elif area.height < before:
            rest = area._replace(top=area.top + area.height, height=before - area.height)
            self.book.write(rest, [[None] * rest.width] * rest.height)

    def repeat(self, area: Area, before: int) -> None:
        """Rows of like formulas, of which there were `before`, are made to fill the area."""
        self.undo.append(partial(self._repeat, area._replace(height=before), area.height))
        self._repeat(area, before)

    def insert_rows(self, area: Area, like_below: bool) -> None:
        self.book.insert_rows(area, like_below)
        self.undo.append(partial(self.book.delete_rows, area))

    def delete_rows(self, area: Area, used_width: int) -> None:
        """References to the rows are lost for good, so this comes after every step that is likely to fail."""
        self._remember(area._replace(width=area.width or used_width))
        self.book.delete_rows(area)
        self.undo.append(partial(self.book.insert_rows, area, False))

    def define(self, names: dict[str, str]) -> None:
        with self.book.naming():
            for name, formula in names.items():
                self.undo.append(partial(self.book.define, name, self.book.constant(name) or "=#REF!"))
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

    def hide_sheet(self, sheet: str) -> None:
        self.book.hide_sheet(sheet)

    def delete_sheet(self, sheet: str) -> None:
        """This cannot be taken back, so it comes last."""
        self.book.delete_sheet(sheet)

    def clear_remarks(self, sheet: str) -> None:
        self.book.clear_remarks(sheet)

    def emphasise(self, area: Area) -> None:
        self.book.emphasise(area)

    def flag(self, area: Area, when: str, number_format: str) -> None:
        self.book.flag(area, when, number_format)
