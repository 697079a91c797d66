"""The analyses, for Python programs. Each takes `providers`, `scenario` and settings as `solve` does.

`progress(done, total)` is called after each solve. Raise from it, or press Ctrl-C, to cancel.
"""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace

import pandas as pd

from ..api import load
from ..reading.sources import Table, open_source
from .best_price import best_price as _best_price
from .calibrate import calibrate as _calibrate
from .explain import explain as _explain
from .portfolio import portfolio as _portfolio
from .report import Progress, Report, quietly
from .stability import DRAWS, SEED
from .stability import stability as _stability
from .sweep import sweep as _sweep


class Analysis(SimpleNamespace):
    """The attributes are the keys of the command's JSON, with `rows` as a DataFrame."""

    rows: pd.DataFrame
    message: str
    warnings: list[str]


def _public(report: Report) -> Analysis:
    return Analysis(**report.as_json() | {"rows": pd.DataFrame(report.rows)})


def sweep(
    providers: Table,
    vary: Mapping[str, Iterable[object]],
    *,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: object,
) -> Analysis:
    """The optimum at each combination of values, such as `{"max_dissatisfied": [0.01, 0.02]}`."""
    return _public(_sweep(*load(providers, scenario, settings), vary, progress))


def best_price(
    providers: Table,
    prices: Iterable[object] | None = None,
    *,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: object,
) -> Analysis:
    """The cheapest of `prices`, or of the percentiles. `reference_price` is None if nothing limits it."""
    return _public(_best_price(*load(providers, scenario, settings), prices, progress))


def explain(
    providers: Table,
    provider: str | Iterable[object] = (),
    *,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: object,
) -> Analysis:
    """The cost of flipping each provider, or those named. Named capped ones get a negotiating price."""
    named = provider if isinstance(provider, Iterable) and not isinstance(provider, str) else [provider]
    return _public(_explain(*load(providers, scenario, settings), named, progress))


def stability(
    providers: Table,
    *,
    draws: int = DRAWS,
    seed: int = SEED,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: object,
) -> Analysis:
    """The share of plausible cases in which each provider is exempt, with `draws` cases for each model."""
    return _public(_stability(*load(providers, scenario, settings), draws, seed, progress))


def portfolio(
    providers: Table, *, scenario: str | None = None, progress: Progress = quietly, **settings: object
) -> Analysis:
    """A network for each procedure, ranked by savings."""
    return _public(_portfolio(*load(providers, scenario, settings, by_procedure=True), progress))


def calibrate(pilot: Table, *, scenario: str | None = None, **settings: object) -> Analysis:
    """The response settings from a pilot. `reference_price` must be the pilot's amount."""
    source = open_source(pilot)
    used = source.scenarios.choose(scenario).current.updated(settings)
    return _public(_calibrate(source.read_pilot(used), used))
