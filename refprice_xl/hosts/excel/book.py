"""An Excel workbook for the buttons. Dialogs are the add-in's own VBA, which works on Windows and macOS alike."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..portable.client import Failure
from ..portable.spreadsheet import Area, Spreadsheet, column_letters
from .cells import area_of, range_at, read_range, used_area

# MsgBox and InputBox show about this many characters.
_DIALOG_LIMIT = 1000


def _entered(cell: Any) -> Any:
    """Excel reads assigned text as if it were typed. The apostrophe keeps =1+1 and 050002 as text."""
    if isinstance(cell, dict):
        return cell["error"]
    return f"'{cell[:32_000]}" if isinstance(cell, str) and cell else cell


class ExcelBook(Spreadsheet):
    def __init__(self, app: Any, addin: str) -> None:
        self.app, self.addin = app, addin
        active = app.books.active if len(app.books) else None
        # In Protected View there is no active workbook, even if others are open.
        self.book = None if active is None or active.api is None else active

    def _vba(self, macro: str, *arguments: object) -> Any:
        name = f"'{self.addin}'!Refprice{macro}"
        if sys.platform == "darwin":
            # xlwings' own call would time out on a dialog that is left open.
            numbered = {f"arg{number}": value for number, value in enumerate(arguments, 1)}
            return self.app.api.run_VB_macro(name, timeout=-1, **numbered)
        return self.app.macro(name)(*arguments)

    @property
    def _open(self) -> Any:
        if self.book is None:
            raise Failure("No workbook is open for editing. Open one, press Enable Editing, or press New workbook.")
        return self.book

    def _range(self, area: Area) -> Any:
        return range_at(self._open.sheets[area.sheet], area)

    def sheet_names(self) -> list[str]:
        return list(self._open.sheet_names)

    def used(self, sheet: str) -> Area:
        return used_area(self._open.sheets[sheet])

    def read(self, area: Area) -> list[list[Any]]:
        return read_range(self._range(area))

    def write(self, area: Area, cells: list[list[Any]]) -> None:
        if all(cell is None for row in cells for cell in row):
            # xlwings writes None as "", which a cell formatted as text would keep.
            self._range(area).clear_contents()
        else:
            self._range(area).value = [[_entered(cell) for cell in row] for row in cells]

    def fill_down(self, area: Area) -> None:
        self._range(area._replace(height=1)).copy(self._range(area._replace(top=area.top + 1, height=area.height - 1)))

    def constant(self, name: str) -> str | None:
        return str(self._open.names[name].refers_to) if name in self._open.names else None

    def named(self, name: str) -> Area | None:
        refers = self.constant(name)
        return area_of(self._open.names[name].refers_to_range) if refers and "#REF!" not in refers else None

    def define(self, name: str, area: Area) -> None:
        first = f"${column_letters(area.left)}${area.top + 1}"
        last = f"${column_letters(area.left + area.width - 1)}${area.top + area.height}"
        sheet = area.sheet.replace("'", "''")
        self._open.names.add(name, f"='{sheet}'!{first}:{last}")

    def make_writable(self, sheet: str) -> bool:
        return bool(self._vba("MakeWritable", self._open.name, sheet))

    def import_sheet(self, path: str, sheet: str) -> None:
        template = self.app.books.open(path, update_links=False, read_only=True)
        try:
            template.sheets[sheet].copy(after=self._open.sheets[-1])
        finally:
            template.close()

    def delete_sheet(self, sheet: str) -> None:
        self._open.sheets[sheet].delete()

    def show(self, sheet: str) -> None:
        if sheet in self.sheet_names():
            self._open.sheets[sheet].activate()

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self.app.properties(screen_updating=False, calculation="manual"):
            yield
        self.app.calculate()

    def repair_links(self) -> int:
        return int(self._vba("RepairLinks", self._open.name))

    def open_file(self, path: str) -> None:
        self._vba("RepairLinks", self.app.books.open(path).name)

    def tell(self, text: str) -> None:
        while text:
            cut = len(text) if len(text) <= _DIALOG_LIMIT else text.rfind("\n", 1, _DIALOG_LIMIT) + 1 or _DIALOG_LIMIT
            self._vba("Tell", text[:cut])
            text = text[cut:].lstrip()

    def confirm(self, text: str) -> bool:
        return bool(self._vba("Confirm", text[-_DIALOG_LIMIT:]))

    def ask(self, text: str, default: str) -> str:
        return str(self._vba("Ask", text[:_DIALOG_LIMIT], default) or "")

    def pick_file(self, title: str, save_as: str) -> str:
        path = str(self._vba("PickFile", title, save_as) or "")
        if path.lower().startswith(("http:", "https:")):
            raise Failure("That is a web address, as Excel gives for OneDrive. Choose a folder on this computer.")
        return path

    def progress(self, text: str) -> bool:
        # Excel refuses every call while the user is typing in a cell, and that must not end the work.
        with suppress(Exception):
            return bool(self._vba("Progress", text))
        return False
