"""The design that is replayed or reviewed: a solved workbook, a solution, or a table with its tiers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...basics.errors import InputError
from ...basics.in_words import listed, quoted
from ...economics.outcome import Outcome
from ...economics.program import Program
from ...inputs.layout import Layout
from ...inputs.providers import Providers
from ...inputs.settings import IGNORE, READING, SETTINGS, SPENT_ON_READING, Settings
from ...reading.cells.grid import Row
from ...reading.columns.roles import WITHOUT_RATINGS
from ...reading.import_sheet import ImportSheet
from ...reading.scenarios import IMPORT_SHEET
from ...reading.solved import SNAPSHOT, Solved
from ...reading.sources import Source
from ..answer import Answer
from ..simple_networks import current_network

# A recorded cost is that of today's code to within this share of the whole.
_SAME_COST = 1e-6


@dataclass(frozen=True, eq=False)
class Design:
    """`table` also has the providers that the solve left out. `reading` has the settings for the year's files.

    `layout` is that of its own claims, with its filters, and has no entries if it was made from a table.
    """

    outcome: Outcome
    table: Providers
    settings: Settings
    reading: Settings
    layout: Layout
    price_kind: str = "allowed"
    caution: str = ""

    @property
    def program(self) -> Program:
        return self.outcome.program

    @staticmethod
    def of(source: Source, scenario: str | None, values: Mapping[str, object]) -> "Design":
        imported = ImportSheet.of(source.sheet(IMPORT_SHEET))
        if solved := Solved.of(source.sheet(SNAPSHOT)):
            return Design.as_solved(solved, scenario, values).imported_by(imported)
        settings = source.scenarios.choose(scenario).current.updated(values)
        # The tiers are given, so no rule needs a rating.
        lax = settings.updated(WITHOUT_RATINGS | {"unrated": IGNORE, "hedge": None})
        if lax.price_column and not source.header(replace(lax, price_column=None)).titled(lax.price_column):
            # It is a column of the year's file.
            lax = replace(lax, price_column=None)
        lax = replace(lax, aggregate=lax.aggregate or source.counts_claims(lax))
        table = source.read(lax)
        program = Program.of(table, lax)
        if (exempt := current_network(program.table)) is None:
            raise InputError(
                f"{source.name} holds no design. Give a workbook that has been solved, or a table with a "
                '"Current tier" column of exempt and capped. A workbook of format 1 must be solved once more.'
            )
        if tied := table.reconciliation:
            settings = settings.updated(tied.as_settings | {n: v for n, v in values.items() if n in tied.as_settings})
        design = Design(Outcome(program, exempt), table, settings, Settings().updated(values), _filters_of(settings))
        return replace(design, price_kind=source.price_of(lax, table)[1]).imported_by(imported)

    @staticmethod
    def of_answer(answer: Answer, values: Mapping[str, object]) -> "Design":
        program, reading = answer.program, Settings().updated(values)
        if others := [f'"{name}"' for name in reading.given if SETTINGS[name].group != READING]:
            raise InputError(f"A solution has its own settings, so {listed(others)} cannot be given. Solve again.")
        layout = program.table.layout or _filters_of(program.asked)
        return Design(answer.outcome, program.table, program.asked, reading, layout, layout.price_kind, layout.caution)

    def imported_by(self, sheet: ImportSheet | None) -> "Design":
        """With the layout in the workbook's Import sheet, if it has one."""
        if not sheet:
            return self
        layout = sheet.layout()
        where = (*Settings().updated(layout.settings).where, *self.settings.where)
        layout = replace(layout, settings={**layout.settings, "where": where})
        return replace(self, layout=layout, price_kind=layout.price_kind, caution=sheet.caution)

    @staticmethod
    def as_solved(solved: Solved, scenario: str | None, values: Mapping[str, object]) -> "Design":
        scenarios = solved.source.scenarios
        if scenarios.choose(scenario).chosen != scenarios.chosen:
            raise InputError(
                f"The workbook holds the network of scenario {quoted(scenarios.chosen)}. To review {quoted(scenario)}, "
                "solve that one first."
            )
        table, exempt = solved.source.read(scenarios.current), np.array(solved.exempt)
        _require_the_same(Program.of(table, scenarios.current), solved)
        reading = Settings().updated(values)
        own = {name: getattr(reading, name) for name in reading.given if name not in SPENT_ON_READING}
        settings = scenarios.current.updated(own)
        if len(program := Program.of(table, settings)) != len(exempt):
            raise InputError("These settings leave other providers in the table than were solved. Leave them out.")
        return Design(Outcome(program, exempt), table, settings, reading, _filters_of(settings))

    @staticmethod
    def in_sheet(rows: Sequence[Row], values: Mapping[str, object], imported: ImportSheet | None) -> "Design":
        """From the hidden sheet of an open workbook."""
        if not (solved := Solved.of(rows)):
            raise InputError("This workbook holds no design. Press Solve, or Price my network, first.")
        return Design.as_solved(solved, None, values).imported_by(imported)


def _filters_of(settings: Settings) -> Layout:
    return Layout((), {"where": settings.where})


def _require_the_same(program: Program, solved: Solved) -> None:
    """Format 2 lost the inputs of a solve if an analysis was run after they had been changed."""
    if program.table["provider_id"].tolist() == solved.ids:
        outcome = Outcome(program, np.array(solved.exempt))
        if np.abs(outcome.new_volume * outcome.payer_price - solved.costs).sum() <= _SAME_COST * program.baseline_cost:
            return
    raise InputError(
        "The workbook no longer has the inputs that its network was solved with. Review a copy that was saved right "
        'after the solve. Or put the inputs back, enter the tiers under "Current tier", and press Price my network.'
    )
