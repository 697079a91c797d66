"""An Excel workbook for the buttons. Dialogs are the add-in's own VBA, which works on Windows and macOS alike."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..portable.cell_range import CellRange, column_letters
from ..portable.client import Failure
from ..portable.spreadsheet import FIRST, OUR_NAMES, Spreadsheet
from . import first_release
from .application import escape_is_held
from .cells import range_at, range_of, read_range, used_range

# MsgBox and InputBox show about this many characters.
_DIALOG_LIMIT = 1000
_RED = (179, 38, 30)
# xlwings writes no more cells than this at once, either.
_MOST_CELLS = 100_000


def _entered(cell: Any) -> Any:
    """Excel reads assigned text as if it were typed. The apostrophe keeps =1+1 and 050002 as text."""
    if isinstance(cell, dict):
        return cell["error"]
    if isinstance(cell, str) and cell:
        return f"'{cell[:32_000]}"
    # Excel for macOS ignores a large whole number.
    if type(cell) is int:
        return float(cell)
    return "" if cell is None else cell


def _is_a_copy(sheet: Any) -> bool:
    return any("!RP_" in text for text, _ in sheet.names.impl.snapshot())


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

    def _newer_vba(self, macro: str, over_com: Callable[..., object], sheet: str, *arguments: object) -> Any:
        """A macro that the first release's add-in lacks."""
        try:
            return self._vba(macro, self._open.name, sheet, *arguments)
        # The errors of COM and of AppleScript have no common type.
        except Exception:
            if sys.platform == "darwin":
                raise Failure("The add-in is older than its Python package. Run: refprice addin install") from None
            return over_com(self._open.sheets[sheet].api, *arguments)

    @property
    def _open(self) -> Any:
        if self.book is None:
            raise Failure("No workbook is open for editing. Open one, press Enable Editing, or press New workbook.")
        return self.book

    def _range(self, cell_range: CellRange) -> Any:
        return range_at(self._open.sheets[cell_range.sheet], cell_range)

    def sheet_names(self) -> list[str]:
        return list(self._open.sheet_names)

    def used(self, sheet: str) -> CellRange:
        return used_range(self._open.sheets[sheet])

    def read(self, cell_range: CellRange) -> list[list[Any]]:
        return read_range(self._range(cell_range))

    def write(self, cell_range: CellRange, cells: list[list[Any]]) -> None:
        if all(cell is None for row in cells for cell in row):
            # A cell that is formatted as text would keep an empty text.
            self._range(cell_range).clear_contents()
            return
        # xlwings' own `value` makes a hundred calls of Excel for each range.
        step = _MOST_CELLS // cell_range.width
        for top in range(0, len(cells), step):
            rows = [[_entered(cell) for cell in row] for row in cells[top : top + step]]
            self._range(cell_range._replace(top=cell_range.top + top, height=len(rows))).raw_value = rows

    def read_formulas(self, cell_range: CellRange) -> list[list[str]]:
        found = self._range(cell_range).formula
        return [[found]] if isinstance(found, str) else [list(row) for row in found]

    def write_formulas(self, cell_range: CellRange, formulas: list[list[str]], array: bool = False) -> None:
        if array:
            self._range(cell_range).formula_array = formulas[0][0]
        else:
            self._range(cell_range).impl.formula = formulas

    def has_merges(self, cell_range: CellRange) -> bool:
        # Where only some of the cells are merged, Excel gives Null.
        return self._range(cell_range).merge_cells is not False

    def merge_at(self, cell: CellRange) -> CellRange:
        return range_of(self._range(cell).merge_area)

    def remarks(self, sheet: str) -> list[tuple[int, int, str]]:
        found = self._newer_vba("Remarks", first_release.remarks, sheet) or ()
        return [(int(row) - 1, int(column) - 1, text) for row, column, text in (one.split(",", 2) for one in found)]

    def clear_remarks(self, sheet: str) -> None:
        self._newer_vba("ClearRemarks", first_release.clear_remarks, sheet)

    def fill_down(self, cell_range: CellRange) -> None:
        self._range(cell_range._replace(height=1)).copy(
            self._range(cell_range._replace(top=cell_range.top + 1, height=cell_range.height - 1))
        )

    def _rows(self, cell_range: CellRange) -> Any:
        whole = f"{cell_range.top + 1}:{cell_range.top + cell_range.height}"
        return self._range(cell_range) if cell_range.width else self._open.sheets[cell_range.sheet].range(whole)

    def insert_rows(self, cell_range: CellRange, like_below: bool) -> None:
        origin = "format_from_right_or_below" if like_below else "format_from_left_or_above"
        self._rows(cell_range).insert("down", origin)

    def delete_rows(self, cell_range: CellRange) -> None:
        self._rows(cell_range).delete("up")

    def emphasise(self, cell_range: CellRange) -> None:
        cell = self._range(cell_range)
        cell.number_format, cell.wrap_text, cell.font.bold, cell.font.color = "General", False, True, _RED

    def flag(self, cell_range: CellRange, when: str, number_format: str) -> None:
        address = f"{column_letters(cell_range.left)}{cell_range.top + 1}"
        self._newer_vba("Flag", first_release.flag, cell_range.sheet, address, f'={when}<>""', number_format)

    @contextmanager
    def _unshadowed(self) -> Iterator[None]:
        """A copied sheet has copies of our names, and Excel prefers them to the workbook's while it is active."""
        active = self._open.sheets.active
        # A chart on a sheet of its own is no worksheet, and has no names.
        if shadowed := active.name in self.sheet_names() and _is_a_copy(active):
            next(sheet for sheet in self._open.sheets if sheet.visible and not _is_a_copy(sheet)).impl.activate()
        try:
            yield
        finally:
            if shadowed:
                active.impl.activate()

    def our_names(self) -> dict[str, str]:
        with self._unshadowed():
            names = self._open.names.impl.snapshot()
            return {text: name.refers_to for text, name in names if text.startswith(OUR_NAMES) and "!" not in text}

    def constant(self, name: str) -> str | None:
        return str(self._open.names[name].refers_to) if name in self._open.names else None

    def define(self, name: str, formula: str) -> None:
        self._open.names.add(name, formula)

    def make_writable(self, sheet: str) -> bool:
        return bool(self._vba("MakeWritable", self._open.name, sheet))

    def import_sheet(self, path: str, sheet: str, after: str) -> None:
        template = self.app.books.open(path, update_links=False, read_only=True)
        try:
            place = {"before": self._open.sheets[0]} if after == FIRST else {"after": self._open.sheets[after]}
            template.sheets[sheet].copy(**place)
        finally:
            template.close()

    def copy_sheet(self, sheet: str, name: str) -> None:
        self._open.sheets[sheet].copy(after=self._open.sheets[sheet], name=name)

    def rename_sheet(self, sheet: str, name: str) -> None:
        self._open.sheets[sheet].name = name

    def hide_sheet(self, sheet: str) -> None:
        self._open.sheets[sheet].visible = False

    def delete_sheet(self, sheet: str) -> None:
        self._open.sheets[sheet].delete()

    def show(self, sheet: str) -> None:
        if sheet in self.sheet_names():
            # xlwings' own activate fails unless it finds this Excel in front of any other.
            self._open.sheets[sheet].impl.activate()

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self.app.properties(screen_updating=False, calculation="manual"), self._unshadowed():
            yield
        self.app.calculate()

    def finish_typing(self) -> None:
        """Excel runs no macro until the cell is entered."""

    def repair_links(self) -> int:
        return int(self._vba("RepairLinks", self._open.name))

    def open_file(self, path: str) -> None:
        self._vba("RepairLinks", self.app.books.open(path).name)

    def file_path(self) -> str:
        # xlwings' own fullname would try to map a OneDrive address to a folder, and may fail.
        return str(self._open.api.full_name.get() if sys.platform == "darwin" else self._open.api.FullName)

    def save_as(self, path: str) -> None:
        self._open.save(path)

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
            return bool(self._vba("Progress", text)) or escape_is_held(self.app)
        return False
