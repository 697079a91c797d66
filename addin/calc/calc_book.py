"""A Calc document for the buttons."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import uno
from calc_cells import apart_from, range_at, range_of, read_range, stored, used_range
from calc_dialogs import CalcDialogs
from calc_import import bring_in
from com.sun.star.beans import PropertyValue
from com.sun.star.sheet.CellFlags import ANNOTATION, DATETIME, FORMULA, STRING, VALUE
from com.sun.star.table import CellAddress
from com.sun.star.util.NumberFormat import LOGICAL

from refprice_xl.hosts.portable.cell_range import CellRange
from refprice_xl.hosts.portable.client import Failure
from refprice_xl.hosts.portable.spreadsheet import FIRST, OUR_NAMES, Spreadsheet

INSTALLED = json.loads(Path(__file__).with_name("installed.json").read_text(encoding="utf-8"))
_RED, _WHITE, _BOLD = 0xB3261E, 0xFFFFFF, 150
_FLAG_STYLE = "Out of date"
# How Calc shows a formula that Excel saved with the path of its add-in.
_FOREIGN = re.compile(
    r"(?:'[^']*'|\[\d+\]|[\w.]*refprice\.xlam)[#!]\$?'?(rp_\w+)'?(?=\()|_xludf\.(rp_\w+)(?=\()", re.IGNORECASE
)


def _properties(**values: object) -> tuple[Any, ...]:
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def _empty(chart: Any) -> None:
    """Calc saves a chart before it deletes it, which takes a second if its series have room for many points."""
    diagram = chart.getFirstDiagram()
    for system in diagram.getCoordinateSystems() if diagram else ():
        for kind in system.getChartTypes():
            kind.setDataSeries(())


class CalcBook(CalcDialogs, Spreadsheet):
    def __init__(self, context: Any, document: Any = None) -> None:
        super().__init__(context, document)
        self.sheets, self.names = self.document.getSheets(), self.document.NamedRanges
        self.locked_names: dict[str, Any] = {}
        self.known_sheets: dict[str, Any] | None = None

    def _sheet(self, name: str) -> Any:
        """Each new object takes ten times as long as a call, so a commit asks for a sheet once."""
        if self.known_sheets is None:
            return self.sheets.getByName(name)
        if name not in self.known_sheets:
            self.known_sheets[name] = self.sheets.getByName(name)
        return self.known_sheets[name]

    def _forget_sheets(self) -> None:
        if self.known_sheets:
            self.known_sheets.clear()

    def _range(self, cell_range: CellRange) -> Any:
        return range_at(self._sheet(cell_range.sheet), cell_range)

    def sheet_names(self) -> list[str]:
        return list(self.sheets.getElementNames())

    def used(self, sheet: str) -> CellRange:
        return used_range(self._sheet(sheet))

    def read(self, cell_range: CellRange) -> list[list[Any]]:
        return read_range(self._range(cell_range))

    def _fill(self, cell_range: CellRange, cells: list[list[Any]], formulas: bool = False) -> None:
        """Setting an array erases the comments in its range, so a cell that has one is set alone."""
        noted = {(r - cell_range.top, c - cell_range.left) for r, c, _ in self.remarks(cell_range.sheet)}
        for part, values, alone in apart_from(noted, cell_range, cells):
            place = self._range(part)
            if not alone:
                (place.setFormulaArray if formulas else place.setDataArray)(values)
                continue
            cell, value = place.getCellByPosition(0, 0), values[0][0]
            (cell.setFormula if formulas else cell.setString if isinstance(value, str) else cell.setValue)(value)

    def write(self, cell_range: CellRange, cells: list[list[Any]]) -> None:
        self._fill(cell_range, [list(map(stored, row)) for row in cells])
        # Calc has no booleans, only numbers that are shown as TRUE or FALSE.
        for c in range(cell_range.width):
            rows = [r for r, row in enumerate(cells) if isinstance(row[c], bool)]
            if rows and len(rows) == rows[-1] - rows[0] + 1:
                logical = self.document.getNumberFormats().getStandardFormat(LOGICAL, self.document.CharLocale)
                self._range(
                    CellRange(cell_range.sheet, cell_range.top + rows[0], cell_range.left + c, len(rows), 1)
                ).NumberFormat = logical

    def read_formulas(self, cell_range: CellRange) -> list[list[str]]:
        return [list(row) for row in self._range(cell_range).getFormulaArray()]

    def write_formulas(self, cell_range: CellRange, formulas: list[list[str]], array: bool = False) -> None:
        if array:
            self._range(cell_range).setArrayFormula(formulas[0][0])
        else:
            self._fill(cell_range, formulas, formulas=True)

    def native(self, formula: str) -> str:
        """Semicolons between arguments, and `$Sheet.A1`. Text in quotes stays as it is."""
        parts = formula.split('"')
        parts[::2] = [re.sub(r"('[^']+'|\w+)!", r"$\1.", part).replace(",", ";") for part in parts[::2]]
        return '"'.join(parts)

    def has_merges(self, cell_range: CellRange) -> bool:
        return bool(self._range(cell_range).getIsMerged())

    def merge_at(self, cell: CellRange) -> CellRange:
        cursor = self._sheet(cell.sheet).createCursorByRange(self._range(cell))
        cursor.collapseToMergedArea()
        return range_of(cursor)

    def remarks(self, sheet: str) -> list[tuple[int, int, str]]:
        notes = self._sheet(sheet).getAnnotations()
        return [(note.getPosition().Row, note.getPosition().Column, note.getString()) for note in notes]

    def clear_remarks(self, sheet: str) -> None:
        self._sheet(sheet).clearContents(ANNOTATION)

    def fill_down(self, cell_range: CellRange) -> None:
        self._range(cell_range).fillAuto(uno.Enum("com.sun.star.sheet.FillDirection", "TO_BOTTOM"), 1)

    def _rows(self, cell_range: CellRange) -> Any:
        return self._range(
            cell_range._replace(width=cell_range.width or self._sheet(cell_range.sheet).getColumns().getCount())
        )

    def insert_rows(self, cell_range: CellRange, like_below: bool) -> None:
        sheet, mode = self._sheet(cell_range.sheet), "DOWN" if cell_range.width else "ROWS"
        sheet.insertCells(self._rows(cell_range).getRangeAddress(), uno.Enum("com.sun.star.sheet.CellInsertMode", mode))
        if like_below:
            filled = cell_range._replace(
                width=cell_range.width or self.used(cell_range.sheet).width, height=cell_range.height + 1
            )
            self._range(filled).fillAuto(uno.Enum("com.sun.star.sheet.FillDirection", "TO_TOP"), 1)
            self._rows(cell_range).clearContents(VALUE | DATETIME | STRING | FORMULA | ANNOTATION)
        if not cell_range.width:
            rows = self._rows(cell_range).getRows()
            rows.IsVisible = rows.OptimalHeight = True

    def delete_rows(self, cell_range: CellRange) -> None:
        mode = uno.Enum("com.sun.star.sheet.CellDeleteMode", "UP" if cell_range.width else "ROWS")
        self._sheet(cell_range.sheet).removeRange(self._rows(cell_range).getRangeAddress(), mode)

    def emphasise(self, cell_range: CellRange) -> None:
        cell = self._range(cell_range)
        cell.CharWeight, cell.CharColor, cell.IsTextWrapped, cell.ShrinkToFit = _BOLD, _RED, False, False
        cell.NumberFormat, cell.HoriJustify = 0, uno.Enum("com.sun.star.table.CellHoriJustify", "LEFT")

    def flag(self, cell_range: CellRange, when: str, number_format: str) -> None:
        styles, formats = self.document.getStyleFamilies().getByName("CellStyles"), self.document.getNumberFormats()
        if not styles.hasByName(_FLAG_STYLE):
            styles.insertByName(_FLAG_STYLE, style := self.document.createInstance("com.sun.star.style.CellStyle"))
            key = formats.queryKey(number_format, self.document.CharLocale, False)
            style.NumberFormat = key if key >= 0 else formats.addNew(number_format, self.document.CharLocale)
            style.CellBackColor, style.CharColor, style.CharWeight = _RED, _WHITE, _BOLD
        cell = self._range(cell_range)
        rules, test = cell.ConditionalFormat, uno.Enum("com.sun.star.sheet.ConditionOperator", "FORMULA")
        rules.clear()
        rules.addNew(_properties(Operator=test, Formula1=f'{when}<>""', StyleName=_FLAG_STYLE))
        cell.ConditionalFormat = rules

    def our_names(self) -> dict[str, str]:
        ours = [name for name in self.names.getElementNames() if name.startswith(OUR_NAMES)]
        return {name: self.names.getByName(name).getContent() for name in ours}

    def _names(self, sheet: str) -> Any:
        if sheet in self.locked_names:
            return self.locked_names[sheet]
        names = self._sheet(sheet).NamedRanges if sheet else self.names
        if self.locked_names:
            names.addActionLock()
            self.locked_names[sheet] = names
        return names

    def constant(self, name: str) -> str | None:
        sheet, _, name = name.rpartition("!")
        names = self._names(sheet)
        return str(names.getByName(name).getContent()) if names.hasByName(name) else None

    def define(self, name: str, formula: str) -> None:
        sheet, _, name = name.rpartition("!")
        names = self._names(sheet)
        if names.hasByName(name):
            names.getByName(name).setContent(formula.lstrip("="))
        else:
            place = CellAddress(self.sheet_names().index(sheet) if sheet else 0, 0, 0)
            names.addNewByName(name, formula.lstrip("="), place, 0)

    @contextlib.contextmanager
    def naming(self) -> Iterator[None]:
        """Or Calc compiles every formula again after each name."""
        self.names.addActionLock()
        self.locked_names = {"": self.names}
        try:
            yield
        finally:
            while self.locked_names:
                self.locked_names.popitem()[1].removeActionLock()

    def make_writable(self, sheet: str) -> bool:
        table = self._sheet(sheet)
        if table.isProtected():
            return False
        number, unnamed = self.sheet_names().index(sheet), self.document.getPropertyValue("UnnamedDatabaseRanges")
        ranges = [*self.document.DatabaseRanges, *([unnamed.getByTable(number)] if unnamed.hasByTable(number) else [])]
        for one in ranges:
            if one.getDataArea().Sheet == number and one.getFilterDescriptor().getFilterFields3():
                cells = one.getReferredCells()
                cells.filter(cells.createFilterDescriptor(True))
        return True

    def import_sheet(self, path: str, sheet: str, after: str) -> None:
        hidden = _properties(Hidden=True, ReadOnly=True)
        template = self.desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, hidden)
        try:
            bring_in(self.document, template, sheet, [FIRST, *self.sheet_names()].index(after), self._dispatch)
        finally:
            template.close(True)

    def copy_sheet(self, sheet: str, name: str) -> None:
        self.sheets.copyByName(sheet, name, self.sheet_names().index(sheet) + 1)

    def rename_sheet(self, sheet: str, name: str) -> None:
        self._sheet(sheet).setName(name)
        self._forget_sheets()

    def hide_sheet(self, sheet: str) -> None:
        self._sheet(sheet).IsVisible = False

    def delete_sheet(self, sheet: str) -> None:
        for chart in self._sheet(sheet).Charts:
            _empty(chart.EmbeddedObject)
        self.sheets.removeByName(sheet)
        self._forget_sheets()

    def show(self, sheet: str) -> None:
        if self.sheets.hasByName(sheet):
            (view := self.document.getCurrentController()).setActiveSheet(self._sheet(sheet))
            if not view.hasFrozenPanes():
                view.setFirstVisibleRow(0)

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        if self.document.isReadonly():
            raise Failure("This workbook is read-only. Save a copy, and try again there.")
        automatic = self.document.isAutomaticCalculationEnabled()
        self.document.enableAutomaticCalculation(False)
        self.document.lockControllers()
        undo = self.document.getUndoManager()
        undo.lock()
        self.known_sheets = {}
        try:
            yield
        finally:
            self.known_sheets = None
            # Earlier steps were recorded against cells that may have moved since. Excel forgets them too.
            undo.unlock()
            undo.reset()
            self.document.unlockControllers()
            self.document.enableAutomaticCalculation(automatic)
            self.document.calculate()

    def finish_typing(self) -> None:
        self._dispatch(".uno:AcceptFormula")

    def _dispatch(self, command: str) -> None:
        self._service("com.sun.star.frame.DispatchHelper").executeDispatch(self.frame, command, "", 0, ())

    def _ensure_module(self) -> None:
        """An extension that was added by hand has no formulas yet."""
        libraries = self._service("com.sun.star.script.ApplicationScriptLibraryContainer")
        libraries.loadLibrary("Standard")
        if not libraries.getByName("Standard").hasByName(INSTALLED["module"]):
            libraries.getByName("Standard").insertByName(INSTALLED["module"], INSTALLED["basic"])
            libraries.storeLibraries()

    def repair_links(self) -> int:
        self._ensure_module()
        repaired = 0
        for sheet in self.sheets:
            for cell in list(sheet.queryContentCells(FORMULA).getCells()):
                formula = cell.getFormula()
                if "rp_" not in formula.lower():
                    continue
                mended, count = _FOREIGN.subn(lambda match: (match[1] or match[2]).upper(), formula)
                if count or (cell.getError() and "#NAME" in cell.getString()):
                    repaired += 1
                    cursor = sheet.createCursorByRange(cell)
                    if formula.startswith("{"):
                        cursor.collapseToCurrentArray()
                        cursor.setArrayFormula(mended[1:-1])
                    else:
                        cell.setFormula(mended)
        self.document.calculateAll()
        return repaired

    def open_file(self, path: str) -> None:
        self.desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_default", 0, ())

    def file_path(self) -> str:
        url = str(self.document.getURL())
        return str(uno.fileUrlToSystemPath(url)) if url.startswith("file:") else url

    def save_as(self, path: str) -> None:
        kind = tuple(one for one in self.document.getArgs() if one.Name == "FilterName")
        self.document.storeAsURL(uno.systemPathToFileUrl(path), kind)
