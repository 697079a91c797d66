"""A census of members, from a file, a DataFrame, a range or the Members sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...basics.errors import Faults, Question
from ...basics.in_words import counted, quoted
from ...basics.names import label, squash
from ...inputs.census import OWN_TITLES, WANTED, Home, Homes, Place, census_columns, fit_as_census, zip_code
from ...inputs.providers import Floats
from ...inputs.settings import Settings
from ..cells.grid import Grid, text_of, texts_of
from ..cells.values import read_numbers, which_decimal_unquoted
from ..columns.vocabulary import says_all
from ..rows.totals_and_notes import TotalsAndNotes
from .listings import grid_among, header_in, not_used, rows_under

OF_CLAIMS = "The census from claims"
FROM_CLAIMS = (
    "The census is of members with claims, and not of all members. A claim with no member ID counts as a member."
)


def census_among(grids: Sequence[Grid]) -> Grid:
    return grid_among(grids, fit_as_census, "census", WANTED)


def census_of_claims(homes: Mapping[str, int]) -> Grid:
    rows = [[code or "Unknown", count] for code, count in homes.items()]
    return Grid.of(OF_CLAIMS, [[FROM_CLAIMS], [label("zip"), label("members")], *rows])


def _places(zips: Sequence[str], numbers: Mapping[str, Floats]) -> list[Place]:
    columns = [numbers.get(role, np.full(len(zips), np.nan)) for role in ("max_miles", "latitude", "longitude")]
    given = [np.where(np.isnan(column), np.array(None), column).tolist() for column in columns]
    return list(map(Place, map(zip_code, zips), *given))


def read_homes(grid: Grid, settings: Settings) -> Homes | None:
    """None if the grid has no header of a census."""
    if not (header := header_in(grid, fit_as_census)):
        return None
    columns = census_columns(header.titles, grid.title)
    faults, has_counts = Faults(), "members" in columns
    # A count that is merged over rows must not count for each of them.
    merges = [merge for merge in grid.merges() if merge.left != columns.get("members")]
    header = replace(header, grid=replace(grid, merges=lambda: merges))
    cells: dict[str, list[object]] = {role: [] for role in columns}
    as_providers = {"provider_id": "zip", "name": "latitude", "volume": "members"}
    labels = {theirs: columns[role] for theirs, role in as_providers.items() if role in columns}
    totals = TotalsAndNotes(header, labels, cells.get("members", ()))
    rows, marks, skipped, filled = [], [], [], set[int]()
    for number, row in rows_under(header, faults):
        texts = {k: text for k, text in enumerate(texts_of(row)) if text}
        filled.update(texts)
        if has_counts and texts.keys().isdisjoint(columns.values()):
            continue
        # Under a list of people, their count may stand in the column of ZIP codes.
        is_plain = zip_code(texts.get(columns.get("zip", -1), "")) and (has_counts or len(texts) > 2)
        is_units = number == header.row + 1 and len(texts) > 1 and not any(map(str.isdigit, "".join(texts.values())))
        if not is_plain and ((has_counts and is_units) or totals.skips(number, row)):
            skipped.append(number)
            continue
        rows.append(number)
        marks.append(sum(map(says_all, texts.values())) if has_counts else 0)
        for role, k in columns.items():
            cells[role].append(row[k])
    unused = {k for k in filled - {*columns.values()} if squash(header.title(k)) not in OWN_TITLES}
    # The rows may be people, and a DataFrame's index their IDs.
    if (private := bool(unused) or not has_counts) and grid.index is not None:
        grid = replace(grid, index=None, top=-1)

    def complain(role: str, k: int, rest: str | Question) -> None:
        place, cell = grid.place(rows[k], columns[role], header.title(columns[role])), cells[role][k]
        what = "blank" if not text_of(cell) else "not usable" if private else quoted(cell)
        asked = which_decimal_unquoted(f"{place}: the decimal mark is in doubt, as")
        faults.add(f"{place}: {label(role)} is {what}{rest}" if isinstance(rest, str) else asked)

    numbers, suppressed = read_numbers(cells, settings, grid.delimiter, complain)
    for k in np.flatnonzero(suppressed).tolist():
        complain("members", k, ". Enter a number in the place of the hidden count, or delete the row.")
    faults.raise_any()
    typed, members = texts_of(cells.get("zip", [""] * len(rows))), numbers.get("members", np.ones(len(rows)))
    # Messages use these names, and none may quote a cell of a private census.
    names = [quoted(text) if text and not private else grid.row_name(rows[k]) for k, text in enumerate(typed)]
    homes = list(map(Home, _places(typed, numbers), members.tolist(), names, rows, marks))
    warnings = not_used(header, unused, 'A census uses only ZIP codes, coordinates, "Members" and "Max miles".')
    if rows and not has_counts:
        warnings += (
            f'{grid.title} has no column "Members", so each of its {counted(len(rows), "row")} counts as one member. '
            'If a column says how many members a row stands for, title it "Members".',
        )
    return Homes.of(homes, grid.title, grid.row_name, skipped, warnings)
