"""Branch and price on pairs of sizes (Ryan and Foster, 1981; with counts, da Silva and Schouery, 2025).

Either some bar holds both sizes, and they become one bundle, or no bar does. The tree is complete whatever
the LP says: the LP only picks the pair, and offers prices with which a node may be proved empty.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import floor, inf
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.solvers.exact.diving import Finish
from cutstock.solvers.exact.dominance import forced_rows
from cutstock.solvers.exact.generation import relax_trial
from cutstock.solvers.exact.master import Start
from cutstock.solvers.exact.question import Pieces, Question
from cutstock.solvers.exact.tasks import Beat, Task
from cutstock.solvers.exact.valuation import plainly_impossible

_Fatal = dict[tuple[int, int], int]  # how often a pair of sizes failed both together and apart


class _Node(NamedTuple):
    trial: Question
    start: Start
    bundles: tuple[tuple[int, int], ...] = ()  # what each appended piece is made of
    forced: tuple[Row, ...] = ()


class _Split(NamedTuple):
    children: Iterator[_Node]
    sizes: tuple[int, int]


def branch(trial: Question, start: Start, finish: Finish, dominance: bool) -> Task[list[Row] | None]:
    """A way to fit the pieces, or None, which proves that there is none."""
    stack = [newest := _Split(iter([_Node(trial, start)]), (0, 0))]
    fatal: _Fatal = {}
    nodes = 0
    while stack:
        if (node := next(stack[-1].children, None)) is None:
            if stack.pop() is newest:
                fatal[newest.sizes] = fatal.get(newest.sizes, 0) + 1
            continue
        nodes += 1
        # A pair is kept apart only once it is proved never to share a bar, so dominance may ignore that.
        if dominance and (forced := (yield from forced_rows(node.trial))):
            rest = node.trial.after(forced)
            node = _Node(rest, node.start.suited(rest), node.bundles, (*node.forced, *forced))
        rows, split = ([], None) if node.trial.answered else (yield from _examine(node, finish, fatal))
        if rows is not None:
            return _unbundled([*node.forced, *rows], len(trial.pieces.sizes), node.bundles)
        if split:
            stack.append(newest := split)
            yield Beat(1000, "branching", f"Split node {nodes:,} by whether two lengths ever share a {{bar}}")
        else:
            yield Beat(100, "branching", f"Proved that node {nodes:,} holds no plan")
    return None


def _examine(node: _Node, finish: Finish, fatal: _Fatal) -> Task[tuple[list[Row] | None, _Split | None]]:
    """The rows that fit, or else the node's children, or neither where it is proved to hold no plan."""
    trial = node.trial
    if plainly_impossible(trial):
        return None, None
    master, _, bound = yield from relax_trial(trial, node.start)
    if bound == inf:
        return None, None
    support = master.support()
    rows = [Row(round(amount), row.bar, row.entries) for amount, row in support if amount > 0.5]
    if trial.after(rows).answered:
        return rows, None
    if not (choice := _likeliest_pair(trial.pieces, support, fatal) or _any_pair(trial)):
        rows = _one_to_a_bar(trial)
        return rows if trial.after(rows).answered else None, None
    return (yield from finish(master)), _Split(
        _children(node, master.start(), *choice),
        (int(trial.pieces.sizes[choice[0]]), int(trial.pieces.sizes[choice[1]])),
    )


def _likeliest_pair(
    pieces: Pieces, support: list[tuple[float, Row]], fatal: _Fatal
) -> tuple[int, int, int] | None:
    """A pair that the LP can't make up its mind about, and how many times to try it together first."""
    together: defaultdict[tuple[int, int], float] = defaultdict(float)
    sizes = pieces.sizes.tolist()
    for amount, (_, _, entries) in support:
        longest = sorted(entries, key=lambda entry: (-sizes[entry[0]], entry[0]))[:8]
        for (a, of_a), (b, of_b) in combinations_with_replacement(longest, 2):
            if pairs := of_a // 2 if a == b else min(of_a, of_b):
                together[a, b] += amount * pairs
    if not together:
        return None

    def merit(pair: tuple[int, int]) -> tuple[bool, int, float]:
        # A pair matters as much as its shorter piece: a small one fits in anywhere.
        doubt, longer, shorter = abs(together[pair] - round(together[pair])), sizes[pair[0]], sizes[pair[1]]
        return doubt > 1e-6, fatal.get((longer, shorter), 0), doubt * shorter

    a, b = max(together, key=merit)
    most = pieces.demands[a] // 2 if a == b else min(pieces.demands[a], pieces.demands[b])
    return a, b, max(1, min(int(most), floor(together[a, b] + 0.5)))


def _any_pair(trial: Question) -> tuple[int, int, int] | None:
    pieces = trial.pieces
    room = trial.rooms.max()
    for a in np.flatnonzero(pieces.demands).tolist():
        fitting = (pieces.sizes <= room - pieces.sizes[a]) & (
            pieces.knives <= trial.max_pieces - pieces.knives[a]
        )
        for b in np.flatnonzero(fitting & (pieces.demands > 0)).tolist():
            if (a, b) not in pieces.apart and (a != b or pieces.demands[a] > 1):
                return a, b, 1
    return None


def _one_to_a_bar(trial: Question) -> list[Row]:
    """Where no two pieces can share, the longest first, each on the shortest bar, leaves least uncut."""
    pieces, left, rows = trial.pieces, list(trial.highs), []
    rising = sorted(range(len(left)), key=trial.capacities.__getitem__)
    for piece in np.argsort(-pieces.lengths, kind="stable").tolist():
        owed = int(pieces.demands[piece])
        for bar in rising:
            if trial.capacities[bar] >= pieces.sizes[piece] and (count := min(owed, left[bar])):
                rows.append(Row(count, bar, [(piece, 1)]))
                owed, left[bar] = owed - count, left[bar] - count
    return rows


def _children(node: _Node, start: Start, a: int, b: int, times: int) -> Iterator[_Node]:
    """The pair shares a bar `times` or more, or else exactly so many times for each smaller number."""

    def child(count: int) -> _Node:
        pieces, merge = node.trial.pieces, (a, b, len(node.trial.pieces.sizes) if count else -1)
        if count:
            pieces = _bundled(pieces, a, b, count)
        if count < times:
            pieces = pieces._replace(apart=pieces.apart | {(a, b), (b, a)})
        trial = node.trial._replace(pieces=pieces)
        bundles = (*node.bundles, (a, b)) if count else node.bundles
        return _Node(trial, start.suited(trial, merge), bundles, node.forced)

    return map(child, range(times, -1, -1))


def _bundled(pieces: Pieces, a: int, b: int, count: int) -> Pieces:
    bundle, demands = len(pieces.sizes), np.append(pieces.demands, count)
    demands[a] -= count
    demands[b] -= count
    foes = {other for piece, other in pieces.apart if piece in (a, b)}
    foes |= {bundle} if foes & {a, b} else set()
    apart = pieces.apart | {pair for foe in foes for pair in ((foe, bundle), (bundle, foe))}
    sizes, lengths, knives = (
        np.append(v, v[a] + v[b]) for v in (pieces.sizes, pieces.lengths, pieces.knives)
    )
    return Pieces(
        sizes, demands, lengths, knives, frozenset(p for p in apart if demands[p[0]] and demands[p[1]])
    )


def _unbundled(rows: list[Row], first_bundle: int, bundles: tuple[tuple[int, int], ...]) -> list[Row]:
    result = []
    for count, bar, entries in rows:
        held = defaultdict(int, entries)
        while (piece := max(held)) >= first_bundle:
            quantity = held.pop(piece)
            for part in bundles[piece - first_bundle]:
                held[part] += quantity
        result.append(Row(count, bar, list(held.items())))
    return result
