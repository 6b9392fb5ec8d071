"""The nodes of branch and bound on the stock counts, and the queue that holds the open ones."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.exact.colgen.master import WarmStart
from cutstock.solvers.exact.subproblem import Total

Counts = tuple[int, ...]

_MOST_SORTED = 20_000  # A queue keeps so many nodes in best-first order, which limits its memory.


class CountNode(NamedTuple):
    """A node holds the purchases from `lows` to `highs` that keep the `totals`. `case` has their bound."""

    case: ProofNode
    lows: Counts
    highs: Counts
    start: WarmStart
    totals: tuple[Total, ...] = ()

    def split_by_count(self, bin_type: int, most: int, log: ProofLog) -> tuple["CountNode", "CountNode"]:
        """Return nodes for up to `most` bins of the type, and for more."""
        fewer, more = log.split(self.case, 2, "count", bin_type, most)
        return (
            self._replace(case=fewer, highs=with_count(self.highs, bin_type, most)),
            self._replace(case=more, lows=with_count(self.lows, bin_type, most + 1)),
        )

    def split_by_total(
        self, bin_types: list[int], most: int, log: ProofLog
    ) -> tuple["CountNode", "CountNode"]:
        """Return nodes for up to `most` bins of these types together, and for more."""
        if len(bin_types) == 1:
            return self.split_by_count(bin_types[0], most, log)
        fewer, more = log.split(self.case, 2, "total", bin_types, most)
        at_most = Total(tuple(bin_types), sign=-1, count=most)
        at_least = Total(tuple(bin_types), sign=1, count=most + 1)
        return (
            self._replace(case=fewer, totals=(*self.totals, at_most)),
            self._replace(case=more, totals=(*self.totals, at_least)),
        )

    def split_around(self, purchase: Counts, log: ProofLog) -> Iterator["CountNode"]:
        """Yield nodes for all the other purchases, and last a node for this one."""
        rest = self
        for bin_type, bought in enumerate(purchase):
            if rest.lows[bin_type] < bought:
                fewer, rest = rest.split_by_count(bin_type, bought - 1, log)
                yield fewer
            if bought < rest.highs[bin_type]:
                rest, more = rest.split_by_count(bin_type, bought, log)
                yield more
        yield rest


def with_count(counts: Counts, bin_type: int, value: int) -> Counts:
    return (*counts[:bin_type], value, *counts[bin_type + 1 :])


class NodeQueue:
    """The lowest bound comes first. Once the queue is full it goes depth first, and so grows no further."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, CountNode]] = []
        self._stack: list[tuple[float, CountNode]] = []  # Each has the least bound from it down.
        self._serials = count(0, -1)
        self.bound_in_hand: float = inf  # This is of a node that is taken and not yet dealt with.
        self.last_taken: ProofNode | None = None

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def is_full(self) -> bool:
        return len(self._heap) >= _MOST_SORTED

    @property
    def bound(self) -> float:
        least_in_heap = self._heap[0][0] if self._heap else inf
        return min(self.bound_in_hand, least_in_heap, self._least_in_stack)

    @property
    def _least_in_stack(self) -> float:
        return self._stack[-1][0] if self._stack else inf

    def put(self, node: CountNode) -> None:
        if self.is_full:
            self._stack.append((min(node.case.bound, self._least_in_stack), node))
        else:
            heappush(self._heap, (node.case.bound, next(self._serials), node))

    def take(self) -> CountNode:
        if self._stack:
            _, node = self._stack.pop()
        else:
            _, _, node = heappop(self._heap)
        self.bound_in_hand = node.case.bound
        self.last_taken = node.case
        return node
