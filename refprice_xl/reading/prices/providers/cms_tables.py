"""CMS's own tables, which say who a hospital is, how it is rated, and what Medicare pays it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from ....basics.errors import InputError
from ....basics.in_words import listed, quoted
from ....basics.numerals import as_number
from ....inputs.settings import Settings
from ...cells.billing_codes import APC, MS_DRG, Code
from ...cells.grid import text_of
from ...columns.header import HEADER_SEARCH_ROWS
from ...columns.vocabulary import words
from ...sources import Table, open_source

Tables: TypeAlias = "Table | Sequence[Table] | None"

# Each column that is read, and the titles that it has had.
_TITLES = {
    "CCN": r"(.* )?ccn|(facility|provider) (id|number)|cms certification number",
    "NPI": r"(.* )?npi",
    "name": r"(facility|hospital|provider) name|name",
    "address": r"(street )?address( line 1)?",
    "state": r"state",
    "ZIP code": r"zip( code)?",
    "rating": r"(hospital )?overall rating",
    "measure of a center": r"asc ?\d+ .*",
    "DRG": r"(ms )?drg( cd| code| definition)?",
    "APC": r"apc( cd| code)?",
    "count": r"tot(al)? (dschrgs|discharges)|capc srvcs|(comprehensive apc|outpatient) services",
    "average total payment": r"avg (tot pymt|mdcr alowd) amt|average (total payments|medicare allowed amount)",
}


def each_table(tables: Tables) -> list[Table]:
    if isinstance(tables, list | tuple):
        return list(tables)
    return [] if tables is None else [tables]  # type: ignore[list-item]


def _rows(tables: Tables, what: str, needed: list[str]) -> Iterator[Mapping[str, str]]:
    """Each row, by the names above."""
    for table in each_table(tables):
        yield from _rows_of_one(table, what, needed)


def _rows_of_one(table: Table, what: str, needed: list[str]) -> Iterator[Mapping[str, str]]:
    source = open_source(table)
    for grid in source.grids(Settings()):
        for top, row in enumerate(islice(grid.rows(), HEADER_SEARCH_ROWS)):
            titles = list(enumerate(words(text_of(cell)[:200]) for cell in row))[::-1]
            columns = {name: k for k, title in titles for name, known in _TITLES.items() if re.fullmatch(known, title)}
            # CMS's file of surgery centers has no street addresses.
            if set(needed) - set(columns) <= ({"address"} if "measure of a center" in columns else set()):
                for cells in islice(grid.rows(), top + 1, None):
                    yield {name: text_of(cells[k]) if k < len(cells) else "" for name, k in columns.items()}
                return
    raise InputError(f"{source.name} is not {what}: it needs columns for {listed(needed)}. Check which file it is.")


def _padded(text: str, width: int) -> str:
    """With the zeros that a spreadsheet drops."""
    return text.upper().zfill(width) if text else ""


def _ccn(text: str) -> str:
    return _padded(text, 10 if len(text) > 8 else 6)


@dataclass(frozen=True)
class Listed:
    """A hospital or a surgery center in CMS's lists."""

    ccn: str
    name: str
    address: str
    state: str
    zip: str
    rating: float | None


def read_hospitals(tables: Tables) -> dict[str, Listed]:
    rows = _rows(tables, "CMS's Hospital General Information", ["CCN", "name", "address", "state", "ZIP code"])
    return {
        ccn: Listed(
            ccn,
            row["name"],
            row.get("address", ""),
            row["state"].upper(),
            _padded(row["ZIP code"], 5)[:5],
            as_number(row.get("rating")),
        )
        for row in rows
        if (ccn := _ccn(row["CCN"]))
    }


def is_surgery_center(ccn: str) -> bool:
    return len(ccn) == 10 and ccn[2] == "C"


def _is_facility(ccn: str) -> bool:
    """Any other letter in the third place marks a unit, such as 11S010, or a lab."""
    return not ccn[2].isalpha() or is_surgery_center(ccn)


def read_npis(tables: Tables) -> dict[str, set[str]]:
    """The CCNs of each NPI."""
    ccns: dict[str, set[str]] = {}
    for row in _rows(tables, "a table of NPIs", ["NPI", "CCN"]):
        if row["NPI"] and (ccn := _ccn(row["CCN"])) and _is_facility(ccn):
            ccns.setdefault(_padded(row["NPI"], 10), set()).add(ccn)
    return ccns


@dataclass(frozen=True)
class Medicare:
    """The volume and the average total payment of each CCN. `lacks` says why there is none, if so."""

    figures: Mapping[str, tuple[float | None, float | None]]
    lacks: str = ""


class MedicareFiles:
    """CMS's inpatient and outpatient files, read once for all codes."""

    def __init__(self, tables: Tables) -> None:
        self.given = bool(each_table(tables))
        self.by_code: dict[tuple[str, str], list[tuple[str, str, str]]] = {}
        for row in _rows(tables, "CMS's inpatient or outpatient file", ["CCN", "count", "average total payment"]):
            kind, cell = (MS_DRG, row["DRG"]) if "DRG" in row else (APC, row.get("APC", ""))
            # In older files the description follows the code.
            own = self.by_code.setdefault((kind, cell.partition(" - ")[0]), [])
            own.append((_ccn(row["CCN"]), row["count"], row["average total payment"]))

    def of(self, code: Code) -> Medicare | None:
        if not self.given:
            return None
        figures: dict[str, tuple[float | None, float | None]] = {}
        keys = [(kind, cell) for kind, cell in self.by_code if code.type in ("", kind) and code.has_value(cell)]
        for ccn, count, payment in (row for key in keys for row in self.by_code[key] if row[0]):
            if ccn in figures:
                raise InputError(f"The Medicare file has {code} twice for CCN {quoted(ccn)}. Give one year's file.")
            figures[ccn] = as_number(count), as_number(payment)
        if figures:
            return Medicare(figures)
        kinds = listed(dict.fromkeys(kind for kind, _ in self.by_code)) or "no code"
        return Medicare({}, f"The Medicare file is by {kinds}, and has no {code}.")
