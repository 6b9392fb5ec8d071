"""The most that one bar can hold at given prices, in whole numbers."""

from fractions import Fraction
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


def most_held(lots: list[Lot], capacity: int, most_pieces: int, floor: int) -> tuple[int, bool]:
    """A price that no pattern exceeds, and whether it is the least such price from `floor` up."""
    lots = [
        lot._replace(count=n) for lot in lots if (n := min(lot.count, capacity // lot.size, most_pieces)) > 0
    ]
    if not lots:
        return floor, True
    best_rate = max(Fraction(lot.price, lot.size) for lot in lots)
    ceiling = min(int(capacity * best_rate), most_pieces * max(lot.price for lot in lots))
    if ceiling <= floor:
        return floor, True
    step, coin = gcd(*(lot.size for lot in lots)), gcd(*(lot.price for lot in lots))
    parts = []
    for size, price, count in sorted(lots, reverse=True):
        for copies in _powers_summing_to(count):
            parts.append(Lot(size // step * copies, price // coin * copies, copies))
    binding = min(sum(lot.count for lot in lots), capacity // min(lots).size) > most_pieces
    best = _search(parts, capacity // step, most_pieces if binding else None, floor // coin)
    return (ceiling, False) if best is None else (max(floor, best * coin), True)


def _powers_summing_to(count: int) -> list[int]:
    powers = [1 << bit for bit in range((count + 1).bit_length() - 1)]
    return powers + [count - sum(powers)] * (count > sum(powers))


def _search(parts: list[Lot], capacity: int, most_pieces: int | None, best: int) -> int | None:
    """Take or leave each part in turn, and keep the partial patterns that might still beat the best."""
    kind = np.int64 if max(best, sum(part.price for part in parts)) < 2**62 else object
    layers = most_pieces + 1 if most_pieces and most_pieces * len(parts) * 100 < _MOST_CELLS else 1
    cell = capacity // max(1, min(_MOST_CELLS // layers // len(parts), 20_000)) + 1
    # hopes[i][k, c] is no less than what the parts from i on can add, with k pieces and c cells left.
    hopes = [np.zeros((layers, capacity // cell + 1), dtype=kind)]
    rates = [0.0]
    for size, price, count in reversed(parts):
        table, across, down = hopes[-1].copy(), size // cell, count if layers > 1 else 0
        taken = hopes[-1][: layers - down, : table.shape[1] - across] + price
        table[down:, across:] = np.maximum(table[down:, across:], taken)
        hopes.append(table)
        rates.append(max(rates[-1], price / size))
    stack: list[tuple[int, NDArray[Any]]] = [(0, np.array([[capacity], [0], [most_pieces or 0]], dtype=kind))]
    effort = _EFFORT
    while stack:
        done, states = stack.pop()
        if (effort := effort - states.shape[1] - 100) < 0:
            return None
        size, price, count = parts[done]
        grown = states + np.array([[-size], [price], [-count if most_pieces else 0]], dtype=kind)
        states = np.hstack((states, grown[:, (grown[0] >= 0) & (grown[2] >= 0)]))
        room, value, knives = states
        best, later = max(best, int(value.max())), len(parts) - done - 1
        hope = hopes[later][np.minimum(knives, layers - 1).astype(int), (room // cell).astype(int)]
        # The margin covers the rounding of floats, so that no pattern that could win is dropped.
        by_rate = room.astype(float) * rates[later] * (1 + 1e-14) >= (best + 1 - value).astype(float)
        states = _undominated(states[:, (value + hope > best) & by_rate])
        stack += [(done + 1, states[:, at : at + _BATCH]) for at in range(0, states.shape[1], _BATCH)]
    return best


def _undominated(states: NDArray[Any]) -> NDArray[Any]:
    """Drop a partial pattern if another with as many pieces has as much room and is worth as much."""
    kept = [states[:, :0]]
    for knives in np.unique(states[2]):
        alike = states[:, states[2] == knives]
        alike = alike[:, np.argsort(-alike[0], kind="stable")]
        kept.append(alike[:, np.append(True, alike[1, 1:] > np.maximum.accumulate(alike[1])[:-1])])
    return np.hstack(kept)
