"""The loop of column generation, with the duals smoothed as in Wentges (1997)."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.master import RestrictedMaster, WarmStart
from cutstock.solvers.exact.colgen.pricing import Floats, Pricer
from cutstock.solvers.exact.subproblem import Subproblem

# The stability centre's share: fewer swings against slower progress. The duals of a warm start swing less.
_COLD_SMOOTHING, _WARM_SMOOTHING = 0.4, 0.15
_CROWDED = 6  # columns for each row before the master is thinned: cheap pivots against pricing them again

Report = Callable[[DualSolution], None]


class Relaxation(NamedTuple):
    """`bound` is proved by `dual`, and is infinite where the subproblem is proved infeasible."""

    master: RestrictedMaster
    dual: DualSolution
    bound: Fraction | float


class StopRule(NamedTuple):
    """When to stop adding columns. Stopping early may weaken a bound, but never makes it false."""

    target: int = 0  # an LP this cheap settles the matter
    cutoff: float = inf  # and so does a bound this high
    gap_tolerance: float = 0.0  # in bins, after ten rounds; it grows with their square

    def is_met(self, master: RestrictedMaster, bound: Fraction | float, rounds: int) -> bool:
        if bound == inf or ceil(bound) >= self.cutoff:
            return True
        gap = self.gap_tolerance * (rounds / 10) ** 2 if master.value <= self.cutoff - 1 else 0
        close = master.value <= max(self.target, ceil(bound)) + (1e-7 + gap) * master.unit
        return close and not master.uses_artificial


class _StabilityCentre:
    """The duals with the best bound so far. Pricing between them and the LP's own damps their swings."""

    def __init__(self, sub: Subproblem, unit: int, report: Report | None) -> None:
        self._sub, self._unit, self._report = sub, unit, report
        self.bound: Fraction | float = -1
        self.point: Floats | None = None  # on the LP's scale
        self.consider(DualSolution(sub.items.sizes, list(sub.capacities)))

    def consider(self, dual: DualSolution) -> None:
        covering = self._sub.covering(dual)
        cover = covering.farley_bound()
        if (bound := inf if cover is None else cover.cost) <= self.bound:
            return
        self.bound, self.dual = bound, dual
        if cover and cover.marginal is not None:
            rate = self._sub.costs[cover.marginal] / self._unit / covering.worths[cover.marginal]
            self.point = np.append(dual.duals, dual.multipliers or [0] * len(self._sub.totals)) * rate
        if self._report:
            self._report(dual)


def relax_feasibility(sub: Subproblem, start: WarmStart) -> Task[Relaxation]:
    """Until the feasibility problem is proved infeasible, or the LP fits its bins."""
    return relax(sub, start, StopRule(target=sub.cost(sub.highs)))


def relax(
    sub: Subproblem, start: WarmStart, stop: StopRule, report: Report | None = None
) -> Task[Relaxation]:
    """Add columns until the rule is met or none has a negative reduced cost. `report` hears better duals."""
    master, pricer = RestrictedMaster(sub, start), Pricer(sub, start.cells)
    centre, rounds, stalls = _StabilityCentre(sub, master.unit, report), 0, 0
    smoothing = _COLD_SMOOTHING if start.basis is None else _WARM_SMOOTHING
    while True:
        work = yield from master.solve()
        found, rounds, stalls = None, rounds + 1, 0 if master.pivots else stalls + 1
        for share in (0.0,) if centre.point is None else (smoothing, 0.0):
            if stalls > 2 or found or stop.is_met(master, centre.bound, rounds):
                break
            duals = np.append(master.duals, master.total_duals)
            duals = duals if centre.point is None else share * centre.point + (1 - share) * duals
            centre.consider(pricer.price(duals))
            found, work = pricer.columns(master.duals, master.bin_duals), work + pricer.work
            if not share and not found and not stop.is_met(master, centre.bound, rounds):
                dual, found = yield from pricer.search(master.bin_duals)
                centre.consider(dual)
        master.cells = pricer.cells
        pricer.release()
        if (met := stop.is_met(master, centre.bound, rounds)) or not found:
            yield WorkSlice(work, Did.CONVERGED, (), centre.dual)
            if met or not (master.uses_artificial and master.raise_penalty()):
                return Relaxation(master, centre.dual, centre.bound)
            continue
        yield WorkSlice(
            work, Did.COLUMNS_ADDED, (len(found.bin_types),), centre.dual, next(found.first(1).rows())
        )
        if len(master.columns.bin_types) > _CROWDED * len(master.duals) + 200 and master.pivots:
            master = RestrictedMaster(sub, master.warm_start())
        master.add(found)
