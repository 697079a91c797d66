"""An answer in words, for the terminal and the Summary sheet alike."""

from ..analysis.solve import Answer
from ..basics.in_words import counted, listed, money, percent, round_money
from ..economics.market import cap_in_words
from ..inputs.presets import PAPER, PRESETS
from ..inputs.settings import ALLOWED_AMOUNT, Settings


def headline(answer: Answer) -> str:
    outcome, market = answer.outcome, answer.market
    who = f"{outcome.exempt_count:,} of {counted(len(market), 'provider')}"
    change = f"{round_money(abs(outcome.savings))} a year ({abs(outcome.savings) / market.baseline_cost:.1%})"
    if answer.proof:
        return f"Exempt {who} and {'save' if outcome.savings >= 0 else 'spend an extra'} {change}."
    return f"Your network exempts {who} and {'saves' if outcome.savings >= 0 else 'adds'} {change}."


def supporting(answer: Answer) -> list[str]:
    outcome, market = answer.outcome, answer.market
    cap = f"{money(market.pays.cap[0])} a procedure" if market.one_cap else cap_in_words(market.reference)
    cap += ", or a provider's own cap" * market.table.has("provider_cap")
    covers = "covers prices up to" if market.settings.cap_applies_to == ALLOWED_AMOUNT else "pays at most"
    rest = "members with no exception" if market.settings.exception_rate else "members"
    found = [
        f"At the other {len(market) - outcome.exempt_count:,} the plan {covers} {cap}, and {rest} pay the rest: "
        f"{round_money(outcome.member_cost)} a year in all."
    ]
    if outcome.savings_pmpm is not None:
        found.append(f"The savings come to {money(outcome.savings_pmpm)} a member a month.")
    if market.robust:
        worst = market.baseline_cost - outcome.objective
        verb = "still saves" if worst >= 0 else "spends an extra"
        found.append(f"If patients respond in the worst way allowed for, the plan {verb} {round_money(abs(worst))}.")
    return found


def proof_sentence(answer: Answer) -> str:
    if answer.proof is None:
        return f"It breaks {listed(answer.broken_titles)}." if answer.broken_rules else "It meets every rule."
    gap, case = percent(answer.proof.gap, 2), " in the worst case" * answer.market.robust
    if not answer.proof.proved:
        return f"NOT PROVED optimal: the time limit passed. Another network may cost up to {gap} less{case}."
    margin = f", to within {gap}" if answer.proof.gap > 2e-9 else ""
    return f"Proved optimal: no network that meets the rules costs less{case}{margin}."


def on_plan_share(settings: Settings) -> bool:
    """Whether the cap and the new prices are after cost sharing."""
    return settings.shares_cost and settings.cap_applies_to != ALLOWED_AMOUNT


def design_notes(settings: Settings) -> list[str]:
    """What a reader must know of the benefit design and the preset."""
    notes = []
    if settings.shares_cost:
        terms = [name for name in ("copay", "coinsurance", "max_out_of_pocket") if getattr(settings, name)]
        what = "The reference price and all results" if on_plan_share(settings) else "The cap is on the price. Costs"
        notes.append(f"{what} are the plan's share, after {listed(map(settings.say, terms))}.")
    if settings.preset != PAPER:
        notes.append(
            f"Responses that you did not set follow {settings.say('preset')}: {PRESETS[settings.preset].evidence}."
        )
    return notes
