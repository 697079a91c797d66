"""The public functions and result classes.

Each analysis takes `providers`, `scenario` and settings as `solve` does. It calls `progress(done, total)` after each
solve: raise from that, or press Ctrl-C, to cancel.
"""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Unpack

import pandas as pd

from .analysis.answer import EXTRAS, Answer
from .analysis.best_price import best_price as _best_price
from .analysis.calibrate import calibrate as _calibrate
from .analysis.calibrate import calibrate_year
from .analysis.claims import Step, cases_step, layout_step
from .analysis.explain import explain as _explain
from .analysis.export import exported
from .analysis.forecast import forecast as _forecast
from .analysis.last_year import LastYear
from .analysis.portfolio import portfolio as _portfolio
from .analysis.recommend.recommendation import recommend
from .analysis.report import Progress, Report, quietly
from .analysis.review.design import Design
from .analysis.review.pairing import Pairing, reader
from .analysis.review.replay import replay as _replay
from .analysis.review.review import review as _review
from .analysis.solve import evaluate_table, rows_solved, solve_table
from .analysis.stability import DRAWS, SEED
from .analysis.stability import stability as _stability
from .analysis.sweep import sweep as _sweep
from .analysis.systems import explain_system
from .basics.errors import InputError
from .basics.input_guard import guarding
from .basics.names import PUBLISHED_FILES
from .basics.whole_files import check_folder, check_target, write_folder, write_whole
from .inputs.keywords import Keywords
from .inputs.providers import Flags, Providers
from .inputs.settings import Settings
from .reading.cells.tiers import read_flags
from .reading.prices.price_table import price_table
from .reading.prices.providers.cms_tables import Tables
from .reading.prices.wanted import Wanted
from .reading.sources import Source, Table, cost_sharing_in, layout_in, open_source, procedures_in
from .reading.tables.procedures import read_procedures


def _on_first_use(key: str) -> Any:
    """The value of a field that a solve does not wait for."""
    return property(lambda solution: vars(solution)[key])


class _WithADict:
    """`Solution` fills in its own `__dict__`, which it reaches through this class."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(_WithADict):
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
    total_savings: float = field(default=0.0, repr=False)
    savings_from_price_cuts: float = field(repr=False)
    savings_from_patients_moving: float = field(repr=False)
    savings_pmpm: float | None = field(repr=False)
    savings_low: float | None = field(default=None, repr=False)
    savings_high: float | None = field(default=None, repr=False)
    unseen_share: float | None = field(default=None, repr=False)
    current_cost: float | None = field(repr=False)
    exempt_count: int
    solve_seconds: float = field(repr=False)
    rules: list[dict[str, Any]] = field(repr=False)
    broken_rules: list[str]
    warnings: list[str]
    notes: list[str] = field(repr=False)
    reconciliation: dict[str, Any] | None = field(default=None, repr=False)
    disruption: dict[str, Any] = field(default=_on_first_use("disruption"), init=False, repr=False)
    range: list[dict[str, Any]] = field(default=_on_first_use("range"), init=False, repr=False)
    hedge: list[dict[str, Any]] = field(default=_on_first_use("hedge"), init=False, repr=False)
    simple_networks: list[dict[str, Any]] = field(default=_on_first_use("simple_networks"), init=False, repr=False)
    procedures: list[dict[str, Any]] = field(default=_on_first_use("procedures"), init=False, repr=False)
    providers: pd.DataFrame = field(repr=False)
    _answer: Answer = field(repr=False)
    _last_year: LastYear | None = field(default=None, repr=False)

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        """Released programs may read every field from `vars`. A copy that is being made has no answer yet."""
        found = super().__dict__
        if "_answer" in found:
            found |= {key: find(self._answer) for key, find in EXTRAS.items() if key not in found}
        return found

    @property
    def rule_costs(self) -> dict[str, float | None]:
        """What each rule adds to the objective. The first use takes one more solve a rule."""
        return self._answer.rule_costs


def _with_frames(providers: Table, values: Mapping[str, object]) -> tuple[Source, Mapping[str, object]]:
    """The source with any census, procedures, cost sharing or layout that are DataFrames, and the other settings."""
    source = open_source(providers)
    if isinstance(census := values.get("census"), pd.DataFrame):
        source, values = source.with_census(census), {**values, "census": None}
    if isinstance(procedures := values.get("procedures"), pd.DataFrame):
        source, values = source.with_procedures(procedures), {**values, "procedures": None}
    if isinstance(bands := values.get("cost_sharing"), pd.DataFrame):
        source, values = replace(source, cost_sharing=cost_sharing_in(bands)), {**values, "cost_sharing": None}
    if isinstance(given := values.get("layout"), pd.DataFrame):
        source, values = replace(source, layout=layout_in(given)), {**values, "layout": None}
    return source, values


def _opened(providers: Table, scenario: str | None, values: Mapping[str, object]) -> tuple[Source, Settings]:
    source, values = _with_frames(providers, values)
    return source, source.scenarios.choose(scenario).current.updated(values)


def _load(
    providers: Table, scenario: str | None, values: Mapping[str, object], **how: bool
) -> tuple[Providers, Settings]:
    source, settings = _opened(providers, scenario, values)
    return source.read(settings, **how), settings


def _solution(answer: Answer, providers: Table) -> Solution:
    table = answer.program.table
    # The index of claims may be their IDs, or their members'.
    index = providers.index[table.rows - 1] if isinstance(providers, pd.DataFrame) and not table.layout else None
    frame = pd.DataFrame(answer.provider_columns(), index=index).infer_objects()
    if index is not None:
        # An index that was read as a column would otherwise make that name ambiguous.
        frame.index.names = [None if name in frame else name for name in index.names]
    return Solution(**answer.main_figures(), providers=frame, _answer=answer)


def solve(providers: Table, *, scenario: str | None = None, **settings: Unpack[Keywords]) -> Solution:
    """The cheapest network that meets the rules, or with `hedge` the one whose largest regret is least.

    `providers` is a DataFrame, or the path of a table or a scenario workbook. The result's
    `providers` keeps a DataFrame's index. Raises `InputError` for bad input, and `Infeasible`
    if no network meets the rules. The settings are those of docs/settings.md, such as
    `reference_price=30_000`, `model="M2R"` or `network="shared"`.
    """
    return _solution(solve_table(*_load(providers, scenario, settings)), providers)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Designed(Solution):
    replay: dict[str, Any] = field(repr=False)
    candidates: list[dict[str, Any]] = field(repr=False)


def design(claims: Table, out: str | os.PathLike[str] | None = None, **settings: Unpack[Keywords]) -> _Designed:
    """A program from a claims extract, with settings that suit an employer. Any that you give take their place.

    The result is a `Solution` that also has the year's `replay`, and the `candidates` among which the procedures were
    chosen. `out` names an .xlsx file for the workbook.
    """
    from .workbook.templates.recommended import recommended_workbook

    with guarding(None if out is None else os.fspath(out)):
        if out is not None:
            check_target(Path(out), [".xlsx"])
        source, given = _opened(claims, None, settings)
        found = recommend(source, given, lambda status: None)
        if out is not None:
            write_whole(Path(out), recommended_workbook(source, found))
    solution = replace(_solution(found.answer, claims), _last_year=found.replay.last_year)
    own = {one.name: getattr(solution, one.name) for one in fields(solution) if one.init}
    return _Designed(**own, **found.beside_the_solve())


def model(providers: Table, *, scenario: str | None = None, **settings: Unpack[Keywords]) -> Any:
    """The problem that `solve` answers, as a Pyomo `ConcreteModel` for any solver of mixed-integer linear programs.

    It has the binaries `exempt[provider_id]`, a constraint named for each rule, and the objective `cost`, in dollars.
    What `solve` would warn of is in its `warnings`.
    """
    return exported(*_load(providers, scenario, settings))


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
    **settings: Unpack[Keywords],
) -> Solution:
    """The costs of a network of your own, and the rules that it breaks.

    `exempt` has True or False for each provider. A Series is matched by provider ID or by the DataFrame's
    index where it can be. Without `exempt`, the `current_tier` column is priced.
    """
    table, used = _load(providers, scenario, settings)
    if exempt is None:
        return _solution(evaluate_table(table, used), providers)
    if isinstance(exempt, str | bytes | Mapping | set) or not isinstance(exempt, Collection):
        raise InputError("`exempt` must be a list with True or False for each provider.")
    if len(exempt) != len(table):
        # The flags of an earlier solution leave out the unrated providers that it dropped.
        table = rows_solved(table, used)
    return _solution(evaluate_table(table, used, _flags(exempt, table, providers)), providers)


class Analysis(SimpleNamespace):
    """The attributes are the keys of the command's JSON, with `rows` as a DataFrame."""

    rows: pd.DataFrame
    message: str
    warnings: list[str]


def _public(report: Report) -> Analysis:
    return Analysis(**report.as_json() | {"rows": pd.DataFrame(report.rows)})


def _shown(step: Step) -> Analysis:
    return Analysis(rows=step.rows, **step.beside_the_rows())


def layout(claims: Table, **settings: Unpack[Keywords]) -> Analysis:
    """What each column of a claims extract is taken for. Correct the `rows`, and pass them on as `layout`."""
    return _shown(layout_step(*_opened(claims, None, settings)))


def cases(claims: Table, **settings: Unpack[Keywords]) -> Analysis:
    """The `rows` are the cases of a claims extract, and the `reconciliation` ties them to its lines.

    A case is one member's procedure at one facility. Give `procedures` to say which codes make up each procedure.
    """
    return _shown(cases_step(*_opened(claims, None, settings)))


def sweep(
    providers: Table,
    vary: Mapping[str, Iterable[object]],
    *,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: Unpack[Keywords],
) -> Analysis:
    """The optimum at each combination of values, such as `{"max_dissatisfied": [0.01, 0.02]}`."""
    return _public(_sweep(*_load(providers, scenario, settings), vary, progress))


def best_price(
    providers: Table,
    prices: Iterable[object] | None = None,
    *,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: Unpack[Keywords],
) -> Analysis:
    """The cheapest of `prices`, or of 101 from low to high. `reference_price` is None if nothing limits it."""
    return _public(_best_price(*_load(providers, scenario, settings), prices, progress))


def explain(
    providers: Table,
    provider: str | Iterable[object] = (),
    *,
    system: str | None = None,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: Unpack[Keywords],
) -> Analysis:
    """The cost of flipping each provider, or those named. Named capped ones get the prices that would exempt them.

    With a `system`, it is what exempting all of that system's providers costs under each preset, and the `price_cut`
    that would pay for it. An empty name ranks all the systems.
    """
    if system is not None:
        return _public(explain_system(*_load(providers, scenario, settings), str(system)))
    named = provider if isinstance(provider, Iterable) and not isinstance(provider, str) else [provider]
    return _public(_explain(*_load(providers, scenario, settings), named, progress))


def stability(
    providers: Table,
    *,
    draws: int = DRAWS,
    seed: int = SEED,
    scenario: str | None = None,
    progress: Progress = quietly,
    **settings: Unpack[Keywords],
) -> Analysis:
    """The share of plausible cases in which each provider is exempt, with `draws` cases for each model."""
    return _public(_stability(*_load(providers, scenario, settings), draws, seed, progress))


def portfolio(
    providers: Table, *, scenario: str | None = None, progress: Progress = quietly, **settings: Unpack[Keywords]
) -> Analysis:
    """A network for each procedure, ranked by savings."""
    return _public(_portfolio(*_load(providers, scenario, settings, by_procedure=True), progress))


def forecast(providers: Table, *, scenario: str | None = None, **settings: Unpack[Keywords]) -> Analysis:
    """The cheapest network, held fixed for `years` while prices grow by `price_trend` and caps by `cap_trend`."""
    return _public(_forecast(solve_table(*_load(providers, scenario, settings))))


def _paired(
    before: Table, after: Table, comparison: Sequence[Table] | None, scenario: str | None, values: Mapping[str, object]
) -> Pairing:
    if comparison is not None and (not isinstance(comparison, list | tuple) or len(comparison) != 2):
        raise InputError("`comparison` must be a pair of tables or paths: the group's cases before, and after.")
    source, values = _with_frames(before, values)
    others = comparison and (open_source(comparison[0]), open_source(comparison[1]))
    return Pairing.read(Design.of(source, scenario, values), open_source(after), others or None)


def review(
    before: Table,
    after: Table,
    *,
    comparison: Sequence[Table] | None = None,
    scenario: str | None = None,
    **settings: Unpack[Keywords],
) -> Analysis:
    """What a program saved in a year, against what its design promised, and the responses for next year.

    `before` is a solved workbook, or a table with `current_tier`. `after` is the year's claims or provider table.
    Prices would have grown by `price_trend`, or as they did from the first to the second table of `comparison`.
    """
    return _public(_review(_paired(before, after, comparison, scenario, settings)))


def replay(
    result: "Solution | Table", claims: Table, *, scenario: str | None = None, **settings: Unpack[Keywords]
) -> Analysis:
    """What a design would have done to these claims, case by case, with nobody responding.

    `result` is a solution, a solved workbook, or a table with `current_tier`. The claims are read by its layout and its
    filters. The `rows` are by procedure and plan option.
    """
    if isinstance(result, Solution):
        source, values = _with_frames(claims, settings)
        design = Design.of_answer(result._answer, values)
    else:
        own, values = _with_frames(result, settings)
        design, source = Design.of(own, scenario, values), open_source(claims)
    return _public(_replay(design, source.name, reader(design, source, same_year=True)(design.reading)))


def publish(
    result: "Solution | str | os.PathLike[str]",
    out: str | os.PathLike[str],
    *,
    claims: "Table | None" = None,
    **settings: Unpack[Keywords],
) -> Analysis:
    """Write the board's pack, the members' notice and the load file into the folder `out`.

    `result` is a solution or a solved workbook. Last year's `claims` are replayed for the pack. The answer has the
    `files` that were written, and the `warnings` to settle before they are sent.
    """
    from .workbook.published import Published

    with guarding(os.fspath(out), inside=PUBLISHED_FILES):
        check_folder(Path(out), PUBLISHED_FILES)
        if isinstance(result, Solution):
            published = Published.of_answer(result._answer, result._last_year)
        else:
            published = Published.of_workbook(source := open_source(result), source.sheet)
        published = published.given(settings, None if claims is None else open_source(claims))
        kept = write_folder(Path(out), published.files())
    warnings = [*published.warnings(), *filter(None, [kept])]
    return Analysis(files=[Path(out, name) for name in PUBLISHED_FILES], warnings=warnings)


def calibrate(
    pilot: Table,
    after: "Table | None" = None,
    *,
    providers: "Table | None" = None,
    comparison: Sequence[Table] | None = None,
    scenario: str | None = None,
    **settings: Unpack[Keywords],
) -> Analysis:
    """The response settings from a pilot. `reference_price` must be the one that the pilot used.

    From claims with members' ZIP codes, or cases by ZIP code and provider, it gives `travel_miles` instead. `providers`
    is a table that says where each provider is, if the cases do not.

    With `after`, the two tables and any `comparison` are read as `review` reads them.
    """
    if after is not None:
        return _public(calibrate_year(_paired(pilot, after, comparison, scenario, settings)))
    if comparison is not None:
        raise InputError("`comparison` goes with `after`. For a pilot in one table, give `price_trend`.")
    source, used = _opened(pilot, scenario, settings)
    return _public(_calibrate(source.read_pilot(used, None if providers is None else open_source(providers)), used))


@dataclass(frozen=True, eq=False)
class Prices:
    """The attributes are the keys of `refprice prices --json`. `solve` takes `rows` as it is."""

    rows: pd.DataFrame
    left_out: list[dict[str, Any]]
    warnings: list[str]
    plans: list[dict[str, Any]] = field(default_factory=list, repr=False)


def prices(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    code: str | Iterable[str] | None,
    *,
    procedures: "Table | None" = None,
    payer: str | Iterable[str] = (),
    plan: str | Iterable[str] = (),
    setting: str | None = None,
    severity: str | int | None = None,
    hospitals: Tables = None,
    medicare: Tables = None,
    npis: Tables = None,
    medicare_code: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Progress = quietly,
) -> Prices:
    """A provider table from published price files, or folders of them. `progress` counts megabytes.

    With a list of codes, or with `procedures` and None for `code`, it has a row for each provider and procedure.
    Where a provider's rates differ by setting or by severity, `InputError` asks for `setting` or `severity`.
    `cache` is a folder that keeps each file's findings, and `scheduler` the address of a Dask cluster to read them on.
    """
    named = map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths)
    definitions = () if procedures is None else read_procedures(procedures_in(procedures))
    wanted = Wanted.each(
        code, payer, plan, definitions, setting=setting, severity=severity, medicare_code=medicare_code
    )
    besides = [Path(procedures)] if isinstance(procedures, str | os.PathLike) else []
    found = price_table(named, wanted, progress, hospitals, medicare, npis, besides, cache, scheduler)
    numbers = dict.fromkeys(("volume", "quality", "medicare_price"), float)
    rows = pd.DataFrame(found.rows, columns=found.keys).astype(numbers)
    return Prices(rows, found.left_out, found.warnings, found.plans)
