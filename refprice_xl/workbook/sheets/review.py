"""The Review sheet: the verdict, the bridge from projected to actual, and next year's responses, on one page."""

from itertools import accumulate, pairwise
from typing import Any

from ...analysis.review.review import Review
from ...basics.in_words import listed_within, money
from ...reports.cells import Cells, lines
from ...reports.review import bridge, tables
from ...reports.table import Table
from .. import page as look
from ..layout import DATA_COLUMN
from ..native_chart import add_bridge
from ..page import Page

# What members pay in the plan's place is no gain, so it has a color of its own.
_SHIFTED = "Shifted to members"
_STEPS = ("Projected", "Prices", "Patients moving", _SHIFTED, "Actual")
_WIDTH, _CHART_ROWS = 8, 14


def _bridge_data(review: Review) -> Cells:
    """Each bar, as the part that is not seen, and the parts above and below 0 of a total, a gain, a loss or a shift."""
    *parts, total = (row.values for row in bridge(review).rows)
    levels = accumulate((part["difference"] for part in parts), initial=total["projected"])
    bars = [(0.0, total["projected"]), *pairwise(levels), (0.0, total["actual"])]
    rows: Cells = [["Step", "Unseen", "Total", "Total", "Gain", "Gain", "Loss", "Loss", "Shift", "Shift"]]
    for name, (start, end) in zip(_STEPS, bars, strict=True):
        low, high, is_total = min(start, end), max(start, end), name in (_STEPS[0], _STEPS[-1])
        unseen, figures = max(low, 0) + min(high, 0), [0.0] * 8
        place = 0 if is_total else 6 if name == _SHIFTED else 2 if end >= start else 4
        figures[place : place + 2] = max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)
        rows.append([f"{name}\n{'' if is_total or end < start else '+'}{money(end - start)}", unseen, *figures])
    return rows


def _draw_table(page: Page, top: int, table: Table) -> int:
    """Draw the table with its note, and return the next free row."""
    header, *rows = table.cells()
    page.row(top, 19)
    page.style(top, range(_WIDTH), look.HEADER, look.WRAP, look.RIGHT)
    page.header(top, header)
    page.style(top + 1, 0, {"shrink": True})
    page.style_rows(top, table, {"shrink": True})
    page.grid(top + 1, 0, rows)
    page.put(top + len(rows) + 1, 0, table.note, look.NOTE)
    return top + len(rows) + 2 + bool(table.note)


def draw_review(book: Any, review: Review, name: str, mark: str = "") -> None:
    page = Page(book, name, look.TEAL, landscape=False)
    page.columns(0, 36)
    page.columns(1, 14, last=_WIDTH - 1)
    named = listed_within([row["procedure"] for row in review.rows if row["procedure"]], 80)
    page.heading("A year later: did the program save what we said?", f"{named}. {mark}" if named else mark)
    lead = lines(review.verdict, width=135)
    rest = lines(review.grounds, *(f"Warning: {w}" for w in review.warnings), width=155)
    for row, (line,) in enumerate([*lead, *rest], 3):
        page.put(row, 0, line, look.LEAD if row < 3 + len(lead) else look.PLAIN)
    row = 4 + len(lead) + len(rest)
    page.put(0, DATA_COLUMN, "Data for the chart", look.NOTE, look.BOLD)
    page.grid(1, DATA_COLUMN, _bridge_data(review))
    add_bridge(page, review.plot.title, (row, 0), (1, DATA_COLUMN), len(_STEPS), (975, 20 * _CHART_ROWS - 10))
    row += _CHART_ROWS
    *first, last = tables(review)
    for table in first:
        row = _draw_table(page, row, table)
    tied = review.table.reconciliation if review.table else None
    for (line,) in lines(str(tied or ""), width=155):
        page.put(row, 0, line, look.NOTE)
        row += 1
    page.sheet.print_area(0, 0, _draw_table(page, row + 1, last), _WIDTH - 1)
    page.sheet.fit_to_pages(1, 1)
