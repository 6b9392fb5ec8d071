"""Dominance: patterns that a packing may be taken to have, after Martello and Toth (1990) and Korf (2002).

The rest of an item's bin must be filled to within the slack of the whole order. Two rules follow.

- If no way to fill it is longer than the longest single item that fits, that item will do.
- If two items fill it exactly, and every other way uses one of them, those two will do.

In both cases, whatever a plan has there instead can change places with what the rule puts there.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.records import Record

_NONE = -1
# Past these limits, the LP makes better use of the time.
_MOST_ROOM = 1 << 16  # of a subset sum
_MOST_TYPES = 5_000
_MOST_SLICES = 100
_STEPS_PER_SLICE = 1_000_000
_STEPS_PER_WORK = 400


class DominanceCursor(Record):
    item: int
    tried_in_vain: int  # items, since a rule last held
    slack: int
    fixed: int  # patterns
    steps: int


class DominanceArrays(NamedTuple):
    """The item types are in falling order of size."""

    sizes: Ints
    demands: Ints
    capacity: int
    counts: Ints  # of each pattern that is fixed
    members: Ints  # its item, and the two that complete it, or none
    reachable: NDArray[np.uint8]  # The subset sum goes back and forth between these two rows of flags.


def dominant_patterns(sub: Subproblem) -> Task[list[Row]]:
    """Return rows such that the items fit the subproblem only if the rest of them fit the rest of it.

    A row's first item is the one whose bin the rule fills.
    """
    items = sub.items
    if len(sub.capacities) > 1 or sub.allowance or sub.limits_cardinality or len(items.sizes) > _MOST_TYPES:
        return []
    order = np.argsort(-items.sizes, kind="stable")
    most_patterns = 2 * len(order) + 64
    arrays = DominanceArrays(
        sizes=items.sizes[order],
        demands=items.demands[order],
        capacity=sub.capacities[0],
        counts=np.empty(most_patterns, dtype=np.int64),
        members=np.empty((most_patterns, 3), dtype=np.int64),
        reachable=np.empty((2, min(sub.capacities[0], _MOST_ROOM) + 1), dtype=np.uint8),
    )
    cursor = DominanceCursor.new(slack=min(sub.slack, 2**62))
    for _ in range(_MOST_SLICES):
        if _fix_patterns(arrays, cursor):
            break
        yield WorkSlice(_STEPS_PER_SLICE // _STEPS_PER_WORK, Did.DOMINANCE_TEST)

    names = order.tolist()
    counts = arrays.counts[: cursor.fixed].tolist()
    rows = []
    for count, members in zip(counts, arrays.members[: cursor.fixed].tolist(), strict=True):
        quantities = Counter([names[member] for member in members if member != _NONE])
        rows.append(Row(count, 0, list(quantities.items())))
    if rows:
        yield WorkSlice(100, Did.DOMINANCE, (sum(counts),))
    return rows


def record_fixed(log: ProofLog, case: ProofNode, rows: list[Row]) -> ProofNode:
    """Return the case that is left once dominance has fixed these patterns."""
    for count, _, entries in rows:
        items = [item for item, quantity in entries for _ in range(quantity)]
        (case,) = log.split(case, 1, "fix", count, *items)
    return case


@kernel
def _fix_patterns(arrays: DominanceArrays, cursor: DominanceCursor) -> bool:
    """Go round the items until a whole round fixes nothing. Return False to be called again."""
    sizes = arrays.sizes
    demands = arrays.demands
    cursor.steps = 0
    while cursor.tried_in_vain < len(sizes) and cursor.slack >= 0 and cursor.fixed < len(arrays.counts):
        if cursor.steps >= _STEPS_PER_SLICE:
            return False
        item = cursor.item
        if demands[item] and sizes[item] <= arrays.capacity:
            demands[item] -= 1
            rule_holds, second, third = _completion(arrays, cursor, arrays.capacity - sizes[item])
            demands[item] += 1
            if rule_holds:
                _fix(arrays, cursor, (item, second, third))
                cursor.tried_in_vain = 0
                continue
        cursor.item = (item + 1) % len(sizes)
        cursor.tried_in_vain += 1
    return True


@inner
def _fix(arrays: DominanceArrays, cursor: DominanceCursor, members: tuple[int, int, int]) -> None:
    """Cut a pattern as often as the demands allow."""
    count = arrays.demands[members[0]]
    for member in members:
        if member != _NONE:
            copies = 0
            for other in members:
                if other == member:
                    copies += 1
            count = min(count, arrays.demands[member] // copies)
    waste = arrays.capacity
    for place, member in enumerate(members):
        arrays.members[cursor.fixed, place] = member
        if member != _NONE:
            arrays.demands[member] -= count
            waste -= arrays.sizes[member]
    arrays.counts[cursor.fixed] = count
    cursor.fixed += 1
    cursor.slack -= count * waste


@inner
def _completion(arrays: DominanceArrays, cursor: DominanceCursor, room: int) -> tuple[bool, int, int]:
    """Return whether a rule fills the room, and with which items."""
    sizes = arrays.sizes
    longest = 0
    while longest < len(sizes) and (sizes[longest] > room or not arrays.demands[longest]):
        longest += 1
    cursor.steps += longest
    if longest == len(sizes):
        return True, _NONE, _NONE
    if sizes[longest] == room:
        return True, longest, _NONE

    cursor.steps += len(sizes) - longest
    exact_pairs, second, third, fullest_pair = _best_pairs(arrays, longest, room)
    if not fullest_pair:
        return True, longest, _NONE
    # A rival would have to be at least this long.
    least = room - cursor.slack
    if not exact_pairs:
        least = max(least, sizes[longest] + 1)
    pair_is_rival = exact_pairs > 1 or (not exact_pairs and fullest_pair >= least)
    if pair_is_rival or least <= 0 or room > _MOST_ROOM:
        return False, _NONE, _NONE
    if _is_reachable(arrays, cursor, longest, (second, third), least, room):
        return False, _NONE, _NONE
    return True, second if exact_pairs else longest, third


@inner
def _best_pairs(arrays: DominanceArrays, longest: int, room: int) -> tuple[int, int, int, int]:
    """Count the pairs that fill the room, up to two. Also return the last, and the size of the fullest."""
    sizes = arrays.sizes
    demands = arrays.demands
    exact_pairs = fullest = 0
    second = third = _NONE
    longer = longest
    shorter = len(sizes) - 1
    while longer <= shorter and exact_pairs < 2:
        total = sizes[longer] + sizes[shorter]
        if not demands[shorter]:
            shorter -= 1
        elif demands[longer] < (2 if longer == shorter else 1) or total > room:
            longer += 1
        else:
            if total == room:
                exact_pairs += 1
                second, third = longer, shorter
            fullest = max(fullest, total)
            shorter -= 1
    return exact_pairs, second, third, fullest


@inner
def _is_reachable(
    arrays: DominanceArrays,
    cursor: DominanceCursor,
    longest: int,
    excluded: tuple[int, int],
    least: int,
    room: int,
) -> bool:
    """Say whether some items, without the excluded types, add up to from `least` to `room`."""
    before = arrays.reachable[0]
    after = arrays.reachable[1]
    for total in range(room + 1):
        before[total] = 0
    before[0] = 1
    for item in range(len(arrays.sizes) - 1, longest - 1, -1):
        if item in excluded:
            continue
        left = min(arrays.demands[item], room // arrays.sizes[item])
        copies = 1
        while left:
            copies = min(copies, left)
            cursor.steps += 8 + room // 64
            if _add_to_sums(before, after, copies * arrays.sizes[item], least, room):
                return True
            before, after = after, before
            left -= copies
            copies *= 2
    return False


@inner
def _add_to_sums(
    before: NDArray[np.uint8], after: NDArray[np.uint8], size: int, least: int, room: int
) -> bool:
    """Flag the sums that one more size makes reachable. Return whether any from `least` on is reachable."""
    for total in range(size):
        after[total] = before[total]
    # Slices that start at 0 let the compiler use vector instructions.
    without = before[size:]
    either = after[size:]
    for total in range(room + 1 - size):
        either[total] = without[total] | before[total]
    window = after[least:]
    flags = 0
    for total in range(room + 1 - least):
        flags |= window[total]
    return flags != 0
