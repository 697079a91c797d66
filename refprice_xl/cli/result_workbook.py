"""The workbook that `refprice solve` and `refprice evaluate` write."""

from dataclasses import replace

from ..analysis.answer import Answer
from ..analysis.last_year import LastYear
from ..reading.scenarios import Scenarios
from ..reading.solved import SNAPSHOT, replay_in
from ..reading.sources import Source
from ..reports.prices import PRICES_SHEET
from ..workbook.build import ScenarioBook
from ..workbook.checks.working import why_no_formulas
from ..workbook.layout import KEPT_NOTES
from ..workbook.sheets.compare import Results
from ..workbook.sheets.kept import kept_notes
from ..workbook.sheets.procedures import procedures_cells
from ..workbook.templates.new import cost_sharing_of, import_of, inputs_of, members_of, source_of
from ..workbook.yours import Yours
from .reply import Reply


def add_workbook(reply: Reply, source: Source, scenarios: Scenarios, results: Results, answer: Answer) -> None:
    settings = scenarios.current
    cells, kept = inputs_of(source, scenarios)
    yours = Yours.read(source.sheet, kept_notes(source.sheet(KEPT_NOTES)))
    yours = Yours(cap=yours.cap, caps=yours.caps) if answer.program.table.numbered else yours
    members, prices = members_of(source, settings), source.sheet(PRICES_SHEET)
    procedures = procedures_cells(source.procedures_grid(settings))
    book = ScenarioBook(cells, kept, results, source_of(source), yours, members, prices, procedures)
    book = replace(book, imported=import_of(source), cost_sharing=cost_sharing_of(source, settings))
    reply.file = replace(book, last_year=LastYear.of_cells(replay_in(source.sheet(SNAPSHOT)))).as_bytes()
    reply.messages += filter(None, [why_no_formulas(answer)])
