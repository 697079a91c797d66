"""The Prices sheet: where each price came from. It is drawn from its cells alone, so a solve can carry it along."""

from typing import Any

from ...reports.cells import Cells
from ...reports.prices import COUNT_TITLES, PRICES_SHEET, PROVIDER_TITLES, RATE_TITLES, USED
from .. import page as look
from ..page import Page, unit

_WIDTHS = (12, 40, 12, 36, 24, 28, 22, 10, 9, 30, 36, 22)
_AMOUNT, _VERDICT = 2, 3


def draw_prices(book: Any, cells: Cells, name: str = PRICES_SHEET) -> None:
    page, table = Page(book, name, look.GRAY), None
    for column, width in enumerate(_WIDTHS):
        page.columns(
            column, width, unit("price") if column == _AMOUNT else {**look.LEFT, "indent": int(column == _VERDICT)}
        )
    page.row(0, 32)
    page.style(0, 0, look.TITLE)
    for row, values in enumerate(cells):
        titles = next((one for one in (PROVIDER_TITLES, COUNT_TITLES, RATE_TITLES) if one[:3] == values[:3]), None)
        if titles:
            table = titles
            page.row(row, 32)
            page.header(row, titles, [k for k in range(len(titles)) if k != _AMOUNT])
            page.style(row, range(_VERDICT, min(len(titles), _VERDICT + 1)), look.HEADER, {"indent": 1})
        elif table is None and row:
            page.style(row, 0, look.LEAD if row == 1 else look.PLAIN)
        elif table is COUNT_TITLES:
            page.style(row, _AMOUNT, unit("count"))
        elif table is PROVIDER_TITLES and len(values) > _VERDICT:
            page.style(row, _VERDICT, look.WRAP, {"indent": 1})
            page.row(row, 2 + 14.5 * (1 + len(str(values[_VERDICT])) // (_WIDTHS[_VERDICT] - 2)))
        page.grid(row, 0, [values])
        if titles is RATE_TITLES:
            page.sheet.autofilter(row, 0, len(cells) - 1, len(titles) - 1)
            page.when(f"A{row + 2}:L{len(cells) + 1}", f'=LEFT($D{row + 2},{len(USED)})="{USED}"', look.GOOD)
