"""A case is one member's procedure at one facility. This takes an extract through the rules, in their order."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...basics.errors import Faults, InputError
from ...basics.in_words import counted, money, quoted
from ...basics.libraries import pd
from ...basics.names import cited
from ...inputs.layout import MEMBERS_PARTS
from ...inputs.procedures import Definition
from ...inputs.providers import MAX_PROVIDERS, Flags, Floats, Ints
from ...inputs.reconciliation import Reconciliation, Tally
from ...inputs.settings import LEFT_OUT, LINES
from ..cells.codes import plain_code
from ..rows.blocks import blocks
from ..rows.filters import Condition, RowFilter
from ..rows.grouping import Grouped, Grouping
from ..rows.labels import Labels, first_alike
from .admitting import admit
from .extract import Extract
from .identity import tell_claims_apart
from .layouts import Mapped
from .lines import Column, Lines, narrowed
from .period import dates_covered, years_covered
from .procedures import find_codes, group_stays, grouping_of, require_codes
from .professionals import join_professionals, set_professionals_aside
from .repeats import leave_out_repeats, leave_out_resent, leave_out_totals
from .reversals import (
    apply_replacements,
    cancel_reversals,
    leave_out_denied,
    leave_out_second_payers,
    question_marked_lines,
    question_unknown_statuses,
)
from .scale import question_scale
from .stays import INCOMPLETE, join_stays
from .typed import screenings, type_lines

NOTHING_PAID = "a claim that comes to 0 or less"
PREVENTIVE = "a screening, which is preventive care"


@dataclass(frozen=True)
class Joining:
    """Claims that are only counted, for a table that has these providers, and perhaps just one procedure."""

    providers: Container[str] | None = None
    procedure: str = ""


@dataclass(frozen=True)
class Cases:
    """`heads` has the first line of each case, and the arrays a value for each.

    `providers` and `keys` have one for each line. A key is the code or the name by which a line has its procedure.
    `coinsurance` is a part of `member_paid`. Each is NaN where the extract does not give it.
    """

    lines: Lines
    where: RowFilter
    heads: Ints
    providers: Labels
    keys: Labels
    allowed: Floats
    member_paid: Floats
    coinsurance: Floats
    professional_allowed: Floats
    preventive: Flags
    reconciliation: Reconciliation
    grouping: Grouping
    found: Grouped | None

    @property
    def procedures(self) -> Labels:
        return self.keys.take(self.heads).renamed(self.grouping.procedure_of)

    def claim_ids(self) -> list[str]:
        """Read again from the file, as no ID is held."""
        extract, found = self.lines.extract, list[str]()
        for k in extract.mapped.columns("claim_id")[:1]:
            wanted = np.zeros(extract.rows[-1] + 1, dtype=bool)
            wanted[extract.rows[self.heads]] = True
            for block in blocks(extract.header, [k], [k], Faults()):
                found += block.texts[k].filter(wanted[block.rows]).to_pylist()
        return found or [""] * len(self.heads)

    @property
    def screenings_warning(self) -> list[str]:
        """For a program that would cap these cases, unless the user has said that it should."""
        if self.lines.settings.preventive or not self.preventive.any():
            return []
        dollars = money(float(self.allowed[self.preventive].sum()))
        return [
            f"{self.lines.title} has {counted(int(self.preventive.sum()), 'screening')} ({dollars}), which the cap "
            "would treat like any other case. Under the Affordable Care Act most plans may not charge members for "
            f"preventive care. To keep screenings out of the program, set {cited('preventive', LEFT_OUT)}."
        ]

    @property
    def warnings(self) -> list[str]:
        extract = self.lines.extract
        return [*extract.warnings, *filter(None, [extract.mapped.layout.caution])]


def _one_spelling(labels: Labels, key: Callable[[str], str]) -> Labels:
    first: dict[str, str] = {}
    return labels.renamed(lambda text: first.setdefault(key(text), " ".join(text.split())))


def _providers(extract: Extract) -> Labels:
    """A name that stands in for an ID is the same in any case."""
    labels = extract.first_filled("provider_id", "name")
    if extract.mapped.columns("provider_id"):
        return labels
    return _one_spelling(labels, lambda text: " ".join(text.casefold().split()))


def _net(lines: Lines, where: RowFilter) -> Flags:
    """Put the claims together, and keep the lines that still stand. Returns the lines whose codes count."""
    leave_out_denied(lines)
    tell_claims_apart(lines)
    question_unknown_statuses(lines, where)
    leave_out_resent(lines)
    before_totals = lines.kept
    leave_out_totals(lines)
    behind_a_total = before_totals & ~lines.kept
    apply_replacements(lines, cancel_reversals(lines))
    leave_out_second_payers(lines)
    # Where a total line stands for its details, or they for it, the codes of both count.
    near = lines.sharing(behind_a_total)
    stands = lines.those(near, "bool_or(reason = 0) OVER (PARTITION BY claim, status, version)")
    return lines.kept | (behind_a_total & stands)


def _gap(lines: Lines, column: int, lacking: Flags, what: str, advice: str) -> str:
    """One message for all the claims that lack the same thing."""
    others, rest = lines.claims_in(lacking) - 1, lacking & ~lines.sharing(lines["line"] == lacking.argmax())
    more = (
        f" The same holds for {counted(others, 'other claim')}, in {lines.extract.row_names(rest)}." if others else ""
    )
    return f"{lines.extract.place(column, int(lacking.argmax()))}: the claim has no {what}.{more} {advice}"


def _refuse_gaps(lines: Lines, priced: bool) -> None:
    """Only now is it known which claims are cases, and so must have a provider and an amount."""
    extract, cases, gaps = lines.extract, lines.kept & ~lines["professional"], []
    if (nameless := cases & (lines["provider"] < 0)).any():
        column = extract.mapped.columns("provider_id", "name")[0]
        advice = f"Enter one, or leave such claims out with {cited('where', f'{extract.header.title(column)}!=')}."
        for k, labels in extract.filled("npi").items():
            if labels.mapped(bool)[nameless].all():
                title = extract.header.title(k)
                advice += f" If {quoted(title)} is the facility's, name it in {cited('id_column', title)}."
        gaps.append(_gap(lines, column, nameless, "provider", advice))
    if priced and (unpriced := cases & ~lines.sharing(lines["priced"], "stay")).any():
        advice = "Enter one, or delete the claim."
        if extract.mapped.columns("allowed"):
            for title in extract.mapped.layout.titles("plan_paid")[:1]:
                advice += f" To go by what the plan paid, name it in {cited('price_column', title)}."
        gaps.append(_gap(lines, extract.mapped.price[0], unpriced, "amount on any line", advice))
    if gaps:
        extract.faults.add(" Also, in ".join(gaps))
    extract.faults.raise_any()


def _leave_out_unpaid(lines: Lines) -> None:
    facility = lines.kept & ~lines["professional"]
    near = facility & lines.sharing(facility & (lines["cents"] <= 0), "stay")
    if (void := near & lines.having(near, "sum(cents) <= 0", by="stay")).any():
        claims, rows = counted(lines.claims_in(void), "claim"), lines.extract.row_names(void)
        lines.extract.notes.append(f"{lines.title}: left out {claims} that came to 0 or less: {rows}.")
        lines.leave_out(void, NOTHING_PAID)


def _warn_of_shared_visits(lines: Lines, heads: Ints) -> None:
    cases = np.zeros(len(lines), dtype=bool)
    cases[heads] = (lines["member"][heads] >= 0) & (lines["first_day"][heads] >= 0)
    near = cases & lines.having(cases, "count(*) > 1", by="person, owner, first_day")
    shared = lines.those(near, "count(*) OVER (PARTITION BY person, owner, first_day) > 1")
    advice = "Each counts as a case. If they are copies or parts of one bill, give them one ID."
    lines.warn(shared, "one member, provider and date of service is shared among", advice)


def _reconcile(lines: Lines, heads: Ints, found: Grouped | None) -> Reconciliation:
    by_reason, mapped, each = lines.tallies("reason", lines.constant(1, bool)), lines.extract.mapped, {}
    read = Tally(*map(sum, zip(*by_reason.values(), strict=True)))
    kept = by_reason.pop(0, Tally())
    if found:
        names, counts = list(dict.fromkeys(found.names)), np.bincount(lines["what"][heads])
        each = {names[k]: (int(counts[k]), tally) for k, tally in lines.tallies("what", lines.kept).items()}
    left_out = {lines.reasons[k]: tally for k, tally in by_reason.items()}
    amount, years = " + ".join(map(mapped.header.title, mapped.price)), years_covered(lines, heads)
    return Reconciliation(lines.title, amount, read, left_out, kept, len(heads), dates_covered(lines), years, each)


def _number_owners(lines: Lines, providers: Labels, keys: Labels, found: Grouped | None, by_procedure: bool) -> None:
    lines["provider"] = lines["owner"] = narrowed(providers.numbered(str))
    lines["procedure"] = found.procedure(found.key) if found else narrowed(keys.numbered(str))
    if by_procedure and not found:
        lines["owner"] = first_alike(lines["provider"].astype(np.int64) * len(keys.distinct) + keys.compact)


def _keep_cases(lines: Lines, where: RowFilter, found: Grouped | None, has_drg: Flags, priced: bool) -> Flags:
    """Leave out every line that is no part of a case's price. Returns the physicians' lines that belong to a case."""
    telling = _net(lines, where)
    incomplete = join_stays(lines)
    if found:
        group_stays(lines, found, has_drg, telling)
    else:
        lines["what"] = lines["procedure"]
        join_professionals(lines, np.zeros(len(lines), dtype=bool), lines.kept)
    advice = "It was left out, as its amount is not the whole price."
    lines.warn(incomplete & lines.kept, "an interim bill or a late charge lacks the rest of its stay in", advice)
    lines.leave_out(incomplete, INCOMPLETE)
    question_marked_lines(lines, where)
    _refuse_gaps(lines, priced)
    leave_out_repeats(lines)
    if lines.extract.mapped.price:
        _leave_out_unpaid(lines)
    return set_professionals_aside(lines)


def _screenings_among(lines: Lines, fees: Flags, has_drg: Flags) -> Flags:
    """All the lines of each case that is preventive."""
    among, test = lines.kept | fees, "bool_or(screening) AND NOT bool_or(has_drg)"
    screening = screenings(lines) & among
    return lines.having(among & lines.sharing(screening, "stay"), test, "stay", screening=screening, has_drg=has_drg)


def _add_up(lines: Lines, fees: Flags) -> list[Column]:
    """Each case's first line, allowed amount, member's share, coinsurance and professional fees."""
    kept = lines.kept
    heads = np.flatnonzero(kept)[~pd.Series(lines["stay"][kept]).duplicated()]
    if len(np.unique(lines["provider"][heads])) > MAX_PROVIDERS:
        advice = f"Keep one market with {cited('where', 'COLUMN=VALUE')}."
        raise InputError(f"{lines.title} has cases at more than {MAX_PROVIDERS:,} providers. {advice}")
    amounts = (("cents", kept), ("member_cents", kept), ("coinsurance_cents", kept), ("cents", fees))
    stays = lines["stay"][heads]
    return [heads, *(lines.totals(name, among, "stay")[stays] / 100 for name, among in amounts)]


def read_cases(
    mapped: Mapped,
    conditions: Sequence[Condition],
    definitions: Sequence[Definition] = (),
    by_procedure: bool = False,
    joining: Joining | None = None,
) -> Cases:
    """With `by_procedure` and no `definitions`, the lines of a claim that differ in procedure are separate cases."""
    mapped.require(price=joining is None)
    if joining:
        # Only the sign of a claim's total counts here, and that is the same if its lines repeat it.
        mapped = replace(mapped, settings=replace(mapped.settings, claim_amount=mapped.settings.claim_amount or LINES))
    where = RowFilter(mapped.header, conditions, mapped.settings.decimal, mapped.quotable)
    extract = Extract(mapped, where.tests)
    lines = admit(extract, where, joining.providers if joining else None, joining.procedure if joining else "")
    type_lines(lines)
    providers, grouping = _providers(extract), grouping_of(lines, definitions)
    require_codes(grouping)
    found, has_drg = find_codes(lines, grouping)
    keys = extract.first_filled() if mapped.named is None else _one_spelling(extract.labels[mapped.named], plain_code)
    _number_owners(lines, providers, keys, found, by_procedure)
    fees = _keep_cases(lines, where, found, has_drg, priced=joining is None)
    preventive = _screenings_among(lines, fees, has_drg)
    if mapped.settings.preventive == LEFT_OUT:
        lines.leave_out(preventive, PREVENTIVE)
        fees &= ~preventive
    heads, allowed, member_paid, coinsurance, professional = _add_up(lines, fees)
    if not mapped.columns(*MEMBERS_PARTS) and (mapped.layout.caution or not mapped.columns("plan_paid")):
        member_paid = np.full(len(heads), np.nan)
    if not mapped.columns("coinsurance", "deductible", "copay"):
        coinsurance = np.full(len(heads), np.nan)
    if joining is None:
        question_scale(lines, heads, allowed)
    _warn_of_shared_visits(lines, heads)
    tied = _reconcile(lines, heads, found)
    if found and joining is None:
        grouping.refuse_empty_procedures(found, lines["key"][heads], f" {tied}")
        extract.warnings += grouping.unmet_codes(found)
    keys = Labels([*found.keys, ""], lines["key"]) if found else keys
    amounts = allowed, member_paid, coinsurance, professional
    return Cases(lines, where, heads, providers, keys, *amounts, preventive[heads], tied, grouping, found)
