"""A Pyomo model as arrays, which are quick to change between one call of GLPK and the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import Binary, Constraint, Objective, Var
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.repn.standard_repn import generate_standard_repn

from ...inputs.providers import Flags, Floats, Ints
from ...models.builder import Block, Expression

# Above the largest that an objective can be, so that rounding rules out no point.
_HEADROOM = 1e-3


def _linear(expression: Expression, index: dict[int, int]) -> tuple[Ints, Floats, float]:
    """The columns of an expression, each once, with their coefficients, and its constant."""
    # Most rows are plain sums, which Pyomo's general walk takes several times as long to read.
    if type(expression) is LinearExpression:
        constant, *terms = expression.args
        if isinstance(constant, float) and set(map(type, terms)) == {MonomialTermExpression}:
            found = {index[id(variable)]: weight for weight, variable in (term.args for term in terms) if weight}
            if len(found) == len(terms):
                return np.array(list(found), dtype=np.intp), np.array(list(found.values()), dtype=float), constant
    form = generate_standard_repn(expression, quadratic=False)
    assert form.nonlinear_expr is None
    columns = np.array([index[id(v)] for v in form.linear_vars], dtype=np.intp)
    return columns, np.array(form.linear_coefs, dtype=float), form.constant


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimize cost·x + offset, with row_low ≤ A·x ≤ row_high and low ≤ x ≤ high.

    A has `value` at (`row`, `column`). Every variable has finite bounds, so that any
    multipliers give a finite bound.
    """

    index: dict[int, int]
    low: Floats
    high: Floats
    integer: Flags
    cost: Floats
    offset: float
    row: Ints
    column: Ints
    value: Floats
    row_low: Floats
    row_high: Floats

    @staticmethod
    def of(model: Block) -> "LinearProgram":
        reals, places = np.zeros(0), np.zeros(0, dtype=np.intp)
        empty = LinearProgram({}, reals, reals, reals > 0, reals, 0.0, places, places, reals, reals, reals)
        return empty.extended(model)

    def replaced(self, **changes: Any) -> "LinearProgram":
        return LinearProgram(**vars(self) | changes)

    def column_of(self, variable: Expression) -> int:
        return self.index[id(variable)]

    def extended(self, block: Block) -> "LinearProgram":
        """With a block's variables and rows too, and its objective if it has one."""
        variables = [v for group in block.component_objects(Var) for v in group.values()]
        index = self.index | {id(v): len(self.low) + k for k, v in enumerate(variables)}
        kinds = [(0, 1, True) if v.domain is Binary else (*v.bounds, v.is_integer()) for v in variables]
        lows, highs, whole = np.array(kinds, dtype=float).reshape(-1, 3).T

        columns, values, limits = [], [], []
        for group in block.component_objects(Constraint):
            for constraint in group.values():
                low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
                where, coefficients, constant = _linear(body, index)
                columns.append(where)
                values.append(coefficients)
                limits.append((-np.inf if low is None else low - constant, np.inf if high is None else high - constant))
        cost, offset = np.zeros(len(self.low) + len(variables)), 0.0
        for objective in block.component_objects(Objective):
            where, coefficients, offset = _linear(objective.expr, index)
            cost[where] = coefficients
        grown = self.replaced(
            index=index,
            low=np.concatenate([self.low, lows]),
            high=np.concatenate([self.high, highs]),
            integer=np.concatenate([self.integer, whole > 0]),
            cost=cost,
            offset=offset,
        )
        return grown.with_rows(columns, values, limits)

    def minimizing(self, coefficients: Floats, offset: float) -> "LinearProgram":
        """With an objective on the first variables."""
        return self.replaced(cost=np.pad(coefficients, (0, len(self.low) - len(coefficients))), offset=offset)

    def minimizing_largest(self, objectives: Sequence[tuple[Floats, float]]) -> "LinearProgram":
        """Of several such objectives. A new variable lies above them all."""
        if len(objectives) == 1:
            return self.minimizing(*objectives[0])
        costs = np.stack([np.pad(cost, (0, len(self.low) - len(cost))) for cost, _ in objectives])
        offsets, ends = np.array([offset for _, offset in objectives]), np.stack([costs * self.low, costs * self.high])
        least, most = (float((offsets + end.sum(axis=1)).max()) for end in (ends.min(axis=0), ends.max(axis=0)))
        lp = self.minimizing(np.zeros(0), least).with_variable(most - least + _HEADROOM, 1.0)
        for cost, offset in zip(costs, offsets.tolist(), strict=True):
            lp = lp.with_row(np.append(cost, -1), least - offset)
        return lp

    def with_fixed(self, column: int, value: float) -> "LinearProgram":
        low, high = self.low.copy(), self.high.copy()
        low[column] = high[column] = value
        return self.replaced(low=low, high=high)

    def with_variable(self, high: float, cost: float) -> "LinearProgram":
        """One more variable, from 0 up, that no Pyomo model has."""
        ends = {"low": np.append(self.low, 0), "high": np.append(self.high, high)}
        return self.replaced(**ends, integer=np.append(self.integer, False), cost=np.append(self.cost, cost))

    def with_rows(
        self, columns: list[Ints], values: list[Floats], limits: list[tuple[float, float]]
    ) -> "LinearProgram":
        """More rows, each with its columns, their values, and its two limits."""
        ends, sizes = np.array(limits, dtype=float).reshape(-1, 2), list(map(len, columns))
        return self.replaced(
            row=np.concatenate([self.row, np.repeat(np.arange(len(sizes)) + len(self.row_low), sizes)]),
            column=np.concatenate([self.column, *columns]),
            value=np.concatenate([self.value, *values]),
            row_low=np.concatenate([self.row_low, ends[:, 0]]),
            row_high=np.concatenate([self.row_high, ends[:, 1]]),
        )

    def with_row(self, coefficients: Floats, high: float) -> "LinearProgram":
        """One more row, on the first variables: coefficients·x ≤ high."""
        columns = np.flatnonzero(coefficients)
        return self.with_rows([columns], [coefficients[columns]], [(-np.inf, high)])

    def with_cutoff(self, most: float) -> "LinearProgram":
        """Only points whose objective is at most this. GLPK takes no first solution, but this serves."""
        return self.with_row(self.cost, most - self.offset)

    def excluding(self, point: Flags) -> "LinearProgram":
        """Any setting of the first, binary, variables but this one."""
        return self.with_row(np.where(point, 1.0, -1.0), float(point.sum() - 1))
