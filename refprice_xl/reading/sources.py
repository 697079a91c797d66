"""Where a table comes from: a file, a DataFrame, or the sheets of an open workbook."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from ..basics.errors import InputError, suggest
from ..basics.in_words import listed, quoted
from ..basics.libraries import pd
from ..basics.names import cited
from ..inputs.census import WANTED
from ..inputs.columns import COLUMNS, PILOT_COLUMNS, PRICES
from ..inputs.cost_sharing import CostSharing, bands_for
from ..inputs.layout import Layout
from ..inputs.procedures import Definition
from ..inputs.providers import Origin, Providers
from ..inputs.settings import BY_DISTANCE, JOINED_FILES, LEFT_OUT, READING, SETTINGS, Settings
from .cells.grid import Grid, carried, text_of
from .claims.cases import Cases, read_cases
from .claims.layouts import Mapped, layout_row, read_layout
from .columns.header import Header
from .columns.roles import WITHOUT_RATINGS, assign
from .columns.vocabulary import is_charge, says
from .formats.frames import frame_grid
from .formats.packed import contents, readable, start_of
from .formats.parquet import PARQUET, parquet_grid
from .formats.price_files import refuse_price_file
from .formats.text_files import text_grids
from .formats.workbooks import WORKBOOKS, WorkbookFile
from .import_sheet import ImportSheet
from .rows.filters import Condition
from .rows.merged_cells import unmerged_rows
from .scenarios import (
    COST_SHARING_SHEET,
    IMPORT_SHEET,
    INPUT_SINCE,
    MEMBERS_SHEET,
    PROCEDURES_SHEET,
    PROCEDURES_UNUSED,
    PROVIDERS_SHEET,
    SETTINGS_SHEET,
    Scenarios,
    check_format,
    read_scenarios,
)
from .tables.census import FROM_CLAIMS, census_among, census_of_claims, read_homes
from .tables.claims_table import are_claims
from .tables.cost_sharing import cost_sharing_among, read_cost_sharing
from .tables.joined_table import assemble
from .tables.procedures import as_meant, procedures_among, read_procedures
from .tables.provider_table import choose_header
from .tables.trips import has_trips, read_trips

Table: TypeAlias = "pd.DataFrame | str | os.PathLike[str]"


@dataclass(frozen=True)
class Source:
    """`grids` gives the places where the table may be. `scenarios` are a scenario workbook's own.

    `sheet` gives the cells of any other sheet of such a workbook, or none. `members` is its Members sheet, or a census
    that was given beside the table, and `procedures` and `cost_sharing` are the like. `layout` is the user's own for
    claims. `origin` is what a workbook's Import sheet says of the claims behind Providers.
    """

    name: str
    grids: Callable[[Settings], Sequence[Grid]]
    scenarios: Scenarios = field(default_factory=Scenarios)
    tables: dict[tuple[object, ...], Providers] = field(default_factory=dict)
    warning: str = ""
    sheet: Callable[[str], list[list[object]]] = lambda name: []
    members: Grid | None = None
    procedures: Grid | None = None
    cost_sharing: Grid | None = None
    lost_procedures: bool = False
    layout: Layout | None = None
    origin: Origin | None = None

    @staticmethod
    def of_grid(
        grid: Grid, members: Grid | None = None, procedures: Grid | None = None, cost_sharing: Grid | None = None
    ) -> "Source":
        source = Source(grid.title, lambda settings: [grid])
        return replace(source, members=members, procedures=procedures, cost_sharing=cost_sharing)

    def of_format(self, version: int) -> "Source":
        """As a workbook of this format is read."""
        source = self if version >= INPUT_SINCE[COST_SHARING_SHEET] else replace(self, cost_sharing=None)
        if version >= INPUT_SINCE[PROCEDURES_SHEET]:
            return replace(source, lost_procedures=not self.procedures)
        return replace(source, procedures=None, warning=PROCEDURES_UNUSED) if self.procedures else source

    def as_census(self) -> Grid:
        return self.members or census_among(self.grids(Settings()))

    def with_census(self, table: Table) -> "Source":
        return replace(self, members=open_source(table).as_census(), tables={})

    def _given_census(self, settings: Settings) -> Grid | None:
        return self.with_census(settings.census).members if settings.census else self.members

    def census_grid(self, settings: Settings) -> Grid | None:
        """The census that was given, or else that of the claims, once they have been read."""
        homes = next((table.homes for table in self.tables.values() if table.homes), None)
        if homes and settings.patients_move == BY_DISTANCE:
            return census_of_claims(homes)
        return self._given_census(settings)

    def with_procedures(self, table: Table) -> "Source":
        return replace(self, procedures=procedures_in(table), tables={})

    def procedures_grid(self, settings: Settings) -> Grid | None:
        grid = procedures_in(settings.procedures) if settings.procedures else self.procedures
        return grid and as_meant(grid, settings)

    def _given_bands(self, settings: Settings) -> CostSharing:
        grid = cost_sharing_in(settings.cost_sharing) if settings.cost_sharing else self.cost_sharing
        return read_cost_sharing(grid, settings) if grid else {}

    def _with_its_cost_sharing(self, table: Providers, settings: Settings) -> Providers:
        """Bands that are given take the place of those from the claims."""
        given = self._given_bands(settings)
        own = {name: bands for name, bands in table.cost_sharing.items() if not bands_for(name or None, given)}
        return replace(table, cost_sharing={**own, **given})

    def bands(self, settings: Settings) -> CostSharing:
        """The cost sharing that was given, and that of the claims once they have been read."""
        return next((table.cost_sharing for table in self.tables.values()), None) or self._given_bands(settings)

    def _laid_out(self, settings: Settings) -> tuple[Layout | None, Settings]:
        """The user's layout, and the settings with those of its filters and answers that they leave blank."""
        layout = layout_in(settings.layout) if settings.layout else self.layout
        kept = layout.settings if layout else {}
        return layout, settings.updated({name: value for name, value in kept.items() if not getattr(settings, name)})

    def holds_claims(self, settings: Settings) -> bool:
        return are_claims(self.header(settings), settings, self._laid_out(settings)[0])

    def layout_of(self, settings: Settings) -> Layout:
        """The user's layout of these claims, or else our proposal."""
        return Mapped.of(self.header(settings), *self._laid_out(settings)).layout

    def read_cases(self, settings: Settings) -> Cases:
        layout, settings = self._laid_out(settings)
        header, definitions = self.header(settings), self._definitions(settings)
        conditions = [Condition.of(text, [header]) for text in settings.where]
        return read_cases(Mapped.of(header, layout, settings), conditions, definitions)

    def header(self, settings: Settings, needs: str = "price") -> Header:
        return choose_header(self.grids(settings), settings, needs)

    def cells(self, settings: Settings) -> list[list[object]]:
        """The table's sheet as it is."""
        return [[carried(cell) for cell in row] for row in unmerged_rows(self.header(settings))]

    def read_pilot(self, settings: Settings, providers: "Source | None" = None) -> Providers:
        """What `calibrate` takes: a pilot, or cases by ZIP code, for which `providers` may say where each one is."""
        settings.check()
        layout, settings = self._laid_out(settings)
        if has_trips(header := self.header(settings), bool(providers or layout)):
            places = providers.header(replace(settings, sheet=None), "provider_id") if providers else None
            return read_trips(header, places, settings, self._definitions(settings), layout)
        if providers:
            raise InputError(
                f"{header.grid.title} is a pilot, which needs no other table. Leave out {cited('providers')}."
            )
        roles = [*PILOT_COLUMNS, "provider_id", "name", "volume", "spread", *PRICES]
        if settings.by_region:
            roles.append("region")
        alone = replace(settings, volumes=None, ratings=None)
        return self._with_its_cost_sharing(assemble(header, {}, alone, roles, by_procedure=False), settings)

    def counts_claims(self, settings: Settings) -> bool:
        header = self.header(settings)
        has_volumes = settings.volumes or settings.volume_column or header.best("volume", [])
        return bool(header.suggesting("claim_id") or settings.layout or self.layout) or not has_volumes

    def price_of(self, settings: Settings, table: Providers) -> tuple[str, str]:
        """The title of the price in a table that was read from here, and its kind as a layout names that."""
        if table.layout:
            return table.layout.titles(*table.layout.price_roles)[0], table.layout.price_kind
        header = self.header(settings)
        title = header.title(assign(header, settings, ["provider_id", "name", "price"])["price"])
        if is_charge(title):
            return title, "billed"
        return title, "plan_paid" if says(title, "paid") and not says(title, "allowed") else "allowed"

    def read_year(self, settings: Settings, definitions: Sequence[Definition], by_procedure: bool) -> Providers:
        """What a review or a replay takes: prices, and all the cases that there are, however long they took.

        Claims are known for such, and are kept one by one.
        """
        header = self.header(settings)
        roles = ["provider_id", "name", "price", "volume", "medicare_price", "procedure", "facility_type"]
        layout, settings = self._laid_out(settings)
        own = replace(settings, volumes=None, ratings=None, quality_column=None, quality_scale=None, exempt_tier=None)
        own = replace(own, aggregate=own.aggregate or self.counts_claims(own), case_level=False)
        dated = header.suggesting("service_date", "admit_date") or (layout and layout.titles("service_date"))
        if dated or not own.aggregate:
            # The review itself checks the dates.
            own = replace(own, claim_years=1 if own.aggregate else None)
        if not (is_claims := are_claims(header, own, layout)):
            own = replace(own, amount_scale=None, preventive=None)
        optional = tuple(replace(one, optional=True) for one in definitions)
        table = assemble(header, {}, own, roles, by_procedure, optional, layout)
        if is_claims and table.reconciliation:
            return table.with_column("volume", table["volume"] * table.reconciliation.years)
        return table.with_column("price", table["price"] * (settings.amount_scale or 1))

    def read(self, settings: Settings, by_procedure: bool = False) -> Providers:
        """Scenarios that read the table in the same way share one reading."""
        settings.check()
        how = [getattr(settings, name) for name, one in SETTINGS.items() if one.group == READING]
        by_procedure = by_procedure or settings.network is not None
        key = (by_procedure, settings.groupings, settings.census, settings.max_miles is None, *how)
        key += (settings.procedures, settings.needs_ratings, settings.network is None)
        key += (settings.patients_move == BY_DISTANCE, settings.cost_sharing)
        if key not in self.tables:
            # The cases one by one would be copied to every process that solves.
            self.tables[key] = replace(self.read_with_claims(settings, by_procedure), claims=None)
        return self.tables[key]

    def _definitions(self, settings: Settings) -> tuple[Definition, ...]:
        grid = self.procedures_grid(settings)
        return read_procedures(grid) if grid else ()

    def _with_its_census(self, table: Providers, settings: Settings) -> Providers:
        """The claims' own serves only if none is given."""
        grid = self._given_census(settings)
        homes = read_homes(grid, settings) if grid else None
        if homes and homes.rows:
            return replace(table, homes={}).with_homes(homes)
        if grid and not homes and any(text_of(cell) for row in grid.rows() for cell in row):
            table, unused = replace(table, homes={}), f"{grid.title} was NOT used as the census: it needs {WANTED}."
            is_needed = settings.max_miles is not None or settings.patients_move == BY_DISTANCE
            return table.with_warning(unused) if is_needed else table
        if table.homes and settings.patients_move == BY_DISTANCE:
            return table.with_warning(FROM_CLAIMS).with_homes(read_homes(census_of_claims(table.homes), settings))
        return table

    def read_with_claims(self, settings: Settings, by_procedure: bool, usual: Sequence[Definition] = ()) -> Providers:
        """The table with its cases one by one. The `usual` procedures serve where none is given."""
        layout, settings = self._laid_out(settings)
        grid = self.procedures_grid(settings)
        definitions = (read_procedures(grid) if grid else ()) or tuple(usual)
        if definitions and not any(settings.updated(one.settings).needs_ratings for one in definitions):
            settings = settings.updated(WITHOUT_RATINGS)
        header, alone = self.header(settings), replace(settings, sheet=None)
        files = {
            name: open_source(path).header(alone, role)
            for name, role in JOINED_FILES.items()
            if (path := getattr(settings, name))
        }
        table = assemble(header, files, settings, list(COLUMNS), by_procedure or bool(definitions), definitions, layout)
        table = self._with_its_cost_sharing(self._with_its_census(table, settings), settings)
        table = replace(table, warnings=(*table.warnings, *(grid.notes if grid else ())))
        if self.lost_procedures and settings.network and not definitions:
            table = table.with_warning(
                f"There is no {PROCEDURES_SHEET} sheet, so every procedure has the general settings."
            )
        origin = Origin(table.layout.caution, settings.preventive == LEFT_OUT) if table.layout else self.origin
        table = replace(table, origin=origin)
        if origin and origin.caution and origin.caution not in table.warnings:
            table = table.with_warning(origin.caution)
        return table.with_warning(self.warning) if self.warning else table


def procedures_in(table: Table) -> Grid:
    source = open_source(table)
    return source.procedures or procedures_among(source.grids(Settings()))


def cost_sharing_in(table: Table) -> Grid:
    source = open_source(table)
    return source.cost_sharing or cost_sharing_among(source.grids(Settings()))


def layout_in(table: Table) -> Layout:
    source = open_source(table)
    if imported := ImportSheet.of(source.sheet(IMPORT_SHEET)):
        return imported.layout()
    if source.scenarios.cells:
        raise InputError(
            f"{source.name} has no {IMPORT_SHEET} sheet with a layout. Give a workbook that was made from claims."
        )
    grids = source.grids(Settings())
    return read_layout(next((grid for grid in grids if layout_row(grid) is not None), grids[0]))


def with_census_from(table: Providers, census: str | None, settings: Settings | None = None) -> Providers:
    """With the census in this file, in the place of its own."""
    homes = None if census is None else read_homes(open_source(census).as_census(), settings or Settings())
    return replace(table, census=None).with_homes(homes)


def _workbook_source(path: Path) -> Source:
    book = WorkbookFile(path)
    stated = book.constant("RP_FORMAT")
    version = check_format(stated)
    by_name = {name.strip().casefold(): name for name in book.sheets}
    own = by_name.get(PROVIDERS_SHEET.casefold())
    tab = by_name.get(SETTINGS_SHEET.casefold())
    scenarios = read_scenarios(book.grid(tab)) if tab else None
    if tab and not scenarios and stated:
        raise InputError(f'{tab} has lost its header row. Restore the row that starts with "Setting".')

    def grids(settings: Settings) -> list[Grid]:
        if settings.sheet is None:
            return [book.grid(name) for name in ([own] if own and scenarios else book.visible or book.sheets)]
        if settings.sheet.casefold() not in by_name:
            advice = suggest(settings.sheet, book.sheets)
            raise InputError(f"{path.name} has no sheet {quoted(settings.sheet)}. {advice}")
        return [book.grid(by_name[settings.sheet.casefold()])]

    if not scenarios:
        warning = f"{path.name} has no {SETTINGS_SHEET} sheet, so only the defaults and your flags apply."
        return Source(path.name, grids, warning=warning if stated else "")

    def titled(title: str) -> Grid | None:
        return book.grid(name) if (name := by_name.get(title.casefold())) else None

    def sheet(title: str) -> list[list[object]]:
        return [list(map(carried, row)) for row in grid.rows()] if (grid := titled(title)) else []

    imported = ImportSheet.of(sheet(IMPORT_SHEET))
    return Source(
        path.name,
        grids,
        scenarios,
        sheet=sheet,
        members=titled(MEMBERS_SHEET),
        procedures=titled(PROCEDURES_SHEET),
        cost_sharing=titled(COST_SHARING_SHEET),
        origin=imported.origin if imported else None,
    ).of_format(version)


def _file_source(path: Path) -> Source:
    content, *others = contents(path)
    start = start_of(path)
    if start.startswith(WORKBOOKS) and not content.member:
        return _workbook_source(path)
    if start.startswith(PARQUET):
        return Source(path.name, lambda settings: [parquet_grid(path)])
    refuse_price_file(content)
    if others:
        names = listed(quoted(one.member) for one in (content, *others))
        raise InputError(f"{path.name} holds several files: {names}. Unzip it, and give the one with the table.")
    return Source(path.name, lambda settings: text_grids(content, settings.encoding))


def open_source(table: Table) -> Source:
    if isinstance(table, str | os.PathLike):
        path = Path(table)
        with readable(table):
            if "\0" in str(path) or (path.exists() and not path.is_file()):
                raise InputError(f"{quoted(table)} is not a file. Name a CSV file or a workbook.")
            return _file_source(path)
    if not hasattr(table, "iloc") or not hasattr(table, "columns"):
        raise InputError(f"The providers are a {type(table).__name__}. Give a pandas DataFrame or a path.")
    return Source.of_grid(frame_grid(table))
