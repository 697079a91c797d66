"""A Calc document for the buttons."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import uno
from calc_cells import area_of, range_at, read_range, stored, used_area
from com.sun.star.awt import Selection
from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK, BUTTONS_YES_NO
from com.sun.star.awt.MessageBoxResults import YES
from com.sun.star.beans import PropertyValue
from com.sun.star.sheet.CellFlags import FORMULA
from com.sun.star.ui.dialogs.TemplateDescription import FILEOPEN_SIMPLE, FILESAVE_SIMPLE
from com.sun.star.util.NumberFormat import LOGICAL

from refprice_xl.hosts.portable.client import Failure
from refprice_xl.hosts.portable.spreadsheet import Area, Spreadsheet

INSTALLED = json.loads(Path(__file__).with_name("installed.json").read_text(encoding="utf-8"))
_CAPTION = "Reference pricing"
# How Calc shows a formula that Excel saved with the path of its add-in.
_FOREIGN = re.compile(
    r"(?:'[^']*'|\[\d+\]|[\w.]*refprice\.xlam)[#!]\$?'?(rp_\w+)'?(?=\()|_xludf\.(rp_\w+)(?=\()", re.IGNORECASE
)


class CalcBook(Spreadsheet):
    cancelled = False

    def __init__(self, context: Any, document: Any = None) -> None:
        self.context = context
        self.desktop = self._service("com.sun.star.frame.Desktop")
        self.document = document or self.desktop.getCurrentComponent()
        if not hasattr(self.document, "getSheets"):
            raise Failure("Open a spreadsheet first.")
        self.sheets, self.names = self.document.getSheets(), self.document.NamedRanges
        self.frame = self.document.getCurrentController().getFrame()
        self.indicator: Any = None

    def _service(self, name: str) -> Any:
        return self.context.getServiceManager().createInstanceWithContext(name, self.context)

    def _range(self, area: Area) -> Any:
        return range_at(self.sheets.getByName(area.sheet), area)

    def sheet_names(self) -> list[str]:
        return list(self.sheets.getElementNames())

    def used(self, sheet: str) -> Area:
        return used_area(self.sheets.getByName(sheet))

    def read(self, area: Area) -> list[list[Any]]:
        return read_range(self._range(area))

    def write(self, area: Area, cells: list[list[Any]]) -> None:
        self._range(area).setDataArray(tuple(tuple(map(stored, row)) for row in cells))
        # Calc has no booleans, only numbers that are shown as TRUE or FALSE.
        for c in range(area.width):
            rows = [r for r, row in enumerate(cells) if isinstance(row[c], bool)]
            if rows and len(rows) == rows[-1] - rows[0] + 1:
                logical = self.document.getNumberFormats().getStandardFormat(LOGICAL, self.document.CharLocale)
                self._range(Area(area.sheet, area.top + rows[0], area.left + c, len(rows), 1)).NumberFormat = logical

    def fill_down(self, area: Area) -> None:
        self._range(area).fillAuto(uno.Enum("com.sun.star.sheet.FillDirection", "TO_BOTTOM"), 1)

    def constant(self, name: str) -> str | None:
        return str(self.names.getByName(name).getContent()) if self.names.hasByName(name) else None

    def named(self, name: str) -> Area | None:
        cells = self.names.getByName(name).getReferredCells() if self.names.hasByName(name) else None
        return None if cells is None else area_of(cells)

    def define(self, name: str, area: Area) -> None:
        cells = self._range(area)
        if self.names.hasByName(name):
            self.names.getByName(name).setContent(cells.AbsoluteName)
        else:
            self.names.addNewByName(name, cells.AbsoluteName, cells.getCellByPosition(0, 0).getCellAddress(), 0)

    def make_writable(self, sheet: str) -> bool:
        return not self.sheets.getByName(sheet).isProtected()

    def import_sheet(self, path: str, sheet: str) -> None:
        hidden = (PropertyValue(Name="Hidden", Value=True), PropertyValue(Name="ReadOnly", Value=True))
        template = self.desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, hidden)
        try:
            self.sheets.importSheet(template, sheet, self.sheets.getCount())
        finally:
            template.close(True)

    def delete_sheet(self, sheet: str) -> None:
        self.sheets.removeByName(sheet)

    def show(self, sheet: str) -> None:
        if self.sheets.hasByName(sheet):
            self.document.getCurrentController().setActiveSheet(self.sheets.getByName(sheet))

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        if self.document.isReadonly():
            raise Failure("This workbook is read-only. Save a copy, and try again there.")
        automatic = self.document.isAutomaticCalculationEnabled()
        self.document.enableAutomaticCalculation(False)
        self.document.lockControllers()
        try:
            yield
        finally:
            self.document.unlockControllers()
            self.document.enableAutomaticCalculation(automatic)
            self.document.calculate()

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

    def _box(self, kind: str, buttons: int, text: str) -> int:
        window, look = self.frame.getContainerWindow(), uno.Enum("com.sun.star.awt.MessageBoxType", kind)
        return int(window.getToolkit().createMessageBox(window, look, buttons, _CAPTION, text).execute())

    def tell(self, text: str) -> None:
        self._box("INFOBOX", BUTTONS_OK, text)

    def confirm(self, text: str) -> bool:
        return bool(self._box("QUERYBOX", BUTTONS_YES_NO, text) == YES)

    def ask(self, text: str, default: str) -> str:
        """Basic's InputBox cuts off a question of more than a few lines, so this is a dialog of our own."""
        height = 9 * sum(1 + len(line) // 80 for line in text.split("\n"))
        model = self._service("com.sun.star.awt.UnoControlDialogModel")
        model.Title, model.Width, model.Height = _CAPTION, 320, height + 54
        controls: tuple[tuple[str, tuple[int, int, int, int], dict[str, object]], ...] = (
            ("FixedText", (8, 8, 304, height), {"Label": text, "MultiLine": True, "NoLabel": True}),
            ("Edit", (8, height + 12, 304, 14), {"Text": default}),
            ("Button", (206, height + 33, 50, 15), {"Label": "OK", "PushButtonType": 1, "DefaultButton": True}),
            ("Button", (262, height + 33, 50, 15), {"Label": "Cancel", "PushButtonType": 2}),
        )
        for number, (kind, place, properties) in enumerate(controls):
            control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
            control.PositionX, control.PositionY, control.Width, control.Height = place
            for name, value in properties.items():
                setattr(control, name, value)
            model.insertByName(str(number), control)
        dialog, window = self._service("com.sun.star.awt.UnoControlDialog"), self.frame.getContainerWindow()
        dialog.setModel(model)
        dialog.createPeer(window.getToolkit(), window)
        dialog.getControl("1").setSelection(Selection(0, len(default)))
        try:
            return str(dialog.getControl("1").getText()) if dialog.execute() else ""
        finally:
            dialog.dispose()

    def pick_file(self, title: str, save_as: str) -> str:
        picker = self._service("com.sun.star.ui.dialogs.FilePicker")
        uno.invoke(picker, "initialize", ((uno.Any("short", FILESAVE_SIMPLE if save_as else FILEOPEN_SIMPLE),),))
        picker.setTitle(title)
        if self.document.getURL():
            picker.setDisplayDirectory(self.document.getURL().rpartition("/")[0])
        picker.setDefaultName(save_as)
        try:
            return str(uno.fileUrlToSystemPath(picker.getSelectedFiles()[0])) if picker.execute() else ""
        finally:
            picker.dispose()

    def progress(self, text: str) -> bool:
        if not text:
            if self.indicator:
                self.indicator.end()
            self.indicator = None
            return False
        if not self.indicator:
            self.indicator = self.frame.createStatusIndicator()
            self.indicator.start("", 100)
        self.indicator.setText(f"{text} Choose Cancel in the menu to stop.")
        # Lets Calc draw, and lets a choice of Cancel through.
        self.frame.getContainerWindow().getToolkit().reschedule()
        return CalcBook.cancelled
