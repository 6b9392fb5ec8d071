"""The large neighbourhood: destroy a few bins, repair them better by one objective, and put them back.

The rest of the plan stays, and no earlier objective gets worse. A better use of stock is repeated as often
as the counts allow, so a million equal bins cost what one costs.
"""

from typing import Any, NamedTuple

import numpy as np

from cutstock.solvers.finishing.tiebreak.bin_completion import Repair, complete_bins
from cutstock.solvers.finishing.tiebreak.table import MOST_PATTERNS, PatternTable, recount, row_for
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import Rng, below
from cutstock.solvers.jit.records import Record

OFFCUTS, OPENED, REMNANT, PATTERNS = range(4)  # the objectives
PAUSED, FINISHED, PROVED, FULL = range(4)  # how `improve` ends

_NO_LIMIT = 2**61
_SPARE_TYPES = 14  # bin types offered from the stock: a wider choice against a slower repair


class LnsRound(NamedTuple):
    """Destroy `fewest` to `most` bins (patterns, for that objective), or the whole plan where `fewest` is 0.

    It ends when `budget` is spent, or `patience` since the last gain. A unit is about one item type seen.
    """

    objective: int
    fewest: int
    most: int
    repair_work: int
    patience: int
    budget: int


class LnsState(Record):
    """The goal, and how far a round has come."""

    offcuts_first: int
    only_patterns: int
    spent: int
    stalled: int
    work: int  # left in this slice
    gains: int
    keeper: int  # the row with the longest remnant, or -1 where that must be found again
    destroyed: int  # rows, while a repair is under way
    allowed: int  # the repair's work
    whole: int  # whether it searches every plan
    sideways: int


class Destroyed(Record):
    """So many bins of a table's row."""

    row: int
    count: int


@kernel
def improve(
    table: PatternTable, repair: Repair, bins: Any, round_: LnsRound, state: LnsState, rng: Rng
) -> int:
    """Destroy and repair until the slice's work is done, or the round's budget or patience runs out."""
    limits, used = repair.limits, table.used
    while state.spent < round_.budget and state.stalled < round_.patience:
        if state.work <= 0:
            return PAUSED
        before = limits.work
        if not state.destroyed:
            if used.rows + MOST_PATTERNS > len(table.rows):
                return FULL
            if used.entries + MOST_PATTERNS * len(repair.sizes) > len(table.entries):
                return FULL
            before = state.allowed = limits.work = min(round_.repair_work, round_.budget - state.spent)
            _begin_repair(table, repair, bins, round_, state, rng)
        levels, patterns = complete_bins(repair, state.work) if limits.types else 0, used.live
        state.work -= before - limits.work + 100
        if levels < 0:
            return PAUSED
        if levels:
            _put_back(table, repair, bins[: state.destroyed], round_.objective, levels)
            state.keeper = state.keeper if round_.objective < REMNANT or state.only_patterns else -1
        state.destroyed = 0
        state.spent += state.allowed - limits.work + 100
        state.stalled += state.allowed - limits.work + 100
        if levels and (not state.sideways or used.live < patterns):
            state.gains += 1
            state.stalled = 0
        elif state.whole and not state.sideways:
            return PROVED if limits.work > 0 else FINISHED
    return FINISHED


@inner
def _begin_repair(
    table: PatternTable, repair: Repair, bins: Any, round_: LnsRound, state: LnsState, rng: Rng
) -> None:
    if state.keeper < 0:
        state.keeper = _longest_remnant(table)
        repair.limits.work -= table.used.live
    whole = _destroy(table, bins, round_, state, rng)
    destroyed, repair.limits.level = bins[: state.destroyed], 0
    whole &= gather_items(table, repair, destroyed)
    state.whole = _gather_bin_types(table, repair, destroyed, state, rng) and whole
    state.sideways = _set_limits(table, repair, destroyed, round_, state, rng)


@inner
def _remnant(table: PatternTable, number: int) -> int:
    row = table.rows[number]
    return int(table.bin_types[row.bin_type].room - row.load * table.size_step)


@inner
def _longest_remnant(table: PatternTable) -> int:
    best, longest = -1, -_NO_LIMIT
    for number in table.live[: table.used.live]:
        if _remnant(table, number) > longest:
            best, longest = number, _remnant(table, number)
    return best


@inner
def _destroy(table: PatternTable, bins: Any, round_: LnsRound, state: LnsState, rng: Rng) -> bool:
    """Draw the bins, and tell whether they are the whole plan. A tournament favours those with room."""
    live, objective = table.used.live, round_.objective
    if round_.fewest == 0:
        state.destroyed = min(live, MOST_PATTERNS)
        for place in range(state.destroyed):
            bins[place].row, bins[place].count = table.live[place], table.rows[table.live[place]].count
        return bool(live <= MOST_PATTERNS)
    state.destroyed = 0
    for turn in range(round_.fewest + below(rng, round_.most - round_.fewest + 1)):
        number = table.live[below(rng, live)]
        for _ in range(0 if objective == PATTERNS else below(rng, 4)):
            rival = table.live[below(rng, live)]
            if turn == 0:
                better = table.bin_types[table.rows[rival].bin_type].offcut != 0
            else:
                better = _remnant(table, rival) > _remnant(table, number)
            number = rival if better else number
        if turn == 0 and objective == REMNANT:
            number = state.keeper
        place = 0
        while place < state.destroyed and bins[place].row != number:
            place += 1
        drawn, count = bins[place], table.rows[number].count
        if place == state.destroyed:
            drawn.row, drawn.count = number, 0
            state.destroyed += 1
        drawn.count = count if objective == PATTERNS else min(count, drawn.count + 1)
    return False


@inner
def gather_items(table: PatternTable, repair: Repair, destroyed: Any) -> bool:
    """Give the repair the bins' items, largest first, or none where there are too many types."""
    limits, types, left = repair.limits, repair.types, repair.left[0]
    count = limits.types = 0
    for drawn in destroyed:
        row, place = table.rows[drawn.row], 0
        for entry in range(row.start, row.end):
            item = table.entries[entry, 0]
            while place < count and types[place] < item:
                place += 1
            if place == count or types[place] != item:
                if count + 1 == len(types):
                    return False
                for t in range(count, place, -1):
                    types[t], left[t] = types[t - 1], left[t - 1]
                types[place], left[place] = item, 0
                count += 1
            left[place] += drawn.count * table.entries[entry, 1]
            limits.work -= 4 + (count - place) // 2
    for t in range(count):
        repair.sizes[t], repair.lengths[t] = table.sizes[types[t]], table.lengths[types[t]]
    limits.types, repair.sizes[count] = count, 0
    return True


@inner
def _gather_bin_types(table: PatternTable, repair: Repair, destroyed: Any, state: LnsState, rng: Rng) -> bool:
    """Offer the destroyed bins and some from the stock, and tell whether that is every type."""
    limits, total = repair.limits, len(table.bin_types)
    limits.options = 0
    for turn in range(len(destroyed) + min(total, _SPARE_TYPES)):
        if turn < len(destroyed):
            bin_type, freed = table.rows[destroyed[turn].row].bin_type, destroyed[turn].count
        else:
            bin_type, freed = turn - len(destroyed) if total <= _SPARE_TYPES else below(rng, total), 0
        place = 0
        while place < limits.options and repair.options[place].bin_type != bin_type:
            place += 1
        option, stock = repair.options[place], table.bin_types[bin_type]
        if place == limits.options:
            option.bin_type, option.capacity, option.cost = bin_type, stock.capacity, stock.cost
            option.supply, option.length, option.room = stock.supply, stock.length, stock.room
            option.offcut = stock.offcut * state.offcuts_first
            limits.options += stock.supply + freed > 0
        option.supply += freed
        limits.work -= 10
    return total <= _SPARE_TYPES


@inner
def _set_limits(
    table: PatternTable, repair: Repair, destroyed: Any, round_: LnsRound, state: LnsState, rng: Rng
) -> bool:
    """Ask for what the bins have now, and for one step more by the objective.

    Returns True for a sideways move: only another packing as good, which leads the search off a plateau.
    """
    limits, top, objective = repair.limits, repair.levels[0], round_.objective
    top.unpacked = top.cost = top.opened = top.owed = top.free = top.first_option = remnant = 0
    top.frequency, top.choice, top.depth = 1, -1, -1
    for drawn in destroyed:
        row, count = table.rows[drawn.row], drawn.count
        stock = table.bin_types[row.bin_type]
        top.unpacked += count * row.load
        top.cost += count * stock.cost
        top.opened += count * stock.length
        for entry in range(row.start, row.end if stock.offcut and state.offcuts_first else row.start):
            top.owed += count * table.entries[entry, 1] * table.lengths[table.entries[entry, 0]]
        if drawn.row == state.keeper and objective >= REMNANT and not state.only_patterns:
            remnant = max(0, _remnant(table, state.keeper)) + (objective == REMNANT)
    top.owed += objective == OFFCUTS
    unlimited = objective == OFFCUTS or state.only_patterns != 0
    top.opened = _NO_LIMIT if unlimited else top.opened - (objective == OPENED)
    top.keeper_due, limits.strict = remnant > 0, objective == REMNANT
    limits.patterns, limits.cardinality, limits.size_step = MOST_PATTERNS, table.cardinality, table.size_step
    limits.widest, limits.widest_offcut, limits.reserve = 0, 0, _NO_LIMIT
    limits.per_cost = limits.per_length = 0.0
    for option in repair.options[: limits.options]:
        option.keeper_capacity = (option.room - remnant) // table.size_step
        limits.reserve = min(limits.reserve, option.capacity - option.keeper_capacity)
        limits.widest = max(limits.widest, option.capacity)
        limits.widest_offcut = max(limits.widest_offcut, option.offcut * option.capacity)
        limits.per_length = max(limits.per_length, option.capacity / option.length)
        if option.cost:
            limits.per_cost = max(limits.per_cost, option.capacity / option.cost)
        else:
            top.free += option.supply * option.capacity
    if objective != PATTERNS:
        return False
    sideways = state.only_patterns != 0 and round_.fewest > 0 and below(rng, 2) == 0
    limits.patterns = len(destroyed) - 1 + sideways
    for t in range(limits.types):
        top.frequency = max(top.frequency, repair.left[0, t])
    if sideways:
        top.frequency = 1 + below(rng, top.frequency)
    return sideways


@inner
def _put_back(table: PatternTable, repair: Repair, destroyed: Any, objective: int, levels: int) -> None:
    times = np.int64(_NO_LIMIT if objective < REMNANT else 1)
    for drawn in destroyed:
        times = min(times, table.rows[drawn.row].count // drawn.count)
    last = repair.levels[levels - 1]
    repair.options[last.option].supply -= last.frequency
    for option in repair.options[: repair.limits.options]:
        supply = table.bin_types[option.bin_type].supply
        if option.supply < supply:
            times = min(times, supply // (supply - option.supply))
    for drawn in destroyed:
        recount(table, drawn.row, -times * drawn.count)
    for at in range(levels):
        level, end = repair.levels[at], write_pattern(table, repair, at)
        recount(table, row_for(table, repair.options[level.option].bin_type, end), times * level.frequency)


@inner
def write_pattern(table: PatternTable, repair: Repair, at: int) -> int:
    """Write a level's pattern after the table's last entry. Returns its end."""
    end = table.used.entries
    for entry in range(repair.levels[at].depth):
        table.entries[end, 0] = repair.types[repair.picks[at, entry]]
        table.entries[end, 1] = repair.quantities[at, entry]
        end += 1
    return int(end)
