"""What one procedure's year saved, by the formulas of docs/analyses.md, and how much of that could be chance."""

import numpy as np

from ...economics.outcome import Outcome
from ...inputs.providers import Floats
from .replay import price_cases
from .years import Year

CONFIDENCE = 0.9

# The independent parts that add up to a variance, each with its degrees of freedom.
Variance = list[tuple[float, float]]


def in_full(year: Year, price: Floats) -> Floats:
    """E g(X·Z): what the plan pays with no cap, at these mean prices of the providers."""
    return price_cases(year.procedure, price, np.full(len(price), np.inf), spread=year.assumed_spread).today


def _paid(year: Year) -> tuple[Floats, Floats]:
    """What the plan pays, and what it and the member's extra cost come to: for each claim, or else each provider."""
    if year.cases:
        priced = price_cases(year.procedure, year.cases[1], year.limit[year.cases[0]])
    else:
        priced = price_cases(year.procedure, year.price, year.limit, spread=year.assumed_spread)
    return priced.plan + year.procedure.settings.exception_rate * priced.extra, priced.plan + priced.extra


def figures(year: Year) -> dict[str, float]:
    count, old, (plan, new) = float(year.after.sum()), in_full(year, year.grown), _paid(year)
    if year.cases:
        plan, new = (np.bincount(year.cases[0], each, len(old)) / np.maximum(year.after, 1) for each in (plan, new))
    new, payer_cost = np.where(year.after > 0, new, old), float(year.after @ plan)
    cost_without = count * float(year.share @ old)
    return {
        "cases": count,
        "cost_without": cost_without,
        "payer_cost": payer_cost,
        "savings": cost_without - payer_cost,
        "savings_from_price_cuts": count * float(year.share @ (old - new)),
        "savings_from_patients_moving": count * float(year.share @ new) - float(year.after @ new),
        "member_cost": float(year.after @ new) - payer_cost,
    }


def promised(year: Year, outcome: Outcome) -> dict[str, float]:
    """The savings of the procedure's projected `outcome` and their three parts, for the year's number of cases."""
    designed = year.share[: len(year.procedure)].sum()
    scale = float(year.after.sum() * designed) / outcome.program.total_volume
    return {
        "savings": scale * outcome.savings,
        "savings_from_price_cuts": scale * outcome.price_cuts,
        "savings_from_patients_moving": scale * outcome.patients_moving,
        "member_cost": scale * outcome.member_cost,
    }


def margin(parts: Variance) -> float:
    """Half of the interval, by Student's t with Satterthwaite's degrees of freedom."""
    from scipy.special import stdtrit

    if not (total := sum(variance for variance, _ in parts)):
        return 0.0
    freedom = 1 / (sum((variance / total) ** 2 / own for variance, own in parts) or 1e-9)
    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2) * total**0.5)


def _of_the_baseline(year: Year) -> Variance:
    """Of `cost_without`: from the comparison group, and from the claims that gave the shares and prices before."""
    count, old = float(year.after.sum()), in_full(year, year.grown)

    def moved_by(share: float) -> Floats:
        return (in_full(year, year.grown * (1 + share)) - in_full(year, year.grown * (1 - share))) / 2

    parts = [((count * float(year.share @ moved_by(year.trend_variance**0.5))) ** 2, np.inf)]
    if year.counted and year.counted > 1:
        # The claims before are gone, so a provider's prices are taken to have spread as they do now.
        between, within = (old - year.share @ old) ** 2, moved_by(year.spread or 0) ** 2
        # Each provider's mean has some of its own cases' spread in it already.
        within *= 1 - 1 / np.maximum(year.share * year.counted, 1)
        parts.append((count**2 * float(year.share @ (between + within)) / (year.counted - 1), year.counted - 1))
    return parts


def variance(year: Year, together: bool = False) -> Variance:
    """Of the plan's savings, or of those of the plan and its members `together`. Empty without two claims to tell."""
    if year.cases is None or (count := len(year.cases[1])) < 2:
        return []
    plan, with_members = _paid(year)
    each = with_members if together else plan
    return [(count * float(each.var(ddof=1)), count - 1), *_of_the_baseline(year)]
