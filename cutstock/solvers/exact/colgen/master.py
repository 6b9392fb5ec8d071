"""The restricted master, on HiGHS. It only suggests duals and patterns: no bound depends on its arithmetic.

Its *frame* has a row and a variable for each item type (u), for each bin type (n), and for the allowance: an
artificial variable, whose penalty keeps the LP feasible. The columns (x) come after those, and so do
the rows of the totals, which the artificial variable keeps feasible too.
"""

from typing import Any, NamedTuple

import numpy as np

from cutstock.model.errors import SolverError
from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.colgen.columns import BASIC, FORBIDDEN, IDLE, NO_MERGE, Columns
from cutstock.solvers.exact.colgen.pricing import Floats
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.simplex import TOLERANCE, Simplex

_MOST_PENALTY = 1e7  # a sure answer against HiGHS's precision
_KEPT_PER_ROW = 4  # idle columns in a warm start: fewer rounds against slower pivots
_LOWER, _BASIC, _UPPER = range(3)


class WarmStart(NamedTuple):
    """Where an LP starts from. A basis is the status of the frame's rows and columns, items first."""

    columns: Columns
    basis: Ints | None = None
    penalty: float = 0.0
    cells: int = 0  # of the pricing table
    tight: tuple[bool, ...] = ()  # for each total, whether its row is out of the basis

    def adapted(self, sub: Subproblem, merge: tuple[int, int, int] = NO_MERGE) -> "WarmStart":
        return self._replace(columns=self.columns.adapted(sub, merge))


COLD = WarmStart(Columns.of([]))


class RestrictedMaster:
    """The LP over some columns. After `solve` its attributes describe the optimum. It counts `unit` as 1."""

    def __init__(self, sub: Subproblem, start: WarmStart) -> None:
        self.sub, self.columns = sub, Columns.of([])
        self.unit = max(sub.costs) or 1
        self.value, self.pivots, self._penalty = 0.0, 0, start.penalty
        self.cells = start.cells
        count, self._types = len(sub.items.sizes), len(sub.capacities)
        basis = _slack_basis(count + self._types + 1)
        if start.basis is not None:
            known = start.basis.shape[1] - self._types - 1
            basis[:, :known], basis[:, count:] = start.basis[:, :known], start.basis[:, known:]
        # An item that has no demand keeps its row while the basis stands on it.
        self._framed = (basis[0] != _BASIC) | (basis[1] == _BASIC)
        self._framed[:count] |= sub.items.demands > 0
        self._framed[count:] = True
        self._items, self._row_of = np.flatnonzero(self._framed[:count]), np.cumsum(self._framed) - 1
        self._rows = len(self._items) + self._types + 1
        self._frame()
        self._add_totals()
        self.add(start.columns)
        self._lp.primal = False
        if start.basis is not None:
            self._set_basis(basis[:, self._framed], start.tight)

    def add(self, columns: Columns) -> None:
        count, ends = len(columns.bin_types), columns.starts[1:]
        # Each pattern's entries are followed by one for its bin.
        of_bins, of_items = ends + np.arange(count), np.ones(len(columns.items) + count, dtype=bool)
        of_items[of_bins] = False
        places, values = np.empty(len(of_items), dtype=np.int64), np.full(len(of_items), -1.0)
        places[of_items], values[of_items] = columns.items, columns.quantities
        places[of_bins] = len(self._framed) - self._types - 1 + columns.bin_types
        kept = self._framed[places]
        starts = np.append(0, kept.cumsum())[columns.starts[:-1] + np.arange(count)]
        highs = np.where(columns.roles == FORBIDDEN, 0, np.inf)
        self._lp.add_columns(
            np.zeros(count), np.zeros(count), highs, starts, self._row_of[places[kept]], values[kept]
        )
        self.columns, self._lp.primal = self.columns.joined(columns), True

    def solve(self) -> Task[int]:
        """Returns the work that it has not yet reported."""
        self.pivots, pivot_work = 0, 4 + self._rows // 10
        for pivots in self._lp.solve(max(10, 15_000 // pivot_work)):
            self.pivots += pivots
            work = 200 + len(self.columns.bin_types) // 4 + pivots * pivot_work
            if not self._lp.optimal:
                yield WorkSlice(work, Did.PIVOTS, (self.pivots,))
        self._read(self._lp.highs.getSolution())
        return work

    def raise_penalty(self) -> bool:
        """Make uncut items dearer, if that can still be done."""
        if self._penalty >= _MOST_PENALTY:
            return False
        self._penalty = min(_MOST_PENALTY, self._penalty * 100)
        self._lp.highs.changeColCost(self._rows - 1, self._penalty)
        return True

    @property
    def bin_counts(self) -> Floats:
        """How many bins of each type."""
        return self._amounts[len(self._items) : self._rows - 1]

    @property
    def uses_artificial(self) -> bool:
        """Whether the LP leaves more uncut than it may, or breaks a total."""
        if (self.sub.allowance or self.sub.totals) and self._amounts[self._rows - 1] > 1e-7:
            return True
        return not self.sub.allowance and bool(self._amounts[: len(self._items)].max() > 1e-6)

    def support(self) -> list[tuple[float, Row]]:
        """The patterns that are cut at all, each with how often."""
        amounts = self._amounts[self._rows :]
        used = (amounts > 1e-7) & (self.columns.roles != FORBIDDEN)
        return list(zip(amounts[used].tolist(), self.columns.only(used).rows(), strict=True))

    def warm_start(self) -> WarmStart:
        """The basis and the most promising other patterns, for a similar LP."""
        variables, rows = self._lp.highs.getBasicVariables()[1], self._rows
        frame, basic = np.full((2, rows), _LOWER), np.zeros(len(self.columns.bin_types), dtype=bool)
        frame[1, len(self._items) : -1][self.bin_counts >= self._most_bins] = _UPPER
        statuses = np.full(rows + len(self.sub.totals), _LOWER)
        statuses[-1 - variables[variables < 0]] = _BASIC
        frame[0] = statuses[:rows]
        frame[1, variables[(variables >= 0) & (variables < rows)]] = _BASIC
        basic[variables[variables >= rows] - rows] = True
        basis = _slack_basis(len(self._framed))
        basis[:, self._framed] = frame
        forbidden, kept = self.columns.roles == FORBIDDEN, basic.copy()
        reduced_costs = np.array(self._solution.col_dual)[rows:]
        kept[np.argsort(reduced_costs, kind="stable")[: _KEPT_PER_ROW * rows]] = True
        roles = np.where(basic, np.where(forbidden, FORBIDDEN, BASIC), IDLE)
        return WarmStart(
            self.columns._replace(roles=roles).only(basic | (kept & ~forbidden)),
            basis,
            self._penalty,
            self.cells,
            tuple((statuses[rows:] == _LOWER).tolist()),
        )

    def _frame(self) -> None:
        sub, count, types = self.sub, len(self._items), self._types
        lengths = sub.items.lengths[self._items]
        weights = np.maximum(lengths / lengths.max(), 1e-6)
        self._penalty = self._penalty or min(4 / float(weights.min()), 1e4)
        # A little less, or an allowance that is one step too small would pass within HiGHS's tolerance.
        allowance = max(0.0, sub.allowance / lengths.max() - 1e-5)
        demands = (sub.items.demands[self._items], np.zeros(types), [-allowance])
        self._lp = Simplex(np.concatenate(demands), np.full(self._rows, np.inf), perturbed=False)
        # With one bin type, an LP that may buy too many gives better duals than one that pays the penalty.
        unlimited = types == 1 and not sub.allowance and sub.costs[0]
        self._most_bins = np.array([np.inf] if unlimited else sub.highs, dtype=float)
        own = np.arange(self._rows)
        self._lp.add_columns(
            np.concatenate((np.zeros(count), np.array(sub.costs) / self.unit, [self._penalty])),
            np.concatenate((np.zeros(count), sub.lows, [0])),
            np.concatenate((np.full(count, np.inf), self._most_bins, [np.inf])),
            own + np.minimum(own, count),
            np.insert(own, own[1 : count + 1], self._rows - 1),
            np.insert(np.ones(self._rows), own[1 : count + 1], -weights),
        )

    def _add_totals(self) -> None:
        if totals := self.sub.totals:
            first, artificial = len(self._items), self._rows - 1
            columns = [c for t in totals for c in (*(first + k for k in t.bin_types), artificial)]
            values = [v for t in totals for v in (*[t.sign] * len(t.bin_types), 1.0)]
            starts = np.cumsum([0, *(len(t.bin_types) + 1 for t in totals[:-1])])
            lows, highs = [t.sign * t.count for t in totals], [np.inf] * len(totals)
            self._lp.highs.addRows(len(totals), lows, highs, len(columns), starts, columns, values)

    def _set_basis(self, frame: Ints, tight: tuple[bool, ...]) -> None:
        count = len(self.sub.totals)
        of_totals = [_LOWER if is_tight else _BASIC for is_tight in tight] + [_BASIC] * count
        basis = self._lp.highspy.HighsBasis()
        statuses = np.array([self._lp.highspy.HighsBasisStatus(code) for code in range(3)], dtype=object)
        basis.row_status = statuses[[*frame[0].tolist(), *of_totals[:count]]].tolist()
        columns = np.where(self.columns.roles, _BASIC, _LOWER)
        basis.col_status = statuses[np.append(frame[1], columns)].tolist()
        basis.alien = any(tight[count:])  # HiGHS then mends it
        self._lp.highs.setBasis(basis)

    def _read(self, solution: Any) -> None:
        duals = np.maximum(solution.row_dual, 0.0)
        if not np.isfinite(duals).all():
            raise SolverError("HiGHS gave prices that are not numbers")
        self._solution, self._amounts = solution, np.array(solution.col_value)
        self.value = self._lp.highs.getObjectiveValue() * self.unit
        self.duals = np.zeros(len(self.sub.items.sizes))
        self.duals[self._items] = duals[: len(self._items)]
        self.total_duals = duals[self._rows :]
        # What a pattern's duals must exceed for its reduced cost to be negative.
        self.bin_duals = duals[len(self._items) : self._rows - 1] * (1 + 1e-12) + 2 * TOLERANCE


def _slack_basis(size: int) -> Ints:
    return np.repeat([[_BASIC], [_LOWER]], size, axis=1)
