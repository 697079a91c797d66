"""Where a ribbon button arrives: through the COM server on Windows, and as a program of its own on macOS."""

import sys

import xlwings as xw

from ..portable.client import Worker
from ..portable.spreadsheet import press as press_button
from .book import ExcelBook

# Not the formulas' worker: Excel recalculates them while a button is at work.
_worker = Worker(sys.executable, isolated=True)


@xw.sub
def press(button, addin):  # type: ignore[no-untyped-def]  # xlwings would take annotations for converters
    app = xw.Book.caller().app if sys.platform != "darwin" else xw.apps.active
    press_button(_worker, ExcelBook(app, addin), button)


if __name__ == "__main__":
    press(*sys.argv[1:])
