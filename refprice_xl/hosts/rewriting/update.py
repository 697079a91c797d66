"""One change of an open workbook: new results, or an analysis, with the marks and the record that go with them."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, cached_property, partial

from xlsxwriter.utility import xl_rowcol_to_cell

from ...analysis.answer import Answer
from ...analysis.last_year import LastYear
from ...analysis.report import Report
from ...analysis.review.replay import Replay
from ...basics.in_words import listed, quoted
from ...reading.cells.grid import Row
from ...reading.solved import REPLAY_BLOCK
from ...reports.cells import Cells
from ...workbook.build import draw_analysis, draw_results, result_blocks
from ...workbook.checks.layout import WORKING
from ...workbook.checks.working import why_no_formulas
from ...workbook.layout import (
    ACCESS,
    ANALYSES,
    CAPS,
    CHECKS,
    COMPARE,
    DATA_COLUMN,
    FIRST_BLOCKS,
    FORECAST,
    KEPT_NOTES,
    MARKS,
    NETWORK,
    NETWORK_TABLE,
    OLDER,
    START,
    TIERS,
    WHAT_IF,
    Block,
    Blocks,
    drawn_for,
    for_a_program,
)
from ...workbook.marks import STALE_ANALYSIS, STALE_HEADER, mark
from ...workbook.sheets.compare import Results
from ...workbook.sheets.kept import ARCHIVE, Kept, draw_archive, draw_kept_notes, kept_notes
from ...workbook.sheets.solved_inputs import SolvedInputs, replay_written, written
from ...workbook.sheets.start import source_in
from ...workbook.sheets.what_if import WhatIf
from ...workbook.yours import Yours
from ..portable.cell_range import CellRange
from ..portable.spreadsheet import FIRST, FIRST_PROTOCOL
from . import references, what_if, workings
from .edits import Edits
from .hidden import Hidden
from .placement import Fit, Fitter, runs
from .positions import Positions, find
from .positions_by_label import Presumer
from .replacement import Before, make_room
from .row_order import rank
from .sheet import Damaged, Sheet, blank
from .upgrade import Upgrade

_READ_BY_CHECKS = (NETWORK_TABLE.name, TIERS.name)
# No inputs have this stamp, so a mark that holds it always shows.
_UNKNOWN_STAMP = "unknown"
_FROM_ELSEWHERE = {
    "Calibrate": "This is from the pilot as it was when you pressed Calibrate.",
    "Replay": "This is of the design that was last solved when you pressed Replay.",
    "Review": "This is of the design that was last solved when you pressed Review.",
}


class Update:
    """`said` is what the user must be told afterward.

    `edits` may hold the steps of an `upgrade` already. They are then taken with the update's own, all or none.
    """

    def __init__(self, edits: Edits, inputs: Mapping[str, Sequence[Row]], upgrade: Upgrade, protocol: int) -> None:
        self.host, self.edits, self.upgrade, self.protocol = edits.host, edits, upgrade, protocol
        self.inputs = SolvedInputs({**inputs, **upgrade.inputs})
        self.ranges = {name: CellRange(*cell_range) for name, cell_range in self.host.areas().items()} | upgrade.ranges
        self.hidden = Hidden(edits)
        self.record = dict(self.hidden.record.blocks) if self.hidden.record else {}
        self.before = Before(self.ranges, dict(self.record))
        self.said = list(upgrade.said)
        self.kept: list[Kept] = []
        self.archive: dict[str, Cells] = {}

    def _read(self, sheet: str) -> Sheet:
        return Sheet.of(sheet, self.host.inspect(sheet, sheet == CHECKS))

    @cached_property
    def _kept_rows(self) -> Cells:
        return self._read(name).cells if (name := self.edits.actual(KEPT_NOTES)) else []

    def _mark(self, sheet: Sheet, stamp: str, fits: Collection[Fit] = ()) -> None:
        taken = {spot for fit in fits for spot in fit.cells}
        shifting = min((row for fit in fits for row, _, _ in fit.insertions), default=sheet.height)
        spots = [spot for spot in sheet.marks() if spot not in taken and spot[0] < shifting]
        self.edits.change(sheet.name)
        if not spots:
            first, (row, column) = FIRST_BLOCKS[sheet.name], MARKS[sheet.name]
            cell_range = self.ranges.get(first.name, CellRange(sheet.name, first.row, first.column))
            row, column = max(row + cell_range.top - first.row, 0), max(column + cell_range.left - first.column, 0)
            while not blank(sheet.at(row, column)) or (row, column) in taken:
                column += 3
            spots = [(row, column)]
            self.edits.values.append(["emphasise", CellRange(sheet.name, row, column)])
            if sheet.name == NETWORK:
                name = next((c for c in range(sheet.width) if sheet.at(row, c) == "Name"), cell_range.left)
                when = xl_rowcol_to_cell(row, column, row_abs=True, col_abs=True)
                self.edits.last.append(["flag", CellRange(NETWORK, row, name), when, STALE_HEADER])
        self.edits.formulas += [["formulas", CellRange(sheet.name, *spot), [[mark(stamp)]]] for spot in spots[:1]]

    def _find(self, block: Block, cells: Cells, sheet: Sheet, presumer: Presumer) -> Positions:
        cell_range = self.ranges.get(block.name)
        if cell_range is None or cell_range.sheet != sheet.name:
            raise Damaged
        if block.name in self.record:
            return find(block, self.record[block.name], sheet, cell_range)
        return presumer.find(block, cells, sheet, cell_range)

    def _has(self, block: Block) -> bool:
        return block.name in self.ranges and self.ranges[block.name].sheet == block.sheet

    def _intact(self, sheet: Sheet, blocks: Blocks) -> bool:
        """Whether it is drawn for these blocks, and its formulas are still there."""
        if self.before.drawn_for(sheet.name) != drawn_for(blocks):
            return False
        if sheet.name == WHAT_IF:
            return what_if.intact(sheet, self.ranges, for_a_program(blocks))
        return sheet.name != CHECKS or workings.intact(sheet, self.ranges, blocks)

    def _band(self, sheet: str, blocks: Collection[Block]) -> int:
        """How many columns move with a table's rows, where a chart's data lies beside it. Otherwise 0, for all."""
        beside = (block for block in blocks if block.column == DATA_COLUMN and sheet in (ACCESS, FORECAST))
        return next((self.ranges[block.name].left for block in beside), 0)

    def _fit(self, sheet: Sheet, blocks: Blocks, presumer: Presumer) -> dict[Block, Fit]:
        """Work out where each block's new cells go, without changing the sheet. Raises Damaged if they cannot."""
        if not self._intact(sheet, blocks):
            raise Damaged
        blocks = {block: cells for block, cells in blocks.items() if not block.optional or self._has(block)}
        found = {block: self._find(block, cells, sheet, presumer) for block, cells in blocks.items()}
        figures = what_if.claim_figures(sheet, found[CAPS]) if CAPS in blocks else []
        pointers, fits = partial(references.pointers, self.host, sheet.name), {}
        spans = cache(partial(references.spans, self.host, sheet))
        for block, cells in blocks.items():
            moving = rank(block, cells, found[block], sheet, pointers) if block.ranked else {}
            fitter = Fitter(block, cells, found[block], sheet, self._band(sheet.name, blocks) or sheet.width, spans)
            fits[block] = fit = fitter.fit()
            fit.cells |= {(fit.rows[key], column): entry for (key, column), entry in moving.items()}
            if block.sheet == NETWORK:
                notes, column = kept_notes(self._kept_rows), fit.columns[block.yours, 1]
                returning = {row: notes[name] for name, row in fitter.newcomers(fit).items() if name in notes}
                fit.cells |= {(row, column): note for row, note in returning.items()}
        inserted = [(top, height, fit) for fit in fits.values() for top, height, _ in fit.insertions]
        for block, fit in fits.items():
            if not self._band(sheet.name, [block]):
                fit.move_down(sum(n for top, n, by in inserted if by is not fit and top <= fit.cell_range.top))
        if figures:
            fits[CAPS].formulas = what_if.figures(fits[CAPS], figures)
        if sum(len(fit.cells) for fit in fits.values()) > len({spot for fit in fits.values() for spot in fit.cells}):
            raise Damaged
        return fits

    def _write_in_place(self, sheet: Sheet, fits: dict[Block, Fit]) -> None:
        band = CellRange(sheet.name, 0, 0, width=self._band(sheet.name, fits))
        # From the bottom up, so that no step moves the rows of a later one.
        for block, fit in sorted(fits.items(), key=lambda pair: -pair[1].cell_range.top):
            self.edits.structure += [
                ["insert_rows", band._replace(top=top, height=height), like_below]
                for top, height, like_below in fit.insertions
            ]
            if block.name in _READ_BY_CHECKS:
                self.edits.detach(block.name, fit.cell_range)
            self.edits.write(sheet.name, fit.cells)
            self.edits.enter(sheet.name, fit.formulas)
            self.edits.names[block.name] = fit.cell_range.formula
            self.edits.last += [
                ["delete_rows", band._replace(top=top, height=height), sheet.width]
                for top, height in reversed(list(runs(fit.deletions)))
            ]
            self.record[block.name] = fit.written
        self.kept += [entry for fit in fits.values() for entry in fit.kept]
        self._mark(sheet, self.inputs.stamp, fits.values())

    def _rebuild(self, name: str, blocks: Blocks, old: Sheet | None, previous: str) -> None:
        kept, cells, said = make_room(self.edits, self.before, name, old, drawn_for(blocks))
        yours = Yours.read(lambda sheet: cells if sheet == name else [], kept_notes(self._kept_rows))
        draw = partial(draw_results, sheet=name, blocks=blocks, stamp=self.inputs.stamp, what_if=WhatIf(None, yours))
        self.edits.add(name, draw, kept or previous)
        self.record |= written(blocks)
        self.said += said

    def _blocks(self, scenario: str, results: Results, also: Collection[str]) -> dict[str, Blocks]:
        start = self.edits.actual(START)
        source = self.upgrade.source or (source_in(self.host.read_sheet(start)) if start else "")
        kept_up = [*filter(self.before.ours, (ACCESS, COMPARE)), *also]
        if self.before.recorded(COMPARE):
            kept_up.append(COMPARE)
        replayed = self.record.get(REPLAY_BLOCK)
        return result_blocks(scenario, results, source, kept_up, LastYear.of_cells(replayed.cells if replayed else []))

    def results(self, scenario: str, results: Results, also: Collection[str] = ()) -> None:
        """The sheets in `also` are written even if they have little to show."""
        answer = results[scenario]
        assert isinstance(answer, Answer)
        sheets = self._blocks(scenario, results, also)
        if older := [name for name in sheets if OLDER in self.before.drawn_for(name)]:
            self.said.append(
                f"These sheets had an older layout, and were made anew: {listed(older, most=len(older))}. Your "
                'versions have "(kept)" after their names. Delete those that hold nothing of yours.'
            )
        new = [cells for blocks in sheets.values() for cells in blocks.values()]
        presumer = Presumer(new, [*self.inputs.copies.values(), self.hidden.cells])
        ((_, table),) = sheets[NETWORK].items()
        network, rows, worked = CellRange(NETWORK, 0, 0), list(range(1, len(table))), workings.AS_DRAWN
        previous = FIRST if self.protocol >= FIRST_PROTOCOL else self.edits.sheets[0]
        for name, blocks in sheets.items():
            actual = self.edits.actual(name)
            sheet = self._read(actual) if actual else None
            if sheet and self.before.ours(name) and not self.before.recorded(name):
                height = WORKING.row if name == CHECKS else sheet.height
                self.archive[name] = self.host.read_at(CellRange(name, 0, 0, height, sheet.width))
            try:
                if sheet is None or sheet.name != name:
                    raise Damaged
                fits = self._fit(sheet, blocks, presumer)
            except Damaged:
                self._rebuild(name, blocks, sheet, self.edits.sheets[-1] if name == CHECKS else previous)
            else:
                self._write_in_place(sheet, fits)
                if name == NETWORK:
                    (fit,) = fits.values()
                    network, rows = fit.cell_range, sorted(fit.rows.values())[1:]
                worked = workings.counts_in(self.ranges) if name == CHECKS else worked
            previous = name
        if why := why_no_formulas(answer):
            rows, self.said = [], [*self.said, why]
        workings.fill_workings(self.edits, worked, network, rows, sheets[CHECKS])
        self._finish(solving=True)

    def analysis(self, report: Report) -> str:
        """On a new sheet each time, so that no earlier result or note of the user's is lost. Gives its name."""
        if self.hidden.record is None:
            for name in filter(self.before.ours, FIRST_BLOCKS):
                self._mark(self._read(name), _UNKNOWN_STAMP)
        sheet = self.edits.unused(report.title)
        words = mark(self.inputs.stamp, STALE_ANALYSIS) if report.title in ANALYSES else _FROM_ELSEWHERE[report.title]
        self.edits.add(sheet, partial(draw_analysis, report=report, name=sheet, mark=words))
        self.record |= replay_written(report.last_year if isinstance(report, Replay) else None)
        self._finish(solving=False)
        return sheet

    def _keep_notes(self) -> None:
        name, top = self.edits.actual(KEPT_NOTES), max(len(self._kept_rows), 4)
        if not name:
            self.edits.add(name := KEPT_NOTES, draw_kept_notes)
        self.edits.write(name, {(r, c): cell for r, row in enumerate(self.kept, top) for c, cell in enumerate(row)})
        where = listed([str(entry.cell) for entry in self.kept], most=5)
        self.said.append(
            f"What you had put in {where} was in the way of the results, or beside a row that is gone. "
            f"It is now in the sheet {quoted(name)}."
        )

    def _finish(self, solving: bool) -> None:
        if self.kept:
            self._keep_notes()
        if self.archive:
            name = self.edits.unused(ARCHIVE)
            self.edits.add(name, partial(draw_archive, name=name, sheets=self.archive))
            self.edits.last.append(["hide_sheet", name])
        self.said += self.hidden.rewrite(self.inputs, self.record, solving)
        # A name that is defined again makes the spreadsheet compile the formulas again.
        if not self.edits.structure:
            settled = {
                name: cell_range.formula for name, cell_range in self.ranges.items() if name not in self.edits.detached
            }
            self.edits.names = dict(pair for pair in self.edits.names.items() if pair not in settled.items())
        self.edits.carry_out()
