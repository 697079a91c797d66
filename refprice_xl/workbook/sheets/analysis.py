"""An analysis as a sheet: one sentence, a chart, and its rows."""

from typing import Any

from xlsxwriter.utility import xl_col_to_name

from ...analysis.report import Report
from ...basics.in_words import listed
from ...basics.names import label
from ...reports.cells import lines
from ...reports.tables import column_title, shown_rows, unit_of
from .. import page as look
from ..layout import DATA_COLUMN
from ..native_chart import add_chart
from ..page import Page, unit

_INTERVAL = {"low": "95% low", "high": "95% high"}
_WIDTHS = {"name": 44, "procedure": 48, "setting": 22, "reason": 70, "message": 60, "note": 64, "status": 12}
_CHART_ROWS, _PAGE_WIDTH = 21, 128


def draw_report(book: Any, report: Report, name: str, mark: str = "") -> None:
    """`mark` is a formula, or a sentence where the analysis does not rest on Providers and Settings."""
    page, keys = Page(book, name, look.TEAL, landscape=False), report.keys
    wordy = [k for k, key in enumerate(keys) if key in _WIDTHS or key == "provider_id"]
    estimates = {"estimate": "Estimate", **_INTERVAL} if "estimate" in keys else {}
    widths = [_WIDTHS.get(key, 14) for key in keys]
    for column, (key, width) in enumerate(zip(keys, widths, strict=True)):
        style = (
            {**look.LEFT, **look.WRAP, "indent": int(column > 0)}
            if column in wordy
            else unit(unit_of(key, report) or "number")
        )
        page.columns(column, width, {"num_format": "0.0000"} if key in estimates else style)
    spare = max(0, round((_PAGE_WIDTH - sum(widths)) / 9 + 0.5))
    if sum(widths) > 150:
        page.sheet.set_landscape()
    page.heading(report.title)
    named = list(report.table.groups("procedure")) if report.table else []
    sentence, notes = (
        lines(report.message),
        lines(f"For {listed(named, most=12)}." * bool(named), report.note, *report.warnings, width=135),
    )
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
    page.header(top, [estimates.get(key, column_title(key)) for key in keys], wordy)
    for column in filter(None, wordy):
        page.put(top, column, label(keys[column]), look.HEADER, {"indent": 1})
    for row, values in enumerate(shown_rows(report), top + 1):
        needed = max(1 + int(len(str(values[k] or "")) * 1.05) // widths[k] for k in wordy) if wordy else 1
        page.row(row, min(2 + 14.5 * needed, 400))
        page.grid(row, 0, [values])
    end = top + len(report.rows)
    table = f"A{top + 2}:{xl_col_to_name(len(keys) - 1)}{end + 1}"
    if "status" in keys:
        page.when(
            table, f'=${xl_col_to_name(keys.index("status"))}{top + 2}<>"optimal"', {"font_color": look.RED}, look.LINED
        )
    page.when(table, "=TRUE", look.LINED)
    if len(report.appendix) > 1:
        header, *rows = report.appendix
        page.header(end + 2, header, [k for k, value in enumerate(rows[0]) if isinstance(value, str)])
        for row, cells in enumerate(rows, end + 3):
            for column, value in enumerate(cells):
                page.put(row, column, value, look.LEFT if isinstance(value, str) else {"num_format": "0.0000"})
        end += 1 + len(report.appendix)
    page.sheet.print_area(0, 0, end, len(keys) + spare - 1)
