"""The For members sheet: the notice, ready to print."""

import textwrap
from dataclasses import replace
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from ...analysis.publication import Publication
from ...inputs.providers import MAX_PROVIDERS
from ...reports import notice
from ...reports.cells import Cells, lines, paragraphs, tall
from ...reports.notice import BILL, KEY, LABEL, PROCEDURE, PROVIDER
from .. import page as look
from ..layout import FOR_MEMBERS, LEAFLET, LEAFLET_TABLE, LIMITS, PROGRAM, Blocks
from ..page import Page, Style, unit

_SHRINK: Style = {"shrink": True}
_COLUMNS: dict[str, tuple[int, Style]] = {
    notice.TOWN: (21, look.PLAIN),
    notice.REGION: (22, look.PLAIN),
    PROVIDER: (40, look.WRAP),
    notice.ADDRESS: (26, look.WRAP),
    notice.PHONE: (14, _SHRINK),
    LABEL: (11, look.PLAIN),
    BILL: (18, unit("money")),
    PROCEDURE: (14, {**_SHRINK, **look.NOTE, "indent": 1, "font_size": 9}),
    KEY: (12, look.PLAIN),
}
# The width of an upright page, in characters. A list that is much wider is printed on its side.
_UPRIGHT_WIDTH, _WIDEST_UPRIGHT = 99, 116
_HEIGHT, _LINE, _LIMITS_TITLE = LIMITS.row - LEAFLET.row, 104, "The limits"


def for_members_blocks(public: Publication | None, keyed: bool = True) -> Blocks:
    """The IDs keep the user's notes with their providers. One may be a tax number, so it is never published."""
    words: Cells = [["Not solved yet."]]
    limits, table = list[list[object]](), [list[object]([PROVIDER, LABEL, BILL, KEY])]
    if public:
        words = paragraphs(notice.words(public), _LINE, _HEIGHT)
        limits = lines(*map(notice.limit_sentence, public.answer.program.procedures), width=_LINE)
        providers = notice.provider_list(public)
        table = (providers if keyed else providers.without(KEY)).cells()
    titles = list(map(str, table[0]))
    part = titles.index(PROCEDURE) if PROCEDURE in titles else None
    block = replace(
        LEAFLET_TABLE,
        row=LIMITS.row + len(limits) + 2,
        keys=(len(titles) - 1,) if part is None else (len(titles) - 1, part),
        names_in=titles.index(PROVIDER),
        part_in=part,
        drawn_for=" ".join(titles[: titles.index(LABEL)]),
    )
    listed = LIMITS if part is None else replace(LIMITS, drawn_for=PROGRAM)
    return {LEAFLET: tall(words, _HEIGHT), listed: [[_LIMITS_TITLE], *limits], block: table}


def _lines_of(text: str, width: int) -> int:
    """Capitals are wider than the digits by which a column is measured."""
    return len(textwrap.wrap(text, int(width * (0.9 if text.isupper() else 1.05))))


def _draw_columns(page: Page, top: int, cells: Cells) -> None:
    titles = list(map(str, cells[0]))
    total = sum(_COLUMNS[title][0] for title in titles if title != KEY)
    heights = dict[int, int]()
    for column, title in enumerate(titles):
        width, style = _COLUMNS[title]
        width += max(_UPRIGHT_WIDTH - total, 0) if title == PROVIDER else 0
        page.sheet.set_column(column, column, width, page.format(unit("text"), style), {"hidden": title == KEY})
        for row, values in enumerate(cells[1:] if style is look.WRAP else (), top + 1):
            heights[row] = max(heights.get(row, 1), _lines_of(str(values[column] or ""), width))
    # Calc does not fit a row to its wrapped text by itself.
    for row, count in heights.items():
        if count > 1:
            page.row(row, 15 * count)
    if total > _WIDEST_UPRIGHT:
        page.sheet.set_landscape()


def _mark_rows(page: Page, top: int, titles: list[str]) -> None:
    """A procedure's heading, the first row of each town, and the providers with no extra bill stand out."""
    first, last = top + 2, top + 2 * MAX_PROVIDERS
    name, bill, right = map(xl_col_to_name, (titles.index(PROVIDER), titles.index(BILL), len(titles) - 1))
    page.when(f"A{first}:{right}{last}", f'=AND($A{first}<>"",${bill}{first}="")', look.HEADER, {"bg_color": look.TEAL})
    area = f"{name}{first}:{bill}{last}"
    page.when(area, f'=${bill}{first}="{notice.NO_BILL}"', look.GOOD, look.LINED)
    page.when(area, f'=${bill}{first}<>""', look.LINED)
    if titles[0] != PROVIDER:
        starts = f'=AND(${bill}{first}<>"",$A{first}<>OFFSET($A{first},-1,0))'
        page.when(f"A{first}:A{last}", starts, {"top": 1, "top_color": look.HAIRLINE}, look.BOLD)
        page.when(f"A{first}:A{last}", f'=${bill}{first}<>""', look.NOTE)


def draw_for_members(book: Any, blocks: Blocks) -> Page:
    page, table = Page(book, FOR_MEMBERS, look.TEAL, landscape=False), LEAFLET_TABLE.among(blocks)
    titles = list(map(str, blocks[table][0]))
    _draw_columns(page, table.row, blocks[table])
    page.heading("Where you get no extra bill")
    page.sheet.set_footer("&R&8Page &P of &N")
    for row in range(LEAFLET.row, LIMITS.row):
        page.row(row, 16)
        page.style(row, 0, {"font_size": 12})
    page.style(LIMITS.row, 0, look.LEAD)
    for row in range(LIMITS.row + 1, table.row):
        page.style(row, 0, look.LEFT, {"font_size": 12})
    page.row(table.row, 20)
    page.header(table.row, [None] * len(titles), [k for k, title in enumerate(titles) if title != BILL])
    if PROCEDURE in titles:
        page.style(table.row, titles.index(PROCEDURE), look.HEADER, {"indent": 1})
    _mark_rows(page, table.row, titles)
    page.sheet.repeat_rows(table.row)
    return page
