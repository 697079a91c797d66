"""The last page: who answers for the figures, what they rest on, and their limits."""

from collections.abc import Callable
from datetime import date
from functools import partial

from ...analysis.answer import CALPERS_FALL, Answer
from ...analysis.publication import Publication, in_full
from ...analysis.small_cells import is_from_claims
from ...basics.in_words import by_procedure, counted, money, percent, plain
from ...inputs.presets import MINE, PRESETS, in_words
from ...inputs.settings import ANYWHERE, BY_DISTANCE, WITHIN_REGION
from ...models.rules.rule import MONEY, RATING, SHARE
from .. import federal
from ..sentences import usual_share
from ..tables import telling_checks

_MEASURES = {"max_dissatisfied": "Dissatisfied members"}

SECTIONS = ("Who is responsible", "The data", "What is assumed", "The rules", "The limits", federal.TITLE)
_BLANK = "_" * 22
_CHOICE = {
    ANYWHERE: "among all providers, however far away",
    WITHIN_REGION: "within their region",
    BY_DISTANCE: "by distance",
}
# Claims that cover less of a year than this miss a season.
_PART_OF_A_YEAR = 0.9


def _responsible() -> list[str]:
    return [
        f"Actuary: {_BLANK}     Firm: {_BLANK}     Signed on: {_BLANK}",
        f"Caps and rules chosen by: {_BLANK}     Responses and trend chosen by: {_BLANK}",
    ]


def _data(public: Publication) -> list[str]:
    program = public.answer.program
    tied, cases = program.table.reconciliation, public.small.count(round(program.total_volume))
    cases = cases.lower() if isinstance(cases, str) else plain(cases)
    size = f"{counted(program.table.count_providers(), 'provider')}, with {cases} cases a year."
    stated = "The providers are made up" if program.table.made_up else public.source or "No source is stated"
    end = str(tied.dates[1]) if tied and tied.dates else program.asked.baseline_end
    # The day could be that of a small plan's last case.
    through = f" The claims run through {date.fromisoformat(end):%B %Y}." if end else ""
    return [
        f"{size} {stated.partition('. ')[0].removesuffix('.')}.{through} The data was not audited by this software. "
        f"The pack was made on {in_full(date.today())}."
    ]


def _assumed(answer: Answer) -> list[str]:
    procedures = answer.program.procedures
    said = [
        f"{in_words(name)}: {PRESETS[name].evidence}." for name in dict.fromkeys(p.settings.preset for p in procedures)
    ]
    if answer.own_case == MINE:
        said.insert(0, "The responses are the analyst's own, or differ by procedure. They started from this case.")
    said.append(f"Patients choose {' or '.join(dict.fromkeys(_CHOICE[p.settings.patients_move] for p in procedures))}.")
    shares = {p.name: [f"Members also pay {share}."] if (share := usual_share(p.settings)) else [] for p in procedures}
    return [" ".join([*said, *by_procedure(shares)[:2]])]


def _rules(answer: Answer) -> list[str]:
    """The rules that measure something, each where it is tightest."""
    shown: dict[str, Callable[[float], str]] = {
        SHARE: partial(percent, digits=3),
        RATING: "{:.2f}".format,
        MONEY: money,
    }
    return [
        f"{_MEASURES.get(check.rule, check.measure)}: {shown[check.unit](check.value)}, "
        f"against a limit of {shown[check.unit](check.limit)}"
        f"{f' ({check.procedure})' if check.procedure else ''}."
        for _, check, _ in telling_checks(answer)
        if check.unit in shown
    ]


def _limits(public: Publication) -> list[str]:
    """A sentence for each of the analyst's warnings that bears on the decision, and the limits of the model."""
    answer, program, said = public.answer, public.answer.program, []
    origin, tied = program.table.origin, program.table.reconciliation
    if origin and origin.caution:
        said.append("The prices are not the plan's allowed amounts, so the savings and the bills may be misstated.")
    if is_from_claims(program) and not public.screenings_left_out:
        said.append(
            "Any screenings were left in the claims. The law makes them free, so savings on them will not come."
        )
    if (years := tied.years if tied else program.asked.baseline_years or 1) < _PART_OF_A_YEAR:
        said.append(f"The claims cover only {counted(max(round(12 * years), 1), 'month')}, and were scaled to a year.")
    if (fall := answer.outcome.fall_above_cap) > CALPERS_FALL:
        said.append(
            f"Prices above the cap are assumed to fall by {fall:.0%}. At CalPERS they fell by {CALPERS_FALL:.0%}."
        )
    said += dict.fromkeys(sentence for one in program.procedures for sentence in one.table.for_the_board)
    said.append(
        "The model holds the number of cases fixed, and leaves out any effect on other prices, on contracts and on "
        "health."
    )
    if answer.proof and answer.proof.proved:
        said.append("The network is proved optimal on these assumptions, which does not make them true.")
    if public.small:
        said.append(f"To protect patients, amounts are rounded and no count under {public.small.fewest:,} is shown.")
    return [" ".join(said)]


def sections(public: Publication) -> dict[str, list[str]]:
    answer = public.answer
    conditions = federal.condition_sentences(answer, public.small)
    texts = (_responsible(), _data(public), _assumed(answer), _rules(answer), _limits(public), conditions)
    return dict(zip(SECTIONS, texts, strict=True))
