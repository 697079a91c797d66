"""An answer in words, for the terminal and the Summary sheet alike."""

from ..analysis.answer import Answer
from ..analysis.uses import too_few_move
from ..basics.in_words import about, by_procedure, counted, listed, listed_within, money, percent, plain
from ..economics.outcome import Outcome
from ..economics.payments import cap_in_words, caps_the_allowed_amount
from ..economics.procedure import Procedure
from ..economics.program import Program
from ..inputs.presets import PAPER, PRESETS
from ..inputs.providers import Providers
from ..inputs.settings import ALLOWED_AMOUNT, BY_DISTANCE, MODELS, SHARED, WITHIN_REGION, Settings
from ..models.rules.network_rules import SharedTiers
from ..models.rules.rule import Rule
from .ranges import is_top_of_range, payers, range_sentence, regret_sentence

STATUS = {"optimal": "Proved optimal", "time_limit": "NOT PROVED", "evaluated": "Your network"}
COUNTED_BY_NETWORK = "A count of exempt providers has each once for every network that exempts it."


def network_name(program: Program, procedure: Procedure) -> str:
    """The name is blank where the program has only one network."""
    if len(program.networks) == 1:
        return ""
    if program.asked.network != SHARED:
        return procedure.name
    groups = {one.name.casefold(): one.network_group for one in program.definitions}
    group = groups.get(program.networks[procedure.network][0].name.casefold())
    return f"Group {group}" if group else "Not in a group"


def scope_of(program: Program, rule: Rule) -> str:
    """Name the rule's procedure or network. A rule of the whole program has neither."""
    return rule.procedure_name or network_name(program, rule.procedure)


def procedures_in_words(program: Program, width: int = 80) -> str:
    """List the procedures that the table names, if it names any."""
    return listed_within([procedure.title for procedure in program.procedures if procedure.title], width)


def rests_on_the_label(outcome: Outcome) -> bool:
    """Whether all the savings come from patients who favor an exempt provider, though it costs them no less."""
    return outcome.savings >= 0.005 and abs(outcome.price_cuts) < 0.005 and outcome.member_cost < 0.005


def headline(answer: Answer, for_analyst: bool = True) -> str:
    """A board is asked to approve a network, whoever chose it."""
    proposed = answer.proof or not for_analyst
    outcome, program = answer.outcome, answer.program
    verb, amount = "save" if outcome.total_savings > -0.005 else "lose", about(abs(outcome.total_savings))
    if (networks := len(program.networks)) > 1:
        design = f"Use {networks:,} networks" if proposed else f"With your {networks:,} networks"
    else:
        who = f"{outcome.exempt_count:,} of {counted(program.table.count_providers(), 'provider')}"
        design = f"Exempt {who}" if proposed else f"Your network exempts {who}"
    if rests_on_the_label(outcome):
        return f"{design}: {amount} a year is saved, but only if patients follow the label."
    top = ", the top of the range" if is_top_of_range(answer) else ""
    return f"{design}: the plan and its members together {verb} {amount} a year{top}."


def scenario_sentence(scenario: str, answer: Answer) -> str:
    model, where = answer.program.settings.model, where_patients_go(answer.program)
    return f"Scenario: {scenario}. It assumes that {MODELS[model]}{f', {where}' if where else ''} (model {model})."


def where_patients_go(program: Program) -> str:
    """Say how far patients travel, or nothing if they go anywhere."""
    each = [procedure.settings for procedure in program.procedures]
    ways = {settings.patients_move for settings in each}
    miles = sorted({settings.travel_miles for settings in each if settings.patients_move == BY_DISTANCE})
    found = ["within their region"] if WITHIN_REGION in ways else []
    if miles:
        found.append(f"by distance, with Travel miles of {' to '.join(map(plain, sorted({miles[0], miles[-1]})))}")
    said = " or ".join(found)
    return f"{said} for some procedures" if len(ways) > len(found) > 0 else said


def cap_verb(settings: Settings) -> str:
    return "allows up to" if settings.cap_applies_to == ALLOWED_AMOUNT else "pays at most"


def cap_sentence(answer: Answer) -> str:
    program, first = answer.program, answer.program.procedures[0]
    procedures, own = counted(len(program.procedures), "procedure"), program.table.has("provider_cap")
    if len(program.networks) > 1:
        exempt = program.table.count_providers(answer.outcome.exempt)
        return (
            f"The networks cover {procedures}, each with its reference price. Of "
            f"{counted(program.table.count_providers(), 'provider')}, {exempt:,} are exempt for one or more."
        )
    others = f"The other {program.table.count_providers() - answer.outcome.exempt_count:,} are capped"
    if program.several:
        cap = f"at each procedure's reference price. One network serves the {procedures}"
        return f"{others}, {'at their own caps or ' if own else ''}{cap}."
    cap = f"{money(program.pays.cap[0])} a procedure" if first.one_cap else cap_in_words(first.reference)
    if own:
        cap += ", or a provider's own cap"
    return f"{others}: there the plan {cap_verb(first.settings)} {cap}."


def plan_sentence(answer: Answer) -> str:
    outcome, program = answer.outcome, answer.program
    share, admin = abs(outcome.savings) / program.baseline_cost, program.settings.admin_cost
    sizes = [f"{share:.{int(share < 0.0995)}%} of its cost"]
    sizes += [] if outcome.savings_pmpm is None else [f"{money(abs(outcome.savings_pmpm))} PMPM"]
    return (
        f"The plan itself {'saves' if outcome.savings > -0.005 else 'loses'} {about(abs(outcome.savings))} "
        f"({', '.join(sizes)}). All figures are before admin costs{f' of {money(admin)}' if admin else ''}."
    )


def members_sentence(answer: Answer) -> str:
    outcome, program, cases = answer.outcome, answer.program, answer.disruption.paying_extra
    if not cases:
        return "Members pay nothing extra, if the capped providers charge no more than the cap."
    return (
        f"Members pay {about(outcome.member_cost)} extra, in {percent(cases / program.total_volume, 2)} of the "
        f"{program.total_volume:,.0f} cases a year, at "
        f"{counted(program.table.count_providers(outcome.member_price >= 0.005), 'capped provider')}."
    )


def worst_case_sentences(answer: Answer) -> list[str]:
    if not answer.program.robust:
        return []
    least, model = answer.program.baseline_cost - answer.outcome.objective, answer.program.settings.model
    verb = ("save" if least >= 0 else "lose") + ("" if answer.program.asked.counts_members else "s")
    return [
        f"Within the intervals of model {model}, the worst case is that {payers(answer)} {verb} {about(abs(least))}. "
        "Those intervals leave out some presets."
    ]


def supporting(answer: Answer) -> list[str]:
    """Return the sentences that follow the headline."""
    said = [range_sentence(answer), plan_sentence(answer), members_sentence(answer), cap_sentence(answer)]
    return [*said, regret_sentence(answer), proof_sentence(answer)]


def _worst_case(program: Program) -> str:
    return " in the worst case" if program.robust else ""


def _sharing_sentences(answer: Answer) -> list[str]:
    program, table, exempt = answer.program, answer.program.table, answer.outcome.exempt
    said, case = [], _worst_case(program)
    if SharedTiers.name in answer.rule_costs:
        cost, savings = answer.rule_costs[SharedTiers.name], program.baseline_cost - answer.outcome.objective
        apart = "a network for each procedure"
        if cost is None:
            said.append(f"What sharing costs against {apart} is not known, as one of the two is not proved.")
        elif cost < 0.005:
            said.append(f"Sharing costs nothing{case}: {apart} would save no more.")
        else:
            share = f", or {percent(cost / (savings + cost), 2)} of what" if savings > 0 else " against what"
            said.append(f"Sharing costs {about(cost)} a year{case}{share} {apart} would save.")
    if split := len(set(table["provider_id"][exempt]) & set(table["provider_id"][~exempt])):
        said.append(f"Exempt for one procedure and capped for another: {counted(split, 'provider')}.")
    return said


def gain_sentences(answer: Answer) -> list[str]:
    """What this network adds to the best rule on price and rating, or in a program what sharing it costs."""
    if not answer.has_simple_rules:
        return _sharing_sentences(answer)
    if (rule := answer.best_rule) is None:
        return ['No rule of the form "price at most P, rating at least Q" meets your rules.']
    limits = (
        f"a price of at most ${rule.price:,.2f}".removesuffix(".00") + f" and a rating of at least {rule.rating:.4g}"
    )
    described = (
        f"The best rule that meets your rules exempts {'all with ' + limits if rule.exempt.any() else 'nobody'}."
    )
    gain = answer.beside(rule.exempt).outcome.objective - answer.outcome.objective
    case, who = _worst_case(answer.program), "Optimizing" if answer.proof else "Your network"
    who = "The hedge" if answer.proof and answer.hedge else who
    if abs(gain) < 0.005:
        return [described, f"{who} saves no more than that rule{case}."]
    savings = answer.outcome.total_savings if answer.program.asked.counts_members else answer.outcome.savings
    share = f" ({percent(abs(gain) / savings, 2)} of the savings)" if savings > 0 else ""
    return [described, f"{who} saves {about(abs(gain))} a year {'more' if gain > 0 else 'less'}{case}{share}."]


def provenance(name: str, table: Providers) -> str:
    """Where a table came from, with what was left out on the way. A clean copy of it no longer shows that."""
    if table.layout:
        return f"Providers from {name}. The Import sheet shows how the claims were read. {table.layout.caution}".strip()
    return " ".join([f"Providers from {name}.", *table.notes, *table.warnings, str(table.reconciliation or "")]).strip()


def proof_sentence(answer: Answer) -> str:
    if answer.proof is None:
        return f"It breaks {listed(answer.broken_titles)}." if answer.broken_rules else "It meets every rule."
    gap, case = percent(answer.proof.gap, 2), _worst_case(answer.program)
    most = money(answer.proof.objective - answer.proof.bound)
    if not answer.proof.proved:
        other = "Another network's largest regret may be" if answer.hedge else "Another network may cost"
        return f"NOT PROVED optimal: {answer.proof.why_unproved}. {other} up to {most} ({gap}) less{case}."
    if answer.hedge:
        margin = f", to within {most}" if answer.proof.gap > 1e-8 else ""
        return f"Proved optimal: no network that meets the rules has a smaller largest regret{margin}."
    whom = f" {payers(answer)}" if answer.program.asked.counts_members else ""
    margin = f", to within {gap}" if answer.proof.gap > 2e-9 else ""
    return f"Proved optimal: on these assumptions, no network that meets the rules costs{whom} less{case}{margin}."


def usual_share(s: Settings) -> str:
    """Describe the cost sharing that a member pays at any provider, if there is any."""
    if s.bands:
        return "the deductible, copay and coinsurance of the plan"
    parts = [f"a copay of {money(s.copay)}"] if s.copay else []
    parts += [f"{percent(s.coinsurance)} coinsurance"] if s.coinsurance else []
    most = "" if s.max_out_of_pocket is None else f", up to an out-of-pocket maximum of {money(s.max_out_of_pocket)}"
    return f"{listed(parts)}{most}" if s.shares_cost else ""


def design_notes(program: Program) -> list[str]:
    """What a reader must know of the benefit design and the preset."""
    return by_procedure({p.name: [*_design_notes(p.settings), *too_few_move([p.asked])] for p in program.procedures})


def _design_notes(settings: Settings) -> list[str]:
    notes = []
    if settings.shares_cost:
        what = (
            "The cap is on the allowed amount. Costs"
            if caps_the_allowed_amount(settings)
            else "The cap and all results"
        )
        notes.append(f"{what} are the plan's share, after members pay {usual_share(settings)}.")
    if settings.preset != PAPER:
        notes.append(
            f"Responses that you did not set follow {settings.say('preset')}: {PRESETS[settings.preset].evidence}."
        )
    return notes
