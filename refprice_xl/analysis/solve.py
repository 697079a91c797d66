"""The single solve, and the pricing of a given network."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..basics.errors import Infeasible, InputError
from ..basics.in_words import listed
from ..basics.phases import phase
from ..economics.outcome import Outcome
from ..economics.program import Program
from ..inputs.baskets import is_basket
from ..inputs.providers import Flags, Providers, rate_unrated
from ..inputs.settings import Settings
from ..models.problem import Problem
from ..solving.diagnosis import diagnose
from ..solving.hedge import UnderPresets, least_regret
from ..solving.optimum import optimum
from .answer import Answer
from .regret import Regrets, regrets_of
from .simple_networks import current_network


def rows_solved(table: Providers, settings: Settings) -> Providers:
    """The table less the rows that a solve leaves out."""
    if not is_basket(table, settings):
        return rate_unrated(table, settings)
    return table.take(np.isin(table.rows, Program.of(table, settings).table.rows))


def best_answer(problem: Problem, presets: Sequence[str] = ()) -> Answer | None:
    """The cheapest network, or with `presets` the hedge over them. None proves that no network meets the rules."""
    if not presets:
        proof = optimum(problem)
        return Answer(problem, Outcome(problem.program, proof.exempt), proof) if proof else None
    if (found := least_regret(cases := UnderPresets.of(problem, presets))) is None:
        return None
    proof, best = found
    return Answer(problem, Outcome(problem.program, proof.exempt), proof, hedge=Regrets.of(cases, best, proof.exempt))


@phase("No network meets the rules. Finding the nearest that would...")
def no_network(problem: Problem, presets: Sequence[str]) -> Infeasible:
    if not presets:
        return diagnose(problem)
    error = diagnose(UnderPresets.of(problem, presets).problem)
    error.message += f' With "Hedge", a network must meet the rules under each of {listed(presets, most=len(presets))}.'
    error.args = (error.message,)
    return error


def solve_table(table: Providers, settings: Settings, hedged: bool = True) -> Answer:
    """The cheapest network, or if `hedged` any hedge that is set. If there is none, Infeasible gives the cause."""
    started = time.perf_counter()
    problem, presets = Problem.of(Program.of(table, settings)), settings.hedged_over if hedged else ()
    if (answer := best_answer(problem, presets)) is None:
        raise no_network(problem, presets)
    return replace(answer, seconds=time.perf_counter() - started)


def evaluate_table(table: Providers, settings: Settings, exempt: Flags | None = None) -> Answer:
    """Price a network, given by a flag for each row of the table, or else by its current tiers."""
    started = time.perf_counter()
    exempt = current_network(table) if exempt is None else exempt
    if exempt is None:
        raise InputError(
            'There is no network to price. Fill in a "Current tier" column with exempt or capped for each provider.'
        )
    problem = Problem.of(Program.of(table, settings))
    outcome = Outcome(problem.program, exempt[np.isin(table.rows, problem.program.table.rows)])
    presets, hedge = settings.hedged_over, None
    if presets and not (hedge := regrets_of(problem, outcome.exempt, presets, settings.gap, settings.time_limit)).rows:
        raise no_network(problem, presets)
    return Answer(problem, outcome, None, time.perf_counter() - started, hedge)
