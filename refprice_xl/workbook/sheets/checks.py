"""The Checks sheet: the cost and the rules again in ordinary formulas, so that an auditor needs no add-in."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...analysis.solve import Answer
from ...basics.names import label
from ...economics.market import MAX_DETERRENCE, MAX_PRICE_REGRET, PRICE_REGRET, QUALITY_REGRET
from ...inputs.providers import MAX_PROVIDERS
from ...inputs.setting_kinds import multiple_in
from ...inputs.settings import DESIGN, PLAN, POLICY, RESPONSE, SETTINGS, UNCERTAINTY
from ...models.rules.geography import EARTH_MILES
from ...models.rules.rule import ROUNDING, title
from .. import page as look
from ..layout import CHECKS, NETWORK_TABLE, PLACES, REPORTED, SOLVED_COUNT, SOLVED_SETTINGS, WORKING, Blocks
from ..page import Page, unit
from .checks_working import (
    BY_PLACE,
    COLUMNS,
    LETTERS,
    PLACE_TITLES,
    place_cells,
    row_formulas,
    row_pointer,
    working_values,
    worst_harm,
)
from .settings import setting_style

PASSED, FAILED, UNSOLVED = "All checks pass.", "A check FAILS. See the rows in red.", "Not solved yet."
_USED = [
    s
    for s in SETTINGS.values()
    if (s.group in (POLICY, PLAN, DESIGN, RESPONSE, UNCERTAINTY) and s.name != "census")
    or s.name in ("quality_min", "quality_max")
]


def _m1_cost(gain: str) -> str:
    moved = f"MIN({gain}*exempt_volume,total_volume-exempt_volume)"
    inside, outside = (f"SUMPRODUCT(all_volume*all_pays*{tier})" for tier in ("all_exempt", "(1-all_exempt)"))
    gained, lost = f"{moved}/MAX(exempt_volume,rounding)", f"{moved}/MAX(total_volume-exempt_volume,rounding)"
    return f"{inside}*(1+{gained})+{outside}*(1-{lost})"


def _top(harm: str, budget: str) -> str:
    level = f"LARGE({harm},MAX(MIN(ROUNDUP({budget},0),provider_count),1))"
    return f"MIN({budget},provider_count)*{level}+SUMPRODUCT(({harm}>{level})*({harm}-{level}))"


Value = Callable[[Answer, dict[str, Any]], object]

# A name for other formulas to use, its formula or constant, and the value that the formula gives.
_STEPS: dict[str, tuple[str | float, Value | None]] = {
    "provider_count": (0, None),
    "volume_scale": (
        "IF(N(set_plan_volume)>0,set_plan_volume/SUM(all_listed_volume),1)",
        lambda a, w: a.market.total_volume / a.market.table["volume"].sum(),
    ),
    "total_volume": ("SUM(all_volume)", lambda a, w: a.market.total_volume),
    "exempt_volume": ("SUMPRODUCT(all_volume,all_exempt)", lambda a, w: w["volume"] @ w["exempt"]),
    "moved_volume": (
        "MIN(set_volume_gain*exempt_volume,total_volume-exempt_volume)",
        lambda a, w: min(a.market.settings.volume_gain * w["volume"] @ w["exempt"], w["volume"] @ (1 - w["exempt"])),
    ),
    "census_members": ("SUM(all_reached)", lambda a, w: sum(filter(None, w["reached"].tolist()))),
    "total_draw": ("SUM(all_weight)", lambda a, w: w["weight"].sum()),
    "unit_cost": (f"$C${REPORTED.row + 1}/total_volume", lambda a, w: a.outcome.objective / a.market.total_volume),
    "worst_exempt_harm": (
        _top("all_exempt_harm", "set_appeal_budget"),
        lambda a, w: worst_harm(w["exempt_harm"], a.market.budgets[0]),
    ),
    "worst_capped_harm": (
        _top("all_capped_harm", "set_price_budget"),
        lambda a, w: worst_harm(w["capped_harm"], a.market.budgets[1]),
    ),
    "quality_regret": (QUALITY_REGRET, None),
    "price_regret": (PRICE_REGRET, None),
    "max_price_regret": (MAX_PRICE_REGRET, None),
    "max_deterrence": (MAX_DETERRENCE, None),
    "earth_miles": (EARTH_MILES, None),
    "rounding": (ROUNDING, None),
}

_PAYER_COST = "SUMPRODUCT(all_new_volume,all_pays)"
_BASELINE = "SUMPRODUCT(all_today,all_volume)"
# M2R's reported cost is its worst case exactly when the worst harms at that cost bring h back to 0.
_OBJECTIVE = (
    f'IF(set_model="M1R",MAX({_m1_cost("set_volume_gain_low")},{_m1_cost("set_volume_gain_high")}),'
    f"{_PAYER_COST}+total_volume*(worst_exempt_harm+worst_capped_harm)/total_draw)"
)
_AMOUNTS: tuple[tuple[str, str, Callable[[Answer], float]], ...] = (
    ("Objective (the worst case in M1R and M2R)", _OBJECTIVE, lambda a: a.outcome.objective),
    ("Payer cost", _PAYER_COST, lambda a: a.outcome.payer_cost),
    ("Sum of Network's Payer cost column", "SUM(all_listed_cost)", lambda a: a.outcome.payer_cost),
    ("Baseline cost", _BASELINE, lambda a: a.market.baseline_cost),
    ("Savings", f"{_BASELINE}-{_PAYER_COST}", lambda a: a.outcome.savings),
    ("   from price cuts", "SUMPRODUCT(all_volume*(all_today-all_in_full))", lambda a: a.outcome.price_cuts),
    (
        "   from patients moving",
        "SUMPRODUCT((all_volume-all_new_volume)*all_in_full)",
        lambda a: a.outcome.patients_moving,
    ),
    ("   shifted to members", "SUMPRODUCT(all_new_volume,all_extra)", lambda a: a.outcome.member_cost),
)

_TARGET = "(1+set_quality_uplift)*AVERAGE(all_rating)"
_CAPPED_SHARE = "1-exempt_volume/total_volume"
# For each rule: when it is on, its measure, its limit, and whether the measure must be at least that.
_RULES = {
    "quality_uplift": (
        "TRUE",
        f"IF(SUM(all_exempt)=0,{_TARGET},SUMPRODUCT(all_rating,all_exempt)/SUM(all_exempt))",
        _TARGET,
        True,
        "rating",
    ),
    "max_dissatisfied": (
        "TRUE",
        "SUMPRODUCT(all_minding*all_volume*(1-all_exempt))/total_volume",
        "set_max_dissatisfied",
        False,
        "fine share",
    ),
    "volume_gain": ('set_model="M1"', _CAPPED_SHARE, "set_volume_gain/(1+set_volume_gain)", True, "fine share"),
    "volume_gain_high": (
        'set_model="M1R"',
        _CAPPED_SHARE,
        "set_volume_gain_high/(1+set_volume_gain_high)",
        True,
        "fine share",
    ),
    "rule": (f'ISNUMBER(MATCH("Rule",INDEX({NETWORK_TABLE.name},1,0),0))', "SUM(all_off_tier)", "0", False, "count"),
    "min_quality": (
        "ISNUMBER(set_min_quality)",
        "SUMPRODUCT(all_exempt*(all_rating<set_min_quality))",
        "0",
        False,
        "count",
    ),
    "min_volume": (
        "ISNUMBER(set_min_volume)",
        "SUMPRODUCT(all_exempt*(all_volume<set_min_volume*volume_scale))",
        "0",
        False,
        "count",
    ),
    "min_exempt": ("ISNUMBER(set_min_exempt)", "SUM(all_exempt)", "set_min_exempt", True, "count"),
    "max_exempt": ("ISNUMBER(set_max_exempt)", "SUM(all_exempt)", "set_max_exempt", False, "count"),
    "systems_together": (
        'AND(set_systems_together,SUMPRODUCT(--(all_system<>""))>0)',
        "ROUND(SUM(all_split),0)",
        "0",
        False,
        "count",
    ),
    "min_options_per_region": (
        'AND(N(set_min_options_per_region)>0,SUMPRODUCT(--(all_region<>""))>0)',
        "ROUND(SUM(all_short),0)",
        "0",
        False,
        "count",
    ),
    "max_miles": (
        f"IF(COUNT({PLACES.name})>0,census_members>0,AND(ISNUMBER(set_max_miles),SUMPRODUCT(all_volume,all_placed)>0))",
        "IF(census_members>0,SUM(all_optioned)/census_members,"
        "SUMPRODUCT(all_volume,all_served)/SUMPRODUCT(all_volume,all_placed))",
        "set_min_access_share",
        True,
        "fine share",
    ),
    "max_member_cost": (
        "ISNUMBER(set_max_member_cost)",
        "SUMPRODUCT(all_volume,all_extra)/total_volume",
        "set_max_member_cost",
        False,
        "price",
    ),
}


def checks_blocks(answer: Answer | None) -> Blocks:
    settings = answer.market.settings if answer else None
    return {
        REPORTED: [[amount(answer) if answer else None] for _, _, amount in _AMOUNTS],
        SOLVED_SETTINGS: [[getattr(settings, setting.name, None)] for setting in _USED]
        + [[multiple_in(settings and settings.reference_price)]],
        PLACES: place_cells(answer),
        SOLVED_COUNT: [[len(answer.market) if answer else 0]],
    }


def _solved(formula: str) -> str:
    return f'=IF(provider_count=0,"",{formula})'


def _draw_amounts_and_rules(page: Page, answer: Answer | None) -> None:
    page.header(REPORTED.row - 1, ["Cost", "Recomputed", "Reported", "Result"])
    for row, (name, formula, amount) in enumerate(_AMOUNTS, REPORTED.row):
        agrees = f'IF(ABS(B{row + 1}-C{row + 1})<=rounding*{_BASELINE},"OK","DIFFERS")'
        page.put(row, 0, name, look.LINED)
        page.formula(row, 1, _solved(formula), amount(answer) if answer else "", look.LINED, unit("price"))
        page.style(row, 2, look.LINED, unit("price"))
        page.formula(row, 3, _solved(agrees), "OK" if answer else "", look.LINED, look.RIGHT)
    top = REPORTED.row + len(_AMOUNTS) + 1
    page.header(top, ["Rule", "Recomputed", "Limit", "Result"])
    checks = {check.rule: check for check in answer.checks} if answer else {}
    for row, (name, (on, measure, limit, at_least, kind)) in enumerate(_RULES.items(), top + 1):
        check, b, c = checks.get(name), f"B{row + 1}", f"C{row + 1}"
        slack = f"{b}-{c}" if at_least else f"{c}-{b}"
        verdict = f'IF({b}="","off",IF({slack}>=-rounding*MAX(1,ABS({c})),"OK","BROKEN"))'
        page.put(row, 0, f"{title(name)} ({'at least' if at_least else 'at most'})", look.LINED)
        page.formula(row, 1, _solved(f'IF({on},{measure},"")'), check.value if check else "", look.LINED, unit(kind))
        page.formula(row, 2, f'=IF({b}="","",{limit})', check.limit if check else "", look.LINED, unit(kind))
        result = ("OK" if check.met else "BROKEN") if check else "off" if answer else ""
        page.formula(row, 3, _solved(verdict), result, look.LINED, look.RIGHT)
    first, last = REPORTED.row + 1, top + len(_RULES) + 1
    results = f"D{first}:D{last}"
    passed = f'COUNTIF({results},"OK")+COUNTIF({results},"off")={len(_AMOUNTS) + len(_RULES)}'
    overall = UNSOLVED if not answer else FAILED if answer.broken_rules else PASSED
    page.formula(2, 0, f'=IF(provider_count=0,"{UNSOLVED}",IF({passed},"{PASSED}","{FAILED}"))', overall, look.LEAD)
    page.when("A3", f'=$A$3="{FAILED}"', look.BAD)
    page.when(results, f'=$D{first}="OK"', look.GOOD)
    page.when(f"A{first}:D{last}", f'=OR($D{first}="DIFFERS",$D{first}="BROKEN")', look.BAD)
    page.when(f"A{first}:D{last}", f'=$D{first}="off"', look.NOTE)


def _draw_named(page: Page, answer: Answer | None, values: dict[str, Any]) -> None:
    """The settings as solved, and the steps between, each under a defined name."""
    top, left = SOLVED_SETTINGS.row, SOLVED_SETTINGS.column
    for column, heading in ((left, "Settings as solved"), (left + 5, "Steps and constants")):
        page.style(top - 1, range(column - 3, column + 1), look.HEADER)
        page.put(top - 1, column - 3, heading)
    styles = {setting.name: setting_style(setting) for setting in _USED} | {"multiple": unit("share")}
    for row, (name, style) in enumerate(styles.items(), top):
        page.put(row, left - 3, label(name) + " of Medicare" * (name == "multiple"), look.LEFT)
        page.style(row, left, style)
        page.book.define_name(f"{CHECKS}!set_{name}", f"={page.reference(row, left, row, left)}")
    for row, (name, (formula, value)) in enumerate(_STEPS.items(), top):
        page.put(row, left + 2, label(name), look.LEFT)
        if value is None:
            page.put(row, left + 5, formula, unit("number"))
        else:
            page.formula(row, left + 5, _solved(str(formula)), value(answer, values) if answer else "", unit("volume"))
        page.book.define_name(f"{CHECKS}!{name}", f"={page.reference(row, left + 5, row, left + 5)}")


def draw_checks(book: Any, answer: Answer | None) -> Page:
    page = Page(book, CHECKS, look.GREY)
    for k, column in enumerate(COLUMNS.values()):
        width = 40 if k == 0 else 19 if k < 3 else 22 if column.unit == "text" else 12
        page.columns(
            k, width, {"indent": 1} if column.unit == "text" else unit(column.unit), look.LEFT if k == 0 else {}
        )
    page.heading(
        "Checks",
        "Ordinary formulas recompute the result from Network. They check cost and rules, not that it is the cheapest.",
    )
    values = working_values(answer) if answer else dict.fromkeys(COLUMNS, np.array([""]))
    _draw_amounts_and_rules(page, answer)
    _draw_named(page, answer, values)
    page.put(WORKING.row - 2, 0, "Working, a row a provider", look.LEAD)
    page.put(WORKING.row - 2, PLACES.column - len(BY_PLACE), "The census, a row a place", look.LEAD)
    page.row(WORKING.row - 1, 48)
    wordy = [0, *(k for k, column in enumerate(COLUMNS.values()) if column.unit == "text")]
    page.header(WORKING.row - 1, [*(column.title for column in COLUMNS.values()), *PLACE_TITLES.values()], wordy)
    height = max(map(len, values.values()))
    for k, (name, formula) in enumerate(zip(COLUMNS, row_formulas(), strict=True)):
        cells = values[name].tolist()
        for row, value in enumerate(cells + [""] * (height - len(cells)), WORKING.row):
            text = formula.replace("{0}", str(row + 1)) if k else row_pointer(0, 0, row - WORKING.row + 1)
            if k or value:
                page.formula(row, k, text, value)
        first = f"{CHECKS}!${LETTERS[name]}${WORKING.row + 1}"
        whole = f"{first}:${LETTERS[name]}${WORKING.row + MAX_PROVIDERS}"
        count = f"ROWS({PLACES.name})" if name in BY_PLACE else "MAX(provider_count,1)"
        book.define_name(f"{CHECKS}!all_{name}", f"={first}:INDEX({whole},{count})")
    page.define(WORKING, height, len(COLUMNS))
    page.sheet.print_area(0, 0, WORKING.row - 4, SOLVED_SETTINGS.column + 5)
    page.sheet.fit_to_pages(1, 1)
    return page
