"""The repair packs a few items within given limits, by bin completion (after Korf, 2002).

Each level of the search chooses one pattern and its *frequency*, which is how often it is cut. The limits are
the cost, the length of stock opened, the length that is still `owed` to offcuts, the number of patterns, and
a remnant that one bin must leave. That bin is the *keeper*. Together the limits leave little room for waste,
which gives each pattern a least load. Two rules keep the search from finding a packing in several orders:

- Patterns come in falling order of frequency, so the first must take a large share of the items.
- Among the patterns that are cut once, offcuts come first while any length is owed to them. After that each
  holds the largest item left. None leaves out an item that would fit, since moving it in breaks no limit.

Floats only prune. Whatever is accepted has been checked in integers.
"""

from typing import Any, NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.finishing.tiebreak.table import MOST_PATTERNS, MOST_TYPES
from cutstock.solvers.jit.kernels import inner
from cutstock.solvers.jit.records import Record

# Every frequency up to this one is tried. Above it, for speed, only those that use up some item type are.
_EVERY_FREQUENCY_UP_TO = 64
_FLOAT_MARGIN = 1 + 1e-12  # This covers rounding, so that no packing is pruned wrongly.
_MOST_OPTIONS = MOST_PATTERNS + 16  # the destroyed bins' types, and those that are offered from the stock

# Work is counted in units of about one item type seen.
_WORK_TO_TRY_CHOICE = 4
_WORK_TO_BACKTRACK = 3
_WORK_TO_CUT_PATTERN = 8


class BinOption(Record):
    """An option is a bin type that the repair may use."""

    bin_type: int
    capacity: int
    keeper_capacity: int  # the capacity if the bin must leave the remnant
    cost: int
    supply: int
    offcut: int  # 1 if what the bin holds counts towards the length that is owed to offcuts
    weight: int  # what opening the bin counts for, which is usually its length
    room: int  # the length between the trims


class Level(Record):
    """A level of the search holds what the earlier levels leave, its own choice, and its own pattern."""

    # What the earlier levels leave:
    unpacked: int  # the total size of the items
    cost: int  # the cost that may still be spent
    opened: int  # the length of stock that may still be opened
    owed: int  # the length that must still be cut from offcuts
    free: int  # the capacity of the bins that cost nothing
    keeper_due: int  # 1 if no earlier bin leaves the remnant
    first_option: int  # Offcuts that are cut once come in the order of the options, from this one on.

    # The choice of a frequency and a bin:
    frequency: int
    choice: int  # This starts at -1, counts through the options, and again through them as the keeper.
    option: int
    keeper: int  # 1 if this bin leaves the remnant
    capacity: int
    least: int  # the least load
    forced: int  # 1 if the pattern must hold the largest item left
    start: int  # the first item type that the pattern may hold

    # The pattern:
    depth: int  # the number of its entries, or -1 if the choice has no further pattern
    load: int
    packed: int  # the number of its items


class RepairLimits(Record):
    """These figures hold for a whole repair."""

    types: int  # the number of item types
    options: int  # the number of options
    patterns: int  # the most patterns
    cardinality: int
    size_step: int  # the length of one unit of size
    widest: int  # the greatest capacity of an option
    widest_offcut: int
    reserve: int  # the least capacity that the keeper's remnant takes
    strict: int  # 1 if a packing that saves stock need not leave the remnant
    work: int  # what is left of it
    level: int  # where the search goes on after a pause
    per_cost: float  # the most capacity that a unit of cost buys
    per_length: float  # the most capacity in a unit of length


class Repair(NamedTuple):
    """A repair holds the items of the destroyed bins, largest first, and the stack of the search."""

    # By item type:
    types: Ints  # its number in the table of patterns
    sizes: Ints
    lengths: Ints
    # By level and item type:
    left: Ints  # the items that the earlier levels leave
    most: Ints  # the most of them in one bin
    tail: Ints  # the load of `most` of this type and of every smaller one
    # By level and entry of its pattern:
    picks: Ints  # the item type
    quantities: Ints

    options: Any  # an array of BinOption
    levels: Any  # an array of Level
    limits: RepairLimits

    @classmethod
    def for_types(cls, count: int) -> "Repair":
        width = min(count, MOST_TYPES) + 1
        types, sizes, lengths = np.zeros((3, width), np.int64)
        left, most, tail, picks, quantities = np.empty((5, MOST_PATTERNS + 1, width), np.int64)
        options = BinOption.array(_MOST_OPTIONS)
        levels = Level.array(MOST_PATTERNS + 1)
        return cls(
            types, sizes, lengths, left, most, tail, picks, quantities, options, levels, RepairLimits.new()
        )


@inner
def complete_bins(repair: Repair, slice_work: int) -> int:
    """Search depth first, and return the number of levels that hold a packing.

    The result is 0 if none is found. If work is left then, none exists. After a slice of work the result is
    -1, and the next call goes on with the search.
    """
    limits, levels = repair.limits, repair.levels
    at = np.int64(limits.level)
    work_at_pause = limits.work - slice_work
    while limits.work > 0:
        if limits.work < work_at_pause:
            limits.level = int(at)
            return -1
        level, next_level = levels[at], levels[at + 1]
        if level.depth >= 0 and next_pattern(repair, level, at):
            if not _cut_pattern(repair, level, next_level, at):
                continue
            if next_level.unpacked == 0:
                if _meets_limits(limits, next_level):
                    return int(at + 1)
            elif at + 1 < limits.patterns:
                repair.options[level.option].supply -= level.frequency
                at += 1
        elif not _next_choice(repair, level, at):
            if at == 0:
                return 0
            at -= 1
            repair.options[levels[at].option].supply += levels[at].frequency
    return 0


@inner
def _meets_limits(limits: RepairLimits, rest: Level) -> bool:
    """Say whether a packing of all the items, which leaves this `rest`, is accepted."""
    if rest.owed > 0:
        return False
    # A packing that needs less stock is better whatever its remnants.
    if limits.strict and rest.cost + rest.opened > 0:
        return True
    return not rest.keeper_due


@inner
def _next_choice(repair: Repair, level: Level, at: np.int64) -> bool:
    """Go on to the level's next bin type, choice of being the keeper, or frequency. Say if there is one."""
    limits = repair.limits
    later_patterns = int(limits.patterns - at - 1)
    choices = 2 * limits.options if level.keeper_due else limits.options
    while limits.work > 0:
        if level.choice < 0 and not _begin_frequency(repair, level, at, later_patterns + 1):
            return False
        level.choice += 1
        limits.work -= _WORK_TO_TRY_CHOICE
        if level.choice < choices:
            if level.choice < limits.options:
                level.keeper = 0
                level.option = level.choice
            else:
                level.keeper = 1
                level.option = level.choice - limits.options
            if _begin_choice(repair, level, at, later_patterns):
                return True
        elif level.frequency == 1:
            return False
        else:
            level.frequency = _next_frequency(repair, level, at)
            level.choice = -1
    return False


@inner
def _next_frequency(repair: Repair, level: Level, at: np.int64) -> int:
    """Return the next lower frequency that is worth trying."""
    frequency = level.frequency - 1 if level.frequency <= _EVERY_FREQUENCY_UP_TO else 1
    for item in range(repair.limits.types):
        # At this frequency a bin can hold one more item of the type.
        frequency = max(frequency, repair.left[at, item] // (repair.most[at, item] + 1))
    return frequency


@inner
def _begin_frequency(repair: Repair, level: Level, at: np.int64, patterns: int) -> bool:
    """Fill in `most` and `tail`. Say whether so many patterns, cut this often or less, may hold the items."""
    limits = repair.limits
    frequency, widest_offcut = level.frequency, limits.widest_offcut
    tail = 0
    least_total_load = 0  # of one bin of each pattern
    length_that_fits_offcuts = 0
    repair.tail[at, limits.types] = 0
    for item in range(limits.types - 1, -1, -1):
        left, size = repair.left[at, item], repair.sizes[item]
        most = left if frequency == 1 else left // frequency  # The test saves a slow division.
        repair.most[at, item] = most
        tail += most * size
        repair.tail[at, item] = tail
        rounded_up = most + 1 if most * frequency < left else most
        least_total_load += rounded_up * size
        if size <= widest_offcut:
            length_that_fits_offcuts += left * repair.lengths[item]
    limits.work -= limits.types
    return bool(least_total_load <= patterns * limits.widest and length_that_fits_offcuts >= level.owed)


@inner
def _begin_choice(repair: Repair, level: Level, at: np.int64, later_patterns: int) -> bool:
    """Work out the least and the most load of the level's choice, and say whether any load lies between."""
    option, frequency = repair.options[level.option], level.frequency
    if option.supply < frequency:
        return False
    if level.cost < frequency * option.cost or level.opened < frequency * option.weight:
        return False
    level.capacity = option.keeper_capacity if level.keeper else option.capacity
    level.forced = frequency == 1 and level.owed <= 0
    level.start = 0
    level.depth = 0
    level.load = 0
    level.packed = 0

    # These bins must hold all that the later ones can't.
    least = (level.unpacked - _most_later_load(repair, level, later_patterns)) / frequency / _FLOAT_MARGIN
    if level.forced:
        while repair.left[at, level.start] == 0:
            level.start += 1
        least = max(least, repair.sizes[level.start])
    elif frequency == 1:
        least = max(least, _least_load_of_offcut(repair, level))
    least = max(1.0, least)
    if least > level.capacity:
        level.depth = -1
        return False
    level.least = np.ceil(least)
    return True


@inner
def _most_later_load(repair: Repair, level: Level, later_patterns: int) -> float:
    """Bound what the later levels can hold, by the length, the cost and the patterns that are left."""
    limits = repair.limits
    option = repair.options[level.option]
    frequency = level.frequency
    free = level.free
    if option.cost == 0:
        free -= frequency * option.capacity
    by_length = (level.opened - frequency * option.weight) * limits.per_length
    by_cost = free + (level.cost - frequency * option.cost) * limits.per_cost
    by_stock = min(by_length, by_cost) * _FLOAT_MARGIN
    if level.keeper_due and not level.keeper:
        by_stock -= limits.reserve
    by_patterns = float(later_patterns) * frequency * limits.widest
    return float(min(by_stock, by_patterns))


@inner
def _least_load_of_offcut(repair: Repair, level: Level) -> float:
    """While length is owed to offcuts, a bin must be the next offcut, and take what the later ones can't."""
    limits, option = repair.limits, repair.options[level.option]
    if not option.offcut or level.option < level.first_option:
        return np.inf
    # The sum below takes off this bin's own room too, so that is added first.
    owed = float(level.owed) + option.room
    for other in repair.options[level.option : limits.options]:
        if other.offcut:
            owed -= float(other.supply) * other.room
    return float(owed / limits.size_step / _FLOAT_MARGIN)


@inner
def next_pattern(repair: Repair, level: Level, at: np.int64) -> bool:
    """Go on to the level's next pattern whose load is in range, and say whether there is one.

    Patterns come in lexicographic order, with the most large items first.
    """
    # This is the innermost loop, so it works on local copies of the records' fields.
    sizes, most = repair.sizes, repair.most[at]
    picks, quantities = repair.picks[at], repair.quantities[at]
    depth = level.depth
    load = level.load
    packed = level.packed
    least, capacity = level.least, level.capacity
    type_count, cardinality = repair.limits.types, repair.limits.cardinality
    work = repair.limits.work
    smallest = sizes[type_count - 1]
    item = level.start
    found = False
    while work > 0 and not found:
        work -= _WORK_TO_BACKTRACK
        if depth > 0:
            # Take out one item of the last entry, or all of them if smaller items can't reach the least load.
            last = depth - 1
            size = sizes[picks[last]]
            item = picks[last] + 1
            most_added = min(repair.tail[at, item], (cardinality - packed + 1) * sizes[item])
            is_dead_end = load - size + most_added < least
            removed = quantities[last] if is_dead_end else 1
            quantities[last] -= removed
            load -= removed * size
            packed -= removed
            if quantities[last] == 0:
                depth -= 1
            if depth == 0 and (level.forced or is_dead_end):
                break
            if is_dead_end:
                continue
        # Fill the bin greedily with the smaller items.
        while item < type_count and capacity - load >= smallest and packed < cardinality:
            if most[item] and load + sizes[item] <= capacity:
                quantity = min(most[item], cardinality - packed)
                if load + quantity * sizes[item] > capacity:
                    quantity = (capacity - load) // sizes[item]
                picks[depth] = item
                quantities[depth] = quantity
                depth += 1
                load += quantity * sizes[item]
                packed += quantity
            item += 1
            work -= 1
        if depth == 0:
            break
        found = load >= least
    level.depth = depth if found else -1
    level.load = load
    level.packed = packed
    repair.limits.work = work
    return found


@inner
def _cut_pattern(repair: Repair, level: Level, next_level: Level, at: np.int64) -> bool:
    """Work out what the level's pattern leaves for the next. Return False if a fuller one dominates it."""
    limits = repair.limits
    option = repair.options[level.option]
    frequency = level.frequency
    limits.work -= limits.types + _WORK_TO_CUT_PATTERN
    left = repair.left[at + 1]
    for item in range(limits.types):
        left[item] = repair.left[at, item]
    next_level.owed = level.owed
    for entry in range(level.depth):
        item = repair.picks[at, entry]
        taken = frequency * repair.quantities[at, entry]
        left[item] -= taken
        if option.offcut:
            next_level.owed -= taken * repair.lengths[item]

    if frequency == 1 and level.packed < limits.cardinality:
        spare = level.capacity - level.load
        for item in range(limits.types - 1, -1, -1):
            if repair.sizes[item] > spare:
                break
            if left[item]:
                return False

    next_level.unpacked = level.unpacked - frequency * level.load
    next_level.cost = level.cost - frequency * option.cost
    next_level.opened = level.opened - frequency * option.weight
    next_level.free = level.free
    if option.cost == 0:
        next_level.free -= frequency * option.capacity
    next_level.keeper_due = level.keeper_due - level.keeper
    next_level.first_option = level.option if frequency == 1 else 0
    next_level.frequency = frequency
    next_level.choice = -1
    next_level.depth = -1
    return True
