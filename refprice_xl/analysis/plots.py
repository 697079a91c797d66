"""Plots of the providers that several sheets share."""

from collections.abc import Sequence

import numpy as np

from ..economics.market import Market
from ..economics.outcome import Outcome
from ..inputs.providers import Flags
from .report import CAPPED_LOOK, EXEMPT_LOOK, THRESHOLD_LOOK, Plot, Series

# Neither Excel nor Calc draws lines on a bubble chart, so bubbles are markers in a few sizes.
BUBBLE_SIZES = (16, 13, 10, 7, 4)
MAX_POINTS = 3000
SOURCES = ("Providers cut their prices", "Patients move between providers", "Cost shifted to members")


def largest(market: Market) -> Flags:
    """The providers that a chart has room for."""
    shown = np.zeros(len(market), dtype=bool)
    shown[np.argsort(-market.volume, kind="stable")[:MAX_POINTS]] = True
    return shown


def price_and_quality(title: str, market: Market, groups: Sequence[tuple[str, str, Flags]]) -> Plot:
    """The paper's Figure 3. A bubble's area is near its share of the largest volume."""
    diameter = BUBBLE_SIZES[0] * np.sqrt(market.volume / market.volume.max())
    size = np.array(BUBBLE_SIZES)[np.abs(diameter[:, None] - BUBBLE_SIZES).argmin(axis=1)]
    shown, series = largest(market), []
    for points in BUBBLE_SIZES:
        for name, look, members in groups:
            chosen = members & shown & (size == points)
            x, y = market.pays.price[chosen].tolist(), market.quality[chosen].tolist()
            series.append(Series(name, x, y, look, points, in_legend=points == BUBBLE_SIZES[-2]))
    low, high = market.settings.quality_min, market.settings.quality_max
    target, ends = market.quality_target, [low - (high - low) / 8, high + (high - low) / 8]
    # Where each provider has its own cap, there is no one line to draw.
    cap = [float(market.pays.cap[0])] * 2 * market.one_cap
    prices = [*market.pays.price.tolist(), *cap]
    series += [
        Series("Reference price", cap, ends[: len(cap)], THRESHOLD_LOOK),
        Series("Quality target", [min(prices), max(prices)], [target, target], THRESHOLD_LOOK),
    ]
    return Plot(title, "Price today", "Quality rating", series, y_unit="number")


def tiers_plot(outcome: Outcome, title: str = "Price and quality, by tier") -> Plot:
    groups = [("Capped", CAPPED_LOOK, ~outcome.exempt), ("Exempt", EXEMPT_LOOK, outcome.exempt)]
    return price_and_quality(title, outcome.market, groups)


def savings_sources(outcome: Outcome) -> dict[str, float]:
    return dict(zip(SOURCES, (outcome.price_cuts, outcome.patients_moving, outcome.member_cost), strict=True))


def savings_plot(outcome: Outcome) -> Plot:
    sources = savings_sources(outcome)
    series = Series("Savings a year", list(sources), list(sources.values()))
    return Plot("Where the savings come from", "Source", "Savings a year", [series], bars=True)
