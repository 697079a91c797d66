"""`method=paper`: the printed formulations, whole, and Algorithm 1."""

from dataclasses import replace

import numpy as np

from ..basics.errors import OutOfTime, SolverError
from ..economics.market import Market
from ..models.costs import printed
from ..models.costs.heterogeneous import Heterogeneous
from ..models.problem import Problem
from ..models.tiers import Tiers
from .fast import GRACE_SECONDS, any_network, cost_of
from .glpk.bridge import Glpk
from .glpk.clock import Clock
from .glpk.program import Program
from .incumbent import Incumbent, Proof


def _rules(tiers: Tiers) -> Program:
    program, size = Program.of(tiers.model), len(tiers.state)
    program.low[:size], program.high[:size] = tiers.state == 1, tiers.state != 0
    return program


def _one_mip(tiers: Tiers, best: Incumbent, clock: Clock) -> None:
    market = best.problem.market
    program = _rules(tiers).extended(printed.homogeneous(market, tiers))
    relaxed = Glpk(program, clock).relax()
    if relaxed is None:
        return
    best.bound = max(best.bound, relaxed.bound * market.baseline_cost)
    while not best.proved:
        found = Glpk(program, clock).solve(0.9 * best.gap * best.bound / market.baseline_cost)
        if found is None:
            best.bound = best.objective
            return
        point = found.point[: len(tiers.state)] > 0.5
        best.offer(point[tiers.contract])
        best.bound = max(best.bound, found.bound * market.baseline_cost)
        program = program.excluding(point)


def _bisect(market: Market, tiers: Tiers, best: Incumbent, clock: Clock) -> None:
    """Algorithm 1, stopped on the relative gap between the best cost and the bound."""
    cost, rules = Heterogeneous(market), _rules(tiers)
    inside, outside = market.sides
    proposition = market.total_volume * float(inside.weight @ inside.price / outside.weight.sum())
    high = (cost.ceiling if market.robust else min(proposition, cost.ceiling)) * (1 + best.gap)
    while not best.proved and high > best.bound * (1 + best.gap / 4):
        trial = (best.bound + high) / 2
        program = rules.extended(printed.heterogeneous(market, tiers, trial, cost.scale))
        found = Glpk(program, clock).solve(best.gap / 8)
        if found is None:
            best.bound = best.objective
            return
        point = found.point[: len(tiers.state)] > 0.5
        network = point[tiers.contract]
        best.offer(network)
        reach = cost.bound(found.bound, trial)
        if best.problem.allows(network) and cost.price(network) <= trial:
            high = trial
        elif reach > (best.bound + trial) / 2:
            best.bound = reach
        elif market is best.problem.market:
            # Neither side of the trial is shown: the network broke a rule, or its weights are all but 0.
            rules = rules.excluding(point)
        else:
            return


def solve_paper(problem: Problem, gap: float, clock: Clock) -> Proof | None:
    market, tiers = problem.market, problem.build(printed=True)
    if tiers is None:
        return None
    best, timed_out = Incumbent(problem, cost_of(market), gap), False
    try:
        if market.homogeneous:
            _one_mip(tiers, best, clock)
        else:
            if market.robust:
                # The paper starts M2R's search from the optimum of M2.
                _bisect(replace(market, settings=replace(market.settings, model="M2")), tiers, best, clock)
            if best.bound < np.inf:
                _bisect(market, tiers, best, clock)
    except OutOfTime:
        timed_out = True
    # The printed rows are poorly scaled, so "infeasible" is checked, and a time-out gets a network to show.
    if best.exempt is None and (network := any_network(problem, clock.at_least(GRACE_SECONDS))) is not None:
        if not timed_out:
            raise SolverError('The printed formulation lost its accuracy on these numbers. Set "Method" to fast.')
        best.offer(network)
    return best.proof()
