"""The `Spreadsheet` that the buttons are given."""

import contextlib

from refprice_xl.hosts.portable.cell_range import CellRange
from refprice_xl.hosts.portable.spreadsheet import FIRST, OUR_NAMES, Spreadsheet

from . import files
from .calculation import Calculation
from .references import LOST, ROWS, Shift, copied, reference_in, rewritten
from .sheet import Formula


def range_of(reference, sheet=""):
    top, left = reference.rows[0].index, reference.columns[0].index
    height, width = reference.rows[-1].index - top + 1, reference.columns[-1].index - left + 1
    return CellRange(reference.sheet or sheet, top, left, height, width)


def spots(cell_range):
    """The row and column of each cell, row by row."""
    _, top, left, height, width = cell_range
    return [[(row, column) for column in range(left, left + width)] for row in range(top, top + height)]


def _covers(cell_range, other):
    """Whether the first cell of the other range is in this one."""
    return 0 <= other.top - cell_range.top < cell_range.height and 0 <= other.left - cell_range.left < cell_range.width


def _band(cell_range):
    return range(cell_range.left, cell_range.left + cell_range.width) if cell_range.width else None


class MemoryBook(Spreadsheet):
    """Its dialogs take `answers` in turn, where None takes the default, and add their texts to `said`."""

    def __init__(self, path):
        self.answers, self.said = [], []
        self.open_file(path)

    def open_file(self, path):
        self.path, (self.sheets, self.names) = str(path), files.load(path)
        self.calculation, self.is_stale, self.is_paused = Calculation(), True, False

    def file_path(self):
        return self.path

    def save_as(self, path):
        files.save(path, self.sheets, self.names, self.value_at)
        self.path = path

    def sheet(self, name):
        for sheet in self.sheets:
            if sheet.name.casefold() == name.casefold():
                return sheet
        raise LookupError(f"There is no sheet {name}.")

    def changing(self, name):
        """A sheet that is about to be changed."""
        if (sheet := self.sheet(name)).protected:
            raise PermissionError(f"{name} is protected.")
        self.is_stale = True
        return sheet

    def value_at(self, sheet, spot):
        if not isinstance(cell := sheet.cells.get(spot), Formula):
            return cell
        if self.is_stale and not self.is_paused:
            self.calculation.run(self.sheets, self.names)
            self.is_stale = False
        return self.calculation.value(sheet, spot)

    @contextlib.contextmanager
    def paused(self):
        self.is_paused = True
        try:
            yield
        finally:
            self.is_paused = False

    # Cells

    def used(self, sheet):
        return CellRange(sheet, 0, 0, *self.sheet(sheet).size())

    def read(self, cell_range):
        sheet = self.sheet(cell_range.sheet)
        return [[self.value_at(sheet, spot) for spot in row] for row in spots(cell_range)]

    def write(self, cell_range, cells):
        sheet = self.changing(cell_range.sheet)
        for row, contents in zip(spots(cell_range), cells, strict=True):
            for spot, cell in zip(row, contents, strict=True):
                sheet.set(spot, cell)

    def read_formulas(self, cell_range):
        def text(cell):
            if not isinstance(cell, Formula):
                return ""
            return f"{{{cell.text}}}" if cell.array else cell.text

        cells = self.sheet(cell_range.sheet).cells
        return [[text(cells.get(spot)) for spot in row] for row in spots(cell_range)]

    def write_formulas(self, cell_range, formulas, array=False):
        if array and (cell_range.height, cell_range.width) != (1, 1):
            raise NotImplementedError("An array formula fills one cell here.")
        self.write(cell_range, [[Formula(text, array) if text else None for text in row] for row in formulas])

    def fill_down(self, cell_range):
        sheet, (first, *others) = self.changing(cell_range.sheet), spots(cell_range)
        for down, row in enumerate(others, 1):
            for source, spot in zip(first, row, strict=True):
                cell = sheet.cells.get(source)
                sheet.set(spot, cell._replace(text=copied(cell.text, down)) if isinstance(cell, Formula) else cell)

    def _merged(self, sheet):
        return [range_of(merged, sheet) for merged in self.sheet(sheet).merges]

    def has_merges(self, cell_range):
        return any(_covers(cell_range, merged) for merged in self._merged(cell_range.sheet))

    def merge_at(self, cell):
        return next((merged for merged in self._merged(cell.sheet) if _covers(merged, cell)), cell)

    def remarks(self, sheet):
        return [(*spot, text) for spot, text in self.sheet(sheet).remarks.items()]

    def clear_remarks(self, sheet):
        self.changing(sheet).remarks.clear()

    def emphasise(self, cell_range):
        self.changing(cell_range.sheet)

    def flag(self, cell_range, when, number_format):
        self.changing(cell_range.sheet)

    def make_writable(self, sheet):
        if self.sheet(sheet).protected:
            return False
        self.sheet(sheet).filtered_rows.clear()
        return True

    # Rows and columns

    def _redirect(self, target, change, homes=None):
        """Change each reference to a sheet, in the formulas and names of the whole workbook or only of some sheets."""
        name = target.name.casefold()

        def redirected(formula, at_home=False):
            if not at_home and name.replace("'", "''") not in formula.casefold():
                return formula
            meant = (name, "") if at_home else (name,)
            return rewritten(formula, lambda found: change(found) if found.sheet.casefold() in meant else found)

        for sheet in homes or self.sheets:
            for spot, cell in sheet.cells.items():
                if isinstance(cell, Formula):
                    sheet.cells[spot] = cell._replace(text=redirected(cell.text, sheet is target))
            sheet.names = {key: redirected(formula) for key, formula in sheet.names.items()}
        if not homes:
            self.names = {key: redirected(formula) for key, formula in self.names.items()}
        self.is_stale = True

    def shift(self, name, shift):
        sheet = self.changing(name)
        sheet.cells = {moved: cell for spot, cell in sheet.cells.items() if (moved := shift.spot(spot))}
        sheet.remarks = {moved: text for spot, text in sheet.remarks.items() if (moved := shift.spot(spot))}
        sheet.merges = [moved for moved in map(shift.reference, sheet.merges) if moved != LOST]
        if not shift.band:
            sheet.filtered_rows = {moved[ROWS] for row in sheet.filtered_rows if (moved := shift.spot((row, -1)))}
        self._redirect(sheet, shift.reference)

    def insert_rows(self, cell_range, like_below):
        self.shift(cell_range.sheet, Shift(ROWS, cell_range.top, cell_range.height, _band(cell_range)))

    def delete_rows(self, cell_range):
        self.shift(cell_range.sheet, Shift(ROWS, cell_range.top, -cell_range.height, _band(cell_range)))

    # Names

    def our_names(self):
        return {name: formula for name, formula in self.names.items() if name.startswith(OUR_NAMES)}

    def _names(self, sheet):
        return self.sheet(sheet).names if sheet else self.names

    def constant(self, name):
        sheet, _, name = name.rpartition("!")
        return self._names(sheet).get(name)

    def define(self, name, formula):
        sheet, _, name = name.rpartition("!")
        self._names(sheet)[name] = formula
        self.is_stale = True

    # Sheets

    def sheet_names(self):
        return [sheet.name for sheet in self.sheets]

    def _check_free(self, name):
        if name.casefold() in map(str.casefold, self.sheet_names()):
            raise ValueError(f"There is a sheet {name} already.")

    def add(self, sheet, after):
        self._check_free(sheet.name)
        self.sheets.insert(0 if after == FIRST else self.sheets.index(self.sheet(after)) + 1, sheet)
        self.is_stale = True

    def import_sheet(self, path, sheet, after):
        (found,) = [one for one in files.load(path)[0] if one.name == sheet]
        self.add(found, after)

    def copy_sheet(self, sheet, name):
        """The copy gets its own version of each name that points at the sheet."""
        original = self.sheet(sheet)
        copy = original.copy()
        copy.name = name
        self.add(copy, sheet)
        for key, formula in self.names.items():
            if (reference := reference_in(formula)) and reference.sheet == original.name:
                copy.names.setdefault(key, formula)
        self._redirect(original, lambda found: found._replace(sheet=name), [copy])

    def rename_sheet(self, sheet, name):
        if name.casefold() != sheet.casefold():
            self._check_free(name)
        self._redirect(self.sheet(sheet), lambda found: found._replace(sheet=name) if found.sheet else found)
        self.sheet(sheet).name = name

    def hide_sheet(self, sheet):
        self.sheet(sheet).hidden = True

    def delete_sheet(self, sheet):
        self.sheets.remove(gone := self.sheet(sheet))
        self._redirect(gone, lambda _: LOST)

    def show(self, sheet):
        """There is no window."""

    # The application

    def finish_typing(self):
        """Nothing is ever half typed."""

    def repair_links(self):
        return 0

    def tell(self, text):
        self.said.append(text)

    def ask(self, text, default=None):
        self.said.append(text)
        answer = self.answers.pop(0)
        return default if answer is None else answer

    confirm = pick_file = ask

    def progress(self, text):
        return False
