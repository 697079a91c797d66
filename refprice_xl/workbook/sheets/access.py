"""The Access sheet: what members go through, a map, the places that lose their last option, and each region."""

from dataclasses import replace
from typing import Any

from ...analysis.access_map import access_plot, off_the_map
from ...analysis.answer import Answer
from ...analysis.plots import MAX_POINTS
from ...models.rules.geography import located
from ...reports import access
from ...reports.disruption import disruption_table
from ...reports.table import Table
from .. import page as look
from ..layout import ACCESS, ACCESS_DATA, ACCESS_DISRUPTION, ACCESS_HEADLINE, ACCESS_TABLE, LOSING, Blocks
from ..native_chart import add_chart
from ..page import Page, unit
from .charts import any_outcome, data_at, room_note
from .summary import draw_disruption

_MAP_ROW = ACCESS_DISRUPTION.row + 7
_PRINTED_PLACES = 12
_WIDTH = len(access.REGION_COLUMNS)


def _headline(answer: Answer) -> list[list[object]]:
    program = answer.program
    if not access.has_places(program.table):
        return [["Providers has no regions or coordinates."], [], []]
    note = "An option is a provider that is exempt, or where members seldom get a bill. Volumes are today's."
    if not located(program).any():
        note += " The map needs latitude and longitude."
    elif program.several:
        note += " The map shows each at its worst for members."
    caveat = "This is evidence for your own review. It does not show that a design complies with any law."
    if off_the_map(program):
        caveat += " The map leaves out some remote places."
    room = room_note(program.table.count_providers(), "provider")
    return [[access.access_sentence(answer.outcome)], [note], [caveat + room]]


def access_blocks(answer: Answer) -> Blocks:
    outcome, losing = answer.outcome, access.losing_table(answer.outcome).cells()
    regions = replace(ACCESS_TABLE, row=LOSING.row + len(losing) + 1, totals=access.total_rows(answer.program))
    return {
        ACCESS_HEADLINE: _headline(answer),
        ACCESS_DISRUPTION: disruption_table(answer).cells(),
        LOSING: losing,
        regions: access.regions_table(outcome).cells(),
        ACCESS_DATA: access_plot(outcome).grid(),
    }


def _draw_losing(page: Page, count: int) -> None:
    table = Table(access.LOSING_COLUMNS)
    page.header(LOSING.row, [None] * _WIDTH)
    page.style_rows(LOSING.row, table, height=count - 1)
    for row in range(LOSING.row, LOSING.row + count):
        page.style(row, table.place("option"), look.HEADER if row == LOSING.row else look.PLAIN, {"indent": 2})


def draw_access(book: Any, blocks: Blocks) -> Page:
    page, regions = Page(book, ACCESS, look.NAVY, landscape=False), ACCESS_TABLE.among(blocks)
    # A header has one line, as the cells of a table move without the heights of their rows.
    for k, column in enumerate(access.REGION_COLUMNS):
        page.columns(k, column.width, unit(column.unit) or {"shrink": True})
    page.heading("Members' access")
    for row, style in enumerate((look.LEAD, look.NOTE, look.NOTE), ACCESS_HEADLINE.row):
        page.style(row, 0, style)
    draw_disruption(page, ACCESS_DISRUPTION, _WIDTH)
    add_chart(page, access_plot(any_outcome()), (_MAP_ROW, 0), data_at(page, ACCESS_DATA), (1035, 800), MAX_POINTS)
    _draw_losing(page, len(blocks[LOSING]))
    page.header(regions.row, [None] * _WIDTH)
    first = regions.row + 2
    page.when(f"A{first}:F{first}", "=TRUE", look.BAND)
    page.when(f"A{first}:F{first + 60000}", f'=AND($A{first}<>"",$C{first}=0)', {"font_color": look.RED})
    page.print_columns(_WIDTH)
    if len(blocks[LOSING]) > _PRINTED_PLACES + 1:
        page.print_only(LOSING.row + _PRINTED_PLACES + 1, _WIDTH)
    return page
