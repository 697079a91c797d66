"""A result beside the simple networks, and what stands in the way of one that does better."""

from collections.abc import Iterable

from ..analysis.answer import Answer
from ..analysis.simple_networks import SIMPLE_NETWORKS
from ..basics.in_words import about, listed
from .ranges import payers

# Less than this share of today's cost is no better to speak of.
_SLIGHT = 1e-4
# What each rule is about, for a reader who does not know the settings.
_SUBJECTS = {
    "quality_uplift": "the quality of exempt providers",
    "min_quality": "the lowest rating of an exempt provider",
    "max_dissatisfied": "member dissatisfaction",
    "max_miles": "members' access close to home",
    "min_options_per_region": "members' access in each region",
    "max_member_cost": "members' average extra cost",
    "max_member_bill": "members' largest bill",
    "min_volume": "the fewest cases at an exempt provider",
    "min_exempt": "the number of exempt providers",
    "max_exempt": "the number of exempt providers",
    "exempt_types": "the types of facility that are exempt",
    "systems_together": "keeping hospital systems together",
    "network": "one tier for all of a provider's procedures",
    "rule": "providers whose tier is fixed",
}


def rules_in_words(names: Iterable[str]) -> str:
    return listed(dict.fromkeys(_SUBJECTS.get(name, "how many patients can move") for name in names))


def _why_not(answer: Answer, other: Answer) -> str:
    if not other.broken_rules:
        if not answer.proof:
            return "It meets every rule."
        if not answer.program.asked.counts_members:
            return "It meets every rule, but the recommended network was chosen for the plan's own cost alone."
        if answer.hedge or answer.program.robust:
            return "It meets every rule, but the recommended network does better if other responses come true."
        return "It meets every rule. The search for the best network was cut short."
    said = f"It breaks the rule on {rules_in_words(other.broken_rules)}."
    costs = {name: answer.cost_of_rule(name) for name in other.broken_rules}
    if known := {name: cost for name, cost in costs.items() if cost is not None}:
        name = max(known, key=lambda name: known[name])
        rule = "That rule" if len(costs) == 1 else f"The rule on {rules_in_words([name])} alone"
        said += f" {rule} costs {payers(answer)} {about(known[name])} a year."
    return said


def better_network_sentences(answer: Answer) -> list[str]:
    """About the simple network that saves most together, if that is more than this one does."""
    name, other = max(answer.simple_networks.items(), key=lambda pair: pair[1].outcome.total_savings)
    gain = other.outcome.total_savings - answer.outcome.total_savings
    if gain <= _SLIGHT * answer.program.baseline_cost:
        return []
    simple = SIMPLE_NETWORKS[name].partition(",")[0].lower()
    return [f"A simple network ({simple}) saves the plan and its members {about(gain)} more. {_why_not(answer, other)}"]
