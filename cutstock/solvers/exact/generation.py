"""Column generation (Gilmore and Gomory, 1961), with the duals smoothed as in Wentges (1997)."""

import os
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

_SMOOTHING = eval(os.environ.get("SM", "(0.8, 0.0)"))
_CROWDED, _THINNED = 12, 4  # patterns for each row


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
        self._strength = -inf
        self.consider(Valuation(question.pieces.sizes, list(question.capacities)))

    def consider(self, valuation: Valuation) -> None:
        question = self._question
        cover = fractional_cover(question, valuation)
        if (bound := inf if cover is None else cover.cost) <= self.bound:
            return
        self.bound, self.valuation = bound, valuation
        if cover and cover.marginal is not None:
            rate = question.costs[cover.marginal] / self._unit / valuation.worths[cover.marginal]
            self.centre = valuation.prices * rate
        if self._report:
            self._report(valuation)


def relax(
    question: Question,
    start: Start,
    enough: int = 0,
    cutoff: float = inf,
    report: Callable[[Valuation], None] | None = None,
) -> Task[Relaxation]:
    """Add patterns until the rounded bound can't rise, reaches `cutoff`, or the LP costs `enough` or less."""
    master, pricer = Master(question, start), Pricer(question)
    best, stalls = _Prices(question, master.unit, report), 0
    while True:
        work = yield from master.solve()
        found = Columns.of([])
        stalls = 0 if master.pivots else stalls + 1
        for share in _SMOOTHING if best.centre is not None else (0.0,):
            if stalls > 2 or len(found.bars) or _settled(master, best.bound, enough, cutoff):
                break
            duals = master.duals if best.centre is None else share * best.centre + (1 - share) * master.duals
            best.consider(pricer.price(duals))
            found, work = pricer.patterns(master.duals, master.tolls), work + pricer.work
            if not share and not len(found.bars):
                valuation, found = yield from pricer.search(master.tolls)
                best.consider(valuation)
        settled = _settled(master, best.bound, enough, cutoff)
        yield _beat(work, master, best.valuation, None if settled else found)
        if settled or not (len(found.bars) or (master.overdrawn and master.raise_penalty())):
            return Relaxation(master, best.valuation, best.bound)
        if len(master.columns.bars) > _CROWDED * len(master.duals) + 200 and master.pivots:
            master = Master(question, master.start(_THINNED))
        master.add(found)


def _settled(master: Master, bound: Fraction | float, enough: int, cutoff: float) -> bool:
    if bound == inf or ceil(bound) >= cutoff:
        return True
    return master.value <= max(enough, ceil(bound)) + 1e-7 * master.unit and not master.overdrawn


def _beat(work: int, master: Master, valuation: Valuation, found: Columns | None) -> Beat:
    if found is None or not len(found.bars):
        return Beat(work, "column generation", "No new pattern can change what the LP proves", valuation)
    count = len(found.bars)
    added = (
        f"{count} patterns that pay for their {{bar}}s" if count > 1 else "a pattern that pays for its {bar}"
    )
    sentence = f"Priced the lengths by the LP, and added {added}"
    return Beat(work, "column generation", sentence, valuation, next(found.first(1).rows())[1:])
