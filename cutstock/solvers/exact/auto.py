"""The outline of `auto`: a plan at once, then better plans and higher bounds until the two meet."""

from collections import deque
from random import Random

import numpy as np

from cutstock.model.instance import Instance
from cutstock.problem.greedy import deferred_tries, first_fit_patterns
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.branch_and_price.incumbent import Incumbent
from cutstock.solvers.branch_and_price.narration import narrate
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.branching import height, shortage, stock_counts
from cutstock.solvers.exact.branching.dominance import dominant_patterns
from cutstock.solvers.exact.colgen.generation import relax_feasibility
from cutstock.solvers.exact.colgen.master import COLD
from cutstock.solvers.exact.colgen.pricing import Pricer
from cutstock.solvers.exact.colgen.short_patterns import ShortPatternPricer
from cutstock.solvers.exact.feasibility import FeasibilitySolver
from cutstock.solvers.exact.formulation import SizeFormulation, SizeIncumbent
from cutstock.solvers.exact.heuristics.decimation import FullPatterns, decimate
from cutstock.solvers.exact.heuristics.leaf_removal import search_peelings
from cutstock.solvers.exact.heuristics.pool_search import pool_search
from cutstock.solvers.exact.heuristics.primal import with_primal_heuristics
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.steps import Steps


def search(problem: Problem, parameters: Auto, seed: int) -> Steps:
    """Yield a step for each slice of the work, until the bound meets the incumbent."""
    incumbent = Incumbent(SizeFormulation(problem))
    solver = FeasibilitySolver(Random(seed), parameters.shortcuts, incumbent.log)
    return narrate(incumbent, _branch_and_price(problem, incumbent, solver))


def _branch_and_price(problem: Problem, incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    tree = height if problem.columns else stock_counts
    types = incumbent.formulation.types
    incumbent.consider(types.deal(first_fit_patterns(problem, types)))
    yield from tree.bound_simply(incumbent, solver.shortcuts)
    for patterns in deferred_tries(problem, types):
        if patterns is not None:
            incumbent.consider(types.deal(patterns))
        yield WorkSlice(0, Did.FIRST_FIT)
    yield WorkSlice(0, Did.FIRST_FIT)
    if incumbent.rank.uncut:
        yield from shortage.least_uncut(incumbent, solver)
    proof = tree.minimise(incumbent, solver)
    if solver.shortcuts and len(problem.bars) < 2 and not incumbent.rank.uncut:
        proof = with_primal_heuristics(proof, incumbent, solver)
    yield from proof
    yield WorkSlice(0, Did.EXHAUSTED)


def compile_kernels() -> None:
    pieces = [{"length": length, "quantity": 2} for length in (2, 3, 4, 5, 6, 9)]
    (problem,) = reduce(Instance(pieces, stock=[{"length": 16}]))
    sub = SizeFormulation(problem).root().feasibility([4])
    duals = np.ones(len(pieces))
    pricer = Pricer(sub)
    pricer.price(duals)
    deque(pricer.search(bin_duals=np.ones(1)))
    ShortPatternPricer(sub).columns(duals, duals, bin_dual=1.0)
    deque(relax_feasibility(sub, COLD.adapted(sub)))
    deque(dominant_patterns(sub))
    deque(pool_search(sub, Random(0), budget=1))
    deque(decimate(FullPatterns(np.arange(3), np.array([[0, 1, 2]])), Random(0)))
    deque(search_peelings(sub, finish=lambda rows: dominant_patterns(sub.residual(rows))))
