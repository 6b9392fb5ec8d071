"""This search looks for the fewest patterns by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

A move takes one bin of each of two or three patterns, packs their items in another way, and repeats that
until one of the patterns is used up. Most moves add patterns, so their number alone is a poor guide. The
*energy* that is annealed is therefore a sum over the patterns:

    _PATTERN_WEIGHT + sqrt(the pattern's count / the mean count)

The square root makes it a gain to leave a pattern nearly used up.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cutstock.model.instance import Instance
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.finishing.tiebreak.bin_completion import Repair, next_pattern
from cutstock.solvers.finishing.tiebreak.neighbourhood import Destroyed, gather_items, write_pattern
from cutstock.solvers.finishing.tiebreak.table import PatternTable, bucket_of, index, recount, row_for
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import Rng, below, uniform
from cutstock.solvers.jit.records import Record

_MOST_BINS = 3  # in one move
_SHARE_OF_PAIRS = 0.2  # This share of the moves takes two bins, and the rest take three.
_SHARE_OF_FITTING_THIRDS = 0.8  # This share of the third bins is chosen for an item that would fill a gap.
_LARGEST_TOURNAMENT = 20  # Larger tournaments give moves that add fewer patterns, but are less varied.
_MOST_SCANNED = 200  # The search for a pattern that holds an item looks at no more patterns than this.
_GAP_ATTEMPTS = 4  # The search for a gap that some item fills gives up after this many gaps.
_MOST_ITEMS_BESIDE_GAP = 8
_PATTERN_WEIGHT = 0.3  # More weight aims straight at the goal, and less makes the way to it smoother.
# Where few packings fit, the gains come at the hot end of this range. Where many fit, they come at the cold.
_FIRST_TEMPERATURE = 0.36
_LAST_TEMPERATURE = 0.09

# Work is counted in units of about one item type seen.
_MOST_WORK_IN_MOVE = 2_000  # More lets a move weigh more packings, but leaves time for fewer moves.
_WORK_TO_BEGIN_MOVE = 40
_WORK_TO_TRY_GAP = 15
_WORK_TO_WEIGH_PACKING = 80
# The kernel returns after a slice of work. Slices start short, since it may still be running uncompiled.
_FIRST_SLICE = 10_000
_LONGEST_SLICE = 1_000_000
_SLICE_GROWTH_DIVISOR = 16  # A slice grows by this fraction of the work that is done so far.


class Cooling(Record):
    """This records how far an annealing has come."""

    work: int  # what is left of this slice
    temperature: float
    fewest: int  # the fewest patterns so far
    mean_count: float  # the bins for each of those patterns


class CountChange(Record):
    """One repetition of a move adds `change` to a pattern's `count`. A new pattern has a row below 0."""

    row: int
    count: int
    change: int


def compile_kernels() -> None:
    (problem,) = reduce(Instance([{"length": 2}, {"length": 3}], stock=[{"length": 4}]))
    next(annealed(problem, ItemTypes(problem), Layout.of([[0], [1]]), 1, Rng.new()))


def annealed(
    problem: Problem, types: ItemTypes, patterns: Layout, budget: int, rng: Rng
) -> Iterator[Layout | None]:
    """Cool once. Yield each plan that has fewer patterns, and None after each slice of work without one."""
    repair = Repair.for_types(len(types.sizes))
    bins = Destroyed.array(_MOST_BINS)
    changes = CountChange.array(2 * _MOST_BINS)
    cooling = Cooling.new(fewest=len(patterns))
    bin_count = int(patterns.counts.sum())
    table = _indexed_table(problem, types, patterns)
    spent = 0
    while spent < budget:
        slice_work = min(_LONGEST_SLICE, _FIRST_SLICE + spent // _SLICE_GROWTH_DIVISOR)
        cooling.work = slice_work
        cooling.temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** (
            spent / budget
        )
        cooling.mean_count = bin_count / cooling.fewest
        has_room = anneal(table, repair, bins, changes, cooling, rng)
        spent += slice_work - int(cooling.work)
        if table.used.live < cooling.fewest:
            cooling.fewest = table.used.live
            yield table.patterns()
        else:
            yield None
        if not has_room:
            table = _indexed_table(problem, types, table.patterns())


def _indexed_table(problem: Problem, types: ItemTypes, patterns: Layout) -> PatternTable:
    table = PatternTable.of(problem, types, patterns)
    index(table, 0, len(patterns))
    return table


@kernel
def anneal(table: PatternTable, repair: Repair, bins: Any, changes: Any, cooling: Cooling, rng: Rng) -> bool:
    """Move until the work is done or a plan has fewer patterns. Return False if the table is full."""
    used, limits = table.used, repair.limits
    limits.cardinality = table.cardinality
    while cooling.work > 0 and used.live >= cooling.fewest:
        if used.rows + _MOST_BINS > len(table.rows):
            return False
        if used.entries + (_MOST_BINS + 1) * len(repair.sizes) > len(table.entries):
            return False
        limits.work = _MOST_WORK_IN_MOVE
        bins_in_move = 3 if uniform(rng) > _SHARE_OF_PAIRS else 2
        drawn = bins[:bins_in_move]
        if _draw_bins(table, drawn, cooling, rng) and gather_items(table, repair, drawn):
            # This is the Metropolis criterion, as a random limit on the rise in energy.
            allowed_rise = -cooling.temperature * math.log(1 - uniform(rng))
            _repack(table, repair, drawn, changes, cooling, allowed_rise)
        cooling.work -= _WORK_TO_BEGIN_MOVE + _MOST_WORK_IN_MOVE - limits.work
    return True


@inner
def _draw_bins(table: PatternTable, drawn: Any, cooling: Cooling, rng: Rng) -> bool:
    """Draw a bin for each place of `drawn`, and say whether the plan has them all."""
    for place in range(len(drawn)):
        if place == 0:
            number = table.live[below(rng, table.used.live)]
        elif place == 2 and uniform(rng) < _SHARE_OF_FITTING_THIRDS:
            item = _item_that_fills_a_gap(table, drawn, cooling, rng)
            number = _pattern_that_holds(table, drawn, item, cooling, rng)
        else:
            number = _pattern_of_similar_count(table, drawn[0].row, rng)
        if number < 0:
            return False
        drawn[place].row = number
        drawn[place].count = 1
        drawn_before = 0
        for earlier in range(place):
            if drawn[earlier].row == number:
                drawn_before += 1
        if drawn_before >= table.rows[number].count:
            return False
    return True


@inner
def _pattern_of_similar_count(table: PatternTable, first: int, rng: Rng) -> int:
    """Choose by a tournament. A move uses up patterns of about the same count together."""
    best = first
    least_distance = np.inf
    for _ in range(1 + below(rng, _LARGEST_TOURNAMENT)):
        rival = table.live[below(rng, table.used.live)]
        distance = abs(table.rows[rival].count - table.rows[first].count)
        if distance < least_distance and rival != first:
            best = rival
            least_distance = distance
    return best


@inner
def _item_that_fills_a_gap(table: PatternTable, drawn: Any, cooling: Cooling, rng: Rng) -> int:
    """Return an item type that would fill a bin beside some items of the first two drawn bins, or -1."""
    first, second = table.rows[drawn[0].row], table.rows[drawn[1].row]
    capacity = table.bin_types[first.bin_type].capacity
    waste = capacity + table.bin_types[second.bin_type].capacity - first.load - second.load
    for _ in range(_GAP_ATTEMPTS):
        # Random items from the two bins in turn leave a gap.
        gap = capacity
        for taken in range(_MOST_ITEMS_BESIDE_GAP):
            if taken >= 2 and not _takes_another_item(table.sizes, gap, waste, rng):
                break
            row = second if taken % 2 else first
            entry = row.start + below(rng, row.end - row.start)
            gap -= table.sizes[table.entries[entry, 0]]
        item = _largest_item_within(table.sizes, gap)
        cooling.work -= _WORK_TO_TRY_GAP
        if item < len(table.sizes) and table.sizes[item] >= gap - waste:
            return item
    return -1


@inner
def _takes_another_item(sizes: Ints, gap: int, waste: int, rng: Rng) -> bool:
    """A gap must shrink if no item fills it. If it has room for two items, it shrinks half of the time."""
    largest, smallest = sizes[0], sizes[-1]
    if gap > largest + waste:
        return True
    if gap > 2 * smallest:
        return below(rng, 2) == 1
    return False


@inner
def _largest_item_within(sizes: Ints, gap: int) -> int:
    """Bisect the sizes, which fall. Return their number if none is within the gap."""
    low, high = 0, len(sizes)
    while low < high:
        middle = (low + high) // 2
        if sizes[middle] > gap:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _pattern_that_holds(table: PatternTable, drawn: Any, item: int, cooling: Cooling, rng: Rng) -> int:
    """Return a third pattern that holds the item, or -1. A count near the first pattern's is favoured."""
    best = -1
    least_distance = np.inf
    first_count = table.rows[drawn[0].row].count
    scanned = min(table.used.live, _MOST_SCANNED) if item >= 0 else 0
    start = below(rng, table.used.live - scanned + 1)
    for number in table.live[start : start + scanned]:
        row = table.rows[number]
        for entry in range(row.start, row.end):
            if table.entries[entry, 0] == item and number != drawn[0].row and number != drawn[1].row:
                distance = (1 + abs(row.count - first_count)) * uniform(rng)
                if distance < least_distance:
                    best = number
                    least_distance = distance
    cooling.work -= scanned
    return best


@inner
def _repack(
    table: PatternTable, repair: Repair, drawn: Any, changes: Any, cooling: Cooling, allowed_rise: float
) -> None:
    """Try the ways to pack the drawn bins, and take the best if its energy rises less than is allowed.

    The search has a level for each bin. The best packing so far is kept in the levels from _MOST_BINS on.
    """
    levels = repair.levels
    _set_up_levels(table, repair, drawn)
    best_rise = allowed_rise
    best_repeats = 0
    at = np.int64(0)
    _begin_bin(repair, at)
    while at >= 0 and repair.limits.work > 0:
        if levels[at].depth < 0 or not next_pattern(repair, levels[at], at):
            at -= 1
        elif _is_a_drawn_pattern(table, repair, drawn, at):
            continue  # One bin would stay as it is, so this is a move of fewer bins.
        elif at < len(drawn) - 1:
            at += 1
            _begin_bin(repair, at)
        else:
            repeats, rise = _weigh_packing(table, repair, drawn, changes, cooling)
            if rise < best_rise:
                best_rise = rise
                best_repeats = repeats
                for place in range(len(drawn)):
                    _copy_pattern(repair, place, _MOST_BINS + place)
            at -= 1
    if best_repeats:
        for place in range(len(drawn)):
            recount(table, drawn[place].row, -best_repeats)
        for place in range(len(drawn)):
            end = write_pattern(table, repair, _MOST_BINS + place)
            recount(table, row_for(table, levels[place].option, end), best_repeats)


@inner
def _set_up_levels(table: PatternTable, repair: Repair, drawn: Any) -> None:
    """Here a level's `option` is its bin type, and `free` is the capacity of its bin and the later ones."""
    levels = repair.levels
    levels[0].free = 0
    for place in range(len(drawn)):
        bin_type = table.rows[drawn[place].row].bin_type
        levels[place].option = bin_type
        levels[place].capacity = table.bin_types[bin_type].capacity
        levels[0].free += levels[place].capacity


@inner
def _begin_bin(repair: Repair, at: np.int64) -> None:
    """A level's bin must hold the largest item left, and all that the later bins have no room for."""
    level, most = repair.levels[at], repair.most[at]
    type_count = repair.limits.types
    if at == 0:
        for item in range(type_count):
            most[item] = repair.left[0, item]
    else:
        previous = repair.levels[at - 1]
        level.free = previous.free - previous.capacity
        for item in range(type_count):
            most[item] = repair.most[at - 1, item]
        for entry in range(previous.depth):
            most[repair.picks[at - 1, entry]] -= repair.quantities[at - 1, entry]

    unpacked = 0
    repair.tail[at, type_count] = 0
    level.start = 0
    for item in range(type_count - 1, -1, -1):
        unpacked += most[item] * repair.sizes[item]
        repair.tail[at, item] = unpacked
        if most[item]:
            level.start = item
    later_capacity = level.free - level.capacity
    level.least = max(1, unpacked - later_capacity)
    level.forced = 1
    level.load = 0
    level.packed = 0
    level.depth = 0 if unpacked else -1
    repair.limits.work -= type_count


@inner
def _is_a_drawn_pattern(table: PatternTable, repair: Repair, drawn: Any, at: np.int64) -> bool:
    """Say whether the level's pattern is the one that a drawn bin has already."""
    level = repair.levels[at]
    for bin_ in drawn:
        row = table.rows[bin_.row]
        if row.load != level.load or row.end - row.start != level.depth or row.bin_type != level.option:
            continue
        matched = 0
        while (
            matched < level.depth
            and table.entries[row.start + matched, 0] == repair.types[repair.picks[at, matched]]
            and table.entries[row.start + matched, 1] == repair.quantities[at, matched]
        ):
            matched += 1
        if matched == level.depth:
            return True
    return False


@inner
def _weigh_packing(
    table: PatternTable, repair: Repair, drawn: Any, changes: Any, cooling: Cooling
) -> tuple[int, float]:
    """Return how often the move to the levels' packing can be repeated, and what that adds to the energy."""
    listed = 0
    for bin_ in drawn:
        listed = _list_change(table, changes, listed, bin_.row, -1)
    for place in range(len(drawn)):
        end = write_pattern(table, repair, place)
        bucket = bucket_of(table, repair.levels[place].option, table.used.entries, end)
        row = table.buckets[bucket]
        if row < 0:
            row = -1 - bucket  # A new pattern has no row yet, so its bucket identifies it.
        listed = _list_change(table, changes, listed, row, 1)

    repeats = changes[0].count
    for pattern in changes[:listed]:
        if pattern.change < 0:
            repeats = min(repeats, pattern.count // -pattern.change)
    rise = 0.0
    for pattern in changes[:listed]:
        new_count = pattern.count + repeats * pattern.change
        if pattern.count == 0 and new_count > 0:
            rise += _PATTERN_WEIGHT
        elif pattern.count > 0 and new_count == 0:
            rise -= _PATTERN_WEIGHT
        rise += math.sqrt(new_count / cooling.mean_count) - math.sqrt(pattern.count / cooling.mean_count)
    repair.limits.work -= _WORK_TO_WEIGH_PACKING
    return int(repeats), rise


@inner
def _list_change(table: PatternTable, changes: Any, listed: int, row: int, change: int) -> int:
    """Add to the change of this row among the `listed` ones, or list it. Return how many are listed then."""
    for place in range(listed):
        if changes[place].row == row:
            changes[place].change += change
            return listed
    changes[listed].row = row
    changes[listed].count = table.rows[row].count if row >= 0 else 0
    changes[listed].change = change
    return listed + 1


@inner
def _copy_pattern(repair: Repair, source: int, target: int) -> None:
    repair.levels[target].depth = repair.levels[source].depth
    for entry in range(repair.levels[source].depth):
        repair.picks[target, entry] = repair.picks[source, entry]
        repair.quantities[target, entry] = repair.quantities[source, entry]
