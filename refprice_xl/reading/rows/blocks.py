"""Some columns of the rows under a header, many rows at a time, as Arrow's arrays."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ...basics.errors import Faults
from ...basics.libraries import compute, pa
from ...inputs.providers import Floats, Ints
from ..cells.grid import Row, texts_of
from ..columns.header import Header
from ..formats.limits import MAX_LINES, too_many_lines
from .batches import RowBatch, batches_of
from .merged_cells import unmerged_rows

# A block ends with whichever comes first.
_ROWS, _BYTES = 130_000, 64_000_000


@dataclass(frozen=True)
class RowBlock:
    """`rows` are places in the grid. A row that is blank in every column of the file is in no block.

    `texts` has each column's cells as `text_of` gives them: with no space around them, and "" for a blank. A column
    is an array of strings if it was asked for as `varied`, and otherwise a dictionary array. `numbers` has the columns
    in which some cells are true numbers and not text, with NaN for the other cells.
    """

    rows: Ints
    texts: dict[int, pa.Array]
    numbers: dict[int, Floats]


def _strings(column: pa.Array) -> pa.Array:
    """The cells as `text_of` gives them, but for any space around them."""
    if column.type == pa.float64():
        # Arrow writes a number as Python does, unless one of them would use an exponent.
        size = np.abs(values := column.to_numpy(zero_copy_only=False))
        odd = (size >= 1e10) | ((size > 0) & (size < 1e-4))
        written = pa.array(values, from_pandas=True).cast(pa.string())
        column = compute.replace_with_mask(written, odd, pa.array(texts_of(values[odd].tolist()), pa.string()))
    elif pa.types.is_integer(column.type):
        column = column.cast(pa.string())
    elif column.type != pa.string():
        return pa.array(texts_of(column.to_pylist()), pa.string())
    return column.fill_null("") if column.null_count else column


def _blank(columns: list[pa.Array], height: int) -> Ints:
    """The places of the rows that have no text in any of these columns."""
    places = np.arange(height)
    for column in columns:
        if len(places):
            texts = compute.utf8_trim_whitespace(_strings(column.take(places) if len(places) < height else column))
            places = places[compute.binary_length(texts).to_numpy() == 0]
    return places


def _of_table(table: pa.RecordBatch, start: int, columns: Collection[int]) -> RowBlock:
    rows = np.arange(len(table))
    if len(blank := _blank(table.columns, len(table))):
        table = table.take(rows := np.delete(rows, blank))
    cells = {k: table[k] if k < table.num_columns else pa.nulls(len(table), pa.string()) for k in columns}
    numbers = {
        k: own.to_numpy(zero_copy_only=False).astype(float)
        for k, own in cells.items()
        if pa.types.is_integer(own.type) or own.type == pa.float64()
    }
    return RowBlock(start + rows, {k: _strings(own) for k, own in cells.items()}, numbers)


def _of_rows(batch: RowBatch, columns: Collection[int], typed: bool) -> RowBlock:
    cells = {k: [row[k] for row in batch.rows] for k in columns}
    texts = {k: pa.array(texts_of(own), pa.string()) for k, own in cells.items()}
    numbers = {k: np.array([c if type(c) in (int, float) else np.nan for c in cells[k]], float) for k in cells if typed}
    return RowBlock(np.array(batch.numbers, int), texts, numbers)


def _parts(
    header: Header, columns: Collection[int], complain: Callable[[str], None]
) -> Generator[RowBlock, None, None]:
    """Small blocks, whose texts are neither trimmed nor encoded yet."""
    grid, width, place = header.grid, len(header.titles), 0

    def advance(rows: int) -> int:
        nonlocal place
        place += rows
        if place - header.row - 1 > MAX_LINES:
            raise too_many_lines(grid.title)
        return place

    def of_rows(rows: Iterator[Row]) -> Iterator[RowBlock]:
        below = (row for row in rows if advance(1) > header.row + 1)
        for batch in batches_of(header, below, max(place, header.row + 1), complain):
            yield _of_rows(batch.without_blanks(), columns, typed=not grid.delimiter)

    def is_overfull(table: pa.RecordBatch) -> bool:
        if table.num_columns <= width:
            return False
        if table.num_columns > header.usual_row.length:
            return True
        return len(_blank(table.columns[width:], len(table))) < len(table)

    source: Iterator[Any] = grid.bulk() if grid.bulk else unmerged_rows(header)
    for kind, group in groupby(source, type):
        if kind is not pa.RecordBatch:
            yield from of_rows(group)
            continue
        for table in group:
            if place <= header.row or is_overfull(table):
                yield from of_rows(zip(*(column.to_pylist() for column in table.columns), strict=True))
            else:
                yield _of_table(table, place, columns)
                advance(len(table))


def _trimmed(texts: pa.Array, varied: bool) -> pa.Array:
    if varied:
        return compute.utf8_trim_whitespace(texts)
    encoded = texts.dictionary_encode()
    distinct = compute.utf8_trim_whitespace(encoded.dictionary)
    return encoded if distinct == encoded.dictionary else distinct.dictionary_encode().take(encoded.indices)


def _joined(parts: list[RowBlock], varied: Collection[int]) -> RowBlock:
    texts = {k: _trimmed(pa.concat_arrays([part.texts[k] for part in parts]), k in varied) for k in parts[0].texts}
    typed = {k for part in parts for k, own in part.numbers.items() if not np.isnan(own).all()}
    numbers = {
        k: np.concatenate([part.numbers.get(k, np.full(len(part.rows), np.nan)) for part in parts]) for k in typed
    }
    return RowBlock(np.concatenate([part.rows for part in parts]), texts, numbers)


def blocks(header: Header, columns: Collection[int], varied: Collection[int], faults: Faults) -> Iterator[RowBlock]:
    """`varied` are those of the columns in which few cells repeat, such as IDs and amounts."""
    complaints: list[str] = []

    def next_parts() -> list[RowBlock]:
        held, rows, size = [], 0, 0
        for part in parts:
            held.append(part)
            rows, size = rows + len(part.rows), size + sum(own.get_total_buffer_size() for own in part.texts.values())
            if rows + len(complaints) >= _ROWS or size >= _BYTES:
                break
        return held

    with closing(_parts(header, columns, complaints.append)) as parts, ThreadPoolExecutor(1) as thread:
        ahead = thread.submit(next_parts)
        while True:
            held = ahead.result()
            # Only while the other thread rests, so that faults keep their order.
            for complaint in complaints:
                faults.add(complaint)
            complaints.clear()
            if not held:
                return
            ahead = thread.submit(next_parts)
            if len((block := _joined(held, varied)).rows):
                yield block
