"""Warnings about input that is valid but probably a mistake."""

import numpy as np

from ..basics.in_words import listed, money, percent
from ..basics.names import cited, label
from .presets import PRESETS
from .providers import MADE_UP, Floats, Providers
from .setting_kinds import Percentage
from .settings import SETTINGS, Settings

_SELDOM_WHOLE = ("max_dissatisfied", "quality_uplift", "volume_gain")
# A year of one procedure. The second is about a tenth of all that an employer's plan spends on a member.
MOST_CASES_A_MEMBER, MOST_SPENT_A_MEMBER = 0.5, 600


def _about_the_cap(table: Providers, settings: Settings, price: Floats, cap: Floats) -> list[str]:
    if not np.isnan(table.numbers("provider_cap")).any():
        return ["Every provider has a cap of its own, so the reference price changes nothing."]
    if (cap > price).all():
        effect = "only draws prices up" if settings.price_drift else "changes nothing"
        odd = f"above every price, so the cap {effect}"
    elif (cap < price).all():
        odd = "below every price, so members pay extra at every capped provider"
    else:
        return []
    reference = settings.reference_price
    shown, unit = (reference, "Medicare price") if isinstance(reference, str) else (f"{reference:,.2f}", "it")
    return [f"The reference price, {shown}, is {odd}. Is {unit} in the same unit as the prices?"]


def _about_the_members(table: Providers, settings: Settings) -> list[str]:
    if not settings.members:
        return []
    cases = (settings.plan_volume or float(table["volume"].sum())) / settings.members
    spent = cases * float(np.average(table["price"], weights=table["volume"]))
    if cases <= MOST_CASES_A_MEMBER and spent <= MOST_SPENT_A_MEMBER:
        return []
    return [
        f"The volumes come to {1000 * cases:,.0f} cases a year for each 1,000 members, or {money(spent)} a member, "
        'which is beyond belief for one procedure. If they are a whole market\'s, set "Plan volume" to your own cases. '
        "Until then the savings for each member are too high."
    ]


def _about_the_preset(settings: Settings) -> list[str]:
    """Format 1 filled every default in, and those values would silently beat a preset."""
    values = PRESETS[settings.preset].values
    filled = [name for name, value in values.items() if value != getattr(settings, name) == SETTINGS[name].default]
    warning = (
        f"{settings.say('preset')} does NOT apply to {listed(map(settings.say, filled), most=9)}, which you have set "
        "to the paper's values. Clear them to use the preset's."
    )
    return [warning] if filled else []


def slips(table: Providers, settings: Settings, price: Floats, cap: Floats) -> list[str]:
    """`settings` has the reference price resolved, and `price` is as the cap measures it."""
    found = [*_about_the_cap(table, settings, price, cap), *_about_the_preset(settings)]
    found += _about_the_members(table, settings)
    median = float(np.median(table["price"]))
    # At case level the prices are from claims, whose unit the reader has checked.
    if median < 200 and settings.price_unit == 1000 and not settings.case_level:
        found.append(
            f"The median price is {median:,.2f}, so the prices may be in thousands. "
            'If they are, set "Price unit" (price_unit) to 1.'
        )
    for odd, words in (
        (table["price"] >= 100 * median, "100 times the"),
        (table["price"] <= median / 100, "a hundredth of the"),
    ):
        if odd.any():
            found.append(f"The price of {table.names(odd)} is {words} median or beyond. Check it for a slip.")
    volume = table["volume"]
    if len(table) >= 5 and volume.min() > 0:
        spread = float(np.log(table["price"]).std())
        if np.log(table["price"] / volume).std() < 0.6 * spread:
            found.append(
                "The prices rise in step with the volumes, so they may be totals. If they are, set "
                f"{cited('price_is_total')}."
            )
        if len(table) >= 8 and abs(2 * volume.max() - volume.sum()) < 0.51:
            who = table.names(volume == volume.max())
            found.append(f"The volume of {who} is that of all the others together. If it is a total, delete the row.")
    made_up = np.array([name.startswith(MADE_UP) for name in table.columns.get("name", ())], dtype=bool)
    if made_up.any() and not made_up.all():
        found.append(f"Sample rows are mixed in with your own: {table.names(made_up)}. Delete them.")
    for name in _SELDOM_WHOLE:
        if (share := getattr(settings, name)) == 1 and not isinstance(share, Percentage):
            found.append(f'"{label(name)}" is 1, which means 100%. For one percent, enter 1% or 0.01.')
    low, gain, high = settings.volume_gain_low, settings.volume_gain, settings.volume_gain_high
    if settings.model == "M1R" and not low <= gain <= high:
        found.append(
            f"{settings.say('volume_gain')}, which gives the expected cost, lies outside its interval, "
            f"{percent(low)} to {percent(high)}."
        )
    return found
