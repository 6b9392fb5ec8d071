"""The repair: pack a few items within given limits, by bin completion (after Korf, 2002).

Each level of the search cuts one pattern. The limits are the cost, the length of stock opened, the length
still `owed` to offcuts, a remnant that one bin, the *keeper*, must leave, and the number of patterns.
Together they leave little room for waste, which gives each pattern a least load.

- Patterns come in falling order of frequency, so the first must take a large share of the items.
- Among patterns that are cut once, offcuts come first while any length is owed to them. After that each
  holds the largest item left. None leaves out an item that would fit: moving it in breaks no limit.

Floats only prune. Whatever is accepted has been checked in integers.
"""

from typing import Any, NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.finishing.tiebreak.table import MOST_PATTERNS, MOST_TYPES
from cutstock.solvers.jit.kernels import inner
from cutstock.solvers.jit.records import Record

_EVERY_FREQUENCY = 64  # above this only those that use up some item type are tried: speed against reach
_MARGIN = 1 + 1e-12


class BinOption(Record):
    """A bin type that the repair may use."""

    bin_type: int
    capacity: int
    keeper_capacity: int
    cost: int
    supply: int
    offcut: int
    weight: int  # what opening one counts for, which is usually its length
    room: int


class Level(Record):
    """One level of the search: what is left before its pattern, and then that pattern."""

    unpacked: int  # the items' total size
    cost: int
    opened: int
    owed: int
    free: int  # the capacity of the bins that cost nothing
    keeper_due: int
    first_option: int
    frequency: int
    choice: int  # counts through the options, and again through them as the keeper
    option: int
    keeper: int
    capacity: int
    least: int
    forced: int  # whether it must hold the largest item left, which is of type `start`
    start: int
    depth: int  # its entries, or -1 where it has no pattern
    load: int
    packed: int  # its items


class RepairLimits(Record):
    """What holds for a whole repair."""

    types: int
    options: int
    patterns: int
    cardinality: int
    size_step: int
    widest: int
    widest_offcut: int
    reserve: int  # the least capacity that the keeper's remnant takes
    strict: int  # whether a saving of stock excuses the remnant
    work: int
    level: int  # where the search goes on
    per_cost: float  # the most capacity that a unit of cost, or of length, buys
    per_length: float


class Repair(NamedTuple):
    """The items of the destroyed bins, largest first, and the search's stack.

    For a level and an item type there are the items `left`, the `most` for one bin, and the `tail`, which
    is the load of all those from that type on. A level's pattern is its first `picks` and `quantities`.
    """

    types: Ints
    sizes: Ints
    lengths: Ints
    left: Ints
    most: Ints
    tail: Ints
    picks: Ints
    quantities: Ints
    options: Any  # BinOption
    levels: Any  # Level
    limits: RepairLimits

    @classmethod
    def for_types(cls, count: int) -> "Repair":
        width = min(count, MOST_TYPES) + 1
        types, sizes, lengths = np.zeros((3, width), np.int64)
        left, most, tail, picks, quantities = np.empty((5, MOST_PATTERNS + 1, width), np.int64)
        records = BinOption.array(MOST_PATTERNS + 16), Level.array(MOST_PATTERNS + 1), RepairLimits.new()
        return cls(types, sizes, lengths, left, most, tail, picks, quantities, *records)


@inner
def complete_bins(repair: Repair, slice_work: int) -> int:
    """The number of levels that hold a packing, or 0. With work left, 0 means that there is none.

    After a slice of work it returns -1, to be called again.
    """
    limits, levels = repair.limits, repair.levels
    at, pause = np.int64(limits.level), limits.work - slice_work
    while limits.work > 0:
        if limits.work < pause:
            limits.level = int(at)
            return -1
        level, below = levels[at], levels[at + 1]
        if level.depth < 0 or not next_pattern(repair, level, at):
            if not _next_choice(repair, level, at):
                if at == 0:
                    return 0
                at -= 1
                repair.options[levels[at].option].supply += levels[at].frequency
        elif _cut(repair, level, below, at):
            if below.unpacked == 0:
                # A packing that needs less stock is better whatever its remnants.
                saves = limits.strict != 0 and below.cost + below.opened > 0
                if below.owed <= 0 and (saves or not below.keeper_due):
                    return int(at + 1)
            elif at + 1 < limits.patterns:
                repair.options[level.option].supply -= level.frequency
                at += 1
    return 0


@inner
def _next_choice(repair: Repair, level: Level, at: np.int64) -> bool:
    """Go on to the next frequency, bin type, and choice of being the keeper. Choices start at -1."""
    limits = repair.limits
    later = int(limits.patterns - at - 1)
    while limits.work > 0:
        if level.choice < 0 and not _share_out(repair, level, at, later + 1):
            return False
        level.choice += 1
        limits.work -= 4
        if level.choice < limits.options * (1 + level.keeper_due):
            level.keeper = level.choice >= limits.options
            level.option = level.choice - level.keeper * limits.options
            if _open(repair, level, at, later):
                return True
        elif level.frequency == 1:
            return False
        else:
            fewer = level.frequency - 1 if level.frequency <= _EVERY_FREQUENCY else 1
            for t in range(limits.types):
                fewer = max(fewer, repair.left[at, t] // (repair.most[at, t] + 1))
            level.frequency, level.choice = fewer, -1
    return False


@inner
def _share_out(repair: Repair, level: Level, at: np.int64, patterns: int) -> bool:
    """Fill in `most` and `tail`. False if patterns cut this often, or less, can't hold the items."""
    limits, frequency, widest_offcut = repair.limits, level.frequency, repair.limits.widest_offcut
    tail = spread = for_offcuts = repair.tail[at, limits.types] = 0
    for t in range(limits.types - 1, -1, -1):
        left, size = repair.left[at, t], repair.sizes[t]
        most = repair.most[at, t] = left if frequency == 1 else left // frequency
        tail += most * size
        spread += (most + (most * frequency < left)) * size
        for_offcuts += (size <= widest_offcut) * left * repair.lengths[t]
        repair.tail[at, t] = tail
    limits.work -= limits.types
    return bool(spread <= patterns * limits.widest and for_offcuts >= level.owed)


@inner
def _open(repair: Repair, level: Level, at: np.int64, later: int) -> bool:
    """Work out the least and the most load of this choice, and tell whether any lies between."""
    limits, option, frequency = repair.limits, repair.options[level.option], level.frequency
    cost, opened = level.cost - frequency * option.cost, level.opened - frequency * option.weight
    if option.supply < frequency or cost < 0 or opened < 0:
        return False
    free = level.free - (option.cost == 0) * frequency * option.capacity
    room = min(opened * limits.per_length, free + cost * limits.per_cost) * _MARGIN
    room -= limits.reserve * (level.keeper_due - level.keeper)
    least = (level.unpacked - min(room, 1.0 * later * frequency * limits.widest)) / frequency / _MARGIN
    level.capacity = option.keeper_capacity if level.keeper else option.capacity
    level.forced = frequency == 1 and level.owed <= 0
    level.start = level.depth = level.load = level.packed = 0
    if level.forced:
        while repair.left[at, level.start] == 0:
            level.start += 1
        least = max(least, repair.sizes[level.start])
    elif frequency == 1:
        owed = 1.0 * level.owed + option.room
        for other in repair.options[level.option : limits.options]:
            owed -= 1.0 * other.offcut * other.supply * other.room
        least = max(least, owed / limits.size_step / _MARGIN)
        if not option.offcut or level.option < level.first_option:
            least = np.inf
    least = max(1.0, least)
    if least > level.capacity:
        level.depth = -1
        return False
    level.least = np.ceil(least)
    return True


@inner
def next_pattern(repair: Repair, level: Level, at: np.int64) -> bool:
    """Go on to the next pattern whose load is in range, in the order that prefers large items."""
    sizes, most, picks, quantities = repair.sizes, repair.most[at], repair.picks[at], repair.quantities[at]
    depth, load, packed, least, capacity = level.depth, level.load, level.packed, level.least, level.capacity
    count, cardinality, work = repair.limits.types, repair.limits.cardinality, repair.limits.work
    smallest, t, found = sizes[count - 1], level.start, False
    while work > 0 and not found:
        work -= 3
        if depth:
            t, size = picks[depth - 1] + 1, sizes[picks[depth - 1]]
            hopeless = load - size + min(repair.tail[at, t], (cardinality - packed + 1) * sizes[t]) < least
            dropped = quantities[depth - 1] if hopeless else 1
            quantities[depth - 1] -= dropped
            load, packed = load - dropped * size, packed - dropped
            depth -= quantities[depth - 1] == 0
            if depth == 0 and (level.forced or hopeless):
                break
            if hopeless:
                continue
        while t < count and capacity - load >= smallest and packed < cardinality:
            if most[t] and load + sizes[t] <= capacity:
                quantity = min(most[t], cardinality - packed)
                if load + quantity * sizes[t] > capacity:
                    quantity = (capacity - load) // sizes[t]
                picks[depth], quantities[depth] = t, quantity
                depth, load, packed = depth + 1, load + quantity * sizes[t], packed + quantity
            t += 1
            work -= 1
        if depth == 0:
            break
        found = load >= least
    level.depth, level.load, level.packed, repair.limits.work = depth if found else -1, load, packed, work
    return found


@inner
def _cut(repair: Repair, level: Level, below: Level, at: np.int64) -> bool:
    """Work out what the level's pattern leaves. False if a fuller pattern dominates it."""
    limits, option, frequency = repair.limits, repair.options[level.option], level.frequency
    left = repair.left[at + 1]
    limits.work -= limits.types + 8
    below.owed = level.owed
    for t in range(limits.types):
        left[t] = repair.left[at, t]
    for entry in range(level.depth):
        t, taken = repair.picks[at, entry], frequency * repair.quantities[at, entry]
        left[t] -= taken
        below.owed -= option.offcut * taken * repair.lengths[t]
    if frequency == 1 and level.packed < limits.cardinality:
        spare = level.capacity - level.load
        for t in range(limits.types - 1, -1, -1):
            if repair.sizes[t] > spare:
                break
            if left[t]:
                return False
    below.unpacked = level.unpacked - frequency * level.load
    below.cost, below.opened = level.cost - frequency * option.cost, level.opened - frequency * option.weight
    below.free = level.free - (option.cost == 0) * frequency * option.capacity
    below.keeper_due = level.keeper_due - level.keeper
    below.first_option = level.option if frequency == 1 else 0
    below.frequency, below.choice, below.depth = frequency, -1, -1
    return True
