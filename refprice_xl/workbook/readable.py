"""Whatever we write, we must read. So a workbook is held against the reader's limits before it is saved."""

import io
import re
import zipfile
from collections.abc import Collection
from xml.etree import ElementTree

from ..basics.errors import InputError
from ..reading.cells.grid import MAX_CELLS, column_index
from ..reading.formats import package

_LAST_CELL = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


def _cells_spanned(archive: zipfile.ZipFile, part: str) -> int:
    with archive.open(part) as xml:
        last = _LAST_CELL.search(xml.read(4096))
    return (column_index(last[1].decode()) + 1) * int(last[2]) if last else 0


def require_readable(file: bytes, unread: Collection[str]) -> None:
    """The reader never opens the sheets that are `unread`."""
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        parts = {sheet.get("name"): f"xl/worksheets/sheet{sheet.get('sheetId')}.xml" for sheet in sheets}
        skipped = {part for name, part in parts.items() if name in unread}
        size = sum(part.file_size for part in archive.infolist() if part.filename not in skipped)
        cells = max(_cells_spanned(archive, part) for part in parts.values() if part not in skipped)
    if size > package.MAX_UNPACKED or cells > MAX_CELLS:
        raise InputError(
            "The workbook would be too large to read back, so it was not written. Delete the columns and rows of the "
            "input that you do not need, or write a .csv file."
        )
