"""A new workbook, from a template and the user's settings and providers."""

from collections.abc import Mapping
from dataclasses import replace

from ...analysis.scenarios import solve_scenarios
from ...basics.errors import InputError, suggest
from ...basics.in_words import quoted
from ...basics.names import label, squash
from ...inputs.columns import CENSUS_COLUMNS
from ...inputs.sample import (
    CENTER_TYPES,
    PIVOT_PRICE,
    SAMPLE_MEMBERS,
    sample_census,
    sample_grid,
    sample_procedures,
    sample_program,
    sample_state,
)
from ...inputs.settings import ALLOWED_AMOUNT, MODELS, SHARED, SPENT_ON_READING, Settings
from ...reading.cells.grid import Grid, carried
from ...reading.import_sheet import ImportSheet
from ...reading.scenarios import (
    BASE,
    IMPORT_SHEET,
    MEMBERS_SHEET,
    PROCEDURES_SHEET,
    PROVIDERS_SHEET,
    SHEET_FOR,
    Scenarios,
)
from ...reading.sources import Source
from ...reading.tables.census import OF_CLAIMS, read_homes
from ...reading.tables.procedures import read_procedures
from ...reports.cells import Cells, rectangle
from ...reports.prices import PRICES_SHEET
from ...reports.sentences import provenance
from ...reports.tables import providers_cells
from ..build import ScenarioBook, workbook_bytes
from ..layout import START
from ..sheets.claims_import import import_cells, without_ids
from ..sheets.cost_sharing import NO_COST_SHARING, cost_sharing_cells
from ..sheets.members import NO_MEMBERS
from ..sheets.procedures import procedures_cells
from ..sheets.start import MADE_UP_NOTE, source_in
from ..yours import Yours
from . import TEMPLATES
from .live import draw_live
from .paper_figures import draw_paper_figures

_OPTIONAL = ("medicare_price", "rule", "current_tier", "system", "region", "latitude", "longitude")
_SPENT = dict.fromkeys(SPENT_ON_READING)
_PLAN = {
    "preset": "calpers",
    "reference_price": 32_000,
    "quality_uplift": 0.1,
    "max_dissatisfied": 0.025,
    "plan_volume": 900,
    "members": 250_000,
    "cap_applies_to": ALLOWED_AMOUNT,
    "coinsurance": 0.2,
    "max_out_of_pocket": 3000,
    "min_options_per_region": 2,
    "years": 5,
    "price_trend": 0.04,
    "cap_trend": 0.03,
    "admin_cost": 150_000,
}
_PROGRAM = {
    "preset": "calpers",
    "quality_uplift": 0.1,
    "max_dissatisfied": 0.04,
    "members": SAMPLE_MEMBERS,
    "network": SHARED,
    "exempt_types": CENTER_TYPES,
    "cap_applies_to": ALLOWED_AMOUNT,
    "coinsurance": 0.2,
    "max_out_of_pocket": 3000,
    "max_miles": 50,
    "min_access_share": 0.95,
}
_SETTINGS: dict[str, Mapping[str, object]] = {"blank": {}, "plan": _PLAN, "program": _PROGRAM}


def _made_up(grid: Cells, optional: tuple[str, ...] = ()) -> Cells:
    header, *rows = grid
    titles = [label("provider_id"), *header, *map(label, optional)]
    return rectangle([titles, *([f"H{number:03}", *row] for number, row in enumerate(rows, 1))])


def _sample(template: str) -> Source:
    """The template's own inputs."""
    values = _SETTINGS.get(template, {"reference_price": PIVOT_PRICE})
    members = procedures = None
    if template == "program":
        cells = sample_program()
        members, procedures = Grid.of(MEMBERS_SHEET, sample_census()), Grid.of(PROCEDURES_SHEET, sample_procedures())
    elif template == "blank":
        cells = _made_up(sample_grid(12), (*_OPTIONAL, "procedure", "facility_type"))
    else:
        cells = _made_up(sample_state() if template == "plan" else sample_grid())
    source = Source.of_grid(Grid.of(PROVIDERS_SHEET, cells), members, procedures)
    return replace(source, scenarios=Scenarios({BASE: Settings().updated(values)}))


def inputs_of(source: Source, scenarios: Scenarios) -> tuple[Cells, Scenarios]:
    """The Providers and Settings sheets that give the same results as a source does.

    A scenario workbook's table is copied as it is. Any other is written clean, and so is read plainly.
    """
    settings = scenarios.current
    if source.scenarios.cells and not (settings.ratings or settings.volumes or settings.sheet):
        return source.cells(settings), scenarios.updated(dict.fromkeys(SHEET_FOR))
    # A table that was solved is reused. A new workbook may hold several procedures, for a portfolio.
    table = source.read(
        settings, by_procedure=not (source.tables or settings.aggregate or source.holds_claims(settings))
    )
    return providers_cells(table), scenarios.updated(
        _SPENT | (table.reconciliation.as_settings if table.reconciliation else {})
    )


def members_of(source: Source, settings: Settings) -> Cells:
    """The Members sheet that gives the same census as a source has.

    A scenario workbook's own is copied as it is. Any other census may be a list of people, so the sheet gets only its
    members, added up by place.
    """
    if not (grid := source.census_grid(settings)):
        return NO_MEMBERS
    is_own = grid is source.members and squash(grid.name) == squash(MEMBERS_SHEET)
    if is_own or grid.name == OF_CLAIMS:
        return [list(map(carried, row)) for row in grid.rows()] or NO_MEMBERS
    if not (homes := read_homes(grid, settings)):
        return NO_MEMBERS
    rows = list(NO_MEMBERS)
    for home in homes.by_place():
        cells = home.place._asdict() | {"members": home.members}
        if not home.place.zip and home.place.latitude is None:
            cells["zip"] = "Unknown"
        rows.append([carried(cells[role]) for role in CENSUS_COLUMNS])
    return rows


def cost_sharing_of(source: Source, settings: Settings) -> Cells:
    """The Cost sharing sheet with a source's bands. A scenario workbook's own is copied as it is."""
    if source.cost_sharing and source.scenarios.cells and not settings.cost_sharing:
        return [list(map(carried, row)) for row in source.cost_sharing.rows()] or NO_COST_SHARING
    return cost_sharing_cells(source.bands(settings))


def source_of(source: Source) -> str:
    """What Start says of these providers. A scenario workbook has its own account of them."""
    if source.scenarios.cells and (stated := source_in(source.sheet(START))):
        return stated
    tables = list(source.tables.values())
    return provenance(source.name, tables[0]) if tables else f"Providers from {source.name}."


def import_of(source: Source) -> Cells:
    """The Import sheet for providers that were read from claims, or else the one that a scenario workbook has."""
    for table in source.tables.values():
        if table.layout:
            return import_cells(source.name, table, without_ids(table.layout))
    return rows if ImportSheet.of(rows := source.sheet(IMPORT_SHEET)) else []


def new_workbook(template: str, values: Mapping[str, object], source: Source | None = None) -> bytes:
    """A template with the user's settings, and the user's providers if there is a source."""
    if template not in TEMPLATES:
        raise InputError(f"There is no template {quoted(template)}. {suggest(template, TEMPLATES)}")
    given = source or _sample(template)
    scenarios = given.scenarios.updated(values)
    if template == "models":
        scenarios = Scenarios({model: scenarios.current.updated({"model": model}) for model in MODELS}, "M2")
    asked, procedures = scenarios.current, given.procedures_grid(scenarios.current)
    if scenarios.current.census and (not source or template in ("live", "paper")):
        raise InputError("A census needs your own providers, and another template than live or paper.")
    cells, scenarios = inputs_of(source, scenarios) if source else (given.cells(Settings()), scenarios)
    about = source_of(source) if source else MADE_UP_NOTE
    short = f"Providers from {source.name}." if source else MADE_UP_NOTE
    scenarios.current.check()
    if template in ("live", "paper"):
        if scenarios.current.network or (procedures and read_procedures(procedures)):
            raise InputError(f"The {template} template is for one procedure. Choose another for a program.")
        if given.bands(asked):
            raise InputError(f"The {template} template has no sheet for bands of cost sharing. Choose another.")
        if template == "live":
            return workbook_bytes(lambda book: draw_live(book, cells, scenarios.current, short))
        table = Source.of_grid(Grid.of(PROVIDERS_SHEET, cells)).read(scenarios.current)
        return workbook_bytes(lambda book: draw_paper_figures(book, cells, table, scenarios, short))
    results = {} if source or template == "blank" else solve_scenarios(given, scenarios, every=True)
    # Claims give their census only once they have been read.
    members, prices = members_of(given, asked), given.sheet(PRICES_SHEET)
    book = ScenarioBook(cells, scenarios, results, about, Yours(), members, prices, procedures_cells(procedures))
    return replace(book, imported=import_of(given), cost_sharing=cost_sharing_of(given, asked)).as_bytes()
