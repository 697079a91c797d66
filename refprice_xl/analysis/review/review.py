"""The review as a report: the figures, the verdict, who raised prices, and next year's responses."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...basics.in_words import about, counted, from_to, listed, percent, quoted, roughly
from ..report import Plot, Report
from ..uses import FOR_REVIEW, unused
from .pairing import Pairing
from .prices import check_cut_off, raised_prices
from .responses import next_responses
from .savings import CONFIDENCE, figures, margin, promised, variance
from .years import Year

TITLE = "Review"
PARTS = ("savings_from_price_cuts", "savings_from_patients_moving", "member_cost")


@dataclass(frozen=True)
class Review(Report):
    """The message is the `verdict`, and then its `grounds`."""

    verdict: str = ""
    grounds: str = ""


def _interval(middle: float, years: Sequence[Year], together: bool = False) -> dict[str, float | None]:
    if not (parts := [part for year in years for part in variance(year, together)]):
        return {"low": None, "high": None}
    half = margin(parts)
    return {"low": middle - half, "high": middle + half}


def _row(year: Year, projected: dict[str, float]) -> dict[str, Any]:
    found = figures(year)
    return {
        "procedure": year.procedure.title,
        **found,
        **_interval(found["savings"], [year]),
        "projected": projected["savings"],
        "trend": year.trend - 1,
    }


def _chance(totals: dict[str, Any]) -> tuple[str, str]:
    """Whether the year can tell, and the interval."""
    low, high, projected = totals["low"], totals["high"], totals["projected"]
    if low is None:
        return "It takes single claims to tell how much of this is chance.", ""
    side = "above" if projected > high else "below" if projected < low else "within"
    interval = (
        f"Allowing for chance, the plan's savings lie {from_to((low, high))}. The projection is {side} that "
        f"{percent(CONFIDENCE)} interval."
    )
    cases = counted(round(totals["cases"]), "case")
    if low <= 0 <= high:
        return f"With {cases}, this year cannot tell success from chance.", interval
    if high < 0:
        return "The plan's loss is more than chance would give.", interval
    if totals["total_high"] < 0:
        return "The plan's savings are more than chance would give, and so is what they lost together.", interval
    if totals["total_low"] <= 0:
        return f"With {cases}, this year cannot tell any savings beyond that shift from chance.", interval
    return "Both are more than chance would give.", interval


def _verdict(pairing: Pairing, totals: dict[str, Any]) -> tuple[str, str]:
    """What a board must hear, and what it rests on."""
    savings, together, admin = totals["savings"], totals["total_savings"], pairing.design.settings.admin_cost
    (tells, interval), trends = _chance(totals), sorted(year.trend - 1 for year in pairing.years)
    grown = " to ".join(dict.fromkeys(percent(one, 3) for one in (trends[0], trends[-1])))
    why = "as they did in the comparison group" if pairing.compared else "which is your assumption"
    return (
        f"The plan {'saved' if savings > -0.005 else 'lost'} {about(abs(savings))} on "
        f"{counted(round(totals['cases']), 'case')}, where the design promised {roughly(totals['projected'])}. "
        f"It shifted {about(max(totals['member_cost'], 0))} to members, so together they "
        f"{'saved' if together > -0.005 else 'lost'} {about(abs(together))}. {tells}",
        f"{interval} With no program, prices are taken to have grown by {grown}, {why}. All figures are before admin "
        f"costs{f' of {roughly(admin)}' if admin else ''}.".strip(),
    )


def _warnings(pairing: Pairing, has_interval: bool) -> list[str]:
    design, found = pairing.design, [*pairing.warnings, *check_cut_off(pairing.years)]
    if has_interval and not design.settings.baseline_years:
        found.append(
            "The interval takes the design's prices and shares as exact. If they were counted from claims, give "
            '"Baseline years" (baseline_years), which widens it.'
        )
    single = [quoted(year.procedure.name) for year in pairing.years if year.cases and len(year.cases[1]) == 1]
    if has_interval and single:
        found.append(f"The interval leaves out {listed(single)}, with one claim.")
    if pairing.compared and "price_trend" in design.reading.given:
        found.append('"Price trend" (price_trend) has no effect, as the comparison group gives the trend.')
    return found + unused("review", [design.reading], models=[design.settings.model], instead=FOR_REVIEW)


def review(pairing: Pairing) -> Review:
    years, design = pairing.years, pairing.design
    projected = list(map(promised, years, design.outcome.parts))
    rows = list(map(_row, years, projected))
    totals: dict[str, Any] = {key: sum(row[key] for row in rows) for key in (*figures(years[0]), "projected")}
    totals |= _interval(totals["savings"], years)
    totals["total_savings"] = totals["savings"] - totals["member_cost"]
    together = _interval(totals["total_savings"], years, together=True)
    totals |= {f"total_{end}": value for end, value in together.items()}
    totals |= {f"projected_{part}": sum(one[part] for one in projected) for part in PARTS}
    responses = next_responses(years, design.program.settings)
    beside = totals | {
        "raised_prices": raised_prices(years),
        "new_providers": list(dict.fromkeys(year.ids[k] for year in years for k in np.flatnonzero(year.is_new))),
        "responses": list(map(asdict, responses)),
        "settings": {one.setting: one.next_year for one in responses},
    }
    (verdict, grounds), warnings = _verdict(pairing, totals), _warnings(pairing, totals["low"] is not None)
    plot = Plot("From projected to actual savings", "", "", [])
    message = f"{verdict} {grounds}"
    return Review(TITLE, message, rows, plot, warnings, beside, table=pairing.table, verdict=verdict, grounds=grounds)
