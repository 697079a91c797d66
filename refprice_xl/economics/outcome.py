"""Where patients go under a given network, and what that costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..inputs.providers import Flags, Floats
from .market import Market


def shifted_volume(market: Market, exempt: Flags, gain: float) -> Floats:
    """M1: exempt providers gain β, and capped ones lose the same patients, at most all that they have."""
    inside, outside = market.volume[exempt].sum(), market.volume[~exempt].sum()
    # Where the gain takes exactly all of them, rounding must leave none behind.
    moved = outside if gain * inside >= outside * (1 - 1e-14) else gain * inside
    if moved <= 0:
        return market.volume
    return np.asarray(market.volume * np.where(exempt, 1 + moved / inside, 1 - moved / outside))


def new_volume(market: Market, exempt: Flags) -> Floats:
    """Each provider's volume in the nominal case."""
    if market.homogeneous:
        return shifted_volume(market, exempt, market.settings.volume_gain)
    weight = np.where(exempt, market.sides[0].weight, market.sides[1].weight)
    if not market.settings.local:
        return np.asarray(market.total_volume * (weight / weight.sum()))
    volume, drawn = (np.bincount(market.area, each)[market.area] for each in (market.volume, weight))
    return np.asarray(volume * (weight / np.where(drawn > 0, drawn, 1)))


def objective(market: Market, exempt: Flags) -> float:
    """What the model minimises: the payer's cost, in the worst case for M1R and M2R."""
    price = market.pays.by_plan(exempt)
    if market.homogeneous:
        return max(float(shifted_volume(market, exempt, gain) @ price) for gain in market.gains)
    cost = float(new_volume(market, exempt) @ price)
    inside, outside = market.sides
    while market.robust:
        # Just above the cost, so that a provider priced at it is not left holding all the weight.
        unit = cost / market.total_volume * (1 + 1e-14)
        weight = np.where(exempt, inside.attacked(exempt, unit), outside.attacked(~exempt, unit))
        worse = market.total_volume * float(weight / weight.sum() @ price)
        if worse <= cost * (1 + 1e-15):
            break
        cost = worse
    return cost


@dataclass(frozen=True, eq=False)
class Outcome:
    """What follows from one network. The three sources of savings add up to `savings`."""

    market: Market
    exempt: Flags

    @cached_property
    def objective(self) -> float:
        return objective(self.market, self.exempt)

    @cached_property
    def new_volume(self) -> Floats:
        return new_volume(self.market, self.exempt)

    @property
    def payer_price(self) -> Floats:
        return self.market.pays.by_plan(self.exempt)

    @property
    def member_price(self) -> Floats:
        return self.market.pays.by_member(self.exempt)

    @property
    def new_price(self) -> Floats:
        return self.market.pays.new_price(self.exempt)

    @property
    def exempt_count(self) -> int:
        return int(self.exempt.sum())

    @property
    def payer_cost(self) -> float:
        return float(self.new_volume @ self.payer_price)

    @property
    def member_cost(self) -> float:
        return float(self.new_volume @ self.member_price)

    @property
    def savings(self) -> float:
        return self.market.baseline_cost - self.payer_cost

    @property
    def price_cuts(self) -> float:
        return float(self.market.volume @ (self.market.pays.today - self.payer_price - self.member_price))

    @property
    def patients_moving(self) -> float:
        return float((self.market.volume - self.new_volume) @ (self.payer_price + self.member_price))

    @property
    def fall_above_cap(self) -> float:
        """The share by which the prices above the cap fall, at today's volumes."""
        dear = self.market.volume * ~self.market.within_cap
        return 1 - float(dear @ self.new_price / (dear @ self.market.pays.price)) if dear.any() else 0.0

    @property
    def savings_pmpm(self) -> float | None:
        members = self.market.settings.members
        return self.savings / members / 12 if members else None

    def projections(self) -> dict[str, Flags | Floats]:
        """The result's columns, a value a provider."""
        return {
            "exempt": self.exempt,
            "new_price": self.new_price,
            "payer_price": self.payer_price,
            "member_price": self.member_price,
            "new_volume": self.new_volume,
            "payer_cost": self.new_volume * self.payer_price,
        }
