"""Spreadsheet files, read with calamine and never written to."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import zip_longest
from operator import length_hint
from pathlib import Path

import xlrd
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ...basics.errors import InputError
from ..cells.grid import CellError, Grid, Merge, Row
from .limits import MAX_TEXT, too_much_text
from .package import MAX_UNPACKED, Package
from .packed import ZIP, readable

# How a workbook starts: as a zip, or as the compound file of an xls.
WORKBOOKS = ZIP, b"\xd0\xcf\x11\xe0"

Errors = dict[tuple[int, int], CellError]


def _inspect_xls(path: Path) -> dict[str, Errors]:
    """Each sheet's error cells, which calamine reads as blank. Unlike xlrd, it copies a shared text for each cell."""
    errors: dict[str, Errors] = {}
    text = 0
    with xlrd.open_workbook(
        file_contents=path.read_bytes(), on_demand=True, logfile=io.StringIO(), ignore_workbook_corruption=True
    ) as book:
        for name in book.sheet_names():
            sheet = book.sheet_by_name(name)
            errors[name] = {
                (row, column): CellError(xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!"))
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
            text += sum(sum(map(length_hint, sheet.row_values(row))) for row in range(sheet.nrows))
            if text > MAX_TEXT:
                raise too_much_text(path.name)
            book.unload_sheet(name)
    return errors


class WorkbookFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.loaded: tuple[str, CalamineSheet, Errors] | None = None
        if path.stat().st_size > MAX_UNPACKED:
            raise InputError(f"{path.name} is over {MAX_UNPACKED // 10**6} MB. Save the table alone as CSV.")
        with self._damage_reported(), path.open("rb") as file:
            self.package = Package(path) if file.read(4) == ZIP else None
            file.seek(0)
            try:
                self.xls_errors = {} if self.package else _inspect_xls(path)
            except xlrd.XLRDError:
                # Only calamine can tell a password from damage.
                CalamineWorkbook.from_filelike(file)
                raise
            # From the content, so that a wrong file extension does no harm and the file is not held open.
            self.book = CalamineWorkbook.from_filelike(file)
        sheets = [sheet for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, GeneratorExit, MemoryError, PermissionError):
            raise
        except PasswordError:
            raise InputError(f"{self.path.name} has a password. Save a copy without one.") from None
        # A panic in calamine is a BaseException, and zipfile, zlib and expat each have their own errors.
        except BaseException as error:
            raise InputError(
                f"{self.path.name} is damaged, or is not a workbook. Open it in Excel and save it again as xlsx."
            ) from error

    def grid(self, sheet: str) -> Grid:
        return Grid(sheet, partial(self._rows, sheet), merges=partial(self._merges, sheet))

    def _load(self, name: str) -> tuple[CalamineSheet, Errors]:
        if self.loaded is None or self.loaded[0] != name:
            self.loaded = None
            errors = self.package.inspect(name) if self.package else self.xls_errors[name]
            # calamine cannot read the merged cells of an ods file.
            with_merges = not (self.package and self.package.is_ods)
            self.loaded = name, self.book.get_sheet_by_name(name, load_merged_cells=with_merges), errors
        return self.loaded[1:]

    def _merges(self, name: str) -> list[Merge]:
        if self.package and self.package.is_ods:
            return self.package.ods_merges.get(name, [])
        with readable(self.path.name), self._damage_reported():
            return [Merge(*first, *last) for first, last in self._load(name)[0].merged_cell_ranges]

    def _rows(self, name: str) -> Iterator[Row]:
        with readable(self.path.name), self._damage_reported():
            sheet, errors = self._load(name)
            if sheet.start is None:
                return
            # A cell with no value may lie outside what calamine reads.
            height, width = (max((place[axis] + 1 for place in errors), default=0) for axis in (0, 1))
            margin, bad_rows = [""] * sheet.start[1], {row for row, _ in errors}
            for number, (cells, _) in enumerate(zip_longest(sheet.iter_rows(), range(height))):
                row: Row = [*margin, *(cells or ())]
                if number in bad_rows:
                    padded = [*row, *[""] * (width - len(row))]
                    row = [errors.get((number, column), cell) for column, cell in enumerate(padded)]
                yield row

    def constant(self, name: str) -> str | None:
        """What a defined name holds."""
        refers = self.package.names.get(name, "") if self.package else ""
        return refers.lstrip("=").strip('"') or None
