"""The printed formulations and Dinkelbach's iteration on raw matrices, for GLPK and for HiGHS, with no Pyomo."""

import math
import time
from dataclasses import dataclass

import highspy
import numpy as np
import swiglpk as glp

from ..support.oracle import Oracle

INF = math.inf
# Costs are given to the solvers in these parts of the baseline, which suits their absolute tolerances.
PARTS = 1e4


class Stopped(Exception):
    """The peer's time ran out."""


@dataclass
class Mip:
    """Minimize cost·x + offset. The first `binaries` variables are 0 or 1, and the others run from 0 to `high`."""

    binaries: int
    cost: np.ndarray
    offset: float
    high: np.ndarray
    rows: list  # (columns, values, low, high)


def highs(mip, gap, seconds):
    model = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": gap, "mip_abs_gap": 0.0, "time_limit": seconds}.items():
        model.setOptionValue(name, value)
    count, everything = len(mip.cost), np.arange(len(mip.cost), dtype=np.int32)
    model.addVars(count, np.zeros(count), mip.high)
    model.changeColsCost(count, everything, mip.cost)
    model.changeObjectiveOffset(mip.offset)
    model.changeColsIntegrality(mip.binaries, everything[: mip.binaries], np.ones(mip.binaries, dtype=np.uint8))
    columns, values, low, high = zip(*mip.rows, strict=True)
    starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
    entries = np.concatenate(columns).astype(np.int32), np.concatenate(values).astype(float)
    model.addRows(len(low), np.array(low, float), np.array(high, float), starts[-1], starts[:-1], *entries)
    model.run()
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise Stopped
    return np.array(model.getSolution().col_value[: mip.binaries]) > 0.5, model.getInfo().mip_dual_bound


def glpk(mip, gap, seconds):
    glp.glp_term_out(glp.GLP_OFF)
    model = glp.glp_create_prob()
    glp.glp_add_cols(model, len(mip.cost))
    glp.glp_add_rows(model, len(mip.rows))
    glp.glp_set_obj_coef(model, 0, mip.offset)
    for j, (cost, high) in enumerate(zip(mip.cost.tolist(), mip.high.tolist(), strict=True), 1):
        glp.glp_set_obj_coef(model, j, cost)
        glp.glp_set_col_bnds(model, j, glp.GLP_LO if high == INF else glp.GLP_DB, 0, 0 if high == INF else high)
        if j <= mip.binaries:
            glp.glp_set_col_kind(model, j, glp.GLP_BV)
    places, numbers = glp.intArray(len(mip.cost) + 1), glp.doubleArray(len(mip.cost) + 1)
    for i, (columns, values, low, high) in enumerate(mip.rows, 1):
        kind = glp.GLP_FX if low == high else glp.GLP_LO if high == INF else glp.GLP_UP
        glp.glp_set_row_bnds(model, i, kind, float(max(low, -1e30)), float(min(high, 1e30)))
        for k, (column, value) in enumerate(zip(columns, values, strict=True), 1):
            places[k], numbers[k] = int(column) + 1, float(value)
        glp.glp_set_mat_row(model, i, len(columns), places, numbers)
    options = glp.glp_iocp()
    glp.glp_init_iocp(options)
    options.presolve, options.mip_gap, options.tm_lim = glp.GLP_ON, gap, int(1000 * seconds) + 1
    code = glp.glp_intopt(model, options)
    network = np.array([glp.glp_mip_col_val(model, j + 1) for j in range(mip.binaries)]) > 0.5
    value = glp.glp_mip_obj_val(model)
    glp.glp_delete_prob(model)
    if code not in (0, glp.GLP_EMIPGAP):
        raise Stopped
    return network, value * (1 - gap) if code else value


class Printed:
    # A step that only has to halve the bracket may stop within this share of its width.
    slack = 1 / 8

    def __init__(self, table, **settings):
        o = Oracle(table, **settings)
        self.s, self.n, self.gains = o.s, o.n, o.gains.get(o.s["model"])
        self.baseline = sum(p * v for p, v in zip(o.p, o.v, strict=True))
        self.v = np.array(o.v) / o.total
        self.m, self.f = (np.array(x) * o.total / self.baseline * PARTS for x in (o.m, o.f))
        self.rate = np.array(o.f) * o.s["price_sensitivity"] / o.s["price_unit"]
        self.y, q, minding = np.arange(o.n), np.array(o.q), np.array(o.pi) * self.v * o.n
        self.rules = [
            (self.y, q - (1 + o.s["quality_uplift"]) * q.mean(), 0, INF),
            (self.y, minding, minding.sum() - o.s["max_dissatisfied"] * o.n, INF),
        ]

    def solve(self, solver, gap, seconds):
        """The cost of the network found, and a bound."""
        self.solver, self.gap, self.end = solver, gap, time.perf_counter() + seconds
        if self.gains:
            cost, bound = self._homogeneous()
        else:
            cost, bound = self._bracket(self.m.min(), robust=False)
            if self.s["model"] == "M2R":
                cost, bound = self._bracket(bound, robust=True)
        return cost * self.baseline / PARTS, bound * self.baseline / PARTS

    def _run(self, mip, gap):
        if (left := self.end - time.perf_counter()) <= 0:
            raise Stopped
        return self.solver(mip, gap, left)

    def _homogeneous(self):
        """Theorems 3.1 and 5.1."""
        n, v, m, f, rows = self.n, self.v, self.m, self.f, list(self.rules)
        z = n + len(self.gains) * (n + 1)
        for case, gain in enumerate(self.gains):
            w, beta2 = self.y + n + case * (n + 1), 2 * n + case * (n + 1)
            rows.append(([z, *w, *self.y], [1, *(v * m), *(-v * (m * gain + f * (1 + gain)))], v @ m, INF))
            rows.append(([*self.y, *w], [*(gain * v * n), *(-v * n)], 0, 0))
            for i in range(n):
                rows.append(([beta2, i, w[i]], [1, -1, -1], -INF, 0))
                rows.append(([w[i], beta2], [1, -1], -INF, 0))
                rows.append(([w[i], i], [1, 1], -INF, 1))
        y, bound = self._run(Mip(n, np.eye(1, z + 1, z)[0], 0, np.append(np.ones(z), INF), rows), self.gap)
        lost = v[y].sum() / v[~y].sum()
        return max(v * np.where(y, 1 + gain, 1 - gain * lost) @ (m + f * y) for gain in self.gains), bound

    def _weights(self, factor):
        return self.v * math.exp(self.s["exemption_appeal"] * factor), self.v * np.exp(-self.rate * factor)

    def _budgets(self):
        return [self.s.get(name, self.n // 5) for name in ("appeal_budget", "price_budget")]

    def _cost(self, y, robust):
        pays, s = self.m + self.f * y, self.s["range_factor"]
        nominal, *ends = (np.where(y, *self._weights(factor)) for factor in (1, s, 1 / s))
        cost = nominal @ pays / nominal.sum()
        for _ in range(20 * robust):
            worst, weight = np.where(pays > cost, np.maximum(*ends), np.minimum(*ends)), nominal.copy()
            for side, budget in zip((y, ~y), self._budgets(), strict=True):
                hit = np.flatnonzero(side)[np.argsort(((nominal - worst) * (pays - cost))[side])][:budget]
                weight[hit] = worst[hit]
            cost = weight @ pays / weight.sum()
        return cost

    def _trial(self, low, high):
        return (low + high) / 2

    def _bracket(self, low, robust):
        """Algorithm 1, stopped on the relative gap. Each MIP may stop at half of that gap in cost.

        Beyond what is printed, each step moves both ends of the bracket as far as its network and its bound allow.
        """
        n, s = self.n, self.s["range_factor"]
        inside, outside = self._weights(1)
        least = self._weights(s if robust else 1)[1].sum()
        best, high = INF, inside @ (self.m + self.f) / outside.sum()
        while best * (1 - self.gap) > low:
            trial = self._trial(low, high)
            margins = (self.m + self.f - trial) / least, (self.m - trial) / least
            cost, rows = list(inside * margins[0] - outside * margins[1]), list(self.rules)
            for side, budget in enumerate(self._budgets() if robust else ()):
                shared = len(cost)
                cost.append(budget)
                for factor in (s, 1 / s):
                    harms = (self._weights(factor)[side] - self._weights(1)[side]) * margins[side]
                    for i, harm in enumerate(harms.tolist()):
                        rows.append(([shared, len(cost), i], [1, 1, harm if side else -harm], harm * side, INF))
                        cost.append(1)
            high_bounds = np.append(np.ones(n), np.full(len(cost) - n, INF))
            gap = max(self.gap / 2, self.slack * (high - low) / high)
            y, bound = self._run(Mip(n, np.array(cost), trial + outside @ margins[1], high_bounds, rows), gap)
            best = min(best, self._cost(y, robust))
            low, high = max(low, min(bound, trial)), min(high, best)
        return best, low


class Dinkelbach(Printed):
    """Each trial is the cost of the last network. The first is what the plan pays if nobody is exempt."""

    started, slack = False, 0

    def _trial(self, low, high):
        trial = high if self.started else self._cost(np.zeros(self.n, dtype=bool), robust=False)
        self.started = True
        return trial


def local_choice(table, settings):
    """The optimum with patients kept in their regions, by HiGHS. u is volume over weight, and z is u·y."""
    o, model = Oracle(table, **settings), highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 1e-9)
    everyone, target = range(o.n), (1 + o.s["quality_uplift"]) * sum(o.q) / o.n
    y, costs = [model.addBinary() for _ in everyone], []
    model.addConstr(model.qsum((o.q[i] - target) * y[i] for i in everyone) >= 0)
    model.addConstr(model.qsum(o.pi[i] * o.v[i] * (1 - y[i]) for i in everyone) <= o.s["max_dissatisfied"] * o.total)
    exempt = [v * math.exp(o.s["exemption_appeal"]) for v in o.v]
    capped = [o.v[i] * math.exp(-o.s["price_sensitivity"] * o.f[i] / o.s["price_unit"]) for i in everyone]
    regions = {}
    for i in everyone:
        regions.setdefault(table["region"][i] or i, []).append(i)
    for members in regions.values():
        volume, least, most = (sum(each[i] for i in members) for each in (o.v, capped, exempt))
        u = model.addVariable(volume / most, volume / least)
        patients = [least * u]
        costs.append(sum(capped[i] * o.m[i] for i in members) * u)
        for i in members:
            z, added = model.addVariable(0, volume / least), exempt[i] - capped[i]
            patients.append(added * z)
            costs.append((exempt[i] * o.a[i] - capped[i] * o.m[i]) * z)
            model.addConstr(z <= volume / (least + added) * y[i])
            model.addConstr(z >= volume / most * y[i])
            model.addConstr(u - z <= volume / least * (1 - y[i]))
            model.addConstr(u - z >= volume / (most - added) * (1 - y[i]))
        model.addConstr(model.qsum(patients) == volume)
    model.minimize(model.qsum(costs))
    return model.getInfo().objective_function_value
