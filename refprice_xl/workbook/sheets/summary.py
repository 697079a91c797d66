"""The Summary sheet: the answer, how sure it is, then costs, alternatives and rules, on one page."""

from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from ...analysis.answer import Answer
from ...analysis.plots import savings_plot
from ...basics.in_words import by_procedure, counted
from ...inputs.presets import MINE, in_words
from ...reports.board.proposal import range_plot
from ...reports.cells import lines, tall
from ...reports.disruption import access_notes, disruption_table
from ...reports.ranges import ASSUMED, MOST_CASES, plan_range_sentence, unforced_sentences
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
from ...reports.simple_networks import better_network_sentences
from ...reports.tables import RULE_UNITS, alternative_table, cost_table, procedure_table, range_table, rules_table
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
# The page has this many columns.
_WIDTH = 7
_HEIGHTS = {HEADLINE: _STALE_ROW, COSTS: 8, ALTERNATIVES: 8, GAIN: 2, RANGE: MOST_CASES + 1}
_SLACK_NOTE = "Slack is the room left before a rule breaks. A rule's cost is what would be saved without it."
_TIGHTEST_NOTE = "A rule is shown where it is tightest, or wherever it is broken. Its cost is over all procedures."
_VOLUME_NOTE = 'Amounts are for the volumes in Providers. Set "Plan volume" to see your plan\'s own.'
# The rows under the header of the rules to which their formats reach.
_RULES_ROOM = 500


def _notes(scenario: str, answer: Answer) -> list[str]:
    program = answer.program
    named = procedures_in_words(program, 400)
    notes = [f"For {named}." if named else "", scenario_sentence(scenario, answer), *answer.warnings]
    notes += [
        *better_network_sentences(answer),
        plan_range_sentence(answer),
        *unforced_sentences(answer),
        *worst_case_sentences(answer),
    ]
    notes += [*answer.case_notes, *design_notes(program)]
    if changes := answer.changes():
        enter, leave = (program.table.count_providers(np.array(changes) == way) for way in ("enters", "leaves"))
        notes.append(
            f"Against today's exempt tier, {counted(enter, 'provider')} would enter and {leave} would leave"
            f"{', for one procedure or more' if program.several else ''}. Network names them."
        )
    notes += by_procedure(
        {p.name: [_VOLUME_NOTE] if p.settings.plan_volume is None else [] for p in program.procedures}
    )
    notes += access_notes(answer)
    if len(program.networks) > 1:
        notes.append(COUNTED_BY_NETWORK)
    return [*notes, _SLACK_NOTE, _TIGHTEST_NOTE if program.several else ""]


def summary_blocks(scenario: str, answer: Answer | None) -> Blocks:
    """Before a solve the tables have their labels, by which rows are found again and at which formulas can point."""
    lead, gain, notes = ["Not solved yet", "Fill in Providers and Settings, then press Solve."], [], [_SLACK_NOTE]
    if answer:
        lead, gain, notes = [headline(answer), *supporting(answer)], gain_sentences(answer), _notes(scenario, answer)
    blocks: Blocks = {
        HEADLINE: [[sentence] for sentence in lead],
        COSTS: cost_table(answer).cells(),
        DISRUPTION: disruption_table(answer).cells(),
        ALTERNATIVES: alternative_table(answer).without("total_savings").cells(),
        GAIN: [[sentence] for sentence in gain],
        RANGE: range_table(answer).cells(),
        RULES: [*rules_table(answer).cells(), [], [NOTES], *lines(*notes, width=150)],
    }
    blocks = {block: tall(cells, _HEIGHTS.get(block, 0)) for block, cells in blocks.items()}
    procedures = procedure_table(answer)
    return with_room_for(BY_PROCEDURE, procedures.cells(), blocks) if procedures.rows else blocks


def is_assumed(cell: str) -> str:
    """The test of whether the label in this cell is that of the case that was solved for."""
    return f'OR(RIGHT({cell},{len(ASSUMED)})="{ASSUMED}",{cell}="{in_words(MINE)}")'


def _draw_charts(page: Page, ranged: Block) -> None:
    """Both charts read the tables below them."""
    page.row(row := _STALE_ROW + 1, 165)
    add_chart(page, range_plot(), (row, 0), (ranged.row, 0), (570, 205), MOST_CASES)
    add_chart(page, savings_plot(any_outcome()), (row, 0), (COSTS.row + 3, 0), (490, 205), refilled=True, offset=580)


def _draw_procedures(page: Page, count: int) -> None:
    top, table = BY_PROCEDURE.row, procedure_table(None)
    page.row(top, 31)
    page.header(top, [None] * len(table.columns))
    page.style_rows(top, table, {"shrink": True}, height=count - 1)
    # By a condition, as a row that is inserted takes the style of its neighbor.
    last = xl_col_to_name(len(table.columns) - 1)
    page.when(f"A{top + 2}:{last}{top + 2}", f"=ROW()=ROW($A${top + 2})", look.BAND)


def draw_disruption(page: Page, block: Block, width: int) -> None:
    page.row(block.row, 21)
    page.header(block.row, [None] * width)
    page.style_rows(block.row, disruption_table(None))


def _draw_rules(page: Page, top: int) -> None:
    """The rules change from one solve to the next, so each row's format follows the unit that it names."""
    table, r = rules_table(None), top + 2
    value, slack, named = (xl_col_to_name(table.place(key)) for key in ("value", "slack", "unit"))
    for word, name in RULE_UNITS.values():
        area, number = f"{value}{r}:{slack}{r + _RULES_ROOM}", {"num_format": look.UNITS[name]}
        page.when(area, f'=AND(${named}{r}="{word}",${slack}{r}<0)', number, look.BAD)
        page.when(area, f'=${named}{r}="{word}"', number)
    page.when(f"A{r}:{named}{r + _RULES_ROOM}", f'=$A{r}="{NOTES}"', look.HEADER)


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
    draw_disruption(page, DISRUPTION.among(blocks), _WIDTH)
    for block in (COSTS, alternatives, ranged, rules):
        page.row(block.row, 31)
        page.header(block.row, [None] * max(_WIDTH, len(blocks[block][0])))
        page.style(block.row, 5, look.HEADER, {"indent": 1})
        page.style(block.row, 6, look.HEADER)
    for row in range(gain.row, gain.row + _HEIGHTS[GAIN]):
        page.style(row, 0, {"font_color": look.TEAL})
    page.style_rows(ranged.row, range_table(None), height=MOST_CASES)
    first = ranged.row + 2
    page.when(f"A{first}:G{first + MOST_CASES - 1}", f"={is_assumed(f'$A{first}')}", look.BAND)
    costs, others = cost_table(None), alternative_table(None).without("total_savings")
    page.style(COSTS.row + _HEIGHTS[COSTS] - 1, range(_WIDTH), look.PLAIN)
    for row, cost in enumerate(costs.rows, COSTS.row + 1):
        page.style(row, range(_WIDTH), look.weight(cost))
    page.style_rows(COSTS.row, costs, height=_HEIGHTS[COSTS] - 1)
    page.style_rows(alternatives.row, others, height=_HEIGHTS[ALTERNATIVES] - 1)
    a, broken = alternatives.row + 2, xl_col_to_name(others.place("broken"))
    page.when(
        f"{broken}{a}:{broken}{a + _HEIGHTS[ALTERNATIVES] - 2}", f'=${broken}{a}<>"None"', {"font_color": look.RED}
    )
    _draw_rules(page, rules.row)
    return page
