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

# The objectives, in the order in which they break ties.
OFFCUTS = 0  # the most length cut from offcuts
OPENED = 1  # the least weight of the bins that are opened
REMNANT = 2  # the longest remnant
PATTERNS = 3  # the fewest patterns

# How `improve` ends.
PAUSED = 0  # The slice's work is done.
FINISHED = 1  # The round's budget or patience has run out.
PROVED = 2  # No plan is better by the objective.
FULL = 3  # The table has no room for another repair's patterns.

WHOLE_PLAN = 0  # in place of a number of bins to destroy
UNKNOWN_ROW = -1

_NO_LIMIT = 2**61
_SPARE_BIN_TYPES = 14  # A repair is offered so many bin types from the stock. More would slow it.
_MOST_RIVALS = 3  # in the tournament for a bin to destroy
_WORK_PER_CALL = 100  # of a repair
_WORK_PER_ENTRY = 4
_WORK_PER_BIN_TYPE = 10


class LnsRound(NamedTuple):
    """Each repair of a round destroys from `fewest` to `most` bins, or whole patterns for that objective.

    The round ends when it has spent `budget` in all, or `patience` since its last gain.
    """

    objective: int
    fewest: int
    most: int
    repair_work: int
    patience: int
    budget: int


class LnsState(Record):
    """The goal, and how far a round has come."""

    offcuts_first: bool
    only_patterns: bool
    spent: int
    stalled: int  # the work since the last gain
    work: int  # left in this slice
    gains: int
    keeper: int  # the row with the longest remnant, or UNKNOWN_ROW
    # These describe the repair that is under way.
    destroyed: int  # its number of rows, or 0 between two repairs
    allowed: int  # its work
    is_exhaustive: bool  # whether it searches every plan
    is_sideways: bool  # whether it asks only for another packing that is as good


class Destroyed(Record):
    """This names a row of the table, and how many of its bins are emptied."""

    row: int
    count: int


@kernel
def improve(
    table: PatternTable, repair: Repair, bins: Any, round_: LnsRound, state: LnsState, rng: Rng
) -> int:
    """Destroy and repair until the slice's work is done, or the round's budget or patience runs out."""
    limits = repair.limits
    while state.spent < round_.budget and state.stalled < round_.patience:
        if state.work <= 0:
            return PAUSED
        work_before = limits.work
        if not state.destroyed:
            if not _has_room(table, repair):
                return FULL
            state.allowed = min(round_.repair_work, round_.budget - state.spent)
            work_before = limits.work = state.allowed
            _begin_repair(table, repair, bins, round_, state, rng)
        new_patterns = complete_bins(repair, state.work) if limits.types else 0
        state.work -= work_before - limits.work + _WORK_PER_CALL
        if new_patterns < 0:
            return PAUSED  # The repair goes on in the next slice.

        patterns_before = table.used.live
        if new_patterns:
            _put_back(table, repair, bins[: state.destroyed], round_.objective, new_patterns)
            if _guards_remnant(round_, state):
                state.keeper = UNKNOWN_ROW
        state.destroyed = 0
        repair_work = state.allowed - limits.work + _WORK_PER_CALL
        state.spent += repair_work
        state.stalled += repair_work
        if new_patterns and (not state.is_sideways or table.used.live < patterns_before):
            state.gains += 1
            state.stalled = 0
        elif state.is_exhaustive and not state.is_sideways:
            return PROVED if limits.work > 0 else FINISHED
    return FINISHED


@inner
def _has_room(table: PatternTable, repair: Repair) -> bool:
    """Return whether the table can take all the patterns of one more repair."""
    rows_fit = table.used.rows + MOST_PATTERNS <= len(table.rows)
    return rows_fit and table.used.entries + MOST_PATTERNS * len(repair.sizes) <= len(table.entries)


@inner
def _guards_remnant(round_: LnsRound, state: LnsState) -> bool:
    """Return whether the longest remnant may not shrink in this round."""
    return round_.objective >= REMNANT and not state.only_patterns


@inner
def _begin_repair(
    table: PatternTable, repair: Repair, bins: Any, round_: LnsRound, state: LnsState, rng: Rng
) -> None:
    if state.keeper == UNKNOWN_ROW:
        state.keeper = _longest_remnant(table)
        repair.limits.work -= table.used.live
    if round_.fewest == WHOLE_PLAN:
        _destroy_all(table, bins, state)
    else:
        _destroy_some(table, bins, round_, state, rng)
    destroyed = bins[: state.destroyed]
    repair.limits.level = 0
    has_all_bins = round_.fewest == WHOLE_PLAN and state.destroyed == table.used.live
    has_all_items = gather_items(table, repair, destroyed)
    has_all_stock = _gather_bin_types(table, repair, destroyed, state, rng)
    state.is_exhaustive = has_all_bins and has_all_items and has_all_stock

    remnant = _ask_for_no_worse(table, repair, destroyed, round_, state)
    _set_bin_limits(table, repair, remnant)
    state.is_sideways = False
    if round_.objective == PATTERNS:
        _ask_for_fewer_patterns(repair, round_, state, rng)


@inner
def _remnant(table: PatternTable, number: int) -> int:
    row = table.rows[number]
    return int(table.bin_types[row.bin_type].room - row.load * table.size_step)


@inner
def _longest_remnant(table: PatternTable) -> int:
    best = UNKNOWN_ROW
    longest = -_NO_LIMIT
    for number in table.live[: table.used.live]:
        if _remnant(table, number) > longest:
            best = number
            longest = _remnant(table, number)
    return best


@inner
def _destroy_all(table: PatternTable, bins: Any, state: LnsState) -> None:
    """Destroy every pattern, or as many as one repair can take."""
    state.destroyed = min(table.used.live, MOST_PATTERNS)
    for place in range(state.destroyed):
        number = table.live[place]
        bins[place].row = number
        bins[place].count = table.rows[number].count


@inner
def _destroy_some(table: PatternTable, bins: Any, round_: LnsRound, state: LnsState, rng: Rng) -> None:
    state.destroyed = 0
    for turn in range(round_.fewest + below(rng, round_.most - round_.fewest + 1)):
        number = _draw_row(table, round_.objective, turn == 0, rng)
        if turn == 0 and round_.objective == REMNANT:
            number = state.keeper
        place = 0
        while place < state.destroyed and bins[place].row != number:
            place += 1
        drawn = bins[place]
        if place == state.destroyed:
            drawn.row = number
            drawn.count = 0
            state.destroyed += 1
        count = table.rows[number].count
        drawn.count = count if round_.objective == PATTERNS else min(count, drawn.count + 1)


@inner
def _draw_row(table: PatternTable, objective: int, is_first: bool, rng: Rng) -> int:
    """Draw a row by a tournament. The first draw favours an offcut, and the others a bin with room."""
    number = table.live[below(rng, table.used.live)]
    if objective == PATTERNS:
        return int(number)
    for _ in range(below(rng, _MOST_RIVALS + 1)):
        rival = table.live[below(rng, table.used.live)]
        if is_first:
            wins = table.bin_types[table.rows[rival].bin_type].offcut != 0
        else:
            wins = _remnant(table, rival) > _remnant(table, number)
        if wins:
            number = rival
    return int(number)


@inner
def gather_items(table: PatternTable, repair: Repair, destroyed: Any) -> bool:
    """Give the repair the bins' items, largest first. Returns False, and gives none, if they are too many."""
    limits = repair.limits
    types = repair.types
    left = repair.left[0]
    count = limits.types = 0
    for drawn in destroyed:
        # The row's entries are sorted, so they are merged into the sorted types in one sweep.
        row = table.rows[drawn.row]
        place = 0
        for entry in range(row.start, row.end):
            item = table.entries[entry, 0]
            while place < count and types[place] < item:
                place += 1
            if place == count or types[place] != item:
                if count + 1 == len(types):
                    return False
                for later in range(count, place, -1):
                    types[later] = types[later - 1]
                    left[later] = left[later - 1]
                types[place] = item
                left[place] = 0
                count += 1
            left[place] += drawn.count * table.entries[entry, 1]
            limits.work -= _WORK_PER_ENTRY + (count - place) // 2
    for place in range(count):
        repair.sizes[place] = table.sizes[types[place]]
        repair.lengths[place] = table.lengths[types[place]]
    limits.types = count
    repair.sizes[count] = 0  # a sentinel
    return True


@inner
def _gather_bin_types(table: PatternTable, repair: Repair, destroyed: Any, state: LnsState, rng: Rng) -> bool:
    """Offer the repair the destroyed bins and some from the stock. Returns whether that is every type."""
    repair.limits.options = 0
    for drawn in destroyed:
        _offer(table, repair, table.rows[drawn.row].bin_type, drawn.count, state)
    type_count = len(table.bin_types)
    offers_all = type_count <= _SPARE_BIN_TYPES
    for turn in range(min(type_count, _SPARE_BIN_TYPES)):
        bin_type = turn if offers_all else below(rng, type_count)
        _offer(table, repair, bin_type, np.int64(0), state)
    return offers_all


@inner
def _offer(table: PatternTable, repair: Repair, bin_type: int, freed: np.int64, state: LnsState) -> None:
    """Let the repair use a bin type: its unused supply, and `freed` bins more."""
    limits = repair.limits
    place = 0
    while place < limits.options and repair.options[place].bin_type != bin_type:
        place += 1
    option = repair.options[place]
    if place == limits.options:
        stock = table.bin_types[bin_type]
        option.bin_type = bin_type
        option.capacity = stock.capacity
        option.cost = stock.cost
        option.supply = stock.supply
        option.weight = stock.weight
        option.room = stock.room
        option.offcut = stock.offcut if state.offcuts_first else 0
        if stock.supply + freed > 0:
            limits.options += 1
    option.supply += freed
    limits.work -= _WORK_PER_BIN_TYPE


@inner
def _ask_for_no_worse(
    table: PatternTable, repair: Repair, destroyed: Any, round_: LnsRound, state: LnsState
) -> int:
    """Ask the repair for what the bins have now, and for one step more by the objective.

    Returns the remnant that one of its bins must leave.
    """
    top = repair.levels[0]
    top.unpacked = top.cost = top.opened = top.owed = top.first_option = 0
    top.frequency = 1
    top.choice = top.depth = -1
    remnant = 0
    for drawn in destroyed:
        row = table.rows[drawn.row]
        stock = table.bin_types[row.bin_type]
        top.unpacked += drawn.count * row.load
        top.cost += drawn.count * stock.cost
        top.opened += drawn.count * stock.weight
        if stock.offcut and state.offcuts_first:
            for entry in range(row.start, row.end):
                top.owed += drawn.count * table.entries[entry, 1] * table.lengths[table.entries[entry, 0]]
        if drawn.row == state.keeper and _guards_remnant(round_, state):
            remnant = max(0, _remnant(table, state.keeper))
            if round_.objective == REMNANT:
                remnant += 1

    if round_.objective == OFFCUTS:
        top.owed += 1
    if round_.objective == OFFCUTS or state.only_patterns:
        top.opened = _NO_LIMIT
    elif round_.objective == OPENED:
        top.opened -= 1
    top.keeper_due = remnant > 0
    repair.limits.strict = round_.objective == REMNANT
    return remnant


@inner
def _set_bin_limits(table: PatternTable, repair: Repair, remnant: int) -> None:
    """Work out what the offered bins can hold at best, by which the repair prunes its search."""
    limits = repair.limits
    top = repair.levels[0]
    limits.patterns = MOST_PATTERNS
    limits.cardinality = table.cardinality
    limits.size_step = table.size_step
    limits.widest = limits.widest_offcut = top.free = 0
    limits.reserve = _NO_LIMIT
    limits.per_cost = limits.per_length = 0.0
    for option in repair.options[: limits.options]:
        option.keeper_capacity = (option.room - remnant) // table.size_step
        limits.reserve = min(limits.reserve, option.capacity - option.keeper_capacity)
        limits.widest = max(limits.widest, option.capacity)
        if option.offcut:
            limits.widest_offcut = max(limits.widest_offcut, option.capacity)
        limits.per_length = max(limits.per_length, option.capacity / option.weight)
        if option.cost:
            limits.per_cost = max(limits.per_cost, option.capacity / option.cost)
        else:
            top.free += option.supply * option.capacity


@inner
def _ask_for_fewer_patterns(repair: Repair, round_: LnsRound, state: LnsState, rng: Rng) -> None:
    """Under the goal `setups`, half of the repairs ask only for another packing, to get off a plateau."""
    limits = repair.limits
    top = repair.levels[0]
    state.is_sideways = state.only_patterns and round_.fewest != WHOLE_PLAN and below(rng, 2) == 0
    for place in range(limits.types):
        top.frequency = max(top.frequency, repair.left[0, place])
    if state.is_sideways:
        limits.patterns = state.destroyed
        top.frequency = 1 + below(rng, top.frequency)
    else:
        limits.patterns = state.destroyed - 1


@inner
def _put_back(table: PatternTable, repair: Repair, destroyed: Any, objective: int, new_patterns: int) -> None:
    """Replace the destroyed bins with the repair's. A better use of stock is repeated while it can be."""
    times = np.int64(_NO_LIMIT if objective < REMNANT else 1)
    for drawn in destroyed:
        times = min(times, table.rows[drawn.row].count // drawn.count)
    # The repair has taken the bins of each pattern from its supplies, but for those of the last.
    last = repair.levels[new_patterns - 1]
    repair.options[last.option].supply -= last.frequency
    for option in repair.options[: repair.limits.options]:
        supply = table.bin_types[option.bin_type].supply
        taken_from_stock = supply - option.supply
        if taken_from_stock > 0:
            times = min(times, supply // taken_from_stock)

    for drawn in destroyed:
        recount(table, drawn.row, -times * drawn.count)
    for at in range(new_patterns):
        level = repair.levels[at]
        end = write_pattern(table, repair, at)
        number = row_for(table, repair.options[level.option].bin_type, end)
        recount(table, number, times * level.frequency)


@inner
def write_pattern(table: PatternTable, repair: Repair, at: int) -> int:
    """Write a level's pattern after the table's last entry. Returns its end."""
    end = table.used.entries
    for entry in range(repair.levels[at].depth):
        table.entries[end, 0] = repair.types[repair.picks[at, entry]]
        table.entries[end, 1] = repair.quantities[at, entry]
        end += 1
    return int(end)
