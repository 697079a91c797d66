"""The Forecast sheet: the solved network's net savings, year by year."""

from typing import Any

from ...analysis.answer import Answer
from ...analysis.forecast import CHANCE_NOTE, KEYS, forecast, forecast_plot, other_cases_sentence
from ...inputs.settings import MAX_YEARS
from ...reports.analyses import columns_for
from ...reports.cells import Cells, tall
from ...reports.table import Row, Table
from .. import page as look
from ..layout import FORECAST, FORECAST_DATA, FORECAST_HEADLINE, FORECAST_TABLE, Blocks
from ..native_chart import add_chart
from ..page import Page, unit
from .charts import data_at

_COLUMNS = columns_for(list(KEYS))
_HOW = "The network and the volumes stay as they are. The trends are under Forecast in Settings."


def forecast_blocks(answer: Answer | None) -> Blocks:
    words: Cells = tall([["Not solved yet."]], 3)
    rows = []
    if answer:
        rows = (report := forecast(answer)).rows
        words = [[report.message], [f"{other_cases_sentence(answer)} {_HOW}"], [CHANCE_NOTE]]
    table = Table(_COLUMNS, list(map(Row, rows))).cells()
    return {FORECAST_HEADLINE: words, FORECAST_TABLE: table, FORECAST_DATA: forecast_plot(rows).grid()}


def draw_forecast(book: Any, blocks: Blocks) -> Page:
    page = Page(book, FORECAST, look.NAVY, landscape=False)
    page.columns(0, 8, look.LEFT)
    for place, column in enumerate(_COLUMNS[1:], 1):
        page.columns(place, 17, unit(column.unit), look.BOLD if column.key == "net_savings" else look.PLAIN)
    page.heading(FORECAST)
    for row, style in enumerate((look.LEAD, look.NOTE, look.NOTE), FORECAST_HEADLINE.row):
        page.style(row, 0, style)
    add_chart(page, forecast_plot([]), (5, 0), data_at(page, FORECAST_DATA), (925, 345), MAX_YEARS)
    page.row(FORECAST_TABLE.row, 34)
    page.header(FORECAST_TABLE.row, [None] * len(KEYS))
    first = FORECAST_TABLE.row + 2
    page.when(f"A{first}:H{first + MAX_YEARS}", f'=$A{first}<>""', look.LINED)
    page.print_columns(len(KEYS))
    return page
