"""What members go through, as the rows that the sheets, the terminal and the formulas share."""

from dataclasses import asdict

from ..analysis.answer import Answer
from ..basics.in_words import percent
from ..inputs.presets import PRESETS
from ..inputs.settings import BY_DISTANCE
from ..models.rules.design_rules import Distance
from .table import BY_ROW, NOTE, Row, Table, TableColumn

TITLE = "What members go through"
# By the keys of `disruption` in JSON, each figure's title and unit.
FIGURES = {
    "switching": ("Cases that change provider, a year", "count"),
    "extra_miles": ("Extra miles for each of them", "volume"),
    "paying_extra": ("Cases with a bill above the cap, a year", "count"),
    "largest_bill": ("The largest such bill", "money"),
    "access": ("All members with an option within reach", "share"),
}


def _about_access(answer: Answer) -> str:
    least = answer.disruption.access
    if least is None:
        return "Needs a census in Members, and Max miles."
    if len({one.access for one in answer.disruptions}) == 1:
        return "This counts members whose home is known."
    name = answer.program.procedures[[one.access for one in answer.disruptions].index(least)].name
    return f"This counts members whose home is known. It is lowest for {name}."


def _notes(answer: Answer) -> dict[str, str]:
    found, cases = answer.disruption, answer.program.total_volume
    may_bill = all(PRESETS[one.settings.preset].bills_the_rest for one in answer.program.procedures)
    prices = "At today's prices."
    if answer.program.pays.spread.any():
        prices = "At today's prices. One case in twenty at that provider costs more."
    miles = "One way, in a straight line, on average."
    return {
        "switching": f"{percent(found.switching / cases, 2)} of all cases.",
        "extra_miles": f"Needs Patients move set to {BY_DISTANCE}." if found.extra_miles is None else miles,
        "paying_extra": f"{percent(found.paying_extra / cases, 2)} of all cases.",
        "largest_bill": prices if may_bill else "Only while billing members is barred.",
        "access": _about_access(answer),
    }


def disruption_table(answer: Answer | None) -> Table:
    columns = TableColumn("name", TITLE), TableColumn("figure", "Projected", BY_ROW), TableColumn("note", "Note", NOTE)
    figures, notes = (asdict(answer.disruption), _notes(answer)) if answer else ({}, {})
    rows = [
        Row({"name": name, "figure": figures.get(key), "note": notes.get(key)}, unit=unit)
        for key, (name, unit) in FIGURES.items()
    ]
    return Table(columns, rows)


def access_notes(answer: Answer) -> list[str]:
    """Return the note for wherever the rule's own figure stands beside that of all members."""
    if answer.disruption.access is None or not any(isinstance(rule, Distance) for rule in answer.problem.rules):
        return []
    return [
        "The rule Max miles counts only the members who have some provider within reach, so its figure can be higher "
        "than that for all members."
    ]
