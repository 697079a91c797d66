"""The values of Checks, which its own formulas give from the cells that they read in the workbook."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from ...analysis.answer import Answer
from ...reports.cells import Cells
from ..layout import NETWORK_TABLE, WHATIF_CAP, Block, Blocks
from .evaluator import evaluate, evaluate_each
from .functions import Range
from .layout import (
    BANDS,
    CELL_FORMULAS,
    NUMBER_OF,
    PROCEDURE,
    ROW,
    SIDES,
    SOLVED_COUNT,
    WORKING,
    WORKINGS,
    Band,
    band_of,
    once_solved,
)
from .procedures import CONSTANTS
from .rules import unchecked
from .twins import ORIGINALS
from .working import Given, SolvedProcedure


def _given(band: Band, procedures: list[SolvedProcedure]) -> Cells:
    lines: Cells = []
    for given in band.workings.values():
        assert isinstance(given, Given)
        lines.append([cell for one in procedures for cell in np.atleast_1d(given.value(one)).tolist()] or [None])
    return lines if band.by == PROCEDURE else _columns(lines)


def given_blocks(answer: Answer | None, left_out: str = "") -> Blocks:
    """Return the plain values that a solve writes for the formulas to read."""
    procedures = []
    counts: Cells = [[0], [left_out or None]]
    if answer:
        pairs = zip(answer.program.procedures, answer.outcome.parts, strict=True)
        procedures = [SolvedProcedure(answer, number, *pair) for number, pair in enumerate(pairs, 1)]
        counts = [[len(answer.program)], [unchecked(answer) or None]]
    return {SOLVED_COUNT: counts} | {band.block: _given(band, procedures) for band in BANDS if band.is_given}


class _LazyNames(dict[str, Any]):
    """The names as one procedure's formulas see them. Each is looked up when it is first used."""

    def __init__(self, look_up: Callable[[str], Any]) -> None:
        self.look_up = look_up

    def __missing__(self, name: str) -> Any:
        self[name] = self.look_up(name)
        return self[name]


def _columns(cells: Cells) -> list[list[Any]]:
    return list(map(list, zip(*cells, strict=True)))


class Calculation:
    """`blocks` are those of Network, What if and Checks, with the user's entries. `cap` is the user's for all."""

    def __init__(self, blocks: Blocks, cap: object) -> None:
        (rows,), (lacking,) = blocks[SOLVED_COUNT]
        self.network = {title: cells for title, *cells in _columns(blocks[NETWORK_TABLE.among(blocks)])}
        self.lines: dict[str, list[Any]] = {"row": list(range(2, len(self.network["Price"]) + 2))}
        self.names = _LazyNames(self._look_up)
        self.names |= {**CONSTANTS, "provider_count": rows, "unchecked": lacking, WHATIF_CAP: cap}
        self.names |= {"TRUE": True, "FALSE": False, f"ROW($A${WORKING.row})": WORKING.row}
        self.names["ROW()"] = [WORKING.row + row - 1 for row in self.lines["row"]]
        for block, cells in blocks.items():
            self._take(block, cells)
        self.procedures = [_LazyNames(partial(self._look_up_for, k)) for k in range(len(self.lines["number"]))]

    def _take(self, block: Block, cells: Cells) -> None:
        if block.yours:
            self.names[block.name] = list(map(Range, _columns(cells)))
            self.names[f"ROW({block.name})"] = np.arange(len(cells)) + block.row + 1
        for band in BANDS:
            if band.block == block:
                lines = cells if band.by == PROCEDURE else _columns(cells)
                # With no procedures or no places, the block is blank.
                filled = any(map(any, cells))
                self.lines |= {name: line if filled else [] for name, line in zip(band.workings, lines, strict=True)}

    def line(self, name: str) -> list[Any]:
        """Return a line of working, with a value for each row, place or procedure."""
        if name in ORIGINALS and self._is_as_solved:
            return self.line(ORIGINALS[name])
        if name not in self.lines:
            band = band_of(name)
            formula = band.workings[name].formula
            self.lines[name] = evaluate_each(formula, self._names_in(name, band.by))
        return self.lines[name]

    @cached_property
    def _is_as_solved(self) -> bool:
        """Whether What if has the solved tiers and caps, and so the solved working."""
        return self.line("if_exempt") == self.line("exempt") and not any(self.line("if_typed"))

    def _names_in(self, name: str, by: str) -> list[_LazyNames]:
        """Return the names of the procedure that each cell of this line is for."""
        if by == PROCEDURE:
            return self.procedures
        if name == NUMBER_OF[ROW]:
            return [self.names] * len(self.lines["row"])
        return [self.procedures[int(number) - 1] for number in self.line(NUMBER_OF[by])]

    def enter(self, row: int, column: int, formula: str) -> Any:
        """Return the value of a formula in this cell. Later formulas may refer to the cell by its address."""
        value = self.names[xl_rowcol_to_cell(row, column)] = evaluate(formula, self.names)
        return value

    def _look_up(self, name: str) -> Any:
        """Look up a name that is the same for all procedures."""
        if name in CELL_FORMULAS:
            return evaluate(once_solved(CELL_FORMULAS[name]), self.names)
        if name.startswith("all_"):
            return Range(self.line(name.removeprefix("all_")))
        if name.startswith("["):
            return self.line(name[1:-1])
        if name.startswith("<"):
            return self.network.get(name[1:-1], [""] * len(self.lines["row"]))
        if ":" in name:
            (top, column), (bottom, _) = map(xl_cell_to_rowcol, name.split(":"))
            return Range([self.names.get(xl_rowcol_to_cell(row, column)) for row in range(top, bottom + 1)])
        raise KeyError(f"A formula of Checks names {name}, which is not declared.")

    def _look_up_for(self, place: int, name: str) -> Any:
        """Look up a name for the procedure at this place, from 0."""
        line = name.removeprefix("set_").removeprefix("own_")
        if line not in WORKINGS:
            return self.names[name]
        if name.startswith("own_"):
            first, last = (int(self.line(f"{end}_{SIDES[band_of(line).by]}")[place]) for end in ("first", "last"))
            return Range(self.line(line)[first - 1 : last])
        return self.line(line)[place]
