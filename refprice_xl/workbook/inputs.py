"""The sheets that the user owns: Start, Providers and Settings."""

from typing import Any

from xlsxwriter.utility import xl_col_to_name, xl_range_abs

from ..kinds import Choice, Filters, Number, Price, Share, Switch
from ..providers import CAPPED, COLUMNS, EXEMPT, MAX_PROVIDERS, Providers
from ..reading.scenarios import CHOICE_LABEL, FIXED_TITLES, PROVIDERS_SHEET, SETTINGS_SHEET, Scenarios
from ..settings import FILE_SETTINGS, SETTINGS, Setting
from ..wording import label, squash
from . import page as look
from .layout import START, Cells
from .page import Page, unit

LEADING = ("provider_id", "name", "price", "volume", "quality")
SCENARIO_ROOM = 6
_HEADER_ROW = 4
_UNITS = {"provider_id": "text", "price": "price"}

_STEPS = (
    (
        "1. Providers",
        "Paste your table over the one there, or press Import providers. Each provider needs a price, "
        "a volume and a quality rating.",
    ),
    ("2. Settings", "Set the reference price and your rules. Each column is a scenario; a blank cell is the default."),
    (
        "3. Solve",
        "Press Solve on the Reference pricing ribbon, and read Summary. Without the add-in, run: "
        "refprice solve BOOK.xlsx --out RESULT.xlsx",
    ),
)
_ASSUMPTIONS = (
    (
        "Prices",
        "A provider above the reference price cuts part of its excess, in either tier. Others keep their price.",
    ),
    (
        "Who pays",
        "At an exempt provider the plan pays the whole price. At a capped one it pays up to the reference "
        "price, and the member pays the rest.",
    ),
    ("Patients", "The total stays the same. Some move towards exempt providers and away from extra cost."),
    ("Quality", "Exempt providers must rate better than the average provider, on average and not one by one."),
    (
        "Satisfaction",
        "Some patients mind if their provider is capped, more so if it is good. That share is an estimate "
        "unless your table gives it.",
    ),
    (
        "Evidence",
        "The default responses come from one study of hip and knee replacements (Denoyel, Alfandari and "
        "Thiele). The result is a projection; calibrate it on your own pilot where you can.",
    ),
)


def draw_start(book: Any, about_data: str) -> None:
    page = Page(book, START, landscape=False)
    page.columns(0, 18, look.BOLD)
    page.columns(1, 92, look.WRAP)
    page.heading("Reference pricing: who should be exempt?", about_data)
    purpose = (
        "The plan caps what it pays for one procedure, and exempts some providers from the cap. This workbook "
        "finds the cheapest set to exempt that keeps quality up and patients content, and proves it."
    )
    key = (
        ("Input", "Yours to change. Solving never writes here."),
        ("Result", "Rewritten by each solve."),
        ("Exempt", "A provider in the exempt tier, or a check that passes."),
    )
    columns = [(label(name), column.help) for name, column in COLUMNS.items()]
    sections = (
        ("What it does", [("Purpose", purpose)]),
        ("Three steps", _STEPS),
        ("Colour key", key),
        ("What the model assumes", _ASSUMPTIONS),
        ("Columns of Providers", columns),
    )
    row = 3
    for title, entries in sections:
        page.header(row, [title, None])
        page.style(row, 0, look.HEADER)
        page.put(row, 0, title)
        for row, (name, text) in enumerate(entries, row + 1):  # noqa: B020
            swatch = {"Input": look.INPUT, "Exempt": look.GOOD}.get(name, look.PLAIN) if entries is key else look.BOLD
            page.row(row, 4 + 15 * (1 + len(text) // 100))
            page.put(row, 0, name, look.LINED, swatch)
            page.put(row, 1, text, look.LINED, look.WRAP, {"indent": 1})
        row += 2
    page.sheet.fit_to_pages(1, 1)


def blank_for_nan(values: Any) -> list[object]:
    return [None if value != value else value for value in values.tolist()]


def providers_cells(table: Providers) -> Cells:
    """A table under the documented headers, which reads back as the same table."""
    columns = {label(name): table.columns.get(name) for name in (*LEADING, *table.columns)} | dict(table.extra)
    values = [[None] * len(table) if column is None else blank_for_nan(column) for column in columns.values()]
    return [list(columns), *map(list, zip(*values, strict=True))]


def draw_providers(book: Any, cells: Cells, input_columns: int = 52) -> Page:
    page = Page(book, PROVIDERS_SHEET, look.ORANGE)
    roles = {squash(name): name for name in COLUMNS}
    ink = {"font_color": look.INPUT["font_color"]}
    if input_columns > len(cells[0]):
        page.columns(len(cells[0]), 14, ink, last=input_columns - 1)
    for column, title in enumerate(cells[0]):
        role = roles.get(squash(title), "")
        sample = [row[column] for row in cells[:200] if column < len(row)]
        wordy = not any(isinstance(cell, int | float) for cell in sample) and role not in LEADING[2:]
        width = min(max(len(str(title)) + 4, 12, *(len(c) + 3 for c in sample if isinstance(c, str))), 52)
        style = unit(_UNITS[role]) if role in _UNITS else {**look.LEFT, "indent": 1} if wordy else look.PLAIN
        page.columns(column, max(width, 36 * (role == "name")), ink, style)
        page.style(0, column, look.HEADER, {**look.LEFT, "indent": int(column > 0)} if wordy else look.RIGHT)
        if role and COLUMNS[role].tier:
            page.sheet.data_validation(
                1, column, MAX_PROVIDERS, column, {"validate": "list", "source": [EXEMPT, CAPPED]}
            )
    page.row(0, 22)
    page.grid(0, 0, cells)
    everything = f"A1:{xl_col_to_name(input_columns - 1)}{MAX_PROVIDERS + 1}"
    page.when("A1:AZ1", '=A$1<>""', look.HEADER)
    page.when(everything, '=AND(ROW()>1,A$1<>"",COUNTA($A1:$E1)>0)', {"bg_color": look.INPUT["bg_color"]}, look.LINED)
    page.sheet.freeze_panes(1, 0)
    page.sheet.repeat_rows(0)
    return page


def shown_value(setting: Setting, value: object) -> object:
    return setting.kind.show(value) if value and isinstance(setting.kind, Filters) else None if value == () else value


def _sheet_settings() -> list[Setting | str]:
    """The rows of the Settings sheet: each group's title, then its settings."""
    rows: list[Setting | str] = []
    for setting in SETTINGS.values():
        if setting.name not in FILE_SETTINGS:
            rows += [setting] if setting.group in rows else [setting.group, setting]
    return rows


def settings_cells(scenarios: Scenarios) -> Cells:
    cells: Cells = [
        [SETTINGS_SHEET],
        ["Each column from E on is a scenario: type a name in its header to add one. A blank cell is the default."],
        [CHOICE_LABEL, scenarios.chosen],
        [],
        [*FIXED_TITLES, *scenarios.settings],
    ]
    for entry in _sheet_settings():
        if isinstance(entry, str):
            cells.append([entry])
        else:
            values = [shown_value(entry, getattr(one, entry.name)) for one in scenarios.settings.values()]
            cells.append([entry.label, entry.unit or None, entry.help, shown_value(entry, entry.default), *values])
    return cells


def validation(setting: Setting) -> dict[str, object] | None:
    kind = setting.kind
    words = {"error_title": setting.label, "error_message": f"Enter {kind.wanted}."}
    if isinstance(kind, Choice | Switch):
        return {"validate": "list", "source": list(getattr(kind, "options", ("TRUE", "FALSE"))), **words}
    if isinstance(kind, Price):
        return {"validate": "any", "input_title": setting.label, "input_message": words["error_message"]}
    if isinstance(kind, Number):
        limits = {"criteria": "between", "minimum": kind.low, "maximum": kind.high}
        return {"validate": "integer" if kind.whole else "decimal", **limits, **words}
    return None


def setting_style(setting: Setting) -> look.Style:
    if isinstance(setting.kind, Share):
        return {"num_format": "0.0000%" if setting.name == "gap" else "0.00%", **look.RIGHT}
    if isinstance(setting.kind, Switch):
        return unit("flag")
    return unit("price" if setting.unit.startswith("$") else "number")


def draw_settings(book: Any, scenarios: Scenarios) -> None:
    page, cells = Page(book, SETTINGS_SHEET, look.ORANGE), settings_cells(scenarios)
    first = len(FIXED_TITLES)
    end = first + max(SCENARIO_ROOM, len(scenarios.settings) + 1)
    for column, width in enumerate((23, 17, 68, 11)):
        page.columns(column, width)
    page.columns(first, 13, last=end - 1)
    page.row(0, 32)
    page.style(0, 0, look.TITLE)
    page.style(1, 0, look.NOTE)
    page.style(2, 0, look.BOLD)
    page.style(2, 1, look.INPUT, unit("text"))
    names = xl_range_abs(_HEADER_ROW, first, _HEADER_ROW, end + 10)
    page.sheet.data_validation(2, 1, 2, 1, {"validate": "list", "source": f"={names}"})
    page.header(_HEADER_ROW, [None] * end, text_columns=(0, 1, 2))
    for row, entry in enumerate(_sheet_settings(), _HEADER_ROW + 1):
        if isinstance(entry, str):
            page.row(row, 20)
            page.style(row, range(end), look.BAND)
            continue
        page.row(row, 3 + 13.5 * (1 + len(entry.help) // 80))
        page.style(row, 0, look.LINED)
        page.style(row, range(1, 3), look.LINED, look.NOTE, look.WRAP, {"font_size": 10})
        page.style(row, 3, look.LINED, look.NOTE, setting_style(entry))
        page.style(row, range(first, end), look.INPUT, setting_style(entry))
        if rule := validation(entry):
            page.sheet.data_validation(row, first, row, end - 1, rule)
    page.grid(0, 0, cells)
    page.sheet.freeze_panes(_HEADER_ROW + 1, 1)
    page.sheet.repeat_rows(_HEADER_ROW)
