"""A reference price for each procedure of a program.

Each procedure's best price alone is the answer where no network is shared. Otherwise those prices are where a search
starts, and the sum of their costs is a bound on any other choice.
"""

import contextlib
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..basics.errors import OutOfTime
from ..basics.in_words import listed, money, round_money
from ..economics.outcome import Outcome
from ..economics.payments import cap_in_words
from ..economics.program import Program
from ..inputs.providers import Providers
from ..inputs.settings import Settings
from ..models.problem import Problem
from ..solving.incumbent import Proof
from ..solving.optimum import variant
from .price_scan import PriceScan, Trial, at_prices, scan_prices
from .report import MARKED_LOOK, Plot, Progress, Report, Series, quietly
from .sweep import unproved
from .uses import unused

# A price that is only being tried is solved to this gap, or to the user's if that is wider.
TRYING_GAP = 1e-3

# One procedure's trials that have a network, from its best price upward.
Ladder = list[Trial]


def _ladder(scan: PriceScan) -> Ladder:
    if scan.best is None:
        return [{"reference_price": scan.procedure.reference, "objective": 0.0}]
    return scan.solved[scan.solved.index(scan.best) :]


def _at_rungs(program: Program, ladders: Sequence[Ladder], rungs: Sequence[int]) -> Problem:
    return at_prices(program, [ladder[rung]["reference_price"] for ladder, rung in zip(ladders, rungs, strict=True)])


def _solved(program: Program, ladders: Sequence[Ladder], rungs: Sequence[int], gap: float) -> Proof | None:
    with contextlib.suppress(OutOfTime):
        return variant(_at_rungs(program, ladders, rungs), gap)
    return None


def _search(program: Program, ladders: Sequence[Ladder], progress: Progress) -> list[int] | None:
    """Raise all prices until there is a network, then move one at a time while that saves, up to the time limit."""
    gap, tops = max(TRYING_GAP, program.settings.gap), [len(one) - 1 for one in ladders]
    step = 0
    while (proof := _solved(program, ladders, rungs := [min(step, top) for top in tops], gap)) is None:
        if step >= max(tops):
            return None
        step = 2 * step or 1
    end, stride = time.monotonic() + program.settings.time_limit, max(step // 2, 1)
    while stride and time.monotonic() < end:
        before = rungs
        for k, top in enumerate(tops):
            progress(k, len(ladders))
            for rung in {max(rungs[k] - stride, 0), min(rungs[k] + stride, top)} - {rungs[k]}:
                tried = [*rungs[:k], rung, *rungs[k + 1 :]]
                least = sum(one[r]["objective"] for one, r in zip(ladders, tried, strict=True))
                if least < proof.objective and time.monotonic() < end:
                    other = _solved(program, ladders, tried, gap)
                    if other and other.objective < proof.objective:
                        proof, rungs = other, tried
        stride = stride if rungs != before else stride // 2
    return rungs


def _row(scan: PriceScan, trial: Trial, outcome: Outcome | None) -> dict[str, Any]:
    """A procedure's row, at the price of this trial."""
    price = trial["reference_price"] if scan.best and outcome else None
    row: dict[str, Any] = {"procedure": scan.procedure.name, "reference_price": price}
    row |= {key: outcome and getattr(outcome, key) for key in ("objective", "exempt_count", "member_cost", "savings")}
    if scan.best and trial is not scan.best:
        alone = cap_in_words(scan.best["reference_price"])
        return row | {"message": f"On its own, its best cap is {alone}. The shared network raises it."}
    return row | {"message": f"Alone: {scan.message}" if scan.best and outcome else scan.message}


def _verdict(scans: Sequence[PriceScan], proof: Proof, gap: float) -> tuple[bool, str]:
    """Whether no other choice among the prices tried costs less, and that in words."""
    if any(scan.best is None or unproved(scan.trials) for scan in scans):
        return False, "These are the best prices found."
    gain = proof.objective - sum(scan.best["objective"] for scan in scans if scan.best)
    if gain <= gap * proof.objective:
        return True, "No other choice among the prices tried costs less."
    return False, f"These are the best prices found, not proved the best: others could save up to {money(gain)} more."


def _message(rows: Sequence[dict[str, Any]], verdict: str) -> str:
    undecided = [row["procedure"] for row in rows if row["reference_price"] is None]
    if len(undecided) == len(rows):
        return 'No price is recommended for any procedure. Each row says why. "Max member cost" can decide them.'
    savings = round_money(sum(row["savings"] for row in rows))
    rest = f" None is recommended for {listed(undecided)}, where the price stays as you set it." if undecided else ""
    return f"With each procedure at its price, the plan saves {savings} a year. {verdict}{rest}"


def _by_procedure(program: Program, scans: Sequence[PriceScan], warnings: list[str], progress: Progress) -> Report:
    """The report with a row for each procedure, at the prices that are best together."""
    ladders, lowest, gap = list(map(_ladder, scans)), [0] * len(scans), program.asked.gap
    rungs = _search(program, ladders, progress) if len(program.networks) < len(scans) else lowest
    proof = None if rungs is None else _solved(program, ladders, rungs, gap)
    rungs = rungs or lowest
    outcomes = Outcome(_at_rungs(program, ladders, rungs).program, proof.exempt).parts if proof else [None] * len(scans)
    rows = list(map(_row, scans, (ladder[rung] for ladder, rung in zip(ladders, rungs, strict=True)), outcomes))
    proved, message = False, "No network meets the rules at any prices tried. Solve once to see which rule to relax."
    if proof:
        proved, verdict = _verdict(scans, proof, gap)
        message = _message(rows, verdict)
    bars = Series("Savings", [row["procedure"] for row in rows], [row["savings"] or 0 for row in rows])
    plot = Plot("Savings at the best prices", "Procedure", "Savings a year", [bars], bars=True)
    limited_by = list(dict.fromkeys(rule.name for scan in scans for rule in scan.limited_by))
    beside: dict[str, Any] = {"reference_price": None, "objective": proof and proof.objective}
    beside |= {"limited_by": limited_by, "proved": proved, "procedures": rows}
    return Report("Best price", message, rows, plot, warnings, beside, found_network=bool(proof))


def _by_price(scan: PriceScan, warnings: list[str]) -> Report:
    """The report of a lone procedure, with a row for each price tried."""
    best, solved = scan.best, scan.solved
    series = [Series("One point a price", [t["member_cost"] for t in solved], [t["savings"] for t in solved], size=4)]
    if best:
        series.append(Series("Best price", [best["member_cost"]], [best["savings"]], MARKED_LOOK, 12))
    plot = Plot("The plan's savings against members' extra cost", "Members pay extra, a year", "Savings a year", series)
    beside = {key: best and best[key] for key in ("reference_price", "objective")}
    beside["limited_by"] = [rule.name for rule in scan.limited_by]
    warnings = [*warnings, *unproved(scan.trials)]
    return Report("Best price", scan.message, scan.trials, plot, warnings, beside, found_network=bool(solved))


def best_price(
    table: Providers, settings: Settings, prices: Iterable[object] | None = None, progress: Progress = quietly
) -> Report:
    program, tried = Program.of(table, settings), None if prices is None else list(prices)
    scans = [scan_prices(program, procedure, tried, progress) for procedure in program.procedures]
    # A multiple of Medicare says that multiples are to be tried.
    also = ["reference_price"] if any(isinstance(p.reference, str) for p in program.procedures) else []
    warnings = Problem.of(program).warnings
    if program.several:
        said = [*warnings, *unused("best-price", [settings], also)]
        return replace(_by_procedure(program, scans, said, progress), table=table)
    (scan,) = scans
    said = [*warnings, *unused("best-price", [scan.procedure.asked], also if tried is None else [])]
    return replace(_by_price(scan, said), table=program.table)
