"""The Checks sheet: the cost and the rules again in ordinary formulas, so that an auditor needs no add-in."""

from typing import Any

from ...analysis.answer import Answer
from ...basics.names import label
from ...inputs.settings import SETTINGS
from ...models.rules.rule import title
from ...reports.cells import Cells
from .. import page as look
from ..checks import layout
from ..checks import what_if as priced
from ..checks.calculation import Calculation, given_blocks
from ..checks.layout import PROCEDURE, SOLVED_COUNT, UNSOLVED, WHATIF_RESULTS, WORKING, Band, once_solved, or_why_not
from ..checks.procedures import AMOUNTS, CONSTANTS, if_followed, needs_new_volumes
from ..checks.rules import BROKEN, OFF, OK, RULES, UNCHECKED, at_tightest, verdict
from ..layout import CHECKS, REPORTED, Blocks
from ..page import Page, Style, unit
from .settings import setting_style
from .what_if import WhatIf

PASSED, FAILED = "All checks pass.", "A check FAILS. See the rows in red."
INCOMPLETE = "NOT CHECKED, as no formula here knows it: "
TOO_LARGE = "NOT CHECKED, as the providers and places are too many for formulas: "


def checks_blocks(answer: Answer | None, left_out: str = "") -> Blocks:
    reported: Cells = [[amount(answer) if answer else None] for _, _, amount in AMOUNTS]
    return {REPORTED: reported} | given_blocks(answer, left_out)


def _enter(page: Page, calculation: Calculation, row: int, column: int, formula: str, *styles: Style) -> None:
    page.formula(row, column, formula, calculation.enter(row, column, formula), *styles)


def _draw_amounts(page: Page, calculation: Calculation, answer: Answer | None) -> None:
    page.header(REPORTED.row - 1, ["Cost", "Recomputed", "Reported", "Result"])
    for row, (name, formula, amount) in enumerate(AMOUNTS, REPORTED.row):
        agrees = f'IF(ABS(B{row + 1}-C{row + 1})<=rounding*SUM(all_baseline),"{OK}","DIFFERS")'
        if needs_new_volumes(formula):
            formula, agrees = if_followed(formula), if_followed(agrees, UNCHECKED)
        calculation.names[f"C{row + 1}"] = amount(answer) if answer else None
        page.put(row, 0, name, look.LINED)
        _enter(page, calculation, row, 1, once_solved(formula), look.LINED, unit("price"))
        page.style(row, 2, look.LINED, unit("price"))
        _enter(page, calculation, row, 3, once_solved(agrees), look.LINED, look.RIGHT)


def _draw_rules(page: Page, calculation: Calculation) -> None:
    page.header(layout.RULES_ROW - 1, ["Rule", "Recomputed", "Limit", "Result"])
    for row, (name, rule) in enumerate(RULES.items(), layout.RULES_ROW):
        page.put(row, 0, f"{title(name)} {rule.side}", look.LINED)
        for column, line in enumerate((f"all_{name}_value", f"all_{name}_limit"), 1):
            _enter(page, calculation, row, column, once_solved(at_tightest(name, line)), look.LINED, unit(rule.unit))
        _enter(page, calculation, row, 3, once_solved(verdict(name, f"B{row + 1}")), look.LINED, look.RIGHT)
        where = at_tightest(name, f"all_{rule.scope}") + '&""'
        _enter(page, calculation, row, 4, once_solved(f'IF(procedure_count=1,"",{where})'), look.NOTE, {"indent": 1})


def _draw_overall(page: Page, calculation: Calculation) -> None:
    first, last = REPORTED.row + 1, layout.RULES_ROW + len(RULES)
    results = f"D{first}:D{last}"
    sound = "+".join(f'COUNTIF({results},"{word}")' for word in (OK, OFF, UNCHECKED))
    passed = f'IF(unchecked="","{PASSED}",IF(SUM(all_too_large)>0,"{TOO_LARGE}","{INCOMPLETE}")&unchecked&".")'
    formula = f'IF({sound}={len(AMOUNTS) + len(RULES)},{passed},"{FAILED}")'
    _enter(page, calculation, 2, 0, or_why_not(formula), look.LEAD)
    page.when("A3", f'=AND($A$3<>"{PASSED}",$A$3<>"{UNSOLVED}")', look.BAD)
    page.when(results, f'=$D{first}="{OK}"', look.GOOD)
    page.when(f"A{first}:D{last}", f'=OR($D{first}="DIFFERS",$D{first}="{BROKEN}",$D{first}="{UNCHECKED}")', look.BAD)
    page.when(f"A{first}:D{last}", f'=$D{first}="{OFF}"', look.NOTE)


def _draw_cells(page: Page, calculation: Calculation) -> None:
    """Draw the cells that have names of their own."""
    page.header(SOLVED_COUNT.row - 1, ["Counts and constants", None])
    column = SOLVED_COUNT.column
    for row, name in enumerate(layout.CELLS + layout.WHATIF_CELLS, SOLVED_COUNT.row):
        page.put(row, 0, label(name), look.LEFT)
        page.style(row, column, unit("number"))
        page.put(row, column, CONSTANTS.get(name))
        if name in layout.CELL_FORMULAS:
            _enter(page, calculation, row, column, once_solved(layout.CELL_FORMULAS[name]), unit("number"))
        page.book.define_name(f"{CHECKS}!{name}", f"={page.reference(row, column, row, column)}")


def _draw_what_if(page: Page, calculation: Calculation) -> None:
    top, left = WHATIF_RESULTS.row, WHATIF_RESULTS.column
    page.header(top - 1, ["What if shows", *layout.FIELDS[1:]], first=left)
    page.formula(top, left, priced.SENTENCE, priced.sentence(calculation), look.LEFT, {"shrink": True})
    formula = f'=IF(provider_count=0,IF(unchecked="","",{priced.FINGERPRINT}),{priced.FINGERPRINT})'
    _enter(page, calculation, top, left + 1, formula, look.RIGHT)
    rows = zip(priced.result_cells(calculation), priced.RESULT_FORMULAS, strict=True)
    for row, ((words, *cells), formulas) in enumerate(rows, top + 1):
        page.put(row, left, words, look.LEFT)
        for column, (cell, formula) in enumerate(zip(cells, formulas, strict=True), left + 1):
            page.formula(row, column, formula, cell, unit("number"), {"shrink": True})
    page.define(WHATIF_RESULTS, len(priced.TITLES) + 1, len(layout.FIELDS))


def _draw_across(page: Page, calculation: Calculation, band: Band, count: int) -> None:
    """Draw a row for each line of working, and a column for each procedure."""
    top, left = band.block.row, band.block.column
    page.style(top - 1, range(left - layout.TITLE_ROOM, left + count), look.HEADER, look.LEFT)
    page.put(top - 1, left - layout.TITLE_ROOM, band.heading)
    for row, (name, working) in enumerate(band.workings.items(), top):
        page.put(row, left - layout.TITLE_ROOM, working.title, look.LEFT)
        style = unit(working.unit.replace("text", "number")) if working.unit else setting_style(SETTINGS[name])
        page.style(row, range(left, left + max(count, layout.STYLED_PROCEDURES)), style, {"shrink": True})
        for place, value in enumerate(calculation.line(name) or [""] * count) if working.formula else ():
            page.formula(row, left + place, layout.procedure_formula(working, place), value)


def _draw_down(page: Page, calculation: Calculation, band: Band, count: int) -> None:
    """Draw a column for each line of working."""
    top, left, workings = band.block.row, band.block.column, band.workings
    page.put(top - 2, left, band.heading, look.LEAD, look.LEFT)
    wordy = [k for k, one in enumerate(workings.values()) if one.unit == "text" or left + k == 0]
    page.header(top - 1, [one.title for one in workings.values()], wordy, left)
    for column, (name, working) in enumerate(workings.items(), left):
        width = 40 if column == 0 else 19 if column < 3 else 22 if working.unit == "text" else 13
        style = {"indent": 1} if working.unit == "text" else unit(working.unit)
        page.columns(column, width, style, {} if column else look.LEFT)
        cells = calculation.line(name)
        if working.formula:
            page.fill_down(top, column, layout.row_formula(working, band.by), cells or [""] * count)
        elif not band.is_given:
            for k, value in enumerate(cells):
                page.formula(top + k, column, layout.row_pointer(0, 0, k + 1), value)


def draw_checks(book: Any, what_if: WhatIf) -> Page:
    page, calculation = Page(book, CHECKS, look.GRAY), what_if.calculation
    page.heading(
        "Checks",
        "Ordinary formulas recompute the result from Network. They check cost and rules, not that it is the cheapest.",
    )
    _draw_amounts(page, calculation, what_if.solved)
    _draw_rules(page, calculation)
    _draw_overall(page, calculation)
    _draw_cells(page, calculation)
    _draw_what_if(page, calculation)
    solved_bands = [band for band in layout.BANDS if not band.is_what_if]
    counts = {band.by: len(calculation.line(next(iter(band.workings)))) or 1 for band in solved_bands}
    for band in layout.BANDS:
        draw = _draw_across if band.by == PROCEDURE else _draw_down
        draw(page, calculation, band, counts[band.by])
        if not band.is_given:
            page.define(band.block, *band.shape(counts[band.by]))
    page.row(WORKING.row - 1, 48)
    for name, cells in layout.range_names(counts).items():
        book.define_name(name, cells)
    settings = layout.SOLVED_SETTINGS
    page.sheet.print_area(0, 0, settings.row + len(layout.GIVEN) - 1, settings.column + counts[PROCEDURE] - 1)
    page.sheet.fit_to_pages(1, 1)
    return page
