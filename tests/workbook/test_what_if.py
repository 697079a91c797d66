"""What if and Checks with no add-in, in LibreOffice and in IronCalc."""

import random
from dataclasses import replace
from functools import cache

import openpyxl
import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.analysis.scenarios import solve_scenarios
from refprice_xl.reading.scenarios import Scenarios
from refprice_xl.reading.sources import cost_sharing_in, open_source
from refprice_xl.workbook.build import ScenarioBook
from refprice_xl.workbook.checks.rules import measure_title
from refprice_xl.workbook.templates.new import cost_sharing_of, inputs_of, members_of
from refprice_xl.workbook.yours import Yours

from ..support.helpers import refprice, sample, sheet_rows
from ..support.oracle import ALL_RULES, MODELS, PLAN, RULES, Oracle, add_plan, add_rules, add_spread

CAP, TIERS, IDS = "What if!C4", "What if!G14", ["a", "b*", "bc", "007", "7x", "e?", "ef", "=g", "h i"]


def case(model="M2", features=(), rules=()):
    table = sample(9, 4)[["price", "volume", "quality"]].to_dict("list")
    table, settings = add_plan(5, *add_rules(5, table, {"model": model}, rules), features)
    if "spread" in features:
        table, settings = add_spread(5, table, settings, with_bands="bands" in features)
    settings |= {"minimize": "total_cost"} if "total_cost" in features else {}
    loose = {"max_dissatisfied": 0.06, "quality_uplift": 0, "exemption_appeal": 0.3, "price_sensitivity": 0.1}
    return table | {"provider_id": IDS}, settings | loose


def workbook(folder, table, settings, yours=Yours()):  # noqa: B008
    """With the rules that no network meets, it prices the first three providers."""
    source = open_source(pd.DataFrame(table))
    source = source.with_census(settings["census"]) if "census" in settings else source
    if "cost_sharing" in settings:
        source = replace(source, cost_sharing=cost_sharing_in(settings["cost_sharing"]))
    scenarios = Scenarios().updated(settings | {"census": None, "cost_sharing": None})
    try:
        results = solve_scenarios(source, scenarios, every=False)
    except rp.Infeasible:
        results = {"Base": rp.evaluate(pd.DataFrame(table), [k < 3 for k in range(9)], **settings)._answer}
    book = ScenarioBook(*inputs_of(source, scenarios), results, "", yours, members_of(source, scenarios.current))
    book = replace(book, cost_sharing=cost_sharing_of(source, scenarios.current))
    (folder / "book.xlsx").write_bytes(book.as_bytes())
    return folder / "book.xlsx", results["Base"].outcome.exempt.tolist()


def shown(rows):
    """The sentence, and under each title: yours, the solved network's, the difference, the limit and the result."""
    columns = zip(*(row[2:] for row in rows[5:11]), strict=True)
    return rows[4][0], {name: figures for name, *figures in columns if name}


def assert_as_stored(engine, path):
    """The spreadsheet gives the stored values, and the amounts that the solver reported."""
    engine.recalculate()
    for words, recomputed, reported, result in (row[:4] for row in engine.sheet("Checks")[5:13]):
        assert [recomputed, result] in ([pytest.approx(reported, 1e-9, 1e-6), "OK"], ["", "UNCHECKED"]), words
    for name in ("What if", "Checks"):
        for r, (stored, found) in enumerate(zip(sheet_rows(path, name), engine.sheet(name), strict=True)):
            expected = [pytest.approx(+c, 1e-9, 1e-6) if isinstance(c, int | float) else c or "" for c in stored]
            # IronCalc is given no hidden sheet, so its marks show.
            assert found[: len(expected)] == expected or "have changed" in str(found[0]), (name, r + 1)


CASES = [
    (model, [one for one in PLAN if one != out], RULES) for model in MODELS for out in ("allowed_amount", "census")
]
CASES += [(MODELS[k % 4] if one != "within_region" else "M2", [one], ()) for k, one in enumerate(PLAN)]
CASES += [(model, ["total_cost", "exception_rate"], ()) for model in ("M1R", "M2R")]
WITH_SPREAD = [
    ("M2", ["spread", "bands", *(one for one in PLAN if one != "within_region")], ALL_RULES),
    ("M1R", ["spread", "bands", "price_drift"], ()),
    ("M2R", ["spread", "max_out_of_pocket", "exception_rate"], ALL_RULES),
    ("M1", ["spread", "allowed_amount", "max_out_of_pocket", "exempt_price"], ()),
]


@cache
def workbook_of_case(new_folder, model, features, rules):
    """Both engines open the same file."""
    return workbook(new_folder("case"), *case(model, features, rules))


@pytest.mark.parametrize(("model", "features", "rules"), CASES)
def test_edits_give_the_figures_of_evaluate(engine, tmp_path_factory, model, features, rules):
    assert_edits_give_the_figures_of_evaluate(engine, tmp_path_factory, model, features, rules)


@pytest.mark.slow
@pytest.mark.parametrize(("model", "features", "rules"), WITH_SPREAD)
def test_so_they_do_where_cases_vary(bare_calc, tmp_path_factory, model, features, rules):
    """IronCalc's NORMSDIST takes no array."""
    assert_edits_give_the_figures_of_evaluate(bare_calc, tmp_path_factory, model, features, rules)


def cost_if_exempt_prices_stay(table, network, settings):
    return rp.evaluate(pd.DataFrame(table).assign(exempt_price=table["price"]), network, **settings).payer_cost


def assert_edits_give_the_figures_of_evaluate(engine, folders, model, features, rules):
    (table, settings), rng = case(model, features, rules), random.Random(model)
    path, solved = workbook_of_case(folders.mktemp, model, tuple(features), tuple(rules))
    engine.open(path)
    assert_as_stored(engine, path)
    caps = [(None, None), (24_000, 24_000), ("$26,500", 26_500), ("p40", "P40"), ("60% of Cases", "60% of cases")]
    caps += [(1.8, "180%"), ("250%", "250%"), ("210% of Medicare", "210%")] * ("multiple" in features)
    before = rp.evaluate(pd.DataFrame(table), solved, **settings)
    for typed, cap in caps:
        entries = rng.choices([None, "exempt", "Capped "], k=9)
        engine.put(TIERS, [[entry] for entry in entries])
        engine.put(CAP, [[typed]])
        network = [was if entry is None else entry == "exempt" for entry, was in zip(entries, solved, strict=True)]
        given = settings | ({"reference_price": cap} if cap else {})
        result = rp.evaluate(pd.DataFrame(table), network, **given)
        sentence, figures = shown(engine.sheet("What if"))
        keys = {"Plan's cost": "payer_cost", "Savings": "savings", "Members pay extra": "member_cost"}
        uncut = [cost_if_exempt_prices_stay(table, *one) for one in ((network, given), (solved, settings))]
        assert figures.pop("Plan's cost if exempt prices stay")[:2] == pytest.approx(uncut)
        for name, key in (keys | {"Saved together": "total_savings", "Exempt providers": "exempt_count"}).items():
            yours, theirs = getattr(result, key), getattr(before, key)
            assert figures.pop(name)[:3] == pytest.approx([yours, theirs, yours - theirs], abs=1e-4), (name, typed)
        assert {name: (column[0], *column[3:]) for name, column in figures.items()} == {
            measure_title(rule["rule"]): (
                pytest.approx(rule["value"]),
                pytest.approx(rule["limit"]),
                "OK" if rule["met"] else "BROKEN",
            )
            for rule in result.rules
        }
        assert ("BREAKS" in sentence) == bool(result.broken_rules)
        assert sentence.endswith("Your cap is $26,500.") == (cap == 26_500)
        if model == "M2" and cap not in ("P40", "60% of cases"):
            assert result.payer_cost == pytest.approx(Oracle(table, **given).cost(network))


@pytest.mark.parametrize(
    ("features", "entries"),
    [
        ([], [(TIERS, "in"), (CAP, "thirty"), (CAP, -5), (CAP, 2), (CAP, "P101"), (CAP, "120% of cases")]),
        (["multiple"], [(CAP, "200% of charges")]),
    ],
)
def test_an_entry_that_cannot_be_used_gives_no_figure_until_it_is_cleared(engine, tmp_path, features, entries):
    path, _ = workbook(tmp_path, *case(features=features))
    engine.open(path)
    for address, entry in entries:
        words = "An entry under Your tier" if address == TIERS else "Your cap cannot"
        engine.put(address, [[entry]])
        sentence, figures = shown(engine.sheet("What if"))
        assert (sentence[: len(words)], figures) == (words, {}), entry
        engine.put(address, [[None]])
        assert "Plan's cost" in shown(engine.sheet("What if"))[1], entry


def test_entries_that_were_carried_over_are_stored_with_their_figures(engine, tmp_path):
    table, settings = case(features=["multiple"], rules=["min_options_per_region"])
    path, _ = workbook(
        tmp_path, table, settings, Yours(tiers={"007": "exempt", "e?": "capped", "a": "capped"}, cap=1.7)
    )
    engine.open(path)
    assert_as_stored(engine, path)
    names = openpyxl.load_workbook(path).defined_names
    assert openpyxl.load_workbook(path)["What if"]["C4"].number_format == "@"
    assert (names["WHATIF_CAP"].value, names["WHATIF_COST"].value) == ("'What if'!$C$4", "'What if'!$C$7")


def test_the_command_line_keeps_the_entries_by_id(tmp_path):
    table, settings = case()
    path, _ = workbook(tmp_path, table, settings, Yours(tiers={"007": "exempt", "a": "capped"}, cap=25_000))
    book = openpyxl.load_workbook(path)
    book["Providers"].delete_rows(3)
    book["Providers"]["A8"].data_type = "s"
    book.save(path)
    assert refprice("solve", path, "--out", tmp_path / "out.xlsx").returncode == 0
    rows = sheet_rows(tmp_path / "out.xlsx", "What if")
    assert ({row[0]: row[6] for row in rows[13:] if row[6]}, rows[3][2]) == ({"007": "exempt", "a": "capped"}, 25_000)
    network = [(row[6] or row[5]) == "exempt" for row in rows[13:]]
    assert rows[6][2] == pytest.approx(rp.evaluate(path, network, reference_price=25_000).payer_cost)
