"""One grid of cells to a checked provider table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import PICK_A_FILE, Faults, InputError, Question
from ..basics.in_words import counted, listed, quoted
from ..basics.names import label, squash
from ..inputs.providers import ALL_COLUMNS, COLUMNS, PILOT_COLUMNS, Providers
from ..inputs.settings import Settings
from .body import Body, read_body
from .grid import Grid, text_of
from .headers import Header, find_header, is_sum, words
from .merging import merge
from .values import Complain, read_numbers, read_text


def choose_header(grids: Sequence[Grid], settings: Settings, needs: str = "price") -> Header:
    """The header among a workbook's sheets, or among the ways to split a text file."""
    headers: list[Header] = []
    errors = []
    for grid in grids:
        try:
            headers += filter(None, [find_header(grid, settings)])
        except InputError as error:
            errors.append(error)
    tables = [header for header in headers if needs in header.roles and header.score >= 2]
    if errors and not tables:
        raise errors[0]
    if not headers:
        where = grids[0].title if len({grid.name for grid in grids}) == 1 else "The workbook"
        raise InputError(f"{where} is empty. Give a header row with price, volume and quality, then the providers.")
    whole = [header for header in tables if "volume" in header.roles] or tables
    whole = [header for header in whole if "quality" in header.roles] or whole
    if len(whole) > 1 and not grids[0].delimiter:
        sheets = listed((quoted(header.grid.name) for header in whole), "or", most=12)
        message = f'The table could be on sheet {sheets}. Name one in "Sheet" (--sheet).'
        raise Question(message, "Which sheet holds the table?", {h.grid.name: {"sheet": h.grid.name} for h in whole})
    return max(whole or headers, key=lambda header: (header.score, sum(map(bool, header.titles))))


def complainer(header: Header, columns: dict[str, int], body: Body, faults: Faults) -> Complain:
    def complain(role: str, k: int, rest: str | Question) -> None:
        cell = body.cells[role][k]
        name = text_of(body.cells["name"][k]) if "name" in columns and role != "name" else ""
        who = f" of {quoted(name or body.ids[body.owner[k]])}" if name or "provider_id" in columns else ""
        place = header.grid.place(body.rows[k], columns[role], header.title(columns[role]))
        found = f"{place}: the {label(role).lower()}{who} is {quoted(cell) if text_of(cell) else 'blank'}"
        faults.add(
            found + rest if isinstance(rest, str) else Question(f"{found}{rest}", found + rest.asked, rest.choices)
        )

    return complain


def _require(header: Header, columns: dict[str, int], settings: Settings, roles: Sequence[str]) -> None:
    if "price" not in columns:
        raise header.missing("price")
    if "volume" not in columns and not settings.aggregate:
        claims = {"There is none: each row is one claim": {"aggregate": True}}
        raise header.missing("volume", ' If each row is one claim, set "Aggregate" (--aggregate).', claims)
    for role in PILOT_COLUMNS:
        if role in roles and role not in columns:
            raise header.missing(role)
    if "quality" in roles and "quality" not in columns:
        elsewhere = {"The ratings are in another file": {"ratings": PICK_A_FILE}}
        raise header.missing("quality", " Ratings in another file are joined with --ratings FILE.", elsewhere)
    if settings.aggregate and not {"provider_id", "name"} & set(columns):
        raise header.missing("provider_id", ' "Aggregate" needs it to tell which rows belong together.')
    if settings.ratings and "provider_id" not in columns:
        raise header.missing("provider_id", " The ratings are joined by it.")
    price = header.title(columns["price"])
    if "volume" in columns and is_sum(price) and not (settings.price_column or settings.price_is_total):
        raise Question(
            f"{header.grid.title}: {quoted(price)} could be the price of one procedure or the sum over all. If it "
            f'is a sum, set "Price is total" (--price-is-total). If not: {header.how_to_choose("price", price)}',
            f"What is {quoted(price)}?",
            {
                "The sum over all procedures": {"price_column": price, "price_is_total": True},
                "The price of one": {"price_column": price},
            },
        )


def _refuse_repeats(header: Header, columns: dict[str, int], body: Body, faults: Faults) -> None:
    role = "provider_id" if "provider_id" in columns else "name"
    first: dict[int, int] = {}
    for number, owner in zip(body.rows, body.owner, strict=True):
        if first.setdefault(owner, number) != number:
            place = header.grid.place(number, columns[role], header.title(columns[role]))
            example = header.title(columns["procedure"]) if "procedure" in columns else "COLUMN"
            earlier = header.grid.row_name(first[owner])
            found = f"{place}: the {label(role).lower()} {quoted(body.ids[owner])} repeats {earlier}."
            message = (
                f'{found} Keep one row a provider with "Where" (--where "{example}=VALUE"), or merge the rows with '
                '"Aggregate" (--aggregate).'
            )
            asked = (
                f"{found}\n\nType which rows to keep, as COLUMN=VALUE with semicolons between several. "
                'Or type "merge" to add up the rows of each provider.'
            )
            faults.add(Question(message, asked, {"merge": {"aggregate": True}}, typed="where"))


def _extra_columns(header: Header, body: Body, roles: Sequence[str]) -> dict[str, NDArray[Any]]:
    """The user's other columns, under titles that no documented column or twin can claim."""
    extra: dict[str, NDArray[Any]] = {}
    taken = set(map(squash, roles))
    for column, values in body.extra.items():
        title = header.title(column)
        if header.titles[column] or any(value is not None for value in values):
            while title in extra or squash(title) in taken:
                title += " (other)"
            extra[title] = np.fromiter(values, dtype=object, count=len(values))
    return extra


def read_table(
    header: Header, settings: Settings, by_procedure: bool = False, roles: Sequence[str] = tuple(COLUMNS)
) -> Providers:
    """The providers under a header. `roles` are the documented columns to look for."""
    settings.check()
    grid, faults = header.grid, Faults()
    columns = header.assign(settings, roles)
    _require(header, columns, settings, roles)
    body = read_body(header, columns, settings, faults, by_procedure)
    complain = complainer(header, columns, body, faults)
    numbers, suppressed = read_numbers(body.cells, settings, grid.delimiter, complain)
    texts = {role: read_text(role, cells, complain) for role, cells in body.cells.items() if role not in numbers}
    if not settings.aggregate and len(body.ids) < len(body.rows):
        _refuse_repeats(header, columns, body, faults)
    faults.raise_any()

    warnings, kept = body.warnings, np.flatnonzero(~suppressed)
    if suppressed.any():
        rows = listed(grid.row_name(body.rows[k]) for k in np.flatnonzero(suppressed))
        warnings.append(
            f"{grid.title}: left out {counted(int(suppressed.sum()), 'row')} with a suppressed count or price: {rows}."
        )
    if not len(kept):
        raise InputError(f"{grid.title}: every row has a suppressed count or price. Use data with real counts.")
    values: dict[str, NDArray[Any]] = {"volume": np.ones(len(body.rows)), **numbers, **texts}
    values = {role: column[kept] for role, column in values.items()}
    if settings.price_is_total:
        for k in kept[values["volume"] == 0].tolist():
            complain("volume", k, ", so its total gives no price. Delete the row.")
        faults.raise_any()
        values["price"] = values["price"] / values["volume"]
    if "procedure" in values and not by_procedure and len(kinds := set(values["procedure"]) - {""}) > 1:
        warnings.append(f'{len(kinds):,} procedures are treated as one. To keep one, use "Where" (--where).')
    owners, first, owner = np.unique(np.array(body.owner)[kept], return_index=True, return_inverse=True)
    if len(owners) < len(kept):
        values, mixed = merge(values, owner, lambda role, k, rest: complain(role, int(kept[k]), rest))
        warnings += mixed
    for k in kept[first[values["price"] <= 0]].tolist():
        complain("price", k, ". Enter a number above 0, or delete the row.")
    faults.raise_any()
    values["provider_id"] = np.array(body.ids, dtype=object)[owners]
    if "charg" in (price := words(header.title(columns["price"]))) or "chrg" in price or "billed" in price:
        warnings.append(
            f"The price is {quoted(header.title(columns['price']))}. Billed charges are seldom what is paid."
        )
    if "dissatisfaction" in values and 0 < (blank := int(np.isnan(values["dissatisfaction"]).sum())) < len(owners):
        warnings.append(f"No dissatisfaction for {counted(blank, 'provider')}: estimated from rating and price.")
    used = ", ".join(f"{label(role)} = {quoted(header.title(k))}" for role, k in columns.items())
    notes = [*grid.notes, f"{grid.title}: {used}.", *body.notes]
    if settings.aggregate:
        each = "" if "volume" in columns else ", counting each row as one claim"
        notes.append(f"Merged {counted(len(kept), 'row')} into {len(owners):,}{each}.")
    return Providers(
        {role: values[role] for role in ALL_COLUMNS if role in values},
        {title: column[owners] for title, column in _extra_columns(header, body, [*values, "quality"]).items()},
        np.array(body.rows)[kept[first]],
        tuple(warnings),
        tuple(notes),
    )
