"""The scenarios of one source, solved together."""

from collections.abc import Sequence

from ..basics.errors import Infeasible, InputError
from ..inputs.providers import Providers
from ..inputs.settings import Settings
from ..reading.scenarios import Scenarios
from ..reading.sources import Source
from .parallel import run_all
from .report import Progress, quietly
from .solve import Answer, solve_table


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


def _solve(case: tuple[Providers, Settings]) -> Answer | Infeasible:
    try:
        return solve_table(*case)
    except Infeasible as error:
        return error


def solve_scenarios(
    source: Source, scenarios: Scenarios, every: bool, progress: Progress = quietly
) -> dict[str, Answer | Infeasible]:
    """The chosen scenario, or every one. Only the chosen one raises if it is infeasible."""
    others = [name for name in scenarios.settings if every and name != scenarios.chosen]
    tables = read_tables(source, scenarios, [scenarios.chosen, *others])
    results: dict[str, Answer | Infeasible] = {
        scenarios.chosen: solve_table(tables[scenarios.chosen], scenarios.current)
    }
    if others:
        cases = [(tables[name], scenarios.settings[name]) for name in others]
        results |= zip(others, run_all(_solve, cases, progress), strict=True)
    return {name: results[name] for name in scenarios.settings if name in results}
