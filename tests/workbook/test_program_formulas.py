"""A program's What if and Checks with no add-in, in LibreOffice and in IronCalc, against the plain loops."""

import random
from functools import cache

import pandas as pd
import pytest

from refprice_xl.models.rules.rule import title
from refprice_xl.workbook.yours import Yours

from ..support.basket import basket, flags_of, program_workbook, table_in
from ..support.oracle import MODELS, Oracle, percentile
from ..support.programs import random_program
from .test_what_if import assert_as_stored, shown

pytestmark = pytest.mark.slow

CENSUS = pd.DataFrame({"latitude": [36, 37.1, 38], "longitude": [-120, -119.4, -120], "members": [50, 20, 30]})
GROUPS = {"MRI": {"network_group": "imaging"}, "Knee": {"max_exempt": 3}}


def amount_of(cap, oracle):
    if cap == "P40":
        return percentile(oracle.p, 0.4)
    if cap == "60% of cases":
        covered = {p: sum(v for v, other in zip(oracle.v, oracle.p, strict=True) if other <= p) for p in oracle.p}
        return min(price for price, cases in covered.items() if cases >= 0.6 * oracle.total)
    return cap or oracle.cap


def assert_edits_are_priced(engine, program, rng):
    solved, rows = flags_of(program, table_in(engine.sheet("Network"), "Provider ID")), engine.sheet("What if")
    tiers, procedures = table_in(rows, "Provider ID"), table_in(rows, "Procedure", "Your cap")
    general = rng.choice([None, "P40"])
    caps = {name: rng.choice([None, "60% of cases", round(one.p[0] * 0.9)]) for name, one in program.oracles.items()}
    entries = rng.choices([None, "exempt", "Capped "], k=len(tiers))
    engine.put("What if!C4", [[general]])
    engine.put(f"What if!D{procedures[0]['row']}", [[caps[row["Procedure"]]] for row in procedures])
    engine.put(f"What if!G{tiers[0]['row']}", [[entry] for entry in entries])
    typed = {(row["Provider ID"], row["Applies to"]): entry for row, entry in zip(tiers, entries, strict=True)}
    rows, total, broken, exempt = engine.sheet("What if"), 0, set(), {}
    for row in table_in(rows, "Procedure", "Your cap"):
        name, was = row["Procedure"], program.oracles[row["Procedure"]]
        group, ids = was.s.get("network_group"), was.table["provider_id"]
        label = f"Group {group}" if group else "Not in a group"
        label = "All its procedures" if len(program.networks) == 1 else label if program.shared else name
        network = [
            typed[one, label] == "exempt" if typed[one, label] else flag
            for one, flag in zip(ids, solved[name], strict=True)
        ]
        changed = was.s | {"reference_price": amount_of(caps[name] or general, was)}
        oracle = Oracle(was.table, **changed)
        expected = Oracle(was.table, **changed | {"model": changed["model"][:2]})
        # The oracle prices M1 only where the capped providers can supply the gain.
        cost = row["Plan's cost"] if "volume_gain" in expected.broken(network) else expected.cost(network)
        assert (row["Plan's cost"], row["Exempt providers"]) == (pytest.approx(cost), sum(network)), name
        named = {words for words in row["Rules broken"].split(", ") if words and not words.startswith("Network")}
        assert named == set(map(title, oracle.broken(network))), name
        total, broken = total + cost, broken | named
        for one, flag in zip(ids, network, strict=True):
            exempt.setdefault(label, {}).setdefault(one, []).append(flag)
    for flags in exempt.values() if program.shared else ():
        count = sum(own[0] for own in flags.values())
        broken |= {"Network"} if any(len(set(own)) > 1 for own in flags.values()) else set()
        if not any(len(set(own)) > 1 for own in flags.values()):
            broken |= {"Network max exempt"} if count > program.general.get("max_exempt", count) else set()
            broken |= {"Network min exempt"} if count < program.general.get("min_exempt", 0) else set()
    sentence, figures = shown(rows)
    said = set(sentence.partition("BREAKS: ")[2].rstrip(".").split(", ")) - {""}
    assert said >= broken if "Network" in broken else said == broken
    assert figures["Plan's cost"][0] == pytest.approx(total)
    assert figures["Exempt providers"][0] == sum(any(own) for flags in exempt.values() for own in flags.values())


@cache
def workbook_of(new_folder, program):
    """Both engines open the same file."""
    return program_workbook(new_folder("program") / "book.xlsx", program)


the_random_program = cache(random_program)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", [1, 4, 7])
def test_random_programs(engine, tmp_path_factory, model, seed):
    program = the_random_program(seed, model)
    engine.open(path := workbook_of(tmp_path_factory.mktemp, program))
    assert_as_stored(engine, path)
    if (optimum := program.optimum()) is not None:
        assert (engine.sheet("Checks")[2][0], engine.sheet("Checks")[5][1]) == (
            "All checks pass.",
            pytest.approx(optimum, rel=2e-5),
        )
    rng = random.Random(f"{seed}{model}")
    for _ in range(3):
        assert_edits_are_priced(engine, program, rng)


@pytest.mark.parametrize(
    "program",
    [
        basket(model="M2R", range_factor=3, max_exempt=5, min_exempt=2),
        basket(GROUPS, model="M1", max_exempt=5),
        basket(network="per_procedure", min_options_per_region=1, patients_move="within_region"),
        basket(
            {"MRI": {"max_miles": 30}}, census=CENSUS.assign(max_miles=float("nan")), max_miles=60, min_access_share=0.7
        ),
    ],
    ids=["limits", "groups", "apart", "census"],
)
def test_a_basket_with_the_new_rules(engine, tmp_path_factory, program):
    engine.open(path := workbook_of(tmp_path_factory.mktemp, program))
    assert_as_stored(engine, path)
    assert engine.sheet("Checks")[2][0] == "All checks pass."
    assert engine.sheet("Checks")[5][1] == pytest.approx(program.optimum(), rel=2e-5)
    rng = random.Random(1)
    for _ in range(4):
        assert_edits_are_priced(engine, program, rng)


def test_entries_that_were_carried_over_are_stored_with_their_figures(engine, tmp_path):
    tiers = {"b* | Group imaging": "exempt", "007 | Not in a group": "capped", "H4": "capped"}
    yours = Yours(tiers=tiers, cap="P40", caps={"Knee": 28_000, "MRI": "60% of cases"})
    engine.open(path := program_workbook(tmp_path / "book.xlsx", basket(GROUPS), yours))
    assert_as_stored(engine, path)
    rows = engine.sheet("What if")
    assert table_in(rows, "Procedure", "Your cap")[0]["Cap used"] == "$28,000"
    assert sum(bool(row["Your tier"]) for row in table_in(rows, "Provider ID")) == 4


def test_a_provider_in_both_tiers_of_a_shared_network_fails_the_checks(engine, tmp_path):
    engine.open(program_workbook(tmp_path / "book.xlsx", basket()))
    row = next(row for row in table_in(engine.sheet("Network"), "Provider ID") if row["Procedure"] == "MRI")
    engine.put(f"Network!G{row['row']}", [[int(not row["Exempt"])]])
    checks = engine.sheet("Checks")
    assert [row[1:4] for row in checks if row[0] == "Network (at most)"] == [[1, 0, "BROKEN"]]
    assert "FAILS" in checks[2][0]
    sentence, figures = shown(engine.sheet("What if"))
    assert (sentence[:33], figures) == ("This sheet cannot price a network", {})


def test_a_cap_that_cannot_be_used_is_pointed_out_and_gives_no_figure(engine, tmp_path):
    engine.open(program_workbook(tmp_path / "book.xlsx", basket()))
    engine.put("What if!D16", [["cheap"]])
    rows = engine.sheet("What if")
    found = [(row["Cap used"], row["Savings"]) for row in table_in(rows, "Procedure", "Your cap")]
    assert found[:2] == [("$30,000", ""), ("Cannot be used", "")]
    assert (shown(rows)[0][:15], shown(rows)[1]) == ("Your cap cannot", {})


def test_sorts_change_no_figure_and_a_partial_one_gives_none(bare_calc, tmp_path):
    program = basket(network="per_procedure")
    bare_calc.open(program_workbook(tmp_path / "book.xlsx", program))
    tiers = table_in(bare_calc.sheet("What if"), "Provider ID")
    top, end = tiers[0]["row"] - 1, tiers[-1]["row"]
    bare_calc.sort(f"Network!A1:T{len(tiers) + 1}", 3)
    bare_calc.sort(f"What if!A{top}:H{end}", 3)
    bare_calc.sort("What if!B14:J17", 0)
    assert bare_calc.sheet("Checks")[2][0] == "All checks pass."
    assert_edits_are_priced(bare_calc, program, random.Random(2))
    bare_calc.sort(f"What if!A{top}:G{end}", 1)
    sentence, figures = shown(bare_calc.sheet("What if"))
    assert (sentence[:24], figures) == ("An entry under Your tier", {})


def test_a_copy_of_what_if_never_shows_the_figures_of_other_caps(bare_calc, tmp_path):
    bare_calc.open(program_workbook(tmp_path / "book.xlsx", basket()))
    bare_calc.copy_sheet("What if", "Option B")
    bare_calc.put("Option B!D15", [[25_000]])
    rows = bare_calc.sheet("Option B")
    assert (shown(rows)[0][:14], shown(rows)[1]) == ("This is a copy", {})
    assert {row["Savings"] for row in table_in(rows, "Procedure", "Your cap")} == {""}
