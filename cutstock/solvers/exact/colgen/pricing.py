"""The pricing step: whole duals, the bin types' values, and columns of negative reduced cost."""

from math import prod

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.exact.colgen.knapsack import BinarySplit, follow_table, search_from, tabulate
from cutstock.solvers.exact.subproblem import Subproblem

Floats = NDArray[np.float64]

_TOTAL_DUAL = 2.0**52  # of all the parts, so no sum in a kernel can overflow
_FIRST_CELLS, _MOST_TABLE = 4096, 8_000_000  # a quick table against a short search, and memory
_EFFORT, _MOST_SLICES = 1_000_000, 50  # the search's nodes and slices: a close bound against time
_BLUR = 8  # promised patterns for each one found, past which the table is refined: its time against rounds
_BIN_TYPES_AT_ONCE = 8  # fewer rounds against a larger LP


# Fresh memory costs more than filling it, and many LPs are under way at once: they share a table.
_spare_table: dict[int, Ints] = {}
_NO_SPACE = np.empty(0, dtype=np.int64)


class Pricer:
    """The pricing problem of one subproblem. `price` fills the table, and the other methods read it."""

    def __init__(self, sub: Subproblem, cells: int = 0) -> None:
        self._space = _NO_SPACE
        items, self._sub, self._capacities = sub.items, sub, sub.rooms
        self._longest = int(self._capacities.max())
        self._conflicts = items.conflict_graph()
        left = np.minimum(items.demands, self._longest // items.sizes)
        self._most = left = np.minimum(left, sub.cardinality // items.cardinalities)
        for item, other in items.conflicts:
            if item == other:
                left[item] = min(1, left[item])
        order = np.argsort(-items.sizes, kind="stable")
        powers = 1 << np.arange(int(left.max()).bit_length())
        copies = np.minimum(left[order, None] - (powers - 1), powers)
        self._items, self._copies = order[np.nonzero(copies > 0)[0]], copies[copies > 0]
        layers = sub.cardinality + 1
        binding = int(left @ items.cardinalities) >= layers and self._longest // items.sizes.min() >= layers
        self._layers = layers if binding and layers * len(self._items) * 256 < _MOST_TABLE else 1
        self._shift = (self._longest // max(cells, _FIRST_CELLS)).bit_length()
        while self._table_size(self._shift) > _MOST_TABLE and self._longest >> self._shift:
            self._shift += 1
        self.scale = 1.0  # whole duals for each unit of the LP's
        self._multipliers: tuple[int, ...] = ()

    def release(self) -> None:
        """Leave the table to another pricer, until the next `price`."""
        if len(self._space):
            _spare_table[0], self._space = self._space, _NO_SPACE
            del self._parts

    @property
    def cells(self) -> int:
        """The table's resolution, which grows while its rounding hides patterns."""
        return (self._longest >> self._shift) + 1

    @property
    def work(self) -> int:
        return 150 + self._table_size(self._shift) // 2000

    def price(self, duals: Floats) -> DualSolution:
        """The items' duals may be followed by those of the subproblem's totals."""
        items = self._sub.items
        duals, of_totals = duals[: len(items.sizes)], duals[len(items.sizes) :]
        # An item that fits no bin is in no part, but its dual must still fit 64 bits.
        self.scale = _TOTAL_DUAL / max(float(duals @ np.maximum(self._most, 1) + of_totals.sum()), 1e-30)
        self._multipliers = tuple((of_totals * self.scale).astype(np.int64).tolist())
        return self.tabulate(np.where(items.demands > 0, duals * self.scale, 0).astype(np.int64))

    def tabulate(self, duals: Ints) -> DualSolution:
        items = self._sub.items
        priced = duals[self._items] > 0
        of, copies = self._items[priced], self._copies[priced]
        if not len(self._space):
            self._space = _spare_table.pop(0, _NO_SPACE)
        if len(self._space) < (size := self._table_size(self._shift)):
            self._space = np.empty(size, dtype=np.int64)
        shape = len(of) + 1, self._layers, (self._longest >> self._shift) + 1
        self._duals = duals
        table = self._space[: prod(shape)].reshape(shape)
        parts = of, copies, items.sizes[of] * copies, items.cardinalities[of] * copies, duals[of] * copies
        scratch = np.zeros_like(duals), np.empty_like(of)
        self._parts = BinarySplit(
            *parts, table, self._shift, self._sub.cardinality, *self._conflicts, *scratch
        )
        tabulate(self._parts)
        return DualSolution(duals, self._values().tolist(), self._multipliers)

    def greatest_capacity(self, value: int) -> int:
        """The greatest capacity that is proved to hold no more than this value, or -1."""
        cells = int(np.searchsorted(self._parts.table[0, -1], value, side="right"))
        return min(self._longest, (cells << self._shift) - 1)

    def columns(self, duals: Floats, bin_duals: Floats) -> Columns | None:
        """A varied batch of patterns of negative reduced cost, found quickly. It may miss some."""
        parts = self._parts
        bin_types = np.argsort(bin_duals - self._values() / self.scale, kind="stable")[:_BIN_TYPES_AT_ONCE]
        rooms = self._capacities[bin_types, None] - parts.sizes
        place, firsts = np.nonzero(rooms >= 0)
        layers = np.minimum(parts.cardinality - parts.cardinalities[firsts], self._layers - 1)
        upper = parts.profits[firsts] + parts.table[firsts + 1, layers, rooms[place, firsts] >> parts.shift]
        order = np.argsort(bin_duals[bin_types[place]] - upper / self.scale, kind="stable")
        out, uses = self._batch(), np.zeros_like(parts.blocked)
        starts = firsts[order], bin_types[place[order]]
        count = follow_table(parts, *starts, self._capacities, duals, bin_duals, uses, out, 5 * _EFFORT)
        promising = int(np.count_nonzero(upper > bin_duals[bin_types[place]] * self.scale))
        if count * _BLUR < min(len(self._duals), promising):
            self._refine()
        return out.first(count) if count else None

    def search(self, bin_duals: Floats) -> Task[tuple[DualSolution, Columns | None]]:
        """The patterns that the table's rounding or a conflict hid, and closer values for the bins."""
        parts, values, out = self._parts, self._values().tolist(), self._batch()
        written = spent = 0
        for bin_type, capacity in enumerate(self._capacities.tolist()):
            threshold = int(min(bin_duals[bin_type] * self.scale, 2 * _TOTAL_DUAL))
            first, value, work = 0, threshold, 1
            while work and values[bin_type] > threshold and first < len(parts.sizes):
                if spent > _EFFORT and not written and (self._shift < parts.shift or self._refine()):
                    self.tabulate(self._duals)
                    return (yield from self.search(bin_duals))
                if spent > _EFFORT * (1 if written else _MOST_SLICES):
                    break
                first, written, found, work = search_from(
                    parts, first, bin_type, capacity, threshold, out, written, _EFFORT
                )
                value, spent = max(value, found), spent + work + 1000
                if work > _EFFORT // 4:
                    yield WorkSlice(work // 200, Did.PRICING)
            unsearched = int(parts.table[first, -1, capacity >> parts.shift])
            values[bin_type] = min(values[bin_type], max(value, unsearched))
        if spent * 10 > parts.table.size and self._shift == parts.shift:
            self._refine()
        return DualSolution(self._duals, values, self._multipliers), out.first(written) if written else None

    def _refine(self) -> bool:
        """Halve the cells of the next table, if they can be."""
        possible = self._shift > 0 and self._table_size(self._shift - 1) <= _MOST_TABLE
        self._shift -= possible
        return possible

    def _values(self) -> Ints:
        values = self._parts.table[0, -1, self._capacities >> self._parts.shift]
        return np.where(self._capacities > 0, values, 0)

    def _batch(self) -> Columns:
        count = len(self._parts.sizes)
        return Columns.blank(min(count + 8, 400), 12 * count + 1)

    def _table_size(self, shift: int) -> int:
        return (len(self._items) + 1) * self._layers * ((self._longest >> shift) + 1)
