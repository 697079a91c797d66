"""Drives a real Calc for the tests. It runs in the Python that has `uno`, and takes JSON lines.

It either works over a bridge, or has Calc load it as a component, which is several times faster.
"""

import contextlib
import functools
import glob
import json
import os
import queue
import subprocess
import sys
import time
from unittest.mock import patch

import uno
import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.beans import NamedValue, PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.task import XJob


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class OnMainThread(unohelper.Base, XCallback):
    """A user's actions run on Calc's main thread. From another, closing a document can crash it."""

    def __init__(self, work):
        self.work, self.done = work, queue.Queue()

    def notify(self, _):
        try:
            self.done.put({"result": self.work()})
        except Exception as error:
            self.done.put({"error": repr(error)})


class Driver(unohelper.Base, XJob):
    def __init__(self, context):
        self.context = context
        self.desktop, self.document, self.worker = self.service("com.sun.star.frame.Desktop"), None, None

    def execute(self, given):
        """The reply to a request, both as JSON."""
        self.profile, request = (one.Value for one in given)
        method, arguments, options = json.loads(request)
        call = OnMainThread(functools.partial(getattr(self, method), *arguments, **options))
        self.service("com.sun.star.awt.AsyncCallback").addCallback(call, None)
        while True:
            with contextlib.suppress(queue.Empty):
                return json.dumps(call.done.get(timeout=0.2))
            # This fails if Calc has gone.
            self.context.getServiceManager()

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def cells(self, address):
        sheet, _, place = address.rpartition("!")
        sheets = self.document.Sheets
        return (sheets.getByName(sheet) if sheet else sheets.getByIndex(0)).getCellRangeByName(place)

    def open(self, path=None):
        old, url = self.document, uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, ())
        if old:
            old.close(True)
        # The formula bar lists all the names again whenever one is defined.
        self.run("InputLineVisible", InputLineVisible=False)

    def save(self, path):
        kind = {"xlsx": "Calc MS Excel 2007 XML", "ods": "calc8", "pdf": "calc_pdf_Export"}
        kind = (kind | {"html": "HTML (StarCalc)"})[path.split(".")[-1]]
        self.document.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName=kind))

    def recalculate(self):
        self.document.calculateAll()

    def put(self, address, rows):
        corner = self.cells(address)
        at = corner.RangeAddress
        area = (at.StartColumn, at.StartRow, at.StartColumn + len(rows[0]) - 1, at.StartRow + len(rows) - 1)
        values = tuple(tuple("" if cell is None else cell * 1 for cell in row) for row in rows)
        corner.Spreadsheet.getCellRangeByPosition(*area).setDataArray(values)

    def clear(self, address):
        self.cells(address).clearContents(1 | 2 | 4 | 16)

    def formula(self, address, text):
        if ":" in address:
            self.cells(address).setArrayFormula(text)
        else:
            self.cells(address).setFormula(text)
        return self.get(address)

    def get(self, address):
        """Values, with an error as its text in a list."""
        cells = self.cells(address)
        return [
            [[cells.getCellByPosition(c, r).String] if cell is None else cell for c, cell in enumerate(row)]
            for r, row in enumerate(cells.DataArray)
        ]

    def sheet(self, name):
        cursor = self.document.Sheets.getByName(name).createCursor()
        cursor.gotoEndOfUsedArea(False)
        return self.get(f"{name}!A1:{cursor.AbsoluteName.split('.')[-1]}")

    def sheets(self):
        return list(self.document.Sheets.ElementNames)

    def hidden_sheets(self):
        return [sheet.Name for sheet in self.document.Sheets if not sheet.IsVisible]

    def charts(self, name):
        """For each chart, the numbers that each series draws."""
        found, sheet = [], self.document.Sheets.getByName(name)
        for chart in sheet.Charts:
            system = chart.EmbeddedObject.getFirstDiagram().getCoordinateSystems()[0]
            series = [one for kind in system.getChartTypes() for one in kind.getDataSeries()]
            data = [[s.Values for s in one.getDataSequences() if s.Values.Role == "values-y"] for one in series]
            found.append([[v for v in ys[0].Data if isinstance(v, float) and v == v] if ys else [] for ys in data])
        return found

    def typed(self, name):
        """Every filled cell of a sheet as it was typed, and every comment, each after its row and column."""
        sheet = self.document.Sheets.getByName(name)
        cursor = sheet.createCursor()
        cursor.gotoEndOfUsedArea(False)
        rows = sheet.getCellRangeByPosition(
            0, 0, cursor.RangeAddress.EndColumn, cursor.RangeAddress.EndRow
        ).FormulaArray
        cells = [[r, c, text] for r, row in enumerate(rows) for c, text in enumerate(row) if text]
        return cells + [[note.Position.Row, note.Position.Column, note.String] for note in sheet.Annotations]

    def shown(self, address):
        return self.cells(address).String

    def comment(self, address, text):
        cell = self.cells(address)
        cell.Spreadsheet.Annotations.insertNew(cell.CellAddress, text)

    def merge(self, address):
        self.cells(address).merge(True)

    def _lines(self, sheet, kind):
        return getattr(self.document.Sheets.getByName(sheet), kind)

    def insert(self, sheet, kind, index):
        """`kind` is Rows or Columns."""
        self._lines(sheet, kind).insertByIndex(index, 1)

    def remove(self, sheet, kind, index):
        self._lines(sheet, kind).removeByIndex(index, 1)

    def hidden_rows(self, sheet, count):
        return [r for r in range(count) if not self._lines(sheet, "Rows").getByIndex(r).IsVisible]

    def run(self, command, address=None, **options):
        """One of Calc's own commands, with the cursor on a cell."""
        if address:
            self.document.CurrentController.select(self.cells(address))
        frame, helper = self.document.CurrentController.Frame, self.service("com.sun.star.frame.DispatchHelper")
        helper.executeDispatch(frame, f".uno:{command}", "", 0, properties(**options))

    def sort(self, address, column):
        """Descending, under a header."""
        field = uno.createUnoStruct("com.sun.star.table.TableSortField")
        field.Field = column
        fields = uno.Any("[]com.sun.star.table.TableSortField", (field,))
        uno.invoke(self.cells(address), "sort", (properties(SortFields=fields, ContainsHeader=True),))

    def filter(self, address, column, least):
        cells, field = self.cells(address), uno.createUnoStruct("com.sun.star.sheet.TableFilterField")
        field.Field, field.IsNumeric, field.NumericValue = column, True, least
        field.Operator = uno.Enum("com.sun.star.sheet.FilterOperator", "GREATER_EQUAL")
        wanted = cells.createFilterDescriptor(True)
        wanted.ContainsHeader = True
        wanted.setFilterFields((field,))
        cells.filter(wanted)

    def add_sheet(self, name):
        self.document.Sheets.insertNewByName(name, 0)

    def copy_sheet(self, name, copy):
        self.document.Sheets.copyByName(name, copy, self.sheets().index(name) + 1)
        self.show(copy)

    def rename_sheet(self, name, new):
        self.document.Sheets.getByName(name).Name = new

    def delete_sheet(self, name):
        self.document.Sheets.removeByName(name)

    def protect(self, name):
        self.document.Sheets.getByName(name).protect("")

    def show(self, name):
        self.document.CurrentController.setActiveSheet(self.document.Sheets.getByName(name))

    def menu(self):
        """The extension's menu, as Calc's configuration has it."""
        provider = self.service("com.sun.star.configuration.ConfigurationProvider")
        path = properties(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar")
        bar = provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", path)

        def leaves(menu):
            for item in map(menu.getByName, sorted(menu.ElementNames)):
                yield from leaves(item.Submenu) if item.Submenu.ElementNames else [item]

        return {item.Title: item.URL for item in leaves(bar) if item.Title}

    def choose(self, title):
        """A menu entry, inside Calc's own process. Headless, any dialog is canceled."""
        frame = self.document.CurrentController.Frame
        self.desktop.setActiveFrame(frame)
        self.service("com.sun.star.frame.DispatchHelper").executeDispatch(frame, self.menu()[title], "", 0, ())

    def _find_extension(self):
        sys.path += glob.glob(f"{glob.escape(self.profile)}/user/uno_packages/cache/uno_packages/*/*/pythonpath")

    def spreadsheet(self, method, *arguments):
        """A method of the installed extension's `Spreadsheet` on this document. A range comes as a list."""
        self._find_extension()
        from refprice_calc.calc_book import CalcBook
        from refprice_calc.portable.cell_range import CellRange

        if arguments and isinstance(arguments[0], list) and method != "commit":
            arguments = (CellRange(*arguments[0]), *arguments[1:])
        return getattr(CalcBook(self.context, self.document), method)(*arguments)

    def press(self, button, answers, cancel=False, fail_at_write=None):
        """The installed extension's code on this document, with scripted dialogs. Returns what they said."""
        self._find_extension()
        from refprice_calc.calc_book import INSTALLED, CalcBook
        from refprice_calc.portable import client
        from refprice_calc.portable.spreadsheet import press

        said, writes = [], []

        class Scripted(CalcBook):
            cancelled = False

            def tell(self, text):
                said.append(text)

            def ask(self, text, default=None):
                said.append(text)
                answer = answers.pop(0)
                return default if answer is None else answer

            confirm = pick_file = ask

            def progress(self, text):
                return super().progress(text) or (cancel and text.startswith("Solved"))

            def write(self, area, cells):
                writes.append(area)
                if len(writes) == fail_at_write:
                    raise RuntimeError("planted")
                super().write(area, cells)

        self.worker = self.worker or client.Worker(INSTALLED["python"], isolated=True)
        # At the usual pace, a quick solve could end between two looks for a Cancel.
        with patch.object(client, "_POLL_SECONDS", 0.002) if cancel else contextlib.nullcontext():
            press(self.worker, Scripted(self.context, self.document), button)
        return said

    def timed_change(self, address, value, watched):
        started = time.perf_counter()
        self.put(address, [[value]])
        return [self.get(watched)[0][0], time.perf_counter() - started]


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Driver, "Driver", ())


def start(soffice, profile, flags):
    """The context of a new Calc."""
    pipe, place = f"pipe,name=refprice{os.getpid()};urp;", f"-env:UserInstallation={uno.systemPathToFileUrl(profile)}"
    command = [soffice, place, "--norestore", "--nologo", f"--accept={pipe}", *flags]
    subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        with contextlib.suppress(NoConnectException):
            return resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
        time.sleep(0.1)
    sys.exit("Calc did not start")


def loaded_into(context):
    loader = context.ServiceManager.createInstanceWithContext("com.sun.star.loader.Python", context)
    factory = loader.activate("Driver", "", uno.systemPathToFileUrl(__file__), None)
    return factory.createInstanceWithContext(context)


def main(where, soffice, profile, *flags):
    context = start(soffice, profile, flags)
    driver = loaded_into(context) if where == "inside" else Driver(context)
    for line in sys.stdin:
        print(driver.execute((NamedValue("profile", profile), NamedValue("request", line))), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
