"""Where each part of Checks lies, worked out from what is declared, and a formula as a spreadsheet takes it.

The totals come first, with a column for each procedure beside them. The bands of working rows lie side by side below.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name, xl_range_abs, xl_rowcol_to_cell

from ...inputs.settings import SETTINGS
from ..layout import CHECKS, NETWORK, NETWORK_TABLE, REPORTED, Block
from . import entries, payments, places, procedures, providers, rules
from .twins import FIGURES, NAME, PREFIX, twins
from .working import Given, Working

ROW, PLACE, PROCEDURE, SHARE_BAND = "row", "place", "procedure", "band of cost sharing"
# For rows and for places: the column that has the number of the procedure, and the word in first_ and last_ steps.
NUMBER_OF, SIDES = {ROW: "procedure", PLACE: "home_procedure"}, {ROW: "site", PLACE: "home"}
UNSOLVED = "Not solved yet."
# The columns of WHATIF_RESULTS. Its first row has instead the sentence and the fingerprint.
FIELDS = ("Figure", "Yours", "Solved", "Difference", "Limit", "Result", "Place", "Broken so far", "Procedure")
# The cells that have names of their own, under the rules. A solve writes the first two.
CELLS = ("provider_count", "unchecked", "procedure_count", "header_row", *procedures.CONSTANTS)
WHATIF_CELLS = tuple(entries.CELLS)

_STEPS = procedures.STEPS | rules.LINES
_WHATIF_STEPS = entries.STEPS | twins(_STEPS)
_FORMULAS = providers.COLUMNS | places.COLUMNS | _STEPS | entries.COLUMNS | entries.STEPS
_NAMED = {name for one in _FORMULAS.values() for prefix, name in NAME.findall(one.formula) if prefix == "set_"}


def _setting(name: str) -> Given:
    return Given(SETTINGS[name].label, "", lambda p: getattr(p.procedure.settings, name))


GIVEN = procedures.GIVEN | {name: _setting(name) for name in SETTINGS if name in _NAMED}


@dataclass(frozen=True)
class Band:
    """Lines of working side by side. `by` says what they have a cell for."""

    block: Block
    heading: str
    by: str
    workings: Mapping[str, Working | Given]

    @property
    def is_what_if(self) -> bool:
        return next(iter(self.workings)).startswith(PREFIX)

    @property
    def is_given(self) -> bool:
        return not any(one.formula for one in self.workings.values())

    def shape(self, count: int) -> tuple[int, int]:
        """Return its height and width, with cells for so many rows, places or procedures."""
        return (len(self.workings), count) if self.by == PROCEDURE else (count, len(self.workings))


RULES_ROW = REPORTED.row + len(procedures.AMOUNTS) + 2
SOLVED_COUNT = Block("RP_SOLVED_COUNT", CHECKS, RULES_ROW + len(rules.RULES) + 2, 1)
WHATIF_RESULTS = Block("RP_WHATIF_RESULTS", CHECKS, SOLVED_COUNT.row + len(CELLS) + len(WHATIF_CELLS) + 2)
# The columns that a line's title takes, before the first procedure's.
TITLE_ROOM = 3
# So many columns are formatted for the procedures of a later solve. With formats for whole rows, Calc takes twice as
# long to open the workbook.
STYLED_PROCEDURES = 16


def _bands() -> list[Band]:
    bands, row, column = [], REPORTED.row, len(FIELDS) + 1 + TITLE_ROOM
    for name, heading, workings in (
        ("RP_SOLVED_SETTINGS", "Settings as solved", GIVEN),
        ("RP_STEPS", "Steps and rules", _STEPS),
        ("RP_WHATIF_STEPS", "The same, for What if", _WHATIF_STEPS),
    ):
        bands.append(Band(Block(name, CHECKS, row, column), heading, PROCEDURE, workings))
        row += len(workings) + 2
    row, column = max(row, WHATIF_RESULTS.row + len(FIGURES) + len(rules.RULES) + 3) + 2, 0
    for name, heading, by, workings in (
        ("RP_WORKING", "Working, for each row of Network", ROW, providers.COLUMNS),
        ("RP_PLACES", "The census, a row a place", PLACE, places.GIVEN),
        ("RP_PLACES_WORKING", "Its working", PLACE, places.COLUMNS),
        ("RP_WHATIF_WORKING", "The same working, for What if", ROW, entries.COLUMNS | twins(providers.COLUMNS)),
        ("RP_WHATIF_PLACES", "The census, for What if", PLACE, twins(places.COLUMNS)),
        ("RP_COST_SHARING", "The plan's share, a row a band", SHARE_BAND, payments.BANDS),
    ):
        bands.append(Band(Block(name, CHECKS, row, column), heading, by, workings))
        column += len(workings) + 1
    return bands


BANDS = _bands()
SOLVED_SETTINGS, WORKING, PLACES, COST_SHARING = (
    next(band.block for band in BANDS if band.by == by) for by in (PROCEDURE, ROW, PLACE, SHARE_BAND)
)
WORKINGS = {name: working for band in BANDS for name, working in band.workings.items()}
_PLACED = {name: (band, k) for band in BANDS for k, name in enumerate(band.workings)}
CELL_FORMULAS = {"procedure_count": "COUNT(all_number)", "header_row": f"ROW($A${WORKING.row})", **entries.CELLS}


def band_of(name: str) -> Band:
    return _PLACED[name][0]


def line_of(name: str) -> tuple[str, int]:
    """The defined name of the band that has this line of working, and its number there."""
    band, k = _PLACED[name]
    return band.block.name, k + 1


def _range_name(name: str) -> str:
    return f"set_{name}" if name in _NAMED else f"all_{name}"


def range_names(counts: Mapping[str, int]) -> dict[str, str]:
    """Name each line's cells. They are plain ranges, as not every spreadsheet takes a formula for a name."""
    names = {}
    for band in BANDS:
        top, left, more = band.block.row, band.block.column, max(counts[band.by], 1) - 1
        for k, name in enumerate(band.workings):
            ends = [(k, 0), (k, more)] if band.by == PROCEDURE else [(0, k), (more, k)]
            # With both ends even for one cell, or IronCalc takes it for no range.
            cells = ":".join(xl_rowcol_to_cell(top + r, left + c, row_abs=True, col_abs=True) for r, c in ends)
            names[f"{CHECKS}!{_range_name(name)}"] = f"={CHECKS}!{cells}"
    return names


def once_solved(formula: str) -> str:
    return f'=IF(provider_count=0,"",{formula})'


def or_why_not(formula: str) -> str:
    """With no providers, this formula of a sentence says that nothing is solved, or why they were left out."""
    return f'=IF(provider_count=0,IF(unchecked="","{UNSOLVED}",unchecked),{formula})'


def _for_procedure(formula: str, number: str) -> str:
    """`number` is the cell that has the procedure's."""

    def spelled(found: re.Match[str]) -> str:
        prefix, name = found.groups()
        if prefix == "own_":
            ends = (f"INDEX(all_{name},{end}_{SIDES[band_of(name).by]})" for end in ("first", "last"))
            return _for_procedure(":".join(ends), number)
        if prefix not in ("", "set_") or name not in _PLACED:
            return found[0]
        return number if name == "number" else f"INDEX({_range_name(name)},{number})"

    return NAME.sub(spelled, formula)


def procedure_formula(working: Working | Given, place: int) -> str:
    """Return the formula for the column of the procedure at this place, from 0."""
    number = xl_rowcol_to_cell(SOLVED_SETTINGS.row + _PLACED["number"][1], SOLVED_SETTINGS.column + place, row_abs=True)
    return once_solved(_for_procedure(working.formula, number))


_ALWAYS_THERE = ("Price", "Volume", "Quality", "Exempt", "Payer cost")


def row_pointer(header: int, column: int, row: int) -> str:
    """A row's place in the Network table. As a reference it follows any row that the user inserts."""
    return f"=ROWS({NETWORK}!{xl_range_abs(header, column, row, column)})"


def _lookup(title: str) -> str:
    """This row's cell in a column of Network. One that Network lacks gives an error."""
    return f'INDEX({NETWORK_TABLE.name},[row],MATCH("{title}",INDEX({NETWORK_TABLE.name},1,0),0))'


def _network_cell(title: str) -> str:
    return _lookup(title) if title in _ALWAYS_THERE else f'IFERROR({_lookup(title)},"")'


def _own_cell(name: str) -> str:
    band, k = _PLACED[name]
    return f"${xl_col_to_name(band.block.column + k)}{{0}}"


def row_formula(working: Working | Given, by: str) -> str:
    """Return the formula with `{0}` in the place of its row number."""
    key = "row" if by == ROW else "home_members"
    text = _for_procedure(working.formula, f"[{NUMBER_OF[by]}]")
    # IFERROR turns a blank into 0, so the test for a number has to see the cell itself.
    text = re.sub(r"ISNUMBER\(<([\w ]+)>\)", lambda m: f"ISNUMBER({_lookup(m[1])})", text)
    text = re.sub(r'<([\w ]+)>&""', lambda m: f'IFERROR({_lookup(m[1])}&"","")', text)
    text = re.sub(r"<([A-Z][\w ]+)>", lambda m: _network_cell(m[1]), text)
    return re.sub(r"\[(\w+)\]", lambda m: _own_cell(m[1]), f'=IF([{key}]="","",{text})')
