"""Which rows of an extract are lines of claims that the user wants, and what each one's amount is."""

from collections.abc import Callable, Container
from functools import partial

import numpy as np

from ...basics.errors import InputError
from ...basics.in_words import counted, quoted
from ...basics.libraries import pd
from ...inputs.columns import ALL_COLUMNS
from ...inputs.layout import MEMBERS_PARTS
from ...inputs.providers import Flags, Floats, Ints
from ...inputs.setting_kinds import LARGEST
from ..cells.codes import plain_code, without_zeros
from ..cells.grid import text_of
from ..cells.values import is_suppressed
from ..columns.vocabulary import says
from ..rows.filters import RowFilter
from ..rows.labels import Labels
from ..rows.price_kinds import PLACEHOLDER, is_placeholder
from ..rows.totals import TOTAL_OR_NOTE, is_a_note, names_a_total
from .amounts import read_odd_cells
from .extract import NUMERIC_ROLES, Extract
from .lines import Lines, narrowed

FILTERED, OTHER_PROVIDER = 'not kept by "Where"', "of providers that the table lacks"
NO_PRICE, SUPPRESSED, OTHER_PROCEDURE = "a placeholder for an amount", "suppressed", "another procedure"
# Any other role is about the whole claim.
_OF_A_LINE = ("line", "procedure_code", "modifier", "revenue_code", "units")


def _fill_headers_down(lines: Lines) -> None:
    """Some extracts have a claim's provider and member, or even its ID, only on its first line."""
    extract, line = lines.extract, lines["line"]
    if (claim := extract.ids.get("claim_id")) is None:
        return
    provider = extract.first_filled("provider_id", "name").numbered(str)
    bare, member = provider < 0, extract.ids.get("member_id")
    if (unnumbered := bare & (claim == 0)).any():
        unnumbered &= extract.first_filled(*_OF_A_LINE[:-1]).mapped(bool)
        claim[:] = claim[np.maximum.accumulate(np.where(unnumbered, 0, line))]
    bare = (bare if member is None or not member.any() else bare | (member == 0)) & (claim != 0)
    if not bare.any():
        return
    headed = "if(bare, NULL, line) IGNORE NULLS) OVER (PARTITION BY id ORDER BY line"
    head = lines.each(
        pd.Series(claim).isin(claim[bare]).to_numpy(),
        f"coalesce(last_value({headed}), last_value({headed} DESC))",
        line,
        id=claim,
        bare=bare,
    )
    head = np.where((provider < 0) | (provider == provider[head]), head, line)
    own = extract.mapped.columns(*_OF_A_LINE)
    for held in (extract.labels, extract.as_written):
        for k in (k for k in held if k not in own and k not in extract.amounts):
            held[k] = held[k].where(held[k].mapped(bool), held[k].take(head))
    for ids in extract.ids.values():
        ids[:] = np.where(ids == 0, ids[head], ids)


def in_cents(amounts: Floats) -> Ints:
    """A cell with no amount counts as 0."""
    return np.asarray(np.rint(100 * np.where(np.abs(amounts) <= LARGEST, amounts, 0)), dtype=np.int64)


def _read_money(lines: Lines) -> dict[str, str]:
    """Set the amounts in cents, and give the advice for each text that is no number."""
    extract, mapped = lines.extract, lines.extract.mapped
    money = {k: own for k, own in extract.amounts.items() if k not in mapped.columns(*NUMERIC_ROLES)}
    delimiter, scales = extract.header.grid.delimiter, {k: one.scale for k, one in mapped.entries if one.scale}
    meanings, advice = read_odd_cells(list(money.values()), "price", lines.settings, delimiter, lines.title)
    parts = {
        "cents": mapped.price,
        "member_cents": mapped.columns(*MEMBERS_PARTS),
        "coinsurance_cents": mapped.columns("coinsurance"),
        "others_cents": mapped.columns("other_payer_paid"),
    }
    lines.table |= {name: lines.constant(0, np.int64) for name in parts}
    lines["priced"], payers = np.zeros(len(lines), dtype=bool), lines.constant(0, np.int64)
    for k, own in money.items():
        values = own.take_values(meanings) * scales.get(k, 1)
        lines["priced"] |= ~np.isnan(values) & (k in mapped.price)
        cents = in_cents(values)
        lines.table |= {name: narrowed(lines[name] + cents) for name, columns in parts.items() if k in columns}
        if not parts["member_cents"] and k in mapped.columns("plan_paid", "other_payer_paid"):
            payers = payers + cents
    if not parts["member_cents"]:
        # The member owes what the payers leave of the allowed amount.
        lines["member_cents"] = narrowed(lines["cents"] - payers)
    lines["another_payer_paid"] = lines.table.pop("others_cents") > 0
    return advice


def _odd_prices(extract: Extract, test: Callable[[str], object]) -> Flags:
    found = np.zeros(len(extract), dtype=bool)
    for k in extract.mapped.price:
        found |= extract.amounts[k].odd.mapped(test)
    return found


def _pass_over_totals_and_notes(lines: Lines) -> None:
    extract, mapped = lines.extract, lines.extract.mapped
    totals = extract.sifted[0].mapped(partial(names_a_total, surely=True))
    for labels in extract.filled("provider_id", "name").values():
        totals |= labels.mapped(names_a_total)
    for k in mapped.columns("claim_id"):
        # A spreadsheet's subtotal of claim 101 has the ID "101 Total".
        totals |= extract.sifted[k].mapped(lambda text: says(text, "(sub)?total$"))
    if (totals := totals & lines.kept).any():
        count = counted(int(totals.sum()), "total row")
        extract.warnings.append(f"{lines.title}: left out {count}, at {extract.row_names(totals)}.")
    notes = lines.kept & ~totals & ~lines["priced"] & bool(mapped.price)
    if notes.any():
        cells = [*(own.mapped(bool) for own in extract.labels.values()), *(own != 0 for own in extract.ids.values())]
        sentences = extract.first_filled("provider_id", "name").mapped(lambda text: len(text.split()) > 7)
        notes &= (sum(own.astype(np.uint8) for own in cells) <= 1) | sentences | extract.sifted[0].mapped(is_a_note)
    if notes.any():
        extract.notes.append(f"{lines.title}: skipped a note at {extract.row_names(notes)}.")
    headers = _odd_prices(extract, lambda text: text and " ".join(text.split()) in extract.header.titles)
    lines.leave_out(totals | notes | headers, TOTAL_OR_NOTE)


def _pass_over_placeholders(lines: Lines) -> None:
    extract, large = lines.extract, np.abs(lines["cents"]) >= np.int64(99_999_900)
    nines = [cents for cents in np.unique(lines["cents"][large]) if is_placeholder(text_of(float(cents / 100)))]
    for rows, reason, kind in (
        (np.isin(lines["cents"], nines), NO_PRICE, PLACEHOLDER),
        (_odd_prices(extract, lambda text: text.endswith("%")), NO_PRICE, "a percentage"),
        (_odd_prices(extract, is_suppressed), SUPPRESSED, SUPPRESSED),
    ):
        if (rows := rows & lines.kept).any():
            count = counted(int(rows.sum()), "row")
            extract.warnings.append(
                f"{lines.title}: left out {count} whose price is {kind}: {extract.row_names(rows)}."
            )
            lines.leave_out(rows, reason)


def _refuse_bad_cells(lines: Lines, column: int, advice: dict[str, str]) -> None:
    """The cell is not quoted, as a row that has slipped may have anything there."""
    extract, odd = lines.extract, lines.extract.amounts[column].odd
    bad = np.flatnonzero(lines.kept & odd.mapped(advice.__contains__))
    for line, text in zip(bad[: extract.faults.most].tolist(), odd.at(bad[: extract.faults.most]), strict=True):
        extract.faults.add(f"{extract.place(column, line)}: the cell is no valid number{advice[text]}")
    extract.faults.count += max(len(bad) - extract.faults.most, 0)


def _read_numbers(lines: Lines, advice: dict[str, str]) -> None:
    """Only a price must be right. Each of the provider's own numbers becomes a column under its role."""
    extract, mapped = lines.extract, lines.extract.mapped
    for k in mapped.price:
        _refuse_bad_cells(lines, k, advice)
    for k in (k for k in mapped.columns(*MEMBERS_PARTS) if k not in mapped.price):
        if (bad := lines.kept & extract.amounts[k].odd.mapped(advice.__contains__)).any():
            title = quoted(extract.header.title(k))
            extract.warnings.append(
                f"{lines.title}: {title} is no number, and counts as 0, in {extract.row_names(bad)}."
            )
    for k, entry in ((k, entry) for k, entry in mapped.entries if entry.role in NUMERIC_ROLES):
        own, delimiter = extract.amounts[k], extract.header.grid.delimiter
        meanings, own_advice = read_odd_cells([own], entry.role, lines.settings, delimiter, lines.title)
        lines[entry.role] = own.take_values(meanings) * (entry.scale or 1)
        if not ALL_COLUMNS[entry.role].lenient:
            _refuse_bad_cells(lines, k, own_advice)
    extract.faults.raise_any()


def admit(extract: Extract, where: RowFilter, providers: Container[str] | None, procedure: str) -> Lines:
    """The lines, with those left out that are no claims or are not wanted. Nothing more is known of those.

    Where claims are joined to a table, only its `providers` and its one `procedure` are wanted.
    """
    lines = Lines(extract)
    _fill_headers_down(lines)
    advice = _read_money(lines)
    lines.leave_out(~where.passing(extract.as_written, extract.rows), FILTERED)
    if not lines.kept.any():
        raise where.nothing_matches()
    if providers is not None:
        others = extract.first_filled("provider_id", "name").mapped(lambda own: without_zeros(own) not in providers)
        lines.leave_out(others, OTHER_PROVIDER)
    _pass_over_totals_and_notes(lines)
    _pass_over_placeholders(lines)
    named = Labels() if extract.mapped.named is None else extract.labels[extract.mapped.named]
    if procedure and procedure in map(plain_code, named.distinct):
        lines.leave_out(named.mapped(lambda text: plain_code(text) != procedure), OTHER_PROCEDURE)
    _read_numbers(lines, advice)
    extract.warnings += where.warnings()
    extract.notes += where.notes()
    lines.held, extract.as_written = lines.kept, {}
    if not lines.held.any() and providers is None:
        raise InputError(f"No row of {lines.title} is left. {' '.join(extract.warnings)} Use claims with real amounts.")
    if not lines.held.all():
        extract.labels = {k: labels.where(lines.held) for k, labels in extract.labels.items()}
        for ids in extract.ids.values():
            ids[~lines.held] = 0
    return lines
