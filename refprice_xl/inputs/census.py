"""Where members live, and where a ZIP code is."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import InputError
from ..basics.in_words import counted, listed, quoted
from ..basics.names import label, squash

Floats = NDArray[np.float64]

MAX_PLACES = 50_000
WANTED = (
    'a header with "Zip", or with "Latitude" and "Longitude". Title the column that counts members "Members". If each '
    'row is one person, add a column "Member ID" instead'
)
# Columns that the user may keep beside a census, with no warning.
OWN_TITLES = ("place", "note", "notes")

# These patterns are of titles in lower case, without spaces or punctuation.
_LONGEST_TITLE = 60
_PERSON = "member|mbr|memb?|employee|empl?|ee|subscriber|subs?|sbsb|enrollee|participant|insured|person|patient|bene"
_HOME = "home|res|residence|resident|residential"
_OF_A_HOME = f"(?:{_PERSON}|{_HOME}|s|of|mailing|mail|address|addr|primary|current|5|five|digits?)"
_ZIP = rf"{_OF_A_HOME}*(?:zip|postal|postcode|zcta)(?:{_OF_A_HOME}|postal|zip|code|cde?)*"
# Of a role's patterns, an earlier one wins. "ZIP4" beside "ZIP" holds only the last four digits.
_TITLES = {
    "zip": (rf"(?=.*(?:home|resid|reszip)){_ZIP}", _ZIP, rf"{_ZIP}(?:plus4|4|9)(?:code)?"),
    "members": ("members|membercount|(?:covered)?lives|enrollees|enrollment",),
    "max_miles": ("maxmiles",),
    "latitude": ("latitude|lat",),
    "longitude": ("longitude|lon|lng|long",),
}
_NAMES_A_PERSON = re.compile(
    rf"(?:{_PERSON})(?:id|number|num|no|nbr|key|name)|.*(?:(?:first|last|full)name|ssn|dob|birth(?:date|dt|day)?)"
)
_COUNTS_NOBODY = re.compile(
    rf"{_OF_A_HOME}*(?:id|name|age|gender|sex|city|state|st|county|(?:street)?address|(?:hire)?date|salary|department"
    rf"|relation(?:ship)?|(?:coverage|family|benefit|medical)?(?:tier|plan|status|level|type)|coverage|notes?)"
    r"|(?:work|office)?(?:zip|location|state)(?:code)?|"
)


@dataclass(frozen=True, eq=False)
class Census:
    """A row a place. `miles` is NaN where a place has no limit of its own.

    Messages call the places by their `names`. A sheet of results calls them by their `titles`.
    """

    names: NDArray[Any]
    latitude: Floats
    longitude: Floats
    members: Floats
    miles: Floats
    titles: NDArray[Any]


def zip_code(text: str) -> str:
    """Five digits, or "". A spreadsheet drops leading zeros, ZIP+4 adds digits, and an export may add ".0"."""
    bare = re.sub(r"""^(?:'|=")|(?:[.,]00?|"|-)$""", "", text.strip())
    found = re.fullmatch(r"(\d{3,5})(?: ?[-– ] ?\d{4})?|(\d{4,5})\d{4}", bare, re.ASCII)
    return (found[1] or found[2]).zfill(5) if found else ""


class ZipCode(NamedTuple):
    """One that is `local` is in use, and is not a firm's own, which may be listed far from its state."""

    latitude: float
    longitude: float
    town: str
    state: str
    local: bool


@cache
def zip_codes() -> dict[str, ZipCode]:
    # Loaded only when needed, as that takes half a second.
    import zipcodes

    # Unlike `list_all`, this keeps no copy.
    listed = zipcodes.filter_by()  # type: ignore[no-untyped-call]
    places = {
        one["zip_code"]: ZipCode(
            float(one["lat"] or 0),
            float(one["long"] or 0),
            one["city"],
            one["state"],
            one["active"] and one["zip_code_type"] in ("STANDARD", "PO BOX"),
        )
        for one in listed
    }
    # Military codes have no place, and are listed at 0, 0.
    return {code: place for code, place in places.items() if any(place[:2])}


def placed(latitude: Floats, longitude: Floats, zips: Iterable[str]) -> tuple[Floats, Floats]:
    """These coordinates, and where they are lacking the centroid of the ZIP code, if that is known."""
    places = np.stack([latitude, longitude], axis=1)
    for k, (text, lacking) in enumerate(zip(zips, np.isnan(latitude + longitude).tolist(), strict=True)):
        if lacking and text and (known := zip_codes().get(zip_code(text))):
            places[k] = known[:2]
    return places[:, 0], places[:, 1]


def _squashed(titles: Sequence[str]) -> list[str]:
    return [squash(title) if len(title) < _LONGEST_TITLE else "?" for title in titles]


def _fitting(titles: Sequence[str]) -> dict[str, list[int]]:
    """The columns that best fit each role that any column fits."""
    squashed, found = _squashed(titles), dict[str, list[int]]()
    for role, patterns in _TITLES.items():
        for pattern in patterns:
            if columns := [k for k, title in enumerate(squashed) if title and re.fullmatch(pattern, title)]:
                found.setdefault(role, columns)
    return found


def fit_as_census(titles: Sequence[str]) -> int:
    """2 for the header of a census with counts, 1 for that of a list of people, and 0 for any other row.

    An unknown column could be a count, so a list with one must also have a column that tells people apart.
    """
    found = _fitting(titles)
    if "zip" not in found and not {"latitude", "longitude"} <= found.keys():
        return 0
    if "members" in found:
        return 2
    others = _squashed([title.replace("#", "no") for title in titles if not _fitting([title])])
    return int(any(map(_NAMES_A_PERSON.fullmatch, others)) or all(map(_COUNTS_NOBODY.fullmatch, others)))


def census_columns(titles: Sequence[str], source: str) -> dict[str, int]:
    """The column of each role that the header has."""
    found = _fitting(titles)
    for role, columns in found.items():
        if len(columns) > 1:
            rivals = listed((quoted(titles[k]) for k in columns), "or")
            raise InputError(f"{source}: {label(role)} could be {rivals}. Rename or delete all but one.")
    return {role: columns[0] for role, columns in found.items()}


class Place(NamedTuple):
    """Where some members live, with None for a number that the census does not give."""

    zip: str
    max_miles: float | None
    latitude: float | None
    longitude: float | None


class Home(NamedTuple):
    """A row of a census. Messages call it by its `name`, and `marks` counts its cells that say "Total" or "All"."""

    place: Place
    members: float
    name: str
    row: int
    marks: int


def _by_place(homes: Iterable[Home]) -> dict[Place, list[Home]]:
    found: dict[Place, list[Home]] = {}
    for home in homes:
        found.setdefault(home.place, []).append(home)
    return found


def _subtotals(homes: list[Home]) -> list[Home]:
    """Those of one place's rows that have more marks than the others, if they count at least as many members."""
    fewest = min(home.marks for home in homes)
    excess = sum(home.members if home.marks > fewest else -home.members for home in homes)
    return [home for home in homes if home.marks > fewest and excess > -0.51]


def _added_up(homes: Iterable[Home]) -> list[Home]:
    return [own[0]._replace(members=sum(home.members for home in own)) for own in _by_place(homes).values()]


def _located(homes: Sequence[Home]) -> tuple[Floats, Floats]:
    latitude = np.array([home.place.latitude for home in homes], dtype=float)
    longitude = np.array([home.place.longitude for home in homes], dtype=float)
    return placed(latitude, longitude, (home.place.zip for home in homes))


@dataclass(frozen=True, eq=False)
class Homes:
    """The rows of a census, without its totals."""

    source: str
    rows: list[Home]
    warnings: tuple[str, ...]

    @staticmethod
    def of(
        rows: list[Home], source: str, row_name: Callable[[int], str], skipped: Sequence[int], warnings: Sequence[str]
    ) -> "Homes":
        """`skipped` are the totals and notes that the `rows` already lack."""
        said = list(warnings)
        subtotals = {home.row for own in _by_place(rows).values() for home in _subtotals(own)}
        if totals := sorted([*skipped, *subtotals]):
            said.append(f"{source}: left out the totals or notes at {listed(map(row_name, totals))}.")
        return Homes(source, [home for home in rows if home.row not in subtotals], tuple(said))

    def by_place(self) -> list[Home]:
        """The members added up by place, in the order in which the places first appear."""
        return _added_up(self.rows)

    def census(self) -> tuple[Census, tuple[str, ...]]:
        """The census, and all warnings."""
        unknown, said = np.isnan(np.add(*_located(self.rows))), self.warnings
        lost = list(compress(self.rows, unknown))
        places = _added_up(home for home in compress(self.rows, ~unknown) if home.members > 0)
        if not places:
            raise InputError(f"{self.source} has no members at a known place. Give US ZIP codes, or coordinates.")
        if len(places) > MAX_PLACES:
            raise InputError(f"{self.source} has more than {MAX_PLACES:,} places. Add the members up by ZIP code.")
        if left_out := sum(home.members for home in lost):
            who, where = counted(round(left_out), "member"), listed(home.name for home in lost)
            said += (f"{self.source}: left out {who} with no known place, at {where}.",)
        latitude, longitude = _located(places)
        # Only the Members sheet's own rows are still where they were when a workbook shows the results.
        by_row = squash(self.source) == "members"
        titles = [
            quoted(home.place.zip) if home.place.zip else home.name if by_row else quoted(f"{north:.3f}, {east:.3f}")
            for home, north, east in zip(places, latitude, longitude, strict=True)
        ]
        names, members = np.array([home.name for home in places]), np.array([home.members for home in places])
        miles = np.array([home.place.max_miles for home in places], dtype=float)
        return Census(names, latitude, longitude, members, miles, np.array(titles)), said
