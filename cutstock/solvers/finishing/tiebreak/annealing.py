"""The fewest patterns, by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

A move takes one bin of each of two or three patterns, packs their items in another way, and repeats that
until one of the patterns is used up. Most moves add patterns. What is annealed is a sum over the patterns,
of the root of each one's count, so a move that leaves a pattern nearly used up is a step forward too.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cutstock.model.instance import Instance
from cutstock.problem.item_types import ItemTypes
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.finishing.tiebreak.bin_completion import Repair, next_pattern
from cutstock.solvers.finishing.tiebreak.neighbourhood import Destroyed, gather_items, write_pattern
from cutstock.solvers.finishing.tiebreak.table import PatternTable, bucket_of, index, recount, row_for
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import Rng, below, uniform
from cutstock.solvers.jit.records import Record

_MOST_BINS = 3
_PAIRS, _AIMED = 0.2, 0.8  # the share of moves that take two bins, and of third bins that are chosen to fit
_RIVALS = 20  # in a tournament, at most: moves that add few patterns, against variety
_MOVE_WORK = 2_000  # the packings that one move may weigh, against the number of moves
_MOST_SCANNED = 200  # patterns, in search of one that fits
_PATTERN_WEIGHT = 0.3  # in the sum, beside the root of the count: the goal itself against a smooth way to it
_HOT, _COLD = 0.36, 0.09  # where few packings fit, gains come early in this range; where many do, late
_FIRST_SLICE, _SLICE = 10_000, 1_000_000  # as in `refine`


class Cooling(Record):
    """How far an annealing has come."""

    work: int  # left in this slice
    temperature: float
    fewest: int  # patterns, so far
    mean_count: float


class CountChange(Record):
    """What one repetition of a move does to a pattern's count. A pattern that is new has a row below 0."""

    row: int
    count: int
    change: int


def compile_kernels() -> None:
    (problem,) = reduce(Instance([{"length": 2}, {"length": 3}], stock=[{"length": 4}]))
    next(annealed(problem, ItemTypes(problem), Layout.of([[0], [1]]), 1, Rng.new()))


def annealed(
    problem: Problem, types: ItemTypes, patterns: Layout, budget: int, rng: Rng
) -> Iterator[Layout | None]:
    """Cool once. Yield each plan of fewer patterns, and None after each slice of work without one."""
    repair, bins = Repair.for_types(len(types.sizes)), Destroyed.array(_MOST_BINS)
    changes, cooling = CountChange.array(2 * _MOST_BINS), Cooling.new(fewest=len(patterns))
    bin_count, spent, has_room = int(patterns.counts.sum()), 0, False
    while spent < budget:
        if not has_room:
            index(table := PatternTable.of(problem, types, patterns), 0, len(patterns))
        cooling.work = given = min(_SLICE, _FIRST_SLICE + spent // 16)
        cooling.temperature = _HOT * (_COLD / _HOT) ** (spent / budget)
        cooling.mean_count = bin_count / cooling.fewest
        has_room = anneal(table, repair, bins, changes, cooling, rng)
        spent += given - int(cooling.work)
        if table.used.live < cooling.fewest:
            cooling.fewest = table.used.live
            yield table.patterns()
        else:
            yield None
        if not has_room:
            patterns = table.patterns()


@kernel
def anneal(table: PatternTable, repair: Repair, bins: Any, changes: Any, cooling: Cooling, rng: Rng) -> bool:
    """Move until the work is done, or there are fewer patterns than ever. False if the table is full."""
    used, limits = table.used, repair.limits
    limits.cardinality = table.cardinality
    while cooling.work > 0 and used.live >= cooling.fewest:
        if used.rows + _MOST_BINS > len(table.rows):
            return False
        if used.entries + (_MOST_BINS + 1) * len(repair.sizes) > len(table.entries):
            return False
        limits.work = _MOVE_WORK
        drawn = bins[: 2 + int(uniform(rng) > _PAIRS)]
        if _draw(table, drawn, cooling, rng) and gather_items(table, repair, drawn):
            _repack(table, repair, drawn, changes, cooling, -cooling.temperature * math.log(1 - uniform(rng)))
        cooling.work -= _MOVE_WORK - limits.work + 40
    return True


@inner
def _draw(table: PatternTable, drawn: Any, cooling: Cooling, rng: Rng) -> bool:
    """Draw a bin for each place, and tell whether the plan has them all."""
    for place in range(len(drawn)):
        if place == 0:
            number = table.live[below(rng, table.used.live)]
        elif place == 2 and uniform(rng) < _AIMED:
            number = _holder(table, drawn, _missing_item(table, drawn, cooling, rng), cooling, rng)
        else:
            number = _of_like_count(table, drawn[0].row, rng)
        drawn[place].row, drawn[place].count, taken = number, 1, 0
        for earlier in range(place):
            taken += drawn[earlier].row == number
        if number < 0 or taken >= table.rows[number].count:
            return False
    return True


@inner
def _of_like_count(table: PatternTable, first: int, rng: Rng) -> int:
    """A tournament favours patterns of about one count, which a move uses up together."""
    best, nearest = first, np.inf
    for _ in range(1 + below(rng, _RIVALS)):
        rival = table.live[below(rng, table.used.live)]
        distance = abs(table.rows[rival].count - table.rows[first].count)
        if distance < nearest and rival != first:
            best, nearest = rival, distance
    return best


@inner
def _missing_item(table: PatternTable, drawn: Any, cooling: Cooling, rng: Rng) -> int:
    """An item type that would fill a bin beside some items of the first two that are drawn, or -1."""
    sizes, one, other = table.sizes, table.rows[drawn[0].row], table.rows[drawn[1].row]
    capacity = table.bin_types[one.bin_type].capacity
    waste = capacity + table.bin_types[other.bin_type].capacity - one.load - other.load
    for _ in range(4):
        gap, turn = capacity, 0
        while turn < 2 or (turn < 8 and (gap > sizes[0] + waste or (gap > 2 * sizes[-1] and below(rng, 2)))):
            row = other if turn % 2 else one
            gap -= sizes[table.entries[row.start + below(rng, row.end - row.start), 0]]
            turn += 1
        low, high = 0, len(sizes)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if sizes[middle] > gap else (low, middle)
        cooling.work -= 15
        if low < len(sizes) and sizes[low] >= gap - waste:
            return low
    return -1


@inner
def _holder(table: PatternTable, drawn: Any, item: int, cooling: Cooling, rng: Rng) -> int:
    """A third pattern that holds the item, best of a count like the first's, or -1."""
    best, nearest, count = -1, np.inf, table.rows[drawn[0].row].count
    scanned = min(table.used.live, _MOST_SCANNED) if item >= 0 else 0
    first = below(rng, table.used.live - scanned + 1)
    for number in table.live[first : first + scanned]:
        row = table.rows[number]
        for entry in range(row.start, row.end):
            if table.entries[entry, 0] == item and number != drawn[0].row and number != drawn[1].row:
                distance = (1 + abs(row.count - count)) * uniform(rng)
                if distance < nearest:
                    best, nearest = number, distance
    cooling.work -= scanned
    return best


@inner
def _repack(
    table: PatternTable, repair: Repair, drawn: Any, changes: Any, cooling: Cooling, rise: float
) -> None:
    """Of the ways to pack the drawn bins, take the best, if it raises the sum by less than `rise`."""
    levels, last, times = repair.levels, len(drawn) - 1, 0
    levels[0].free = 0  # here the capacity of a level's bin and of those after it
    for place in range(last + 1):
        row = table.rows[drawn[place].row]
        levels[place].option, levels[place].capacity = row.bin_type, table.bin_types[row.bin_type].capacity
        levels[0].free += levels[place].capacity
    at = np.int64(0)
    _begin_bin(repair, at)
    while at >= 0 and repair.limits.work > 0:
        if levels[at].depth < 0 or not next_pattern(repair, levels[at], at):
            at -= 1
        elif _is_drawn(table, repair, drawn, at):
            continue  # what is left is a move of fewer bins
        elif at < last:
            at += 1
            _begin_bin(repair, at)
        else:
            repeats, difference = _weigh(table, repair, drawn, changes, cooling)
            if difference < rise:
                times, rise = repeats, difference
                for place in range(last + 1):
                    _copy(repair, place, _MOST_BINS + place)
            at -= 1
    if times:
        for place in range(last + 1):
            recount(table, drawn[place].row, -times)
        for place in range(last + 1):
            end = write_pattern(table, repair, _MOST_BINS + place)
            recount(table, row_for(table, levels[place].option, end), times)


@inner
def _begin_bin(repair: Repair, at: np.int64) -> None:
    """The bin holds the largest item that is left, and all that the later bins have no room for."""
    level, most, count = repair.levels[at], repair.most[at], repair.limits.types
    for t in range(count):
        most[t] = repair.most[at - 1, t] if at else repair.left[0, t]
    if at:
        level.free = repair.levels[at - 1].free - repair.levels[at - 1].capacity
        for entry in range(repair.levels[at - 1].depth):
            most[repair.picks[at - 1, entry]] -= repair.quantities[at - 1, entry]
    tail = repair.tail[at, count] = level.start = level.load = level.packed = 0
    for t in range(count - 1, -1, -1):
        tail += most[t] * repair.sizes[t]
        repair.tail[at, t] = tail
        level.start = t if most[t] else level.start
    level.least, level.forced = max(1, tail - level.free + level.capacity), 1
    level.depth = 0 if tail else -1
    repair.limits.work -= count


@inner
def _is_drawn(table: PatternTable, repair: Repair, drawn: Any, at: np.int64) -> bool:
    level = repair.levels[at]
    for bin_ in drawn:
        row, entry = table.rows[bin_.row], 0
        if row.load == level.load and row.end - row.start == level.depth and row.bin_type == level.option:
            while (
                entry < level.depth
                and table.entries[row.start + entry, 0] == repair.types[repair.picks[at, entry]]
                and table.entries[row.start + entry, 1] == repair.quantities[at, entry]
            ):
                entry += 1
            if entry == level.depth:
                return True
    return False


@inner
def _weigh(
    table: PatternTable, repair: Repair, drawn: Any, changes: Any, cooling: Cooling
) -> tuple[int, float]:
    """How often the move can be repeated, and what that adds to the sum."""
    count = 0
    for turn in range(2 * len(drawn)):
        place = turn % len(drawn)
        row = drawn[place].row
        if turn >= len(drawn):
            bucket = bucket_of(
                table, repair.levels[place].option, table.used.entries, write_pattern(table, repair, place)
            )
            row = table.buckets[bucket] if table.buckets[bucket] >= 0 else -1 - bucket
        at = 0
        while at < count and changes[at].row != row:
            at += 1
        if at == count:
            changes[at].row, changes[at].count, changes[at].change = (
                row,
                table.rows[row].count if row >= 0 else 0,
                0,
            )
            count += 1
        changes[at].change += 1 if turn >= len(drawn) else -1
    times, difference = changes[0].count, 0.0
    for pattern in changes[:count]:
        times = min(times, pattern.count // -pattern.change if pattern.change < 0 else times)
    for pattern in changes[:count]:
        after = pattern.count + times * pattern.change
        difference += _PATTERN_WEIGHT * (int(after > 0) - int(pattern.count > 0))
        difference += math.sqrt(after / cooling.mean_count) - math.sqrt(pattern.count / cooling.mean_count)
    repair.limits.work -= 80
    return int(times), difference


@inner
def _copy(repair: Repair, source: int, target: int) -> None:
    repair.levels[target].depth = repair.levels[source].depth
    for entry in range(repair.levels[source].depth):
        repair.picks[target, entry] = repair.picks[source, entry]
        repair.quantities[target, entry] = repair.quantities[source, entry]
