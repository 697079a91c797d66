"""The bridge to GLPK. It aborts the process on a bad call, so every number is checked first.

GLPK works to tolerances, so nothing that it says is taken as it stands. A relaxation's bound, and its infeasibility,
are proved again from GLPK's multipliers. Its branching leaves no such evidence, so it is believed only to a tolerance.
"""

import contextlib
import ctypes
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
import swiglpk as glp
from numpy.typing import NDArray

from ...basics.errors import OutOfTime
from ...inputs.providers import Floats
from .clock import TOO_LATE, Clock
from .linear_program import LinearProgram
from .reduced import FAINT, ROUNDING, Inaccurate, Reduced

# GLPK's tolerances are absolute, and our objectives are shares of the cost.
_MAGNIFY, _LARGEST_COST = 1e5, 1000
# GLPK's tolerance on a reduced cost, 1e-7, is this share of the largest cost that it is given.
_BRANCHING_ERROR = 1e-10
# GLPK's own slack is relative, and comes out within this share of the one that is asked for.
_PRUNING_ERROR = 1e-3
# The relaxation's head count is known to within this.
_COUNT_ERROR = 0.01
# A scalar's range is widened by this, so that it never closes to less than GLPK can tell from a point.
_RANGE_MARGIN = 1e-7
# Trying a split takes a few pivots from the solved relaxation. If it takes more, the rise so far says enough.
STRONG_BRANCHING_PIVOTS = 100

# GLPK is not thread-safe.
LOCK = threading.RLock()


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A linear program's solution. No point with x moved by Δ is below bound + |reduced·Δ|."""

    point: Floats
    bound: float
    reduced: Floats
    solved: bool
    lp: "Glpk"
    multipliers: Floats


@dataclass(frozen=True, eq=False)
class MipResult:
    """The best integer solution found, if any, and an objective that none is below, allowing for `tolerance`."""

    point: Floats | None
    bound: float
    finished: bool = True
    tolerance: float = 0.0


def _c_array(values: NDArray[Any]) -> Any:
    """A copy in GLPK's memory, counted from 1. Filling it item by item would take most of a solve."""
    whole = values.dtype.kind == "i"
    data = np.ascontiguousarray(values, dtype=np.intc if whole else np.double)
    array = (glp.intArray if whole else glp.doubleArray)(len(data) + 1)
    ctypes.memmove(int(array.this) + data.itemsize, data.ctypes.data, data.nbytes)
    return array


def _simplex_options(pivots: int) -> Any:
    options = glp.glp_smcp()
    glp.glp_init_smcp(options)
    options.msg_lev, options.it_lim = glp.GLP_MSG_OFF, pivots
    options.meth, options.r_test = glp.GLP_DUAL, glp.GLP_RT_FLIP
    return options


class Glpk(Reduced):
    """A program inside GLPK. A method returns None only where the program is proved infeasible."""

    handle: Any = None
    # What the loaded costs are multiplied by, their last relaxed optimum, and whether branching ran out of time.
    magnify, solved_at, stopped = 1.0, 0.0, False

    def __init__(self, lp: LinearProgram, clock: Clock) -> None:
        super().__init__(lp)
        self.clock = clock
        if len(self.row) and not self.infeasible:
            self._load()

    def __del__(self, delete: Any = glp.glp_delete_prob) -> None:
        if self.handle is not None:
            delete(self.handle)

    def _load(self) -> None:
        glp.glp_term_out(glp.GLP_OFF)
        self.handle = handle = glp.glp_create_prob()
        glp.glp_add_rows(handle, len(self.row_low))
        glp.glp_add_cols(handle, len(self.free))
        for i, (low, high) in enumerate(zip(self.row_low.tolist(), self.row_high.tolist(), strict=True), 1):
            if low == -np.inf:
                glp.glp_set_row_bnds(handle, i, glp.GLP_UP, 0, high)
            elif high == np.inf:
                glp.glp_set_row_bnds(handle, i, glp.GLP_LO, low, 0)
            else:
                glp.glp_set_row_bnds(handle, i, glp.GLP_DB if high - low > 1e-9 else glp.GLP_FX, low, high)
        set_bounds, boxed = glp.glp_set_col_bnds, glp.GLP_DB
        for j, (low, high) in enumerate(zip(self.low.tolist(), self.high.tolist(), strict=True), 1):
            set_bounds(handle, j, boxed, low, high)
        entries = _c_array(self.row + 1), _c_array(self.column + 1), _c_array(self.value)
        glp.glp_load_matrix(handle, len(self.value), *entries)
        self.loaded_cost = np.zeros(len(self.free))
        # A total that one equation defines starts in the basis, which passes its cost on to the providers.
        # Left out, it makes the dual simplex stall for a pivot a provider.
        in_equation = (self.row_low == self.row_high)[self.row]
        once = np.bincount(self.column[in_equation], minlength=len(self.free)) == 1
        defined = in_equation & (once & (self.high > 1))[self.column]
        self.totals = dict(zip((self.row[defined] + 1).tolist(), (self.column[defined] + 1).tolist(), strict=True))

    def _point(self) -> Floats:
        return self.whole_point(np.array(glp.get_col_primals(self.handle)))

    def _simplex(self, cost: Floats) -> bool:
        """True if GLPK finds an optimum, and False if it finds no point. Raises Inaccurate if it does neither."""
        if not np.isfinite(cost).all():
            raise Inaccurate
        handle, set_cost = self.handle, glp.glp_set_obj_coef
        changed = np.flatnonzero(cost != self.loaded_cost)
        for j, coefficient in zip((changed + 1).tolist(), cost[changed].tolist(), strict=True):
            set_cost(handle, j, coefficient)
        self.loaded_cost = cost
        options = _simplex_options(1000 + 50 * (len(self.row_low) + len(self.free)))
        # All variables are boxed, so the slack basis is dual feasible and long steps finish in a few pivots.
        # GLPK's own fallback, GLP_DUALP, would take long steps in the primal too, where they can abort the process.
        for options.meth, options.r_test in (
            (glp.GLP_DUAL, glp.GLP_RT_FLIP),
            (glp.GLP_PRIMAL, glp.GLP_RT_HAR),
        ):
            glp.glp_std_basis(handle)
            for i, j in self.totals.items():
                glp.glp_set_row_stat(handle, i, glp.GLP_NS)
                glp.glp_set_col_stat(handle, j, glp.GLP_BS)
            options.tm_lim = self.clock.milliseconds_left()
            if glp.glp_simplex(handle, options) == 0 and glp.glp_get_status(handle) in (
                glp.GLP_OPT,
                glp.GLP_NOFEAS,
            ):
                return bool(glp.glp_get_status(handle) == glp.GLP_OPT)
            glp.glp_scale_prob(handle, glp.GLP_SF_AUTO)
        self.clock.spend_call()
        raise Inaccurate

    def _ray(self) -> Floats:
        """The multipliers of the row that the dual simplex could not meet. Zeros if GLPK names none."""
        handle, rows = self.handle, len(self.row_low)
        ray, stuck = np.zeros(rows), glp.glp_get_unbnd_ray(handle)
        if not stuck or not glp.glp_bf_exists(handle):
            return ray
        place = glp.glp_get_row_bind(handle, stuck) if stuck <= rows else glp.glp_get_col_bind(handle, stuck - rows)
        if place:
            ray[place - 1] = 1
            glp.glp_btran(handle, array := _c_array(ray))
            ctypes.memmove(ray.ctypes.data, int(array.this) + ray.itemsize, ray.nbytes)
        return ray

    def relax(self, cost: Floats | None = None, nudge: Floats | None = None, with_point: bool = True) -> Relaxed | None:
        """Minimize the program's objective, or `cost`, with fractions allowed.

        Where most variables cost nothing, the dual simplex stalls for 200 pivots. A small `nudge` to
        the first ones' costs breaks the ties. The bound is still that of the true cost.
        Where GLPK fails, or cannot back its "infeasible", the bound is that of the variables' ranges alone.
        """
        if self.infeasible:
            return None
        p = self.lp
        cost, offset = (p.cost, p.offset) if cost is None else (cost, 0.0)
        multipliers, solved = np.zeros(len(self.row_low)), False
        if self.handle is not None:
            self.magnify = min(_MAGNIFY, _LARGEST_COST / max(float(np.abs(cost[self.free]).max()), 1e-300))
            steer = cost.copy()
            if nudge is not None:
                steer[: len(nudge)] += nudge
            with contextlib.suppress(Inaccurate):
                if solved := self._simplex(steer[self.free] * self.magnify):
                    self.solved_at = glp.glp_get_obj_val(self.handle)
                    multipliers = self.usable(np.array(glp.get_row_duals(self.handle)) / self.magnify)
                elif self.refuted_by(self._ray()):
                    return None
        bound, reduced = self.bound_from(multipliers, cost, offset)
        if not np.isfinite(bound):
            raise Inaccurate
        point = np.where(reduced < 0, p.high, p.low)
        if solved and with_point:
            point = self._point()
        return Relaxed(point, bound, reduced, solved, self, multipliers)

    def rise(self, ranges: dict[int, tuple[float, float]]) -> float:
        """By how much the solved relaxation rises with some variables in these ranges. This is advice, not proof."""
        handle, options = self.handle, _simplex_options(STRONG_BRANCHING_PIVOTS)
        p = self.lp
        places = [(int(self.free.searchsorted(j)) + 1, ends) for j, ends in ranges.items() if p.low[j] < p.high[j]]
        for j, (low, high) in places:
            high = float(min(high, self.high[j - 1]))
            low = float(min(max(low, self.low[j - 1]), high))
            glp.glp_set_col_bnds(handle, j, glp.GLP_DB if low < high else glp.GLP_FX, low, high)
        code, status = glp.glp_simplex(handle, options), glp.glp_get_status(handle)
        rise = np.inf if status == glp.GLP_NOFEAS else (glp.glp_get_obj_val(handle) - self.solved_at) / self.magnify
        for j, _ in places:
            glp.glp_set_col_bnds(handle, j, glp.GLP_DB, float(self.low[j - 1]), float(self.high[j - 1]))
        return float(max(rise, 0)) if code in (0, glp.GLP_EITLIM) else 0.0

    def settle(self, column: int, value: float) -> Floats | None:
        """Fix a variable of the solved relaxation for good, and go on from its basis. This is advice, not proof."""
        options = _simplex_options(1000 + len(self.free))
        options.tm_lim = self.clock.milliseconds_left()
        glp.glp_set_col_bnds(self.handle, int(self.free.searchsorted(column)) + 1, glp.GLP_FX, value, value)
        if glp.glp_simplex(self.handle, options) or glp.glp_get_status(self.handle) != glp.GLP_OPT:
            return None
        return self._point()

    def extent(self, column: int, nudge: Floats) -> tuple[float, float] | None:
        """A range that holds every value that one variable can take."""
        low, high = self.lp.low[column], self.lp.high[column]
        direction = np.zeros(len(self.lp.low))
        direction[column] = 1
        least, most = (self.relax(sign * direction, nudge * (high - low), False) for sign in (1, -1))
        if least is None or most is None:
            return None
        return max(low, least.bound - _RANGE_MARGIN), min(high, _RANGE_MARGIN - most.bound)

    @property
    def tolerance(self) -> float:
        """By how much GLPK's branching may misjudge the objective. Infinite where it may misjudge the rows."""
        p, width = self.lp, self.high - self.low
        cost = np.abs(p.cost[self.free])
        entries = np.concatenate([np.abs(self.value), cost / (cost.max(initial=0) or 1)])
        effects = entries * np.concatenate([width[self.column], width])
        # A pivot multiplies entries together, so a faint one can arise for any variable. A vast range makes it matter.
        if ((entries < FAINT) & (effects > FAINT)).any() or (width > 1 / FAINT).any():
            return np.inf
        swing = float(cost @ np.maximum(np.abs(self.low), np.abs(self.high)))
        return _BRANCHING_ERROR * swing + ROUNDING * (abs(p.offset) + float(np.abs(p.cost) @ np.abs(p.low)))

    def solve(self, slack: float, most: float = np.inf) -> MipResult:
        """Minimize over whole numbers, to within `slack`, among points whose objective is at most `most`.

        GLPK's own branching often leaves the head count fractional, and then cannot close the gap.
        So each count is solved apart, outward from the relaxation's, until the relaxation rules it out.
        """
        relaxed = self.relax()
        if relaxed is None or relaxed.bound > most:
            return MipResult(None, most)
        if self.handle is None:
            return MipResult(relaxed.point, relaxed.bound)
        if not relaxed.solved:
            raise Inaccurate
        # A point just inside `most` must not be lost, so GLPK looks as much further as it may be wrong.
        tolerance, asked = self.tolerance, most
        most += tolerance if tolerance < np.inf else 0
        p, handle = self.lp, self.handle
        for j in (np.flatnonzero(p.integer[self.free]) + 1).tolist():
            glp.glp_set_col_kind(handle, j, glp.GLP_IV)
        cost = p.cost[self.free]
        size = float(np.abs(cost).max()) or 1.0
        fixed = p.offset + float(p.cost @ self.whole_point(np.zeros(len(self.free))))
        cutoff = glp.glp_add_rows(handle, 1)
        glp.glp_set_mat_row(handle, cutoff, len(cost), _c_array(np.arange(len(cost)) + 1), _c_array(cost / size))
        counts = np.flatnonzero(p.integer[self.free] & (self.high > 1))[:1].tolist()
        walks = [range(1)]
        for j in counts:
            center = relaxed.point[self.free[j]]
            below = min(int(center + 1e-6), int(self.high[j]))
            walks = [range(below, int(self.low[j]) - 1, -1), range(below + 1, int(self.high[j]) + 1)]
            walks = walks if center - below < 0.5 else walks[::-1]
        best, value = None, np.inf
        try:
            for walk in walks:
                for count in walk:
                    if relaxed.bound > most:
                        break
                    for j in counts:
                        glp.glp_set_col_bnds(handle, j + 1, glp.GLP_FX, count, count)
                    if most < np.inf:
                        glp.glp_set_row_bnds(handle, cutoff, glp.GLP_UP, 0, (most - fixed) / size)
                    if not self._simplex(self.loaded_cost):
                        # Counts further out have no point either, unless the relaxation may lie among them.
                        if counts and abs(count - center) < _COUNT_ERROR:
                            continue
                        break
                    if (found := self._branch(slack * self.magnify)) is not None:
                        point, claimed = found[0], fixed + found[1] / self.magnify
                        if (exact := float(p.cost @ point) + p.offset) < value:
                            best, value = point, exact
                        # GLPK pruned by its own figure, which is of the point before it was rounded.
                        most = min(most, min(exact, claimed) - slack)
                    if self.stopped:
                        raise OutOfTime(TOO_LATE)
        except OutOfTime:
            if best is None:
                raise
            return MipResult(best, relaxed.bound, finished=False)
        if tolerance == np.inf:
            return MipResult(best, relaxed.bound, finished=False)
        bound = asked if best is None else max(most - _PRUNING_ERROR * slack - tolerance, relaxed.bound)
        return MipResult(best, bound, tolerance=tolerance)

    def _branch(self, slack: float) -> tuple[Floats, float] | None:
        """GLPK's branch and bound, from a solved relaxation: a point, and the objective that GLPK gives it."""
        handle = self.handle
        # GLPK prunes within tol_obj·(1 + |objective|). A large constant makes that an absolute slack.
        span = 1e4 * (1 + float(np.abs(self.loaded_cost) @ np.maximum(np.abs(self.low), np.abs(self.high))))
        glp.glp_set_obj_coef(handle, 0, span)
        options = glp.glp_iocp()
        glp.glp_init_iocp(options)
        options.msg_lev, options.tol_int = glp.GLP_MSG_OFF, 1e-7
        options.tol_obj = min(max(slack / span, 1e-16), 0.5)
        options.tm_lim = self.clock.milliseconds_left()
        with self.clock.counting_steps(options):
            code, status = glp.glp_intopt(handle, options), glp.glp_mip_status(handle)
        self.stopped = code == glp.GLP_ETMLIM
        if code not in (0, glp.GLP_ETMLIM):
            raise Inaccurate
        if status not in (glp.GLP_OPT, glp.GLP_FEAS):
            return None
        values = [glp.glp_mip_col_val(handle, j) for j in range(1, len(self.free) + 1)]
        return self.whole_point(np.array(values)), glp.glp_mip_obj_val(handle) - span
