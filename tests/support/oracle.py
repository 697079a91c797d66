"""The models and rules again, in plain loops that share no code with the product."""

import functools
import itertools
import math
import random

import numpy as np
import pandas as pd

DEFAULTS = {
    "model": "M2", "quality_uplift": 0.25, "max_dissatisfied": 0.02, "excess_retained": 0.4,
    "volume_gain": 0.2, "volume_gain_low": 0.1, "volume_gain_high": 0.3, "price_sensitivity": 0.01,
    "price_unit": 1000, "exemption_appeal": 0.01, "range_factor": 10, "copay": 0, "coinsurance": 0,
    "min_access_share": 1, "max_out_of_pocket": math.inf, "price_drift": 0, "exception_rate": 0,
}  # fmt: skip
MODELS = ("M1", "M1R", "M2", "M2R")
TINY = 1e-9
NODES = np.transpose(np.polynomial.legendre.leggauss(14)).tolist()


def percentile(values, share):
    ordered = sorted(values)
    place = share * (len(ordered) - 1)
    low = int(place)
    return ordered[low] + (place - low) * (ordered[min(low + 1, len(ordered) - 1)] - ordered[low])


@functools.lru_cache(maxsize=4096)
def miles(a, b):
    lat1, lon1, lat2, lon2 = map(math.radians, (*a, *b))
    h = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 3958.8 * math.asin(math.sqrt(h))


def mean_over_cases(of, price, spread, bends):
    """A numerical integral over lognormal cases around a price, in pieces between the amounts at which `of` bends."""
    if not (spread and price):
        return of(price)
    sigma, total = math.sqrt(math.log1p(spread**2)), 0
    cuts = [math.log(bend / price) / sigma + sigma / 2 for bend in bends if 0 < bend < math.inf]
    for low, high in itertools.pairwise(sorted({*range(-9, 13, 3), *(z for z in cuts if -9 < z < 12)})):
        for node, weight in NODES:
            z = (low + high) / 2 + node * (high - low) / 2
            total += weight * (high - low) / 2 * math.exp(-z * z / 2) * of(price * math.exp(sigma * z - sigma**2 / 2))
    return total / math.sqrt(2 * math.pi)


class Oracle:
    def __init__(self, table, **settings):
        self.table, self.s = table, {**DEFAULTS, **settings}
        s = self.s
        self.n, self.v, self.q = len(table["price"]), list(table["volume"]), list(table["quality"])
        self._pay()
        self.rated = [i for i in range(self.n) if self.q[i] is not None]
        self.mean = sum(self.q[i] for i in self.rated) / len(self.rated) if self.rated else 3
        self.pi = table.get("dissatisfaction") or [
            0.12 * ((self.mean if q is None else q) - 1) / 4 + min(0.01 * max(p - cap, 0) / cap, 0.03)
            for p, q, cap in zip(self.p, self.q, self.caps, strict=True)
        ]
        self.total = sum(self.v)
        self.gains = {"M1": [s["volume_gain"]], "M1R": [s["volume_gain_low"], s["volume_gain_high"]]}

    def _share(self, x):
        s = self.s
        if bands := self.bands:
            ends = [start for start, _ in bands[1:]] + [math.inf]
            return sum(share * max(min(x, end) - start, 0) for (start, share), end in zip(bands, ends, strict=True))
        return x - min(s["max_out_of_pocket"], min(x, s["copay"]) + s["coinsurance"] * max(x - s["copay"], 0))

    def _pay(self):
        """`a`, `m` and `f` are A, B and x. `today` is g(X), and `prices` has the new price if capped and if exempt."""
        s, t, blank = self.s, self.table, [None] * self.n
        sharing = s.get("cost_sharing")
        self.bands = [] if sharing is None else sharing[["from_amount", "plan_share"]].to_numpy().tolist()
        on_allowed = self.bands or s.get("cap_applies_to") == "allowed_amount"
        measured, self.g = (float, self._share) if on_allowed else (self._share, float)
        self.p = list(map(measured, t["price"]))
        self.cap = s.get("reference_price") or percentile(self.p, 0.67)
        self.caps = [
            own or (float(self.cap[:-1]) / 100 * t["medicare_price"][i] if isinstance(self.cap, str) else self.cap)
            for i, own in enumerate(t.get("provider_cap", blank))
        ]
        self.spreads = [s.get("price_spread", 0) if own is None else own for own in t.get("spread", blank)]
        offers = [offer and measured(offer) for offer in t.get("exempt_price", blank)]
        each = map(self._pay_one, self.p, self.caps, self.spreads, offers)
        self.today, self.a, self.m, self.f, self.prices, self.bills, self.above, self.billed = map(
            list, zip(*each, strict=True)
        )

    def _pay_one(self, x, cap, spread, offer):
        """The last two are the shares of its cases above the cap, today and if it is capped."""
        s, g, kept, excepted = self.s, self.g, self.s["excess_retained"], self.s["exception_rate"]
        drifted = x + s["price_drift"] * max(cap - x, 0)
        exempt = offer or min(drifted, cap) + s.get("exempt_excess_retained", kept) * max(x - cap, 0)
        most, copay = s["max_out_of_pocket"], s["copay"]
        bends = [*(start for start, _ in self.bands), most, copay, copay + (most - copay) / (s["coinsurance"] or 1)]
        bends += [cap, *(cap + (bend - cap) / kept for bend in bends if kept)]

        def mean(of, price):
            return mean_over_cases(of, price, spread, bends)

        def capped(case):
            return min(case, cap) + kept * max(case - cap, 0)

        sigma = math.sqrt(math.log1p(spread**2))
        large = x * math.exp(1.6448536269514722 * sigma - sigma**2 / 2)
        return (
            mean(g, x),
            mean(g, exempt),
            mean(lambda case: (1 - excepted) * g(min(case, cap)) + excepted * g(capped(case)), drifted),
            mean(lambda case: (1 - excepted) * (g(capped(case)) - g(min(case, cap))), drifted),
            (mean(capped, drifted), exempt),
            g(large) - g(cap) if large > cap else 0,
            mean(lambda case: case > cap, x),
            mean(lambda case: case > cap * (1 + 1e-12), drifted),
        )

    @functools.cached_property
    def in_reach(self):
        """For each place of the census, its members and the providers that are near enough."""
        s, t, found = self.s, self.table, []
        for _, home in s["census"].iterrows():
            limit = home["max_miles"] if home["max_miles"] >= 0 else s.get("max_miles", -1)
            places = [(i, (t["latitude"][i], t["longitude"][i])) for i in range(self.n) if t["latitude"][i] is not None]
            near = [i for i, place in places if miles((home["latitude"], home["longitude"]), place) <= limit]
            found.append((home["members"], near))
        return found

    def members_served(self, option):
        """Of the census's members with any provider in reach: those with an option, and all."""
        served = sum(members * any(option[i] for i in near) for members, near in self.in_reach)
        return served, sum(members * bool(near) for members, near in self.in_reach)

    def loss(self, y, gain):
        inside = sum(v for v, e in zip(self.v, y, strict=True) if e)
        outside = sum(v for v, e in zip(self.v, y, strict=True) if not e)
        return 0 if gain * inside == 0 else gain * inside / outside if outside else math.inf

    def dissatisfied(self, y):
        return sum(self.pi[i] * self.v[i] for i in range(self.n) if not y[i]) / self.total

    def broken(self, y):
        """The names of the rules that a network breaks."""
        s, t, everyone = self.s, self.table, range(self.n)
        exempt = [i for i in everyone if y[i]]
        option = [y[i] or self.above[i] <= 0.1 for i in everyone]
        uplift, most = s["quality_uplift"], s["max_dissatisfied"]
        types = t.get("facility_type", [""] * self.n)
        fails = {
            "quality_uplift": uplift != "off"
            and sum(self.q[i] - (1 + uplift) * self.mean for i in self.rated if y[i]) < -TINY,
            "max_dissatisfied": most != "off" and self.dissatisfied(y) > most + TINY,
            "max_member_bill": any(not y[i] and self.bills[i] > s.get("max_member_bill", math.inf) for i in everyone),
            "exempt_types": any(not y[i] and types[i] == s.get("exempt_types") for i in everyone),
            "rule": any(r and (r == "exempt") != y[i] for i, r in enumerate(t.get("rule", []))),
            "min_quality": any(self.q[i] < s.get("min_quality", 0) for i in self.rated if y[i]),
            "min_volume": any(self.v[i] < s.get("min_volume", 0) for i in exempt),
            "min_exempt": len(exempt) < s.get("min_exempt", 0),
            "max_exempt": len(exempt) > s.get("max_exempt", self.n),
        }
        if s["model"] in self.gains:
            name = "volume_gain" if s["model"] == "M1" else "volume_gain_high"
            fails[name] = self.loss(y, s[name]) > 1 + TINY
        if s.get("systems_together"):
            fails["systems_together"] = any(
                t["system"][i] and t["system"][i] == t["system"][j] and y[i] != y[j]
                for i, j in itertools.combinations(everyone, 2)
            )
        if "min_options_per_region" in s:
            regions = [[i for i in everyone if t["region"][i] == r] for r in set(t["region"]) if r]
            fails["min_options_per_region"] = any(
                sum(option[i] for i in members) < min(s["min_options_per_region"], len(members)) for members in regions
            )
        if "census" in s:
            served, counted = self.members_served(option)
            fails["max_miles"] = served < s["min_access_share"] * counted - TINY
        elif "max_miles" in s:
            place = {i: (t["latitude"][i], t["longitude"][i]) for i in everyone if t["latitude"][i] is not None}
            served = [i for i in place if any(option[j] and miles(place[i], place[j]) <= s["max_miles"] for j in place)]
            wanted = s["min_access_share"] * sum(self.v[i] for i in place)
            fails["max_miles"] = sum(self.v[i] for i in served) < wanted - TINY
        if "max_member_cost" in s:
            mean = sum(self.v[i] * self.f[i] for i in everyone if not y[i]) / self.total
            fails["max_member_cost"] = mean > s["max_member_cost"] + TINY
        return {name for name, failed in fails.items() if failed}

    def _weightings(self, members, weight, budget):
        """Every corner of one side's uncertainty set, as (Σ w·price, Σ w)."""
        ends = [1 / self.s["range_factor"], self.s["range_factor"]]
        nominal = [weight(i, 1) for i, _ in members]
        base = (sum(w * price for w, (_, price) in zip(nominal, members, strict=True)), sum(nominal))
        corners = [base]
        for size in range(1, min(math.ceil(budget), len(members)) + 1):
            for chosen in itertools.combinations(range(len(members)), size):
                for factors, partial in itertools.product(
                    itertools.product(ends, repeat=size), chosen if size > budget else [None]
                ):
                    weights = list(nominal)
                    for k, factor in zip(chosen, factors, strict=True):
                        share = budget % 1 if k == partial else 1
                        weights[k] = share * weight(members[k][0], factor) + (1 - share) * nominal[k]
                    corners.append((sum(w * m[1] for w, m in zip(weights, members, strict=True)), sum(weights)))
        return corners

    @functools.cached_property
    def catchments(self):
        """For each market, its providers with their miles and today's cases."""
        t, homes = self.table, list(self.s["census"].itertuples())
        markets = [{} for _ in homes]
        for i in range(self.n):
            if t["latitude"][i] is None:
                markets.append({i: (0, self.v[i])})
                continue
            far = [miles((home.latitude, home.longitude), (t["latitude"][i], t["longitude"][i])) for home in homes]
            draws = [h.members / (1 + d / self.s.get("travel_miles", 10)) ** 3 for h, d in zip(homes, far, strict=True)]
            for market, d, draw in zip(markets, far, draws, strict=False):
                market[i] = (d, self.v[i] * draw / sum(draws))
        return markets

    def trips(self, y):
        """By distance, for each market and provider: the miles, the provider, today's cases and the new ones."""
        rate = self.s["price_sensitivity"] / self.s["price_unit"]
        response = [math.exp(self.s["exemption_appeal"] if y[i] else -rate * self.f[i]) for i in range(self.n)]
        for market in self.catchments:
            scale = sum(f for _, f in market.values()) / sum(f * response[i] for i, (_, f) in market.items())
            yield from ((d, i, f, f * response[i] * scale) for i, (d, f) in market.items())

    def cost(self, y):
        s = self.s
        members = self.f if s.get("minimize") == "total_cost" else [0] * self.n
        pays = [self.a[i] if y[i] else self.m[i] + members[i] for i in range(self.n)]
        if s["model"] in self.gains:
            return max(
                sum(pays[i] * self.v[i] * (1 + gain if y[i] else 1 - self.loss(y, gain)) for i in range(self.n))
                for gain in self.gains[s["model"]]
            )
        robust, rate = s["model"] == "M2R", s["price_sensitivity"] / s["price_unit"]
        if s.get("patients_move") == "by_distance":
            return sum(cases * pays[i] for _, i, _, cases in self.trips(y))
        if s.get("patients_move") == "within_region":
            weight = [self.v[i] * math.exp(s["exemption_appeal"] if y[i] else -rate * self.f[i]) for i in range(self.n)]
            regions, cost = self.table["region"], 0
            for i in (i for i in range(self.n) if self.v[i]):
                rivals = [j for j in range(self.n) if j == i or regions[j] == regions[i] != ""]
                cost += pays[i] * weight[i] / sum(weight[j] for j in rivals) * sum(self.v[j] for j in rivals)
            return cost
        inside = self._weightings(
            [(i, pays[i]) for i in range(self.n) if y[i]],
            lambda i, factor: self.v[i] * math.exp(s["exemption_appeal"] * factor),
            robust * s.get("appeal_budget", self.n // 5),
        )
        outside = self._weightings(
            [(i, pays[i]) for i in range(self.n) if not y[i]],
            lambda i, factor: self.v[i] * math.exp(-rate * factor * self.f[i]),
            robust * s.get("price_budget", self.n // 5),
        )
        return self.total * max((a + c) / (b + d) for a, b in inside for c, d in outside)

    def networks(self, ignoring=()):
        return [y for y in itertools.product((False, True), repeat=self.n) if self.broken(y) <= set(ignoring)]

    def optimum(self, keep=lambda y: True):
        return min((self.cost(y) for y in self.networks() if keep(y)), default=None)


def random_case(seed, model, most=10):
    """A small table and settings, with the awkward cases drawn often."""
    rng = random.Random(f"{seed}{model}")
    n = rng.choice([1, 2, 3, *range(4, most + 1), *range(5, most + 1)])
    n = min(n, 8) if model == "M2R" and seed % 10 else n
    table = {
        "price": [rng.choice([rng.uniform(8_000, 60_000), rng.randrange(2, 5) * 10_000]) for _ in range(n)],
        "volume": [rng.choice([rng.randint(1, 100), rng.randint(1, 1000), 50]) for _ in range(n)],
        "quality": [round(rng.uniform(1, 5), [0, 0, 1, 3][seed % 4]) for _ in range(n)],
    }
    low = rng.choice([0, 0.1, 0.18])
    settings = {
        "model": model,
        "reference_price": rng.choice([5_000, 70_000, 30_000, 22_000, rng.uniform(10_000, 50_000)]),
        "quality_uplift": rng.choice([0, 0.05, 0.1, 0.25]),
        "max_dissatisfied": rng.choice([0.01, 0.02, 0.04, 0.06, 0.2]),
        "excess_retained": rng.choice([0, 0.4, 0.4, 1]),
        "volume_gain": rng.choice([low, 0.2]),
        "volume_gain_low": low,
        "volume_gain_high": rng.choice([0.2, 0.3, 0.9]),
        "price_sensitivity": rng.choice([0, 0.01, 0.1]),
        "exemption_appeal": rng.choice([0, 0.01, 0.1]),
        "range_factor": rng.choice([1, 5, 10, 30]),
        "appeal_budget": rng.choice([0, 0.5, 1, 1.5, 2]),
        "price_budget": rng.choice([0, 0.25, 1, 1]),
    }
    if rng.random() < 0.2:
        table["dissatisfaction"] = [round(rng.uniform(0, 0.15), 2) for _ in range(n)]
    if rng.random() < 0.2:
        settings |= {"copay": 500, "coinsurance": 0.1}
    return table, settings


RULES = ("rule", "min_quality", "min_volume", "min_exempt", "max_exempt", "systems_together",
         "min_options_per_region", "max_miles", "max_member_cost")  # fmt: skip
ALL_RULES = (*RULES, "max_member_bill", "exempt_types")


def add_rules(seed, table, settings, rules):
    rng, n = random.Random(seed), len(table["price"])
    placed = [k == 0 or rng.random() > 0.1 for k in range(n)]
    table = table | {
        "system": ["A", *(rng.choice(["A", "B", "C", "", ""]) for _ in range(n - 1))],
        "region": ["North", *(rng.choice(["North", "South", "East", ""]) for _ in range(n - 1))],
        "latitude": [rng.uniform(36, 38) if known else None for known in placed],
        "longitude": [rng.uniform(-122, -120) if known else None for known in placed],
    }
    choices = {
        "min_quality": rng.choice([2, 2.5, 3]),
        "min_volume": rng.choice([20, 50]),
        "min_exempt": rng.randint(1, 4),
        "max_exempt": rng.randint(0, 4),
        "systems_together": True,
        "min_options_per_region": rng.randint(1, 2),
        "max_miles": rng.choice([20, 50, 80]),
        "max_member_cost": rng.choice([0, 500, 2000]),
        "max_member_bill": (0, 8000.5, 25_000.5)[seed % 3],
        "exempt_types": "Surgery center",
    }
    if "exempt_types" in rules:
        table["facility_type"] = ["Hospital" if (k + seed) % 5 else "Surgery center" for k in range(n)]
    settings = settings | {name: choices[name] for name in rules if name != "rule"}
    settings |= {"max_dissatisfied": rng.choice([0.04, 0.2]), "quality_uplift": rng.choice([0, 0, 0.1])}
    if "max_miles" in rules:
        settings["min_access_share"] = rng.choice([1, 0.9, 0.6])
    if "rule" in rules:
        table["rule"] = [rng.choice(["exempt", "capped", "", "", "", ""]) for _ in range(n)]
    return table, settings


PLAN = ("multiple", "provider_cap", "allowed_amount", "max_out_of_pocket", "exempt_excess_retained", "exempt_price",
        "price_drift", "exception_rate", "within_region", "census")  # fmt: skip


def add_plan(seed, table, settings, features):
    """The benefit design of a real plan, on a table from `add_rules`. Local choice is left out of the other models."""
    rng, prices = random.Random(f"plan{seed}"), table["price"]
    table, settings = dict(table), dict(settings)

    def some(low, high):
        return [rng.choice([None, min(max(price * rng.uniform(low, high), 1e-6), 1e12)]) for price in prices]

    if "multiple" in features:
        table["medicare_price"] = [min(max(price / rng.uniform(1, 3.5), 1e-6), 1e12) for price in prices]
        settings["reference_price"] = rng.choice(["150%", "200%", "234.5%"])
    if "provider_cap" in features:
        # A cap of a few dollars beside far higher prices is refused, as a percentage.
        table["provider_cap"] = [cap if cap and cap > 10 else None for cap in some(0.5, 1.2)]
    if "exempt_price" in features:
        table["exempt_price"] = some(0.3, 1.1)
    if {"allowed_amount", "max_out_of_pocket"} & set(features):
        settings |= {"copay": rng.choice([0, min(prices) / 10]), "coinsurance": rng.choice([0.1, 0.3])}
    choices = {
        "allowed_amount": {"cap_applies_to": "allowed_amount"},
        "max_out_of_pocket": {"max_out_of_pocket": rng.choice([0, 0.1, 0.2]) * rng.choice(prices)},
        "exempt_excess_retained": {"exempt_excess_retained": rng.choice([0, 0.1, 1])},
        "price_drift": {"price_drift": rng.choice([0.25, 1])},
        "exception_rate": {"exception_rate": rng.choice([0.1, 0.6, 1])},
        "within_region": {"patients_move": "within_region"} if settings["model"] == "M2" else {},
    }
    for feature in features:
        settings |= choices.get(feature, {})
    if "by_distance" in features:
        settings |= {"patients_move": "by_distance", "travel_miles": rng.choice([2, 10, 50])}
    if {"census", "by_distance"} & set(features):
        homes = [(rng.uniform(35.5, 38.5), rng.uniform(-122, -120), rng.randint(1, 900)) for _ in range(6)]
        census = pd.DataFrame(homes, columns=["latitude", "longitude", "members"])
        settings["census"] = census.assign(max_miles=[60, *(rng.choice([math.nan, 15, 40]) for _ in range(5))])
        settings["min_access_share"] = rng.choice([1, 0.9, 0.6])
    return table, settings


def add_spread(seed, table, settings, with_bands=None):
    """Cases that vary, by a column, a setting or both, and in half of the draws bands of cost sharing."""
    rng, prices = random.Random(f"spread{seed}"), table["price"]
    table = table | {"spread": [rng.choice([None, 0, 0.05, 0.3, rng.uniform(0.1, 1.2)]) for _ in prices]}
    settings = settings | rng.choice([{}, {"price_spread": 0.25}, {"price_spread": 0.6}])
    if rng.random() < 0.5 if with_bands is None else with_bands:
        starts = sorted(
            {0, *(min(rng.choice(prices) * rng.uniform(0.05, 1.5), 1e12) for _ in range(rng.randint(0, 4)))}
        )
        shares = [rng.choice([0.1, 0.5]), *(rng.choice([0, 0.7, 0.8, 1]) for _ in starts[1:])]
        settings["cost_sharing"] = pd.DataFrame({"from_amount": starts, "plan_share": shares})
    return table, settings
