"""An analysis as a sheet: one sentence, a chart, and its rows."""

from typing import Any

from xlsxwriter.utility import xl_col_to_name

from ...analysis.report import Report
from ...basics.in_words import listed
from ...reports.analyses import appendix_table, columns_for, with_plain_status
from ...reports.cells import lines
from ...reports.table import TEXT, Row, Table
from .. import page as look
from ..layout import DATA_COLUMN
from ..native_chart import add_chart
from ..page import Page, unit

_INTERVAL = {"low": "95% low", "high": "95% high"}
_CHART_ROWS, _PAGE_WIDTH = 21, 128


def draw_report(book: Any, report: Report, name: str, mark: str = "") -> None:
    """`mark` is a formula, or a sentence where the analysis does not rest on Providers and Settings."""
    page, keys = Page(book, name, look.TEAL, landscape=False), report.keys
    table = with_plain_status(Table(columns_for(keys), list(map(Row, report.rows))))
    wordy = [k for k, column in enumerate(table.columns) if column.unit == TEXT]
    estimates = {"estimate": "Estimate", **_INTERVAL} if "estimate" in keys else {}
    widths = [column.width for column in table.columns]
    for k, column in enumerate(table.columns):
        style = {**look.LEFT, **look.WRAP, "indent": min(k, 1)} if k in wordy else unit(column.unit)
        page.columns(k, column.width, {"num_format": "0.0000"} if column.key in estimates else style)
    spare = max(0, round((_PAGE_WIDTH - sum(widths)) / 9 + 0.5))
    if sum(widths) > 150:
        page.sheet.set_landscape()
    page.heading(report.title)
    named = list(report.table.groups("procedure")) if report.table else []
    subject = f"For {listed(named, most=12)}." if named else ""
    sentence, notes = lines(report.message), lines(subject, report.note, *report.warnings, width=135)
    for row, (line,) in enumerate([*sentence, *notes], 1):
        page.put(row, 0, line, look.LEAD if row <= len(sentence) else look.NOTE)
    top = len(sentence) + len(notes) + 2
    if mark.startswith("="):
        page.mark(top - 1, 0, mark)
    else:
        page.put(top - 1, 0, mark, look.NOTE)
    data = max(DATA_COLUMN, len(keys) + spare + 2)
    page.columns(data, 14, look.NOTE, last=data + 2 * len(report.plot.series))
    page.put(0, data, "Data for the chart", look.NOTE, look.BOLD)
    page.grid(1, data, report.plot.grid())
    if report.plot.series:
        add_chart(page, report.plot, (top, 0), (1, data), (890, 20 * _CHART_ROWS - 20))
    top += _CHART_ROWS
    page.row(top, 32)
    page.header(top, [estimates.get(column.key, column.title) for column in table.columns], wordy)
    for k in filter(None, wordy):
        page.put(top, k, table.columns[k].title, look.HEADER, {"indent": 1})
    for row, values in enumerate(table.cells()[1:], top + 1):
        needed = max(1 + int(len(str(values[k] or "")) * 1.05) // widths[k] for k in wordy) if wordy else 1
        page.row(row, min(2 + 14.5 * needed, 400))
        page.grid(row, 0, [values])
    end = top + len(report.rows)
    area = f"A{top + 2}:{xl_col_to_name(len(keys) - 1)}{end + 1}"
    if "status" in keys:
        page.when(
            area, f'=${xl_col_to_name(keys.index("status"))}{top + 2}<>"optimal"', {"font_color": look.RED}, look.LINED
        )
    page.when(area, "=TRUE", look.LINED)
    if report.appendix:
        appendix = appendix_table(report)
        page.header(end + 2, appendix.header, [k for k, column in enumerate(appendix.columns) if column.unit == TEXT])
        for row, cells in enumerate(appendix.cells()[1:], end + 3):
            for k, value in enumerate(cells):
                page.put(row, k, value, look.LEFT if isinstance(value, str) else {"num_format": "0.0000"})
        end += 2 + len(report.appendix)
    page.sheet.print_area(0, 0, end, len(keys) + spare - 1)
