"""Find the header row, and tell which column is which from its words."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from xlsxwriter.utility import xl_col_to_name

from ..basics.errors import Choices, InputError, Question, suggest
from ..basics.in_words import listed, quoted
from ..basics.names import flag, label, squash
from ..inputs.providers import ALL_COLUMNS
from ..inputs.settings import Settings
from .grid import Grid, text_of

HEADER_SEARCH_ROWS = 100

SETTING_FOR = {
    "provider_id": "id_column",
    "price": "price_column",
    "volume": "volume_column",
    "quality": "quality_column",
    "procedure": "procedure_column",
}

_WHO = "(provider|prvdr|prov|facility|hospital|hosp|site)"
_MEAN = "avg|average|mean|median|per|unit"
_PRICE = "prices?|allowed|alowd|paid|payments?|pymt|costs?|charges?|chrg|billed|reimbursements?|fees?"
_COUNT = "volumes?|vol|discharges|dschrgs|cases|admissions|admits|episodes|procedures|surgeries|services|srvcs"

# Beside a column's own name, which always wins. An earlier pattern wins over a later one.
_PATTERNS = {
    "provider_id": (
        r".*\b(ccn|cms certification (number|num|no))\b.*",
        rf".*\b{_WHO} ?(id|number|num|no|code|identifier)",
        r".*\b(npi|national provider identifier)\b.*",
        r"id|tin|tax id",
    ),
    "name": (rf".*\b{_WHO} (org )?name", rf"{_WHO}|organi[sz]ation( name)?"),
    "price": (rf".*\b({_PRICE})\b.*|(negotiated|contract(ed)?|case) rate", r"amount|rate"),
    "volume": (
        rf".*\b({_COUNT}|(case|claim|procedure|discharge) (count|cnt))\b.*",
        r"(.* )?(claims|patients|stays|visits|beneficiaries|encounters)|count|n|quantity|qty|units",
    ),
    "quality": (r".*\boverall (star )?rating\b.*", r".*\b(quality|stars?|ratings?)\b.*", r"score"),
    "dissatisfaction": (r"dissatisfaction (rate|share|probability)|pi|π",),
    "rule": (r"forced? tier",),
    "current_tier": (r"(today s|todays|existing) tier|tier today",),
    "system": (r"(health|hospital|parent) system( name)?|system name",),
    "region": (r".*\b(referral region|hrr)\b.*|region name|market",),
    "latitude": (r"lat",),
    "longitude": (r"lon|lng|long",),
    "procedure": (
        r"(ms )?(drg|apc|cpt|hcpcs|procedure|proc)( (cd|code|definition|number))?",
        r"(ms )?(drg|apc|cpt|hcpcs|procedure) (desc|description|name)",
    ),
}
_NEVER = {
    "price": r"footnote|outlier|date|year|center|centre|count|type|status|rank|percent|pct|share|sharing"
    r"|copay|coinsurance|deductible|pocket|(member|patient) (cost|paid|payment)",
    "volume": rf"footnote|outlier|emergency|per|date|type|share|percent|pct|rank|{_PRICE}",
    "quality": r"footnote|date|count|year|source|area",
}


def words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(maxsize=4096)
def _ranks(header: str) -> dict[str, int]:
    """How well a header fits each column that it fits at all. 0 is the column's own name."""
    if own := next((name for name in ALL_COLUMNS if squash(name) == squash(header)), None):
        return {own: 0}
    ranks = {}
    spellings = {words(header), words(re.sub(r"\(.*?\)", "", header))}
    for name, patterns in _PATTERNS.items():
        if name in _NEVER and re.search(rf"\b({_NEVER[name]})\b", words(header)):
            continue
        for rank, pattern in enumerate(patterns, 1):
            if any(re.fullmatch(pattern, spelling) for spelling in spellings):
                ranks[name] = rank
                break
    return ranks


def is_sum(header: str) -> bool:
    """Whether a money column looks like a total over all cases, and not the price of one."""
    return bool(
        re.search(r"\b(total|tot|sum|ytd|annual|yearly)\b", words(header))
        and not re.search(rf"\b({_MEAN})\b", words(header))
    )


def _which_column(message: str, role: str, titles: Sequence[str], otherwise: Choices | None = None) -> Question:
    choices = {**(otherwise or {}), **{title: {SETTING_FOR[role]: title} for title in titles[:25]}}
    return Question(message, f"Which is the {label(SETTING_FOR[role]).lower()}?", choices)


@dataclass(frozen=True)
class Header:
    """A row that may be the header. `score` counts the documented columns that it names."""

    grid: Grid
    row: int
    titles: tuple[str, ...]
    roles: frozenset[str]
    score: int

    def title(self, column: int) -> str:
        named = self.titles[column] if column < len(self.titles) else ""
        return named or self._letters(column)

    def _letters(self, column: int) -> str:
        return f"Column {xl_col_to_name(self.grid.left + column)}"

    def find(self, title: str, setting: str) -> int:
        """The column that the user named."""
        found = [k for k, own in enumerate(self.titles) if own.casefold() == title.casefold()]
        found = found or [k for k, own in enumerate(self.titles) if own and squash(own) == squash(title)]
        if not found and setting == "where":
            found = self._best(next(iter(_ranks(title)), "")) or [
                k for k, own in enumerate(self.titles) if words(title) in words(own).split()
            ]
        if len(found) == 1:
            return found[0]
        choices = listed((quoted(self.titles[k]) for k in found), "or")
        advice = f"It could be {choices}." if found else suggest(title, filter(None, self.titles))
        raise InputError(f'{self.grid.title} has no one column {quoted(title)} for "{label(setting)}". {advice}')

    def _best(self, role: str, taken: Sequence[int] = ()) -> list[int]:
        ranks = {k: _ranks(t).get(role) for k, t in enumerate(self.titles) if k not in taken and len(t) < 200}
        best = min((rank for rank in ranks.values() if rank is not None), default=-1)
        return [k for k, rank in ranks.items() if rank == best]

    def assign(self, settings: Settings, wanted: Sequence[str]) -> dict[str, int]:
        """The column of each documented name that has one. Where two could be meant, ask."""
        chosen = {role: getattr(settings, SETTING_FOR[role]) for role in wanted if role in SETTING_FOR}
        columns = {role: self.find(title, SETTING_FOR[role]) for role, title in chosen.items() if title}
        for role in wanted:
            taken = [k for r, k in columns.items() if (r, role) != ("provider_id", "name")]
            found = [] if role in columns else self._best(role, taken)
            twins = len({squash(self.titles[k]) for k in found}) < len(found)
            if len(found) > 1 and (twins or role in ("provider_id", "price", "volume", "quality")):
                choices = listed(
                    (quoted(self.titles[k]) + f" ({self._letters(k)})" * twins for k in found), "or", most=12
                )
                cure = "Rename or delete all but one." if twins else self.how_to_choose(role)
                message = f"{self.grid.title}: the {label(role).lower()} could be {choices}. {cure}"
                raise InputError(message) if twins else _which_column(message, role, [self.titles[k] for k in found])
            if found:
                columns[role] = found[0]
        return columns

    @staticmethod
    def how_to_choose(role: str, example: str = "HEADER") -> str:
        setting = SETTING_FOR[role]
        return f'Name the column in "{label(setting)}": {flag(setting)} {quoted(example)}.'

    def missing(self, role: str, extra: str = "", otherwise: Choices | None = None) -> InputError:
        present = listed((quoted(title) for title in self.titles if title), most=20)
        found = f'{self.grid.title} has no "{role}" column. Its header, {self.grid.row_name(self.row)}, has {present}.'
        if not self.roles & {"price", "volume", "quality"} and any(title[:1].isdigit() for title in self.titles):
            return InputError(f"{self.grid.title} has no header. Include a first row with price, volume and quality.")
        if role not in SETTING_FOR:
            return InputError(f"{found} Add one.")
        message = f"{found} Add one, or rename one. Or: {self.how_to_choose(role)}{extra}"
        return _which_column(message, role, list(filter(None, self.titles)), otherwise)


def find_header(grid: Grid, settings: Settings) -> Header | None:
    """The first of the top rows that names the most documented columns."""
    named = {squash(title): role for role, s in SETTING_FOR.items() if (title := getattr(settings, s))}
    best: Header | None = None
    best_width = 0
    filled = ((number, row) for number, row in enumerate(grid.rows()) if any(map(text_of, row)))
    for number, row in itertools.islice(filled, HEADER_SEARCH_ROWS):
        titles = tuple(" ".join(text_of(cell).split()) for cell in row)
        wordy = [title for title in titles[:500] if len(title) < 200 and any(c.isalpha() for c in title)]
        fits = [{named[squash(t)]} if squash(t) in named else set(_ranks(t)) for t in wordy]
        roles = frozenset().union(*fits)
        score = min(len(roles), sum(map(bool, fits)))
        width = sum(map(bool, titles))
        if best is None or score > best.score or (best.score < 2 and score == best.score and width > best_width):
            best, best_width = Header(grid, number, titles, roles, score), width
        if grid.index is not None or ({"price", "volume"} <= roles and score >= 3):
            break
    return best
