"""The method of `auto` in a few lines. Its tasks take turns, so a watcher sees the current line jump."""

from enum import Enum


class Line(Enum):
    FIRST_FIT = "best = first_fit()"
    LOOP = "while bound < best"
    LOCAL_SEARCH = "  try a local search"
    LP = "  prices = solve_lp()"
    PRICING = "  add patterns that pay"
    BOUND = "  bound by the prices"
    ROUNDING = "  round the LP to a plan"
    BRANCHING = "  split or close a node"

    @property
    def number(self) -> int:
        return PSEUDOCODE.index(self.value)


PSEUDOCODE: tuple[str, ...] = tuple(line.value for line in Line)
