"""The tables of a solved network. Without an answer, a table has the labels that a new workbook shows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..analysis.answer import Answer
from ..analysis.plots import SOURCES, savings_sources
from ..analysis.simple_networks import CURRENT, SIMPLE_NETWORKS
from ..basics.in_words import listed
from ..basics.names import label
from ..economics.outcome import Outcome
from ..economics.payments import caps_the_allowed_amount
from ..economics.program import Program
from ..economics.result_columns import RESULT_COLUMNS
from ..inputs.columns import COLUMNS
from ..inputs.presets import MINE, RANGE, in_words
from ..inputs.providers import Providers
from ..models.rules.paper_rules import Quality, Satisfaction
from ..models.rules.rule import COUNT, MONEY, RATING, SHARE, Check, title
from ..reading.columns.vocabulary import settled
from .cells import Cells, blank_for_nan
from .ranges import ASSUMED, EXTRA, PLAN_SAVES, TOGETHER
from .sentences import scope_of
from .table import BY_ROW, NOTE, PART, REMARK, STRONG, TEXT, TOTAL, Row, Table, TableColumn, rows_from_columns

_LEADING = (
    TableColumn("provider_id", "Provider ID", TEXT, 12),
    TableColumn("name", "Name", TEXT, 44),
    TableColumn("price", "Price", "price", 12),
    TableColumn("volume", "Volume", "number", 9),
    TableColumn("quality", "Quality", "stars", 9),
)
# The inputs that lead a table of providers, with their units.
LEADING = {column.key: column.unit for column in _LEADING}
WORST_CASE, WORST_TOTAL = "Plan's cost in the model's worst case", "Total cost in the model's worst case"
BEST_RULE = "Best rule on price and rating"
# Each unit of a rule, with the word that Summary shows for it and the unit of its figures there.
RULE_UNITS = {
    SHARE: ("share", "fine share"),
    RATING: ("rating", "rating"),
    COUNT: ("count", "count"),
    MONEY: ("$", "price"),
}


def fixed_columns(with_procedure: bool) -> list[TableColumn]:
    """Return the columns that Network always has."""
    results = (TableColumn(c.key, c.title, c.unit, 14 if c.unit == "money" else 12) for c in RESULT_COLUMNS)
    columns = [*_LEADING, *results]
    if with_procedure:
        columns.insert(2, TableColumn("procedure", "Procedure", TEXT, 24))
    return columns


def result_titles(program: Program) -> dict[str, str]:
    titles = {column.key: column.title for column in RESULT_COLUMNS}
    if any(shares := [not caps_the_allowed_amount(procedure.settings) for procedure in program.procedures]):
        titles["new_price"] += " (plan's share)" if all(shares) else " (as capped)"
    return titles


def procedure_names(program: Program) -> Any:
    """Return the procedure of each row under one spelling, as the table may have several."""
    return program.joined(np.full(len(procedure), procedure.name, dtype=object) for procedure in program.procedures)


def network_table(answer: Answer | None) -> Table:
    if answer is None:
        return Table(fixed_columns(False))
    program, table = answer.program, answer.program.table
    found, columns = answer.provider_columns(aliases=False), fixed_columns(program.several)
    fixed = [column.key for column in columns]
    if "procedure" in fixed:
        found["procedure"] = procedure_names(program)
    rest = [key for key in found if key not in fixed and (key not in table or table.has(key))]
    # Cap is last, so that the columns of a released CSV file keep their places.
    columns += [TableColumn(key, key) for key in sorted(rest, key=lambda key: (key != "change", key == "cap"))]
    titles = {key: label(key) for key in (*COLUMNS, "change", "cap")} | result_titles(program)
    rows = rows_from_columns({key: blank_for_nan(values) for key, values in found.items()})
    return Table([column._replace(title=titles.get(column.key, column.key)) for column in columns], rows)


def providers_cells(table: Providers) -> Cells:
    """Return the providers under the documented headers, so that they read back as the same table."""
    columns = {label(name): table.columns.get(name) for name in (*LEADING, *table.columns)}
    columns |= {settled(title): values for title, values in table.extra.items()}
    values = [[None] * len(table) if column is None else blank_for_nan(column) for column in columns.values()]
    return [list(columns), *map(list, zip(*values, strict=True))]


def figures_of(outcome: Outcome) -> dict[str, Any]:
    """Return what a row about a network can show, by the keys of its columns."""
    return {
        "exempt_count": outcome.exempt_count,
        "cases": outcome.program.total_volume,
        "baseline_cost": outcome.program.baseline_cost,
        "payer_cost": outcome.payer_cost,
        "savings": outcome.savings,
        "member_cost": outcome.member_cost,
        "total_savings": outcome.total_savings,
    }


def cost_table(answer: Answer | None) -> Table:
    members = answer.program.settings.members if answer else None
    columns = (
        TableColumn("name", "What it costs"),
        TableColumn("year", "A year", "money"),
        TableColumn("case", "A case", "price", in_terminal=False),
        TableColumn("pmpm", "PMPM" if members or answer is None else None, "price", in_terminal=False),
    )

    def row(name: str, amount_of: Callable[[Outcome], float], style: str = "") -> Row:
        if answer is None:
            return Row({"name": name}, style)
        year = amount_of(answer.outcome)
        pmpm = year / members / 12 if members else None
        return Row({"name": name, "year": year, "case": year / answer.program.total_volume, "pmpm": pmpm}, style)

    def source(name: str) -> Row:
        return row(name, lambda outcome: savings_sources(outcome)[name], PART)

    rows = [
        row("Plan's cost with no reference price", lambda outcome: outcome.program.baseline_cost),
        row("Plan's cost with this network", lambda outcome: outcome.payer_cost),
        row("Savings", lambda outcome: outcome.savings, TOTAL),
        *map(source, SOURCES),
    ]
    if answer and answer.program.robust:
        rows.append(
            row(WORST_TOTAL if answer.program.asked.counts_members else WORST_CASE, lambda outcome: outcome.objective)
        )
    return Table(columns, rows)


def procedure_table(answer: Answer | None) -> Table:
    """Return the whole program and then each procedure. One procedure has no rows, as they would repeat the costs."""
    columns = (
        TableColumn("name", "By procedure", TEXT),
        TableColumn("reference_price", "Reference price", "price"),
        TableColumn("exempt_count", "Exempt providers", "count"),
        TableColumn("payer_cost", "Plan's cost", "money"),
        TableColumn("savings", "Savings", "money"),
        TableColumn("member_cost", "Members pay extra", "money"),
        TableColumn("saved", "Saved", "share"),
    )
    if answer is None or not answer.program.several:
        return Table(columns)

    def row(outcome: Outcome, **values: object) -> Row:
        return Row(figures_of(outcome) | {"saved": outcome.savings / outcome.program.baseline_cost} | values)

    program, whole = answer.program, answer.outcome
    each = zip(program.procedures, whole.parts, strict=True)
    rows = [row(part, name=one.name, reference_price=one.reference) for one, part in each]
    exempt = whole.exempt_count if len(program.networks) == 1 else None
    return Table(columns, [row(whole, name="All procedures", exempt_count=exempt), *rows])


def range_table(answer: Answer | None) -> Table:
    """Return a row for each case. The regret is blank where it is not known."""
    columns = (
        TableColumn("name", "If this comes true"),
        TableColumn("total_savings", TOGETHER, "money"),
        TableColumn("savings", PLAN_SAVES, "money"),
        TableColumn("member_cost", EXTRA, "money"),
        TableColumn("regret", "Savings forgone", "money"),
        TableColumn("preset", "Preset", REMARK),
    )
    if answer is None:
        return Table(columns, [Row({"name": in_words(name)}) for name in RANGE])
    regrets, rows = {row.preset: max(row.regret, 0) for row in answer.regrets.rows}, []
    for name, outcome in answer.cases.items():
        words = in_words(name) + ASSUMED if name == answer.own_case != MINE else in_words(name)
        rows.append(Row(figures_of(outcome) | {"name": words, "regret": regrets.get(name), "preset": name}))
    return Table(columns, rows)


def telling_checks(answer: Answer) -> list[tuple[str, Check, float | None]]:
    """Return each rule where it is broken, or else where it is tightest: its title, its check, and once its cost."""
    program, found, costs = answer.program, dict[tuple[str, bool], list[tuple[str, Check]]](), dict(answer.rule_costs)
    for rule, check in zip(answer.problem.rules, answer.checks, strict=True):
        where = scope_of(program, rule)
        words = f"{title(check.rule)}: {where}" if where else title(check.rule)
        found.setdefault((check.rule, check.procedure is None), []).append((words, check))
    shown = []
    for pairs in found.values():
        tightest = min(pairs, key=lambda pair: pair[1].slack / max(1, abs(pair[1].limit)))
        shown += [pair for pair in pairs if not pair[1].met] or [tightest]
    return [(words, check, costs.pop(check.rule, None)) for words, check in shown]


def rules_table(answer: Answer | None) -> Table:
    """The unit is a column, as Summary's rules change from one solve to the next while its formats stay."""
    columns = (
        TableColumn("measure", "The rules"),
        TableColumn("value", "This network", BY_ROW),
        TableColumn("limit", "Limit", BY_ROW),
        TableColumn("slack", "Slack", BY_ROW, in_terminal=False),
        TableColumn("cost", "Cost of the rule", "money"),
        TableColumn("setting", "Setting", REMARK, in_terminal=False),
        TableColumn("unit", "Unit", NOTE, in_terminal=False),
    )

    def row(measure: str, setting: str, unit: str, **figures: object) -> Row:
        values = {"measure": measure, "setting": setting, "unit": RULE_UNITS[unit][0], **figures}
        return Row(values, unit=unit if unit in (SHARE, MONEY) else "number")

    if answer is None:
        return Table(columns, [row(rule.measure, title(rule.name), rule.unit) for rule in (Quality, Satisfaction)])
    rows = [
        row(c.measure, words, c.unit, value=c.value, limit=c.limit, slack=c.slack, cost=cost, met=c.met)
        for words, c, cost in telling_checks(answer)
    ]
    return Table(columns, rows)


def rules_with_verdicts(answer: Answer) -> Table:
    """Return the rules for the terminal, which has no red to show that one is broken."""
    table, rows = rules_table(answer), []
    for values, style, unit in table.rows:
        said = {"cost": values["cost"] if values["met"] else "BROKEN", "where": values["setting"].partition(": ")[2]}
        rows.append(Row({**values, **said}, style, unit))
    where = TableColumn("where", "Where tightest", in_terminal=answer.program.several)
    return Table([*table.columns, where], rows)


def alternative_table(answer: Answer | None) -> Table:
    columns = (
        TableColumn("name", "Beside other networks"),
        TableColumn("exempt_count", "Exempt", "count"),
        TableColumn("payer_cost", "Plan's cost", "money", in_terminal=False),
        TableColumn("savings", "Savings", "money"),
        TableColumn("member_cost", "Members pay extra", "money", in_terminal=False),
        TableColumn("total_savings", TOGETHER, "money"),
        TableColumn("broken", "Rules broken", REMARK),
    )

    def row(name: str, other: Answer | None, style: str = "") -> Row:
        if other is None:
            return Row({"name": name}, style)
        broken = listed(other.broken_titles, most=20) or "None"
        return Row(figures_of(other.outcome) | {"name": name, "broken": broken}, style)

    rows = [row("This network", answer, STRONG)]
    if answer is None:
        rows.append(row(BEST_RULE, None))
    elif answer.best_rule:
        rows.append(row(BEST_RULE, answer.beside(answer.best_rule.exempt)))
    elif not answer.program.several:
        why = "Each breaks one" if answer.has_simple_rules else "Needs every rating"
        rows.append(Row({"name": BEST_RULE, "broken": why}))
    rows.append(row("Simple rule: within the cap, and average or better", answer.simple_rule() if answer else None))
    if answer:
        # Today's tiers come first, where Summary has always had them.
        others = sorted(answer.simple_networks.items(), key=lambda pair: pair[0] != CURRENT)
        rows += [row(SIMPLE_NETWORKS[name], other) for name, other in others]
    return Table(columns, rows)
