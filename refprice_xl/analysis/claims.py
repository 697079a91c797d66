"""The first two steps from a claims extract to providers, each as a table that the user can look at."""

from __future__ import annotations

from dataclasses import dataclass

from ..basics.in_words import counted, listed, quoted, to_the_cent
from ..basics.libraries import pd
from ..inputs.layout import LAYOUT_COLUMNS, Layout
from ..inputs.reconciliation import Reconciliation
from ..inputs.settings import Settings
from ..reading.rows.labels import Labels
from ..reading.sources import Source
from .uses import FOR_CASES, unused


@dataclass(frozen=True, eq=False)
class Step:
    rows: pd.DataFrame
    message: str
    warnings: list[str]
    notes: list[str]
    reconciliation: Reconciliation | None = None

    def beside_the_rows(self) -> dict[str, object]:
        tied = self.reconciliation and self.reconciliation.as_json()
        return {"message": self.message, "warnings": self.warnings, "notes": self.notes, "reconciliation": tied}


def _lacking(layout: Layout) -> list[str]:
    needed = {"allowed": layout.titles(*layout.price_roles), "provider_id": layout.titles("provider_id", "name")}
    return [f'No column has the role "{role}". Add a row for it.' for role, found in needed.items() if not found]


def layout_step(source: Source, settings: Settings) -> Step:
    layout = source.layout_of(settings)
    rows = [(entry.role, entry.column, entry.scale, entry.codes or None) for entry in layout.with_roles]
    others = [quoted(entry.column) for entry in layout.entries if not entry.role]
    message = f"These have no role, and are never kept: {listed(others, most=len(others))}."
    warnings = [*_lacking(layout), *filter(None, [layout.caution]), *unused("layout", [settings], instead=FOR_CASES)]
    frame = pd.DataFrame(rows, columns=list(LAYOUT_COLUMNS), dtype=object)
    return Step(frame, message if others else "Every column has a role.", warnings, [])


def _texts(labels: Labels) -> pd.Series:
    return pd.Series(labels.mapped(lambda text: text or None, object), dtype=object)


def cases_step(source: Source, settings: Settings, with_claim_ids: bool = False) -> Step:
    """With the claims' IDs, the rows are protected health information. A stay has the ID of its first bill."""
    cases = source.read_cases(settings)
    extract, tied = cases.lines.extract, cases.reconciliation
    rows = {
        "procedure": _texts(cases.procedures),
        "provider_id": _texts(cases.providers.take(cases.heads)),
        "allowed": cases.allowed,
        "member_paid": cases.member_paid,
        "professional_allowed": cases.professional_allowed,
        "preventive": cases.preventive,
        "plan_option": _texts(extract.first_filled("plan_option").take(cases.heads)),
    }
    frame, preventive = pd.DataFrame(rows, copy=False), int(cases.preventive.sum())
    if with_claim_ids:
        frame.insert(0, "claim_id", pd.Series(cases.claim_ids()))
    providers = counted(len(cases.providers.among(cases.heads)), "provider")
    message = (
        f"The claims hold {counted(tied.cases, 'case')} at {providers}, with {to_the_cent(tied.kept.cents)} allowed. "
        f"The number of preventive cases is {preventive:,}. {tied.period}"
    )
    warnings = [*cases.warnings, *unused("cases", [settings], instead=FOR_CASES)]
    return Step(frame, message, warnings, [*extract.header.grid.notes, *extract.notes], tied)
