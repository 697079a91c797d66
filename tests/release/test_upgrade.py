"""The add-ins that each release installed, after pip has upgraded the package under them."""

import shutil
import subprocess
import sys

import pytest

from refprice_xl.hosts.excel import addin

from ..stand_ins.calc import Calc, quick_profile, require_calc
from ..stand_ins.excel_user import ExcelUser
from ..stand_ins.session import Session
from ..support.helpers import ROOT, grid, sample, with_places, write_csv
from ..support.oracle import Oracle
from .history import RELEASES, unpack

PLAIN = sample(9, 4)
OPTIMUM = Oracle(PLAIN.to_dict("list"), max_dissatisfied=0.05, quality_uplift=0.05).optimum()
# An extension holds its own copy of the host. This one cannot read a formula or a comment, or insert a row, so a solve
# through it could not keep what the user has typed. Its formulas work.
NO_CALC_BUTTONS = {
    "b30a158": "The add-in is older than its Python package. Close Calc, and run: refprice addin install"
}


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release") / request.param
    if not unpack(request.param, folder):
        pytest.skip(f"this copy has no git history back to {request.param}")
    return folder


def opened(user, folder):
    """A workbook of the first format, as it needs the most of a host, with other inputs than it was solved for."""
    user.open(shutil.copy(ROOT / "tests/formats/1.xlsx", folder / "book.xlsx"))
    book = Session(user, folder)
    book.set("Quality uplift", 0.15)
    return book


def assert_the_buttons_work(book):
    book.comment("Network!B4", "ask legal")
    book.remove("Providers", "Rows", book.find("Providers", book.get("Network!A4")[0][0])[0])
    assert "Network!B4" in book.solve()
    book.assert_current()
    assert [sheet for sheet, _, _ in book.holds("ask legal")] == ["Kept notes"]
    book.comment("Providers!B2", "closing")
    book.press("import_providers", [write_csv(book.folder / "new.csv", with_places(PLAIN)[:8]), "all", True])
    assert [sheet for sheet, _, _ in book.holds("closing")] == ["Providers (kept)"]
    assert book.solve() == ""
    book.assert_current()


def test_the_released_calc_extension(release, tmp_path):
    require_calc()
    profile = quick_profile(tmp_path / "profile")
    install = [sys.executable, "-m", "refprice_xl", "addin", "install", "--profile", profile]
    subprocess.run(install, cwd=release, check=True)
    calc = Calc(profile, inside=True)
    try:
        calc.open()
        calc.put("A1", grid(PLAIN))
        assert calc.formula("F1", '=RP_METRIC("objective";A:D;"mu";0.05;"alpha";0.05)') == [[pytest.approx(OPTIMUM)]]
        book = opened(calc, tmp_path)
        if release.name in NO_CALC_BUTTONS:
            before = {sheet: book.typed(sheet) for sheet in book.sheets()}
            assert book.solve() == NO_CALC_BUTTONS[release.name]
            assert {sheet: book.typed(sheet) for sheet in book.sheets()} == before
        else:
            assert_the_buttons_work(book)
    finally:
        calc.close()


def test_the_released_excel_add_in(release, monkeypatch, tmp_path):
    monkeypatch.setattr(addin, "source", lambda name: (release / "addin" / name).read_text(encoding="utf-8"))
    book = opened(ExcelUser(), tmp_path)
    found = book.excel.formula("RP_METRIC", "objective", grid(PLAIN), "mu", 0.05, "alpha", 0.05)
    assert found == pytest.approx(OPTIMUM)
    assert_the_buttons_work(book)
