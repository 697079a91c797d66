"""The response settings, estimated from a pilot's before and after.

Intervals come from the jackknife over providers, so they assume nothing about the shape of the noise.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..basics.errors import InputError
from ..basics.in_words import listed
from ..basics.names import cited, label
from ..economics.markets import Markets
from ..economics.payments import against_cap, excess_to_cut
from ..economics.program import Program
from ..inputs.providers import CAPPED, EXEMPT, Flags, Floats, Providers
from ..inputs.setting_kinds import Number, multiple_in
from ..inputs.settings import ANYWHERE, BY_DISTANCE, MAX_APPEAL, MODELS, SETTINGS, WITHIN_REGION, Settings
from .estimator import PatientChoices, extra_cost, fit_logit, retained_share
from .report import CAPPED_LOOK, EXEMPT_LOOK, Plot, Report, Series, to_paste
from .review.pairing import Pairing
from .travel import calibrate_travel
from .uses import unused

ESTIMATED = ("volume_gain", "price_sensitivity", "exemption_appeal", "excess_retained")
FEWEST, MAX_GROUPS = 3, 200
_NEEDS = {
    "volume_gain": f"{FEWEST} exempt providers and {FEWEST} capped ones",
    "price_sensitivity": f"{FEWEST} capped providers above the reference price, at differing prices",
    "exemption_appeal": f"{FEWEST} exempt providers and {FEWEST} capped ones, whose extra costs differ or are 0",
    "excess_retained": f"{FEWEST} providers priced above the reference price",
}


def t_quantile(freedom: int) -> float:
    """The 97.5% point of Student's t, by the Cornish-Fisher series."""
    # SciPy's differs by up to 0.3%, and the released intervals are pinned to seven digits.
    z = 1.959964
    terms = (z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
    exact = {1: 12.706, 2: 4.303, 3: 3.182}
    return exact.get(freedom) or sum(term / freedom**power for power, term in enumerate(terms))


@dataclass(frozen=True)
class _Pilot:
    """`excess` is what a provider could cut, and `new_above` what is left of it. `cutting` marks those whose cut
    `excess_retained` is about. A `newcomer` has only its new price.
    """

    program: Program
    markets: Markets
    excess: Floats
    new_above: Floats
    before: Floats
    after: Floats
    exempt: Flags
    cutting: Flags
    newcomer: Flags

    def counts(self) -> dict[str, int]:
        """How many providers each estimate rests on."""
        tier = min(int(self.exempt.sum()), int((~self.exempt).sum()))
        dear = self.excess > 0
        counts = (tier, int((dear & ~self.exempt).sum()), tier, int((dear & self.cutting).sum()))
        return dict(zip(ESTIMATED, counts, strict=True))

    def misfit(self) -> float:
        """How far the new prices of the dear providers lie from the best line through the cap."""
        dear = self.cutting & (self.excess > 0)
        excess, new = self.excess[dear], self.new_above[dear]
        return float(np.mean((new - excess * (excess @ new) / (excess @ excess)) ** 2) ** 0.5) if dear.any() else 0.0

    def _logit(self, features: Floats, kept: Flags) -> Floats:
        """Each market has the cases that it had during the pilot. One that had none before it is left out."""
        markets, before = self.markets, self.before * kept
        seen = self.after * kept * (np.bincount(markets.home, before)[markets.home] > 0)
        responses, varying = np.full(len(features), np.nan), np.ptp(features[:, kept], axis=1) > 0
        if varying.any() and seen.any():
            responses[varying], _ = fit_logit(
                [PatientChoices(replace(markets, cases=seen), before, features[varying], seen)]
            )
        return responses

    def estimates(self, kept: Flags) -> Floats:
        before, after, exempt = self.before[kept], self.after[kept], self.exempt[kept]
        table, settings, pays = self.program.table, self.program.settings, self.program.pays
        with np.errstate(all="ignore"):
            retained = retained_share(self.excess * (kept & self.cutting), self.new_above)
            # The tiers' shares are the pilot's design, so they stay as they are when a provider is left out.
            share = self.before[self.exempt].sum() / self.before.sum()
            inside, outside = (after[tier].sum() / before[tier].sum() for tier in (exempt, ~exempt))
            gain = inside / (share * inside + (1 - share) * outside) - 1
            extra = extra_cost(table, settings, pays.cap, retained if retained > 1e-9 else 1, self.newcomer)
            most = extra[kept].max()
            deterrence, appeal = self._logit(np.stack([-extra * ~self.exempt / (most or 1), self.exempt]), kept)
            sensitivity = deterrence / most if retained > 1e-9 else np.nan
        return np.array([gain, sensitivity, appeal, retained])


def _pasteable(rows: list[dict[str, Any]]) -> tuple[dict[str, float], list[str]]:
    found = {row["setting"]: row for row in rows if row["estimate"] is not None}
    values = {name: row["estimate"] for name, row in found.items()}
    if gain := found.get("volume_gain"):
        values |= {"volume_gain_low": gain["low"], "volume_gain_high": gain["high"]}
    choice = [found[name] for name in ("price_sensitivity", "exemption_appeal") if name in found]
    # M2R's intervals are [x/s, x·s], which never reach 0.
    spans = [
        max(r["high"] / r["estimate"], r["estimate"] / r["low"] if r["low"] else 1) for r in choice if r["estimate"]
    ]
    if spans:
        values["range_factor"] = max(min(max(spans), 1000, MAX_APPEAL / (values.get("exemption_appeal") or 1e-9)), 1)
    if zero := listed(f'"{label(row["setting"])}"' for row in choice if not row["low"]):
        return values, [f"The pilot cannot tell {zero} from 0; Range factor covers the top of the interval only."]
    return values, []


def _pilot(table: Providers, settings: Settings, new_price: Floats, growth: float = 1) -> _Pilot:
    newcomer = (table["volume"] == 0) & (table["price"] == table["new_price"])
    unpriced = newcomer | np.isnan(new_price)
    table = table.with_column("price", np.where(newcomer, new_price, table["price"] * growth))
    # A pilot has no ratings, and none are needed.
    program = Program.of(table.with_column("quality", np.full(len(table), settings.quality_max)), settings)
    exempt, pays = table["exempt"] == EXEMPT, program.pays
    excess = excess_to_cut(pays.price, pays.spread, pays.cap, exempt)
    new_above = against_cap(program.settings, new_price) - (pays.price - excess)
    alike = np.isnan(table.numbers("exempt_price")) & (settings.exempt_excess_retained is None)
    cutting = (~exempt | alike) & ~unpriced
    before, after = table["volume"], table["new_volume"]
    markets = Markets.of(program.table, settings, before)
    return _Pilot(program, markets, excess, np.nan_to_num(new_above), before, after, exempt, cutting, newcomer)


def _without_trend(table: Providers, settings: Settings) -> tuple[_Pilot, list[str]]:
    """Providers may cut a price that has grown, or cut last year's and then raise it. The pilot's prices tell which."""
    growth = 1 + settings.price_trend
    cut_then_grown = _pilot(table, settings, table["new_price"] / growth)
    if growth == 1:
        return cut_then_grown, []
    grown_then_cut = _pilot(table, settings, table["new_price"], growth)
    trend = f"{settings.say('price_trend')} was taken out"
    if grown_then_cut.misfit() < growth * cut_then_grown.misfit():
        return grown_then_cut, [f"{trend}: the prices fit best as grown by it, and then cut toward the cap."]
    return cut_then_grown, [f"{trend}: the prices fit best as cut toward the cap, and then grown by it."]


def calibrate(table: Providers, settings: Settings) -> Report:
    """Of a pilot, `reference_price` must be the amount, or the multiple of Medicare, that was in force."""
    if table.trips:
        return calibrate_travel(table, table.trips, settings)
    reference = settings.reference_price
    if isinstance(reference, str) and multiple_in(reference) is None:
        raise InputError(f"Give the amount that the pilot used in {cited('reference_price', '30000')}.")
    if (blank := table["exempt"] == "").any():
        raise InputError(f"Exempt is blank for {table.names(blank)}. Enter TRUE or FALSE.")
    warnings = list(table.warnings)
    if (new := table["volume"] == 0).any():
        warnings.append(f"No cases before the pilot at {table.names(new)}: those during it count for its tier.")
    if new.all() or not table["new_volume"].any():
        raise InputError("The pilot has no volume. Enter each provider's volume before it and during it.")
    pooled = settings.patients_move == BY_DISTANCE
    if pooled:
        warnings.append(
            f'"Patients move" (patients_move) is {BY_DISTANCE}, but the pilot is fitted as one market. Where its '
            f"providers are far apart, that understates the responses: give it regions, and choose {WITHIN_REGION}."
        )
    pilot, said = _without_trend(table, replace(settings, patients_move=ANYWHERE) if pooled else settings)
    warnings += [*said, *unused("calibrate", [settings], models=MODELS)]
    groups = min(len(table), MAX_GROUPS)
    group = np.arange(len(table)) % groups
    estimates = pilot.estimates(group >= 0)
    repeats = np.array([pilot.estimates(group != g) for g in range(groups)] if groups > 1 else [[np.nan] * 4])
    rows: list[dict[str, Any]] = []
    for (name, count), estimate, again in zip(pilot.counts().items(), estimates.tolist(), repeats.T, strict=True):
        if count < FEWEST or not np.isfinite([estimate, *again]).all():
            note = f"The pilot cannot identify it. That takes at least {_NEEDS[name]}."
            rows.append({"setting": name, "estimate": None, "low": None, "high": None, "note": note})
            continue
        margin = t_quantile(min(count, groups) - 1) * math.sqrt((groups - 1) * float(again.var()))
        kind = SETTINGS[name].kind
        assert isinstance(kind, Number)
        middle, low, high = np.clip([estimate, estimate - margin, estimate + margin], kind.low, kind.high).tolist()
        note = f"The pilot gives {estimate:.3g}, outside the setting's range." if abs(middle - estimate) > 1e-9 else ""
        rows.append({"setting": name, "estimate": middle, "low": low, "high": high, "note": note})
    values, caveats = _pasteable(rows)
    found = [
        f"{label(r['setting'])} {r['estimate']:.3g} ({r['low']:.3g} to {r['high']:.3g})"
        for r in rows
        if r["low"] is not None
    ]
    parts = [f"gives, with 95% intervals, {listed(found)}"] if found else []
    if lost := listed(label(row["setting"]) for row in rows if row["estimate"] is None):
        parts.append(f"cannot identify {lost}")
    change = pilot.after / np.where(new, np.nan, pilot.before) * (pilot.before.sum() / pilot.after.sum()) - 1
    series = [
        Series(name, table["price"][members].tolist(), change[members].tolist(), look)
        for name, look, members in (
            ("Capped", CAPPED_LOOK, ~pilot.exempt & ~new),
            ("Exempt", EXEMPT_LOOK, pilot.exempt & ~new),
        )
    ]
    plot = Plot("How volume moved in the pilot", "Price before", "Change in share of volume", series, y_unit="share")
    message = f"The pilot {'; it '.join(parts)}."
    return Report(
        "Calibrate", message, rows, plot, warnings + caveats, {"settings": values}, to_paste(values), table=table
    )


def calibrate_year(pairing: Pairing) -> Report:
    """A design and its year, read as a review reads them, as a pilot."""
    if len(pairing.years) > 1:
        raise InputError("Calibrate is for one procedure. For a program, a review gives next year's responses.")
    (year,), used = pairing.years, pairing.years[0].procedure.settings
    texts = {"provider_id": year.ids, "name": year.names, "exempt": np.where(year.exempt, EXEMPT, CAPPED).tolist()}
    columns: dict[str, Any] = {name: np.array(values, dtype=object) for name, values in texts.items()}
    columns |= {"price": np.where(year.is_new, year.new_price, year.old_price), "volume": year.before}
    columns |= {"new_price": year.new_price, "new_volume": year.after, "provider_cap": year.cap}
    for name, blank in (("exempt_price", np.nan), ("spread", np.nan), ("region", "")):
        if name in (own := year.procedure.table):
            columns[name] = np.append(own[name], [blank] * (len(year.ids) - len(own))).astype(own[name].dtype)
    table = Providers(
        columns, {}, np.arange(len(year.ids)), tuple(pairing.warnings), reconciliation=pairing.table.reconciliation
    )
    # The caps are in the table. Of the design's other settings, only those that the user gave now can be amiss.
    settings = replace(
        used, price_trend=year.trend - 1, plan_volume=None, members=None, given=pairing.design.reading.given
    )
    return calibrate(table, settings)
