"""The Checks sheet. Its formulas count on their places, so it is written into only while it is as we drew it."""

import re
from functools import cache

from ...workbook.build import LoneSheet, draw_results
from ...workbook.layout import CHECKS, PLACES, REPORTED, SOLVED_COUNT, SOLVED_SETTINGS, WORKING
from ...workbook.sheets.checks import checks_blocks
from ...workbook.sheets.checks_working import COLUMNS, row_pointer
from ..portable.area import Area
from .plan import Plan
from .sheet import Formula, Sheet, Spot, is_mark, same

_RESULTS = (REPORTED, SOLVED_SETTINGS, SOLVED_COUNT, PLACES)
_FORMAT_1_LABELS = {"Plan's share of price", "Excess kept"}
# How each formula of Checks begins, in every format so far.
_OURS = re.compile(r'=($|ROWS\(|IF\(provider_count=0[,;]|IF\(\$?[A-Z]+\d+=""[,;]|IF\(ROW\(\)-ROW\()')


@cache
def _drawing() -> LoneSheet:
    return LoneSheet.of(lambda book: draw_results(book, CHECKS, checks_blocks(None), None, {}))


def _words(formula: str) -> list[str]:
    """A formula's functions and names, which each host spells alike. Calc may turn TRUE into 1."""
    return re.findall(r"[a-z_]{3,}(?![\w!.])", re.sub(r'"[^"]*"|\b(true|false)\b', "", formula.lower()))


def _within(spot: Spot, area: Area | None) -> bool:
    return bool(area and 0 <= spot[0] - area.top < area.height and 0 <= spot[1] - area.left < area.width)


def _below_the_first(sheet: Sheet, areas: dict[str, Area]) -> list[tuple[Spot, object]]:
    """What the working columns hold under their first row that is not the formula above it."""
    working = areas[WORKING.name]
    below = working._replace(top=working.top + 1, height=sheet.height)
    return [(spot, cell) for spot, cell in sheet.filled() if _within(spot, below) and cell != "="]


def intact(sheet: Sheet, areas: dict[str, Area]) -> bool:
    for block in (*_RESULTS, WORKING):
        if block.name not in areas or areas[block.name][:3] != (CHECKS, block.row, block.column):
            return False
    drawing, working = _drawing(), areas[WORKING.name]
    for (r, c), formula in drawing.formulas.items():
        found = sheet.at(r, c)
        alike = isinstance(found, Formula) and (found == "=" or _words(found) == _words(formula))
        if not (alike or is_mark(Formula(formula))):
            return False
    constants = [(spot, value) for spot, value in drawing.constants.items() if not isinstance(value, str)]
    last = [sheet.at(working.top + working.height - 1, c) for c in range(1, len(COLUMNS))]
    return (
        all(same(value, sheet.at(*spot)) for spot, value in constants if not _within(spot, areas[SOLVED_COUNT.name]))
        and all(isinstance(cell, Formula) for cell in last)
        and not _below_the_first(sheet, areas)
        # A working row passes to another provider when one leaves.
        and not any(row >= working.top for row, _ in sheet.remarks)
    )


def holds_theirs(sheet: Sheet, areas: dict[str, Area], recorded: bool) -> bool:
    """Whether anything would be lost with the sheet. Only with a record are its formulas known to be today's."""
    drawing = _drawing()
    labels, formulas = (
        {*drawing.constants.values(), *_FORMAT_1_LABELS},
        [_words(formula) for formula in drawing.formulas.values()],
    )
    results = [areas.get(block.name) for block in _RESULTS]

    def ours(spot: Spot, cell: object) -> bool:
        if not isinstance(cell, Formula):
            return cell in labels or any(_within(spot, area) for area in results)
        known = not recorded or cell == "=" or cell.startswith("=ROWS(") or _words(cell) in formulas
        return is_mark(cell) or (bool(_OURS.match(cell)) and known)

    return bool(sheet.remarks) or not all(ours(*entry) for entry in sheet.filled())


def fill_workings(plan: Plan, before: int, network: Area, rows: list[int], places: int) -> None:
    """A working row for each of these rows of Network, and for each place of the census if there are more."""
    area = Area(CHECKS, WORKING.row, WORKING.column, max(len(rows), places), len(COLUMNS))
    pointers = [[row_pointer(network.top, network.left, row)] for row in rows] + [[""]] * (places - len(rows))
    plan.formulas += [["repeat", area, before], ["formulas", area._replace(width=1), pointers]]
    plan.names[WORKING.name] = area.formula
