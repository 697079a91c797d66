"""The networks near a relaxation's solution, listed with no solver.

An exchange moves some contracts to their other tier. Where the cost is flat, thousands of exchanges cost next to
nothing and the trouble is to find one that uses up each rule's limit exactly, which is a subset sum. So the contracts
are dealt into two halves, the cheapest exchanges of each are listed, and the lists are matched on the tightest limit.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..inputs.providers import Flags, Floats, Ints
from ..models.tiers import Tiers
from .glpk.bridge import Relaxed
from .glpk.limits import Limits
from .incumbent import Incumbent

# A half's exchange is held in the bits of one number.
BITS = 64
_BIT = 1 << np.arange(BITS, dtype=np.uint64)
_FLAGS_OF_A_BYTE = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(float)
# Matches that are tried, for each exchange in a list.
MATCHES = 16
# The matches are sieved on this many of the tightest limits. Few are left by then, and those meet all at once.
SIEVES = 6
# The first batch is small, as it often holds the answer. Later ones grow to this.
FIRST_BATCH, BATCH = 16, 256
# A list is left once this many of its networks are screened, for a guess and for a proof. A batch costs as a few do.
GUESS_SCREENED, PROOF_SCREENED, BATCH_COST = 100, 2000, 16
# So a guess never gets past this many, and the others need no sorting.
_GUESS_REACHED = (GUESS_SCREENED // BATCH_COST + 1) * BATCH
# Any slope gives a true bound in `bits_needed`, and the best of these is near enough.
SLOPES = np.array([0, 1, 2, 4, 6, 9, 13, 20, 30])


def bits_needed(relaxed: Relaxed, count: int, node_gap: float) -> float:
    """Chernoff's bound on log₂ of the number of exchanges that fit in the node's gap."""
    free = relaxed.lp.free
    moves = np.abs(relaxed.reduced[free[free < count]])
    shares = moves[moves <= node_gap] / node_gap
    return float((SLOPES + np.log1p(np.exp(-SLOPES[:, None] * shares)).sum(axis=1)).min() / math.log(2))


@dataclass(frozen=True, eq=False)
class _Half:
    """Exchanges among the `count` moves at `places`, a row of `packed` flags each.

    All that cost less than `reach` are there.
    """

    places: slice
    count: int
    packed: NDArray[np.uint8]
    cost: Floats
    reach: float

    def moved(self, chosen: Ints | slice) -> NDArray[np.uint8]:
        return np.unpackbits(self.packed[chosen], axis=1, count=self.count, bitorder="little")

    def totals(self, columns: Floats) -> Floats:
        """Each column's sum over each exchange's moves, with a row for each column. A byte has only 256 sums."""
        own, found = columns[self.places], np.zeros((len(self.cost), columns.shape[1]))
        for byte, start in enumerate(range(0, self.count, 8)):
            eight = own[start : start + 8]
            found += (_FLAGS_OF_A_BYTE[:, : len(eight)] @ eight).take(self.packed[:, byte], axis=0)
        return np.ascontiguousarray(found.T)


def _cheapest(moves: Floats, places: slice, node_gap: float, length: int) -> _Half:
    """About `length` of the cheapest sets of these moves, which are in order."""
    # A move at most doubles the list.
    cost, bits = np.empty(3 * length + 2), np.empty(3 * length + 2, dtype="<u8")
    cost[0] = bits[0] = 0
    count, reach, used = 1, math.inf, 0
    for move in moves[places].tolist():
        if move >= reach:
            break
        (fits,) = (cost[:count] <= min(node_gap, reach) - move).nonzero()
        new = slice(count, count + len(fits))
        cost[new], bits[new] = cost.take(fits) + move, bits.take(fits) | _BIT[used]
        count, used = new.stop, used + 1
        if count > 1.5 * length:
            order = cost[:count].argpartition(length)
            count, reach, kept = length, cost[order[length]], order[:length]
            cost[:count], bits[:count] = cost.take(kept), bits.take(kept)
    rows = bits[:count].view(np.uint8).reshape(-1, 8)
    within_reach = slice(places.start, places.start + used * places.step, places.step)
    return _Half(within_reach, used, rows, cost[:count], reach)


def _most_each(counts: Ints, total: int) -> int:
    """The largest cap on each count that keeps their sum within the total, and at least 1."""
    ordered = np.sort(counts)
    under = int(np.searchsorted(np.cumsum(ordered) + ordered * np.arange(len(ordered))[::-1], total))
    return max((total - int(ordered[:under].sum())) // (len(ordered) - under), 1)


class Exchanges:
    """Networks whose estimate may be at most `node_gap` above the relaxation's bound, lowest first.

    Every such network whose estimate is less than `reach` above the bound is among them. A `guess` promises none.
    """

    def __init__(self, relaxed: Relaxed, tiers: Tiers, node_gap: float, length: int, guess: bool = False) -> None:
        self.limits = limits = Limits.of(relaxed, len(tiers.state), node_gap, 2 * BITS + 1, guess)
        self.node_gap, self.length, self.contract = node_gap + limits.give, length, tiers.contract
        self.most_screened = GUESS_SCREENED if guess else PROOF_SCREENED
        self.halves = a, b = [_cheapest(limits.move, slice(k, 2 * BITS, 2), self.node_gap, length) for k in (0, 1)]
        self.reach = min(a.reach, b.reach, *limits.move[2 * BITS :])
        priced = limits.price > 0
        # The most slack that each sum can have, within its limits and within the node's gap.
        self.top = limits.high.copy()
        self.top[priced] = np.minimum(limits.high[priced], limits.low[priced] + self.node_gap / limits.price[priced])
        self.sieves = self._tightest()
        columns = np.column_stack([limits.change[:, self.sieves], limits.change @ limits.price])
        self.sums = [half.totals(columns) for half in self.halves]
        # Of two exchanges that fit in the node's gap together, one fits in half of it.
        cheap_a, cheap_b = (half.cost <= self.node_gap / 2 for half in self.halves)
        found = self._matches(0, np.ones_like(cheap_a), cheap_b), self._matches(1, ~cheap_b, cheap_a)[::-1]
        i, j = np.concatenate(found, axis=1)
        slack = self.sums[0][-1][i] + self.sums[1][-1][j] - limits.price[priced] @ limits.low[priced]
        above = a.cost[i] + b.cost[j] + slack
        kept = np.flatnonzero(above <= self.node_gap)
        if guess and len(kept) > _GUESS_REACHED:
            kept = kept[above[kept] <= np.partition(above[kept], _GUESS_REACHED)[_GUESS_REACHED]]
        kept = kept[np.argsort(above[kept], kind="stable")]
        self.pairs, self.above = (i[kept], j[kept]), above[kept] - limits.give
        self.reach = 0 if guess else self.reach - limits.give

    def _tightest(self) -> Ints:
        """The sums whose windows are narrowest beside how far the exchanges move them."""
        limits, use = self.limits, np.zeros(len(self.limits.move))
        for half in self.halves:
            use[half.places] = half.moved(slice(None, None, 1 + len(half.cost) // BITS)).mean(axis=0)
        spread = np.sqrt(use @ limits.change**2)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.lexsort((limits.low / -spread, (self.top - limits.low) / spread))[:SIEVES]

    def _matches(self, own: int, mine: Flags, theirs: Flags) -> Ints:
        """Pairs of an exchange of this half and one of the other that pass the sieves, as two rows of places."""
        limits, cost, sums, other_sums = self.limits, self.halves[own].cost, self.sums[own], self.sums[1 - own]
        these, those = np.flatnonzero(mine), np.flatnonzero(theirs)
        # Each of these has a window on the others' keys, and each unit into the window costs the price.
        if len(self.sieves) and np.isfinite(self.top[k := self.sieves[0]] - limits.low[k]):
            these = these[np.argsort(-sums[0][these])]
            key, price, low = other_sums[0][those], limits.price[k], limits.low[k] - sums[0][these]
            width = np.minimum(
                limits.high[k] - limits.low[k], (self.node_gap - cost[these]) / price if price else np.inf
            )
        else:
            key, price, low = self.halves[1 - own].cost[those], 1.0, np.zeros(len(these))
            width = self.node_gap - cost[these]
        rank = np.argsort(key)
        those, key = those[rank], key[rank]
        first = np.searchsorted(key, low)
        counts = np.searchsorted(key, low + width, side="right") - first
        if counts.sum() > MATCHES * self.length:
            cap = _most_each(counts, MATCHES * self.length)
            over = np.flatnonzero(counts > cap)
            left_out = cost[these[over]] + price * (key[first[over] + cap] - low[over])
            self.reach, counts = left_out.min(initial=self.reach), np.minimum(counts, cap)
        i = np.repeat(these, counts)
        j = those.take(np.arange(len(i)) + np.repeat(first - (np.cumsum(counts) - counts), counts))
        for place, k in enumerate(self.sieves[1:], 1):
            total = sums[place].take(i) + other_sums[place].take(j)
            (kept,) = ((total >= limits.low[k]) & (total <= self.top[k])).nonzero()
            i, j = i.take(kept), j.take(kept)
        return np.stack([i, j])

    def batches(self) -> Iterator[tuple[float, Flags]]:
        """The least that a batch is above the bound, and those of its networks that are within every limit."""
        limits, start, size = self.limits, 0, FIRST_BATCH
        while start < len(self.above):
            part = slice(start, start + size)
            moved = np.zeros((len(self.above[part]), len(limits.move)), dtype=bool)
            for half, chosen in zip(self.halves, self.pairs, strict=True):
                moved[:, half.places] = half.moved(chosen[part])
            sums = moved @ limits.change
            moved = moved[((sums >= limits.low) & (sums <= limits.high)).all(axis=1)]
            networks = np.tile(limits.start, (len(moved), 1))
            networks[:, limits.contracts] ^= moved
            yield float(self.above[start]), networks[:, self.contract]
            start, size = start + size, min(4 * size, BATCH)

    def offer_to(self, best: Incumbent) -> float:
        """Offer the networks, lowest first. Returns how far above the bound none was missed."""
        screened = 0
        for above, networks in self.batches():
            if screened > self.most_screened or not best.offer_all(networks):
                return min(self.reach, above)
            screened += len(networks) + BATCH_COST
        return self.reach
