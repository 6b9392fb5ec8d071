"""An ant of the pattern colony draws a piece, and then a column that holds it, until the order is covered."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.records import Record
from cutstock.solvers.search.core.board import DONE, NONE, PAUSED, PILE, Board, Floats, Records
from cutstock.solvers.search.core.edits import (
    bar_kinds,
    close,
    column_kind,
    count_evaluations,
    place,
    set_kind,
    takes_more,
)
from cutstock.solvers.search.core.filling import roulette
from cutstock.solvers.search.core.item_types import ItemTypes
from cutstock.solvers.search.core.stock import shortest_kind_holding
from cutstock.solvers.search.core.tournament import (
    ABSENT,
    enter,
    first_reaching,
    greatest_key,
    tournament,
    winner,
)
from cutstock.solvers.search.core.working import WorkingLayout

PER_CENT = 100
# An ant draws among so many of the longest types that fit. More gives it more choice, and is slower.
_TYPES_COMPARED = 128


class AntState(Record):
    greed: int
    columns: int  # of the fabric, and 0 on bars
    length: float  # the longest column allowed
    bin_is_open: bool  # whether the last bin takes more pieces
    capacity: float  # of the last bin
    room: float
    bins: int  # that it drew
    surplus: int
    waste: float


class TypeState(Record):
    """A type's pieces are pieces[first:end], and those from `next` are uncut."""

    first: int
    end: int
    next: int
    group: int
    length: float
    heuristic: float  # how much an ant prefers it for its length


class PatternAnt(NamedTuple):
    state: AntState
    types: Records  # longest first
    pieces: Ints
    uncut: Floats  # a tournament of the types that have pieces left, which the shortest wins
    pheromone: Floats  # between two groups that share a bin
    bin_pheromone: Floats  # between each group and the pieces of the open bin
    kind_weights: Floats  # how much an ant prefers each kind of bar
    weights: Floats  # room for a draw


class Patterns(NamedTuple):
    """Each feasible pattern is listed as a count of each type. None is, where they would be too many."""

    counts: NDArray[np.int16]
    loads: Floats
    pheromone: Floats
    weights: Floats  # room for a draw


def new_ant(working: WorkingLayout, types: ItemTypes, pheromone: Floats) -> PatternAnt:
    states = TypeState.array(len(types.lengths))
    states["first"] = types.firsts
    states["end"] = types.ends
    states["group"] = types.groups
    states["length"] = types.lengths
    return PatternAnt(
        state=AntState.new(columns=working.problem.columns or 0),
        types=states,
        pieces=working.longest_first,
        uncut=tournament(len(states)),
        pheromone=pheromone,
        bin_pheromone=np.zeros(len(pheromone)),
        kind_weights=np.zeros(len(working.problem.bars)),
        weights=np.zeros(max(_TYPES_COMPARED, working.board.fixed.kinds_compared)),
    )


@kernel
def cover_order(board: Board, ant: PatternAnt, patterns: Patterns) -> int:
    """Fill a cleared board. On a fabric, the columns that are too many are then shared among the others."""
    totals, state = board.totals, ant.state
    if not totals.placed:
        _reset(ant)
    while totals.placed < board.fixed.pieces:
        if board.meter.work_left <= 0:
            return PAUSED
        item_type = _draw_type(board, ant)
        has_bin = state.bin_is_open or _open_bin(board, ant, ant.types[item_type].length)
        if not has_bin:
            _cut(board, ant, item_type, PILE)
        elif len(patterns.loads):
            _cut_pattern(board, ant, patterns, _draw_pattern(board, ant, patterns, item_type))
        else:
            _add_piece(board, ant, item_type)

    state.bins = totals.bins - board.fixed.first_bar
    if state.columns:
        while totals.bins > state.columns:
            close(board, winner(board.roomiest))
        while totals.bins < state.columns:
            set_kind(board, totals.bins, column_kind(board))
    return DONE


@inner
def _reset(ant: PatternAnt) -> None:
    ant.state.bin_is_open = False
    ant.state.surplus = 0
    ant.state.waste = 0.0
    for item_type in range(len(ant.types)):
        ant.types[item_type].next = ant.types[item_type].first
        enter(ant.uncut, item_type, -ant.types[item_type].length)


@inner
def _shortest_uncut(ant: PatternAnt) -> float:
    return -greatest_key(ant.uncut)


@inner
def _eta(waste: float, length: float, greed: int) -> float:
    """Return the heuristic, η, to the power of `greed`. η is 1 for a full bin, and a half at 1% of waste."""
    eta = length / (length + PER_CENT * waste)
    power = 1.0
    for _ in range(greed):  # Unlike `**`, this rounds alike compiled and uncompiled.
        power *= eta
    return power


@inner
def _draw_type(board: Board, ant: PatternAnt) -> int:
    """Long pieces are preferred. In an open bin the pheromone counts too, and the waste if it ends there."""
    state = ant.state
    room = state.room if state.bin_is_open else ant.types[0].length
    first = first_reaching(ant.uncut, -room)
    count = min(_TYPES_COMPARED, len(ant.types) - first)
    total = 0.0
    for offset in range(count):
        entry = ant.types[first + offset]
        weight = entry.heuristic * (entry.end - entry.next)
        if state.bin_is_open and weight:
            waste = room - entry.length
            if waste >= _shortest_uncut(ant):  # The column goes on, and is hoped to end with 1% of waste.
                waste = state.capacity / PER_CENT
            weight *= ant.bin_pheromone[entry.group] * _eta(waste, state.capacity, state.greed)
        ant.weights[offset] = weight
        total += weight
    board.meter.work_left -= 200 + 20 * count
    count_evaluations(board.meter, count)
    return first + roulette(board.rng, ant.weights, count, total)


@inner
def _open_bin(board: Board, ant: PatternAnt, size: float) -> bool:
    """Open a column, or a bar that holds this size. Return False if no such bar is left."""
    state = ant.state
    if state.columns:
        kind = column_kind(board)
        state.capacity = state.length
    else:
        kind = _draw_kind(board, ant, size)
        if kind == NONE:
            return False
        state.capacity = board.kinds[kind].capacity
    set_kind(board, board.totals.bins, kind)
    state.room = state.capacity
    return True


@inner
def _draw_kind(board: Board, ant: PatternAnt, size: float) -> int:
    """Draw a kind of bar that is left and holds this size, preferring the cheap ones, or return NONE."""
    first = shortest_kind_holding(board, size)
    while first < bar_kinds(board) and not board.kinds[first].left:
        first += 1
        board.meter.work_left -= 2
    count = min(board.fixed.kinds_compared, bar_kinds(board) - first)
    if not count:
        return NONE
    total = 0.0
    for offset in range(count):
        kind = first + offset
        ant.weights[offset] = ant.kind_weights[kind] if board.kinds[kind].left else 0.0
        total += ant.weights[offset]
    board.meter.work_left -= 10 * count
    return first + roulette(board.rng, ant.weights, count, total)


@inner
def _cut(board: Board, ant: PatternAnt, item_type: int, number: int) -> None:
    entry = ant.types[item_type]
    place(board, ant.pieces[entry.next], number)
    entry.next += 1
    if entry.next == entry.end:
        enter(ant.uncut, item_type, ABSENT)


@inner
def _add_piece(board: Board, ant: PatternAnt, item_type: int) -> None:
    """Put a piece in the last bin, which stays open if some other piece still fits."""
    state, entry = ant.state, ant.types[item_type]
    number = board.totals.bins - 1
    _cut(board, ant, item_type, number)
    for group in range(len(ant.bin_pheromone)):
        earlier = ant.bin_pheromone[group] if state.bin_is_open else 0.0
        ant.bin_pheromone[group] = earlier + ant.pheromone[entry.group, group]
    state.room -= entry.length
    state.bin_is_open = _shortest_uncut(ant) <= state.room and takes_more(board, number)
    if not state.bin_is_open:
        state.waste += state.room


@inner
def _draw_pattern(board: Board, ant: PatternAnt, patterns: Patterns, item_type: int) -> int:
    """Draw a feasible pattern that holds this type, by its pheromone, its waste and its surplus pieces."""
    state = ant.state
    total = 0.0
    for pattern in range(len(patterns.loads)):
        weight = 0.0
        if patterns.counts[pattern, item_type] and patterns.loads[pattern] <= state.capacity:
            waste = state.capacity - patterns.loads[pattern]
            surplus = 0
            for other in range(len(ant.types)):
                entry = ant.types[other]
                unwanted = max(0, patterns.counts[pattern, other] - (entry.end - entry.next))
                waste += unwanted * entry.length
                surplus += unwanted
            eta = _eta(waste, state.capacity, state.greed)
            weight = patterns.pheromone[pattern] * eta / (1 + surplus) ** 2
            board.meter.work_left -= 20 + 4 * len(ant.types)
            count_evaluations(board.meter, 1)
        patterns.weights[pattern] = weight
        total += weight
    board.meter.work_left -= 6 * len(patterns.loads)
    return roulette(board.rng, patterns.weights, len(patterns.loads), total)


@inner
def _cut_pattern(board: Board, ant: PatternAnt, patterns: Patterns, pattern: int) -> None:
    """Fill the last bin with a pattern. The pieces that are no longer needed are dropped as surplus."""
    ant.state.waste += ant.state.capacity - patterns.loads[pattern]
    for item_type in range(len(ant.types)):
        for _ in range(patterns.counts[pattern, item_type]):
            if ant.types[item_type].next < ant.types[item_type].end:
                _cut(board, ant, item_type, board.totals.bins - 1)
            else:
                ant.state.surplus += 1
