"""The parameters of the five searches. This module imports no Numba."""

from dataclasses import dataclass

from cutstock.solvers.parameters import parameter

STARTS = ("arrival", "greedy", "random")
OBJECTIVES = ("height", "lines", "height-lines", "balance")


@dataclass(frozen=True)
class Neighbourhood:
    objective: str = parameter(
        "balance", "What makes a move better", choices=OBJECTIVES, textbook="height", fabric_only=True
    )
    moves: int = parameter(
        2, "Pieces moved at once: 1, also swaps (2), also two for one (3)", choices=(1, 2, 3), textbook=1
    )


@dataclass(frozen=True)
class LocalSearch(Neighbourhood):
    start: str = parameter("arrival", "The first layout", choices=STARTS, textbook="arrival")
