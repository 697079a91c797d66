"""Made-up years of claims with a known truth, drawn in plain NumPy."""

import datetime

import numpy as np
import pandas as pd

CAP, TREND, SPREAD = 30_000, 0.05, 0.25
NO_RESPONSE = {"excess_retained": 1, "exempt_excess_retained": 1, "exemption_appeal": 0, "price_sensitivity": 0}


def market(seed, count=25):
    """The true prices and shares before the program, with its tiers."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {"provider_id": [f"{k:06}" for k in range(1, count + 1)], "name": [f"H{k}" for k in range(count)]}
    )
    price, volume = rng.lognormal(10.35, 0.3, count).round(), rng.integers(10, 100, count)
    tiers = np.where(rng.random(count) < np.where(price < CAP, 0.6, 0.25), "exempt", "capped")
    return table.assign(price=price, volume=volume, quality=rng.integers(1, 6, count), current_tier=tiers)


def responding(table, responses, trend=TREND):
    """The true prices and shares in the program's year."""
    exempt, grown = (table["current_tier"] == "exempt").to_numpy(), table["price"].to_numpy() * (1 + trend)
    kept = np.where(exempt, responses["exempt_excess_retained"], responses["excess_retained"])
    over = np.maximum(grown - CAP, 0)
    pull = np.where(exempt, responses["exemption_appeal"], -responses["price_sensitivity"] * kept * over / 1000)
    return table.assign(price=grown - over + kept * over, volume=table["volume"] * np.exp(pull))


def claims(table, count, rng, year=2026, days=365):
    """A case's price is lognormal around its provider's."""
    rows = table.iloc[rng.choice(len(table), count, p=table["volume"] / table["volume"].sum())]
    amounts = rows["price"].to_numpy() * rng.lognormal(-(SPREAD**2) / 2, SPREAD, count)
    dates = [str(datetime.date(year, 1, 1) + datetime.timedelta(int(day))) for day in rng.integers(0, days, count)]
    found = {"claim_id": [f"C{year}-{k}" for k in range(count)], "provider_id": rows["provider_id"].to_numpy()}
    return pd.DataFrame(found | {"service_date": dates, "allowed_amount": amounts.round(2)})


def true_savings(before, after, count):
    """The mean over all such years. A capped case pays min(price, cap), whose mean has a closed form."""
    from scipy.stats import norm

    price, z = after["price"].to_numpy(), np.log(CAP / after["price"].to_numpy()) / SPREAD
    capped = price * norm.cdf(z - SPREAD / 2) + CAP * norm.sf(z + SPREAD / 2)
    paid = np.average(np.where(after["current_tier"] == "exempt", price, capped), weights=after["volume"])
    return count * ((1 + TREND) * np.average(before["price"], weights=before["volume"]) - paid)
