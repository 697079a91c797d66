"""The layout of a format does not change unnoticed, and its parts do not collide."""

import json
import re
import zipfile
from collections import Counter
from itertools import combinations

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from refprice_xl.workbook.checks.layout import BANDS, CELLS, WHATIF_CELLS

from ..support.helpers import ROOT
from ..support.layout import FROZEN, PIN, layout_text


def test_the_layout_is_that_of_the_format():
    cure = "Raise FORMAT, as saved workbooks have the old layout. Then run" if FROZEN.exists() else "Run"
    assert json.loads(layout_text()) == json.loads(PIN.read_text()), f"{cure}: python -m tests.regenerate"


def test_no_two_blocks_overlap():
    names = openpyxl.load_workbook(ROOT / "workbook_templates/plan.xlsx", read_only=True).defined_names
    blocks = [(name, CellRange(one.value)) for name, one in names.items() if name[:3] == "RP_" and "!" in one.value]
    # These only say what a sheet was drawn for.
    blocks = [(name, cells) for name, cells in blocks if name.count("_FOR_") == 0]
    assert len(blocks) > 25
    assert [(a, b) for (a, x), (b, y) in combinations(blocks, 2) if x.title == y.title and not x.isdisjoint(y)] == []


def test_no_name_stands_for_two_things_in_checks():
    names = Counter([*CELLS, *WHATIF_CELLS, *(name for band in BANDS for name in band.workings)])
    assert [name for name, count in names.items() if count > 1] == []


def test_a_formula_that_is_filled_down_is_stored_once_and_names_no_sheet():
    """Excel refuses a file in which a shared formula names a sheet."""
    with zipfile.ZipFile(ROOT / "workbook_templates/program.xlsx") as book:
        parts = "".join(book.read(name).decode() for name in book.namelist() if name.startswith("xl/worksheets/sheet"))
    firsts = re.findall(r'<c r="(\w+)"[^>]*><f t="shared" ref="([\w:]+)" si="(\d+)">([^<]+)</f>', parts)
    below = Counter(re.findall(r'<f t="shared" si="(\d+)"/>', parts))
    assert len(firsts) == len(below) > 50
    for cell, cells, number, formula in firsts:
        assert (cells.split(":")[0], CellRange(cells).size) == (cell, {"columns": 1, "rows": below[number] + 1})
        assert "!" not in formula
