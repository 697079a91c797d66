"""Each procedure's providers before the program and in its year, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...basics.errors import InputError
from ...basics.in_words import counted, listed, percent, quoted
from ...basics.names import cited, squash
from ...economics.payments import as_listed
from ...economics.procedure import Procedure
from ...inputs.providers import Flags, Floats, Ints, Providers
from ...inputs.setting_kinds import multiple_in
from ...models.rules.design_rules import of_exempt_type
from ...reading.cells.codes import is_same, starts_with, without_zeros
from .design import Design

# With more of the cases than this at unknown providers, the IDs are of another kind.
_MOST_NEW = 0.5


@dataclass(frozen=True, eq=False)
class Sample:
    """One procedure's rows of a table, and from claims each case's row, its price and its place among the claims."""

    table: Providers
    cases: tuple[Ints, Floats] | None
    places: Ints

    @staticmethod
    def of(table: Providers, names: Sequence[str] | None) -> "Sample":
        """The rows of the procedures of these names, or else all."""
        own = table if names is None else table.take(np.isin(table["procedure"], names))
        if not (claims := table.claims):
            return Sample(own, None, np.zeros(0, dtype=np.intp))
        kept = np.ones(len(claims.price), dtype=bool) if names is None else np.isin(claims.procedure, names)
        row = {provider: k for k, provider in enumerate(own["provider_id"].tolist())}
        rows = np.array([row[one] for one in claims.provider[kept]], dtype=np.intp)
        return Sample(own, (rows, claims.price[kept]), np.flatnonzero(kept))

    @property
    def mean_price(self) -> float:
        return float(np.average(self.table["price"], weights=self.table["volume"]))

    @property
    def mean_variance(self) -> float:
        """Of the mean price, as a share of its square. A table is taken as it stands."""
        prices = self.cases[1] if self.cases else np.zeros(0)
        return float(prices.var(ddof=1) / len(prices) / prices.mean() ** 2) if len(prices) > 1 else 0.0


def _names_of(names: Sequence[str], titles: Sequence[str]) -> list[list[str]]:
    """For each title, the names that are it, or else those that start with it. A name goes to one title at most."""
    found = [[name for name in names if is_same(name, title)] for title in titles]
    unmatched = [k for k, own in enumerate(found) if not own]
    for name in [name for name in names if not any(name in own for own in found)]:
        fitting = [k for k, title in enumerate(titles) if starts_with(name, title)]
        if (longest := max(fitting, key=lambda k: len(titles[k]), default=None)) in unmatched:
            found[longest].append(name)
    return found


def samples(design: Design, name: str, table: Providers) -> tuple[list[Sample], list[str]]:
    """One for each procedure of the design, and warnings."""
    procedures, there = design.program.procedures, list(dict.fromkeys(table.columns.get("procedure", ())))
    titles = [procedure.title for procedure in procedures]
    if titles == [None] or (len(titles) == 1 and len(there) < 2):
        (title,) = titles
        other = title and there and there[0] and not (is_same(there[0], title) or starts_with(there[0], title))
        said = f"The cases of {name} are of {quoted(there[0])}, and are taken for {quoted(title)}." if other else ""
        return [Sample.of(table, None)], [said] if said else []
    if not any(there):
        raise InputError(f'{name} does not say which procedure a row is of. Add a "Procedure" column, or codes.')
    own = _names_of(there, [title or "" for title in titles])
    if not any(own):
        raise InputError(
            f"{name} has {listed(map(quoted, there))}, and the design is for "
            f"{listed(quoted(p.title) for p in procedures)}. Name them alike, or keep one with {cited('where')}."
        )
    off = [one.name for one in design.table.procedures if not one.included]
    others = [one for one in there if not any(one in names for names in (*own, off))]
    warnings = [f"Left out of {name}, as not in the design: {listed(map(quoted, others))}."] if others else []
    return [Sample.of(table, names) for names in own], warnings


def _rows_in(before: Providers, after: Providers) -> Ints:
    """For each row after, its row before or -1. Leading zeros may be lost, and a name may stand in for an ID."""
    found: dict[str, int] = {}
    for spelled in (str, without_zeros):
        found = {spelled(one): k for k, one in enumerate(before["provider_id"].tolist())} | found
    names = [squash(before.name(k)) for k in range(len(before))]
    by_name = {name: k for k, name in enumerate(names)}
    by_name = by_name if len(by_name) == len(names) else {n: k for n, k in by_name.items() if names.count(n) == 1}
    rows = []
    for k, one in enumerate(after["provider_id"].tolist()):
        named = by_name.get(squash(after.name(k)), -1)
        has_no_id = named >= 0 and (one == after.name(k) or before["provider_id"][named] == before.name(named))
        rows.append(found.get(one, found.get(without_zeros(one), named if has_no_id else -1)))
    return np.array(rows, dtype=np.intp)


def _exempt_newcomers(design: Design, procedure: Procedure, newcomers: Providers) -> Flags:
    """One that the procedure's network has for another procedure keeps its tier. Any other goes by its type."""
    program = design.program
    rows = program.rows_of(program.networks[procedure.network])
    rows = rows[program.first_row[rows] == rows]
    known = _rows_in(program.table.take(rows), newcomers)
    of_type = of_exempt_type(procedure, newcomers)
    return np.asarray(np.where(known >= 0, design.outcome.exempt[rows][known], of_type), dtype=bool)


@dataclass(frozen=True, eq=False)
class Year:
    """One procedure, with a value for each provider: the design's first, then those it left out, then the new ones.

    Prices are as the tables list them, and NaN where there is none. `cases` has each claim's provider and price,
    and `places` its place among all the claims. `counted` is the number of claims behind `before`, if any.
    """

    procedure: Procedure
    ids: list[str]
    names: list[str]
    exempt: Flags
    cap: Floats
    old_price: Floats
    before: Floats
    new_price: Floats
    after: Floats
    cases: tuple[Ints, Floats] | None
    places: Ints
    assumed_spread: Floats
    counted: float | None
    trend: float = 1.0
    trend_variance: float = 0.0

    @staticmethod
    def of(design: Design, procedure: Procedure, sample: Sample) -> "Year":
        table, exempt = design.table, design.outcome.exempt[procedure.rows]
        ours = np.isin(table.rows, procedure.table.rows)
        left_out = ~np.isin(table.rows, design.program.table.rows)
        if procedure.name:
            left_out &= np.array([one.casefold() == procedure.name.casefold() for one in table["procedure"]])
        before, after = table.take(np.concatenate([np.flatnonzero(ours), np.flatnonzero(left_out)])), sample.table
        rows = _rows_in(before, after)
        new = np.flatnonzero((rows < 0) & (after["volume"] > 0))
        rows[new] = len(before) + np.arange(len(new))
        known, size = rows >= 0, len(before) + len(new)

        def mean(values: Floats) -> Floats:
            weights = np.where(np.isnan(values), 0, after["volume"])[known]
            total, count = (
                np.bincount(rows[known], w, size) for w in (np.nan_to_num(values[known]) * weights, weights)
            )
            return np.asarray(total / np.where(count > 0, count, np.nan))

        def padded(values: Floats, blank: float) -> Floats:
            return np.pad(values, (0, size - len(values)), constant_values=blank)

        medicare = mean(after.numbers("medicare_price"))
        medicare = np.where(np.isnan(medicare), padded(before.numbers("medicare_price"), np.nan), medicare)
        years, others = design.settings.baseline_years, (table.take(left_out), after.take(new))
        return Year(
            procedure,
            [*before["provider_id"].tolist(), *after["provider_id"][new].tolist()],
            [*map(before.name, range(len(before))), *map(after.name, new.tolist())],
            np.concatenate([exempt, *(_exempt_newcomers(design, procedure, one) for one in others)]),
            _caps(procedure, padded(before.numbers("provider_cap"), np.nan), medicare),
            padded(before["price"], np.nan),
            padded(before["volume"], 0),
            mean(after["price"]),
            np.bincount(rows[known], after["volume"][known], size).astype(float),
            sample.cases and (rows[sample.cases[0]], sample.cases[1]),
            sample.places,
            padded(procedure.pays.spread, procedure.settings.price_spread or float(np.median(procedure.pays.spread))),
            years * float(before["volume"].sum()) if years else None,
        )

    @property
    def limit(self) -> Floats:
        """The cap that applies at each provider. An exempt one has none."""
        return np.where(self.exempt, np.inf, self.cap)

    @property
    def loaded_cap(self) -> Floats:
        """Each cap as a claims system holds it: on the allowed amount, and in whole cents."""
        return as_listed(self.procedure.settings, self.cap).round(2)

    @property
    def is_new(self) -> Flags:
        return np.asarray(np.isnan(self.old_price))

    @property
    def share(self) -> Floats:
        """Each provider's share of the cases before the program, which is s in docs/analyses.md."""
        return np.asarray(self.before / self.before.sum())

    @cached_property
    def grown(self) -> Floats:
        """The price before with the trend. A new provider has only its own."""
        return np.where(self.is_new, self.new_price, self.trend * self.old_price)

    @cached_property
    def price(self) -> Floats:
        """In the program's year. One with no cases is taken to have followed the trend."""
        return np.where(self.after > 0, self.new_price, self.grown)

    @cached_property
    def spread(self) -> float | None:
        """The standard deviation of a case's price, as a share of its provider's mean. None without claims to tell."""
        if self.cases is None or (freedom := self.after.sum() - np.count_nonzero(self.after)) < 1:
            return None
        provider, price = self.cases
        return float(np.sqrt(((price / self.price[provider] - 1) ** 2).sum() / freedom))


def _caps(procedure: Procedure, own: Floats, medicare: Floats) -> Floats:
    """A provider with no Medicare price gets the design's mean cap."""
    multiple = multiple_in(procedure.reference)
    common = np.full(len(own), procedure.reference) if multiple is None else multiple * medicare
    usual = float(np.average(procedure.pays.cap, weights=procedure.volume))
    return np.nan_to_num(np.where(np.isnan(own), common, own), nan=usual)


def under_fixed_caps(table: Providers) -> Providers:
    """The table without its Medicare prices, so that each cap is the amount that the design publishes."""
    return replace(table, columns={name: values for name, values in table.columns.items() if name != "medicare_price"})


def check_providers(name: str, years: Sequence[Year], numbered: bool) -> list[str]:
    """Warnings about the new providers. Raises if they are too many for the IDs to be those of the design."""
    new = {year.ids[k]: year.names[k] for year in years for k in np.flatnonzero(year.is_new)}
    old = {year.ids[k]: year.names[k] for year in years for k in np.flatnonzero(~year.is_new)}
    total = sum(year.after.sum() for year in years)
    if not total:
        raise InputError(f"{name} has no cases of the design's procedures. Give the claims of the program's year.")
    strangers = sum(year.after[k] for year in years for k in np.flatnonzero(year.is_new) if year.ids[k] not in old)
    if strangers > _MOST_NEW * total:
        theirs, ours = (listed(map(quoted, list(ids)[:3])) for ids in ([one for one in new if one not in old], old))
        raise InputError(
            f"The provider IDs of {name} do not match the design's: {percent(strangers / total, 2)} of its cases are "
            f"at providers such as {theirs}, and the design has {ours}. Use one kind of ID in both, such as the NPI or "
            f"the CCN. If {name} has it in another column, name that in {cited('id_column')}."
        )
    warnings = [f"The providers have no IDs or names, so those of {name} are matched by their row."] if numbered else []
    for tier, words in ((False, "capped"), (True, "exempt, by its type or its tier for other procedures")):
        groups = [(year, np.flatnonzero(year.is_new & (year.exempt == tier))) for year in years]
        if own := {year.ids[k]: year.names[k] for year, rows in groups for k in rows}:
            share = sum(year.after[rows].sum() for year, rows in groups) / total
            warnings.append(
                f"Not in the design, and so counted as new and {words}: {counted(len(own), 'provider')} with "
                f"{percent(share, 2)} of the cases ({listed(map(quoted, own.values()))})."
            )
    known = {squash(one) for one in old.values()}
    if twins := [quoted(named) for one, named in new.items() if one not in old and squash(named) in known]:
        warnings.append(
            f"The design has {listed(twins)} under another ID. If it is the same provider, make the IDs match."
        )
    if new and any(multiple_in(year.procedure.reference) and year.is_new.any() for year in years):
        warnings.append('A new provider has the design\'s mean cap, unless a review finds its "Medicare price".')
    return warnings
