"""A fabric: each height is a feasibility problem, so search on the height and keep the patterns."""

from itertools import count
from math import inf

import numpy as np

from cutstock.problem.assemble import Proof
from cutstock.problem.bounds import height_bounds
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.incumbent import TreePlace
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice, until
from cutstock.solvers.exact.colgen.generation import relax_feasibility
from cutstock.solvers.exact.colgen.master import WarmStart
from cutstock.solvers.exact.colgen.pricing import Pricer
from cutstock.solvers.exact.feasibility import FeasibilitySolver
from cutstock.solvers.exact.formulation import SizeIncumbent

# The bound is nearly always right, so the first few LPs and verdicts are at the bound itself.
_LPS_AT_BOUND = 6
_VERDICTS_AT_BOUND = 2


def bound_simply(incumbent: SizeIncumbent, shortcuts: bool) -> Task[None]:
    """Bound the height by the largest item, by the mean load, and by dual feasible functions."""
    formulation = incumbent.formulation
    sizes = formulation.items.sizes
    _rule_out(incumbent, int(sizes[0]) - 1, DualSolution(np.zeros_like(sizes), [1]))
    for height, duals, column_value in height_bounds(formulation.types, incumbent.problem.columns or 1):
        _rule_out(incumbent, height - 1, DualSolution(duals, [column_value]))
        if incumbent.proved or not shortcuts:
            return
        if formulation.has_many_types:
            yield WorkSlice(10_000, Did.SIMPLE_BOUND)


def minimise(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    start = incumbent.formulation.warm_start(incumbent.layout, solver.tried)
    start = yield from _bound_by_lp(incumbent, start)
    for probe in count():
        bound = incumbent.bound
        if incumbent.proved or bound is None:
            return
        # If the bound was wrong, bisect, and try in turn whether the best plan is optimal.
        if probe < _VERDICTS_AT_BOUND:
            height = bound
        elif probe % 2:
            height = incumbent.value - 1
        else:
            height = (bound + incumbent.value - 1) // 2
        yield from _decide_height(incumbent, solver, height, start)
        yield WorkSlice(100, Did.HEIGHT)


def _decide_height(
    incumbent: SizeIncumbent, solver: FeasibilitySolver, height: int, start: WarmStart
) -> Task[None]:
    root = ProofNode(height)
    incumbent.place = TreePlace(root, in_hand=root)
    deciding = solver.decide(incumbent.formulation.root(height), start, under=root)
    verdict = yield from until(deciding, lambda: incumbent.value <= height)
    if verdict is None:
        return
    if verdict.rows is None:
        incumbent.raise_bound(height + 1, verdict.proof)
    else:
        incumbent.offer(verdict.rows)


def _bound_by_lp(incumbent: SizeIncumbent, start: WarmStart) -> Task[WarmStart]:
    """Raise the bound to the lowest height at which the LP needs no more bins than there are."""
    formulation = incumbent.formulation
    lowest_feasible = incumbent.value
    for probe in count():
        bound = incumbent.bound or 0
        lowest_feasible = min(lowest_feasible, incumbent.value)
        if bound >= lowest_feasible:
            break
        bisects = probe >= _LPS_AT_BOUND and probe % 2 == 0
        height = (bound + lowest_feasible - 1) // 2 if bisects else bound
        sub = formulation.root(height)
        master, dual, lp_bound = yield from relax_feasibility(sub, start.adapted(sub))
        start = master.warm_start()
        if lp_bound < inf:
            lowest_feasible = height
            continue
        _rule_out(incumbent, height, dual)

        # The same duals often rule out several more heights.
        pricer = Pricer(formulation.root(incumbent.value - 1))
        pricer.tabulate(dual.duals)
        too_little = (sub.covering(dual).needed - 1) // sub.highs[0]
        higher = pricer.greatest_capacity(too_little)
        _rule_out(incumbent, higher, DualSolution(dual.duals, [max(1, too_little)]))
        pricer.release()
        yield WorkSlice(pricer.work, Did.HEIGHT_BOUND)
    return start


def _rule_out(incumbent: SizeIncumbent, height: int, dual: DualSolution) -> None:
    def proof() -> Proof:
        return Proof(incumbent.formulation.prices_by_size(dual.duals), dual.values[0], height + 1)

    incumbent.certify(height, dual, proof)
    incumbent.raise_bound(height + 1, None)
