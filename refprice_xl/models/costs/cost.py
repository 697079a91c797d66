"""What the search needs to know about a model's cost."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.core import Block as PyomoBlock
from pyomo.core import Objective

from ...inputs.providers import Flags, Floats
from ..tiers import Block, Expression, Tiers

Box = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Region:
    """A part of the search: some tiers settled, and a range for each of the model's scalars.

    `orders` rank the providers from surely exempt to surely capped, one for each point visited.
    `depth` counts the large providers that were tried in each tier, `cuts` the times that a range was cut to tighten
    the estimate, and `stalls` the times that GLPK gave up.
    """

    tiers: Tiers
    box: Box = ()
    orders: tuple[Floats, ...] = ()
    depth: int = 0
    cuts: int = 0
    stalls: int = 0

    def but(self, **changes: Any) -> "Region":
        return replace(self, **changes)


class Cost:
    """A cost to minimise, with a linear estimate from below.

    The objective of `estimate` is at most 0 for every network in the region that costs
    `target` or less. It is scaled to be near (cost − target)/target.
    """

    box: Box = ()
    scalars: tuple[Expression, ...] = ()
    uses_orders = False
    floor = 0.0
    ceiling: float

    def declare(self, tiers: Tiers) -> None:
        """Add to the model what does not change during the search."""

    def price(self, exempt: Flags) -> float:
        """The true cost, by the plain definitions."""
        raise NotImplementedError

    def tangent(self, exempt: Floats) -> Floats:
        """The share by which the cost changes if each provider is exempted, near a fractional network."""
        raise NotImplementedError

    def estimate(self, region: Region, target: float, final: bool) -> Block:
        """The estimate. A `final` one may take more rows to be closer at whole networks."""
        raise NotImplementedError

    def bound(self, least: float, target: float) -> float:
        """The lowest cost that a network can have if the estimate is `least` or more."""
        return target * (1 + least)

    def split_to_tighten(self, region: Region, exempt: Floats) -> list[Region] | None:
        """Smaller regions in which the estimate is closer at this point, if there are any."""
        return None

    def neighbourhood(self, region: Region, exempt: Floats, target: float) -> Region:
        """A part of the region near this point that is quick to search for a better network."""
        return region

    def split_to_save_rows(self, region: Region, exempt: Floats, target: float) -> list[Region] | None:
        """Smaller regions, if the final estimate of this one would have too many rows to branch on."""
        return None

    def looseness(self, region: Region, exempt: Floats) -> float:
        """The share of the cost that a smaller region could add to the estimate at this point."""
        return 0.0


def minimising(expression: Expression, block: Block | None = None) -> Block:
    block = PyomoBlock(concrete=True) if block is None else block
    block.objective = Objective(expr=expression)
    return block


class CappedTotal(Cost):
    """1 + Σ weights·(1 − y): a linear cost, which guides the search for any network at all."""

    floor = 1.0

    def __init__(self, weights: Floats, limit: float = np.inf) -> None:
        self.weights = weights
        self.ceiling = 1 + min(float(weights.sum()), limit)

    def price(self, exempt: Flags) -> float:
        return 1 + float(self.weights[~exempt].sum())

    def tangent(self, exempt: Floats) -> Floats:
        return np.negative(self.weights)

    def estimate(self, region: Region, target: float, final: bool) -> Block:
        return minimising(region.tiers.exempt(-self.weights / target, (1 + self.weights.sum()) / target - 1))
