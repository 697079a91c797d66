"""A program as GLPK is given it, and what multipliers of its rows prove. Nothing here relies on GLPK's accuracy."""

import numpy as np

from ...basics.errors import SolverError
from ...inputs.providers import Floats
from .linear_program import LinearProgram

# A sum is known to this share of its terms' sizes, which is some fifty roundings.
ROUNDING = 1e-14
# A row that can be met to within this share is met, as it is when a network is checked.
FEASIBLE = 1e-9
# A row that varies by less than this share only upsets GLPK.
_CONSTANT = 1e-12
# GLPK may take an entry this small beside its row's largest for 0, and then miss the points that need it.
FAINT = 1e-6


class Inaccurate(SolverError):
    """GLPK cannot be relied on with these numbers."""

    def __init__(self, message: str = "") -> None:
        super().__init__(message or "GLPK lost its accuracy. Check for prices, volumes or settings of extreme size.")


class Reduced:
    """A program less its fixed variables and the rows that cannot bind, with each row's largest entry made 1.

    `infeasible` says that some row cannot be met on its own. `row_error` is how far each row may be from the true one.
    """

    def __init__(self, lp: LinearProgram) -> None:
        self.lp = p = lp
        if not all(np.isfinite(part).all() for part in (p.value, p.low, p.high)) or not (p.row_low <= p.row_high).all():
            raise Inaccurate
        is_free = p.low < p.high
        self.free = np.flatnonzero(is_free)
        self.low, self.high = p.low[self.free], p.high[self.free]
        count = len(p.row_low)
        at_low, at_high = p.value * p.low[p.column], p.value * p.high[p.column]
        lower, upper = np.minimum(at_low, at_high), np.maximum(at_low, at_high)
        least, most = np.bincount(p.row, lower, count), np.bincount(p.row, upper, count)
        extent = 1 + np.maximum(np.abs(least), np.abs(most))
        margin = FEASIBLE * extent
        self.infeasible = bool(
            (p.low > p.high).any() or (least > p.row_high + margin).any() or (most < p.row_low - margin).any()
        )
        live, size, magnitude = is_free[p.column], np.zeros(count), np.abs(p.value)
        np.maximum.at(size, p.row, magnitude * live)
        kept = ((least < p.row_low) | (most > p.row_high)) & (most - least > _CONSTANT * extent) & (size > 0)
        # A faint entry that can hardly move its row is left out, and the row is given the slack that it could need.
        width = np.maximum(p.high - p.low, 1)[p.column]
        dropped = live & (magnitude * width <= FAINT * size[p.row])
        gone = dropped | ~live
        gone_least, gone_most = np.bincount(p.row, lower * gone, count), np.bincount(p.row, upper * gone, count)
        # A row that is met only within rounding is moved to where it can just be met.
        self.row_low = (np.minimum(p.row_low, most) - gone_most)[kept] / size[kept]
        self.row_high = (np.maximum(p.row_high, least) - gone_least)[kept] / size[kept]
        errors = np.maximum(-lower, upper) * ROUNDING
        self.row_error = np.bincount(p.row, errors, count)[kept] / size[kept]
        live &= kept[p.row] & ~dropped
        rows = p.row[live]
        self.row = (np.cumsum(kept) - 1)[rows]
        self.column = (np.cumsum(is_free) - 1)[p.column[live]]
        self.value = p.value[live] / size[rows]

    def usable(self, multipliers: Floats) -> Floats:
        """With 0 for each that leans on a limit which its row does not have."""
        limit = np.where(multipliers > 0, self.row_low, self.row_high)
        return np.where(np.isfinite(limit) & np.isfinite(multipliers), multipliers, 0)

    def bound_from(self, multipliers: Floats, cost: Floats, offset: float) -> tuple[float, Floats]:
        """A value that cost·x + offset is never below, and the reduced costs. Any multipliers give a true one."""
        p, multipliers = self.lp, self.usable(multipliers)
        limit = np.where(multipliers > 0, self.row_low, np.where(multipliers < 0, self.row_high, 0))
        reduced = cost.copy()
        reduced[self.free] -= np.bincount(self.column, self.value * multipliers[self.row], len(self.free))
        point = np.where(reduced < 0, p.high, p.low)
        error = np.abs(multipliers) @ self.row_error + ROUNDING * (abs(offset) + np.abs(cost) @ np.abs(point))
        return float(offset + multipliers @ limit + reduced @ point - error), reduced

    def refuted_by(self, multipliers: Floats) -> bool:
        """Whether the rows, added up with these multipliers or their negatives, make one that no point meets."""
        nothing = np.zeros(len(self.lp.low))
        return any(self.bound_from(sign * multipliers, nothing, 0)[0] > 0 for sign in (1, -1))

    def whole_point(self, values: Floats) -> Floats:
        """Values of the free variables, with the fixed ones put back."""
        point = self.lp.low.copy()
        point[self.free] = values
        return point
