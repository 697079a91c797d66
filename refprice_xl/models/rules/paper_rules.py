"""The paper's own rules: quality, satisfaction, and enough patients left to move."""

from collections.abc import Iterable

import numpy as np

from ...economics.procedure import Procedure
from ...inputs.providers import Flags, Ints
from ..builder import Builder
from .rule import RATING, ROUNDING, SHARE, Rule, Total


class Quality(Rule):
    """Σ (q − (1 + α)·q̄)·y ≥ 0: exempt providers are better than average."""

    name, measure, unit, at_least = "quality_uplift", "Mean rating of exempt providers", RATING, True

    def __init__(self, procedure: Procedure, uplift: float) -> None:
        super().__init__(procedure)
        self.rows, self.ratings = procedure.rows[procedure.rated], procedure.quality[procedure.rated]
        self.limit = (1 + uplift) * procedure.mean_rating

    def constrain(self, model: Builder) -> None:
        model.add(self.name, model.exempt(np.round(self.ratings - self.limit, 13)) >= 0)

    def value(self, exempt: Flags) -> float:
        return float(self.ratings[exempt].mean()) if exempt.any() else self.limit

    def met_along(self, order: Ints) -> Flags:
        means = np.cumsum(self.ratings[order]) / np.arange(1, len(order) + 1)
        return np.append(True, means - self.limit >= -ROUNDING * max(1, abs(self.limit)))


class Satisfaction(Total):
    """Σ π·v·(1 − y) ≤ μ·V: few patients may mind that their provider is capped."""

    name, measure, unit = "max_dissatisfied", "Patients who mind that their provider is capped", SHARE

    def __init__(self, procedure: Procedure, limit: float) -> None:
        super().__init__(procedure)
        self.weights = procedure.dissatisfaction * procedure.volume / procedure.total_volume
        self.limit = limit


class PatientsToMove(Total):
    """Σ v·(1 − y) ≥ β·V/(1 + β), which is β₂ ≤ 1: capped providers cannot lose more than they have."""

    measure, unit, at_least = "Volume at capped providers, to supply the gain", SHARE, True

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        self.name = "volume_gain_high" if procedure.robust else "volume_gain"
        self.weights = procedure.volume / procedure.total_volume
        self.limit = max(procedure.gains) / (1 + max(procedure.gains))

    def strictest(self, procedures: Iterable[Procedure]) -> Rule:
        return PatientsToMove(max(procedures, key=lambda procedure: max(procedure.gains)))


def paper_rules(procedure: Procedure) -> list[Rule]:
    rules: list[Rule] = []
    if (uplift := procedure.settings.share(Quality.name)) is not None and procedure.rated.any():
        rules.append(Quality(procedure, uplift))
    if (limit := procedure.settings.share(Satisfaction.name)) is not None:
        rules.append(Satisfaction(procedure, limit))
    if procedure.homogeneous:
        rules.append(PatientsToMove(procedure))
    return rules
