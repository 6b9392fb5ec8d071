"""The formulation by shapes, as the framework of branch and price sees it."""

from collections.abc import Iterable
from typing import Any

from cutstock.problem.layout import Layout
from cutstock.solvers.branch_and_price.dual_bound import DualSolution, dot
from cutstock.solvers.branch_and_price.formulation import count_range
from cutstock.solvers.branch_and_price.incumbent import Incumbent
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.saw.shapes import PatternRun, ShapeProblem

_MOST_NAMED_SHAPES = 3  # of a pattern, in the name of a branch


class ShapeFormulation:
    """Its items are shapes. `nested` is a relaxation of them in which pricing finds every pattern."""

    def __init__(self, shapes: ShapeProblem) -> None:
        self.shapes = shapes
        self.problem = shapes.problem
        self.nested = shapes if shapes.complete else ShapeProblem(self.problem, nested=True)

    def layout(self, patterns: Iterable[PatternRun]) -> Layout | None:
        return self.if_it_fits(self.shapes.layout(patterns))

    def if_it_fits(self, layout: Layout | None) -> Layout | None:
        """Drop a layout that fits only by an estimate. Where no loss is estimated, a misfit is a fault."""
        if layout is None or self.shapes.complete or not layout.fault(self.problem):
            return layout
        return None

    def size_duals(self) -> DualSolution:
        nested = self.nested
        capacities = nested.rooms - nested.losses.min(axis=1)[nested.faces]
        setup_value = 0
        return DualSolution(nested.sizes, [*capacities.tolist(), setup_value])

    def certificate_keys(self) -> dict[str, Any]:
        return {"kind": "saw", "nested": not self.shapes.complete}

    def certificate_steps(self, root: ProofNode, bound: float) -> list[list[Any]] | None:
        """Each step comes before those of its first branch, and those before the second's."""
        steps = []
        stack = [root]
        while stack:
            node = stack.pop().proving(bound)
            if node is None or not node.step:
                return None
            step = node.step_as_lists()
            if step[0] == "prices" and len(step) > 3:
                (step[3],) = step[3]  # The one multiplier stands alone, and not in a list.
            steps.append(step)
            stack += reversed(node.children)
        return steps

    def item_name(self, item: int) -> str:
        return self.problem.origin.show_piece(int(self.shapes.firsts[item]))

    def branch_name(self, node: ProofNode, branch: int) -> str:
        match node.step:
            case "total", most:
                return f"{count_range(most, branch)} of all bars"
            case "buy", purchase, most if purchase < len(self.problem.bars):
                return f"{count_range(most, branch)} of {self.problem.origin.show_bar(purchase)}"
            case "buy", _, most:
                return f"{count_range(most, branch)} of the set-ups"
        _, _, count, shapes, quantities = node.step
        pattern = self._pattern_name(shapes, quantities)
        if count > 1:
            pattern = f"{count:,} of {pattern}"
        return f"never {pattern}" if branch else f"cut {pattern}"

    def leaf_holding(self, root: ProofNode, layout: Layout) -> ProofNode:
        bars = layout.drawn(len(self.problem.bars))
        cost_of_setups = layout.rank(self.problem).value - dot(bars, (bar.cost for bar in self.problem.bars))
        purchases = [*bars, cost_of_setups // max(1, self.shapes.rules.setup_cost)]
        node = root
        while True:
            match node.step:
                case "total", most:
                    bought = sum(bars)
                case "buy", purchase, most:
                    bought = purchases[purchase]
                case _:
                    return node
            fewer, more = node.children
            node = more if bought > most else fewer

    def _pattern_name(self, shapes: list[int], quantities: list[int]) -> str:
        names = []
        for shape, quantity in zip(shapes, quantities, strict=True):
            name = self.item_name(shape)
            names.append(f"{quantity}×{name}" if quantity > 1 else name)
        if len(names) > _MOST_NAMED_SHAPES:
            names[_MOST_NAMED_SHAPES:] = ["…"]
        return " + ".join(names)


ShapeIncumbent = Incumbent[ShapeFormulation]
