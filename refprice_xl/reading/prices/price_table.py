"""Price files to one table, with a row for each provider and procedure. Each file is read once for all the codes."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...basics.errors import InputError
from ...basics.in_words import by_procedure, listed
from ...inputs.providers import HOSPITAL, SURGERY_CENTER
from .code_mix import procedure_rows
from .code_prices import ROW_KEYS, CodePrices, code_prices, with_its_type
from .files.cache import Cache
from .files.findings import MAX_RATES, FileFindings, too_many_rates
from .files.folders import files_in, short_names
from .files.readings import read_files
from .providers.ccn_matching import Matcher
from .providers.cms_tables import (
    MedicareFiles,
    Tables,
    each_table,
    is_surgery_center,
    read_hospitals,
    read_npis,
)
from .providers.gathering import Gathering, identify
from .providers.selection import select_rates
from .wanted import Wanted

OTHER_CODE = "an item with another code"


@dataclass(frozen=True)
class PriceTable:
    """`keys` are those of each row. `counts` has all that was left out, by reason."""

    codes: list[CodePrices]
    keys: list[str]
    rows: list[dict[str, Any]]
    skipped: list[FileFindings]
    counts: Counter[str]
    warnings: list[str]

    @property
    def is_program(self) -> bool:
        return "procedure" in self.keys

    def _of(self, code: CodePrices | None) -> dict[str, str | None]:
        about = {"procedure": code.wanted.procedure, "code": code.wanted.label} if code else {}
        return {key: about.get(key) for key in ("procedure", "code") if self.is_program}

    @property
    def left_out(self) -> list[dict[str, Any]]:
        def file(source: str, reason: str, code: CodePrices | None) -> dict[str, Any]:
            return {"source": source, "reason": reason, "provider_id": None, "name": None, **self._of(code)}

        return [
            *(
                file(one.sources, one.why_unpriced, code) | {"provider_id": one.id, "name": one.name}
                for code in self.codes
                for one in code.unpriced
            ),
            *(file(one.source, f"It {one.failure}", None) for one in self.skipped),
            *(file(source, reason, code) for code in self.codes for source, reason in code.unused.items()),
        ]

    @property
    def plans(self) -> list[dict[str, Any]]:
        return [
            {
                "provider_id": one.id,
                "payer": plan.first.rate.payer,
                "plan": plan.first.rate.plan,
                "price": round(plan.price, 6),
                "price_basis": plan.first.basis,
                **self._of(code),
            }
            for code in self.codes
            for one in code.providers
            for plan in one.plans
        ]

    def as_json(self) -> dict[str, Any]:
        return {"rows": self.rows, "plans": self.plans, "left_out": self.left_out, "warnings": self.warnings}


def _named(files: Sequence[FileFindings]) -> list[FileFindings]:
    names = short_names({one.content.path for one in files})
    return [one.called("/".join(filter(None, (names[one.content.path], one.content.member)))) for one in files]


def _rows(codes: Sequence[CodePrices], has_centers: bool) -> tuple[list[dict[str, Any]], list[str]]:
    """With the warnings about the codes of each procedure."""
    rows, warnings = [], []
    ccns = {one.id: one.match.ccn for code in codes for one in code.providers}
    for name in dict.fromkeys(code.wanted.procedure for code in codes):
        own, said = procedure_rows(together := [code for code in codes if code.wanted.procedure == name])
        if name and (lacking := listed((code.wanted.label for code in together if not code.rows), "or")):
            said.append(f"No price was found for {lacking}." + ("" if own else " So it has no rows."))
        warnings += [f"{name}: {warning}" for warning in said]
        for row in own:
            ccn = ccns[row["provider_id"]]
            kind = (SURGERY_CENTER if is_surgery_center(ccn) else HOSPITAL) if ccn else None
            rows.append(({"procedure": name} if name else {}) | row | ({"facility_type": kind} if has_centers else {}))
    return rows, warnings


def price_table(
    paths: Iterable[Path],
    wanted: Sequence[Wanted],
    progress: Callable[[int, int], None],
    hospitals: Tables = None,
    medicare: Tables = None,
    npis: Tables = None,
    besides: Iterable[Path] = (),
    cache: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> PriceTable:
    """CMS's tables are read first, so that a mistake in one does not cost the long wait."""
    tables = [
        Path(one) for own in (hospitals, medicare, npis) for one in each_table(own) if isinstance(one, str | Path)
    ]
    kept = None if cache is None else Cache.of(cache, wanted)
    files = files_in(list(paths), [*tables, *besides, *([kept.folder] if kept else [])])
    matcher, paid = Matcher(read_hospitals(hospitals), read_npis(npis)), MedicareFiles(medicare)
    for one in wanted:
        paid.of(one.in_medicare)
    findings = _named(read_files(files, wanted, progress, kept, scheduler))
    read, skipped = [one for one in findings if not one.failure], [one for one in findings if one.failure]
    by_code = [[one.each[k] for one in read] for k in range(len(wanted))]
    if sum(len(one.usable) for own in by_code for one in own) > MAX_RATES:
        raise too_many_rates()
    settled = list(map(with_its_type, wanted, by_code))
    gatherings = [Gathering(matcher) for _ in settled]
    for one, own, gathering in zip(settled, by_code, gatherings, strict=True):
        gathering.add_all(own)
        select_rates(list(gathering.providers.values()), one)
    identify(gatherings)
    codes = [
        code_prices(one, own, gathering, paid.of(one.in_medicare))
        for one, own, gathering in zip(settled, by_code, gatherings, strict=True)
    ]
    has_centers = any(map(is_surgery_center, set(matcher.hospitals).union(*matcher.ccns.values())))
    rows, of_procedures = _rows(codes, has_centers)
    unknown = [warning for code in codes for warning in code.unknown]
    warnings = [*(f"Skipped {one.source}, which {one.failure}" for one in skipped), *unknown]
    if unknown and not rows:
        raise InputError("\n".join(warnings))
    said = {code.wanted.label: code.warnings for code in codes if code.rows or code.warnings}
    counts = sum((code.counts for code in codes), Counter({OTHER_CODE: sum(one.other_items for one in read)}))
    keys = [*(["procedure"] if wanted[0].procedure else []), *ROW_KEYS, *(["facility_type"] if has_centers else [])]
    return PriceTable(codes, keys, rows, skipped, +counts, [*warnings, *of_procedures, *by_procedure(said)])
