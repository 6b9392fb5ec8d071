"""Improve a plan on bars by its goal, never at the price of its cost."""

from collections.abc import Iterator

from cutstock.problem.layout import Layout
from cutstock.problem.merged import Merged
from cutstock.problem.problem import Problem


def compile_kernels() -> None:
    """Nothing here is compiled."""


def refine(problem: Problem, layout: Layout) -> Iterator[Layout | None]:
    """Yield each better layout, and None after each few milliseconds of counted work without one."""
    merged = Merged(problem)
    yield merged.layout(merged.rows(layout))
