"""The UNO service behind the menu (`trigger`) and the formulas (`execute`)."""

from __future__ import annotations

from typing import Any

import unohelper
from calc_book import INSTALLED, CalcBook
from calc_cells import argument, result
from com.sun.star.task import XJob, XJobExecutor

from refprice_xl.hosts.portable.client import Worker
from refprice_xl.hosts.portable.spreadsheet import calculate, press

# Two, as Calc recalculates formulas while a button is at work.
_formulas, _buttons = (Worker(INSTALLED["python"], isolated=True) for _ in range(2))


class Service(unohelper.Base, XJob, XJobExecutor):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self.context = context

    def trigger(self, button: str) -> None:
        if button == "cancel":
            CalcBook.cancelled = True
            return
        if not _buttons.busy.locked():
            CalcBook.cancelled = False
        press(_buttons, CalcBook(self.context), button)

    def execute(self, given: Any) -> Any:
        cells = calculate(_formulas, given[0].Name, [argument(one.Value) for one in given])
        rows = tuple(tuple(map(result, row)) for row in cells)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows
