"""What a user enters in the sheets that we make, and that a new drawing of them must carry over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from ..basics.names import label
from ..reading.cells.grid import Row, text_of
from ..reports.cells import Cells
from .layout import APPLIES_TO, CAPS, NETWORK_TABLE, TIERS, Block, subject

CAP_LABEL, SOURCE_LABEL = "Your cap", "Source of the data"
_ID, _PROCEDURE = label("provider_id"), label("procedure")
_PARTS = (_PROCEDURE, APPLIES_TO)


def entries_in(rows: Sequence[Row], block: Block, key_title: str = _ID) -> dict[str, object]:
    """The user's column of a table by each row's subject, wherever its header and those columns now are."""
    titles = key_title, block.yours
    top = next((r for r, row in enumerate(rows) if all(title in row for title in titles)), None)
    if top is None:
        return {}
    key, entry = map(list(rows[top]).index, titles)
    part = next((c for c in range(entry) if c != key and rows[top][c] in _PARTS), None)
    # The table of providers lies under that of the procedures.
    own = takewhile(lambda row: key_title == _ID or _ID not in row, rows[top + 1 :])
    filled = (row for row in own if len(row) > max(key, entry) and text_of(row[entry]))
    return {subject(row[key], None if part is None else row[part]): row[entry] for row in filled}


def as_written(entry: object) -> object:
    """A page leaves any other kind of entry blank, such as a date."""
    return entry if isinstance(entry, str | int | float) else None


def beside(rows: Sequence[Row], words: str) -> tuple[int, int] | None:
    """The row and column of the input cell that has this label."""
    return next(((r, list(row).index(words) + 1) for r, row in enumerate(rows) if words in row), None)


def value_beside(rows: Sequence[Row], words: str) -> object:
    spot = beside(rows, words)
    return rows[spot[0]][spot[1]] if spot and spot[1] < len(rows[spot[0]]) else None


@dataclass(frozen=True)
class Yours:
    """Network's notes and What if's tiers by each row's subject, What if's cap, and its caps by procedure."""

    notes: Mapping[str, object] = field(default_factory=dict)
    tiers: Mapping[str, object] = field(default_factory=dict)
    cap: object = None
    caps: Mapping[str, object] = field(default_factory=dict)

    @staticmethod
    def read(sheet: Callable[[str], Sequence[Row]], kept_notes: Mapping[str, object]) -> "Yours":
        network, what_if = sheet(NETWORK_TABLE.sheet), sheet(TIERS.sheet)
        notes = {**kept_notes, **entries_in(network, NETWORK_TABLE)}
        cap = value_beside([row for row in what_if if _PROCEDURE not in row], CAP_LABEL)
        return Yours(notes, entries_in(what_if, TIERS), cap, entries_in(what_if, CAPS, _PROCEDURE))

    def entered_in(self, block: Block, cells: Cells) -> Cells:
        """Return the block's cells with the user's entries in their column, if it has one."""
        if not block.yours:
            return cells
        entries = {NETWORK_TABLE.name: self.notes, TIERS.name: self.tiers, CAPS.name: self.caps}[block.name]
        header, *rows = map(list, cells)
        column = header.index(block.yours)
        part = next((c for c, title in enumerate(header) if c and title in _PARTS), None)
        for row in rows:
            # An entry that was made before the provider had several rows holds for each of them.
            earlier = entries.get(text_of(row[0]))
            row[column] = as_written(entries.get(subject(row[0], None if part is None else row[part]), earlier))
        return [header, *rows]
