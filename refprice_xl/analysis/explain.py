"""Why each provider is in its tier: the cost of flipping it, and the price that would exempt it."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from ..basics.errors import InputError, OutOfTime, suggest
from ..basics.in_words import counted, listed, money, plain, quoted
from ..economics.payments import as_listed
from ..economics.program import Program
from ..inputs.presets import responses_sentence
from ..inputs.providers import Flags, Floats, Providers
from ..inputs.settings import Settings
from ..models.problem import Problem
from ..models.rules.rule import Forced
from ..reading.cells.codes import without_zeros
from ..reading.cells.grid import text_of
from ..solving.incumbent import EXACT_UP_TO, FINEST_GAP
from ..solving.optimum import variant
from .answer import Answer
from .parallel import run_all
from .report import Plot, Progress, Report, Series, quietly, who
from .solve import solve_table
from .systems import exempted

PRICE_STEPS, CUT_STEP = 24, 5


class Pinned(Forced):
    """One row of the table in a given tier."""

    name, measure = "pinned", "Outside the given tier"

    def __init__(self, program: Program, row: int, exempt: bool) -> None:
        super().__init__(program.procedure_of(row))
        self.rows, only = np.array([row]), np.array([True])
        self.required, self.barred = (only, None) if exempt else (None, only)


def _is_exact(program: Program) -> bool:
    return len(program) <= EXACT_UP_TO and not any(procedure.markets.catchment for procedure in program.procedures)


def _gap(program: Program) -> float:
    """A flip often costs less than the usual gap."""
    return FINEST_GAP if _is_exact(program) else program.settings.gap


def _flipped(problem: Problem, exempt: Flags, index: int) -> tuple[float | None, bool]:
    """The optimum with one provider in the other tier, and whether it is proved."""
    hint = exempt ^ (problem.program.first_row == index)
    try:
        proof = variant(problem.with_rule(Pinned(problem.program, index, hint[index])), _gap(problem.program), hint)
    except OutOfTime:
        return None, False
    return (proof.objective, proof.proved) if proof else (None, True)


def _is_exempt_at(program: Program, index: int, column: str, prices: Floats | float) -> bool:
    """With these prices in a column, for each of a provider's rows."""
    cells = program.table.numbers(column).copy()
    cells[program.first_row == index] = prices
    procedures = (p.with_table(p.table.with_column(column, cells[p.rows])) for p in program.procedures)
    proof = variant(Problem.of(program.with_procedures(procedures)), _gap(program))
    return bool(proof and proof.exempt[index])


def cut_to_be_exempt(program: Program, index: int) -> int | None:
    """For a capped provider of several procedures: the least cut of all its prices that exempts it, in percent."""
    prices = program.table["price"][program.first_row == index]

    def works(cut: int) -> bool:
        return _is_exempt_at(program, index, "price", prices * (1 - cut / 100))

    coarse = next(filter(works, range(CUT_STEP, 100, CUT_STEP)), None)
    return coarse and next(filter(works, range(coarse - CUT_STEP + 1, coarse)), coarse)


def _highest(is_exempt_at: Callable[[float], bool], high: float, steps: Iterable[float]) -> float | None:
    """The highest price that exempts a provider, to the cent: found among the steps, and then by bisection."""
    digits = max(2, 6 - math.floor(math.log10(high)))
    for low in sorted(steps, reverse=True):
        if is_exempt_at(low):
            break
        high = low
    else:
        return None
    while high - low > 10**-digits:
        middle = (low + high) / 2
        low, high = (middle, high) if is_exempt_at(middle) else (low, middle)
    return float(math.floor(low * 10**digits) / 10**digits)


def prices_to_be_exempt(program: Program, index: int) -> tuple[float | None, float | None]:
    """For a capped provider, in the table's terms: its highest `price` that exempts it, and highest `exempt_price`.

    A lower price can also remove the need to exempt a provider, so prices are scanned. A lower offer only ever helps.
    """
    settings, own = program.procedure_of(index).settings, float(program.table["price"][index])
    least, at_cap = min(settings.copay, own / 2) + own * 1e-4, as_listed(settings, program.pays.cap[index])
    steps = np.linspace(own, least, PRICE_STEPS + 1)[1:].tolist()
    steps += [price for price in (at_cap, at_cap * (1 + 1e-9)) if price < own]
    if_exempt = as_listed(settings, program.pays.new_price_exempt[index])
    return (
        _highest(partial(_is_exempt_at, program, index, "price"), own, steps),
        _highest(partial(_is_exempt_at, program, index, "exempt_price"), if_exempt, [min(least, if_exempt)]),
    )


def _terms(program: Program, index: int) -> dict[str, Any]:
    """What would exempt a capped provider, as figures and as sentences."""
    if (program.first_row == index).sum() > 1:
        cut = cut_to_be_exempt(program, index)
        said = (
            f" It would be exempt with all its prices {cut}% lower."
            if cut
            else " No cut of its prices would exempt it."
        )
        return {"reason": said, "price_cut": cut and cut / 100}
    price, offer = prices_to_be_exempt(program, index)
    said = f" It would be exempt at ${plain(price)}." if price else " No lower price would exempt it."
    said += f" In return for exemption alone it must offer ${plain(offer)}." if offer else ""
    return {"reason": said, "negotiating_price": price, "exempt_price": offer}


def _facts(program: Program, rows: Flags) -> str:
    if rows.sum() > 1:
        return f"priced above the cap for {(rows & ~program.within_cap).sum()} of its {rows.sum()} procedures"
    index = int(rows.argmax())
    above, rating = program.pays.price[index] - program.pays.cap[index], program.quality[index]
    price = f"{money(abs(above))} {'above' if above > 0 else 'below'}" if abs(above) >= 0.005 else "at"
    if (target := program.procedure_of(index).quality_target) is None or np.isnan(rating):
        return f"priced {price} the cap"
    side = "meets" if rating >= target - 1e-9 else "is under"
    return f"priced {price} the cap, and its rating of {plain(round(rating, 2))} {side} the target of {target:.2f}"


def _reason(answer: Answer, index: int, cost: float | None, proved: bool) -> str:
    program, exempt = answer.program, bool(answer.outcome.exempt[index])
    rows = program.first_row == index
    facts = f"{'Exempt' if exempt else 'Capped'}: {_facts(program, rows)}"
    extra = float(
        ((program.pays.if_exempt - program.pays.counted_if_capped) * np.maximum(program.volume, 1e-9))[rows].sum()
    )
    moving = "capping it" if exempt else "exempting it"
    flipped = answer.outcome.exempt ^ rows
    broken = listed(rule.words for rule in answer.problem.rules if not rule.check(flipped).met)
    if not proved:
        return f"{facts}; the cost of {moving} was not proved."
    if cost is None:
        return f"{facts}; {moving} would break {broken}, and no other change makes up for it."
    if cost < 0.005:
        return f"{facts}; it is a tie, as a network in which it is {'capped' if exempt else 'exempt'} costs no more."
    if broken:
        return f"{facts}; {moving} would break {broken}, and the best network that mends that costs {money(cost)} more."
    if exempt:
        effect = "the plan pays it less when it is exempt" if extra < 0 else "it draws patients from costlier providers"
    elif extra > 0:
        effect = f"the plan would pay {'its price above the cap' if program.pays.over[rows].any() else 'it more'}"
        effect = "it would be paid more" if program.asked.counts_members else effect
    else:
        effect = "it would draw patients from cheaper providers"
    return f"{facts}; {effect}, so {moving} costs {money(cost)} more."


def _at_todays_prices(answer: Answer, index: int) -> str:
    """For a capped provider that is assumed to cut its prices even if it is exempt."""
    program, rows = answer.program, answer.program.first_row == index
    if answer.outcome.exempt[index] or (program.pays.today - program.pays.if_exempt)[rows].max() < 0.005:
        return ""
    cost = exempted(answer.outcome, rows, cut=0).objective - answer.outcome.objective
    return f" If it kept today's prices, exempting it with no other change would cost {money(cost)}."


def find_providers(table: Providers, wanted: Iterable[object]) -> list[int]:
    """The rows of providers named by ID or by name, in the table's order."""
    ids, found = table["provider_id"].tolist(), set()
    for text in map(text_of, wanted):
        matches = [i for i, own in enumerate(ids) if own == text] or [
            i for i, own in enumerate(ids) if without_zeros(text) in map(without_zeros, (own, table.name(i)))
        ]
        if not matches:
            raise InputError(f"There is no provider {quoted(text)} among those solved. {suggest(text, ids)}")
        found |= set(matches)
    return sorted(found)


def explain(
    table: Providers, settings: Settings, providers: Iterable[object] = (), progress: Progress = quietly
) -> Report:
    named = find_providers(Program.of(table, settings).table, providers)
    answer = solve_table(table, settings, hedged=False)
    program, exempt = answer.program, answer.outcome.exempt
    chosen = np.unique(program.first_row[named or slice(None)]).tolist()
    exact = variant(answer.problem, _gap(program), exempt)
    flips = run_all(partial(_flipped, answer.problem, exempt), chosen, progress)
    least = min([exact.objective if exact else math.inf, *(cost for cost, _ in flips if cost is not None)])
    capped = [index for index in chosen if named and not exempt[index]]
    terms = dict(zip(capped, run_all(partial(_terms, program), capped, progress), strict=True))
    keys = ["negotiating_price", "reason", "exempt_price"] if named else ["reason"]
    if named and program.several:
        keys.append("price_cut")
    rows: list[dict[str, Any]] = []
    for index, (flipped, proved) in zip(chosen, flips, strict=True):
        cost, own = None if flipped is None else flipped - least, terms.get(index, {})
        own["reason"] = _reason(answer, index, cost, proved) + _at_todays_prices(answer, index) + own.get("reason", "")
        rows.append(
            {**who(program, index), "exempt": bool(exempt[index]), "flip_cost": cost} | {k: own.get(k) for k in keys}
        )
    closest = sorted((row for row in rows if row["flip_cost"] is not None), key=lambda row: row["flip_cost"])
    message = "No network meets the rules with any of these providers in the other tier."
    if closest:
        (near, cheap), (far, dear) = ((row["name"], money(row["flip_cost"])) for row in (closest[0], closest[-1]))
        whom = "the plan and its members" if settings.counts_members else "the plan"
        message = f"Moving {near} to the other tier costs {whom} {cheap} a year"
        message += f", the closest call; moving {far} costs the most, {dear}." if len(closest) > 1 else "."
    bars = Series("Cost of flipping", [row["name"] for row in closest[:15]], [row["flip_cost"] for row in closest[:15]])
    plot = Plot("The closest calls", "Provider", "Cost of moving it to the other tier, a year", [bars], bars=True)
    warnings = answer.warnings_for("explain")
    if not _is_exact(program):
        warnings.append(f'Flip costs are right to {money(settings.gap * least)}. Lower "Gap" for finer ones.')
    if late := sum(not proved for _, proved in flips):
        warnings.append(f'Not proved in the time limit: {counted(late, "flip cost")}. Raise "Time limit".')
    note = responses_sentence(answer.own_case)
    return Report("Explain", message, rows, plot, warnings, {"objective": least}, note=note, table=table)
