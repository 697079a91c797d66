"""What an import of claims writes beside Providers: Import, Members and Cost sharing. Nothing of the user's is lost."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...basics.in_words import counted, listed, quoted
from ...inputs.census import fit_as_census
from ...inputs.cost_sharing import CostSharing
from ...reading.cells.grid import Grid
from ...reading.import_sheet import ImportSheet
from ...reading.scenarios import COST_SHARING_SHEET, IMPORT_SHEET, MEMBERS_SHEET, PROVIDERS_SHEET, SETTINGS_SHEET
from ...reading.tables.census import FROM_CLAIMS, census_of_claims
from ...reading.tables.listings import header_in
from ...reports.cells import Cells
from ...workbook.layout import START
from ...workbook.marks import stamp_of
from ...workbook.sheets.claims_import import draw_import, has_notes
from ...workbook.sheets.cost_sharing import NO_COST_SHARING, cost_sharing_cells, draw_cost_sharing, lists_bands
from ...workbook.sheets.members import NO_MEMBERS, draw_members
from ..worker.channel import decode_cells
from . import references
from .edits import Edits
from .inputs import own_rows


def _renew(edits: Edits, name: str, draw: Callable[[Any], object], keep: bool, after: str) -> list[str]:
    """Draw a sheet anew. The old one stays if it is to be kept, has a comment, or a formula points at it."""
    if not (old := edits.actual(name)):
        edits.add(name, draw, edits.actual(after))
        return []
    pointers = references.pointers(edits.host, old)
    keep = bool(keep or pointers or edits.host.inspect(old, True)["remarks"])
    edits.rename(old, kept := edits.unused(f"{name} (kept", ")"))
    edits.add(name, draw, kept)
    if not keep:
        edits.last.append(["delete_sheet", kept])
        return []
    still = f" The formulas in {listed(pointers)} still point at that." if pointers else ""
    return [f"The earlier {name} sheet is now {quoted(kept)}.{still}"]


def _rows(edits: Edits, name: str) -> Cells:
    return decode_cells(edits.host.read_sheet(sheet)) if (sheet := edits.actual(name)) else []


def write_import(edits: Edits, cells: Cells, keep: bool) -> list[str]:
    """Draw the Import sheet anew. Gives what the user must be told."""
    old = ImportSheet.of(_rows(edits, IMPORT_SHEET))
    after = START if edits.actual(START) else PROVIDERS_SHEET
    return _renew(edits, IMPORT_SHEET, partial(draw_import, cells=cells), keep or not old or has_notes(old), after)


def set_import_aside(edits: Edits) -> list[str]:
    """It says nothing true of providers that are not from claims."""
    if not ImportSheet.of(_rows(edits, IMPORT_SHEET)):
        return []
    edits.rename(edits.actual(IMPORT_SHEET) or IMPORT_SHEET, kept := edits.unused(f"{IMPORT_SHEET} (kept", ")"))
    return [f"The {IMPORT_SHEET} sheet was about the earlier rows, so it is now {quoted(kept)}."]


def fill_members(edits: Edits, homes: Mapping[str, int]) -> list[str]:
    """A census of the user's own stays. One from earlier claims is replaced, and kept in case they changed it."""
    rows, cells = _rows(edits, MEMBERS_SHEET), list(map(list, census_of_claims(dict(sorted(homes.items()))).rows()))
    if not homes or stamp_of(rows) == stamp_of(cells):
        return []
    header = header_in(Grid.of(MEMBERS_SHEET, rows), fit_as_census)
    own = own_rows(rows[header.row if header else 0 :])
    if own and not any(FROM_CLAIMS in row for row in rows):
        return [f"{MEMBERS_SHEET} has your own entries, so it was not filled from the claims."]
    keep = stamp_of(rows) != stamp_of(NO_MEMBERS)
    members = counted(sum(homes.values()), "member")
    return [
        f"{MEMBERS_SHEET} now has the {members} with claims, by ZIP code.",
        *_renew(edits, MEMBERS_SHEET, partial(draw_members, cells=cells), keep, SETTINGS_SHEET),
    ]


def fill_cost_sharing(edits: Edits, cost_sharing: CostSharing) -> list[str]:
    """Earlier bands may be the user's own, so their sheet is kept. They stay in force if the claims give none."""
    rows, cells = _rows(edits, COST_SHARING_SHEET), cost_sharing_cells(cost_sharing)
    if stamp_of(rows) == stamp_of(cells):
        return []
    if not cost_sharing:
        return [f"The bands in {COST_SHARING_SHEET} still apply."] if lists_bands(rows) else []
    keep = stamp_of(rows) != stamp_of(NO_COST_SHARING)
    return [
        f"{COST_SHARING_SHEET} now has the plan's share as the claims show it.",
        *_renew(edits, COST_SHARING_SHEET, partial(draw_cost_sharing, cells=cells), keep, PROVIDERS_SHEET),
    ]
