"""The branching rule on pairs of items (Ryan and Foster, 1981; with counts, da Silva and Schouery, 2025).

Either some bin holds both, and they are merged, or they get a conflict. The tree is complete whatever
the LP says: the LP only picks the pair, and offers duals with which a node may be proved infeasible.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import floor, inf
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.branching.dominance import dominant_patterns, record_fixed
from cutstock.solvers.exact.colgen.generation import relax_feasibility
from cutstock.solvers.exact.colgen.master import WarmStart
from cutstock.solvers.exact.heuristics.diving import Rounding
from cutstock.solvers.exact.subproblem import Items, Subproblem

_PairCounts = Counter[tuple[int, int]]  # by the pair's sizes
_PATIENCE = 4  # nodes at which a pair stays fractional, for its weight to double


class _PairNode(NamedTuple):
    sub: Subproblem
    start: WarmStart
    case: ProofNode
    merges: tuple[tuple[int, int], ...] = ()  # what each appended item is made of
    fixed: tuple[Row, ...] = ()


class _PairSplit(NamedTuple):
    children: Iterator[_PairNode]
    sizes: tuple[int, int]


class PairTree:
    """A depth-first search of one feasibility problem."""

    def __init__(self, log: ProofLog, rounding: Rounding, dominance: bool) -> None:
        self._log, self._rounding, self._dominance = log, rounding, dominance
        self._failures = _PairCounts()  # how often it failed both together and apart
        self._waits = _PairCounts()  # at how many nodes it has been fractional since it was last chosen

    def search(self, sub: Subproblem, start: WarmStart, case: ProofNode) -> Task[list[Row] | None]:
        """A packing, or None once `case` holds the proof that there is none."""
        stack, nodes = [newest := _PairSplit(iter([_PairNode(sub, start, case)]), (0, 0))], 0
        while stack:
            if (node := next(stack[-1].children, None)) is None:
                if stack.pop() is newest:
                    self._failures[newest.sizes] += 1
                continue
            nodes += 1
            # A pair gets its conflict once it is proved never to share a bin, so dominance may ignore it.
            if self._dominance and (fixed := (yield from dominant_patterns(node.sub))):
                rest, case = node.sub.residual(fixed), record_fixed(self._log, node.case, fixed)
                node = _PairNode(rest, node.start.adapted(rest), case, node.merges, (*node.fixed, *fixed))
            outcome = [] if node.sub.solved else (yield from self._examine(node))
            if isinstance(outcome, DualSolution):
                self._log.close(node.case, outcome)
                yield WorkSlice(100, Did.PRUNED, (nodes,))
            elif isinstance(outcome, _PairSplit):
                stack.append(newest := outcome)
                yield WorkSlice(1000, Did.PAIR_BRANCH, (nodes,))
            else:
                return _unmerged([*node.fixed, *outcome], len(sub.items.sizes), node.merges)
        return None

    def _examine(self, node: _PairNode) -> Task[list[Row] | DualSolution | _PairSplit]:
        """A packing, or duals that prove the node infeasible, or its children."""
        sub = node.sub
        if dual := sub.simple_refutation():
            return dual
        master, dual, bound = yield from relax_feasibility(sub, node.start)
        if bound == inf:
            return dual
        support = master.support()
        rows = [Row(round(amount), row.bar, row.entries) for amount, row in support if amount > 0.5]
        if sub.residual(rows).solved:
            return rows
        if not (choice := _likeliest_pair(sub.items, support, self._failures, self._waits) or _any_pair(sub)):
            return _one_to_a_bin(sub)
        if (rounded := (yield from self._rounding(master))) is not None:
            return rounded
        a, b, times = choice
        children = _children(
            node, master.warm_start(), a, b, self._log.split(node.case, times + 1, "pair", a, b)
        )
        return _PairSplit(children, (int(sub.items.sizes[a]), int(sub.items.sizes[b])))


def _likeliest_pair(
    items: Items, support: list[tuple[float, Row]], failures: _PairCounts, waits: _PairCounts
) -> tuple[int, int, int] | None:
    """A pair that the LP can't make up its mind about, and how many times to try it together first."""
    together: defaultdict[tuple[int, int], float] = defaultdict(float)
    sizes = items.sizes.tolist()
    for amount, (_, _, entries) in support:
        longest = sorted(entries, key=lambda entry: (-sizes[entry[0]], entry[0]))[:8]
        for (a, of_a), (b, of_b) in combinations_with_replacement(longest, 2):
            if pairs := of_a // 2 if a == b else min(of_a, of_b):
                together[a, b] += amount * pairs
    if not together:
        return None

    fractions = {pair: abs(times - round(times)) for pair, times in together.items()}
    waits.update((sizes[a], sizes[b]) for (a, b), fraction in fractions.items() if fraction > 1e-6)

    def merit(pair: tuple[int, int]) -> tuple[bool, int, float]:
        # A pair matters as much as its shorter item, since a small one fits in anywhere. But one that no
        # other branching settles may be the very reason why there is no packing.
        key = sizes[pair[0]], sizes[pair[1]]
        return fractions[pair] > 1e-6, failures[key], fractions[pair] * key[1] * (_PATIENCE + waits[key])

    a, b = max(together, key=merit)
    del waits[sizes[a], sizes[b]]
    most = items.demands[a] // 2 if a == b else min(items.demands[a], items.demands[b])
    return a, b, max(1, min(int(most), floor(together[a, b] + 0.5)))


def _any_pair(sub: Subproblem) -> tuple[int, int, int] | None:
    items = sub.items
    room = sub.rooms.max()
    for a in np.flatnonzero(items.demands).tolist():
        fitting = items.sizes <= room - items.sizes[a]
        fitting &= items.cardinalities <= sub.cardinality - items.cardinalities[a]
        for b in np.flatnonzero(fitting & (items.demands > 0)).tolist():
            if (a, b) not in items.conflicts and (a != b or items.demands[a] > 1):
                return a, b, 1
    return None


def _one_to_a_bin(sub: Subproblem) -> list[Row] | DualSolution:
    """Where no two items can share, it is a matching: the longest first, each on the smallest bin."""
    sizes, left, rows = sub.items.sizes.tolist(), list(sub.highs), list[Row]()
    rising, values = sorted(range(len(left)), key=sub.capacities.__getitem__), [0] * len(left)
    for item in np.argsort(-sub.items.lengths, kind="stable").tolist():
        demand, tight = int(sub.items.demands[item]), sizes[item]
        for bin_type in rising:
            if sub.capacities[bin_type] >= sizes[item] and (count := min(demand, left[bin_type])):
                rows.append(Row(count, bin_type, [(item, 1)]))
                demand, left[bin_type] = demand - count, left[bin_type] - count
        # One more bin, of any type that a chain of exchanges reaches, would save this item.
        for bin_type in reversed(rising if demand else []):
            if sub.capacities[bin_type] >= tight:
                values[bin_type] = max(values[bin_type], int(sub.items.lengths[item]))
                tight = min([tight, *(sizes[row.entries[0][0]] for row in rows if row.bar == bin_type)])
    if sub.residual(rows).solved:
        return rows
    fitting = np.where(sub.items.sizes[:, None] <= sub.rooms, values, sub.items.lengths[:, None])
    duals = np.minimum(sub.items.lengths, fitting.min(axis=1))
    return DualSolution(duals, values)


def _children(
    node: _PairNode, start: WarmStart, a: int, b: int, cases: list[ProofNode]
) -> Iterator[_PairNode]:
    """The pair shares a bin so many times or more, or else exactly each smaller number of times."""
    for count, case in zip(range(len(cases) - 1, -1, -1), cases, strict=True):
        items, merge = node.sub.items, (a, b, len(node.sub.items.sizes) if count else -1)
        if count:
            items = _with_merged(items, a, b, count)
        if case is not cases[0]:
            items = items._replace(conflicts=items.conflicts | {(a, b), (b, a)})
        sub, merges = node.sub._replace(items=items), (*node.merges, (a, b)) if count else node.merges
        yield _PairNode(sub, start.adapted(sub, merge), case, merges, node.fixed)


def _with_merged(items: Items, a: int, b: int, count: int) -> Items:
    merged, demands = len(items.sizes), np.append(items.demands, count)
    demands[a] -= count
    demands[b] -= count
    inherited = {other for item, other in items.conflicts if item in (a, b)}
    inherited |= {merged} if inherited & {a, b} else set()
    pairs = items.conflicts | {pair for other in inherited for pair in ((other, merged), (merged, other))}
    sizes, lengths, cardinalities = (np.append(v, v[a] + v[b]) for v in (items.sizes, *items[2:4]))
    conflicts = frozenset(pair for pair in pairs if demands[pair[0]] and demands[pair[1]])
    return Items(sizes, demands, lengths, cardinalities, conflicts)


def _unmerged(rows: list[Row], first_merged: int, merges: tuple[tuple[int, int], ...]) -> list[Row]:
    result = []
    for count, bin_type, entries in rows:
        held = defaultdict(int, entries)
        while (item := max(held)) >= first_merged:
            quantity = held.pop(item)
            for part in merges[item - first_merged]:
                held[part] += quantity
        result.append(Row(count, bin_type, list(held.items())))
    return result
