"""Where results go in a new workbook. In one that has been edited, `hosts/rewriting` finds them again."""

from dataclasses import dataclass

from ..reports.cells import Cells
from ..reports.tables import FIXED

START, SUMMARY, NETWORK, CHARTS, COMPARE, CHECKS = "Start", "Summary", "Network", "Charts", "Compare", "Checks"
ACCESS, SNAPSHOT, KEPT_NOTES = "Access", "Solved inputs", "Kept notes"

# Chart data lies from this column on, outside the printed page.
DATA_COLUMN = 16


@dataclass(frozen=True)
class Block:
    """A rectangle of results, with a defined name that follows it.

    With `keys`, the first row is a header, and each other row is told by what those columns hold. Without, a row is
    told by its place. The columns after the first `fixed_columns` come and go, and are told by their titles.
    """

    name: str
    sheet: str
    row: int
    column: int = 0
    keys: tuple[int, ...] = ()
    fixed_columns: int | None = None


HEADLINE = Block("RP_HEADLINE", SUMMARY, 0)
COSTS = Block("RP_COSTS", SUMMARY, 9)
ALTERNATIVES = Block("RP_ALTERNATIVES", SUMMARY, 18)
RULES = Block("RP_RULES", SUMMARY, 24, keys=(0, 5))
NETWORK_TABLE = Block("RP_NETWORK", NETWORK, 0, keys=(0,), fixed_columns=len(FIXED))
CHARTS_NOTE = Block("RP_CHARTS_NOTE", CHARTS, 1)
TIERS_DATA = Block("RP_TIERS_DATA", CHARTS, 6, DATA_COLUMN)
SAVINGS_DATA = Block("RP_SAVINGS_DATA", CHARTS, 1, DATA_COLUMN)
COMPARISON = Block("RP_COMPARISON", COMPARE, 3, fixed_columns=1)
MOVERS = Block("RP_MOVERS", COMPARE, 20, keys=(0,), fixed_columns=1)
REPORTED = Block("RP_REPORTED", CHECKS, 5, 2)
SOLVED_SETTINGS = Block("RP_SOLVED_SETTINGS", CHECKS, 5, 8)
SOLVED_COUNT = Block("RP_SOLVED_COUNT", CHECKS, 5, 13)
WORKING = Block("RP_WORKING", CHECKS, 49)
# Right after the working columns.
PLACES = Block("RP_PLACES", CHECKS, WORKING.row, 32)
ACCESS_HEADLINE = Block("RP_ACCESS_HEADLINE", ACCESS, 1)
ACCESS_TABLE = Block("RP_ACCESS", ACCESS, 29, keys=(0,))
ACCESS_DATA = Block("RP_ACCESS_DATA", ACCESS, 1, DATA_COLUMN)

# The first block of each result sheet, in the order of the tabs.
FIRST_BLOCKS = {b.sheet: b for b in (HEADLINE, NETWORK_TABLE, CHARTS_NOTE, COMPARISON, REPORTED, ACCESS_HEADLINE)}
# The row and column of each sheet's mark. Network's is clear of its header, where a formula would spoil Calc's sorting.
MARKS = {SUMMARY: (7, 0), NETWORK: (0, 23), CHARTS: (2, 0), COMPARE: (2, 0), CHECKS: (3, 0), ACCESS: (4, 0)}

Blocks = dict[Block, Cells]
