"""The fast method: settle most providers with linear programs, and let GLPK branch on the rest."""

import heapq
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ..errors import OutOfTime
from ..models.cost import Region
from ..models.tiers import FREE, Tiers
from ..providers import Flags, Floats
from .clock import Clock
from .glpk import Glpk, Relaxed, Whole
from .incumbent import Incumbent
from .program import Program

# An estimate must clear the target by this share of the cost before anything is ruled out.
MARGIN = 1e-12
# Providers left free in each rating and tier when looking for a good network quickly.
CORE_PER_CLASS = 3
# With this many free providers or fewer, GLPK is quicker than any more narrowing.
FEW = 40
# A provider with this many times the median volume, or the median excess, is tried in each tier, down to this depth.
LARGE, MAX_DEPTH = 5, 6
MAX_ORDERS = 4
# GLPK's steps for a guess, and for a proof. A region in which it has stalled gets more.
GUESS_STEPS, BRANCH_STEPS, STALL_GROWTH = 20_000, 50_000, 1.3


class Search:
    """Looks for networks that cost less than a target, and offers them to the incumbent."""

    def __init__(self, tiers: Tiers, best: Incumbent, clock: Clock) -> None:
        self.tiers, self.best, self.clock, self.cost = tiers, best, clock, best.cost
        self.cost.declare(tiers)
        self.base = Program.of(tiers.model)
        self.size = len(tiers.state)
        self.scalars = [self.base.column_of(scalar) for scalar in self.cost.scalars]
        market = best.problem.market
        at_stake = (tiers.pooled(market.volume), tiers.pooled(market.volume * market.excess))
        self.bulk = np.max([part / (np.median(part[part > 0]) if part.any() else 1) for part in at_stake], axis=0)
        quality = tiers.pooled(market.quality) / tiers.pooled(np.ones(len(market)))
        self.grade = np.round(4 * (quality - quality.min()) / (np.ptp(quality) or 1)).astype(int)
        self.root = Region(tiers, self.cost.box)
        self.excluded: list[Flags] = []
        self.trial = math.inf
        # How far each contract is from being exempt on the first tangent plane.
        self.lean = np.zeros(self.size)
        # No network in the region at hand costs less.
        self.floor = 0.0

    @property
    def target(self) -> float:
        return min(self.trial, self.best.cutoff)

    def _within(self, program: Program, state: NDArray[np.int8], region: Region) -> Program:
        low, high = program.low.copy(), program.high.copy()
        low[: self.size], high[: self.size] = state == 1, state != 0
        for column, (least, most) in zip(self.scalars, region.box, strict=False):
            low[column], high[column] = least, most
        program = program.but(low=low, high=high)
        for point in self.excluded:
            program = program.excluding(point)
        return program

    def _estimate(self, region: Region, final: bool = False) -> Program:
        block = self.cost.relax(region, self.target, final)
        return self._within(self.base.extended(block), region.tiers.state, region)

    def _by_provider(self, point: Floats) -> Floats:
        return point[self.tiers.contract]

    def _offer(self, point: Floats) -> bool:
        return self.best.offer(self._by_provider(point) > 0.5)

    def _core(self, state: NDArray[np.int8], relaxed: Relaxed, each: int) -> NDArray[np.int8]:
        """Settle all but the closest calls in each rating and tier as the relaxation has them."""
        free = np.flatnonzero(state == FREE)
        point = relaxed.point[free]
        kind = 2 * self.grade[free] + (point > 0.5)
        order = np.lexsort((np.abs(relaxed.reduced[free]), kind))
        place = np.empty(len(free), dtype=int)
        place[order] = np.arange(len(free)) - np.searchsorted(kind[order], kind[order])
        core = state.copy()
        core[free] = np.where((place < each) | (np.abs(point - 0.5) < 0.5 - 1e-7), FREE, point > 0.5)
        return core

    def first_network(self, point: Floats) -> bool:
        """Try for a good network on the cost's tangent plane. False proves that there is none at all."""
        state = self.tiers.state
        rules = Glpk(self._within(self.base, state, self.root), self.clock)
        cost = np.zeros(len(self.base.low))
        for step in range(6):
            cost[: self.size] = self.tiers.pooled(self.cost.tangent(self._by_provider(point)))
            relaxed = rules.relax(cost)
            if relaxed is None:
                return False
            previous, point = point, relaxed.point
            if step and cost @ (previous - point) < 1e-5:
                break
        assert relaxed is not None
        self.lean = relaxed.reduced[: self.size]
        self.root = self._visited(self.root, point)
        for each in (CORE_PER_CLASS, 3 * CORE_PER_CLASS):
            program = self._within(self.base, self._core(state, relaxed, each), self.root).but(cost=cost)
            found, _ = self._branch(program, max(self.best.gap, 1e-6) / 2, math.inf, GUESS_STEPS)
            if found is not None and self._offer(found.point):
                break
        return True

    def _visited(self, region: Region, point: Floats) -> Region:
        if not self.cost.uses_orders:
            return region
        rank = np.empty(self.size)
        rank[np.lexsort((self.lean, -np.round(point[: self.size], 6)))] = np.arange(self.size)
        return region.but(orders=(*region.orders[1 - MAX_ORDERS :], self._by_provider(rank)))

    def _settled(self, region: Region, state: NDArray[np.int8]) -> Region:
        return region.but(tiers=self.tiers.settled(state))

    def _narrow(self, region: Region) -> tuple[Region, Relaxed] | None:
        """Settle providers and shrink the box until little moves. None if nothing beats the target."""
        before = -math.inf
        while True:
            program = self._estimate(region)
            relaxed = Glpk(program, self.clock).relax(nudge=1e-4 * self.lean if self.scalars else None)
            if relaxed is None or relaxed.bound > MARGIN:
                return None
            self.floor = max(self.floor, self.cost.bound(relaxed.bound, self.target))
            state, reduced = region.tiers.state.copy(), relaxed.reduced[: self.size]
            sure = (state == FREE) & (relaxed.bound + np.abs(reduced) > MARGIN)
            state[sure] = reduced[sure] < 0
            region = self._visited(self._settled(region, state), relaxed.point)
            if relaxed.bound <= 0.85 * before + MARGIN or self._error(region, relaxed) < -0.05 * relaxed.bound:
                return region, relaxed
            before = relaxed.bound
            if self.scalars:
                cheaper = Glpk(self._within(program, state, region).with_cutoff(MARGIN), self.clock)
                box = tuple(cheaper.extent(column, 1e-2 * reduced) for column in self.scalars)
                if None in box:
                    return None
                region = region.but(box=box)

    def _error(self, region: Region, relaxed: Relaxed) -> float:
        return self.cost.error(region, self._by_provider(relaxed.point))

    def _branch(self, program: Program, slack: float, most: float, steps: float) -> tuple[Whole | None, bool]:
        """What GLPK finds within some steps, and whether it finished."""
        self.clock.milliseconds_left()
        clock = self.clock.within(steps)
        allowed = clock.steps
        try:
            found = Glpk(program, clock).solve(slack, most)
        except OutOfTime:
            return None, False
        finally:
            self.clock.steps -= allowed - clock.steps
        return found, found is None or found.finished

    def _solve(self, region: Region, relaxed: Relaxed, steps: float) -> tuple[Whole | None, bool]:
        # Any network within the gap of the relaxation closes the region, and such a one is far
        # easier to find than one below the target.
        gap = 0.8 * self.best.gap
        at_cutoff = self.best.exempt is not None and self.target == self.best.cutoff
        most = max(MARGIN, relaxed.bound + gap) if at_cutoff else MARGIN
        return self._branch(self._estimate(region, final=True), gap, most, steps)

    def _improves(self, region: Region, relaxed: Relaxed, each: int) -> bool:
        """Whether the closest calls alone give a better network."""
        near = self.cost.around(region, self._by_provider(relaxed.point), self.target)
        core = self._settled(near, self._core(region.tiers.state, relaxed, each))
        found, _ = self._solve(core, relaxed, GUESS_STEPS)
        return found is not None and self._offer(found.point)

    def _in_each_tier(self, region: Region, contract: np.intp) -> list[Region]:
        chosen = np.arange(self.size) == contract
        return [self._settled(region, np.where(chosen, tier, region.tiers.state).astype(np.int8)) for tier in (0, 1)]

    def _cut(self, region: Region, relaxed: Relaxed) -> list[Region]:
        """Work that is likely quicker than handing the region to GLPK as it is, if there is any."""
        free, point = region.tiers.state == FREE, relaxed.point[: self.size]
        shares = self._by_provider(point)
        if free.sum() > FEW:
            if self._improves(region, relaxed, CORE_PER_CLASS + 1):
                return [region]
            # A very large provider that the relaxation splits keeps all the others from being settled.
            split = self.bulk * (free & (np.abs(point - 0.5) < 0.5 - 1e-6))
            if region.depth < MAX_DEPTH and split.max() > LARGE:
                return self._in_each_tier(region.but(depth=region.depth + 1), split.argmax())
        loose = self._error(region, relaxed) > max(-0.3 * relaxed.bound, self.best.gap / 4)
        if loose and (halves := self.cost.split(region, shares)):
            return halves
        if free.sum() > FEW and (halves := self.cost.thin(region, shares, self.target)):
            return halves
        return [region] if free.sum() > 3 * FEW and self._improves(region, relaxed, 3 * CORE_PER_CLASS) else []

    def _explore(self, region: Region) -> list[Region]:
        """Work on one region, and return what is left of it."""
        narrowed = self._narrow(region)
        if narrowed is None:
            return []
        region, relaxed = narrowed
        if parts := self._cut(region, relaxed):
            return parts
        target, free = self.target, region.tiers.state == FREE
        found, finished = self._solve(region, relaxed, BRANCH_STEPS * STALL_GROWTH**region.stalls)
        improved = found is not None and self._offer(found.point)
        if not finished:
            # GLPK branches on whatever is fractional. Where the cost is flat, the largest providers matter more.
            stalled = region.but(stalls=region.stalls + 1)
            return (
                [stalled]
                if improved or not free.any()
                else self._in_each_tier(stalled, (self.bulk * free + free).argmax())
            )
        if found is None:
            return []
        self.floor = max(self.floor, self.cost.bound(found.bound, target))
        halves = self.cost.split(region, self._by_provider(found.point))
        if not improved and not halves and self.floor < self.target:
            self.excluded.append(found.point[: self.size] > 0.5)
        return halves or [region]

    def look_below(self, trial: float = math.inf, patience: float = math.inf) -> None:
        """Raise the bound to the trial cost or the cutoff, unless `patience` better networks turn up first."""
        self.trial, ticket = trial, itertools.count()
        queue = [(self.best.bound, next(ticket), self.root)]
        while queue and queue[0][0] < self.target and patience > 0:
            self.floor, _, region = heapq.heappop(queue)
            before, parts = self.best.objective, [region]
            try:
                parts = self._explore(region)
            finally:
                for part in parts:
                    heapq.heappush(queue, (self.floor, next(ticket), part))
                self.best.bound = max(self.best.bound, min(queue[0][0] if queue else math.inf, self.target))
            patience -= self.best.objective < before
