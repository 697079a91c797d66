"""`where`: which rows to keep."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from .grid import Row, text_of
from .headers import Header


def without_zeros(code: str) -> str:
    """A code as it is after a spreadsheet has taken it for a number."""
    return re.sub(r"^0+(?=\w)|(?<=\d)\.0+$", "", code.casefold())


def _matcher(values: Sequence[str]) -> Callable[[object], bool]:
    patterns = []
    for value in values:
        plain = without_zeros(" ".join(value.split()))
        # A code may start a longer cell. A word may not: "West" is not "West Virginia".
        is_code = any(c.isdigit() for c in plain) or (value.strip().isupper() and len(plain) <= 3)
        rest = r"((?!\w|[.,]\d).*)?" if is_code else r"( ?[-–:] .*)?"
        patterns.append(re.escape(plain) + (rest if plain else ""))
    pattern = re.compile("|".join(patterns))

    @lru_cache(maxsize=100_000)
    def matches(text: str) -> bool:
        return bool(pattern.fullmatch(without_zeros(" ".join(text.split()))))

    return lambda cell: matches(text_of(cell))


def filtered_columns(header: Header, where: Sequence[str]) -> dict[int, list[str]]:
    wanted: dict[int, list[str]] = {}
    for pair in where:
        title, _, value = pair.partition("=")
        wanted.setdefault(header.find(title.strip(), "where"), []).append(value)
    return wanted


def row_filter(wanted: dict[int, list[str]]) -> Callable[[Row], bool]:
    """Or within a column, and across columns."""
    tests = [(column, _matcher(values)) for column, values in wanted.items()]
    return lambda row: all(matches(row[column]) for column, matches in tests)
