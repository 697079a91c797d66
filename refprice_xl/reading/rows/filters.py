"""`where`: which rows to keep."""

import itertools
import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from ...basics.errors import Faults, InputError
from ...basics.in_words import counted, listed, quoted
from ...basics.numerals import POINT
from ...inputs.providers import Flags, Ints
from ...inputs.setting_kinds import SIGNS
from ..cells.codes import is_same, plain_code, starts_with
from ..cells.dates import dates
from ..cells.grid import Row, is_error, text_of
from ..columns.header import Header
from .batches import RowBatch, batches
from .blocks import blocks
from .comparisons import ORDERS, Comparison
from .labels import Labels

_SPELLED = {"<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
# difflib's likeness at which a value that leaves out nothing is taken for a slip of the finger.
_NEAR_MISS = 0.8


@dataclass(frozen=True)
class Condition:
    title: str
    sign: str
    value: str

    @staticmethod
    def of(text: str, headers: Sequence[Header]) -> "Condition":
        """Split at the first sign, unless a later one ends a column's title, as in `Age>65=yes`."""
        splits = [
            Condition(text[: sign.start()].strip(), _SPELLED.get(sign[0], sign[0]), text[sign.end() :].strip())
            for sign in re.finditer(SIGNS, text)
        ]
        titles = {title.casefold() for header in headers for title in header.titles if title}
        return next((split for split in reversed(splits) if split.title.casefold() in titles), splits[0])

    def __str__(self) -> str:
        return f"{self.title}{self.sign}{self.value}"

    @property
    def is_comparison(self) -> bool:
        return self.sign in ORDERS

    def names(self, text: str) -> bool:
        """Whether a cell has this condition's value."""
        return is_same(text, self.value) if self.sign == "==" else starts_with(text, self.value)


class _ColumnTest:
    """The conditions on one column: any of those with `=`, any of those with `==`, and all of the others."""

    def __init__(
        self, header: Header, column: int, conditions: Sequence[Condition], mark: str | None, quotable: bool
    ) -> None:
        self.header, self.column, self.title, self.quotable = header, column, header.title(column), quotable
        self.lists = [group for sign in ("=", "==") if (group := [one for one in conditions if one.sign == sign])]
        self.wanted = self.lists[-1] if self.lists else []
        self.unwanted = [one for one in conditions if one.sign == "!="]
        self.comparisons: list[Callable[[str], bool | None]] = [
            Comparison(f'{header.grid.title}, "Where" {one}', one.sign, one.value, mark, self._texts, quotable)
            for one in conditions
            if one.is_comparison
        ]
        self.verdicts: dict[str, bool | None] = {}
        self.kept: set[str] = set()
        self.undecided: list[int] = []

    def _texts(self) -> Iterator[str]:
        for block in blocks(self.header, [self.column], [], Faults()):
            yield from block.texts[self.column].dictionary.to_pylist()

    def _judge(self, text: str) -> bool | None:
        if is_error(text) and not any(one.names(text) for one in (*self.wanted, *self.unwanted)):
            return None
        if not all(any(one.names(text) for one in group) for group in self.lists):
            return False
        if any(one.names(text) for one in self.unwanted):
            return False
        verdicts = [compare(text) for compare in self.comparisons]
        return False if False in verdicts else None if None in verdicts else True

    def verdict(self, text: str) -> bool | None:
        """None if the cell cannot be told to pass or to fail."""
        if text not in self.verdicts:
            self.verdicts[text] = self._judge(text)
        return self.verdicts[text]

    def fails(self, text: str) -> bool:
        return self.verdict(text) is False

    def cannot_tell(self, text: str) -> bool:
        return self.verdict(text) is None

    def _refuse_near_miss(self, condition: Condition) -> None:
        seen, value = {text.casefold(): text for text in self.verdicts}, condition.value.casefold()
        if value and not any(c.isdigit() for c in value):
            close = [text for text in seen if re.search(rf"\b{re.escape(value)}\b", text)]
            if close := close or get_close_matches(value, seen, cutoff=_NEAR_MISS):
                meant = f" Did you mean {listed((quoted(seen[text]) for text in close), 'or')}?"
                raise InputError(
                    f'{self.header.grid.title}: "Where" {condition} leaves out no row.{meant if self.quotable else ""} '
                    "Type the value as the table has it."
                )

    def warnings(self) -> Iterator[str]:
        for one in (*self.wanted, *self.unwanted):
            met = sorted(self.kept if one in self.wanted else self.verdicts)
            named = {plain_code(text): text for text in met if one.names(text)}
            if len(named) > 1 and not all(map(dates, named.values())):
                values = listed(map(quoted, named.values())) if self.quotable else "several values"
                yield f'"Where" {one} stands for {values}.'
            elif not named and one in self.wanted:
                yield f'"Where" {one} keeps no row.'
            elif not named and one.value:
                self._refuse_near_miss(one)
                yield f'"Where" {one} leaves out no row.'
        if self.undecided:
            rows = self.header.row_names(self.undecided)
            count = counted(len(self.undecided), "row")
            yield f'left out {count} whose {quoted(self.title)} "Where" cannot compare: {rows}.'


class RowFilter:
    """Keeps the rows of one table that meet all its columns' conditions, and remembers what it met.

    Among claims, a message may quote the cells of only the `quotable` columns.
    """

    def __init__(
        self,
        header: Header,
        conditions: Sequence[Condition],
        decimal: str | None,
        quotable: Container[int] | None = None,
    ) -> None:
        self.header, self.conditions, self.passed, self.seen = header, conditions, 0, 0
        by_column: dict[int, list[Condition]] = {}
        for one in conditions:
            by_column.setdefault(header.only(header.resembling(one.title), one.title, "where"), []).append(one)
        mark = decimal or (POINT if header.grid.delimiter == "," else None)
        self.tests = {
            k: _ColumnTest(header, k, own, mark, quotable is None or k in quotable) for k, own in by_column.items()
        }

    def passing(self, labels: Mapping[int, Labels], rows: Ints) -> Flags:
        """Which of these rows of the grid it keeps. `labels` has their cells in its columns."""
        kept = np.ones(len(rows), dtype=bool)
        for column, test in self.tests.items():
            kept &= ~labels[column].mapped(test.fails)
        for column, test in self.tests.items():
            undecided = kept & labels[column].mapped(test.cannot_tell)
            test.undecided += rows[undecided].tolist()
            kept &= ~undecided
        for column, test in self.tests.items():
            test.kept.update(labels[column].among(kept))
        self.seen, self.passed = self.seen + len(rows), self.passed + int(kept.sum())
        return kept

    def rows(self, faults: Faults) -> Iterator[tuple[int, Row]]:
        """The rows that it keeps, each with its place in the grid."""
        for numbers, rows in map(RowBatch.without_blanks, batches(self.header, faults)):
            labels = {k: Labels(text_of(row[k]) for row in rows) for k in self.tests}
            yield from itertools.compress(zip(numbers, rows, strict=True), self.passing(labels, np.array(numbers)))

    def values_wanted(self, column: int) -> int:
        """How many values of a column the user listed."""
        return len(self.tests[column].wanted) if column in self.tests else 0

    def condition_for(self, column: int, value: str, others: Sequence[str]) -> str:
        """What to add to keep this value of a column, and none of the others."""
        exact = self.values_wanted(column) or any(starts_with(other, value) for other in others if other != value)
        return f"{self.header.title(column)}{'==' if exact else '='}{value}"

    def warnings(self) -> list[str]:
        return [f"{self.header.grid.title}: {warning}" for test in self.tests.values() for warning in test.warnings()]

    def notes(self) -> list[str]:
        titles = listed(quoted(test.title) for test in self.tests.values())
        kept = f'"Where" kept {self.passed:,} of {counted(self.seen, "row")}, by {titles}.'
        return [f"{self.header.grid.title}: {kept}"] if self.tests else []

    def nothing_matches(self) -> InputError:
        has = "".join(
            f" {quoted(test.title)} has values such as {listed(map(quoted, itertools.islice(test.verdicts, 3)))}."
            for test in self.tests.values()
            if test.quotable
        )
        asked = " and ".join(map(str, self.conditions))
        return InputError(f'{self.header.grid.title}: no row has {asked}. Change "Where".{has}')
