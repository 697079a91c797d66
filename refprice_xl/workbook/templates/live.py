"""A workbook driven by formulas alone: change a cell, and the network follows."""

from typing import Any

from xlsxwriter.utility import xl_col_to_name

from ...analysis.answer import Answer
from ...analysis.solve import solve_table
from ...basics.names import label
from ...inputs.settings import FILE_SETTINGS, POLICY, SETTINGS, Settings
from ...reading.cells.grid import Grid
from ...reading.scenarios import PROVIDERS_SHEET
from ...reading.sources import Source
from ...reports.cells import Cells
from ...reports.grids import results_table, solve_cells
from .. import page as look
from ..page import Page, unit
from ..sheets.providers import draw_providers
from ..sheets.settings import entered, setting_style, shown_value, validate

_ALWAYS = ("plan_volume", "min_quality", "max_member_cost")
_SPARE_PROVIDERS, _SPARE_SETTINGS, _TOP = 350, 4, 5
_METRICS = {
    "status": "number",
    "reference_price": "price",
    "exempt_count": "count",
    **dict.fromkeys(("baseline_cost", "payer_cost", "savings", "member_cost", "objective"), "money"),
}


def _draw_settings(page: Page, settings: Settings) -> tuple[str, int]:
    """The range of names and values, and the first free row below it."""
    changed = [name for name, setting in SETTINGS.items() if entered(setting, settings) is not None]
    wanted = {*_ALWAYS, *changed} - set(FILE_SETTINGS)
    shown = [setting for name, setting in SETTINGS.items() if setting.group == POLICY or name in wanted]
    page.header(_TOP - 1, ["Name", "Value", None])
    for row, setting in enumerate(shown, _TOP):
        page.put(row, 0, setting.label, look.LINED)
        page.put(row, 1, shown_value(setting, getattr(settings, setting.name)), look.INPUT, setting_style(setting))
        page.put(row, 2, setting.unit, look.LINED, look.NOTE, {"indent": 1})
        validate(page, setting, row, 1, row, 1)
    end = _TOP + len(shown) + _SPARE_SETTINGS
    for row in range(end - _SPARE_SETTINGS, end):
        page.style(row, range(2), look.INPUT)
    page.put(end, 0, "Add any other setting in the spare rows.", look.NOTE)
    return page.reference(_TOP, 0, end - 1, 1), end + 2


def _draw_metrics(page: Page, answer: Answer, inputs: str, warning_row: int) -> None:
    figures = answer.figures() | {"reference_price": answer.program.procedures[0].reference}
    page.header(_TOP - 1, ["Result", "RP_METRIC"], first=4)
    for row, (name, kind) in enumerate(_METRICS.items(), _TOP):
        weight = look.BAND if name == "savings" else look.LINED
        page.put(row, 4, label(name), weight)
        page.formula(row, 5, f"=RP_METRIC(E{row + 1},{inputs})", figures[name], weight, unit(kind))
    # When there is no result, the second cell of RP_SUMMARY has the reason.
    said = f'=IFERROR(RP_METRIC("warnings",{inputs})&"",INDEX(RP_SUMMARY({inputs}),1,2))'
    page.formula(warning_row, 0, said, "; ".join(answer.warnings), look.BAD, array=True)


def _draw_network(page: Page, answer: Answer, cells: Cells, first: int, height: int, inputs: str) -> None:
    """One array formula beside the providers. Past their last row it would show #N/A, so there it gives ""."""
    for column, result in enumerate(results_table(answer).columns, first):
        page.columns(column, 13, unit(result.unit))
        page.style(0, column, look.HEADER, look.RIGHT)
    last, key = first + len(cells[0]) - 1, f"$A$1:$A${height}"
    formula = f'{{=IF(({key}<>"")+0*COLUMN($A$1:${xl_col_to_name(len(cells[0]) - 1)}$1),RP_SOLVE({inputs}),"")}}'
    page.sheet.write_array_formula(0, first, height - 1, last, formula, page.styled[0, first], cells[0][0])
    for row in range(height):
        for column in range(not row, len(cells[0])):
            page.sheet.write_string(row, first + column, "")
            page.put(row, first + column, cells[row][column] if row < len(cells) else None)
    flags = xl_col_to_name(first)
    page.when(f"{flags}2:{xl_col_to_name(last)}{height}", f"=${flags}2=TRUE", look.GOOD)


def draw_live(book: Any, providers: Cells, settings: Settings, about: str) -> None:
    source = Source.of_grid(Grid.of(PROVIDERS_SHEET, providers))
    answer = solve_table(source.read(settings), settings)
    page = Page(book, "Live", look.TEAL)
    for column, width in enumerate((22, 13, 19, 3, 30, 20)):
        page.columns(column, width)
    page.heading("A live network", f"Change a yellow cell here or in Providers, and the results follow. {about}")
    page.put(2, 0, "It needs the add-in. If the results show #NAME?, press Repair links.", look.NOTE)
    width, height = len(providers[0]), len(providers) + _SPARE_PROVIDERS
    table = draw_providers(book, providers, width)
    pairs, below = _draw_settings(page, settings)
    inputs = f"{table.reference(0, 0, height - 1, width - 1)},{pairs}"
    _draw_metrics(page, answer, inputs, below)
    cells = solve_cells(answer, source.header(settings).row, len(providers))
    _draw_network(table, answer, cells, width + 1, height, inputs)
