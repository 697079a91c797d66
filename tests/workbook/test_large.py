"""Whatever we write, we read. Past a size, the live sheets are left out and say so."""

import zipfile

import pytest

import refprice_xl as rp
from refprice_xl.analysis.solve import solve_table
from refprice_xl.reading.formats import package
from refprice_xl.reading.scenarios import BASE, Scenarios
from refprice_xl.reading.sources import open_source
from refprice_xl.workbook import readable
from refprice_xl.workbook.build import ScenarioBook
from refprice_xl.workbook.checks import working
from refprice_xl.workbook.templates.new import inputs_of

from ..support.helpers import sample, sheet_rows, write_csv

TABLE = sample(40)


@pytest.fixture
def book(tmp_path):
    source, scenarios = open_source(write_csv(tmp_path / "table.csv", TABLE)), Scenarios()
    answer = solve_table(source.read(scenarios.current), scenarios.current)
    return ScenarioBook(*inputs_of(source, scenarios), {BASE: answer})


@pytest.mark.parametrize(("limit", "checks", "what_if"), [(40, "All checks pass", "meets"), (39, *["LEFT OUT"] * 2)])
def test_past_a_size_the_live_sheets_say_that_they_are_left_out(
    book, engine, tmp_path, monkeypatch, limit, checks, what_if
):
    monkeypatch.setattr(working, "MAX_LIVE_ROWS", limit)
    (path := tmp_path / "out.xlsx").write_bytes(book.as_bytes())
    engine.open(path)
    engine.recalculate()
    for rows in (engine.sheet, lambda sheet: sheet_rows(path, sheet)):
        assert checks in rows("Checks")[2][0]
        assert what_if in rows("What if")[4][0]
        cells = [str(cell) for sheet in ("Checks", "What if") for row in rows(sheet) for cell in row]
        assert not [cell for cell in cells if cell.startswith("#")]
        assert (TABLE["name"][7] in cells) == (limit == 40)
    assert rp.solve(path).objective == pytest.approx(rp.solve(TABLE).objective)


def test_a_large_sheet_that_is_not_read_does_no_harm(book, tmp_path, monkeypatch):
    (path := tmp_path / "out.xlsx").write_bytes(book.as_bytes())
    with zipfile.ZipFile(path) as archive:
        checks = max(part.file_size for part in archive.infolist())
    monkeypatch.setattr(package, "MAX_UNPACKED", checks - 1)
    assert rp.solve(path).objective == pytest.approx(rp.solve(TABLE).objective)
    with pytest.raises(rp.InputError, match="unpacks to more than"):
        open_source(path).sheet("Checks")


@pytest.mark.parametrize(
    ("module", "limit", "value"), [(package, "MAX_UNPACKED", 100_000), (readable, "MAX_CELLS", 160)]
)
def test_what_could_not_be_read_is_not_written(book, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(rp.InputError, match="too large to read back"):
        book.as_bytes()
