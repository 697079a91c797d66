"""An Excel workbook for the buttons. Dialogs are the add-in's own VBA, which works on Windows and macOS alike."""

from collections.abc import Iterator
from contextlib import contextmanager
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
        self.book = app.books.active if len(app.books) else None

    def _vba(self, macro: str, *arguments: object) -> Any:
        return self.app.macro(f"'{self.addin}'!Refprice{macro}")(*arguments)

    @property
    def _open(self) -> Any:
        if self.book is None:
            raise Failure("No workbook is open. Open one, or press New workbook.")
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
        self._range(area).value = [[_entered(cell) for cell in row] for row in cells]

    def fill_down(self, area: Area) -> None:
        self._range(area._replace(height=1)).autofill(self._range(area), "fill_copy")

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

    def is_protected(self, sheet: str) -> bool:
        return bool(self._vba("IsProtected", self._open.name, sheet))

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
        self.app.books.open(path)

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
        return str(self._vba("PickFile", title, save_as) or "")

    def progress(self, text: str) -> bool:
        return bool(self._vba("Progress", text))
