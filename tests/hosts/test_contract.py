"""The same cases in memory, in real Calc and on the model of Excel, so that the first can stand for the others.

They cover each method of `Spreadsheet`, each step of `Commit` with its undo, and each edit of a user's.
"""

import ast
import json
import re
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from refprice_xl.hosts.portable.cell_range import CellRange
from refprice_xl.hosts.portable.commit import WITHOUT_UNDO, Commit
from refprice_xl.hosts.portable.spreadsheet import FIRST, Spreadsheet
from refprice_xl.reading.solved import SNAPSHOT, TOP
from refprice_xl.workbook.sheets.solved_inputs import SolvedInputs

from ..stand_ins.excel_user import NO_FILE, ExcelUser
from ..stand_ins.session import user_in
from ..support.helpers import sheet_rows

DATA = [["ID", "Price", "Twice"], ["a", 10, 20], ["b", 30, 60], ["c", 20, 40]]
SHEETS = ["Data", "My sums"]
# In column A of "My sums", each with its value.
SUMS = {"=SUM(Data!B2:B4)": 60, "=Data!$B$3": 30, "=SUM(RP_PRICES)": 60, "=A2+own": 40}
AREAS = {"RP_PRICES": ["Data", 1, 1, 3, 1], "WHATIF_CELL": ["Data", 2, 2, 1, 1]}


def at(address):
    sheet, _, cells = address.rpartition("!")
    left, top, right, bottom = openpyxl.utils.range_boundaries(cells)
    return CellRange(sheet or "Data", top - 1, left - 1, bottom - top + 1, right - left + 1)


def whole_rows(first, count=1):
    return CellRange("Data", first - 1, 0, count, 0)


def plain(formula):
    """A formula without what the hosts spell differently: dollars, quotes, braces, and Calc's separators."""
    return re.sub(r"[$'{}=]", "", formula).replace(".", "!").replace(";", ",")


class Host:
    """Each method of `Spreadsheet`, with the answer that the worker would get."""

    def __init__(self, user):
        self.user = user

    def __getattr__(self, method):
        return lambda *arguments: json.loads(json.dumps(self.user.spreadsheet(method, *arguments)))

    def formula(self, address):
        return plain(self.read_formulas(at(address))[0][0])

    def sums(self):
        return [value for (value,) in self.read(at("My sums!A1:A4"))]

    def everything(self):
        names = self.sheet_names()
        typed = [(name, r, c, plain(text)) for name in names for r, c, text in self.user.typed(name)]
        return names, [self.read_sheet(name) for name in names], typed, self.areas()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contract")
    with xlsxwriter.Workbook(folder / "book.xlsx") as book:
        data, sums = map(book.add_worksheet, SHEETS)
        data.write_row(0, 0, DATA[0])
        for row, (key, price, twice) in enumerate(DATA[1:], 1):
            data.write_row(row, 0, [key, price])
            data.write_formula(row, 2, f"=B{row + 1}*2", None, twice)
        for row, (formula, value) in enumerate(SUMS.items()):
            sums.write_formula(row, 0, formula, None, value)
        names = {"RP_PRICES": "=Data!$B$2:$B$4", "WHATIF_CELL": "=Data!$C$3", "RP_FORMAT": "=4", "theirs": "=Data!$A$1"}
        for name, formula in (names | {"'My sums'!own": "=Data!$B$2"}).items():
            book.define_name(name, formula)
    with xlsxwriter.Workbook(folder / "lone.xlsx") as book:
        book.add_worksheet("New").write_row(1, 0, ["007", 5])
    return folder


@pytest.fixture(params=["memory", "calc", "excel"])
def user(request):
    return user_in(request, request.param)


@pytest.fixture
def host(user, folder, tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes((folder / "book.xlsx").read_bytes())
    user.open(path)
    return Host(user)


# The methods of Spreadsheet


def test_a_file_is_read_with_its_values_formulas_and_names(host):
    assert (host.sheet_names(), host.used("Data")) == (SHEETS, ["Data", 0, 0, 4, 3])
    assert (host.read_sheet("Data"), host.sums()) == (DATA, list(SUMS.values()))
    assert host.read_at(at("B3:C4")) == [[30, 60], [20, 40]]
    assert [host.formula(f"My sums!A{row}") for row in (1, 2, 3, 4)] == list(map(plain, SUMS))
    assert host.areas() == AREAS
    names = ("RP_FORMAT", "RP_PRICES")
    assert [plain(host.constant(name)) for name in names] == ["4", "Data!B2:B4"]
    assert host.constant("RP_OTHER") is None
    assert sorted(host.our_names()) == sorted([*AREAS, "RP_FORMAT"])


def test_text_stays_text_and_a_formula_is_told_from_it(host):
    cells = [["=1+1", "007", "TRUE", "'x", "#N/A", "Zoë"], [1.5, 0, True, None, "", -1e-9]]
    host.write(at("A6:F7"), cells)
    cells[1][4] = None
    assert host.read(at("A6:F7")) == host.read_typed(at("A6:F7")) == cells
    assert host.used("Data") == ["Data", 0, 0, 7, 6]
    ((price, twice),) = host.read_typed(at("B2:C2"))
    assert (price, twice) == (10, {"formula": "=B2*2"})
    host.set_cell("Data", 1, 1, 11)
    assert (host.read(at("C2")), host.sums()) == ([[22]], [61, 30, 61, 41])
    host.write(at("A6:F7"), [[None] * 6] * 2)
    assert len(host.read_sheet("Data")) == 4


def test_formulas_are_written_filled_down_and_calculated(host):
    formulas = ["=IF('My sums'!A2>B2,\"a,b!\",$B$2+B$2+B2)", "=1/0", '=""']
    host.write_formulas(at("D2:F2"), [[host.native(formula) for formula in formulas]])
    host.fill_down(at("D2:D4"))
    assert host.formula("D4") == plain("=IF('My sums'!A4>B4,\"a,b!\",$B$2+B$2+B4)")
    assert host.read(at("D2:F2")) == [["a,b!", {"error": "#DIV/0!"}, None]]
    host.write(at("My sums!A3"), [[0]])
    assert host.read(at("D3")) == [[50]]
    host.write_formulas(at("G1"), [[host.native("=SUM(IF(ISNUMBER($A$1:$B$4),$A$1:$B$4,1))")]], True)
    assert host.read(at("G1")) == [[65]]
    assert host.inspect("Data", True)["cells"][2][2] == {"formula": "="}
    assert host.inspect("Data", False)["cells"][2][2] == {"formula": "=B3*2"}
    assert host.pointers("My sums", []) == ["Data!D2", "Data!D3", "Data!D4"]
    assert (host.pointers("Data", []), host.pointers("Data", ["My sums"])) == (["My sums!A1", "My sums!A2"], [])


def test_names_are_defined_for_the_workbook_or_for_one_sheet(host):
    host.write_formulas(at("E1"), [["=SUM(RP_PRICES)"]])
    host.define("RP_PRICES", host.native("=Data!$B$2:$B$3"))
    host.define("Data!RP_PRICES", host.native("=Data!$B$4"))
    host.write_formulas(at("E2"), [["=SUM(RP_PRICES)"]])
    assert (host.sums()[2], host.read(at("E2")), plain(host.constant("Data!RP_PRICES"))) == (40, [[20]], "Data!B4")
    assert host.areas() == AREAS | {"RP_PRICES": ["Data", 1, 1, 2, 1]}


def test_merged_cells_are_found_and_move_with_their_rows(host, user):
    assert (host.has_merges(at("A1:C4")), host.merges("Data")) == (False, [])
    user.put("Data!A6", [["wide"], [None], ["high"], [None], ["end"]])
    user.merge("Data!A6:C6")
    user.merge("Data!A8:A9")
    assert [host.has_merges(at(cells)) for cells in ("A1:C5", "A5:C7")] == [False, True]
    assert [host.merge_at(at(cell)) for cell in ("A9", "A2")] == [["Data", 7, 0, 2, 1], ["Data", 1, 0, 1, 1]]
    assert sorted(host.merges("Data")) == [["Data", 5, 0, 1, 3], ["Data", 7, 0, 2, 1]]
    # The model of Excel will not insert a row into a sheet that has merged cells.
    if not isinstance(user, ExcelUser):
        user.insert("Data", "Rows", 6)
        assert sorted(host.merges("Data")) == [["Data", 5, 0, 1, 3], ["Data", 8, 0, 2, 1]]


def test_a_comment_outlasts_a_write_and_moves_with_its_cell(host, user):
    user.comment("Data!B3", "ask, legal")
    host.write(at("B2:B4"), [[1], [None], [3]])
    host.insert_rows(whole_rows(2), False)
    user.insert("Data", "Columns", 0)
    assert host.remarks("Data") == host.inspect("Data", True)["remarks"] == [[3, 2, "ask, legal"]]
    assert [3, 2, "ask, legal"] in user.typed("Data")
    host.clear_remarks("Data")
    assert host.remarks("Data") == []
    user.comment("Data!B2", "gone with its row")
    host.delete_rows(whole_rows(2))
    assert host.remarks("Data") == []


@pytest.mark.parametrize(
    ("row", "cells", "top", "height"),
    [(2, "B4:B6", 3, 3), (3, "B2:B6", 1, 5), (5, "B2:B4", 1, 3)],
    ids=["above", "within", "below"],
)
def test_a_range_grows_only_by_rows_inserted_within_it(host, row, cells, top, height):
    # The model of Excel reads no further than the last cell in use.
    host.write(at("C9"), [["end"]])
    before = host.everything()
    host.insert_rows(whole_rows(row, 2), row == 2)
    assert (host.formula("My sums!A1"), host.areas()["RP_PRICES"]) == (
        f"SUM(Data!{cells})",
        ["Data", top, 1, height, 1],
    )
    assert (host.sums(), host.read(at(f"A{row}:C{row + 1}"))) == (list(SUMS.values()), [[None] * 3] * 2)
    host.delete_rows(whole_rows(row, 2))
    assert host.everything() == before


def test_cells_inserted_in_some_columns_leave_the_others(host, user):
    user.formula("Data!E1", "=SUM(B2:C4)")
    host.insert_rows(at("A3:B3"), False)
    assert host.read(at("A3:C5")) == [[None, None, 60], ["b", 30, 40], ["c", 20, None]]
    assert [host.formula(cell) for cell in ("C3", "E1")] == ["B4*2", "SUM(B2:C4)"]
    assert host.areas() == AREAS | {"RP_PRICES": ["Data", 1, 1, 4, 1]}
    host.delete_rows(at("A3:B3"))
    assert (host.read(at("A1:C4")), host.areas()) == (DATA, AREAS)


def test_a_filter_is_cleared_and_a_protected_sheet_is_refused(host, user):
    user.filter("Data!A1:C4", 1, 20)
    assert user.hidden_rows("Data", 6) == [1]
    assert (host.make_writable("Data"), user.hidden_rows("Data", 6)) == (True, [])
    user.protect("My sums")
    assert host.make_writable("My sums") is False
    with pytest.raises(Exception, match='"My sums" is protected'):
        host.commit(SHEETS, [["write", at("A1"), [["new"]]]])
    assert host.read_sheet("Data") == DATA


def test_sheets_come_and_go_in_their_places(host, user, folder):
    host.import_sheet(str(folder / "lone.xlsx"), "New", FIRST)
    host.rename_sheet("New", "First")
    host.import_sheet(str(folder / "lone.xlsx"), "New", "Data")
    host.copy_sheet("First", "Second")
    host.hide_sheet("Second")
    host.show("New")
    host.show("No such sheet")
    assert (host.sheet_names(), user.hidden_sheets()) == (["First", "Second", "Data", "New", "My sums"], ["Second"])
    assert host.read_sheet("New") == host.read_sheet("Second") == [[None, None], ["007", 5]]
    host.delete_sheet("Second")
    assert (host.sheet_names(), host.areas()) == (["First", "Data", "New", "My sums"], AREAS)


def test_a_workbook_saved_under_another_name_is_then_that_file(host, user, folder, tmp_path):
    assert Path(host.file_path()) == tmp_path / "book.xlsx"
    host.finish_typing()
    assert (host.repair_links(), host.progress("")) == (0, False)
    host.set_cell("Data", 1, 1, 11)
    # The model of Excel saves new values only for a sheet that was written to.
    host.set_cell("My sums", 0, 1, "written")
    host.write_formulas(at("D2"), [['=""']])
    before = host.everything()
    host.save_as(str(saved := tmp_path / "saved.xlsx"))
    assert (Path(host.file_path()), sheet_rows(saved, "Data")[1][:3]) == (saved, ["a", 11, 22])
    assert (tmp_path / "book.xlsx").read_bytes() == (folder / "book.xlsx").read_bytes()
    user.open(tmp_path / "book.xlsx")
    user.open(saved)
    assert host.everything() == before


def test_the_dialogs_take_their_answers_and_a_new_file_is_opened(host, user, tmp_path):
    """These go through buttons, as each host's dialogs are scripted there."""
    assert "RP_SOLVE" in user.press("help", [])[0]
    assert 'no "Settings" sheet' in user.press("solve", [])[-1]
    user.press("new_workbook", ["1", NO_FILE])
    assert [path.name for path in tmp_path.glob("*.xlsx")] == ["book.xlsx"]
    user.press("new_workbook", ["1", tmp_path / "new.xlsx"])
    assert (tmp_path / "new.xlsx").exists()


# The steps of a commit. Each has the step, a question about the workbook afterwards, and its answer.

STEPS = {
    "write": ([at("B2:C2"), [[1, "x"]]], lambda host: (host.read(at("B2:C2")), host.sums()[0]), ([[1, "x"]], 51)),
    "clear": ([at("B4:C4")], lambda host: host.read(at("A4:C4")), [["c", None, None]]),
    "formulas": ([at("B2:C2"), [["=MAX(1,2)", "='My sums'!A2"]]], lambda host: host.read(at("B2:C2")), [[2, 30]]),
    "repeat": ([at("C2:C5"), 3], lambda host: host.formula("C5"), "B5*2"),
    "insert_rows": ([whole_rows(3), True], lambda host: host.read(at("A3:A4")), [[None], ["b"]]),
    "delete_rows": ([whole_rows(1), 3], lambda host: host.read_sheet("Data"), DATA[1:]),
    "define": ([{"RP_PRICES": "=Data!$B$2", "RP_NEW": "=Data!$A$1"}], lambda host: host.sums()[2], 10),
    "import_sheet": (["New", "lone.xlsx", "Data"], lambda host: host.sheet_names(), ["Data", "New", "My sums"]),
    "copy_sheet": (["Data", "Copy"], lambda host: host.read_sheet("Copy"), DATA),
    "rename_sheet": (["Data", "Data (kept)"], lambda host: host.formula("My sums!A2"), "Data (kept)!B3"),
}
LAST_STEPS = ["hide_sheet", "delete_sheet", "clear_remarks", "emphasise", "flag"]


@pytest.mark.parametrize("name", STEPS)
def test_a_step_is_taken_back_if_a_later_one_fails_and_otherwise_stays(host, folder, name):
    arguments, question, answer = STEPS[name]
    step = [name, *(str(folder / one) if one == "lone.xlsx" else one for one in arguments)]
    before = host.everything()
    with pytest.raises(Exception, match="no_such_step"):
        host.commit(["Data"], [step, ["no_such_step", "Data"]])
    assert host.everything() == before
    host.commit(["Data"], [step])
    assert question(host) == answer


def test_fewer_repeated_rows_and_an_array_formula_are_taken_back(host):
    host.commit(["Data"], [["formulas", at("E1"), [["=SUM(IF(B2:B4>10,B2:B4,0))"]], True]])
    before = host.everything()
    steps = [["repeat", at("C2"), 3], ["formulas", at("E1"), [["=SUM(B2:B4*B2:B4)"]], True]]
    with pytest.raises(Exception, match="no_such_step"):
        host.commit(["Data"], [*steps, ["no_such_step", "Data"]])
    assert (host.everything(), host.read(at("E1"))) == (before, [[50]])
    host.commit(["Data"], steps)
    assert (host.read(at("C2:C4")), host.read(at("E1"))) == ([[20], [None], [None]], [[1400]])


def test_the_steps_that_have_no_undo(host, user):
    user.comment("Data!A1", "a remark")
    user.add_sheet("Spare")
    arguments = [["My sums"], ["Spare"], ["Data"], [at("A1")], [at("A1"), "$E$1", '@" (old)"']]
    host.commit(["Data"], [[name, *given] for name, given in zip(LAST_STEPS, arguments, strict=True)])
    assert (host.sheet_names(), user.hidden_sheets(), host.remarks("Data")) == (SHEETS, ["My sums"], [])
    assert host.read_sheet("Data") == DATA


def test_the_formulas_that_watch_the_inputs_see_each_kind_of_change(host, user):
    """IronCalc gets these with their ranges cut short, and with another test for a number."""
    inputs = SolvedInputs({"Providers": DATA})
    user.rename_sheet("Data", "Providers")
    user.add_sheet(SNAPSHOT)
    steps = [["formulas", CellRange(SNAPSHOT, r, c), [[text]], array] for r, c, text, array in inputs.formulas()]
    host.commit([], [["write", CellRange(SNAPSHOT, TOP, 1, 4, 3), DATA], *steps])
    changes = [("B2", 10.000001, 10), ("B2", None, 10), ("A2", "A", "a"), ("A9", "more", None), ("H2", 0, None)]
    for cell, changed, back in changes:
        for value, state in ((changed, "changed"), (back, inputs.stamp)):
            user.put(f"Providers!{cell}", [[value]])
            assert user.get(f"{SNAPSHOT}!A2") == [[state]], (cell, value)
    user.put("Providers!B2", [[10 + 1e-13]])
    assert user.get(f"{SNAPSHOT}!A2") == [[inputs.stamp]]
    user.insert("Providers", "Rows", 2)
    assert user.get(f"{SNAPSHOT}!A2") == [["changed"]]


# A user's edits


def test_typing_and_clearing(host, user):
    user.put("Data!A2", [["007", 15], [None, 3]])
    user.clear("Data!A4:C9")
    user.formula("Data!A4", "=$'My sums'.A1+1")
    assert user.get("Data!A2:C4") == [["007", 15, 30], ["", 3, 6], [19, "", ""]]
    typed = {(r, c): plain(text) for r, c, text in user.typed("Data") if r}
    assert typed == {(1, 0): "007", (1, 1): "15", (1, 2): "B2*2", (2, 1): "3", (2, 2): "B3*2", (3, 0): "My sums!A1+1"}
    assert [row[:3] for row in user.sheet("Data")[:2]] == [DATA[0], ["007", 15, 30]]


def test_references_and_names_follow_inserted_rows_and_columns(host, user):
    user.insert("Data", "Columns", 1)
    user.insert("Data", "Rows", 2)
    user.insert("My sums", "Rows", 0)
    assert [host.formula(f"My sums!A{row}") for row in (2, 3, 5)] == ["SUM(Data!C2:C5)", "Data!C4", "A3+own"]
    assert host.areas() == {"RP_PRICES": ["Data", 1, 2, 4, 1], "WHATIF_CELL": ["Data", 3, 3, 1, 1]}
    user.put("Data!C3", [[5]])
    assert user.get("My sums!A2:A5") == [[65], [30], [65], [40]]


def test_a_range_shrinks_with_a_deleted_row_and_a_deleted_cell_is_lost(host, user):
    user.remove("Data", "Rows", 2)
    assert host.sums() == [30, {"error": "#REF!"}, 30, {"error": "#REF!"}]
    assert host.areas() == {"RP_PRICES": ["Data", 1, 1, 2, 1]}
    user.remove("Data", "Rows", 2)
    user.remove("Data", "Columns", 0)
    assert (host.read_sheet("Data"), host.areas()) == (
        [["Price", "Twice"], [10, 20]],
        {"RP_PRICES": ["Data", 1, 0, 1, 1]},
    )
    user.remove("Data", "Columns", 0)
    assert ("#REF!" in host.formula("A2"), list(host.read(at("A2"))[0][0]), host.areas()) == (True, ["error"], {})


def test_a_sort_moves_rows_with_their_formulas_and_no_reference_follows(host, user):
    user.put("Data!A5", [["d"], ["e"]])
    user.put("Data!B6", [["TBD"]])
    user.sort("Data!A1:C6", 1)
    assert host.read_sheet("Data") == [DATA[0], ["e", "TBD", None], DATA[2], DATA[3], DATA[1], ["d", None, None]]
    assert (host.formula("C5"), host.formula("My sums!A1"), host.areas()) == ("B5*2", "SUM(Data!B2:B4)", AREAS)


def test_references_and_names_follow_a_renamed_sheet_and_are_lost_with_it(host, user):
    user.rename_sheet("Data", "Old data")
    user.add_sheet("Data")
    user.put("Old data!B3", [[31]])
    assert (host.sums(), host.areas()["RP_PRICES"]) == ([61, 31, 61, 41], ["Old data", 1, 1, 3, 1])
    user.delete_sheet("Old data")
    assert (sorted(user.sheets()), host.areas()) == (SHEETS, {})
    assert [list(value) for value in host.sums()] == [["error"]] * 4


def test_a_copy_of_a_sheet_reads_its_own_cells_and_leaves_our_names(host, user):
    user.formula("Data!E1", "=SUM(RP_PRICES)")
    user.comment("Data!A2", "copied too")
    user.copy_sheet("Data", "Copy")
    user.put("Copy!B2", [[11]])
    assert (user.sheets(), host.areas()) == (["Data", "Copy", "My sums"], AREAS)
    assert (user.get("Copy!C2"), user.get("Copy!E1"), user.get("Data!E1")) == ([[22]], [[61]], [[60]])
    assert host.remarks("Copy") == [[1, 0, "copied too"]]


def test_no_method_or_step_is_without_a_case():
    tree = ast.parse(Path(__file__).read_text(encoding="utf-8"))
    called = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    through_commit, through_buttons = {"paused", "naming"}, {"tell", "confirm", "ask", "pick_file", "open_file"}
    methods = {name for name in vars(Spreadsheet) if not name.startswith("_")}
    assert methods - called - {*LAST_STEPS} == through_commit | through_buttons
    assert {name for name in vars(Commit) if not name.startswith("_")} == {"take", *STEPS}
    assert set(WITHOUT_UNDO) == set(LAST_STEPS)


@pytest.mark.parametrize(
    ("formula", "cells"),
    [
        ("=Data!$B$2:$C$4", ("Data", 1, 1, 3, 2)),
        ("$Data.$AB$2", ("Data", 1, 27, 1, 1)),
        ("='It''s v1.2!'!$A$1:$XFD$1", ("It's v1.2!", 0, 0, 1, 16_384)),
        ("$'What if'.$C$4:$C$5", ("What if", 3, 2, 2, 1)),
        ("=v1.2!$A$1", ("v1.2", 0, 0, 1, 1)),
        *((text, None) for text in ("=4", "=#REF!", "=#REF!$A$1", "$#REF!.$A$1", "=Data!#REF!", "=SUM(Data!$A$1)")),
    ],
)
def test_the_cells_of_a_name_are_read_from_its_formula(formula, cells):
    assert CellRange.of_formula(formula) == cells
