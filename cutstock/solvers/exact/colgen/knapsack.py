"""The kernels of pricing: a bounded knapsack with conflicts and a cardinality, in whole numbers.

Binary splitting makes an item's copies into parts of 1, 2, 4 and so on, each taken or left whole. A dynamic
program says what the parts from any one onwards can add at most, conflicts aside, and so bounds a branch and
bound. Where a bin is too large for a cell at every size, sizes are rounded down to cells: a relaxation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.exact.colgen.columns import Columns
from cutstock.solvers.jit.kernels import inner, kernel

_NONE = -1
_MOST_USES = 3  # of an item in one batch. A varied batch moves the LP much further than the best would.


class BinarySplit(NamedTuple):
    """This holds the parts, largest items first, and the table. A *place* is a unit of cardinality."""

    items: Ints
    copies: Ints
    sizes: Ints
    cardinalities: Ints
    profits: Ints
    table: Ints  # by first part, places left and cells left; with one layer, places are ignored
    shift: int  # A cell is 2^shift sizes.
    cardinality: int
    conflict_starts: Ints
    conflicts: Ints
    blocked: Ints  # for each item, how many of its conflicts the pattern in hand holds
    path: Ints  # the pattern in hand


@kernel
def tabulate(parts: BinarySplit) -> None:
    table = parts.table
    count = len(parts.sizes)
    _, layers, cells = table.shape
    for layer in range(layers):
        for cell in range(cells):
            table[count, layer, cell] = 0
    for part in range(count - 1, -1, -1):
        profit = parts.profits[part]
        places = parts.cardinalities[part] if layers > 1 else 0
        for layer in range(layers):
            width = min(cells, parts.sizes[part] >> parts.shift) if layer >= places else cells
            here = table[part, layer]
            without = table[part + 1, layer]
            for cell in range(width):
                here[cell] = without[cell]
            # Slices that start at 0 let the compiler use vector instructions.
            here = here[width:]
            without = without[width:]
            beside = table[part + 1, max(0, layer - places)]
            for cell in range(cells - width):
                here[cell] = max(without[cell], beside[cell] + profit)


@kernel
def follow_table(
    parts: BinarySplit,
    firsts: Ints,
    bin_types: Ints,
    capacities: Ints,
    duals: NDArray[np.float64],
    bin_duals: NDArray[np.float64],
    uses: Ints,
    batch: Columns,
    steps_left: int,
) -> int:
    """Complete each first part as the table advises, and keep the patterns whose reduced cost is negative."""
    written = 0
    for start in range(len(firsts)):
        if steps_left < 0 or not _has_space(parts, batch, written):
            break
        part = firsts[start]
        if uses[parts.items[part]] >= _MOST_USES:
            continue
        bin_type = bin_types[start]
        room = capacities[bin_type]
        places = parts.cardinality
        depth = 0
        dual = 0.0
        while part != _NONE:
            parts.path[depth] = part
            depth += 1
            room -= parts.sizes[part]
            places -= parts.cardinalities[part]
            dual += duals[parts.items[part]] * parts.copies[part]
            _block_conflicts(parts, part, 1)
            part, steps = _best_next_part(parts, part + 1, room, places, uses)
            steps_left -= steps
        for level in range(depth):
            _block_conflicts(parts, parts.path[level], -1)
        if dual > bin_duals[bin_type]:
            _write(parts, depth, bin_type, batch, written)
            for entry in range(batch.starts[written], batch.starts[written + 1]):
                uses[batch.items[entry]] += 1
            written += 1
    return written


@inner
def _best_next_part(parts: BinarySplit, first: int, room: int, places: int, uses: Ints) -> tuple[int, int]:
    """Return the part from `first` on that promises most, or none, and the steps that it took to find."""
    best_part = _NONE
    best_profit = 0
    steps = 0
    for part in range(_first_fitting(parts, first, room), len(parts.sizes)):
        steps += 1
        if _is_allowed(parts, part, room, places) and uses[parts.items[part]] < _MOST_USES:
            if _upper_bound(parts, part, room, places) <= best_profit:
                break
            profit = _upper_bound_with(parts, part, room, places)
            if profit > best_profit:
                best_part = part
                best_profit = profit
    return best_part, steps


@kernel
def search_from(
    parts: BinarySplit,
    first: int,
    bin_type: int,
    capacity: int,
    threshold: int,
    batch: Columns,
    written: int,
    most_nodes: int,
) -> tuple[int, int, int, int]:
    """Seek, by branch and bound, the best pattern above the threshold that starts with each part in turn.

    Return the next first part, the patterns written, a profit that none of those searched exceeds, and the
    nodes. It stops between first parts once the nodes are spent, and leaves to the table one that needs more.
    """
    count = len(parts.sizes)
    value = threshold
    nodes = 0
    while first < count and nodes < most_nodes and _has_space(parts, batch, written):
        best = threshold
        depth = 0
        profit = 0
        room = capacity
        places = parts.cardinality
        part = first
        give_up_at = nodes + most_nodes
        while depth or part == first:
            nodes += 1
            if nodes > give_up_at:
                value = max(value, _upper_bound(parts, first, capacity, parts.cardinality))
                part = count
            if part == count or profit + _upper_bound(parts, part, room, places) <= best:
                if depth:
                    depth -= 1
                    part = parts.path[depth]
                    profit -= parts.profits[part]
                    room += parts.sizes[part]
                    places += parts.cardinalities[part]
                    _block_conflicts(parts, part, -1)
            elif (
                _is_allowed(parts, part, room, places)
                and profit + _upper_bound_with(parts, part, room, places) > best
            ):
                parts.path[depth] = part
                depth += 1
                profit += parts.profits[part]
                room -= parts.sizes[part]
                places -= parts.cardinalities[part]
                _block_conflicts(parts, part, 1)
                if profit > best:
                    best = profit
                    _write(parts, depth, bin_type, batch, written)
            part += 1
        if best > threshold:
            value = max(value, best)
            written += 1
        first += 1
    return first, written, value, nodes


@inner
def _upper_bound(parts: BinarySplit, part: int, room: int, places: int) -> int:
    return int(parts.table[part, min(places, parts.table.shape[1] - 1), room >> parts.shift])


@inner
def _upper_bound_with(parts: BinarySplit, part: int, room: int, places: int) -> int:
    """Bound what this part and the later ones can add, if this one is taken."""
    rest = _upper_bound(parts, part + 1, room - parts.sizes[part], places - parts.cardinalities[part])
    return int(parts.profits[part] + rest)


@inner
def _is_allowed(parts: BinarySplit, part: int, room: int, places: int) -> bool:
    fits = parts.sizes[part] <= room and parts.cardinalities[part] <= places
    return bool(fits and not parts.blocked[parts.items[part]])


@inner
def _first_fitting(parts: BinarySplit, first: int, room: int) -> int:
    """Return the first part from this one on of which a single copy fits the room."""
    end = len(parts.sizes)
    while first < end:
        middle = (first + end) // 2
        if parts.sizes[middle] > room * parts.copies[middle]:
            first = middle + 1
        else:
            end = middle
    return first


@inner
def _block_conflicts(parts: BinarySplit, part: int, change: int) -> None:
    item = parts.items[part]
    for place in range(parts.conflict_starts[item], parts.conflict_starts[item + 1]):
        parts.blocked[parts.conflicts[place]] += change


@inner
def _write(parts: BinarySplit, depth: int, bin_type: int, batch: Columns, column: int) -> None:
    """Write the pattern in hand as a column, with one entry for all the parts of an item."""
    end = batch.starts[column]
    for level in range(depth):
        part = parts.path[level]
        if not level or batch.items[end - 1] != parts.items[part]:
            batch.items[end] = parts.items[part]
            batch.quantities[end] = 0
            end += 1
        batch.quantities[end - 1] += parts.copies[part]
    batch.bin_types[column] = bin_type
    batch.starts[column + 1] = end


@inner
def _has_space(parts: BinarySplit, batch: Columns, written: int) -> bool:
    has_column = written < len(batch.bin_types)
    return bool(has_column and batch.starts[written] + len(parts.sizes) <= len(batch.items))
