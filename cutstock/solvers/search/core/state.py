"""The state of a search joins its working layout, its best plan and its pacing.

It also hides the difference between a fabric and bars from the five loops. On a fabric every full layout is
a plan, and the height must come down. On bars a search takes a set that costs less than its best plan, and
the overflow must come down. When none is left the layout is a new best plan, and the search takes a cheaper
set again.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np

from cutstock.problem.problem import Problem
from cutstock.solvers.search import steps
from cutstock.solvers.search.core import starts
from cutstock.solvers.search.core.best import BestPlan, NothingLeftToTry, Solution
from cutstock.solvers.search.core.board import PILE
from cutstock.solvers.search.core.ejection import EjectionChain
from cutstock.solvers.search.core.objective import measure
from cutstock.solvers.search.core.pacing import Pacing
from cutstock.solvers.search.core.working import WorkingLayout
from cutstock.solvers.search.parameters import Neighbourhood
from cutstock.solvers.search.pseudocode import Pseudocode
from cutstock.solvers.steps import Steps

P = TypeVar("P", bound=Neighbourhood)


class SearchState(Generic[P]):
    """Every operator works on this state. The methods that are generators yield only as the pace asks."""

    def __init__(self, problem: Problem, parameters: P, seed: int) -> None:
        self.problem = problem
        self.working = WorkingLayout(problem, parameters, seed)
        self.board = self.working.board
        self.best = BestPlan(self.working)
        self.pacing = Pacing(self.working, self.best, parameters)
        self.random = np.random.default_rng(seed)
        self._stalled_rank = self.best.rank
        self._stalled_since = 0
        self._rank_before_construction = self.best.rank
        if problem.columns:
            starts.clear(self.board, problem.columns)

    @property
    def parameters(self) -> P:
        """Return the parameters as they are now. A user may change the live ones during a run."""
        return self.pacing.parameters

    @cached_property
    def ejection_chain(self) -> EjectionChain:
        """All the chains of a run share this, so each starts with the weights that the others learnt."""
        return EjectionChain(self.working)

    def run(self, method: Callable[[Self], Steps], pseudocode: Pseudocode) -> Steps:
        """Run a method's loop until it ends or has nothing left to try, and report where it ended."""
        self.pacing.pseudocode = pseudocode
        try:
            yield from method(self)
        except NothingLeftToTry:
            self.best.restore()
            self.note_bars(steps.Exhausted)
        yield from self.pacing.report()

    def find_plan_to_beat(self) -> Steps:
        """Keep the given plan or, on bars, a best-fit packing that is better. A fabric needs neither."""
        if self.problem.bars:
            yield from self._pack_by_best_fit()
        if self.problem.start is not None and not self._keep_given_plan():
            self.best.restore()
        yield from self.pacing.report()

    def build_first_layout(self, start: str) -> Steps:
        """Begin from the given layout, if there is one, and else from one of `parameters.STARTS`."""
        if self.problem.start is not None:
            yield from self._begin_from_given()
            return
        if self.problem.bars:
            yield from self.find_plan_to_beat()
            self.aim_lower()
        starts.lay(self.working, start, self.random)
        self.offer_if_fabric()
        yield from self.pacing.show(steps.Started(start, self.working.level()))

    def _pack_by_best_fit(self) -> Steps:
        for preferred in starts.bar_preferences(self.working):
            if self.board.meter.work_left <= 0:
                yield from self.pacing.report()
            starts.pack(self.working, preferred)
            self.best.offer()
        self.best.restore()
        self.note_bars(steps.Packed)

    def _keep_given_plan(self) -> bool:
        """Lay the given layout, and keep it if it is a true plan and the best yet. Return whether it was."""
        assert self.problem.start is not None
        starts.lay_given(self.working, self.problem.start)
        if self.problem.columns:
            self.offer_if_fabric()
            self.pacing.note(steps.Started("given", self.working.level()))
            return True
        is_overfull = self.working.layout().fault(self.problem) is not None
        if is_overfull or not self.best.offer():
            return False
        self.note_bars(steps.Given)
        return True

    def _begin_from_given(self) -> Steps:
        if not self._keep_given_plan():
            # Some bar is overfull. The search will mend that, but needs a plan to fall back on.
            overfull = self.working.snapshot()
            yield from self._pack_by_best_fit()
            self.best.aim_lower()
            self.working.restore(overfull)
            yield from self.pacing.show(steps.Started("given", self.working.level()))
            return
        yield from self.pacing.report()
        if self.problem.bars:
            self.aim_lower()
            yield from self.pacing.show_latest()

    def solution(self) -> Solution:
        """Save and measure the working layout."""
        aim = self.best.aim
        objective, overflow_score, height, cost = measure(self.board, aim.excess)
        overflow, _ = overflow_score
        level = int(overflow if self.problem.bars else height)
        return Solution(self.working.snapshot(), aim, objective, overflow, overflow_score, level, cost)

    def return_to(self, local_optimum: Solution) -> None:
        self.working.restore(local_optimum.snapshot, is_local_optimum=True)

    def stall(self) -> int:
        """Count the iterations without a record, this one included. It must be asked in each of them."""
        if self._stalled_rank != self.best.rank:
            self._stalled_rank = self.best.rank
            self._stalled_since = self.pacing.iteration
        return self.pacing.iteration - self._stalled_since + 1

    def keep_record(self) -> Steps:
        """The working layout is a new best plan, so keep it, report it, and aim past it."""
        if self.problem.columns:
            self.offer_if_fabric()
            yield from self.pacing.report()
            return
        yield from self.pacing.show_latest()  # A watcher sees the last move before the bars change.
        self.best.offer()
        self.note_bars(steps.Fitted)
        yield from self.pacing.report()
        self.aim_lower()
        yield from self.pacing.show_latest()

    def offer_if_fabric(self) -> None:
        """On a fabric every full layout is a plan, so keep it if it is the best, and aim past the best."""
        if self.problem.columns:
            self.best.offer()
            self.best.aim_lower()

    def aim_lower(self, vary: bool = False) -> None:
        """On bars, take a set that would give a better plan. Raise NothingLeftToTry if there is none."""
        self.best.aim_lower(vary)
        self.note_bars(steps.Aimed)

    def begin_construction(self) -> None:
        """Prepare for a new layout to be built. On bars, take a set that costs less than the best plan."""
        self.pacing.stage = steps.Stage.CONSTRUCT
        self._rank_before_construction = self.best.rank
        if self.problem.bars:
            self.best.restore()
            self.aim_lower(vary=self.pacing.iteration > 0)

    def construction_set_record(self) -> bool:
        """Say whether the best plan has improved since the last construction began."""
        return self.best.rank < self._rank_before_construction

    def note_bars(self, kind: type[steps.BarsStep]) -> None:
        """Tell a watcher which bars are now in use."""
        step = kind(
            bars=self.working.bin_count(),
            cost=int(self.board.totals.cost),
            uncut=int(self.board.bins[PILE].count) if self.working.has_pile else 0,
            overflow=int(self.board.totals.overflow),
            cutting_more=self.best.aim.cutting_more,
        )
        self.pacing.note(step)
