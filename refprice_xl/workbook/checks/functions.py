"""The spreadsheet's operators and functions, as far as Checks uses them.

A value is a number, text, None for a blank, a Range, or the array that arithmetic on a Range gives. Where a spreadsheet
would show an error, these raise one of ERRORS.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...basics.numerals import as_number
from ...reading.cells.grid import CellError, text_of

ERROR, ERRORS = CellError("#VALUE!"), (ArithmeticError, IndexError, ValueError)
NUMBER = (int, float)


def sound(cell: Any) -> Any:
    """Return the cell. An error in it passes to the formula that reads it."""
    if cell is ERROR:
        raise ValueError(ERROR)
    return cell


class Range:
    """A row or a column of cells. A table is a list of its columns."""

    def __init__(self, cells: Sequence[Any]) -> None:
        self.cells = cells

    @cached_property
    def array(self) -> Any:
        """The cells as they are compared, which is without regard to case."""
        if all(isinstance(cell, NUMBER) for cell in self.cells):
            return np.array(self.cells, dtype=float)
        return np.array([_comparable(sound(cell), "") for cell in self.cells], dtype=object)

    @cached_property
    def numbers(self) -> Any:
        return self.array.astype(float, copy=False)

    @cached_property
    def places(self) -> dict[Any, int]:
        """Where each value first stands, from 1."""
        return {cell: place for place, cell in reversed(list(enumerate(self.array.tolist(), 1)))}


def _comparable(value: Any, other: Any) -> Any:
    if value is None:
        return "" if isinstance(other, str) else 0
    if isinstance(value, Range):
        return value.array
    return value.lower() if isinstance(value, str) else value


def _number(value: Any) -> Any:
    if isinstance(value, NUMBER):
        return value
    if isinstance(value, np.ndarray):
        return value.astype(float, copy=False)
    if isinstance(value, Range):
        return value.numbers
    return 0 if value is None else float(value)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else text_of(value)


def _numbers(*values: Any) -> Any:
    """What SUM and MIN take from their arguments. They pass over the text in a range."""
    if not isinstance(values[0], Range):
        return list(map(_number, values))
    return [cell for cell in values[0].array.tolist() if not isinstance(cell, str)]


def _on_numbers(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: function(*map(_number, values))


def _index(cells: Any, row: float, column: float | None = None) -> Any:
    if column == 0:
        return Range([_index(one, row) for one in cells])
    if column is not None:
        cells = cells[int(column) - 1]
    return cells if row == 0 else sound(cells.cells[int(row) - 1])


def _match(value: Any, cells: Range, _exactly: int) -> Any:
    """A spreadsheet takes * and ? for wildcards here, so our formulas compare again what they find."""
    return sound(cells.places.get(_comparable(value, ""), ERROR))


def _meets(cells: Range, criterion: Any) -> Any:
    for sign in ("<=", "<"):
        if isinstance(criterion, str) and criterion.startswith(sign):
            return OPERATORS[sign](cells, float(criterion.removeprefix(sign)))
    return OPERATORS["="](cells, criterion)


def _exact(left: Any, right: Any) -> Any:
    return (np.array(left.cells, dtype=object) if isinstance(left, Range) else _text(left)) == _text(right)


def _value(text: str) -> Any:
    number = as_number(text)
    return sound(ERROR if number is None else number)


def _normal(z: Any) -> Any:
    # Only cases that vary need it, and their solve has loaded it.
    from scipy.special import ndtr

    return ndtr(z)


def _extreme(of_array: Callable[[Any], Any], of_numbers: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: (
        of_array(values[0]) if isinstance(values[0], np.ndarray) else of_numbers(_numbers(*values), default=0)
    )


def _equal(left: Any, right: Any) -> Any:
    return _comparable(left, right) == _comparable(right, left)


def _arithmetic(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda left, right: function(_number(left), _number(right))


OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "=": _equal,
    "<>": lambda left, right: np.logical_not(_equal(left, right)),
    "<": _arithmetic(operator.lt),
    "<=": _arithmetic(operator.le),
    ">": _arithmetic(operator.gt),
    ">=": _arithmetic(operator.ge),
    "&": lambda left, right: _text(left) + _text(right),
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(operator.pow),
}

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "AND": lambda *tests: all(tests),
    "OR": lambda *tests: any(tests),
    "NOT": operator.not_,
    "N": lambda value: value if isinstance(value, NUMBER) else 0,
    "ABS": _on_numbers(abs),
    "ASIN": _on_numbers(np.arcsin),
    "COS": _on_numbers(math.cos),
    "EXP": _on_numbers(math.exp),
    "INT": _on_numbers(math.floor),
    "LN": _on_numbers(np.log),
    "MOD": _on_numbers(operator.mod),
    "NORMSDIST": _on_numbers(_normal),
    "PI": lambda: math.pi,
    "RADIANS": _on_numbers(math.radians),
    "ROUND": _on_numbers(round),
    "ROUNDUP": _on_numbers(lambda number, digits: math.ceil(number * 10**digits) / 10**digits),
    "SIGN": _on_numbers(np.sign),
    "SIN": _on_numbers(math.sin),
    "SQRT": _on_numbers(np.sqrt),
    "COUNT": lambda cells: len(_numbers(cells)),
    "COUNTIF": lambda cells, criterion: np.count_nonzero(_meets(cells, criterion)),
    "INDEX": _index,
    "LARGE": _on_numbers(lambda numbers, rank: np.sort(numbers)[-int(rank)]),
    "MATCH": _match,
    "MAX": _extreme(np.max, max),
    "MIN": _extreme(np.min, min),
    "SMALL": _on_numbers(lambda numbers, rank: np.partition(numbers, int(rank) - 1)[int(rank) - 1]),
    "SUM": lambda cells: sum(_numbers(cells)),
    "SUMIF": lambda cells, criterion, amounts: _number(amounts)[_meets(cells, criterion)].sum(),
    "SUMPRODUCT": _on_numbers(lambda numbers: np.add.reduce(numbers, axis=None)),
    "EXACT": _exact,
    "FIND": lambda part, text: _text(text).index(part) + 1,
    "FIXED": lambda number, digits: f"{number:,.{digits}f}",
    "LEFT": lambda text, count: text[:count],
    "LOWER": str.lower,
    "MID": lambda text, start, count: text[start - 1 :][:count],
    "SUBSTITUTE": str.replace,
    "TRIM": lambda text: " ".join(filter(None, text.split(" "))),
    "VALUE": _value,
}
