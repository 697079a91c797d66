"""What it costs to exempt all of a hospital system's providers, and the cut in its prices that would pay for that."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..basics.errors import InputError, suggest
from ..basics.in_words import about, counted, listed, percent, quoted
from ..economics.outcome import Outcome
from ..economics.procedure import Procedure
from ..economics.program import Program
from ..inputs.presets import responses_sentence
from ..inputs.providers import Flags, Providers
from ..inputs.settings import Settings
from .answer import Answer
from .report import Plot, Report, Series
from .solve import solve_table
from .uses import unused

TITLE = "Explain"
# No cut is looked for beyond these. A negative cut is a rise.
_CUTS = (-1.0, 0.999)


def exempted(outcome: Outcome, rows: Flags, cut: float | None = None) -> Outcome:
    """With these rows exempt too. With a `cut`, their prices are today's less that share, whatever the responses."""

    def repriced(procedure: Procedure) -> Procedure:
        table, own = procedure.table, rows[procedure.rows]
        if cut is None or not own.any():
            return procedure
        offers = np.where(own, table["price"] * (1 - cut), table.numbers("exempt_price"))
        return procedure.repriced(table.with_column("exempt_price", offers), procedure.settings, procedure.pays.cap)

    return Outcome(outcome.program.with_procedures(map(repriced, outcome.program.procedures)), outcome.exempt | rows)


def price_cut(outcome: Outcome, rows: Flags) -> float | None:
    """The cut in all of these prices at which exempting them leaves the plan and its members as well off as now."""
    from scipy.optimize import brentq

    def gain(cut: float) -> float:
        return exempted(outcome, rows, cut).total_savings - outcome.total_savings

    if abs(gain(0)) <= 1e-12 * outcome.program.baseline_cost:
        return 0.0
    return float(brentq(gain, *_CUTS, xtol=1e-12)) if gain(_CUTS[0]) < 0 < gain(_CUTS[1]) else None


def systems_of(program: Program) -> dict[str, Flags]:
    """Each system's rows. A provider's rows all belong to the system that any of them names."""
    ids = program.table["provider_id"]
    found = {name: np.isin(ids, ids[rows]) for name, rows in program.table.groups("system").items()}
    if not found:
        raise InputError('No provider has a hospital system. Fill in a "System" column.')
    return found


def _row(answer: Answer, name: str, rows: Flags) -> dict[str, Any]:
    now, table = answer.outcome, answer.program.table
    after = exempted(now, rows)
    return {
        "system": name,
        "providers": table.count_providers(rows),
        "capped": table.count_providers(rows & ~now.exempt),
        "savings": after.savings,
        "total_savings": after.total_savings,
        "cost": now.total_savings - after.total_savings,
        "cost_at_todays_prices": now.total_savings - exempted(now, rows, 0).total_savings,
        "price_cut": price_cut(now, rows),
    }


def _cut_in_words(cut: float | None) -> str:
    if cut is None:
        return "No change in its prices would leave them exactly as well off as now."
    if cut <= 0:
        return "It needs no cut in its prices to leave them as well off as now."
    return f"A cut of {percent(cut, 3)} in all of its prices would leave them as well off as now."


def _one_system(answer: Answer, name: str, rows: Flags) -> Report:
    figures, cases = _row(answer, name, rows), []
    for preset, now in answer.cases.items():
        after = exempted(now, rows)
        saved = {"savings": after.savings, "total_savings": after.total_savings}
        cases.append({"preset": preset, **saved, "cost": now.total_savings - after.total_savings})
    cost, uncut = figures["cost"], figures["cost_at_todays_prices"]
    message = (
        f"{name} has {counted(figures['providers'], 'provider')}, of which {figures['capped']:,} are capped. Exempting "
        f"all of them {'costs' if cost > -0.005 else 'saves'} the plan and its members {about(abs(cost))} a year"
    )
    message += f", or costs {about(uncut)} if the system keeps today's prices." if uncut > max(cost, 0) + 0.005 else "."
    message += f" {_cut_in_words(figures['price_cut'])}"
    if broken := answer.beside(answer.outcome.exempt | rows).broken_titles:
        message += f" That network breaks {listed(broken)}."
    bars = Series("Cost", [row["preset"] for row in cases], [row["cost"] for row in cases])
    plot = Plot(f"What it costs to exempt {name}", "Preset", "Savings forgone a year", [bars], bars=True)
    return Report(TITLE, message, cases, plot, beside=figures)


def _all_systems(answer: Answer, systems: dict[str, Flags]) -> Report:
    rows = sorted((_row(answer, *one) for one in systems.items()), key=lambda row: -row["cost_at_todays_prices"])
    first, costs = rows[0], [row["cost_at_todays_prices"] for row in rows[:15]]
    message = (
        f"Of {counted(len(rows), 'system')}, {first['system']} would cost the plan and its members most to exempt: "
        f"{about(max(costs[0], 0))} a year at today's prices. {_cut_in_words(first['price_cut'])}"
    )
    bars = Series("Cost", [row["system"] for row in rows[:15]], costs)
    plot = Plot(
        "What it costs to exempt each system at today's prices", "System", "Savings forgone a year", [bars], bars=True
    )
    return Report(TITLE, message, rows, plot)


def explain_system(table: Providers, settings: Settings, name: str) -> Report:
    """With no name, every system is ranked."""
    systems = systems_of(Program.of(table, settings))
    spelled = {known.casefold(): known for known in systems}.get(" ".join(name.casefold().split()))
    if name.strip() and not spelled:
        raise InputError(f"There is no system {quoted(name)}. {suggest(name, systems)}")
    answer = solve_table(table, settings)
    report = _one_system(answer, spelled, systems[spelled]) if spelled else _all_systems(answer, systems)
    note = (
        "The savings are those with the system exempt and every other tier as solved. The cost is what the plan and "
        f"its members together forgo. {responses_sentence(answer.own_case)}"
    )
    warnings = [*answer.cautions, *unused("explain", answer.program.every_settings, ["hedge"])]
    return replace(report, warnings=warnings, note=note, table=table)
