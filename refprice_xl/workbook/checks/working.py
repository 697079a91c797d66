"""The two kinds of line in Checks, and how much of an answer its formulas can take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...analysis.answer import Answer
from ...economics.outcome import Outcome
from ...economics.procedure import Procedure
from ...economics.program import Program
from ...inputs.census import Census
from ...inputs.providers import Ints
from ...inputs.settings import BY_DISTANCE
from ...models.rules.design_rules import Distance
from ...models.rules.geography import homes
from ...models.rules.rule import Rule

# The most pairs of a place and a provider, and of a place and a procedure. With more, an entry takes many seconds.
MAX_PAIRS, MAX_HOMES = 3_000_000, 50_000
# Each row of Network takes 20 kB of formulas.
MAX_LIVE_ROWS = 5_000


@dataclass(frozen=True)
class Working:
    """A line of formulas. Its text gives both the spreadsheet's formula and the value that is stored with it."""

    title: str
    unit: str
    formula: str


@dataclass(frozen=True)
class Given:
    """A line that a solve writes as plain values, for the formulas to read."""

    title: str
    unit: str
    value: Callable[["SolvedProcedure"], Any]
    formula = ""


def by_distance(procedure: Procedure) -> bool:
    return procedure.settings.patients_move == BY_DISTANCE


def places_needed(procedure: Procedure) -> Ints:
    """Return all places of the census where patients choose by distance, or else those with a limit in miles."""
    if not procedure.table.census:
        return np.zeros(0, dtype=np.intp)
    return np.flatnonzero(~np.isnan(homes(procedure).miles) | by_distance(procedure))


def why_no_formulas(answer: Answer | None) -> str:
    """What the live sheets say in the place of a network that is too large for them."""
    if answer is None or len(answer.program) <= MAX_LIVE_ROWS:
        return ""
    return (
        f"What if and Checks are LEFT OUT, as Network has over {MAX_LIVE_ROWS:,} rows. To price other tiers, use "
        "Price my network."
    )


def too_large(program: Program) -> bool:
    """Whether the census is left out of the formulas."""
    counts = np.array([len(places_needed(procedure)) for procedure in program.procedures])
    return bool(counts.sum() > MAX_HOMES or counts @ list(map(len, program.procedures)) > MAX_PAIRS)


def left_out(program: Program, rule: Rule) -> bool:
    return isinstance(rule, Distance) and rule.procedure.table.census is not None and too_large(program)


def unfollowed(program: Program) -> bool:
    """Whether the formulas cannot tell where some procedure's patients go."""
    return any(map(by_distance, program.procedures)) and too_large(program)


def total(product: str) -> str:
    """The sum over this procedure's rows."""
    return f"SUMPRODUCT((all_procedure=number)*{product})"


def largest(column: str, rank: str) -> str:
    """Among this procedure's rows, of a column that is never negative."""
    return f"SUMPRODUCT(LARGE((all_procedure=number)*{column},{rank}))"


@dataclass(frozen=True, eq=False)
class SolvedProcedure:
    """One procedure of an answer. `number` counts them from 1."""

    answer: Answer
    number: int
    procedure: Procedure
    outcome: Outcome

    @property
    def program(self) -> Program:
        return self.answer.program

    @cached_property
    def homes(self) -> Census:
        """The places that it has in Checks."""
        shown = places_needed(self.procedure)[: 0 if too_large(self.program) else None]
        return Census(**{name: column[shown] for name, column in vars(homes(self.procedure)).items()})
