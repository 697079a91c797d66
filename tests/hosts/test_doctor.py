"""`refprice doctor --full`, in real Calc and on the Excel stand-in."""

import contextlib
import getpass
import shutil
import sys

from refprice_xl.hosts.catalog import BUTTONS, FORMULAS
from refprice_xl.hosts.doctor import scratch
from refprice_xl.hosts.doctor.full import full_check
from refprice_xl.hosts.doctor.report import without_private_data
from refprice_xl.hosts.excel.book import ExcelBook

from ..stand_ins.calc import quick_profile, require_calc
from ..stand_ins.excel import Excel
from ..support.helpers import refprice


def test_calc_passes_every_step_and_the_report_names_no_folder(tmp_path):
    require_calc()
    profile = quick_profile(tmp_path / "Acme Health" / "profile")
    assert refprice("addin", "install", "--profile", profile).returncode == 0
    done = refprice("doctor", "--full", "--profile", profile, cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    report = (tmp_path / "refprice-doctor.txt").read_text()
    steps = [f"Formula {name}" for name in FORMULAS] + [f"Button {b.label}" for b in BUTTONS.values()]
    assert [step for step in steps if f"ok      {step}\n" not in report] == ["Button Cancel"]
    shutil.rmtree(profile / "user/uno_packages")
    assert refprice("doctor", "--full", "--profile", profile, cwd=tmp_path).returncode == 1
    report += (tmp_path / "refprice-doctor.txt").read_text()
    assert "BROKEN  Extension" in report
    assert [word for word in ("Acme", tmp_path.name, sys.prefix, getpass.getuser()) if word in report] == []


def test_a_wrong_cell_and_a_refused_step_are_named_and_the_other_steps_go_on(monkeypatch):
    """The stand-in's cells cannot call VBA with a range, so its formulas are left out."""
    write = ExcelBook.write

    def miswrite(book, area, cells):
        write(book, area, [[not cell if isinstance(cell, bool) else cell for cell in row] for row in cells])

    def refuse(book):
        raise RuntimeError("planted")

    @contextlib.contextmanager
    def opened(path):
        excel = Excel()
        excel.app.Workbooks.Open(str(path))
        for step in set(scratch.STEPS) - set(wanted):
            scratch.note(path.parent, step, "left out")
        yield lambda: excel.model.run("RefpriceRun", "doctor")

    wanted = ["Button Solve", "Button Repair links", "Button Help"]
    monkeypatch.setattr(ExcelBook, "write", miswrite)
    monkeypatch.setattr(ExcelBook, "repair_links", refuse)
    faults = dict(full_check(opened))
    assert faults["Button Solve"] == "Network has other tiers than a direct solve."
    assert ("planted" in faults["Button Repair links"], faults["Button Help"]) == (True, "")


def test_paths_are_taken_out_of_a_message():
    said = r"D:\Clients\Acme Health\XLSTART\refprice.xlam and \\server\Zoë Müller\a.dll and /srv/acme/plan/x.py"
    assert without_private_data(said, None) == "<folder>/refprice.xlam and <folder>/a.dll and <folder>/x.py"
