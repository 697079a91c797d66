"""Rows of plain values, which a sheet, a formula, a CSV file and the terminal can all show."""

import textwrap
from collections.abc import Iterable
from typing import Any

Cells = list[list[object]]
# The width in characters at which sentences are broken into rows. Merged cells would not survive a rewrite.
LINE = 118


def rectangle(cells: Cells) -> Cells:
    """Rows padded with blanks to one length, and at least one cell."""
    width = max([1, *map(len, cells)])
    return [[*row, *[None] * (width - len(row))] for row in cells or [[]]]


def tall(cells: Cells, height: int) -> Cells:
    """With blank rows below. A block that keeps its height leaves a row that the user puts below it in its place."""
    return cells + [[]] * (height - len(cells))


def lines(*sentences: str, width: int = LINE) -> Cells:
    """A sentence that is indented stays so."""
    return [
        [line]
        for text in sentences
        for line in textwrap.wrap(text, width, break_on_hyphens=False, subsequent_indent=text[: -len(text.lstrip())])
    ]


def paragraphs(texts: Iterable[str], width: int, height: int) -> Cells:
    """With a blank line between them, if that leaves them no taller than `height`."""
    each = [lines(text, width=width) for text in texts if text]
    gap: Cells = [[]] if sum(map(len, each)) + len(each) - 1 <= height else []
    return [line for paragraph in each for line in (*gap, *paragraph)][len(gap) :]


def blank_for_nan(values: Any) -> list[object]:
    return [None if value != value else value for value in values.tolist()]
