"""The sheets that take in what a solve would otherwise have overwritten."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...reading.cells.grid import Row, text_of
from ...reports.cells import Cells
from .. import page as look
from ..layout import KEPT_NOTES, NETWORK, NETWORK_TABLE
from ..page import Page

ARCHIVE = "Earlier results"
_TITLES = {"It was in": 16, "Beside": 24, "Provider's name": 36, "Under": 18, "What you had put": 60}


class Kept(NamedTuple):
    """A row of Kept notes. In a table of providers, `beside` is the provider's ID."""

    cell: object
    beside: object
    name: object
    under: object
    content: object


def draw_kept_notes(book: Any) -> Page:
    page = Page(book, KEPT_NOTES, look.ORANGE)
    for column, width in enumerate(_TITLES.values()):
        page.columns(column, width, look.LEFT, look.WRAP)
    page.heading(
        KEPT_NOTES,
        f'What a solve had to move out of its way. A note from "{NETWORK_TABLE.yours}" returns with its provider.',
    )
    page.header(3, list(_TITLES), text_columns=range(len(_TITLES)))
    page.sheet.freeze_panes(4, 0)
    return page


def kept_notes(rows: Sequence[Row]) -> dict[str, object]:
    """The latest note that is kept for each provider."""
    entries = (Kept(*(*row, *[None] * len(_TITLES))[: len(_TITLES)]) for row in rows)
    return {
        text_of(entry.beside): entry.content
        for entry in entries
        if text_of(entry.cell).startswith(f"{NETWORK}!") and entry.under == NETWORK_TABLE.yours
    }


def draw_archive(book: Any, name: str, sheets: dict[str, Cells]) -> Page:
    """Where nothing recorded what we wrote, a number of the user's looks like one of ours. So all are kept."""
    page, row = Page(book, name, look.GRAY), 3
    page.heading(ARCHIVE, "These figures are OUT OF DATE. The result sheets held them before a solve wrote over them.")
    for sheet, cells in sheets.items():
        page.put(row, 0, sheet, look.LEAD)
        page.grid(row + 1, 0, cells)
        row += len(cells) + 2
    return page
