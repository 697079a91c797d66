"""The paper's Figures 3 to 5 and Tables 3 and 4, solved afresh, with the printed figures beside them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.answer import Answer
from ...analysis.plots import tiers_plot
from ...analysis.report import Plot
from ...analysis.solve import solve_table
from ...analysis.stability import frontier_plot
from ...basics.errors import Infeasible
from ...basics.in_words import percent
from ...inputs.providers import Providers
from ...reading.scenarios import Scenarios
from ...reports.cells import Cells, lines
from ...reports.table import Row, Table, TableColumn
from .. import page as look
from ..layout import DATA_COLUMN
from ..native_chart import add_chart
from ..page import Page, unit
from ..sheets.providers import draw_providers
from ..sheets.settings import draw_settings

# The increases in the objective that the paper prints.
TABLE_3 = {(0.18, 0.22): 0.003, (0.15, 0.25): 0.008, (0.1, 0.3): 0.015}
BUDGETS = ((30, 0), (0, 30), (60, 0), (0, 60), (30, 30), (60, 60))
TABLE_4 = {
    5: (0.019, 0.002, 0.020, 0.002, 0.020, 0.022),
    10: (0.022, 0.004, 0.023, 0.004, 0.025, 0.027),
    100: (0.025, 0.046, 0.027, 0.047, 0.063, 0.064),
}
CHANGING_TIER = {"M1": 11, "M2": 7}
FIGURE_4 = (("quality_uplift", 0.15), ("quality_uplift", 0.35), ("max_dissatisfied", 0.005), ("max_dissatisfied", 0.04))


def _figure(book: Any, name: str, title: str, notes: Sequence[str], plots: Sequence[Plot]) -> None:
    page = Page(book, name, look.TEAL)
    page.heading(title)
    text = lines(*notes, width=150)
    for row, (line,) in enumerate(text, 1):
        page.put(row, 0, line, look.NOTE)
    top, data = len(text) + 2, DATA_COLUMN + 4
    page.put(0, data, "Data for the charts", look.NOTE, look.BOLD)
    for number, plot in enumerate(plots):
        page.grid(1, data, plot.grid())
        add_chart(page, plot, (top + 20 * (number // 2), 9 * (number % 2)), (1, data), (570, 390))
        data += 2 * len(plot.series) + 1
    page.sheet.print_area(0, 0, top + 20 * ((len(plots) + 1) // 2), 17)
    page.sheet.fit_to_pages(1, 1)


def _tables(book: Any, about: str, third: Sequence[Row], fourth: Sequence[Row]) -> None:
    page = Page(book, "Tables 3 and 4", look.TEAL, landscape=False)
    page.columns(0, 50)
    page.columns(1, 22, unit("fine share"), last=2)
    page.heading("What planning for the worst case adds to the cost", about)
    notes = (
        "The paper does not publish its 150 providers or its formula for dissatisfaction, so no figure can match "
        "exactly. Table 3 agrees in shape. Table 4 does not reproduce: the printed increases are mostly larger than "
        "the paper's own model gives on the sample data. Nothing was tuned to match."
    )
    text = lines(notes, width=105)
    page.grid(3, 0, text)
    top = len(text) + 4
    for title, rows in (("Table 3: M1R over M1", third), ("Table 4: M2R over M2", fourth)):
        columns = TableColumn("case", title), TableColumn("here", "Here"), TableColumn("printed", "In the paper")
        header, *cells = Table(columns, rows).cells()
        page.header(top, header)
        page.grid(top + 1, 0, cells)
        page.when(f"A{top + 2}:C{top + len(rows) + 1}", "=TRUE", look.LINED)
        top += len(rows) + 2


def draw_paper_figures(book: Any, cells: Cells, table: Providers, scenarios: Scenarios, about: str) -> None:
    def solve(model: str, **changes: Any) -> Answer:
        return solve_table(table, replace(scenarios.current, model=model, **changes), hedged=False)

    nominal = {model: solve(model) for model in CHANGING_TIER}
    third = [solve("M1R", volume_gain_low=low, volume_gain_high=high) for low, high in TABLE_3]
    cases = [(s, d, a, printed) for s, row in TABLE_4.items() for (d, a), printed in zip(BUDGETS, row, strict=True)]
    fourth = [solve("M2R", range_factor=s, appeal_budget=d, price_budget=a) for s, d, a, _ in cases]

    plots = [
        tiers_plot(answer.outcome, f"{model}: {answer.outcome.exempt_count} exempt")
        for model, answer in nominal.items()
    ]
    note = "In the paper, cheap and good providers are all exempt, and expensive and poor ones never are."
    _figure(book, "Figure 3", "Figure 3: the exempt providers at the default settings", [about, note], plots)

    plots = []
    notes = [
        "Model M1. In the paper, a higher uplift tilts the frontier, and a tight limit on dissatisfaction exempts "
        "every top-rated provider."
    ]
    for name, value in FIGURE_4:
        words = replace(scenarios.current, **{name: value}).say(name)  # type: ignore[arg-type]
        try:
            plots.append(tiers_plot(solve("M1", **{name: value}).outcome, words))
        except Infeasible as error:
            notes.append(f"{words} has no network on these providers. {error}")
            if name == "max_dissatisfied" and error.min_dissatisfied:
                nearest = solve("M1", max_dissatisfied=error.min_dissatisfied)
                plots.append(
                    tiers_plot(
                        nearest.outcome, f"Max dissatisfied {percent(error.min_dissatisfied)}, the nearest that works"
                    )
                )
    _figure(book, "Figure 4", "Figure 4: how the two rules shape the network", notes, plots)

    plots, notes = [], []
    for (model, answer), robust in zip(nominal.items(), (third, fourth), strict=True):
        share = np.mean([one.outcome.exempt for one in (answer, *robust)], axis=0)
        moving = int(((share > 0) & (share < 1)).sum())
        plots.append(frontier_plot(f"{model} and {model}R", answer.program, share))
        notes.append(
            f"{model} against its robust cases: {moving} providers change tier here, "
            f"and {CHANGING_TIER[model]} in the paper."
        )
    _figure(book, "Figure 5", "Figure 5: who changes tier under uncertainty", notes, plots)

    def rise(case: str, answer: Answer, model: str, printed: float) -> Row:
        here = answer.outcome.objective / nominal[model].outcome.objective - 1
        return Row({"case": case, "here": here, "printed": printed})

    table_3 = [
        rise(f"Volume gain from {percent(low)} to {percent(high)}", answer, "M1", printed)
        for ((low, high), printed), answer in zip(TABLE_3.items(), third, strict=True)
    ]
    table_4 = [
        rise(f"Range factor {s}, appeal budget {d}, price budget {a}", answer, "M2", printed)
        for (s, d, a, printed), answer in zip(cases, fourth, strict=True)
    ]
    _tables(book, about, table_3, table_4)
    draw_providers(book, cells)
    draw_settings(book, scenarios)
