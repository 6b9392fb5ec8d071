"""Reactive GRASP draws most often the values of alpha that have done best (Prais and Ribeiro, 2000)."""

import numpy as np

from cutstock.solvers.search.core.best import Solution
from cutstock.solvers.search.core.board import Floats
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.parameters import Grasp

# Each value's odds are this multiple of the odds of the parameter `alpha`. So all stay between 0 and 1.
_ODDS = np.array([1 / 9, 1 / 3, 1, 3, 9])
_MIDDLE = len(_ODDS) // 2
# This share of a value's merit outlasts a construction. More is steadier, and learns more slowly.
_MEMORY = 0.9
# A value's chance goes by this power of its merit. More favours the best, and tries the others less.
_MERIT_POWER = 3
# No construction earns less. More gives a value that did badly another chance sooner.
_LEAST_MERIT = 0.3


class ReactiveAlpha:
    """Five values lie around the parameter `alpha`, and each has a merit."""

    def __init__(self, state: SearchState[Grasp]) -> None:
        self._state = state
        self._merits = np.ones(len(_ODDS))
        self._typical_overflow: float | None = None  # of the recent constructions
        self.drawn = _MIDDLE

    @property
    def is_learning(self) -> bool:
        """At 0 and at 1 the five values are all the same, so there is nothing to learn."""
        parameters = self._state.parameters
        return parameters.reactive and 0 < parameters.alpha < 1

    def values(self) -> Floats:
        alpha = self._state.parameters.alpha
        values: Floats = _ODDS * alpha / (_ODDS * alpha + 1 - alpha)
        return values

    def chances(self) -> Floats:
        weights: Floats = self._merits**_MERIT_POWER
        return weights / float(weights.sum())

    def draw(self) -> float:
        """Return the alpha of the next construction. Unless it learns, that is the parameter itself."""
        state = self._state
        if not self.is_learning:
            self.drawn = _MIDDLE
            return state.parameters.alpha
        thresholds = self.chances().cumsum()[:-1]
        self.drawn = int(thresholds.searchsorted(state.random.random()))
        return float(self.values()[self.drawn])

    def learn_from(self, candidate: Solution) -> None:
        """The drawn value's merit moves towards 1 for a typical overflow, and towards 2 for none."""
        if self._state.construction_set_record():  # The aim has moved, so the overflows no longer compare.
            self._typical_overflow = None
            return
        overflow = candidate.overflow
        typical = overflow if self._typical_overflow is None else self._typical_overflow
        merit = max(_LEAST_MERIT, (2 * typical + 1) / (typical + overflow + 1))
        self._merits[self.drawn] += (1 - _MEMORY) * (merit - self._merits[self.drawn])
        self._typical_overflow = typical + (1 - _MEMORY) * (overflow - typical)
