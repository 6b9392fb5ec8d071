"""The formulation by sizes, as the framework of branch and price sees it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout, Row
from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.formulation import count_range
from cutstock.solvers.branch_and_price.incumbent import Incumbent
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.exact.colgen.master import WarmStart
from cutstock.solvers.exact.subproblem import Items, Subproblem

_MANY_TYPES = 5_000


class SizeFormulation:
    """Its items are the distinct sizes, largest first. A pattern is a `Row` of those."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.types = ItemTypes(problem)
        cardinalities = np.ones_like(self.types.sizes)
        self.items = Items(self.types.sizes, self.types.demands, self.types.weights, cardinalities)

    @property
    def has_many_types(self) -> bool:
        """Whether even a simple bound takes long enough to be a slice of its own."""
        return len(self.items.sizes) > _MANY_TYPES

    def root(self, height: int = 0) -> Subproblem:
        """Return the whole order: on all the stock, or on a fabric's columns at this height."""
        problem = self.problem
        capacities, cardinality = problem.rule
        if problem.columns:
            return Subproblem(self.items, (height,), (height,), (0,), (problem.columns,), cardinality)
        costs = tuple(bar.cost for bar in problem.bars)
        highs = tuple(map(problem.supply, range(len(problem.bars))))
        # Bins that cost nothing may as well all be taken.
        lows = tuple(0 if cost else high for cost, high in zip(costs, highs, strict=True))
        return Subproblem(self.items, capacities, costs, lows, highs, cardinality)

    def layout(self, patterns: Iterable[Row]) -> Layout:
        """The patterns may hold more than the demand."""
        return self.types.deal(Layout.from_rows(patterns))

    def patterns(self, layout: Layout) -> list[Row]:
        return list(self.types.patterns(layout).rows())

    def warm_start(self, layout: Layout, more: Iterable[Layout] = ()) -> WarmStart:
        """Start an LP from the patterns of a layout, and some more."""
        columns = Columns.of_layout(self.types.patterns(layout))
        for patterns in more:
            columns = columns.joined(Columns.of_layout(patterns))
        return WarmStart(columns)

    def prices_by_size(self, duals: Ints, factor: int = 1) -> dict[int, int]:
        sized = zip(self.items.sizes.tolist(), duals.tolist(), strict=True)
        return {size: dual * factor for size, dual in sized}

    def size_duals(self) -> DualSolution:
        return DualSolution(self.items.sizes, list(self.problem.rule.capacities))

    def certificate_keys(self) -> dict[str, Any]:
        return {}

    def certificate_steps(self, root: ProofNode, bound: float) -> list[list[Any]] | None:
        """Each step comes after those that it rests on, and ends with their numbers."""
        steps: list[list[Any]] = []
        numbers: dict[ProofNode | None, int | None] = {None: None}
        stack = [root.proving(bound)]
        while stack:
            node = stack.pop()
            if node is None or node in numbers:
                continue
            if not node.step:
                return None
            children = [child.proving(bound) for child in node.children]
            if waiting := [child for child in children if child not in numbers]:
                stack += [node, *waiting]
                continue
            numbers[node] = len(steps)
            steps.append([*node.step_as_lists(), [numbers[child] for child in children]])
        return steps

    def item_name(self, item: int) -> str:
        if item >= len(self.items.sizes):
            return "bundle"  # Branching has merged it from two others.
        return self.problem.origin.show_size(int(self.items.sizes[item]))

    def branch_name(self, node: ProofNode, branch: int) -> str:
        if bin_types := _counted_types(node):
            return f"{count_range(node.step[2], branch)} of {self._bin_types_name(bin_types)}"
        _, one, other = node.step
        most_times = len(node.children) - 1
        if branch == most_times:
            return f"{self.item_name(one)} apart from {self.item_name(other)}"
        together = f"{self.item_name(one)} with {self.item_name(other)}"
        if most_times == 1:
            return together
        if branch == 0:
            return f"{together}, {most_times:,}× or more"
        return f"{together}, {most_times - branch:,}×"

    def leaf_holding(self, root: ProofNode, layout: Layout) -> ProofNode:
        counts = layout.drawn(len(self.problem.bars) or 1)
        node = root
        while bin_types := _counted_types(node):
            fewer, more = node.children
            bought = sum(counts[bin_type] for bin_type in bin_types)
            node = more if bought > node.step[2] else fewer
        return node

    def _bin_types_name(self, bin_types: list[int]) -> str:
        """Past the stock, each item has a bin type that stands for leaving it uncut."""
        shortest = bin_types[-1]
        uncut_item = shortest - len(self.problem.bars)
        name = self.item_name(uncut_item) if uncut_item >= 0 else self.problem.origin.show_bar(shortest)
        if len(bin_types) > 1:
            name = f"{len(bin_types)} lengths from {name} up"
        return f"{name} uncut" if uncut_item >= 0 else name


SizeIncumbent = Incumbent[SizeFormulation]


def _counted_types(node: ProofNode) -> list[int]:
    """Return the bin types whose count splits the node, the longest first."""
    match node.step:
        case "count", bin_type, _:
            return [bin_type]
        case "total", bin_types, _:
            return list(bin_types)
    return []
