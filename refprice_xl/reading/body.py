"""The rows under a header: which are providers, and which are totals, notes or repeats of the header."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from ..basics.errors import Faults, InputError
from ..basics.in_words import counted, listed, quoted
from ..inputs.providers import MAX_PROVIDERS
from ..inputs.settings import Settings
from .filters import filtered_columns, row_filter
from .grid import MAX_CELLS, MAX_ROWS, CellError, Row, carried, text_of
from .headers import Header
from .totals import HINT, Totals, count_in
from .values import is_suppressed

_NOTE = re.compile(
    r"[*†‡#¹²³]|\(?\d\)|\[\d\]|(data )?(sources?|notes?|footnotes?|generated|prepared|printed|exported)\b"
)


@dataclass
class Body:
    """The kept rows, a list a column. `owner` numbers each row's provider, in order of appearance."""

    cells: dict[str, list[object]]
    rows: list[int] = field(default_factory=list)
    owner: list[int] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    extra: dict[int, list[object]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Scanner:
    def __init__(self, header: Header, columns: dict[str, int], faults: Faults) -> None:
        self.header, self.grid, self.columns, self.faults = header, header.grid, columns, faults
        self.body = Body({role: [] for role in columns})
        self.labels = [columns[role] for role in ("provider_id", "name") if role in columns]
        self.amounts = [columns[role] for role in ("price", "volume") if role in columns]
        self.totals: list[int] = []
        self.footnotes: list[int] = []
        self.strays: list[str] = []
        self.sums = Totals(self.body.cells.get("volume", ()))

    def skips(self, number: int, row: Row) -> bool:
        """Whether a row is something other than a provider."""
        first = next(filter(None, map(text_of, row)), "")
        if not first:
            return True
        labels, numeric = [text_of(row[k]) for k in self.labels], [_is_numeric(row[k]) for k in self.amounts]
        if all(numeric) and all(labels) and not any(map(_hinted, (first, *labels))):
            return False
        if self.sums.is_total(labels, first, row[self.columns["volume"]] if "volume" in self.columns else None):
            self.totals.append(number)
            return True
        if all(numeric) or (sum(map(bool, map(text_of, row))) > 1 and any(is_suppressed(row[k]) for k in self.amounts)):
            return False
        texts = [" ".join(text_of(cell).split()) for cell in row]
        if all(texts[k] == self.header.titles[k] for k in self.columns.values()):
            return True
        alone = sum(map(bool, texts)) == 1
        if isinstance(next(cell for cell in row if text_of(cell)), CellError):
            return False
        unnamed = bool(labels) and not any(labels)
        units = number == self.header.row + 1 and unnamed and not any(numeric)
        if units or (_NOTE.match(first.casefold()) and not any(numeric)) or (alone and len(first.split()) > 7):
            self.footnotes.append(number)
            return True
        if (alone and not any(numeric)) or (len(self.amounts) == 2 and not any(texts[k] for k in self.amounts)):
            self.strays.append(f"{self.grid.row_name(number)} ({quoted(first)})")
            return True
        return False

    def drop_unlabelled_total(self) -> None:
        """In a table with no names, only its sum and its missing rating give a last total row away."""
        cells = self.body.cells
        if self.labels or "volume" not in cells or "quality" not in cells or len(self.body.rows) < 3:
            return
        *volumes, last = (count_in(cell) or 0 for cell in cells["volume"])
        if not text_of(cells["quality"][-1]) and abs(sum(volumes) - last) < 0.51:
            self.totals.append(self.body.rows.pop())
            del self.body.owner[-1], self.body.ids[-1]
            for values in (*cells.values(), *self.body.extra.values()):
                values.pop()

    def report(self) -> None:
        title, body = self.grid.title, self.body
        if self.totals:
            rows = listed(map(self.grid.row_name, self.totals))
            body.warnings.append(f"{title}: left out {counted(len(self.totals), 'total row')}, at {rows}.")
        if self.strays:
            body.warnings.append(f"{title}: left out for having no price or volume: {listed(self.strays)}.")
        if self.footnotes:
            body.notes.append(f"{title}: skipped a note at {listed(map(self.grid.row_name, self.footnotes))}.")


_hinted = lru_cache(maxsize=MAX_PROVIDERS)(HINT.search)
_STARTS_AS_NUMBER = re.compile(r"\s*[-+$€£(]*\s*[.,]?\d[\d.,\s]*\S{0,4}\s*$")


def _is_numeric(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_STARTS_AS_NUMBER.match(cell[:60]))
    return cell is not None and cell == cell


def _nothing_matches(header: Header, wanted: dict[int, list[str]]) -> InputError:
    seen: dict[int, Counter[str]] = {column: Counter() for column in wanted}
    for row in itertools.islice(header.grid.rows(), header.row + 1, header.row + 100_000):
        for column, counts in seen.items():
            counts.update(text_of(cell) for cell in row[column : column + 1])
    has = "; ".join(
        f"{quoted(header.title(column))} has values such as " + listed(quoted(v) for v, _ in counts.most_common(3))
        for column, counts in seen.items()
    )
    asked = " and ".join(f"{header.title(k)}={listed(values, 'or')}" for k, values in wanted.items())
    return InputError(f'{header.grid.title}: no row has {asked}. Change "Where": {has}.')


def read_body(header: Header, columns: dict[str, int], settings: Settings, faults: Faults, by_procedure: bool) -> Body:
    """Stream the rows, so that a large file is filtered before it is held."""
    grid, width = header.grid, len(header.titles)
    scanner = _Scanner(header, columns, faults)
    body, wanted = scanner.body, filtered_columns(header, settings.where)
    keep = row_filter(wanted) if wanted else None
    owners: dict[tuple[str, str], int] = {}
    distinct: set[str] = set()
    shared: dict[str, str] = {}
    stores = [(body.cells[role].append, k, role != "price") for role, k in columns.items()]
    used, procedure = set(columns.values()), columns.get("procedure") if by_procedure else None
    body.extra = {k: [] for k in range(width) if k not in used}
    for number, row in enumerate(itertools.islice(grid.rows(), header.row + 1, None), header.row + 1):
        if len(row) < width:
            row = [*row, *[None] * (width - len(row))]
        if number - header.row > MAX_ROWS:
            raise InputError(f"{grid.title} has more than {MAX_ROWS:,} rows. Export one procedure or one year.")
        overlong = len(row) > width and bool(grid.delimiter) and any(map(text_of, row[width:]))
        if (keep and not overlong and not keep(row)) or scanner.skips(number, row):
            continue
        if overlong:
            faults.add(
                f"{grid.title}, {grid.row_name(number)} has more cells than the header. Put quotes around any "
                f"value that holds {quoted(grid.delimiter)}."
            )
            continue
        own_id = next(filter(None, (text_of(row[k]) for k in scanner.labels)), "")
        if not own_id and scanner.labels and "provider_id" in columns:
            faults.add(
                f"{grid.place(number, scanner.labels[0], header.title(scanner.labels[0]))}: the provider "
                "has no ID. Enter one or delete the row."
            )
            continue
        own_id = own_id or str(number - header.row)
        same = own_id if "provider_id" in columns else " ".join(own_id.casefold().split())
        key = ("" if procedure is None else text_of(row[procedure]).casefold(), same)
        owner = owners.setdefault(key, len(owners))
        if owner == len(body.ids):
            body.ids.append(own_id)
            distinct.add(same)
            for k, values in body.extra.items():
                values.append(carried(row[k]))
            if len(distinct) > MAX_PROVIDERS or len(owners) * width > MAX_CELLS:
                raise InputError(
                    f"{grid.title} has more than {MAX_PROVIDERS:,} providers or {MAX_CELLS:,} cells about them. "
                    'Keep one market with "Where" (--where COLUMN=VALUE).'
                )
        elif settings.aggregate:
            for k, values in body.extra.items():
                if values[owner] is not None and values[owner] != carried(row[k]):
                    values[owner] = None
        body.rows.append(number)
        body.owner.append(owner)
        for store, k, repeats in stores:
            cell = row[k]
            store(shared.setdefault(cell, cell) if repeats and type(cell) is str else cell)
    scanner.drop_unlabelled_total()
    scanner.report()
    if not body.rows and not faults.count:
        if wanted:
            raise _nothing_matches(header, wanted)
        raise InputError(f"{grid.title} has a header but no providers. Enter a row for each provider under it.")
    return body
