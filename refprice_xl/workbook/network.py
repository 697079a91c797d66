"""The Network sheet: a row a provider, in input order."""

from typing import Any

from ..answers import Answer
from ..providers import COLUMNS, MAX_PROVIDERS
from ..sentences import shares_cost
from ..settings import Settings
from ..wording import label
from . import page as look
from .inputs import LEADING, blank_for_nan
from .layout import NETWORK, Cells
from .page import Page, unit

RESULT_TITLES = {
    "exempt": "Exempt",
    "new_price": "New price",
    "payer_price": "Payer pays",
    "member_price": "Member pays",
    "new_volume": "New volume",
    "payer_cost": "Payer cost",
}
# The Checks sheet counts on these columns' places.
FIXED = (*LEADING, *RESULT_TITLES)
_UNITS = ("text", "text", "price", "number", "stars", "number", "price", "price", "price", "volume", "money")


def result_titles(settings: Settings) -> dict[str, str]:
    return RESULT_TITLES | ({"new_price": "New price (plan's share)"} if shares_cost(settings) else {})


def network_cells(answer: Answer | None) -> Cells:
    if answer is None:
        return [[RESULT_TITLES.get(name, label(name)) for name in FIXED]]
    columns, table = answer.provider_columns(), answer.market.table
    titles = {name: label(name) for name in (*COLUMNS, "change")} | result_titles(answer.market.settings)
    rest = [name for name in columns if name not in FIXED and (name not in table or table.has(name))]
    names = [*FIXED, *sorted(rest, key=lambda name: name != "change")]
    values = [blank_for_nan(columns[name]) if name in columns else [None] * len(table) for name in names]
    return [[titles.get(name, name) for name in names], *map(list, zip(*values, strict=True))]


def draw_network(book: Any) -> Page:
    page = Page(book, NETWORK, look.TEAL)
    for column, (name, kind) in enumerate(zip(FIXED, _UNITS, strict=True)):
        style = {**unit("flag"), **look.CENTRE} if name == "exempt" else look.LEFT if kind == "text" else unit(kind)
        style = {**style, "shrink": True} if kind == "text" else style
        page.columns(column, {"name": 44, "payer_cost": 14, "volume": 9, "quality": 9}.get(name, 12), style)
        page.style(0, column, look.HEADER, look.WRAP, {"align": style["align"]})
    others = {**look.LEFT, "indent": 1, "shrink": True}
    page.columns(len(FIXED), 17, others, last=len(FIXED) + 40)
    page.row(0, 32)
    page.when("A1:BZ1", '=A$1<>""', look.HEADER)
    page.when(f"A2:K{MAX_PROVIDERS + 1}", "=AND($F2)", {"bg_color": look.GOOD["bg_color"]})
    page.sheet.freeze_panes(1, 2)
    page.sheet.repeat_rows(0)
    page.print_columns(len(FIXED) + 1)
    return page
