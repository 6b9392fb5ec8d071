"""The loop of column generation, with the duals smoothed as in Wentges (1997)."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.exact.colgen.master import RestrictedMaster, WarmStart
from cutstock.solvers.exact.colgen.pricing import Floats, Pricer
from cutstock.solvers.exact.subproblem import Subproblem

# This is the stability centre's share in the duals that are priced. Those of a warm start swing less.
_COLD_SMOOTHING = 0.4
_WARM_SMOOTHING = 0.15
_MOST_STALLS = 2  # After so many rounds without a pivot, the LP takes the new columns for no better.
_ROUNDS_OF_TOLERANCE = 10
# The master is thinned once it has more columns than this, since they slow each pivot down.
_MOST_COLUMNS = 200
_MOST_COLUMNS_PER_ROW = 6

Report = Callable[[DualSolution], None]


class Relaxation(NamedTuple):
    """`bound` is proved by `dual`, and is infinite where the subproblem is proved infeasible."""

    master: RestrictedMaster
    dual: DualSolution
    bound: Fraction | float


class StopRule(NamedTuple):
    """This says when to stop adding columns. Stopping early may weaken a bound, but never makes it false."""

    target: int = 0  # An LP this cheap settles the matter.
    cutoff: float = inf  # So does a bound this high.
    gap_tolerance: float = 0.0  # This is in bins, after ten rounds. It grows with their square.

    def is_met(self, master: RestrictedMaster, bound: Fraction | float, rounds: int) -> bool:
        if bound == inf or ceil(bound) >= self.cutoff:
            return True
        gap = 1e-7
        if master.value <= self.cutoff - 1:  # Otherwise the bound may yet reach the cutoff.
            gap += self.gap_tolerance * (rounds / _ROUNDS_OF_TOLERANCE) ** 2
        is_close = master.value <= max(self.target, ceil(bound)) + gap * master.unit
        return is_close and not master.uses_artificial


def relax_feasibility(sub: Subproblem, start: WarmStart) -> Task[Relaxation]:
    """Add columns until the feasibility problem is proved infeasible, or the LP fits its bins."""
    return relax(sub, start, StopRule(target=sub.cost(sub.highs)))


def relax(
    sub: Subproblem, start: WarmStart, stop: StopRule, report: Report | None = None
) -> Task[Relaxation]:
    """Add columns until the rule is met or none has a negative reduced cost. `report` hears better duals."""
    return (yield from _ColumnGeneration(sub, start, stop, report).run())


class _ColumnGeneration:
    def __init__(self, sub: Subproblem, start: WarmStart, stop: StopRule, report: Report | None) -> None:
        self._master = RestrictedMaster(sub, start)
        self._pricer = Pricer(sub, start.cells)
        self._centre = _StabilityCentre(sub, self._master.unit, report)
        self._stop = stop
        self._smoothing = _COLD_SMOOTHING if start.basis is None else _WARM_SMOOTHING
        self._rounds = 0
        self._work = 0  # of the round in hand

    def run(self) -> Task[Relaxation]:
        centre = self._centre
        stalls = 0
        while True:
            master = self._master
            self._work = yield from master.solve()
            self._rounds += 1
            stalls = 0 if master.pivots else stalls + 1
            found = (yield from self._find_columns()) if stalls <= _MOST_STALLS else None
            master.cells = self._pricer.cells
            self._pricer.release()

            is_done = self._is_done()
            if found and not is_done:
                first_column = next(found.first(1).rows())
                yield WorkSlice(
                    self._work, Did.COLUMNS_ADDED, (len(found.bin_types),), centre.dual, first_column
                )
                self._add(found)
                continue
            yield WorkSlice(self._work, Did.CONVERGED, duals=centre.dual)
            if is_done or not (master.uses_artificial and master.raise_penalty()):
                return Relaxation(master, centre.dual, centre.bound)

    def _is_done(self) -> bool:
        return self._stop.is_met(self._master, self._centre.bound, self._rounds)

    def _find_columns(self) -> Task[Columns | None]:
        """Price quickly at the smoothed duals, then at the LP's own, and last by a full search."""
        master = self._master
        lp_duals = np.append(master.duals, master.total_duals)
        points = [lp_duals]
        if self._centre.point is not None:
            points.insert(0, self._smoothing * self._centre.point + (1 - self._smoothing) * lp_duals)
        for point in points:
            if self._is_done():
                return None
            self._centre.consider(self._pricer.price(point))
            found = self._pricer.columns(master.duals, master.bin_duals)
            self._work += self._pricer.work
            if found:
                return found
        if self._is_done():
            return None
        dual, found = yield from self._pricer.search(master.bin_duals)
        self._centre.consider(dual)
        return found

    def _add(self, columns: Columns) -> None:
        master = self._master
        is_crowded = len(master.columns.bin_types) > _MOST_COLUMNS + _MOST_COLUMNS_PER_ROW * len(master.duals)
        if is_crowded and master.pivots:
            self._master = RestrictedMaster(master.sub, master.warm_start())
        self._master.add(columns)


class _StabilityCentre:
    """These are the duals with the best bound so far. Pricing between them and the LP's damps its swings."""

    def __init__(self, sub: Subproblem, unit: int, report: Report | None) -> None:
        self._sub = sub
        self._unit = unit
        self._report = report
        self.bound: Fraction | float = -1
        self.point: Floats | None = None  # on the LP's scale
        self.consider(sub.size_duals())

    def consider(self, dual: DualSolution) -> None:
        covering = self._sub.covering(dual)
        cover = covering.farley_bound()
        bound = inf if cover is None else cover.cost
        if bound <= self.bound:
            return
        self.bound = bound
        self.dual = dual
        if cover and cover.marginal is not None:
            rate = self._sub.costs[cover.marginal] / self._unit / covering.worths[cover.marginal]
            multipliers = dual.multipliers or [0] * len(self._sub.totals)
            self.point = np.append(dual.duals, multipliers) * rate
        if self._report:
            self._report(dual)
