"""Running totals, which take the same memory for any number of runs, and come in any order."""

from collections import Counter, defaultdict
from fractions import Fraction

from cutstock.experiments.result import Result, tick
from cutstock.model.lengths import plain_number

FIGURES = ("waste", "objective", "seconds")
_MOST_REASONS = 3


class Spread:
    """The total is exact, so that the mean doesn't depend on which run ended first."""

    def __init__(self) -> None:
        self.best: float | None = None
        self.worst: float | None = None
        self.at_best = 0
        self._total, self._count = Fraction(0), 0

    def add(self, value: float) -> None:
        if self.best is None or value < self.best:
            self.best, self.at_best = value, 0
        if self.worst is None or value > self.worst:
            self.worst = value
        self.at_best += value == self.best
        self._total += Fraction(str(value))
        self._count += 1

    @property
    def mean(self) -> float | None:
        return plain_number(self._total / self._count) if self._count else None


class Tally:
    """One cell's runs. The figures and the curve are those of the runs that gave a full plan."""

    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self.spreads = {figure: Spread() for figure in FIGURES}
        self.uncut, self.short_cost = Spread(), Spread()
        self.unmeasured = 0  # the short runs that were stored without their uncut length
        self.bound: float = 0
        self.reasons: list[str] = []
        # By tick: how many runs got their first plan, and the change in the sum of their best objectives.
        self.arrivals: Counter[int] = Counter()
        self.changes: defaultdict[int, float] = defaultdict(float)

    @property
    def runs(self) -> int:
        return self.statuses.total()

    @property
    def full(self) -> int:
        return self.statuses["optimal"] + self.statuses["feasible"]

    def add(self, result: Result) -> None:
        self.statuses[result.status] += 1
        if result.failure and result.failure not in self.reasons and len(self.reasons) < _MOST_REASONS:
            self.reasons.append(result.failure)
        if result.uncut and result.objective is not None:
            self.uncut.add(result.uncut)
            self.short_cost.add(result.objective)
        elif result.status == "short":
            self.unmeasured += 1
        if result.bound is None:
            return
        for figure, spread in self.spreads.items():
            spread.add(getattr(result, figure))
        self.bound = max(self.bound, result.bound)
        before = 0.0
        for seconds, best in result.curve:
            self.changes[tick(seconds)] += best - before
            before = best
        if result.curve:
            self.arrivals[tick(result.curve[0][0])] += 1
