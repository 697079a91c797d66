"""Next year's responses: those that were assumed, moved toward the year's own as far as its cases warrant.

Each is the most likely value, given the year and a normal prior around what was assumed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...economics.payments import Payments, against_cap
from ...inputs.providers import Flags, Floats, Providers
from ...inputs.setting_kinds import Number
from ...inputs.settings import SETTINGS, Settings
from .years import Year

# Each prior's standard deviation. It is about how far the presets lie from one another, which is judgment.
DOUBT = {
    "excess_retained": 0.35,
    "exempt_excess_retained": 0.35,
    "exemption_appeal": 0.25,
    "price_sensitivity": 0.05,
    "volume_gain": 0.15,
}
# As shares of a provider's mean price: how its cases spread where no claims tell, and how it drifts on its own.
USUAL_SPREAD, OWN_DRIFT = 0.25, 0.05
# An estimate that gets less weight than this says nothing, and is not shown.
LEAST_WEIGHT = 0.05


@dataclass(frozen=True)
class Response:
    """The keys of a row of `responses` in JSON. `weight` is how far the value moved from assumed toward estimated."""

    setting: str
    assumed: float
    estimate: float | None
    weight: float
    next_year: float

    @staticmethod
    def of(setting: str, assumed: float, likeliest: float, weight: float) -> "Response":
        kind = SETTINGS[setting].kind
        assert isinstance(kind, Number)
        estimate = assumed + (likeliest - assumed) / weight if weight >= LEAST_WEIGHT else None
        return Response(setting, assumed, estimate, weight, round(float(np.clip(likeliest, kind.low, kind.high)), 4))

    @staticmethod
    def weighing(setting: str, assumed: float, estimate: float, precision: float) -> "Response":
        weight = precision / (precision + DOUBT[setting] ** -2)
        return Response.of(setting, assumed, assumed + weight * (estimate - assumed), weight)


def spread_of(year: Year) -> float:
    return USUAL_SPREAD if year.spread is None else year.spread


def noise_before(year: Year) -> Floats:
    """The variance of each provider's mean price before, as a share of its square."""
    return spread_of(year) ** 2 / np.maximum(year.share * year.counted, 1) if year.counted else 0 * year.share


def _usual_price(year: Year) -> Floats:
    """With the trend. A mean of a few claims that is high by chance would seem to be cut, so it is drawn in."""
    logs, noise = np.log(year.grown), noise_before(year)
    mean = float(year.share @ logs)
    real = max(float(year.share @ ((logs - mean) ** 2 - noise)), 1e-6)
    return np.asarray(np.exp(mean + (logs - mean) * real / (real + noise)))


def _excess(year: Year, tier: bool) -> Floats:
    """For the dear providers of a tier: the old excess over the cap, the new one, and the variance of that."""
    settings = year.procedure.settings
    old, new = (against_cap(settings, price) for price in (_usual_price(year), year.price))
    offered = np.pad(~np.isnan(year.procedure.table.numbers("exempt_price")), (0, len(old) - len(year.procedure)))
    told: Flags = (year.exempt == tier) & ~(year.exempt & offered) & ~year.is_new & (year.after > 0) & (old > year.cap)
    noise = ((old + new) / 2) ** 2 * (spread_of(year) ** 2 / np.maximum(year.after, 1e-9) + OWN_DRIFT**2)
    return np.asarray(np.stack([old - year.cap, new - year.cap, noise])[:, told])


def _retained(years: Sequence[Year], setting: str, assumed: float, tier: bool) -> Response:
    """The slope of the new excess on the old, through the origin."""
    old, new, noise = np.hstack([_excess(year, tier) for year in years])
    if not (precision := float((old**2 / noise).sum())):
        return Response.weighing(setting, assumed, assumed, 0)
    slope = float((old * new / noise).sum()) / precision
    scatter = float(((new - slope * old) ** 2 / noise).sum()) / max(len(old) - 1, 1)
    return Response.weighing(setting, assumed, slope, precision / max(scatter, 1))


@dataclass(frozen=True, eq=False)
class _Choices:
    """One procedure's patients. `features` has a row for the label and one for the extra cost, negated.

    The design's providers come first. The new ones count in what was seen, though nothing could predict them.
    """

    year: Year
    features: Floats
    seen: Floats

    @staticmethod
    def of(year: Year, retained: float) -> "_Choices":
        settings, count = year.procedure.settings, len(year.procedure)

        def extra(kept: float) -> Floats:
            table = Providers({"price": year.grown}, {}, np.arange(len(year.grown)))
            return Payments.of(table, replace(settings, excess_retained=kept), year.cap).member / settings.price_unit

        features = np.stack([year.exempt, -np.where(year.is_new, extra(1), extra(retained)) * ~year.exempt])
        return _Choices(year, features, year.after * (year.is_new | (np.arange(len(year.after)) < count)))

    def expected(self, responses: Floats) -> Floats:
        procedure = self.year.procedure
        pull = np.exp((responses @ self.features[:, : len(procedure)]).clip(-200, 200))
        cases = procedure.markets.chosen(procedure.volume * pull) * self.seen.sum() / procedure.total_volume
        return np.pad(cases, (0, len(self.seen) - len(cases)))

    def surprise(self, responses: Floats) -> Floats:
        return np.asarray(self.features @ (self.seen - self.expected(responses)))

    def covariance(self, responses: Floats) -> Floats:
        cases = (self.seen + self.expected(responses)) / 2
        centered = self.features - (self.features @ cases / cases.sum())[:, None]
        return np.asarray(self.scatter(responses) * (centered * cases) @ centered.T)

    def scatter(self, responses: Floats) -> float:
        """How many times more the providers' cases vary than by the chance of this year alone."""
        expected = self.expected(responses)
        known, least = expected > 0, 1 + (self.seen.sum() / self.year.counted if self.year.counted else 0)
        misfit = ((self.seen - expected)[known] ** 2 / np.maximum(expected[known], 1)).sum()
        return float(max(misfit / max(known.sum() - 3, 1), least) if known.sum() > 3 else least)


def _choice(choices: Sequence[_Choices], assumed: Floats) -> tuple[list[Response], Floats]:
    """Of the logit, which must give what was seen: the cases at exempt providers, and the extra that members face."""
    from scipy.optimize import least_squares

    names = ("exemption_appeal", "price_sensitivity")
    doubt, found = np.array([DOUBT[name] for name in names]), assumed

    def misses(steps: Floats, scale: Floats) -> Floats:
        return np.concatenate([scale @ sum(one.surprise(assumed + doubt * steps) for one in choices), steps])

    # The second round has the noise at the first one's fit.
    for _ in range(2):
        sizes, axes = np.linalg.eigh(sum(one.covariance(found) for one in choices))
        scale = (axes / np.sqrt(np.where(sizes > 1e-12 * max(sizes.max(), 1), sizes, np.inf))).T
        fit = least_squares(misses, (found - assumed) / doubt, args=(scale,))
        found = assumed + doubt * fit.x
    weights = (1 - np.diag(np.linalg.inv(fit.jac.T @ fit.jac))).clip(0)
    return list(map(Response.of, names, assumed.tolist(), found.tolist(), weights.tolist())), found


def _gain(choices: Sequence[_Choices], responses: Floats, assumed: float) -> Response:
    """The growth in the exempt providers' share."""
    expected = seen = variance = 0.0
    for one in choices:
        count, procedure = float(one.seen.sum()), one.year.procedure
        before = float(procedure.volume @ one.year.projection.exempt) / procedure.total_volume
        after = float(one.seen @ one.year.exempt) / count
        if 0 < before < 1:
            expected, seen, both = expected + count * before, seen + count * after, (before + after) / 2
            variance += one.scatter(responses) * count * both * (1 - both)
    if not expected:
        return Response.weighing("volume_gain", assumed, assumed, 0)
    return Response.weighing("volume_gain", assumed, seen / expected - 1, expected**2 / variance)


def next_responses(years: Sequence[Year], settings: Settings) -> list[Response]:
    """One set for the whole program, from the cases of all its procedures."""
    kept = settings.excess_retained if settings.exempt_excess_retained is None else settings.exempt_excess_retained
    capped = _retained(years, "excess_retained", settings.excess_retained, False)
    exempt = _retained(years, "exempt_excess_retained", kept, True)
    choices = [one for one in (_Choices.of(year, capped.next_year) for year in years) if one.seen.any()]
    logit, found = _choice(choices, np.array([settings.exemption_appeal, settings.price_sensitivity]))
    return [capped, exempt, *logit, _gain(choices, found, settings.volume_gain)]
