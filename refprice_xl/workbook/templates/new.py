"""A new workbook, from a template and the user's settings and providers."""

from collections.abc import Mapping

from ...analysis.scenarios import solve_scenarios
from ...basics.errors import InputError, suggest
from ...basics.in_words import quoted
from ...basics.names import label
from ...inputs.sample import PIVOT_PRICE, sample_grid
from ...inputs.settings import MODELS, SPENT_ON_READING, Settings
from ...reading.grid import Grid, carried
from ...reading.scenarios import BASE, PROVIDERS_SHEET, Scenarios
from ...reading.sources import Source
from ...reports.cells import Cells, rectangle
from ...reports.prices import PRICES_SHEET
from ...reports.tables import providers_cells
from ..build import ScenarioBook, workbook_bytes
from ..sheets.members import NO_MEMBERS
from . import TEMPLATES
from .live import draw_live
from .paper_figures import draw_paper_figures

MADE_UP_NOTE = "The providers that came with this workbook are made up."
_OPTIONAL = ("medicare_price", "rule", "current_tier", "system", "region", "latitude", "longitude")
_SPENT = dict.fromkeys(SPENT_ON_READING)


def _made_up(count: int, optional: tuple[str, ...] = ()) -> Cells:
    header, *rows = sample_grid(count, 1)
    titles = [label("provider_id"), *header, *map(label, optional)]
    return rectangle([titles, *([f"H{number:03}", *row] for number, row in enumerate(rows, 1))])


def inputs_of(source: Source, scenarios: Scenarios) -> tuple[Cells, Scenarios]:
    """The Providers and Settings sheets that give the same results as a source does.

    A scenario workbook's table is copied as it is. Any other is written clean, and so is read plainly.
    """
    settings = scenarios.current
    if source.scenarios.cells and not (settings.ratings or settings.volumes or settings.sheet):
        return source.cells(settings), scenarios.updated({"census": None})
    # A table that was solved is reused. A new workbook may hold several procedures, for a portfolio.
    table = source.read(settings, by_procedure=not (source.tables or settings.aggregate))
    return providers_cells(table), scenarios.updated(_SPENT)


def members_of(source: Source | None, settings: Settings) -> Cells:
    """The Members sheet that gives the same census as a source has."""
    grid = source.census_grid(settings) if source else None
    return [list(map(carried, row)) for row in grid.rows()] or NO_MEMBERS if grid else NO_MEMBERS


def new_workbook(template: str, values: Mapping[str, object], source: Source | None = None) -> bytes:
    """A template with the user's settings, and the user's providers if there is a source."""
    if template not in TEMPLATES:
        raise InputError(f"There is no template {quoted(template)}. {suggest(template, TEMPLATES)}")
    base = Settings() if source or template == "blank" else Settings(reference_price=PIVOT_PRICE)
    scenarios = source.scenarios if source else Scenarios({BASE: base})
    scenarios = scenarios.updated(values)
    if template == "models":
        scenarios = Scenarios({model: scenarios.current.updated({"model": model}) for model in MODELS}, "M2")
    members = members_of(source, scenarios.current)
    if scenarios.current.census and (not source or template in ("live", "paper")):
        raise InputError("A census needs your own providers, and another template than live or paper.")
    if source:
        cells, scenarios = inputs_of(source, scenarios)
    else:
        cells = _made_up(12, _OPTIONAL) if template == "blank" else _made_up(150)
    about = f"Providers from {source.name}." if source else MADE_UP_NOTE
    written = Source.of_grid(Grid.of(PROVIDERS_SHEET, cells))
    scenarios.current.check()
    if template == "live":
        return workbook_bytes(lambda book: draw_live(book, cells, scenarios.current, about))
    if template == "paper":
        table = written.read(scenarios.current)
        return workbook_bytes(lambda book: draw_paper_figures(book, cells, table, scenarios, about))
    prices = source.sheet(PRICES_SHEET) if source else []
    results = {} if source or template == "blank" else solve_scenarios(written, scenarios, every=True)
    return ScenarioBook(cells, scenarios, results, about, members=members, prices=prices).as_bytes()
