"""What mitred pieces take of a bar beyond their sizes, if they lie in the best order.

A piece's size counts half of a shared cut at each end. The *loss* is the rest: it arises at the bar's ends,
and wherever unequal angles meet. Two more pieces with the same angles can always lie to and fro without loss.
So the least loss depends only on the *state*, which is a number with a digit for each pair of angles: 0 for
no such piece, 1 for an odd number of them, and 2 for an even number. A pair of equal angles needs no 2.
"""

from collections.abc import Mapping
from functools import cache
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutstock.audit.order import lead_in
from cutstock.model.saw import Angle, Angles, Saw

_MOST_STATES = 100_000  # With more states than this, every mitre counts as shared.
_MOST_STATES_TO_LOOK_AHEAD = 3_000  # With more, a partial pattern is charged only the least loss of any.
_NEVER_FITS = 2**40  # the loss of an empty bar, which is no pattern


class MitreLosses:
    """`counts` says how many pieces may be cut with each pair of angles. `pairs` has one for each digit.

    If the losses are not `exact`, every pattern is in state 0 and is charged the least loss of any pattern.
    """

    def __init__(self, saw: Saw, counts: Mapping[Angles, int], nested: bool) -> None:
        self._saw = saw
        self._half_cuts = {angle: saw.gap(angle, angle) // 2 for pair in counts for angle in pair}
        # Steps can halve every cut of an order with mitres. Without mitres, each piece takes the odd step.
        self._odd_step = saw.kerf_at(0) % 2

        # The pairs of unequal angles come first, and then the steepest.
        self.pairs = sorted(counts, key=lambda pair: (pair[0] == pair[1], -pair[1]))
        self.digits = {pair: digit for digit, pair in enumerate(self.pairs)}
        self._bases = [3 if pair[0] != pair[1] and counts[pair] > 1 else 2 for pair in self.pairs]
        self._place_values = [prod(self._bases[:digit]) for digit in range(len(self.pairs))]
        self._state_count = prod(self._bases)
        self.exact = not nested and self._state_count <= _MOST_STATES

        # The caches belong to this object, so that they are freed with it.
        self.least_loss = cache(self._least_loss)
        self.least_reachable_loss = cache(self._least_reachable_loss)
        self._loss_after = cache(self._find_loss_after)

    def size(self, length: int, angles: Angles) -> int:
        first, last = angles
        return length + self._half_cuts[first] + self._half_cuts[last] + self._odd_step

    def states_with(self, states: NDArray[Any], angles: Angles, quantities: NDArray[Any]) -> NDArray[Any]:
        """Return each state after its quantity of pieces with these angles is added."""
        if not self.exact:
            return states
        digit = self.digits[angles]
        place_value, base = self._place_values[digit], self._bases[digit]
        old = states // place_value % base
        new = 1 if base == 2 else 2 - (old + quantities) % 2
        changed: NDArray[Any] = np.where(quantities > 0, states + (new - old) * place_value, states)
        return changed

    def loss(self, state: int, face: Angle | None) -> int:
        """Return the loss of a whole pattern in this state."""
        return self.least_reachable_loss(state, len(self.pairs), face)

    def _least_loss(self, face: Angle | None) -> int:
        """Return a loss that no pattern is below: that of the best start and the best end."""
        at_start = min(lead_in(self._saw, face, angle) - half for angle, half in self._half_cuts.items())
        at_end = min(self._saw.held(angle) - half for angle, half in self._half_cuts.items())
        return at_start + at_end - self._odd_step

    def _least_reachable_loss(self, state: int, digit: int, face: Angle | None) -> int:
        """Return the least loss of a partial pattern that may still gain pieces from this digit on."""
        if not self.exact:
            return self.least_loss(face)
        if digit == len(self.pairs):
            return self._loss_of_best_order(state, face)
        if self._state_count > _MOST_STATES_TO_LOOK_AHEAD:
            return self.least_loss(face)
        place_value, base = self._place_values[digit], self._bases[digit]
        old = state // place_value % base
        # A digit that is above 0 can't return to 0.
        reachable = range(1, base) if old else range(base)
        return min(
            self.least_reachable_loss(state + (new - old) * place_value, digit + 1, face) for new in reachable
        )

    def _loss_of_best_order(self, state: int, face: Angle | None) -> int:
        if not state:
            return _NEVER_FITS
        return min(
            lead_in(self._saw, face, first) - self._half_cuts[first] + self._loss_after(rest, last)
            for first, last, rest in self._next_pieces(state)
        )

    def _find_loss_after(self, state: int, previous: Angle) -> int:
        """Return the least loss of the state's pieces, if they follow an end at the `previous` angle."""
        already_counted = self._half_cuts[previous] + self._odd_step
        if not state:
            return self._saw.held(previous) - already_counted
        least = min(
            self._saw.gap(previous, first) - self._half_cuts[first] + self._loss_after(rest, last)
            for first, last, rest in self._next_pieces(state)
        )
        return least - already_counted

    def _next_pieces(self, state: int) -> list[tuple[Angle, Angle, int]]:
        """List each way to lay a piece next: its first angle, its last, and the state of the other pieces."""
        ways = []
        for (one, other), place_value, base in zip(self.pairs, self._place_values, self._bases, strict=True):
            if state // place_value % base:
                rest = state - place_value
                ways += [(one, other, rest), (other, one, rest)]
        return ways
