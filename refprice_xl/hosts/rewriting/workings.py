"""The Checks sheet. Its formulas count on their places, so it is written into only while it is as we drew it."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product

from ...workbook.build import LoneSheet, draw_results
from ...workbook.checks import layout
from ...workbook.checks.layout import (
    COST_SHARING,
    PLACE,
    PLACES,
    PROCEDURE,
    ROW,
    SHARE_BAND,
    SOLVED_SETTINGS,
    WORKING,
    Band,
)
from ...workbook.layout import CHECKS, Blocks
from ...workbook.sheets.checks import checks_blocks
from ...workbook.sheets.what_if import WhatIf
from ..portable.cell_range import CellRange
from .edits import Edits
from .sheet import CellFormula, Sheet, Spot, blank, is_mark, same

# How many rows, places, procedures and bands of cost sharing Checks has cells for.
Counts = Mapping[str, int]
AS_DRAWN: Counts = {ROW: 0, PLACE: 1, PROCEDURE: 1, SHARE_BAND: 1}

# How each formula of Checks begins.
_OURS = re.compile(r'=($|ROWS\(|IF\(provider_count=0[,;]|IF\(\$?[A-Z]+\d+=""[,;]|IF\(ROW\(\)-ROW\()')


@cache
def _drawing() -> LoneSheet:
    return LoneSheet.of(lambda book: draw_results(book, CHECKS, checks_blocks(None), None, WhatIf()))


def _words(formula: str) -> str:
    """A formula's functions and names, which each host spells alike. Calc may turn TRUE into 1."""
    return " ".join(re.findall(r"[a-z_]{3,}(?![\w!.])", re.sub(r'"[^"]*"|\b(true|false)\b', "", formula.lower())))


def _wordings(cells: Iterable[object]) -> set[str]:
    formulas = (cell for cell in cells if isinstance(cell, CellFormula) and not is_mark(cell))
    return {_words(formula) for formula in formulas if not formula.startswith("=ROWS(")} - {""}


def _within(spot: Spot, cell_range: CellRange | None) -> bool:
    return bool(
        cell_range
        and 0 <= spot[0] - cell_range.top < cell_range.height
        and 0 <= spot[1] - cell_range.left < cell_range.width
    )


def _filled_down(sheet: Sheet, band: CellRange) -> bool:
    """Whether each working row under the first has the formulas above it, and nothing else lies below."""
    pointers = int(band.left == WORKING.column)
    columns = range(band.left + pointers, band.left + band.width)
    return all(isinstance(sheet.at(band.top + band.height - 1, c), CellFormula) for c in columns) and all(
        blank(cell) or cell == "="
        for row in sheet.cells[band.top + 1 :]
        for cell in row[band.left : band.left + band.width]
    )


def _across(band: Band, places: range) -> dict[Spot, str]:
    """A band's formulas for the procedures at these places."""
    lines = product(enumerate(band.workings.values(), band.block.row), places)
    return {(row, band.block.column + k): layout.procedure_formula(working, k) for (row, working), k in lines}


def counts_in(ranges: Mapping[str, CellRange]) -> Counts:
    """Of a Checks that is intact."""
    return {
        ROW: ranges[WORKING.name].height,
        PLACE: ranges[PLACES.name].height,
        PROCEDURE: ranges[SOLVED_SETTINGS.name].width,
        SHARE_BAND: ranges[COST_SHARING.name].height,
    }


def _has_room(sheet: Sheet, before: int, after: int) -> bool:
    """For another number of procedures, with nothing of the user's where their columns come or go."""
    if after > max(before, layout.STYLED_PROCEDURES):
        return False
    rows, left = range(SOLVED_SETTINGS.row, WORKING.row - 2), SOLVED_SETTINGS.column
    columns = range(left + before, left + max(before, after) + 1)
    return before == after or all(blank(sheet.at(*spot)) for spot in product(rows, columns))


def intact(sheet: Sheet, ranges: Mapping[str, CellRange], blocks: Blocks) -> bool:
    """Whether the sheet is still as we drew it, and has room for the new results in `blocks`."""
    bands = [band for band in layout.BANDS if not band.is_given]
    for block in (*blocks, *(band.block for band in bands), layout.WHATIF_RESULTS):
        if block.name not in ranges or ranges[block.name][:3] != (CHECKS, block.row, block.column):
            return False
    drawing, procedures = _drawing(), counts_in(ranges)[PROCEDURE]
    formulas = dict(drawing.formulas)
    for band in bands:
        if band.by == PROCEDURE:
            formulas |= _across(band, range(1, procedures))
        elif not _filled_down(sheet, ranges[band.block.name]):
            return False
    for spot, formula in formulas.items():
        found = sheet.at(*spot)
        alike = isinstance(found, CellFormula) and (found == "=" or _words(found) == _words(formula))
        if not (alike or is_mark(CellFormula(formula))):
            return False
    constants = [(spot, value) for spot, value in drawing.constants.items() if not isinstance(value, str)]
    count = ranges[layout.SOLVED_COUNT.name]
    return (
        all(same(value, sheet.at(*spot)) for spot, value in constants if not _within(spot, count))
        and _has_room(sheet, procedures, len(blocks[SOLVED_SETTINGS][0]))
        # A working row passes to another provider when one leaves.
        and not any(row >= WORKING.row for row, _ in sheet.remarks)
    )


def holds_theirs(sheet: Sheet, ranges: Mapping[str, CellRange], recorded: bool) -> bool:
    """Whether anything would be lost with the sheet. Only with a record is it known which formulas it should have."""
    drawing, wordings = _drawing(), _wordings(cell for _, cell in sheet.filled())
    labels = set(drawing.constants.values())
    results = [ranges.get(block.name) for block in checks_blocks(None)]

    def ours(spot: Spot, cell: object) -> bool:
        if isinstance(cell, CellFormula):
            return is_mark(cell) or bool(_OURS.match(cell))
        if cell in labels or any(_within(spot, cell_range) for cell_range in results):
            return True
        # A file holds fewer digits of a constant than Python does.
        return any(same(label, cell) for label in labels)

    known = not recorded or wordings <= _wordings(map(CellFormula, drawing.formulas.values()))
    return bool(sheet.remarks) or not known or not all(ours(*entry) for entry in sheet.filled())


def fill_workings(edits: Edits, before: Counts, network: CellRange, rows: list[int], blocks: Blocks) -> None:
    """Formulas for each of these rows of Network, and for each place and procedure of the `blocks`.

    With no rows, one stays that points nowhere, to fill down from.
    """
    counts = {ROW: len(rows) or 1, PLACE: len(blocks[PLACES]), PROCEDURE: len(blocks[SOLVED_SETTINGS][0])}
    counts[SHARE_BAND] = len(blocks[COST_SHARING])
    for band in layout.BANDS:
        if band.is_given:
            continue
        was, now = before[band.by], counts[band.by]
        cell_range = CellRange(CHECKS, band.block.row, band.block.column, *band.shape(now))
        edits.names[band.block.name] = cell_range.formula
        if band.by == PROCEDURE:
            edits.enter(CHECKS, _across(band, range(was, now)))
            edits.write(CHECKS, dict.fromkeys(_across(band, range(now, was))))
        else:
            edits.formulas.append(["repeat", cell_range, max(was, 1)])
    pointers = [[layout.row_pointer(network.top, network.left, row)] for row in rows] or [[""]]
    edits.formulas.append(["formulas", CellRange(CHECKS, WORKING.row, WORKING.column, len(pointers)), pointers])
    was_named = layout.range_names(before)
    edits.names |= dict(layout.range_names(counts).items() - was_named.items())
