"""The table of Checks that What if shows: a sentence, then a row for each figure and each rule."""

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from ...inputs.providers import CAPPED, EXEMPT
from ...models.rules.rule import title
from ...reading.cells.grid import text_of
from ...reports.cells import Cells
from ..layout import TIERS, WHATIF_CAP
from .entries import TYPED_TIERS
from .layout import FIELDS, UNSOLVED, WHATIF_RESULTS
from .procedures import if_followed, needs_new_volumes
from .rules import BROKEN, RULES, at_tightest, measure_title, tightest, unchecked, verdict, verdict_on
from .twins import FIGURES, twin
from .values import WhatIf
from .working import unfollowed

PRICED = "Your network"
MEETS, BREAKS = f"{PRICED} meets every rule.", f"{PRICED} BREAKS: "
UNSURE, NOT_CHECKED = f"{PRICED} may break a rule.", " NOT CHECKED here: "
BAD_CAP = (
    "Your cap cannot be used. Type an amount, P50, 60% of cases, or 200% of Medicare if each has a Medicare price."
)
BAD_TIER = f"An entry under {TIERS.yours} cannot be used. Each must be {EXEMPT} or {CAPPED}, beside a provider's ID."
DIFFERS = "This sheet cannot price a network, as its formulas do not give the cost that Network has. See Checks."
TOO_LARGE = (
    "This sheet cannot price a network, as the providers and places are too many for formulas. "
    "Force the tiers in Providers' Rule column and solve, or use RP_EVALUATE."
)
# A copy of What if has names of its own, so there this gives another value as soon as its entries differ.
FINGERPRINT = (
    f'{WHATIF_CAP}&"|"&INT(SUMPRODUCT(({TYPED_TIERS}<>"")*ROW({TIERS.name})*ROW({TIERS.name}))'
    f'+SUMPRODUCT(({TYPED_TIERS}="{EXEMPT}")*ROW({TIERS.name})^0.5)*1000)'
)
TITLES = (*FIGURES, *map(measure_title, RULES))


def fingerprint(what_if: WhatIf, top: int) -> str:
    """`top` is the row of the header over the tiers."""
    rows, entries = np.arange(len(what_if.entries) + 1) + top + 1, np.array([TIERS.yours, *what_if.entries])
    number = (rows * rows)[entries != ""].sum() + np.sqrt(rows)[entries == EXEMPT].sum() * 1000
    return f"{text_of(what_if.yours.cap)}|{int(number)}"


def _cell(row: int, field: str) -> str:
    return str(xl_rowcol_to_cell(WHATIF_RESULTS.row + row, WHATIF_RESULTS.column + FIELDS.index(field)))


def sentence_formula() -> str:
    broken = _cell(len(TITLES), "Broken so far")
    rules = f'IF({broken}="",IF(unchecked="","{MEETS}","{UNSURE}"),"{BREAKS}"&MID({broken},3,999)&".")'
    rules += f'&IF(unchecked="","","{NOT_CHECKED}"&unchecked&".")'
    cap = 'IF(OR(procedure_count>1,INDEX(all_if_typed,1)=""),""," Your cap is "&INDEX(all_if_cap_in_words,1)&".")'
    formula = f"{rules}&{cap}"
    differs = "ABS(SUM(all_payer_cost)-SUM(all_listed_cost))>rounding*SUM(all_baseline)"
    for fault, words in (("MIN(all_if_cap)<=0", BAD_CAP), ("if_unread<>0", BAD_TIER), (differs, DIFFERS)):
        formula = f'IF(IFERROR({fault},TRUE),"{words}",{formula})'
    return if_followed(formula, TOO_LARGE)


def sentence(what_if: WhatIf) -> str:
    if what_if.solved is None:
        return what_if.left_out or UNSOLVED
    if unfollowed(what_if.solved.program):
        return TOO_LARGE
    if what_if.answer is None or what_if.unread:
        return BAD_TIER if what_if.unread else BAD_CAP
    unknown, (first, *others) = unchecked(what_if.solved), what_if.parts
    broken = [title(rule) for rule in RULES if verdict_on(rule, what_if.parts) == BROKEN]
    said = f"{BREAKS}{', '.join(broken)}." if broken else UNSURE if unknown else MEETS
    if unknown:
        said += f"{NOT_CHECKED}{unknown}."
    if first["if_typed"] and not others:
        said += f" Your cap is {first['if_cap_in_words']}."
    return said


def result_formulas() -> list[list[str]]:
    """Under FIELDS, but for the first. A rule's row is of the procedure in which your network is tightest."""
    rows = []
    for k, (formula, _) in enumerate(FIGURES.values(), 1):
        figures = [twin(formula), formula, f"{_cell(k, 'Yours')}-{_cell(k, 'Solved')}"]
        figures = list(map(if_followed, figures)) if needs_new_volumes(formula) else figures
        rows.append([*figures, '""', '""', str(k), '""', '""'])
    for k, rule in enumerate(RULES, len(FIGURES) + 1):
        yours, solved, result = (_cell(k, field) for field in ("Yours", "Solved", "Result"))
        margins = twin(f"all_{rule}_margin")
        rows.append(
            [
                at_tightest(rule, twin(f"all_{rule}_value"), margins),
                at_tightest(rule, f"all_{rule}_value", margins),
                f'IF({solved}="","",{yours}-{solved})',
                at_tightest(rule, f"all_{rule}_limit", margins),
                twin(verdict(rule, yours)),
                f'{_cell(k - 1, "Place")}+IF({solved}="",0,1)',
                f'{_cell(k - 1, "Broken so far")}&IF({result}="{BROKEN}",", {title(rule)}","")',
                at_tightest(rule, f"all_{RULES[rule].scope}", margins) + '&""',
            ]
        )
    return rows


def result_cells(what_if: WhatIf) -> Cells:
    """What those formulas give, after the title of each row."""
    if not (what_if.answer and what_if.solved):
        return [[name, *[""] * (len(FIELDS) - 1)] for name in TITLES]
    rows: Cells = []
    for place, (name, (formula, figure)) in enumerate(FIGURES.items(), 1):
        yours, solved = figure(what_if.answer), figure(what_if.solved)
        unknown = needs_new_volumes(formula) and unfollowed(what_if.solved.program)
        rows.append([name, *(["", "", ""] if unknown else [yours, solved, yours - solved]), "", "", place, "", ""])
    broken = ""
    for rule in RULES:
        part, figures = tightest(rule, what_if.parts), list[object](["", "", "", ""])
        if part:
            check, was = part.checks[rule], what_if.solved_parts[part.number - 1].checks[rule].value
            place, figures = place + 1, [check.value, was, check.value - was, check.limit]
        if (result := verdict_on(rule, what_if.parts)) == BROKEN:
            broken += f", {title(rule)}"
        where = part[RULES[rule].scope] if part else None
        rows.append([measure_title(rule), *figures, result, place, broken, where or ""])
    return rows
