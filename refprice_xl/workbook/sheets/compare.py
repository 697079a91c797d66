"""The Compare sheet: scenarios side by side, and who changes tier."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...analysis.answer import Answer
from ...basics.errors import Infeasible, RefpriceError
from ...reports import disruption
from ...reports.cells import lines
from ...reports.sentences import COUNTED_BY_NETWORK, STATUS, proof_sentence
from ...reports.table import BY_ROW, STRONG, Row, Table, TableColumn
from ...reports.tables import WORST_CASE
from .. import page as look
from ..layout import COMPARE, COMPARED, COMPARED_DISRUPTION, COMPARISON, MOVERS, SUBJECTS, Blocks, with_room_for
from ..page import Page, unit

Results = Mapping[str, Answer | RefpriceError]
# No scenario's name starts with a space, so none has this key.
_TODAY = TableColumn(" today", "Today")


def _common(answer: Answer, setting: str) -> object:
    first, *others = (getattr(procedure.settings, setting) for procedure in answer.program.procedures)
    return first if all(other == first for other in others) else "Varies"


def _mean_rating(answer: Answer) -> float | None:
    ratings = answer.program.quality[answer.outcome.exempt & ~np.isnan(answer.program.quality)]
    return float(ratings.mean()) if len(ratings) else None


def _minding(answer: Answer) -> float | None:
    """Where that rule is off there may be no ratings to estimate it from."""
    ruled = all(p.settings.share("max_dissatisfied") is not None or p.rated.any() for p in answer.program.procedures)
    return answer.outcome.dissatisfied if ruled else None


def _worst_for_the_plan(answer: Answer) -> float | None:
    return answer.outcome.objective if answer.program.robust and not answer.program.asked.counts_members else None


_ROWS: tuple[tuple[str, str, Callable[[Answer], object]], ...] = (
    ("Result", "number", lambda a: STATUS[a.status]),
    ("Model", "number", lambda a: a.program.settings.model),
    ("Reference price", "price", lambda a: _common(a, "reference_price")),
    ("Quality uplift", "share", lambda a: _common(a, "quality_uplift")),
    ("Max dissatisfied", "fine share", lambda a: _common(a, "max_dissatisfied")),
    ("Exempt providers", "count", lambda a: a.outcome.exempt_count),
    ("Plan's cost with no reference price", "money", lambda a: a.program.baseline_cost),
    ("Plan's cost with the network", "money", lambda a: a.outcome.payer_cost),
    ("Savings", "money", lambda a: a.outcome.savings),
    ("Savings, as a share", "share", lambda a: a.outcome.savings / a.program.baseline_cost),
    ("Savings, PMPM", "price", lambda a: a.outcome.savings_pmpm),
    (WORST_CASE, "money", _worst_for_the_plan),
    ("Members pay extra", "money", lambda a: a.outcome.member_cost),
    ("Mean rating of exempt providers", "rating", _mean_rating),
    ("Dissatisfied members", "fine share", _minding),
)


def _side_by_side(title: str, results: Results, rows: Sequence[Row]) -> Table:
    """A row has its name under the key "", and each figure under its scenario's name."""
    return Table([TableColumn("", title), *(TableColumn(scenario, scenario, BY_ROW) for scenario in results)], rows)


def _answers(results: Results) -> dict[str, Answer]:
    return {scenario: one for scenario, one in results.items() if isinstance(one, Answer)}


def _comparison(results: Results) -> Table:
    failed = {s: "No network" if isinstance(one, Infeasible) else "Not solved" for s, one in results.items()}
    rows = []
    for name, kind, figure in _ROWS:
        values = {"": name} | {scenario: figure(one) for scenario, one in _answers(results).items()}
        rows.append(Row(failed | values if name == "Result" else values, STRONG if name == "Savings" else "", kind))
    return _side_by_side("Scenario", results, rows)


def _by_procedure(results: Results) -> Table:
    savings, prices = dict[str, dict[str, object]](), dict[str, dict[str, object]]()
    for scenario, answer in _answers(results).items():
        for one, part in zip(answer.program.procedures, answer.outcome.parts, strict=True):
            if one.title:
                savings.setdefault(one.title, {"": f"Savings: {one.title}"})[scenario] = part.savings
                prices.setdefault(one.title, {"": f"Reference price: {one.title}"})[scenario] = one.reference
    return _side_by_side("By procedure", results, list(map(Row, (*savings.values(), *prices.values()))))


def _disruption(results: Results) -> Table:
    rows = [
        Row({"": name} | {s: getattr(one.disruption, key) for s, one in _answers(results).items()}, unit=kind)
        for key, (name, kind) in disruption.FIGURES.items()
    ]
    return _side_by_side(disruption.TITLE, results, rows)


def _moving_rows(names: Mapping[str, str], columns: Mapping[str, Mapping[tuple[str, str], str]]) -> list[Row]:
    """A provider has one row, unless its procedures move in different ways."""
    tiers: dict[str, dict[str, dict[str, str]]] = {provider: {} for provider in names}
    for key, column in columns.items():
        for (provider, procedure), tier in column.items():
            tiers[provider].setdefault(procedure, {})[key] = tier
    rows = []
    for provider, own in tiers.items():
        who = provider if names[provider] == provider else f"{names[provider]} ({provider})"
        first, *others = own.values()
        alike = all(other == first for other in others)
        titled = {who: first} if alike else {f"{who}: {name}": each for name, each in own.items()}
        rows += [Row({"": title} | each) for title, each in titled.items() if len(set(each.values())) > 1]
    return rows


def _notes(results: Results) -> list[str]:
    answers = _answers(results)
    notes = [f"{name}: {error}" for name, error in results.items() if name not in answers]
    notes += [f"{name}: {proof_sentence(one)}" for name, one in answers.items() if one.proof and not one.proof.proved]
    if any(len(one.program.networks) > 1 for one in answers.values()):
        notes.append(COUNTED_BY_NETWORK)
    return notes


def _movers(results: Results, several: bool) -> Table:
    names: dict[str, str] = {}
    tiers: dict[str, dict[tuple[str, str], str]] = {scenario: {} for scenario in results}
    for scenario, answer in _answers(results).items():
        program, ids = answer.program, answer.program.table["provider_id"].tolist()
        names |= {provider: program.table.name(i) for i, provider in enumerate(ids)}
        titles = (np.full(len(p), (p.title or "") if several else "", dtype=object) for p in program.procedures)
        keys = list(zip(ids, program.joined(titles), strict=True))
        networks = {scenario: answer.outcome.exempt}
        if answer.current is not None and answer.proof:
            networks[_TODAY.key] = answer.current
        for key, exempt in networks.items():
            tiers.setdefault(key, {}).update(zip(keys, np.where(exempt, "Exempt", "Capped").tolist(), strict=True))
    table = _side_by_side("Who changes tier", results, _moving_rows(names, tiers))
    columns = [*table.columns, _TODAY] if _TODAY.key in tiers else table.columns
    nobody = "Nobody." if len(columns) > 2 else "Add a scenario in Settings and press Solve all scenarios to compare."
    return Table(columns, table.rows, if_empty=nobody)


def compare_blocks(results: Results) -> Blocks:
    several = any(one.program.several for one in _answers(results).values())
    blocks = {
        COMPARISON: _comparison(results).cells(),
        COMPARED_DISRUPTION: _disruption(results).cells(),
        MOVERS: [*_movers(results, several).cells(), *lines(*_notes(results), width=90)],
    }
    return with_room_for(COMPARED, _by_procedure(results).cells(), blocks) if several else blocks


def draw_compare(book: Any, blocks: Blocks) -> Page:
    page = Page(book, COMPARE, look.NAVY, landscape=False)
    page.columns(0, 56)
    page.columns(1, 16, look.RIGHT, last=30)
    page.heading("Scenarios side by side", "Amounts are a year.")
    for block, table in ((COMPARISON, _comparison({})), (COMPARED_DISRUPTION, _disruption({}))):
        for row, one in enumerate(table.rows, block.row + 1):
            page.row(row, 17, unit(one.unit), look.weight(one))
            page.style(row, 0, look.LEFT, look.weight(one))
    for row in range(COMPARED.row + 1, COMPARED.row + len(blocks.get(COMPARED, ()))):
        page.row(row, 17, unit("money"), {"shrink": True})
        page.style(row, 0, look.LEFT, {"shrink": True})
    for block in (one for one in blocks if one != SUBJECTS[COMPARE]):
        page.row(block.row, 21)
        page.when(f"A{block.row + 1}:AE{block.row + 1}", f'=A{block.row + 1}<>""', look.HEADER)
    top = COMPARISON.row + 1
    page.when(f"A{top + 1}:AE{top + len(_ROWS)}", f'=A${top}<>""', look.LINED)
    first = MOVERS.among(blocks).row + 2
    page.when(f"B{first}:AE60000", f'=B{first}="Exempt"', look.GOOD)
    return page
