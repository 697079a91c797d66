"""Whole workbooks, as bytes."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import xlsxwriter

from ..analysis.access import has_places
from ..analysis.report import Report
from ..analysis.solve import Answer
from ..basics.seal import UNSEALED, sealed
from ..reading.grid import Row, carried, is_error
from ..reading.scenarios import FORMAT, Scenarios
from ..reports.cells import Cells, rectangle
from ..reports.tables import network_cells
from .layout import NETWORK_TABLE, PROVIDERS_COPY, SETTINGS_COPY, SNAPSHOT, SUMMARY, Blocks
from .page import Page
from .sheets.access import access_blocks, draw_access
from .sheets.analysis import draw_report
from .sheets.charts import charts_blocks, draw_charts
from .sheets.checks import checks_blocks, draw_checks
from .sheets.compare import Results, compare_blocks, draw_compare
from .sheets.network import draw_network
from .sheets.providers import draw_providers
from .sheets.settings import draw_settings, settings_cells
from .sheets.start import draw_start
from .sheets.summary import draw_summary, summary_blocks


def workbook_bytes(draw: Callable[[Any], object], versioned: bool = True) -> bytes:
    """A lone sheet that a host may bring in is not `versioned`: its names would clash with the workbook's."""
    output = io.BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    book.set_properties({"title": "Reference pricing", "comments": f"Made by refprice-xl, {UNSEALED}"})
    book.set_size(2400, 1500)
    book.set_tab_ratio(85)
    if versioned:
        book.define_name("RP_FORMAT", f"={FORMAT}")
    draw(book)
    book.close()
    return sealed(output.getvalue())


def snapshot(rows: Sequence[Row], most: int | None = None) -> Cells:
    """A copy of an input sheet, which Summary compares with the sheet itself."""
    return rectangle([["#" if is_error(cell) else carried(cell) for cell in row] for row in rows[:most]])


def result_blocks(scenario: str, results: Results, providers: Sequence[Row], settings: Sequence[Row]) -> Blocks:
    """Every block but those of Access. With no results, they say that nothing is solved yet."""
    answer = results.get(scenario)
    assert answer is None or isinstance(answer, Answer)
    return {
        **summary_blocks(scenario, answer),
        NETWORK_TABLE: network_cells(answer),
        **charts_blocks(answer),
        **compare_blocks(results),
        **checks_blocks(answer),
        SETTINGS_COPY: snapshot(settings if answer else [], PROVIDERS_COPY.row),
        PROVIDERS_COPY: snapshot(providers if answer else []),
    }


@dataclass(frozen=True)
class ScenarioBook:
    """What a scenario workbook holds. `about_data` is shown on Start."""

    providers: Cells
    scenarios: Scenarios
    results: Results = field(default_factory=dict)
    about_data: str = ""

    def draw(self, book: Any) -> None:
        answer = self.results.get(self.scenarios.chosen)
        assert answer is None or isinstance(answer, Answer)
        draw_start(book, self.about_data)
        draw_providers(book, rectangle(self.providers))
        draw_settings(book, self.scenarios)
        pages = [draw_summary(book), draw_network(book), draw_charts(book), draw_compare(book)]
        pages.append(draw_checks(book, answer))
        blocks = result_blocks(self.scenarios.chosen, self.results, self.providers, settings_cells(self.scenarios))
        # In a file an error value is plain text, so its copy must be that text too.
        blocks[PROVIDERS_COPY] = rectangle(self.providers if answer else [])
        if answer and has_places(answer.market.table):
            pages.append(draw_access(book))
            blocks |= access_blocks(answer)
        pages.append(Page(book, SNAPSHOT))
        pages[-1].sheet.hide()
        by_name = {page.name: page for page in pages}
        for block, cells in blocks.items():
            by_name[block.sheet].fill(block, cells)
        if answer:
            by_name[SUMMARY].sheet.activate()

    def as_bytes(self) -> bytes:
        return workbook_bytes(self.draw)


def access_template() -> bytes:
    """An empty Access sheet, for a host to bring into a workbook that has none."""
    return workbook_bytes(draw_access, versioned=False)


def report_bytes(report: Report, sheet: str) -> bytes:
    return workbook_bytes(lambda book: draw_report(book, report, sheet), versioned=False)
