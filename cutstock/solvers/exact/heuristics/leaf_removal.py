"""For a packing with almost no slack: leaf removal (Karp and Sipser, 1981), with a look-ahead.

An item is a *leaf* if one or two items fill its bin exactly, and no *rival* does: no other two or three
items. That is the rule of `dominance`, without the longer completions that would make it a proof. Cutting a
leaf's bin takes rivals from other items, and so may make new leaves.

Often only an item or two stand in the way, because all the rivals of some bin hold them. Such *blockers* are
set aside for the last bins. A beam search keeps the choices of blockers that let the most bins be cut.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.kernels import inner, kernel

_NONE = -1
_MOST_ITEMS = 2_000  # It cuts bins one by one, so it gets only small orders.
_BEAM_WIDTHS = (3, 10, 30)
_MOST_LEVELS = 6
_MOST_PAIRS = 3  # An item that more pairs complete is too far from being a leaf.
_MOST_BLOCKERS = 2  # of one bin
_MOST_BINS_LEFT = 30  # A peeling that leaves no more is worth finishing.
_SLICE = 3_000
_STEPS_PER_WORK = 400
_CALL_WORK = 10


class Peeling(NamedTuple):
    """A peeling is the state of leaf removal. The item types are in falling order of size."""

    sizes: Ints
    capacity: int
    demands: Ints  # without the items that are cut or set aside
    witnesses: Ints  # An item is no leaf while these five are left: a pair that fills its bin, and a rival.
    bins: Ints  # the items of each bin, in the order in which they were cut
    bin_count: int = 0

    @classmethod
    def of(cls, sub: Subproblem) -> "Peeling":
        witnesses = np.full((len(sub.items.sizes), 5), _NONE)
        bins = np.empty((min(sub.highs[0], int(sub.items.demands.sum())), 3), np.int64)
        return cls(sub.items.sizes, sub.capacities[0], sub.items.demands, witnesses, bins)

    def rows(self) -> list[Row]:
        rows = []
        for members in self.bins[: self.bin_count].tolist():
            quantities = Counter(item for item in members if item != _NONE)
            rows.append(Row(1, 0, list(quantities.items())))
        return rows


def search_peelings(sub: Subproblem, finish: Callable[[list[Row]], Task[object]]) -> Task[None]:
    """Search with ever wider beams, and give `finish` the bins of each peeling that leaves few to pack."""
    if max(len(sub.items.sizes), sub.items.demands.sum()) > _MOST_ITEMS:
        return
    root = yield from _peel(Peeling.of(sub), blockers=())
    finished = set()
    for width in _BEAM_WIDTHS:
        beam = [root]
        for _ in range(_MOST_LEVELS):
            for peeling in beam:
                bins_left = sub.highs[0] - peeling.bin_count
                key = peeling.demands.tobytes()
                if bins_left <= min(_MOST_BINS_LEFT, peeling.bin_count) and key not in finished:
                    finished.add(key)
                    yield from finish(peeling.rows())
            beam = yield from _next_beam(beam, width)


def _peel(peeling: Peeling, blockers: tuple[int, ...]) -> Task[Peeling]:
    """Set the blockers aside, and cut the bins of leaves until there are none."""
    demands = peeling.demands.copy()
    demands[list(blockers)] = 0
    peeling = peeling._replace(demands=demands, witnesses=peeling.witnesses.copy(), bins=peeling.bins.copy())
    while True:
        bin_count, steps, is_done = _cut_leaves(peeling, _SLICE * _STEPS_PER_WORK)
        peeling = peeling._replace(bin_count=bin_count)
        yield WorkSlice(3 * _CALL_WORK + steps // _STEPS_PER_WORK, Did.LEAF_REMOVAL, (bin_count,))
        if is_done:
            return peeling


def _next_beam(beam: list[Peeling], width: int) -> Task[list[Peeling]]:
    """Return the peelings that get furthest, of those that set a few more blockers aside."""
    best: dict[bytes, Peeling] = {}
    for parent in beam:
        for blockers in (yield from _blocker_sets(parent)):
            child = yield from _peel(parent, blockers)
            best[child.demands.tobytes()] = child
            if len(best) > width:
                del best[min(best, key=lambda key: best[key].bin_count)]
    return sorted(best.values(), key=lambda peeling: -peeling.bin_count)


def _blocker_sets(peeling: Peeling) -> Task[list[tuple[int, ...]]]:
    """Return the small sets of items without which some item would be a leaf."""
    sizes = peeling.sizes
    demands = peeling.demands.copy()
    found: set[tuple[int, ...]] = set()

    def hit_rivals(room: int, blockers: tuple[int, ...]) -> int:
        """Try each item of a rival as the next blocker. Return the work."""
        *rival, steps = _completion(sizes, demands, room)
        work = _CALL_WORK + steps // _STEPS_PER_WORK
        if rival[0] == _NONE:
            found.add(tuple(sorted(blockers)))
        elif len(blockers) < _MOST_BLOCKERS:
            for blocker in set(rival) - {_NONE}:
                demands[blocker] = 0
                work += hit_rivals(room, (*blockers, blocker))
                demands[blocker] = peeling.demands[blocker]
        return work

    pairs = np.empty((_MOST_PAIRS + 1, 2), np.int64)
    work = 0
    for item in np.flatnonzero((demands > 0) & (3 * sizes >= peeling.capacity)).tolist():
        room = peeling.capacity - int(sizes[item])
        count = _list_pairs(sizes, demands, room, pairs)
        work += _CALL_WORK
        if count <= _MOST_PAIRS:
            for pair in pairs[:count]:
                demands[pair] = 0
                work += hit_rivals(room, blockers=())
                demands[pair] = peeling.demands[pair]
        if work > _SLICE:
            yield WorkSlice(work, Did.LEAF_REMOVAL, (peeling.bin_count,))
            work = 0
    yield WorkSlice(work, Did.LEAF_REMOVAL, (peeling.bin_count,))
    return sorted(found - {()})


@kernel
def _cut_leaves(peeling: Peeling, most_steps: int) -> tuple[int, int, bool]:
    """Return the number of bins that are cut in all, the steps taken, and whether no leaf is left."""
    sizes = peeling.sizes
    bin_count = peeling.bin_count
    steps = 0
    has_cut = True
    while has_cut:
        has_cut = False
        for item in range(len(sizes)):
            if 3 * sizes[item] < peeling.capacity or bin_count == len(peeling.bins):
                break
            steps += 3
            if not peeling.demands[item] or _are_all_left(peeling.witnesses[item], peeling.demands):
                continue
            is_cut, spent = _cut_if_leaf(peeling, item, peeling.bins[bin_count])
            steps += spent
            if is_cut:
                bin_count += 1
                has_cut = True
            if steps > most_steps:
                return bin_count, steps, False
    return bin_count, steps, True


@inner
def _cut_if_leaf(peeling: Peeling, item: int, members: Ints) -> tuple[bool, int]:
    """Write the item's bin to `members`, or else note its witnesses. Return which, and the steps taken."""
    sizes = peeling.sizes
    demands = peeling.demands
    witnesses = peeling.witnesses[item]
    room = peeling.capacity - sizes[item]
    demands[item] -= 1
    for single in range(len(sizes)):
        if sizes[single] == room and demands[single]:
            demands[single] -= 1
            members[0], members[1], members[2] = item, single, _NONE
            return True, single

    longer, shorter, steps = _pair(sizes, demands, room, 0)
    if longer == _NONE:
        demands[item] += 1
        for place in range(len(witnesses)):
            witnesses[place] = item  # It can never become a leaf.
        return False, steps

    longer_demand = demands[longer]
    shorter_demand = demands[shorter]
    demands[longer] = demands[shorter] = 0
    first, second, third, rival_steps = _completion(sizes, demands, room)
    demands[longer] = longer_demand
    demands[shorter] = shorter_demand
    if first == _NONE:
        demands[longer] -= 1
        demands[shorter] -= 1
        members[0], members[1], members[2] = item, longer, shorter
    else:
        demands[item] += 1
        witnesses[0], witnesses[1] = longer, shorter
        witnesses[2], witnesses[3] = first, second
        witnesses[4] = second if third == _NONE else third
    return first == _NONE, steps + rival_steps


@inner
def _are_all_left(items: Ints, demands: Ints) -> bool:
    for item in items:  # noqa: SIM110, since Numba can't compile `all` of a generator.
        if item == _NONE or not demands[item]:
            return False
    return True


@kernel
def _list_pairs(sizes: Ints, demands: Ints, room: int, pairs: Ints) -> int:
    """Write as many pairs that fill the room as there is space for, and return how many they are."""
    first = 0
    for count in range(len(pairs)):
        longer, shorter, _ = _pair(sizes, demands, room, first)
        if longer == _NONE:
            return count
        pairs[count, 0], pairs[count, 1] = longer, shorter
        first = longer + 1
    return len(pairs)


@kernel
def _completion(sizes: Ints, demands: Ints, room: int) -> tuple[int, int, int, int]:
    """Return two or three items that fill the room, or none, and the steps taken."""
    longer, shorter, steps = _pair(sizes, demands, room, 0)
    if longer != _NONE:
        return longer, shorter, _NONE, steps
    for longest in range(len(sizes)):
        if 3 * sizes[longest] < room:
            break
        if demands[longest] and sizes[longest] < room:
            demands[longest] -= 1
            longer, shorter, spent = _pair(sizes, demands, room - sizes[longest], longest)
            demands[longest] += 1
            steps += spent
            if longer != _NONE:
                return longest, longer, shorter, steps
    return _NONE, _NONE, _NONE, steps


@inner
def _pair(sizes: Ints, demands: Ints, room: int, first: int) -> tuple[int, int, int]:
    """Return two items from `first` on that fill the room, or none, and the steps taken."""
    longer = first
    shorter = len(sizes) - 1
    while longer <= shorter:
        total = sizes[longer] + sizes[shorter]
        if total < room:
            shorter -= 1
        elif total == room and demands[longer] and demands[shorter] >= (2 if longer == shorter else 1):
            return longer, shorter, len(sizes) - first
        else:
            longer += 1
    return _NONE, _NONE, len(sizes) - first
