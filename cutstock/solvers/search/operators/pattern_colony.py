"""This is the colony of García and Flaviani (2011), whose pheromone lies on whole patterns.

A pattern is the lengths of one column. The colony lists every feasible pattern. Where those are too many, its
ants build each column piece by piece, and read the pheromone on pairs.
"""

import numpy as np

from cutstock.solvers.search import steps
from cutstock.solvers.search.core.board import DONE, Floats
from cutstock.solvers.search.core.objective import measure
from cutstock.solvers.search.core.starts import clear
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.operators.colony import Colony, evaporate
from cutstock.solvers.search.operators.pattern_ant import PER_CENT, Patterns, cover_order, new_ant
from cutstock.solvers.search.parameters import AntColony
from cutstock.solvers.steps import Steps

# Higher limits keep to their method on larger orders, and make each draw slower.
_MOST_PATTERNS = 6000
_MOST_TYPES_LISTED = 48
# Each kind of bar seems dearer by this share of the dearest, so that a free offcut isn't the only choice.
_PRICE_FLOOR = 0.01
# An ant minds a bar's price so many times as much as it minds waste.
_PRICE_GREED = 3


class PatternColony(Colony):
    def __init__(self, state: SearchState[AntColony]) -> None:
        super().__init__(state)
        problem = state.problem
        self._longest = float(self.types.lengths[0])
        if problem.columns:  # No column of a plan need be longer than the mean by more than a piece.
            self.length = problem.total_size // problem.columns + self._longest
        else:
            self.length = float(max(bar.capacity for bar in problem.bars))
        self._ant = new_ant(state.working, self.types, self.pheromone)
        self.patterns = self._list_patterns()

    def begin_generation(self) -> None:
        """On a fabric, every generation but the first aims just below the best height."""
        super().begin_generation()
        state, ant = self._state, self._ant
        greed = state.parameters.greed
        ant.state.greed = greed
        ant.types["heuristic"] = self.types.lengths**greed
        if state.problem.bars:
            ant.kind_weights[:] = self._cheapness() ** (_PRICE_GREED * greed)
        elif state.pacing.iteration:
            self._aim_at(max(self._longest, float(state.best.rank.value - 1)))
        ant.state.length = self.length

    def build(self, number: int) -> Steps:
        """The ant opens its own bars, so its layout is always a true plan."""
        state, pacing = self._state, self._state.pacing
        pacing.stage = steps.Stage.CONSTRUCT
        pacing.note(steps.Building("Ant", number))
        clear(state.board, state.working.first_bar)
        while cover_order(state.board, self._ant, self.patterns) != DONE:
            yield from pacing.report()
        state.offer_if_fabric()
        if state.problem.bars:
            if state.best.offer():
                state.note_bars(steps.Fitted)
                yield from pacing.report()
            state.aim_lower(vary=state.working.has_pile and number == 1)

    def update_pheromone(self, evaporation: float) -> None:
        """The fuller a bin is, the more its pattern and its pairs gain."""
        merits = self._merits()
        evaporate(self.pheromone, self._deposits(merits), evaporation)
        if self.has_patterns():
            evaporate(self.patterns.pheromone, self._pattern_deposits(merits), evaporation)

    def has_patterns(self) -> bool:
        return len(self.patterns.loads) > 0

    def _describe_ant(self, number: int) -> steps.AntFinished:
        state, ant = self._state, self._ant.state
        objective, overflow, _, _ = measure(state.board, self.length if state.problem.columns else 0.0)
        ranked_by: steps.Measure
        if state.parameters.score == "objective":
            ranked_by, score = "objective", objective
        elif state.parameters.score == "overflow":
            ranked_by, score = "overflow", overflow
        else:
            ranked_by, score = "waste", (float(ant.waste + ant.surplus), 0.0)
        return steps.AntFinished(
            number=number,
            bins=int(ant.bins),
            room=state.working.bin_count(),
            length=int(self.length),
            surplus=int(ant.surplus),
            score=score,
            measure=ranked_by,
            level=state.working.level(),
        )

    def _cheapness(self) -> Floats:
        """Return 1 for the kind of bar that costs least for its length, and less for the dearer kinds."""
        kinds = self._state.board.kinds[:-1]
        prices = kinds["cost"] / kinds["capacity"]
        if not prices.any():
            return np.ones(len(kinds))
        prices += _PRICE_FLOOR * prices.max()
        cheapness: Floats = prices.min() / prices
        return cheapness

    def _aim_at(self, length: float) -> None:
        if length != self.length:
            self.length = length
            if not self.has_patterns():  # At a shorter length they may be few enough.
                self.patterns = self._list_patterns()

    def _merits(self) -> Floats:
        """Return each bin's merit: 1 if it is full, a half at 1% of waste, and 0 if it is overfull."""
        board, first_bar = self._state.board, self._state.working.first_bar
        bins = board.bins[first_bar : board.totals.bins]
        lengths = self.length if self._state.problem.columns else bins["capacity"]
        wastes = lengths - bins["load"]
        fullness = lengths / (lengths + PER_CENT * np.maximum(wastes, 0))
        merits = np.zeros(board.totals.bins)
        merits[first_bar:] = np.where(wastes >= 0, fullness, 0.0)
        return merits

    def _pattern_deposits(self, merits: Floats) -> Floats:
        """Return for each listed pattern the sum of the merits of the bins that have it."""
        # A pattern is found in the list by a hash, which is the sum of a random key for each of its pieces.
        type_keys = np.random.default_rng(0).integers(2**63, size=len(self.types.lengths), dtype=np.uint64)
        pattern_hashes = self.patterns.counts.astype(np.uint64) @ type_keys
        bin_hashes = np.zeros(len(merits), np.uint64)
        # Where patterns are listed the types are few, so each has a group of its own.
        np.add.at(bin_hashes, self._state.working.owners, type_keys[self.types.piece_groups])

        by_hash = pattern_hashes.argsort()
        nearest = by_hash[np.searchsorted(pattern_hashes[by_hash], bin_hashes) % len(by_hash)]
        is_listed = pattern_hashes[nearest] == bin_hashes
        deposits = np.zeros(len(by_hash))
        np.add.at(deposits, nearest[is_listed], merits[is_listed])
        return deposits

    def _list_patterns(self) -> Patterns:
        """List every pattern within the ants' length that the order could supply, or none if too many."""
        types = self.types
        max_pieces = self._state.board.fixed.max_pieces
        # The list grows from the empty pattern. Each type in turn is added to each pattern, in every number.
        counts = np.zeros((1, len(types.lengths)), np.int16)
        loads = np.zeros(1)
        for index, length in enumerate(types.lengths):
            fitting = np.minimum((self.length - loads) // length, max_pieces - counts.sum(axis=1))
            choices = np.minimum(fitting, types.ends[index] - types.firsts[index]).astype(np.int64) + 1
            if len(types.lengths) > _MOST_TYPES_LISTED or choices.sum() > _MOST_PATTERNS:
                counts, loads = counts[:1], loads[:1]
                break
            first_choices = choices.cumsum() - choices
            added = np.arange(choices.sum()) - first_choices.repeat(choices)
            counts = counts.repeat(choices, axis=0)
            counts[:, index] = added
            loads = loads.repeat(choices) + added * length
        listed = len(loads) - 1  # The empty pattern is left out.
        return Patterns(counts[1:].copy(), loads[1:], pheromone=np.ones(listed), weights=np.zeros(listed))
