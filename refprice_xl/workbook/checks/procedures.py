"""The lines of Checks that have a column for each procedure: the steps between, and the amounts."""

from collections.abc import Callable
from statistics import NormalDist

from ...analysis.answer import Answer
from ...economics.distances import EARTH_MILES
from ...economics.payments import ABOVE_THE_LARGEST_BILL, MOST_BILLED_AT_AN_OPTION
from ...economics.procedure import MAX_DETERRENCE, MAX_PRICE_REGRET, PRICE_REGRET, QUALITY_REGRET
from ...inputs.setting_kinds import multiple_in
from ...inputs.settings import BY_DISTANCE, SHARED
from ...models.rules.design_rules import CENT_ROUNDING, ExemptTypes
from ...models.rules.rule import ROUNDING
from ...reports.sentences import network_name
from .working import Given, SolvedProcedure, Working, largest, too_large, total

CONSTANTS = {
    "quality_regret": QUALITY_REGRET,
    "price_regret": PRICE_REGRET,
    "max_price_regret": MAX_PRICE_REGRET,
    "max_deterrence": MAX_DETERRENCE,
    "earth_miles": EARTH_MILES,
    "rounding": ROUNDING,
    "bill_rounding": CENT_ROUNDING,
    "z_of_an_option": NormalDist().inv_cdf(1 - MOST_BILLED_AT_AN_OPTION),
    "z_of_largest_bill": NormalDist().inv_cdf(1 - ABOVE_THE_LARGEST_BILL),
}


def _types(p: SolvedProcedure) -> str | None:
    for rule in p.answer.problem.rules:
        if isinstance(rule, ExemptTypes) and rule.procedure.name == p.procedure.name and rule.required.any():
            spellings = dict.fromkeys(p.procedure.table["facility_type"][rule.required].tolist())
            return f";{';'.join(spellings)};"
    return None


def _of_shared(setting: str) -> Callable[[SolvedProcedure], int | None]:
    """A lone procedure has such a limit among its own settings, so it is not shown twice."""

    def value(p: SolvedProcedure) -> int | None:
        return getattr(p.program.asked, setting) if p.program.several and p.program.asked.network == SHARED else None

    return value


# A solve writes these as values, and after them each setting that a formula names.
GIVEN = {
    "name": Given("Procedure", "text", lambda p: p.procedure.name or p.procedure.title or "The procedure"),
    "number": Given("Number", "count", lambda p: p.number),
    "reported": Given("Objective, as reported", "price", lambda p: p.outcome.objective),
    "multiple": Given("Multiple of Medicare", "share", lambda p: multiple_in(p.procedure.reference)),
    "has_census": Given("Has a census", "flag", lambda p: p.procedure.table.census is not None),
    "too_large": Given("The census is too large for formulas", "count", lambda p: int(too_large(p.program))),
    "types": Given("Exempt types, as spelled in Network", "text", _types),
    "network_name": Given("Network", "text", lambda p: network_name(p.program, p.procedure) or None),
    "network_number": Given(
        "Number of its network", "count", lambda p: list(p.program.networks).index(p.procedure.network) + 1
    ),
    "network_min": Given("Min exempt, of a shared network", "count", _of_shared("min_exempt")),
    "network_max": Given("Max exempt, of a shared network", "count", _of_shared("max_exempt")),
}


def _worst_harm(tier: str, budget: str) -> dict[str, Working]:
    """The sum of the `budget` largest harms, by way of the least of them."""
    harm, level = f"{tier}_harm", f"{tier}_level"
    return {
        level: Working(
            f"Least harm in the budget, {tier}",
            "volume",
            largest(f"all_{harm}", f"MAX(MIN(ROUNDUP({budget},0),size),1)"),
        ),
        f"worst_{harm}": Working(
            f"Worst harm, {tier}",
            "volume",
            f"MIN({budget},size)*{level}+{total(f'(all_{harm}>{level})*(all_{harm}-{level})')}",
        ),
    }


def _m1_cost(gain: str) -> str:
    moved = f"MIN({gain}*exempt_volume,total_volume-exempt_volume)"
    inside, outside = (total(f"all_volume*all_counted*{tier}") for tier in ("all_exempt", "(1-all_exempt)"))
    gained, lost = f"{moved}/MAX(exempt_volume,rounding)", f"{moved}/MAX(total_volume-exempt_volume,rounding)"
    return f"{inside}*(1+{gained})+{outside}*(1-{lost})"


def _of_new_volumes(title: str, formula: str) -> Working:
    return Working(title, "price", f'IF(unfollowed=1,"",{formula})')


def if_followed(formula: str, otherwise: str = "") -> str:
    """Guard an amount over all procedures that needs the new volumes."""
    return f'IF(SUM(all_unfollowed)>0,"{otherwise}",{formula})'


def _stretch(side: str, words: str, column: str) -> dict[str, Working]:
    """Where this procedure's lines begin and end, in a column that has one procedure after another."""
    before, through = (f'COUNTIF(all_{column},"{sign}"&number)' for sign in ("<", "<="))
    return {
        f"first_{side}": Working(f"First of its {words}", "count", f"{before}+1"),
        f"last_{side}": Working(f"Last of its {words}", "count", through),
    }


STEPS = {
    "size": Working("Providers", "count", "COUNTIF(all_procedure,number)"),
    "exempt_size": Working("Exempt providers", "count", total("all_exempt")),
    "network_size": Working("Procedures in its network", "count", "COUNTIF(all_network_number,network_number)"),
    "differing": Working("Tiers that differ, in all", "count", "SUM(all_differs)"),
    "first_exempt": Working("Exempt, on a first line", "count", total("(all_first=all_line)*all_exempt")),
    "first_mixed": Working("In both tiers, on a first line", "count", total("all_mixed")),
    "rated_size": Working("Rated providers", "count", total("all_rated")),
    "mean_rating": Working(
        "Mean rating",
        "rating",
        f"IF(rated_size=0,(set_quality_min+set_quality_max)/2,{total('all_rating')}/rated_size)",
    ),
    "volume_scale": Working(
        "Volume scale", "number", f"IF(N(set_plan_volume)>0,set_plan_volume/{total('all_listed_volume')},1)"
    ),
    "total_volume": Working("Total volume", "volume", total("all_volume")),
    "exempt_volume": Working("Exempt volume", "volume", total("all_volume*all_exempt")),
    "moved_volume": Working("Moved volume", "volume", "MIN(set_volume_gain*exempt_volume,total_volume-exempt_volume)"),
    **_stretch("site", "lines by procedure", "procedure"),
    **_stretch("home", "places", "home_procedure"),
    "homes": Working("Places", "count", "last_home-first_home+1"),
    "travel_angle": Working("Travel miles over the globe's diameter", "number", "set_travel_miles/(2*earth_miles)"),
    "unfollowed": Working(
        "Where patients go is not worked out", "count", f'IF(set_patients_move="{BY_DISTANCE}",too_large,0)'
    ),
    "census_members": Working("Census members", "count", "SUMIF(all_home_procedure,number,all_reached)"),
    "total_draw": Working("Total draw", "volume", total("all_weight")),
    "unit_cost": Working("Unit cost", "price", "reported/total_volume"),
    **_worst_harm("exempt", "set_appeal_budget"),
    **_worst_harm("capped", "set_price_budget"),
    "baseline": Working("Baseline cost", "price", total("all_today*all_volume")),
    "payer_cost": _of_new_volumes("Payer cost", total("all_new_volume*all_pays")),
    "savings": _of_new_volumes("Savings", "baseline-payer_cost"),
    "member_cost": _of_new_volumes("Members pay extra", total("all_new_volume*all_extra")),
    "uncut_cost": _of_new_volumes(
        "Payer cost if exempt providers keep today's prices",
        total("all_new_volume*(all_exempt*all_today+(1-all_exempt)*all_pays)"),
    ),
    # M2R's reported cost is its worst case exactly when the worst harms at that cost bring h back to 0.
    "objective": _of_new_volumes(
        "Objective",
        f'IF(set_model="M1R",MAX({_m1_cost("set_volume_gain_low")},{_m1_cost("set_volume_gain_high")}),'
        f"{total('all_new_volume*all_counted')}+total_volume*(worst_exempt_harm+worst_capped_harm)/total_draw)",
    ),
}

# Over all procedures: a title, its formula, and what was reported.
AMOUNTS: tuple[tuple[str, str, Callable[[Answer], float]], ...] = (
    ("Objective (the worst case in M1R and M2R)", "SUM(all_objective)", lambda a: a.outcome.objective),
    ("Payer cost", "SUM(all_payer_cost)", lambda a: a.outcome.payer_cost),
    ("Sum of Network's Payer cost column", "SUM(all_listed_cost)", lambda a: a.outcome.payer_cost),
    ("Baseline cost", "SUM(all_baseline)", lambda a: a.program.baseline_cost),
    ("Savings", "SUM(all_savings)", lambda a: a.outcome.savings),
    ("   from price cuts", "SUMPRODUCT(all_volume*(all_today-all_in_full))", lambda a: a.outcome.price_cuts),
    (
        "   from patients moving",
        "SUMPRODUCT((all_volume-all_new_volume)*all_in_full)",
        lambda a: a.outcome.patients_moving,
    ),
    ("   shifted to members", "SUM(all_member_cost)", lambda a: a.outcome.member_cost),
)


def needs_new_volumes(formula: str) -> bool:
    names = ("objective", "payer_cost", "savings", "member_cost", "uncut_cost", "new_volume")
    return any(f"all_{name}" in formula for name in names)
