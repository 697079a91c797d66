"""Drives a real Calc for the tests. It runs in the Python that has `uno`, and takes JSON lines."""

import glob
import json
import os
import subprocess
import sys
import time

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Driver:
    def __init__(self, soffice, profile, *flags):
        self.profile, pipe = profile, f"pipe,name=refprice{os.getpid()};urp;"
        place = f"-env:UserInstallation={uno.systemPathToFileUrl(profile)}"
        command = [soffice, place, "--norestore", "--nologo", f"--accept={pipe}", *flags]
        self.office = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(600):
            try:
                self.context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
                break
            except NoConnectException:
                time.sleep(0.1)
        self.desktop, self.document, self.worker = self.service("com.sun.star.frame.Desktop"), None, None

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

    def save(self, path):
        kind = {"xlsx": "Calc MS Excel 2007 XML", "ods": "calc8", "pdf": "calc_pdf_Export"}[path.split(".")[-1]]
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

    def charts(self, name):
        """For each chart, the numbers that each series draws."""
        found = []
        for chart in self.document.Sheets.getByName(name).Charts:
            system = chart.EmbeddedObject.getFirstDiagram().getCoordinateSystems()[0]
            series = [one for kind in system.getChartTypes() for one in kind.getDataSeries()]
            data = [[s.Values for s in one.getDataSequences() if s.Values.Role == "values-y"] for one in series]
            found.append([[v for v in ys[0].Data if isinstance(v, float) and v == v] if ys else [] for ys in data])
        return found

    def protect(self, name):
        self.document.Sheets.getByName(name).protect("")

    def show(self, name):
        self.document.CurrentController.setActiveSheet(self.document.Sheets.getByName(name))

    def menu(self):
        """The extension's menu, as Calc's configuration has it."""
        provider = self.service("com.sun.star.configuration.ConfigurationProvider")
        path = properties(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar")
        bar = provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", path)
        items = [
            top.Submenu.getByName(n) for top in map(bar.getByName, bar.ElementNames) for n in top.Submenu.ElementNames
        ]
        return {item.Title: item.URL for item in items if item.Title}

    def choose(self, title):
        """A menu entry, inside Calc's own process. Headless, any dialog is cancelled."""
        frame = self.document.CurrentController.Frame
        self.desktop.setActiveFrame(frame)
        self.service("com.sun.star.frame.DispatchHelper").executeDispatch(frame, self.menu()[title], "", 0, ())

    def press(self, button, answers, cancel=False, fail_at_write=None):
        """The installed extension's code on this document, with scripted dialogs. Returns what they said."""
        sys.path += glob.glob(f"{glob.escape(self.profile)}/user/uno_packages/cache/uno_packages/*/*/pythonpath")
        from refprice_calc.calc_book import INSTALLED, CalcBook
        from refprice_calc.portable.client import Worker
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

        self.worker = self.worker or Worker(INSTALLED["python"], isolated=True)
        press(self.worker, Scripted(self.context, self.document), button)
        return said

    def timed_change(self, address, value, watched):
        started = time.perf_counter()
        self.put(address, [[value]])
        return [self.get(watched)[0][0], time.perf_counter() - started]


if __name__ == "__main__":
    driver = Driver(*sys.argv[1:])
    for line in sys.stdin:
        method, arguments, options = json.loads(line)
        try:
            print(json.dumps({"result": getattr(driver, method)(*arguments, **options)}), flush=True)
        except Exception as error:
            print(json.dumps({"error": repr(error)}), flush=True)
