"""Members' access under a network, by region. Evidence only: it says nothing about any law."""

import numpy as np

from ..economics import Outcome
from ..models.design_rules import located
from ..providers import Providers
from ..wording import counted
from .plots import largest
from .report import CAPPED_LOOK, EXEMPT_LOOK, MARKED_LOOK, Plot, Series

TITLES = ("Region", "Providers", "Options", "Volume", "Share of volume at options", "Members pay extra, a procedure")


def has_places(table: Providers) -> bool:
    return table.has("region") or (table.has("latitude") and table.has("longitude"))


def access_rows(outcome: Outcome) -> list[list[object]]:
    """All providers, then each region, at today's volumes. The regions worst served come first."""
    market, table = outcome.market, outcome.market.table
    option = outcome.exempt | market.within_cap
    regions = table.groups("region") if "region" in table else {}
    if regions and (table["region"] == "").any():
        regions["(no region)"] = np.flatnonzero(table["region"] == "")

    def row(name: str, members: np.ndarray) -> tuple[float, list[object]]:
        volume = market.volume[members]
        total = float(volume.sum())
        share, extra = (float(volume @ x[members]) / total if total else None for x in (option, outcome.member_price))
        return share or 0, [name, len(members), int(option[members].sum()), total, share, extra]

    ranked = sorted((row(*region) for region in regions.items()), key=lambda pair: pair[0])
    return [row("All providers", np.arange(len(market)))[1], *(cells for _, cells in ranked)]


def access_sentence(outcome: Outcome) -> str:
    everyone, *regions = access_rows(outcome)
    start = f"{everyone[4]:.0%} of today's volume is at providers where members pay nothing extra"
    bare = sum(region[2] == 0 for region in regions)
    return start + (f"; {bare:,} of {counted(len(regions), 'region')} {'has' if bare == 1 else 'have'} none." if regions else ".")


def access_plot(outcome: Outcome) -> Plot:
    market, exempt = outcome.market, outcome.exempt
    shown = located(market) & largest(market)
    series = []
    for name, look, members in (
        ("Capped, members pay extra", MARKED_LOOK, ~exempt & ~market.within_cap),
        ("Capped, priced within the cap", CAPPED_LOOK, ~exempt & market.within_cap),
        ("Exempt", EXEMPT_LOOK, exempt),
    ):
        x, y = (market.table[c][members & shown].tolist() if shown.any() else [] for c in ("longitude", "latitude"))
        series.append(Series(name, x, y, look, 6))
    return Plot("Providers by location and tier", "Longitude", "Latitude", series, "number", "number")
