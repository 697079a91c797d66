"""The Charts sheet. Its charts read fixed ranges with room to spare, so no host redraws them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ...analysis.answer import Answer
from ...analysis.plots import MAX_POINTS, procedures_plot, savings_plot, tiers_plot
from ...analysis.report import Plot
from ...basics.in_words import counted
from ...economics.outcome import Outcome
from ...economics.program import Program
from ...inputs.providers import Providers
from ...inputs.settings import SHARED, Settings
from .. import page as look
from ..layout import (
    CHARTS,
    CHARTS_NOTE,
    DATA_COLUMN,
    PROCEDURES_DATA,
    SAVINGS_DATA,
    TIERS_DATA,
    Block,
    Blocks,
)
from ..native_chart import add_chart
from ..page import Page

# The axis of ratings is fixed, so the sheet is drawn for one scale.
_RATED, _TO = "ratings ", " to "


@cache
def any_outcome(several: bool = False) -> Outcome:
    """A stand-in that gives the plots their series, which are the same for every outcome."""
    names = np.array(["A", "B"] if several else ["A"], dtype=object)
    one = np.ones(len(names))
    columns = {"provider_id": names, "procedure": names, "price": one, "volume": one, "quality": one}
    table = Providers(columns, {}, np.arange(len(names)))
    return Outcome(Program.of(table, Settings(network=SHARED)), one > 0)


def room_note(count: int, noun: str) -> str:
    return f" It shows the {MAX_POINTS:,} largest of {counted(count, noun)}." if count > MAX_POINTS else ""


def charts_blocks(answer: Answer | None) -> Blocks:
    settings = answer.program.settings if answer else Settings()
    tiers = replace(TIERS_DATA, drawn_for=f"{_RATED}{settings.quality_min!r}{_TO}{settings.quality_max!r}")
    if answer is None:
        titles = (plot(any_outcome()).grid()[:1] for plot in (tiers_plot, savings_plot))
        return dict(zip((CHARTS_NOTE, tiers, SAVINGS_DATA), ([["Not solved yet."]], *titles), strict=True))
    outcome, program = answer.outcome, answer.program
    if program.several:
        note = "Each bubble is a procedure at a provider, sized by its cost today." + room_note(len(program), "row")
    else:
        note = "Each bubble is a provider, sized by its volume." + room_note(len(program), "provider")
    if np.isnan(program.quality).any():
        note += " Those with no rating lie below the scale."
    plots: dict[Block, Callable[[Outcome], Plot]] = {tiers: tiers_plot, SAVINGS_DATA: savings_plot}
    if program.several:
        plots[PROCEDURES_DATA] = procedures_plot
    return {CHARTS_NOTE: [[note]], **{block: plot(outcome).grid() for block, plot in plots.items()}}


def data_at(page: Page, block: Block) -> tuple[int, int]:
    page.columns(DATA_COLUMN, 14, look.NOTE, last=DATA_COLUMN + 33)
    page.put(0, DATA_COLUMN, "Data for the charts, rewritten by each solve", look.NOTE, look.BOLD)
    return block.row, block.column


def draw_charts(book: Any, blocks: Blocks) -> Page:
    several = PROCEDURES_DATA in blocks
    page, outcome = Page(book, CHARTS, look.NAVY, landscape=not several), any_outcome(several)
    page.heading("The network in pictures")
    page.style(1, 0, look.NOTE)
    low, high = map(float, TIERS_DATA.among(blocks).drawn_for.removeprefix(_RATED).split(_TO))
    add_chart(
        page, replace(tiers_plot(outcome), scale=(low, high)), (3, 0), data_at(page, TIERS_DATA), (950, 450), MAX_POINTS
    )
    add_chart(page, savings_plot(outcome), (26, 0), data_at(page, SAVINGS_DATA), (950, 190), refilled=True)
    if several:
        add_chart(page, procedures_plot(outcome), (36, 0), data_at(page, PROCEDURES_DATA), (950, 310), refilled=True)
    page.sheet.print_area(0, 0, 51 if several else 35, DATA_COLUMN - 2)
    page.sheet.fit_to_pages(1, 1)
    return page
