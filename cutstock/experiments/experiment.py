"""The state of a study: which runs are done, and their totals."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cutstock.experiments.ledger import Entry
from cutstock.experiments.result import Result
from cutstock.experiments.study import Cell
from cutstock.experiments.tally import Tally


class Task(NamedTuple):
    """A cell, and its seeds that are still to run."""

    cell: Cell
    seeds: Iterator[int]


Outcome = tuple[Cell, Result] | None  # None: nothing has ended lately, but the caller may look up


class Experiment:
    """Cells that differ in nothing but the file's name share their runs."""

    def __init__(self, cells: list[Cell], seeds: range) -> None:
        self.cells, self.seeds = cells, seeds
        self._distinct = {cell.key: cell for cell in cells}
        self._tallies = {key: Tally() for key in self._distinct}
        self._stored: dict[str, bytearray] = {}
        self.total = len(self._distinct) * len(seeds)
        self.done = 0

    def tally(self, cell: Cell) -> Tally:
        return self._tallies[cell.key]

    def add(self, cell: Cell, result: Result) -> None:
        self.tally(cell).add(result)
        self.done += 1

    def resume(self, entries: Iterable[Entry]) -> Counter[str]:
        """Take the stored runs of this study, but for those that failed. Counts them by their release."""
        releases: Counter[str] = Counter()
        for key, release, result in entries:
            if key in self._distinct and result.seed in self.seeds and result.status != "failed":
                if key not in self._stored:
                    self._stored[key] = bytearray(len(self.seeds))
                place = result.seed - self.seeds.start
                if not self._stored[key][place]:
                    self._stored[key][place] = True
                    self.add(self._distinct[key], result)
                    releases[release] += 1
        return releases

    def tasks(self) -> Iterator[Task]:
        return (Task(cell, self._missing(self._stored.get(key))) for key, cell in self._distinct.items())

    def _missing(self, stored: bytearray | None) -> Iterator[int]:
        return (seed for place, seed in enumerate(self.seeds) if not (stored and stored[place]))
