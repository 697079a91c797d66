"""Ratings from a second table, joined by provider ID."""

from dataclasses import replace

import numpy as np

from ..basics.errors import Faults, InputError
from ..basics.in_words import counted, listed, quoted
from ..inputs.providers import COLUMNS, Providers
from ..inputs.settings import Settings
from .body import Body
from .filters import without_zeros
from .grid import MAX_ROWS, text_of
from .headers import Header
from .table import complainer
from .values import read_numbers


def join_ratings(table: Providers, header: Header, settings: Settings) -> Providers:
    """The table with a quality column. An ID matches with or without its leading zeros."""
    grid = header.grid
    own_id = settings.id_column if settings.id_column in header.titles else None
    columns = header.assign(replace(settings, id_column=own_id), ["provider_id", "quality"])
    for role in ("provider_id", "quality"):
        if role not in columns:
            raise header.missing(role)
    wanted = set(map(without_zeros, table["provider_id"]))
    body, faults = Body({"quality": []}), Faults()
    for number, row in enumerate(grid.rows()):
        if number > header.row + MAX_ROWS:
            raise InputError(f"{grid.title} has more than {MAX_ROWS:,} rows. Keep one row a provider.")
        provider, rating = (row[k] if k < len(row) else None for k in (columns["provider_id"], columns["quality"]))
        if number > header.row and without_zeros(text_of(provider)) in wanted:
            body.rows.append(number)
            body.owner.append(len(body.ids))
            body.ids.append(text_of(provider))
            body.cells["quality"].append(rating)
    if not body.ids:
        raise InputError(
            f"{grid.title}: no {quoted(header.title(columns['provider_id']))} matches a provider's ID, such as "
            f"{quoted(table['provider_id'][0])}. Use a ratings file with the same kind of ID."
        )
    complain = complainer(header, columns, body, faults)
    ratings = read_numbers(body.cells, settings, grid.delimiter, complain)[0]["quality"]
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for k, provider in enumerate(body.ids):
        exact.setdefault(provider, []).append(k)
        loose.setdefault(without_zeros(provider), []).append(k)
    quality, unmatched = np.full(len(table), np.nan), dict[str, None]()
    for index, provider in enumerate(table["provider_id"]):
        matches = exact.get(provider) or loose.get(without_zeros(provider), [])
        rated = [k for k in matches if not np.isnan(ratings[k])]
        if not matches:
            unmatched[provider] = None
        if other := [k for k in rated if ratings[k] != ratings[rated[0]]]:
            complain("quality", other[0], f", but {grid.row_name(body.rows[rated[0]])} differs. Keep one of them.")
        quality[index] = ratings[rated[0]] if rated else np.nan
    faults.raise_any()
    used = f"{grid.title}: Quality = {quoted(header.title(columns['quality']))}"
    note = f"{used}, joined on {quoted(header.title(columns['provider_id']))}."
    joined = {**table.columns, "quality": quality}
    table = replace(
        table,
        columns={role: joined[role] for role in COLUMNS if role in joined},
        notes=(*table.notes, *grid.notes, note),
    )
    if unmatched:
        ids = listed(map(quoted, unmatched))
        return table.with_warning(f"{grid.title} has no match for {counted(len(unmatched), 'provider')}: {ids}.")
    return table
