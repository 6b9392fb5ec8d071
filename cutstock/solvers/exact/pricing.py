"""Pricing: from the LP's duals to whole prices, what each bar is worth at them, and better patterns."""

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.exact.columns import Columns
from cutstock.solvers.exact.knapsack import Lots, follow_table, search_from, tabulate
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task
from cutstock.solvers.exact.valuation import Valuation

Floats = NDArray[np.float64]

_TOTAL_PRICE = 2.0**52  # of all the lots, so no sum in a kernel can overflow
_FIRST_CELLS, _MOST_TABLE = 4096, 6_000_000
_EFFORT = 1_000_000
_BARS_AT_ONCE = 8
_MOST_SLICES = 50


class Pricer:
    """Its `price` fills the table, and the other methods read it."""

    def __init__(self, question: Question, cells: int = _FIRST_CELLS) -> None:
        pieces = question.pieces
        self._question = question
        self._capacities = question.rooms
        self._longest = int(self._capacities.max())
        self._foes = pieces.foes()
        left = np.minimum(pieces.demands, self._longest // pieces.sizes)
        self._most = left = np.minimum(left, question.max_pieces // pieces.knives)
        for piece, other in pieces.apart:
            if piece == other:
                left[piece] = min(1, left[piece])
        order = np.argsort(-pieces.sizes, kind="stable")
        powers = 1 << np.arange(int(left.max()).bit_length())
        copies = np.minimum(left[order, None] - (powers - 1), powers)
        self._pieces, self._copies = order[np.nonzero(copies > 0)[0]], copies[copies > 0]
        layers = question.max_pieces + 1
        binding = int(left @ pieces.knives) >= layers and self._longest // pieces.sizes.min() >= layers
        self._layers = layers if binding and layers * len(self._pieces) * 256 < _MOST_TABLE else 1
        self._shift = (self._longest // cells).bit_length()
        while self._table_size(self._shift) > _MOST_TABLE and self._longest >> self._shift:
            self._shift += 1
        self._space = np.empty(0, dtype=np.int64)
        self.scale = 1.0  # prices for each unit of dual

    @property
    def work(self) -> int:
        return 150 + self._table_size(self._shift) // 2000

    def price(self, duals: Floats) -> Valuation:
        pieces = self._question.pieces
        # A piece that fits no bar is in no lot, but its price must still fit 64 bits.
        self.scale = _TOTAL_PRICE / max(float(duals @ np.maximum(self._most, 1)), 1e-30)
        return self.value(np.where(pieces.demands > 0, duals * self.scale, 0).astype(np.int64))

    def value(self, prices: Ints) -> Valuation:
        pieces = self._question.pieces
        priced = prices[self._pieces] > 0
        of, copies = self._pieces[priced], self._copies[priced]
        if len(self._space) < (size := self._table_size(self._shift)):
            self._space = np.empty(size, dtype=np.int64)
        shape = len(of) + 1, self._layers, (self._longest >> self._shift) + 1
        self._prices = prices
        self._lots = Lots(
            of,
            copies,
            pieces.sizes[of] * copies,
            pieces.knives[of] * copies,
            prices[of] * copies,
            self._space[: shape[0] * shape[1] * shape[2]].reshape(shape),
            self._shift,
            self._question.max_pieces,
            *self._foes,
            np.zeros_like(prices),
            np.empty_like(of),
        )
        tabulate(self._lots)
        return Valuation(prices, self._worths().tolist())

    def longest_worth(self, worth: int) -> int:
        """The greatest capacity that is proved to hold no more than this worth, or -1."""
        cells = int(np.searchsorted(self._lots.table[0, -1], worth, side="right"))
        return min(self._longest, (cells << self._shift) - 1)

    def patterns(self, duals: Floats, tolls: Floats) -> Columns | None:
        """A varied batch of patterns that improve the LP, found quickly. It may miss some."""
        lots = self._lots
        bars = np.argsort(tolls - self._worths() / self.scale, kind="stable")[:_BARS_AT_ONCE]
        rooms = self._capacities[bars, None] - lots.sizes
        place, firsts = np.nonzero(rooms >= 0)
        layers = np.minimum(lots.max_pieces - lots.knives[firsts], self._layers - 1)
        promised = lots.prices[firsts] + lots.table[firsts + 1, layers, rooms[place, firsts] >> lots.shift]
        order = np.argsort(tolls[bars[place]] - promised / self.scale, kind="stable")
        out, uses = self._batch(), np.zeros_like(lots.barred)
        count = follow_table(
            lots, firsts[order], bars[place[order]], self._capacities, duals, tolls, uses, out, 5 * _EFFORT
        )
        return out.first(count) if count else None

    def search(self, tolls: Floats) -> Task[tuple[Valuation, Columns | None]]:
        """The patterns that the table's rounding or a conflict hid, and closer worths for the bars."""
        lots, worths, out = self._lots, self._worths().tolist(), self._batch()
        written = spent = 0
        for bar, capacity in enumerate(self._capacities.tolist()):
            toll = int(min(tolls[bar] * self.scale, 2 * _TOTAL_PRICE))
            first, worth = 0, toll
            work = 1
            while work and worths[bar] > toll and first < len(lots.sizes):
                if spent > _EFFORT * (1 if written else _MOST_SLICES):
                    break
                first, written, found, work = search_from(
                    lots, first, bar, capacity, toll, out, written, _EFFORT
                )
                worth, spent = max(worth, found), spent + work + 1000
                if work > _EFFORT // 4:
                    yield Beat(
                        work // 200, "column generation", "Searching for a pattern that pays for its {bar}"
                    )
            unsearched = int(lots.table[first, -1, capacity >> lots.shift])
            worths[bar] = min(worths[bar], max(worth, unsearched))
        if self._shift and spent * 10 > lots.table.size and self._table_size(self._shift - 1) <= _MOST_TABLE:
            self._shift -= 1
        return Valuation(self._prices, worths), out.first(written) if written else None

    def _worths(self) -> Ints:
        worths = self._lots.table[0, -1, self._capacities >> self._lots.shift]
        return np.where(self._capacities > 0, worths, 0)

    def _batch(self) -> Columns:
        count = len(self._lots.sizes)
        return Columns.blank(min(count + 8, 400), 12 * count + 1)

    def _table_size(self, shift: int) -> int:
        return (len(self._pieces) + 1) * self._layers * ((self._longest >> shift) + 1)
