"""The parameters of `auto`."""

from dataclasses import dataclass

from cutstock.solvers.parameters import parameter


@dataclass(frozen=True)
class Auto:
    shortcuts: bool = parameter(
        True, "Use simple bounds, dominance and local search. Turn it off to watch the LP do all the work."
    )
