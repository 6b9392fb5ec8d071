"""What a solver in another package imports. docs/plugins.md says which attributes are promised."""

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.solvers.inside import Figure, Inside, Matrix, Move, Ranking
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
    "Solver",
    "Step",
    "parameter",
]
