"""The best network so far, and what is proved about it."""

import math
from dataclasses import dataclass

import numpy as np

from ..inputs.providers import Flags
from ..models.problem import Problem
from .estimates.cost import Cost

FINEST_GAP = 1e-9
# Up to this many providers, the finest gap seldom takes much longer than the usual one.
EXACT_UP_TO = 400
# Of many networks, one that saves less than this share of the gap is not worth pricing in full.
LEAST_SAVING = 0.01
# A screen's figure is known to within this share.
SCREEN_ROUNDING = 1e-12
# A few offers settle any batch, unless its networks break a rule by no more than rounding.
MOST_OFFERS = 20


@dataclass(frozen=True, eq=False)
class Proof:
    """A network, its true cost, and a cost that no network is below. `note` is a warning about the proof.

    The gap is a share of the cost, or else of `scale`.
    """

    exempt: Flags
    objective: float
    bound: float
    proved: bool
    note: str = ""
    stalled: bool = False
    scale: float | None = None

    @property
    def status(self) -> str:
        return "optimal" if self.proved else "time_limit"

    @property
    def why_unproved(self) -> str:
        return "the bound stopped moving" if self.stalled else "the time limit passed"

    @property
    def gap(self) -> float:
        scale = self.scale or self.objective
        return (self.objective - self.bound) / scale if scale else 0.0


class Incumbent:
    def __init__(self, problem: Problem, cost: Cost, gap: float, hint: Flags | None = None) -> None:
        """`hint` is a network to beat."""
        self.problem, self.cost = problem, cost
        self.aim_for(gap)
        self.exempt: Flags | None = None
        self.objective, self.stalled = math.inf, False
        self.bound, self.ceiling = cost.floor, cost.ceiling * (1 + 1e-6)
        if hint is not None:
            self.offer(hint)

    def aim_for(self, gap: float) -> None:
        # A hair inside the gap that was asked for, so that rounding never reports a wider one.
        self.gap = max(gap, FINEST_GAP) * (1 - 1e-6)

    @property
    def cutoff(self) -> float:
        """Showing that no network costs less than this proves the best one."""
        return min(self.objective * (1 - self.gap), self.ceiling)

    @property
    def proved(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, exempt: Flags) -> bool:
        """Keep a network if, by the plain definitions, it meets the rules and is the cheapest yet."""
        objective = self.cost.price(exempt)
        if objective >= self.objective or not self.problem.allows(exempt):
            return False
        self.exempt, self.objective = np.array(exempt), objective
        return True

    def offer_all(self, networks: Flags) -> bool:
        """Offer the cheapest of many networks, a row each. False if it gave up, so that a better one may be left."""
        for rule in self.problem.rules:
            networks = networks[rule.screen(networks)]
        for _ in range(MOST_OFFERS):
            if not len(networks):
                return True
            level = min(self.objective * (1 - LEAST_SAVING * self.gap), self.ceiling)
            figures = self.cost.screen(networks, level)
            order = np.argsort(figures, kind="stable")
            networks = networks[order[figures[order] < level * (1 + SCREEN_ROUNDING)]]
            if len(networks):
                self.offer(networks[0])
            networks = networks[1:]
        return not len(networks)

    def proof(self) -> Proof | None:
        if self.exempt is None:
            return None
        return Proof(self.exempt, self.objective, min(self.bound, self.objective), self.proved, stalled=self.stalled)
