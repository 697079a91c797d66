"""Lines of a text file, split by Arrow where it is sure to split them as the csv module would."""

from typing import Any

import numpy as np

from ...basics.libraries import arrow_csv, compute, pa
from .limits import MAX_CELL_LENGTH

# If every stretch of this length has the end of a line, no line is longer than a cell may be.
_STRETCH = MAX_CELL_LENGTH // 2


def arrow_table(piece: str, delimiter: str, width: int) -> tuple[Any, int] | None:
    """A table of strings and the count of its lines, or None. Each row must be blank or have `width` cells."""
    end, has_quotes = piece[-1], '"' in piece
    if end not in "\r\n" or piece[0] == "\ufeff" or delimiter == " " or not delimiter.isascii():
        return None
    if any(piece.find(end, k, k + _STRETCH) < 0 for k in range(0, len(piece), _STRETCH)):
        return None
    # The blank line that is added becomes a row, unless the piece ends inside quotes.
    data, names = (piece + end).encode(), list(map(str, range(width)))
    codes = np.frombuffer(data, np.uint8)
    # Arrow would fill a long run of blank lines with empty cells.
    if np.count_nonzero((codes == ord("\n")) | (codes == ord("\r"))) * width > 10 * len(data):
        return None
    # To Arrow, a quote after a space does not open a cell.
    opening = rf'(^|[\r\n\x{ord(delimiter):02x}]) +"'
    spaced = has_quotes and ord(" ") in codes[np.flatnonzero(codes[1:] == ord('"'))]
    if spaced and compute.match_substring_regex(pa.scalar(data), opening).as_py():
        return None
    reading = arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1)
    parsing = arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False)
    converting = arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string()))
    try:
        (table,) = arrow_csv.read_csv(pa.BufferReader(data), reading, parsing, converting).combine_chunks().to_batches()
    except pa.ArrowInvalid:
        return None
    characters = [(column, column.buffers()[2].to_pybytes()) for column in table.columns if has_quotes]
    tall = [column for column, own in characters if b"\n" in own or b"\r" in own]
    # A cell of several lines may be too long, or have swallowed rows.
    if tall and (
        table.columns[-1][-1].as_py()
        or sum(compute.max(compute.binary_length(column)).as_py() for column in table.columns) > MAX_CELL_LENGTH
        or any(compute.max(compute.count_substring(column, delimiter)).as_py() >= width for column in tall)
    ):
        return None
    breaks = sum(compute.sum(compute.count_substring_regex(column, r"\r\n?|\n")).as_py() for column in tall)
    return table[:-1], len(table) - 1 + breaks
