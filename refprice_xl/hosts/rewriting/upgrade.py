"""The steps that bring a workbook of an older format to today's. Nothing else in `rewriting` knows those formats.

The input sheets are brought up at once. A result sheet of an older layout is only labeled, and a solve makes it anew.
"""

from dataclasses import dataclass, field, replace
from functools import partial

from ...basics.in_words import listed, quoted
from ...inputs.presets import PRESETS
from ...inputs.settings import SETTINGS, Settings
from ...reading.cells.grid import text_of
from ...reading.scenarios import (
    COST_SHARING_SHEET,
    FORMAT,
    INPUT_SINCE,
    MEMBERS_SHEET,
    PROCEDURES_SHEET,
    PROVIDERS_SHEET,
    SETTINGS_SHEET,
    Scenarios,
)
from ...reading.solved import SNAPSHOT
from ...reports.cells import Cells
from ...workbook.layout import (
    ANALYSES,
    ASSUMPTIONS,
    BOARD,
    CHECKS,
    FIRST_BLOCKS,
    FOR_MEMBERS,
    NETWORK,
    OLDER,
    START,
    SUMMARY,
    WHAT_IF,
    drawn_name,
)
from ...workbook.sheets.cost_sharing import NO_COST_SHARING, draw_cost_sharing
from ...workbook.sheets.members import NO_MEMBERS, draw_members
from ...workbook.sheets.procedures import NO_PROCEDURES, draw_procedures
from ...workbook.sheets.settings import draw_settings, settings_cells
from ...workbook.sheets.solved_inputs import ABOUT
from ...workbook.yours import SOURCE_LABEL, beside
from ..portable.cell_range import CellRange
from ..portable.spreadsheet import Spreadsheet
from .edits import Edits
from .sheet import CellFormula, Sheet, reads

# The format since which each result sheet has had today's layout.
_LAID_OUT_SINCE = dict.fromkeys(FIRST_BLOCKS, 3) | {NETWORK: 1, ASSUMPTIONS: 1}
_LAID_OUT_SINCE |= dict.fromkeys((BOARD, FOR_MEMBERS, WHAT_IF, SUMMARY, CHECKS), 4)
_LATER_INPUTS = {
    MEMBERS_SHEET: (draw_members, NO_MEMBERS),
    PROCEDURES_SHEET: (draw_procedures, NO_PROCEDURES),
    COST_SHARING_SHEET: (draw_cost_sharing, NO_COST_SHARING),
}
_FORMAT_1_COPIES = ("RP_SETTINGS_COPY", "RP_PROVIDERS_COPY")
_KEPT = f'These are your earlier settings. Solving reads "{SETTINGS_SHEET}", and not this sheet.'
_UNTRACKED = "This analysis may be OUT OF DATE: nothing records which inputs it came from. Run it again."


@dataclass
class Upgrade:
    """What the workbook will have once the steps are taken, and what the user must be told."""

    inputs: dict[str, Cells] = field(default_factory=dict)
    ranges: dict[str, CellRange] = field(default_factory=dict)
    source: str = ""
    said: list[str] = field(default_factory=list)


def without_defaults(scenarios: Scenarios) -> Scenarios:
    """Format 1 filled each default in, where it would pass for the user's choice and beat any preset."""

    def cleared(settings: Settings) -> Settings:
        usual = {name: setting.default for name, setting in SETTINGS.items()} | dict(PRESETS[settings.preset].values)
        return settings.updated({name: None for name in settings.given if getattr(settings, name) == usual[name]})

    return replace(scenarios, settings={name: cleared(settings) for name, settings in scenarios.settings.items()})


def _formulas_linked_to(host: Spreadsheet, name: str) -> list[str]:
    """The addresses of the user's formulas that are in this sheet, or that point at it."""
    pointers = host.pointers(name, [name, SNAPSHOT])
    homes = dict.fromkeys([name, *(address.rpartition("!")[0] for address in pointers)])
    formulas = [
        CellRange(home, *spot).address
        for home in homes
        for spot, cell in Sheet.of(home, host.inspect(home, False)).filled()
        # Format 1's mark, on Summary or on a copy of it, is ours.
        if isinstance(cell, CellFormula) and not reads(cell, _FORMAT_1_COPIES[0])
    ]
    return [address for address in formulas if address.startswith(f"{name}!") or address in pointers]


def _renew_settings(edits: Edits, upgrade: Upgrade, scenarios: Scenarios) -> None:
    """Settings are read by their labels, so an old sheet still serves, and stays where a new one would cut a link."""
    old = edits.actual(SETTINGS_SHEET) or SETTINGS_SHEET
    if links := _formulas_linked_to(edits.host, old):
        upgrade.said.append(
            f"{SETTINGS_SHEET} is left as it is, for the sake of your formulas in {listed(links)}. To use a setting "
            "that it lacks, type the setting's name in a free row."
        )
        return
    edits.rename(old, kept := edits.unused(f"{SETTINGS_SHEET} (kept", ")"))
    edits.warn_on_top(kept, _KEPT)
    edits.add(SETTINGS_SHEET, partial(draw_settings, scenarios=scenarios), kept)
    upgrade.inputs[SETTINGS_SHEET] = settings_cells(scenarios)
    upgrade.said.append(f"{SETTINGS_SHEET} is new, with your values. Your version is kept as {quoted(kept)}.")


def _add_input_sheet(edits: Edits, upgrade: Upgrade, name: str) -> None:
    draw, cells = _LATER_INPUTS[name]
    if own := edits.actual(name):
        edits.rename(own, kept := edits.unused(f"{name} (kept", ")"))
        upgrade.said.append(f"{name} is now an input sheet. Your sheet of that name is {quoted(kept)}.")
    edits.add(name, partial(draw, cells=cells), edits.actual(PROVIDERS_SHEET))
    upgrade.inputs[name] = cells


def _leave_format_1(edits: Edits, upgrade: Upgrade, ranges: dict[str, CellRange]) -> None:
    """It has no cell for the data's source, no marks on its analyses, and a hidden sheet of another kind."""
    host = edits.host
    if (start := edits.actual(START)) and not beside(host.read_sheet(start), SOURCE_LABEL):
        below, upgrade.source = host.used(start)[3] + 1, text_of(host.read_at(CellRange(start, 1, 0))[0][0])
        edits.write(start, {(below, 0): SOURCE_LABEL, (below, 1): upgrade.source})
    for name in [name for name in edits.existing if name.startswith(ANALYSES)]:
        sheet = Sheet.of(name, host.inspect(name, False))
        if sheet.at(0, 0) in ANALYSES and not sheet.marks():
            edits.warn_on_top(name, _UNTRACKED)
    hidden = edits.actual(SNAPSHOT)
    # A later release that solved the workbook has put today's hidden sheet in its place already.
    if hidden and _FORMAT_1_COPIES[0] in ranges and host.read_at(CellRange(hidden, 0, 0)) != [[ABOUT]]:
        edits.rename(hidden, gone := edits.unused(f"{SNAPSHOT} (old", ")"))
        edits.last.append(["delete_sheet", gone])
        # The mark on the old Summary, and on any copy of it, compares the inputs with these. Now they differ.
        edits.names |= dict.fromkeys(_FORMAT_1_COPIES, CellRange(PROVIDERS_SHEET, 0, 0, height=99).formula)


def plan_upgrade(edits: Edits, scenarios: Scenarios, old_format: int) -> Upgrade:
    """Add the steps to `edits`, and take none of them."""
    upgrade = Upgrade()
    ranges = {name: CellRange(*cell_range) for name, cell_range in edits.host.areas().items()}
    _renew_settings(edits, upgrade, scenarios)
    if not edits.actual(MEMBERS_SHEET):
        _add_input_sheet(edits, upgrade, MEMBERS_SHEET)
    for name in reversed([name for name, since in INPUT_SINCE.items() if old_format < since]):
        _add_input_sheet(edits, upgrade, name)
    ours = {cell_range.sheet for cell_range in ranges.values()}
    older = [sheet for sheet in FIRST_BLOCKS if sheet in ours and old_format < _LAID_OUT_SINCE[sheet]]
    # Over many cells, so that each name outlasts a deleted row or column.
    upgrade.ranges = {drawn_name(sheet, OLDER): CellRange(sheet, 0, 0, 100, 26) for sheet in older}
    # Before a solve renames these sheets, so that the names go with them.
    edits.structure.append(["define", {name: cell_range.formula for name, cell_range in upgrade.ranges.items()}])
    if old_format == 1:
        _leave_format_1(edits, upgrade, ranges)
    edits.names["RP_FORMAT"] = f"={FORMAT}"
    return upgrade
