"""What a rule is."""

from bisect import bisect_left
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...basics.names import label
from ...economics.procedure import Procedure
from ...inputs.providers import Flags, Floats, Ints
from ..builder import Builder

ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    """How one network stands against one rule. A negative slack breaks it.

    `procedure` is None for a lone procedure, and for a rule of a whole network.
    """

    rule: str
    measure: str
    unit: str
    value: float
    limit: float
    slack: float
    met: bool
    procedure: str | None = None


SHARE, RATING, COUNT, MONEY = "share", "rating", "count", "money"


def leaders(count: int, ties: Iterable[Ints]) -> Ints:
    """For each provider, the first of those that must share its tier."""
    leader = np.arange(count)
    groups = list(ties)
    members = np.concatenate([leader[:0], *groups])
    sizes = np.array([len(group) for group in groups], dtype=np.intp)
    while groups:
        least = np.repeat(np.minimum.reduceat(leader[members], np.cumsum(sizes) - sizes), sizes)
        if (least == leader[members]).all():
            break
        np.minimum.at(leader, members, least)
    return leader


def count_split(leader: Ints, exempt: Flags) -> float:
    """Of the groups with these leaders, those that are in both tiers."""
    return float(len(np.unique(leader[exempt != exempt[leader]])))


class Rule:
    """A condition on the network: a measure of it, kept above or below a limit.

    `name` is the setting that controls it. A rule binds through any of `barred`, `required`,
    `ties` and `constrain`; `value` measures a given network without a solver. `large` are the providers of a row
    that few are in, so that there may be no small ones to take up its slack.

    A rule sees only its `rows` of the program, and counts them from 0. `scope` is their procedure or their network.
    """

    name: str
    measure: str
    unit: str = COUNT
    limit: float = 0
    at_least = False
    sees_place = False
    barred: Flags | None = None
    required: Flags | None = None
    large: Flags | None = None
    ties: tuple[Ints, ...] = ()

    def __init__(self, procedure: Procedure) -> None:
        self.procedure, self.rows, self.scope = procedure, procedure.rows, procedure.name
        self.procedure_name = procedure.name or None

    @property
    def as_set(self) -> str:
        """The rule as the user set it: `Min quality 4`."""
        return self.procedure.settings.say(self.name)

    @property
    def words(self) -> str:
        return f"{self.as_set} for {self.procedure_name}" if self.procedure_name else self.as_set

    @property
    def constraint(self) -> str:
        """Its name in the Pyomo model."""
        return self.name

    def among(self, rows: Ints) -> Self:
        """The same rule, in a program of only these rows."""
        rule = copy(self)
        rule.rows = np.searchsorted(rows, self.rows)
        return rule

    def strictest(self, procedures: Iterable[Procedure]) -> "Rule":
        """The rule that a network meets only if it meets this one under the responses of each of these."""
        return self

    def constrain(self, model: Builder) -> None:
        """Add the rule's rows, if it has any."""

    def constrain_in_full(self, model: Builder) -> None:
        """Also add rows for `barred`, `required` and `ties`, which the search takes as they are."""
        for tier, forced in enumerate((self.barred, self.required)):
            for row in () if forced is None else np.flatnonzero(forced).tolist():
                model.add(self.constraint, model.y(row) == tier, model.name(row))
        for first, *others in (members.tolist() for members in self.ties):
            for row in others:
                if model.y(row) is not model.y(first):
                    model.add(self.constraint, model.y(row) == model.y(first), model.name(row))
        self.constrain(model)

    def value(self, exempt: Flags) -> float:
        raise NotImplementedError

    def check(self, exempt: Flags) -> Check:
        """`exempt` has a flag for each row of the program."""
        value = self.value(exempt[self.rows])
        slack = value - self.limit if self.at_least else self.limit - value
        met = slack >= -ROUNDING * max(1, abs(self.limit))
        slack = max(slack, 0) if met else slack
        return Check(self.name, self.measure, self.unit, value, self.limit, slack, met, self.procedure_name)

    def screen(self, networks: Flags) -> Flags:
        """For many networks of the program at once, a row each: False if it is sure to break the rule.

        A rule needs this only if its rows have variables of their own, which a list of exchanges cannot see.
        """
        return np.ones(len(networks), dtype=bool)

    def met_along(self, order: Ints) -> Flags:
        """Whether the rule is met with only the first 0, 1, … of a lone procedure's providers exempt.

        This way serves a rule that one more exempt provider can only help, or only harm.
        """

        def met(count: int) -> bool:
            return self.check(np.bincount(order[:count], minlength=len(self.procedure)) > 0).met

        counts, at_first = range(len(order) + 1), met(0)
        return np.asarray((np.array(counts) < bisect_left(counts, True, key=lambda k: met(k) != at_first)) == at_first)


class Forced(Rule):
    """A rule of `barred` or `required` providers. Its value is the number of them that are in the wrong tier."""

    def value(self, exempt: Flags) -> float:
        wrong = ((self.barred, exempt), (self.required, ~exempt))
        return float(sum((forced & tier).sum() for forced, tier in wrong if forced is not None))


class Total(Rule):
    """Σ weights·(1 − y) against the limit."""

    weights: Floats

    def constrain(self, model: Builder) -> None:
        total = model.capped(self.weights)
        model.add(self.name, total >= self.limit if self.at_least else total <= self.limit)

    def value(self, exempt: Flags) -> float:
        return float(self.weights[~exempt].sum())


def title(rule: str) -> str:
    """A rule's name in a sheet."""
    return "Forced tiers" if rule == "rule" else label(rule)
