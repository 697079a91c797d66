"""Members' access under a network, by region. Evidence only: it says nothing about any law."""

import numpy as np

from ..basics.in_words import counted
from ..economics.outcome import Outcome
from ..inputs.providers import Providers
from ..models.rules.geography import EARTH_MILES, located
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


def access_sentence(rows: list[list[object]]) -> str:
    everyone, *regions = rows
    start = f"{everyone[4]:.0%} of today's volume is at providers where members pay nothing extra"
    bare = sum(region[2] == 0 for region in regions)
    if not regions:
        return f"{start}."
    return f"{start}; {counted(bare, 'region')} cannot offer one." if bare else f"{start}; every region has one."


def access_plot(outcome: Outcome) -> Plot:
    """In miles from the middle. On degrees, an automatic axis starts at the equator and flattens the map."""
    market, exempt = outcome.market, outcome.exempt
    shown = located(market) & largest(market)
    east, north = np.zeros((2, len(market)))
    if shown.any():
        latitude, longitude = (np.radians(market.table[column]) for column in ("latitude", "longitude"))
        middle = float(np.median(latitude[shown]))
        north = EARTH_MILES * (latitude - middle)
        east = EARTH_MILES * np.cos(middle) * ((longitude - np.median(longitude[shown]) + np.pi) % (2 * np.pi) - np.pi)
    groups = (
        ("Capped, members pay extra", MARKED_LOOK, shown & ~exempt & ~market.within_cap),
        ("Capped, priced within the cap", CAPPED_LOOK, shown & ~exempt & market.within_cap),
        ("Exempt", EXEMPT_LOOK, shown & exempt),
    )
    series = [Series(name, east[members].tolist(), north[members].tolist(), look, 6) for name, look, members in groups]
    return Plot("Providers by location and tier", "Miles east of the middle", "Miles north", series, "count", "count")
