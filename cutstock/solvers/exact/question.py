"""What every part of the solver works on: some pieces, and the bars that they may be cut from."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints


class Pieces(NamedTuple):
    """Distinct sizes with counts. Branching appends bundles: pieces that must share a bar."""

    sizes: Ints
    demands: Ints
    lengths: Ints  # what leaving one uncut weighs
    knives: Ints  # how many pieces one is, against max_pieces
    apart: frozenset[tuple[int, int]] = frozenset()  # may not share a bar; each pair is here both ways

    @property
    def total_size(self) -> int:
        return int(self.sizes @ self.demands)

    def foes(self) -> tuple[Ints, Ints]:
        """`apart` for kernels: those of piece i are others[starts[i] : starts[i + 1]]."""
        pairs = np.array(sorted(self.apart), dtype=np.int64).reshape(-1, 2)
        return np.searchsorted(pairs[:, 0], np.arange(len(self.sizes) + 1)), pairs[:, 1].copy()


class Question(NamedTuple):
    """How cheaply can the pieces be cut, if from `lows` to `highs` bars of each kind are paid for?"""

    pieces: Pieces
    capacities: tuple[int, ...]
    costs: tuple[int, ...]
    lows: tuple[int, ...]
    highs: tuple[int, ...]
    max_pieces: int
    allowance: int = 0  # the length that may be left uncut

    def trial(self, counts: Iterable[int]) -> "Question":
        """Do the pieces fit these bars?

        Bars then cost their capacity, so that the LP keeps room in hand. Where some length may stay uncut
        they cost nothing, so that its prices are about that length alone.
        """
        costs = (0,) * len(self.costs) if self.allowance else self.capacities
        return self._replace(costs=costs, lows=(0,) * len(self.lows), highs=tuple(counts))

    def cost(self, counts: Iterable[int]) -> int:
        return sum(cost * count for cost, count in zip(self.costs, counts, strict=True))

    @property
    def rooms(self) -> Ints:
        """The capacity of each kind of bar, or 0 where none is left."""
        return np.where(np.array(self.highs) > 0, self.capacities, 0)

    @property
    def slack(self) -> int:
        """The capacity that is left over if every bar is opened and every piece is cut."""
        return sum(c * n for c, n in zip(self.capacities, self.highs, strict=True)) - self.pieces.total_size

    @property
    def answered(self) -> bool:
        """Whether nothing more need be cut."""
        return min(self.highs) >= 0 and int(self.pieces.lengths @ self.pieces.demands) <= self.allowance

    def after(self, rows: Iterable[Row]) -> "Question":
        """What is left once the rows are cut. They may hold more than is owed."""
        owed, highs = self.pieces.demands.tolist(), list(self.highs)
        for count, bar, entries in rows:
            highs[bar] -= count
            for piece, quantity in entries:
                owed[piece] = max(0, owed[piece] - count * quantity)
        lows = (
            max(0, low - before + now) for low, before, now in zip(self.lows, self.highs, highs, strict=True)
        )
        pieces = self.pieces._replace(demands=np.array(owed, dtype=np.int64))
        return self._replace(pieces=pieces, lows=tuple(lows), highs=tuple(highs))
