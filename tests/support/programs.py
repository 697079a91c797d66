"""Small programs, and their enumeration from an oracle for each procedure."""

import itertools
import random

import pandas as pd

from .oracle import ALL_RULES, PLAN, Oracle, add_plan, add_rules, random_case
from .presets import CALPERS


class ProgramOracle:
    """`parts` has each procedure's table, with `provider_id`, and its own settings."""

    def __init__(self, parts, **general):
        self.parts, self.general, self.shared = parts, general, general["network"] == "shared"
        inherited = {k: v for k, v in general.items() if not (self.shared and k in ("min_exempt", "max_exempt"))}
        self.oracles = {}
        for name, (table, own) in parts.items():
            preset = CALPERS if own.get("preset") == "calpers" else {}
            self.oracles[name] = Oracle(table, **preset | inherited | own)
        self.networks = {}
        for name, (_, own) in parts.items():
            self.networks.setdefault(own.get("network_group", "") if self.shared else name, []).append(name)

    def table(self):
        """The procedures' rows are dealt into one another."""
        frames = [pd.DataFrame(table).assign(procedure=name) for name, (table, _) in self.parts.items()]
        return pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)

    def arguments(self):
        rows = [{"procedure": name, **own} for name, (_, own) in self.parts.items()]
        return self.general | {"procedures": pd.DataFrame(rows)}

    def _cost(self, names, exempt):
        """Of one network that exempts these providers. None if it breaks a rule."""
        low, high = self.general.get("min_exempt", 0), self.general.get("max_exempt", len(exempt))
        flags = {name: [one in exempt for one in self.parts[name][0]["provider_id"]] for name in names}
        if (self.shared and not low <= len(exempt) <= high) or any(self.oracles[n].broken(flags[n]) for n in names):
            return None
        return sum(self.oracles[name].cost(flags[name]) for name in names)

    def total(self, exempt):
        """With these providers exempt in each network. None if a rule is broken."""
        costs = [self._cost(names, exempt[key]) for key, names in self.networks.items()]
        return None if None in costs else sum(costs)

    def optimum(self):
        total = 0
        for names in self.networks.values():
            ids = sorted({one for name in names for one in self.parts[name][0]["provider_id"]})
            every = (set(chosen) for size in range(len(ids) + 1) for chosen in itertools.combinations(ids, size))
            costs = [cost for exempt in every if (cost := self._cost(names, exempt)) is not None]
            if not costs:
                return None
            total += min(costs)
        return total

    def cost_of(self, providers):
        """Of a result's providers. None if a rule is broken, or a provider is in both tiers of a network."""
        total = 0
        for names in self.networks.values():
            rows = providers[providers["procedure"].isin(names)]
            exempt, capped = (set(rows["provider_id"][rows["exempt"] == tier]) for tier in (True, False))
            if exempt & capped or (cost := self._cost(names, exempt)) is None:
                return None
            total += cost
        return total


def random_program(seed, model, most=7):
    """Procedures that differ in cap, cost sharing, preset and rules, at providers that lack some of them."""
    rng, parts = random.Random(f"program{seed}{model}"), {}
    for k, name in enumerate(["Knee", "Colonoscopy", "MRI"][: rng.choice([2, 3, 3])]):
        case = 10 * seed + k
        table, own = random_case(case, model, most)
        table = {column: values[:most] for column, values in table.items() if column != "dissatisfaction"}
        table, own = add_rules(case, table, own, rng.sample(ALL_RULES, rng.choice([0, 0, 1, 2])))
        features = rng.sample([name for name in PLAN if name != "census"], rng.choice([0, 1, 2]))
        table, own = add_plan(case, table, own, features + ["within_region"] * (rng.random() < 0.3))
        table["provider_id"] = rng.sample([f"H{number}" for number in range(most + 1)], len(table["price"]))
        del own["model"]
        own |= {"volume_gain_high": min(own["volume_gain_high"], 0.3), "max_dissatisfied": rng.choice([0.06, 0.1, 0.2])}
        if rng.random() < 0.4:
            own = {key: value for key, value in own.items() if key not in CALPERS} | {"preset": "calpers"}
            own |= {"exempt_excess_retained": 0.5, "range_factor": min(own["range_factor"], 10)}
        if rng.random() < 0.3:
            own |= {"quality_uplift": "off", "max_dissatisfied": "off", "unrated": "ignore"}
            table["quality"] = [None] * len(table["price"])
        elif rng.random() < 0.3:
            own["unrated"] = "ignore"
            table["quality"] = [None if i % 3 == 1 else rating for i, rating in enumerate(table["quality"])]
        if seed % 7 == 0:
            own["network_group"] = rng.choice(["", "imaging"])
        parts[name] = table, own
    general = {"model": model, "network": "shared" if seed % 4 else "per_procedure"}
    general |= rng.choice([{}, {}, {}, {"max_exempt": 4}, {"min_exempt": 3}])
    return ProgramOracle(parts, **general)
