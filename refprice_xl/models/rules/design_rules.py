"""The rules that a benefits team adds. Each binds in every model and in both methods.

An option is a provider at which a member pays nothing extra: exempt, or priced within the cap.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from pyomo.core import Binary, quicksum

from ...basics.errors import suggest
from ...basics.in_words import counted, listed, quoted
from ...basics.names import label, squash
from ...economics.procedure import Procedure
from ...economics.program import Program
from ...inputs.baskets import OF_A_NETWORK
from ...inputs.providers import CAPPED, EXEMPT, Flags, Floats, Ints, Providers
from ...inputs.settings import BY_DISTANCE
from ..builder import Builder
from .geography import homes, located, neighbors
from .rule import MONEY, ROUNDING, SHARE, Forced, Rule, Total, count_split, leaders

# A bill is the difference of two prices, so it is known to within this many dollars.
CENT_ROUNDING = 1e-6


class ForcedTiers(Forced):
    """y is given where the `rule` column says exempt or capped."""

    name, measure = "rule", "Providers outside their forced tier"
    required: Flags
    barred: Flags

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        self.required, self.barred = procedure.table["rule"] == EXEMPT, procedure.table["rule"] == CAPPED

    @property
    def as_set(self) -> str:
        return "the tiers forced in the Rule column"

    @property
    def constraint(self) -> str:
        # Pyomo keeps the name "rule" for itself.
        return "forced_tier"

    def met_along(self, order: Ints) -> Flags:
        mended = self.required[order] * 1 - self.barred[order]
        return np.asarray(np.cumsum([0, *mended]) == self.required.sum())


class Floor(Forced):
    """y = 0 where the provider's rating or volume is below the floor."""

    def __init__(self, procedure: Procedure, column: str) -> None:
        super().__init__(procedure)
        self.name, self.measure = f"min_{column}", f"Exempt providers below the {column} floor"
        self.barred = procedure.table[column] < getattr(procedure.settings, self.name)


class ExemptTypes(Forced):
    name, measure = "exempt_types", "Capped providers of an exempt type"
    required: Flags

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        self.required = of_exempt_type(procedure, procedure.table)


class MemberBill(Forced):
    name, measure = "max_member_bill", "Capped providers with too large a bill"

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        self.required = procedure.pays.bill_today > (procedure.settings.max_member_bill or 0) + CENT_ROUNDING


def exempt_types(procedure: Procedure) -> list[str]:
    return [part.strip() for part in (procedure.settings.exempt_types or "").split(";") if squash(part)]


def of_exempt_type(procedure: Procedure, table: Providers) -> Flags:
    wanted = set(map(squash, exempt_types(procedure)))
    return np.array([squash(own) in wanted for own in table.columns.get("facility_type", [""] * len(table))])


class TierSize(Rule):
    """Σ y is at least `min_exempt`, or at most `max_exempt`."""

    measure = "Exempt providers"

    def __init__(self, procedure: Procedure, name: str, limit: int) -> None:
        super().__init__(procedure)
        self.name, self.limit, self.at_least = name, limit, name == "min_exempt"

    @property
    def as_set(self) -> str:
        return f"{label(self.name)} {self.limit:,}"

    def constrain(self, model: Builder) -> None:
        size = model.exempt(np.ones(len(self.rows)))
        model.add(self.name, size >= self.limit if self.at_least else size <= self.limit)

    def value(self, exempt: Flags) -> float:
        return float(exempt.sum())


class SystemsTogether(Rule):
    """Providers that share a system share one y."""

    name, measure = "systems_together", "Systems split between the tiers"

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        self.systems = procedure.table.groups("system")
        self.ties = tuple(self.systems.values())
        self.leader = leaders(len(procedure), self.ties)

    @property
    def as_set(self) -> str:
        return label(self.name)

    def value(self, exempt: Flags) -> float:
        return count_split(self.leader, exempt)

    def met_along(self, order: Ints) -> Flags:
        place, met = np.full(len(self.procedure), len(order)), np.ones(len(order) + 1, dtype=bool)
        place[order] = np.arange(len(order))
        for members in self.ties:
            met[place[members].min() + 1 : place[members].max() + 1] = False
        return met


class RegionOptions(Rule):
    """Each region has `min_options_per_region` options, or all its providers where it has fewer."""

    name, measure = "min_options_per_region", "Regions short of options"
    sees_place = True

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        wanted = procedure.settings.min_options_per_region or 0
        self.regions = procedure.table.groups("region")
        self.shortfalls: dict[str, tuple[Ints, int]] = {}
        for region, members in self.regions.items():
            dear = members[~procedure.pays.option_if_capped[members]]
            if (missing := min(wanted, len(members)) - (len(members) - len(dear))) > 0:
                self.shortfalls[region] = (dear, missing)

    def constrain(self, model: Builder) -> None:
        for region, (dear, missing) in self.shortfalls.items():
            model.add(self.name, model.count(dear) >= missing, region)

    def value(self, exempt: Flags) -> float:
        return float(sum(exempt[dear].sum() < missing for dear, missing in self.shortfalls.values()))


class Distance(Rule):
    """`min_access_share` of the members, or else of today's volume, have an option within their limit.

    A place with no provider at all within its limit counts on neither side.
    """

    name, measure, unit, at_least = "max_miles", "Volume with an option within reach", SHARE, True
    sees_place = True

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        self.limit, self.homes = procedure.settings.min_access_share, homes(procedure)
        if procedure.table.census:
            self.measure = "Members with an option within reach"
        self.counted = (self.homes.members > 0) & ~np.isnan(self.homes.miles)
        exposed = self.counted if procedure.table.census else self.counted & ~procedure.pays.option_if_capped
        # Only those with no option nearby in any case need a row. Those with the same neighbors share it.
        gaps: dict[bytes, tuple[Ints, list[int]]] = {}
        for origin, near in neighbors(procedure, self.homes, np.flatnonzero(exposed)):
            self.counted[origin] = len(near) > 0
            if len(near) and not procedure.pays.option_if_capped[near].any():
                gaps.setdefault(near.tobytes(), (near, []))[1].append(origin)
        members = self.homes.members * self.counted
        self.share: Floats = members / (members.sum() or 1)
        # The share that may be stranded. Where members come in whole numbers, a part of one is of no use.
        self.spare = 1 - self.limit
        if members.any() and not (members % 1).any():
            whole = np.floor((self.spare + ROUNDING) * members.sum())
            self.spare = float(whole / members.sum()) + ROUNDING / 1000
        self.gaps = [(near, origins, float(self.share[origins].sum())) for near, origins in gaps.values()]
        self.large = np.zeros(len(procedure), dtype=bool)
        self.large[[near[0] for near, _, _ in self.gaps if len(near) == 1]] = True

    @property
    def as_set(self) -> str:
        limit = "the census's Max miles" if self.procedure.settings.max_miles is None else super().as_set
        return f"{limit} with {self.procedure.settings.say('min_access_share')}"

    def uncounted(self) -> list[str]:
        """Warnings about the members of a census who count on neither side."""
        found, places = [], self.homes
        unlimited = np.isnan(places.miles)
        for left, why in (
            (unlimited, "no Max miles"),
            (~self.counted & ~unlimited, "no provider of the table in reach"),
        ):
            if left.any() and self.procedure.table.census:
                members = places.members[left].sum()
                found.append(
                    f"Left out of the access rule for having {why}: {counted(round(members), 'member')} "
                    f"({members / places.members.sum():.1%}), at {listed(places.names[left])}."
                )
        return found

    def constrain(self, model: Builder) -> None:
        if not self.gaps:
            return
        # Most gaps have one provider in reach, whose own variable says whether they are stranded.
        alone, lost = np.zeros(len(self.procedure)), []
        for number, (near, _, share) in enumerate(self.gaps, 1):
            if share > self.spare + ROUNDING:
                model.add(self.name, model.count(near) >= 1, f"place {number}")
            elif len(near) == 1:
                alone[near] += share
            else:
                stranded = model.variable("stranded", f"place {number}", whole=Binary)
                model.add(self.name, model.count(near) + stranded >= 1, f"place {number}")
                lost.append(share * stranded)
        model.add(self.name, model.capped(alone) + quicksum(lost) <= self.spare, "all places")

    @cached_property
    def _flat(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The gaps' neighbors end to end, and where each gap's start. Then their places, and the gap of each."""
        near, origins, _ = zip(*self.gaps, strict=True)
        gap = np.repeat(np.arange(len(near)), list(map(len, origins)))
        return np.concatenate(near), np.cumsum([0, *map(len, near[:-1])]), np.concatenate(origins), gap

    def _cut_off(self, exempt: Flags) -> Flags:
        """The gaps with no exempt neighbor, in one network or in many, a row each."""
        near, starts, _, _ = self._flat
        return np.asarray(~np.logical_or.reduceat(exempt[..., near], starts, axis=-1))

    def stranded(self, exempt: Flags) -> Flags:
        """The places with no option within reach."""
        found = np.zeros(len(self.share), dtype=bool)
        if self.gaps:
            _, _, origins, gap = self._flat
            found[origins] = self._cut_off(exempt)[gap]
        return found

    def value(self, exempt: Flags) -> float:
        return float(1 - self.share[self.stranded(exempt)].sum())

    def screen(self, networks: Flags) -> Flags:
        if not self.gaps:
            return super().screen(networks)
        lost = self._cut_off(networks[:, self.rows]) @ [share for _, _, share in self.gaps]
        return np.asarray(lost <= 1 - self.limit + 2 * ROUNDING)


class MemberCost(Total):
    """Σ v·x·(1 − y)/V ≤ `max_member_cost`: what members pay extra if nobody switches."""

    name, measure, unit = "max_member_cost", "Members' mean extra cost if nobody switches", MONEY

    def __init__(self, procedure: Procedure) -> None:
        super().__init__(procedure)
        self.weights = procedure.volume * procedure.pays.member / procedure.total_volume
        self.limit = procedure.settings.max_member_cost or 0
        self.large = self.weights > 0

    def strictest(self, procedures: Iterable[Procedure]) -> Rule:
        """Every provider's bill rises with `excess_retained`."""
        return MemberCost(max(procedures, key=lambda procedure: procedure.settings.excess_retained))


def design_rules(procedure: Procedure) -> tuple[list[Rule], list[str]]:
    """The rules that are on, and a warning for each that lacks a column or some of its cells."""
    settings, table = procedure.settings, procedure.table
    rules: list[Rule] = []
    warnings = []

    def usable(name: str, columns: list[str], known: Flags, fate: str) -> bool:
        if not known.any():
            lacking = listed(f'"{column}"' for column in columns)
            warnings.append(
                f'"{label(name)}" ({name}) was NOT applied: the table has no {lacking} values. '
                "Add them, or clear the setting."
            )
        elif not known.all():
            who = f"{counted(int((~known).sum()), 'provider')} ({table.names(~known)})"
            warnings.append(f"No {listed(columns, 'or')} for {who}: {fate}.")
        return bool(known.any())

    def filled(column: str) -> Flags:
        return np.asarray(table[column] != "") if column in table else np.zeros(len(table), dtype=bool)

    if filled("rule").any():
        rules.append(ForcedTiers(procedure))
    rules += [Floor(procedure, c) for c in ("quality", "volume") if getattr(settings, f"min_{c}") is not None]
    rules += [TierSize(procedure, n, limit) for n in OF_A_NETWORK if (limit := getattr(settings, n)) is not None]
    if settings.systems_together and usable("systems_together", ["system"], filled("system"), "each stands alone"):
        rules.append(SystemsTogether(procedure))
    if settings.min_options_per_region and usable(
        "min_options_per_region", ["region"], filled("region"), "counted in no region"
    ):
        rules.append(RegionOptions(procedure))
    if settings.max_miles is not None or (table.census and not np.isnan(table.census.miles).all()):
        known = located(procedure)
        known = known & bool(table.census or procedure.volume[known].any())
        fate = "not counted as an option" if table.census else "counted neither as volume nor as an option"
        if usable("max_miles", ["latitude", "longitude"], known, fate):
            distance = Distance(procedure)
            warnings += distance.uncounted()
            if distance.counted.any():
                rules.append(distance)
            else:
                warnings.append('"Max miles" (max_miles) was NOT applied: no member has a provider within reach.')
    elif table.census and settings.patients_move != BY_DISTANCE:
        warnings.append('The census was NOT applied: it needs "Max miles".')
    elif settings.min_access_share != 1:
        warnings.append(f'{settings.say("min_access_share")} was NOT applied: it needs "Max miles".')
    if settings.max_member_cost is not None:
        rules.append(MemberCost(procedure))
    if settings.max_member_bill is not None:
        rules.append(MemberBill(procedure))
    if settings.exempt_types and usable(
        "exempt_types", ["facility_type"], filled("facility_type"), "not exempt by type"
    ):
        rules.append(ExemptTypes(procedure))
    return rules, warnings


def unknown_types(program: Program) -> list[str]:
    """A procedure may lack a type. One that no procedure has is probably misspelled."""
    known = list(program.table.groups("facility_type"))
    wanted = dict.fromkeys(name for procedure in program.procedures for name in exempt_types(procedure))
    return [
        f'"Exempt types" (exempt_types) was NOT applied to {quoted(name)}: no provider is of that type. '
        + suggest(name, known)
        for name in wanted
        if known and squash(name) not in map(squash, known)
    ]
