"""How much of a result could be chance: in next year's cases, and in the claims that the prices came from."""

from math import comb
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..basics.in_words import counted, from_to
from ..basics.names import cited
from ..economics.outcome import Outcome, choice_weights
from ..economics.payments import payment, plans_curve
from ..economics.procedure import Procedure
from ..economics.program import Program
from ..economics.spread import typical_cases
from ..inputs.providers import Flags, Floats

_Z = NormalDist().inv_cdf(0.95)
_POWERS = np.arange(5)
# Real cases have longer tails than lognormal ones. Among New York's, estimates scatter 1.1 to 1.35 times as widely.
_LONGER_TAILS = 1.2


class _Cases(NamedTuple):
    """What the plan pays for typical cases, with a row for each provider and a column for each of `weights`."""

    today: Floats
    after: Floats
    weights: Floats

    @staticmethod
    def of(procedure: Procedure, exempt: Flags, exempt_follows: Floats | None = None) -> "_Cases":
        """An exempt provider's case lies as far from its new price as its spread says.

        With `exempt_follows`, it lies as far as a change of that size in today's price would move the new one.
        """
        pays, settings = procedure.pays, procedure.settings
        curve, (z, weights) = plans_curve(settings), typical_cases(pays.spread)
        swing = pays.new_price_exempt if exempt_follows is None else exempt_follows * pays.price
        if_exempt = payment(curve, (pays.new_price_exempt[:, None] + swing[:, None] * (z - 1)).clip(0)).within
        if_capped = payment(curve, pays.drifted[:, None] * z, pays.cap[:, None], settings.excess_retained)
        after = np.where(exempt[:, None], if_exempt, if_capped.plan(settings.exception_rate))
        return _Cases(payment(curve, pays.price[:, None] * z).within, after, weights)

    def moments(self, amounts: Floats) -> Floats:
        """For each provider, the mean over its cases of each power of these amounts, up to the fourth."""
        powers = np.vander(amounts.ravel(), len(_POWERS), increasing=True)
        return np.asarray(self.weights @ powers.reshape(*amounts.shape, -1))


def _cumulants(outcome: Outcome) -> Floats:
    """Of a year's savings, with cases arriving by chance (Poisson): Σ cases · (savings on the case)^power, up to 4.

    A case stays where it would have gone, or moves from a provider that loses volume to one that gains in its market.
    """
    total = np.zeros(len(_POWERS))
    for procedure in outcome.program.procedures:
        exempt, stay = outcome.exempt[procedure.rows], procedure.volume.copy()
        cases = _Cases.of(procedure, exempt)
        before, after = cases.moments(cases.today), cases.moments(-cases.after)
        for batch, rise in procedure.markets.changes(choice_weights(procedure, exempt)):
            gained, own = rise.clip(0), batch.providers
            left, came = (gained - rise) @ before[own], gained @ after[own]
            movers = left.T @ (came / np.where(came[:, :1] > 0, came[:, :1], 1))
            total += [sum(comb(power, k) * movers[k, power - k] for k in range(power + 1)) for power in _POWERS]
            stay[own] -= (gained - rise).sum(axis=0)
        total += stay @ cases.moments(cases.today - cases.after)
    return total


def chance_range(outcome: Outcome) -> tuple[float, float]:
    """The 5th and 95th percentiles of a year's savings, by Cornish and Fisher's correction of the normal curve."""
    cumulants = _cumulants(outcome).tolist()
    spread = max(cumulants[2], 0) ** 0.5
    skew, kurtosis = (cumulants[power] / (spread**power or 1) for power in (3, 4))
    lean = skew * (_Z**2 - 1) / 6
    narrowing = skew**2 * (2 * _Z**3 - 5 * _Z) / 36 - kurtosis * (_Z**3 - 3 * _Z) / 24
    # With a handful of cases the corrections would outgrow the range itself.
    lean, narrowing = np.clip([lean, narrowing], -_Z / 2, _Z / 2).tolist()
    return outcome.savings + spread * (lean - _Z + narrowing), outcome.savings + spread * (lean + _Z - narrowing)


def _sampling_cumulants(procedure: Procedure, outcome: Outcome) -> Floats:
    """The variance and the third cumulant of one procedure's savings, over other samples of as many cases.

    Each comes from how much one more case, at a provider and a price, would change the estimate.
    """
    pays, settings, counts = procedure.pays, procedure.settings, procedure.claims_behind
    follows = np.where(pays.over > 0, settings.exempt_retains, 1 - settings.price_drift)
    cases = _Cases.of(procedure, outcome.exempt, follows * np.isnan(procedure.table.numbers("exempt_price")))
    growth = np.divide(outcome.new_volume, procedure.volume, out=np.zeros(len(counts)), where=procedure.volume > 0)
    influence = cases.today - growth[:, None] * (cases.after - outcome.payer_cost / procedure.total_volume)
    influence -= counts @ influence @ cases.weights / counts.sum()
    return np.asarray(counts @ cases.moments(influence * procedure.total_volume / counts.sum()))[2:4]


class SamplingError(NamedTuple):
    """The keys of a result that only `case_level` fills in."""

    savings_low: float | None = None
    savings_high: float | None = None
    unseen_share: float | None = None

    @staticmethod
    def of(outcome: Outcome) -> "SamplingError":
        """A 90% interval of the savings, corrected for skew, and Good and Turing's share of cases at new providers."""
        program = outcome.program
        if not (program.asked.case_level and program.table.has("observed_price")):
            return SamplingError()
        variance, third = sum(map(_sampling_cumulants, program.procedures, outcome.parts), np.zeros(2)).tolist()
        error = max(variance, 0) ** 0.5
        lean = float(np.clip(third / (error**3 or 1) * (2 * _Z**2 + 1) / 6, -_Z / 2, _Z / 2))
        seen = np.bincount(program.first_row, program.joined(one.claims_behind for one in program.procedures))
        unseen = float((seen.round() == 1).sum() / max(seen.sum(), 1))
        low, high = (outcome.savings + _LONGER_TAILS * error * (lean + end) for end in (-_Z, _Z))
        return SamplingError(low, high, unseen)


def case_notes(program: Program, error: SamplingError) -> list[str]:
    """For a result from claims: how thin they are, or else what their means leave out."""
    if error.savings_low is not None and error.savings_high is not None:
        cases = counted(round(sum(procedure.claims_behind.sum() for procedure in program.procedures)), "case")
        types = ", unless its type is exempt" if any(p.settings.exempt_types for p in program.procedures) else ""
        share = "Under 1%" if (error.unseen_share or 0) < 0.01 else f"About {error.unseen_share:.0%}"
        return [
            f"The prices rest on {cases}. Allowing for that alone, the plan's savings lie "
            f"{from_to((error.savings_low, error.savings_high))} (a 90% interval).",
            f"{share} of next year's cases will probably be at providers with no case in these claims. Such a "
            f"provider is capped{types}.",
        ]
    if not (program.table.layout or program.asked.baseline_years):
        return []
    return [
        "This result uses each provider's mean price from the claims. That leaves out how single cases vary, "
        f"members' deductibles, and how few cases each mean rests on. Import the claims with {cited('case_level')} "
        "to allow for all three."
    ]
