"""The one type of report table. The terminal, CSV files, formulas and sheets all draw it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..basics.in_words import money, to_the_cent
from .cells import Cells

# The units of words. A label names its row, a remark or a note follows the figures, and text is never read as a number.
WORDS = LABEL, REMARK, NOTE, TEXT = "label", "remark", "note", "text"
# The unit of a column whose rows each have their own.
BY_ROW = "by row"
# The styles of a row: the table's result, a row that stands out less, and a part of the row above.
TOTAL, STRONG, PART = "total", "strong", "part"


class TableColumn(NamedTuple):
    """`unit` is one of WORDS, BY_ROW, or a key of `workbook.page.UNITS`.

    In a sheet the column takes up `span` cells. Its `width` counts only where the table has the sheet to itself.
    """

    key: str
    title: str | None
    unit: str = LABEL
    width: int = 14
    span: int = 1
    in_terminal: bool = True


class Row(NamedTuple):
    """`values` go by the keys of the columns. A column that has no value here is blank."""

    values: Mapping[str, Any]
    style: str = ""
    unit: str = "number"

    def unit_in(self, column: TableColumn) -> str:
        return self.unit if column.unit == BY_ROW else column.unit


@dataclass(frozen=True)
class Table:
    """`note` goes below the table, and `if_empty` stands in for the rows where there are none."""

    columns: Sequence[TableColumn]
    rows: Sequence[Row] = ()
    note: str = ""
    if_empty: str = ""

    @property
    def header(self) -> list[object]:
        return self._spread([column.title for column in self.columns])

    def place(self, key: str) -> int:
        """Return the number of cells to the left of this column."""
        before = self.columns[: [column.key for column in self.columns].index(key)]
        return sum(column.span for column in before)

    def without(self, *keys: str) -> "Table":
        return replace(self, columns=[column for column in self.columns if column.key not in keys])

    def as_text(self) -> "Table":
        """Return the table with each figure written out in its unit."""
        rows = [
            row._replace(values={c.key: written(row.values.get(c.key), row.unit_in(c)) for c in self.columns})
            for row in self.rows
        ]
        return replace(self, rows=rows)

    def cells(self, indent: str = "") -> Cells:
        """Return the header and the rows. `indent` goes before each PART, where no format can indent it."""
        cells, rows = [self.header], self.rows
        if self.if_empty and not rows:
            rows = [Row({self.columns[0].key: self.if_empty})]
        for row in rows:
            values = [row.values.get(column.key) for column in self.columns]
            if row.style == PART:
                values[0] = f"{indent}{values[0]}"
            cells.append(self._spread(values))
        return cells

    def _spread(self, values: Sequence[object]) -> list[object]:
        cells: list[object] = []
        for value, column in zip(values, self.columns, strict=True):
            cells += [value] + [None] * (column.span - 1)
        return cells


def rows_from_columns(columns: Mapping[str, Iterable[object]]) -> list[Row]:
    return [Row(dict(zip(columns, values, strict=True))) for values in zip(*columns.values(), strict=True)]


def written(value: object, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    if unit in ("money", "price"):
        return money(value)
    if unit == "cents":
        return to_the_cent(round(100 * value))
    formats = {"share": ".2%", "fine share": ".2%", "count": ",.0f", "volume": ",.1f"}
    return format(value, formats.get(unit, "," if isinstance(value, int) else ".4g"))
