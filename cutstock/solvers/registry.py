"""The solvers, by name."""

from cutstock.model.errors import InputError, suggest
from cutstock.solvers.solver import Solver

DEFAULT = "ils"

BUILT_IN: tuple[Solver, ...] = ()


def solvers() -> dict[str, Solver]:
    """Every solver, in the order of the dashboard's keys."""
    return {solver.name: solver for solver in BUILT_IN}


def find(name: str) -> Solver:
    known = solvers()
    if name not in known:
        raise InputError(f"there is no solver {name!r}", suggest(name, known), field=("solver",))
    return known[name]
