"""The pricing step: whole duals, the bin types' values, and columns of negative reduced cost."""

from functools import cached_property
from math import prod

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen import short_patterns
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.exact.colgen.knapsack import BinarySplit, follow_table, search_from, tabulate
from cutstock.solvers.exact.subproblem import Subproblem

Floats = NDArray[np.float64]

_TOTAL_DUAL = 2.0**52  # The duals of all the parts add up to this, so no sum in a kernel can overflow.
# A table with more cells takes longer to fill, and shortens the search.
_FIRST_CELLS = 4096  # across a bin
_MOST_TABLE_CELLS = 8_000_000  # in all
_FEWEST_CELLS_PER_LAYER = 256
_PROMISED_PER_FOUND = 8  # Refine the table when fewer than 1 in 8 of the columns that it promises exist.
_SEARCH_NODES = 1_000_000  # in one slice
_MOST_SEARCH_SLICES = 50  # After so many, the table's bound stands for what is left unsearched.
_MOST_FOLLOWING_STEPS = 5_000_000
_BIN_TYPES_AT_ONCE = 8
_MOST_COLUMNS = 400  # in one batch
# Short patterns are priced apart where the table is coarse, and the item types are between these in number.
_FEWEST_TYPES_FOR_PAIRS = 40
_MOST_TYPES_FOR_PAIRS = 1_500
_ENOUGH_SHORT_PATTERNS = 10

# Fresh memory costs more than filling it, and many LPs are under way at once, so they share a table.
_spare_table: dict[int, Ints] = {}
_NO_SPACE = np.empty(0, dtype=np.int64)


class Pricer:
    """The pricing problem of one subproblem. `price` fills the table, and the other methods read it."""

    def __init__(self, sub: Subproblem, cells: int = 0) -> None:
        self._sub = sub
        self._capacities = sub.rooms
        self._longest = int(self._capacities.max())
        self._conflicts = sub.items.conflict_graph()
        self._most_copies = _most_copies(sub, self._longest)
        self._part_items, self._part_copies = _binary_split(sub.items.sizes, self._most_copies)
        self._layers = self._layer_count()
        self._shift = (self._longest // max(cells, _FIRST_CELLS)).bit_length()
        while self._table_size(self._shift) > _MOST_TABLE_CELLS and self._longest >> self._shift:
            self._shift += 1
        self._space = _NO_SPACE
        self._scale = 1.0  # whole duals for each unit of the LP's
        self._multipliers: tuple[int, ...] = ()
        self.work = 0  # since the table was last filled

    def release(self) -> None:
        """Leave the table to another pricer, until the next `price`."""
        if len(self._space):
            _spare_table[0] = self._space
            self._space = _NO_SPACE
            del self._parts

    @property
    def cells(self) -> int:
        """The table's resolution, which grows while its rounding hides patterns."""
        return (self._longest >> self._shift) + 1

    def price(self, duals: Floats) -> DualSolution:
        """Make an LP's duals whole, and fill the table. The items' come before the totals'."""
        items = self._sub.items
        of_items, of_totals = np.split(duals, [len(items.sizes)])
        # An item that fits no bin is in no part, but its dual must still fit 64 bits.
        total = float(of_items @ np.maximum(self._most_copies, 1) + of_totals.sum())
        self._scale = _TOTAL_DUAL / max(total, 1e-30)
        self._multipliers = tuple((of_totals * self._scale).astype(np.int64).tolist())
        return self.tabulate(np.where(items.demands > 0, of_items * self._scale, 0).astype(np.int64))

    def tabulate(self, duals: Ints) -> DualSolution:
        items = self._sub.items
        has_profit = duals[self._part_items] > 0
        part_items = self._part_items[has_profit]
        copies = self._part_copies[has_profit]
        conflict_starts, conflicts = self._conflicts
        self._duals = duals
        self._parts = BinarySplit(
            items=part_items,
            copies=copies,
            sizes=items.sizes[part_items] * copies,
            cardinalities=items.cardinalities[part_items] * copies,
            profits=duals[part_items] * copies,
            table=self._blank_table(len(part_items)),
            shift=self._shift,
            cardinality=self._sub.cardinality,
            conflict_starts=conflict_starts,
            conflicts=conflicts,
            blocked=np.zeros_like(duals),
            path=np.empty_like(part_items),
        )
        tabulate(self._parts)
        self.work = 150 + self._table_size(self._shift) // 2000
        return DualSolution(duals, self._values().tolist(), self._multipliers)

    def greatest_capacity(self, value: int) -> int:
        """Return the greatest capacity that is proved to hold no more than this value, or -1."""
        cells = int(np.searchsorted(self._parts.table[0, -1], value, side="right"))
        return min(self._longest, (cells << self._shift) - 1)

    def columns(self, duals: Floats, bin_duals: Floats) -> Columns | None:
        """Return a varied batch of patterns of negative reduced cost, found quickly. It may miss some."""
        if self._short_pricer:
            found = self._short_pricer.columns(self._duals / self._scale, duals, float(bin_duals[0]))
            self.work += self._short_pricer.work
            if len(found.bin_types) >= _ENOUGH_SHORT_PATTERNS:
                return found
        least_reduced_costs = bin_duals - self._values() / self._scale
        bin_types = np.argsort(least_reduced_costs, kind="stable")[:_BIN_TYPES_AT_ONCE]
        return self._follow_table(duals, bin_duals, bin_types)

    def search(self, bin_duals: Floats) -> Task[tuple[DualSolution, Columns | None]]:
        """Return closer values for the bins, and the patterns that the table's rounding or a conflict hid."""
        parts = self._parts
        values = self._values().tolist()
        batch = self._blank_batch()
        written = 0
        spent = 0
        for bin_type, capacity in enumerate(self._capacities.tolist()):
            threshold = int(min(bin_duals[bin_type] * self._scale, 2 * _TOTAL_DUAL))
            best_value = threshold
            first = 0
            while values[bin_type] > threshold and first < len(parts.sizes):
                if spent > _SEARCH_NODES and not written and (self._shift < parts.shift or self._refine()):
                    self.tabulate(self._duals)
                    return (yield from self.search(bin_duals))
                if spent > _SEARCH_NODES * (1 if written else _MOST_SEARCH_SLICES):
                    break
                first, written, value, nodes = search_from(
                    parts, first, bin_type, capacity, threshold, batch, written, _SEARCH_NODES
                )
                best_value = max(best_value, value)
                spent += nodes + 1000
                if not nodes:
                    break  # The batch is full.
                if nodes > _SEARCH_NODES // 4:
                    yield WorkSlice(nodes // 200, Did.PRICING)
            unsearched = int(parts.table[first, -1, capacity >> parts.shift])
            values[bin_type] = min(values[bin_type], max(best_value, unsearched))
        # A node of the search takes about as long as ten cells of the table.
        if spent * 10 > parts.table.size and self._shift == parts.shift:
            self._refine()
        return DualSolution(self._duals, values, self._multipliers), batch.first(written) if written else None

    @cached_property
    def _short_pricer(self) -> short_patterns.ShortPatternPricer | None:
        items = self._sub.items
        if len(self._capacities) > 1 or self._longest < 2 * _FIRST_CELLS:
            return None
        if not _FEWEST_TYPES_FOR_PAIRS <= np.count_nonzero(items.demands) <= _MOST_TYPES_FOR_PAIRS:
            return None
        items_per_bin = int(items.demands.sum()) * self._longest / items.total_size
        if items_per_bin > short_patterns.MOST_ITEMS:
            return None
        return short_patterns.ShortPatternPricer(self._sub)

    def _follow_table(self, duals: Floats, bin_duals: Floats, bin_types: Ints) -> Columns | None:
        """Start a pattern with each part on each of these bin types, the most promising first."""
        parts = self._parts
        rooms = self._capacities[bin_types, None] - parts.sizes
        type_places, firsts = np.nonzero(rooms >= 0)
        bin_types = bin_types[type_places]
        layers = np.minimum(parts.cardinality - parts.cardinalities[firsts], self._layers - 1)
        cells = rooms[type_places, firsts] >> parts.shift
        upper_bounds = parts.profits[firsts] + parts.table[firsts + 1, layers, cells]
        least_reduced_costs = bin_duals[bin_types] - upper_bounds / self._scale
        order = np.argsort(least_reduced_costs, kind="stable")

        batch = self._blank_batch()
        uses = np.zeros_like(parts.blocked)
        count = follow_table(
            parts,
            firsts[order],
            bin_types[order],
            self._capacities,
            duals,
            bin_duals,
            uses,
            batch,
            _MOST_FOLLOWING_STEPS,
        )
        promised = min(len(self._duals), int(np.count_nonzero(least_reduced_costs < 0)))
        if count * _PROMISED_PER_FOUND < promised:
            self._refine()
        return batch.first(count) if count else None

    def _layer_count(self) -> int:
        """There is a layer for each number of places left, if the cardinality binds and there is space."""
        items = self._sub.items
        cardinality = self._sub.cardinality
        most_items = min(int(self._most_copies @ items.cardinalities), self._longest // items.sizes.min())
        layers = cardinality + 1
        has_space = layers * len(self._part_items) * _FEWEST_CELLS_PER_LAYER < _MOST_TABLE_CELLS
        return layers if most_items > cardinality and has_space else 1

    def _refine(self) -> bool:
        """Halve the cells of the next table, if they can be."""
        if self._shift == 0 or self._table_size(self._shift - 1) > _MOST_TABLE_CELLS:
            return False
        self._shift -= 1
        return True

    def _values(self) -> Ints:
        values = self._parts.table[0, -1, self._capacities >> self._parts.shift]
        return np.where(self._capacities > 0, values, 0)

    def _blank_table(self, part_count: int) -> Ints:
        if not len(self._space):
            self._space = _spare_table.pop(0, _NO_SPACE)
        size = self._table_size(self._shift)
        if len(self._space) < size:
            self._space = np.empty(size, dtype=np.int64)
        shape = (part_count + 1, self._layers, self.cells)
        return self._space[: prod(shape)].reshape(shape)

    def _blank_batch(self) -> Columns:
        parts = len(self._parts.sizes)
        return Columns.blank(patterns=min(parts + _BIN_TYPES_AT_ONCE, _MOST_COLUMNS), entries=12 * parts + 1)

    def _table_size(self, shift: int) -> int:
        return (len(self._part_items) + 1) * self._layers * ((self._longest >> shift) + 1)


def _most_copies(sub: Subproblem, capacity: int) -> Ints:
    """Return how many of each item one bin can hold."""
    items = sub.items
    most: Ints = np.minimum(items.demands, capacity // items.sizes)
    most = np.minimum(most, sub.cardinality // items.cardinalities)
    for item, other in items.conflicts:
        if item == other:
            most[item] = min(1, most[item])
    return most


def _binary_split(sizes: Ints, most_copies: Ints) -> tuple[Ints, Ints]:
    """Return the item and the copies of each part, with the largest items first."""
    order = np.argsort(-sizes, kind="stable")
    powers = 1 << np.arange(int(most_copies.max()).bit_length())
    copies = np.minimum(most_copies[order, None] - (powers - 1), powers)
    places, _ = np.nonzero(copies > 0)
    return order[places], copies[copies > 0]
