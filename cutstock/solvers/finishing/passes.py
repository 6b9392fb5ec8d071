"""The passes that finish a plan. Each takes one material's best layout, as the pass before it left it.

A pass is a generator, like a solver, and never reads the clock. After each few milliseconds of work it
yields a layout that is no worse, or a hint that replaces its last one, or None.
"""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.solvers.finishing import extras, free_stock, hints, left_over, together
from cutstock.solvers.finishing.tiebreak import ANNEALING, TIE_BREAK
from cutstock.solvers.finishing.tiebreak.owned import Spending
from cutstock.solvers.solver import Compiled, Solver
from cutstock.solvers.steps import Steps

Updates = Iterator[Layout | str | None]

_SLOW_GOALS = ("setups", "together")
_SEARCH_SHARE_FOR_SLOW_GOALS = 0.8


class Result(NamedTuple):
    """What a solver has found for one material."""

    solver: Solver
    problem: Problem
    layout: Layout
    is_proved: bool


class Priority(Enum):
    """What becomes of a pass when the time is up, or the user stops the run."""

    ESSENTIAL = auto()  # It is quick, and always runs to its end.
    IMPORTANT = auto()  # It may run a little past the time limit. If it is cut short, the plan says so.
    OPTIONAL = auto()  # Past the time limit, it gets only its first slice of work.


class Pass(NamedTuple):
    applies: Callable[[Solver, Problem], bool]
    start: Callable[[Result], Updates]
    priority: Priority
    engines: Callable[[Solver, Problem], list[Compiled]] = lambda solver, problem: []


def search_share(goal: str) -> float:
    """The share of a time limit that the search may take. The rest is left for the passes."""
    return _SEARCH_SHARE_FOR_SLOW_GOALS if goal in _SLOW_GOALS else 1.0


def engines(solver: Solver, problem: Problem) -> list[Compiled]:
    """The modules whose kernels the passes run on this problem."""
    applied = (each for each in PASSES if each.applies(solver, problem))
    return [engine for each in applied for engine in each.engines(solver, problem)]


def _may_leave_pieces_over(solver: Solver, problem: Problem) -> bool:
    return problem.rules is not None and problem.has_started_bars


def _place_left_over(result: Result) -> Updates:
    return left_over.on_unused_bars(result.problem, result.layout)


def _may_open_free_stock(solver: Solver, problem: Problem) -> bool:
    return solver.proves and any(free_stock.free_lengths(problem))


def _spare_free_stock(result: Result) -> Updates:
    if result.is_proved:
        yield from free_stock.least_free_stock(result.problem, result.layout, partial(_start, result.solver))


def _start(solver: Solver, question: Problem) -> Steps:
    return solver.start(question, solver.parameters(), seed=0)


def _has_ties(solver: Solver, problem: Problem) -> bool:
    if _has_customers_to_group(solver, problem):
        # That pass cuts the bars anew, so all that lasts of a tie-break is which bars are bought.
        return Spending(problem).can_differ
    return bool(problem.bars)


def _break_ties(result: Result) -> Updates:
    # These are imported here so that a fabric, or a command that solves nothing, doesn't wait for them.
    from cutstock.solvers.finishing.tiebreak.refine import refine
    from cutstock.solvers.finishing.tiebreak.saw_rules import refine_under_rules

    solver, problem, layout, is_proved = result
    if problem.rules or problem.goal == "together":
        return refine_under_rules(problem, layout, nests=solver.knows_saw_rules)
    return refine(problem, layout, partial(_start, solver) if solver.proves and is_proved else None)


def _tie_break_engines(solver: Solver, problem: Problem) -> list[Compiled]:
    return [TIE_BREAK, ANNEALING] if problem.goal == "setups" else [TIE_BREAK]


def _has_customers_to_group(solver: Solver, problem: Problem) -> bool:
    if problem.goal != "together" or not problem.bars:
        return False
    return len({item.customer for item in problem.items}) > 1


def _group_customers(result: Result) -> Updates:
    return together.keep_together(result.problem, result.layout)


def _may_suggest_width(solver: Solver, problem: Problem) -> bool:
    return solver.knows_saw_rules and hints.width_to_try(problem) is not None


def _suggest_width(result: Result) -> Updates:
    return hints.mitre_hint(result.solver, result.problem, result.layout)


def _may_cut_extras(solver: Solver, problem: Problem) -> bool:
    return solver.knows_saw_rules and problem.allows_extras


def _cut_extras(result: Result) -> Updates:
    yield extras.with_extras(result.problem, result.layout)


PASSES = (
    Pass(_may_leave_pieces_over, _place_left_over, Priority.IMPORTANT),
    Pass(_may_open_free_stock, _spare_free_stock, Priority.IMPORTANT),
    Pass(_has_ties, _break_ties, Priority.IMPORTANT, _tie_break_engines),
    Pass(_has_customers_to_group, _group_customers, Priority.IMPORTANT),
    Pass(_may_suggest_width, _suggest_width, Priority.OPTIONAL, hints.mitre_hint_engines),
    Pass(_may_cut_extras, _cut_extras, Priority.ESSENTIAL),
)
