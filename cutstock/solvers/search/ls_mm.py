"""Local search by best improvement."""

from cutstock.problem.problem import Problem
from cutstock.solvers.search import pseudocode
from cutstock.solvers.search.core.pacing import compile_by_running
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.operators.single_moves import Neighbours
from cutstock.solvers.search.parameters import LocalSearch
from cutstock.solvers.steps import Steps


def best_improvement(state: SearchState[LocalSearch]) -> Steps:
    """This local search judges every neighbour of the current layout, and moves to the best of them.

    It needs fewer moves than `ls`, and each costs far more. It too ends in a local optimum, and the steepest
    way down need not lead to a lower one.

    The method is the "mejor-mejor" search of García and Flaviani (2011), also known as steepest descent.
    """
    neighbours = Neighbours(state)

    yield from state.build_first_layout(state.parameters.start)
    while True:
        move = yield from neighbours.best_improving_move()
        if move is None:
            return  # The layout is a local optimum.
        yield from neighbours.make(move)


def search(problem: Problem, parameters: LocalSearch, seed: int) -> Steps:
    return SearchState(problem, parameters, seed).run(best_improvement, pseudocode.LS_MM)


def compile_kernels() -> None:
    compile_by_running(search, LocalSearch())
