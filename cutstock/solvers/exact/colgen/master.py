"""The restricted master, on HiGHS. It only suggests duals and patterns: no bound depends on its arithmetic.

Its *frame* has a row and a variable for each item type (u), for each bin type (n), and for the allowance: an
artificial variable, whose penalty keeps the LP feasible. The columns (x) come after those, and so do
the rows of the totals, which the artificial variable keeps feasible too.
"""

from typing import NamedTuple

import numpy as np

from cutstock.model.errors import SolverError
from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.columns import BASIC, FORBIDDEN, IDLE, NO_MERGE, Columns, Merge
from cutstock.solvers.exact.colgen.pricing import Floats
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.simplex import TOLERANCE, Simplex

Support = list[tuple[float, Row]]  # These are the patterns that an LP cuts, each with its amount.

_FIRST_PENALTY = 4  # for the shortest item, in the dearest bins
_MOST_FIRST_PENALTY = 1e4
_PENALTY_GROWTH = 100
_MOST_PENALTY = 1e7  # A higher one would be past HiGHS's precision.
_KEPT_PER_ROW = 4  # A warm start keeps so many idle columns. More save rounds, and slow each pivot down.
_SLICE = 15_000
# These are HiGHS's codes for the status of a row or a variable.
_AT_LOWER, _IN_BASIS, _AT_UPPER = range(3)
# A basis holds the statuses of the frame in these two rows.
_ROWS, _VARIABLES = range(2)


class WarmStart(NamedTuple):
    """This is where an LP starts from. The `basis` has the statuses of the frame, with the items first."""

    columns: Columns
    basis: Ints | None = None
    penalty: float = 0.0
    cells: int = 0  # of the pricing table
    tight: tuple[bool, ...] = ()  # for each total, whether its row is out of the basis

    def adapted(self, sub: Subproblem, merge: Merge = NO_MERGE) -> "WarmStart":
        return self._replace(columns=self.columns.adapted(sub, merge))


COLD = WarmStart(Columns.of([]))


class RestrictedMaster:
    """This is the LP over some columns. After `solve`, its attributes describe the optimum."""

    def __init__(self, sub: Subproblem, start: WarmStart) -> None:
        self.sub = sub
        self.columns = Columns.of([])
        self.unit = max(sub.costs) or 1  # The LP counts this cost as 1.
        self.value = 0.0
        self.pivots = 0
        self.cells = start.cells
        self._penalty = start.penalty

        # An item that has no demand is left out of the LP, unless the basis stands on it.
        item_count = len(sub.items.sizes)
        basis = _widened_basis(start.basis, item_count, len(sub.capacities))
        self._is_in_lp = (basis[_ROWS] != _IN_BASIS) | (basis[_VARIABLES] == _IN_BASIS)
        self._is_in_lp[:item_count] |= sub.items.demands > 0
        self._is_in_lp[item_count:] = True
        self._row_in_lp = np.cumsum(self._is_in_lp) - 1
        self._items = np.flatnonzero(self._is_in_lp[:item_count])
        # A variable of the frame has the number of its row.
        self._artificial = len(self._items) + len(sub.capacities)
        self._bin_types = slice(len(self._items), self._artificial)
        self._frame_size = self._artificial + 1

        self._build_frame()
        self._add_totals()
        self.add(start.columns)
        self._lp.primal = False
        if start.basis is not None:
            self._set_basis(basis[:, self._is_in_lp], start.tight)

    def add(self, columns: Columns) -> None:
        count = len(columns.bin_types)
        # Each pattern's entries are followed by one of -1 for its bin.
        starts = columns.starts[:-1] + np.arange(count)
        bin_entries = columns.starts[1:] + np.arange(count)
        is_of_item = np.ones(len(columns.items) + count, dtype=bool)
        is_of_item[bin_entries] = False
        places = np.empty(len(is_of_item), dtype=np.int64)
        places[is_of_item] = columns.items
        places[bin_entries] = len(self.sub.items.sizes) + columns.bin_types
        values = np.full(len(is_of_item), -1.0)
        values[is_of_item] = columns.quantities

        is_kept = self._is_in_lp[places]
        self._lp.add_columns(
            costs=np.zeros(count),
            lows=np.zeros(count),
            highs=np.where(columns.roles == FORBIDDEN, 0, np.inf),
            starts=np.append(0, is_kept.cumsum())[starts],
            rows=self._row_in_lp[places[is_kept]],
            values=values[is_kept],
        )
        self.columns = self.columns.joined(columns)
        self._lp.primal = True

    def solve(self) -> Task[int]:
        """Return the work that has not been yielded."""
        self.pivots = 0
        pivot_work = 4 + self._frame_size // 10
        for pivots in self._lp.solve(max(10, _SLICE // pivot_work)):
            self.pivots += pivots
            work = 200 + len(self.columns.bin_types) // 4 + pivots * pivot_work
            if not self._lp.optimal:
                yield WorkSlice(work, Did.PIVOTS, (self.pivots,))
        self._read_solution()
        return work

    def raise_penalty(self) -> bool:
        """Make uncut items dearer, if that can still be done."""
        if self._penalty >= _MOST_PENALTY:
            return False
        self._penalty = min(_MOST_PENALTY, self._penalty * _PENALTY_GROWTH)
        self._lp.highs.changeColCost(self._artificial, self._penalty)
        return True

    @property
    def bin_counts(self) -> Floats:
        """How many bins of each type the LP pays for."""
        return self._amounts[self._bin_types]

    @property
    def uses_artificial(self) -> bool:
        """Whether the LP leaves more uncut than it may, or breaks a total."""
        if (self.sub.allowance or self.sub.totals) and self._amounts[self._artificial] > 1e-7:
            return True
        return not self.sub.allowance and bool(self._amounts[: len(self._items)].max() > 1e-6)

    def support(self) -> Support:
        amounts = self._amounts[self._frame_size :]
        is_used = (amounts > 1e-7) & (self.columns.roles != FORBIDDEN)
        return list(zip(amounts[is_used].tolist(), self.columns.only(is_used).rows(), strict=True))

    def warm_start(self) -> WarmStart:
        """Return the basis and the most promising other patterns, for a similar LP."""
        size = self._frame_size
        _, basic = self._lp.highs.getBasicVariables()  # Row r is given as -1 - r.
        rows = np.full(size + len(self.sub.totals), _AT_LOWER)
        rows[-1 - basic[basic < 0]] = _IN_BASIS
        variables = np.full(size + len(self.columns.bin_types), _AT_LOWER)
        variables[self._bin_types][self.bin_counts >= self._most_bins] = _AT_UPPER
        variables[basic[basic >= 0]] = _IN_BASIS
        basis = _slack_basis(len(self._is_in_lp))
        basis[:, self._is_in_lp] = rows[:size], variables[:size]

        is_basic = variables[size:] == _IN_BASIS
        is_forbidden = self.columns.roles == FORBIDDEN
        reduced_costs = np.array(self._solution.col_dual)[size:]
        is_promising = np.zeros_like(is_basic)
        is_promising[np.argsort(reduced_costs, kind="stable")[: _KEPT_PER_ROW * size]] = True
        roles = np.where(is_basic, np.where(is_forbidden, FORBIDDEN, BASIC), IDLE)
        columns = self.columns._replace(roles=roles).only(is_basic | (is_promising & ~is_forbidden))
        tight = tuple((rows[size:] == _AT_LOWER).tolist())
        return WarmStart(columns, basis, self._penalty, self.cells, tight)

    def _build_frame(self) -> None:
        sub = self.sub
        item_count = len(self._items)
        lengths = sub.items.lengths[self._items]
        weights = np.maximum(lengths / lengths.max(), 1e-6)
        if not self._penalty:
            self._penalty = min(_FIRST_PENALTY / float(weights.min()), _MOST_FIRST_PENALTY)
        # It is a little less, or an allowance that is one step too small would pass within HiGHS's tolerance.
        allowance = max(0.0, sub.allowance / lengths.max() - 1e-5)
        row_lows = np.concatenate((sub.items.demands[self._items], np.zeros(len(sub.costs)), [-allowance]))
        self._lp = Simplex(row_lows, np.full(self._frame_size, np.inf), perturbed=False)

        # With one bin type, an LP that may buy too many gives better duals than one that pays the penalty.
        is_unlimited = len(sub.costs) == 1 and not sub.allowance and sub.costs[0] > 0
        self._most_bins = np.array([np.inf] if is_unlimited else sub.highs, dtype=float)
        # Each variable has a 1 in its own row. After that, an item's has its weight in the allowance's row.
        own_rows = np.arange(self._frame_size)
        after_items = own_rows[1 : item_count + 1]
        self._lp.add_columns(
            costs=np.concatenate((np.zeros(item_count), np.array(sub.costs) / self.unit, [self._penalty])),
            lows=np.concatenate((np.zeros(item_count), sub.lows, [0])),
            highs=np.concatenate((np.full(item_count, np.inf), self._most_bins, [np.inf])),
            starts=own_rows + np.minimum(own_rows, item_count),
            rows=np.insert(own_rows, after_items, self._artificial),
            values=np.insert(np.ones(self._frame_size), after_items, -weights),
        )

    def _add_totals(self) -> None:
        totals = self.sub.totals
        if not totals:
            return
        starts = []
        variables: list[int] = []
        values: list[float] = []
        for total in totals:
            starts.append(len(variables))
            variables += [len(self._items) + bin_type for bin_type in total.bin_types]
            values += [total.sign] * len(total.bin_types)
            variables.append(self._artificial)
            values.append(1.0)
        lows = [total.sign * total.count for total in totals]
        highs = [np.inf] * len(totals)
        self._lp.highs.addRows(len(totals), lows, highs, len(variables), starts, variables, values)

    def _set_basis(self, frame: Ints, tight: tuple[bool, ...]) -> None:
        total_count = len(self.sub.totals)
        of_totals = np.full(total_count, _IN_BASIS)
        of_totals[np.flatnonzero(tight[:total_count])] = _AT_LOWER
        of_columns = np.where(self.columns.roles == IDLE, _AT_LOWER, _IN_BASIS)
        highspy = self._lp.highspy
        statuses = np.array([highspy.HighsBasisStatus(code) for code in range(3)], dtype=object)
        basis = highspy.HighsBasis()
        basis.row_status = statuses[np.append(frame[_ROWS], of_totals)].tolist()
        basis.col_status = statuses[np.append(frame[_VARIABLES], of_columns)].tolist()
        basis.alien = any(tight[total_count:])  # Without a row that was tight, HiGHS must mend the basis.
        self._lp.highs.setBasis(basis)

    def _read_solution(self) -> None:
        self._solution = self._lp.highs.getSolution()
        duals = np.maximum(self._solution.row_dual, 0.0)
        if not np.isfinite(duals).all():
            raise SolverError("HiGHS gave prices that are not numbers")
        self._amounts = np.array(self._solution.col_value)
        self.value = self._lp.highs.getObjectiveValue() * self.unit
        self.duals = np.zeros(len(self.sub.items.sizes))
        self.duals[self._items] = duals[: len(self._items)]
        self.total_duals = duals[self._frame_size :]
        # A pattern's duals must exceed these for its reduced cost to be negative.
        self.bin_duals = duals[self._bin_types] * (1 + 1e-12) + 2 * TOLERANCE


def _slack_basis(size: int) -> Ints:
    return np.repeat([[_IN_BASIS], [_AT_LOWER]], size, axis=1)


def _widened_basis(basis: Ints | None, item_count: int, bin_type_count: int) -> Ints:
    """Return a basis with slack rows for the items that have been merged since, or for everything."""
    widened = _slack_basis(item_count + bin_type_count + 1)
    if basis is not None:
        old_item_count = basis.shape[1] - bin_type_count - 1
        widened[:, :old_item_count] = basis[:, :old_item_count]
        widened[:, item_count:] = basis[:, old_item_count:]
    return widened
