"""`<`, `<=`, `>` and `>=` on a column of numbers or dates."""

import datetime
import math
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from ...basics.errors import InputError
from ...basics.in_words import quoted
from ...basics.numerals import COMMA, POINT, as_number, readings
from ..cells.dates import DAY_FIRST, MONTH_FIRST, dates, from_day_count
from ..cells.values import which_decimal, which_decimal_unquoted

ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Comparison:
    """Tests the text of a cell against `bound`. `column` gives all the texts, for the order of day and month."""

    def __init__(
        self, where: str, sign: str, bound: str, mark: str | None, column: Callable[[], Iterable[str]], quotable: bool
    ) -> None:
        self.where, self.holds, self.bound, self.mark, self.column = where, ORDERS[sign], bound, mark, column
        self.quotable = quotable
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

    def _date_verdict(self, own: dict[str, datetime.date]) -> bool | None:
        verdicts = dict(self._as_dates(own))
        if len(set(verdicts.values())) < 2:
            return next(iter(verdicts.values()), None)
        if self._order:
            return verdicts[self._order]
        raise InputError(
            f"{self.where}: a date could fall on either side, as the day or the month may come first. "
            "Write the dates as 2024-12-31."
        )

    def __call__(self, text: str) -> bool | None:
        """None for a cell that is neither a number nor a date."""
        own, numbers = dates(text), {m: n for m, n in readings(text, stars=True).items() if math.isfinite(n)}
        if self.number is None and not own and (day := from_day_count(numbers.get(POINT, 0))):
            own = dict.fromkeys((MONTH_FIRST, DAY_FIRST), day)
        if own and (self.year or self.dates or not numbers):
            return self._date_verdict(own)
        if self.number is None:
            return None
        verdicts = {mark: self.holds(number, self.number) for mark, number in numbers.items()}
        if len(set(verdicts.values())) < 2:
            return next(iter(verdicts.values()), None)
        if self.mark:
            return verdicts[self.mark]
        if not self.quotable:
            raise which_decimal_unquoted(f"{self.where}:")
        raise which_decimal(f"{self.where}: {quoted(text)}", numbers[POINT], numbers[COMMA])
