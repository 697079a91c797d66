"""The Prices sheet: where each price came from. It is drawn from its cells alone, so a solve can carry it along."""

from typing import Any

from ...reports.cells import Cells
from ...reports.prices import COUNT_COLUMNS, PRICES_SHEET, PROVIDER_COLUMNS, RATE_COLUMNS, USED
from ...reports.table import Table
from .. import page as look
from ..page import Page, unit

_PROVIDERS, _COUNTS, _RATES = (Table(columns).header for columns in (PROVIDER_COLUMNS, COUNT_COLUMNS, RATE_COLUMNS))
_AMOUNT, _VERDICT = map(Table(RATE_COLUMNS).place, ("amount", "verdict"))


def draw_prices(book: Any, cells: Cells) -> None:
    page, table = Page(book, PRICES_SHEET, look.GRAY), None
    for k, column in enumerate(RATE_COLUMNS):
        words = {**look.LEFT, "indent": int(k == _VERDICT)}
        page.columns(k, column.width, unit(column.unit) if k == _AMOUNT else words)
    page.row(0, 32)
    page.style(0, 0, look.TITLE)
    for row, values in enumerate(cells):
        titles = next((one for one in (_PROVIDERS, _COUNTS, _RATES) if one[:3] == values[:3]), None)
        if titles:
            table = titles
            page.row(row, 32)
            page.header(row, titles, [k for k in range(len(titles)) if k != _AMOUNT])
            page.style(row, range(_VERDICT, min(len(titles), _VERDICT + 1)), look.HEADER, {"indent": 1})
        elif table is None and row:
            page.style(row, 0, look.LEAD if row == 1 else look.PLAIN)
        elif table is _COUNTS:
            page.style(row, _AMOUNT, unit("count"))
        elif table is _PROVIDERS and len(values) > _VERDICT:
            page.style(row, _VERDICT, look.WRAP, {"indent": 1})
            page.row(row, 2 + 14.5 * (1 + len(str(values[_VERDICT])) // (RATE_COLUMNS[_VERDICT].width - 2)))
        page.grid(row, 0, [values])
        if titles is _RATES:
            page.sheet.autofilter(row, 0, len(cells) - 1, len(titles) - 1)
            page.when(f"A{row + 2}:L{len(cells) + 1}", f'=LEFT($D{row + 2},{len(USED)})="{USED}"', look.GOOD)
