"""HiGHS's simplex method, for an LP that is solved again and again as its columns and bounds change."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutstock.model.errors import SolverError

TOLERANCE = 1e-9  # of a reduced cost
_DUAL_STRATEGY = 1
_PRIMAL_STRATEGY = 4
_OPTIONS = {
    "output_flag": False,
    "threads": 1,  # with more, a solve on a short-lived thread can hang on Windows
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "dual_feasibility_tolerance": TOLERANCE,
}
_PERTURBATIONS = "primal_simplex_bound_perturbation_multiplier", "dual_simplex_cost_perturbation_multiplier"
_STALLED = 10  # An LP has stalled once it has taken so many pivots for each row.
_MOST_GROWTH = 8  # Longer slices save restarts, but delay a pause. Only a stalled LP's grow more than this.
_MOST_FAILURES = 2


class Simplex:
    """It starts with empty rows. `primal` suits a solve after new columns, and the dual one new bounds.

    Undoing HiGHS's perturbation costs pivots, so one that is not `perturbed` gets it only once it stalls.
    """

    def __init__(self, lows: NDArray[Any], highs: NDArray[Any], perturbed: bool = True) -> None:
        self.highspy: Any = import_module("highspy")  # late, since most orders need no LP
        self.highs = self.highspy.Highs()
        self.primal = False
        self.optimal = False
        for name, value in _OPTIONS.items():
            self.highs.setOptionValue(name, value)
        self._perturb(perturbed)
        none = np.zeros(0, np.int32)
        self.highs.addRows(len(lows), lows, highs, 0, none, none, np.zeros(0))

    def add_columns(
        self,
        costs: NDArray[Any],
        lows: NDArray[Any],
        highs: NDArray[Any],
        starts: NDArray[Any],
        rows: NDArray[Any],
        values: NDArray[Any],
    ) -> None:
        matrix = starts.astype(np.int32), rows.astype(np.int32), values.astype(float)
        status = self.highs.addCols(len(costs), costs, lows, highs, len(rows), *matrix)
        if status == self.highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a pattern")

    def solve(self, limit: int) -> Iterator[int]:
        """Yield the pivots of each slice, which are about `limit`. At the last, the LP is `optimal`."""
        highs = self.highs
        statuses = self.highspy.HighsModelStatus
        longest_slice = _MOST_GROWTH * limit
        spent = 0
        failures = 0
        self.optimal = False
        while not self.optimal:
            highs.setOptionValue("simplex_strategy", _PRIMAL_STRATEGY if self.primal else _DUAL_STRATEGY)
            highs.setOptionValue("simplex_iteration_limit", limit)
            highs.run()
            status = highs.getModelStatus()
            pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            if status == statuses.kOptimal:
                self.optimal = True
            elif status == statuses.kIterationLimit:
                spent += pivots
                is_stalled = spent > _STALLED * highs.getNumRow()
                if is_stalled:
                    self._perturb(True)
                # A restart loses the solver's perturbations, so slices that never grew might go in circles.
                if is_stalled or limit < longest_slice:
                    limit += limit // 100 + 1
            else:
                failures += 1
                if failures > _MOST_FAILURES:
                    raise SolverError(f"HiGHS could not solve an LP ({highs.modelStatusToString(status)})")
                # HiGHS also fails where the program has already used it with more threads.
                highs.setOptionValue("threads", 0)
                highs.clearSolver()
                self.primal = failures == _MOST_FAILURES  # The last try takes the primal method.
            yield pivots

    def _perturb(self, perturbed: bool) -> None:
        for name in _PERTURBATIONS:
            self.highs.setOptionValue(name, 1.0 if perturbed else 0.0)
