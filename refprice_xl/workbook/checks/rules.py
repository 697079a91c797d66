"""Each rule as formulas. A test fails for a rule that has none, and the sheets then say that they cannot check it."""

from dataclasses import dataclass

from ...analysis.answer import Answer
from ...models.rules import design_rules as design
from ...models.rules import paper_rules as paper
from ...models.rules.network_rules import SharedTiers
from ...models.rules.rule import Rule, title
from .working import Working, left_out, total, unfollowed

OK, BROKEN, OFF, UNCHECKED = "OK", "BROKEN", "off", "UNCHECKED"
WHERE_PATIENTS_GO = "where patients go, and so the cost"


@dataclass(frozen=True)
class RuleFormulas:
    """For one procedure: when the rule is `on`, its measure and its limit. `words` say what it measures.

    `scope` is the line that names where it holds: the procedure, or its network.
    """

    kind: type[Rule]
    words: str
    on: str
    measure: str
    limit: str = "0"
    unit: str = "count"
    at_least: bool = False
    scope: str = "name"

    @property
    def side(self) -> str:
        return "(at least)" if self.at_least else "(at most)"


def _patients_to_move(model: str, gain: str) -> RuleFormulas:
    on, capped = f'set_model="{model}"', "1-exempt_volume/total_volume"
    return RuleFormulas(paper.PatientsToMove, "Volume capped", on, capped, f"{gain}/(1+{gain})", "fine share", True)


def _in_network(step: str) -> str:
    return f"SUMIF(all_network_number,network_number,all_{step})"


def _any_filled(column: str) -> str:
    return total(f'(all_{column}<>"")') + ">0"


_RATED_EXEMPT = total("all_rated*all_exempt")
# By a rule's name. A limit on a shared network may stand beside a procedure's own, so it has a line of its own.
RULES = {
    "quality_uplift": RuleFormulas(
        paper.Quality,
        "Mean rating",
        "AND(ISNUMBER(set_quality_uplift),rated_size>0)",
        f"IF({_RATED_EXEMPT}=0,quality_uplift_limit,{total('all_rating*all_exempt')}/{_RATED_EXEMPT})",
        "(1+set_quality_uplift)*mean_rating",
        "rating",
        at_least=True,
    ),
    "max_dissatisfied": RuleFormulas(
        paper.Satisfaction,
        "Patients who mind",
        "ISNUMBER(set_max_dissatisfied)",
        f"{total('all_minding*all_volume*(1-all_exempt)')}/total_volume",
        "set_max_dissatisfied",
        "fine share",
    ),
    "volume_gain": _patients_to_move("M1", "set_volume_gain"),
    "volume_gain_high": _patients_to_move("M1R", "set_volume_gain_high"),
    "rule": RuleFormulas(design.ForcedTiers, "Off their forced tier", _any_filled("forced"), total("all_off_tier")),
    "min_quality": RuleFormulas(
        design.Floor,
        "Exempt, rated too low",
        "ISNUMBER(set_min_quality)",
        total("all_exempt*all_rated*(all_rating<set_min_quality)"),
    ),
    "min_volume": RuleFormulas(
        design.Floor,
        "Exempt, too small",
        "ISNUMBER(set_min_volume)",
        total("all_exempt*(all_listed_volume<set_min_volume)"),
    ),
    "min_exempt": RuleFormulas(
        design.TierSize, "Exempt", "ISNUMBER(set_min_exempt)", "exempt_size", "set_min_exempt", at_least=True
    ),
    "max_exempt": RuleFormulas(design.TierSize, "Exempt", "ISNUMBER(set_max_exempt)", "exempt_size", "set_max_exempt"),
    "systems_together": RuleFormulas(
        design.SystemsTogether, "Systems split", f"{total('all_system_end')}>0", total("all_split")
    ),
    "min_options_per_region": RuleFormulas(
        design.RegionOptions,
        "Regions short",
        f"AND(N(set_min_options_per_region)>0,{total('all_region_end')}>0)",
        total("all_short"),
    ),
    "max_miles": RuleFormulas(
        design.Distance,
        "Option in reach",
        f"IF(has_census,census_members>0,AND(ISNUMBER(set_max_miles),{total('all_volume*all_placed')}>0))",
        "IF(has_census,SUMIF(all_home_procedure,number,all_optioned)/census_members,"
        f"{total('all_volume*all_served')}/{total('all_volume*all_placed')})",
        "set_min_access_share",
        "fine share",
        at_least=True,
    ),
    "max_member_cost": RuleFormulas(
        design.MemberCost,
        "Mean extra cost",
        "ISNUMBER(set_max_member_cost)",
        f"{total('all_volume*all_extra')}/total_volume",
        "set_max_member_cost",
        "price",
    ),
    "max_member_bill": RuleFormulas(
        design.MemberBill,
        "Bill too large",
        "ISNUMBER(set_max_member_bill)",
        total("(1-all_exempt)*(all_bill>set_max_member_bill+bill_rounding)"),
    ),
    "exempt_types": RuleFormulas(
        design.ExemptTypes,
        "Type not exempt",
        f'AND(set_exempt_types<>"",{_any_filled("facility")})',
        total("(1-all_exempt)*all_of_type"),
    ),
    "network": RuleFormulas(
        SharedTiers, "In both tiers", "network_size>1", _in_network("first_mixed"), scope="network_name"
    ),
    "network_min_exempt": RuleFormulas(
        design.TierSize,
        "Exempt in network",
        "ISNUMBER(network_min)",
        _in_network("first_exempt"),
        "network_min",
        at_least=True,
        scope="network_name",
    ),
    "network_max_exempt": RuleFormulas(
        design.TierSize,
        "Exempt in network",
        "ISNUMBER(network_max)",
        _in_network("first_exempt"),
        "network_max",
        scope="network_name",
    ),
}


def measure_title(rule: str) -> str:
    return f"{RULES[rule].words} {RULES[rule].side}"


def unchecked(answer: Answer) -> str:
    """What this answer has that the formulas lack: the titles of rules, and where patients go."""
    program, known = answer.program, {(name, formulas.kind) for name, formulas in RULES.items()}
    lacking = (rule for rule in answer.problem.rules if (rule.name, type(rule)) not in known or left_out(program, rule))
    titles = list(dict.fromkeys(title(rule.name) for rule in lacking))
    if unfollowed(program):
        titles.append(WHERE_PATIENTS_GO)
    return ", ".join(titles)


def _lines(name: str, rule: RuleFormulas) -> dict[str, Working]:
    limit, value, margin = (f"{name}_{line}" for line in ("limit", "value", "margin"))
    slack = f"{value}-{limit}" if rule.at_least else f"{limit}-{value}"
    share = f"({slack})/MAX(1,ABS({limit}))"
    return {
        limit: Working(f"{title(name)} {rule.side}", rule.unit, f'IF({rule.on},{rule.limit},"")'),
        value: Working(f"   {rule.words}", rule.unit, f'IF({limit}="","",{rule.measure})'),
        # Rounded, so that no last digit decides which of two procedures is shown.
        margin: Working(
            "   Margin, negative if broken",
            "number",
            f'IF({limit}="","",ROUND(IF({share}<-rounding,{share},MAX({share},0)),9))',
        ),
    }


LINES = {line: working for name, rule in RULES.items() for line, working in _lines(name, rule).items()}


def at_tightest(rule: str, line: str, margins: str = "") -> str:
    """A line of the procedure that is nearest to breaking the rule, or breaks it by most. Blank if it is off."""
    margins = margins or f"all_{rule}_margin"
    # Not COUNT, which would take an error for a rule that is off.
    return f'IF(SUMPRODUCT(--({margins}<>""))=0,"",INDEX({line},MATCH(MIN({margins}),{margins},0)))'


def verdict(rule: str, measure: str) -> str:
    """`measure` is the address of the cell that shows it."""
    met = f'IF(MIN(all_{rule}_margin)<0,"{BROKEN}","{OK}")'
    listed = f'ISNUMBER(FIND(", {title(rule)},",", "&unchecked&","))'
    return f'IF({listed},"{UNCHECKED}",IF({measure}="","{OFF}",{met}))'
