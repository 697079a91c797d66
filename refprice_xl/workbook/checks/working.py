"""A line of working, and one procedure's part of an answer, from which its value comes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...analysis.solve import Answer
from ...economics.distances import attraction, miles_between, on_globe
from ...economics.outcome import Outcome
from ...economics.procedure import Procedure
from ...economics.program import Program
from ...inputs.baskets import OF_A_NETWORK
from ...inputs.census import Census
from ...inputs.providers import Floats, Ints
from ...inputs.settings import BY_DISTANCE
from ...models.rules.design_rules import Distance
from ...models.rules.geography import homes, located
from ...models.rules.rule import Check, Rule
from ...reading.cells.grid import text_of

SomeRule = TypeVar("SomeRule", bound=Rule)
# Of a place and a provider, and of a place and a procedure. With more, each entry would take many seconds.
MAX_PAIRS, MAX_HOMES = 3_000_000, 50_000
# Each row of Network takes 20 kB of formulas.
MAX_LIVE_ROWS = 5_000


@dataclass(frozen=True)
class Working:
    """`value` is what the formula gives, for a program that shows a file without calculating it.

    A column that is `by_procedure` has one procedure's rows after another's, whatever their order in Network.
    """

    title: str
    unit: str
    formula: str
    value: Callable[["Part"], Any]
    by_procedure: bool = False


def by_distance(procedure: Procedure) -> bool:
    return procedure.settings.patients_move == BY_DISTANCE


def places_needed(procedure: Procedure) -> Ints:
    """Of the census: all where patients choose by distance, or else those that have a limit in miles."""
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


def rule_key(program: Program, rule: Rule) -> str:
    """Its name, but for a limit on a shared network, which may stand beside a procedure's own."""
    of_a_network = program.several and rule.procedure_name is None and rule.name in OF_A_NETWORK
    return f"network_{rule.name}" if of_a_network else rule.name


@dataclass(frozen=True)
class Typed:
    """What the user has entered in What if: the cap for all, this procedure's own, and a tier for each of its rows."""

    cap: object = None
    own_cap: object = None
    tiers: Any = None

    @property
    def chosen_cap(self) -> object:
        return self.own_cap if text_of(self.own_cap) else self.cap


@dataclass(frozen=True, eq=False)
class Part:
    """`number` counts the procedures from 1. `part["x"]` is the value of the working x.

    Under the entries of What if, `solved` is the same part without them.
    """

    answer: Answer
    number: int
    workings: Mapping[str, Working]
    typed: Typed = field(default_factory=Typed)
    solved: "Part | None" = None
    known: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        if name not in self.known:
            self.known[name] = self.workings[name].value(self)
        return self.known[name]

    @property
    def program(self) -> Program:
        return self.answer.program

    @property
    def procedure(self) -> Procedure:
        return self.program.procedures[self.number - 1]

    @property
    def outcome(self) -> Outcome:
        return self.answer.outcome.parts[self.number - 1]

    @property
    def rows(self) -> Ints:
        return self.procedure.rows

    @cached_property
    def rules(self) -> list[Rule]:
        """Its own, and those of its network."""
        same_network = (rule for rule in self.answer.problem.rules if rule.procedure.network == self.procedure.network)
        return [rule for rule in same_network if rule.procedure_name in (None, self.procedure.name)]

    @cached_property
    def checks(self) -> dict[str, Check]:
        known = (rule for rule in self.rules if not left_out(self.program, rule))
        return {rule_key(self.program, rule): rule.check(self.answer.outcome.exempt) for rule in known}

    @cached_property
    def homes(self) -> Census:
        """The places that it has in Checks."""
        shown = places_needed(self.procedure)[: 0 if self["too_large"] else None]
        return Census(**{name: column[shown] for name, column in vars(homes(self.procedure)).items()})

    @cached_property
    def attraction(self) -> Floats:
        """By place and provider. It is 0 unless patients choose by distance."""
        procedure, places = self.procedure, self.homes
        if not by_distance(procedure):
            return np.zeros((len(places.members), len(procedure)))
        points = on_globe(procedure.table.numbers("latitude"), procedure.table.numbers("longitude"))
        miles = miles_between(on_globe(places.latitude, places.longitude), points)
        return np.where(located(procedure), attraction(miles, procedure.settings.travel_miles), 0)

    def rule(self, kind: type[SomeRule]) -> SomeRule | None:
        return next((rule for rule in self.rules if isinstance(rule, kind)), None)

    def text(self, column: str) -> Any:
        return self.procedure.table.columns.get(column, np.full(len(self.rows), ""))
