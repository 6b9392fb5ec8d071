"""Iterated local search."""

from cutstock.problem.problem import Problem
from cutstock.solvers.search import pseudocode
from cutstock.solvers.search.core.pacing import compile_by_running
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.narration.ils import RoundLog
from cutstock.solvers.search.operators.acceptance import accepts
from cutstock.solvers.search.operators.local_search import local_search
from cutstock.solvers.search.operators.perturbation import Perturbation
from cutstock.solvers.search.parameters import IteratedSearch
from cutstock.solvers.search.steps import Stage
from cutstock.solvers.steps import Steps


def iterated_local_search(state: SearchState[IteratedSearch]) -> Steps:
    """Iterated local search walks from one local optimum to another.

    Each round kicks the current local optimum with a few random moves, and descends from there to a
    candidate. A kick keeps most of the layout, so the descent is short, and may end somewhere new. The
    acceptance criterion then decides whether the walk goes on from the candidate, or from where it was.

    See Lourenço, Martin and Stützle (2003), "Iterated local search".
    """
    best = state.best
    perturbation = Perturbation(state)
    log = RoundLog(state)

    yield from state.build_first_layout(state.parameters.start)
    current = yield from local_search(state, Stage.FIRST_DESCENT)
    yield from log.end_first_descent(current)

    while True:  # The caller stops the search, at its limit or at the bound.
        yield from perturbation.kick(current)
        candidate = yield from local_search(state)
        best.update(candidate)

        if accepts(candidate, current, state.parameters.accept):
            current = candidate
        else:
            state.return_to(current)
        yield from log.end_round(candidate, current)


def search(problem: Problem, parameters: IteratedSearch, seed: int) -> Steps:
    return SearchState(problem, parameters, seed).run(iterated_local_search, pseudocode.ILS)


def compile_kernels() -> None:
    # Every second stalled round kicks by an ejection chain, so that a short run compiles that too.
    compile_by_running(search, IteratedSearch(ejection=2))
