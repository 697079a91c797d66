"""A table as a CSV file."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from itertools import chain

from ..basics.libraries import pd


def _guarded(cell: object) -> object:
    """A spreadsheet runs text that starts like a formula, so such text gets an apostrophe first."""
    if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell):
        return f"'{cell}"
    return str(cell).upper() if isinstance(cell, bool) else cell


def csv_bytes(cells: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, row) for row in cells)
    return text.getvalue().encode("utf-8-sig")


def frame_bytes(frame: pd.DataFrame) -> bytes:
    rows = ([None if cell != cell else cell for cell in row] for row in frame.itertuples(index=False, name=None))
    return csv_bytes(chain([frame.columns], rows))
