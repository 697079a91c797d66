"""The design that may be published: that of the last solve, and only while its inputs stand."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..basics.errors import Infeasible, InputError, OutOfTime
from ..basics.in_words import listed, quoted
from ..inputs.providers import Flags, Providers
from ..inputs.settings import PUBLISHING, READING, SETTINGS, Settings
from ..reading.cells.grid import Row
from ..reading.import_sheet import ImportSheet
from ..reading.scenarios import COST_SHARING_SHEET, MEMBERS_SHEET, PROCEDURES_SHEET, PROVIDERS_SHEET, SETTINGS_SHEET
from ..reading.solved import Solved
from ..reading.sources import Source
from .answer import Answer
from .review.design import Design
from .solve import evaluate_table, solve_table


def split(values: Mapping[str, object]) -> tuple[dict[str, object], dict[str, object]]:
    """The settings of what is published, and those for reading last year's claims. Any other is refused."""
    settings = Settings().updated(values)
    if others := [quoted(name) for name in settings.given if SETTINGS[name].group not in (PUBLISHING, READING)]:
        raise InputError(f"A result is published as it was solved, so {listed(others)} cannot be given. Solve again.")
    given = {name: getattr(settings, name) for name in settings.given}
    own = {name: value for name, value in given.items() if SETTINGS[name].group == PUBLISHING}
    return own, {name: value for name, value in given.items() if name not in own}


def _as_saved(value: object) -> str:
    """A value as text, without the last digits of its numbers, which a spreadsheet may change."""
    if isinstance(value, Mapping):
        return _as_saved(sorted(map(_as_saved, value.items())))
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_as_saved, value))})"
    return f"{value:.9g}" if isinstance(value, float) else repr(value)


def _unordered(*columns: Sequence[object]) -> list[str]:
    return sorted(map(_as_saved, zip(*columns, strict=True)))


def _inputs(table: Providers, settings: Settings) -> dict[str, object]:
    """What each input sheet gives a solve. Sorting a sheet or writing beside it changes nothing here."""
    census = table.census
    places = (census.latitude, census.longitude, census.members, census.miles) if census else ()
    values = {name: value for name, value in settings.as_json().items() if SETTINGS[name].group != PUBLISHING}
    return {
        SETTINGS_SHEET: _as_saved(values),
        PROVIDERS_SHEET: _unordered(*(table[name].tolist() for name in sorted(table.columns) if table.has(name))),
        PROCEDURES_SHEET: sorted(_as_saved(vars(replace(one, place=""))) for one in table.procedures),
        COST_SHARING_SHEET: _as_saved(table.cost_sharing),
        MEMBERS_SHEET: _unordered(*(column.tolist() for column in places)),
    }


def _keys(table: Providers) -> list[tuple[str, str]]:
    return list(zip(table["provider_id"], table.columns.get("procedure", [""] * len(table)), strict=True))


def _with_its_proof(table: Providers, settings: Settings, exempt: Flags) -> Answer:
    """A workbook does not keep the proof, so it is found again. A network of the user's own has none."""
    with suppress(Infeasible, OutOfTime):
        best = solve_table(table, settings)
        if np.array_equal(best.outcome.exempt, exempt[np.isin(table.rows, best.program.table.rows)]):
            return best
    return evaluate_table(table, settings, exempt)


def standing(source: Source, record: Sequence[Row], imported: ImportSheet | None) -> tuple[Design, Answer]:
    """The design in a workbook's hidden `record`, with the providers' names and addresses as they are now."""
    if not (solved := Solved.of(record)):
        raise InputError(f"{source.name} holds no result. Solve it first, and publish the solved workbook.")
    design, settings = Design.as_solved(solved, None, {}), source.scenarios.current
    table = source.read(settings)
    now, then = _inputs(table, settings), _inputs(design.table, design.settings)
    if changed := [sheet for sheet in now if now[sheet] != then[sheet]]:
        raise InputError(
            f"The result is older than the changes in {listed(changed)}, so nothing was published. Solve again first."
        )
    tiers = dict(zip(_keys(design.program.table), design.outcome.exempt, strict=True))
    answer = _with_its_proof(table, settings, np.array([tiers.get(key, False) for key in _keys(table)]))
    return replace(design, outcome=answer.outcome, table=table, settings=settings).imported_by(imported), answer
