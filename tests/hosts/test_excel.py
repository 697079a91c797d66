"""The Excel add-in, as far as it can be run without Excel."""

import io
import re
import shutil
import sys
import zipfile
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
import pyvbaanalysis
from oletools.olevba import VBA_Parser
from pyopenvba.interpreter import MISSING, VBARuntimeError, parse_module

from refprice_xl.hosts.catalog import BUTTONS, FORMULAS
from refprice_xl.hosts.doctor import excel as checkup
from refprice_xl.hosts.excel import addin, cells, mac
from refprice_xl.hosts.excel import book as excel_book
from refprice_xl.hosts.portable.cell_range import CellRange

from ..stand_ins.excel import ERROR_BASE, Excel
from ..stand_ins.excel_user import ExcelUser
from ..support.helpers import ROOT, grid, pilot, refprice, sample, with_places, write_csv
from ..support.oracle import Oracle

VALUE, NOT_AVAILABLE = ERROR_BASE + 2015, ERROR_BASE + 2042
TABLE = sample(9, 4)
LOOSE = ("mu", 0.05, "alpha", 0.05)
ORACLE = Oracle(TABLE.to_dict("list"), max_dissatisfied=0.05, quality_uplift=0.05)
BEST = min(ORACLE.networks(), key=ORACLE.cost)
PYTHON = 'C:\\Users\\Zoë Müller\\my "env"\\python.exe'
YES, NO = 6, 7


@pytest.fixture
def excel():
    return Excel()


def put(sheet, corner, rows):
    area = sheet.Range(corner).inner.vba_get("Resize", [len(rows), len(rows[0])])
    area = type(sheet)(area)
    area.Value = [[f"'{cell}" if isinstance(cell, str) and cell else cell for cell in row] for row in rows]
    return area


def test_every_formula_through_vba_and_the_com_entry_point(excel):
    sheet, optimum = excel.app.ActiveSheet, pytest.approx(ORACLE.optimum())
    table, flags = put(sheet, "A1", grid(TABLE)), put(sheet, "F2", [[flag] for flag in BEST])
    trial = put(sheet, "L1", grid(pilot(n=60).drop(columns="name")))
    settings = put(sheet, "H1", [LOOSE[:2], LOOSE[2:]])
    call = excel.formula
    assert [row[0] for row in call("RP_SOLVE", sheet.Range("A:D"), settings)] == ["Exempt", *BEST]
    assert dict(call("RP_SUMMARY", table, MISSING, *LOOSE))["Objective"] == optimum
    assert call("RP_METRIC", "objective", grid(TABLE), *LOOSE) == optimum
    assert dict(call("RP_EVALUATE", table, flags, settings))["Objective"] == optimum
    least = min(map(ORACLE.dissatisfied, ORACLE.networks(["max_dissatisfied"])))
    assert least <= call("RP_MIN_DISSATISFIED", table, settings) <= least + 1e-4
    assert [list(row) for row in call("RP_SAMPLE", 9, 4)[1:]] == grid(TABLE)[1:]
    assert len(call("RP_SAMPLE")) == 151
    assert call("RP_SWEEP", table, "mu", [0, 0.05], "alpha", 0.05)[2][:3] == (0.05, "optimal", optimum)
    assert call("RP_BEST_PRICE", table, settings, "reference price", ["P67", "P90"])[1][2] == optimum
    assert tuple(row[2] for row in call("RP_EXPLAIN", table, settings)[1:]) == BEST
    assert len(call("RP_STABILITY", table, settings, "draws", 1)) == 10
    assert [row[2] for row in call("RP_FORECAST", table, settings, "years", 2)[1:]] == [optimum] * 2
    assert call("RP_CALIBRATE", trial, "reference price", 27_000)[4][1] == pytest.approx(0.4, abs=0.05)
    assert {name for _, name, _ in excel.server.calls} == set(FORMULAS)


def test_failures_are_error_values_with_the_message_beside(excel):
    sheet = excel.app.ActiveSheet
    table = put(sheet, "B3", grid(TABLE))
    error, message = excel.formula("RP_SOLVE", table, "mu", 0, "alpha", 1)
    assert (error, message[:10]) == (NOT_AVAILABLE, "No network")
    sheet.Range("E5").Formula = "=1/0"
    error, message = excel.formula("RP_METRIC", "savings", table)
    assert (error, message.split(":")[0]) == (VALUE, "Sheet1!E5")
    assert "#DIV/0!" in message
    put(sheet, "C4", [["x" * 70]] * 9)
    assert len(excel.formula("RP_SOLVE", table)[1]) == 255
    excel.server.fault = VBARuntimeError(1000, "Could not create Python process.")
    assert excel.formula("RP_SOLVE", table)[0] == VALUE
    assert "refprice doctor" in excel.press("Solve")[0]
    assert excel.app.DisplayAlerts


def test_newer_error_values_are_not_numbers():
    assert cells.grid_of((-2146826243, -2146826238, -2146826243.0)) == [
        [{"error": "#SPILL!"}, {"error": "#CALC!"}, -2146826243.0]
    ]


def test_every_button_from_the_ribbon_to_the_sheets(excel, tmp_path):
    table = with_places(TABLE).assign(procedure="knee")
    table["name"] = ["=1+1", *"BCDEFGHI"]
    pressed = set()

    def press(label, *answers):
        pressed.add(label)
        return excel.press(label, *answers)

    excel.files += [str(tmp_path / "new"), str(write_csv(tmp_path / "providers.csv", table))]
    press("New workbook", "1")
    book = excel.app.ActiveWorkbook
    assert book.Name == "new.xlsx"

    def value(sheet, address):
        return book.Worksheets(sheet).Range(address).Value2

    assert press("Import providers", "all")[-1].startswith("Imported 9 rows")
    assert (value("Providers", "A2:B2"), value("Providers", "A11")) == ((("000001", "=1+1"),), None)
    book.Worksheets("Settings").Range("E9:E10").Value = [[0.05], [0.0]]
    assert "9 providers" in press("Check inputs")[0]
    offers = press("Solve", NO, NO)
    assert all("No network" in offer for offer in offers)
    assert value("Summary", "A1") == "Not solved yet"
    assert 'Set "Max dissatisfied" to' in press("Solve", YES)[0]
    assert value("Settings", "E10") > 0
    book.Worksheets("Settings").Range("E10").Value = 0.05
    assert "have changed" in value("Summary", "A8")
    assert press("Solve all scenarios") == []
    assert value("Network", "F2:F10") == tuple((flag,) for flag in BEST)
    assert (value("Network", "B2"), value("Summary", "A8"), value("Checks", "A3")) == ("=1+1", "", "All checks pass.")
    assert value("Checks", "B6") == pytest.approx(ORACLE.optimum())
    assert press("Price my network") == []
    assert value("Checks", "B6") == pytest.approx(ORACLE.cost((table["current_tier"] == "exempt").tolist()))
    excel.files.append(str(write_csv(tmp_path / "pilot.csv", pilot())))
    analyses = {
        "Sweep": ["mu=4%,5%"],
        "Best price": [],
        "Explain": ["000002"],
        "Stability": [],
        "Calibrate": ["27000"],
        "Portfolio": [],
    }
    for label, answers in analyses.items():
        assert len(press(label, *answers)) == len(answers)
        assert value(label, "A1") == label
    excel.files.append(str(write_csv(tmp_path / "year.csv", table)))
    assert "The plan saved" in press("Review", "all", "0%", NO)[-1]
    assert value("Review", "A1").startswith("A year later")
    claims = {"Claim ID": range(20), "Provider ID": "000002", "Allowed": 99_000}
    excel.files.append(str(write_csv(tmp_path / "claims.csv", claims)))
    assert press("Replay") == []
    assert value("Replay", "A1") == "Replay"
    excel.files += [str(tmp_path / "claims.csv"), "", ""]
    assert press("Design from claims") == []
    excel.files.append(str(tmp_path / "model"))
    assert "model.mps" in press("Export", "2")[-1]
    assert any(text.startswith("Solved") for text in excel.status)
    assert (excel.app.StatusBar, excel.server.alerts_in_events) == (False, {True})
    excel.links += ["C:\\Other\\XLSTART\\refprice.xlam", "C:\\Other\\data.xlsx"]
    assert "Repaired 1 link" in press("Repair links")[0]
    assert excel.links == [excel.app.ThisWorkbook.FullName, "C:\\Other\\data.xlsx"]
    excel.files.append(str(tmp_path / "board_pack.xlsx"))
    assert press("Publish")[-1].startswith("Three files are in")
    assert "RP_SOLVE" in press("Help")[0]
    assert "already" in press("Upgrade a copy")[0]
    excel.files.append("")
    assert press("Load prices") == []
    sheets, excel.server.cancels = book.Worksheets.Count, True
    assert (press("Stability"), press("Cancel"), book.Worksheets.Count) == ([], [], sheets)
    assert pressed == {button.label for button in BUTTONS.values()}
    assert {workbook for _, _, workbook in excel.server.calls} == {excel.app.ThisWorkbook.Name}


def test_solve_asks_about_the_table_and_keeps_the_answer_in_settings(excel, tmp_path):
    shutil.copy(ROOT / "tests/formats/1.xlsx", tmp_path / "old.xlsx")
    book = excel.app.Workbooks.Open(str(tmp_path / "old.xlsx"))
    providers, settings = book.Worksheets("Providers"), book.Worksheets("Settings")
    providers.UsedRange.ClearContents()
    rows = [["ID", "Measure", "Price", "Volume", "Score"], *([k, "Deaths", 2e4 + k, 5, k] for k in (3, 9, 4))]
    put(providers, "A1", rows)
    (asked,) = excel.press("Check inputs", "1")[:1]
    assert "lower is better" in asked
    assert ("Quality scale", "lower_is_better") in [(row[0], row[5]) for row in settings.UsedRange.Value2]
    assert "lower is better, and ratings" not in "".join(excel.press("Check inputs"))
    excel.files.append(str(write_csv(tmp_path / "providers.csv", TABLE)))
    assert '"Quality scale" was about the old rows' in excel.press("Import providers", "all", YES)[-1]
    assert "lower_is_better" not in [row[5] for row in book.Worksheets("Settings").UsedRange.Value2]


def test_a_filter_is_cleared_before_writing(excel):
    sheet = excel.app.ActiveSheet
    put(sheet, "A1", grid(TABLE)).AutoFilter(4, ">3")
    assert sheet.FilterMode
    assert excel.model.run("RefpriceMakeWritable", excel.app.ActiveWorkbook.Name, sheet.Name)
    assert not sheet.FilterMode


def test_the_function_wizard_gets_help_for_each_argument(excel):
    excel.model.run("RefpriceDescribeFormulas")
    for name, formula in FORMULAS.items():
        about, arguments = excel.described[name]
        assert len(arguments) == len(formula.parameters)
        assert all(0 < len(text) <= 255 for text in (about, *arguments))


def test_the_function_wizard_starts_no_analysis(excel):
    excel.toolbar.enabled = False
    assert (excel.formula("RP_EXPLAIN", grid(TABLE), *LOOSE)[0], excel.server.calls) == (NOT_AVAILABLE, [])
    assert excel.formula("RP_METRIC", "objective", grid(TABLE), *LOOSE) == pytest.approx(ORACLE.optimum())


def test_a_mac_compiles_nothing_that_it_lacks(built):
    """There the constant Mac is 1, and `Not 1` is true."""
    code = "\n".join(text for name, text in built[1].items() if name.startswith("Refprice")).replace("\r", "")
    assert set(re.findall(r"^#If (.*) Then", code, re.M)) == {"Mac"}
    on_a_mac = re.sub(r"^#Else\n.*?^#End If", "", code, flags=re.M | re.S)
    assert [word for word in ("ArgumentDescriptions", "XLPy.", "OnTime Now") if word in on_a_mac] == []


@pytest.mark.skipif(sys.platform == "win32", reason="it locks a file as macOS does")
def test_on_a_mac_a_library_that_will_not_load_brings_an_alert(tmp_path, monkeypatch):
    alerts = []
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "refprice_xl.hosts.excel.ribbon", None)
    monkeypatch.setattr(mac.subprocess, "run", lambda command, check: alerts.append(command[-1]))
    mac.main("solve", "refprice.xlam")
    assert ("could not load a library" in alerts[0], "status bar" in alerts[1]) == (True, True)


def test_xlwings_own_import_functions_makes_a_wrapper_for_each(excel):
    from xlwings.udfs import generate_vba_wrapper

    from refprice_xl.hosts.excel import udfs

    text = io.StringIO()
    generate_vba_wrapper(udfs.__name__, udfs, text, SimpleNamespace(Name="book.xlsm"))
    assert set(re.findall(r"^Function (\w+)", text.getvalue(), re.M)) == set(FORMULAS)
    assert "Function RP_SOLVE(providers, ParamArray settings())" in text.getvalue()


@pytest.fixture(scope="module")
def built():
    content = addin.build(PYTHON)
    macros = VBA_Parser("refprice.xlam", data=content).extract_macros()
    return content, {name.split(".")[0]: code for _, _, name, code in macros}


def test_a_second_library_reads_the_built_file(built):
    content, modules = built
    assert set(re.findall(r"^Public Function (RP_\w+)", modules["RefpriceFormulas"], re.M)) == set(FORMULAS)
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert b"application/vnd.ms-excel.addin.macroEnabled.main+xml" in archive.read("[Content_Types].xml")
    (link,) = [r for r in ElementTree.fromstring(archive.read("_rels/.rels")) if "extensibility" in r.get("Type")]
    ribbon = ElementTree.fromstring(archive.read(link.get("Target")))
    assert [element.get("tag") for element in ribbon.iter() if element.get("onAction")] == list(BUTTONS)


def test_the_vba_passes_two_checkers(built, tmp_path):
    (tmp_path / "refprice.xlam").write_bytes(built[0])
    found = pyvbaanalysis.analyze_workbook(tmp_path / "refprice.xlam")
    assert [d.message for module in found.values() for d in module if d.severity.value == "error"] == []
    for name, code in built[1].items():
        if name.startswith("Refprice"):
            assert parse_module(code, name=name).procedures


def test_no_workbook_can_choose_what_runs(built, excel):
    code = "\n".join(
        line for text in built[1].values() for line in text.splitlines() if not line.strip().startswith("'")
    )
    assert not [
        word for word in ("ActiveWorkbook", ".conf", "prepare_sys_path", "GetConfigFrom", "Shell") if word in code
    ]
    excel.model.add_module(
        built[1]["RefpriceConfig"].replace("RefpriceConfig", "Built").replace("Public", "Private"), name="Built"
    )
    command = excel.model.interpreter.run("XLPyCommand", module="Built")
    assert command == f'"{PYTHON}" -E -P -m refprice_xl.hosts.excel.server $(CLSID)' == addin.server_command(PYTHON)


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_install_twice_and_uninstall(platform, tmp_path, monkeypatch):
    monkeypatch.setattr(addin, "sys", SimpleNamespace(platform=platform, executable=sys.executable))
    monkeypatch.setattr(addin, "_ansi_path", str)
    for name in ("APPDATA", "HOME"):
        monkeypatch.setenv(name, str(tmp_path / "Zoë M"))
    addin.install()
    addin.install()
    assert checkup._installed().endswith("refprice.xlam")
    monkeypatch.setattr(checkup, "sys", SimpleNamespace(executable="another python"))
    with pytest.raises(checkup.Broken, match=r"another Python.*addin install"):
        checkup._installed()
    addin.uninstall()
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_the_command_builds_it_and_none_of_xlwings_vba_is_committed(tmp_path):
    assert refprice("addin", "build", "--host", "excel", "--out", tmp_path / "é x.xlam").returncode == 0
    assert zipfile.is_zipfile(tmp_path / "é x.xlam")
    assert not [path for path in (ROOT / "addin").rglob("*.bas") if "XLPyDLL" in path.read_text()]


def test_each_icon_is_one_that_microsoft_lists():
    """These names were found in the imageMso table of [MS-CUSTOMUI], or in the list of Excel's controls."""
    listed = """AccountingFormat AutoFormatWizard CalculateNow ChartTypeLineInsertGallery CompareAndCombine
        ChartTypeXYScatterInsertGallery DatabaseInsert DataValidation FileLinksToFiles FileNew FileSave FileSaveAs
        FileSendAsAttachment FindDialog FunctionWizard GetExternalDataFromText Help MacroPlay RefreshCancel Repeat
        SortAscendingExcel TableInsertExcel"""
    ribbon = "".join(path.read_text() for path in (ROOT / "addin/excel").glob("*.xml"))
    assert sorted(re.findall(r'imageMso="(\w+)"', ribbon)) == sorted(listed.split())


def test_many_cells_are_written_in_parts(monkeypatch):
    monkeypatch.setattr(excel_book, "_MOST_CELLS", 7)
    (user := ExcelUser()).open(ROOT / "workbook_templates/live.xlsx")
    rows = [[k, f"00{k}", 2**40 + k] for k in range(5)]
    user.spreadsheet("write", CellRange("Live", 199, 1, 5, 3), rows)
    assert user.get("Live!B200:D205") == [*rows, ["", "", ""]]
