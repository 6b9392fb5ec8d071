"""Compiling a search, by running it for a moment on orders that need all of its kernels."""

from typing import Any

from cutstock.model.instance import Instance
from cutstock.problem.reduce import reduce
from cutstock.solvers.solver import Search
from cutstock.solvers.steps import Pace

_PIECES = [{"length": length, "quantity": 3} for length in (4, 5, 7)]
_ORDERS = (Instance(_PIECES, columns=2), Instance(_PIECES, stock=[{"length": 10, "quantity": 3}]))


def rehearse(search: Search, parameters: Any) -> None:
    for order in _ORDERS:
        steps = search(reduce(order)[0], parameters, 0)
        step = next(steps)
        try:
            while step.iteration < 2:
                step = steps.send(Pace(10**6, 2, False))
        except StopIteration:
            pass
