"""The chart of a search draws what it minimises, with a mark at each kick, verdict, ant and restart."""

import math
from collections.abc import Iterable

from cutstock.solvers.search.core.best import BestPlan
from cutstock.solvers.search.core.working import WorkingLayout
from cutstock.solvers.steps import Mark, Progress


class ProgressLog:
    """The log gathers what has happened between one report and the next. The descent notes its own levels."""

    def __init__(self, working: WorkingLayout, best: BestPlan) -> None:
        self._working = working
        self._best = best
        self._meter = working.board.meter
        self._mark: Mark | None = None
        self._candidate_value: int | None = None
        self.forget_range()

    def mark(self, mark: Mark | None, candidate_value: int | None = None) -> None:
        """Mark the latest step. The value of a candidate is charted in place of the working layout's."""
        self._mark = mark
        self._candidate_value = candidate_value

    def widen_range(self, levels: Iterable[float]) -> None:
        for level in levels:
            self._meter.lowest_level = min(self._meter.lowest_level, level)
            self._meter.highest_level = max(self._meter.highest_level, level)

    def forget_range(self) -> None:
        self._meter.lowest_level = math.inf
        self._meter.highest_level = -math.inf

    def take(self) -> Progress:
        """Return the progress since the last report, and begin afresh."""
        if self._working.board.last_move.is_latest_step:  # The descent has gone on past the marked step.
            self.mark(None)
        progress = self._cost_progress() if self._best.aim.recutting else self._level_progress()
        self.mark(None)
        self.forget_range()
        return progress

    def _cost_progress(self) -> Progress:
        working = self._working
        cost = working.rank().value if self._candidate_value is None else self._candidate_value
        value = float(working.problem.origin.objective(cost))
        return Progress("cost", value, self._mark, low=value, high=value)

    def _level_progress(self) -> Progress:
        working = self._working
        level = self._candidate_value
        if level is None and working.is_full():
            level = working.level()
        if level is not None:
            self.widen_range([level])
        return Progress(
            minimises="height" if working.problem.columns else "overflow",
            value=self._in_users_unit(level),
            mark=self._mark,
            low=self._in_users_unit(self._meter.lowest_level),
            high=self._in_users_unit(self._meter.highest_level),
        )

    def _in_users_unit(self, level: float | None) -> float | None:
        if level is None or math.isinf(level):
            return None
        origin = self._working.problem.origin
        if self._working.problem.columns:
            return origin.numerator(int(level)) / origin.denominator
        return int(level) * origin.size_step / origin.instance.grid
