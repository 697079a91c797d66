"""The claims administrator's load file. Its tiers and caps are found as a replay finds them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..analysis.publication import Publication
from ..analysis.review.design import Design
from ..analysis.review.years import Sample, Year, under_fixed_caps
from ..economics.procedure import Procedure
from ..inputs.providers import CAPPED, EXEMPT, Providers
from ..models.rules.design_rules import exempt_types
from ..reading.cells.billing_codes import GROUPERS, Code
from ..reading.cells.grid import text_of
from ..reading.claims.provider_columns import is_npi
from ..reading.columns.claim_titles import suggested
from .table import Row, Table, TableColumn

COLUMNS = [
    "procedure",
    "code_type",
    "code",
    "provider_id",
    "npi",
    "tin",
    "name",
    "tier",
    "cap",
    "effective_date",
    "excludes",
]
ANY_PROVIDER, NOT_LISTED = "*", "Any other provider"
_TIN_DIGITS = 9


def codes_of(design: Design, procedure: Procedure) -> list[Code]:
    """A table that names no procedure may still have the one row of Procedures."""
    every = [one for one in design.table.procedures if one.included]
    own = [one for one in every if one.name.casefold() == (procedure.title or "").casefold()]
    return [Code.parse(code) for one in own or (every if len(every) == 1 else []) for code in one.codes]


def _identifiers(table: Providers, role: str) -> dict[str, str]:
    """Each provider's NPI or TIN, where one of the user's columns has it."""
    cells = next((cells for title, cells in table.extra.items() if suggested(title)[0] == role), ())
    return {
        provider: text for provider, cell in zip(table["provider_id"], cells, strict=False) if (text := text_of(cell))
    }


def _everyone(design: Design) -> Sample:
    """Each provider once, and last one that the design does not know."""
    table = under_fixed_caps(design.table)
    first = np.unique(table["provider_id"], return_index=True)[1]
    table = table.take(np.append(first, first[0]))
    columns = {**table.columns, "volume": np.ones(len(table))}
    for name, value in (("provider_id", ANY_PROVIDER), ("name", NOT_LISTED), ("facility_type", "")):
        columns[name] = np.append(columns.get(name, np.full(len(table), "", dtype=object))[:-1], value)
    return Sample.of(replace(table, columns=columns, claims=None), None)


def _providers(design: Design, procedure: Procedure, everyone: Sample) -> Iterator[dict[str, object]]:
    year = Year.of(design, procedure, everyone)
    npis, tins = (_identifiers(design.table, role) for role in ("npi", "tin"))
    for provider, name, exempt, cap in zip(year.ids, year.names, year.exempt, year.loaded_cap, strict=True):
        tin = tins.get(provider, "")
        yield {
            "provider_id": provider,
            "npi": npis.get(provider, provider if is_npi(provider) else None),
            # A spreadsheet drops a leading zero.
            "tin": tin.zfill(_TIN_DIGITS) if tin.isdigit() else tin,
            "name": name,
            "tier": EXEMPT if exempt else CAPPED,
            "cap": None if exempt else f"{cap:.2f}",
        }
    for kind in exempt_types(procedure):
        yield {"provider_id": ANY_PROVIDER, "name": kind, "tier": EXEMPT}


def _excludes(public: Publication, code: Code) -> str:
    """The claims with this code to which the cap does not apply."""
    screenings = ["preventive screening"] if public.screenings_left_out else []
    stays = ["stay under another DRG"] if code.value and code.type not in GROUPERS else []
    return "; ".join(["emergency", *screenings, "professional fee", *stays])


def load_table(public: Publication, design: Design) -> Table:
    rows, everyone = [], _everyone(design)
    for procedure in design.program.procedures:
        providers = list(_providers(design, procedure, everyone))
        for code in codes_of(design, procedure) or [Code("", "")]:
            shared = {"procedure": procedure.title, "code_type": code.type, "code": code.value}
            shared |= {"effective_date": public.settings.effective_date, "excludes": _excludes(public, code)}
            rows += [Row({**shared, **provider}) for provider in providers]
    return Table([TableColumn(name, name) for name in COLUMNS], rows)
