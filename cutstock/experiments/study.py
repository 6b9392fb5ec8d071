"""The state of a study: which runs are done, and their totals. More runs take no more memory."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from cutstock.experiments.design import DesignCell, key_of
from cutstock.experiments.measuring import RunResult, tick
from cutstock.experiments.references import NO_REFERENCE, Reference
from cutstock.experiments.results_file import StoredRun
from cutstock.model.lengths import plain_number

_MOST_REASONS = 3  # A cell keeps this many different reasons for its failed runs.


class Spread:
    """The best, worst and mean of some values. The sum is exact, so their order can't change the mean."""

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
        if value == self.best:
            self.at_best += 1
        self._total += Fraction(str(value))
        self._count += 1

    @property
    def mean(self) -> float | None:
        return plain_number(self._total / self._count) if self._count else None


class Tally:
    """One cell's runs. The figures and the curve are those of the runs that gave a full plan."""

    def __init__(self, reference: Reference) -> None:
        self.reference = reference
        self.hits = 0
        self.statuses: Counter[str] = Counter()
        self.waste = Spread()
        self.objective = Spread()
        self.seconds = Spread()
        self.uncut, self.short_cost = Spread(), Spread()  # These two are of the short plans.
        self.bound: float = 0
        self.reasons: list[str] = []
        self.arrivals: Counter[int] = Counter()  # By tick, how many runs got their first plan.
        # By tick, how much the sum of the runs' best objectives changed.
        self.changes: defaultdict[int, float] = defaultdict(float)

    @property
    def runs(self) -> int:
        return self.statuses.total()

    @property
    def full(self) -> int:
        return self.statuses["optimal"] + self.statuses["feasible"]

    def add(self, result: RunResult) -> None:
        self.statuses[result.status] += 1
        if result.failure and result.failure not in self.reasons and len(self.reasons) < _MOST_REASONS:
            self.reasons.append(result.failure)
        if result.uncut and result.objective is not None:
            self.uncut.add(result.uncut)
            self.short_cost.add(result.objective)
        if result.objective is None or result.waste is None or result.bound is None:
            return
        self.waste.add(result.waste)
        self.objective.add(result.objective)
        self.seconds.add(result.seconds)
        self.bound = max(self.bound, result.bound)
        if self.reference.is_met_by(result.objective):
            self.hits += 1
        before = 0.0
        for seconds, best in result.curve:
            self.changes[tick(seconds)] += best - before
            before = best
        if result.curve:
            first_plan_seconds, _ = result.curve[0]
            self.arrivals[tick(first_plan_seconds)] += 1


class PendingRuns(NamedTuple):
    """A cell, and its seeds that are still to run."""

    cell: DesignCell
    seeds: Iterator[int]


# A runner yields None while no run ends, so that its caller can look for Ctrl+C.
EndedRun = tuple[DesignCell, RunResult] | None


class Study:
    """The runs of a design over some seeds. Cells that differ only in the file's name share their runs."""

    def __init__(self, cells: list[DesignCell], seeds: range, references: Mapping[str, Reference]) -> None:
        self.cells, self.seeds = cells, seeds
        self._distinct = {cell.key: cell for cell in cells}
        self._tallies = {cell.key: Tally(references.get(cell.case.hash, NO_REFERENCE)) for cell in cells}
        self._is_stored: dict[str, bytearray] = {}  # A cell that has stored runs gets a flag for each seed.
        self.total = len(self._distinct) * len(seeds)
        self.done = 0

    def tally(self, cell: DesignCell) -> Tally:
        return self._tallies[cell.key]

    def add(self, cell: DesignCell, result: RunResult) -> None:
        self.tally(cell).add(result)
        self.done += 1

    def resume(self, runs: Iterable[StoredRun]) -> None:
        """Take those of the stored runs that have a cell's instance and all its settings."""
        for run in runs:
            if cell := self._distinct.get(key_of(run.hash, run.settings)):
                self.reuse(cell, run.result)

    def reuse(self, cell: DesignCell, result: RunResult) -> None:
        """Count an earlier run, once, in place of running its seed."""
        if result.seed not in self.seeds:
            return
        if cell.key not in self._is_stored:
            self._is_stored[cell.key] = bytearray(len(self.seeds))
        is_stored, place = self._is_stored[cell.key], self.seeds.index(result.seed)
        if not is_stored[place]:
            is_stored[place] = True
            self.add(cell, result)

    def failures(self) -> list[str]:
        """Return a sentence for each different reason that a solver failed."""
        reasons: dict[tuple[str, str], str] = {}
        for cell in self.cells:
            for reason in self.tally(cell).reasons:
                reasons.setdefault((cell.label, reason), cell.case.name)
        return [f"{label} failed on {name}: {reason}" for (label, reason), name in reasons.items()]

    def tasks(self) -> Iterator[PendingRuns]:
        for cell in self._distinct.values():
            yield PendingRuns(cell, self._missing_seeds(cell))

    def _missing_seeds(self, cell: DesignCell) -> Iterator[int]:
        is_stored = self._is_stored.get(cell.key)
        for place, seed in enumerate(self.seeds):
            if is_stored is None or not is_stored[place]:
                yield seed
