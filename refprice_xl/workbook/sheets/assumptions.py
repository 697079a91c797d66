"""The Assumptions sheet: each setting that matters and where it came from, the data, the date and our version."""

from datetime import date
from importlib.metadata import version
from typing import Any

from ...analysis.answer import Answer
from ...basics.in_words import counted, money, plain
from ...economics.payments import cap_in_words
from ...economics.procedure import Procedure
from ...economics.program import Program
from ...inputs.presets import FROM_PRESETS, PRESETS, RANGE
from ...inputs.providers import Providers
from ...inputs.reconciliation import Reconciliation
from ...inputs.settings import (
    ANYWHERE,
    BY_DISTANCE,
    FILE_SETTINGS,
    MODELS,
    ONLY_IN,
    POLICY,
    READING,
    RESPONSE,
    SETTINGS,
    SHARED,
    SPENT_ON_READING,
    UNCERTAINTY,
    WITHIN_REGION,
    Setting,
    Settings,
)
from ...reading.scenarios import PROCEDURES_SHEET
from ...reports import federal
from ...reports.cells import Cells, lines
from ...reports.reconciliation import narrow_reconciliation
from ...reports.sentences import STATUS, network_name
from .. import page as look
from ..layout import ASSUMED, ASSUMPTIONS, ORIGIN, START, Blocks
from ..page import Page, unit
from ..yours import SOURCE_LABEL

YOU, DEFAULT = "You", "The default"
_LABELS = ("Made on", "Made by", "Scenario", "Result", "Providers")
_TITLES = ["Setting", "Value", "Where it came from"]
_RECONCILIATION = "The claims, reconciled"
EVIDENCE, _DATA, _WARNINGS = "The evidence", "The data, and what was left out", "Warnings"
_SECTIONS = (EVIDENCE, _DATA, federal.TITLE, _WARNINGS)
_LIMITS = (
    "The result is a projection, not a measurement. This sheet records what it rests on, for your own disclosures. "
    "It does not show compliance with any actuarial standard or law."
)
_PATIENTS_MOVE = {
    ANYWHERE: "patients go to a provider across the state as readily as to one next door.",
    WITHIN_REGION: "patients choose only among the providers of their own region.",
    BY_DISTANCE: "each provider keeps today's volume and draws it from the places of the census, by their members "
    "times (1 + miles / Travel miles) to the power -3. Each place's patients then choose among its providers.",
}
_OREGON = (
    "Against Medicare's stays in Oregon by patients' ZIP code, the hospitals' changes in volume were off by "
    f"24% with {BY_DISTANCE} and by 87% with {ANYWHERE}. Those data played no part in choosing the formula, but they "
    "are one state's stays of all kinds. They test where patients would go, and not how many respond to a price."
)
_ESTIMATED = "Member dissatisfaction is our estimate from rating and price. No survey has tested it."
_UNUSUAL = ("time_limit", "method")


def _matters(setting: Setting, used: Settings, table: Providers) -> bool:
    name = setting.name
    if used.model not in ONLY_IN.get(name, MODELS) or name in (*FILE_SETTINGS, *SPENT_ON_READING):
        return False
    if name == "travel_miles":
        return used.patients_move == BY_DISTANCE
    if name == "min_access_share":
        return used.max_miles is not None or table.census is not None
    if (setting.group == READING or name in _UNUSUAL) and name != "unrated":
        return name in used.given
    value = getattr(used, name)
    return value is not None and value is not False


def _value(setting: Setting, asked: Settings, settings: Settings) -> str:
    typed, used = getattr(asked, setting.name), getattr(settings, setting.name)
    if setting.name == "reference_price":
        said = cap_in_words(used)
        return f"{typed}, which is {said}" if isinstance(typed, str) and typed != used else said
    if setting.unit.startswith("$"):
        return money(used).removesuffix(".00") + setting.unit[1:]
    return setting.kind.show(used)


def _origin(setting: Setting, asked: Settings) -> str:
    if setting.name in asked.given:
        return YOU
    if setting.name in FROM_PRESETS:
        return f"Preset {asked.preset}: see the evidence below"
    if setting.name == "travel_miles":
        return f"{DEFAULT}: see the evidence below"
    from_the_paper = setting.group in (POLICY, RESPONSE, UNCERTAINTY) and setting.name not in ("preset", "model")
    return f"{DEFAULT}, as in the paper" if from_the_paper else DEFAULT


def _own_row(setting: Setting, program: Program, procedure: Procedure) -> list[object]:
    origin = (
        f"{YOU}, in {PROCEDURES_SHEET}" if setting.name in procedure.overrides else _origin(setting, procedure.asked)
    )
    if setting.name == "plan_volume" and setting.name not in procedure.overrides:
        rates = {one.name.casefold(): one.cases_per_1000 for one in program.definitions}
        if (rate := rates.get((procedure.title or "").casefold())) is not None:
            origin = f"{plain(rate)} cases per 1,000 members"
        elif program.several:
            origin = "Its share of Plan volume"
    return [procedure.qualified(setting.label), _value(setting, procedure.asked, procedure.settings), origin]


def _settings(program: Program) -> Cells:
    """Return the general settings, then where each procedure departs from them."""
    general, table, procedures = program.asked, program.table, program.procedures
    if not program.several:
        (only,) = procedures
        return [_own_row(s, program, only) for s in SETTINGS.values() if _matters(s, only.settings, table)]

    def departs(setting: Setting, procedure: Procedure) -> bool:
        name = setting.name
        differs = name in procedure.overrides or getattr(procedure.settings, name) != getattr(general, name)
        return differs and _matters(setting, procedure.settings, table)

    def is_general(setting: Setting) -> bool:
        in_force = setting.name in general.given or not all(departs(setting, one) for one in procedures)
        return in_force and _matters(setting, general, table)

    rows: Cells = [
        [s.label, _value(s, general, general), _origin(s, general)] for s in filter(is_general, SETTINGS.values())
    ]
    for one in procedures:
        rows += [[], [one.name, *_TITLES[1:]]]
        if general.network == SHARED and (network := network_name(program, one)):
            rows.append([f"Network: {one.name}", network, f"{YOU}, in {PROCEDURES_SHEET}"])
        rows += [_own_row(s, program, one) for s in SETTINGS.values() if departs(s, one) or s.name == "reference_price"]
    return rows


def _evidence(program: Program) -> list[str]:
    model, used = program.settings.model, dict.fromkeys(procedure.settings.preset for procedure in program.procedures)
    estimated = any(
        p.settings.share("max_dissatisfied") is not None and not p.table.has("dissatisfaction")
        for p in program.procedures
    )
    ways = dict.fromkeys(procedure.settings.patients_move for procedure in program.procedures if model == "M2")
    return [
        f"Model {model} assumes that {MODELS[model]}.",
        *(f"With Patients move set to {way}, {_PATIENTS_MOVE[way]}" for way in ways),
        _OREGON if ways else "",
        *(f"Preset {name}, used here: {PRESETS[name].evidence}." for name in used),
        *(f"Preset {name}, in the range: {PRESETS[name].evidence}." for name in RANGE if name not in used),
        "The paper is Denoyel, Alfandari and Thiele, Optimizing Healthcare Network Design under Reference Pricing and "
        "Parameter Uncertainty. Its values are an example, not estimates for your plan.",
        _ESTIMATED if estimated else "",
    ]


def _data(program: Program, source: str) -> list[str]:
    table, made_up = program.table, program.table.made_up
    # It has a block of its own.
    source = source.replace(str(table.reconciliation or ""), "")
    stated = source or f'No source is stated. Type it beside "{SOURCE_LABEL}" in {START}, and solve again.'
    census = table.census and f"The census has {counted(round(table.census.members.sum()), 'member')}."
    return [
        "The providers are made up." if made_up else stated,
        *(said for said in (*table.notes, *table.warnings) if made_up or said not in source),
        *([census] if census else []),
    ]


def _reconciliation(tied: Reconciliation | None) -> Cells:
    if tied is None:
        return []
    table = narrow_reconciliation(tied, ", as ", name=_RECONCILIATION)
    return [[], *table.as_text().cells("   "), *lines(tied.period, width=124)]


def assumptions_blocks(scenario: str, answer: Answer | None, source: str) -> Blocks:
    if answer is None:
        return {ORIGIN: [[words, None] for words in _LABELS], ASSUMED: [list(_TITLES)]}
    program = answer.program
    what = f"cases of {len(program.procedures):,} procedures" if program.several else "procedures"
    volume = plain(round(program.table["volume"].sum()))
    size = f"{program.table.count_providers():,}, with {volume} {what} a year in the table"
    facts = (date.today().isoformat(), f"refprice-xl {version('refprice-xl')}", scenario, STATUS[answer.status], size)
    rows = _settings(program)
    warnings = [warning for warning in answer.warnings if warning not in program.table.warnings]
    said = (_evidence(program), _data(program, source), federal.condition_sentences(answer), [*warnings, _LIMITS])
    rows += _reconciliation(program.table.reconciliation)
    for title, sentences in zip(_SECTIONS, said, strict=True):
        rows += [[], [title], *lines(*sentences, width=120)]
    return {ORIGIN: [list(pair) for pair in zip(_LABELS, facts, strict=True)], ASSUMED: [list(_TITLES), *rows]}


def draw_assumptions(book: Any, blocks: Blocks) -> Page:
    page = Page(book, ASSUMPTIONS, look.NAVY, landscape=False)
    for column, width in enumerate((44, 28, 40)):
        page.columns(column, width, unit("text"))
    page.heading(ASSUMPTIONS, "What the result rests on.")
    for row in range(ORIGIN.row, ORIGIN.row + len(_LABELS)):
        page.style(row, 0, look.BOLD)
    page.header(ASSUMED.row, [None] * len(_TITLES), text_columns=range(len(_TITLES)))
    first = ASSUMED.row + 2
    table = f"A{first}:C{first + 2000}"
    sections = ",".join(f'$A{first}="{title}"' for title in (*_SECTIONS, _RECONCILIATION))
    page.when(table, f'=OR({sections},$C{first}="{_TITLES[2]}")', look.HEADER)
    page.when(table, f'=LEFT($C{first},{len(YOU)})="{YOU}"', look.LINED, {"font_color": look.INPUT["font_color"]})
    page.when(table, f'=$C{first}<>""', look.LINED)
    page.print_columns(len(_TITLES))
    return page
