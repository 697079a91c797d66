"""The solve with a network for each procedure, as a ranking by savings.

Each procedure is solved apart, with the whole time limit, so that one with no network does not stop the others.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..basics.errors import Infeasible, InputError, OutOfTime, SolverError
from ..basics.in_words import counted, round_money
from ..basics.names import cited
from ..inputs.baskets import Item, divided
from ..inputs.providers import Providers, rate_unrated
from ..inputs.settings import AVERAGE, DROP, IGNORE, PER_PROCEDURE, Settings
from .parallel import run_all
from .report import Plot, Progress, Report, Series, quietly
from .solve import solve_table
from .sweep import unproved
from .uses import unused

_FIGURES = ("objective", "savings", "baseline_cost", "member_cost", "exempt_count")
_UNRATED = {AVERAGE: "given their procedure's mean rating", DROP: "left out", IGNORE: "left out of the quality rule"}


def _solve(item: Item) -> tuple[dict[str, Any], list[dict[str, object]]]:
    procedure, table, settings = item.name, item.table, replace(item.settings, network=None)
    row = {"procedure": procedure, "status": "", "providers": len(table), "reference_price": None}
    row |= dict.fromkeys(_FIGURES) | {"message": "", "exempt": []}
    try:
        # The warnings about the whole table are given once, not in each row.
        answer = solve_table(replace(rate_unrated(table, settings), warnings=()), settings, hedged=False)
    except (Infeasible, InputError, SolverError) as error:
        status = {Infeasible: "infeasible", OutOfTime: "time_limit"}.get(type(error), "skipped")
        return row | {"status": status, "message": str(error)}, []
    (figures,), solved, exempt = answer.by_procedure(), answer.program.table, answer.outcome.exempt
    own_cap, said = ~np.isnan(solved.numbers("provider_cap")), answer.cautions
    if own_cap.any() and not own_cap.all():
        said.append(f"A provider cap takes the place of this reference price at {solved.names(own_cap)}.")
    row |= {key: figures[key] for key in _FIGURES} | {
        "status": answer.status,
        "reference_price": None if own_cap.all() else figures["reference_price"],
        "message": " ".join(said),
        "exempt": solved["provider_id"][exempt].tolist(),
    }
    return row, [
        {"Exempt providers, by procedure": procedure, "Provider ID": solved["provider_id"][i], "Name": solved.name(i)}
        for i in np.flatnonzero(exempt).tolist()
    ]


def portfolio(table: Providers, settings: Settings, progress: Progress = quietly) -> Report:
    if not table.has("procedure"):
        raise InputError(
            f'The table has no procedures. Add a "procedure" column, or name one in {cited("procedure_column")}.'
        )
    items, said = divided(table, replace(settings, network=PER_PROCEDURE))
    warnings = [*table.warnings, *unused("portfolio", [settings, *(item.settings for item in items)]), *said]
    if (unrated := np.isnan(table.numbers("quality"))).any() and settings.needs_ratings:
        share, count = table["volume"][unrated].sum() / (table["volume"].sum() or 1), counted(int(unrated.sum()), "row")
        warnings.append(f"No rating in {count} with {share:.1%} of the volume: {_UNRATED[settings.unrated]}.")
    results = run_all(_solve, items, progress)
    results.sort(key=lambda result: (result[0]["savings"] is None, -(result[0]["savings"] or 0)))
    rows = [row for row, _ in results]
    solved = [row for row in rows if row["objective"] is not None]
    beside = {key: sum(row[key] for row in solved) for key in ("objective", "savings")}
    message = "No procedure has a network that meets the rules. Each row says what would work."
    if solved:
        message = (
            f"Networks for {len(solved):,} of {counted(len(rows), 'procedure')} save {round_money(beside['savings'])} "
            f"a year, led by {solved[0]['procedure']} with {round_money(solved[0]['savings'])}."
        )
    top = Series("Savings", [row["procedure"][:45] for row in solved[:15]], [row["savings"] for row in solved[:15]])
    plot = Plot("The procedures that save the most", "Procedure", "Savings a year", [top], bars=True)
    appendix = [line for _, lines in results for line in lines]
    return Report(
        "Portfolio", message, rows, plot, warnings + unproved(rows), beside, appendix, bool(solved), table=table
    )
