"""The formulas: plain functions from grids of cells to a grid. They know no host."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from ...analysis.answer import Answer
from ...analysis.best_price import best_price
from ...analysis.calibrate import calibrate
from ...analysis.explain import explain
from ...analysis.forecast import forecast
from ...analysis.report import Report
from ...analysis.solve import evaluate_table, rows_solved, solve_table
from ...analysis.stability import stability
from ...analysis.sweep import checked_values, sweep
from ...basics.errors import Infeasible, InputError, RefpriceError, suggest
from ...basics.in_words import quoted
from ...basics.names import in_a_spreadsheet, squash
from ...economics.program import Program
from ...inputs.providers import Providers
from ...inputs.sample import sample_grid
from ...inputs.setting_kinds import from_a_cell
from ...models.problem import Problem
from ...reading.cells.grid import text_of
from ...reading.sources import Source
from ...reading.tables.census import census_among
from ...reading.tables.cost_sharing import cost_sharing_among
from ...reading.tables.procedures import procedures_among
from ...reports.analyses import report_table
from ...reports.cells import Cells, rectangle
from ...reports.grids import solve_cells, summary_cells
from ...solving.diagnosis import diagnose, min_dissatisfied
from ..catalog import FORMULAS
from ..worker.channel import Channel
from .arguments import Argument, Options, flags_beside, read_options

Kept = TypeVar("Kept")

CACHE_SIZE = 32
_cache: OrderedDict[bytes, Any] = OrderedDict()
_WHEN_INFEASIBLE = ("status", "message", "min_dissatisfied", "max_uplift")
_DIFFERS = object()


def _remembered(key: object, compute: Callable[[], Kept]) -> Kept:
    """Formulas on the same inputs share one computation, also when it finds no network."""
    digest = hashlib.sha256(repr(key).encode(errors="replace")).digest()
    if digest not in _cache:
        try:
            _cache[digest] = compute()
        except Infeasible as error:
            _cache[digest] = error
    _cache.move_to_end(digest)
    kept = _cache[digest]
    while len(_cache) > CACHE_SIZE:
        _cache.popitem(last=False)
    if isinstance(kept, Infeasible):
        raise kept.with_traceback(None)
    return kept  # type: ignore[no-any-return]


def _source(providers: Argument, options: Options) -> Source:
    members, procedures, cost_sharing = (
        among([given.grid]) if (given := options.tables.get(squash(name))) else None
        for name, among in (
            ("census", census_among),
            ("procedures", procedures_among),
            ("cost_sharing", cost_sharing_among),
        )
    )
    return Source.of_grid(providers.grid, members, procedures, cost_sharing)


def _table(providers: Argument, options: Options) -> Providers:
    return _source(providers, options).read(options.settings)


def _answer(providers: Argument, options: Options) -> Answer:
    key = providers, replace(options, own={})
    return _remembered(key, lambda: solve_table(_table(providers, options), options.settings))


def _report(analysis: Callable[..., Report], providers: Argument, options: Options, *more: Any, **named: Any) -> Cells:
    """The analysis takes the table, the settings, and then the other arguments."""
    key = analysis, providers, options, more, named
    return _cells(_remembered(key, lambda: analysis(_table(providers, options), options.settings, *more, **named)))


def _cells(report: Report) -> Cells:
    cells = report_table(report).cells()
    # The sentence goes beside the header, so that every row below it is a row of the command.
    if any(row.get("status") == "time_limit" for row in (*report.rows, report.beside)) or report.title == "Best price":
        cells[0].append(" ".join([report.message, *report.warnings]))
    return cells


def rp_solve(providers: Argument, options: Options) -> Cells:
    answer = _answer(providers, options)
    return solve_cells(answer, Source.of_grid(providers.grid).header(options.settings).row, len(providers.cells))


def rp_summary(providers: Argument, options: Options) -> Cells:
    return summary_cells(_answer(providers, options))


def _figures(answer: Answer, procedure: str) -> dict[str, Any]:
    """Return the figures of the named procedure, or with no name those of the whole program."""
    figures = answer.figures() | dict.fromkeys(_WHEN_INFEASIBLE[1:])
    parts: Any = figures.pop("procedures")
    each = {one["procedure"] or "": one["settings"] | one for one in parts}
    if not procedure:
        whole = answer.program.settings.as_json() | figures | {"hedge": answer.program.settings.hedge}
        for key in {"reference_price", *(key for one in answer.program.procedures for key in one.overrides)}:
            first, *others = (one[key] for one in each.values())
            whole[key] = first if all(other == first for other in others) else _DIFFERS
        return whole
    for title, own in each.items():
        if title.casefold() == procedure.casefold():
            return {key: figures[key] for key in (*_WHEN_INFEASIBLE, "warnings")} | own  # type: ignore[no-any-return]
    advice = suggest(procedure, each) if any(each) else 'The table has no "Procedure" column.'
    raise InputError(f"There is no procedure {quoted(procedure)}. {advice}")


def rp_metric(metric: Argument, providers: Argument, options: Options) -> Cells:
    name, named = text_of(metric.value()), options.own.get("procedure")
    if named is not None and len(named) != 1:
        raise InputError('"procedure" takes the name of one procedure. For the whole program, leave the pair out.')
    try:
        figures = _figures(_answer(providers, options), text_of(named[0]) if named else "")
    except Infeasible as error:
        figures = {key: error.as_json()[key] for key in _WHEN_INFEASIBLE}
        if squash(name) not in map(squash, figures):
            raise
    tables = ("settings", "rules", "reconciliation", "disruption", "range", "simple_networks")
    values = {key: value for key, value in figures.items() if key not in tables} | figures.get("disruption", {})
    for key, value in values.items():
        if squash(key) == squash(name):
            if value is _DIFFERS:
                raise InputError(f'{quoted(name)} differs by procedure. Add the pair "procedure", and its name.')
            return [["; ".join(value) if isinstance(value, list) else value]]
    raise InputError(f"{quoted(name)} is not a figure. {suggest(name.replace(' ', '_'), values)}")


def rp_evaluate(providers: Argument, exempt: Argument, options: Options) -> Cells:
    table = rows_solved(_table(providers, options), options.settings)
    header = Source.of_grid(providers.grid).header(options.settings).row
    return summary_cells(evaluate_table(table, options.settings, flags_beside(providers, header, table.rows, exempt)))


def rp_min_dissatisfied(providers: Argument, options: Options) -> Cells:
    def compute() -> float:
        problem = Problem.of(Program.of(_table(providers, options), options.settings))
        least = min_dissatisfied(problem)
        if least is None:
            raise diagnose(problem.without("max_dissatisfied"))
        return least

    return [[_remembered(("least", providers, options), compute)]]


def rp_sample(n: Argument, seed: Argument, options: Options) -> Cells:
    given = {"n": n.value(), "seed": seed.value()}
    return sample_grid(**{name: value for name, value in given.items() if value is not None})


def rp_sweep(providers: Argument, setting: Argument, values: Argument, options: Options) -> Cells:
    vary = checked_values({text_of(setting.value()): list(map(from_a_cell, values.values())), **options.many})
    return _report(sweep, providers, options, vary)


def rp_best_price(providers: Argument, options: Options) -> Cells:
    vary = checked_values(options.many) if options.many else {}
    if set(vary) - {"reference_price"}:
        raise InputError("Only the reference price can take several values here. Use RP_SWEEP for other settings.")
    return _report(best_price, providers, options, vary.get("reference_price"))


def rp_explain(providers: Argument, options: Options) -> Cells:
    return _report(explain, providers, options, options.own.get("provider", ()))


def rp_stability(providers: Argument, options: Options) -> Cells:
    own = {name: values[-1] for name, values in options.own.items() if values}
    return _report(stability, providers, options, **own)


def rp_forecast(providers: Argument, options: Options) -> Cells:
    return _cells(_remembered(("forecast", providers, options), lambda: forecast(_answer(providers, options))))


def rp_calibrate(pilot: Argument, options: Options) -> Cells:
    report = calibrate(_source(pilot, options).read_pilot(options.settings), options.settings)
    return report_table(report).cells()


def run(channel: Channel | None, name: str, arguments: list[Any]) -> Cells:
    formula = FORMULAS[name]
    count = len(formula.arguments)
    given = [Argument.of(sent) for sent in (*arguments, *[None] * (count - len(arguments)))]
    with in_a_spreadsheet():
        try:
            options = read_options(given[count:], formula.options, may_vary=name in ("RP_SWEEP", "RP_BEST_PRICE"))
            if channel:
                channel.expect([options.settings])
            return rectangle(globals()[name.lower()](*given[:count], options))
        except RefpriceError as error:
            # A single cell has room only for the error value, so this is the way to its reason.
            if name == "RP_METRIC" and squash(text_of(given[0].value())) == "message":
                return [[str(error)]]
            raise
