"""Read the claims, choose the procedures and their caps, solve, and replay the year."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basics.errors import InputError, NoCases
from ...basics.in_words import counted, listed
from ...basics.names import label
from ...economics.program import Program
from ...inputs.baskets import divided
from ...inputs.census import placed
from ...inputs.procedures import Definition
from ...inputs.providers import Floats, Providers
from ...inputs.services import AS_PROCEDURES
from ...inputs.settings import ANYWHERE, BY_DISTANCE, SETTINGS, Settings
from ...models.problem import Problem
from ...reading.sources import Source
from ...solving.diagnosis import smallest_conflict
from ...solving.hedge import UnderPresets
from ...solving.optimum import solver_turn
from ..answer import Answer
from ..review.design import Design
from ..review.replay import Replay, replay
from ..solve import best_answer, no_network
from . import choices
from .candidates import FEWEST_CASES, Candidate, candidate, cap_for, ranked, worth_including

# Called with what is being done.
Status = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Recommendation:
    """`table` has the rows of every candidate, and its `procedures` say which are included."""

    answer: Answer
    table: Providers
    settings: Settings
    candidates: list[Candidate]
    replay: Replay

    def beside_the_solve(self) -> dict[str, Any]:
        return {"replay": self.replay.as_json(), "candidates": self.candidates}


def _too_few(name: str, found: str) -> InputError:
    return InputError(
        f"{name} has too few cases to design a program. {found} Give two or three years of claims, or list your own "
        "procedures and their codes in a Procedures table."
    )


def _read(source: Source, settings: Settings) -> Providers:
    """By the usual services, where the claims have codes and the user lists no procedures. Else by any names."""
    layout = source.layout_of(settings)
    coded = layout.titles("drg", "procedure_code")
    for usual in [AS_PROCEDURES] if coded else [AS_PROCEDURES, ()] if layout.titles("procedure") else [()]:
        try:
            return source.read_with_claims(settings, True, usual)
        except NoCases as error:
            found = str(error)
    raise _too_few(source.name, found)


def _has_place(table: Providers) -> np.ndarray:
    zips = table.columns.get("zip", np.full(len(table), "", dtype=object))
    return np.asarray(~np.isnan(placed(table.numbers("latitude"), table.numbers("longitude"), zips)[0]))


def _without_geography(table: Providers, settings: Settings, own: set[str]) -> tuple[Providers, Settings]:
    """Drop the choices that need ZIP codes which the claims turn out to lack."""
    unmet = [] if table.census else [*choices.BY_HOME]
    if not _has_place(table).any():
        unmet = [*choices.BY_HOME, *choices.ACCESS]
    settings = settings.updated(dict.fromkeys(own.intersection(unmet)))
    if table.homes and settings.patients_move != BY_DISTANCE:
        table = replace(table, census=None, homes={})
    return table, settings


def _amounts(table: Providers, name: str) -> Floats:
    assert table.claims
    return table.claims.price[table.claims.procedure == name] if name else table.claims.price


def _with_caps(table: Providers, settings: Settings) -> tuple[Providers, Settings]:
    """Each procedure of the table gets a definition, with a cap unless the user has given one."""
    has_cap = "reference_price" in settings.given
    if not table.has("procedure"):
        return table, settings if has_cap else settings.updated({"reference_price": cap_for(_amounts(table, ""))})
    listed_ones, definitions = {one.name.casefold(): one for one in table.procedures}, []
    for name, rows in table.groups("procedure").items():
        one = listed_ones.get(name.casefold(), Definition(name))
        own: dict[str, object] = {} if has_cap else {"reference_price": cap_for(_amounts(table, name))}
        if settings.patients_move == BY_DISTANCE and not _has_place(table.take(rows)).any():
            own["patients_move"] = ANYWHERE
        definitions.append(replace(one, place=one.place or "Procedures", settings={**own, **one.settings}))
    order = [*listed_ones, *(one.name.casefold() for one in definitions)]
    definitions.sort(key=lambda one: order.index(one.name.casefold()))
    return replace(table, procedures=tuple(definitions)), settings


def _candidates(table: Providers, settings: Settings, status: Status) -> list[Candidate]:
    every = tuple(replace(one, included=True) for one in table.procedures)
    items, rows = divided(replace(table, procedures=every, claims=None), settings)[0], []
    for number, item in enumerate(items, 1):
        status(f"Pricing procedure {number} of {len(items)}...")
        rows.append(candidate(item, _amounts(table, item.name)))
    return ranked(rows)


def _included(name: str, table: Providers, rows: Sequence[Candidate], user_chose: bool) -> Providers:
    """The table with its procedures switched on or off, and those that are on first."""
    if user_chose:
        off = {one.name for one in table.procedures if not one.included}
        chosen = [row for row in rows if row["procedure"] not in off]
    else:
        chosen = worth_including(rows)
    if sum(row["cases"] for row in chosen) < FEWEST_CASES:
        most = max(rows, key=lambda row: row["cases"])
        found = f"It has {counted(most['cases'], 'case')} of {most['procedure'] or 'its procedure'}"
        raise _too_few(name, f"{found} and no more of any other, and a design takes at least {FEWEST_CASES}.")
    for row in chosen:
        row["included"] = True
    if user_chose or not table.procedures:
        return table
    by_name = {one.name: one for one in table.procedures}
    ordered = sorted(rows, key=lambda row: not row["included"])
    return replace(table, procedures=tuple(replace(by_name[r["procedure"]], included=r["included"]) for r in ordered))


def _solve(table: Providers, settings: Settings, own: set[str]) -> tuple[Answer, Settings]:
    """Ease the rules that the design chose itself, a step at a time, until there is a network."""
    started, eased, presets = time.perf_counter(), dict[str, object](), settings.hedged_over
    while True:
        said = listed(f'"{label(name)}" to {SETTINGS[name].kind.show(value)}' for name, value in eased.items())
        warned = table.with_warning(f"No network met the usual rules, so the design eased {said}.") if said else table
        problem = Problem.of(Program.of(warned, settings))
        if answer := best_answer(problem, presets):
            return replace(answer, seconds=time.perf_counter() - started), settings
        with solver_turn():
            conflict = smallest_conflict(UnderPresets.of(problem, presets).problem if presets else problem)
        steps = (
            choices.easier(rule.name, settings, own) for rule in conflict if rule.name not in rule.procedure.overrides
        )
        if not (step := next(filter(None, steps), None)):
            raise no_network(problem, presets)
        eased, settings = eased | step, settings.updated(step)


def recommend(source: Source, given: Settings, status: Status) -> Recommendation:
    """Any setting that the user has `given` wins over the design's own choice."""
    status(f"Reading {source.name}...")
    if not source.holds_claims(replace(given, aggregate=True)):
        raise InputError(
            f"{source.name} has a row for each provider, and a design starts from claims. Use Solve for it."
        )
    own = choices.chosen(source.layout_of(given), given)
    settings = given.updated(own)
    settings.check()
    table, settings = _without_geography(_read(source, settings), settings, set(own))
    user_chose = any(not one.optional for one in table.procedures)
    table, settings = _with_caps(table, settings)
    candidates = _candidates(table, settings, status)
    table = _included(source.name, table, candidates, user_chose)
    status("Finding the best network...")
    answer, settings = _solve(replace(table, claims=None), settings, set(own))
    status("Replaying the year...")
    replayed = replay(Design.of_answer(answer, {}), source.name, replace(table, warnings=()))
    return Recommendation(answer, table, settings, candidates, replayed)
