"""The most that one bar can hold at given prices, in whole numbers."""

from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_MOST_CELLS = 20_000_000
_BATCH, _EFFORT = 100_000, 400_000_000


class Lot(NamedTuple):
    size: int
    price: int
    count: int  # type: ignore[assignment]


class Knapsack:
    """For bars of up to the capacity `longest`."""

    def __init__(self, lots: list[Lot], longest: int, most_pieces: int) -> None:
        fitting = (lot._replace(count=min(lot.count, longest // lot.size, most_pieces)) for lot in lots)
        lots = sorted((lot for lot in fitting if lot.count > 0), reverse=True)
        self._rate = max((Fraction(lot.price, lot.size) for lot in lots), default=Fraction())
        self._by_count = most_pieces * max((lot.price for lot in lots), default=0)
        self._step, self._coin = gcd(*(lot.size for lot in lots)) or 1, gcd(*(lot.price for lot in lots)) or 1
        self._parts = [
            Lot(size // self._step * copies, price // self._coin * copies, copies)
            for size, price, count in lots
            for copies in _powers_summing_to(count)
        ]
        binding = lots and min(sum(lot.count for lot in lots), longest // lots[-1].size) > most_pieces
        self._knives, parts = most_pieces if binding else 0, max(1, len(self._parts))
        self._layers = self._knives + 1 if self._knives * parts * 100 < _MOST_CELLS else 1
        self._cell = longest // self._step // max(1, min(_MOST_CELLS // self._layers // parts, 20_000)) + 1
        self._cells = longest // self._step // self._cell + 1
        self._kind = np.int64 if sum(part.price for part in self._parts) < 2**62 else object

    def most(self, capacity: int, floor: int) -> tuple[int, bool]:
        """A price that no pattern exceeds, and whether it is the least such price from `floor` up."""
        if (ceiling := min(int(capacity * self._rate), self._by_count)) <= floor:
            return floor, True
        room = capacity // self._step
        promised = int(self._hopes[-1][-1, room // self._cell]) * self._coin
        if promised <= floor or (self._cell == 1 and self._layers > self._knives):
            return max(floor, promised), True
        best = self._search(room, floor // self._coin)
        return (min(ceiling, promised), False) if best is None else (max(floor, best * self._coin), True)

    @cached_property
    def _hopes(self) -> list[NDArray[Any]]:
        """[n][k, c] is no less than what the last n parts can add, with k pieces and c cells left."""
        hopes = [np.zeros((self._layers, self._cells), dtype=self._kind)]
        for size, price, count in reversed(self._parts):
            table, across, down = hopes[-1].copy(), size // self._cell, count if self._layers > 1 else 0
            taken = hopes[-1][: self._layers - down, : self._cells - across] + price
            table[down:, across:] = np.maximum(table[down:, across:], taken)
            hopes.append(table)
        return hopes

    def _search(self, capacity: int, best: int) -> int | None:
        """Take or leave each part in turn, and keep the partial patterns that might still beat the best."""
        parts, effort = self._parts, _EFFORT
        rates = [0.0, *accumulate((part.price / part.size for part in reversed(parts)), max)]
        stack = [(0, np.array([[capacity], [0], [self._knives]], dtype=self._kind))]
        while stack:
            done, states = stack.pop()
            if (effort := effort - states.shape[1] - 100) < 0:
                return None
            size, price, count = parts[done]
            grown = states + np.array([[-size], [price], [-count if self._knives else 0]], dtype=self._kind)
            states = np.hstack((states, grown[:, (grown[0] >= 0) & (grown[2] >= 0)]))
            room, value, knives = states
            best, later = max(best, int(value.max())), len(parts) - done - 1
            layer, cell = np.minimum(knives, self._layers - 1).astype(int), (room // self._cell).astype(int)
            # The margin covers the rounding of floats, so that no pattern that could win is dropped.
            by_rate = room.astype(float) * rates[later] * (1 + 1e-14) >= (best + 1 - value).astype(float)
            states = _undominated(states[:, (value + self._hopes[later][layer, cell] > best) & by_rate])
            stack += [(done + 1, states[:, at : at + _BATCH]) for at in range(0, states.shape[1], _BATCH)]
        return best


def _powers_summing_to(count: int) -> list[int]:
    powers = [1 << bit for bit in range((count + 1).bit_length() - 1)]
    return powers + [count - sum(powers)] * (count > sum(powers))


def _undominated(states: NDArray[Any]) -> NDArray[Any]:
    """Drop a partial pattern if another with as many pieces has as much room and is worth as much."""
    kept = [states[:, :0]]
    for knives in np.unique(states[2]):
        alike = states[:, states[2] == knives]
        alike = alike[:, np.argsort(-alike[0], kind="stable")]
        kept.append(alike[:, np.append(True, alike[1, 1:] > np.maximum.accumulate(alike[1])[:-1])])
    return np.hstack(kept)
