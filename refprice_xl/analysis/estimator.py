"""The responses that fit what providers and patients did. Calibrate fits them with no prior, and a review with one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..economics.markets import Markets
from ..economics.payments import Payments
from ..inputs.providers import Flags, Floats, Providers
from ..inputs.settings import Settings

# With no prior, a fit counts only if the cases pin every direction down this firmly, and it has come this near its end.
_LEAST_SLOPE, _LAST_STEP = 1e-7, 1e-6
# Of the differences that give the slopes.
_STEP = 1e-6


def retained_share(old: Floats, new: Floats, noise: Floats | float = 1.0) -> float:
    """The slope, through the origin, of the new excess over the cap on the old. `noise` is each new one's variance."""
    return float((old * new / noise).sum() / (old**2 / noise).sum())


def extra_cost(table: Providers, settings: Settings, cap: Floats, retained: float, is_new: Flags) -> Floats:
    """What a member pays extra at each provider if it is capped, in price units. A new one's price is cut already."""
    extra = Payments.of(table, replace(settings, excess_retained=retained), cap).member
    if is_new.any():
        extra = np.where(is_new, Payments.of(table, replace(settings, excess_retained=1), cap).member, extra)
    return extra / settings.price_unit


@dataclass(frozen=True, eq=False)
class PatientChoices:
    """One procedure's patients, who choose in each market in proportion to before·e^(responses·features).

    `features` has a row for each response. Providers past the end of `before` are new: they count in what was `seen`,
    though nothing could predict them. `counted` is the number of claims behind `before`, if it is from claims.
    """

    markets: Markets
    before: Floats
    features: Floats
    seen: Floats
    counted: float | None = None

    def expected(self, responses: Floats) -> Floats:
        cases, count = np.zeros(len(self.seen)), len(self.before)
        pull = np.exp((responses @ self.features[:, :count]).clip(-200, 200))
        cases[:count] = self.markets.chosen(self.before * pull) * self.seen.sum() / self.markets.cases.sum()
        return cases

    def surprise(self, responses: Floats) -> Floats:
        """Each feature's total over the cases seen, less that over the cases expected."""
        return np.asarray(self.features @ (self.seen - self.expected(responses)))

    def covariance(self, responses: Floats) -> Floats:
        cases = (self.seen + self.expected(responses)) / 2
        centered = self.features - (self.features @ cases / cases.sum())[:, None]
        return np.asarray(self.scatter(responses) * (centered * cases) @ centered.T)

    def scatter(self, responses: Floats) -> float:
        """How many times more the providers' cases vary than by the chance of this year alone."""
        expected = self.expected(responses)
        known, least = expected > 0, 1 + (self.seen.sum() / self.counted if self.counted else 0)
        misfit = ((self.seen - expected)[known] ** 2 / np.maximum(expected[known], 1)).sum()
        return float(max(misfit / max(known.sum() - 3, 1), least) if known.sum() > 3 else least)


@dataclass(frozen=True, eq=False)
class Prior:
    """A normal prior for each response: its mean, and its standard deviation."""

    assumed: Floats
    doubt: Floats


def fit_logit(choices: Sequence[PatientChoices], prior: Prior | None = None) -> tuple[Floats, Floats]:
    """The responses that leave the least surprise, and for each the weight that the cases got against the prior.

    With no prior they leave none, which is maximum likelihood. They are then NaN if the cases cannot identify them.
    """
    from scipy.optimize import least_squares, leastsq

    def surprise(responses: Floats) -> Floats:
        return np.asarray(sum(one.surprise(responses) for one in choices))

    if prior is None:
        count, cases = len(choices[0].features), sum(one.seen.sum() for one in choices)
        # A pilot is fitted again for each provider left out, and `least_squares` spends longer on checks than on this.
        found, _, fit, _, _ = leastsq(lambda b: surprise(b) / cases, np.zeros(count), full_output=True, xtol=1e-12)
        slopes = np.array([surprise(found + step) / cases - fit["fvec"] for step in _STEP * np.eye(count)]).T / _STEP
        firm = np.linalg.matrix_rank(slopes, tol=_LEAST_SLOPE) == count
        ended = firm and np.abs(np.linalg.solve(slopes, fit["fvec"])).max() < _LAST_STEP
        return found if ended else np.full(count, np.nan), np.ones(count)

    def misses(steps: Floats, scale: Floats) -> Floats:
        return np.concatenate([scale @ surprise(prior.assumed + prior.doubt * steps), steps])

    found = prior.assumed
    # The second round has the noise at the first one's fit.
    for _ in range(2):
        sizes, axes = np.linalg.eigh(sum(one.covariance(found) for one in choices))
        scale = (axes / np.sqrt(np.where(sizes > 1e-12 * max(sizes.max(), 1), sizes, np.inf))).T
        fit = least_squares(misses, (found - prior.assumed) / prior.doubt, args=(scale,))
        found = prior.assumed + prior.doubt * fit.x
    return found, (1 - np.diag(np.linalg.inv(fit.jac.T @ fit.jac))).clip(0)
