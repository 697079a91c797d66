"""What a solve writes into the sheets that format 1 drew otherwise. Such a workbook gets none of the later sheets."""

from dataclasses import replace

from ..analysis.access_map import access_plot
from ..analysis.solve import Answer
from ..reports.cells import Cells, rectangle, tall
from ..reports.ranges import range_sentence
from ..reports.sentences import (
    cap_sentence,
    headline,
    members_sentence,
    plan_sentence,
    proof_sentence,
)
from ..reports.tables import BEST_RULE
from .layout import (
    ACCESS,
    ACCESS_DATA,
    ALTERNATIVES,
    ASSUMPTIONS,
    BOARD,
    FOR_MEMBERS,
    FORECAST,
    GAIN,
    HEADLINE,
    RANGE,
    SUMMARY,
    WHAT_IF,
    Blocks,
)

LATER_SHEETS = (BOARD, WHAT_IF, FOR_MEMBERS, FORECAST, ASSUMPTIONS)
# A sheet that lacks this block is as format 1 drew it.
LATER_BLOCKS = {SUMMARY: RANGE, ACCESS: ACCESS_DATA}
MAP_IN_MILES = replace(ACCESS_DATA, name="RP_ACCESS_DATA")


def _summary(blocks: Blocks, answer: Answer) -> Blocks:
    top: Cells = [[headline(answer)], [range_sentence(answer)], []]
    said = (cap_sentence(answer), members_sentence(answer), plan_sentence(answer), proof_sentence(answer))
    top += [[sentence] for sentence in said if sentence]
    return {block: cells for block, cells in blocks.items() if block not in (GAIN, RANGE)} | {
        HEADLINE: tall(top, len(blocks[HEADLINE])),
        ALTERNATIVES: [row for row in blocks[ALTERNATIVES] if row[0] != BEST_RULE],
    }


def _access(blocks: Blocks, answer: Answer) -> Blocks:
    """Its chart has no names of regions, and axes in miles."""
    points = access_plot(answer.outcome, in_miles=True).grid()
    return {block: cells for block, cells in blocks.items() if block != ACCESS_DATA} | {MAP_IN_MILES: points}


def as_drawn_then(sheet: str, blocks: Blocks, answer: Answer) -> Blocks:
    old = _summary(blocks, answer) if sheet == SUMMARY else _access(blocks, answer)
    return {block: rectangle(cells) for block, cells in old.items()}
