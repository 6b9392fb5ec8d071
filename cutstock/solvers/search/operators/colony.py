"""A colony sends out ants, judges their layouts, and keeps the pheromone.

The pheromone lies on pairs of lengths that share a bin (Levine and Ducatelle, 2004), and stays between two
limits (Stützle and Hoos, 2000).
"""

from abc import ABC, abstractmethod
from itertools import cycle
from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import kernel
from cutstock.solvers.search import steps
from cutstock.solvers.search.core.board import DONE, Board, Floats, Snapshot
from cutstock.solvers.search.core.edits import first_in, is_top
from cutstock.solvers.search.core.filling import begin_filling, fill, new_filling
from cutstock.solvers.search.core.item_types import item_types
from cutstock.solvers.search.core.objective import Score, measure
from cutstock.solvers.search.core.pacing import StepsReturning
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.parameters import AntColony
from cutstock.solvers.steps import Steps

# The pheromone stays between this and 1. More keeps the ants exploring, and less lets them settle.
_LEAST_PHEROMONE = 0.02
# A piece pairs with up to so many above it. More learns more from a bin of many pieces, and is slower.
_PAIRS_PER_PIECE = 8
# An ant weighs up to so many candidates. More finds tighter fits among many lengths, and is slower.
_MOST_CANDIDATES = 48
# The ants take these bonuses for long pieces in turn. A low one fits tighter, and a high one saves the short.
_BONUSES = (0.2, 1.0, 0.05, 0.3)


class Ant(NamedTuple):
    number: int
    score: Score
    snapshot: Snapshot


class Colony(ABC):
    """The two kinds of colony differ in how an ant builds its layout, and in what earns pheromone."""

    def __init__(self, state: SearchState[AntColony]) -> None:
        self._state = state
        self.types = item_types(state.working)
        groups = len(self.types.group_lengths)
        self.pheromone = np.ones((groups, groups))
        self.length = 0.0  # the most that this generation's ants allow a fabric's column
        self.finished_ants: list[steps.AntFinished] = []  # of this generation

    def begin_generation(self) -> None:
        """Set the length that the ants aim at, and read their parameters afresh."""
        self.finished_ants = []

    @abstractmethod
    def build(self, number: int) -> Steps:
        """Let an ant build the working layout from nothing."""

    def judge(self, number: int) -> StepsReturning[Ant]:
        """Score the working layout by the parameter `score`, and save it."""
        finished = self._describe_ant(number)
        self.finished_ants.append(finished)
        ant = Ant(number, finished.score, self._state.working.snapshot())
        yield from self._state.pacing.show(finished, "ant")
        return ant

    @abstractmethod
    def update_pheromone(self, evaporation: float) -> None:
        """Let a share of the pheromone evaporate, and lay as much on the good bins of the working layout."""

    @abstractmethod
    def _describe_ant(self, number: int) -> steps.AntFinished: ...

    def _deposits(self, merits: Floats) -> Floats:
        """Return for each pair of groups the sum of the merits of the bins that hold it."""
        deposits = np.zeros_like(self.pheromone)
        add_merits_to_pairs(self._state.board, self.types.piece_groups, merits, deposits)
        return deposits


class ColumnColony(Colony):
    """These ants fill one bin after another, as `core.filling` describes."""

    def __init__(self, state: SearchState[AntColony]) -> None:
        super().__init__(state)
        self.length = state.best.aim.excess
        self._least_length = self.length  # The ants have failed at every length below this.
        self._bonuses = cycle(_BONUSES)
        self._filling = new_filling(state.working, self.types, self.pheromone)
        self._filling.state.most_candidates = _MOST_CANDIDATES

    def begin_generation(self) -> None:
        """On a fabric, aim at the bound first, and then halfway from the last failure to the best height."""
        super().begin_generation()
        state = self._state
        self._filling.state.greed = state.parameters.greed
        if state.problem.columns and state.pacing.iteration:
            if state.best.rank.value > self.length:
                self._least_length = self.length + 1
            record = state.best.aim.excess
            self.length = min(record, (self._least_length + record) // 2)

    def build(self, number: int) -> Steps:
        state = self._state
        state.begin_construction()
        state.pacing.note(steps.Building("Ant", number))
        begin_filling(state.working, self._filling, self.length, next(self._bonuses))
        while fill(state.board, self._filling) != DONE:
            yield from state.pacing.report()
        state.offer_if_fabric()

    def judge(self, number: int) -> StepsReturning[Ant]:
        state = self._state
        ant = yield from super().judge(number)
        if state.problem.bars and not state.board.totals.overflow:
            yield from state.keep_record()
        return ant

    def update_pheromone(self, evaporation: float) -> None:
        """Every pair in a bin that meets the aim gains alike."""
        board = self._state.board
        aim = max(self.length, self._state.best.aim.excess)
        meets_aim = board.bins["excess"][: board.totals.bins] <= aim
        deposits = self._deposits(np.where(meets_aim, 1.0, 0.0))
        evaporate(self.pheromone, np.minimum(deposits, 1.0), evaporation)

    def _describe_ant(self, number: int) -> steps.AntFinished:
        """These ants cut no surplus, so their waste is ranked by their overflow."""
        state = self._state
        objective, overflow, _, _ = measure(state.board, self.length)
        by_objective = state.parameters.score == "objective"
        return steps.AntFinished(
            number=number,
            bins=state.working.bin_count(),
            room=state.working.bin_count(),
            length=int(self.length),
            surplus=0,
            score=objective if by_objective else overflow,
            measure="objective" if by_objective else "overflow",
            level=state.working.level(),
            left_over=int(self._filling.state.left_over),
        )


def evaporate(pheromone: Floats, deposits: Floats, share: float) -> None:
    """Set τ to (1 - share) · τ + share · Δτ, where Δτ is the deposit as a share of the greatest."""
    greatest = deposits.max()
    pheromone *= 1 - share
    if greatest:
        pheromone += deposits * (share / greatest)
    np.maximum(pheromone, _LEAST_PHEROMONE, out=pheromone)


@kernel
def add_merits_to_pairs(board: Board, groups: Ints, merits: Floats, deposits: Floats) -> None:
    links = board.links
    for number in range(board.fixed.first_bar, board.totals.bins):
        piece = first_in(board, number)
        while not is_top(board, piece):
            other = links[piece].next
            for _ in range(_PAIRS_PER_PIECE):
                if is_top(board, other):
                    break
                deposits[groups[piece], groups[other]] += merits[number]
                deposits[groups[other], groups[piece]] += merits[number]
                other = links[other].next
            piece = links[piece].next
    board.meter.work_left -= 50 * board.fixed.pieces + 3 * deposits.size
