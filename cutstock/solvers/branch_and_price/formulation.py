"""What the framework needs to know of a formulation."""

from typing import Any, Protocol

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.proof import ProofNode


class Formulation(Protocol):
    """A formulation numbers its own items, has its own kind of pattern, and branches by its own rules."""

    problem: Problem

    def layout(self, patterns: Any) -> Layout | None:
        """Return the layout that cuts these patterns, or None if there is none."""

    def size_duals(self) -> DualSolution:
        """Return the duals by which each item is worth its size."""

    def certificate_keys(self) -> dict[str, Any]:
        """Return what a certificate's tree holds beside its claims."""

    def certificate_steps(self, root: ProofNode, bound: float) -> list[list[Any]] | None:
        """Return the steps that prove a bound, or None if some of them went unrecorded."""

    def item_name(self, item: int) -> str:
        """Return an item's length, as the user writes it."""

    def branch_name(self, node: ProofNode, branch: int) -> str:
        """Say what one branch of a node asks of its plans."""

    def leaf_holding(self, root: ProofNode, layout: Layout) -> ProofNode:
        """Return the deepest node that is known to hold this plan."""


def count_range(most: int, branch: int) -> str:
    """Name a branch of a split on a count: the first has up to `most`, and the second has more."""
    if branch:
        return f"{most + 1:,} or more"
    return f"up to {most:,}" if most else "none"
