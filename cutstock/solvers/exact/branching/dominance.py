"""Dominance: patterns that a packing may be taken to have, after Martello and Toth (1990) and Korf (2002).

The rest of an item's bin must be filled to within the slack of the whole order. Two rules follow.

- If no way to fill it is longer than the longest single item that fits, that item will do.
- If two items fill it exactly, and every other way uses one of them, those two will do.

In both cases, whatever a plan has there instead can change places with what the rule puts there.
"""

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.layout import Row
from cutstock.problem.problem import Ints
from cutstock.solvers.branch_and_price.proof import ProofLog, ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.subproblem import Subproblem
from cutstock.solvers.jit.kernels import inner, kernel

_Flags = NDArray[np.uint8]

# The largest subset sum, the most item types and the most work: patterns fixed against time for the LP.
_MOST_ROOM, _MOST_TYPES, _SLICE, _MOST_SLICES = 1 << 16, 5_000, 1_000_000, 100


def dominant_patterns(sub: Subproblem) -> Task[list[Row]]:
    """Rows such that the items fit the subproblem only if the rest of them fit the rest of it.

    A row's first item is the one whose bin the rule fills.
    """
    items, capacity = sub.items, sub.capacities[0]
    plain = len(sub.capacities) == 1 and not sub.allowance
    if not plain or sub.limits_cardinality or len(items.sizes) > _MOST_TYPES:
        return []
    order = np.argsort(-items.sizes, kind="stable")
    demands, state = items.demands[order], np.array([0, 0, min(sub.slack, 2**62), 0])
    found = np.empty((2 * len(demands) + 64, 4), dtype=np.int64)
    reach = np.empty((2, min(capacity, _MOST_ROOM) + 1), dtype=np.uint8)
    for _ in range(_MOST_SLICES):
        if _force(items.sizes[order], demands, capacity, state, found, reach):
            break
        yield WorkSlice(_SLICE // 400, Did.DOMINANCE_TEST)
    rows = [
        Row(count, 0, [(int(order[item]), held.count(item)) for item in dict.fromkeys(held) if item >= 0])
        for count, *held in found[: state[3]].tolist()
    ]
    if rows:
        yield WorkSlice(100, Did.DOMINANCE, (sum(row.count for row in rows),))
    return rows


def record_fixed(log: ProofLog, case: ProofNode, rows: list[Row]) -> ProofNode:
    """Return the case that is left once dominance has fixed these patterns."""
    for count, _, entries in rows:
        items = [item for item, quantity in entries for _ in range(quantity)]
        (case,) = log.split(case, 1, "fix", count, *items)
    return case


@kernel
def _force(sizes: Ints, demands: Ints, capacity: int, state: Ints, found: Ints, reach: _Flags) -> bool:
    """Go round the sizes until a whole round forces nothing. Returns False to be called again."""
    item, idle, slack, count = state[0], state[1], state[2], state[3]
    work = 0
    while idle < len(sizes) and slack >= 0 and count < len(found) and work < _SLICE:
        times, second, third = 0, -1, -1
        if demands[item] and sizes[item] <= capacity:
            demands[item] -= 1
            forced, second, third, spent = _completion(sizes, demands, capacity - sizes[item], slack, reach)
            demands[item] += 1
            work += spent
            if forced:
                times = demands[item]
                for member in (item, second, third):
                    if member >= 0:
                        copies = int(member == item) + int(member == second) + int(member == third)
                        times = min(times, demands[member] // copies)
        if times:
            slack -= times * capacity
            for member in (item, second, third):
                if member >= 0:
                    demands[member] -= times
                    slack += times * sizes[member]
            found[count, 0], found[count, 1], found[count, 2], found[count, 3] = times, item, second, third
            count, idle = count + 1, 0
        else:
            item, idle = (item + 1) % len(sizes), idle + 1
    state[0], state[1], state[2], state[3] = item, idle, slack, count
    return work < _SLICE


@inner
def _completion(
    sizes: Ints, demands: Ints, room: int, slack: int, reach: _Flags
) -> tuple[bool, int, int, int]:
    """Whether a rule fills the room, with which items, and the work that it took to find out."""
    longest = 0
    while longest < len(sizes) and (sizes[longest] > room or not demands[longest]):
        longest += 1
    if longest == len(sizes):
        return True, -1, -1, longest
    if sizes[longest] == room:
        return True, longest, -1, longest
    pairs, second, third, fullest = 0, -1, -1, 0
    longer, shorter = longest, len(sizes) - 1
    while longer <= shorter and pairs < 2:
        total = sizes[longer] + sizes[shorter]
        if not demands[shorter]:
            shorter -= 1
        elif demands[longer] <= (longer == shorter) or total > room:
            longer += 1
        else:
            if total == room:
                pairs, second, third = pairs + 1, longer, shorter
            fullest, shorter = max(fullest, total), shorter - 1
    least = room - slack if pairs else max(room - slack, sizes[longest] + 1)
    if pairs > 1 or (not pairs and fullest >= least) or least <= 0 or room > _MOST_ROOM:
        return fullest == 0, longest, -1, len(sizes)
    reachable, work = _reachable(sizes, demands, longest, second, third, least, room, reach)
    return not reachable, second if pairs else longest, third, len(sizes) + work


@inner
def _reachable(
    sizes: Ints, demands: Ints, first: int, second: int, third: int, least: int, room: int, reach: _Flags
) -> tuple[bool, int]:
    """Whether some items, with none of the sizes `second` and `third`, add up to from `least` to `room`."""
    now, work = 0, 0
    for total in range(room + 1):
        reach[0, total] = total == 0
    for item in range(len(sizes) - 1, first - 1, -1):
        left, copies = min(demands[item], room // sizes[item]), 1
        while left and item != second and item != third:
            shift = min(left, copies) * sizes[item]
            before, after = reach[now], reach[1 - now]
            for total in range(shift):
                after[total] = before[total]
            kept, moved = before[shift:], after[shift:]
            for total in range(room + 1 - shift):
                moved[total] = kept[total] | before[total]
            window, hit = after[least:], 0
            for total in range(room + 1 - least):
                hit |= window[total]
            now, left, copies, work = 1 - now, left - min(left, copies), 2 * copies, work + 8 + room // 64
            if hit:
                return True, work
    return False, work
