"""An answer in words, for the terminal and the Summary sheet alike."""

from ..analysis.solve import Answer
from ..basics.in_words import counted, listed, money, percent, round_money
from ..inputs.settings import Settings


def headline(answer: Answer) -> str:
    outcome, market = answer.outcome, answer.market
    who = f"{outcome.exempt_count:,} of {counted(len(market), 'provider')}"
    change = f"{round_money(abs(outcome.savings))} a year ({abs(outcome.savings) / market.baseline_cost:.1%})"
    if answer.proof:
        return f"Exempt {who} and {'save' if outcome.savings >= 0 else 'spend an extra'} {change}."
    return f"Your network exempts {who} and {'saves' if outcome.savings >= 0 else 'adds'} {change}."


def supporting(answer: Answer) -> list[str]:
    outcome, market = answer.outcome, answer.market
    found = [
        f"At the other {len(market) - outcome.exempt_count:,} the plan pays at most {money(market.reference)} a "
        f"procedure, and members pay the rest: {round_money(outcome.member_cost)} a year in all."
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


def shares_cost(settings: Settings) -> bool:
    return bool(settings.copay or settings.coinsurance)


def plan_share_note(settings: Settings) -> list[str]:
    note = (
        f"The reference price and all results are the plan's share, after {settings.say('copay')} and "
        f"{settings.say('coinsurance')}."
    )
    return [note] * shares_cost(settings)
