"""Rows that must not be taken for the same thing: other code types, billing classes, contracts or measures."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...basics.errors import Question
from ...basics.in_words import counted, listed, quoted
from ...basics.names import cited, squash
from ...inputs.providers import Flags, Floats, Ints
from ...inputs.settings import Settings
from ..cells.billing_codes import code_type
from ..cells.codes import plain_code, type_in, without_zeros
from ..cells.dates import year_in
from ..columns.roles import MOST_CHOICES, how_to_choose, which_of
from ..columns.vocabulary import ranks, says, says_all
from .filters import RowFilter
from .labels import Labels
from .records import Records
from .totals import ROUNDING, count_in

# Among fewer than this share of the providers, equal volumes are put down to chance.
_MOSTLY = 0.5
_WHOLE = r"^(all|total|overall|combined)( \w+s)?$"


def varies_within(groups: Ints, values: NDArray[Any], counted: Flags) -> Flags:
    """For each row, whether the counted rows of its group have more than one value."""
    low, high = np.full(groups.max() + 2, np.inf), np.full(groups.max() + 2, -np.inf)
    np.minimum.at(low, groups[counted], values[counted].astype(float))
    np.maximum.at(high, groups[counted], values[counted].astype(float))
    return np.asarray((low < high)[groups] & counted)


def which_rows(where: RowFilter, column: int, texts: Sequence[str], why: str) -> Question:
    header = where.header
    values = [text for text, _ in Counter(texts).most_common(MOST_CHOICES)]
    conditions = {value or "(blank)": where.condition_for(column, value, values) for value in values}
    found = f"{header.grid.title}: {quoted(header.title(column))} has {listed(map(quoted, conditions), most=12)}. {why}"
    return Question(
        f"{found} Keep one with {cited('where', next(iter(conditions.values())))}.",
        f"{found}\n\nWhich rows do you want?",
        {value: {"where": condition} for value, condition in conditions.items()},
    )


def _ask(records: Records, column: int, mixed: Flags, why: str, texts: Labels | None = None) -> None:
    """Unless the user has listed several values of the column, and so has chosen to mix them."""
    if mixed.any() and records.where.values_wanted(column) < 2:
        own = texts or records.about[column]
        raise which_rows(records.where, column, own.at(np.flatnonzero(mixed).tolist()), why)


def _mixed(records: Records, groups: Ints, kinds: Ints) -> Flags:
    return varies_within(groups, kinds, records.kept & (kinds >= 0))


def _code_type(text: str) -> str:
    return text and code_type(text)


def _billing_class(text: str) -> str:
    return text and ("professional" if says(text, "professional|prof|physician|carrier") else "facility")


def refuse_unlike(records: Records, by_procedure: bool) -> None:
    """Ask which rows to keep, where they differ in a way that no setting can merge."""
    everything = np.zeros(len(records.rows), dtype=np.intp)
    codes = records.labels("procedure") if "procedure" in records.cells else None
    same_code = codes.numbered(plain_code) if codes else everything
    groups = same_code if by_procedure else everything
    one_code = "One code is another procedure under each type."
    if codes and not records.found:
        _ask(
            records, records.columns["procedure"], _mixed(records, same_code, codes.numbered(type_in)), one_code, codes
        )
    for column in () if records.found and records.found.by_codes else records.with_aspect("code type"):
        if by_procedure or not codes or records.where.values_wanted(records.columns["procedure"]) < 2:
            _ask(records, column, _mixed(records, groups, records.about[column].numbered(_code_type)), one_code)
    for column in records.with_aspect("billing class"):
        mixed = _mixed(records, groups, records.about[column].numbered(_billing_class))
        _ask(records, column, mixed, "A facility's price and a professional's fee cannot be averaged or compared.")
    for column in records.with_aspect("measure"):
        mixed = _mixed(records, groups, records.about[column].numbered())
        _ask(records, column, mixed, "Figures of different measures cannot be mixed.")


def refuse_several_procedures(records: Records) -> None:
    """In a file of volumes, for a table that has the price of one procedure."""
    codes = records.labels("procedure")
    mixed = _mixed(records, np.zeros(len(records.rows), dtype=np.intp), codes.numbered(plain_code))
    _ask(records, records.columns["procedure"], mixed, "Only the cases of the priced procedure should count.", codes)


def _sum_the_others(records: Records, column: int, labels: Labels, named: Flags) -> Flags:
    """Those of the `named` rows that have the volume of their provider's others. With more, the user is asked."""
    if not named.any() or "volume" not in records.cells:
        return np.zeros(len(named), dtype=bool)
    volume = np.array([count_in(cell) or 0 for cell in records.cells["volume"]]) * records.kept
    surplus = np.bincount(records.owner, np.where(named, volume, -volume))[records.owner]
    if (larger := named & (surplus > ROUNDING)).any() and not records.where.values_wanted(column):
        title, text = records.header.title(column), labels.at([int(larger.argmax())])[0]
        found = (
            f"{records.title}: {quoted(title)} is {quoted(text)} in {records.row_names(larger)}, with more cases than "
            "the provider's other rows. That may be their total, with small counts hidden."
        )
        raise Question(
            f"{found} Keep only such rows with {cited('where', f'{title}={text}')}, or list there the values to add.",
            f"{found} Which rows do you want?",
            {f"Only {quoted(text)}": {"where": f"{title}={text}"}, "The others": {"where": f"{title}!={text}"}},
        )
    return np.asarray(named & (np.abs(surplus) < ROUNDING))


def leave_out_subtotals(records: Records) -> None:
    """A provider's "All" row beside its row for each plan, year or age would count its cases twice."""
    titled = {k: records.about[k] for name in ("contract", "year") for k in records.with_aspect(name)}
    for column, labels in (records.marked | titled).items():
        sure = labels.mapped(lambda text: says(text, _WHOLE), bool) & (column in titled)
        is_whole = sure | labels.mapped(says_all, bool)
        whole = varies_within(records.owner, is_whole, records.kept) & is_whole
        # In any other column, the volume must bear the word out.
        whole = (whole & sure) | _sum_the_others(records, column, labels, whole & ~sure)
        if whole.any():
            records.leave_out(whole)
            count, title = counted(int(whole.sum()), "total row"), quoted(records.header.title(column))
            records.warnings.append(f"{records.title}: left out {count}, at {records.row_names(whole)}, by {title}.")


def _volumes_repeat(records: Records, among: Flags, volume: Floats) -> bool:
    """A volume of 1 on each row is a list of cases."""
    alike = among & ~varies_within(records.owner, volume, among) & (volume > 1)
    return bool(alike.any()) and len(set(records.owner[alike])) >= _MOSTLY * len(set(records.owner[among]))


def refuse_unlike_contracts(records: Records, volume: Floats | None) -> None:
    """Rates under several contracts merge only where each has a volume of its own. Claims do not come here."""
    for column in records.with_aspect("contract"):
        mixed = _mixed(records, records.owner, records.about[column].numbered())
        if volume is None:
            _ask(records, column, mixed, "With no volume for each, their rates cannot be averaged.")
        elif _volumes_repeat(records, mixed, volume):
            _ask(records, column, mixed, "Each repeats the provider's volume, which merging would count again.")


def _refuse_rival_columns(records: Records, role: str) -> None:
    """Two columns that fit a role, such as a code and its name, are as good as each other if they group alike."""
    rivals = [k for k in records.header.best(role) if k in records.about]
    filled = [k for k in rivals if any(records.about[k].distinct) or k == records.columns[role]]
    if len({records.about[k].numbered(plain_code).tobytes() for k in filled}) > 1:
        raise which_of(records.header, role, filled)


def question_groups(records: Records, settings: Settings, by_procedure: bool) -> None:
    """Ask where the column that groups the rows may be the wrong one."""
    grouped_by = list(settings.groupings)
    if settings.aggregate and "provider_id" not in records.columns:
        grouped_by.append("name")
    if by_procedure and not records.grouping:
        grouped_by.append("procedure")
    for role in grouped_by:
        if role in records.columns and not (role == "procedure" and settings.procedure_column):
            _refuse_rival_columns(records, role)
    if settings.aggregate and not settings.id_column and {"provider_id", "name"} <= set(records.columns):
        title, name = records.title_of("provider_id"), records.title_of("name")
        names_repeat = len(records.labels("name").distinct) < len(records.rows)
        if (
            squash(title) == "id"
            and "provider_id" in ranks(title)
            and len(records.ids) == len(records.rows)
            and names_repeat
        ):
            found = (
                f"{records.title}: {quoted(title)} differs on every row, so it may number the rows, not the providers."
            )
            raise Question(
                f"{found} {how_to_choose('provider_id', name)}",
                f"{found} Which column tells the providers apart?",
                {column: {"id_column": column} for column in (name, title)},
            )


def merging_warnings(records: Records, volume: Floats | None, counted: bool) -> list[str]:
    """What is merged, and the user may not expect. The cases are `counted` if they come from claims or a join."""
    found, header = [], records.header
    merged = records.kept & (np.bincount(records.owner[records.kept], minlength=len(records.ids)) > 1)[records.owner]
    if volume is not None and _volumes_repeat(records, merged, volume):
        found.append("the merged rows of a provider have the same volume, and these were added up. Are they repeats?")
    if volume is None and not counted:
        found.append(f"each rate was counted as one case. Join the real counts with {cited('volumes')}.")
    for name, key in (("year", squash), ("date", year_in)):
        for column in records.with_aspect(name):
            if _mixed(records, records.owner, records.about[column].numbered(key)).any():
                found.append(f"several values of {quoted(header.title(column))} are added up, and taken for one year.")
    for column in records.with_aspect("place") if "provider_id" not in records.columns else ():
        if (mixed := _mixed(records, records.owner, records.about[column].numbered())).any():
            names = listed(quoted(records.ids[owner]) for owner in np.unique(records.owner[mixed]))
            found.append(f"{names} is merged by name across several {quoted(header.title(column))}. Add an ID column.")
            break
    return [f"{records.title}: {warning}" for warning in found]


def twin_ids(ids: Iterable[str]) -> list[str]:
    """The IDs that differ from another only by case or leading zeros."""
    plain = {own: without_zeros(own) for own in ids}
    counts = Counter(plain.values())
    return sorted((own for own, code in plain.items() if counts[code] > 1), key=without_zeros)
