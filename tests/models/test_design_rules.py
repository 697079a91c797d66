"""What the design rules say and cost. `test_enumeration` checks that they bind."""

import itertools
import random

import numpy as np
import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.basics.names import label
from refprice_xl.economics.procedure import Procedure
from refprice_xl.inputs.settings import Settings
from refprice_xl.models.rules.geography import homes, neighbors
from refprice_xl.reading.sources import open_source

from ..support.helpers import sample, with_places
from ..support.oracle import MODELS, RULES, Oracle, add_rules, miles, random_case


def test_a_conflict_names_the_region():
    table = pd.DataFrame(
        {"price": [40, 45, 50, 10], "volume": 10, "quality": [5, 3, 2, 5], "region": ["Redding"] * 3 + ["Napa"]}
    )
    with pytest.raises(rp.Infeasible) as caught:
        rp.solve(table, reference_price=30, min_quality=4, min_options_per_region=2, max_exempt=4)
    assert "Redding needs 2 options, but only one of its providers meets Min quality 4." in caught.value.message
    assert "Max exempt" not in caught.value.message


def test_the_conflict_named_is_a_smallest_one():
    seen = 0
    for seed in range(60):
        rules = random.Random(seed).sample(RULES, 4)
        table, settings = add_rules(seed, *random_case(seed, "M2", 7), rules)
        oracle = Oracle(table, **settings)
        broken = [oracle.broken(y) for y in itertools.product((False, True), repeat=oracle.n)]
        if not all(broken):
            continue
        seen += 1
        with pytest.raises(rp.Infeasible) as caught:
            rp.solve(pd.DataFrame(table), **settings)
        first, names = caught.value.message.split(". ")[0], [*rules, "quality_uplift", "max_dissatisfied"]
        named = {name for name in names if ("Rule column" if name == "rule" else label(name)) in first}
        named = named or {"quality_uplift", "max_dissatisfied"}
        assert all(named & failed for failed in broken)
        assert not any(all(set(fewer) & f for f in broken) for fewer in itertools.combinations(names, len(named) - 1))
    assert seen > 15


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_each_rule_costs_the_optimum_less_the_optimum_without_it(model):
    positive = 0
    for seed in range(40):
        table, settings = add_rules(seed, *random_case(seed, model, 7), random.Random(seed).sample(RULES, 2))
        oracle = Oracle(table, **settings)
        if (best := oracle.optimum()) is None:
            continue
        for rule, cost in rp.solve(pd.DataFrame(table), **settings).rule_costs.items():
            assert cost == pytest.approx(best - min(map(oracle.cost, oracle.networks([rule]))), abs=best * 1e-8)
            positive += cost > 0
    assert positive > 5


@pytest.mark.parametrize(
    ("setting", "value", "column"),
    [("systems_together", True, "system"), ("min_options_per_region", 1, "region"), ("max_miles", 50, "latitude")],
)
def test_a_missing_column_or_cell_is_reported(setting, value, column):
    (warning,) = rp.solve(sample(30), **{setting: value}).warnings
    assert all(words in warning for words in ("NOT applied", setting, column))
    table = with_places(sample(30)).assign(system=[f"S{k}" for k in range(30)])
    table.loc[4, column] = None
    (warning,) = rp.solve(table, **{setting: value}).warnings
    assert all(words in warning for words in ("1 provider", "Made-up Hospital 005", column))


def test_neighbors_match_the_haversine_formula_across_blocks_and_the_date_line():
    rng = np.random.default_rng(1)
    latitude, longitude = rng.uniform(60, 90, 300), rng.uniform(-180, 180, 300)
    latitude[7] = np.nan
    origins = np.delete(np.arange(300), 7)
    places = list(zip(latitude, longitude, strict=True))
    table = sample(300).assign(latitude=latitude, longitude=longitude)
    settings = Settings(max_miles=400)
    procedure = Procedure.of(open_source(table).read(settings), settings)
    found = {origin: sorted(near) for origin, near in neighbors(procedure, homes(procedure), origins)}
    assert found == {i: [j for j in origins if miles(places[i], places[j]) <= 400] for i in origins}
