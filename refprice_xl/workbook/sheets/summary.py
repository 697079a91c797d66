"""The Summary sheet: the answer in a sentence, then costs, alternatives and rules."""

from typing import Any

from ...analysis.solve import Answer
from ...basics.in_words import counted
from ...inputs.settings import MODELS
from ...models.rules.paper_rules import Quality, Satisfaction
from ...models.rules.rule import COUNT, MONEY, RATING, SHARE, title
from ...reports.cells import Cells, lines
from ...reports.sentences import design_notes, headline, proof_sentence, supporting
from ...reports.tables import (
    ALTERNATIVE_NAMES,
    ALTERNATIVE_TITLES,
    COST_NAMES,
    COST_TITLES,
    alternative_cells,
    cost_cells,
)
from .. import page as look
from ..layout import ALTERNATIVES, COSTS, HEADLINE, MARKS, RULES, SUMMARY, Blocks
from ..page import Page, unit

NOTES = "Notes"
_STALE_ROW = MARKS[SUMMARY][0]
# Each of these blocks keeps its height, so that a row that the user puts below it stays below it.
_HEIGHTS = {HEADLINE: _STALE_ROW, COSTS: 8, ALTERNATIVES: 4}
_RULE_TITLES = ["The rules", "This network", "Limit", "Slack", "Cost of the rule", "Setting", "Unit"]
_SLACK_NOTE = "Slack is the room left before a rule breaks. A rule's cost is what the plan would save without it."
_UNIT_WORDS = {SHARE: "share", RATING: "rating", COUNT: "count", MONEY: "$"}


def _rules(answer: Answer) -> Cells:
    rows: Cells = [
        [c.measure, c.value, c.limit, c.slack, answer.rule_costs.get(c.rule), title(c.rule), _UNIT_WORDS[c.unit]]
        for c in answer.checks
    ]
    notes = [*answer.warnings, *design_notes(answer.market.settings)]
    if changes := answer.changes():
        notes.append(
            f"Against today's exempt tier, {counted(changes.count('enters'), 'provider')} would enter and "
            f"{changes.count('leaves')} would leave. Network names them."
        )
    if answer.market.settings.plan_volume is None:
        notes.append('Amounts are for the volumes in Providers. Set "Plan volume" to see your plan\'s own.')
    notes.append(_SLACK_NOTE)
    return [list(_RULE_TITLES), *rows, [], [NOTES], *lines(*notes, width=135)]


def _unsolved() -> Blocks:
    """With the labels, by which the rows are found again and at which the user's formulas can already point."""
    rules: Cells = [[r.measure, *[None] * 4, title(r.name), _UNIT_WORDS[r.unit]] for r in (Quality, Satisfaction)]
    return {
        HEADLINE: [["Not solved yet"], ["Fill in Providers and Settings, then press Solve."]],
        COSTS: [list(COST_TITLES), *lines(*COST_NAMES)],
        ALTERNATIVES: [list(ALTERNATIVE_TITLES), *lines(*ALTERNATIVE_NAMES[:2])],
        RULES: [list(_RULE_TITLES), *rules, [], [NOTES], [_SLACK_NOTE]],
    }


def _solved(scenario: str, answer: Answer) -> Blocks:
    model = answer.market.settings.model
    top: Cells = [[headline(answer)], [f"Scenario: {scenario}. It assumes that {MODELS[model]} (model {model})."], []]
    top += [[sentence] for sentence in (*supporting(answer), proof_sentence(answer))]
    return {HEADLINE: top, COSTS: cost_cells(answer), ALTERNATIVES: alternative_cells(answer), RULES: _rules(answer)}


def summary_blocks(scenario: str, answer: Answer | None) -> Blocks:
    blocks = _solved(scenario, answer) if answer else _unsolved()
    return {block: cells + [[]] * (_HEIGHTS.get(block, 0) - len(cells)) for block, cells in blocks.items()}


def draw_summary(book: Any) -> Page:
    page = Page(book, SUMMARY, look.TEAL)
    page.columns(0, 48)
    page.columns(1, 17, look.RIGHT, last=3)
    page.columns(4, 18, unit("money"))
    page.columns(5, 25, {"indent": 1})
    page.columns(6, 20, look.NOTE)
    page.row(0, 36)
    page.style(0, 0, look.TITLE)
    page.style(1, 0, look.NOTE)
    page.row(2, 6)
    for row in range(3, _STALE_ROW):
        page.row(row, 18)
        page.style(row, 0, {"font_size": 12})
    page.row(_STALE_ROW + 1, 6)
    for block in (COSTS, ALTERNATIVES, RULES):
        page.row(block.row, 21)
        page.header(block.row, [None] * 7)
        page.style(block.row, 5, look.HEADER, {"indent": 1})
        page.style(block.row, 6, look.HEADER)
    for k in range(1, 8):
        weight = look.BAND if k == 3 else look.PLAIN
        page.style(COSTS.row + k, range(7), weight)
        page.style(COSTS.row + k, 0, weight, {"indent": 2 * (4 <= k <= 6)})
        for column, name in enumerate(("money", "price", "price"), 1):
            page.style(COSTS.row + k, column, weight, unit(name))
    for k in range(1, 4):
        weight = look.BOLD if k == 1 else look.PLAIN
        for column, style in enumerate((look.PLAIN, unit("count"), *[unit("money")] * 3, {"indent": 1})):
            page.style(ALTERNATIVES.row + k, column, weight, style)
    a, r = ALTERNATIVES.row + 2, RULES.row + 2
    page.when(f"F{a}:F{a + 2}", f'=$F{a}<>"None"', {"font_color": look.RED})
    for word, name in (("share", "fine share"), ("rating", "rating"), ("count", "count"), ("$", "price")):
        negative = f'=AND($G{r}="{word}",$D{r}<0)'
        page.when(f"B{r}:D{r + 15}", negative, {"num_format": look.UNITS[name]}, look.BAD)
        page.when(f"B{r}:D{r + 15}", f'=$G{r}="{word}"', {"num_format": look.UNITS[name]})
    page.when(f"A{r}:G{r + 15}", f'=$A{r}="{NOTES}"', look.HEADER)
    return page
