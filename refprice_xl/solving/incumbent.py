"""The best network so far, and what is proved about it."""

import math
from dataclasses import dataclass

import numpy as np

from ..inputs.providers import Flags
from ..models.costs.cost import Cost
from ..models.problem import Problem

FINEST_GAP = 1e-9
# Up to this many providers, the finest gap seldom takes much longer than the usual one.
EXACT_UP_TO = 400


@dataclass(frozen=True, eq=False)
class Proof:
    """A network, its true cost, and a cost that no network is below."""

    exempt: Flags
    objective: float
    bound: float
    proved: bool

    @property
    def status(self) -> str:
        return "optimal" if self.proved else "time_limit"

    @property
    def gap(self) -> float:
        return (self.objective - self.bound) / self.objective if self.objective else 0.0


class Incumbent:
    def __init__(self, problem: Problem, cost: Cost, gap: float) -> None:
        self.problem, self.cost = problem, cost
        self.aim_for(gap)
        self.exempt: Flags | None = None
        self.objective = math.inf
        self.bound = cost.floor

    def aim_for(self, gap: float) -> None:
        # A hair inside the gap that was asked for, so that rounding never reports a wider one.
        self.gap = max(gap, FINEST_GAP) * (1 - 1e-6)

    @property
    def cutoff(self) -> float:
        """Showing that no network costs less than this proves the best one."""
        return min(self.objective * (1 - self.gap), self.cost.ceiling * (1 + 1e-6))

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

    def proof(self) -> Proof | None:
        if self.exempt is None:
            return None
        return Proof(self.exempt, self.objective, min(self.bound, self.objective), self.proved)
