"""The third page: who gets a bill, who changes provider, and who is left without an option."""

from collections.abc import Sequence

import numpy as np

from ...analysis.answer import Answer
from ...analysis.last_year import Bills
from ...analysis.publication import Publication
from ...analysis.small_cells import NOT_SHOWN, OTHERS, SmallCells
from ...basics.in_words import counted, percent, roughly
from ...inputs.presets import NO_RESPONSE
from ..access import access_sentence, losing_table
from ..disruption import FIGURES, TITLE
from ..ranges import EXTRA
from ..sentences import members_sentence
from ..table import TEXT, Row, Table, TableColumn, written

MOST_OPTIONS, MOST_BILLS = 4, 15
ALL_OPTIONS = "All members"
_AVERAGES = (
    "Each provider is taken at its average price. Single cases vary, so more members can get a bill than is "
    "projected, and their bills can be larger."
)
_SPREAD = "The largest projected bill is one that a case in twenty at that provider would exceed."
# A change in the miles traveled that is smaller than this is none to speak of.
_SLIGHT_MILES = 0.5

REPLAY_COLUMNS = (
    TableColumn("plan_option", "Last year, by plan option", span=2),
    TableColumn("cases", "Cases", "count"),
    TableColumn("cases_billed", "With a bill", "count"),
    TableColumn("bills_over_1000", "Over $1,000", "count"),
    TableColumn("bills_over_5000", "Over $5,000", "count"),
    TableColumn("average", "Average bill", "money"),
    TableColumn("billed", "Billed in all", "money"),
)
_COUNTS = [column.key for column in REPLAY_COLUMNS if column.unit == "count"]
DISRUPTION_COLUMNS = (
    TableColumn("name", TITLE, span=6),
    TableColumn("projected", "As projected", "number"),
    TableColumn("no_response", "If nobody responds", "number"),
)
BILL_COLUMNS = (
    TableColumn("name", "The largest extra bills, at today's prices", span=4),
    TableColumn("procedure", None, TEXT, span=2),
    TableColumn("cases", "Cases today", "count"),
    TableColumn("bill", "Each bill", "money"),
)


def _added(name: str, options: Sequence[Bills]) -> Bills:
    sums = (sum(getattr(one, key) for one in options) for key in Bills._fields[1:-1])
    return Bills._make([name, *sums, max(one.largest_bill for one in options)])


def _projected(public: Publication) -> str:
    answer, cases = public.answer, public.answer.disruption.paying_extra
    if public.small.is_small(cases):
        return f"Fewer than {public.small.fewest:,} cases a year are projected to have an extra bill."
    return members_sentence(answer)


def lead(public: Publication) -> list[str]:
    if not public.last_year:
        return [_projected(public)]
    total, small = _added(ALL_OPTIONS, public.last_year.options), SmallCells(public.settings.min_cell)
    start = "Had this design applied last year, with no change in prices or in where members went"
    if not total.cases_billed:
        return [f"{start}, no member would have had an extra bill."]
    who = f"fewer than {small.fewest:,} cases"
    if not small.is_small(total.cases_billed):
        who = (
            f"{total.cases_billed:,} of {counted(total.cases, 'case')} ({percent(total.cases_billed / total.cases, 2)})"
        )
    return [
        f"{start}, {who} would have had an extra bill. The largest would have been about {roughly(total.largest_bill)}."
    ]


def replay(public: Publication) -> Table:
    """A replay is always of claims, wherever the providers came from."""
    if not public.last_year:
        return Table(REPLAY_COLUMNS, if_empty="This design has not been replayed.")
    small, options = SmallCells(public.settings.min_cell), sorted(public.last_year.options, key=lambda one: -one.cases)
    named = small.named([one.cases if one.plan_option else 0 for one in options], MOST_OPTIONS)
    parts = [options[k] for k in named if options[k].plan_option]
    if parts and (rest := [one for one in options if one not in parts]):
        parts.append(_added(OTHERS, rest))
    total = _added(ALL_OPTIONS, options)
    counts = {
        key: [small.count(getattr(total, key)), *small.counts([getattr(one, key) for one in parts])] for key in _COUNTS
    }
    rows = []
    for k, one in enumerate([total, *parts]):
        values: dict[str, object] = {"plan_option": one.plan_option, **{key: counts[key][k] for key in _COUNTS}}
        amounts = {"average": small.dollars(one.billed / (one.cases_billed or 1)), "billed": small.dollars(one.billed)}
        is_hidden = isinstance(values["cases_billed"], str)
        rows.append(Row(values | {key: NOT_SHOWN if is_hidden else amount for key, amount in amounts.items()}))
    return Table(REPLAY_COLUMNS, rows)


def _shown(small: SmallCells, figure: float, unit: str) -> str:
    if unit == "share":
        # Rounded down, as 100% must mean everybody.
        return percent(int(figure * 1000 + 1e-9) / 1000)
    if unit == "volume" and figure < _SLIGHT_MILES:
        return "None"
    if unit == "money":
        return roughly(figure) if small else f"${figure:,.0f}"
    return written(small.count(figure) if unit == "count" else figure, unit)


def disruption(public: Publication) -> Table:
    """A figure that is not known is left out."""
    answer, small, rows = public.answer, public.small, []
    answers = {"projected": answer, "no_response": Answer(answer.problem, answer.cases[NO_RESPONSE])}
    for key, (title, unit) in FIGURES.items():
        figures = {case: getattr(one.disruption, key) for case, one in answers.items()}
        if None not in figures.values():
            name = f"{title}, at today's prices" if key == "largest_bill" else title
            rows.append(Row({"name": name} | {case: _shown(small, figure, unit) for case, figure in figures.items()}))
    extra = {case: _shown(small, one.outcome.member_cost, "money") for case, one in answers.items()}
    name = f"{EXTRA} in all, a year, less the coinsurance that they no longer owe"
    shares_cost = any(one.settings.shares_cost for one in answer.program.procedures)
    return Table(DISRUPTION_COLUMNS, [*rows, Row({"name": name if shares_cost else f"{EXTRA} in all, a year"} | extra)])


def access(public: Publication) -> list[str]:
    outcome, small = public.answer.outcome, public.small
    losing = [row.values for row in losing_table(outcome).rows]
    places = list(dict.fromkeys(one["place_name"] for one in losing if not small.too_few(one["members"])))
    prices, pay = (_SPREAD, "seldom pay") if outcome.program.pays.spread.any() else (_AVERAGES, "pay nothing")
    said = f"{access_sentence(outcome, small)} An option is a provider at which members {pay} extra."
    return [said + (f" The most members lose theirs in {'; '.join(places[:3])}." if places else ""), prices]


def largest_bills(answer: Answer) -> Table:
    """A provider is listed once, with its largest bill. This is not for providers that came from claims."""
    program, found = answer.program, dict[str, int]()
    bills = program.pays.bill_today * ~answer.outcome.exempt * (program.volume > 0)
    for row in np.argsort(-bills, kind="stable")[: int((bills > 0).sum())].tolist():
        if len(found) < MOST_BILLS:
            found.setdefault(program.table["provider_id"][row], row)
    rows = []
    for row in found.values():
        name, procedure = program.table.name(row), program.procedure_of(row).name or None
        rows.append(Row({"name": name, "procedure": procedure, "cases": program.volume[row], "bill": bills[row]}))
    return Table(BILL_COLUMNS, rows, if_empty="None")
