"""The decision: y = 1 where a provider is exempt."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pyomo.core import Binary, ConcreteModel, Var
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import LinearExpression

from ..inputs.providers import Flags, Floats, Ints

# Pyomo has no type annotations.
Block: TypeAlias = Any
Expression: TypeAlias = Any

FREE = -1


class WeightedSum(VarData):  # type: ignore[misc]
    """Σ weights·y over all contracts, as one symbol of an expression. `Program` writes its terms out.

    Pyomo makes an object of each term and then walks them all, which would take longer than GLPK does to solve.
    """

    __slots__ = ("weights",)

    def __init__(self, weights: Floats) -> None:
        super().__init__()
        self.weights = weights


@dataclass(frozen=True, eq=False)
class Tiers:
    """A binary variable for each contract: one provider, or a system that must share a tier.

    `contract` gives each provider's variable. `state` has each variable's value where that is
    settled, and FREE elsewhere. Settled ones enter an expression as constants.
    """

    model: Block
    variables: list[Expression]
    contract: Ints
    state: NDArray[np.int8]

    @staticmethod
    def declare(contract: Ints, state: NDArray[np.int8]) -> "Tiers":
        model = ConcreteModel()
        model.exempt = Var(range(len(state)), domain=Binary)
        return Tiers(model, list(model.exempt.values()), contract, state)

    def settled(self, state: NDArray[np.int8]) -> "Tiers":
        return Tiers(self.model, self.variables, self.contract, state)

    @property
    def provider_state(self) -> NDArray[np.int8]:
        return self.state[self.contract]

    def pooled(self, weights: Floats | Flags) -> Floats:
        """Weights by provider, added up by contract."""
        return np.bincount(self.contract, weights, len(self.state)).astype(np.float64)

    def y(self, provider: int) -> Expression:
        contract = self.contract[provider]
        return self.variables[contract] if self.state[contract] == FREE else int(self.state[contract])

    def _linear(self, pooled: Floats, constant: float) -> Expression:
        return LinearExpression([float(constant), WeightedSum(pooled * (self.state == FREE))])

    def exempt(self, weights: Floats | Flags, constant: float = 0.0) -> Expression:
        """Σ weights·y"""
        pooled = self.pooled(weights)
        return self._linear(pooled, constant + pooled[self.state == 1].sum())

    def capped(self, weights: Floats) -> Expression:
        """Σ weights·(1 − y). An exempt provider's weight is left out, as taking it off would round small ones away."""
        pooled = self.pooled(weights)
        return self._linear(-pooled, pooled[self.state != 1].sum())

    def count(self, providers: Ints) -> Expression:
        """Σ y over a few providers."""
        return LinearExpression([0, *map(self.y, providers.tolist())])
