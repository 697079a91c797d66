"""The provider table, once it has been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import InputError
from ..basics.in_words import counted, listed, quoted
from .census import Census, Homes
from .claims import Claims
from .columns import ALL_COLUMNS
from .cost_sharing import CostSharing
from .layout import Layout
from .procedures import Definition
from .reconciliation import Reconciliation
from .settings import DROP, IGNORE, Settings
from .trips import Trips

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Ints = NDArray[np.signedinteger[Any]]

MAX_PROVIDERS = 50_000
EXEMPT, CAPPED = "exempt", "capped"
HOSPITAL, SURGERY_CENTER = "Hospital", "Surgery center"
# How the names of sample rows start.
MADE_UP = ("Made-up Hospital", "Made-up Surgery Center", "Made-up Imaging Center", "Made-up Neighborhood")


class Origin(NamedTuple):
    """What is still known of the claims behind a table. `caution` is blank if its prices are allowed amounts."""

    caution: str
    screenings_left_out: bool


@dataclass(frozen=True, eq=False)
class Providers:
    """A row a provider, or a row a provider and procedure.

    `columns` has the documented columns: floats with NaN for a blank, or text with "".
    `extra` has the user's other columns, and `rows` each row's place in its source, from 0.
    `warnings` say what was left out or assumed, and `notes` how the source was read.
    In a `numbered` table, row numbers stand in for the IDs. `titles` has the user's own for the lenient columns.
    `homes` counts the members with claims by ZIP code, where that can serve as a census. `trips` are to calibrate from,
    and `claims` to review. `layout` is that of the claims from which the table was made, and `origin` outlasts it
    in a workbook. `for_the_board` has a plain sentence for each warning that bears on the decision.
    """

    columns: Mapping[str, NDArray[Any]]
    extra: Mapping[str, NDArray[Any]]
    rows: Ints
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    numbered: bool = False
    titles: Mapping[str, str] = field(default_factory=dict)
    census: Census | None = None
    reconciliation: Reconciliation | None = None
    procedures: tuple[Definition, ...] = ()
    homes: Mapping[str, int] = field(default_factory=dict)
    trips: Trips | None = None
    claims: Claims | None = None
    layout: Layout | None = None
    cost_sharing: CostSharing = field(default_factory=dict)
    origin: Origin | None = None
    for_the_board: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def has(self, column: str) -> bool:
        """Whether the table has the column with anything in it."""
        if column not in self:
            return False
        return bool((~np.isnan(self[column]) if ALL_COLUMNS[column].limits else self[column] != "").any())

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def numbers(self, column: str) -> Floats:
        """All blank if the table lacks the column."""
        return self.columns.get(column, np.full(len(self), np.nan))

    def name(self, index: int) -> str:
        return str(("name" in self and self["name"][index]) or self["provider_id"][index])

    @property
    def made_up(self) -> bool:
        return all(self.name(i).startswith(MADE_UP) for i in range(len(self)))

    @property
    def only_procedure(self) -> str | None:
        """The name of the procedure, if the rows name just one."""
        names = list(self.groups("procedure"))
        return names[0] if len(names) == 1 else None

    def count_providers(self, chosen: Flags | slice = slice(None)) -> int:
        """Among these rows, of which a provider may have several."""
        return len(set(self["provider_id"][chosen].tolist()))

    def names(self, chosen: Flags, most: int = 3) -> str:
        return listed((quoted(self.name(int(i))) for i in np.flatnonzero(chosen)), most=most)

    def reconciliation_as_json(self) -> dict[str, object] | None:
        return self.reconciliation.as_json() if self.reconciliation else None

    def take(self, chosen: Flags | Ints) -> "Providers":
        return replace(
            self,
            columns={name: values[chosen] for name, values in self.columns.items()},
            extra={name: values[chosen] for name, values in self.extra.items()},
            rows=self.rows[chosen],
        )

    def with_column(self, column: str, values: NDArray[Any]) -> "Providers":
        return replace(self, columns={**self.columns, column: values})

    def with_warning(self, warning: str, *for_the_board: str) -> "Providers":
        return replace(self, warnings=(*self.warnings, warning), for_the_board=(*self.for_the_board, *for_the_board))

    def with_homes(self, homes: Homes | None) -> "Providers":
        """With the census of these homes, if there are any."""
        if not homes or not homes.rows:
            return self
        census, warnings = homes.census()
        return replace(self, census=census, warnings=(*self.warnings, *warnings))

    def groups(self, column: str) -> dict[str, Ints]:
        """The rows that share each value of a text column, whatever its case. Blanks are in no group."""
        found: dict[str, tuple[str, list[int]]] = {}
        for index, value in enumerate(self.columns.get(column, ())):
            if value:
                found.setdefault(value.casefold(), (value, []))[1].append(index)
        return {value: np.array(rows) for value, rows in found.values()}


def rate_unrated(table: Providers, settings: Settings) -> Providers:
    """Give each provider with no rating the mean of the others, leave it out, or leave it unrated."""
    table = table.with_column("quality", table.numbers("quality"))
    unrated = np.isnan(table["quality"])
    if not unrated.any() or (not settings.needs_ratings and (unrated.all() or settings.unrated != DROP)):
        return table
    if unrated.all():
        if settings.unrated == IGNORE:
            return table.with_warning(
                "No provider has a rating, so no rule on quality applies, and dissatisfaction is estimated as for "
                "the middle of the scale.",
                "No provider has a quality rating, so quality played no part in the choice.",
            )
        raise InputError(
            'No provider has a rating. Fill in the quality column, give a ratings file, or set "Quality uplift" and '
            '"Max dissatisfied" to off and "Min quality" to a blank.'
        )
    share = table["volume"][unrated].sum() / max(table["volume"].sum(), 1e-300)
    who = f"No rating for {counted(int(unrated.sum()), 'provider')} with {share:.1%} of the volume"
    who += f" ({table.names(unrated)})"
    some = "Some providers have no quality rating"
    if settings.unrated == IGNORE:
        return table.with_warning(
            f"{who}: counted on neither side of the quality rule.", f"{some}, and the rule on quality passes them over."
        )
    if settings.unrated == DROP:
        return table.take(~unrated).with_warning(f"{who}: left out.", f"{some}, and are left out of these figures.")
    mean = table["quality"][~unrated].mean()
    filled = table.with_column("quality", np.where(unrated, mean, table["quality"]))
    return filled.with_warning(
        f'{who}: given the mean rating, {mean:.2f}. "Unrated" = drop leaves them out.',
        f"{some}, and are taken to be average.",
    )
