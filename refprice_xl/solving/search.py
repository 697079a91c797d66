"""Branch and bound below a target cost. The steps are numbered as in docs/method.md.

A contract is one variable: a provider, or a system that shares a tier. Every estimate is scaled to be near
(cost − target)/target, so a region whose relaxation is above 0 holds nothing better. The tuning numbers change how long
a proof takes, and never whether it holds.

A step returns the regions that take the place of the one it was given, so an empty list closes the region.
"""

import heapq
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import OutOfTime
from ..inputs.providers import Flags, Floats
from ..models.costs.cost import Region
from ..models.tiers import FREE, Tiers
from .exchanges import Exchanges, bits_needed
from .glpk.bridge import Glpk, Relaxed, Whole
from .glpk.clock import Clock
from .glpk.limits import fractional
from .glpk.program import Program
from .glpk.reduced import Inaccurate
from .head_count import HeadCount
from .incumbent import Incumbent

# An estimate must clear the target by this share of the cost, so that rounding rules nothing out.
MARGIN = 1e-12
# After this many better networks in a row the top of the bracket is creeping down, so its middle is tried.
PATIENCE = 8
# Tangent planes stop moving within a few rounds, or once a round gains less than this share of the cost.
TANGENT_ROUNDS, TANGENT_GAIN = 6, 1e-5
# Narrowing goes on while a round leaves at most this share of the distance to the target.
WORTH_A_ROUND = 0.85
# No round helps if the estimate's looseness is under the first share of that distance, or the second of the gap.
TIGHT, TIGHT_IN_GAPS = 0.05, 0.1
# Looseness under this share of the gap cannot stand in the way of the proof.
HARMLESS = 0.25
# Each half of a list of exchanges has about this many: for a first network, for a guess, and for a proof.
FIRST_LENGTH, GUESS_LENGTH, PROOF_LENGTH = 256, 1024, 2048
# Lists of that length hold some 2²² pairs, and the bound on their number is a few bits too high.
MOST_BITS = 26
# A list is left once this many of its networks are screened, for a guess and for a proof. A batch costs as a few do.
GUESS_SCREENED, PROOF_SCREENED, BATCH_COST = 100, 2000, 16
# It is also left once this many are priced in full, as they are then failing on a rule that the list cannot see.
MOST_OFFERS = 20
# A network that saves less than this share of the gap is not worth pricing in full.
LEAST_SAVING = 0.01
# A guess is worth trying unless a split gains the first share of the room, or the looseness is so many times the room.
STRONG_SPLIT, TOO_LOOSE = 0.2, 9
# Tightening comes before a split if the looseness is this many times the split's gain, and this share of the room.
LOOSE_IN_GAINS, LOOSE = 2, 0.1
# So many of the largest fractional contracts are tried for a split.
TRIED = 8
# Where no split gains, the largest contract is taken. The head count ranks as one this many times the median size.
SIZE_WORTH, HEADS_SIZE = 0.005, 4
# With this many free contracts or fewer, GLPK is quicker than any more splitting.
FEW_FREE = 40
# M2R keeps a plane for each of the last few points. Older ones seldom bind, and each is a row.
MAX_ORDERS = 4
# Relaxed values that agree to this many places are tied, so that the simplex's rounding does not order them.
TIE_PLACES = 6
# Shares of the reduced costs that break the simplex's ties, in a relaxation and in the range of a scalar.
BOUND_NUDGE, RANGE_NUDGE = 1e-4, 1e-2
# GLPK solves to this share of the gap. The rest is room for the estimate's looseness.
GLPK_SHARE = 0.8
# GLPK's steps in a region. A region in which it has stalled gets more, so that it ends.
BRANCH_STEPS, STALL_GROWTH = 50_000, 1.3

LUMP_SIZE, LUMP_SHARE, LUMP_STEPS, LUMP_LOOSE, LUMP_AFTER, ALWAYS, REUSE = 6, 0.4, 10_000, 0.2, 3, False, True
States = NDArray[np.int8]


class Search:
    """Looks for networks that cost less than a target, and offers them to the incumbent."""

    def __init__(self, tiers: Tiers, best: Incumbent, clock: Clock) -> None:
        """Step 1, after `Problem.build`: read the rules into arrays, once."""
        self.tiers, self.best, self.clock, self.cost = tiers, best, clock, best.cost
        self.cost.declare(tiers)
        self.rules = Program.of(tiers.model)
        self.count = len(tiers.state)
        self.scalars = [self.rules.column_of(scalar) for scalar in self.cost.scalars]
        market = best.problem.market
        swing = np.abs(market.pays.if_exempt - market.pays.if_capped)
        at_stake = (tiers.pooled(market.volume), tiers.pooled(market.volume * swing))
        self.size = np.max([part / (np.median(part[part > 0]) if part.any() else 1) for part in at_stake], axis=0)
        self.heads = HeadCount(best.problem, tiers, self.rules)
        self.root = Region(tiers, self.heads.all, self.cost.box)
        # Networks that GLPK offered and that were no better. A row keeps each out of every later program.
        self.excluded: list[Flags] = []
        self.trial = math.inf
        # How much each contract's exemption costs in step 2. It breaks ties later, the same way every time.
        self.first_reduced_costs = np.zeros(self.count)
        self.region_bound = 0.0
        self.nodes = 0
        self.lumps = tiers.pooled(sum((rule.lumps for rule in best.problem.rules if rule.lumps is not None), np.zeros(len(market)))) > 0

    @property
    def target(self) -> float:
        return min(self.trial, self.best.cutoff)

    def close_the_bracket(self) -> None:
        """The Megiddo loop. Try the bracket's top, which is Dinkelbach's step, and halve it when that stalls."""
        best = self.best
        while not best.proved:
            self.look_below(patience=PATIENCE)
            if not best.proved:
                self.look_below((best.bound + best.objective) / 2)

    def look_below(self, trial: float = math.inf, patience: float = math.inf) -> None:
        """Raise the bound to the trial cost or the cutoff, unless `patience` better networks turn up first."""
        self.trial, ticket = trial, itertools.count()
        queue = [(self.best.bound, next(ticket), self.root)]
        while queue and queue[0][0] < self.target and patience > 0:
            self.region_bound, _, region = heapq.heappop(queue)
            before, parts = self.best.objective, [region]
            try:
                parts = self._work_on(region)
            finally:
                for part in parts:
                    heapq.heappush(queue, (self.region_bound, next(ticket), part))
                self.best.bound = max(self.best.bound, min(queue[0][0] if queue else math.inf, self.target))
            patience -= self.best.objective < before

    def _work_on(self, region: Region) -> list[Region]:
        narrowed = self.narrow(region)
        if narrowed is None:
            return []
        state = narrowed[0].tiers.state
        if not (state == FREE).any():
            # One network is left, and pricing it needs no solver. Every chain of divisions can end here.
            self._offer(state.astype(float))
            return []
        parts = self.divide(*narrowed)
        return self.finish_in_glpk(*narrowed) if parts is None else parts

    def find_first_network(self, point: Floats) -> bool:
        """Step 2: try for a good network on the cost's tangent plane. False proves that there is none at all."""
        state = self.tiers.state
        rules = Glpk(self._confined(self.rules, state, self.root), self.clock)
        cost = np.zeros(len(self.rules.low))
        for step in range(TANGENT_ROUNDS):
            cost[: self.count] = self.tiers.pooled(self.cost.tangent(self._by_provider(point)))
            relaxed = rules.relax(cost)
            if relaxed is None:
                return False
            previous, point = point, relaxed.point
            if step and cost @ (previous - point) < TANGENT_GAIN:
                break
        assert relaxed is not None
        self.first_reduced_costs = relaxed.reduced[: self.count]
        self.root = self._with_plane_at(self.root, point)
        self._offer_all(Exchanges(relaxed, self.count, 1.0, FIRST_LENGTH, guess=True), GUESS_SCREENED)
        return True

    def bound_by_relaxation(self, program: Program) -> Relaxed | None:
        """Step 3. None if nothing in the region beats the target."""
        nudge = BOUND_NUDGE * self.first_reduced_costs if self.scalars else None
        relaxed = Glpk(program, self.clock).relax(nudge=nudge)
        if relaxed is None or relaxed.bound > MARGIN:
            return None
        self.region_bound = max(self.region_bound, self.cost.bound(relaxed.bound, self.target))
        return relaxed

    def narrow(self, region: Region) -> tuple[Region, Relaxed] | None:
        """Step 4: settle contracts by their reduced costs and shrink the scalars' ranges, until little moves."""
        before = -math.inf
        while relaxed := self.bound_by_relaxation(program := self._estimate(region := self._with_estimate(region))):
            state, reduced = region.tiers.state.copy(), relaxed.reduced[: self.count]
            sure = (state == FREE) & (relaxed.bound + np.abs(reduced) > MARGIN)
            state[sure] = reduced[sure] < 0
            region = self._with_plane_at(self._settled(region, state), relaxed.point)
            stalled = relaxed.bound <= WORTH_A_ROUND * before + MARGIN
            if stalled or self._looseness(region, relaxed) < max(TIGHT * -relaxed.bound, TIGHT_IN_GAPS * self.best.gap):
                return region, relaxed
            before, region = relaxed.bound, region.but(estimate=None)
            if self.scalars:
                cheaper = Glpk(self._confined(program, state, region).with_cutoff(MARGIN), self.clock)
                box = tuple(cheaper.extent(column, RANGE_NUDGE * reduced) for column in self.scalars)
                if None in box:
                    return None
                region = region.but(box=box)
        return None

    def divide(self, region: Region, relaxed: Relaxed) -> list[Region] | None:
        """Steps 5 and 6: regions to narrow next, or None if GLPK is quicker. A better network renews this one."""
        self.nodes += 1
        free, room = region.tiers.state == FREE, self._room(relaxed)
        solved_for = relaxed.program.free[relaxed.program.free < self.count]
        few = bits_needed(np.abs(relaxed.reduced[solved_for]), room) <= MOST_BITS
        if few and (parts := self.list_exchanges(region, relaxed)) is not None:
            return parts
        looseness = self._looseness(region, relaxed)
        looseness = looseness if looseness > HARMLESS * self.best.gap else 0
        gain, split = self.best_split(region, relaxed)
        if not few and gain < STRONG_SPLIT * room and looseness < TOO_LOOSE * room and self.guess_exchange(relaxed):
            return [region]
        lumpy = (ALWAYS or self.lumps.any()) and not region.lumped and self.nodes >= LUMP_AFTER
        if lumpy and not few and looseness < LUMP_LOOSE * room:
            return self.branch_on_lumps(region, relaxed)
        if looseness > max(LOOSE_IN_GAINS * gain, LOOSE * room) and (halves := self._tightened(region, relaxed.point)):
            return halves
        return split if free.sum() > FEW_FREE else None

    def list_exchanges(self, region: Region, relaxed: Relaxed) -> list[Region] | None:
        """Step 5: price every network that could beat the target. None if there are too many, and none was better."""
        target, before = self.target, self.best.objective
        listed = Exchanges(relaxed, self.count, self._room(relaxed), PROOF_LENGTH, guess=False)
        least = relaxed.bound + self._offer_all(listed, PROOF_SCREENED)
        if least > MARGIN:
            return []
        self.region_bound = max(self.region_bound, self.cost.bound(least, target))
        return [region] if self.best.objective < before else None

    def guess_exchange(self, relaxed: Relaxed) -> bool:
        """Step 5 where there are too many to list: whether the cheapest exchanges hold a better network."""
        before = self.best.objective
        self._offer_all(Exchanges(relaxed, self.count, self._room(relaxed), GUESS_LENGTH, guess=True), GUESS_SCREENED)
        return self.best.objective < before

    def branch_on_lumps(self, region: Region, relaxed: Relaxed) -> list[Region]:
        """GLPK branches on the large contracts and those that a rule needs whole. An exchange then rounds the rest."""
        target, before, program = self.target, self.best.objective, self._estimate(region.but(estimate=None))
        whole = program.integer & (program.high <= 1)
        whole[: self.count] = self.lumps | (self.size > LUMP_SIZE)
        found = self._branch(program.but(integer=whole), LUMP_SHARE, MARGIN, LUMP_STEPS)
        if found.finished and found.point is None:
            return []
        if found.point is not None:
            self.region_bound = max(self.region_bound, self.cost.bound(found.bound, target))
            low, high = (np.where(whole, np.round(found.point), end) for end in (program.low, program.high))
            if rest := Glpk(program.but(low=low, high=high), self.clock).relax():
                self.guess_exchange(rest)
        return [region.but(lumped=self.best.objective == before)]

    def best_split(self, region: Region, relaxed: Relaxed) -> tuple[float, list[Region] | None]:
        """Step 6: the split, on a contract or the head count, that raises both halves' bounds most, and by how much."""
        if not relaxed.solved:
            return 0, None
        open_calls = np.flatnonzero((region.tiers.state == FREE) & fractional(relaxed.point[: self.count]))
        trials: list[tuple[list[dict[int, tuple[float, float]]], float, list[Region]]] = [
            ([{j: (0, 0)}, {j: (1, 1)}], self.size[j], self._in_each_tier(region, j))
            for j in open_calls[np.argsort(-self.size[open_calls], kind="stable")][:TRIED].tolist()
        ]
        if spans := self.heads.halves(region.heads, relaxed.point):
            nearest = [self.heads.at(spans[0][1]), self.heads.at(spans[1][0])]
            trials.append((nearest, HEADS_SIZE, [region.but(heads=span) for span in spans]))
        room, best = self._room(relaxed), -1.0
        found: tuple[float, list[Region] | None] = 0, None
        for sides, size, halves in trials:
            one, other = (min(relaxed.program.rise(side), room) for side in sides)
            least = SIZE_WORTH * math.sqrt(size) * room
            if (score := (one + least) * (other + least)) > best:
                best, found = score, (math.sqrt(one * other), halves if one <= other else halves[::-1])
        return found

    def _room(self, relaxed: Relaxed) -> float:
        """How far above the relaxation a network is of use."""
        # The target is the best cost less the gap, and a network within the gap of the relaxation closes the region
        # even if it lies above the target. Such a one is far easier to find. This does not hold for a trial cost, nor
        # before there is a best network: those targets have no gap taken off.
        gap_taken_off = self.best.exempt is not None and self.target == self.best.cutoff
        return max(MARGIN - relaxed.bound, GLPK_SHARE * self.best.gap * gap_taken_off, MARGIN)

    def _offer_all(self, listed: Exchanges, most: int) -> float:
        """Offer the networks that pass the screen. Returns how far above the bound none was missed."""
        self.clock.spend_call()
        screened, offers = 0, 0
        for above, networks in listed.batches():
            if screened > most:
                return min(listed.reach, above)
            screened += len(networks) + BATCH_COST
            networks = networks[:, self.tiers.contract]
            for rule in self.best.problem.rules:
                networks = networks[rule.screen(networks)]
            while len(networks):
                level = min(self.best.objective * (1 - LEAST_SAVING * self.best.gap), self.cost.ceiling * (1 + 1e-6))
                figures = self.cost.screen(networks, level)
                order = np.argsort(figures, kind="stable")
                networks = networks[order[figures[order] < level * (1 + MARGIN)]]
                while len(networks):
                    if (offers := offers + 1) > MOST_OFFERS:
                        return min(listed.reach, above)
                    network, networks = networks[0], networks[1:]
                    if self.best.offer(network):
                        break
        return listed.reach

    def finish_in_glpk(self, region: Region, relaxed: Relaxed) -> list[Region]:
        """Step 6: GLPK branches on the free contracts. Returns what is left of the region."""
        target = self.target
        program, most = self._estimate(region.but(estimate=None)), max(MARGIN, relaxed.bound + self._room(relaxed))
        found = self._branch(program, GLPK_SHARE, most, BRANCH_STEPS * STALL_GROWTH**region.stalls)
        improved = self._offer(found.point)
        if not found.finished:
            stalled = region.but(stalls=region.stalls + 1)
            return [stalled] if improved else self._largest_in_each_tier(stalled)
        if found.point is None:
            return []
        self.region_bound = max(self.region_bound, self.cost.bound(found.bound, target))
        if halves := self._tightened(region, found.point):
            return halves
        if improved or self.region_bound >= self.target:
            return [region]
        # Within GLPK's tolerances the network beat the target, and by the plain definitions it does not. Nothing is
        # lost by ruling it out, and each retry rules out another of finitely many networks, so the retries end.
        self.excluded.append(found.point[: self.count] > 0.5)
        return self._largest_in_each_tier(region) if found.doubt > self.best.gap else [region]

    def _branch(self, program: Program, share: float, most: float, steps: float) -> Whole:
        """What GLPK finds within some steps. It is unfinished if those run out, or if GLPK cannot be relied on."""
        # The end of the whole search's time must stop the search, so it is looked for outside the `try`.
        self.clock.spend_call()
        clock = self.clock.within(steps)
        allowed = clock.steps
        try:
            return Glpk(program, clock).solve(share * self.best.gap, most)
        except (OutOfTime, Inaccurate):
            return Whole(None, -math.inf, finished=False)
        finally:
            self.clock.steps -= allowed - clock.steps

    def _estimate(self, region: Region) -> Program:
        return self._confined(self._with_estimate(region).estimate[1], region.tiers.state, region)

    def _with_estimate(self, region: Region) -> Region:
        if REUSE and region.estimate and region.estimate[0] == self.target:
            return region
        return region.but(estimate=(self.target, self.rules.extended(self.cost.estimate(region, self.target))))

    def _confined(self, program: Program, state: States, region: Region) -> Program:
        low, high = program.low.copy(), program.high.copy()
        low[: self.count], high[: self.count] = state == 1, state != 0
        for column, (least, most) in zip(self.scalars, region.box, strict=False):
            low[column], high[column] = least, most
        program = self.heads.confined(program.but(low=low, high=high), region.heads)
        for point in self.excluded:
            program = program.excluding(point)
        return program

    def _with_plane_at(self, region: Region, point: Floats) -> Region:
        """Add this point's order of the contracts, most exempt first, and of tied ones the cheapest to exempt.

        M2R's estimate makes a plane of each order, by charging each provider the harm that it adds to those before it.
        Any order gives a true plane. This one gives the plane that is highest at the point.
        """
        if not self.cost.uses_orders:
            return region
        share, rank = np.round(point[: self.count], TIE_PLACES), np.empty(self.count)
        rank[np.lexsort((self.first_reduced_costs, -share))] = np.arange(self.count)
        return region.but(orders=(*region.orders[1 - MAX_ORDERS :], self._by_provider(rank)))

    def _settled(self, region: Region, state: States) -> Region:
        return region.but(tiers=self.tiers.settled(state))

    def _in_each_tier(self, region: Region, contract: np.intp) -> list[Region]:
        chosen = np.arange(self.count) == contract
        return [self._settled(region, np.where(chosen, tier, region.tiers.state).astype(np.int8)) for tier in (0, 1)]

    def _largest_in_each_tier(self, region: Region) -> list[Region]:
        # GLPK branches on whatever is fractional. Where the cost is flat, the largest contract matters more. It is
        # also the one whose numbers drown the others', so GLPK is more accurate once it is settled.
        return self._in_each_tier(region, np.where(region.tiers.state == FREE, self.size, -1).argmax())

    def _tightened(self, region: Region, point: Floats) -> list[Region] | None:
        """Regions in which the estimate is closer at this point, if there are any."""
        halves = self.cost.split_to_tighten(region.but(cuts=region.cuts + 1, estimate=None), self._by_provider(point), self.target)
        # Once there have been as many cuts as there are free contracts, settling those is the shorter way to an end.
        if halves and region.cuts >= (region.tiers.state == FREE).sum():
            return self._largest_in_each_tier(region)
        return halves

    def _looseness(self, region: Region, relaxed: Relaxed) -> float:
        return self.cost.closest(region, self._by_provider(relaxed.point), self.target) - relaxed.bound

    def _by_provider(self, point: Floats) -> Floats:
        return point[self.tiers.contract]

    def _offer(self, point: Floats | None) -> bool:
        return point is not None and self.best.offer(self._by_provider(point) > 0.5)
