"""The scenarios of one source, solved together."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeVar

from ..basics.errors import Infeasible, InputError, RefpriceError
from ..basics.phases import phase
from ..inputs.providers import Providers
from ..inputs.settings import Settings
from ..reading.scenarios import Scenarios
from ..reading.sources import Source
from .answer import Answer
from .parallel import run_all
from .report import Progress, quietly
from .solve import solve_table

Failure = TypeVar("Failure", bound=RefpriceError)


@phase("Reading the inputs...")
def read_tables(source: Source, scenarios: Scenarios, names: Sequence[str]) -> dict[str, Providers]:
    tables = {}
    for name in names:
        try:
            tables[name] = source.read(scenarios.settings[name])
        except InputError as error:
            if name == scenarios.chosen:
                raise
            raise InputError(f'Scenario "{name}": {error}') from None
    return tables


def _solve(tolerated: type[Failure], case: tuple[Providers, Settings]) -> Answer | Failure:
    try:
        return solve_table(*case)
    except tolerated as error:
        return error


def solve_scenarios(
    source: Source, scenarios: Scenarios, every: bool, progress: Progress = quietly
) -> dict[str, Answer | Infeasible]:
    """The chosen scenario, or every one. Only the chosen one raises if it is infeasible."""
    others = [name for name in scenarios.settings if every and name != scenarios.chosen]
    tables = read_tables(source, scenarios, [scenarios.chosen, *others])
    results: dict[str, Answer | Infeasible] = {}
    with phase("Finding the best network..."):
        results[scenarios.chosen] = solve_table(tables[scenarios.chosen], scenarios.current)
    if others:
        cases = [(tables[name], scenarios.settings[name]) for name in others]
        results |= zip(others, run_all(partial(_solve, Infeasible), cases, progress), strict=True)
    return {name: results[name] for name in scenarios.settings if name in results}


def solve_beside(
    source: Source,
    scenarios: Scenarios,
    solved: Mapping[str, Answer | RefpriceError],
    names: Sequence[str],
    progress: Progress,
) -> dict[str, Answer | RefpriceError]:
    """These results, and those of the named scenarios that still exist. A fault in one of them stops nothing."""
    results, cases = dict(solved), {}
    for name in [name for name in scenarios.settings if name in names and name not in solved]:
        try:
            cases[name] = source.read(scenarios.settings[name]), scenarios.settings[name]
        except InputError as error:
            results[name] = error
    if cases:
        results |= zip(cases, run_all(partial(_solve, RefpriceError), list(cases.values()), progress), strict=True)
    return {name: results[name] for name in scenarios.settings if name in results}
