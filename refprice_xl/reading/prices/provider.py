"""A provider in the price files, with the rates that were used for it and those that were not."""

from collections import Counter
from dataclasses import dataclass, field

from ...basics.in_words import listed
from .findings import Findings, Party
from .matching import Match
from .rate import NO_PAYER, OTHER_TYPE, Rate


@dataclass(frozen=True, slots=True)
class Entry:
    """A rate from the file `source`. It is used unless there is a `reason` to leave it out."""

    source: str
    rate: Rate
    reason: str

    @property
    def basis(self) -> str:
        return priced[0] if (priced := self.rate.priced) else ""

    @property
    def amount(self) -> float:
        return priced[1] if (priced := self.rate.priced) else 0


@dataclass
class Provider:
    party: Party
    match: Match
    id: str = ""
    files: dict[str, Findings] = field(default_factory=dict)
    entries: dict[tuple[str, ...], Entry] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.party.name or f"Tax ID {self.party.tax_id}"

    @property
    def used(self) -> list[Entry]:
        return [entry for entry in self.entries.values() if not entry.reason]

    @property
    def sources(self) -> str:
        return listed(dict.fromkeys([entry.source for entry in self.used] or self.files))

    @property
    def why_unpriced(self) -> str:
        own = sum((found.counts for found in self.files.values() if found.hospital), Counter[str]())
        reasons = own | Counter(entry.reason for entry in self.entries.values())
        told = [
            f"{reason} ({count:,})" for reason, count in reasons.most_common() if reason not in (OTHER_TYPE, NO_PAYER)
        ]
        return f"No rate counts: {listed(told, most=9)}." if told else "It has no negotiated rate for this code."
