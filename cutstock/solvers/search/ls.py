"""Local search by first improvement."""

from cutstock.problem.problem import Problem
from cutstock.solvers.search import pseudocode
from cutstock.solvers.search.core.pacing import compile_by_running
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.operators.single_moves import Neighbours
from cutstock.solvers.search.parameters import LocalSearch
from cutstock.solvers.steps import Steps


def first_improvement(state: SearchState[LocalSearch]) -> Steps:
    """Local search moves to a better neighbour of the current layout, for as long as there is one.

    A neighbour is the layout after one move, such as a swap of two pieces. This variant takes the first
    better neighbour that it finds, so its moves are cheap, small and many. It never makes the layout worse,
    so it ends in a local optimum, which need not be the best layout there is.

    The method is the local search of García and Flaviani (2011).
    """
    neighbours = Neighbours(state)

    yield from state.build_first_layout(state.parameters.start)
    while True:
        move = yield from neighbours.first_improving_move()
        if move is None:
            return  # The layout is a local optimum.
        yield from neighbours.make(move)


def search(problem: Problem, parameters: LocalSearch, seed: int) -> Steps:
    return SearchState(problem, parameters, seed).run(first_improvement, pseudocode.LS)


def compile_kernels() -> None:
    compile_by_running(search, LocalSearch())
