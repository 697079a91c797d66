"""The Checks sheet: the cost and the rules again in ordinary formulas, so that an auditor needs no add-in."""

from collections.abc import Sequence
from typing import Any

from ...analysis.solve import Answer
from ...basics.names import label
from ...inputs.settings import SETTINGS
from ...models.rules.rule import title
from ...reports.cells import Cells
from .. import page as look
from ..checks import entries, layout
from ..checks import what_if as priced
from ..checks.layout import PROCEDURE, SOLVED_COUNT, UNSOLVED, WHATIF_RESULTS, WORKING, Band, once_solved, or_why_not
from ..checks.procedures import AMOUNTS, CONSTANTS, if_followed, needs_new_volumes
from ..checks.rules import BROKEN, OFF, OK, RULES, UNCHECKED, at_tightest, tightest, unchecked, verdict, verdict_on
from ..checks.values import WhatIf, cells_of, parts_of
from ..checks.working import Part, too_large, unfollowed
from ..layout import CHECKS, REPORTED, Blocks
from ..page import Page, unit
from .settings import setting_style
from .what_if import tier_titles, tiers_at

PASSED, FAILED = "All checks pass.", "A check FAILS. See the rows in red."
INCOMPLETE = "NOT CHECKED, as no formula here knows it: "
TOO_LARGE = "NOT CHECKED, as the providers and places are too many for formulas: "


def _given(band: Band, parts: Sequence[Part]) -> Cells:
    lines = [cells_of(name, band.by, parts) or [None] for name in band.workings]
    return lines if band.by == PROCEDURE else list(map(list, zip(*lines, strict=True)))


def checks_blocks(answer: Answer | None, left_out: str = "") -> Blocks:
    parts = parts_of(answer)
    return {
        REPORTED: [[amount(answer) if answer else None] for _, _, amount in AMOUNTS],
        SOLVED_COUNT: [[len(answer.program)], [unchecked(answer) or None]] if answer else [[0], [left_out or None]],
        **{band.block: _given(band, parts) for band in layout.BANDS if band.is_given},
    }


def _draw_amounts(page: Page, answer: Answer | None) -> None:
    page.header(REPORTED.row - 1, ["Cost", "Recomputed", "Reported", "Result"])
    for row, (name, formula, amount) in enumerate(AMOUNTS, REPORTED.row):
        agrees = f'IF(ABS(B{row + 1}-C{row + 1})<=rounding*SUM(all_baseline),"{OK}","DIFFERS")'
        value, result = (amount(answer), OK) if answer else ("", "")
        if needs_new_volumes(formula):
            formula, agrees = if_followed(formula), if_followed(agrees, UNCHECKED)
            value, result = ("", UNCHECKED) if answer and unfollowed(answer.program) else (value, result)
        page.put(row, 0, name, look.LINED)
        page.formula(row, 1, once_solved(formula), value, look.LINED, unit("price"))
        page.style(row, 2, look.LINED, unit("price"))
        page.formula(row, 3, once_solved(agrees), result, look.LINED, look.RIGHT)


def _draw_rules(page: Page, parts: Sequence[Part]) -> None:
    page.header(layout.RULES_ROW - 1, ["Rule", "Recomputed", "Limit", "Result"])
    for row, (name, rule) in enumerate(RULES.items(), layout.RULES_ROW):
        part = tightest(name, parts)
        page.put(row, 0, f"{title(name)} {rule.side}", look.LINED)
        for column, line in enumerate((f"{name}_value", f"{name}_limit"), 1):
            formula = once_solved(at_tightest(name, f"all_{line}"))
            page.formula(row, column, formula, part[line] if part else "", look.LINED, unit(rule.unit))
        result = verdict_on(name, parts) if parts else ""
        page.formula(row, 3, once_solved(verdict(name, f"B{row + 1}")), result, look.LINED, look.RIGHT)
        where = at_tightest(name, f"all_{rule.scope}") + '&""'
        words = (part[rule.scope] or "") if part and parts[1:] else ""
        page.formula(row, 4, once_solved(f'IF(procedure_count=1,"",{where})'), words, look.NOTE, {"indent": 1})


def _overall(what_if: WhatIf) -> str:
    answer, parts = what_if.solved, what_if.solved_parts
    if answer is None:
        return what_if.left_out or UNSOLVED
    if any(verdict_on(rule, parts) == BROKEN for rule in RULES):
        return FAILED
    why = TOO_LARGE if too_large(answer.program) else INCOMPLETE
    return f"{why}{unchecked(answer)}." if unchecked(answer) else PASSED


def _draw_overall(page: Page, overall: str) -> None:
    first, last = REPORTED.row + 1, layout.RULES_ROW + len(RULES)
    results = f"D{first}:D{last}"
    sound = "+".join(f'COUNTIF({results},"{word}")' for word in (OK, OFF, UNCHECKED))
    passed = f'IF(unchecked="","{PASSED}",IF(SUM(all_too_large)>0,"{TOO_LARGE}","{INCOMPLETE}")&unchecked&".")'
    formula = f'IF({sound}={len(AMOUNTS) + len(RULES)},{passed},"{FAILED}")'
    page.formula(2, 0, or_why_not(formula), overall, look.LEAD)
    page.when("A3", f'=AND($A$3<>"{PASSED}",$A$3<>"{UNSOLVED}")', look.BAD)
    page.when(results, f'=$D{first}="{OK}"', look.GOOD)
    page.when(f"A{first}:D{last}", f'=OR($D{first}="DIFFERS",$D{first}="{BROKEN}",$D{first}="{UNCHECKED}")', look.BAD)
    page.when(f"A{first}:D{last}", f'=$D{first}="{OFF}"', look.NOTE)


def _draw_cells(page: Page, what_if: WhatIf, with_what_if: bool) -> None:
    """Those that have names of their own."""
    titles = tier_titles(what_if.solved)
    found = {name: titles.index(words) + 1 if words in titles else 1 for name, words in entries.TITLED.items()}
    formulas = {
        "procedure_count": ("COUNT(all_number)", len(what_if.solved_parts)),
        "header_row": (f"ROW($A${WORKING.row})", WORKING.row),
        **{name: (formula, found.get(name, what_if.unread)) for name, formula in entries.CELLS.items()},
    }
    page.header(SOLVED_COUNT.row - 1, ["Counts and constants", None])
    column = SOLVED_COUNT.column
    for row, name in enumerate(layout.CELLS + layout.WHATIF_CELLS * with_what_if, SOLVED_COUNT.row):
        page.put(row, 0, label(name), look.LEFT)
        page.style(row, column, unit("number"))
        page.put(row, column, CONSTANTS.get(name))
        if name in formulas:
            formula, value = formulas[name]
            page.formula(row, column, once_solved(formula), value if what_if.solved else "", unit("number"))
        page.book.define_name(f"{CHECKS}!{name}", f"={page.reference(row, column, row, column)}")


def _draw_what_if(page: Page, what_if: WhatIf) -> None:
    top, left = WHATIF_RESULTS.row, WHATIF_RESULTS.column
    page.header(top - 1, ["What if shows", *layout.FIELDS[1:]], first=left)
    said = or_why_not(priced.sentence_formula())
    page.formula(top, left, said, priced.sentence(what_if), look.LEFT, {"shrink": True})
    mark = priced.fingerprint(what_if, tiers_at(what_if.solved).row) if what_if.solved or what_if.left_out else ""
    formula = f'=IF(provider_count=0,IF(unchecked="","",{priced.FINGERPRINT}),{priced.FINGERPRINT})'
    page.formula(top, left + 1, formula, mark, look.RIGHT)
    rows = zip(priced.result_cells(what_if), priced.result_formulas(), strict=True)
    for row, ((words, *cells), formulas) in enumerate(rows, top + 1):
        page.put(row, left, words, look.LEFT)
        for column, (cell, formula) in enumerate(zip(cells, formulas, strict=True), left + 1):
            page.formula(row, column, once_solved(formula), cell, unit("number"), {"shrink": True})
    page.define(WHATIF_RESULTS, len(priced.TITLES) + 1, len(layout.FIELDS))


def _draw_across(page: Page, band: Band, parts: Sequence[Part], count: int) -> None:
    """A row for each line of working, and a column for each procedure."""
    top, left = band.block.row, band.block.column
    page.style(top - 1, range(left - layout.TITLE_ROOM, left + count), look.HEADER, look.LEFT)
    page.put(top - 1, left - layout.TITLE_ROOM, band.heading)
    for row, (name, working) in enumerate(band.workings.items(), top):
        page.put(row, left - layout.TITLE_ROOM, working.title, look.LEFT)
        style = unit(working.unit.replace("text", "number")) if working.unit else setting_style(SETTINGS[name])
        page.style(row, range(left, left + count), style, {"shrink": True})
        # For the procedures of a later solve.
        page.row(row, None, style, {"shrink": True})
        for place, value in enumerate(cells_of(name, band.by, parts) or [""] * count) if working.formula else ():
            page.formula(row, left + place, layout.procedure_formula(working, place), value)


def _draw_down(page: Page, band: Band, parts: Sequence[Part], count: int) -> None:
    """A column for each line of working."""
    top, left, workings = band.block.row, band.block.column, band.workings
    page.put(top - 2, left, band.heading, look.LEAD, look.LEFT)
    wordy = [k for k, one in enumerate(workings.values()) if one.unit == "text" or left + k == 0]
    page.header(top - 1, [one.title for one in workings.values()], wordy, left)
    for column, (name, working) in enumerate(workings.items(), left):
        width = 40 if column == 0 else 19 if column < 3 else 22 if working.unit == "text" else 13
        style = {"indent": 1} if working.unit == "text" else unit(working.unit)
        page.columns(column, width, style, {} if column else look.LEFT)
        cells, formula = cells_of(name, band.by, parts), layout.row_formula(working, band.by)
        if working.formula:
            for row, value in enumerate(cells or [""] * count, top):
                page.formula(row, column, formula.replace("{0}", str(row + 1)), value)
        elif not band.is_given:
            for k, value in enumerate(cells):
                page.formula(top + k, column, layout.row_pointer(0, 0, k + 1), value)


def draw_checks(book: Any, what_if: WhatIf, with_what_if: bool) -> Page:
    page, answer, parts = Page(book, CHECKS, look.GRAY), what_if.solved, what_if.solved_parts
    page.heading(
        "Checks",
        "Ordinary formulas recompute the result from Network. They check cost and rules, not that it is the cheapest.",
    )
    _draw_overall(page, _overall(what_if))
    _draw_amounts(page, answer)
    _draw_rules(page, parts)
    _draw_cells(page, what_if, with_what_if)
    if with_what_if:
        _draw_what_if(page, what_if)
    counts = {band.by: len(cells_of(next(iter(band.workings)), band.by, parts)) or 1 for band in layout.bands(False)}
    for band in layout.bands(with_what_if):
        draw = _draw_across if band.by == PROCEDURE else _draw_down
        draw(page, band, what_if.parts if band.is_what_if else parts, counts[band.by])
        if not band.is_given:
            page.define(band.block, *band.shape(counts[band.by]))
    page.row(WORKING.row - 1, 48)
    for name, cells in layout.range_names(with_what_if, counts).items():
        book.define_name(name, cells)
    settings = layout.SOLVED_SETTINGS
    page.sheet.print_area(0, 0, settings.row + len(layout.GIVEN) - 1, settings.column + counts[PROCEDURE] - 1)
    page.sheet.fit_to_pages(1, 1)
    return page
