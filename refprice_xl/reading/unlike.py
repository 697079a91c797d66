"""Rows that must not be taken for the same thing: other code types, billing classes, contracts or measures."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import Question
from ..basics.in_words import counted, listed, quoted
from ..basics.names import cited, squash
from ..inputs.providers import Flags, Floats, Ints
from ..inputs.settings import Settings
from .body import Body
from .codes import plain_code, type_in, without_zeros
from .columns import MOST_CHOICES, how_to_choose, which_of
from .filters import RowFilter
from .grid import texts_of
from .vocabulary import ranks, says

# Among fewer than this share of the providers, equal volumes are put down to chance.
_MOSTLY = 0.5
_WHOLE = r"^(all|total|overall|combined)( \w+s)?$"


def numbered(texts: Sequence[Any] | NDArray[Any], key: Callable[[Any], object] = squash) -> Ints:
    """A number for each text, shared by those with one key. -1 where the key is blank."""
    numbers: dict[object, int] = {"": -1}
    of_text = {text: numbers.setdefault(key(text), len(numbers) - 1) for text in dict.fromkeys(texts)}
    return np.fromiter(map(of_text.__getitem__, texts), dtype=np.intp, count=len(texts))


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


def _ask(body: Body, column: int, mixed: Flags, why: str, texts: Sequence[str] | None = None) -> None:
    """Unless the user has listed several values of the column, and so has chosen to mix them."""
    if mixed.any() and body.where.values_wanted(column) < 2:
        own = texts or body.about[column]
        raise which_rows(body.where, column, [own[k] for k in np.flatnonzero(mixed).tolist()], why)


def _mixed(body: Body, groups: Ints, kinds: Ints) -> Flags:
    return varies_within(groups, kinds, body.kept & (kinds >= 0))


def _code_type(text: str) -> str:
    return squash(text).replace("hcpcs", "cpt")


def _billing_class(text: str) -> str:
    return text and ("professional" if says(text, "professional|prof|physician|carrier") else "facility")


def refuse_unlike(body: Body, by_procedure: bool) -> None:
    """What no setting can merge."""
    header, everything = body.header, np.zeros(len(body.rows), dtype=np.intp)
    codes = texts_of(body.cells.get("procedure", ()))
    same_code = numbered(codes, plain_code) if codes else everything
    one_code = "One code is another procedure under each type."
    if codes:
        _ask(body, body.columns["procedure"], _mixed(body, same_code, numbered(codes, type_in)), one_code, codes)
    for column in header.with_aspect("code type"):
        groups = same_code if by_procedure else everything
        if by_procedure or not codes or body.where.values_wanted(body.columns["procedure"]) < 2:
            _ask(body, column, _mixed(body, groups, numbered(body.about[column], _code_type)), one_code)
    for column in header.with_aspect("billing class"):
        mixed = _mixed(body, same_code if by_procedure else everything, numbered(body.about[column], _billing_class))
        _ask(body, column, mixed, "A facility's price and a professional's fee cannot be averaged or compared.")
    for column in header.with_aspect("measure"):
        mixed = _mixed(body, same_code if by_procedure else everything, numbered(body.about[column]))
        _ask(body, column, mixed, "Figures of different measures cannot be mixed.")


def refuse_several_procedures(body: Body) -> None:
    codes = texts_of(body.cells["procedure"])
    mixed = _mixed(body, np.zeros(len(codes), dtype=np.intp), numbered(codes, plain_code))
    _ask(body, body.columns["procedure"], mixed, "Only the cases of the priced procedure should count.", codes)


def leave_out_subtotals(body: Body) -> None:
    """A provider's "All" row beside its row for each plan or year would count its cases twice."""
    for column in (*body.header.with_aspect("contract"), *body.header.with_aspect("year")):
        is_whole = numbered(body.about[column], lambda text: says(text, _WHOLE) or "")
        whole = varies_within(body.owner, is_whole, body.kept) & (is_whole >= 0)
        if whole.any():
            body.kept &= ~whole
            count = counted(int(whole.sum()), "total row")
            body.warnings.append(f"{body.title}: left out {count}, at {body.row_names(whole)}.")


def _volumes_repeat(body: Body, among: Flags, volume: Floats) -> bool:
    """A volume of 1 on each row is a list of cases."""
    alike = among & ~varies_within(body.owner, volume, among) & (volume > 1)
    return bool(alike.any()) and len(set(body.owner[alike])) >= _MOSTLY * len(set(body.owner[among]))


def refuse_unlike_contracts(body: Body, volume: Floats | None) -> None:
    """Rates under several contracts merge only where each has a volume of its own. Claims do not come here."""
    for column in body.header.with_aspect("contract"):
        mixed = _mixed(body, body.owner, numbered(body.about[column]))
        if volume is None:
            _ask(body, column, mixed, "With no volume for each, their rates cannot be averaged.")
        elif _volumes_repeat(body, mixed, volume):
            _ask(body, column, mixed, "Each repeats the provider's volume, which merging would count again.")


def _refuse_rival_columns(body: Body, role: str) -> None:
    """Two columns that fit a role, such as a code and its name, are as good as each other if they group alike."""
    rivals = [k for k in body.header.best(role) if k in body.about]
    filled = [k for k in rivals if any(body.about[k]) or k == body.columns[role]]
    if len({numbered(body.about[k], plain_code).tobytes() for k in filled}) > 1:
        raise which_of(body.header, role, filled)


def refuse_doubtful_groups(body: Body, settings: Settings, by_procedure: bool) -> None:
    """Ask where the column that groups the rows may be the wrong one."""
    by_name = settings.aggregate and "provider_id" not in body.columns
    for role in (*settings.groupings, *["name"] * by_name, *["procedure"] * by_procedure):
        if role in body.columns and not (role == "procedure" and settings.procedure_column):
            _refuse_rival_columns(body, role)
    if settings.aggregate and not settings.id_column and {"provider_id", "name"} <= set(body.columns):
        title, name = body.title_of("provider_id"), body.title_of("name")
        names_repeat = len(set(texts_of(body.cells["name"]))) < len(body.rows)
        if squash(title) == "id" and "provider_id" in ranks(title) and len(body.ids) == len(body.rows) and names_repeat:
            doubt = f"{body.title}: {quoted(title)} differs on every row, so it may number the rows, not the providers."
            raise Question(
                f"{doubt} {how_to_choose('provider_id', name)}",
                f"{doubt} Which column tells the providers apart?",
                {column: {"id_column": column} for column in (name, title)},
            )


def merging_doubts(body: Body, volume: Floats | None, counted: bool) -> list[str]:
    """What is merged, and the user may not expect. The cases are `counted` if they come from claims or a join."""
    found, header = [], body.header
    merged = body.kept & (np.bincount(body.owner[body.kept], minlength=len(body.ids)) > 1)[body.owner]
    if volume is not None and _volumes_repeat(body, merged, volume):
        found.append("the merged rows of a provider have the same volume, and these were added up. Are they repeats?")
    if volume is None and not counted:
        found.append(f"each rate was counted as one case. Join the real counts with {cited('volumes')}.")
    for column in header.with_aspect("year"):
        if _mixed(body, body.owner, numbered(body.about[column])).any():
            found.append(f"several values of {quoted(header.title(column))} are added up, and taken for one year.")
    for column in header.with_aspect("place") if "provider_id" not in body.columns else ():
        if (mixed := _mixed(body, body.owner, numbered(body.about[column]))).any():
            names = listed(quoted(body.ids[owner]) for owner in np.unique(body.owner[mixed]))
            found.append(f"{names} is merged by name across several {quoted(header.title(column))}. Add an ID column.")
            break
    return [f"{body.title}: {doubt}" for doubt in found]


def twin_ids(ids: Iterable[str]) -> list[str]:
    """The IDs that differ from another only by case or leading zeros."""
    distinct = dict.fromkeys(ids)
    counts = Counter(map(without_zeros, distinct))
    return sorted((own for own in distinct if counts[without_zeros(own)] > 1), key=without_zeros)
