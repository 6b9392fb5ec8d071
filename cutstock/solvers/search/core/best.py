"""A search keeps its best plan, and sets its aim just past it."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from cutstock.problem.layout import Layout, Rank
from cutstock.problem.problem import Problem
from cutstock.solvers.search.core.board import NO_LIMIT, PILE, Snapshot
from cutstock.solvers.search.core.objective import Score
from cutstock.solvers.search.core.stock import KEEP_MIX, NEW_MIX, meet_budget, set_pile, shrink
from cutstock.solvers.search.core.working import WorkingLayout
from cutstock.solvers.steps import LazyLayout


class NothingLeftToTry(Exception):
    """This ends a search on bars, where no set of bars is left that could give a better plan."""


@dataclass(frozen=True, eq=False)
class Aim:
    """An aim says what the next plan must achieve. Only layouts with the same aim can be compared."""

    excess: float  # the most that a bin may have: 0 on bars, and on a fabric a height
    cutting_more: bool = False  # A short plan aims at less uncut length, and not at less cost.
    recutting: bool = False  # The search goes from one true plan to another, and judges them by cost.


class Solution(NamedTuple):
    """A solution is a saved layout with its measures. On bars it may be overfull."""

    snapshot: Snapshot
    aim: Aim
    objective: Score
    overflow: float  # the length above the aim
    overflow_score: Score  # the same, with its tie-breaker
    level: int  # the height of the fabric, or the overflow of the bars
    cost: int


class BestPlan:
    """This holds the best true plan so far, which the literature calls the incumbent."""

    def __init__(self, working: WorkingLayout) -> None:
        self._working = working
        self._board = working.board
        self._on_bars = bool(working.problem.bars)
        self._snapshot = working.snapshot()
        self._pile_load = 0.0
        self._least_height = _least_height(working.problem)
        self.rank = Rank(uncut=NO_LIMIT, value=NO_LIMIT)
        self.aim = Aim(excess=self._least_height, cutting_more=working.has_pile)
        self.unreported: LazyLayout | None = None  # the plan, until a step has carried it to the caller

    def update(self, candidate: Solution) -> None:
        """Keep the candidate, which is still the working layout, if it is a true plan and the best yet.

        A descent has kept its records on the way already, so that a run that is cut short loses none.
        Only while recutting does it leave them all to this call.
        """
        if self._on_bars:
            is_record = candidate.level == 0 and candidate.cost < self.rank.value
        else:
            is_record = candidate.level < self.rank.value
        if is_record:
            self.offer()

    def offer(self) -> bool:
        """Keep the working layout, which must be a true plan, if it is the best yet."""
        if self._on_bars:
            shrink(self._board)
        rank = self._working.rank()
        if rank >= self.rank:
            return False
        self.rank = rank
        self._snapshot = self._working.snapshot()
        self._pile_load = float(self._board.bins[PILE].load)
        self.unreported = LazyLayout(rank, partial(self._working.layout, self._snapshot))
        return True

    def layout(self) -> Layout:
        return self._working.layout(self._snapshot)

    def restore(self) -> None:
        self._working.restore(self._snapshot)

    def aim_lower(self, vary: bool = False) -> None:
        """From a true plan, set what to reach next: a lower height, cheaper bars, or less left uncut.

        `vary` tries another mix of bars, and turns from one of a short plan's two aims to the other.
        """
        totals = self._board.totals
        if not self._on_bars:
            totals.record_level = self.rank.value
            self.aim = Aim(excess=max(self._least_height, float(self.rank.value - 1)))
            return

        cutting_more = self._working.has_pile and self._limit_pile(vary)
        self.aim = Aim(excess=0.0, cutting_more=cutting_more)
        totals.record_level = 1  # Any layout without overflow is a record.
        totals.budget = NO_LIMIT if cutting_more else self.rank.value - 1
        new_mix = vary and len(self._working.problem.bars) > 1
        if not meet_budget(self._board, NEW_MIX if new_mix else KEEP_MIX):
            self.restore()
            raise NothingLeftToTry

    def aim_at_recutting(self) -> None:
        self._board.totals.record_level = 0  # A layout without overflow is no longer a record by itself.
        self.aim = Aim(excess=0.0, recutting=True)

    def _limit_pile(self, vary: bool) -> bool:
        """Set how much may stay uncut, and return whether that is less than now."""
        uncut = min(float(self._board.bins[PILE].load), self._pile_load)
        if not uncut:
            cutting_more = False
        elif not self._board.totals.cost:
            cutting_more = True
        elif vary:
            cutting_more = not self.aim.cutting_more
        else:
            cutting_more = self.aim.cutting_more
        set_pile(self._board, uncut - 1 if cutting_more else uncut)
        return cutting_more


def _least_height(problem: Problem) -> float:
    """No fabric is lower than its longest piece, or than its mean column. Bars have no height."""
    if not problem.columns:
        return 0.0
    mean_rounded_up = (problem.total_size + problem.columns - 1) // problem.columns
    return float(max(problem.sizes.max(), mean_rounded_up))
