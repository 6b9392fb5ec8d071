"""The record of the search, as the proof tree that `cutstock check` replays.

docs/internals/proofs.md has its rules.
"""

from math import inf
from typing import Any

import numpy as np

from cutstock.solvers.branch_and_price.dual_bound import DualSolution

# A search records no more numbers than this, which limits its memory and the size of its plan's file.
MOST_NUMBERS = 4_000_000
_NUMBERS_PER_NODE = 20


class ProofNode:
    """A node stands for a *case*, which is a set of plans. `reason` shows that none costs less than `bound`.

    A reason of None means that the bins paid for cost that much. To show more, the `step` splits the case.
    The `parent` and the `attempt`, a feasibility problem that is being decided for it, serve only a watcher.
    """

    __slots__ = ("attempt", "bound", "children", "parent", "reason", "step")

    def __init__(self, bound: float = 0, reason: "ProofNode | None" = None) -> None:
        self.bound = bound
        self.reason = reason
        self.step: tuple[Any, ...] = ()
        self.children: list[ProofNode] = []
        self.parent: ProofNode | None = None
        self.attempt: ProofNode | None = None

    def raise_bound(self, bound: float, reason: "ProofNode | None") -> None:
        if bound > self.bound:
            self.bound = bound
            self.reason = reason

    def proving(self, bound: float) -> "ProofNode | None":
        """Follow the reasons to the node whose own step proves a bound. None means that it needs no step."""
        node: ProofNode | None = self
        while node and node.bound >= bound:
            node = node.reason
        return node

    def step_as_lists(self) -> list[Any]:
        return [part.tolist() if isinstance(part, np.ndarray) else part for part in self.step]


class ProofLog:
    """The log makes the steps, until there are too many. Later nodes get none, and are soon freed."""

    def __init__(self) -> None:
        self.nodes = 1  # of the search tree
        self._numbers = 0

    @property
    def is_full(self) -> bool:
        return self._numbers > MOST_NUMBERS

    def leaf(self, dual: DualSolution) -> ProofNode:
        """Return a node whose step is the bound of these duals."""
        node = ProofNode()
        self._numbers += len(dual.duals) + len(dual.values) + len(dual.multipliers)
        if not self.is_full:
            node.step = ("prices", dual.duals, np.array(dual.values))
            if any(dual.multipliers):
                node.step += (np.array(dual.multipliers),)
        return node

    def close(self, node: ProofNode, dual: DualSolution) -> None:
        """Record that these duals prove the case infeasible."""
        node.raise_bound(inf, self.leaf(dual))

    def split(self, node: ProofNode, branches: int, *step: str | int | list[int]) -> list[ProofNode]:
        """Record a step, and return the cases that it leaves."""
        children = [ProofNode(node.bound, node.reason) for _ in range(branches)]
        if branches > 1:
            self.nodes += branches
        self._numbers += branches * _NUMBERS_PER_NODE
        if not self.is_full:
            node.step = step
            node.children = children
            for child in children:
                child.parent = node
        return children
