"""The input sheets of an older workbook, brought to today's format. The next solve does the same for its results."""

from dataclasses import replace
from functools import partial

from ...basics.in_words import listed, quoted
from ...inputs.presets import PRESETS
from ...inputs.settings import SETTINGS, Settings
from ...reading.cells.grid import text_of
from ...reading.scenarios import FORMAT, MEMBERS_SHEET, PROCEDURES_FORMAT, PROCEDURES_SHEET, SETTINGS_SHEET, Scenarios
from ...reading.solved import SNAPSHOT
from ...workbook.layout import START, SUMMARY
from ...workbook.sheets.members import NO_MEMBERS, draw_members
from ...workbook.sheets.procedures import NO_PROCEDURES, draw_procedures
from ...workbook.sheets.settings import draw_settings
from ...workbook.yours import SOURCE_LABEL
from ..portable.cell_range import CellRange
from ..portable.spreadsheet import Spreadsheet
from .edits import Edits
from .sheet import Formula, Sheet

_KEPT = f'These are your earlier settings. Solving reads "{SETTINGS_SHEET}", and not this sheet.'


def _without_defaults(settings: Settings) -> Settings:
    """Format 1 filled each default in, where it would beat any preset."""
    usual = PRESETS[settings.preset].values
    filled = [name for name in settings.given if getattr(settings, name) == usual.get(name, SETTINGS[name].default)]
    return settings.updated(dict.fromkeys(filled))


def upgrade_inputs(host: Spreadsheet, scenarios: Scenarios, old_format: int) -> list[str]:
    """Gives what the user must be told."""
    edits = Edits(host)
    old = edits.actual(SETTINGS_SHEET) or SETTINGS_SHEET
    sheet, kept = Sheet.of(old, host.inspect(old, False)), edits.unused(f"{SETTINGS_SHEET} (kept", ")")
    said = [f"{SETTINGS_SHEET} is new, with your values. Your version is kept as {quoted(kept)}."]
    if formulas := [CellRange(old, *spot).address for spot, cell in sheet.filled() if isinstance(cell, Formula)]:
        said.append(f"The formulas in {listed(formulas)} are only there. The new sheet has the values that they gave.")
    if pointers := host.pointers(old, [old, SNAPSHOT, SUMMARY]):
        said.append(f"The formulas in {listed(pointers)} still point at that sheet. Point them at the new one.")
    edits.rename(old, kept)
    edits.warn_on_top(kept, _KEPT)
    if old_format == 1:
        scenarios = replace(scenarios, settings={name: _without_defaults(s) for name, s in scenarios.settings.items()})
    edits.add(SETTINGS_SHEET, partial(draw_settings, scenarios=scenarios), kept)
    if not edits.actual(MEMBERS_SHEET):
        edits.add(MEMBERS_SHEET, partial(draw_members, cells=NO_MEMBERS), SETTINGS_SHEET)
    if old_format < PROCEDURES_FORMAT:
        if own := edits.actual(PROCEDURES_SHEET):
            edits.rename(own, yours := edits.unused(f"{PROCEDURES_SHEET} (kept", ")"))
            said.append(f"{PROCEDURES_SHEET} is now an input sheet. Your sheet of that name is {quoted(yours)}.")
        edits.add(PROCEDURES_SHEET, partial(draw_procedures, cells=NO_PROCEDURES), SETTINGS_SHEET)
    if old_format == 1 and (start := edits.actual(START)):
        below, about = host.used(start)[3] + 1, text_of(host.read_at(CellRange(start, 1, 0))[0][0])
        edits.write(start, {(below, 0): SOURCE_LABEL, (below, 1): about})
    edits.names["RP_FORMAT"] = f"={FORMAT}"
    edits.carry_out()
    return [" ".join(said)]
