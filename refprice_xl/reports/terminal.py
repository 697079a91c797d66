"""What the terminal prints: a solve's summary, and an analysis's rows."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..analysis.answer import Answer
from ..analysis.claims import Step
from ..analysis.recommend.recommendation import Recommendation
from ..analysis.report import Report
from ..analysis.review.review import Review
from ..basics.in_words import counted, listed
from ..basics.names import label
from .analyses import appendix_table, columns_for, report_table, with_plain_status
from .cells import lines
from .disruption import access_notes, disruption_table
from .ranges import unforced_sentences
from .reconciliation import narrow_reconciliation
from .review import tables as review_tables
from .sentences import design_notes, gain_sentences, headline, network_name, supporting, worst_case_sentences
from .simple_networks import better_network_sentences
from .table import WORDS, Row, Table, TableColumn
from .tables import alternative_table, cost_table, procedure_table, range_table, rules_with_verdicts

SHOWN_ROWS = 130


def _printable(text: object) -> str:
    return "".join(c if c.isprintable() else " " for c in str(text or ""))


def wrapped(*sentences: str) -> list[str]:
    return [str(line) for (line,) in lines(*map(_printable, sentences), width=100)]


def drawn(table: Table, left: Collection[str] = ()) -> list[str]:
    """Return the table's lines. Words are flush left, and so are the columns whose keys are in `left`."""
    table = replace(table, columns=[column for column in table.columns if column.in_terminal])
    padded = []
    for column, cells in zip(table.columns, zip(*table.as_text().cells("  "), strict=True), strict=True):
        texts = list(map(_printable, cells))
        pad = str.ljust if column.unit in WORDS or column.key in left else str.rjust
        width = max(map(len, texts))
        padded.append([pad(text, width) for text in texts])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _section(table: Table, *notes: str) -> list[str]:
    return [*drawn(table), *wrapped(*notes), ""] if table.rows else []


def _with_text(table: Table) -> set[str]:
    """Return the keys that have text in any row, as a reference price of P50 does."""
    return {key for row in table.rows for key, value in row.values.items() if isinstance(value, str)}


def _exempt_sentences(answer: Answer) -> list[str]:
    program, said = answer.program, []
    for procedures in program.networks.values():
        rows = program.rows_of(procedures)
        firsts = np.unique(program.first_row[rows[answer.outcome.exempt[rows]]])
        names = listed((program.table.name(row) for row in firsts), most=8 if len(program.networks) == 1 else 3)
        network = network_name(program, procedures[0])
        said.append(f"Exempt{f' ({network})' if network else ''}: {names or 'nobody'}.")
    return said


def answer_text(answer: Answer) -> str:
    disruption = disruption_table(answer)
    known = [row for row in disruption.rows if row.values["figure"] is not None]
    notes = [*unforced_sentences(answer), *worst_case_sentences(answer), *design_notes(answer.program)]
    notes += answer.case_notes
    return "\n".join(
        [
            *wrapped(headline(answer), *supporting(answer), *notes),
            "",
            *_section(range_table(answer)),
            *_section(cost_table(answer)),
            *_section(procedure_table(answer)),
            *_section(replace(disruption, rows=known), *access_notes(answer)),
            *_section(rules_with_verdicts(answer)),
            *_section(
                alternative_table(answer), " ".join([*better_network_sentences(answer), *gain_sentences(answer)])
            ),
            *wrapped(*_exempt_sentences(answer)),
        ]
    )


def design_text(found: Recommendation) -> str:
    """Return what a design adds to the text of its solve."""
    candidates = Table(columns_for(list(found.candidates[0])), list(map(Row, found.candidates)))
    return "\n".join([*_section(candidates), *wrapped(f"Last year's claims: {found.replay.message}")])


def report_text(report: Report) -> str:
    if isinstance(report, Review):
        tables = (line for table in review_tables(report) for line in ("", *drawn(table), *wrapped(table.note)))
        return "\n".join([*wrapped(report.message), *tables])
    table = with_plain_status(report_table(report))
    said = drawn(replace(table, rows=table.rows[:SHOWN_ROWS]), _with_text(table))
    if (more := len(table.rows) - SHOWN_ROWS) > 0:
        said.append(f"... and {counted(more, 'more row')}. Add --out FILE.xlsx to keep them all.")
    if "settings" in report.beside and report.appendix:
        said += ["", *drawn(appendix_table(report))]
    return "\n".join([*said, "", *wrapped(report.message, report.note)])


def step_text(step: Step) -> str:
    """Return a layout's rows, or the reconciliation of the cases. No single case is shown."""
    if tied := step.reconciliation:
        table = narrow_reconciliation(tied, ", ", name=tied.source, dollars=tied.amount_column)
    else:
        rows = [Row(dict(zip(step.rows.columns, row, strict=True))) for row in step.rows.to_numpy().tolist()]
        table = Table([TableColumn(key, label(key)) for key in step.rows.columns], rows)
    return "\n".join([*drawn(table), "", *wrapped(step.message)])
