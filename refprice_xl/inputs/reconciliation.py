"""How a table of providers ties back to the claims that it was made from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..basics.in_words import counted, plain, quoted, to_the_cent

EMERGENCY = "an emergency"


class Tally(NamedTuple):
    lines: int = 0
    cents: int = 0

    def __str__(self) -> str:
        return f"{counted(self.lines, 'line')}, {to_the_cent(self.cents)}"


@dataclass(frozen=True)
class Reconciliation:
    """What was `read` is what was `left_out`, by reason, plus what was `kept`. A year's volume is `cases` / `years`.

    In a program, `procedures` divides what was kept: each one's cases, and its lines and dollars.
    """

    source: str
    amount_column: str
    read: Tally
    left_out: Mapping[str, Tally]
    kept: Tally
    cases: int
    dates: tuple[datetime.date, datetime.date] | None
    years: float
    procedures: Mapping[str, tuple[int, Tally]] = field(default_factory=dict)

    @property
    def period(self) -> str:
        covered = "The claims have no dates of service"
        if self.dates:
            covered = f"The dates of service run from {self.dates[0]} to {self.dates[1]}"
        taken = "one year" if self.years == 1 else f"{plain(round(self.years, 2))} years"
        return f"{covered}, and the cases are taken to be those of {taken}."

    @property
    def as_settings(self) -> dict[str, object]:
        """What a later review must know of these claims."""
        return {"baseline_end": str(self.dates[1]) if self.dates else None, "baseline_years": self.years}

    def __str__(self) -> str:
        left_out = "".join(f" Left out as {reason}: {tally}." for reason, tally in self.left_out.items())
        column = f", by {quoted(self.amount_column)}" if self.amount_column else ""
        each = "".join(f" {name}: {counted(n, 'case')}, {tally}." for name, (n, tally) in self.procedures.items())
        return (
            f"Reconciliation of {self.source}{column}. Read: {self.read}.{left_out} "
            f"Kept as {counted(self.cases, 'case')}: {self.kept}.{each} {self.period}"
        )

    def as_json(self) -> dict[str, object]:
        first, last = map(str, self.dates) if self.dates else (None, None)
        return {
            "source": self.source,
            "amount_column": self.amount_column or None,
            "lines_read": self.read.lines,
            "dollars_read": self.read.cents / 100,
            "left_out": [
                {"reason": reason, "lines": tally.lines, "dollars": tally.cents / 100}
                for reason, tally in self.left_out.items()
            ],
            "lines_kept": self.kept.lines,
            "cases_kept": self.cases,
            "dollars_kept": self.kept.cents / 100,
            "procedures": [
                {"procedure": name, "lines": tally.lines, "cases": cases, "dollars": tally.cents / 100}
                for name, (cases, tally) in self.procedures.items()
            ],
            "first_date": first,
            "last_date": last,
            "years": self.years,
        }
