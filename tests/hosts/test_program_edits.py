"""A program solved again in a workbook that its user has edited."""

import re
import shutil
from unittest.mock import patch

import pandas as pd
import pytest

from refprice_xl.basics.names import label
from refprice_xl.hosts.portable.cell_range import column_letters
from refprice_xl.workbook.checks import layout

from ..stand_ins.memory.book import MemoryBook
from ..stand_ins.session import Session, run_in
from ..support.basket import as_frame, basket, flags_of, program_workbook, table_in
from ..support.helpers import ROOT, grid
from ..support.oracle import miles

pytestmark = pytest.mark.slow

TWO, THREE = basket(names=("Knee", "MRI")), basket()
REDRAWN = ["Summary", "What if", "Network", "For members", "Charts", "Compare"]


def opened(user, folder, program):
    user.open(program_workbook(folder / "book.xlsx", program))
    return Session(user, folder)


def cells(table):
    return grid(table.astype(object).where(table.notna(), None))


def become(book, program):
    """Type another program's inputs."""
    book.clear("Providers!A1:Z99")
    book.put("Providers!A1", cells(program.table()))
    top = book.find("Procedures", "Procedure")[0] + 1
    book.clear(f"Procedures!A{top}:BZ{top + 20}")
    book.put(f"Procedures!A{top}", cells(program.arguments()["procedures"].rename(columns=label)))
    for name, value in program.general.items():
        book.set(label(name), value)


def network(book):
    return table_in(book.sheet("Network"), "Provider ID")


def caps(book):
    return {row["Procedure"]: row for row in table_in(book.sheet("What if"), "Procedure", "Your cap")}


def assert_current(book, program, typed_cap=False):
    flags = flags_of(program, network(book))
    costs = {name: oracle.cost(flags[name]) for name, oracle in program.oracles.items()}
    assert program.cost_of(as_frame(network(book))) == pytest.approx(program.optimum())
    assert book.get("Checks!A3") == [["All checks pass."]]
    assert book.get("Checks!B6") == [[pytest.approx(program.optimum())]]
    summary = {row["By procedure"]: row["Plan's cost"] for row in table_in(book.sheet("Summary"), "By procedure")}
    assert summary == pytest.approx(costs | {"All procedures": sum(costs.values())})
    own = next(row[0] for row in book.sheet("Summary") if re.fullmatch(r"As assumed here|.* \(assumed\)", str(row[0])))
    assert book.value("Summary", own, "Plan saves") == book.value("Summary", "Savings", "A year")
    notice = table_in(book.sheet("For members"), "Provider ID")
    listed = [row["Procedure"] for row in notice if row["You may be billed"]]
    assert sorted(listed) == sorted(name for name, own in flags.items() for _ in own)
    pack = {row["Procedure"]: row for row in table_in(book.sheet("Board pack"), "Procedure", "Cap")}
    assert {name: row["Plan's cost today"] - row["Plan saves"] for name, row in pack.items()} == pytest.approx(summary)
    if compared := "Compare" in book.sheets():
        assert len(table_in(book.sheet("Compare"), "By procedure")) == 2 * len(costs)
    if not typed_cap:
        assert {name: row["Plan's cost"] for name, row in caps(book).items()} == pytest.approx(costs)
    marked = [
        sheet for sheet in (*REDRAWN, "Board pack", "Checks") if (compared or sheet != "Compare") and book.marked(sheet)
    ]
    assert marked == []


def test_procedures_come_and_go_around_what_the_user_has_added(user, tmp_path):
    book = opened(user, tmp_path, TWO)
    sheets, noted = book.sheets(), next(r for r in network(book) if (r["Provider ID"], r["Procedure"]) == ("H4", "MRI"))
    book.put(f"Network!M{noted['row']}", [["old scanner"]])
    book.put(f"Summary!I{book.find('Summary', 'As assumed here')[0] + 1}", [["beside the range"]])
    book.put(f"What if!D{caps(book)['MRI']['row']}", [[900]])
    book.add_sheet("Mine")
    book.formula("Mine!A1", "=$" + book.address("Summary", "MRI", "Plan's cost").replace("!", "."))

    become(book, THREE)
    assert book.solve() == ""
    assert_current(book, THREE, typed_cap=True)
    assert set(book.sheets()) == {*sheets, "Mine"}
    assert [(r["Provider ID"], r["Procedure"]) for r in network(book) if r["Your notes"]] == [("H4", "MRI")]
    assert book.find("Summary", "beside the range")[0] == book.find("Summary", "As assumed here")[0]
    assert book.get("Mine!A1") == [[book.value("Summary", "MRI", "Plan's cost")]]
    assert {name: row["Cap used"] for name, row in caps(book).items()} == {
        "Knee": "$30,000",
        "Colonoscopy": "$1,500",
        "MRI": "$900",
    }

    become(book, without_mri := basket(names=("Knee", "Colonoscopy")))
    assert "Kept notes" in book.solve()
    assert_current(book, without_mri)
    assert {(row[1], row[4]) for row in book.sheet("Kept notes")[4:]} == {("H4 | MRI", "old scanner"), ("MRI", 900)}

    become(book, THREE)
    assert book.solve() == ""
    assert_current(book, THREE)
    assert [(r["Provider ID"], r["Procedure"]) for r in network(book) if r["Your notes"]] == [("H4", "MRI")]


def test_a_sorted_program_keeps_its_notes_and_tiers_and_can_stop_sharing(user, tmp_path):
    book = opened(user, tmp_path, THREE)
    book.put("Network!M3", [["renegotiate"]])
    (noted,) = [(r["Provider ID"], r["Procedure"]) for r in network(book) if r["Your notes"]]
    book.sort(f"Network!A1:{column_letters(len(network(book)[0]))}{len(network(book)) + 1}", 3)
    tier = next(row for row in table_in(book.sheet("What if"), "Provider ID") if row["Provider ID"] == "h5")
    book.put(f"What if!G{tier['row']}", [[tier["Solved tier"]]])
    become(book, apart := basket(network="per_procedure"))
    assert f"What if!G{tier['row']}" in book.solve()
    assert_current(book, apart)
    assert [(r["Provider ID"], r["Procedure"]) for r in network(book) if r["Your notes"]] == [noted]

    rows = table_in(book.sheet("What if"), "Provider ID")
    flipped = next(row for row in rows if row["Lookup key"] == "h5 | Knee")
    book.put(f"What if!G{flipped['row']}", [["capped" if flipped["Solved tier"] == "exempt" else "exempt"]])
    assert book.solve() == ""
    flags = flags_of(apart, network(book))
    flags["Knee"][-1] = not flags["Knee"][-1]
    costs = {name: oracle.cost(flags[name]) for name, oracle in apart.oracles.items()}
    assert {name: row["Plan's cost"] for name, row in caps(book).items()} == pytest.approx(costs)


@run_in("memory", "calc")
def test_a_new_workbook_takes_a_program_with_no_word(user, tmp_path):
    user.open(shutil.copy(ROOT / "workbook_templates/blank.xlsx", tmp_path / "book.xlsx"))
    book = Session(user, tmp_path)
    become(book, THREE)
    assert book.solve() == ""
    assert_current(book, THREE)
    assert [name for name in book.sheets() if "kept" in name] == []


def test_the_sheets_of_one_procedure_are_kept_when_it_becomes_a_program_and_back(user, tmp_path):
    book = opened(user, tmp_path, knee := basket(names=("Knee",)))
    book.put("Network!L2", [["renegotiate"]])
    become(book, TWO)
    said = book.solve()
    assert [sheet for sheet in REDRAWN if f"{sheet} was laid out for one procedure" not in said] == []
    assert_current(book, TWO)
    assert {row["Provider ID"] for row in network(book) if row["Your notes"]} == {"007"}

    become(book, knee)
    assert "Network was laid out for several procedures" in book.solve()
    assert book.get("Checks!A3") == [["All checks pass."]]
    assert book.get("What if!C7") == [[pytest.approx(knee.optimum())]]
    assert [row["Provider ID"] for row in network(book) if row["Your notes"]] == ["007"]
    assert book.solve() == ""


def test_a_figure_typed_over_beside_a_procedure_makes_what_if_anew_with_its_caps(user, tmp_path):
    book = opened(user, tmp_path, TWO)
    book.put("What if!D15", [[28_000]])
    book.put("What if!G16", [[1]])
    assert '"What if (kept)"' in book.solve()
    assert_current(book, TWO, typed_cap=True)
    assert caps(book)["Knee"]["Cap used"] == "$28,000"


def test_a_program_is_found_again_without_the_hidden_sheet(user, tmp_path):
    book = opened(user, tmp_path, THREE)
    book.put("Network!M3", [["renegotiate"]])
    book.delete_sheet("Solved inputs")
    become(book, stricter := basket(quality_uplift=0.2))
    book.solve()
    assert_current(book, stricter)
    assert [row["row"] for row in network(book) if row["Your notes"]] == [3]
    assert [name for name in book.sheets() if "(kept" in name] == []


def test_the_places_that_lose_their_last_option_come_and_go_above_the_regions(user, tmp_path):
    census = pd.DataFrame({"latitude": [36 + k / 3 for k in range(7)], "longitude": -119.5, "members": range(10, 17)})
    nearby = {"patients_move": "by_distance", "census": census.assign(max_miles=float("nan")), "min_access_share": 0.1}
    book = opened(user, tmp_path, basket(names=("Knee", "MRI"), max_miles=500, **nearby))
    regions = [row["Region"] for row in table_in(book.sheet("Access"), "Region", "Options")]
    book.put(f"Access!H{book.find('Access', 'North: Knee')[0] + 1}", [["call them"]])
    counts = []
    for limit in (30, 500):
        book.set("Max miles", limit)
        assert (book.solve(), book.get("Checks!A3")) == ("", [["All checks pass."]])
        program, expected = basket(names=("Knee", "MRI"), max_miles=limit, **nearby), []
        for name, flags in flags_of(program, network(book)).items():
            one = program.oracles[name]
            for north, east, members in census.to_numpy():
                places = zip(one.table["latitude"], one.table["longitude"], strict=True)
                near = [i for i, place in enumerate(places) if miles((north, east), place) <= limit]
                expected += [members] * bool(near and not any(flags[i] or one.p[i] <= one.cap for i in near))
        rows = book.sheet("Access")
        losing = table_in(rows, "Places that lose their last option")
        assert [row["Members"] for row in losing if row["Members"]] == sorted(expected, reverse=True)
        assert sorted(row["Region"] for row in table_in(rows, "Region", "Options")) == sorted(regions)
        assert [row[0] for row in rows if "call them" in row] == ["North: Knee"]
        counts.append(len(expected))
    assert counts[0] > 1 > counts[1]


def test_checks_is_drawn_anew_for_more_procedures_than_it_has_formats_for(user, tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "STYLED_PROCEDURES", 2)
    book = opened(user, tmp_path, TWO)
    sheets = book.sheets()
    become(book, THREE)
    with patch.object(MemoryBook, "import_sheet", autospec=True, side_effect=MemoryBook.import_sheet) as imported:
        assert book.solve() == ""
    assert "Checks" in [call.args[2] for call in imported.call_args_list]
    assert book.sheets() == sheets
    assert_current(book, THREE)
