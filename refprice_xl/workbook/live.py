"""A workbook driven by formulas alone: change a cell, and the network follows."""

from typing import Any

from xlsxwriter.utility import xl_col_to_name

from ..answers import solve_table
from ..reading.grid import Grid
from ..reading.scenarios import PROVIDERS_SHEET
from ..reading.sources import Source
from ..settings import FILE_SETTINGS, POLICY, SETTINGS, Settings
from . import page as look
from .grids import solve_cells, summary_cells
from .inputs import draw_providers, setting_style, shown_value, validation
from .layout import Cells
from .page import Page, unit

_ALWAYS = ("plan_volume", "members", "min_quality", "max_member_cost")
_SPARE_ROWS, _SUMMARY_ROWS = 350, 30


def _array(page: Page, row: int, column: int, formula: str, cells: Cells, height: int) -> None:
    """An array formula with its values. Its cells beyond the result are blank, where a bare one shows #N/A."""
    width = len(cells[0])
    page.sheet.write_array_formula(
        row,
        column,
        row + height - 1,
        column + width - 1,
        f"{{={formula}}}",
        page.styled.get((row, column)),
        cells[0][0],
    )
    for r in range(height):
        for c in range(not r, width):
            value = cells[r][c] if r < len(cells) else None
            if value is None:
                page.sheet.write_string(row + r, column + c, "", page.styled.get((row + r, column + c)))
            page.put(row + r, column + c, value)


def draw_live(book: Any, providers: Cells, settings: Settings, about: str) -> None:
    answer = solve_table(Source.of_grid(Grid.of(PROVIDERS_SHEET, providers)).read(settings), settings)
    page = Page(book, "Live", look.TEAL)
    for column, width in enumerate((22, 13, 17, 3, 34)):
        page.columns(column, width)
    page.columns(5, 18, look.RIGHT)
    page.heading(
        "A live network",
        f"Change a yellow cell here or in Providers, and the results follow. It needs the add-in. {about}",
    )
    shown = [
        s
        for s in SETTINGS.values()
        if s.name not in FILE_SETTINGS
        and (s.group == POLICY or s.name in _ALWAYS or getattr(settings, s.name) != s.default)
    ]
    page.header(3, ["Name", "Value", "Unit"], text_columns=(0, 2))
    for row, setting in enumerate(shown, 4):
        page.put(row, 0, setting.label, look.LINED)
        page.put(row, 1, shown_value(setting, getattr(settings, setting.name)), look.INPUT, setting_style(setting))
        page.put(row, 2, setting.unit, look.LINED, look.NOTE, {"indent": 1})
        if rule := validation(setting):
            page.sheet.data_validation(row, 1, row, 1, rule)
    last = 4 + len(shown) + 3
    for row in range(4 + len(shown), last):
        page.style(row, range(2), look.INPUT)
    page.put(last, 0, "Add any other setting in the spare rows.", look.NOTE)
    width, height = len(providers[0]), len(providers) + _SPARE_ROWS
    inputs = f"{PROVIDERS_SHEET}!$A$1:${xl_col_to_name(width - 1)}${height},Live!$A$5:$B${last}"
    page.header(3, ["=RP_SUMMARY(providers, settings)", None], first=4)
    _array(page, 4, 4, f"RP_SUMMARY({inputs})", summary_cells(answer), _SUMMARY_ROWS)
    area = f"F5:F{4 + _SUMMARY_ROWS}"
    page.when(area, "=AND(ISNUMBER(F5),ABS(N(F5))>=1000)", {"num_format": look.UNITS["money"]})
    page.when(area, '=OR($E5="Gap",$E5="Max dissatisfied slack")', {"num_format": "0.0000%"})
    page.when(area, "=AND(ISNUMBER(F5),N(F5)<>INT(N(F5)))", {"num_format": "0.000"})
    page.when(area, "=LEN(F5)>16", {"font_color": look.RED})
    page.sheet.set_column(5, 5, 18, page.format(look.LEFT))

    table = draw_providers(book, providers, width)
    for column, kind in enumerate(("flag", "price", "price", "price", "volume", "money"), width + 1):
        table.columns(column, 13, unit(kind))
        table.style(0, column, look.HEADER, look.RIGHT)
    _array(table, 0, width + 1, f"RP_SOLVE({inputs})", solve_cells(answer, 0, len(providers)), height)
    first = xl_col_to_name(width + 1)
    table.when(f"{first}2:{xl_col_to_name(width + 6)}{height}", f"=${first}2=TRUE", look.GOOD)
