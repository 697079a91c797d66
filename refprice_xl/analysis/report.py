"""What every analysis returns: rows, a sentence, and a plot that a sheet can draw."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from ..basics.names import label
from ..economics.program import Program
from ..inputs.providers import Providers

# Called with the number of solves done and their total.
Progress = Callable[[int, int], None]

# How a series is drawn. The colors are the workbook's.
EXEMPT_LOOK, CAPPED_LOOK, MARKED_LOOK, LINE_LOOK, THRESHOLD_LOOK = "exempt", "capped", "marked", "line", "threshold"
TARGET_LOOK, FAINT_LOOK, NAME_LOOK = "target", "faint", "name"
OUTLINE_LOOK, MEMBERS_LOOK, LOSING_LOOK, TICK_LOOK = "outline", "members", "losing", "tick"


def quietly(done: int, total: int) -> None:
    """Show no progress."""


def who(program: Program, row: int) -> dict[str, object]:
    """The keys that name a provider in a network: also by its procedures, where there are several networks."""
    found = {"provider_id": program.table["provider_id"][row], "name": program.table.name(row)}
    if len(program.networks) > 1:
        found["procedure"] = "; ".join(program.table["procedure"][program.first_row == row])
    return found


def to_paste(settings: Mapping[str, float]) -> list[dict[str, object]]:
    """The appendix of an analysis that estimates settings."""
    return [{"Paste into Settings": label(name), "Value": value} for name, value in settings.items()]


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[Any]
    y: Sequence[Any]
    look: str = LINE_LOOK
    size: int = 7
    in_legend: bool = True


@dataclass(frozen=True)
class Plot:
    """Points on two axes, or with `bars` a bar for each x. A unit is a key of the workbook's formats.

    A map has a `frame`: how far it reaches to each side of 0, across and up. It is drawn in those proportions.
    With a `scale`, the upright axis is for ratings between its ends. With the `x_unit` "place", x runs from 0 to 1 on
    no axis, and each series of TICK_LOOK labels one place. That way a chart can be refilled for any number of years.
    """

    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    x_unit: str = "money"
    y_unit: str = "money"
    bars: bool = False
    frame: tuple[float, float] | None = None
    scale: tuple[float, float] | None = None

    def grid(self) -> list[list[object]]:
        """Two columns for each series, under a header."""
        columns = [column for one in self.series for column in ([self.x_title, *one.x], [one.name, *one.y])]
        return [list(row) for row in zip_longest(*columns)]


@dataclass(frozen=True)
class Report:
    """`beside` has the JSON's own keys. `appendix` has the rows of a further table, by its columns' titles.

    `note` says how to read the rows, and `table` has the providers that were read.
    """

    title: str
    message: str
    rows: list[dict[str, Any]]
    plot: Plot
    warnings: Sequence[str] = ()
    beside: dict[str, Any] = field(default_factory=dict)
    appendix: Sequence[dict[str, object]] = ()
    found_network: bool = True
    note: str = ""
    table: Providers | None = None

    @property
    def keys(self) -> list[str]:
        """The columns that a table can show."""
        return [key for key, value in self.rows[0].items() if not isinstance(value, list)]

    def as_json(self) -> dict[str, Any]:
        said = {"message": self.message, "warnings": list(self.warnings)}
        reconciliation = None if self.table is None else self.table.reconciliation_as_json()
        return {"rows": self.rows, **self.beside, **said, "reconciliation": reconciliation}
