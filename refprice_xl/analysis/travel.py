"""`travel_miles` by maximum likelihood, from where each provider's patients live.

The cases from a place at a provider are Poisson, with the mean size · pull · (1 + miles/travel_miles)^−3. Each place's
size and each provider's pull are fitted too. A census would not do for the sizes: how much care a place's members
use, and how much of it the data hold, would then pass for distance.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..basics.errors import InputError
from ..basics.in_words import counted, listed, quoted
from ..basics.names import cited, label
from ..economics.distances import attraction, miles_between, on_globe
from ..inputs.census import placed
from ..inputs.providers import Floats, Providers
from ..inputs.settings import Settings
from ..inputs.trips import Trips
from .report import CAPPED_LOOK, Plot, Report, Series, to_paste
from .uses import FOR_TRAVEL, unused

FEWEST_PROVIDERS, MAX_PAIRS = 3, 5_000_000
# The values that are tried. A best one at either end is no estimate.
SHORTEST, LONGEST = 0.1, 1000
# Of the logarithm of travel_miles, for derivatives.
_STEP = 0.05
_MOST_ROUNDS = 500
_BANDS = (2, 5, 10, 15, 20, 30, 40, 50, 75, 100)


def _hidden(mean: Floats, least_shown: int) -> tuple[Floats, Floats]:
    """Of Poisson counts known to be below `least_shown`: their mean, and the logarithm of that chance plus `mean`."""
    term, total = np.ones_like(mean), np.ones_like(mean)
    for count in range(1, least_shown):
        term *= mean / count
        total += term
    return mean * (1 - term / total), np.log(total)


@dataclass(frozen=True)
class _Flows:
    """A row for each place and a column for each provider."""

    cases: Floats
    miles: Floats
    least_shown: int

    @cached_property
    def _start(self) -> list[Floats]:
        """The sizes and the cases with hidden ones filled in, as last fitted. The next fit starts from them."""
        return [self.cases.sum(axis=1), self.cases.copy()]

    def means(self, travel_miles: float) -> Floats:
        """By proportional fitting. Each round fills in the hidden counts with what is expected of them."""
        near, (size, filled), empty = attraction(self.miles, travel_miles), self._start, self.cases == 0
        pull = filled.sum(axis=0) / (size @ near)
        for _ in range(_MOST_ROUNDS):
            size = filled.sum(axis=1) / (near @ pull)
            if self.least_shown > 1:
                filled[empty] = _hidden((size[:, None] * near * pull)[empty], self.least_shown)[0]
            before, pull = pull, filled.sum(axis=0) / (size @ near)
            if np.abs(pull / before - 1).max() < 1e-5:
                break
        self._start[0] = size
        return np.asarray(size[:, None] * near * pull)

    def likelihoods(self, log_miles: float) -> Floats:
        """The logarithm of each provider's, less a constant."""
        mean = self.means(math.exp(log_miles))
        unseen = _hidden(mean, self.least_shown)[1]
        return np.asarray((np.where(self.cases > 0, self.cases * np.log(mean), unseen) - mean).sum(axis=0))


def _flows(table: Providers, trips: Trips) -> tuple[_Flows, list[str]]:
    """With a warning of the cases that cannot be placed."""
    warnings, zips = [], sorted(set(trips.zips))
    latitude, longitude = placed(np.full(len(zips), np.nan), np.full(len(zips), np.nan), zips)
    known = {code: k for k, code in enumerate(zips) if not np.isnan(latitude[k])}
    place = np.array([known.get(code, -1) for code in trips.zips])
    if (lost := place < 0).any():
        names = dict.fromkeys(quoted(trips.zips[k]) if trips.zips[k] else "none given" for k in np.flatnonzero(lost))
        some = f"{counted(round(trips.cases[lost].sum()), 'case')} ({trips.cases[lost].sum() / trips.cases.sum():.1%})"
        warnings.append(f"Left out {some} from ZIP codes with no known place: {listed(names)}.")
    if lost.all():
        raise InputError(f"{warnings[-1]} Give the patients' US ZIP codes.")
    if len(zips) * len(table) > MAX_PAIRS:
        raise InputError(
            f"{len(zips):,} places and {len(table):,} providers make more than {MAX_PAIRS:,} pairs. Keep one state's "
            f"providers in {cited('providers')} or with {cited('where')}."
        )
    cases = np.zeros((len(zips), len(table)))
    np.add.at(cases, (place[~lost], trips.provider[~lost]), trips.cases[~lost])
    places, providers = cases.any(axis=1), cases.any(axis=0)
    homes = on_globe(latitude[places], longitude[places])
    miles = miles_between(homes, on_globe(table["latitude"][providers], table["longitude"][providers]))
    return _Flows(cases[places][:, providers], miles, trips.least_shown), warnings


def _estimate(flows: _Flows) -> tuple[float, float, float] | None:
    """With its 95% interval. One provider's cases are not independent, so the variance is also taken over providers."""
    # SciPy is loaded only where it is needed, as that takes a third of a second.
    from scipy.optimize import minimize_scalar
    from scipy.special import stdtrit

    count, ends = flows.cases.shape[1], np.log([SHORTEST, LONGEST])
    if count < FEWEST_PROVIDERS:
        return None
    best = minimize_scalar(lambda x: -flows.likelihoods(x).sum(), bounds=ends, options={"xatol": 1e-3}).x
    below, at, above = (flows.likelihoods(best + step) for step in (-_STEP, 0, _STEP))
    information = (2 * at - below - above).sum() / _STEP**2
    if np.abs(best - ends).min() < _STEP or not information > 0.01:
        return None
    scatter = count * np.var((above - below) / (2 * _STEP), ddof=1)
    margin = stdtrit(count - 1, 0.975) * math.sqrt(max(scatter, information)) / information
    middle, low, high = np.exp(np.clip([best, best - margin, best + margin], *ends)).tolist()
    return middle, low, high


def _plot(flows: _Flows, travel_miles: float | None) -> Plot:
    def within(cases: Floats) -> list[float]:
        return [float(cases[flows.miles <= miles].sum() / cases.sum()) for miles in _BANDS]

    series = [Series("Observed", _BANDS, within(flows.cases), CAPPED_LOOK)]
    if travel_miles:
        shown = (flows.cases > 0) | (flows.least_shown == 1)
        series.append(Series("Fitted", _BANDS, within(flows.means(travel_miles) * shown)))
    return Plot("How far patients travel", "Miles", "Share of cases within them", series, "count", "share")


def calibrate_travel(table: Providers, trips: Trips, settings: Settings) -> Report:
    flows, left_out = _flows(table, trips)
    warnings = [*table.warnings, *left_out, *unused("calibrate", [settings], instead=FOR_TRAVEL)]
    if trips.least_shown > 1:
        warnings.append(f"No count is below {trips.least_shown}, so smaller ones are taken to be hidden, and not 0.")
    name, found = "travel_miles", _estimate(flows)
    about = f"The {counted(round(flows.cases.sum()), 'case')} at {counted(flows.cases.shape[1], 'provider')}"
    if found:
        note = ""
        message = f"{about} give, with a 95% interval, {label(name)} {found[0]:.3g} ({found[1]:.3g} to {found[2]:.3g})."
    else:
        note = f"That takes at least {FEWEST_PROVIDERS} providers, whose cases thin out with distance."
        message = f"{about} cannot identify {label(name)}."
    row = dict(zip(("setting", "estimate", "low", "high", "note"), (name, *(found or [None] * 3), note), strict=True))
    values = {name: found[0]} if found else {}
    plot = _plot(flows, values.get(name))
    return Report("Calibrate", message, [row], plot, warnings, {"settings": values}, to_paste(values), table=table)
