"""A sheet under construction, and the house style."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from ..reports import table as tables
from ..reports.cells import Cells, rectangle
from ..reports.table import Row, Table
from .layout import Block
from .well_formed import Book

Style = Mapping[str, object]

NAVY, TEAL, GRAY, ORANGE, RED, HAIRLINE = "#1F3552", "#0F7B7B", "#6B7785", "#D9822B", "#B3261E", "#D9DEE4"

PLAIN: Style = {}
TITLE: Style = {"bold": True, "font_size": 18, "font_color": NAVY}
LEAD: Style = {"bold": True, "font_size": 12, "font_color": TEAL}
NOTE: Style = {"font_color": GRAY}
BOLD: Style = {"bold": True}
WRAP: Style = {"text_wrap": True}
LEFT: Style = {"align": "left"}
RIGHT: Style = {"align": "right"}
CENTER: Style = {"align": "center"}
LINED: Style = {"bottom": 1, "bottom_color": HAIRLINE}
HEADER: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
BAND: Style = {"bold": True, "font_color": NAVY, "bg_color": "#E8EDF3"}
INPUT: Style = {"font_color": "#0000C0", "bg_color": "#FFF9E5", "border": 1, "border_color": "#E6DDBF"}
GOOD: Style = {"font_color": TEAL, "bg_color": "#E3F3F1"}
BAD: Style = {"font_color": RED, "bold": True}

UNITS = {
    "money": '"$"#,##0;-"$"#,##0',
    "price": '"$"#,##0.00;-"$"#,##0.00',
    "cents": '"$"#,##0.00;-"$"#,##0.00',
    "share": "0.0%",
    "fine share": "0.00%",
    "count": "#,##0",
    "volume": "#,##0.0",
    "rating": "0.00",
    "stars": "0.0#",
    "response": "0.000",
    "number": "General",
    # Calc holds TRUE and FALSE as 1 and 0.
    "flag": '"TRUE";"TRUE";"FALSE"',
    "text": "@",
}
_WORDS = {tables.LABEL: PLAIN, tables.REMARK: {"indent": 1, "shrink": True}, tables.NOTE: {**NOTE, "indent": 2}}
_ROWS = {tables.TOTAL: BAND, tables.STRONG: BOLD}


def unit(name: str) -> Style:
    if name in _WORDS:
        return _WORDS[name]
    return {"num_format": UNITS[name], **(LEFT if name == "text" else RIGHT)}


def weight(row: Row) -> Style:
    return _ROWS.get(row.style, PLAIN)


class LoneBook(Book):
    """A file of one sheet, for a host to bring into an open workbook.

    Names and formulas would point back at the file, so they are held here for the host to enter.
    """

    def __init__(self) -> None:
        super().__init__()
        self.held_names: dict[str, str] = {}
        self.held_formulas: dict[tuple[int, int], str] = {}
        self.constants: dict[tuple[int, int], object] = {}

    def define_name(self, name: str, formula: str) -> None:
        self.held_names[name] = formula


class Page:
    """Styles are laid down first and values written after, as a spreadsheet host does with a template."""

    def __init__(self, book: Any, name: str, tab: str = NAVY, landscape: bool = True, scale: int = 0) -> None:
        """A sheet with no `scale` is fitted to the page's width. Excel may then ignore its page breaks."""
        self.book, self.name, self.sheet = book, name, book.add_worksheet(name)
        self.formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self.styled: dict[tuple[int, int], Any] = {}
        self.sheet.hide_gridlines(2)
        self.sheet.set_tab_color(tab)
        self.sheet.set_paper(1)
        if scale:
            self.sheet.set_print_scale(scale)
        else:
            self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        self.sheet.set_footer("&L&8&F, &A&R&8Page &P of &N")
        self.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if landscape:
            self.sheet.set_landscape()

    def format(self, *styles: Style) -> Any:
        merged = {"valign": "vcenter"} | {key: value for style in styles for key, value in style.items()}
        if merged.get("indent"):
            merged.setdefault("align", "left")
        key = tuple(sorted(merged.items()))
        if key not in self.formats:
            self.formats[key] = self.book.add_format(merged)
        return self.formats[key]

    def columns(self, first: int, width: float, *styles: Style, last: int | None = None) -> None:
        self.sheet.set_column(first, first if last is None else last, width, self.format(*styles))

    def row(self, row: int, height: float | None, *styles: Style) -> None:
        self.sheet.set_row(row, height, self.format(*styles) if styles else None)

    def style(self, row: int, columns: int | range, *styles: Style) -> None:
        for column in [columns] if isinstance(columns, int) else columns:
            self.styled[row, column] = self.format(*styles)
            self.sheet.write_blank(row, column, None, self.styled[row, column])

    def put(self, row: int, column: int, value: object, *styles: Style) -> None:
        """Write a value. Text is always text, whatever it starts with."""
        look = self.format(*styles) if styles else self.styled.get((row, column))
        if isinstance(self.book, LoneBook) and value is not None:
            self.book.constants[row, column] = value
        if isinstance(value, bool):
            self.sheet.write_boolean(row, column, value, look)
        elif isinstance(value, int | float) and math.isfinite(value):
            self.sheet.write_number(row, column, value, look)
        elif isinstance(value, str) and value:
            self.sheet.write_string(row, column, value[:32_767], look)
        elif styles:
            self.sheet.write_blank(row, column, None, look)

    def formula(self, row: int, column: int, formula: str, value: object, *styles: Style, array: bool = False) -> None:
        """A formula with its value, so that a preview shows it."""
        look = self.format(*styles) if styles else self.styled.get((row, column))
        if isinstance(self.book, LoneBook):
            self.book.held_formulas[row, column] = formula
            self.sheet.write_blank(row, column, None, look)
        elif array:
            self.sheet.write_array_formula(row, column, row, column, f"{{{formula}}}", look, value)
        else:
            self.sheet.write_classic_formula(row, column, formula, look, value)

    def fill_down(self, top: int, column: int, formula: str, values: Sequence[object]) -> None:
        """One formula in a row for each value. `{0}` stands for the row's number in its references to this sheet."""
        if len(values) > 1 and not isinstance(self.book, LoneBook):
            self.sheet.write_shared_formula(top, column, formula.replace("{0}", str(top + 1)), values)
            return
        for row, value in enumerate(values, top):
            self.formula(row, column, formula.replace("{0}", str(row + 1)), value)

    def grid(self, row: int, column: int, cells: Sequence[Sequence[object]]) -> None:
        for r, values in enumerate(cells, row):
            for c, value in enumerate(values, column):
                self.put(r, c, value)

    def reference(self, top: int, left: int, bottom: int, right: int) -> str:
        return f"{quote_sheetname(self.name)}!{xl_range_abs(top, left, bottom, right)}"

    def define(self, block: Block, height: int, width: int) -> None:
        area = self.reference(block.row, block.column, block.row + height - 1, block.column + width - 1)
        self.book.define_name(block.name, f"={area}")

    def fill(self, block: Block, cells: Cells) -> None:
        cells = rectangle(cells)
        self.grid(block.row, block.column, cells)
        self.define(block, len(cells), len(cells[0]))

    def when(self, area: str, formula: str, *styles: Style) -> None:
        """Conditional formatting, which follows a block whatever its size."""
        look = self.book.add_format({key: value for style in styles for key, value in style.items()})
        # In a sheet that Calc has brought in from another file, a condition's text equals no cell's until it is remade.
        formula = re.sub(r'"[^"]*"', lambda text: text[0] if text[0] == '""' else f'{text[0]}&""', formula)
        self.sheet.conditional_format(area, {"type": "formula", "criteria": formula, "format": look})

    def mark(self, row: int, column: int, formula: str) -> None:
        """The cell that says when this sheet's figures are old."""
        self.formula(row, column, formula, "", BAD, LEFT, {"font_size": 12})

    def heading(self, title: str, note: str = "") -> None:
        self.row(0, 32)
        self.put(0, 0, title, TITLE)
        if note:
            self.put(1, 0, note, NOTE)

    def header(self, row: int, titles: Sequence[object], text_columns: Sequence[int] = (0,), first: int = 0) -> None:
        for k, title in enumerate(titles):
            self.style(row, first + k, HEADER, WRAP, LEFT if k in text_columns else RIGHT)
            self.put(row, first + k, title)

    def style_rows(self, top: int, table: Table, *styles: Style, height: int = 0) -> None:
        """Style the rows under the header in row `top`, and plain ones up to `height` for a later solve to fill."""
        spare = [Row({})] * (height - len(table.rows))
        for r, row in enumerate([*table.rows, *spare], top + 1):
            for column in table.columns:
                place = table.place(column.key)
                indent = {"indent": 2} if row.style == tables.PART and place == 0 else PLAIN
                # A cell with no style of its own keeps that of its column.
                if any(own := (weight(row), unit(row.unit_in(column)), indent, *styles)):
                    self.style(r, place, *own)

    def print_columns(self, count: int) -> None:
        self.sheet.print_area(0, 0, 1_048_575, count - 1)

    def print_only(self, rows: int, columns: int) -> None:
        """The top of a long list, on one page."""
        self.sheet.print_area(0, 0, rows - 1, columns - 1)
        self.sheet.fit_to_pages(1, 1)
        self.sheet.set_footer("&L&8&F, &A&R&8The list goes on in the sheet.")
