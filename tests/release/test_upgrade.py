"""An add-in that a release installed, after pip has upgraded the package under it: it works, or says what to run."""

import io
import subprocess
import sys
import zipfile

import pytest

from refprice_xl.hosts.excel import addin

from ..stand_ins.calc import Calc, require_calc
from ..stand_ins.excel import Excel
from ..support.helpers import ROOT, grid, sample
from ..support.oracle import Oracle

RELEASE, CURE = "b30a158", "refprice addin install"
TABLE = sample(9, 4)
OPTIMUM = Oracle(TABLE.to_dict("list"), max_dissatisfied=0.05, quality_uplift=0.05).optimum()


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    done = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"this copy has no git history back to {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


def test_the_released_calc_extension(release, tmp_path):
    require_calc()
    install = [sys.executable, "-m", "refprice_xl", "addin", "install", "--profile", tmp_path / "profile"]
    subprocess.run(install, cwd=release, check=True)
    calc = Calc(tmp_path / "profile")
    try:
        calc.open()
        calc.put("A1", grid(TABLE))
        assert calc.formula("F1", '=RP_METRIC("objective";A:D;"mu";0.05;"alpha";0.05)') == [[pytest.approx(OPTIMUM)]]
        calc.open(release / "workbook_templates/example.xlsx")
        calc.put("Settings!E7", [["M1"]])
        said = calc.press("solve", [])
        assert CURE in said[0] if said else "(model M1)" in calc.get("Summary!A2")[0][0]
    finally:
        calc.close()


def test_the_released_excel_add_in(release, monkeypatch):
    monkeypatch.setattr(addin, "source", lambda name: (release / "addin" / name).read_text(encoding="utf-8"))
    excel = Excel()
    assert excel.formula("RP_METRIC", "objective", grid(TABLE), "mu", 0.05, "alpha", 0.05) == pytest.approx(OPTIMUM)
    book = excel.app.Workbooks.Open(str(release / "workbook_templates/blank.xlsx"))
    book.Worksheets("Settings").Range("E10").Value = 0.5
    said = excel.press("Solve")
    assert CURE in said[0] if said else book.Worksheets("Summary").Range("A1").Value2.startswith("Exempt")
