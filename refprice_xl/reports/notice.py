"""The notice for members. It has today's prices and nothing that is only projected, so that it can be published."""

import numpy as np

from ..analysis.publication import Publication, in_full
from ..analysis.small_cells import band, cases_shown
from ..analysis.towns import contacts, provider_towns
from ..basics.in_words import listed, money
from ..economics.payments import as_listed
from ..economics.procedure import Procedure
from ..economics.program import Program
from ..models.rules.design_rules import exempt_types
from .sentences import procedures_in_words
from .table import TEXT, Row, Table, TableColumn

TOWN, REGION, PROVIDER, ADDRESS, PHONE = "Town", "Region", "Provider", "Address", "Phone"
LABEL, BILL, PROCEDURE, KEY = "Label", "You may be billed", "Procedure", "Provider ID"
DESIGNATED, NO_BILL, SELDOM = "Designated", "No extra bill", "Usually nothing"
# What the row that heads a procedure's list has for a provider's ID.
HEADING = "(all)"
_ELSEWHERE = "Other"
_EMERGENCY = (
    "In an emergency, call 911 or go to the nearest emergency room. The limit does not apply to emergency care."
)
_SCREENINGS = "Screenings are free. The limit does not apply to preventive care, such as a screening colonoscopy."
_EXCEPTION = (
    f"You can ask for an exception. Ask if no {DESIGNATED} provider is close enough, can see you soon enough, or can "
    "treat you safely."
)


def limit_sentence(procedure: Procedure) -> str:
    """It is on the price, as a bill is."""
    amount = money(as_listed(procedure.settings, procedure.pays.cap[0])).removesuffix(".00")
    limit = amount if procedure.one_cap else "set for each provider"
    return f"{procedure.title}: the limit is {limit}." if procedure.title else f"The limit is {limit}."


def _places(program: Program) -> tuple[str, list[tuple[str, str]]]:
    """The title of the first column, and each row's state and place. The title is blank if no place is known."""
    towns = provider_towns(program.table)
    if any(town for town, _ in towns):
        several = len({state for _, state in towns if state}) > 1
        return TOWN, [
            (state, f"{town}, {state}") if several and state and town else ("", town) for town, state in towns
        ]
    regions = {row: name for name, rows in program.table.groups("region").items() for row in rows.tolist()}
    return REGION if regions else "", [("", regions.get(row, "")) for row in range(len(program))]


def _start(public: Publication) -> str:
    program, starts = public.answer.program, public.starts
    what = "the procedures below" if program.several else procedures_in_words(program, 40) or "this procedure"
    plan = public.settings.plan_name or "your plan"
    said = f"{plan} has a limit on the price that it covers for {what}."
    return f"From {in_full(starts)}, {said}" if starts else said[0].upper() + said[1:]


def _bills(program: Program) -> list[str]:
    if not any(one.may_bill for one in program.procedures):
        return ["No provider may bill you for the part of its price that is above the limit."]
    amount = "Each amount is the bill at that provider's average price."
    if program.pays.spread.any():
        amount = "Each amount is a high bill for that provider. About 1 patient in 20 would get a larger one."
    return [
        f'To get no extra bill, go to a "{DESIGNATED}" provider. Any other can bill you for the part of its '
        "price that is above the limit. That bill may not count toward your out-of-pocket maximum.",
        f'{amount} Your own bill can be higher, even where the list says "{SELDOM}". So ask for the price '
        "before you book.",
    ]


def _unlisted(program: Program) -> str:
    each = [set(exempt_types(one)) for one in program.procedures]
    said = "The limit also applies at a provider that is not on the list."
    if kinds := sorted(set.intersection(*each)):
        return f"{said} But any provider of this type is {DESIGNATED}: {listed(kinds, 'or')}."
    return said


def words(public: Publication) -> list[str]:
    program, phone = public.answer.program, public.settings.member_phone or "the number on your member ID card"
    return [
        f"{_start(public)} You still pay your usual deductible, copay and coinsurance.",
        *_bills(program),
        _unlisted(program),
        f"{_EMERGENCY} {_SCREENINGS}" if public.screenings_left_out else _EMERGENCY,
        f"{_EXCEPTION} Call {phone} before you book. At no charge, you can also get the latest list "
        "there, and learn how we chose it.",
        "SAMPLE: these providers are made up." if program.table.made_up else "",
    ]


def _answers(public: Publication) -> list[tuple[float, object]]:
    """For each row, its rank in its town and what the member is told. Only the plan's own rule is a promise."""
    program, small = public.answer.program, public.small
    bills = program.joined(one.large_bill for one in program.procedures).tolist()
    barred = program.joined(np.full(len(one), not one.may_bill) for one in program.procedures)
    sure, seldom = public.answer.outcome.exempt | barred, program.pays.option_if_capped
    cases = cases_shown(program)
    found: list[tuple[float, object]] = []
    for row, bill in enumerate(bills):
        if sure[row] or seldom[row]:
            found.append((-1, NO_BILL) if sure[row] else (0, SELDOM))
        elif small.too_few(cases[row]):
            # Ranked alike, as the order within a band would narrow it.
            found.append((float("inf"), band(bill)))
        else:
            found.append((bill, max(small.dollars(bill), 100) if small else bill))
    return found


def provider_list(public: Publication) -> Table:
    """A list for each procedure, by town. In each town, the providers that cost least come first."""
    program, exempt, answers = public.answer.program, public.answer.outcome.exempt, _answers(public)
    table, (place_title, places) = program.table, _places(program)
    texts = {title: found for title in (ADDRESS, PHONE) if any(found := contacts(table, title))}

    def rank(row: int) -> tuple[object, ...]:
        state, place = places[row]
        return not place, state, place.casefold(), answers[row][0], table.name(row).casefold()

    rows, first = [], place_title or PROVIDER
    for procedure in program.procedures:
        if program.several:
            rows.append(Row({first: procedure.name, PROCEDURE: procedure.name, KEY: HEADING}))
        for row in sorted(procedure.rows.tolist(), key=rank):
            values = {place_title: places[row][1] or _ELSEWHERE, PROVIDER: table.name(row)}
            values |= {PROCEDURE: procedure.name, KEY: table["provider_id"][row]}
            said = {LABEL: DESIGNATED if exempt[row] else None, BILL: answers[row][1]}
            rows.append(Row({**values, **said, **{title: found[row] or None for title, found in texts.items()}}))
    titles = [place_title, PROVIDER, *texts, LABEL, BILL, PROCEDURE if program.several else "", KEY]
    return Table([TableColumn(title, title, "money" if title == BILL else TEXT) for title in titles if title], rows)
