"""A review's tables, for its sheet and the terminal. Each comes with the units of its columns."""

from typing import NamedTuple

from ..analysis.plots import SOURCES
from ..analysis.review.review import PARTS, Review
from ..basics.names import label
from .cells import Cells

MOST_RAISED = 8


class Table(NamedTuple):
    cells: Cells
    units: tuple[str, ...]
    note: str = ""


def bridge(review: Review) -> Table:
    found = review.beside
    pairs = [(found[f"projected_{part}"], found[part]) for part in PARTS] + [(found["projected"], found["savings"])]
    rows: Cells = [
        [name, old, new, new - old] for name, (old, new) in zip((*SOURCES, "Plan's savings"), pairs, strict=True)
    ]
    return Table([["From projected to actual", "Projected", "Actual", "Difference"], *rows], ("money",) * 3)


def procedures(review: Review) -> Table:
    keys = ("cases", "cost_without", "payer_cost", "savings", "low", "high", "projected")
    header = ["By procedure", "Cases", "No program", "Plan paid", "Plan saved", "90% low", "90% high", "Projected"]
    rows = [*review.rows, review.beside | {"procedure": "All procedures"}] if len(review.rows) > 1 else review.rows
    cells: Cells = [[row["procedure"] or "The procedure", *(row[key] for key in keys)] for row in rows]
    return Table([list(header), *cells], ("count", *["money"] * 6))


def raised(review: Review) -> Table:
    found, several = review.beside["raised_prices"], len(review.rows) > 1
    rows: Cells = [
        [f"{one['name']}: {one['procedure']}" if several else one["name"], *list(one.values())[3:]]
        for one in found[:MOST_RAISED]
    ]
    header: list[object] = ["Raised prices toward the cap", "Cases", "Price with trend", "Price", "Cap"]
    more = f"These cost the most, of {len(found):,}." if len(found) > MOST_RAISED else ""
    return Table([header, *(rows or [["None that stands out"]])], ("count", *["money"] * 3), more)


def responses(review: Review) -> Table:
    rows: Cells = [[label(one["setting"]), *list(one.values())[1:]] for one in review.beside["responses"]]
    header: list[object] = ["Responses for next year", "Assumed", "This year alone", "Its weight", "Next year"]
    note = (
        "Each moves toward the year's own figure as far as the cases warrant. A blank is one that the year cannot tell."
    )
    return Table([header, *rows], ("response", "response", "share", "response"), note)


def tables(review: Review) -> list[Table]:
    return [bridge(review), procedures(review), raised(review), responses(review)]
