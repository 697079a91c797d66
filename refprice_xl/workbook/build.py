"""Whole workbooks, as bytes."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..analysis.answer import Answer
from ..analysis.last_year import LastYear
from ..analysis.publication import Publication
from ..analysis.report import Report
from ..analysis.review.replay import Replay
from ..analysis.review.review import Review
from ..basics.phases import phase
from ..basics.seal import UNSEALED, sealed
from ..reading.cells.grid import CellError
from ..reading.scenarios import (
    COST_SHARING_SHEET,
    FORMAT,
    MEMBERS_SHEET,
    PROCEDURES_SHEET,
    PROVIDERS_SHEET,
    SETTINGS_SHEET,
    Scenarios,
)
from ..reports.access import has_places
from ..reports.analyses import columns_for
from ..reports.cells import Cells, rectangle
from ..reports.prices import is_evidence
from ..reports.sentences import procedures_in_words
from ..reports.table import TEXT
from . import layout
from .layout import ACCESS, BOARD, CHECKS, COMPARE, IN_FRONT, MARKS, NETWORK, START, SUBJECTS, SUMMARY, WHAT_IF, Blocks
from .marks import STALE_ANALYSIS, mark
from .page import LEFT, NOTE, LoneBook, Page, unit
from .readable import require_readable
from .sheets.access import access_blocks, draw_access
from .sheets.analysis import draw_report
from .sheets.assumptions import assumptions_blocks, draw_assumptions
from .sheets.board import board_blocks, draw_board
from .sheets.charts import charts_blocks, draw_charts
from .sheets.checks import checks_blocks, draw_checks
from .sheets.claims_import import draw_import
from .sheets.compare import Results, compare_blocks, draw_compare
from .sheets.cost_sharing import NO_COST_SHARING, draw_cost_sharing
from .sheets.for_members import draw_for_members, for_members_blocks
from .sheets.forecast import draw_forecast, forecast_blocks
from .sheets.members import NO_MEMBERS, draw_members
from .sheets.network import draw_network, network_blocks
from .sheets.prices import draw_prices
from .sheets.procedures import NO_PROCEDURES, draw_procedures
from .sheets.providers import draw_providers
from .sheets.review import draw_review
from .sheets.settings import draw_settings, settings_cells
from .sheets.solved_inputs import SolvedInputs, draw_solved_inputs, replay_written, written
from .sheets.start import draw_start
from .sheets.summary import draw_summary, summary_blocks
from .sheets.what_if import WhatIf, draw_what_if, note_blocks, what_if_blocks
from .well_formed import Book
from .yours import Yours

_DRAWN: dict[str, Callable[[Any, Blocks], Page]] = {
    BOARD: draw_board,
    SUMMARY: draw_summary,
    layout.FOR_MEMBERS: draw_for_members,
    layout.CHARTS: draw_charts,
    ACCESS: draw_access,
    COMPARE: draw_compare,
    layout.FORECAST: draw_forecast,
    layout.ASSUMPTIONS: draw_assumptions,
}


def _as_bytes(book: Book, draw: Callable[[Any], object]) -> bytes:
    book.set_properties({"title": "Reference pricing", "comments": f"Made by refprice-xl, {UNSEALED}"})
    book.set_size(2400, 1500)
    book.set_tab_ratio(85)
    draw(book)
    book.close()
    return sealed(book.parts)


def workbook_bytes(draw: Callable[[Any], object], versioned: bool = True) -> bytes:
    """Only a workbook that holds inputs is `versioned`."""
    book = Book()
    if versioned:
        book.define_name("RP_FORMAT", f"={FORMAT}")
    return _as_bytes(book, draw)


@dataclass(frozen=True)
class LoneSheet:
    """A sheet for a host to bring in, with the names and formulas that it must then enter."""

    file: bytes
    names: dict[str, str]
    formulas: dict[tuple[int, int], str]
    constants: dict[tuple[int, int], object]

    @staticmethod
    def of(draw: Callable[[Any], object]) -> "LoneSheet":
        book = LoneBook()
        return LoneSheet(_as_bytes(book, draw), book.held_names, book.held_formulas, book.constants)


def result_blocks(
    scenario: str, results: Results, source: str, kept_up: Collection[str] = (), last_year: LastYear | None = None
) -> dict[str, Blocks]:
    """By sheet, in the order of the tabs. With no results, they say that nothing is solved yet.

    Access and Compare come only where they have something to show, or are to be `kept_up`.
    """
    answer = results.get(scenario)
    assert answer is None or isinstance(answer, Answer)
    live = WhatIf.of(answer, Yours())
    public = Publication(answer, answer.program.asked, source, last_year) if answer else None
    sheets = {
        BOARD: board_blocks(public),
        layout.FOR_MEMBERS: for_members_blocks(public),
        WHAT_IF: what_if_blocks(live.solved) | note_blocks(answer),
        SUMMARY: summary_blocks(scenario, answer),
        NETWORK: network_blocks(answer),
        layout.FORECAST: forecast_blocks(answer),
        layout.CHARTS: charts_blocks(answer),
        ACCESS: access_blocks(answer) if answer and (ACCESS in kept_up or has_places(answer.program.table)) else {},
        COMPARE: compare_blocks(results) if COMPARE in kept_up or len(results) > 1 else {},
        layout.ASSUMPTIONS: assumptions_blocks(scenario, answer, source),
        CHECKS: checks_blocks(live.solved, live.left_out),
    }
    for name in [name for name in SUBJECTS if sheets[name]]:
        sheets[name][SUBJECTS[name]] = [[procedures_in_words(answer.program, 70) if answer else None]]
    return {name: {block: rectangle(cells) for block, cells in part.items()} for name, part in sheets.items() if part}


def draw_results(book: Any, sheet: str, blocks: Blocks, stamp: str | None, what_if: WhatIf) -> Page:
    """One result sheet. `what_if` has the user's entries, and an answer if formulas are to show values uncalculated."""
    at = MARKS[sheet]
    if sheet == NETWORK:
        at = (at[0], max(at[1], *(len(cells[0]) + 3 for cells in blocks.values())))
        page = draw_network(book, blocks, at)
    elif sheet == CHECKS:
        page = draw_checks(book, what_if)
    elif sheet == WHAT_IF:
        page = draw_what_if(book, blocks, what_if)
    else:
        page = _DRAWN[sheet](book, blocks)
    for drawn in layout.drawn_for(blocks):
        # Over many cells, so that it outlasts a deleted row or column.
        book.define_name(layout.drawn_name(sheet, drawn), f"={page.reference(0, 0, 99, 25)}")
    if subject := SUBJECTS.get(sheet):
        page.style(subject.row, subject.column, NOTE, LEFT)
    for block, cells in blocks.items():
        page.fill(block, what_if.yours.entered_in(block, cells))
    page.mark(*at, mark(stamp))
    return page


@dataclass(frozen=True)
class ScenarioBook:
    """What a scenario workbook holds. `source` says where the providers came from, and `imported` how."""

    providers: Cells
    scenarios: Scenarios
    results: Results = field(default_factory=dict)
    source: str = ""
    yours: Yours = field(default_factory=Yours)
    members: Cells = field(default_factory=lambda: NO_MEMBERS)
    prices: Cells = field(default_factory=list)
    procedures: Cells = field(default_factory=lambda: NO_PROCEDURES)
    imported: Cells = field(default_factory=list)
    cost_sharing: Cells = field(default_factory=lambda: NO_COST_SHARING)
    reports: Sequence[Report] = ()
    last_year: LastYear | None = None

    def draw(self, book: Any) -> None:
        answer = self.results.get(self.scenarios.chosen)
        assert answer is None or isinstance(answer, Answer)
        tables = {
            PROVIDERS_SHEET: self.providers,
            MEMBERS_SHEET: self.members,
            PROCEDURES_SHEET: self.procedures,
            COST_SHARING_SHEET: self.cost_sharing,
        }
        # In a file an error value is plain text.
        copies: dict[str, Cells] = {
            name: [[str(cell) if isinstance(cell, CellError) else cell for cell in row] for row in rows]
            for name, rows in tables.items()
        }
        inputs = SolvedInputs(copies | {SETTINGS_SHEET: settings_cells(self.scenarios)})
        sheets = result_blocks(self.scenarios.chosen, self.results, self.source, last_year=self.last_year)
        what_if = WhatIf.of(answer, self.yours)
        stamp = inputs.stamp if answer else None
        for sheet in IN_FRONT:
            draw_results(book, sheet, sheets[sheet], stamp, what_if)
        draw_start(book, self.source)
        if self.imported:
            draw_import(book, self.imported)
        draw_providers(book, rectangle(self.providers))
        draw_procedures(book, self.procedures)
        draw_cost_sharing(book, self.cost_sharing)
        draw_members(book, self.members)
        draw_settings(book, self.scenarios)
        if is_evidence(self.prices):
            draw_prices(book, self.prices)
        for sheet in [name for name in sheets if name not in IN_FRONT]:
            draw_results(book, sheet, sheets[sheet], stamp, what_if)
        for report in self.reports:
            draw_analysis(book, report, report.title, mark(inputs.stamp, STALE_ANALYSIS))
        blocks = {block: cells for part in sheets.values() for block, cells in part.items()}
        draw_solved_inputs(book, inputs, written(blocks) | replay_written(self.last_year))
        book.get_worksheet_by_name(BOARD if answer else START).activate()

    @phase("Drawing the sheets...")
    def as_bytes(self) -> bytes:
        file = workbook_bytes(self.draw)
        # Of the results, only the user's entries are read.
        require_readable(file, unread=MARKS.keys() - {NETWORK, WHAT_IF})
        return file


def draw_analysis(book: Any, report: Report, name: str, mark: str = "") -> None:
    if isinstance(report, Review):
        draw_review(book, report, name, mark)
    else:
        draw_report(book, report, name, mark)


def report_bytes(report: Report, sheet: str) -> bytes:
    return workbook_bytes(lambda book: draw_analysis(book, report, sheet), versioned=False)


def replay_bytes(replay: Replay) -> bytes:
    """The replay's own sheet, and one that lists the claims."""

    def draw(book: Any) -> None:
        draw_report(book, replay, replay.title)
        claims = replay.listed_claims()
        page, columns = Page(book, "Claims"), columns_for(list(claims.columns))
        for k, column in enumerate(columns):
            page.columns(k, 18, unit(column.unit))
        page.header(0, [column.title for column in columns], [k for k, one in enumerate(columns) if one.unit == TEXT])
        page.grid(1, 0, claims.astype(object).where(claims.notna(), None).to_numpy().tolist())
        page.sheet.freeze_panes(1, 0)

    return workbook_bytes(draw, versioned=False)
