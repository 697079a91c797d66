"""The provider table, once it has been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import InputError
from ..basics.in_words import counted, listed, quoted
from .census import Census
from .settings import Settings

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Ints = NDArray[np.intp]

MAX_PROVIDERS = 50_000
EXEMPT, CAPPED = "exempt", "capped"


@dataclass(frozen=True)
class Column:
    """A documented column. It holds numbers if it has `limits`, a tier if `tier`, and otherwise text.

    Tables often have a `lenient` one for other ends. A bad cell in it is a blank, and a fault only once it is needed.
    """

    help: str
    limits: tuple[float, float] | None = None
    tier: bool = False
    lenient: bool = False


COLUMNS = {
    "provider_id": Column("Unique text. Without it, the name or the row number stands in."),
    "name": Column("The provider's name."),
    "price": Column("Required. What one procedure costs there today.", (1e-6, 1e12)),
    "volume": Column("Required. Its procedures a year.", (0, 1e12)),
    "quality": Column("Required. Its rating, from Quality min to Quality max.", (-1e6, 1e6)),
    "medicare_price": Column(
        "What Medicare pays it, for a cap that is a multiple of that.", (1e-6, 1e12), lenient=True
    ),
    "provider_cap": Column("A cap of its own, in the place of the reference price.", (1e-6, 1e12)),
    "exempt_price": Column("The price that it offers in return for exemption.", (1e-6, 1e12)),
    "dissatisfaction": Column("The share of its patients who mind if it is capped. Blank is estimated.", (0, 1)),
    "rule": Column("exempt or capped forces its tier. Blank leaves it free.", tier=True),
    "current_tier": Column("Today's tier, exempt or capped, to compare with.", tier=True),
    "system": Column("Its hospital system, for Systems together."),
    "region": Column("Its region, for Min options per region and Patients move."),
    "latitude": Column("Degrees north, for Max miles.", (-90, 90)),
    "longitude": Column("Degrees east, negative in the Americas, for Max miles.", (-180, 360)),
    "zip": Column("Its ZIP code, which places it for Max miles if it has no coordinates.", lenient=True),
    "procedure": Column("The procedure, where one table holds several."),
}
PRICES = ("price", "medicare_price", "provider_cap", "exempt_price")
PILOT_COLUMNS = {
    "exempt": Column("Whether the provider was exempt in the pilot.", tier=True),
    "new_price": Column("Its price during the pilot.", (1e-6, 1e12)),
    "new_volume": Column("Its volume during the pilot.", (0, 1e12)),
}
CENSUS_COLUMNS = {
    "zip": Column("A ZIP code."),
    "members": Column("Required. How many members live there.", (0, 1e12)),
    "max_miles": Column("How far they may have to travel. Blank is the setting.", (0, 13_000)),
    "latitude": Column("Degrees north. With Longitude, it takes the place of the ZIP code.", (-90, 90)),
    "longitude": Column("Degrees east, negative in the Americas.", (-180, 360)),
}
ALL_COLUMNS = COLUMNS | PILOT_COLUMNS
MADE_UP = "Made-up Hospital"


@dataclass(frozen=True, eq=False)
class Providers:
    """A row a provider, or a row a provider and procedure.

    `columns` has the documented columns: floats with NaN for a blank, or text with "".
    `extra` has the user's other columns, and `rows` each row's place in its source, from 0.
    `warnings` say what was left out or assumed, and `notes` how the source was read.
    In a `numbered` table, row numbers stand in for the IDs. `titles` has the user's own for the lenient columns.
    """

    columns: Mapping[str, NDArray[Any]]
    extra: Mapping[str, NDArray[Any]]
    rows: Ints
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    numbered: bool = False
    titles: Mapping[str, str] = field(default_factory=dict)
    census: Census | None = None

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

    def names(self, chosen: Flags, most: int = 3) -> str:
        return listed((quoted(self.name(int(i))) for i in np.flatnonzero(chosen)), most=most)

    def take(self, chosen: Flags | Ints) -> "Providers":
        return replace(
            self,
            columns={name: values[chosen] for name, values in self.columns.items()},
            extra={name: values[chosen] for name, values in self.extra.items()},
            rows=self.rows[chosen],
        )

    def with_column(self, column: str, values: NDArray[Any]) -> "Providers":
        return replace(self, columns={**self.columns, column: values})

    def with_warning(self, warning: str) -> "Providers":
        return replace(self, warnings=(*self.warnings, warning))

    def groups(self, column: str) -> dict[str, Ints]:
        """The rows that share each value of a text column, whatever its case. Blanks are in no group."""
        found: dict[str, tuple[str, list[int]]] = {}
        for index, value in enumerate(self.columns.get(column, ())):
            if value:
                found.setdefault(value.casefold(), (value, []))[1].append(index)
        return {value: np.array(rows) for value, rows in found.values()}


def rate_unrated(table: Providers, settings: Settings) -> Providers:
    """Give each provider with no rating the mean of the others, or leave it out."""
    unrated = np.isnan(table["quality"])
    if not unrated.any():
        return table
    if unrated.all():
        raise InputError("No provider has a rating. Fill in the quality column, or give a ratings file.")
    share = table["volume"][unrated].sum() / max(table["volume"].sum(), 1e-300)
    who = f"No rating for {counted(int(unrated.sum()), 'provider')} with {share:.1%} of the volume"
    who += f" ({table.names(unrated)})"
    if settings.unrated == "drop":
        return table.take(~unrated).with_warning(f"{who}: left out.")
    mean = table["quality"][~unrated].mean()
    filled = table.with_column("quality", np.where(unrated, mean, table["quality"]))
    return filled.with_warning(f'{who}: given the mean rating, {mean:.2f}. "Unrated" = drop leaves them out.')
