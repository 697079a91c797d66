"""The hidden sheet: a copy of the inputs, formulas that compare them with it, and a record of what we last wrote."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from ...analysis.last_year import LastYear
from ...reading.cells.grid import CellError, Row, carried
from ...reading.solved import INPUT_SHEETS, REPLAY_BLOCK, SNAPSHOT, TOP, Copies, copies_in, packed, unpacked
from ...reports.cells import Cells, rectangle
from .. import page as look
from ..layout import Blocks
from ..marks import STATE, plain, stamp_of
from ..page import Page

ABOUT = (
    "The add-in keeps here a copy of the inputs and of its last results, to tell what has changed. Type nothing here."
)
STATE_CELL = f"='{SNAPSHOT}'!$A$2"


@dataclass(frozen=True)
class Written:
    """A block as we left it, with its columns in the sheet's order."""

    cells: Cells
    keys: tuple[int, ...]


@dataclass(frozen=True)
class Record:
    """`filled` counts the cells of the `copies`, which shows whether anyone has typed among them.

    `solved` has the inputs of the last solve, if an analysis has since renewed the copies.
    """

    blocks: dict[str, Written]
    copies: Copies
    filled: int
    solved: Copies | None = None

    @staticmethod
    def read(sheet: Sequence[Row]) -> "Record | None":
        """None if the sheet holds no record, as in format 1, or a damaged one."""
        found = unpacked(sheet)
        try:
            blocks = {name: Written(rectangle(cells), tuple(keys)) for name, (cells, keys) in found["blocks"].items()}
            return Record(blocks, copies_in(sheet, found), found["filled"], found.get("solved"))
        except (ValueError, TypeError, KeyError):
            return None

    def chunks(self) -> list[str]:
        blocks = {name: [one.cells, one.keys] for name, one in self.blocks.items()}
        shapes = [(len(copy), len(copy[0])) for copy in self.copies.values()]
        copies = {"sheets": list(self.copies), "shapes": shapes, "filled": self.filled, "solved": self.solved}
        return packed({"blocks": blocks, **copies})


def written(blocks: Blocks) -> dict[str, Written]:
    return {block.name: Written(rectangle(cells), block.keys) for block, cells in blocks.items()}


def replay_written(last_year: LastYear | None) -> dict[str, Written]:
    return {REPLAY_BLOCK: Written(last_year.cells(), ())} if last_year else {}


def filled_in(rows: Sequence[Row]) -> int:
    return sum(bool(plain(cell)) for row in rows for cell in row)


def _copy(rows: Sequence[Row]) -> Cells:
    def copied(cell: object) -> object:
        return "#" if isinstance(cell, CellError) else int(cell) if isinstance(cell, bool) else carried(cell)

    return rectangle([list(map(copied, row)) for row in rows])


class SolvedInputs:
    """What the sheet should hold for these input sheets."""

    def __init__(self, sheets: Mapping[str, Sequence[Row]]) -> None:
        self.copies = {name: _copy(sheets[name]) for name in INPUT_SHEETS if name in sheets}
        self.stamp = stamp_of(*self.copies.values())

    def cells(self, blocks: dict[str, Written], solved: Copies | None = None) -> Cells:
        """From row TOP down."""
        copies = list(self.copies.values())
        record = Record(blocks, self.copies, sum(map(filled_in, copies)), solved)
        parts: list[Cells] = [[[chunk] for chunk in record.chunks()], *copies]
        return [
            [cell for part in parts for cell in (part[r] if r < len(part) else [None] * len(part[0]))]
            for r in range(max(map(len, parts)))
        ]

    def formulas(self) -> list[tuple[int, int, str, bool]]:
        """Each with its row and column, and whether it is an array formula. Excel takes those up to 255 characters."""
        found, left = [], 1
        for column, (sheet, copy) in enumerate(self.copies.items()):
            height, width = len(copy), len(copy[0])
            name = quote_sheetname(sheet)
            live, whole = f"{name}!{xl_range_abs(0, 0, height - 1, width - 1)}", f"{name}!$A:$ZZ"
            kept = xl_range_abs(TOP, left, TOP + height - 1, left + width - 1)
            # Numbers are not compared as text, as Calc has two ways to round their last digit.
            near = f'(ABS({live}-{kept})<=ABS({kept})/1E13)*({live}<>"")'
            same = f'IFERROR(IF(ISNUMBER({kept}),{near},EXACT({live}&"",{kept}&"")),{kept}="#")'
            # Not COUNTA, which counts a formula that gives "".
            filled, inside = (f'COUNT({cells})+COUNTIF({cells},"?*")' for cells in (whole, live))
            found.append((2, column, f"=SUM(1-{same})=0", True))
            found.append((3, column, f"=AND(ROWS({live})={height},COLUMNS({live})={width},{filled}={inside})", False))
            left += width
        tests = xl_range_abs(2, 0, 3, len(self.copies) - 1)
        return [*found, (1, 0, f'=IF(IFERROR(AND({tests}),FALSE),"{self.stamp}","changed")', False)]


def draw_about(book: Any) -> Page:
    page = Page(book, SNAPSHOT)
    page.put(0, 0, ABOUT, look.NOTE)
    return page


def draw_solved_inputs(book: Any, inputs: SolvedInputs, blocks: dict[str, Written]) -> None:
    page = draw_about(book)
    page.sheet.hide()
    for row, column, formula, array in inputs.formulas():
        page.formula(row, column, formula, inputs.stamp if row == 1 else True, array=array)
    page.grid(TOP, 0, inputs.cells(blocks))
    book.define_name(STATE, STATE_CELL)
