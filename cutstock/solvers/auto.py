"""`auto`: the choice of an engine for each problem. An engine is imported when it is first chosen."""

from cutstock.problem.problem import Problem
from cutstock.problem.simplified import relaxation
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.finishing.tiebreak import ANNEALING, TIE_BREAK
from cutstock.solvers.solver import Compiled
from cutstock.solvers.steps import Steps

EXACT = Compiled("cutstock.solvers.exact.auto")
SAW_RULES = Compiled("cutstock.solvers.saw.search")


def search(problem: Problem, parameters: Auto, seed: int) -> Steps:
    if _sizes_suffice(problem):
        return EXACT(relaxation(problem), parameters, seed)
    return SAW_RULES(problem, parameters, seed)


def engines(problem: Problem) -> list[Compiled]:
    """The modules whose kernels `search` runs on this problem."""
    if _sizes_suffice(problem):
        return [EXACT]
    # The engine for the rules of the saw takes its first plans from the other, and from the tie-break.
    if problem.rules and problem.rules.setup_cost:
        return [SAW_RULES, EXACT, TIE_BREAK, ANNEALING]
    return [SAW_RULES, EXACT]


def compile_kernels() -> None:
    EXACT.prepare()
    SAW_RULES.prepare()


def _sizes_suffice(problem: Problem) -> bool:
    """Return whether the relaxation loses nothing, which takes mitres that are alike and free set-ups."""
    rules = problem.rules
    return rules is None or not (rules.order_matters or rules.setup_cost or rules.limits_places)
