"""The solved network, held fixed over the years while prices and caps grow."""

from collections.abc import Sequence
from math import ceil

from ..basics.in_words import about, counted, from_to
from ..economics.outcome import Outcome
from ..economics.procedure import Procedure
from .answer import Answer
from .chance import chance_range
from .report import FAINT_LOOK, THRESHOLD_LOOK, TICK_LOOK, Plot, Report, Series
from .uses import too_few_move

TITLE = "Forecast"
KEYS = ("year", "baseline_cost", "payer_cost", "member_cost", "admin_cost", "net_savings", "low", "high")
CHANCE_NOTE = (
    "If the assumptions hold, chance puts nine years in ten between low and high. They allow for nothing else."
)
# So many years are named on a chart.
TICKS = 10


def _grown(procedure: Procedure, year: int) -> Procedure:
    table, settings = procedure.table, procedure.settings
    prices, caps = ((1 + trend) ** (year - 1) for trend in (settings.price_trend, settings.cap_trend))
    for column in filter(table.has, ("price", "exempt_price")):
        table = table.with_column(column, table[column] * prices)
    return procedure.repriced(table, settings, procedure.pays.cap * caps)


def in_year(outcome: Outcome, year: int) -> Outcome:
    program = outcome.program
    if year == 1 or not (program.settings.price_trend or program.settings.cap_trend):
        return outcome
    return Outcome(program.with_procedures(_grown(p, year) for p in program.procedures), outcome.exempt)


def _row(outcome: Outcome, year: int) -> dict[str, float]:
    admin = outcome.program.settings.admin_cost
    costs = (outcome.program.baseline_cost, outcome.payer_cost, outcome.member_cost, admin)
    net = (savings - admin for savings in (outcome.savings, *chance_range(outcome)))
    return dict(zip(KEYS, (year, *costs, *net), strict=True))


def yearly_plot(title: str, name: str, band: str, middle: Sequence[float], ends: Sequence[Sequence[float]]) -> Plot:
    """A figure for each year, between the two `ends` of a band."""
    count = len(middle)
    places = [(year + 0.5) / count for year in range(count)]
    ticks = [
        Series(
            f"Year {year + 1}",
            [places[year]],
            [min(0, middle[year], *ends[0][year : year + 1])],
            TICK_LOOK,
            in_legend=False,
        )
        for year in range(0, count, ceil(count / TICKS) or 1)
    ]
    series = [
        Series(name, places, middle),
        Series(band, places[: len(ends[0])], ends[0], FAINT_LOOK),
        Series(band, places[: len(ends[1])], ends[1], FAINT_LOOK, in_legend=False),
        Series("Break even", [0, 1] if count else [], [0, 0] if count else [], THRESHOLD_LOOK),
        *ticks,
        *[Series("", [], [], TICK_LOOK, in_legend=False)] * (TICKS - len(ticks)),
    ]
    return Plot(title, "Place on the chart", "", series, x_unit="place")


def forecast_plot(rows: list[dict[str, float]]) -> Plot:
    net, *ends = ([row[key] for row in rows] for key in KEYS[-3:])
    return yearly_plot("The plan's net savings a year", "Net savings", "Nine years in ten, by chance alone", net, ends)


def by_year(answer: Answer) -> dict[str, list[Outcome]]:
    """The outcome in each year, for each case of the range."""
    years = range(1, answer.program.settings.years + 1)
    return {name: [in_year(outcome, year) for year in years] for name, outcome in answer.cases.items()}


def other_cases_sentence(answer: Answer) -> str:
    admin = answer.program.settings.admin_cost
    totals = (sum(one.savings - admin for one in years) for years in by_year(answer).values())
    return f"Under the presets, the plan's total runs {from_to(totals)}."


def forecast(answer: Answer) -> Report:
    settings = answer.program.settings
    rows = [_row(in_year(answer.outcome, year), year) for year in range(1, settings.years + 1)]
    total = sum(row["net_savings"] for row in rows)
    message = (
        f"Over {counted(settings.years, 'year')} the plan {'saves' if total >= 0 else 'loses'} {about(abs(total))}, "
        f"{'after admin costs' if settings.admin_cost else 'before any admin costs'}, with "
        f"{settings.say('price_trend')} and {settings.say('cap_trend')}."
    )
    warnings, beside = answer.warnings_for("forecast"), {"status": answer.status}
    note = " ".join([other_cases_sentence(answer), CHANCE_NOTE, *too_few_move(answer.program.every_settings[1:])])
    return Report(TITLE, message, rows, forecast_plot(rows), warnings, beside, note=note, table=answer.program.table)
