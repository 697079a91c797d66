"""One change of an open workbook: new results, or an analysis, with the marks and the record that go with them."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, partial

from xlsxwriter.utility import xl_rowcol_to_cell

from ...analysis.report import Report
from ...basics.in_words import listed, quoted
from ...reading.grid import Row
from ...reports.cells import Cells
from ...workbook.build import draw_results, result_blocks
from ...workbook.layout import (
    ACCESS,
    ACCESS_DATA,
    CHECKS,
    FIRST_BLOCKS,
    KEPT_NOTES,
    MARKS,
    NETWORK,
    NETWORK_TABLE,
    PLACES,
    WORKING,
    Block,
    Blocks,
)
from ...workbook.marks import STALE_ANALYSIS, STALE_HEADER, mark
from ...workbook.sheets.analysis import draw_report
from ...workbook.sheets.compare import Results
from ...workbook.sheets.kept import ARCHIVE, Kept, draw_archive, draw_kept_notes, kept_notes
from ...workbook.sheets.network import NOTES_TITLE, notes_in
from ...workbook.sheets.solved_inputs import SolvedInputs, written
from ..portable.area import Area
from ..portable.spreadsheet import Spreadsheet
from . import workings
from .finding import Found, find
from .fitting import Fit, Fitter, runs
from .hidden import Hidden
from .plan import Plan
from .presuming import Presumer
from .sheet import Damaged, Sheet, blank

_ANALYSES = ("Sweep", "Best price", "Explain", "Stability", "Portfolio")
_KEPT = 'This is your copy of an earlier result, and may be OUT OF DATE. Solving rewrites "{}", and not this sheet.'
_UNTRACKED = "This analysis may be OUT OF DATE: nothing records which inputs it came from. Run it again."
_FROM_A_PILOT = "This is from the pilot as it was when you pressed Calibrate."


class Update:
    """`said` is what the user must be told afterwards."""

    def __init__(self, host: Spreadsheet, inputs: Mapping[str, Sequence[Row]]) -> None:
        self.host, self.plan, self.inputs = host, Plan(host), SolvedInputs(inputs)
        self.areas = {name: Area(*area) for name, area in host.areas().items()}
        self.hidden = Hidden(self.plan, self.areas)
        self.record = dict(self.hidden.record.blocks) if self.hidden.record else {}
        self.said: list[str] = []
        self.kept: list[Kept] = []
        self.archive: dict[str, Cells] = {}

    def _read(self, sheet: str) -> Sheet:
        return Sheet.of(sheet, self.host.inspect(sheet, sheet == CHECKS))

    def _ours(self, sheet: str) -> bool:
        """Whether our names point at the sheet of this name. They follow one that is renamed."""
        return any(area.sheet == sheet for area in self.areas.values())

    @cached_property
    def _kept_rows(self) -> Cells:
        return self._read(name).cells if (name := self.plan.actual(KEPT_NOTES)) else []

    def _mark(self, sheet: Sheet, stamp: str | None, fits: Collection[Fit] = ()) -> None:
        taken = {spot for fit in fits for spot in fit.cells}
        shifting = min((row for fit in fits for row, _, _ in fit.insertions), default=sheet.height)
        spots = [spot for spot in sheet.marks() if spot not in taken and spot[0] < shifting]
        self.plan.change(sheet.name)
        if not spots:
            first, (row, column) = FIRST_BLOCKS[sheet.name], MARKS[sheet.name]
            area = self.areas.get(first.name, Area(sheet.name, first.row, first.column))
            row, column = max(row + area.top - first.row, 0), max(column + area.left - first.column, 0)
            while not blank(sheet.at(row, column)) or (row, column) in taken:
                column += 3
            spots = [(row, column)]
            self.plan.values.append(["emphasise", Area(sheet.name, row, column)])
            if sheet.name == NETWORK:
                name = next((c for c in range(sheet.width) if sheet.at(row, c) == "Name"), area.left)
                when = xl_rowcol_to_cell(row, column, row_abs=True, col_abs=True)
                self.plan.last.append(["flag", Area(NETWORK, row, name), when, STALE_HEADER])
        self.plan.formulas += [["formulas", Area(sheet.name, *spot), [[mark(stamp)]]] for spot in spots[:1]]

    def _find(self, block: Block, cells: Cells, sheet: Sheet, presumer: Presumer) -> Found:
        area = self.areas.get(block.name)
        if area is None or area.sheet != sheet.name:
            raise Damaged
        if block.name in self.record:
            return find(block, self.record[block.name], sheet, area)
        return presumer.find(block, cells, sheet, area)

    def _fit(self, sheet: Sheet, blocks: Blocks, presumer: Presumer) -> dict[Block, Fit]:
        """Raises Damaged, and changes nothing."""
        if sheet.name == CHECKS and not workings.intact(sheet, self.areas):
            raise Damaged
        found = {block: self._find(block, cells, sheet, presumer) for block, cells in blocks.items()}
        width = self.areas[ACCESS_DATA.name].left if sheet.name == ACCESS else sheet.width
        fits = {}
        for block, cells in blocks.items():
            fitter = Fitter(block, cells, found[block], sheet, width)
            fits[block] = fit = fitter.fit()
            if block == NETWORK_TABLE:
                notes, column = kept_notes(self._kept_rows), fit.columns[NOTES_TITLE, 1]
                returning = {row: notes[name] for name, row in fitter.newcomers(fit).items() if name in notes}
                fit.cells |= {(row, column): note for row, note in returning.items()}
        if sum(len(fit.cells) for fit in fits.values()) > len({spot for fit in fits.values() for spot in fit.cells}):
            raise Damaged
        return fits

    def _write_in_place(self, sheet: Sheet, fits: dict[Block, Fit]) -> None:
        band = Area(sheet.name, 0, 0, width=self.areas[ACCESS_DATA.name].left if sheet.name == ACCESS else 0)
        for block, fit in fits.items():
            self.plan.structure += [
                ["insert_rows", band._replace(top=top, height=height), like_below]
                for top, height, like_below in fit.insertions
            ]
            self.plan.write(sheet.name, fit.cells)
            self.plan.names[block.name] = fit.area.formula
            self.plan.last += [
                ["delete_rows", band._replace(top=top, height=height), sheet.width]
                for top, height in reversed(list(runs(fit.deletions)))
            ]
            self.record[block.name] = fit.written
            self.kept += fit.kept
        self._mark(sheet, self.inputs.stamp, fits.values())

    def _set_aside(self, sheet: Sheet, name: str) -> str:
        """Keep the user's version under another name. Only a Checks that nobody has used is dropped."""
        kept = self.plan.unused(f"{name} (kept", ")")
        pointers = self.host.pointers(sheet.name, [sheet.name, CHECKS])
        self.plan.rename(sheet.name, kept)
        recorded = FIRST_BLOCKS[name].name in self.record
        if name == CHECKS and self._ours(name) and not (pointers or workings.holds_theirs(sheet, self.areas, recorded)):
            self.plan.last.append(["delete_sheet", kept])
            return kept
        self.plan.warn_on_top(kept, _KEPT.format(name))
        self.said.append(
            f"{name} had been changed too much to write into, so it was made anew. Your version is kept as "
            f"{quoted(kept)}."
            + f" The formulas in {listed(pointers, most=5)} still point at that, and so at the old figures."
            * bool(pointers)
        )
        return kept

    def _rebuild(self, name: str, blocks: Blocks, old: Sheet | None, previous: str) -> None:
        notes = kept_notes(self._kept_rows) if name == NETWORK else {}
        moved = self.areas.get(FIRST_BLOCKS[name].name)
        if moved and moved.sheet != name:
            self.said.append(f"You renamed {name} to {quoted(moved.sheet)}. That is left as it is, and {name} is new.")
            notes |= notes_in(self._read(moved.sheet).cells) if name == NETWORK else {}
        if old:
            previous = self._set_aside(old, name)
            notes |= notes_in(old.cells)
        elif not moved and self.hidden.exists and (name != ACCESS or FIRST_BLOCKS[name].name in self.record):
            self.said.append(f"The {name} sheet was missing, so it was made anew.")
        notes = notes if NETWORK_TABLE in blocks else {}
        self.plan.add(
            name, partial(draw_results, sheet=name, blocks=blocks, stamp=self.inputs.stamp, notes=notes), previous
        )
        self.record |= written(blocks)

    def results(self, scenario: str, results: Results) -> None:
        sheets = result_blocks(scenario, results, access=self._ours(ACCESS))
        new = [cells for blocks in sheets.values() for cells in blocks.values()]
        presumer = Presumer([*new, *self.inputs.copies.values(), self.hidden.cells])
        ((_, table),) = sheets[NETWORK].items()
        network, rows, working_rows = Area(NETWORK, 0, 0), list(range(1, len(table))), 1
        previous = self.plan.actual("Settings") or self.plan.sheets[-1]
        for name, blocks in sheets.items():
            actual = self.plan.actual(name)
            sheet = self._read(actual) if actual else None
            if sheet and self._ours(name) and FIRST_BLOCKS[name].name not in self.record:
                height = WORKING.row if name == CHECKS else sheet.height
                self.archive[name] = self.host.read_at(Area(name, 0, 0, height, sheet.width))
            try:
                if sheet is None or sheet.name != name:
                    raise Damaged
                fits = self._fit(sheet, blocks, presumer)
            except Damaged:
                self._rebuild(name, blocks, sheet, previous)
            else:
                self._write_in_place(sheet, fits)
                if name == NETWORK:
                    (fit,) = fits.values()
                    network, rows = fit.area, sorted(fit.rows.values())[1:]
                working_rows = self.areas[WORKING.name].height if name == CHECKS else working_rows
            previous = name
        workings.fill_workings(self.plan, working_rows, network, rows, len(sheets[CHECKS][PLACES]))
        self._finish()

    def analysis(self, report: Report) -> str:
        """On a new sheet each time, so that no earlier result or note of the user's is lost. Gives its name."""
        if self.hidden.record is None:
            for name in filter(self._ours, FIRST_BLOCKS):
                self._mark(self._read(name), self.hidden.old_stamp)
        sheet = self.plan.unused(report.title)
        words = mark(self.inputs.stamp, STALE_ANALYSIS) if report.title in _ANALYSES else _FROM_A_PILOT
        self.plan.add(sheet, partial(draw_report, report=report, name=sheet, mark=words))
        self._finish()
        return sheet

    def _mark_old_analyses(self) -> None:
        for name in self.plan.existing:
            if name.startswith(_ANALYSES) and (sheet := self._read(name)).at(0, 0) in _ANALYSES and not sheet.marks():
                self.plan.warn_on_top(name, _UNTRACKED)

    def _keep_notes(self) -> None:
        name, top = self.plan.actual(KEPT_NOTES), max(len(self._kept_rows), 4)
        if not name:
            self.plan.add(name := KEPT_NOTES, draw_kept_notes)
        self.plan.write(name, {(r, c): cell for r, row in enumerate(self.kept, top) for c, cell in enumerate(row)})
        where = listed([str(entry.cell) for entry in self.kept], most=5)
        self.said.append(
            f"What you had put in {where} was in the way of the results, or beside a row that is gone. "
            f"It is now in the sheet {quoted(name)}."
        )

    def _finish(self) -> None:
        if self.hidden.record is None:
            self._mark_old_analyses()
        if self.kept:
            self._keep_notes()
        if self.archive and self.hidden.old_stamp:
            name = self.plan.unused(ARCHIVE)
            self.plan.add(name, partial(draw_archive, name=name, sheets=self.archive))
            self.plan.last.append(["hide_sheet", name])
        self.said += self.hidden.rewrite(self.inputs, self.record)
        # A name that is defined again makes the spreadsheet compile the formulas again.
        if not self.plan.structure:
            settled = {name: area.formula for name, area in self.areas.items()}
            self.plan.names = dict(pair for pair in self.plan.names.items() if pair not in settled.items())
        self.plan.carry_out()
