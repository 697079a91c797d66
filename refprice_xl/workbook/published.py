"""The three files that leave the analyst's desk. The workbooks hold values and charts, and nothing hidden."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..analysis.answer import Answer
from ..analysis.as_published import split, standing
from ..analysis.last_year import LastYear
from ..analysis.publication import Publication
from ..analysis.review.design import Design
from ..analysis.review.pairing import reader
from ..analysis.review.replay import replay
from ..analysis.small_cells import is_from_claims
from ..basics.in_words import listed
from ..basics.names import LOAD_FILE, NOTICE_FILE, PACK_FILE, cited
from ..inputs.settings import Settings
from ..reading.cells.grid import Row
from ..reading.import_sheet import ImportSheet
from ..reading.scenarios import IMPORT_SHEET
from ..reading.solved import SNAPSHOT, replay_in
from ..reading.sources import Source
from ..reports.csv_file import csv_bytes
from ..reports.load_file import codes_of, load_table
from ..reports.sentences import proof_sentence
from .build import workbook_bytes
from .layout import START, Blocks
from .page import Page
from .sheets.board import board_blocks, draw_board
from .sheets.for_members import draw_for_members, for_members_blocks
from .sheets.start import source_in


def _values_only(draw_sheet: Callable[[Any, Blocks], Page], blocks: Blocks) -> bytes:
    def draw(book: Any) -> None:
        page = draw_sheet(book, blocks)
        for block, cells in blocks.items():
            page.grid(block.row, block.column, cells)

    return workbook_bytes(draw, versioned=False)


class Published(NamedTuple):
    design: Design
    public: Publication

    @staticmethod
    def of_answer(answer: Answer, last_year: LastYear | None) -> "Published":
        return Published(Design.of_answer(answer, {}), Publication(answer, answer.program.asked, replayed=last_year))

    @staticmethod
    def of_workbook(source: Source, sheet: Callable[[str], Sequence[Row]]) -> "Published":
        record = sheet(SNAPSHOT)
        design, answer = standing(source, record, ImportSheet.of(sheet(IMPORT_SHEET)))
        last_year = LastYear.of_cells(replay_in(record))
        return Published(design, Publication(answer, design.settings, source_in(sheet(START)), last_year))

    def given(self, values: Mapping[str, object], claims: Source | None) -> "Published":
        """With the settings that the user gives on publishing, and with a replay of any claims."""
        own, reading = split(values)
        design, public = replace(self.design, reading=Settings().updated(reading)), self.public
        if claims:
            table = reader(design, claims, same_year=True)(design.reading)
            public = replace(public, replayed=replay(design, claims.name, table).last_year)
        return Published(design, replace(public, settings=public.settings.updated(own)))

    @property
    def lacks_replay(self) -> bool:
        return is_from_claims(self.design.program) and not self.public.last_year

    def files(self) -> dict[str, bytes]:
        return {
            PACK_FILE: _values_only(draw_board, board_blocks(self.public)),
            NOTICE_FILE: _values_only(draw_for_members, for_members_blocks(self.public, keyed=False)),
            LOAD_FILE: csv_bytes(load_table(self.public, self.design).cells()),
        }

    def warnings(self) -> list[str]:
        """What the analyst should settle before sending the files."""
        answer, procedures, found = self.public.answer, self.design.program.procedures, []
        if answer.broken_rules or (answer.proof and not answer.proof.proved):
            found.append(proof_sentence(answer))
        names = ("plan_name", "effective_date", "member_phone")
        if blank := [cited(name) for name in names if not getattr(self.public.settings, name)]:
            found.append(f"The documents lack {listed(blank)}. Fill in what is blank, and publish again.")
        if bare := [one.title or "the procedure" for one in procedures if not codes_of(self.design, one)]:
            found.append(f"The load file has no codes for {listed(bare)}. Enter them in Procedures, and solve again.")
        if self.public.small and any(one.asked.reference_price != one.reference for one in procedures):
            found.append(
                "A cap was taken from the prices, so it could be one patient's amount. Enter a round amount as the "
                "reference price, and solve again."
            )
        if self.design.caution:
            found.append(f"{self.design.caution} The caps in the load file are in the same terms.")
        if not all(one.may_bill for one in procedures):
            found.append("The load file does not say that billing members is barred. Tell the administrator.")
        if self.lacks_replay:
            found.append(
                "The pack has no replay of last year, as this design has not been replayed. Press Replay, or give "
                "the claims with --claims."
            )
        return found
