"""The kinds of value that a setting takes: how each is read, and how its range is described."""

import os
import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from ..basics.in_words import listed, percent, plain
from ..basics.names import squash
from ..basics.numerals import as_number

LARGEST = 1e12
OFF, ALL = "off", "all"
# No plan pays more than 1,000% of Medicare, so a larger number in a cell is an amount.
LARGEST_MULTIPLE = 10
# A spreadsheet holds a date as a count of days. These are in 1970 and 2119.
_FIRST_SERIAL, _LAST_SERIAL = 25_569, 80_000
# What may stand between a filter's column and its value.
SIGNS = "!=|<>|<=|>=|==|[=<>≠≤≥]"


class Kind:
    """`parse` raises ValueError for a value that does not fit `wanted`."""

    @property
    def wanted(self) -> str:
        return "text"

    def parse(self, value: object) -> object:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return f"{value:.15g}" if isinstance(value, float) else str(value).strip()

    def show(self, value: object) -> str:
        return str(value)


@dataclass(frozen=True)
class Number(Kind):
    low: float = 0
    high: float = LARGEST
    whole: bool = False

    @property
    def wanted(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        return f"{noun} from {self.show(self.low)} to {self.show(self.high)}"

    def parse(self, value: object) -> float:
        number = as_number(value)
        if number is None or not self.low <= number <= self.high or (self.whole and number % 1):
            raise ValueError(value)
        return int(number) if self.whole else number

    def show(self, value: object) -> str:
        return "a trillion" if value == LARGEST else plain(float(str(value)))


class Percentage(float):
    """A share that was typed with its % sign, so that 100% is known to be meant."""


@dataclass(frozen=True)
class Share(Number):
    high: float = 1

    def parse(self, value: object) -> float:
        share = super().parse(value)
        return Percentage(share) if share == 1 and (isinstance(value, Percentage) or "%" in str(value)) else share

    @property
    def wanted(self) -> str:
        return f"a share from {self.show(self.low)} to {self.show(self.high)} (2% is 0.02)"

    def show(self, value: object) -> str:
        return percent(float(str(value)), 8)


class ShareOrOff(Share):
    @property
    def wanted(self) -> str:
        return f"{super().wanted}, or {OFF}"

    def parse(self, value: object) -> float | str:  # type: ignore[override]
        return OFF if squash(value) == OFF else super().parse(value)

    def show(self, value: object) -> str:
        return OFF if value == OFF else super().show(value)


class LabelList(Kind):
    """A list, or one text with semicolons between them."""

    def parse(self, value: object) -> str:
        return "; ".join(map(str, value)) if isinstance(value, list | tuple) else str(super().parse(value))


class BareCell(float):
    """A small number from a cell, where it may be shown as a percentage. `inputs/caps.py` settles which it is."""


def from_a_cell(value: object) -> object:
    small = isinstance(value, int | float) and not isinstance(value, bool) and 0 < value <= LARGEST_MULTIPLE
    return BareCell(value) if small else value  # type: ignore[arg-type]


def of_medicare(multiple: float) -> str:
    return f"{multiple * 100:.12g}% of Medicare"


def multiple_in(reference: object) -> float | None:
    """2 for "200% of Medicare", and None for an amount or a percentile."""
    found = isinstance(reference, str) and re.fullmatch(r"(.*%) *((of )?medicare)?", reference.strip(), re.IGNORECASE)
    return as_number(found[1]) if found else None


def share_of_cases_in(reference: object) -> float | None:
    """0.6 for "60% of cases"."""
    found = isinstance(reference, str) and re.fullmatch(r"(.*%) *of (the )?cases", reference.strip(), re.IGNORECASE)
    return as_number(found[1]) if found else None


@dataclass(frozen=True)
class Price(Number):
    low: float = 1e-6
    wanted = (
        "an amount above 0, a percentile from P0 to P100, a share of cases, such as 60% of cases, or a percentage "
        "of Medicare, such as 200%"
    )

    def parse(self, value: object) -> float | str:  # type: ignore[override]
        if isinstance(value, str) and (rank := re.fullmatch(r"[pP]\s*([\d.]+)", value.strip())):
            return f"P{Number(0, 100).parse(rank[1]):.12g}"
        if (share := share_of_cases_in(value)) is not None:
            return f"{Number(0, 1).parse(share) * 100:.12g}% of cases"
        if isinstance(value, str) and "%" in value:
            return of_medicare(Number(1e-4, 1000).parse(multiple_in(value)))
        amount = super().parse(value)
        return BareCell(amount) if isinstance(value, BareCell) else amount

    def show(self, value: object) -> str:
        return value if isinstance(value, str) else super().show(value)


@dataclass(frozen=True)
class Choice(Kind):
    options: tuple[str, ...]

    @property
    def wanted(self) -> str:
        return listed(self.options, "or")

    def parse(self, value: object) -> str:
        for option in self.options:
            if squash(option) == squash(value):
                return option
        raise ValueError(value)


@dataclass(frozen=True)
class Choices(Kind):
    """Some of the options, as one text. The word "all" stands for those in `every`."""

    options: tuple[str, ...]
    every: tuple[str, ...]

    @property
    def wanted(self) -> str:
        return f"{ALL}, or some of {listed(self.options, most=len(self.options))} with semicolons between them"

    def parse(self, value: object) -> str | None:
        parts = value if isinstance(value, list | tuple) else re.split("[;,]", str(value))
        words = [part for part in parts if squash(part)]
        if list(map(squash, words)) in ([], [OFF]):
            return None
        return "; ".join(dict.fromkeys(map(Choice((ALL, *self.options)).parse, words)))

    def chosen(self, value: str | None) -> tuple[str, ...]:
        words = value.split("; ") if value else []
        return tuple(dict.fromkeys(one for word in words for one in (self.every if word == ALL else [word])))


class Day(Kind):
    """Held as text, such as 2025-12-31."""

    wanted = "a date, such as 2025-12-31"

    def parse(self, value: object) -> str:
        if isinstance(value, int | float) and _FIRST_SERIAL <= value <= _LAST_SERIAL:
            return str(date(1899, 12, 30) + timedelta(int(value)))
        text = str(value).strip().partition(" ")[0].partition("T")[0]
        return str(datetime.strptime(text, "%m/%d/%Y" if "/" in text else "%Y-%m-%d").date())


class Switch(Kind):
    wanted = "TRUE or FALSE"

    def parse(self, value: object) -> bool:
        word = str(value).strip().lower()
        if word in ("true", "yes", "y", "on", "1", "1.0"):
            return True
        if word in ("false", "no", "n", "off", "0", "0.0"):
            return False
        raise ValueError(value)

    def show(self, value: object) -> str:
        return str(value).upper()


class Filters(Kind):
    """Conditions such as `COLUMN=VALUE`: a list, a dict, or one text with semicolons between them."""

    wanted = "COLUMN=VALUE, such as State=CA or Year>=2024, with semicolons between several"

    def parse(self, value: object) -> tuple[str, ...]:
        if isinstance(value, dict):
            value = [
                f"{column}{'' if re.search(f'({SIGNS}) *$', str(column)) else '='}{one}"
                for column, wanted in value.items()
                for one in (wanted if isinstance(wanted, list | tuple) else [wanted])
            ]
        texts = value if isinstance(value, list | tuple) else [value]
        pairs = tuple(part.strip() for text in texts for part in re.split(f";(?=[^;=]+({SIGNS}))", str(text))[::2])
        if not all(re.match(f"(?!{SIGNS}).+?({SIGNS})", pair, re.DOTALL) for pair in pairs):
            raise ValueError(value)
        return pairs

    def show(self, value: object) -> str:
        return "; ".join(self.parse(value))
