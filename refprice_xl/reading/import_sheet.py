"""A workbook's Import sheet, as the user has left it. Its parts are found by their titles, wherever they now are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..basics.errors import Faults, InputError
from ..basics.names import label, squash
from ..inputs.layout import LAYOUT_SETTINGS, Layout
from ..inputs.providers import Origin
from ..inputs.settings import LEFT_OUT
from .cells.grid import Grid, Row, column_letters, text_of
from .claims.layouts import read_layout
from .scenarios import IMPORT_SHEET, read_pairs

TITLE = "How the claims are read"
CAUTION, TO_CORRECT = "Caution on prices", "To correct"
FILTERS, ANSWER = "Filters and answers", "Your entry"
COLUMN, ROLE, SCALE, CODES = "Column", "Role", "Scale", "Codes"
SAMPLES, MEANING = "Sample values", "What the role means"
RECONCILIATION, ROLE_LIST = "Reconciliation", "Roles to choose from"

Spot = tuple[int, int]


@dataclass(frozen=True)
class ImportSheet:
    rows: Sequence[Row]

    @staticmethod
    def of(rows: Sequence[Row]) -> "ImportSheet | None":
        """None for a sheet of the user's own that has the same name."""
        sheet = ImportSheet(rows)
        return sheet if sheet.find(TITLE) or sheet.find(ROLE_LIST) else None

    def find(self, title: str) -> Spot | None:
        return next(((r, list(row).index(title)) for r, row in enumerate(self.rows) if title in row), None)

    def at(self, row: int, column: int) -> object:
        return self.rows[row][column] if column < len(self.rows[row]) else None

    @property
    def caution(self) -> str:
        """What the last import said of the prices in Providers. A later change of a role does not change them."""
        spot = self.find(CAUTION)
        return " ".join(filter(None, map(text_of, self.rows[spot[0]][spot[1] + 1 :]))) if spot else ""

    @property
    def origin(self) -> Origin:
        spot = self.answers.get("preventive")
        return Origin(self.caution, spot is not None and squash(self.at(*spot)) == squash(LEFT_OUT))

    @property
    def top(self) -> int | None:
        """The header row of the table of columns."""
        return next((r for r, row in enumerate(self.rows) if COLUMN in row and ROLE in row), None)

    def cells_under(self, title: str) -> list[Spot]:
        """In the table of columns, one for each row that names a column of the extract."""
        if (top := self.top) is None or title not in self.rows[top]:
            return []
        names, column = map(list(self.rows[top]).index, (COLUMN, title))
        end, _ = self.find(ROLE_LIST) or (len(self.rows), 0)
        return [(r, column) for r in range(top + 1, end) if text_of(self.at(r, names))]

    @property
    def answers(self) -> dict[str, Spot]:
        """The cell of each filter and answer, by the name of its setting."""
        above, titled = ImportSheet(self.rows[: self.top]), self.find(ANSWER)
        labels = {name: spot for name in LAYOUT_SETTINGS if (spot := above.find(label(name)))}
        return {name: (r, titled[1] if titled else c + 1) for name, (r, c) in labels.items()}

    def layout(self) -> Layout:
        if self.top is None:
            raise InputError(
                f'{IMPORT_SHEET} has lost its header row. Restore the row with "{COLUMN}" and "{ROLE}", or delete the '
                "sheet to have a new layout proposed."
            )
        table = {self.top, *(r for r, _ in self.cells_under(COLUMN))}
        rows = [row if r in table else [] for r, row in enumerate(self.rows)]
        grid, faults = Grid.of(IMPORT_SHEET, rows[self.top :], self.top), Faults()
        place = Grid.of(IMPORT_SHEET, rows).place
        typed = [(name, self.at(*spot), place(*spot, ANSWER)) for name, spot in self.answers.items()]
        settings = read_pairs([pair for pair in typed if text_of(pair[1])], faults)
        faults.raise_any()
        return replace(read_layout(grid), settings=settings)


def lacking(layout: Layout, titles: Sequence[str]) -> list[str]:
    """The columns with a role that a file with these titles does not have. With none, the layout fits the file."""
    # A title that stands twice has its column's letter after it.
    there = {squash(title + end) for k, title in enumerate(titles) for end in ("", column_letters(k))}
    return [entry.column for entry in layout.with_roles if squash(entry.column) not in there]
