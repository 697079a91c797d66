"""The Start sheet: what the workbook does, and what it assumes."""

from collections.abc import Sequence
from typing import Any

from ...basics.names import label
from ...inputs.columns import COLUMNS
from ...reading.cells.grid import Row, text_of
from .. import page as look
from ..layout import START
from ..page import Page
from ..yours import SOURCE_LABEL, value_beside

MADE_UP_NOTE = "The providers that came with this workbook are made up."
# An import puts its own source first, and this before what the cell held.
EARLIER = " Before that import: "
_STEPS = (
    (
        "1. Providers",
        "From claims, press Design from claims, which fills in and solves a new workbook. Otherwise paste your table "
        "into Providers, or press Import providers. Each provider needs a price, a volume and a quality rating.",
    ),
    (
        "2. Settings",
        "Set the reference price and your rules. Each column is a scenario. A blank is the default or the preset's.",
    ),
    (
        "3. Solve",
        "Press Solve on the Reference pricing ribbon, and read Board pack. Without the add-in, run: "
        "refprice solve BOOK.xlsx --out RESULT.xlsx",
    ),
    (
        "4. Publish",
        "Press Publish to write the board's pack, the members' notice and the load file. Do not send this workbook.",
    ),
    (
        "Who may see this",
        "If the providers came from claims, this workbook holds protected health information: a price can be one "
        "patient's, and a ZIP code can have one member. Share it only with those who may see the claims.",
    ),
)
_PROGRAM = (
    (
        "Procedures",
        "List each procedure there, with its codes and any setting of its own, such as its reference price. A blank "
        "is as in Settings. For one with no ratings, set Quality uplift and Max dissatisfied to off.",
    ),
    (
        "Providers",
        "Give a row for each provider and procedure, with a Procedure column. Or fill in Procedures first, and import "
        "a claims extract: the codes sort its claims.",
    ),
    (
        "Network",
        "Choose it in Settings. With shared, a provider has one tier for all of its procedures. With per_procedure, "
        "each procedure has its own list. Each procedure must meet its own rules either way.",
    ),
)
_ASSUMPTIONS = (
    (
        "Prices",
        "A provider above its cap cuts part of its excess. Settings say how much, in each tier, and whether the "
        "others drift up to the cap.",
    ),
    (
        "Who pays",
        "At an exempt provider the plan covers the whole price. At a capped one it covers up to the cap, and the "
        "member pays the rest. Any copay and coinsurance come on top of that.",
    ),
    ("Patients", "The number of cases stays the same. Some are steered to exempt providers, and away from bills."),
    ("Quality", "The mean rating of the exempt providers must reach a target. A single one may fall short of it."),
    (
        "Satisfaction",
        "Some members are dissatisfied if their provider is capped, more so if it is good. Their share is estimated "
        "unless your table gives it.",
    ),
    (
        "Evidence",
        "The default responses are one paper's (Denoyel, Alfandari and Thiele), and move far too few patients. The "
        "calpers preset is fitted to one real program. The result is a projection; calibrate it on your own pilot.",
    ),
)


def source_in(rows: Sequence[Row]) -> str:
    """What Start says of the providers that are now in the workbook."""
    stated = text_of(value_beside(rows, SOURCE_LABEL)).partition(EARLIER.strip())[0].strip()
    return "" if stated == MADE_UP_NOTE else stated


def draw_start(book: Any, source: str) -> None:
    page = Page(book, START, look.ORANGE, landscape=False)
    page.columns(0, 18, look.BOLD)
    page.columns(1, 92, look.WRAP)
    page.heading("Reference pricing: who should be exempt?")
    # With room for what a later import will say.
    page.row(1, min(4 + 15 * max(2 + len(source) // 100, 7), 200))
    page.put(1, 0, SOURCE_LABEL, look.BOLD)
    page.put(1, 1, source, look.INPUT, look.WRAP)
    purpose = (
        "The plan caps what it pays for a procedure, and exempts some providers from the cap. This workbook "
        "finds the cheapest providers to exempt under your rules on quality and access, and proves the choice."
    )
    key = (
        ("Input", "Yours to change. Solving never writes here."),
        ("Result", "Rewritten by each solve, around whatever you add. A red line says when it is out of date."),
        ("Exempt", "A provider in the exempt tier, or a check that passes."),
        ("Tabs", "Green is to present from, and orange has your inputs. Navy and gray are for the analyst."),
    )
    columns = [(label(name), column.help) for name, column in COLUMNS.items()]
    sections = (
        ("What it does", [("Purpose", purpose)]),
        ("Four steps", _STEPS),
        ("Several procedures", _PROGRAM),
        ("Color key", key),
        ("What the model assumes", _ASSUMPTIONS),
        ("Columns of Providers", columns),
    )
    row = 3
    for title, entries in sections:
        page.header(row, [title, None])
        page.put(row, 0, title, look.HEADER)
        for row, (name, text) in enumerate(entries, row + 1):  # noqa: B020
            swatch = {"Input": look.INPUT, "Exempt": look.GOOD}.get(name, look.PLAIN) if entries is key else look.BOLD
            page.row(row, 4 + 15 * (1 + len(text) // 100))
            page.put(row, 0, name, look.LINED, swatch)
            page.put(row, 1, text, look.LINED, look.WRAP, {"indent": 1})
        row += 2
    page.sheet.fit_to_pages(1, 1)
