"""Ranges of purchases: how many bars of each kind. They are split until one purchase is left."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from cutstock.solvers.exact.master import Start

Counts = tuple[int, ...]

_MOST_SORTED = 20_000


class Range(NamedTuple):
    """All purchases from `lows` to `highs`. None of them holds a plan cheaper than `bound`."""

    bound: int
    lows: Counts
    highs: Counts
    start: Start

    def halves(self, kind: int, most: int) -> tuple["Range", "Range"]:
        """Up to `most` bars of the kind, and more."""
        fewer = self._replace(highs=with_count(self.highs, kind, most))
        return fewer, self._replace(lows=with_count(self.lows, kind, most + 1))

    def without(self, purchase: Counts) -> Iterator["Range"]:
        rest = self
        for kind, bought in enumerate(purchase):
            if rest.lows[kind] < bought:
                fewer, rest = rest.halves(kind, bought - 1)
                yield fewer
            if bought < rest.highs[kind]:
                rest, more = rest.halves(kind, bought)
                yield more


class Queue:
    """The lowest bound first. Once it is full, the newest range comes first, so that it grows no further."""

    def __init__(self) -> None:
        self._heap: list[tuple[int, int, Range]] = []
        self._stack: list[tuple[float, Range]] = []  # each with the least bound from it down
        self._serials = count(0, -1)
        self.in_hand: float = inf  # the bound of a range that is taken and not yet dealt with

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def full(self) -> bool:
        return len(self._heap) >= _MOST_SORTED

    @property
    def bound(self) -> float:
        return min(self.in_hand, self._heap[0][0] if self._heap else inf, self._stack_bound())

    def put(self, item: Range) -> None:
        if self.full:
            self._stack.append((min(item.bound, self._stack_bound()), item))
        else:
            heappush(self._heap, (item.bound, next(self._serials), item))

    def take(self) -> Range:
        item = (self._stack.pop() if self._stack else heappop(self._heap))[-1]
        self.in_hand = item.bound
        return item

    def _stack_bound(self) -> float:
        return self._stack[-1][0] if self._stack else inf


def with_count(counts: Counts, kind: int, value: int) -> Counts:
    return (*counts[:kind], value, *counts[kind + 1 :])
