"""The master LP, on HiGHS. There is one for the whole search, and its bounds follow the node in hand.

It only suggests duals and patterns, so no bound depends on its arithmetic.

| for | the row says | the columns before the patterns |
|---|---|---|
| a shape | within its range, it is cut, left uncut or missed | those uncut, and those missed at a penalty |
| a resource | what is used is bought | each purchase |
| the bars bought | their total is within its range | |
| the uncut length | it is within the allowance | |
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cutstock.model.errors import SolverError
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.saw.node_state import NodeState, ResourceCosts
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem
from cutstock.solvers.simplex import Simplex

Support = list[tuple[float, PatternRun]]  # These are the columns that an LP cuts, each with its amount.

# A piece that is missed costs so many of the dearest purchase.
_FIRST_PENALTY = 20.0
_MOST_PENALTY = 1e6
_PENALTY_GROWTH = 200
# So many patterns are kept when idle ones are dropped. With more, the LP is slower but prices less often.
_KEPT = 60
_KEPT_PER_ROW = 5
# These are the last rows of the LP.
_SETUPS_ROW, _TOTAL_ROW, _UNCUT_ROW = -3, -2, -1
# These are the fields of a column in the pool.
_STOCK, _COUNT, _LAST_USED = range(3)
_PATTERN = slice(3, None)


class SawMaster:
    """After `solve`, the attributes describe the optimum. Where nothing has a cost, it leaves least uncut."""

    def __init__(self, shapes: ShapeProblem, costs: ResourceCosts) -> None:
        self.unit = max(costs.of_purchases) or 1  # The LP counts this cost as 1.
        self.support: Support = []
        self._costs = costs
        self._shape_count = shapes.count
        self._lengths = shapes.lengths
        self._penalty = _FIRST_PENALTY
        self._row_count = shapes.count + len(shapes.rooms) + 3
        self._first_pattern = 2 * shapes.count + len(costs.of_purchases)  # among the LP's columns
        self._pool = np.zeros((0, _PATTERN.start + shapes.count), np.int32)
        self._known: set[bytes] = set()
        self._solves = 0
        self._simplex = Simplex(np.full(self._row_count, -np.inf), np.full(self._row_count, np.inf))
        self._highs = self._simplex.highs
        self._add_columns_before_patterns()

    def focus(self, state: NodeState, allowance: int) -> None:
        """Make this the LP of a node. Only the columns that suit it stay usable."""
        self._drop_idle_columns()
        if not self._costs.weighs_setups:
            self.add(run._replace(pattern=np.minimum(run.pattern, state.most)) for _, run in self.support)
        self._bound_columns(state, allowance)
        self._bound_rows(state, allowance)
        self._simplex.primal = False
        self._set_penalty(_FIRST_PENALTY)

    def add(self, runs: Iterable[PatternRun]) -> int:
        """Add the columns that are new, and return how many they are."""
        uses_setup = self._costs.uses_setup
        rows = []
        for stock, pattern, count in runs:
            row = np.concatenate(([stock, count if uses_setup(stock) else 1, 0], pattern), dtype=np.int32)
            key = row.tobytes()
            if pattern.any() and key not in self._known:
                self._known.add(key)
                rows.append(row)
        if not rows:
            return 0
        new = np.array(rows)
        new[:, _LAST_USED] = self._solves
        matrix = np.zeros((len(new), self._row_count))
        matrix[:, : self._shape_count] = new[:, _PATTERN] * new[:, [_COUNT]]
        matrix[np.arange(len(new)), self._shape_count + new[:, _STOCK]] = -new[:, _COUNT]
        matrix[:, _SETUPS_ROW] = [-1 if uses_setup(stock) else 0 for stock in new[:, _STOCK].tolist()]
        self._add_columns(np.zeros(len(new)), matrix)
        self._pool = np.vstack((self._pool, new))
        self._simplex.primal = True
        return len(new)

    def solve(self) -> Task[None]:
        pivot_work = 5 + self._row_count // 6
        all_pivots = 0
        for pivots in self._simplex.solve(max(50, 20_000 // pivot_work)):
            all_pivots += pivots
            yield WorkSlice(500 + len(self._pool) // 2 + pivots * pivot_work, Did.PIVOTS, (all_pivots,))
        self._read_solution()

    def raise_penalty(self) -> bool:
        """Make missing a piece dearer, if one is missed and that can still be done."""
        if not self.misses or self._penalty >= _MOST_PENALTY:
            return False
        self._set_penalty(self._penalty * _PENALTY_GROWTH)
        return True

    def _add_columns_before_patterns(self) -> None:
        count = self._shape_count
        shapes = np.arange(count)
        purchases = np.arange(2 * count, self._first_pattern)
        weights = self._lengths / self._lengths.max()
        matrix = np.zeros((self._first_pattern, self._row_count))
        matrix[shapes, shapes] = 1
        matrix[shapes, _UNCUT_ROW] = weights
        matrix[count + shapes, shapes] = 1
        matrix[purchases, count + np.array(self._costs.resources)] = 1
        matrix[purchases[:-1], _TOTAL_ROW] = 1
        uncut_costs = weights if self._costs.all_free else np.zeros(count)
        purchase_costs = np.array(self._costs.of_purchases) / self.unit
        self._add_columns(
            np.concatenate((uncut_costs, np.full(count, self._penalty), purchase_costs)), matrix
        )

    def _bound_columns(self, state: NodeState, allowance: int) -> None:
        count = self._shape_count
        most_uncut = np.minimum(state.least, allowance // self._lengths)
        most_cut = np.where(self._usable(state), np.inf, 0)
        lows = np.concatenate((np.zeros(2 * count), state.lows, np.zeros(len(self._pool))))
        highs = np.concatenate((most_uncut, np.full(count, np.inf), state.highs, most_cut))
        self._highs.changeColsBounds(len(lows), np.arange(len(lows), dtype=np.int32), lows, highs)

    def _usable(self, state: NodeState) -> NDArray[np.bool_]:
        stocks = self._pool[:, _STOCK]
        counts = self._pool[:, _COUNT]
        patterns = self._pool[:, _PATTERN]
        usable: NDArray[np.bool_] = counts <= state.unused(self._costs)[stocks]
        usable &= (patterns * counts[:, None] <= state.most).all(axis=1)
        for ban in state.bans:
            matches = patterns == ban.pattern if self._costs.weighs_setups else patterns <= ban.pattern
            usable &= ~(matches.all(axis=1) & (stocks == ban.stock) & (counts == ban.count))
        return usable

    def _bound_rows(self, state: NodeState, allowance: int) -> None:
        most = state.most if self._costs.weighs_setups else np.full(self._shape_count, np.inf)
        most_uncut = np.inf if self._costs.all_free else allowance / self._lengths.max()
        lows = np.concatenate((state.least, state.used, [state.fewest_bars, -np.inf]))
        highs = np.concatenate((most, np.full(len(state.used), np.inf), [state.most_bars, most_uncut]))
        for row, (low, high) in enumerate(zip(lows.tolist(), highs.tolist(), strict=True)):
            self._highs.changeRowBounds(row, low, high)

    def _set_penalty(self, penalty: float) -> None:
        if penalty != self._penalty:
            self._penalty = penalty
            missed = np.arange(self._shape_count, 2 * self._shape_count, dtype=np.int32)
            self._highs.changeColsCost(len(missed), missed, np.full(len(missed), penalty))

    def _read_solution(self) -> None:
        solution = self._highs.getSolution()
        self.duals = np.array(solution.row_dual[:_UNCUT_ROW])
        if not np.isfinite(self.duals).all():
            raise SolverError("HiGHS gave prices that are not numbers")
        self.value = self._highs.getObjectiveValue() * self.unit
        amounts = np.array(solution.col_value)
        count = self._shape_count
        self.misses = bool(amounts[count : 2 * count].max() > 1e-6)
        self.bought = amounts[2 * count : self._first_pattern]

        pattern_amounts = amounts[self._first_pattern :]
        used = np.flatnonzero(pattern_amounts > 1e-7)
        self._solves += 1
        self._pool[used, _LAST_USED] = self._solves
        self.support = [
            (amount, PatternRun(int(row[_STOCK]), row[_PATTERN], int(row[_COUNT])))
            for amount, row in zip(
                pattern_amounts[used].tolist(), self._pool[used].astype(np.int64), strict=True
            )
        ]

    def _drop_idle_columns(self) -> None:
        """Drop the columns that have been idle longest, once there are twice too many."""
        kept = _KEPT + _KEPT_PER_ROW * self._row_count
        if len(self._pool) <= 2 * kept:
            return
        _, basic = self._highs.getBasicVariables()
        basic_patterns = basic[basic >= self._first_pattern] - self._first_pattern
        self._pool[basic_patterns, _LAST_USED] = self._solves + 1
        idle = np.sort(np.argsort(self._pool[:, _LAST_USED], kind="stable")[:-kept])
        self._highs.deleteCols(len(idle), (self._first_pattern + idle).astype(np.int32))
        self._pool[idle, _LAST_USED] = 0  # A column's key has 0 here.
        self._known -= {row.tobytes() for row in self._pool[idle]}
        self._pool = np.delete(self._pool, idle, axis=0)

    def _add_columns(self, costs: NDArray[np.float64], matrix: NDArray[np.float64]) -> None:
        """Add a column for each row of the matrix."""
        columns, rows = np.nonzero(matrix)
        starts = np.searchsorted(columns, np.arange(len(costs)))
        lows = np.zeros(len(costs))
        highs = np.full(len(costs), np.inf)
        self._simplex.add_columns(costs, lows, highs, starts, rows, matrix[columns, rows])
