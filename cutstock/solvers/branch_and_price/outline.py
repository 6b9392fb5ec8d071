"""The branch-and-bound tree as a watcher sees it: the nodes around the one in hand, read off the proof."""

from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple

from cutstock.model.text import counted
from cutstock.solvers.branch_and_price.incumbent import Incumbent, TreePlace
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.inside import Tree, TreeRow

# These limit the time and the memory that a frame takes.
_MOST_LEVELS = 10  # above the node in hand
_MOST_BRANCHES = 4  # of one node
_MOST_ROWS = 36


class _ShownNode(NamedTuple):
    """`way` numbers the branches that lead to this node from the top row."""

    way: tuple[int, ...]
    node: ProofNode
    label: str
    closed: bool


class Outline:
    """An outline describes one run's tree. It remembers what is closed, so that no frame walks that again."""

    def __init__(self, incumbent: Incumbent[Any]) -> None:
        self._incumbent = incumbent
        self._closed: set[ProofNode] = set()
        self._open: set[ProofNode] = set()  # in this frame
        self._cutoff: float = 0

    def tree(self) -> Tree | None:
        """There is none before the first branching, or once the log is too full to follow the search."""
        incumbent = self._incumbent
        place = incumbent.place
        if place is None or incumbent.log.is_full or not _branches(place.root):
            return None
        self._open = set()
        if incumbent.proved:
            self._cutoff = 0
        else:
            self._cutoff = incumbent.value if place.uncut_cutoff is None else place.uncut_cutoff

        path, way = self._path_to_node_in_hand(place)
        levels_above = max(0, len(way) - _MOST_LEVELS)
        if levels_above:
            top_label = self._label(path[levels_above - 1], way[levels_above - 1])
        else:
            top_label = self._root_label(place)
        top = _ShownNode((), path[levels_above], top_label, self._is_closed(path[levels_above]))
        way_from_top = tuple(way[levels_above:])
        shown = self._unfolded(top, way_from_top)

        best_leaf = self._leaf_of_best_plan(place)
        rows = []
        for each in shown:
            note = "best plan" if each.node is best_leaf else self._note(each, place)
            rows.append(TreeRow(len(each.way), each.label, note, each.closed))
        chosen = None if top.closed else [each.way for each in shown].index(way_from_top)
        return Tree(f"Search tree: {counted(incumbent.log.nodes, 'node')}", tuple(rows), chosen, levels_above)

    def _is_closed(self, root: ProofNode) -> bool:
        """Say whether no leaf under a node can hold a better plan. Trees are too deep for recursion."""
        stack = [root]
        while root not in self._closed:
            node = stack[-1]
            if _bound(node) >= self._cutoff:
                self._closed.add(stack.pop())
            elif node in self._open or not _branches(node):
                self._open.update(stack)
                return False
            elif unsettled := [branch for branch in _branches(node) if branch not in self._closed]:
                stack.append(unsettled[0])
            else:
                self._closed.add(stack.pop())
        return True

    def _path_to_node_in_hand(self, place: TreePlace) -> tuple[list[ProofNode], list[int]]:
        """Return the nodes from the root down, and the numbers of the branches between them.

        Below the node that the search has named, or where that is closed, the first open branch is next.
        """
        ancestors = set()
        ancestor: ProofNode | None = place.in_hand
        while ancestor:
            ancestors.add(ancestor)
            ancestor = ancestor.parent

        path = [place.root]
        way: list[int] = []
        while _branches(path[-1]) and not self._is_closed(path[-1]):
            branches = _branches(path[-1])
            open_branches = (branch for branch in branches if not self._is_closed(branch))
            named = (branch for branch in branches if branch in ancestors and not self._is_closed(branch))
            path.append(next(named, None) or next(open_branches))
            way.append(branches.index(path[-1]))
        return path, way

    def _unfolded(self, top: _ShownNode, way_in_hand: tuple[int, ...]) -> list[_ShownNode]:
        """Unfold the way to the node in hand, then the open nodes and then the closed, from the top down."""
        shown = [top]
        folded = [(False, top.closed, 0, top)]
        while folded:
            is_aside, _, depth, parent = heappop(folded)
            if is_aside and len(shown) >= _MOST_ROWS:
                break
            branches = _branches(parent.node)
            onward = 0 if is_aside or parent.way == way_in_hand else way_in_hand[depth]
            first = max(0, min(onward - 1, len(branches) - _MOST_BRANCHES))
            for number, branch in enumerate(branches[first : first + _MOST_BRANCHES], first):
                way = (*parent.way, number)
                closed = parent.closed or self._is_closed(branch)
                child = _ShownNode(way, branch, self._label(parent.node, number), closed)
                shown.append(child)
                heappush(folded, (way != way_in_hand[: depth + 1], closed, depth + 1, child))
        return sorted(shown)

    def _root_label(self, place: TreePlace) -> str:
        problem = self._incumbent.problem
        if problem.columns:
            return f"height {problem.origin.show_value(int(place.root.bound))}"
        return "any purchase" if place.uncut_cutoff is None else "any pieces uncut"

    def _label(self, node: ProofNode, branch: int) -> str:
        label: str = self._incumbent.formulation.branch_name(_decided(node), branch)
        return label

    def _leaf_of_best_plan(self, place: TreePlace) -> ProofNode | None:
        incumbent = self._incumbent
        if place.uncut_cutoff is not None:
            return None
        leaf: ProofNode = incumbent.formulation.leaf_holding(place.root, incumbent.layout)
        return leaf if incumbent.value <= leaf.bound < inf else None

    def _note(self, shown: _ShownNode, place: TreePlace) -> str:
        """Say that a node holds no plan, or what its plans cost at least."""
        incumbent = self._incumbent
        bound = _bound(shown.node)
        if bound == inf:
            return "no plan"
        is_cost = place.uncut_cutoff is None and not incumbent.problem.columns
        is_outdated = shown.closed and bound < incumbent.value  # Its branches have proved more since.
        if bound and is_cost and not is_outdated:
            return f">= {incumbent.problem.origin.show_value(int(bound))}"
        return ""


def _decided(node: ProofNode) -> ProofNode:
    """Return the case that a node comes down to, past its feasibility problem and any step of one branch."""
    node = node.attempt or node
    while len(node.children) == 1:
        node = node.children[0]
    return node


def _branches(node: ProofNode) -> list[ProofNode]:
    return _decided(node).children


def _bound(node: ProofNode) -> float:
    return max(node.bound, _decided(node).bound)
