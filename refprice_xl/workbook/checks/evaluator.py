"""The value of a formula, from its own text. A file stores it for a program that shows the file without calculating."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from .functions import ERROR, ERRORS, FUNCTIONS, NUMBER, OPERATORS, sound

# What each name of a formula stands for. Where that differs from row to row, it is a list.
Names = Mapping[str, Any]
Expression = Callable[[Names, int], Any]

_OF_A_ROW = re.compile(r"\[\w+\]|<[A-Z][\w ]+>|ROW\(\)")
_TOKEN = re.compile(rf'"[^"]*"|{_OF_A_ROW.pattern}|ROW\([\w$]+\)|[\w.:]+\(?|<>|<=|>=|.')
_PRECEDENCE = {"=": 1, "<>": 1, "<": 1, "<=": 1, ">": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}


def _constant(value: object) -> Expression:
    return lambda names, row: value


def _operation(sign: str, left: Expression, right: Expression) -> Expression:
    operate = OPERATORS[sign]
    return lambda names, row: operate(left(names, row), right(names, row))


def _or_else(tried: Expression, otherwise: Expression) -> Expression:
    def value(names: Names, row: int) -> Any:
        try:
            return tried(names, row)
        except ERRORS:
            return otherwise(names, row)

    return value


def _call(name: str, arguments: list[Expression]) -> Expression:
    """The first three functions have to see an argument before it is worked out, as it may give an error."""
    if name == "IF":
        test, if_true, if_false = arguments
        return lambda names, row: if_true(names, row) if test(names, row) else if_false(names, row)
    if name == "IFERROR":
        return _or_else(*arguments)
    if name == "ISNUMBER":
        return _or_else(lambda names, row: isinstance(arguments[0](names, row), NUMBER), _constant(False))
    function = FUNCTIONS[name]
    return lambda names, row: function(*[argument(names, row) for argument in arguments])


def _arguments(tokens: deque[str]) -> list[Expression]:
    found = []
    while tokens[0] != ")":
        found.append(_expression(tokens))
        if tokens[0] == ",":
            tokens.popleft()
    tokens.popleft()
    return found


def _operand(tokens: deque[str]) -> Expression:
    token = tokens.popleft()
    if token == "-":
        return _operation("-", _constant(0), _operand(tokens))
    if token == "(":
        return _arguments(tokens)[0]
    if token.startswith('"'):
        return _constant(token[1:-1])
    if token[0].isdigit():
        return _constant(int(token) if token.isdigit() else float(token))
    if token.endswith("("):
        return _call(token[:-1], _arguments(tokens))
    if _OF_A_ROW.fullmatch(token):
        return lambda names, row: sound(names[token][row])
    return lambda names, row: sound(names[token])


def _expression(tokens: deque[str], above: int = 0) -> Expression:
    """Read tokens up to the first operator whose precedence is not `above` this."""
    left = _operand(tokens)
    while _PRECEDENCE.get(tokens[0], 0) > above:
        sign = tokens.popleft()
        left = _operation(sign, left, _expression(tokens, _PRECEDENCE[sign]))
    return left


@cache
def _parsed(formula: str) -> Expression:
    (whole,) = _arguments(deque([*_TOKEN.findall(formula.removeprefix("=")), ")"]))
    return _or_else(whole, _constant(ERROR))


def _shown(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return ERROR
    if isinstance(value, np.generic):
        return value.item()
    return 0 if value is None else value


def evaluate_each(formula: str, rows: Iterable[Names]) -> list[Any]:
    """Return what the cell would show in each row, with that row's names: a number, text or ERROR."""
    value = _parsed(formula)
    with np.errstate(all="raise", under="ignore"):
        return [_shown(value(names, row)) for row, names in enumerate(rows)]


def evaluate(formula: str, names: Names) -> Any:
    return evaluate_each(formula, [names])[0]
