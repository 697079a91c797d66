"""Excel's ranges and values to the cells that the worker takes."""

import datetime
import sys
from decimal import Decimal
from typing import Any

from ..portable.cell_range import CellRange

# COM passes an error value as this plus Excel's number for it. Value2 gives real numbers as floats.
_ERROR_BASE = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


def cell_of(value: Any) -> Any:
    if isinstance(value, int) and 2000 <= value - _ERROR_BASE < 2100:
        return {"error": _ERRORS.get(value - _ERROR_BASE, "#ERROR")}
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    return None if value == "" else value


def grid_of(value: Any) -> list[list[Any]]:
    rows = value if isinstance(value, list | tuple) else [value]
    rows = rows if rows and isinstance(rows[0], list | tuple) else [rows]
    return [[cell_of(cell) for cell in row] for row in rows]


def range_at(sheet: Any, cell_range: CellRange) -> Any:
    return sheet.range(cell_range.corners)


def range_of(cells: Any) -> CellRange:
    return CellRange(cells.sheet.name, cells.row - 1, cells.column - 1, *cells.shape)


def used_range(sheet: Any) -> CellRange:
    used = range_of(sheet.used_range)
    return CellRange(used.sheet, 0, 0, used.top + used.height, used.left + used.width)


def read_range(cells: Any) -> list[list[Any]]:
    if sys.platform == "darwin":
        # There an error cell reads as a blank, and xlwings' err_to_str fails on more than one row.
        values, shown = grid_of(cells.options(ndim=2).value), grid_of(cells.api.string_value.get())
        return [
            [{"error": text} if text in _ERRORS.values() else value for value, text in zip(*rows, strict=True)]
            for rows in zip(values, shown, strict=True)
        ]
    # Value would round a cell that is formatted as currency.
    return grid_of(cells.api.Value2)


def range_argument(cells: Any) -> dict[str, Any]:
    """A range with its place, cut off where the sheet's contents end, so that A:D is as quick as A1:D151."""
    cell_range = range_of(cells).cut_to(used_range(cells.sheet))
    return {
        "cells": read_range(range_at(cells.sheet, cell_range)),
        "sheet": cell_range.sheet,
        "top": cell_range.top,
        "left": cell_range.left,
    }
