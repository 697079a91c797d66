"""A pandas DataFrame."""

from operator import length_hint

import numpy as np

from ...basics.in_words import quoted
from ...basics.libraries import pd
from ..cells.grid import Grid
from .limits import MAX_CELL_LENGTH, MAX_COLUMNS, long_cell, too_wide


def _longest(column: "pd.Series") -> int:
    if column.dtype.kind not in "OSU":
        return 0
    # Arrow's texts are measured where they lie, as a list would copy them. None is longer than all their bytes.
    if getattr(column.dtype, "storage", "") == "pyarrow" and column.nbytes <= MAX_CELL_LENGTH:
        return 0
    if column.dtype.name.startswith(("string", "large_string")) or column.dtype.name == "str":
        return int(column.str.len().fillna(0).to_numpy(int).max(initial=0))
    return max(map(length_hint, column.tolist()), default=0)


def frame_grid(frame: "pd.DataFrame") -> Grid:
    if len(frame.columns) > MAX_COLUMNS:
        raise too_wide("The table")
    flat = frame.reset_index() if any(name and name not in frame for name in frame.index.names) else frame
    columns = []
    for title, column in flat.items():
        if max(len(str(title)), _longest(column)) > MAX_CELL_LENGTH:
            raise long_cell(f"The table, column {quoted(title)},")
        values = column.tolist()
        for gap in np.flatnonzero(column.array.isna()).tolist():
            values[gap] = None
        columns.append(values)
    rows = [[str(title) for title in flat.columns], *zip(*columns, strict=True)]
    return Grid("", lambda: iter(rows), index=frame.index.tolist(), titled=True)
