"""Column generation (Gilmore and Gomory, 1961), with the duals smoothed as in Wentges (1997)."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, inf
from typing import NamedTuple

from cutstock.solvers.exact.columns import Columns
from cutstock.solvers.exact.master import Master, Start
from cutstock.solvers.exact.pricing import Floats, Pricer
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task
from cutstock.solvers.exact.valuation import Valuation, fractional_cover

_COLD_SMOOTHING, _WARM_SMOOTHING = 0.8, 0.15  # the duals of a warm start swing less
_CROWDED = 12  # patterns for each row


class Relaxation(NamedTuple):
    """`bound` is proved by `valuation`, and is infinite where the bars are proved too few."""

    master: Master
    valuation: Valuation
    bound: Fraction | float


class _Prices:
    """The best prices so far. Pricing between them and the LP's own damps the swings of the duals."""

    def __init__(self, question: Question, unit: int, report: Callable[[Valuation], None] | None) -> None:
        self._question, self._unit, self._report = question, unit, report
        self.bound: Fraction | float = -1
        self.centre: Floats | None = None
        self.consider(Valuation(question.pieces.sizes, list(question.capacities)))

    def consider(self, valuation: Valuation) -> None:
        question = self._question
        cover = fractional_cover(question, valuation)
        if (bound := inf if cover is None else cover.cost) <= self.bound:
            return
        self.bound, self.valuation = bound, valuation
        if cover and cover.marginal is not None:
            rate = question.costs[cover.marginal] / self._unit / valuation.worths[cover.marginal]
            self.centre = valuation.prices.astype(float) * rate
        if self._report:
            self._report(valuation)


class Goal(NamedTuple):
    """When to stop adding patterns. Stopping early may weaken a bound, but never makes it false."""

    enough: int = 0  # an LP this cheap settles the matter
    cutoff: float = inf  # and so does a bound this high
    haste: float = 0.0  # the gap, in bars, to put up with after ten rounds; it grows with their square

    def is_met(self, master: Master, bound: Fraction | float, rounds: int) -> bool:
        if bound == inf or ceil(bound) >= self.cutoff:
            return True
        gap = self.haste * (rounds / 10) ** 2 if master.value <= self.cutoff - 1 else 0
        return (
            master.value <= max(self.enough, ceil(bound)) + (1e-7 + gap) * master.unit
            and not master.overdrawn
        )


def relax_trial(trial: Question, start: Start) -> Task[Relaxation]:
    """Until the trial is refuted, or the LP fits its bars."""
    return relax(trial, start, Goal(enough=trial.cost(trial.highs)))


def relax(
    question: Question, start: Start, goal: Goal, report: Callable[[Valuation], None] | None = None
) -> Task[Relaxation]:
    """Add patterns until the goal is met or there are none. `report` hears of each better valuation."""
    master, pricer = Master(question, start), Pricer(question)
    best, rounds, stalls = _Prices(question, master.unit, report), 0, 0
    smoothing = _COLD_SMOOTHING if start.basis is None else _WARM_SMOOTHING
    while True:
        work = yield from master.solve()
        found, rounds, stalls = None, rounds + 1, 0 if master.pivots else stalls + 1
        for share in (0.0,) if best.centre is None else (smoothing, 0.0):
            if stalls > 2 or found or goal.is_met(master, best.bound, rounds):
                break
            duals = master.duals if best.centre is None else share * best.centre + (1 - share) * master.duals
            best.consider(pricer.price(duals))
            found, work = pricer.patterns(master.duals, master.tolls), work + pricer.work
            if not share and not found and not goal.is_met(master, best.bound, rounds):
                valuation, found = yield from pricer.search(master.tolls)
                best.consider(valuation)
        met = goal.is_met(master, best.bound, rounds)
        yield _beat(work, best.valuation, None if met else found)
        if met or not (found or (master.overdrawn and master.raise_penalty())):
            return Relaxation(master, best.valuation, best.bound)
        if found and len(master.columns.bars) > _CROWDED * len(master.duals) + 200 and master.pivots:
            master = Master(question, master.start())
        if found:
            master.add(found)


def _beat(work: int, valuation: Valuation, found: Columns | None) -> Beat:
    if found is None:
        return Beat(work, "column generation", "No new pattern can change what the LP proves", valuation)
    count = len(found.bars)
    added = (
        f"{count} patterns that pay for their {{bar}}s" if count > 1 else "a pattern that pays for its {bar}"
    )
    sentence = f"Priced the lengths by the LP, and added {added}"
    return Beat(work, "column generation", sentence, valuation, next(found.first(1).rows())[1:])
