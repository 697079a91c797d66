"""Sets of defaults for the response settings. docs/presets.md has the evidence and the limits of each."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    """A setting that `values` lacks keeps the default that it is declared with, which is the paper's."""

    in_words: str
    evidence: str
    values: Mapping[str, float]
    bills_the_rest: bool = True


_CALPERS = {
    "excess_retained": 0.1,
    "exemption_appeal": 0.47,
    "price_sensitivity": 0.1,
    "volume_gain": 0.31,
    "volume_gain_low": 0.15,
    "volume_gain_high": 0.45,
    "range_factor": 2.0,
}
_NOBODY_MOVES = dict.fromkeys(("exemption_appeal", "volume_gain", "volume_gain_low", "volume_gain_high"), 0.0)

PAPER = "paper"
PRESETS = {
    PAPER: Preset(
        "Few patients move",
        "the values of Denoyel, Alfandari and Thiele, which move far fewer patients than CalPERS did",
        {},
    ),
    "calpers": Preset(
        "Prices fall and patients move",
        "fitted to CalPERS's hips and knees of 2011, and not tested on any other programme",
        _CALPERS,
    ),
    "no_price_cuts": Preset(
        "Patients move, prices stay",
        "patients move as in calpers and prices stay, as Whaley and Brown found at hospital outpatient departments",
        _CALPERS | {"excess_retained": 1.0},
    ),
    "payment_cap": Preset(
        "Billing members is barred",
        "the rule of Oregon's cap, under which capped hospitals may not bill the rest",
        {"excess_retained": 0.0, "exempt_excess_retained": 1.0, **_NOBODY_MOVES},
        bills_the_rest=False,
    ),
}
FROM_PRESETS = frozenset(name for preset in PRESETS.values() for name in preset.values)
