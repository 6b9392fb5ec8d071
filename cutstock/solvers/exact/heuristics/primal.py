"""The schedule of the primal heuristics, where all bins are alike: aim at the bound, then above it."""

from itertools import count
from math import inf

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice, interleave, until
from cutstock.solvers.exact.colgen.master import COLD
from cutstock.solvers.exact.feasibility import FeasibilitySolver
from cutstock.solvers.exact.formulation import SizeIncumbent
from cutstock.solvers.exact.heuristics.full_patterns import full_patterns
from cutstock.solvers.exact.heuristics.leaf_removal import search_peelings
from cutstock.solvers.exact.heuristics.pool_search import is_small
from cutstock.solvers.exact.heuristics.subset_sum import has_long_patterns
from cutstock.solvers.exact.subproblem import Subproblem

# More work for the heuristics finds a plan sooner, and delays the proof.
_FIRST_BUDGET = 2000
_BUDGET_PER_TYPE = 40
_PATIENCE_EXPONENT = 1.3  # The budget grows as this power of the number of attempts.
_LEAD_PER_TYPE = 25
_LEAD_FOR_FILLING = 60_000
_LEAST_SHARE = 0.05
_MOST_SHARE = 3.0
_TYPES_OF_EQUAL_SHARE = 700  # With so many types, the heuristics get as much work as the LP.
_LP_FACTOR = 20  # An LP needs so much more work than a pool search before it has anything to show.
_EASY_BUDGET = 200_000
_PEELING_SHARE = 2
_REST_BUDGET = 50_000
_BINS_UNDONE = (10, 25)  # The last bins of a peeling are the least sure, so so many are decided again.


def with_primal_heuristics(
    proof: Task[None], incumbent: SizeIncumbent, solver: FeasibilitySolver
) -> Task[None]:
    """Return the proof with the heuristics beside it. They get the more work the slower the LP will be."""
    whole = _feasibility(incumbent, incumbent.value)
    if has_long_patterns(whole):
        return interleave(proof, _find_plans(incumbent, solver), _MOST_SHARE, _LEAD_FOR_FILLING)
    if not (is_small(whole) or incumbent.problem.columns):
        return proof
    # High demands slow the pool search down, and not the LP.
    types = len(whole.items.sizes)
    mean_demand = incumbent.problem.piece_count / types
    share = min(_MOST_SHARE, _LEAST_SHARE + (types / _TYPES_OF_EQUAL_SHARE) ** 3 / mean_demand)
    lead = _FIRST_BUDGET + _LEAD_PER_TYPE * types
    proof = interleave(_seeded(proof, incumbent, solver), _find_plans(incumbent, solver), share, lead)
    return interleave(proof, _pack_tightly(incumbent, solver), _PEELING_SHARE, lead=-_PEELING_SHARE * lead)


def _seeded(proof: Task[None], incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    solver.tried += full_patterns(_feasibility(incumbent, incumbent.bound or 0))
    yield from proof


def _pack_tightly(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    """While the bound needs most bins to be full, cut the bins of leaves, and decide the rest."""
    bound = incumbent.bound or 0
    sub = _feasibility(incumbent, bound)
    if 2 * sub.slack >= sum(sub.highs) or sub.limits_cardinality:
        return

    def decide_rest(rows: list[Row]) -> Task[None]:
        for undone in _BINS_UNDONE:
            kept = rows[:-undone]
            verdict = yield from until(solver.aside().decide(sub.residual(kept), COLD), budget=_REST_BUDGET)
            if verdict is None:
                return
            if verdict.rows is not None:
                incumbent.offer(kept + verdict.rows)
                yield WorkSlice(100, Did.PACKED)
                return

    yield from until(search_peelings(sub, decide_rest), lambda: incumbent.bound != bound)


def _find_plans(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    types = len(incumbent.formulation.items.sizes)
    first_budget = _FIRST_BUDGET + min(incumbent.problem.piece_count, _BUDGET_PER_TYPE * types)
    tried_by_dominance = None
    for attempt in count(1):
        budget = int(first_budget * attempt**_PATIENCE_EXPONENT)
        bound = incumbent.bound or 0
        yield from _aim(incumbent, solver, bound, budget)
        if bound == incumbent.bound and bound != tried_by_dominance:
            tried_by_dominance = bound
            yield from _decide_by_dominance(incumbent, solver, bound)
        yield from _aim_above(incumbent, solver, failed=bound, budget=budget // 3)
        yield WorkSlice(500, Did.RESTART)


def _aim_above(incumbent: SizeIncumbent, solver: FeasibilitySolver, failed: int, budget: int) -> Task[None]:
    """Bisect between a value that has failed and the best plan's. Where they are close, go up by ones."""
    while True:
        best = incumbent.value
        failed = max(failed, (incumbent.bound or 0) - 1)
        if failed >= best - 1:
            return
        target = (failed + best + 1) // 2 if best - failed > 3 else failed + 1
        yield from _aim(incumbent, solver, target, budget)
        if incumbent.value == best:
            failed = target


def _feasibility(incumbent: SizeIncumbent, value: int) -> Subproblem:
    """Return the feasibility problem of a height, or of a number of bins."""
    whole = incumbent.formulation.root(value)
    return whole if incumbent.problem.columns else whole.feasibility([min(value, whole.highs[0])])


def _aim(incumbent: SizeIncumbent, solver: FeasibilitySolver, value: int, budget: int) -> Task[None]:
    def is_settled() -> bool:
        return value < (incumbent.bound or 0) or incumbent.value <= value

    if rows := (yield from until(_pack(_feasibility(incumbent, value), solver, budget), is_settled)):
        incumbent.offer(rows)
        yield WorkSlice(100, Did.PACKED)


def _pack(sub: Subproblem, solver: FeasibilitySolver, budget: int) -> Task[list[Row] | None]:
    if is_small(sub) or has_long_patterns(sub):
        return (yield from solver.pack_heuristically(sub, budget))
    verdict = yield from until(solver.aside().decide(sub, COLD), budget=_LP_FACTOR * budget)
    return verdict.rows if verdict else None


def _decide_by_dominance(incumbent: SizeIncumbent, solver: FeasibilitySolver, value: int) -> Task[None]:
    verdict = yield from solver.decide_if_easy(_feasibility(incumbent, value), _EASY_BUDGET)
    if verdict is None:
        return
    if verdict.rows:
        incumbent.offer(verdict.rows)
        yield WorkSlice(100, Did.REST_PACKED)
        return
    proof = verdict.proof
    if not incumbent.problem.columns:
        proof = ProofNode()
        fewer, more = solver.log.split(proof, 2, "count", 0, value)
        fewer.raise_bound(inf, verdict.proof)
        more.raise_bound(inf, None)
    incumbent.raise_bound(value + 1, proof)
    yield WorkSlice(100, Did.REST_INFEASIBLE)
