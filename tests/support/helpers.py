"""What several test files share."""

import contextlib
import functools
import json
import os
import random
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.inputs.sample import sample_grid
from refprice_xl.solving.paper import HANDED_OVER

from .command import refprice
from .oracle import Oracle
from .workbooks import without_charts

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it looks at processes through /proc")
# CI looks for the folder by itself and then requires it, so that a wrong path here cannot turn into skips.
HAS_SHARED = SHARED.is_dir() or bool(os.environ.get("REFPRICE_REQUIRE_SHARED"))
needs_shared = pytest.mark.skipif(not HAS_SHARED, reason="the public CMS files in ../shared are absent")


def sample(n=150, seed=1):
    header, *rows = sample_grid(n, seed)
    return pd.DataFrame(rows, columns=[title.lower() for title in header])


def write_csv(path, table):
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def with_places(table):
    """The same providers with an ID, a system, a region, coordinates and today's tier."""
    rng, n = random.Random(5), len(table)
    return table.assign(
        provider_id=[f"{k:06}" for k in range(1, n + 1)],
        system=[rng.choice(["Alpha", "Beta", *[""] * 20]) for _ in range(n)],
        region=[f"Region {k % 5}" for k in range(n)],
        latitude=[round(rng.uniform(34, 39), 4) for _ in range(n)],
        longitude=[round(rng.uniform(-122, -117), 4) for _ in range(n)],
        current_tier=["exempt" if price < 27_000 else "capped" for price in table["price"]],
    )


def grid(table):
    return [list(table.columns), *table.astype(object).to_numpy().tolist()]


def pilot(seed=1, n=120, sensitivity=0.03, appeal=0.2, retained=0.4, gain=None):
    """A made-up pilot at a reference price of 27,000, with planted responses and noise."""
    rng, table = np.random.default_rng(seed), sample(n, seed)
    exempt, above = rng.random(n) < 0.4, np.maximum(table["price"] - 27_000, 0)
    volume = 4 * table["volume"]
    weight = volume * np.exp(np.where(exempt, appeal, -sensitivity * retained * above / 1000))
    if gain is not None:
        weight = volume * np.where(exempt, 1 + gain, 1 - gain * volume[exempt].sum() / volume[~exempt].sum())
    return table.assign(
        volume=volume,
        exempt=exempt,
        new_price=table["price"] - above + retained * above + rng.normal(0, 400, n),
        new_volume=rng.poisson(weight * volume.sum() / weight.sum() * rng.lognormal(0, 0.05, n)),
    )


@functools.lru_cache(maxsize=2)
def _stored_values(content):
    """A test often reads several sheets of a workbook. Only those are parsed."""
    return without_charts(content, data_only=True, read_only=True)


def sheet_rows(path, sheet):
    page = _stored_values(Path(path).read_bytes())[sheet]
    # Its stated size takes in columns that have only a format.
    page.reset_dimensions()
    rows = list(page.iter_rows(values_only=True))
    width = max(map(len, rows), default=0)
    return [[*row, *[None] * (width - len(row))] for row in rows]


def descendants(pid):
    """The live processes below one, on Linux."""
    found = []
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in map(int, children.read_text().split()):
                found += [child, *descendants(child)]
    return found


def command_line(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/cmdline").read_text().replace("\0", " ")
    return ""


def wait_until(condition):
    for _ in range(600):
        if result := condition():
            return result
        time.sleep(0.05)
    pytest.fail("the awaited condition never held")


def refprice_json(*arguments, code=0):
    done = refprice(*arguments, "--json")
    assert done.returncode == code, done.stderr
    return json.loads(done.stdout)


def assert_matches_enumeration(table, settings, may_hand_over=False, **more):
    """Unless it may hand over to the search, the paper's method must find and prove the network by itself."""
    oracle = Oracle(table, **settings)
    best = oracle.optimum()
    if best is None:
        with pytest.raises(rp.Infeasible):
            rp.solve(pd.DataFrame(table), **settings, **more)
        return None
    solution = rp.solve(pd.DataFrame(table), **settings, **more)
    network, gap = solution.providers["exempt"].tolist(), more.get("gap", 1e-5)
    assert solution.status == "optimal"
    assert may_hand_over or HANDED_OVER not in solution.warnings
    assert oracle.broken(network) == set()
    assert solution.objective == pytest.approx(oracle.cost(network), rel=1e-10)
    assert solution.bound <= best * (1 + 1e-11)
    assert solution.objective <= best * (1 + 1.001 * gap)
    assert 0 <= solution.gap <= gap
    return solution
