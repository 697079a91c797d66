"""A column of raw cells to numbers, tiers or text, with a fault for each cell that is none."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import Faults, Question
from ..basics.in_words import plain, quoted
from ..basics.numerals import COMMA, POINT, as_number, readings
from ..inputs.providers import ALL_COLUMNS, CAPPED, EXEMPT, Flags, Floats
from ..inputs.settings import Settings
from .grid import UNCALCULATED, CellError, text_of

_PLAIN = re.compile(r"\d{1,15}(\.(\d\d?|\d{4,}))?", re.ASCII)
_ERROR = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!)|Err:\d{3}")
_SUPPRESSED = re.compile(r"\*+|(<=?|≤|(less|fewer) than|under) ?\d+|1 ?(-|–|to) ?10|suppressed|redacted|masked")
_UNKNOWN = re.compile(
    r"not (available|rated|applicable|reported)|n/?a|n\.a\.|unrated|no rating|none|null|nan|[-–—.*]+|nr"
)
_TIERS = {
    **dict.fromkeys(("exempt", "exempted", "true", "yes", "y", "1"), EXEMPT),
    **dict.fromkeys(("capped", "cap", "false", "no", "n", "0"), CAPPED),
    **dict.fromkeys(("", "free"), ""),
}

_AMOUNTS = ("price", "volume", "new_price", "new_volume")

Complain = Callable[[str, int, str | Question], None]


def is_error(cell: object) -> bool:
    return isinstance(cell, CellError) or (isinstance(cell, str) and bool(_ERROR.fullmatch(cell.strip())))


def error_advice(cell: object) -> str:
    if cell == UNCALCULATED:
        return ", a formula with no saved value. Open the workbook in Excel or Calc, and save it."
    return ", an error value. Mend the formula, or type the value."


def is_suppressed(cell: object) -> bool:
    return bool(_SUPPRESSED.fullmatch(text_of(cell).casefold()))


@dataclass
class _Read:
    """Each cell under either decimal mark: NaN where that mark cannot read it."""

    point: Floats
    comma: Floats

    def votes(self) -> tuple[int, int]:
        point, comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        return int((point & ~comma).sum()), int((comma & ~point).sum())


def _read(cells: Sequence[object], stars: bool) -> _Read:
    point, comma = [], []
    for cell in cells:
        if type(cell) is float:
            first = second = cell
        elif not isinstance(cell, str):
            number = as_number(cell)
            first = second = np.nan if number is None else number
        elif match := _PLAIN.fullmatch(cell):
            first = float(cell)
            second = np.nan if match[1] else first
        else:
            found = readings(cell, stars)
            first, second = found.get(POINT, np.nan), found.get(COMMA, np.nan)
        point.append(first)
        comma.append(second)
    return _Read(np.array(point, dtype=float), np.array(comma, dtype=float))


def _mark(role: str, own: _Read, table: tuple[int, int], delimiter: str) -> str | None:
    """The column's decimal mark, from its own cells or else the table's. None if nothing tells."""
    points, commas = own.votes()
    if points != commas:
        return POINT if points > commas else COMMA
    if not points and bool(table[0]) != bool(table[1]):
        return POINT if table[0] else COMMA
    # Where the comma is the decimal mark, no program separates cells with it.
    if delimiter == "," or points:
        return POINT
    if role == "volume":
        whole = [mark for mark, v in ((POINT, own.point), (COMMA, own.comma)) if not (v % 1 > 0).any()]
        if len(whole) == 1:
            return whole[0]
    return None


def read_numbers(
    cells: Mapping[str, Sequence[object]], settings: Settings, delimiter: str, complain: Complain
) -> tuple[dict[str, Floats], Flags]:
    """The numeric columns, with NaN for a blank, and the rows whose price or count is suppressed."""
    read = {role: _read(values, role == "quality") for role, values in cells.items() if ALL_COLUMNS[role].limits}
    votes = [own.votes() for own in read.values()]
    table_votes = sum(v[0] for v in votes), sum(v[1] for v in votes)
    numbers, suppressed = {}, np.zeros(len(next(iter(cells.values()))), dtype=bool)
    for role, own in read.items():
        with np.errstate(invalid="ignore"):
            mark = settings.decimal or _mark(role, own, table_votes, delimiter)
        numbers[role] = values = own.comma if mark == COMMA else own.point
        two_ways = np.flatnonzero((own.point != own.comma) & ~np.isnan(own.point) & ~np.isnan(own.comma))
        if mark is None and len(two_ways):
            k = int(two_ways[0])
            doubt = f", which could be {own.point[k]:g} or {own.comma[k]:g}."
            cure = 'Set "Decimal" (--decimal) to point for the first reading, or comma for the second.'
            marks = {"The first": {"decimal": POINT}, "The second": {"decimal": COMMA}}
            complain(role, k, Question(f"{doubt} {cure}", f"{doubt} Which is it?", marks))
            values[two_ways] = np.nan
            continue
        low, high = (
            (settings.quality_min, settings.quality_max) if role == "quality" else ALL_COLUMNS[role].limits or (0, 0)
        )
        low = 0 if role == "price" and settings.aggregate else low
        for k in np.flatnonzero(~((values >= low) & (values <= high))).tolist():
            text = text_of(cells[role][k]).casefold()
            if not np.isnan(values[k]):
                complain(role, k, ". " + _range_advice(role, values[k], low, high))
            elif is_error(cells[role][k]):
                complain(role, k, error_advice(cells[role][k]))
            elif role in _AMOUNTS and is_suppressed(text):
                suppressed[k] = True
            elif role in _AMOUNTS or (text and not _UNKNOWN.fullmatch(text)):
                other = not np.isnan(own.point[k]) or not np.isnan(own.comma[k])
                hint = f" The column's decimal mark is a {mark}." if other else ""
                complain(role, k, f".{hint} Enter a number or delete the row.")
    return numbers, suppressed


def _range_advice(role: str, value: float, low: float, high: float) -> str:
    if role == "quality":
        return (
            f'Ratings run from {plain(low)} to {plain(high)}. Correct it, or change "Quality min" (quality_min) '
            'and "Quality max" (quality_max).'
        )
    if role in ("price", "volume"):
        wanted = "below a trillion" if value > high else "above 0" if role == "price" else "of 0 or more"
        return f"Enter a number {wanted}, or delete the row."
    return f"Enter a number from {plain(low)} to {plain(high)}."


def read_text(role: str, cells: Sequence[object], complain: Complain) -> NDArray[Any]:
    # One kind of space, so that a pasted no-break space does not start a region of its own.
    texts = [" ".join(text_of(cell).split()) for cell in cells]
    for k, text in enumerate(texts):
        if text[:1] in ("#", "E") and is_error(cells[k]):
            complain(role, k, error_advice(cells[k]))
        elif ALL_COLUMNS[role].tier and text.casefold() in _TIERS:
            texts[k] = _TIERS[text.casefold()]
        elif ALL_COLUMNS[role].tier:
            complain(role, k, ". Enter exempt or capped, leave it blank, or rename the column to ignore it.")
    return np.array(texts, dtype=object)


def is_flag(cell: object) -> bool:
    return bool(_TIERS.get(text_of(cell).casefold()))


def read_flags(cells: Sequence[object], place: Callable[[int], str]) -> Flags:
    """A network of the user's own: TRUE or FALSE, 1 or 0, exempt or capped."""
    faults, tiers = Faults(), [_TIERS.get(text_of(cell).casefold()) for cell in cells]
    for k, tier in enumerate(tiers):
        if not tier:
            shown = quoted(cells[k]) if text_of(cells[k]) else "blank"
            faults.add(f"{place(k)}: the tier is {shown}. Enter TRUE (exempt) or FALSE (capped).")
    faults.raise_any()
    return np.array([tier == EXEMPT for tier in tiers], dtype=bool)
