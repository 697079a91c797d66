"""A network with everything known about it. Every way in reports from this."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..basics.errors import OutOfTime
from ..basics.in_words import counted, listed, money
from ..basics.phases import phase
from ..economics.outcome import Outcome
from ..economics.procedure import Procedure
from ..economics.program import Program
from ..economics.result_columns import result_columns
from ..inputs.presets import MINE, RANGE
from ..inputs.providers import Flags
from ..models.problem import Problem
from ..models.rules.network_rules import SharedTiers
from ..models.rules.rule import Check, title
from ..solving.incumbent import Proof
from ..solving.optimum import variant
from .chance import SamplingError, case_notes
from .disruption import Disruption
from .regret import Regrets, unhedged_regrets
from .simple_networks import current_network, in_every_row, simple_networks
from .thresholds import Threshold, best_threshold
from .uses import too_few_move, unused

EVALUATED = "evaluated"
# At the hospitals that CalPERS capped, the mean price fell from $43,308 to $27,149.
CALPERS_FALL = 0.37


@dataclass(frozen=True, eq=False)
class Answer:
    """`proof` is None for a network of the user's own. `hedge` has its regrets under the presets of that setting."""

    problem: Problem
    outcome: Outcome
    proof: Proof | None = None
    seconds: float = 0.0
    hedge: Regrets | None = None

    @property
    def program(self) -> Program:
        return self.problem.program

    @property
    def status(self) -> str:
        return self.proof.status if self.proof else EVALUATED

    @property
    def objective(self) -> float:
        """What is minimized: the plan's cost, or with a hedge the largest regret."""
        return self.hedge.largest.regret if self.hedge else self.outcome.objective

    @property
    def checks(self) -> list[Check]:
        return self.problem.checks(self.outcome.exempt)

    @property
    def broken_rules(self) -> list[str]:
        return list(dict.fromkeys(check.rule for check in self.checks if not check.met))

    @property
    def broken_titles(self) -> list[str]:
        return [title(rule) for rule in self.broken_rules]

    @property
    def warnings(self) -> list[str]:
        return self.warnings_for("solve" if self.proof else "evaluate")

    def warnings_for(self, command: str) -> list[str]:
        return [
            *self.cautions,
            *unused(command, self.program.every_settings, ["gap", "time_limit"] if self.hedge else []),
        ]

    @property
    def cautions(self) -> list[str]:
        """The warnings about the inputs and the proof, whichever command asked."""
        found, table = list(self.problem.warnings), self.program.table
        if self.current is not None and (blank := int((table["current_tier"] == "").sum())):
            found.append(f"No current tier for {counted(blank, 'provider')}: counted as capped today.")
        if (fall := self.outcome.fall_above_cap) > CALPERS_FALL:
            found.append(
                f"This result assumes that the prices above the cap fall by {fall:.0%}. At CalPERS they fell by "
                f'{CALPERS_FALL:.0%}. To see the savings without such cuts, raise "Excess retained".'
            )
        if self.proof and self.proof.note:
            found.append(self.proof.note)
        if self.proof and self.hedge and self.broken_rules:
            found.append(
                f"Under your own settings this network breaks {listed(self.broken_titles)}. To have it meet the rules "
                f'there too, add {MINE} to "Hedge".'
            )
        if self.proof and self.hedge and self.program.settings.method != "fast":
            found.append('"Method" (method) has no effect, as a hedge is always solved by the fast one.')
        if self.proof and not self.proof.proved:
            less = "Another network's largest regret may be" if self.hedge else "Another network may cost"
            found.insert(
                0,
                f"Not proved optimal: {self.proof.why_unproved}. {less} up to "
                f"{money(self.proof.objective - self.proof.bound)} ({self.proof.gap:.4%}) "
                'less. Raise "Time limit" to finish the proof.',
            )
        elif self.hedge and not self.hedge.proved and not self.proof:
            found.append('The best networks were not proved, so the regrets may be larger. Raise "Time limit".')
        return found

    @property
    def current(self) -> Flags | None:
        return current_network(self.program.table)

    def beside(self, exempt: Flags) -> "Answer":
        """Another network under the same settings."""
        return Answer(self.problem, Outcome(self.program, exempt))

    @property
    def has_simple_rules(self) -> bool:
        """Whether a limit on price and one on rating can describe a network."""
        return not self.program.several and bool(np.isfinite(self.program.quality).all())

    def simple_rule(self) -> "Answer":
        """Exempt whoever is at or below its cap and at least average in quality, for each of its procedures."""
        program = self.program
        is_poor = program.joined(p.quality < p.mean_rating - 1e-12 for p in program.procedures)
        return self.beside(in_every_row(program, program.within_cap & ~is_poor))

    @cached_property
    def simple_networks(self) -> dict[str, "Answer"]:
        return {name: self.beside(exempt) for name, exempt in simple_networks(self.program).items()}

    @cached_property
    def best_rule(self) -> Threshold | None:
        return best_threshold(self.problem) if self.has_simple_rules else None

    @cached_property
    def under_presets(self) -> dict[str, Outcome]:
        """This network with each preset's responses, in the place of any that the user set.

        Those of the range, and any other that is chosen.
        """
        names = dict.fromkeys([*RANGE, *(procedure.settings.preset for procedure in self.program.procedures)])
        return {name: Outcome(self.program.under(name), self.outcome.exempt) for name in names}

    @cached_property
    def own_case(self) -> str:
        """The preset that gives this very outcome, or else MINE."""
        each = [procedure.settings for procedure in self.program.procedures]
        return each[0].preset if all(settings == settings.under(each[0].preset) for settings in each) else MINE

    @property
    def cases(self) -> dict[str, Outcome]:
        """Every case that a range covers, each once."""
        return self.under_presets | {self.own_case: self.outcome}

    @cached_property
    def regrets(self) -> Regrets:
        """Under the presets of the hedge. With none, it takes one more solve for each of the range."""
        with phase("Finding the best network under other presets..."):
            return self.hedge or unhedged_regrets(self.problem, self.outcome.exempt)

    @cached_property
    def rule_costs(self) -> dict[str, float | None]:
        """The optimum with each rule less the optimum without it, in any procedure. None where either is not proved.

        Under "network" is what sharing costs, against a network for each procedure. A hedge has none, as without a
        rule the best networks change too.
        """
        if not self.proof or self.hedge:
            return {}
        names = dict.fromkeys(rule.name for rule in self.problem.chosen_rules)
        return {name: self._cost_of(name, self.proof) if self.proof.proved else None for name in names}

    def cost_of_rule(self, name: str) -> float | None:
        """As in `rule_costs`. Beside a hedge, it is what the rule costs the best network for the assumed case."""
        if not (self.hedge and self.proof):
            return self.rule_costs.get(name)
        try:
            with phase("Finding the best network with no hedge..."):
                best = variant(self.problem, hint=self.outcome.exempt)
        except OutOfTime:
            return None
        return self._cost_of(name, best) if best and best.proved else None

    def _cost_of(self, name: str, proof: Proof) -> float | None:
        freer = self.problem.unshared() if name == SharedTiers.name else self.problem.without(name)
        try:
            with phase(f'Finding what the rule "{title(name)}" costs...'):
                freed = variant(freer, hint=proof.exempt)
        except OutOfTime:
            return None
        if freed is None or not freed.proved:
            return None
        return 0.0 if self.problem.allows(freed.exempt) else max(proof.objective - freed.objective, 0)

    @cached_property
    def disruptions(self) -> list[Disruption]:
        """What the network does to the members of each procedure."""
        return [Disruption.of(part) for part in self.outcome.parts]

    @property
    def disruption(self) -> Disruption:
        return Disruption.together(self.disruptions)

    @cached_property
    def sampling_error(self) -> SamplingError:
        return SamplingError.of(self.outcome)

    @property
    def case_notes(self) -> list[str]:
        return case_notes(self.program, self.sampling_error)

    def changes(self) -> list[str] | None:
        """For each provider, whether it enters or leaves today's exempt tier."""
        if self.current is None:
            return None
        now, then = self.current, self.outcome.exempt
        return [str(change) for change in np.select([then & ~now, now & ~then], ["enters", "leaves"], "")]

    def figures(self) -> dict[str, Any]:
        """The JSON object, less its providers."""
        return self.main_figures() | {key: find(self) for key, find in EXTRAS.items()}

    def main_figures(self) -> dict[str, Any]:
        outcome, settings = self.outcome, self.program.settings
        today = None if self.current is None else self.beside(self.current).outcome
        return {
            "status": self.status,
            "model": settings.model,
            "settings": settings.as_json(),
            **_costs(outcome),
            **self.sampling_error._asdict(),
            "objective": self.objective,
            "bound": self.proof.bound if self.proof else None,
            "gap": self.proof.gap if self.proof else None,
            "current_cost": today.payer_cost if today else None,
            "solve_seconds": self.seconds,
            "rules": [asdict(check) for check in self.checks],
            "broken_rules": self.broken_rules,
            "warnings": self.warnings,
            "notes": [*self.program.table.notes, *too_few_move(self.program.every_settings[1:]), *self.case_notes],
            "reconciliation": self.program.table.reconciliation_as_json(),
        }

    def by_procedure(self) -> list[dict[str, Any]]:
        """The figures of each procedure, as the JSON's `procedures` has them."""
        return list(map(self._figures_of, self.program.procedures, self.outcome.parts, self.disruptions))

    def _figures_of(self, procedure: Procedure, outcome: Outcome, disruption: Disruption) -> dict[str, Any]:
        broken = [check.rule for check in self.checks if not check.met and check.procedure == (procedure.name or None)]
        return {
            "procedure": procedure.title,
            "providers": len(procedure),
            "volume": procedure.total_volume,
            "reference_price": procedure.reference,
            **_costs(outcome),
            **SamplingError.of(outcome)._asdict(),
            "broken_rules": broken,
            "disruption": asdict(disruption),
            "settings": procedure.settings.as_json(),
        }

    def provider_columns(self, aliases: bool = True) -> dict[str, Any]:
        """The inputs, the results, then the user's other columns."""
        table = self.program.table
        columns: dict[str, Any] = {**table.columns, **result_columns(self.outcome)}
        if changes := self.changes():
            columns["change"] = np.array(changes, dtype=object)
        columns["cap"] = self.program.pays.cap
        # A lenient column also keeps the title under which programs first knew it.
        titled = {title: table[role] for role, title in table.titles.items() if title != role and aliases}
        for name, values in {**titled, **table.extra}.items():
            while name in columns:
                name += " (input)"
            columns[name] = values
        return columns


def _costs(outcome: Outcome) -> dict[str, float | None]:
    return {
        "objective": outcome.objective,
        "payer_cost": outcome.payer_cost,
        "member_cost": outcome.member_cost,
        "baseline_cost": outcome.program.baseline_cost,
        "savings": outcome.savings,
        "total_savings": outcome.total_savings,
        "savings_from_price_cuts": outcome.price_cuts,
        "savings_from_patients_moving": outcome.patients_moving,
        "savings_pmpm": outcome.savings_pmpm,
        "exempt_count": outcome.exempt_count,
    }


def _range_row(outcome: Outcome) -> dict[str, float]:
    return {key: getattr(outcome, key) for key in ("savings", "member_cost", "total_savings")}


def _simple_row(name: str, answer: Answer) -> dict[str, object]:
    figures = {"exempt_count": answer.outcome.exempt_count, **_range_row(answer.outcome)}
    return {"network": name, **figures, "broken_rules": answer.broken_rules}


# The keys of the JSON object that take more work than the others.
EXTRAS: dict[str, Callable[[Answer], Any]] = {
    "disruption": lambda answer: asdict(answer.disruption),
    "range": lambda answer: [{"preset": name, **_range_row(one)} for name, one in answer.under_presets.items()],
    "hedge": lambda answer: [asdict(row) for row in answer.hedge.rows] if answer.hedge else [],
    "simple_networks": lambda answer: [_simple_row(name, other) for name, other in answer.simple_networks.items()],
    "procedures": Answer.by_procedure,
}
