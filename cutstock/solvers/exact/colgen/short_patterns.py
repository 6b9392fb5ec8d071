"""Pricing for patterns of up to four items, by meeting in the middle (Horowitz and Sahni, 1974).

On a long bin the knapsack's table has coarse cells, and can't tell a full pattern from a nearly full one.
A table of the best *pair* for each room can be far finer, since it needs no row for each item. Each item
then tries every partner, with the best pair that fits beside the two.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.kernels import inner, kernel

MOST_ITEMS = 4  # of a pattern

_CELLS_PER_PAIR = 8
_MOST_CELLS = 1 << 17
# An item is in so many patterns of a batch at most. Each pass leaves out the items that have had their share.
_MOST_USES = 6
_MOST_PASSES = 6


class PairTable(NamedTuple):
    """The items are in rising order of size. Item 0 has no size, and stands for no item."""

    sizes: Ints
    demands: Ints
    cardinalities: Ints
    capacity: int
    cardinality: int
    conflicts: NDArray[np.bool_]
    shift: int  # A cell is 2^shift sizes.
    profits: NDArray[np.float64]  # of the best pair that fits so many cells
    pairs: Ints


class ShortPatternPricer:
    """It takes a subproblem of one bin type."""

    def __init__(self, sub: Subproblem) -> None:
        items = sub.items
        wanted = np.flatnonzero(items.demands)
        self._items = wanted[np.argsort(items.sizes[wanted], kind="stable")]
        count = len(self._items) + 1
        place_of_item = np.zeros_like(items.sizes)
        place_of_item[self._items] = np.arange(1, count)
        conflicts = np.zeros((count, count), bool)
        for one, other in items.conflicts:
            conflicts[place_of_item[one], place_of_item[other]] = True
        conflicts[0] = conflicts[:, 0] = False

        capacity = int(sub.rooms[0])
        shift = (capacity // min(_MOST_CELLS, _CELLS_PER_PAIR * count**2 // 2)).bit_length()
        cells = (capacity >> shift) + 1
        self._table = PairTable(
            sizes=np.append(0, items.sizes[self._items]),
            demands=np.append(MOST_ITEMS, items.demands[self._items]),
            cardinalities=np.append(0, items.cardinalities[self._items]),
            capacity=capacity,
            cardinality=sub.cardinality,
            conflicts=conflicts,
            shift=shift,
            profits=np.empty(cells),
            pairs=np.empty((cells, 2), np.int64),
        )
        self.work = 0  # of the last batch

    def columns(self, profits: NDArray[np.float64], duals: NDArray[np.float64], bin_dual: float) -> Columns:
        """Return a varied batch of the most profitable patterns, of those whose duals exceed the bin's."""
        table = self._table
        profits = np.append(0.0, profits[self._items])
        duals = np.append(0.0, duals[self._items])
        uses = np.zeros_like(table.sizes)
        best_profits = np.empty(len(uses))
        best_patterns = np.empty((len(uses), MOST_ITEMS), np.int64)
        batches = []
        self.work = 0
        for _ in range(_MOST_PASSES):
            available = np.flatnonzero(uses < _MOST_USES)
            _tabulate_pairs(table, available, profits)
            _complete_items(table, available, profits, duals, bin_dual, best_profits, best_patterns)
            self.work += 100 + len(available) ** 2 // 300 + len(table.profits) // 300
            found = np.flatnonzero(best_profits > 0)
            by_profit = found[np.argsort(-best_profits[found], kind="stable")]
            batch = np.sort(best_patterns[by_profit], axis=1)
            batches.append(batch[: _keep_varied(batch, uses)])
            if (uses[available] < _MOST_USES).all():
                break  # Another pass would find the same patterns.
        return self._as_columns(np.concatenate(batches))

    def _as_columns(self, patterns: Ints) -> Columns:
        is_item = patterns > 0
        starts = np.append(0, is_item.sum(axis=1).cumsum())
        places = patterns[is_item] - 1
        ones = np.ones(len(patterns), np.int64)
        layout = Layout(ones, np.zeros_like(ones), starts, places, np.ones_like(places))
        return Columns.of_layout(layout.renamed(self._items).distinct())


@kernel
def _tabulate_pairs(table: PairTable, available: Ints, profits: NDArray[np.float64]) -> None:
    """Find the best pair for each room. Sizes are rounded up to cells, so the pair surely fits."""
    cells = len(table.profits)
    for cell in range(cells):
        table.profits[cell] = -1.0
    round_up = (1 << table.shift) - 1
    for place, longer in enumerate(available):
        for shorter in available[: place + 1]:
            cell = (table.sizes[longer] + table.sizes[shorter] + round_up) >> table.shift
            if cell >= cells:
                break
            profit = profits[longer] + profits[shorter]
            if profit > table.profits[cell] and _may_share(table, longer, shorter):
                table.profits[cell] = profit
                table.pairs[cell, 0] = longer
                table.pairs[cell, 1] = shorter
    for cell in range(1, cells):
        if table.profits[cell] < table.profits[cell - 1]:
            table.profits[cell] = table.profits[cell - 1]
            table.pairs[cell, 0] = table.pairs[cell - 1, 0]
            table.pairs[cell, 1] = table.pairs[cell - 1, 1]


@kernel
def _complete_items(
    table: PairTable,
    available: Ints,
    profits: NDArray[np.float64],
    duals: NDArray[np.float64],
    bin_dual: float,
    best_profits: NDArray[np.float64],
    best_patterns: Ints,
) -> None:
    """Write each item's most profitable pattern, or a profit of 0 if it has none that gains."""
    for item in range(len(best_profits)):
        best_profits[item] = 0.0
    for item in available[1:]:
        for partner in available:
            room = table.capacity - table.sizes[item] - table.sizes[partner]
            if room < 0:
                break
            cell = room >> table.shift
            profit = profits[item] + profits[partner] + table.profits[cell]
            if profit <= best_profits[item]:
                continue
            pattern = (item, partner, table.pairs[cell, 0], table.pairs[cell, 1])
            dual = duals[item] + duals[partner] + duals[pattern[2]] + duals[pattern[3]]
            if dual > bin_dual and _is_allowed(table, pattern):
                best_profits[item] = profit
                for place in range(MOST_ITEMS):
                    best_patterns[item, place] = pattern[place]


@inner
def _may_share(table: PairTable, one: int, other: int) -> bool:
    return bool(not table.conflicts[one, other] and (one != other or table.demands[one] > 1))


@inner
def _is_allowed(table: PairTable, pattern: tuple[int, ...]) -> bool:
    cardinality = 0
    for place in range(MOST_ITEMS):
        item = pattern[place]
        cardinality += table.cardinalities[item]
        copies = 1
        for earlier in range(place):
            if table.conflicts[item, pattern[earlier]]:
                return False
            if pattern[earlier] == item:
                copies += 1
        if copies > table.demands[item]:
            return False
    return cardinality <= table.cardinality


@kernel
def _keep_varied(patterns: Ints, uses: Ints) -> int:
    """Move to the front the patterns that are new and use no item too often. Return how many they are."""
    kept = 0
    for pattern in patterns:
        is_wanted = True
        for item in pattern:
            if uses[item] >= _MOST_USES:
                is_wanted = False
        # The patterns come by profit, so one that several items share comes several times in a row.
        if not is_wanted or (kept and _are_equal(pattern, patterns[kept - 1])):
            continue
        for place in range(MOST_ITEMS):
            patterns[kept, place] = pattern[place]
            if pattern[place]:
                uses[pattern[place]] += 1
        kept += 1
    return kept


@inner
def _are_equal(pattern: Ints, other: Ints) -> bool:
    for place in range(MOST_ITEMS):  # noqa: SIM110, since Numba can't compile `all` of a generator.
        if pattern[place] != other[place]:
            return False
    return True
