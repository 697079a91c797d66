"""Find the header row, and the columns in it that the user names."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...basics.errors import InputError, suggest
from ...basics.in_words import listed, quoted
from ...basics.names import label, squash
from ...basics.numerals import as_number
from ...inputs.providers import Ints
from ...inputs.settings import Settings
from ..cells.dates import dates
from ..cells.grid import Grid, column_letters, text_of
from ..cells.usual_row import UsualRow
from .claim_titles import suggested
from .vocabulary import LONGEST_TITLE, aspect, clash, ranks, words

HEADER_SEARCH_ROWS = 100
_SEARCHED_COLUMNS, _ROWS_SHOWN = 500, 5

SETTING_FOR = {
    "provider_id": "id_column",
    "price": "price_column",
    "volume": "volume_column",
    "quality": "quality_column",
    "procedure": "procedure_column",
}


def _symbols(title: str) -> set[str]:
    """What a title has beside words and the marks that part them."""
    return set(re.sub(r"[\w\s./,:()'\"|-]", "", title))


@dataclass(frozen=True)
class Header:
    """A row that may be the header. `score` counts the documented columns that it names."""

    grid: Grid
    row: int
    titles: tuple[str, ...]
    roles: frozenset[str]
    score: int

    @property
    def is_data(self) -> bool:
        """A title may be a year or a number, but only among others that name columns."""
        titles = self.titles[:_SEARCHED_COLUMNS]
        figures = [title for title in titles if as_number(title) is not None or dates(title)]
        if self.score < 2 or {"price", "volume"} <= self.roles:
            return self.score < 2 and bool(figures)
        known = sum(bool(ranks(title) or suggested(title)[0]) for title in titles)
        return known < 4 * sum(not re.fullmatch(r"(19|20)\d\d", title) for title in figures)

    def require_titles(self) -> None:
        """Before a message lists the titles, as a row of data may be a patient's."""
        if self.is_data:
            raise InputError(f"{self.grid.title} has no header. Include a first row with the columns' titles.")

    @cached_property
    def usual_row(self) -> UsualRow:
        return UsualRow.of(itertools.islice(self.grid.rows(), self.row + 1, None), len(self.titles))

    @property
    def is_about_people(self) -> bool:
        """Whether its rows name claims or members. A table that we made from claims has such a column, but blank."""
        rows = itertools.islice(self.grid.rows(), self.row + 1, self.row + 1 + HEADER_SEARCH_ROWS)
        personal = self.suggesting("claim_id", "member_id")
        return bool(personal) and any(text_of(row[k]) for row in rows for k in personal if k < len(row))

    @property
    def is_hospital_file(self) -> bool:
        """Whether it heads the rates that a hospital publishes in CMS's format."""
        return any(re.match(r"standard_charge ?\|", title.casefold()) for title in self.titles)

    @property
    def is_surgery_center_file(self) -> bool:
        """Whether it heads CMS's measures of surgery centers."""
        return any(re.match(r"asc ?\d+ ", words(title)) for title in self.titles[:_SEARCHED_COLUMNS])

    @property
    def is_price_table(self) -> bool:
        """Whether `refprice prices` made it. There a blank volume is one that CMS hides or does not know."""
        return bool(self.titled("price_basis") and self.titled("rate_count"))

    def title(self, column: int) -> str:
        named = self.titles[column] if column < len(self.titles) else ""
        return named or self.letters(column)

    def letters(self, column: int) -> str:
        return f"Column {column_letters(self.grid.left + column)}"

    def fitting(self, role: str, taken: Collection[int] = ()) -> dict[int, int]:
        """The rank of each column that could have this role."""
        return {k: ranks(title)[role] for k, title in enumerate(self.titles) if role in ranks(title) and k not in taken}

    def best(self, role: str, taken: Collection[int] = ()) -> list[int]:
        fitting = self.fitting(role, taken)
        return [k for k, rank in fitting.items() if rank == min(fitting.values())]

    def with_aspect(self, name: str) -> list[int]:
        return [k for k, title in enumerate(self.titles) if aspect(title) == name]

    def suggesting(self, *roles: str) -> list[int]:
        """The columns whose titles suggest one of these roles of a claims extract."""
        return [k for k, title in enumerate(self.titles[:_SEARCHED_COLUMNS]) if suggested(title)[0] in roles]

    def row_names(self, rows: Sequence[int] | Ints) -> str:
        """The first few of these rows of the grid, and how many more there are."""
        shown = [self.grid.row_name(int(row)) for row in rows[:_ROWS_SHOWN]]
        more = [f"{len(rows) - len(shown):,} more"] if len(rows) > len(shown) else []
        return listed(shown + more, most=_ROWS_SHOWN + 1)

    def titled(self, title: str) -> list[int]:
        """The columns with this title, in whatever case and spacing. A symbol that was typed counts."""
        found = [k for k, own in enumerate(self.titles) if own.casefold() == title.casefold()]
        return found or [
            k
            for k, own in enumerate(self.titles)
            if own and squash(own) == squash(title) and _symbols(title) <= _symbols(own)
        ]

    def resembling(self, title: str) -> list[int]:
        """Failing its title, the columns that a filter's word stands for: "DRG" finds "DRG_Cd"."""
        if (found := self.titled(title)) or _symbols(title) or not words(title):
            return found
        unlike = [k for k, own in enumerate(self.titles) if clash(title, own)]
        return self.best(next(iter(ranks(title)), ""), unlike) or [
            k for k, own in enumerate(self.titles) if f" {words(title)} " in f" {words(own)} "
        ]

    def only(self, found: list[int], title: str, setting: str) -> int:
        """The column that the user named, if they named just one."""
        if len(found) == 1:
            return found[0]
        self.require_titles()
        choices = listed((quoted(self.titles[k]) for k in found), "or")
        advice = f"It could be {choices}." if found else suggest(title, filter(None, self.titles))
        raise InputError(f'{self.grid.title} has no one column {quoted(title)} for "{label(setting)}". {advice}')


def find_header(grid: Grid, settings: Settings) -> Header | None:
    """The first of the top rows that names the most documented columns."""
    named = {squash(title): role for role, s in SETTING_FOR.items() if (title := getattr(settings, s))}
    candidates = []
    filled = ((number, row) for number, row in enumerate(grid.rows()) if any(map(text_of, row)))
    for number, row in itertools.islice(filled, HEADER_SEARCH_ROWS):
        titles = tuple(" ".join(text_of(cell).split()) for cell in row)
        wordy = [t for t in titles[:_SEARCHED_COLUMNS] if len(t) < LONGEST_TITLE and any(c.isalpha() for c in t)]
        fits = [{named[squash(t)]} if squash(t) in named else set(ranks(t)) for t in wordy]
        roles = frozenset().union(*fits)
        header = Header(grid, number, titles, roles, min(len(roles), sum(map(bool, fits))))
        if grid.titled or header.is_hospital_file:
            return header
        candidates.append(header)
        if {"price", "volume"} <= roles and header.score >= 3:
            break
    return max(candidates, key=_merit, default=None)


def _merit(header: Header) -> tuple[bool, int, int]:
    """Among rows that name hardly any column, a table's header is wider than its title."""
    width, of_claims = sum(map(bool, header.titles)), len(header.suggesting("claim_id", "member_id", "service_date"))
    return width > 1 and not header.is_data, header.score + of_claims, width if header.score < 2 else 0
