"""Parquet, as data warehouses export it."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...basics.errors import InputError, Unusable
from ...basics.in_words import quoted
from ...basics.libraries import compute, pa, parquet
from ..cells.grid import MAX_CELLS, Grid
from .limits import (
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    MAX_LINES,
    MAX_TEXT,
    limited_rows,
    long_cell,
    too_many_lines,
    too_much_text,
    too_wide,
)
from .packed import readable

PARQUET = b"PAR1"
_BATCH_ROWS, _BATCH_CELLS, _BATCH_BYTES = 10_000, 1_000_000, 100_000_000
# Ordinary data packs less than this, and one value over and over packs more.
_REPETITIVE = 15
# In bytes. A repetitive column of a row group that unpacks to more than this may hide one vast cell.
_SUSPECT = 60_000_000
# The footer describes each column in each row group, and takes many times its size once it is read.
_FOOTER_BYTES = 25_000_000


def _metadata(stream: IO[bytes], name: str) -> Any:
    stream.seek(-8, 2)
    if int.from_bytes(stream.read(4), "little") > _FOOTER_BYTES and stream.read() == PARQUET:
        raise InputError(
            f"{name} has so many columns or row groups that their list takes over {_FOOTER_BYTES // 10**6} MB. "
            "Export only the columns that you need, in larger row groups."
        )
    metadata = parquet.read_metadata(stream)
    if metadata.num_rows > MAX_LINES:
        raise too_many_lines(name)
    if metadata.num_columns > MAX_COLUMNS:
        raise too_wide(name)
    return metadata


def _has_vast_cell(path: Path, column: str) -> bool:
    """pyarrow unpacks a page whole, and copies it several times. DuckDB can be held to a limit."""
    import duckdb

    from ..engine import connect

    cells = "COLUMNS(lambda title: starts_with($column || '.', title || '.'))::VARCHAR"
    with connect(path := path.resolve()) as engine:
        # Some writers fill pages up to 100 MiB.
        engine.execute("SET memory_limit = '250MB'; SET threads = 1")
        try:
            query = f"SELECT max(strlen({cells})) FROM read_parquet($path, hive_partitioning = false)"
            (longest,) = engine.execute(query, {"column": column, "path": str(path)}).fetchall()
        except duckdb.OutOfMemoryException:
            return True
        except duckdb.Error as error:
            raise OSError from error
    # A character takes up to four bytes.
    return max(filter(None, longest), default=0) > 4 * MAX_CELL_LENGTH


def _lengths(column: Any) -> Any:
    """About how many characters each cell has. A list or a record has those of its parts."""
    kind = column.type
    if isinstance(column, pa.ExtensionArray):
        return _lengths(column.storage)
    if pa.types.is_dictionary(kind):
        used = column.indices.dictionary_encode(null_encoding="encode")
        return _lengths(column.dictionary.take(used.dictionary))[used.indices.to_numpy()]
    if pa.types.is_struct(kind):
        return sum(map(_lengths, column.flatten()), np.zeros(len(column), int))
    if pa.types.is_fixed_size_list(kind):
        return _lengths(column.cast(pa.list_(kind.value_field)))
    if pa.types.is_nested(kind):
        return np.diff(np.concatenate([[0], np.cumsum(_lengths(column.values) + 1)])[column.offsets.to_numpy()])
    if "string" in str(kind):
        return compute.utf8_length(column.cast(pa.large_string())).fill_null(0).to_numpy()
    if "binary" in str(kind):
        return compute.binary_length(column.cast(pa.large_binary())).fill_null(0).to_numpy()
    return np.zeros(len(column), int)


def _checked(column: Any, where: str) -> Any:
    """Within the limits, and with its decimals as floats and its dates as text."""
    if pa.types.is_dictionary(column.type):
        used = column.indices.dictionary_encode(null_encoding="encode")
        return pa.DictionaryArray.from_arrays(used.indices, _checked(column.dictionary.take(used.dictionary), where))
    lengths = _lengths(column)
    if lengths.max(initial=0) > MAX_CELL_LENGTH:
        raise long_cell(where)
    if lengths.sum() > MAX_TEXT:
        raise too_much_text(where)
    # Through its digits, as 0.1 in 32 bits or as a decimal is not quite the 0.1 of a CSV file.
    if pa.types.is_decimal(column.type) or column.type == pa.float32():
        return column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_temporal(column.type) or column.type in (pa.binary(), pa.large_string()):
        return column.cast(pa.string())
    return column


def _cells(column: Any) -> Any:
    if hasattr(column, "dictionary"):
        return map(column.dictionary.to_pylist().__getitem__, column.indices.to_numpy().tolist())
    return column.to_pylist()


def _batches(
    stream: IO[bytes], name: str, metadata: Any, group: int, names: list[str], has_vast_cell: Callable[[str], bool]
) -> Any:
    """A row group, in batches that are small however well it was packed. A long text that repeats is held once."""
    about = metadata.row_group(group)
    chunks, height = list(map(about.column, range(about.num_columns))), about.num_rows
    texts, row_bytes = set(), sum(metadata.schema.column(k).length for k in range(len(chunks)))
    for chunk in chunks:
        where, usual = f"{name}, column {quoted(chunk.path_in_schema)},", _REPETITIVE * chunk.total_compressed_size
        if chunk.num_values > min(height * MAX_CELL_LENGTH, max(MAX_CELLS, usual, height)):
            raise long_cell(where)
        unpacked = chunk.total_uncompressed_size
        if unpacked > max(_SUSPECT, min(usual, height * MAX_CELL_LENGTH)) and has_vast_cell(chunk.path_in_schema):
            raise long_cell(where)
        # pyarrow cannot keep these as a dictionary, and each row may repeat one text that is as long as the chunk.
        if {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"}.intersection(chunk.encodings):
            row_bytes += unpacked if unpacked > usual else 0
        elif chunk.physical_type == "BYTE_ARRAY":
            texts.add(chunk.path_in_schema)
    values = sum(chunk.num_values for chunk in chunks) // height
    size = max(1, min(_BATCH_ROWS, _BATCH_CELLS // max(values, 1), _BATCH_BYTES // max(row_bytes, 1)))

    def read(size: int) -> Any:
        file = parquet.ParquetFile(stream, metadata=metadata, read_dictionary=sorted(texts))
        return file.iter_batches(size, [group], names, use_threads=False)

    # One row brings its whole dictionary. Short texts are read plainly, which is quicker where few cells repeat.
    small = {chunk.path_in_schema for chunk in chunks if chunk.total_uncompressed_size < _BATCH_BYTES}
    for title, column in zip(names, next(read(1)).columns, strict=True):
        longest = _lengths(column.dictionary).max(initial=0) if hasattr(column, "dictionary") else 0
        if title in small and 0 < longest <= _BATCH_BYTES // _BATCH_CELLS:
            texts.discard(title)
    return read(size)


def _rows(path: Path, in_bulk: bool = False) -> Iterator[Any]:
    with readable(path.name), path.open("rb") as stream:
        try:
            metadata = _metadata(stream, path.name)
            # pandas saves an index that has no name under one of its own.
            names = [name for name in metadata.schema.to_arrow_schema().names if not name.startswith("__index_level_")]
            yield names
            places = [f"{path.name}, column {quoted(name)}," for name in names]
            vast = cache(partial(_has_vast_cell, path))
            groups = (k for k in range(metadata.num_row_groups) if metadata.row_group(k).num_rows)
            for batch in (one for k in groups for one in _batches(stream, path.name, metadata, k, names, vast)):
                columns = list(map(_checked, batch.columns, places))
                if in_bulk and sum(_lengths(own).sum() for own in columns if hasattr(own, "dictionary")) < _BATCH_BYTES:
                    plain = [own.dictionary_decode() if hasattr(own, "dictionary") else own for own in columns]
                    yield pa.record_batch(plain, names)
                else:
                    yield from zip(*map(_cells, columns), strict=True)
        except (pa.ArrowException, OSError, UnicodeError, OverflowError, RecursionError):
            raise Unusable("is damaged or cut short. Export it again.", path.name) from None


def parquet_grid(path: Path) -> Grid:
    read = partial(_rows, path)
    return Grid(path.name, partial(limited_rows, path.name, read), titled=True, bulk=partial(read, in_bulk=True))
