"""The schedule of the primal heuristics, where all bins are alike: aim at the bound, then above it."""

from itertools import count
from math import inf

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice, interleave, until
from cutstock.solvers.exact.branching.dominance import dominant_patterns
from cutstock.solvers.exact.colgen.master import COLD
from cutstock.solvers.exact.feasibility import FeasibilitySolver
from cutstock.solvers.exact.formulation import SizeIncumbent
from cutstock.solvers.exact.heuristics.decimation import FullPatterns, decimate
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
_SHARE_OF_LONG_BINS = 0.9
_COVER_SHARE = 2
_COVER_DELAY = 60_000  # Most orders are settled by other means before an exact cover is sought.
_PEELING_SHARE = 3  # for each unit of decimation's work
_EARLY_TRIES = 6
_REST_BUDGET = 50_000
_BINS_UNDONE = (5, 10, 15)  # The last bins of a cover are the least sure, so a few are decided again.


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
    return interleave(proof, _cover_exactly(incumbent, solver), _COVER_SHARE, lead=-_COVER_DELAY)


def _seeded(proof: Task[None], incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    if patterns := FullPatterns.of(_feasibility(incumbent, incumbent.bound or 0)):
        solver.tried.append(patterns.columns())
    yield from proof


def _cover_exactly(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    """While the bound needs most bins to be full, cut the surest full patterns, and decide the rest."""
    bound = incumbent.bound or 0
    whole = _feasibility(incumbent, bound)
    if 2 * whole.slack >= sum(whole.highs) or whole.limits_cardinality:
        return
    fixed = yield from dominant_patterns(whole)
    sub = whole.residual(fixed)
    if sub.slack < 0:
        return

    def finish(rows: list[Row]) -> Task[None]:
        kept = rows[: -solver.random.choice(_BINS_UNDONE)]
        verdict = yield from until(solver.aside().decide(sub.residual(kept), COLD), budget=_REST_BUDGET)
        if verdict and verdict.rows is not None:
            incumbent.offer(fixed + kept + verdict.rows)
            yield WorkSlice(100, Did.PACKED)

    def decimate_and_finish(patterns: FullPatterns) -> Task[None]:
        rows = yield from decimate(patterns, solver.random)
        yield from finish(rows)

    def keep_decimating(patterns: FullPatterns) -> Task[None]:
        for tries in count():
            # Most covers turn up in the first few tries, so the later ones are charged more for their work.
            charge = 1 + tries // _EARLY_TRIES
            for done in decimate_and_finish(patterns):
                yield done._replace(work=done.work * charge)

    covering = search_peelings(sub, finish)
    if patterns := FullPatterns.of(sub):
        covering = interleave(keep_decimating(patterns), covering, _PEELING_SHARE)
    yield from until(covering, lambda: incumbent.bound != bound)


def _find_plans(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    types = len(incumbent.formulation.items.sizes)
    first_budget = _FIRST_BUDGET + min(incumbent.problem.piece_count, _BUDGET_PER_TYPE * types)
    tried_by_dominance = None
    for attempt in count(1):
        budget = int(first_budget * attempt**_PATIENCE_EXPONENT)
        bound = incumbent.bound or 0
        if bound != tried_by_dominance and _has_mostly_long_items(incumbent, bound):
            tried_by_dominance = bound
            yield from _decide_by_dominance(incumbent, solver, bound)
        yield from _aim(incumbent, solver, bound, budget)
        if bound != tried_by_dominance and bound == incumbent.bound:
            tried_by_dominance = bound
            yield from _decide_by_dominance(incumbent, solver, bound)
        yield from _aim_above(incumbent, solver, failed=bound, budget=budget // 3)
        yield WorkSlice(500, Did.RESTART)


def _has_mostly_long_items(incumbent: SizeIncumbent, value: int) -> bool:
    """Say whether nearly every bin holds an item of more than half its capacity, which suits dominance."""
    sub = _feasibility(incumbent, value)
    long_items = sub.items.demands[2 * sub.items.sizes > sub.capacities[0]].sum()
    return bool(long_items >= _SHARE_OF_LONG_BINS * sub.highs[0])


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
