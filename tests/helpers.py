"""What several test files share."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.sample import sample_grid

from .oracle import Oracle

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public CMS files in ../shared are absent")


def sample(n=150, seed=1):
    header, *rows = sample_grid(n, seed)
    return pd.DataFrame(rows, columns=[title.lower() for title in header])


def refprice(*arguments, **options):
    command = [sys.executable, "-m", "refprice_xl", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, encoding="utf-8", **options)


def refprice_json(*arguments, code=0):
    done = refprice(*arguments, "--json")
    assert done.returncode == code, done.stderr
    return json.loads(done.stdout)


def assert_matches_enumeration(table, settings, **more):
    oracle = Oracle(table, **settings)
    best = oracle.optimum()
    if best is None:
        with pytest.raises(rp.Infeasible):
            rp.solve(pd.DataFrame(table), **settings, **more)
        return None
    solution = rp.solve(pd.DataFrame(table), **settings, **more)
    network, gap = solution.providers["exempt"].tolist(), more.get("gap", 1e-5)
    assert solution.status == "optimal"
    assert oracle.broken(network) == set()
    assert solution.objective == pytest.approx(oracle.cost(network), rel=1e-10)
    assert solution.bound <= best * (1 + 1e-11)
    assert solution.objective <= best * (1 + 1.001 * gap)
    assert 0 <= solution.gap <= gap
    return solution
