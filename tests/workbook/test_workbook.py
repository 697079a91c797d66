"""The scenario workbook as a file. `test_calc` recalculates it."""

import zipfile

import openpyxl
import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.inputs.settings import FILE_SETTINGS, SETTINGS
from refprice_xl.workbook.sheets.solved_inputs import Record
from refprice_xl.workbook.templates import TEMPLATES
from refprice_xl.workbook.templates.new import new_workbook

from ..regenerate import TEXTS
from ..support.helpers import ROOT, refprice, sample, sheet_rows, with_places, write_csv
from ..support.oracle import Oracle
from ..support.workbooks import without_charts

STALE = "Run: python -m tests.regenerate"


def as_machines_agree(value):
    return pytest.approx(value, rel=1e-9, abs=1e-6) if isinstance(value, float) else value


def described(path, about=lambda value: value):
    """A workbook's cells, formats, names and charts, with its figures passed through `about`."""
    formulas, values = without_charts(path.read_bytes()), without_charts(path.read_bytes(), data_only=True)
    cells = {
        (sheet.title, cell.coordinate): (
            getattr(cell.value, "text", cell.value) if cell.data_type == "f" else None,
            about(values[sheet.title][cell.coordinate].value),
            cell.number_format,
            cell.fill.fgColor.rgb,
        )
        for sheet in formulas
        # Its public iterators would make every blank cell.
        for cell in sheet._cells.values()
        if cell.value is not None and (sheet.title != "Solved inputs" or cell.column > 1 or cell.row < 5)
    }
    cells.pop(("Assumptions", "B4"), None)  # the date
    cells = {key: found for key, found in cells.items() if not str(found[1]).startswith("Made on ")}
    if "Solved inputs" in values:
        # The record of the results is compressed, so it is compared unpacked.
        for name, block in Record.read(list(values["Solved inputs"].values)).blocks.items():
            cells[name] = [list(map(about, row)) for row in block.cells if not str(row[0]).startswith("Made on")]
    charts = [name for name in zipfile.ZipFile(path).namelist() if name.startswith("xl/charts/")]
    return cells, {name: defined.value for name, defined in formulas.defined_names.items()}, charts


@pytest.mark.slow
@pytest.mark.parametrize("name", TEMPLATES)
def test_templates_are_in_step_with_the_code(name, tmp_path):
    (tmp_path / "fresh.xlsx").write_bytes(new_workbook(name, {}))
    committed = ROOT / "workbook_templates" / f"{name}.xlsx"
    assert described(committed) == described(tmp_path / "fresh.xlsx", as_machines_agree), STALE
    assert "Made-up" in sheet_rows(committed, "Providers")[1][1]


def test_no_title_is_drawn_as_the_header_of_a_table():
    book = without_charts((ROOT / "workbook_templates/models.xlsx").read_bytes())
    titled = [sheet for sheet in book if sheet["A1"].font.size > 14]
    covered = [sheet.title for sheet in titled if any("A1" in rule.sqref for rule in sheet.conditional_formatting)]
    assert (book["Compare"] in titled, covered) == (True, [])


@pytest.mark.parametrize("name", TEXTS)
def test_generated_texts_are_in_step_with_the_code(name):
    assert (ROOT / name).read_text(encoding="utf-8") == TEXTS[name](), STALE


@pytest.mark.parametrize(
    ("number", "scenarios"),
    [(1, {"M1": "M1", "M2R": "M2R"}), (2, {"Base": "M2", "Robust": "M2R"}), (3, {"Base": "M2", "Robust": "M2R"})],
)
def test_a_workbook_of_each_format_still_opens_whole(number, scenarios):
    """The files are frozen. Never regenerate one: add another for a new format."""
    path = ROOT / f"tests/formats/{number}.xlsx"
    header, *rows = sheet_rows(path, "Providers")
    table = {title.lower(): list(column) for title, column in zip(header, zip(*rows, strict=True), strict=True)}
    for scenario, model in scenarios.items():
        oracle = Oracle(table, model=model, max_dissatisfied=0.05, quality_uplift=0.05, min_options_per_region=1)
        solution = rp.solve(path, scenario=scenario)
        assert solution.objective == pytest.approx(oracle.optimum())
        assert solution.providers["provider_id"].tolist() == table["provider id"]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder, table = tmp_path_factory.mktemp("result"), with_places(sample(9, 4))
    flags = ("--mu", "5%", "--alpha", "5%", "--plan-volume", table["volume"].sum() * 2, "--members", 10_000)
    done = refprice("solve", write_csv(folder / "t.csv", table), *flags, "--out", folder / "result.xlsx")
    assert done.returncode == 0, done.stderr
    return folder / "result.xlsx", table, Oracle(table.to_dict("list"), max_dissatisfied=0.05, quality_uplift=0.05)


def test_the_answer_comes_first_and_the_workings_last(result):
    book = openpyxl.load_workbook(result[0])
    front, inputs = (
        ["Board pack", "For members", "What if"],
        ["Start", "Providers", "Procedures", "Cost sharing", "Members", "Settings"],
    )
    behind = ["Summary", "Network", "Forecast", "Charts", "Access", "Assumptions"]
    assert (book.sheetnames, book.active.title) == ([*front, *inputs, *behind, "Checks", "Solved inputs"], front[0])
    colors = [{book[name].sheet_properties.tabColor.rgb for name in own} for own in (front, inputs, behind, ["Checks"])]
    assert (list(map(len, colors)), len(set.union(*colors))) == ([1, 1, 1, 1], 4)
    assert book.defined_names["RP_FORMAT"].value == "4"
    labels = {row[0].value for row in book["Settings"].iter_rows()}
    assert {s.label for name, s in SETTINGS.items() if name not in FILE_SETTINGS} <= labels


def test_summary_adds_up_and_compares(result):
    path, table, oracle = result
    rows = {row[0]: row[1:] for row in sheet_rows(path, "Summary")}
    savings = 2 * (table["price"] @ table["volume"] - oracle.optimum())
    assert rows["Savings"][:3:2] == pytest.approx([savings, savings / 120_000])
    parts = ("Providers cut their prices", "Patients move between providers", "Cost shifted to members")
    assert sum(rows[part][0] for part in parts) == pytest.approx(savings)
    networks = {
        "Simple rule": ((table["price"] <= oracle.cap) & (table["quality"] >= table["quality"].mean())).tolist(),
        "Today's tiers": (table["current_tier"] == "exempt").tolist(),
    }
    for start, network in networks.items():
        (row,) = [values for name, values in rows.items() if str(name).startswith(start)]
        assert row[:2] == pytest.approx([sum(network), 2 * oracle.cost(network)])
        assert (row[4] == "None") == (not oracle.broken(network))


def test_network_and_access_have_the_right_rows(result):
    path, table, oracle = result
    best = min(oracle.networks(), key=oracle.cost)
    header, *rows = sheet_rows(path, "Network")
    assert [(row[0], row[header.index("Exempt")]) for row in rows] == list(zip(table["provider_id"], best, strict=True))
    changes = {(True, "capped"): "enters", (False, "exempt"): "leaves"}
    assert [row[header.index("Change")] for row in rows] == list(
        map(changes.get, zip(best, table["current_tier"], strict=True))
    )
    access = {row[0]: row for row in sheet_rows(path, "Access")}
    table = table.assign(option=(table["price"] <= oracle.cap) | pd.Series(best))
    for region, part in table.groupby("region"):
        assert access[region][2] == part["option"].sum()
        assert access[region][4] == pytest.approx(part["volume"][part["option"]].sum() / part["volume"].sum())


def edited(tmp_path, change):
    book = openpyxl.load_workbook(ROOT / "workbook_templates/blank.xlsx")
    change(book)
    book.save(tmp_path / "edited.xlsx")
    return tmp_path / "edited.xlsx"


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    with pytest.raises(rp.InputError, match="Upgrade"):
        rp.solve(edited(tmp_path, lambda book: setattr(book.defined_names["RP_FORMAT"], "value", "5")))


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Settings", "E10", 7, 'Settings!E10: "Max dissatisfied".*"7"'),
        ("Settings", "E10", "=2*0.04", "Settings!E10.*no saved value"),
        ("Providers", "G4", '="capped"', "Providers!G4.*no saved value"),
        ("Settings", "A10", "Max unhappy", "Settings!E10.*not a setting"),
        ("Settings", "F10", 0.1, "Settings!F5: give this scenario a name"),
        ("Settings", "B3", "Other", "Scenario to solve.*no scenario"),
        ("Settings", "A5", None, "lost its header row"),
        ("Providers", "C3", "TBD", 'Providers!C3: the price of "Made-up Hospital 002" is "TBD"'),
    ],
)
def test_a_bad_cell_is_named(tmp_path, sheet, cell, value, message):
    def change(book):
        book["Settings"]["E10"], book[sheet][cell] = 0.02, value

    with pytest.raises(rp.InputError, match=message):
        rp.solve(edited(tmp_path, change))
