"""What `refprice prices` wrote before, which it may replace even in the folder that it reads."""

from pathlib import Path

from ..basics.errors import InputError
from ..reading.formats.workbooks import WorkbookFile
from ..reading.prices.code_prices import ROW_KEYS
from ..reports.prices import PRICES_SHEET


def is_earlier_output(path: Path) -> bool:
    """An empty file holds nothing to lose. A workbook that has been worked in is copied when it is replaced."""
    try:
        if path.stat().st_size == 0:
            return True
        if path.suffix.lower() == ".xlsx":
            book = WorkbookFile(path)
            return PRICES_SHEET in book.sheets and bool(book.constant("RP_FORMAT"))
        with path.open("rb") as file:
            first = file.readline(1000)
    except (OSError, InputError):
        return False
    header = first.decode("utf-8-sig", "replace").strip()
    return header.removeprefix("procedure,").removesuffix(",facility_type") == ",".join(ROW_KEYS)
