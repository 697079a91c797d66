"""A column of raw cells to numbers or text, with a fault for each cell that is none."""

import contextlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...basics.errors import Question
from ...basics.in_words import plain
from ...basics.names import cited
from ...basics.numerals import COMMA, POINT, as_number, readings
from ...inputs.columns import ALL_COLUMNS, AMOUNT, CENSUS_COLUMNS
from ...inputs.providers import Flags, Floats
from ...inputs.setting_kinds import LARGEST
from ...inputs.settings import HIGHER_IS_BETTER, LOWER_IS_BETTER, Settings
from .grid import UNCALCULATED, is_error, text_of, texts_of

# A number that needs no thought. Three digits after a point could be thousands.
_PLAIN = re.compile(r"-?\d{1,15}(\.(\d{4,}|\d\d?))?", re.ASCII)
_SUPPRESSED = re.compile(
    r"\*+|(<=?|≤|(less|fewer) than|under) ?\d+|1 ?(-|–|to|through) ?10|suppressed|redacted|masked|too few.*"
)
HIDDEN = "*"
_UNKNOWN = re.compile(
    r"not (available|rated|applicable|reported|graded)|too few.*|n/?a|n\.a\."
    r"|unrated|no rating|none|null|nan|[-–—.*]+|nr"
)
_NO_GROUP = re.compile(
    r"\W*(n/?a|n\.a|\\n|null|nan|nil|none|unk(nown)?|un(assigned|specified)|missing|blank|tbd|"
    r"(not|none) (available|applicable|reported|specified|assigned|listed)|"
    r"(indep|independent|unaffiliated|(non|not)\W?affiliated|stand\W?alone|free\W?standing)"
    r"( (hospitals?|facility|provider))?|(no|non|not (in|part of) a)\W?(health )?(system|region|affiliation)|"
    r"none\W+independent|independent\W+(none|no system))?\W*"
)
_CURRENCIES = (("$", "usd"), ("€", "eur"), ("£", "gbp"))
_GRADES = {"A": 5.0, "B": 4.0, "C": 3.0, "D": 2.0, "F": 1.0}
_AMOUNTS = ("price", "volume", "new_price", "new_volume", "members")
_COLUMNS = CENSUS_COLUMNS | ALL_COLUMNS

Complain = Callable[[str, int, str | Question], None]


def error_advice(cell: object) -> str:
    if cell == UNCALCULATED:
        return ", a formula with no saved value. Open the workbook in Excel or Calc, and save it."
    return ", an error value. Mend the formula, or type the value."


def which_decimal(found: str, point: float, comma: float) -> Question:
    said = f"{found} could be {point:g} or {comma:g}."
    cure = f"Set {cited('decimal')} to point for the first reading, or comma for the second."
    marks = {"The first": {"decimal": POINT}, "The second": {"decimal": COMMA}}
    return Question(f"{said} {cure}", f"{said} Which is it?", marks)


def which_decimal_unquoted(lead: str) -> Question:
    """The same question about a made-up number, where the cell may be a patient's."""
    return which_decimal(f"{lead} a number such as 1.500", 1.5, 1500)


def is_unknown(cell: object) -> bool:
    return bool(_UNKNOWN.fullmatch(text_of(cell).casefold()))


def names_no_group(role: str, text: str) -> bool:
    """What stands for "in no system" or "in no region". A lookup gives 0 for a blank, but a region may be numbered."""
    text = text[:100].casefold()
    return bool(_NO_GROUP.fullmatch(text)) or (role == "system" and text in ("0", "other"))


def is_suppressed(cell: object) -> bool:
    return bool(_SUPPRESSED.fullmatch(text_of(cell).casefold()))


@dataclass
class Readings:
    """Each cell under either decimal mark: NaN where that mark cannot read it."""

    point: Floats
    comma: Floats

    def votes(self) -> tuple[int, int]:
        point, comma = ~np.isnan(self.point), ~np.isnan(self.comma)
        return int((point & ~comma).sum()), int((comma & ~point).sum())

    def two_ways(self) -> list[int]:
        return np.flatnonzero((self.point < self.comma) | (self.point > self.comma)).tolist()


def _read_cell(cell: object, stars: bool) -> tuple[float, float]:
    if not isinstance(cell, str):
        number = as_number(cell)
        return (np.nan, np.nan) if number is None else (number, number)
    if _PLAIN.fullmatch(cell):
        return float(cell), np.nan if "." in cell else float(cell)
    if stars and cell.strip().upper() in _GRADES:
        return _GRADES[cell.strip().upper()], _GRADES[cell.strip().upper()]
    found = readings(cell, stars)
    return found.get(POINT, np.nan), found.get(COMMA, np.nan)


def under_each_mark(cells: Sequence[object], stars: bool = False) -> Readings:
    if set(map(type, cells)) <= {float, int, type(None)}:
        with contextlib.suppress(OverflowError):
            return Readings(*np.array([cells, cells], dtype=float))
    known = {text: _read_cell(text, stars) for text in {cell for cell in cells if isinstance(cell, str)}}
    both = [known[cell] if isinstance(cell, str) else _read_cell(cell, stars) for cell in cells]
    return Readings(*np.fromiter(chain.from_iterable(both), float).reshape(-1, 2).T)


def _mark(role: str, own: Readings, table: tuple[int, int], delimiter: str) -> str | None:
    """The column's decimal mark, from its own cells or else the table's. None if nothing tells."""
    points, commas = own.votes()
    if points != commas:
        return POINT if points > commas else COMMA
    if not points and bool(table[0]) != bool(table[1]):
        return POINT if table[0] else COMMA
    # Where the comma is the decimal mark, no program separates cells with it.
    if delimiter == "," or points:
        return POINT
    if role in ("volume", "members"):
        whole = [mark for mark, v in ((POINT, own.point), (COMMA, own.comma)) if not (v % 1 > 0).any()]
        if len(whole) == 1:
            return whole[0]
    return None


def decimal_marks(read: Mapping[str, Readings], settings: Settings, delimiter: str) -> dict[str, str | None]:
    votes = [own.votes() for own in read.values()]
    table = sum(v[0] for v in votes), sum(v[1] for v in votes)
    with np.errstate(invalid="ignore"):
        return {role: settings.decimal or _mark(role, own, table, delimiter) for role, own in read.items()}


def _limits(role: str, settings: Settings, claims: bool) -> tuple[float, float]:
    low, high = _COLUMNS[role].limits or (0, 0)
    if role == "quality" and settings.quality_scale not in (HIGHER_IS_BETTER, LOWER_IS_BETTER):
        return settings.quality_min, settings.quality_max
    if role == "quality" or (claims and _COLUMNS[role].holds == AMOUNT):
        return -LARGEST, LARGEST
    return (0 if role == "price" and settings.aggregate else low), high


def read_numbers(
    cells: Mapping[str, Sequence[object]], settings: Settings, delimiter: str, complain: Complain, claims: bool = False
) -> tuple[dict[str, Floats], Flags]:
    """The numeric columns, with NaN for a blank, and the rows whose price or count is suppressed.

    In `claims` an amount may be negative.
    """
    read = {role: under_each_mark(own, role == "quality") for role, own in cells.items() if _COLUMNS[role].limits}
    numbers, suppressed = {}, np.zeros(len(next(iter(cells.values()))), dtype=bool)
    for role, mark in decimal_marks(read, settings, delimiter).items():
        own = read[role]
        numbers[role] = values = own.comma if mark == COMMA else own.point
        if mark is None and (two_ways := own.two_ways()):
            k = two_ways[0]
            complain(role, k, which_decimal(", which", own.point[k], own.comma[k]))
            values[two_ways] = np.nan
            continue
        low, high = _limits(role, settings, claims)
        for k in np.flatnonzero(~((values >= low) & (values <= high))).tolist():
            text = text_of(cells[role][k]).casefold()
            if not np.isnan(values[k]):
                complain(role, k, ". " + _range_advice(role, values[k], low, high))
            elif is_error(cells[role][k]):
                complain(role, k, error_advice(cells[role][k]))
            elif role in _AMOUNTS and is_suppressed(text):
                suppressed[k] = True
            elif role in _AMOUNTS or (text and not is_unknown(text)):
                other = not np.isnan(own.point[k]) or not np.isnan(own.comma[k])
                hint = f" The column's decimal mark is a {mark}." if other else ""
                complain(role, k, f".{hint} Enter a number or delete the row.")
        if role in _AMOUNTS:
            _refuse_second_currency(role, cells[role], complain)
    return numbers, suppressed


def _refuse_second_currency(role: str, cells: Sequence[object], complain: Complain) -> None:
    texts = [cell if isinstance(cell, str) else "" for cell in cells]
    joined = "".join(texts).casefold()
    used = [signs for signs in _CURRENCIES if any(sign in joined for sign in signs)]
    if len(used) > 1:
        k = max(next(k for k, text in enumerate(texts) if any(map(text.casefold().count, signs))) for signs in used)
        complain(role, k, ", but an earlier row is in another currency. Give them all in one.")


def _range_advice(role: str, value: float, low: float, high: float) -> str:
    if role == "quality":
        return (
            f'Ratings run from {plain(low)} to {plain(high)}. Correct it, or change "Quality min" (quality_min) '
            f'and "Quality max" (quality_max). Any other measure needs {cited("quality_scale")}.'
        )
    if role == "spread":
        return f"Enter a share of the price from 0 to {plain(high)}, such as 0.25 or 25%, or clear the cell."
    if role in ("price", "volume", "members"):
        wanted = "below a trillion" if value > high else "above 0" if role == "price" else "of 0 or more"
        return f"Enter a number {wanted}, or delete the row."
    return f"Enter a number from {plain(low)} to {plain(high)}."


def read_text(role: str, cells: Sequence[object], complain: Complain) -> NDArray[Any]:
    texts = texts_of(cells)
    for k, text in enumerate(texts):
        if text.startswith(("#", "E")) and is_error(cells[k]):
            complain(role, k, error_advice(cells[k]))
    # One kind of space, so that a pasted no-break space does not start a region of its own.
    tidy = {text: " ".join(text.split()) for text in set(texts)}
    return np.array([tidy[text] for text in texts], dtype=object)
