"""A design as those outside the analyst's office get it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ..inputs.settings import LEFT_OUT, Settings
from .answer import Answer
from .last_year import LastYear, fingerprint
from .small_cells import SmallCells


def in_full(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


@dataclass(frozen=True, eq=False)
class Publication:
    """`settings` name the plan and its start. `source` says where the providers came from."""

    answer: Answer
    settings: Settings
    source: str = ""
    replayed: LastYear | None = None

    @cached_property
    def small(self) -> SmallCells:
        return SmallCells.of(self.answer.program, self.settings)

    @cached_property
    def last_year(self) -> LastYear | None:
        """The replay, unless it was of another design."""
        return self.replayed if self.replayed and self.replayed.design == fingerprint(self.answer.outcome) else None

    @property
    def starts(self) -> date | None:
        return date.fromisoformat(self.settings.effective_date) if self.settings.effective_date else None

    @property
    def screenings_left_out(self) -> bool:
        origin = self.answer.program.table.origin
        return self.settings.preventive == LEFT_OUT or bool(origin and origin.screenings_left_out)
