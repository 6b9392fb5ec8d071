"""The outline of `auto`: a plan at once, then better plans and higher bounds until the two meet."""

from collections import deque
from itertools import chain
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
from cutstock.solvers.exact.feasibility import FeasibilitySolver
from cutstock.solvers.exact.formulation import SizeFormulation, SizeIncumbent
from cutstock.solvers.exact.heuristics.decimation import FullPatterns, decimate
from cutstock.solvers.exact.heuristics.pool_search import pool_search
from cutstock.solvers.exact.heuristics.primal import with_primal_heuristics
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.steps import Steps


def search(problem: Problem, parameters: Auto, seed: int) -> Steps:
    """A step for each slice of the work, until the bound meets the incumbent."""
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
    (problem,) = reduce(Instance([{"length": n, "quantity": 3} for n in (4, 5, 7)], stock=[{"length": 13}]))
    incumbent = Incumbent(SizeFormulation(problem))
    sub = incumbent.formulation.root().feasibility([4])
    (pricer := Pricer(sub)).price(np.ones(3))
    relaxation = relax_feasibility(sub, COLD.adapted(sub))
    deque(decimate(FullPatterns(np.arange(3), np.array([[0, 1, 2]])), Random(0)))
    deque(
        chain(pricer.search(np.ones(1)), dominant_patterns(sub), pool_search(sub, Random(0), 1), relaxation)
    )
