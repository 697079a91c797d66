"""The Network sheet: a row a provider, with a column for the user's notes."""

from dataclasses import replace
from typing import Any

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from ...analysis.answer import Answer
from ...basics.names import label
from ...inputs.columns import PRICES
from ...inputs.providers import MAX_PROVIDERS
from ...reports.table import TEXT, Table
from ...reports.tables import LEADING, fixed_columns, network_table
from .. import page as look
from ..layout import NETWORK, NETWORK_TABLE, PROGRAM, Block, Blocks, for_a_program
from ..marks import STALE_HEADER
from ..page import Page, unit

_STYLES: dict[str, look.Style] = {"flag": {**unit("flag"), **look.CENTER}, TEXT: {**look.LEFT, "shrink": True}}
_OF_PROGRAM = replace(NETWORK_TABLE, keys=(0, 2), fixed_columns=len(fixed_columns(True)), part_in=2, drawn_for=PROGRAM)


def keyed(block: Block, answer: Answer | None) -> Block:
    """Row numbers that stand in for IDs pass to other providers in a sort, so there the figures must agree too."""
    return replace(block, keys=tuple(range(len(LEADING)))) if answer and answer.program.table.numbered else block


def network_blocks(answer: Answer | None) -> Blocks:
    header, *rows = network_table(answer).cells()
    block = _OF_PROGRAM if answer and answer.program.several else NETWORK_TABLE
    fixed = block.fixed_columns
    cells = [[*row[:fixed], block.yours if row is header else None, *row[fixed:]] for row in (header, *rows)]
    return {keyed(block, answer): cells}


def draw_network(book: Any, blocks: Blocks, mark: tuple[int, int]) -> Page:
    page, several = Page(book, NETWORK, look.NAVY), for_a_program(blocks)
    fixed = fixed_columns(several)
    for k, column in enumerate(fixed):
        style = _STYLES.get(column.unit) or unit(column.unit)
        page.columns(k, column.width, style)
        page.style(0, k, look.HEADER, look.WRAP, {"align": style["align"]})
    others = {**look.LEFT, "indent": 1, "shrink": True}
    page.columns(len(fixed), 24, {**look.LEFT, "indent": 1, "font_color": look.INPUT["font_color"]})
    page.columns(len(fixed) + 1, 17, others, last=len(fixed) + 40)
    page.row(0, 32)
    stale = f'={xl_rowcol_to_cell(*mark, row_abs=True, col_abs=True)}<>""'
    page.when("B1", stale, look.HEADER, {"bg_color": look.RED, "num_format": STALE_HEADER})
    # B1 is left out, as Calc applies only the first of two rules that overlap.
    page.when("C1:BZ1", '=C$1<>""', look.HEADER)
    last, notes, first = (xl_col_to_name(len(fixed) + k) for k in (-1, 0, 1))
    exempt = xl_col_to_name(Table(fixed).place("exempt"))
    end = MAX_PROVIDERS + 1
    page.when(f"{notes}2:{notes}{end}", '=$A2<>""', {"bg_color": look.INPUT["bg_color"]}, look.LINED)
    page.when(f"A2:{last}{end}", f"=AND(${exempt}2)", {"bg_color": look.GOOD["bg_color"]})
    priced = ",".join(f'{first}$1="{label(name)}"' for name in (*PRICES[1:], "cap"))
    page.when(f"{first}2:BZ{end}", f"=OR({priced})", {"num_format": look.UNITS["price"]})
    page.sheet.freeze_panes(1, 3 if several else 2)
    page.sheet.repeat_rows(0)
    page.print_columns(len(fixed) + 2)
    return page
