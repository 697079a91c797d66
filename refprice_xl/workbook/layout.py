"""Where results go. A block is a rectangle of cells with a defined name that follows its size."""

from dataclasses import dataclass

from ..reports.cells import Cells

START, SUMMARY, NETWORK, CHARTS, COMPARE, CHECKS = "Start", "Summary", "Network", "Charts", "Compare", "Checks"
ACCESS, SNAPSHOT = "Access", "Solved inputs"

# Chart data lies from this column on, outside the printed page.
DATA_COLUMN = 16


@dataclass(frozen=True)
class Block:
    name: str
    sheet: str
    row: int
    column: int = 0


HEADLINE = Block("RP_HEADLINE", SUMMARY, 0)
COSTS = Block("RP_COSTS", SUMMARY, 9)
ALTERNATIVES = Block("RP_ALTERNATIVES", SUMMARY, 18)
RULES = Block("RP_RULES", SUMMARY, 24)
NETWORK_TABLE = Block("RP_NETWORK", NETWORK, 0)
CHARTS_NOTE = Block("RP_CHARTS_NOTE", CHARTS, 1)
TIERS_DATA = Block("RP_TIERS_DATA", CHARTS, 6, DATA_COLUMN)
SAVINGS_DATA = Block("RP_SAVINGS_DATA", CHARTS, 1, DATA_COLUMN)
COMPARISON = Block("RP_COMPARISON", COMPARE, 3)
MOVERS = Block("RP_MOVERS", COMPARE, 20)
REPORTED = Block("RP_REPORTED", CHECKS, 5, 2)
SOLVED_SETTINGS = Block("RP_SOLVED_SETTINGS", CHECKS, 5, 8)
WORKING = Block("RP_WORKING", CHECKS, 41)
ACCESS_HEADLINE = Block("RP_ACCESS_HEADLINE", ACCESS, 1)
ACCESS_TABLE = Block("RP_ACCESS", ACCESS, 29)
ACCESS_DATA = Block("RP_ACCESS_DATA", ACCESS, 1, DATA_COLUMN)
SETTINGS_COPY = Block("RP_SETTINGS_COPY", SNAPSHOT, 0)
PROVIDERS_COPY = Block("RP_PROVIDERS_COPY", SNAPSHOT, 1000)

Blocks = dict[Block, Cells]
