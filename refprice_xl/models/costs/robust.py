"""M2R: the worst case adds to h the Γ largest harms g on each side, exempt and capped.

With x = 1 where a provider is on the side, that sum is F(x) = min over θ of Γ·θ + Σ max(g − θ, 0)·x.

F is submodular, so adding the providers one at a time, in any order, and charging each what it
adds gives a plane below F. In the order of a relaxation's own solution that plane is the tightest
there is, and costs one row. The final model adds the exact dual rows for the few providers left.

With θ kept to [l, u], F is Γ·l + Σ max(g − u, 0)·x plus the same kind of sum on g clipped to that range.
"""

import heapq
import math

import numpy as np
from pyomo.core import Block as PyomoBlock
from pyomo.core import ConstraintList, Var, quicksum

from ...inputs.providers import Flags, Floats, Ints
from ..tiers import FREE, Block, Expression, Tiers
from .cost import Region, minimising
from .heterogeneous import Heterogeneous

# Each provider whose harm lies inside the range of θ costs the final model a row.
MAX_DOUBTFUL = 12
# Harm is counted in this share of a mean provider's cost, which keeps it near 1 under the usual responses.
GRAIN = 1e-3
# Strong responses make some harms a billion grains. GLPK cannot weigh that against 1, so the grain grows to fit.
MAX_GRAINS = 1e3


def threshold(harm: Floats, budget: float) -> float:
    """θ: the smallest harm that the budget reaches, or 0 where it reaches them all."""
    place = math.ceil(budget)
    return float(np.partition(harm, -place)[-place]) if 0 < place <= len(harm) else 0.0


def added_harm(harm: Floats, order: Ints, budget: float) -> Floats:
    """What each provider adds to the sum of the `budget` largest harms, when they arrive in this order."""
    added = np.zeros(len(harm))
    order = order[harm[order] > 0]
    whole, part = int(budget), budget % 1
    for size, share in ((whole, 1 - part), (whole + 1, part)):
        if size and share:
            largest = [0.0] * size
            added[order] += share * np.array([g - heapq.heappushpop(largest, g) for g in harm[order].tolist()])
    return added


class RobustHeterogeneous(Heterogeneous):
    uses_orders = True
    box = ((0.0, math.inf), (0.0, math.inf))

    def tangent(self, exempt: Floats) -> Floats:
        unit_cost = self.unit_cost(np.clip(exempt, 0, 1))
        change = super().tangent(exempt)
        for side, present, sign in ((self.inside, exempt > 0.5, 1), (self.outside, exempt <= 0.5, -1)):
            if side.budget:
                harm = side.harm(unit_cost)
                above = np.maximum(harm - threshold(harm[present], side.budget), 0)
                change += sign * above / self.market.baseline_cost
        return change

    def looseness(self, region: Region, exempt: Floats) -> float:
        """Unknown until the plane of this point has been tried."""
        return math.inf

    def estimate(self, region: Region, target: float, final: bool) -> Block:
        unit_cost = target / self.market.total_volume
        unit = unit_cost * self.scale
        block = PyomoBlock(concrete=True)
        block.rows = ConstraintList()
        (inside, outside), floor, worst = self.terms(unit_cost), 0.0, 0
        for tier, side, terms, (low, high) in zip(
            (1, 0), self.market.sides, (inside, outside), region.box, strict=True
        ):
            harm = side.harm(unit_cost) * bool(side.budget)
            terms += np.maximum(harm - high, 0)
            floor += side.budget * low
            within = (np.clip(harm, low, high) - low) / unit * (region.tiers.provider_state != 1 - tier)
            if within.any():
                grain = max(GRAIN / len(self.market), float(within.max()) / MAX_GRAINS)
                worst = worst + grain * _worst_harm(block, region, tier, within / grain, side.budget, final)
        linear = region.tiers.exempt((inside - outside) / unit, (outside.sum() + floor) / unit)
        return minimising(linear + worst, block)

    def neighbourhood(self, region: Region, exempt: Floats, target: float) -> Region:
        """With each θ at its value here, the estimate is linear."""
        unit_cost, sides = target / self.market.total_volume, (exempt > 0.5, exempt <= 0.5)
        levels = [
            threshold(side.harm(unit_cost)[present], side.budget)
            for side, present in zip(self.market.sides, sides, strict=True)
        ]
        return region.but(box=tuple((level, level) for level in levels))

    def split_to_save_rows(self, region: Region, exempt: Floats, target: float) -> list[Region] | None:
        """Cut the range of the θ that leaves the most harm in doubt."""
        state, doubts = region.tiers.provider_state, []
        for tier, side, (low, high) in zip((1, 0), self.market.sides, region.box, strict=True):
            harm = np.clip(side.harm(target / self.market.total_volume), low, high)
            least, most = (threshold(harm[present], side.budget) for present in (state == tier, state != 1 - tier))
            doubts.append(harm[(state != 1 - tier) & (harm > max(least, low)) & (harm < most)])
        widest = max((0, 1), key=lambda k: float(np.ptp(doubts[k])) * len(doubts[k]) if len(doubts[k]) else 0)
        if len(doubts[widest]) <= MAX_DOUBTFUL or not np.ptp(doubts[widest]):
            return None
        (low, high), middle = region.box[widest], float(np.median(doubts[widest]))
        halves = ((low, middle), (middle, high))
        return [region.but(box=(region.box[0], half) if widest else (half, region.box[1])) for half in halves]


def _on_side(tiers: Tiers, tier: int, weights: Floats) -> Expression:
    return tiers.exempt(weights) if tier else tiers.capped(weights)


def _worst_harm(block: Block, region: Region, tier: int, harm: Floats, budget: float, final: bool) -> Expression:
    """F for one side."""
    state = region.tiers.provider_state
    sure, free = state == tier, state == FREE
    worst = Var(bounds=(0, (budget + 1) * float(harm.max())))
    block.add_component(f"worst{tier}", worst)
    open_ = np.flatnonzero(free)
    for rank in region.orders:
        order = open_[np.argsort(rank[open_] * (1 if tier else -1), kind="stable")]
        plane = added_harm(harm, np.concatenate([np.flatnonzero(sure), order]), budget)
        block.rows.add(worst >= _on_side(region.tiers, tier, plane))
    if final:
        block.rows.add(worst >= _dual(block, region.tiers, tier, harm, budget, sure, free))
    return worst


def _dual(block: Block, tiers: Tiers, tier: int, harm: Floats, budget: float, sure: Flags, free: Flags) -> Expression:
    """Γ·θ + Σ max(g − θ, 0)·x, with θ in the range that the settled providers leave it."""
    low, high = threshold(harm[sure], budget), threshold(harm[sure | free], budget)
    outright = _on_side(tiers, tier, np.maximum(harm - high, 0))
    above = sure & (harm >= high)
    doubtful = np.flatnonzero((sure | free) & ~above & (harm > low) & (high > low)).tolist()
    rise, over = Var(bounds=(0, high - low)), Var(doubtful, bounds=(0, high - low))
    block.add_component(f"rise{tier}", rise)
    block.add_component(f"over{tier}", over)
    for i in doubtful:
        x = tiers.y(i) if tier else 1 - tiers.y(i)
        block.rows.add(over[i] + rise >= float(min(harm[i], high) - low) * x)
    return budget * (low + rise) + outright + int(above.sum()) * (high - low - rise) + quicksum(over.values())
