"""What if's table of a program's procedures: a cap to type for each, and its figures beside that.

The figures lie outside the table's name, as Checks reads that name and they read Checks.
"""

from collections.abc import Sequence

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from ...basics.names import label
from ...economics.program import Program
from ...reports.table import TEXT, Row, Table, TableColumn
from .. import page as look
from ..checks.calculation import Calculation
from ..checks.layout import line_of
from ..layout import CAPS, WHATIF_COST
from ..page import Page, unit

_COLUMNS = (
    TableColumn("name", label("procedure"), TEXT),
    TableColumn("solved", "Solved cap", "price"),
    TableColumn("yours", CAPS.yours, TEXT),
)
# A line of Checks, with its title and its unit.
FIGURES = {
    "if_cap_in_words": ("Cap used", "number"),
    "if_payer_cost": ("Plan's cost", "money"),
    "if_savings": ("Savings", "money"),
    "if_member_cost": ("Members pay extra", "money"),
    "if_exempt_size": ("Exempt providers", "count"),
    "if_broken": ("Rules broken", "number"),
}
_FIRST_FIGURE, _UNREAD = CAPS.column + len(_COLUMNS), "Not read"


def caps_table(program: Program) -> Table:
    return Table(_COLUMNS, [Row({"name": one.name, "solved": one.reference}) for one in program.procedures])


def all_caps_read(count: int) -> str:
    """False in a copy of the sheet that has other caps. The range has a row to spare at each end, to take new ones."""
    return f'COUNTIF({xl_range_abs(CAPS.row, _FIRST_FIGURE, CAPS.row + count + 1, _FIRST_FIGURE)},"{_UNREAD}")=0'


def row_formulas(row: int, columns: Sequence[int]) -> list[str]:
    """Return a formula for each of FIGURES. `columns` are those of the table."""
    name, _, typed = (xl_rowcol_to_cell(row, column, col_abs=True) for column in columns)
    names, numbers = ("INDEX({},{},0)".format(*line_of(line)) for line in ("name", "number"))
    place = f"MATCH(SUMPRODUCT(({names}={name})*{numbers}),{numbers},0)"
    own, cap, *figures = ("INDEX({},{},{})".format(*line_of(line), place) for line in ("if_own", *FIGURES))
    return [
        f'=IFERROR(IF(TRIM({typed}&"")=TRIM({own}&""),{cap},"{_UNREAD}"),"{_UNREAD}")',
        *(f'=IF(ISNUMBER({WHATIF_COST}),{figure},"")' for figure in figures),
    ]


def draw_procedures(page: Page, calculation: Calculation, priced: bool, count: int) -> None:
    titles = [*Table(_COLUMNS).header, *(title for title, _ in FIGURES.values())]
    last, wordy = CAPS.column + len(titles) - 1, {**look.LEFT, "indent": 1}
    page.header(CAPS.row, titles, first=CAPS.column)
    page.put(CAPS.row, last, titles[-1], look.HEADER, wordy)
    page.row(CAPS.row, 32)
    for k, row in enumerate(range(CAPS.row + 1, CAPS.row + count + 1)):
        for column, one in enumerate(_COLUMNS, CAPS.column):
            entered = {**look.INPUT, **look.RIGHT} if one.key == "yours" else look.PLAIN
            page.style(row, column, look.LINED, unit(one.unit), entered, {"shrink": True})
        formulas = row_formulas(row, range(CAPS.column, _FIRST_FIGURE))
        for column, (line, formula) in enumerate(zip(FIGURES, formulas, strict=True), _FIRST_FIGURE):
            value = calculation.line(line)[k] if calculation.procedures and (priced or column == _FIRST_FIGURE) else ""
            style = {**wordy, **look.BAD} if column == last else unit(FIGURES[line][1])
            page.formula(row, column, formula, value, look.LINED, style)
