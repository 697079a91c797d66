"""`where`."""

import datetime
import operator
import random

import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.basics.errors import Question

from .conftest import columns, read


def kept(cells, where, title="x", **settings):
    table = pd.DataFrame({"id": list("abcdefgh")[: len(cells)], title: cells, "price": 9, "volume": 1, "quality": 3})
    return "".join(read(table, where=where, **settings)["provider_id"])


def test_random_conditions_keep_the_rows_that_pandas_keeps():
    signs = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!=": operator.ne}
    for seed in range(150):
        rng = random.Random(seed)
        table = pd.DataFrame(
            {
                "id": [f"P{k}" for k in range(30)],
                "beds": [rng.randint(-3, 12) for _ in range(30)],
                "day": [datetime.date(2024, 1, 1) + datetime.timedelta(rng.randrange(60)) for _ in range(30)],
            }
        ).assign(price=9, volume=1, quality=3)
        bounds = [("beds", rng.randint(0, 9)), ("day", datetime.date(2024, 1, rng.randint(5, 31)))]
        conditions = [(title, rng.choice(list(signs)), bound) for title, bound in rng.choices(bounds, k=2)]
        wanted = table
        for title, sign, bound in conditions:
            wanted = wanted[signs[sign](wanted[title], bound)]
        where = "; ".join(f"{title} {sign} {bound}" for title, sign, bound in conditions)
        if wanted.empty:
            with pytest.raises(rp.InputError, match="no row has"):
                read(table, where=where)
        else:
            assert read(table, where=where)["provider_id"].tolist() == wanted["id"].tolist()


@pytest.mark.parametrize(
    ("cells", "where", "wanted"),
    [
        (["Per-Diem", "per_diem", "case", None], "x!=per diem", "cd"),
        (["a", "b", "c"], "x<>a; x≠b", "c"),
        (["a", None, "c"], "x!=", "ac"),
        (["470", "0470", "470.0", "MS-DRG 470", "DRG470", "APR-DRG 470", "4701"], "x=470", "abcde"),
        (["470", "APC 470", "MS-DRG 470"], "x=DRG 470", "ac"),
        (["PPO", "PPO Select"], "x==PPO", "a"),
        (["$1,500.00", "900", "20,000.5"], "x>=1,000", "ac"),
        (["2023-12-31", "2024-06-30 23:59", "20240701"], "x>=2024; x<=2024-06-30", "b"),
        (["3/1/2024", "1/3/2024", "12/25/2023"], "x>=2024-02-01", "a"),
        (["3/1/2024", "1/3/2024", "25/12/2023"], "x>=2024-02-01", "b"),
        (["15 Mar 2024", "December 30, 2023", "02JAN2024"], "x>=2024-01-01", "ac"),
        ([45291.0, 45292.0], "x>=2024-01-01", "b"),
        ([2023, 2024, 2025], {"x>": 2023, "x": [2023, 2025]}, "c"),
    ],
)
def test_spellings(cells, where, wanted):
    assert kept(cells, where) == wanted


def test_a_title_may_hold_a_sign():
    assert kept(["yes", "no"], "Age>65=no", title="Age>65") == "b"


@pytest.mark.parametrize(
    ("title", "cells", "where", "message"),
    [
        ("x", ["a", "b"], "x~=a", "no one column"),
        ("CPT", ["470", "1"], "DRG=470", "no one column"),
        ("x", ["per diem", "case"], "x!=per deim", 'Did you mean "per diem"'),
        ("x", [1, 2], "x>soon", "not a number or a date"),
        ("x", ["3/1/2024", "1/3/2024"], "x>=2024-02-01", "the day or the month may come first"),
        ("x", ["1,234", "7"], "x>100", "could be 1234 or 1.234"),
    ],
)
def test_a_filter_that_could_mislead_is_refused(title, cells, where, message):
    with pytest.raises(rp.InputError, match=message):
        kept(cells, where, title)


@pytest.mark.parametrize(
    ("where", "warning"),
    [
        ("x=PPO", 'stands for "PPO" and "PPO Select"'),
        ("x=7; x=HMO", "x=HMO keeps no row"),
        ("x!=Medicaid", "leaves out no row"),
        ("x>3", 'left out 2 rows whose "x" "Where" cannot compare: row 2 and row 3'),
    ],
)
def test_a_filter_that_may_surprise_gets_a_warning(text, where, warning):
    (found,) = read(text("x,price,volume,quality\nPPO,1,1,1\nPPO Select,1,1,1\n7,1,1,1\n"), where=where).warnings
    assert warning in found


def test_an_answer_narrows_a_filter_that_was_too_wide(text):
    path = text("id,network,price,volume,quality\nA,PPO,10,5,1\nA,PPO Select,20,5,1\n")
    with pytest.raises(Question) as caught:
        read(path, where="network=PPO", aggregate=True)
    for choice, price in (("PPO", 10), ("PPO Select", 20)):
        where = ["network=PPO", caught.value.choices[choice]["where"]]
        assert columns(read(path, where=where, aggregate=True), "price", "volume") == {"A": (price, 5)}


def test_a_filter_on_the_ratings_file_picks_providers_or_their_rows(text):
    prices = text("ccn,year,price,volume\nA,2024,1,1\nB,2024,1,1\nC,2024,1,1\nC,2023,1,1\n")
    ratings = text("ccn,State,year,stars\nA,CA,2025,2\nB,OR,2025,3\nC,CA,2025,4\n", "stars.csv")
    assert columns(read(prices, ratings=ratings, where="State=CA; year=2024"), "quality") == {"A": 2, "C": 4}
    ratings = text("ccn,year,stars\nA,2023,1\nA,2024,2\nB,2024,3\nC,2024,5\n", "stars.csv")
    assert columns(read(prices, ratings=ratings, where="year=2024"), "quality") == {"A": 2, "B": 3, "C": 5}
