"""The branching rule on pairs of items (Ryan and Foster, 1981; with counts, da Silva and Schouery, 2025).

Either some bin holds both, and they are merged, or they get a conflict. The tree is complete whatever
the LP says: the LP only picks the pair, and offers duals with which a node may be proved infeasible.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import floor, inf
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.branching.dominance import dominant_patterns, record_fixed
from cutstock.solvers.exact.colgen.columns import NO_MERGE, Merge
from cutstock.solvers.exact.colgen.generation import relax_feasibility
from cutstock.solvers.exact.colgen.master import Support, WarmStart
from cutstock.solvers.exact.heuristics.diving import Rounding
from cutstock.solvers.exact.subproblem import Items, Subproblem

_Pair = tuple[int, int]

_PATIENCE = 4  # A pair's weight doubles once it has stayed fractional at so many nodes.
_MOST_ENTRIES = 8  # Only the longest items of a pattern are paired.
_WHOLE = 1e-6


class _PairNode(NamedTuple):
    sub: Subproblem
    start: WarmStart
    case: ProofNode
    merges: tuple[Merge, ...] = ()
    fixed: tuple[Row, ...] = ()


class _Choice(NamedTuple):
    """This is a pair to branch on, and how many times to try it together first."""

    one: int
    other: int
    times: int


class _PairSplit(NamedTuple):
    children: Iterator[_PairNode]
    sizes: _Pair


class PairTree:
    """A depth-first search of one feasibility problem. It knows a pair by its two sizes."""

    def __init__(self, log: ProofLog, rounding: Rounding, dominance: bool) -> None:
        self._log = log
        self._rounding = rounding
        self._dominance = dominance
        self._failures = Counter[_Pair]()  # how often it failed at once, both together and apart
        self._waits = Counter[_Pair]()  # at how many nodes it has been fractional since it was last chosen

    def search(self, sub: Subproblem, start: WarmStart, case: ProofNode) -> Task[list[Row] | None]:
        """Return a packing, or None once `case` holds the proof that there is none."""
        newest = _PairSplit(iter([_PairNode(sub, start, case)]), sizes=(0, 0))
        stack = [newest]
        nodes = 0
        while stack:
            node = next(stack[-1].children, None)
            if node is None:
                if stack.pop() is newest:
                    self._failures[newest.sizes] += 1
                continue
            nodes += 1
            if self._dominance:
                node = yield from self._with_dominant_patterns(node)
            outcome = yield from self._examine(node)
            if isinstance(outcome, DualSolution):
                self._log.close(node.case, outcome)
                yield WorkSlice(100, Did.PRUNED, (nodes,))
            elif isinstance(outcome, _PairSplit):
                newest = outcome
                stack.append(outcome)
                yield WorkSlice(1000, Did.PAIR_BRANCH, (nodes,))
            else:
                return _unmerged([*node.fixed, *outcome], node.merges)
        return None

    def _with_dominant_patterns(self, node: _PairNode) -> Task[_PairNode]:
        """A pair gets its conflict once it is proved never to share a bin, so dominance may ignore those."""
        fixed = yield from dominant_patterns(node.sub)
        if not fixed:
            return node
        rest = node.sub.residual(fixed)
        case = record_fixed(self._log, node.case, fixed)
        return _PairNode(rest, node.start.adapted(rest), case, node.merges, (*node.fixed, *fixed))

    def _examine(self, node: _PairNode) -> Task[list[Row] | DualSolution | _PairSplit]:
        """Return a packing, or duals that prove the node infeasible, or its children."""
        sub = node.sub
        if sub.solved:
            return []
        if refutation := sub.simple_refutation():
            return refutation
        master, dual, bound = yield from relax_feasibility(sub, node.start)
        if bound == inf:
            return dual
        support = master.support()
        nearest = [Row(round(amount), row.bar, row.entries) for amount, row in support if amount > 0.5]
        if sub.residual(nearest).solved:
            return nearest
        choice = self._likeliest_pair(sub.items, support) or _any_pair(sub)
        if choice is None:
            return _one_to_a_bin(sub)
        rounded = yield from self._rounding(master)
        if rounded is not None:
            return rounded
        cases = self._log.split(node.case, choice.times + 1, "pair", choice.one, choice.other)
        sizes = int(sub.items.sizes[choice.one]), int(sub.items.sizes[choice.other])
        return _PairSplit(_children(node, master.warm_start(), choice, cases), sizes)

    def _likeliest_pair(self, items: Items, support: Support) -> _Choice | None:
        """Choose a pair that the LP can't make up its mind about.

        A pair matters as much as its shorter item, since a small one fits in anywhere. But one that no other
        branching settles may be the very reason why there is no packing.
        """
        sizes = items.sizes.tolist()
        together = _times_together(support, sizes)
        if not together:
            return None
        best_pair = next(iter(together))
        best_merit = (0, 0.0)
        for (longer, shorter), times in together.items():
            fraction = abs(times - round(times))
            if fraction <= _WHOLE:
                continue
            key = sizes[longer], sizes[shorter]
            self._waits[key] += 1
            merit = self._failures.get(key, 0), fraction * sizes[shorter] * (_PATIENCE + self._waits[key])
            if merit > best_merit:
                best_pair = longer, shorter
                best_merit = merit

        longer, shorter = best_pair
        del self._waits[sizes[longer], sizes[shorter]]
        demands = items.demands
        most = demands[longer] // 2 if longer == shorter else min(demands[longer], demands[shorter])
        nearest = floor(together[best_pair] + 0.5)
        return _Choice(longer, shorter, times=max(1, min(int(most), nearest)))


def _times_together(support: Support, sizes: list[int]) -> dict[_Pair, float]:
    """Return how often the LP has each pair in one bin. The longer item of a pair comes first."""
    together: defaultdict[_Pair, float] = defaultdict(float)
    for amount, row in support:
        longest = sorted([(-sizes[item], item, quantity) for item, quantity in row.entries])[:_MOST_ENTRIES]
        for place, (_, longer, quantity) in enumerate(longest):
            if quantity > 1:
                together[longer, longer] += amount * (quantity // 2)
            for _, shorter, other_quantity in longest[place + 1 :]:
                together[longer, shorter] += amount * min(quantity, other_quantity)
    return together


def _any_pair(sub: Subproblem) -> _Choice | None:
    items = sub.items
    room = sub.rooms.max()
    for one in np.flatnonzero(items.demands).tolist():
        fits_beside = items.sizes <= room - items.sizes[one]
        fits_beside &= items.cardinalities <= sub.cardinality - items.cardinalities[one]
        for other in np.flatnonzero(fits_beside & (items.demands > 0)).tolist():
            if (one, other) not in items.conflicts and (one != other or items.demands[one] > 1):
                return _Choice(one, other, times=1)
    return None


def _one_to_a_bin(sub: Subproblem) -> list[Row] | DualSolution:
    """Where no two items can share, it is a matching: the longest first, each on the smallest bin."""
    items = sub.items
    sizes = items.sizes.tolist()
    bins_left = list(sub.highs)
    rising = sorted(range(len(bins_left)), key=sub.capacities.__getitem__)
    rows: list[Row] = []
    values = [0] * len(bins_left)
    for item in np.argsort(-items.lengths, kind="stable").tolist():
        demand = int(items.demands[item])
        for bin_type in rising:
            count = min(demand, bins_left[bin_type])
            if count and sub.capacities[bin_type] >= sizes[item]:
                rows.append(Row(count, bin_type, [(item, 1)]))
                demand -= count
                bins_left[bin_type] -= count
        if not demand:
            continue
        # One more bin, of any type that a chain of exchanges reaches, would save this item.
        smallest_moved = sizes[item]
        for bin_type in reversed(rising):
            if sub.capacities[bin_type] >= smallest_moved:
                values[bin_type] = max(values[bin_type], int(items.lengths[item]))
                on_this_type = [sizes[held] for row in rows if row.bar == bin_type for held, _ in row.entries]
                smallest_moved = min([smallest_moved, *on_this_type])
    if sub.residual(rows).solved:
        return rows
    values_of_bins_that_fit = np.where(items.sizes[:, None] <= sub.rooms, values, items.lengths[:, None])
    return DualSolution(np.minimum(items.lengths, values_of_bins_that_fit.min(axis=1)), values)


def _children(
    node: _PairNode, start: WarmStart, choice: _Choice, cases: list[ProofNode]
) -> Iterator[_PairNode]:
    """The pair shares a bin so many times or more, or else exactly each smaller number of times."""
    one, other, most_times = choice
    for times, case in zip(range(most_times, -1, -1), cases, strict=True):
        items = node.sub.items
        merge = NO_MERGE
        merges = node.merges
        if times:
            merge = Merge(one, other, merged=len(items.sizes))
            merges += (merge,)
            items = _with_merged(items, merge, times)
        if times < most_times:
            items = items._replace(conflicts=items.conflicts | {(one, other), (other, one)})
        sub = node.sub._replace(items=items)
        yield _PairNode(sub, start.adapted(sub, merge), case, merges, node.fixed)


def _with_merged(items: Items, merge: Merge, times: int) -> Items:
    one, other, merged = merge
    demands = np.append(items.demands, times)
    demands[one] -= times
    demands[other] -= times
    inherited = {second for first, second in items.conflicts if first in (one, other)}
    if inherited & {one, other}:
        inherited.add(merged)
    conflicts = set(items.conflicts)
    for item in inherited:
        conflicts |= {(item, merged), (merged, item)}
    return Items(
        sizes=np.append(items.sizes, items.sizes[one] + items.sizes[other]),
        demands=demands,
        lengths=np.append(items.lengths, items.lengths[one] + items.lengths[other]),
        cardinalities=np.append(items.cardinalities, items.cardinalities[one] + items.cardinalities[other]),
        conflicts=frozenset(
            (first, second) for first, second in conflicts if demands[first] and demands[second]
        ),
    )


def _unmerged(rows: list[Row], merges: tuple[Merge, ...]) -> list[Row]:
    unmerged = []
    for count, bin_type, entries in rows:
        held = defaultdict(int, entries)
        for one, other, merged in reversed(merges):
            if quantity := held.pop(merged, 0):
                held[one] += quantity
                held[other] += quantity
        unmerged.append(Row(count, bin_type, list(held.items())))
    return unmerged
