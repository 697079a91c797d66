"""The Charts and Access sheets. Their charts read fixed ranges with room to spare, so no host redraws them."""

from functools import cache
from typing import Any

import numpy as np

from ..analysis import access
from ..analysis.plots import MAX_POINTS, savings_plot, tiers_plot
from ..answers import Answer
from ..economics import Market, Outcome
from ..models.design_rules import located
from ..providers import Providers
from ..settings import Settings
from ..wording import counted
from . import page as look
from .charts import add_chart
from .layout import (
    ACCESS,
    ACCESS_DATA,
    ACCESS_HEADLINE,
    ACCESS_TABLE,
    CHARTS,
    CHARTS_NOTE,
    DATA_COLUMN,
    SAVINGS_DATA,
    TIERS_DATA,
    Block,
    Blocks,
)
from .page import Page, unit


@cache
def _any_outcome() -> Outcome:
    """A stand-in that gives the plots their series, which are the same for every outcome."""
    one = np.ones(1)
    table = Providers({"price": one, "volume": one, "quality": one}, {}, np.zeros(1, dtype=np.intp))
    return Outcome(Market.of(table, Settings()), one > 0)


def _room_note(outcome: Outcome) -> str:
    crowded = len(outcome.market) > MAX_POINTS
    return f" It shows the {MAX_POINTS:,} largest of {counted(len(outcome.market), 'provider')}." * crowded


def charts_blocks(answer: Answer | None) -> Blocks:
    if answer is None:
        titles = (plot(_any_outcome()).grid()[:1] for plot in (tiers_plot, savings_plot))
        return dict(zip((CHARTS_NOTE, TIERS_DATA, SAVINGS_DATA), ([["Not solved yet."]], *titles), strict=True))
    note = "Each bubble is a provider, sized by its volume." + _room_note(answer.outcome)
    tiers, savings = tiers_plot(answer.outcome), savings_plot(answer.outcome)
    return {CHARTS_NOTE: [[note]], TIERS_DATA: tiers.grid(), SAVINGS_DATA: savings.grid()}


def _data_at(page: Page, block: Block) -> tuple[int, int]:
    page.columns(DATA_COLUMN, 14, look.NOTE, last=DATA_COLUMN + 24)
    page.put(0, DATA_COLUMN, "Data for the charts, rewritten by each solve", look.NOTE, look.BOLD)
    return block.row, block.column


def draw_charts(book: Any) -> Page:
    page = Page(book, CHARTS, look.TEAL)
    page.heading("The network in pictures")
    page.style(1, 0, look.NOTE)
    add_chart(page, tiers_plot(_any_outcome()), (3, 0), _data_at(page, TIERS_DATA), (950, 450), MAX_POINTS)
    add_chart(page, savings_plot(_any_outcome()), (26, 0), _data_at(page, SAVINGS_DATA), (950, 190))
    page.sheet.print_area(0, 0, 35, DATA_COLUMN - 2)
    page.sheet.fit_to_pages(1, 1)
    return page


def access_blocks(answer: Answer) -> Blocks:
    outcome = answer.outcome
    if not access.has_places(answer.market.table):
        return {ACCESS_HEADLINE: [["Providers has no regions or coordinates."]], ACCESS_TABLE: [], ACCESS_DATA: []}
    note = "An option is a provider that is exempt, or priced within the cap. Volumes are today's."
    if not located(answer.market).any():
        note += " The map needs latitude and longitude."
    caveat = "This is evidence for your own review. It does not show that a design complies with any law."
    return {
        ACCESS_HEADLINE: [[access.access_sentence(outcome)], [note], [caveat + _room_note(outcome)]],
        ACCESS_TABLE: [list(access.TITLES), *access.access_rows(outcome)],
        ACCESS_DATA: access.access_plot(outcome).grid(),
    }


def draw_access(book: Any) -> Page:
    page = Page(book, ACCESS, look.TEAL, landscape=False)
    page.columns(0, 38)
    for column, kind in enumerate(("count", "count", "count", "share", "price"), 1):
        page.columns(column, 17, unit(kind))
    page.heading("Members' access")
    for row, style in enumerate((look.LEAD, look.NOTE, look.NOTE), ACCESS_HEADLINE.row):
        page.style(row, 0, style)
    add_chart(page, access.access_plot(_any_outcome()), (5, 0), _data_at(page, ACCESS_DATA), (885, 460), MAX_POINTS)
    page.row(ACCESS_TABLE.row, 34)
    page.header(ACCESS_TABLE.row, [None] * len(access.TITLES))
    first = ACCESS_TABLE.row + 2
    page.when(f"A{first}:F{first}", "=TRUE", look.BAND)
    page.when(f"A{first}:F5000", f'=AND($A{first}<>"",$C{first}=0)', {"font_color": look.RED})
    page.print_columns(len(access.TITLES))
    return page
