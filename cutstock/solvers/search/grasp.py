"""GRASP, the greedy randomised adaptive search procedure."""

from cutstock.problem.problem import Problem
from cutstock.solvers.search import pseudocode
from cutstock.solvers.search.core.pacing import compile_by_running
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.narration.grasp import RestartLog
from cutstock.solvers.search.operators.column_construction import ColumnConstruction
from cutstock.solvers.search.operators.customer_construction import CustomerConstruction
from cutstock.solvers.search.operators.local_search import improve
from cutstock.solvers.search.operators.reactive_alpha import ReactiveAlpha
from cutstock.solvers.search.operators.relinking import Elite, relink
from cutstock.solvers.search.parameters import Grasp
from cutstock.solvers.search.steps import Stage
from cutstock.solvers.steps import Steps


def grasp(state: SearchState[Grasp]) -> Steps:
    """GRASP builds a new layout in every iteration, and improves it by local search.

    A construction draws each of its elements at random from the few that a greedy rule likes best. `alpha`
    says how few: at 0 it is greedy, and at 1 it is blind. `state.best` keeps the best layout of all.

    Two extensions give it a memory, and the textbook preset turns both off. Reactive GRASP learns which
    values of alpha do well. Path relinking searches between a new local optimum and an earlier, elite one.

    See Feo and Resende (1995), "Greedy randomized adaptive search procedures".
    """
    construction = _construction(state)
    alphas = ReactiveAlpha(state)
    elite = Elite(state)
    log = RestartLog(state, construction, alphas)

    yield from state.find_plan_to_beat()  # This is a given plan or, on bars, a greedy one.
    while True:  # The caller stops the search, at its limit or at the bound.
        alpha = alphas.draw()
        yield from construction.build(alpha)
        candidate = yield from improve(state)  # This is a local search, followed by ejection chains.
        alphas.learn_from(candidate)
        elite.update(candidate)

        guide = elite.draw_other_than(candidate)
        if guide is not None:  # Without path relinking the elite is empty, so there is no guide.
            yield from relink(state, towards=guide)
            candidate = yield from improve(state, Stage.DESCENT_AFTER_RELINKING)
            elite.update(candidate)
        yield from log.end_iteration(candidate)


def _construction(state: SearchState[Grasp]) -> ColumnConstruction | CustomerConstruction:
    if state.parameters.construction == "customers":
        return CustomerConstruction(state)
    return ColumnConstruction(state)


def search(problem: Problem, parameters: Grasp, seed: int) -> Steps:
    return SearchState(problem, parameters, seed).run(grasp, pseudocode.GRASP)


def compile_kernels() -> None:
    compile_by_running(search, Grasp())
    compile_by_running(search, Grasp(construction="customers"))
