"""The first page: what the board is asked to approve, what that saves, and how sure it is."""

from ...analysis.answer import Answer
from ...analysis.publication import Publication, in_full
from ...analysis.report import Plot, Series
from ...analysis.simple_networks import SIMPLE_NETWORKS
from ...analysis.uses import too_few_move
from ...basics.in_words import counted, listed_within, money, roughly
from ...economics.payments import cap_in_words
from ...inputs.presets import RANGE, in_words
from ..ranges import (
    ASSUMED,
    EXTRA,
    PLAN_SAVES,
    TOGETHER,
    plan_range_sentence,
    range_sentence,
    regret_sentence,
    unforced_sentences,
)
from ..simple_networks import better_network_sentences, rules_in_words
from ..table import Row, Table, TableColumn
from .figures import figures

FIGURE_COLUMNS = (
    TableColumn("savings", f"{PLAN_SAVES}, a year", "number", span=2),
    TableColumn("member_cost", f"{EXTRA}, a year", "number", span=3),
    TableColumn("total_savings", f"{TOGETHER}, a year", "number", span=3),
)
NETWORK_COLUMNS = (
    TableColumn("name", "Beside the simple networks", span=3),
    TableColumn("exempt_count", "Exempt providers", "count"),
    TableColumn("savings", PLAN_SAVES, "money"),
    TableColumn("member_cost", EXTRA, "money"),
    TableColumn("total_savings", TOGETHER, "money"),
    TableColumn("meets", "Meets the rules", "number"),
)
THIS_NETWORK = "This proposal"


def subject(public: Publication) -> str:
    year = f"plan year {public.starts.year}" if public.starts else ""
    named = ", ".join(filter(None, [public.settings.plan_name, year]))
    made_up = "The data is made up." if public.answer.program.table.made_up else ""
    return " ".join(filter(None, [named and f"{named[0].upper()}{named[1:]}.", made_up]))


def _caps(answer: Answer) -> str:
    program, first = answer.program, answer.program.procedures[0]
    if program.several:
        names = listed_within([one.name for one in program.procedures], 95)
        return f"{counted(len(program.procedures), 'procedure')}: {names}. The next page has the caps."
    own = ", or at a provider's own cap" if program.table.has("provider_cap") else ""
    return f"{first.title or 'the procedure'} at {cap_in_words(first.reference)}{own}."


def design(public: Publication) -> list[str]:
    answer, table = public.answer, public.answer.program.table
    start = f"From {in_full(public.starts)}, cap" if public.starts else "Cap"
    exempt = f"{table.count_providers(answer.outcome.exempt):,} of {counted(table.count_providers(), 'provider')}"
    some = " for one or more procedures" if len(answer.program.networks) > 1 else ""
    may_bill = any(one.may_bill for one in answer.program.procedures)
    rest = "the member pays the part of the price above the cap" if may_bill else "the rest may not be billed"
    return [
        f"1. {start} what the plan covers for {_caps(answer)}",
        f'2. Exempt {exempt} from the cap{some}. The members\' notice lists them as "Designated".',
        f"3. At any other provider, {rest}. Emergencies"
        f"{' and screenings' if public.screenings_left_out else ''} are not capped.",
    ]


def headline_figures(answer: Answer) -> Table:
    amounts = {column.key: getattr(answer.outcome, column.key) for column in FIGURE_COLUMNS}
    return Table(FIGURE_COLUMNS, [Row({key: roughly(round(amount, 2)) for key, amount in amounts.items()})])


def range_words(answer: Answer) -> list[str]:
    outcome, admin = answer.outcome, answer.program.settings.admin_cost
    share = outcome.savings / answer.program.baseline_cost
    pmpm = "" if outcome.savings_pmpm is None else f", or {money(outcome.savings_pmpm)} PMPM"
    before = f"the {roughly(admin)} a year that" if admin else "what"
    size = (
        f"The plan saves {share:.{int(abs(share) < 0.0995)}%} of its cost for this care{pmpm}, before {before} "
        "the program costs to run."
    )
    return [f"{range_sentence(answer)} {plan_range_sentence(answer)} {size}"]


def range_plot(answer: Answer | None = None) -> Plot:
    """A bar for each response. Where the one assumed is a further one, the middle one of the others makes way."""
    amounts = {name: one.total_savings for name, one in answer.cases.items()} if answer else dict.fromkeys(RANGE, 0.0)
    own = answer.own_case if answer else ""
    while len(amounts) > len(RANGE):
        others = sorted(amounts.keys() - {own}, key=lambda name: (amounts[name], name))
        del amounts[others[len(others) // 2]]
    names = [in_words(name) + (ASSUMED if name == own and name in RANGE else "") for name in amounts]
    bars = Series(TOGETHER, names, [float(f"{amount:.2g}") for amount in amounts.values()])
    return Plot("What the plan and its members save together, a year", "If this comes true", "", [bars], bars=True)


def networks(public: Publication) -> Table:
    answer = public.answer
    named = {THIS_NETWORK: answer} | {SIMPLE_NETWORKS[name]: one for name, one in answer.simple_networks.items()}
    rows = [
        Row(
            figures(public, one.outcome)
            | {"name": name.partition(",")[0], "meets": "No" if one.broken_rules else "Yes"}
        )
        for name, one in named.items()
    ]
    return Table(NETWORK_COLUMNS, rows)


def proof(answer: Answer) -> str:
    if not answer.proof:
        broken = f"It breaks the rule on {rules_in_words(answer.broken_rules)}." if answer.broken_rules else ""
        return f"This network was priced as given, and is not proved to be the best. {broken}".strip()
    if not answer.proof.proved:
        gain = roughly(answer.proof.objective - answer.proof.bound)
        return f"This network is NOT PROVED to be the best. Another may do better by up to {gain} a year."
    return ""


def cautions(answer: Answer) -> list[str]:
    few = "Patients are assumed to move as in one paper, which is far less than they did in real programs."
    return [
        proof(answer),
        *better_network_sentences(answer),
        regret_sentence(answer, for_analyst=False),
        *unforced_sentences(answer),
        few if too_few_move(answer.program.every_settings[1:]) else "",
        *(answer.case_notes[:1] if answer.sampling_error.savings_low is not None else ()),
        "The range covers these responses only, and the truth can lie outside it. The last page has the limits.",
    ]
