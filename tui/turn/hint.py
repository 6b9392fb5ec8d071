"""The best single move: one piece to another bin, or two pieces swapped.

Moves rank as they do for local search. On a fabric the height counts first, and then how even the columns
are. On bars the overflow counts first, then the cost, and then how well the spare room is gathered.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from tui.turn.hand import Hand, HandMove, Place, capacities

Floats = NDArray[np.float64]


class _Candidate(NamedTuple):
    """`change` holds what the move adds to each measure, the most important first. Less is better."""

    change: tuple[float, ...]
    move: HandMove


def best_move(hand: Hand) -> HandMove | None:
    """Return the move that improves the layout most, or None in a local optimum."""
    candidates = [
        candidate
        for problem in range(len(hand.problems))
        for candidate in _Neighbourhood(hand, problem).best_from_each_bin()
    ]
    best = min(candidates, default=None)
    if best is None or best.change >= (0,) * len(best.change):
        return None
    return best.move


class _Neighbourhood:
    """All the moves within one material. A target is a piece, or a bin's free end with a size of 0."""

    def __init__(self, hand: Hand, number: int) -> None:
        self._problem = problem = hand.problems[number]
        self._bins = {index: bin for index, bin in enumerate(hand.bins) if bin.problem == number}
        self._first = min(self._bins, default=0)
        self._loads = hand.layouts[number].loads(problem)
        self._bars = hand.layouts[number].bars
        self._targets: list[Place] = []
        sizes: list[int] = []
        for index, bin in self._bins.items():
            positions = self._distinct_sizes(index)
            if len(bin.items) < (problem.max_pieces or len(bin.items) + 1):
                positions[0] = len(bin.items)
            self._targets += [Place(index, position) for position in positions.values()]
            sizes += positions
        self._sizes = np.array(sizes, np.int64)
        self._rows = np.array([target.bin - self._first for target in self._targets], np.int64)

    def best_from_each_bin(self) -> Iterator[_Candidate]:
        for index in self._bins:
            row, positions = index - self._first, self._distinct_sizes(index)
            others = np.flatnonzero(self._rows != row)
            if not positions or not len(others):
                continue
            # The length that each move passes on, with a line for each piece and a column for each target.
            passed = np.array(list(positions))[:, None] - self._sizes[others]
            measure = self._on_fabric if self._problem.columns else self._on_bars
            changes = measure(row, self._rows[others], passed)
            piece, target = np.unravel_index(_least(changes), passed.shape)
            source = Place(index, list(positions.values())[piece])
            change = tuple(float(values[piece, target]) for values in changes)
            yield _Candidate(change, HandMove(source, self._targets[others[target]]))

    def _distinct_sizes(self, index: int) -> dict[int, int]:
        """Map each size in a bin to the position of its last piece."""
        items = self._problem.items
        return {items[item].size: position for position, item in enumerate(self._bins[index].items)}

    def _on_fabric(self, row: int, targets: Ints, passed: Ints) -> list[Floats]:
        loads = self._loads
        source_after, target_after = loads[row] - passed, loads[targets] + passed
        rest = loads.copy()
        rest[row] = 0
        highest = int(rest.argmax())
        second = np.delete(rest, highest).max(initial=0)
        untouched = np.where(targets == highest, second, rest[highest])
        height = np.maximum(untouched, np.maximum(source_after, target_after))
        return [(height - loads.max()).astype(float), _change_of_squares(loads[row], loads[targets], passed)]

    def _on_bars(self, row: int, targets: Ints, passed: Ints) -> list[Floats]:
        """All is in the instance's steps and costs, so that the moves of different materials compare."""
        problem = self._problem
        loads, passed = self._loads * problem.size_step, passed * problem.size_step
        excess = loads - np.array(capacities(problem))[self._bars]
        costs = np.array([float(bar.cost * problem.origin.value_step) for bar in problem.bars])[self._bars]
        overflow, cost = np.zeros(passed.shape), np.zeros(passed.shape)
        for rows, gain in ((np.array([row]), -passed), (targets, passed)):
            overflow += (excess[rows] + gain).clip(min=0) - excess[rows].clip(min=0)
            cost += np.where(loads[rows] + gain > 0, costs[rows], 0) - np.where(
                loads[rows] > 0, costs[rows], 0
            )
        return [overflow, cost, -_change_of_squares(excess[row], excess[targets], passed)]


def _change_of_squares(source: int, targets: Ints, passed: Ints) -> Floats:
    """Return what the sum of two squares gains. As a product, its sign is exact however large they are."""
    change: Floats = 2.0 * passed * (targets + passed - source)
    return change


def _least(measures: list[Floats]) -> int:
    """Return the flat index of the least entry, where each measure settles the ties of the one before."""
    tied = np.arange(measures[0].size)
    for measure in measures:
        values = measure.ravel()[tied]
        tied = tied[values == values.min()]
    return int(tied[0])
