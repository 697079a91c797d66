"""The Summary sheet: the answer, how sure it is, then costs, alternatives and rules, on one page."""

from typing import Any

import numpy as np

from ...analysis.plots import savings_plot
from ...analysis.report import Plot, Series
from ...analysis.solve import Answer
from ...basics.in_words import by_procedure, counted
from ...inputs.presets import MINE, in_words
from ...models.rules.paper_rules import Quality, Satisfaction
from ...models.rules.rule import COUNT, MONEY, RATING, SHARE, title
from ...reports.cells import Cells, lines, tall
from ...reports.disruption import FIGURES, access_notes, disruption_cells
from ...reports.ranges import ASSUMED, MOST_CASES, TOGETHER, plan_range_sentence, range_cells, unforced_sentences
from ...reports.sentences import (
    COUNTED_BY_NETWORK,
    design_notes,
    gain_sentences,
    headline,
    procedures_in_words,
    scenario_sentence,
    supporting,
    worst_case_sentences,
)
from ...reports.tables import (
    ALTERNATIVE_NAMES,
    ALTERNATIVE_TITLES,
    COST_NAMES,
    COST_TITLES,
    PROCEDURE_TITLES,
    alternative_cells,
    cost_cells,
    procedure_cells,
    telling_checks,
)
from .. import page as look
from ..layout import (
    ALTERNATIVES,
    BY_PROCEDURE,
    COSTS,
    DISRUPTION,
    GAIN,
    HEADLINE,
    MARKS,
    RANGE,
    RULES,
    SUMMARY,
    Block,
    Blocks,
    with_room_for,
)
from ..native_chart import add_chart
from ..page import Page, unit
from .charts import any_outcome

NOTES = "Notes"
_RANGE_ROW, _STALE_ROW = 1, MARKS[SUMMARY][0]
_HEIGHTS = {HEADLINE: _STALE_ROW, COSTS: 8, ALTERNATIVES: 5, GAIN: 2, RANGE: MOST_CASES + 1}
_RULE_TITLES = ["The rules", "This network", "Limit", "Slack", "Cost of the rule", "Setting", "Unit"]
_SLACK_NOTE = "Slack is the room left before a rule breaks. A rule's cost is what the plan would save without it."
_TIGHTEST_NOTE = "A rule is shown where it is tightest, or wherever it is broken. Its cost is over all procedures."
_VOLUME_NOTE = 'Amounts are for the volumes in Providers. Set "Plan volume" to see your plan\'s own.'
# The rows under the header of the rules to which their formats reach.
_RULES_ROOM = 500
_UNIT_WORDS = {SHARE: "share", RATING: "rating", COUNT: "count", MONEY: "$"}


def _rules(scenario: str, answer: Answer) -> Cells:
    program = answer.program
    rows: Cells = [
        [c.measure, c.value, c.limit, c.slack, cost, words, _UNIT_WORDS[c.unit]]
        for words, c, cost in telling_checks(answer)
    ]
    named = procedures_in_words(program, 400)
    notes = [f"For {named}." if named else "", scenario_sentence(scenario, answer), *answer.warnings]
    notes += [plan_range_sentence(answer), *unforced_sentences(answer), *worst_case_sentences(answer)]
    notes += design_notes(program)
    if changes := answer.changes():
        enter, leave = (program.table.count_providers(np.array(changes) == way) for way in ("enters", "leaves"))
        notes.append(
            f"Against today's exempt tier, {counted(enter, 'provider')} would enter and {leave} would leave"
            f"{', for one procedure or more' * program.several}. Network names them."
        )
    notes += by_procedure({p.name: [_VOLUME_NOTE] * (p.settings.plan_volume is None) for p in program.procedures})
    notes += access_notes(answer)
    notes += [COUNTED_BY_NETWORK] * (len(program.networks) > 1)
    notes += [_SLACK_NOTE, _TIGHTEST_NOTE] if program.several else [_SLACK_NOTE]
    return [list(_RULE_TITLES), *rows, [], [NOTES], *lines(*notes, width=150)]


def _unsolved() -> Blocks:
    """With the labels, by which the rows are found again and at which the user's formulas can already point."""
    rules: Cells = [[r.measure, *[None] * 4, title(r.name), _UNIT_WORDS[r.unit]] for r in (Quality, Satisfaction)]
    return {
        HEADLINE: [["Not solved yet"], ["Fill in Providers and Settings, then press Solve."]],
        COSTS: [list(COST_TITLES), *lines(*COST_NAMES)],
        DISRUPTION: disruption_cells(None),
        ALTERNATIVES: [list(ALTERNATIVE_TITLES), *lines(*ALTERNATIVE_NAMES[:3])],
        GAIN: [],
        RANGE: range_cells(None),
        RULES: [list(_RULE_TITLES), *rules, [], [NOTES], [_SLACK_NOTE]],
    }


def _solved(scenario: str, answer: Answer) -> Blocks:
    said = [headline(answer), *supporting(answer)]
    return {
        HEADLINE: [[sentence] for sentence in said],
        COSTS: cost_cells(answer),
        DISRUPTION: disruption_cells(answer),
        ALTERNATIVES: alternative_cells(answer),
        GAIN: [[sentence] for sentence in gain_sentences(answer)],
        RANGE: range_cells(answer),
        RULES: _rules(scenario, answer),
    }


def summary_blocks(scenario: str, answer: Answer | None) -> Blocks:
    blocks = _solved(scenario, answer) if answer else _unsolved()
    blocks = {block: tall(cells, _HEIGHTS.get(block, 0)) for block, cells in blocks.items()}
    return with_room_for(BY_PROCEDURE, procedure_cells(answer), blocks) if answer and answer.program.several else blocks


def range_plot() -> Plot:
    """For a chart that reads the range's own table."""
    bars = Series(TOGETHER, [None] * MOST_CASES, [None] * MOST_CASES)
    return Plot("What the plan and its members save together, a year", "", "", [bars], bars=True)


def mark_the_assumed(page: Page, ranged: Block, last: str) -> None:
    row = ranged.row + 2
    own = f'=OR(RIGHT($A{row},{len(ASSUMED)})="{ASSUMED}",$A{row}="{in_words(MINE)}")'
    page.when(f"A{row}:{last}{row + MOST_CASES - 1}", own, look.BAND)


def _draw_charts(page: Page, ranged: Block) -> None:
    """Both read the tables below them."""
    page.row(row := _STALE_ROW + 1, 165)
    add_chart(page, range_plot(), (row, 0), (ranged.row, 0), (570, 205), refilled=True)
    add_chart(page, savings_plot(any_outcome()), (row, 0), (COSTS.row + 3, 0), (490, 205), refilled=True, offset=580)


def _draw_procedures(page: Page, count: int) -> None:
    top = BY_PROCEDURE.row
    page.row(top, 31)
    page.header(top, [None] * len(PROCEDURE_TITLES))
    for row in range(top + 1, top + count):
        for column, kind in enumerate(PROCEDURE_TITLES.values()):
            page.style(row, column, unit(kind), {"shrink": True})
    # By a condition, as a row that is inserted takes the style of its neighbor.
    page.when(f"A{top + 2}:G{top + 2}", f"=ROW()=ROW($A${top + 2})", look.BAND)


def draw_disruption(page: Page, block: Block, width: int) -> None:
    page.row(block.row, 21)
    page.header(block.row, [None] * width)
    for row, (_, kind) in enumerate(FIGURES.values(), block.row + 1):
        page.style(row, 1, unit(kind))
        page.style(row, 2, look.NOTE, {"indent": 2})


def draw_summary(book: Any, blocks: Blocks) -> Page:
    page = Page(book, SUMMARY, look.NAVY, landscape=False)
    alternatives, gain, ranged, rules = (block.among(blocks) for block in (ALTERNATIVES, GAIN, RANGE, RULES))
    if BY_PROCEDURE in blocks:
        _draw_procedures(page, len(blocks[BY_PROCEDURE]))
    page.sheet.fit_to_pages(1, 1)
    page.columns(0, 45)
    page.columns(1, 14.5, look.RIGHT, last=3)
    page.columns(4, 14.5, unit("money"))
    page.columns(5, 38, {"indent": 1, "shrink": True})
    page.columns(6, 7, look.NOTE)
    page.row(0, 36)
    page.style(0, 0, look.TITLE, {"font_size": 16})
    for row in range(1, _STALE_ROW):
        page.row(row, 18)
        page.style(row, 0, look.LEAD if row == _RANGE_ROW else {"font_size": 12})
    _draw_charts(page, ranged)
    draw_disruption(page, DISRUPTION.among(blocks), len(_RULE_TITLES))
    for block in (COSTS, alternatives, ranged, rules):
        page.row(block.row, 31)
        page.header(block.row, [None] * 7)
        page.style(block.row, 5, look.HEADER, {"indent": 1})
        page.style(block.row, 6, look.HEADER)
    for row in range(gain.row, gain.row + _HEIGHTS[GAIN]):
        page.style(row, 0, {"font_color": look.TEAL})
    for k in range(1, MOST_CASES + 1):
        page.style(ranged.row + k, range(1, 5), unit("money"))
    mark_the_assumed(page, ranged, "G")
    for k in range(1, 8):
        weight = look.BAND if k == 3 else look.PLAIN
        page.style(COSTS.row + k, range(7), weight)
        page.style(COSTS.row + k, 0, weight, {"indent": 2 * (4 <= k <= 6)})
        for column, name in enumerate(("money", "price", "price"), 1):
            page.style(COSTS.row + k, column, weight, unit(name))
    for k in range(1, _HEIGHTS[ALTERNATIVES]):
        weight = look.BOLD if k == 1 else look.PLAIN
        for column, style in enumerate(
            (look.PLAIN, unit("count"), *[unit("money")] * 3, {"indent": 1, "shrink": True})
        ):
            page.style(alternatives.row + k, column, weight, style)
    a, r = alternatives.row + 2, rules.row + 2
    page.when(f"F{a}:F{a + 3}", f'=$F{a}<>"None"', {"font_color": look.RED})
    for word, name in (("share", "fine share"), ("rating", "rating"), ("count", "count"), ("$", "price")):
        negative = f'=AND($G{r}="{word}",$D{r}<0)'
        page.when(f"B{r}:D{r + _RULES_ROOM}", negative, {"num_format": look.UNITS[name]}, look.BAD)
        page.when(f"B{r}:D{r + _RULES_ROOM}", f'=$G{r}="{word}"', {"num_format": look.UNITS[name]})
    page.when(f"A{r}:G{r + _RULES_ROOM}", f'=$A{r}="{NOTES}"', look.HEADER)
    return page
