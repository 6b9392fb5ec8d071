"""The acceptance criterion decides whether iterated local search goes on from a new local optimum."""

from cutstock.solvers.search.core.best import Solution
from cutstock.solvers.search.core.objective import Score
from cutstock.solvers.search.steps import Measure


def accepts(candidate: Solution, current: Solution, criterion: str) -> bool:
    """Say whether the candidate replaces the current solution. With f for the objective, it does if:

        better      f(candidate) < f(current)
        equal       f(candidate) ≤ f(current)
        overflow    overflow(candidate) ≤ overflow(current)

    The first is "Better" of Lourenço, Martin and Stützle (2003). The others also cross plateaus. `overflow`
    ignores how level the lower columns are, so the search drifts among all layouts equally near a record.
    """
    if candidate.aim is not current.aim:
        return True  # The round has set a record or gone back to the best plan, so the old measure is void.
    measure = measure_used(candidate, criterion)
    if criterion == "better":
        return score(candidate, measure) < score(current, measure)
    return score(candidate, measure) <= score(current, measure)


def measure_used(candidate: Solution, criterion: str) -> Measure:
    if candidate.aim.recutting:
        return "cost"
    return "overflow" if criterion == "overflow" else "objective"


def score(solution: Solution, measure: Measure) -> Score:
    if measure == "cost":
        return solution.overflow, solution.cost  # Any true plan comes before an overfull one.
    if measure == "overflow":
        return solution.overflow, 0.0
    return solution.objective
