"""The providers under one scenario: what each tier pays, and how strongly each draws patients."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..basics.errors import InputError
from ..inputs.doubts import doubts
from ..inputs.providers import Flags, Floats, Providers, rate_unrated
from ..inputs.settings import Settings

# The paper prints no formula for dissatisfaction. These give its range and both of its examples.
QUALITY_REGRET, PRICE_REGRET, MAX_PRICE_REGRET = 0.12, 0.01, 0.03

# Keeps a choice weight above zero, so that the weights can always be divided by their sum.
MAX_DETERRENCE = 500.0


def _amount(reference: float | str, price: Floats) -> float:
    return float(np.percentile(price, float(reference[1:]))) if isinstance(reference, str) else reference


@dataclass(frozen=True, eq=False)
class Market:
    """The providers under one scenario. Prices are the plan's share, and volumes the plan's own.

    `settings` has the reference price as an amount and the budgets as counts.
    """

    table: Providers
    settings: Settings
    price: Floats
    volume: Floats
    reference: float
    warnings: tuple[str, ...]

    @staticmethod
    def of(table: Providers, settings: Settings) -> "Market":
        settings.check()
        table = rate_unrated(table, settings)
        if table["volume"].sum() <= 0:
            raise InputError("Every volume is 0. Enter each provider's procedures a year.")
        price = settings.plan_share(table["price"])
        reference = _amount(settings.reference_price, price)
        if reference <= 0 or price @ table["volume"] <= 0:
            raise InputError(f"{settings.say('copay')} leaves the plan nothing to pay or to cap. Lower it.")
        scale = settings.plan_volume / table["volume"].sum() if settings.plan_volume else 1.0
        fifth = len(table) // 5
        used = replace(
            settings,
            reference_price=reference,
            appeal_budget=fifth if settings.appeal_budget is None else settings.appeal_budget,
            price_budget=fifth if settings.price_budget is None else settings.price_budget,
        )
        warnings = (*table.warnings, *doubts(table, settings, price, reference))
        return Market(table, used, price, table["volume"] * scale, reference, warnings)

    def __len__(self) -> int:
        return len(self.price)

    def amount(self, reference_price: float | str) -> float:
        return _amount(reference_price, self.price)

    @property
    def quality(self) -> Floats:
        return self.table["quality"]

    @cached_property
    def total_volume(self) -> float:
        return float(self.volume.sum())

    @cached_property
    def baseline_cost(self) -> float:
        return float(self.price @ self.volume)

    @cached_property
    def capped_price(self) -> Floats:
        """m = min(p, p̄): what the payer pays a capped provider."""
        return np.minimum(self.price, self.reference)

    @cached_property
    def excess(self) -> Floats:
        """f: the part of the new price above the reference price."""
        return self.settings.excess_retained * (self.price - self.capped_price)

    @cached_property
    def new_price(self) -> Floats:
        return self.capped_price + self.excess

    @cached_property
    def within_cap(self) -> Flags:
        """Priced at or below the reference price, so an option in either tier."""
        return self.price <= self.reference * (1 + 1e-12)

    @cached_property
    def quality_target(self) -> float:
        return float((1 + self.settings.quality_uplift) * self.quality.mean())

    @cached_property
    def dissatisfaction(self) -> Floats:
        """π: the share of a provider's patients who mind if it is capped."""
        low, high = self.settings.quality_min, self.settings.quality_max
        above = (self.price - self.capped_price) / self.reference
        estimate = QUALITY_REGRET * (self.quality - low) / (high - low)
        estimate = estimate + np.minimum(PRICE_REGRET * above, MAX_PRICE_REGRET)
        if "dissatisfaction" not in self.table:
            return estimate
        return np.where(np.isnan(self.table["dissatisfaction"]), estimate, self.table["dissatisfaction"])

    @property
    def homogeneous(self) -> bool:
        return self.settings.model in ("M1", "M1R")

    @property
    def robust(self) -> bool:
        return self.settings.model in ("M1R", "M2R")

    @property
    def gains(self) -> tuple[float, ...]:
        """The values of β whose largest cost M1 or M1R minimises."""
        s = self.settings
        return (s.volume_gain_low, s.volume_gain_high) if self.robust else (s.volume_gain,)

    @property
    def budgets(self) -> tuple[float, float]:
        """Γd and Γa. Both are 0 unless the model is M2R."""
        s, most = self.settings, len(self) * (self.settings.model == "M2R")
        return min(s.appeal_budget or 0, most), min(s.price_budget or 0, most)

    def exempt_weight(self, factor: float = 1) -> Floats:
        """v·e^d, with d multiplied by `factor`."""
        return self.volume * float(np.exp(self.settings.exemption_appeal * factor))

    def capped_weight(self, factor: float = 1) -> Floats:
        """v·e^(−a·f), with a multiplied by `factor`."""
        rate = self.settings.price_sensitivity / self.settings.price_unit * factor
        return self.volume * np.exp(-np.minimum(rate * self.excess, MAX_DETERRENCE))

    @cached_property
    def sides(self) -> tuple["Side", "Side"]:
        """The choice model's view of the exempt tier and of the capped tier."""
        s = self.settings.range_factor if self.robust else 1
        exempt, capped = self.exempt_weight, self.capped_weight
        return (
            Side(self.new_price, exempt(), exempt(1 / s), exempt(s), self.budgets[0]),
            Side(self.capped_price, capped(), capped(s), capped(1 / s), self.budgets[1]),
        )


@dataclass(frozen=True, eq=False)
class Side:
    """One tier in the choice model: what the payer pays, and each weight with its interval."""

    price: Floats
    weight: Floats
    lowest: Floats
    highest: Floats
    budget: float

    def worst_weight(self, unit_cost: float) -> Floats:
        """The end of each interval that hurts: more patients where dear, fewer where cheap."""
        return np.where(self.price > unit_cost, self.highest, self.lowest)

    def harm(self, unit_cost: float) -> Floats:
        """g = Δw·(price − λ), which is never negative."""
        return (self.worst_weight(unit_cost) - self.weight) * (self.price - unit_cost)

    def attacked(self, present: Flags, unit_cost: float) -> Floats:
        """The weights when the budget is spent on the providers present who do the most harm."""
        rank = np.empty(len(present))
        rank[np.argsort(np.where(present, -self.harm(unit_cost), 1), kind="stable")] = np.arange(len(rank))
        spent = np.clip(self.budget - rank, 0, 1)
        return spent * self.worst_weight(unit_cost) + (1 - spent) * self.weight
