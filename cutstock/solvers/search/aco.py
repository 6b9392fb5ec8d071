"""Ant colony optimisation."""

from cutstock.problem.problem import Problem
from cutstock.solvers.search import pseudocode
from cutstock.solvers.search.core.pacing import compile_by_running
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.narration.aco import GenerationLog
from cutstock.solvers.search.operators.colony import Colony, ColumnColony
from cutstock.solvers.search.operators.local_search import improve
from cutstock.solvers.search.operators.pattern_colony import PatternColony
from cutstock.solvers.search.parameters import AntColony
from cutstock.solvers.steps import Steps


def ant_colony(state: SearchState[AntColony]) -> Steps:
    """An ant colony builds many layouts by chance, and learns from the best which lengths belong together.

    An ant prefers columns with little waste and much pheromone. After each generation some of the pheromone
    evaporates, and the good columns of the best ant gain more, so later ants are likelier to build those
    again. Local search may polish a layout first. `state.best` keeps the best layout of all.

    See Levine and Ducatelle (2004), "Ant colony optimization and local search for bin packing and cutting
    stock problems".
    """
    colony = _colony(state)
    log = GenerationLog(state, colony)

    yield from state.find_plan_to_beat()  # This is a given plan or, on bars, a greedy one.
    while True:  # The caller stops the search, at its limit or at the bound.
        colony.begin_generation()
        best_ant = None
        for number in range(1, state.parameters.ants + 1):
            yield from colony.build(number)
            if state.parameters.polish == "all":
                yield from log.begin_polish(number)
                yield from improve(state)
            ant = yield from colony.judge(number)
            if best_ant is None or ant.score < best_ant.score:
                best_ant = ant

        assert best_ant is not None
        # The best ant's layout becomes the working one, which is polished and earns the pheromone.
        state.working.restore(best_ant.snapshot)
        if state.parameters.polish == "best":
            yield from log.begin_polish(best_ant.number)
            yield from improve(state)
        colony.update_pheromone(state.parameters.evaporation)
        yield from log.end_generation()


def _colony(state: SearchState[AntColony]) -> Colony:
    if state.parameters.construction == "patterns":
        return PatternColony(state)
    return ColumnColony(state)


def search(problem: Problem, parameters: AntColony, seed: int) -> Steps:
    return SearchState(problem, parameters, seed).run(ant_colony, pseudocode.ACO)


def compile_kernels() -> None:
    compile_by_running(search, AntColony())
    compile_by_running(search, AntColony(construction="patterns"))
