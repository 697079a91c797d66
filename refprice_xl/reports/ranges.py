"""How sure an answer is: its range over the presets, and what it could lose against another network."""

from ..analysis.answer import Answer
from ..basics.in_words import about, from_to, percent, roughly, rounded_up
from ..inputs.presets import MINE, RANGE, in_words

TOGETHER, PLAN_SAVES, EXTRA = "Saved together", "Plan saves", "Members pay extra"
# The range has a row for each of its presets, and one for the user's own case if that is another.
MOST_CASES = len(RANGE) + 1
ASSUMED = " (assumed)"
# Less than this share of today's cost is no loss to speak of.
_SLIGHT = 1e-4


def range_sentence(answer: Answer) -> str:
    outcomes, prices = answer.cases.values(), "" if answer.program.pays.spread.any() else "at average prices "
    return (
        f"This is a projection. Together they could save {from_to(one.total_savings for one in outcomes)}, and "
        f"{prices}members could pay up to about {roughly(max(one.member_cost for one in outcomes))} extra."
    )


def plan_range_sentence(answer: Answer) -> str:
    cases = answer.cases.values()
    said = f"The plan's own savings run {from_to(one.savings for one in cases)}."
    if max(cases, key=lambda one: one.member_cost).savings > answer.outcome.savings + 0.005:
        return f"{said} They can rise when prices do not fall, as members then pay instead."
    return said


def unforced_sentences(answer: Answer) -> list[str]:
    outcome = answer.outcome
    if outcome.savings <= 0 or (share := outcome.unforced_cuts / outcome.savings) < 0.005:
        return []
    return [
        f"Exempt providers are assumed to cut their prices although they are paid in full. That is "
        f"{about(outcome.unforced_cuts)}, or {percent(share, 2)} of the plan's savings."
    ]


def _if(case: str) -> str:
    return "on your own assumptions" if case == MINE else f"if {in_words(case).lower().replace(',', ' but')}"


def regret_sentence(answer: Answer, for_analyst: bool = True) -> str:
    """Only the analyst is told which setting to change."""
    regrets, advice = answer.regrets, ' Set "Hedge" to all to guard against that.' if for_analyst else ""
    if not regrets.rows and regrets.proved:
        advice = ' Set "Hedge" to all to see which rule is at fault.' if for_analyst else ""
        return f"No network meets these rules in all five cases.{advice}"
    if not regrets.rows:
        return f"What this network could lose against another was not found in time.{advice}"
    worst, together = regrets.largest, answer.program.asked.counts_members
    if answer.hedge and answer.proof:
        most = rounded_up(max(worst.regret + max(answer.proof.objective - answer.proof.bound, 0), 1))
        lead = "It is a hedge: in each case that it covers" if for_analyst else "In each case that it was chosen for"
        return f"{lead}, it comes within {most} of the best network that meets these rules."
    if regrets.proved and worst.regret < _SLIGHT * answer.program.baseline_cost:
        return f"No other network that meets these rules would save {payers(answer)} much more in any of these cases."
    loss = about(worst.regret) if regrets.proved else f"{roughly(max(worst.regret, 0))} or more"
    best = roughly(worst.best_total_savings if together else worst.best_savings)
    return (
        f"{_if(worst.preset).capitalize()}, {payers(answer)} {'lose' if together else 'loses'} {loss} of the {best} "
        f"that another network saves.{advice}"
    )


def payers(answer: Answer) -> str:
    """Those whose cost is minimized."""
    return "the plan and its members" if answer.program.asked.counts_members else "the plan"


def is_top_of_range(answer: Answer) -> bool:
    """Whether no case saves more than the one assumed, to the two digits that are shown, and some case saves less."""
    amounts = [one.total_savings for one in answer.cases.values()]
    return roughly(answer.outcome.total_savings) == roughly(max(amounts)) != roughly(min(amounts))
