"""Whole workbooks, as bytes."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import xlsxwriter

from ..analysis.access import has_places
from ..analysis.report import Report
from ..analysis.solve import Answer
from ..basics.seal import UNSEALED, sealed
from ..reading.grid import CellError
from ..reading.scenarios import FORMAT, MEMBERS_SHEET, PROVIDERS_SHEET, SETTINGS_SHEET, Scenarios
from ..reports.cells import Cells, rectangle
from ..reports.prices import is_evidence
from .layout import ACCESS, CHARTS, CHECKS, COMPARE, MARKS, NETWORK, SUMMARY, Blocks
from .marks import mark
from .page import LoneBook, Page
from .sheets.access import access_blocks, draw_access
from .sheets.analysis import draw_report
from .sheets.charts import charts_blocks, draw_charts
from .sheets.checks import checks_blocks, draw_checks
from .sheets.compare import Results, compare_blocks, draw_compare
from .sheets.members import NO_MEMBERS, draw_members
from .sheets.network import draw_network, network_blocks, write_notes
from .sheets.prices import draw_prices
from .sheets.providers import draw_providers
from .sheets.settings import draw_settings, settings_cells
from .sheets.solved_inputs import SolvedInputs, draw_solved_inputs
from .sheets.start import draw_start
from .sheets.summary import draw_summary, summary_blocks

_DRAWN: dict[str, Callable[[Any], Page]] = {
    SUMMARY: draw_summary,
    CHARTS: draw_charts,
    COMPARE: draw_compare,
    ACCESS: draw_access,
}


def _as_bytes(book: Any, output: io.BytesIO, draw: Callable[[Any], object]) -> bytes:
    book.set_properties({"title": "Reference pricing", "comments": f"Made by refprice-xl, {UNSEALED}"})
    book.set_size(2400, 1500)
    book.set_tab_ratio(85)
    draw(book)
    book.close()
    return sealed(output.getvalue())


def workbook_bytes(draw: Callable[[Any], object], versioned: bool = True) -> bytes:
    """Only a workbook that holds inputs is `versioned`."""
    book = xlsxwriter.Workbook(output := io.BytesIO(), {"in_memory": True})
    if versioned:
        book.define_name("RP_FORMAT", f"={FORMAT}")
    return _as_bytes(book, output, draw)


@dataclass(frozen=True)
class LoneSheet:
    """A sheet for a host to bring in, with the names and formulas that it must then enter."""

    file: bytes
    names: dict[str, str]
    formulas: dict[tuple[int, int], str]
    constants: dict[tuple[int, int], object]

    @staticmethod
    def of(draw: Callable[[Any], object]) -> "LoneSheet":
        book = LoneBook(output := io.BytesIO(), {"in_memory": True})
        return LoneSheet(_as_bytes(book, output, draw), book.held_names, book.held_formulas, book.constants)


def result_blocks(scenario: str, results: Results, access: bool = False) -> dict[str, Blocks]:
    """By sheet. With no results, they say that nothing is solved yet. `access` asks for that sheet in any case."""
    answer = results.get(scenario)
    assert answer is None or isinstance(answer, Answer)
    sheets = {
        SUMMARY: summary_blocks(scenario, answer),
        NETWORK: network_blocks(answer),
        CHARTS: charts_blocks(answer),
        COMPARE: compare_blocks(results),
        CHECKS: checks_blocks(answer),
    }
    if answer and (access or has_places(answer.market.table)):
        sheets[ACCESS] = access_blocks(answer)
    return {sheet: {block: rectangle(cells) for block, cells in blocks.items()} for sheet, blocks in sheets.items()}


def draw_results(
    book: Any,
    sheet: str,
    blocks: Blocks,
    stamp: str | None,
    notes: Mapping[str, object],
    answer: Answer | None = None,
) -> Page:
    """One result sheet. Checks needs the `answer` only to show values before it is first calculated."""
    at = MARKS[sheet]
    if sheet == NETWORK:
        (cells,) = blocks.values()
        at = (at[0], max(at[1], len(cells[0]) + 3))
        page = draw_network(book, at)
        write_notes(page, cells, notes)
    else:
        page = draw_checks(book, answer) if sheet == CHECKS else _DRAWN[sheet](book)
    for block, cells in blocks.items():
        page.fill(block, cells)
    page.mark(*at, mark(stamp))
    return page


@dataclass(frozen=True)
class ScenarioBook:
    """What a scenario workbook holds. `about_data` is shown on Start, and `notes` in Network, by provider ID."""

    providers: Cells
    scenarios: Scenarios
    results: Results = field(default_factory=dict)
    about_data: str = ""
    notes: Mapping[str, object] = field(default_factory=dict)
    members: Cells = field(default_factory=lambda: NO_MEMBERS)
    prices: Cells = field(default_factory=list)

    def draw(self, book: Any) -> None:
        answer = self.results.get(self.scenarios.chosen)
        assert answer is None or isinstance(answer, Answer)
        draw_start(book, self.about_data)
        draw_providers(book, rectangle(self.providers))
        draw_members(book, self.members)
        draw_settings(book, self.scenarios)
        # In a file an error value is plain text.
        providers, members = (
            [[str(cell) if isinstance(cell, CellError) else cell for cell in row] for row in rows]
            for rows in (self.providers, self.members)
        )
        copies = {SETTINGS_SHEET: settings_cells(self.scenarios), PROVIDERS_SHEET: providers, MEMBERS_SHEET: members}
        inputs = SolvedInputs(copies)
        sheets = result_blocks(self.scenarios.chosen, self.results)
        for sheet, blocks in sheets.items():
            draw_results(book, sheet, blocks, inputs.stamp if answer else None, self.notes, answer)
        if is_evidence(self.prices):
            draw_prices(book, self.prices)
        draw_solved_inputs(book, inputs, {block: cells for part in sheets.values() for block, cells in part.items()})
        if answer:
            book.get_worksheet_by_name(SUMMARY).activate()

    def as_bytes(self) -> bytes:
        return workbook_bytes(self.draw)


def report_bytes(report: Report, sheet: str) -> bytes:
    return workbook_bytes(lambda book: draw_report(book, report, sheet), versioned=False)
