"""What a solver in another package imports. docs/reference.md says which attributes are promised."""

from importlib import import_module
from typing import TYPE_CHECKING

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.solvers.inside import Figure, Inside, Matrix, Move, Ranking, Series
from cutstock.solvers.parameters import parameter
from cutstock.solvers.solver import Solver
from cutstock.solvers.steps import Step

__all__ = [
    "Figure",
    "Inside",
    "Layout",
    "Matrix",
    "Move",
    "Problem",
    "Ranking",
    "Series",
    "Solver",
    "Step",
    "Walk",
    "parameter",
]

if TYPE_CHECKING:
    from cutstock.solvers.search.walk import Walk
else:
    # Imported on demand, so that a plug-in which doesn't use it waits for no compiler.
    def __getattr__(name: str) -> object:
        if name != "Walk":
            raise AttributeError(f"module 'cutstock.plugin' has no attribute {name!r}")
        return import_module("cutstock.solvers.search.walk").Walk
