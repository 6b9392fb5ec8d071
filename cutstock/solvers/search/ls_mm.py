"""Local search, "mejor-mejor": scan the whole neighbourhood, and take the best neighbour."""

from cutstock.problem.problem import Problem
from cutstock.solvers.search import ls
from cutstock.solvers.search.parameters import LocalSearch
from cutstock.solvers.steps import Steps

compile_kernels = ls.compile_kernels


def search(problem: Problem, parameters: LocalSearch, seed: int) -> Steps:
    return ls.search(problem, parameters, seed, take_best=True)
