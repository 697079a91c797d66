"""DataFrames in and out of the public functions."""

import copy
import dataclasses
import pickle

import pandas as pd
import pytest

import refprice_xl as rp

from ..support.helpers import sample


def test_a_dataframe_keeps_its_index_its_columns_and_its_values():
    table = sample(12).assign(note="mine", exempt="theirs").set_axis(range(100, 88, -1))
    before, solution = table.copy(), rp.solve(table)
    pd.testing.assert_frame_equal(table, before)
    assert solution.providers.index.tolist() == table.index.tolist()
    assert solution.providers["note"].tolist() == ["mine"] * 12
    shuffled = solution.providers["exempt"].sort_index()
    assert rp.evaluate(table, shuffled).objective == solution.objective
    with pytest.raises(rp.InputError, match="2 values for 12"):
        rp.evaluate(table, [True, False])


def test_a_series_of_flags_is_matched_by_its_labels():
    table = sample(12).astype({"quality": float})
    table.loc[0, "quality"] = None
    solution = rp.solve(table, unrated="drop")
    ranked = solution.providers.sort_values("price")
    for flags in (ranked["exempt"], ranked.set_index("provider_id")["exempt"]):
        assert rp.evaluate(table, flags, unrated="drop").objective == solution.objective


def test_the_fields_that_are_worked_out_late_are_in_vars_and_in_copies():
    def solution():
        return rp.solve(sample(9, 4), mu=0.05, alpha=0.05)

    assert set(vars(solution())) == {field.name for field in dataclasses.fields(rp.Solution)}
    for same in (solution(), copy.copy(solution()), pickle.loads(pickle.dumps(solution()))):
        assert same.range is same.range
        assert {row["preset"]: row["savings"] for row in same.range}["paper"] == pytest.approx(same.savings)
