"""A table as a CSV file."""

import csv
import io
import re

from .cells import Cells


def csv_bytes(cells: Cells) -> bytes:
    """A spreadsheet runs text that starts like a formula, so such text gets an apostrophe first."""

    def guarded(cell: object) -> object:
        if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell):
            return f"'{cell}"
        return str(cell).upper() if isinstance(cell, bool) else cell

    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) for cell in row] for row in cells)
    return text.getvalue().encode("utf-8-sig")
