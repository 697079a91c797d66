"""One procedure's reference price with the lowest cost, and the rule that stops it going lower."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..basics.in_words import listed, round_money
from ..economics.payments import cap_in_words
from ..economics.procedure import Procedure
from ..economics.program import Program
from ..inputs.caps import caps, resolved
from ..inputs.setting_kinds import multiple_in, of_medicare
from ..models.problem import Problem
from ..models.rules.rule import Rule
from ..solving.diagnosis import smallest_conflict
from ..solving.optimum import solver_turn, variant
from .parallel import run_all
from .report import Progress
from .sweep import checked_values, solve_point

# These tighten as the price falls, so they are named first.
_PRICE_BOUND = ("max_member_cost", "max_member_bill", "min_options_per_region", "max_miles", "max_dissatisfied")

# One procedure at one price: its `reference_price`, with the status and the figures that `solve_point` gives.
Trial = dict[str, Any]


def _stoppers(problem: Problem, row: Trial, best: float) -> list[Rule]:
    """The rules that make the next lower price impossible, or dearer than the best."""
    if row["status"] == "infeasible":
        with solver_turn():
            rules = list(smallest_conflict(problem))
    else:
        choices = problem.chosen_rules
        freed = [(rule, variant(problem.without(rule.name))) for rule in choices]
        rules = [rule for rule, proof in freed if proof and proof.objective < best]
    return sorted(rules, key=lambda rule: (*_PRICE_BOUND, rule.name).index(rule.name))


def _usual_prices(procedure: Procedure) -> list[str]:
    """Each percentile of the prices or, where the reference price is a multiple of Medicare's, of their multiples."""
    if not isinstance(procedure.reference, str):
        return [f"P{rank}" for rank in range(101)]
    multiples = procedure.pays.price / procedure.table.numbers("medicare_price")
    if np.isnan(multiples).all():
        return [procedure.reference]
    # The lowest is rounded down, so that it is at or below every price.
    low, *others = 100 * np.nanpercentile(multiples, range(101))
    return list(dict.fromkeys(of_medicare(max(whole, 1) / 100) for whole in (np.floor(low), *np.ceil(others))))


def at_prices(program: Program, prices: Sequence[float | str]) -> Problem:
    """With these reference prices, one for each procedure."""
    pairs = zip(program.procedures, prices, strict=True)
    return Problem.of(
        program.with_procedures(p.with_settings(replace(p.asked, reference_price=price)) for p, price in pairs)
    )


def _solve_at(program: Program, price: float | str) -> Trial:
    return {"reference_price": price, **solve_point(at_prices(program, [price]))}


def _is_unlimited(procedure: Procedure, lowest: float | str, prices_given: bool) -> bool:
    """Whether the lowest price tried is at or below every provider's, with no limit of the user's to stop it."""
    settings, table, price = procedure.asked, procedure.table, procedure.pays.price
    # A user who gave both the prices and a limit has already said how low is too low.
    limits = (settings.max_member_cost, settings.min_options_per_region, settings.max_miles, settings.max_member_bill)
    if prices_given and any(limit is not None for limit in (*limits, table.census)):
        return False
    follows = (price > 0) & np.isnan(table.numbers("provider_cap"))
    return bool((caps(lowest, table) <= price)[follows].all())


def _why_no_lower(below: Trial, rules: Sequence[Rule]) -> str:
    words, at = listed(rule.words for rule in rules), f"at {cap_in_words(below['reference_price'])}"
    if below["status"] == "infeasible":
        return f"{at}, no network meets {words}" + (" at once" if len(rules) > 1 else "")
    return f"{at}, the plan pays no less" + (f" because of {words}" if rules else "")


@dataclass(frozen=True, eq=False)
class PriceScan:
    """One procedure, alone, at each price. `trials` are in the order asked for, and `solved` from the lowest price up.

    `best` is None where no price is recommended, and then `message` says why.
    """

    procedure: Procedure
    trials: list[Trial]
    solved: list[Trial]
    message: str
    best: Trial | None = None
    limited_by: Sequence[Rule] = ()


def scan_prices(
    program: Program, procedure: Procedure, prices: Iterable[object] | None, progress: Progress
) -> PriceScan:
    """Solve one of a program's procedures alone at each of these prices, or else at the usual ones."""
    alone = program.only([procedure])
    tried = checked_values({"reference_price": _usual_prices(procedure) if prices is None else prices})
    amounts = [resolved(price, procedure.table, procedure.pays.price) for price in tried["reference_price"]]
    amounts = [amount for amount in amounts if amount] or [procedure.reference]
    ordered = sorted(dict.fromkeys(amounts), key=lambda a: (caps(a, procedure.table).mean(), multiple_in(a) or a))
    rising = run_all(partial(_solve_at, alone), ordered, progress)
    by_price = dict(zip(ordered, rising, strict=True))
    solved = [trial for trial in rising if trial["objective"] is not None]
    found = partial(PriceScan, procedure, [by_price[amount] for amount in amounts], solved)
    if not solved:
        return found("No network meets the rules at any price tried. Solve once to see which rule to relax.")
    # Of prices that cost the plan the same, the highest is kindest to members.
    best = min(reversed(solved), key=lambda trial: trial["objective"])
    price, savings = cap_in_words(best["reference_price"]), round_money(best["savings"])
    said = f"The best reference price is {price}, which saves {savings} a year"
    if best is not rising[0]:
        below = rising[rising.index(best) - 1]
        rules = _stoppers(at_prices(alone, [below["reference_price"]]), below, best["objective"])
        return found(f"{said}: {_why_no_lower(below, rules)}.", best, rules)
    if not _is_unlimited(procedure, best["reference_price"], prices is not None):
        return found(f"{said}: it is the lowest price tried, and no rule stopped it.", best)
    return found(
        f"Nothing limits the price, so none is recommended: the plan's cost falls all the way to {price}, where it "
        f"saves {savings} and members pay {round_money(best['member_cost'])} extra; "
        f'{"set" if procedure.asked.max_member_cost is None else "lower"} "Max member cost" to decide it.'
    )
