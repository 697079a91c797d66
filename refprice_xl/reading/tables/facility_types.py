"""Hospitals and centers, told apart by their claims where the extract has no column of facility types."""

import re
from dataclasses import replace

import numpy as np

from ...basics.libraries import pd
from ...inputs.providers import HOSPITAL, SURGERY_CENTER, Providers
from ..cells.codes import without_zeros
from ..claims import meanings
from ..claims.cases import Cases
from ..claims.typed import marked

_FREESTANDING = "Freestanding center"


def with_facility_types(table: Providers, cases: Cases) -> Providers:
    """A provider has the type that most of its cases show, by their type of bill or their place of service."""
    lines = cases.lines

    def billed_as(pattern: str) -> np.ndarray:
        return marked(lines, lambda role, text: bool(re.match(pattern, without_zeros(text))), "bill_type")

    shown = {
        SURGERY_CENTER: billed_as(r"83\w\b") | (lines["place"] == meanings.IN_A_SURGERY_CENTER),
        HOSPITAL: billed_as(r"(1[1-4]|85)\w\b") | (lines["place"] == meanings.IN_A_HOSPITAL),
        _FREESTANDING: lines["place"] == meanings.ELSEWHERE,
    }
    types = pd.Series(np.select([flags[cases.heads] for flags in shown.values()], list(shown), ""))
    if not (told := (types != "").to_numpy()).any():
        return table
    providers = cases.providers.take(cases.heads).mapped(str, object)
    usual = types[told].groupby(providers[told]).agg(lambda own: own.mode()[0])
    column = np.array([usual.get(one, "") for one in table["provider_id"]], dtype=object)
    note = f"{lines.title}: facility types were told by the type of bill and the place of service."
    return replace(table.with_column("facility_type", column), notes=(*table.notes, note))
