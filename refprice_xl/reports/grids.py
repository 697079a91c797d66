"""An answer as the grids that formulas return."""

from ..analysis.answer import Answer
from ..basics.in_words import listed
from ..basics.names import label
from ..economics.result_columns import RESULT_COLUMNS, result_columns
from ..models.rules.rule import title
from .cells import Cells, rectangle
from .sentences import design_notes, scope_of
from .table import Table, TableColumn, rows_from_columns
from .tables import result_titles

_SUMMARY = (
    "status",
    "model",
    "reference_price",
    "exempt_count",
    "objective",
    "bound",
    "gap",
    "baseline_cost",
    "payer_cost",
    "member_cost",
    "savings",
    "savings_from_price_cuts",
    "savings_from_patients_moving",
    "savings_pmpm",
    "current_cost",
)
_OF_A_PROCEDURE = ("reference_price", "exempt_count", "payer_cost", "member_cost", "savings")


def results_table(answer: Answer) -> Table:
    program, titles = answer.program, result_titles(answer.program)
    if answer.proof and not answer.proof.proved:
        titles["exempt"] += f" (not proved: {answer.proof.why_unproved})"
    columns = [TableColumn(column.key, titles[column.key], column.unit) for column in RESULT_COLUMNS]
    # One more column would spill over a user's cells, so only caps that differ by provider get it.
    if program.several or not program.procedures[0].one_cap:
        columns.append(TableColumn("cap", label("cap"), "price"))
    found = result_columns(answer.outcome) | {"cap": program.pays.cap}
    return Table(columns, rows_from_columns({key: values.tolist() for key, values in found.items()}))


def solve_cells(answer: Answer, header_row: int, height: int) -> Cells:
    """A row for each row of the provider range, so that it lines up beside it."""
    header, *rows = results_table(answer).cells()
    placed = {header_row: header} | dict(zip(answer.program.table.rows.tolist(), rows, strict=True))
    return rectangle([placed.get(row, []) for row in range(height)])


def summary_cells(answer: Answer) -> Cells:
    program, figures = answer.program, answer.figures()
    figures["reference_price"] = None if program.several else program.procedures[0].reference
    cells: Cells = [[label(key), figures[key]] for key in _SUMMARY if figures[key] is not None]
    for own in figures["procedures"] if program.several else ():
        cells += [[f"{label(key)}: {own['procedure']}", own[key]] for key in _OF_A_PROCEDURE]
    for rule, check in zip(answer.problem.rules, answer.checks, strict=True):
        where = scope_of(program, rule)
        cells.append([f"{title(check.rule)} slack{f': {where}' if where else ''}", check.slack])
    if answer.proof is None:
        cells.append(["Broken rules", listed(answer.broken_titles, most=20) or "None"])
    cells += [["Warning", text] for text in (*answer.warnings, *design_notes(program))]
    # Last, so that they push no warning out of an array formula that was sized for an earlier release.
    later = figures["disruption"] | answer.sampling_error._asdict()
    return cells + [[label(key), figure] for key, figure in later.items() if figure is not None]
