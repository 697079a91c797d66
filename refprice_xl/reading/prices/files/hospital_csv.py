"""A hospital's CSV file, tall or wide. pyarrow splits it, and only the rows with a wanted code reach Python."""

import codecs
import csv
import io
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice
from typing import IO, Any

from ....basics.errors import Unusable
from ....basics.libraries import arrow_csv, compute, pa
from ...cells.billing_codes import REVENUE, code_type
from ...formats.text_files import utf8_or_windows
from ..rates.exclusions import MISSHAPEN
from ..rates.rate import Rate
from .findings import FileFindings, Party
from .hospital_json import hospital_in

MAX_ROW_BYTES = 1_000_000
# The header is row 3. A few files have a blank row above it.
_TOP_ROWS = 10
_BYTES_AS_TEXT = "latin-1"
_OF_THE_ITEM = {name: name for name in ("description", "setting", "billing_class", "modifiers")}
_OF_THE_ITEM |= {"standard_charge|gross": "gross", "payer_name": "payer", "plan_name": "plan"}
_OF_THE_PLAN = {"negotiated_dollar": "dollar", "negotiated_percentage": "percentage", "methodology": "method"}
_OF_THE_PLAN |= {"negotiated_algorithm": "algorithm", "estimated_amount": "estimate"}
_OF_THE_PLAN |= {"median_amount": "median", "count": "count"}


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split("|")]


def _key(title: str) -> str:
    return "|".join(_parts(title)).casefold().replace(" ", "_")


def _decoded(cell: str) -> str:
    """Files mix UTF-8 and Windows-1252, even within a row."""
    return (cell if cell.isascii() else utf8_or_windows(cell.encode(_BYTES_AS_TEXT))).strip()


@dataclass(frozen=True)
class _Columns:
    """The columns of the codes and their types, of the item, and of each payer and plan. A tall file has one plan."""

    width: int
    codes: list[tuple[int, int]]
    item: dict[str, int]
    plans: dict[tuple[str, str], list[tuple[str, int]]]

    @staticmethod
    def of(titles: Sequence[str]) -> "_Columns | None":
        keys = {_key(title): k for k, title in enumerate(titles)}
        codes = [
            (k, keys[f"{key}|type"]) for key, k in keys.items() if key.startswith("code|") and f"{key}|type" in keys
        ]
        plans: dict[tuple[str, str], list[tuple[str, int]]] = {}
        spelled: dict[str, tuple[str, str]] = {}
        for k, title in enumerate(titles):
            first, *names = _parts(title)
            what = _key(names.pop() if _key(first) == "standard_charge" and names else first)
            if what in _OF_THE_PLAN:
                payer, *plan = (name.replace("_", " ") for name in names or [""])
                own = spelled.setdefault(_key("|".join(names)), (payer, " ".join(plan)))
                plans.setdefault(own, []).append((_OF_THE_PLAN[what], k))
        item = {name: keys[key] for key, name in _OF_THE_ITEM.items() if key in keys}
        return _Columns(len(titles), codes, item, plans) if codes and plans else None

    def rates(self, row: Sequence[str], place: str, kind: str, severity: str) -> Iterator[Rate]:
        revenue = next((row[k] for k, own in self.codes if code_type(row[own]) == REVENUE), "")
        item = Rate(
            place, kind, severity=severity, revenue_code=revenue, **{name: row[k] for name, k in self.item.items()}
        )
        for (payer, plan), columns in self.plans.items():
            own = {name: row[k] for name, k in columns if row[k]}
            if not payer:
                yield replace(item, **own)
            elif own:
                yield replace(item, payer=payer, plan=plan, **own)


def _hospital(top: Sequence[Sequence[str]]) -> tuple[Party, str]:
    """From the two rows that describe it. Also the date of its file."""
    first = next((k for k, row in enumerate(top[:-1]) if "hospital_name" in map(_key, row)), None)
    about = {} if first is None else dict(zip(map(_key, top[first]), top[first + 1], strict=False))
    if not about.get("hospital_name"):
        raise Unusable("does not name its hospital in rows 1 and 2, as CMS's format has it.")
    # Versions of the format differ in this title, and a file may have both.
    locations = [about.get("location_name"), about.get("hospital_location")]
    return hospital_in({**about, "location_name": locations}), about.get("last_updated_on", "")


class _Rows:
    """pyarrow passes over a row of another width than the header's. This takes those, and keeps the count true."""

    def __init__(self, layout: _Columns, found: FileFindings, above: int) -> None:
        self.layout, self.found, self.above = layout, found, above
        # After `fitting[k]` rows of the right width, `odd[k]` others had gone by.
        self.fitting, self.odd = [0], [0]
        self.held: list[tuple[int, str]] = []
        self.last_short = 0
        self.pattern = f"(?:^|[^0-9])0*{found.pattern}"

    def take_odd(self, row: Any) -> str:
        fitting = row.number - 1 - self.odd[-1]
        if fitting > self.fitting[-1]:
            self.fitting.append(fitting)
            self.odd.append(self.odd[-1])
        self.odd[-1] += 1
        self.last_short = row.number if row.actual_columns < row.expected_columns else 0
        if re.search(self.found.pattern, row.text):
            self.held.append((row.number, row.text))
        return "skip"

    def read_batch(self, batch: Any, before: int) -> None:
        holding = (compute.match_substring_regex(batch.column(k), self.pattern) for k, _ in self.layout.codes)
        chosen = compute.indices_nonzero(reduce(compute.or_, holding))
        rows = zip(*(column.to_pylist() for column in batch.take(chosen).columns), strict=True) if len(chosen) else ()
        for k, row in zip(chosen.to_pylist(), rows, strict=True):
            self.read(before + k + 1 + self.odd[bisect_right(self.fitting, before + k) - 1], row)
        self.read_held()

    def read_held(self) -> None:
        held, self.held = self.held, []
        for number, text in held:
            row = next(csv.reader(io.StringIO(text, newline="")), [])
            # A quotation mark that is not closed swallows the rows below it.
            if any(map(str.strip, row[self.layout.width :])) or ("\n" in text and len(row) < self.layout.width):
                for found in self.found.each:
                    if any(map(found.wanted.code.has_value, re.split(r'[,"\n]', text))):
                        found.leave_out(Rate(f"row {self.above + number}", "", _decoded(text[:200])), MISSHAPEN)
            else:
                self.read(number, [*row, *[""] * (self.layout.width - len(row))])

    def read(self, number: int, cells: Sequence[str]) -> None:
        wanted = self.found.among([(cells[own], cells[k]) for k, own in self.layout.codes])
        self.found.other_items -= bool(wanted)
        for found, *coded in wanted:
            for rate in self.layout.rates(list(map(_decoded, cells)), f"row {self.above + number}", *coded):
                found.add(rate)


class _Watched(io.RawIOBase):
    """Notes how the file ends."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream, self.last = stream, b"\n"

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data = self.stream.read(size)
        self.last = data[-1:] or self.last
        return data


def _lines(stream: IO[bytes]) -> Iterator[str]:
    while line := stream.readline(MAX_ROW_BYTES):
        yield line.removeprefix(codecs.BOM_UTF8).decode(_BYTES_AS_TEXT)


def _top(stream: IO[bytes]) -> tuple[list[list[str]], _Columns]:
    """The rows down to the header, which leaves the stream at the first rate."""
    top = []
    try:
        for row in islice(csv.reader(_lines(stream)), _TOP_ROWS):
            top.append(list(map(_decoded, row)))
            if layout := _Columns.of(top[-1]):
                return top, layout
    except csv.Error:
        pass
    raise Unusable("is not a price file in CMS's format for hospitals or for insurers.")


def read_hospital_csv(stream: IO[bytes], found: FileFindings) -> None:
    top, layout = _top(stream)
    found.describe(*_hospital(top))
    rows, names, before = _Rows(layout, found, len(top)), list(map(str, range(layout.width))), 0
    if not stream.peek(1):  # type: ignore[attr-defined]
        return
    watched = _Watched(stream)
    try:
        with arrow_csv.open_csv(
            watched,
            arrow_csv.ReadOptions(
                column_names=names, block_size=MAX_ROW_BYTES, use_threads=False, encoding=_BYTES_AS_TEXT
            ),
            arrow_csv.ParseOptions(
                newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=rows.take_odd
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ) as batches:
            for batch in batches:
                rows.read_batch(batch, before)
                before += batch.num_rows
    except pa.ArrowInvalid:
        raise Unusable(
            f"has a row of over {MAX_ROW_BYTES // 10**6} MB, or a quotation mark that does not close, after row "
            f"{len(top) + before + rows.odd[-1]:,}."
        ) from None
    rows.read_held()
    found.other_items += before + rows.odd[-1]
    if rows.last_short == before + rows.odd[-1] > 0 and watched.last not in b"\r\n\x1a":
        raise Unusable("ends in the middle of a row. Download it again.")
