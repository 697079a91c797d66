"""The What if sheet: the user's own tiers and caps, priced by the formulas of Checks."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from ...analysis.answer import Answer
from ...inputs.presets import responses_sentence
from ...inputs.providers import CAPPED, EXEMPT, MAX_PROVIDERS
from ...reports.cells import blank_for_nan
from ...reports.sentences import network_name
from ...reports.table import TEXT, Row, Table, TableColumn, rows_from_columns
from .. import page as look
from ..checks.calculation import Calculation, given_blocks
from ..checks.layout import FIELDS, UNSOLVED, WHATIF_RESULTS
from ..checks.rules import BROKEN, OK, RULES, measure_title
from ..checks.twins import FIGURES
from ..checks.what_if import FINGERPRINT, MEETS, PRICED, result_cells, sentence
from ..checks.working import why_no_formulas
from ..layout import APPLIES_TO, CAPS, LOOKUP_KEY, TIERS, WHAT_IF, WHATIF_CAP, WHATIF_COST, WHATIF_NOTE, Blocks, subject
from ..page import Page, unit
from ..yours import CAP_LABEL, Yours, as_written
from .network import keyed, network_blocks
from .what_if_procedures import all_caps_read, caps_table, draw_procedures

_WHO = TableColumn("id", "Provider ID", TEXT, 11), TableColumn("name", "Name", TEXT, 38)
_BOTH_TIERS = TableColumn("solved", "Solved tier"), TableColumn("yours", TIERS.yours)
_TIER_COLUMNS = (
    *_WHO,
    TableColumn("price", "Price", "money", 15),
    TableColumn("volume", "Volume", "number"),
    TableColumn("quality", "Quality", "stars"),
    *_BOTH_TIERS,
)
_PROGRAM_COLUMNS = (
    *_WHO,
    TableColumn("network", APPLIES_TO, TEXT, 20),
    TableColumn("cost", "Cost today", "money", 16),
    TableColumn("quality", "Quality", "stars", 18),
    *_BOTH_TIERS,
)
_YOUR_TIER = Table(_TIER_COLUMNS).place("yours")
_OF_PROGRAM = replace(TIERS, keys=(0, 2), fixed_columns=len(_PROGRAM_COLUMNS), part_in=2)
_MIXED, _ALL_PROCEDURES = "both", "All its procedures"
_ROWS = {"Figure": None, "Yours": PRICED, "Solved": "Solved network", "Difference": "Difference"}
_ROWS |= {"Limit": "The rule's limit", "Result": "Result"}
_PROGRAM_ROWS = _ROWS | {"Procedure": "Tightest in"}
_CAP, _SENTENCE, _TOP, _LEFT = (3, 2), 4, 5, 2
# Of the two rules on the volume gain, a model has one at most.
_COLUMNS = len(FIGURES) + len(RULES) - 1
_A_COPY = f"This is a copy, or is damaged, so it cannot calculate. Use the sheet {WHAT_IF}, which Solve mends."


def formula_count(several: bool) -> int:
    """Return how many formulas stand above the tables."""
    return 1 + _COLUMNS * len(_PROGRAM_ROWS if several else _ROWS)


def _tier_rows(answer: Answer) -> list[Row]:
    """Return a row for each provider of each network."""
    program, table = answer.program, answer.program.table
    firsts, member = np.unique(program.first_row, return_inverse=True)
    ids, rated = table["provider_id"][firsts].tolist(), ~np.isnan(program.quality)
    names = (np.full(len(p), network_name(program, p) or _ALL_PROCEDURES, dtype=object) for p in program.procedures)
    networks = program.joined(names)[firsts]
    rows, exempt, ratings = (np.bincount(member, flags) for flags in (None, answer.outcome.exempt, rated))
    quality = np.bincount(member, np.nan_to_num(program.quality)) / np.where(ratings > 0, ratings, np.nan)
    columns = {
        "id": ids,
        "name": map(table.name, firsts),
        "network": networks.tolist(),
        "price": table["price"][firsts].tolist(),
        "volume": table["volume"][firsts].tolist(),
        "cost": np.bincount(member, program.pays.today * program.volume).tolist(),
        "quality": blank_for_nan(quality),
        "solved": np.select([exempt == rows, exempt == 0], [EXEMPT, CAPPED], _MIXED).tolist(),
        "key": map(subject, ids, networks),
    }
    return rows_from_columns(columns)


def what_if_blocks(answer: Answer | None) -> Blocks:
    rows = _tier_rows(answer) if answer else []
    if answer is None or not answer.program.several:
        return {keyed(TIERS, answer): Table(_TIER_COLUMNS, rows).cells()}
    program = answer.program
    tiers = replace(_OF_PROGRAM, row=CAPS.row + len(program.procedures) + 2)
    columns = (*_PROGRAM_COLUMNS, TableColumn("key", LOOKUP_KEY)) if len(program.networks) > 1 else _PROGRAM_COLUMNS
    return {CAPS: caps_table(program).cells(), keyed(tiers, answer): Table(columns, rows).cells()}


def note_blocks(answer: Answer | None) -> Blocks:
    how = f"Choose a tier under {TIERS.yours}, or type another cap. This prices that network for a year."
    return {WHATIF_NOTE: [[f"{how} {responses_sentence(answer.own_case)}" if answer else how]]}


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The solved network under the user's entries. `left_out` says why there is none, though one was solved."""

    solved: Answer | None = None
    yours: Yours = Yours()  # noqa: RUF009
    left_out: str = ""

    @staticmethod
    def of(answer: Answer | None, yours: Yours) -> "WhatIf":
        return WhatIf(None, yours, why) if (why := why_no_formulas(answer)) else WhatIf(answer, yours)

    @cached_property
    def calculation(self) -> Calculation:
        tables = {block: self.yours.entered_in(block, cells) for block, cells in what_if_blocks(self.solved).items()}
        given = given_blocks(self.solved, self.left_out)
        return Calculation(given | tables | network_blocks(self.solved), as_written(self.yours.cap))


def _draw_sentence(page: Page, what_if: WhatIf, procedures: int) -> None:
    results = WHATIF_RESULTS.name
    same = f"INDEX({results},1,2)={FINGERPRINT}"
    same = f"AND({same},{all_caps_read(procedures)})" if procedures else same
    original = f'IFERROR(OR(INDEX({results},1,1)="{UNSOLVED}",{same}),FALSE)'
    formula = f'=IF({original},INDEX({results},1,1),"{_A_COPY}")'
    page.formula(_SENTENCE, 0, formula, sentence(what_if.calculation), look.LEAD, look.LEFT)
    page.when(f"A{_SENTENCE + 1}", f'=LEFT($A${_SENTENCE + 1},{len(MEETS)})<>"{MEETS}"', look.BAD)
    page.row(_SENTENCE, 24)


def _draw_results(page: Page, what_if: WhatIf, rows: dict[str, str | None]) -> None:
    """A column for each figure, then for each rule that is on."""
    results, said = WHATIF_RESULTS.name, f"$A${_SENTENCE + 1}"
    priced = result_cells(what_if.calculation) if sentence(what_if.calculation).startswith(PRICED) else []
    shown = [row for row in priced if row[FIELDS.index("Solved")] != ""]
    places = f"INDEX({results},0,{FIELDS.index('Place') + 1})"
    styles = {"Yours": look.BOLD, "Figure": look.WRAP, "Procedure": {**look.NOTE, "shrink": True}}
    for row, (name, words) in enumerate(rows.items(), _TOP):
        weight = styles.get(name, look.PLAIN)
        page.put(row, _LEFT - 1, words, weight, look.RIGHT)
        for k in range(_COLUMNS):
            figure = f'IFERROR(INDEX({results},MATCH({k + 1},{places},0),{FIELDS.index(name) + 1}),"")'
            value = shown[k][FIELDS.index(name)] if k < len(shown) else ""
            formula = f'=IF(LEFT({said},{len(PRICED)})="{PRICED}",{figure},"")'
            page.formula(row, _LEFT + k, formula, value, weight, unit("money" if k < len(FIGURES) - 1 else "count"))
    page.row(_TOP, 46)
    first, rule, last = (xl_col_to_name(_LEFT + k) for k in (0, len(FIGURES), _COLUMNS - 1))
    page.when(f"{first}{_TOP + 1}:{last}{_TOP + 1}", f'={first}{_TOP + 1}<>""', look.BAND)
    for kind in ("rating", "fine share", "price"):
        titles = ",".join(f'{rule}${_TOP + 1}="{measure_title(name)}"' for name in RULES if RULES[name].unit == kind)
        page.when(f"{rule}{_TOP + 2}:{last}{_TOP + 5}", f"=OR({titles})", {"num_format": look.UNITS[kind]})
    for word, style in ((OK, look.GOOD), (BROKEN, look.BAD)):
        page.when(f"{rule}{_TOP + 6}:{last}{_TOP + 6}", f'={rule}{_TOP + 6}="{word}"', style)
    page.book.define_name(WHATIF_COST, f"={page.reference(_TOP + 1, _LEFT, _TOP + 1, _LEFT)}")


def _draw_tiers(page: Page, top: int, several: bool) -> None:
    page.header(top, [None] * len(_TIER_COLUMNS), text_columns=(0, 1, 2) if several else (0, 1))
    first, last = top + 2, top + MAX_PROVIDERS + 1
    solved, yours, key = (xl_col_to_name(_YOUR_TIER + k) for k in (-1, 0, 1))
    advice = f"Choose {EXEMPT} or {CAPPED}, or clear it."
    tiers = {"validate": "list", "source": [EXEMPT, CAPPED], "error_message": advice}
    page.sheet.data_validation(f"{yours}{first}:{yours}{last}", tiers)
    page.when(f"{yours}{first}:{yours}{last}", f'=$A{first}<>""', {"bg_color": look.INPUT["bg_color"]}, look.LINED)
    page.when(f"A{first}:{solved}{last}", f'=${solved}{first}="{EXEMPT}"', {"bg_color": look.GOOD["bg_color"]})
    if several:
        page.when(f"{key}{top + 1}:{key}{last}", f'={key}${top + 1}="{LOOKUP_KEY}"', look.NOTE)
    page.sheet.repeat_rows(top)


def draw_what_if(book: Any, blocks: Blocks, what_if: WhatIf) -> Page:
    page, top, procedures = Page(book, WHAT_IF, look.TEAL), TIERS.among(blocks).row, len(blocks.get(CAPS, [])[1:])
    for place, column in enumerate((_PROGRAM_COLUMNS if procedures else _TIER_COLUMNS)[: -len(_BOTH_TIERS)]):
        page.columns(place, column.width, unit(column.unit), {"shrink": column.unit == TEXT})
    page.columns(_YOUR_TIER - 1, 14, look.RIGHT)
    page.columns(_YOUR_TIER, 14, look.RIGHT, {"font_color": look.INPUT["font_color"]})
    page.columns(_YOUR_TIER + 1, 16, last=_LEFT + _COLUMNS)
    page.heading(WHAT_IF)
    page.style(WHATIF_NOTE.row, WHATIF_NOTE.column, look.NOTE, look.LEFT)
    page.put(_CAP[0], _CAP[1] - 1, CAP_LABEL, look.BOLD, look.RIGHT)
    page.put(*_CAP, what_if.yours.cap, look.INPUT, unit("text"), look.RIGHT, {"shrink": True})
    hint = "Blank is the solved cap. Or type an amount, P50, 60% of cases, or 200% of Medicare."
    hint += " It holds for each procedure that has none of yours below." if procedures else ""
    page.put(_CAP[0], _CAP[1] + 1, hint, look.NOTE, look.LEFT, {"indent": 1})
    book.define_name(WHATIF_CAP, cap := f"={page.reference(*_CAP, *_CAP)}")
    _draw_sentence(page, what_if, procedures)
    rows = _PROGRAM_ROWS if procedures else _ROWS
    _draw_results(page, what_if, rows)
    page.row(_TOP + len(rows), 6)
    if procedures:
        draw_procedures(page, what_if.calculation, sentence(what_if.calculation).startswith(PRICED), procedures)
    else:
        # The formulas of Checks name it in any case.
        book.define_name(CAPS.name, cap)
    _draw_tiers(page, top, bool(procedures))
    page.sheet.freeze_panes(CAPS.row if procedures else top + 1, 0)
    page.print_columns(_LEFT + len(FIGURES) + (6 if procedures else 4))
    return page
