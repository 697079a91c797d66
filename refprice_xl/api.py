"""`solve` and `evaluate`, for Python programs."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .answers import Answer, evaluate_table, solve_table
from .errors import InputError
from .providers import Flags, Providers, rate_unrated
from .reading.sources import Table, open_source
from .reading.values import read_flags
from .settings import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A network and its costs. The attributes are the keys of `refprice solve --json`."""

    status: str
    model: str
    settings: dict[str, Any] = field(repr=False)
    objective: float
    bound: float | None
    gap: float | None
    payer_cost: float
    member_cost: float
    baseline_cost: float
    savings: float
    savings_from_price_cuts: float = field(repr=False)
    savings_from_patients_moving: float = field(repr=False)
    savings_pmpm: float | None = field(repr=False)
    current_cost: float | None = field(repr=False)
    exempt_count: int
    solve_seconds: float = field(repr=False)
    rules: list[dict[str, Any]] = field(repr=False)
    broken_rules: list[str]
    warnings: list[str]
    notes: list[str] = field(repr=False)
    providers: pd.DataFrame = field(repr=False)
    _answer: Answer = field(repr=False)

    @property
    def rule_costs(self) -> dict[str, float | None]:
        """What each rule adds to the objective. The first use takes one more solve a rule."""
        return self._answer.rule_costs


def load(
    providers: Table, scenario: str | None, values: Mapping[str, object], **how: bool
) -> tuple[Providers, Settings]:
    source = open_source(providers)
    settings = source.scenarios.choose(scenario).current.updated(values)
    return source.read(settings, **how), settings


def _solution(answer: Answer, providers: Table) -> Solution:
    index = providers.index[answer.market.table.rows - 1] if isinstance(providers, pd.DataFrame) else None
    frame = pd.DataFrame(answer.provider_columns(), index=index).infer_objects()
    if index is not None:
        # An index that was read as a column would otherwise make that name ambiguous.
        frame.index.names = [None if name in frame else name for name in index.names]
    return Solution(**answer.figures(), providers=frame, _answer=answer)


def solve(providers: Table, *, scenario: str | None = None, **settings: object) -> Solution:
    """The cheapest network that meets the rules.

    `providers` is a DataFrame, or the path of a table or a scenario workbook. The result's
    `providers` keeps a DataFrame's index. Raises `InputError` for bad input, and `Infeasible`
    if no network meets the rules.
    """
    return _solution(solve_table(*load(providers, scenario, settings)), providers)


def _flags(exempt: Iterable[object], table: Providers, providers: Table) -> Flags:
    """The flags of the table's providers, from a flag for each of them or for each row of the DataFrame."""
    labels = providers.index[table.rows - 1] if isinstance(providers, pd.DataFrame) else pd.RangeIndex(len(table))
    if isinstance(exempt, pd.Series) and exempt.index.is_unique:
        for wanted in (pd.Index(table["provider_id"]), labels):
            if wanted.isin(exempt.index).all():
                exempt = exempt.loc[wanted]
                break
    cells = [cell.item() if hasattr(cell, "item") else cell for cell in exempt]
    if isinstance(providers, pd.DataFrame) and len(cells) == len(providers):
        cells = [cells[row - 1] for row in table.rows]
    if len(cells) != len(table):
        raise InputError(f"`exempt` has {len(cells):,} values for {len(table):,} providers. Give one for each.")
    return read_flags(cells, lambda k: f"`exempt`, for {table.name(k)}")


def evaluate(
    providers: Table,
    exempt: Collection[object] | None = None,
    *,
    scenario: str | None = None,
    **settings: object,
) -> Solution:
    """The costs of a network of your own, and the rules that it breaks.

    `exempt` has True or False for each provider. A Series is matched by provider ID or by the DataFrame's
    index where it can be. Without `exempt`, the `current_tier` column is priced.
    """
    table, used = load(providers, scenario, settings)
    if exempt is None:
        return _solution(evaluate_table(table, used), providers)
    if isinstance(exempt, str | bytes | Mapping | set) or not isinstance(exempt, Collection):
        raise InputError("`exempt` must be a list with True or False for each provider.")
    if len(exempt) != len(table):
        # The flags of an earlier solution leave out the unrated providers that it dropped.
        table = rate_unrated(table, used)
    return _solution(evaluate_table(table, used, _flags(exempt, table, providers)), providers)
