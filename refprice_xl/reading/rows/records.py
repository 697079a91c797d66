"""The rows under a header, as columns. They are filtered as they are read, and then judged whole."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress, count, islice

import numpy as np

from ...basics.errors import Faults, InputError, Question
from ...basics.in_words import counted, quoted
from ...basics.names import cited, label
from ...inputs.columns import ALL_COLUMNS
from ...inputs.providers import MAX_PROVIDERS, Flags, Ints
from ..cells.codes import plain_code, without_zeros
from ..cells.grid import MAX_CELLS, Row, carried, text_of, texts_of
from ..columns.header import Header
from ..columns.vocabulary import aspect, says_all
from .filters import RowFilter
from .grouping import BY_DRG, NO_PROCEDURE, Grouped, Grouping
from .labels import Labels, group_numbers
from .price_kinds import PriceKinds
from .totals import ROUNDING, count_in, stands_for_the_others
from .totals_and_notes import TotalsAndNotes, hinted

# Of the rows that are held, before those of a provider are merged.
_MOST_HELD_CELLS = 10 * MAX_CELLS
# A column with more values than this above its first "All" has names, IDs or amounts.
_MOST_VALUES = 2000
# Past so many rows, a text that repeats is held once, to save memory.
_FEW_ROWS = 5000


def agreed(cells: Iterable[object], owner: Ints) -> list[object]:
    """For each owner, the cell that all of its rows have, as it is carried, or else None."""
    if np.array_equal(owner, np.arange(len(owner))):
        return list(map(carried, cells))
    found: dict[int, object] = {}
    for one, cell in zip(owner.tolist(), cells, strict=True):
        if one not in found:
            found[one] = carried(cell)
        elif found[one] is not None and found[one] is not cell and found[one] != carried(cell):
            found[one] = None
    return [found[one] for one in range(len(found))]


def _spelling(own_id: str, columns: Container[str]) -> str:
    """A name that stands in for an ID is the same in any case."""
    return own_id if "provider_id" in columns else " ".join(own_id.casefold().split())


@dataclass
class Records:
    """The rows that were held, a list a column.

    `cells` has the columns with a role, and `about` the text of those that say what a row is. `owner` numbers each
    row's provider, and `ids` and `extra` have an entry for each number. `kept` is False for a row left out since.
    `blanked` has the bad cells of lenient columns, and `marked` the columns with a word such as "All". In a program,
    the `grouping` has `found` each row's procedure.
    """

    header: Header
    columns: dict[str, int]
    where: RowFilter
    cells: dict[str, list[object]] = field(default_factory=dict)
    about: dict[int, Labels] = field(default_factory=dict)
    marked: dict[int, Labels] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    owner: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    kept: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    ids: list[str] = field(default_factory=list)
    extra: dict[int, list[object]] = field(default_factory=dict)
    blanked: list[tuple[str, int]] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    grouping: Grouping | None = None
    found: Grouped | None = None

    @property
    def title(self) -> str:
        return self.header.grid.title

    def leave_out(self, rows: Flags) -> None:
        self.kept = self.kept & ~rows

    def labels(self, role: str) -> Labels:
        """The text of a role's cells, which is blank where the table has no such column."""
        return Labels(texts_of(self.cells.get(role, [""] * len(self.rows))))

    def with_aspect(self, name: str) -> list[int]:
        return [k for k in self.header.with_aspect(name) if k in self.about]

    def title_of(self, role: str) -> str:
        return self.header.title(self.columns[role])

    def place(self, role: str, k: int) -> str:
        return self.header.grid.place(self.rows[k], self.columns[role], self.title_of(role))

    def row_names(self, chosen: Flags) -> str:
        return self.header.row_names(np.array(self.rows)[chosen])

    def measures(self) -> list[str]:
        """What the rows say that they measure."""
        return sorted({text for column in self.with_aspect("measure") for text in self.about[column].distinct})

    def complain(self, role: str, k: int, rest: str | Question) -> None:
        """Note a fault in a cell. `rest` goes on from "...the price of "Birch" is "TBD"."""
        if ALL_COLUMNS[role].lenient:
            self.blanked.append((role, k))
            return
        if self.found and not self.kept[k]:
            return
        cell = self.cells[role][k]
        name = text_of(self.cells["name"][k]) if "name" in self.columns and role != "name" else ""
        who = f" of {quoted(name or self.ids[self.owner[k]])}" if name or "provider_id" in self.columns else ""
        found = f"{self.place(role, k)}: the {label(role).lower()}{who} is {quoted(cell) if text_of(cell) else 'blank'}"
        self.faults.add(
            found + rest if isinstance(rest, str) else Question(f"{found}{rest}", found + rest.asked, rest.choices)
        )


def _total_among(records: Records, skipped: TotalsAndNotes) -> int | None:
    """A total that only the sum of all the other rows gives away."""
    if "volume" not in records.cells or len(records.rows) < 3:
        return None
    columns = [texts_of(records.cells[role]) for role in ("provider_id", "name") if role in records.cells]
    places = {k for column in columns for k in compress(count(), map(hinted, column))}
    suspects = {k: " ".join(column[k] for column in columns) for k in sorted(places)}
    unrated_last = not skipped.labels and "quality" in records.cells and not text_of(records.cells["quality"][-1])
    if not (suspects or unrated_last):
        return None
    volumes = [count_in(cell) or 0 for cell in records.cells["volume"]]
    whole = sum(volumes)
    if unrated_last and abs(whole - 2 * volumes[-1]) < ROUNDING:
        return len(volumes) - 1
    return next(
        (k for k, text in suspects.items() if stands_for_the_others(text, volumes[k], whole - volumes[k])), None
    )


def _described(header: Header, columns: dict[str, int]) -> set[int]:
    """The columns that say what a row is, and those that could have had a role."""
    described = {k for k, title in enumerate(header.titles) if aspect(title)} | set(header.suggesting("claim_id"))
    for role in ("name", "procedure", "system", "region"):
        if role in columns and len(rivals := header.best(role)) > 1:
            described |= set(rivals)
    return described


def _is_marked(cells: Sequence[object]) -> bool:
    """Whether a column has a word such as "All"."""
    if set(map(type, cells)) <= {float, int, type(None)}:
        return False
    return any(map(says_all, islice(dict.fromkeys(texts_of(cells)), _MOST_VALUES)))


def _too_large(records: Records) -> InputError:
    return InputError(
        f"{records.title} has more than {MAX_PROVIDERS:,} providers or {MAX_CELLS:,} cells about them. "
        f"Keep one market with {cited('where', 'COLUMN=VALUE')}."
    )


def _complain_of_no_id(records: Records, number: int) -> None:
    title = records.title_of("provider_id")
    records.faults.add(
        f"{records.header.grid.place(number, records.columns['provider_id'], title)}: the provider has no ID. "
        f"Enter one, delete the row, or leave such rows out with {cited('where', f'{title}!=')}."
    )


def _hold(records: Records, only: Container[str] | None) -> tuple[list[Row], list[str]]:
    """The rows of providers, and each one's ID. The `records` get their places, their cells, and what was left out."""
    header, columns, where, width = records.header, records.columns, records.where, len(records.header.titles)
    volumes: list[object] = []
    skipped = TotalsAndNotes(header, columns, volumes)
    rates = PriceKinds(header, columns["price"], where) if "price" in columns else None
    rows: list[Row] = []
    ids, providers, texts = list[str](), set[str](), dict[str, str]()
    for number, row in where.rows(records.faults):
        if only is not None:
            if without_zeros(text_of(row[columns["provider_id"]])) not in only:
                continue
        elif skipped.skips(number, row) or (rates and rates.leaves_out(number, row)):
            continue
        own_id = (text_of(row[skipped.labels[0]]) or text_of(row[skipped.labels[-1]])) if skipped.labels else ""
        if not own_id and "provider_id" in columns:
            _complain_of_no_id(records, number)
            continue
        cells = row[:width]
        if len(rows) > _FEW_ROWS:
            cells = tuple([texts.setdefault(cell, cell) if type(cell) is str else cell for cell in cells])
        rows.append(cells)
        ids.append(own_id or str(number - header.row))
        records.rows.append(number)
        if "volume" in columns:
            volumes.append(rows[-1][columns["volume"]])
        providers.add(_spelling(ids[-1], columns))
        if len(providers) > MAX_PROVIDERS or len(rows) * width > _MOST_HELD_CELLS:
            raise _too_large(records)
    records.cells = {role: [row[k] for row in rows] for role, k in columns.items()}
    records.kept = np.ones(len(rows), dtype=bool)
    if not rows:
        records.faults.raise_any()
        if rates and rates.left_out:
            raise rates.none_left()
        if where.seen and not where.passed:
            raise where.nothing_matches()
        if only is None:
            raise InputError(f"{records.title} has a header but no providers. Enter a row for each provider under it.")
        return rows, ids
    if only is None and (total := _total_among(records, skipped)) is not None:
        records.kept[total] = False
        skipped.totals.append(records.rows[total])
    records.warnings += [*skipped.warnings(), *where.warnings(), *(rates.warnings() if rates else ())]
    records.notes += [*where.notes(), *skipped.notes()]
    return rows, ids


def _group(records: Records, found: Grouped) -> None:
    records.found, records.cells["procedure"] = found, [*found.texts(found.key)]
    if (several := found.several & (found.known_by != BY_DRG)).any():
        records.warnings.append(
            f"{records.title}: the first in Procedures counts where a row has codes of several: "
            f"{records.row_names(several)}."
        )
    if found.by_codes and (others := records.kept & (found.key < 0)).any():
        records.notes.append(f"{records.title}: left out {counted(int(others.sum()), 'row')} {NO_PROCEDURE}.")
        records.leave_out(others)


def read_records(
    header: Header,
    columns: dict[str, int],
    where: RowFilter,
    by_procedure: bool = False,
    only: Container[str] | None = None,
    grouping: Grouping | None = None,
    also: Iterable[int] = (),
) -> Records:
    """Of a joined file, `only` the providers with these IDs are held, and none of its other columns.

    The columns `also` are held among those that say what a row is.
    """
    records = Records(header, columns, where, grouping=grouping)
    rows, ids = _hold(records, only)
    if not rows:
        return records
    procedure = [columns["procedure"]] if by_procedure and "procedure" in columns else []
    if grouping:
        procedure, also = [*grouping.columns, *grouping.typed_by], [*also, *grouping.columns]
    others = [k for k in range(len(header.titles)) if k not in columns.values() or k == columns.get("procedure")]
    described = sorted({*_described(header, columns), *also})
    cells = list(zip(*rows, strict=True))
    marked = [k for k in others if _is_marked(cells[k])]
    labels = {k: Labels(texts_of(cells[k])) for k in {*marked, *described, *procedure}}
    records.about, records.marked = {k: labels[k] for k in described}, {k: labels[k] for k in marked}
    providers = Labels(ids).numbered(lambda own: _spelling(own, columns))
    records.owner = group_numbers(providers, *(labels[k].numbered(plain_code) for k in procedure))
    if (records.owner.max() + 1) * len(header.titles) > MAX_CELLS:
        raise _too_large(records)
    if grouping and (found := grouping.find(records.about, claims=False)):
        records.owner = group_numbers(providers, found.key)
        _group(records, found)
    records.ids = [ids[k] for k in np.unique(records.owner, return_index=True)[1]]
    if only is None and not header.is_about_people:
        own = [k for k in others if k not in columns.values()]
        records.extra = {k: agreed(cells[k], records.owner) for k in own}
    return records
