"""The rows under a header, streamed, so that a large file is filtered before it is held."""

import itertools
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..basics.errors import Faults, InputError, Question
from ..basics.in_words import listed, quoted
from ..basics.names import cited, label
from ..inputs.providers import ALL_COLUMNS, MAX_PROVIDERS, Flags, Ints
from .codes import plain_code, without_zeros
from .filters import RowFilter
from .grid import MAX_CELLS, MAX_ROWS, Row, carried, text_of
from .headers import Header
from .not_providers import NotProviders, hinted
from .rates import Rates
from .totals import ROUNDING, count_in, stands_for_the_others
from .vocabulary import aspect


@dataclass
class Body:
    """The rows that were held, a list a column.

    `cells` has the columns with a role, and `about` the text of those that say what a row is. `owner` numbers each
    row's provider, and `ids` and `extra` have an entry for each number. `kept` is False for a row left out since.
    `blanked` has the bad cells of lenient columns.
    """

    header: Header
    columns: dict[str, int]
    where: RowFilter
    cells: dict[str, list[object]] = field(default_factory=dict)
    about: dict[int, list[str]] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    owner: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    kept: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    ids: list[str] = field(default_factory=list)
    extra: dict[int, list[object]] = field(default_factory=dict)
    blanked: list[tuple[str, int]] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.header.grid.title

    def title_of(self, role: str) -> str:
        return self.header.title(self.columns[role])

    def place(self, role: str, k: int) -> str:
        return self.header.grid.place(self.rows[k], self.columns[role], self.title_of(role))

    def row_names(self, chosen: Flags) -> str:
        return listed(self.header.grid.row_name(self.rows[k]) for k in np.flatnonzero(chosen))

    def measures(self) -> list[str]:
        """What the rows say that they measure."""
        return sorted({text for column in self.header.with_aspect("measure") for text in self.about[column]})

    def complain(self, role: str, k: int, rest: str | Question) -> None:
        """Note a fault in a cell. `rest` goes on from "...the price of "Birch" is "TBD"."""
        if ALL_COLUMNS[role].lenient:
            self.blanked.append((role, k))
            return
        cell = self.cells[role][k]
        name = text_of(self.cells["name"][k]) if "name" in self.columns and role != "name" else ""
        who = f" of {quoted(name or self.ids[self.owner[k]])}" if name or "provider_id" in self.columns else ""
        found = f"{self.place(role, k)}: the {label(role).lower()}{who} is {quoted(cell) if text_of(cell) else 'blank'}"
        self.faults.add(
            found + rest if isinstance(rest, str) else Question(f"{found}{rest}", found + rest.asked, rest.choices)
        )


def filtered_rows(header: Header, where: RowFilter, faults: Faults) -> Iterator[tuple[int, Row]]:
    """The rows that `where` keeps, with their numbers, each as wide as the header."""
    grid, width = header.grid, len(header.titles)
    for number, row in enumerate(itertools.islice(grid.rows(), header.row + 1, None), header.row + 1):
        if number - header.row > MAX_ROWS:
            raise InputError(f"{grid.title} has more than {MAX_ROWS:,} rows. Export one procedure or one year.")
        if len(row) < width:
            row = [*row, *[None] * (width - len(row))]
        if len(row) > width and grid.delimiter and any(map(text_of, row[width:])) and not _is_sentence(row):
            faults.add(
                f"{grid.title}, {grid.row_name(number)} has more cells than the header. Put quotes around any "
                f"value that holds {quoted(grid.delimiter)}."
            )
        elif not where.tests or where.keeps(number, row):
            yield number, row


def _is_sentence(row: Row) -> bool:
    """A footnote with commas in it has more cells than the header, but no number among them."""
    return all(count_in(cell) is None for cell in row)


def _total_among(body: Body, skipped: NotProviders) -> int | None:
    """A total that only the sum of all the other rows gives away."""
    if "volume" not in body.cells or len(body.rows) < 3:
        return None
    labels = zip(*(body.cells[role] for role in ("provider_id", "name") if role in body.cells), strict=True)
    suspects = {k: text for k, own in enumerate(labels) if hinted(text := " ".join(map(text_of, own)))}
    unrated_last = not skipped.labels and "quality" in body.cells and not text_of(body.cells["quality"][-1])
    if not (suspects or unrated_last):
        return None
    volumes = [count_in(cell) or 0 for cell in body.cells["volume"]]
    whole = sum(volumes)
    if unrated_last and abs(whole - 2 * volumes[-1]) < ROUNDING:
        return len(volumes) - 1
    return next(
        (k for k, text in suspects.items() if stands_for_the_others(text, volumes[k], whole - volumes[k])), None
    )


def _described(header: Header, columns: dict[str, int]) -> set[int]:
    """The columns that say what a row is, and those that could have had a role."""
    described = {k for k, title in enumerate(header.titles) if aspect(title)}
    for role in ("name", "procedure", "system", "region"):
        if role in columns and len(rivals := header.best(role)) > 1:
            described |= set(rivals)
    return described


def read_body(
    header: Header,
    columns: dict[str, int],
    where: RowFilter,
    claims: bool,
    by_procedure: bool = False,
    only: Container[str] | None = None,
) -> Body:
    """Of a joined file, `only` the providers with these IDs are held, and none of its other columns."""
    grid, body = header.grid, Body(header, columns, where, {role: [] for role in columns})
    body.about = {k: [] for k in sorted(_described(header, columns))}
    body.extra = {k: [] for k in range(len(header.titles)) if k not in columns.values() and only is None}
    skipped = NotProviders(header, columns, body.cells.get("volume", ()))
    rates = Rates(header, columns["price"], where, claims) if "price" in columns else None
    procedure = columns.get("procedure") if by_procedure else None
    stores = [(body.cells[role].append, k, role != "price") for role, k in columns.items()]
    owners: dict[tuple[str, str], int] = {}
    owned: list[int] = []
    distinct: set[str] = set()
    shared: dict[str, str] = {}
    for number, row in filtered_rows(header, where, body.faults):
        if only is not None:
            if without_zeros(text_of(row[columns["provider_id"]])) not in only:
                continue
        elif skipped.skips(number, row) or (rates and rates.leaves_out(number, row)):
            continue
        own_id = next(filter(None, (text_of(row[k]) for k in skipped.labels)), "")
        if not own_id and "provider_id" in columns:
            title = body.title_of("provider_id")
            body.faults.add(
                f"{grid.place(number, columns['provider_id'], title)}: the provider has no ID. Enter one, delete "
                f"the row, or leave such rows out with {cited('where', f'{title}!=')}."
            )
            continue
        own_id = own_id or str(number - header.row)
        same = own_id if "provider_id" in columns else " ".join(own_id.casefold().split())
        owner = owners.setdefault(("" if procedure is None else plain_code(text_of(row[procedure])), same), len(owners))
        if owner == len(body.ids):
            body.ids.append(own_id)
            distinct.add(same)
            for k, values in body.extra.items():
                values.append(carried(row[k]))
            if len(distinct) > MAX_PROVIDERS or len(owners) * len(header.titles) > MAX_CELLS:
                raise InputError(
                    f"{grid.title} has more than {MAX_PROVIDERS:,} providers or {MAX_CELLS:,} cells about them. "
                    f"Keep one market with {cited('where', 'COLUMN=VALUE')}."
                )
        else:
            for k, values in body.extra.items():
                if values[owner] is not None and values[owner] != carried(row[k]):
                    values[owner] = None
        body.rows.append(number)
        owned.append(owner)
        for store, k, repeats in stores:
            cell = row[k]
            store(shared.setdefault(cell, cell) if repeats and type(cell) is str else cell)
        for k, texts in body.about.items():
            texts.append(shared.setdefault(text := text_of(row[k]), text))
    body.owner, body.kept = np.array(owned, dtype=np.intp), np.ones(len(owned), dtype=bool)
    if not body.rows:
        body.faults.raise_any()
        if rates and rates.left_out:
            raise rates.none_left()
        if where.seen and not where.passed:
            raise where.nothing_matches()
        if only is not None:
            return body
        raise InputError(f"{grid.title} has a header but no providers. Enter a row for each provider under it.")
    if only is None and (total := _total_among(body, skipped)) is not None:
        body.kept[total] = False
        skipped.totals.append(body.rows[total])
    body.warnings += [*skipped.warnings(), *where.warnings(), *(rates.warnings() if rates else ())]
    body.notes += [*where.notes(), *skipped.notes()]
    return body
