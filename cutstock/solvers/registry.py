"""The solvers, by name."""

from cutstock.model import limits
from cutstock.model.errors import InputError, suggest
from cutstock.solvers.search import parameters as search
from cutstock.solvers.solver import RULES, Compiled, Solver

DEFAULT = "ls"


def _search(name: str, summary: str, parameters: type) -> Solver:
    module = Compiled(f"cutstock.solvers.search.{name.replace('-', '_')}")
    return Solver(name, summary, module, parameters, RULES, limits.SEARCH_PIECES)


BUILT_IN: tuple[Solver, ...] = (
    _search("ls", "Local search: take the first move that improves", search.LocalSearch),
)


def solvers() -> dict[str, Solver]:
    """Every solver, in the order of the dashboard's keys."""
    return {solver.name: solver for solver in BUILT_IN}


def find(name: str) -> Solver:
    known = solvers()
    if name not in known:
        raise InputError(f"there is no solver {name!r}", suggest(name, known), field=("solver",))
    return known[name]
