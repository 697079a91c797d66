"""From what the files have to a row for each provider, with each rate accounted for."""

import datetime
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...basics.errors import InputError
from ...basics.names import squash
from ..sources import Table
from . import doubts
from .cms_files import Listed, Medicare, read_hospitals, read_medicare, read_npis
from .files import files_in, read_files
from .findings import MAX_RATES, Findings, Party, too_many_rates
from .matching import Match, Matcher, state_and_zip
from .provider import Entry, Provider
from .rate import BASES
from .wanted import Code, Wanted

ROW_KEYS = (
    *("provider_id", "name", "price", "volume", "quality"),
    *("medicare_price", "zip", "state"),
    *("price_low", "price_high", "rate_count", "price_basis", "source"),
)
OTHER_CODE = "an item with another code"
_SUPERSEDED, _REPEATED, _LESSER = "a newer file of this hospital", "a repeat from another file", "a lesser basis"


@dataclass(frozen=True)
class PriceTable:
    """`providers` have a price, and `unpriced` hospitals none. `counts` has all that was left out, by reason."""

    wanted: Wanted
    rows: list[dict[str, Any]]
    providers: list[Provider]
    unpriced: list[Provider]
    skipped: list[Findings]
    strays: list[Entry]
    counts: Counter[str]
    warnings: list[str]

    @property
    def left_out(self) -> list[dict[str, Any]]:
        hospitals = [
            {"source": one.sources, "reason": one.why_unpriced, "provider_id": one.id, "name": one.name}
            for one in self.unpriced
        ]
        files = [
            {"source": one.source, "reason": f"It {one.failure}", "provider_id": None, "name": None}
            for one in self.skipped
        ]
        return hospitals + files

    def as_json(self) -> dict[str, Any]:
        return {"rows": self.rows, "left_out": self.left_out, "warnings": self.warnings}


def _date(text: str) -> datetime.date:
    for form in ("%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y"):
        with suppress(ValueError):
            return datetime.datetime.strptime(text[:10].strip(), form).date()
    return datetime.date.min


def _site(party: Party) -> str:
    """The same in each of a hospital's files, and not in that of another campus."""
    return squash((party.name, party.locations[:1], party.addresses[:1]))


@dataclass
class _Gathering:
    matcher: Matcher
    providers: dict[str, Provider] = field(default_factory=dict)
    strays: list[Entry] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def _of_hospital(self, party: Party) -> Provider:
        match = self.matcher.of_hospital(party)
        return self.providers.setdefault(match.ccn or _site(party), Provider(party, match))

    def _of_group(self, group: Party) -> list[Provider]:
        unknown = Match("", f"Tax ID {group.tax_id}" + ", with no NPI that is known" * bool(self.matcher.ccns))
        matches = self.matcher.of_group(group) or [unknown]
        return [self.providers.setdefault(one.ccn or f"tax {group.tax_id}", Provider(group, one)) for one in matches]

    def add(self, found: Findings, superseded: bool, own: Provider | None) -> None:
        self.counts += found.counts + Counter({OTHER_CODE: found.other_items})
        if own:
            own.files[found.source] = found
        groups: dict[Party, list[Provider]] = {}
        for party, rate, reason in [*((party, rate, "") for party, rate in found.usable), *found.listed]:
            if party and party not in groups:
                groups[party] = self._of_group(party)
            entry = Entry(found.source, rate, reason or _SUPERSEDED * superseded)
            for provider in [own] if own else groups[party] if party else []:
                provider.files[found.source] = found
                # Several groups of one hospital may share a rate.
                provider.entries[found.source, rate.place, rate.payer, rate.plan] = entry
            if not (own or party):
                self.strays.append(entry)

    def add_all(self, findings: Sequence[Findings]) -> None:
        newest = {
            _site(one.hospital): one for one in sorted(findings, key=lambda one: _date(one.updated)) if one.hospital
        }
        owners = {site: self._of_hospital(one.hospital) for site, one in newest.items() if one.hospital}
        for found in findings:
            site = _site(found.hospital) if found.hospital else ""
            self.add(found, bool(site) and _date(found.updated) < _date(newest[site].updated), owners.get(site))

    def choose_rates(self, provider: Provider) -> None:
        """Those of its best basis, each from one file only."""
        best = min((BASES.index(entry.basis) for entry in provider.used), default=0)
        first: dict[tuple[object, ...], str] = {}
        for key, entry in provider.entries.items():
            same = squash(entry.rate.payer), squash(entry.rate.plan), entry.rate.priced
            if not entry.reason and entry.basis != BASES[best]:
                provider.entries[key] = replace(entry, reason=_LESSER)
            elif not entry.reason and first.setdefault(same, entry.source) != entry.source:
                provider.entries[key] = replace(entry, reason=_REPEATED)
        self.counts.update(e.reason for e in provider.entries.values() if e.reason in (_SUPERSEDED, _REPEATED, _LESSER))


def _give_ids(providers: Sequence[Provider]) -> None:
    """The CCN, else the first NPI, else the name. Where that would be another's too, the next that is its own."""
    choices = [
        [text for text in (one.match.ccn, *one.party.npis[:1], one.name, one.party.tax_id, one.sources) if text]
        for one in providers
    ]
    uses = Counter(text for own in choices for text in set(own))
    for number, (provider, own) in enumerate(zip(providers, choices, strict=True), 1):
        provider.id = provider.match.ccn or next((text for text in own if uses[text] == 1), f"{own[0]} ({number})")


def _row(provider: Provider, listing: Listed | None, medicare: Medicare) -> dict[str, Any]:
    amounts = [entry.amount for entry in provider.used]
    state, code = state_and_zip(next(iter(provider.party.addresses), ""))
    volume, medicare_price = medicare.figures.get(provider.match.ccn, (None, None))
    values = (
        *(provider.id, provider.name, round(statistics.median(amounts), 6), volume, listing and listing.rating),
        *(medicare_price, code or (listing and listing.zip), state or (listing and listing.state)),
        *(min(amounts), max(amounts), len(amounts), provider.used[0].basis, provider.sources),
    )
    return dict(zip(ROW_KEYS, values, strict=True))


def price_table(
    paths: Iterable[Path],
    wanted: Wanted,
    progress: Callable[[int, int], None],
    hospitals: "Table | None" = None,
    medicare: "Table | None" = None,
    npis: "Table | None" = None,
    medicare_code: str | None = None,
    besides: Iterable[Path] = (),
) -> PriceTable:
    """CMS's tables are read first, so that a mistake in one does not cost the long wait."""
    tables = [Path(table) for table in (hospitals, medicare, npis) if isinstance(table, str | Path)]
    files = files_in(list(paths), [*tables, *besides])
    listings = {} if hospitals is None else read_hospitals(hospitals)
    gathering = _Gathering(Matcher(listings, {} if npis is None else read_npis(npis)))
    joined = Medicare({}) if medicare is None else read_medicare(medicare, Code.parse(medicare_code or wanted.code))
    findings = read_files(files, wanted, progress)
    read, skipped = [one for one in findings if not one.failure], [one for one in findings if one.failure]
    if sum(len(one.usable) for one in read) > MAX_RATES:
        raise too_many_rates()
    settled = doubts.with_its_type(wanted, read)
    if medicare is not None and not medicare_code and settled != wanted:
        joined = read_medicare(medicare, settled.code)
    gathering.add_all(read)
    everyone = list(gathering.providers.values())
    for provider in everyone:
        gathering.choose_rates(provider)
        # A group of an insurer's may be a whole system, and so is no name for one hospital.
        if provider.party.tax_id and provider.match.ccn in listings:
            provider.party = replace(provider.party, name=listings[provider.match.ccn].name)
    priced = [one for one in everyone if one.used]
    unpriced = [one for one in everyone if not one.used and (one.match.ccn or not one.party.tax_id)]
    _give_ids([*priced, *unpriced])
    strays = gathering.strays + [e for one in everyone if not one.id for e in one.entries.values()]
    rows = [_row(one, listings.get(one.match.ccn), joined) for one in priced]
    unknown = list(doubts.about_the_names(settled, read, priced))
    warnings = [*(f"Skipped {one.source}, which {one.failure}" for one in skipped), *unknown]
    if unknown and not priced:
        raise InputError("\n".join(warnings))
    warnings += [
        *doubts.about_the_code(settled, read, priced),
        *doubts.about_the_joins(priced, rows, bool(listings), None if medicare is None else joined),
        *doubts.about_the_prices(priced, rows),
    ]
    return PriceTable(settled, rows, priced, unpriced, skipped, strays, +gathering.counts, warnings)
