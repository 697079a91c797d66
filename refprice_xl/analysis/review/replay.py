"""What a design does to real cases, one by one. A replay shows that, and a review builds on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...basics.errors import InputError
from ...basics.in_words import counted, money, percent
from ...basics.libraries import pd
from ...economics.payments import against_cap, as_listed, caps_the_allowed_amount, payment, plans_curve
from ...economics.procedure import Procedure
from ...inputs.claims import Claims
from ...inputs.cost_sharing import Curve
from ...inputs.providers import CAPPED, EXEMPT, Floats, Providers
from ..last_year import Bills, LastYear, fingerprint
from ..report import Plot, Report, Series
from ..uses import FOR_REPLAY, unused
from .design import Design
from .pairing import side_by_side
from .years import Year, under_fixed_caps

TITLE = "Replay"
BILL_SIZES = (500, 1000, 5000, 10_000)


class Priced(NamedTuple):
    """The plan pays `today` with no cap, and `plan` under the design. `billed` is what a member is asked above the cap.

    The member's `extra` cost is less than that by the cost sharing that is no longer owed. Nobody gets an exception.
    """

    today: Floats
    plan: Floats
    billed: Floats
    extra: Floats


def price_cases(
    procedure: Procedure, allowed: Floats, cap: Floats, own: Curve | None = None, spread: Floats | float = 0.0
) -> Priced:
    """Cases with their `own` cost sharing are priced by that, unless the cap is on the plan's share."""
    settings = procedure.settings
    curve = own if own and caps_the_allowed_amount(settings) else plans_curve(settings)
    paid = payment(curve, against_cap(settings, allowed), cap, spread=spread)
    billed = np.maximum(allowed - as_listed(settings, cap).round(2), 0)
    if not procedure.may_bill:
        return Priced(paid.within + paid.above, paid.within, np.zeros_like(billed), np.zeros_like(billed))
    return Priced(paid.within + paid.above, paid.within, billed, paid.above)


def _cases_of(year: Year, claims: Claims) -> pd.DataFrame:
    assert year.cases
    (provider, allowed), places = year.cases, year.places
    own = claims.cost_sharing.of_cases(places) if claims.cost_sharing else None
    priced, exempt = price_cases(year.procedure, allowed, year.limit[provider], own), year.exempt[provider]
    columns = {
        "procedure": year.procedure.title or "",
        "plan_option": claims.option[places],
        "provider_id": np.array(year.ids, dtype=object)[provider],
        "tier": np.where(exempt, EXEMPT, CAPPED),
        "allowed": allowed,
        "cap": np.where(exempt, np.nan, year.loaded_cap[provider]),
        # A claim is paid in whole cents.
        "billed": priced.billed.round(2),
        "savings": priced.today.round(2) - priced.plan.round(2),
    }
    return pd.DataFrame(columns, index=places)


def _figures(cases: pd.DataFrame) -> dict[str, Any]:
    bills = cases["billed"].to_numpy()
    return {
        "cases": len(cases),
        "cases_billed": int(np.count_nonzero(bills)),
        "billed": round(float(bills.sum()), 2),
        "savings": round(float(cases["savings"].sum()), 2),
        "largest_bill": round(float(bills.max(initial=0)), 2),
        **{f"bills_over_{size}": int((bills > size).sum()) for size in BILL_SIZES},
    }


@dataclass(frozen=True)
class Replay(Report):
    """`cases` has a row for each case, under its place among the claims."""

    cases: pd.DataFrame | None = None
    last_year: LastYear | None = None

    def listed_claims(self) -> pd.DataFrame:
        """With their IDs, so this is protected health information."""
        assert self.cases is not None
        assert self.table
        assert self.table.claims
        ids = np.array(self.table.claims.read_ids(), dtype=object)[self.cases.index]
        cases = self.cases.round(2).reset_index(drop=True)
        return pd.concat([pd.Series(ids, name="claim_id"), cases], axis=1)


def _message(totals: dict[str, Any]) -> str:
    cases, lead = counted(totals["cases"], "case"), "If no patient had moved and no price had changed"
    saved = f"The plan would have saved {money(totals['savings'])}."
    if not totals["cases_billed"]:
        return f"{lead}, no member would have had a bill above a cap in these {cases}. {saved}"
    return (
        f"{lead}, {totals['cases_billed']:,} of {cases} ({percent(totals['cases_billed'] / totals['cases'], 2)}) "
        f"would have had a bill above the cap, for {money(totals['billed'])} in all. The largest is "
        f"{money(totals['largest_bill'])}. {saved}"
    )


def _note(design: Design, table: Providers, claims: Claims) -> str:
    every = [procedure.settings for procedure in design.program.procedures]
    whose = "claim's own" if claims.cost_sharing and all(map(caps_the_allowed_amount, every)) else "design's"
    said = [
        f"The savings are the plan's, under the {whose} cost sharing. They are less than the bills where members owe "
        "less of it on a capped amount. A deductible that a smaller claim would leave for a later one is not counted."
    ]
    if any(settings.exception_rate for settings in every):
        said.append("No case is given an exception.")
    if table.reconciliation and (dates := table.reconciliation.dates):
        said.append(f"The figures are for all the claims from {dates[0]} to {dates[1]}.")
    return " ".join(said)


def _last_year(design: Design, cases: pd.DataFrame) -> LastYear:
    each = {str(option): _figures(own) for option, own in cases.groupby("plan_option")}
    bills = [Bills(option, *(figures[key] for key in Bills._fields[1:])) for option, figures in each.items()]
    return LastYear(fingerprint(design.outcome), bills)


def replay(design: Design, name: str, table: Providers) -> Replay:
    if not (claims := table.claims):
        raise InputError(
            f"{name} has a row for each provider, and a replay prices single cases. Give the claims extract."
        )
    years, warnings = side_by_side(design, name, under_fixed_caps(table))
    cases = pd.concat([_cases_of(year, claims) for year in years])
    rows = [
        {"procedure": procedure or None, "plan_option": option or None, **_figures(own)}
        for procedure, of_it in cases.groupby("procedure", sort=False)
        for option, own in of_it.groupby("plan_option")
    ]
    totals = _figures(cases)
    counts = [totals["cases_billed"], *(totals[f"bills_over_{size}"] for size in BILL_SIZES)]
    bars = Series("Cases", ["Any bill", *(f"Over ${size:,}" for size in BILL_SIZES)], counts)
    plot = Plot("Cases that would have had a bill above the cap", "Bill", "Cases", [bars], y_unit="count", bars=True)
    warnings += unused("replay", [design.reading], models=[design.settings.model], instead=FOR_REPLAY)
    note = _note(design, table, claims)
    report = Report(TITLE, _message(totals), rows, plot, warnings, totals, note=note, table=table)
    return Replay(**vars(report), cases=cases.sort_index(), last_year=_last_year(design, cases))
