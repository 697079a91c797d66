"""The Network sheet: a row a provider, in input order."""

from typing import Any

from ...inputs.providers import MAX_PROVIDERS
from ...reports.tables import FIXED
from .. import page as look
from ..layout import NETWORK
from ..page import Page, unit

_UNITS = ("text", "text", "price", "number", "stars", "number", "price", "price", "price", "volume", "money")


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
