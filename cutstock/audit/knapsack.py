"""The pricing problem, in whole numbers: the most that one bar can hold at given prices."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.audit.case import Case
from cutstock.audit.offers import binary_split, divide_up

_MOST_CELLS = 20_000_000  # in all the tables together; more would shorten the search, but take more memory
_SHORT_BAR = 20_000  # A capacity up to this gets a cell for each unit, so that the tables are exact.
_CELLS_FOR_EACH_BUNDLE = 200  # on a longer bar
_FEWEST_CELLS_FOR_LAYERS = 100  # The tables count pieces only if each layer can have more cells than this.
_BATCH = 100_000  # The search extends this many partial patterns at once.
_MOST_WORK = 400_000_000  # The search gives up after this many partial patterns.
_WORK_FOR_EACH_BATCH = 100  # NumPy's overhead, as a number of partial patterns
_FEW_PATTERNS = 100  # Dominance is not worth testing among this many partial patterns.
_FLOAT_MARGIN = 1 + 1e-14  # This covers rounding, so that no pattern that could win is dropped.

# An array of partial patterns has a column for each pattern, and these rows.
_ROOM, _VALUE, _PIECES_LEFT, _BLOCKED = range(4)


class _Bundle(NamedTuple):
    """A bundle is some copies of an item, which are taken or left together."""

    size: int
    price: int
    pieces: int
    bit: int  # the item's own bit, or 0 if it has no conflict
    blocks: int  # the bits of the items that it conflicts with


class Knapsack:
    """A bounded knapsack with conflicts and a limit on the pieces, for all the bars of one case.

    Dynamic programming ignores the conflicts, and on long bars it rounds the sizes down to cells. Its tables
    are upper bounds. Where they don't settle the question, a search does, and prunes by them.
    """

    def __init__(self, case: Case, prices: Sequence[int]) -> None:
        longest = max((bin_.capacity for bin_ in case.bins if bin_.high), default=0)
        counts = {
            number: min(item.demand, longest // item.size, case.cardinality // item.pieces)
            for number, item in enumerate(case.items)
            if prices[number] and item.demand and item.size <= longest
        }
        self._size_unit = gcd(*(case.items[number].size for number in counts)) or 1
        self._price_unit = gcd(*prices) or 1
        self._bundles = self._make_bundles(case, prices, counts)
        self._conflicting = sum(1 for bundle in self._bundles if bundle.bit)

        # Two bounds need no table: the best price for a size, and the best price for a piece.
        self._best_price, self._best_size = 0, 1
        for number in counts:
            size = case.items[number].size
            if prices[number] * self._best_size > self._best_price * size:
                self._best_price, self._best_size = prices[number], size
        self._bound_by_pieces = case.cardinality * max(prices, default=0)

        # The limit on the pieces is 0 where all the bundles together don't pass it.
        self._piece_limit = 0
        if sum(bundle.pieces for bundle in self._bundles) > case.cardinality:
            self._piece_limit = case.cardinality
        self._choose_table_size(longest // self._size_unit)

        total_price = sum(bundle.price for bundle in self._bundles)
        highest_bit = max((bundle.bit | bundle.blocks for bundle in self._bundles), default=0)
        self._dtype = np.int64 if max(total_price, highest_bit) < 2**62 else object

    def _make_bundles(self, case: Case, prices: Sequence[int], counts: dict[int, int]) -> list[_Bundle]:
        """Split each item's copies into bundles. Items with conflicts come first, and then the largest."""
        conflicts = [(a, b) for a, b in case.conflicts if a in counts and b in counts]
        bits = {number: 1 << place for place, number in enumerate({a for a, _ in conflicts})}
        blocks = dict.fromkeys(bits, 0)
        for a, b in conflicts:
            blocks[a] |= bits[b]
        bundles = []
        for number in sorted(counts, key=lambda number: (number not in bits, -case.items[number].size)):
            item = case.items[number]
            size = item.size // self._size_unit
            price = prices[number] // self._price_unit
            bit, blocked = bits.get(number, 0), blocks.get(number, 0)
            conflicts_with_itself = bit & blocked
            count = min(counts[number], 1) if conflicts_with_itself else counts[number]
            for copies in binary_split(count):
                bundles.append(_Bundle(size * copies, price * copies, item.pieces * copies, bit, blocked))
        return bundles

    def _choose_table_size(self, room: int) -> None:
        """A table has a layer for each number of pieces left, and in it a cell for each stretch of room."""
        tables = max(1, len(self._bundles))
        self._layers = 1
        if self._piece_limit * tables * _FEWEST_CELLS_FOR_LAYERS < _MOST_CELLS:
            self._layers = self._piece_limit + 1
        wanted_cells = _SHORT_BAR if room <= _SHORT_BAR else _CELLS_FOR_EACH_BUNDLE * tables
        affordable_cells = max(1, _MOST_CELLS // self._layers // tables)
        self._cell_size = max(1, divide_up(room, min(wanted_cells, affordable_cells)))
        self._cells = room // self._cell_size + 1
        self._tables_are_exact = self._cell_size == 1 and self._layers > self._piece_limit

    def most(self, capacity: int, at_least: int) -> tuple[int, bool]:
        """Return a value from `at_least` up that no pattern exceeds, and whether it is the least such."""
        quick_bound = min(capacity * self._best_price // self._best_size, self._bound_by_pieces)
        if quick_bound <= at_least:
            return at_least, True
        room = capacity // self._size_unit
        table_bound = int(self._suffix_upper_bounds[-1][-1, room // self._cell_size]) * self._price_unit
        if table_bound <= at_least:
            return at_least, True
        if self._tables_are_exact and not self._conflicting:
            return table_bound, True
        best = self._search(room, at_least // self._price_unit)
        if best is None:
            return min(quick_bound, table_bound), False
        return max(at_least, best * self._price_unit), True

    @cached_property
    def _suffix_upper_bounds(self) -> list[NDArray[Any]]:
        """Table n bounds, at [k, c], what the last n bundles can add with k pieces and c cells left."""
        tables = [np.zeros((self._layers, self._cells), dtype=self._dtype)]
        for bundle in reversed(self._bundles):
            table = tables[-1]
            # With exact tables the search ends after the conflicts, so the other bundles can share a table.
            if bundle.bit or not self._tables_are_exact:
                table = table.copy()
            cells = bundle.size // self._cell_size
            layers = bundle.pieces if self._layers > 1 else 0
            with_bundle = table[: self._layers - layers, : self._cells - cells] + bundle.price
            np.maximum(table[layers:, cells:], with_bundle, out=table[layers:, cells:])
            tables.append(table)
        return tables

    def _search(self, room: int, best: int) -> int | None:
        """Return the best value from `best` up, or None if that takes too long.

        The search takes or leaves each bundle in turn, and keeps the partial patterns that may yet win.
        """
        rates = (bundle.price / bundle.size for bundle in reversed(self._bundles))
        suffix_best_rates = [0.0, *accumulate(rates, max)]
        empty_pattern = np.array([[room], [0], [self._piece_limit], [0]], dtype=self._dtype)
        batches = [(0, empty_pattern)]
        work = 0
        while batches:
            decided, patterns = batches.pop()
            work += patterns.shape[1] + _WORK_FOR_EACH_BATCH
            if work > _MOST_WORK:
                return None
            patterns = np.hstack((patterns, self._extended(patterns, self._bundles[decided])))
            decided += 1
            remaining = len(self._bundles) - decided

            upper_bounds = self._upper_bounds(patterns, remaining)
            if self._tables_are_exact and decided == self._conflicting:
                # No conflict is left to decide, so each bound is the value of a true pattern.
                best = max(best, int(upper_bounds.max()))
            else:
                best = max(best, int(patterns[_VALUE].max()))

            most_by_rate = patterns[_ROOM].astype(float) * suffix_best_rates[remaining] * _FLOAT_MARGIN
            needed_to_win = (best + 1 - patterns[_VALUE]).astype(float)
            patterns = patterns[:, (upper_bounds > best) & (most_by_rate >= needed_to_win)]
            if decided >= self._conflicting and patterns.shape[1] > _FEW_PATTERNS:
                patterns = _undominated(patterns)
            for start in range(0, patterns.shape[1], _BATCH):
                batches.append((decided, patterns[:, start : start + _BATCH]))
        return best

    def _extended(self, patterns: NDArray[Any], bundle: _Bundle) -> NDArray[Any]:
        """Return the partial patterns that can take the bundle, with it added."""
        pieces = bundle.pieces if self._piece_limit else 0
        fits = (patterns[_ROOM] >= bundle.size) & (patterns[_PIECES_LEFT] >= pieces)
        is_allowed = (patterns[_BLOCKED] & bundle.bit) == 0
        extended: NDArray[Any] = patterns[:, fits & is_allowed]
        extended += np.array([[-bundle.size], [bundle.price], [-pieces], [0]], dtype=self._dtype)
        extended[_BLOCKED] |= bundle.blocks
        return extended

    def _upper_bounds(self, patterns: NDArray[Any], remaining: int) -> NDArray[Any]:
        """Bound what each partial pattern can come to be worth with the `remaining` bundles."""
        layers = np.minimum(patterns[_PIECES_LEFT], self._layers - 1).astype(int)
        cells = (patterns[_ROOM] // self._cell_size).astype(int)
        bounds: NDArray[Any] = patterns[_VALUE] + self._suffix_upper_bounds[remaining][layers, cells]
        return bounds


def _undominated(patterns: NDArray[Any]) -> NDArray[Any]:
    """Drop a partial pattern if another with as many pieces has as much room and is worth as much."""
    kept = []
    for pieces_left in np.unique(patterns[_PIECES_LEFT]):
        alike = patterns[:, patterns[_PIECES_LEFT] == pieces_left]
        roomiest_first = alike[:, np.argsort(-alike[_ROOM], kind="stable")]
        kept.append(roomiest_first[:, beats_all_before(roomiest_first[_VALUE])])
    return np.hstack(kept)


def beats_all_before(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Mark each value that is greater than every value before it."""
    marks = np.ones(len(values), dtype=bool)
    marks[1:] = values[1:] > np.maximum.accumulate(values)[:-1]
    return marks
