"""The master LP, on HiGHS. It only suggests prices and patterns: no bound depends on its arithmetic.

Rows: one for each piece owed, one for each kind of bar, and one for the length left uncut. Columns: the
bars bought of each kind, the length left uncut beyond the allowance (at a penalty, so that the LP always
has a solution), each piece left uncut, and then the patterns.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np

from cutstock.model.errors import SolverError
from cutstock.problem.layout import Row
from cutstock.solvers.exact.columns import Columns
from cutstock.solvers.exact.pricing import Floats
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task

TOLERANCE = 1e-9

_DUAL, _PRIMAL = 1, 4
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "dual_feasibility_tolerance": TOLERANCE,
}
_MOST_PENALTY = 1e7
_STATUS = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], dtype=object)


class Start(NamedTuple):
    """Where an LP starts from: patterns, and the pieces that had some to spare in the last basis."""

    columns: Columns
    spare: np.ndarray | None = None
    penalty: float = 0.0


class Master:
    """After `solve`, the attributes describe the optimum. `unit` is the cost that the LP counts as 1."""

    def __init__(self, question: Question, start: Start) -> None:
        self.question, self.columns = question, Columns.of([])
        self.unit = max(question.costs) or 1
        self.value, self.pivots = 0.0, 0
        self._owed = np.flatnonzero(question.pieces.demands)
        self._row_of = np.cumsum(question.pieces.demands > 0) - 1
        self._kinds = len(question.capacities)
        self._rows = len(self._owed) + self._kinds + 1
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._frame(start.penalty)
        self.add(start.columns)
        self._strategy = _DUAL
        if start.spare is not None:
            self._set_basis(start.spare)

    def add(self, columns: Columns) -> None:
        count = len(columns.bars)
        starts = columns.starts + np.arange(count + 1)
        rows, values = np.empty(starts[-1], dtype=np.int32), np.full(starts[-1], -1.0)
        of_pieces = np.ones(starts[-1], dtype=bool)
        of_pieces[starts[1:] - 1] = False
        rows[of_pieces], values[of_pieces] = self._row_of[columns.pieces], columns.quantities
        rows[starts[1:] - 1] = len(self._owed) + columns.bars
        self._add(np.zeros(count), np.zeros(count), np.full(count, np.inf), starts[:-1], rows, values)
        self.columns, self._strategy = self.columns.joined(columns), _PRIMAL

    def solve(self) -> Task[int]:
        """Returns the work that it has not yet reported."""
        highs, self.pivots, failures = self._highs, 0, 0
        pivot_work = 4 + self._rows // 8
        limit = max(10, 20_000 // pivot_work)
        while True:
            highs.setOptionValue("simplex_strategy", self._strategy)
            highs.setOptionValue("simplex_iteration_limit", limit)
            highs.run()
            status, pivots = highs.getModelStatus(), highs.getInfoValue("simplex_iteration_count")[1]
            self.pivots += max(0, pivots)
            work = 150 + len(self.columns.bars) // 4 + max(0, pivots) * pivot_work
            if status == highspy.HighsModelStatus.kOptimal:
                self._read(highs.getSolution())
                return work
            if status == highspy.HighsModelStatus.kIterationLimit:
                # A restart loses the solver's perturbations, so slices that never grew might go in circles.
                limit += limit // 50 + 1
            elif (failures := failures + 1) > 2:
                raise SolverError(f"HiGHS could not solve an LP ({highs.modelStatusToString(status)})")
            else:
                highs.clearSolver()
                self._strategy = _DUAL if failures == 1 else _PRIMAL
            yield Beat(work, "column generation", f"Solving the LP, {self.pivots:,} pivots so far")

    def raise_penalty(self) -> bool:
        """Make uncut pieces dearer, if that can still be done."""
        if self._penalty >= _MOST_PENALTY:
            return False
        self._penalty = min(_MOST_PENALTY, self._penalty * 100)
        self._highs.changeColCost(self._kinds, self._penalty)
        return True

    def amounts(self) -> tuple[Floats, Floats]:
        """How many bars of each kind are bought, and how often each pattern is cut."""
        values = np.array(self._solution.col_value)
        return values[: self._kinds], values[self._rows :]

    def support(self) -> list[tuple[float, Row]]:
        """The patterns that are cut at all, each with how often."""
        amounts = self.amounts()[1]
        used = amounts > 1e-7
        return list(zip(amounts[used].tolist(), self.columns.only(used).rows(), strict=True))

    @property
    def overdrawn(self) -> bool:
        """Whether the LP leaves more uncut than it may."""
        values = self._solution.col_value[self._kinds : self._rows]
        return bool(values[0] > 1e-7 or (not self.question.allowance and max(values) > 1e-6))

    def start(self, per_row: int) -> Start:
        """The basis and the most promising other patterns, for a similar LP."""
        variables = self._highs.getBasicVariables()[1]
        basic, spare = np.zeros_like(self.columns.bars), np.zeros(len(self._row_of), dtype=bool)
        basic[variables[variables >= self._rows] - self._rows] = 1
        slacks = -1 - variables[variables < 0]
        spare[self._owed[slacks[slacks < len(self._owed)]]] = True
        reduced = np.array(self._solution.col_dual)[self._rows :] - basic
        kept = np.zeros(len(basic), dtype=bool)
        kept[np.argsort(reduced, kind="stable")[: per_row * self._rows]] = True
        return Start(self.columns._replace(basic=basic).only(kept), spare, self._penalty)

    def _frame(self, penalty: float) -> None:
        question, owed, kinds = self.question, len(self._owed), self._kinds
        lengths = question.pieces.lengths[self._owed]
        longest = int(lengths.max())
        weights = np.maximum(lengths / longest, 1e-6)
        self._penalty = penalty or min(4 / float(weights.min()), 1e4)
        lower = np.concatenate(
            (question.pieces.demands[self._owed], [0] * kinds, [-question.allowance / longest])
        )
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(self._rows, lower, np.full(self._rows, np.inf), 0, none, none, np.zeros(0))
        # With one kind, an LP that may buy too many bars gives better prices than one that pays the penalty.
        highs = [np.inf] if kinds == 1 and not question.allowance and question.costs[0] else question.highs
        self._add(
            np.concatenate((np.array(question.costs) / self.unit, [self._penalty], np.zeros(owed))),
            np.concatenate((question.lows, np.zeros(1 + owed))),
            np.concatenate((highs, [np.inf], np.full(owed, np.inf))),
            np.append(np.arange(kinds + 1), kinds + 1 + 2 * np.arange(owed)),
            np.append(
                owed + np.arange(kinds + 1), np.column_stack((np.arange(owed), [self._rows - 1] * owed))
            ),
            np.append(np.ones(kinds + 1), np.column_stack((np.ones(owed), -weights))),
        )

    def _add(
        self, costs: Floats, lows: Floats, highs: Floats, starts: Any, rows: Any, values: Floats
    ) -> None:
        status = self._highs.addCols(
            len(costs), costs, lows, highs, len(rows), starts.astype(np.int32), rows.astype(np.int32), values
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a pattern")

    def _set_basis(self, spare: np.ndarray) -> None:
        """HiGHS completes or trims a basis of the wrong size by itself."""
        rows, others = np.zeros(self._rows, dtype=np.int64), np.zeros(self._rows, dtype=np.int64)
        known = self._owed[self._owed < len(spare)]
        rows[: len(known)], rows[-1], others[: self._kinds] = spare[known], 1, 1
        basis = highspy.HighsBasis()
        basis.col_status = _STATUS[np.append(others, self.columns.basic)].tolist()
        basis.row_status = _STATUS[rows].tolist()
        self._highs.setBasis(basis)

    def _read(self, solution: Any) -> None:
        duals = np.maximum(solution.row_dual, 0.0)
        if not np.isfinite(duals).all():
            raise SolverError("HiGHS gave prices that are not numbers")
        self._solution, self.value = solution, self._highs.getObjectiveValue() * self.unit
        self.duals = np.zeros(len(self._row_of))
        self.duals[self._owed] = duals[: len(self._owed)]
        # What a pattern's duals must exceed to improve the LP.
        self.tolls = duals[len(self._owed) : -1] * (1 + TOLERANCE) + 2 * TOLERANCE
