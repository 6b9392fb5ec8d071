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
from cutstock.solvers.exact.heuristics.pool_search import is_small
from cutstock.solvers.exact.heuristics.subset_sum import has_long_patterns
from cutstock.solvers.exact.subproblem import Subproblem

# Work, and shares of the tree's work: an early plan against an early proof.
_FIRST_BUDGET, _EASY_BUDGET = 2000, 200_000
_LEAD_PER_TYPE, _LEAD_FOR_FILLING, _MOST_SHARE = 25, 60_000, 3.0
_COVER_DELAY, _COVER_SHARE, _EARLY_TRIES = 60_000, 1.5, 6
_LP_FACTOR = 20  # an LP needs so much more work than a pool search before it has anything to show


def with_primal_heuristics(
    proof: Task[None], incumbent: SizeIncumbent, solver: FeasibilitySolver
) -> Task[None]:
    """The proof, with the heuristics beside it. They get the more time the slower the LP will be."""
    whole = _feasibility(incumbent, incumbent.value)
    if has_long_patterns(whole):
        return interleave(proof, _find_plans(incumbent, solver), _MOST_SHARE, _LEAD_FOR_FILLING)
    if not (is_small(whole) or incumbent.problem.columns):
        return proof
    # High demands slow the pool search down, and not the LP.
    types = len(whole.items.sizes)
    share = min(_MOST_SHARE, 0.05 + (types / 700) ** 3 * types / incumbent.problem.piece_count)
    lead = _FIRST_BUDGET + _LEAD_PER_TYPE * types
    proof = interleave(_seeded(proof, incumbent, solver), _find_plans(incumbent, solver), share, lead)
    return interleave(proof, _cover_exactly(incumbent, solver), _COVER_SHARE, -_COVER_DELAY)


def _seeded(proof: Task[None], incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    if patterns := FullPatterns.of(_feasibility(incumbent, incumbent.bound or 0)):
        solver.tried += patterns.columns()
    yield from proof


def _cover_exactly(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    """While the bound needs most bins to be full: fix the surest patterns, and decide the rest."""
    sub = _feasibility(incumbent, bound := incumbent.bound or 0)
    sub = sub.residual(fixed := (yield from dominant_patterns(sub)))

    def try_once(patterns: FullPatterns) -> Task[None]:
        rows = (yield from decimate(patterns, solver.random))[: -solver.random.choice((5, 10, 15))]
        verdict = yield from until(solver.aside().decide(sub.residual(rows), COLD), budget=_EASY_BUDGET // 4)
        if verdict and verdict.rows is not None:
            incumbent.offer(fixed + rows + verdict.rows)
            yield WorkSlice(100, Did.PACKED)

    patterns, tries = FullPatterns.of(sub) if 2 * sub.slack < sum(sub.highs) else None, 0
    while patterns and incumbent.bound == bound:
        # Most covers turn up in the first few tries, so the later ones are charged more for their work.
        charge, tries = 1 + tries // _EARLY_TRIES, tries + 1
        yield from (done._replace(work=done.work * charge) for done in try_once(patterns))


def _find_plans(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    effort, tried = (
        _FIRST_BUDGET + min(incumbent.problem.piece_count, 40 * len(incumbent.formulation.items.sizes)),
        None,
    )
    for attempt in count(1):
        bound, budget = incumbent.bound or 0, int(effort * attempt**1.3)
        yield from _aim(incumbent, solver, bound, budget)
        if tried != bound == incumbent.bound:
            yield from _by_dominance(incumbent, solver, tried := bound)
        failed = bound
        while (best := incumbent.value) - 1 > (failed := max(failed, (incumbent.bound or 0) - 1)):
            target = (failed + best + 1) // 2 if best - failed > 3 else failed + 1
            yield from _aim(incumbent, solver, target, budget // 3)
            failed = target if incumbent.value == best else failed
        yield WorkSlice(500, Did.RESTART)


def _feasibility(incumbent: SizeIncumbent, value: int) -> Subproblem:
    whole = incumbent.formulation.root(value)
    return whole if incumbent.problem.columns else whole.feasibility([min(value, whole.highs[0])])


def _aim(incumbent: SizeIncumbent, solver: FeasibilitySolver, value: int, budget: int) -> Task[None]:
    search = _fit(_feasibility(incumbent, value), solver, budget)
    if rows := (yield from until(search, lambda: not (incumbent.bound or 0) <= value < incumbent.value)):
        incumbent.offer(rows)
        yield WorkSlice(100, Did.PACKED)


def _fit(sub: Subproblem, solver: FeasibilitySolver, budget: int) -> Task[list[Row] | None]:
    if is_small(sub) or has_long_patterns(sub):
        return (yield from solver.pack_heuristically(sub, budget))
    verdict = yield from until(solver.aside().decide(sub, COLD), budget=_LP_FACTOR * budget)
    return verdict.rows if verdict else None


def _by_dominance(incumbent: SizeIncumbent, solver: FeasibilitySolver, value: int) -> Task[None]:
    verdict = yield from solver.decide_if_easy(_feasibility(incumbent, value), _EASY_BUDGET)
    if verdict and verdict.rows:
        incumbent.offer(verdict.rows)
        yield WorkSlice(100, Did.REST_PACKED)
    elif verdict:
        proof = verdict.proof
        if not incumbent.problem.columns:
            fewer, more = solver.log.split(proof := ProofNode(), 2, "count", 0, value)
            fewer.raise_bound(inf, verdict.proof)
            more.raise_bound(inf, None)
        incumbent.raise_bound(value + 1, proof)
        yield WorkSlice(100, Did.REST_INFEASIBLE)
