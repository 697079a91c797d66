"""`<`, `<=`, `>` and `>=` on a column of numbers or dates."""

import contextlib
import datetime
import math
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from ..basics.errors import InputError, Question
from ..basics.in_words import quoted
from ..basics.names import cited
from ..basics.numerals import COMMA, POINT, as_number, readings

ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
MONTH_FIRST, DAY_FIRST = "month first", "day first"

_TIME = r"([ T]\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}|((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_TIME}")
_NAMED_MONTH = re.compile(r"(\d\d?)?[ -]?([a-z]{3})[a-z]*\.?[ -]?(?:(\d\d?),? )?(\d{4})")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# A spreadsheet hands over a date as its days since this one. These counts are 1954 to 2118.
_DAY_ZERO, _DAY_COUNTS = datetime.date(1899, 12, 30), range(20_000, 80_000)


def dates(text: str) -> dict[str, datetime.date]:
    """The date that a text is under each order of day and month that can read it."""
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.group(1, 2, 3, 5, 6, 7) if part)
        parts = dict.fromkeys((MONTH_FIRST, DAY_FIRST), (year, month, day))
    elif match := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, match.group(1, 2, 3))
        parts = {MONTH_FIRST: (year, first, second), DAY_FIRST: (year, second, first)}
    elif (
        (match := _NAMED_MONTH.fullmatch(text.casefold())) and match[2] in _MONTHS and bool(match[1]) != bool(match[3])
    ):
        day, month = int(match[1] or match[3]), _MONTHS.index(match[2]) + 1
        parts = dict.fromkeys((MONTH_FIRST, DAY_FIRST), (int(match[4]), month, day))
    else:
        return {}
    found = {}
    for order, date in parts.items():
        with contextlib.suppress(ValueError):
            found[order] = datetime.date(*date)
    return found


class Comparison:
    """Tests the text of a cell against `bound`. `column` gives all the texts, for the order of day and month."""

    def __init__(
        self, where: str, sign: str, bound: str, mark: str | None, column: Callable[[], Iterable[str]]
    ) -> None:
        self.where, self.holds, self.bound, self.mark, self.column = where, ORDERS[sign], bound, mark, column
        self.number, self.dates = as_number(bound), dates(bound)
        self.year = int(bound) if re.fullmatch(r"(19|20)\d\d", bound) else None
        if self.number is None and not self.dates:
            raise InputError(f"{where}: {quoted(bound)} is not a number or a date. Write a date as 2024-12-31.")

    @cached_property
    def _order(self) -> str | None:
        """A day past the twelfth, anywhere in the column or the bound, gives it away."""
        for texts in (self.column(), [self.bound]):
            if sure := next((found for text in texts if len(found := dates(text)) == 1), None):
                return next(iter(sure))
        return None

    def _as_dates(self, own: dict[str, datetime.date]) -> Iterator[tuple[str, bool]]:
        for order, date in own.items():
            if self.year:
                yield order, self.holds(date.year, self.year)
            elif self.dates:
                yield order, self.holds(date, self.dates.get(order) or next(iter(self.dates.values())))

    def _date_verdict(self, text: str, own: dict[str, datetime.date]) -> bool | None:
        verdicts = dict(self._as_dates(own))
        if len(set(verdicts.values())) < 2:
            return next(iter(verdicts.values()), None)
        if self._order:
            return verdicts[self._order]
        raise InputError(
            f"{self.where}: {quoted(text)} could fall on either side, as the day or the month may come first. "
            "Write the dates as 2024-12-31."
        )

    def __call__(self, text: str) -> bool | None:
        """None for a cell that is neither a number nor a date."""
        own, numbers = dates(text), {m: n for m, n in readings(text, stars=True).items() if math.isfinite(n)}
        if self.number is None and not own and int(numbers.get(POINT, 0)) in _DAY_COUNTS:
            own = dict.fromkeys((MONTH_FIRST, DAY_FIRST), _DAY_ZERO + datetime.timedelta(int(numbers[POINT])))
        if own and (self.year or self.dates or not numbers):
            return self._date_verdict(text, own)
        if self.number is None:
            return None
        verdicts = {mark: self.holds(number, self.number) for mark, number in numbers.items()}
        if len(set(verdicts.values())) < 2:
            return next(iter(verdicts.values()), None)
        if self.mark:
            return verdicts[self.mark]
        raise which_decimal(f"{self.where}: {quoted(text)}", numbers[POINT], numbers[COMMA])


def which_decimal(found: str, point: float, comma: float) -> Question:
    doubt = f"{found} could be {point:g} or {comma:g}."
    cure = f"Set {cited('decimal')} to point for the first reading, or comma for the second."
    marks = {"The first": {"decimal": POINT}, "The second": {"decimal": COMMA}}
    return Question(f"{doubt} {cure}", f"{doubt} Which is it?", marks)
