"""An ejection chain is a long, directed change that looks for room for the pieces that stick out.

`solvers.ejection` has the method. Here the board is copied to a chain, with two bins emptied into its pool
along with whatever else is over the aim. When the chain ends, the board is changed to match it.
"""

from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.ejection.chain import HELD_BACK, follow_chain, new_chain
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import uniform
from cutstock.solvers.search.core.board import NONE, Board
from cutstock.solvers.search.core.descent import critical_piece
from cutstock.solvers.search.core.edits import first_in, is_top, place
from cutstock.solvers.search.core.tournament import winner
from cutstock.solvers.search.core.working import WorkingLayout

FEWEST_BINS = HELD_BACK + 1

_MOST_PIECES_GAINED = 16  # by one bin, in one chain
_WORK_PER_TRADE = 40
# A weight gains a share of its length at once. More leaves a plateau sooner, and fits less tightly.
_LEAST_GROWTH = 3e-4
_MOST_GROWTH = 0.02
# Each chain multiplies that share by a random factor between these two.
_LEAST_GROWTH_FACTOR = 0.5
_MOST_GROWTH_FACTOR = 4.0


class ChainCopy(NamedTuple):
    """The kernels need this to copy a board to a chain, which knows only types of piece, and back."""

    types: Ints  # of each piece
    numbers: Ints  # on the board, of each of the chain's bins
    rooms: Ints  # This and the next four are the chain's own arrays.
    counts: Ints
    starts: Ints
    slots: Ints
    pool: Ints
    surplus: Ints  # of each type on one bin, which is 0 between uses
    first_loose: Ints  # Each type has a linked list of its pieces that are off the board.
    next_loose: Ints


class EjectionChain:
    """The weights that the lengths have gained are kept from one chain to the next."""

    def __init__(self, working: WorkingLayout) -> None:
        self._board = working.board
        negated_sizes, types = np.unique(-working.problem.sizes[working.items], return_inverse=True)
        sizes = -negated_sizes
        pieces = len(types)
        bins = len(self._board.bins)
        slots = pieces + _MOST_PIECES_GAINED * bins
        chain = new_chain(
            sizes, sizes, sizes / sizes[0], self._board.rng, items=pieces, bins=bins, slots=slots
        )
        self._chain = chain
        self._copy = ChainCopy(
            types=types.astype(np.int64),
            numbers=np.zeros(bins, np.int64),
            rooms=chain.rooms,
            counts=chain.counts,
            starts=chain.starts,
            slots=chain.slots,
            pool=chain.pool,
            surplus=np.zeros_like(sizes),
            first_loose=np.full_like(sizes, NONE),
            next_loose=np.zeros(pieces, np.int64),
        )

    def begin(self, links: int) -> None:
        state = self._chain.state
        state.bins = self._board.totals.bins
        state.open_bins = state.bins - HELD_BACK
        state.links_left = links
        state.pool_is_tried = False
        state.pooled, draw = _copy_to_chain(self._board, self._copy)
        state.growth = self._growth(draw)

    def go_on(self) -> bool:
        """Follow the chain until the board's work is spent. Return whether it has ended."""
        state = self._chain.state
        meter = self._board.meter
        allowed = min(meter.work_left // _WORK_PER_TRADE, meter.evaluation_limit - meter.evaluations)
        allowed = max(1, allowed)
        state.work_left = allowed
        has_ended = follow_chain(self._chain) or (state.pool_is_tried and not state.links_left)
        judged = allowed - state.work_left
        meter.evaluations += judged
        meter.work_left -= judged * _WORK_PER_TRADE
        if meter.evaluations >= meter.evaluation_limit:
            meter.work_left = 0
        if has_ended:
            _copy_to_board(self._board, self._copy)
        return has_ended

    def _growth(self, draw: float) -> float:
        """The less spare room there is, the slower the weights grow."""
        totals = self._board.totals
        capacity = totals.capacity + (totals.record_level - 1) * totals.bins
        spare_share = capacity / self._board.fixed.total_size - 1
        factor = _LEAST_GROWTH_FACTOR + (_MOST_GROWTH_FACTOR - _LEAST_GROWTH_FACTOR) * draw
        return min(max(spare_share, _LEAST_GROWTH), _MOST_GROWTH) * factor


@kernel
def _copy_to_chain(board: Board, copy: ChainCopy) -> tuple[int, float]:
    """Return how many pieces are in the pool, and a random share for the growth of their weights."""
    bins = board.totals.bins
    overfull = board.owners[critical_piece(board)]
    roomiest = winner(board.roomiest)
    if roomiest in (overfull, NONE):
        roomiest = (overfull + 1) % bins
    position = 0
    for number in range(bins):
        if number not in (overfull, roomiest):
            copy.numbers[position] = number
            position += 1
    copy.numbers[position] = overfull
    copy.numbers[position + 1] = roomiest

    pooled = 0
    for position in range(bins):
        pooled = _copy_bin(board, copy, position, pooled)
    board.meter.work_left -= 10 * (board.fixed.pieces + bins)
    return pooled, uniform(board.rng)


@inner
def _copy_bin(board: Board, copy: ChainCopy, position: int, pooled: int) -> int:
    """Copy what a bin may keep in a layout that sets a record, and pool the rest. Return the pool's count."""
    number = copy.numbers[position]
    held = board.bins[number]
    slot_count = held.count + _MOST_PIECES_GAINED
    if number >= board.fixed.first_bar:
        slot_count = min(slot_count, board.fixed.max_pieces)
    start = copy.starts[position]
    copy.starts[position + 1] = start + slot_count

    room = min(board.totals.record_level - 1 - held.excess, board.fixed.total_size)
    is_held_back = position >= board.totals.bins - HELD_BACK
    count = 0
    piece = first_in(board, number)
    while not is_top(board, piece):
        if is_held_back or room < 0:
            copy.pool[pooled] = copy.types[piece]
            pooled += 1
            room += board.sizes[piece]
        else:
            copy.slots[start + count] = copy.types[piece]
            count += 1
        piece = board.links[piece].next
    copy.counts[position] = count
    copy.rooms[position] = int(room)
    return pooled


@kernel
def _copy_to_board(board: Board, copy: ChainCopy) -> None:
    """Move as few pieces as will match the chain. What is left in its pool goes where there is most room."""
    for position in range(board.totals.bins):
        _lift_surplus(board, copy, position)
    for position in range(board.totals.bins):
        _count_surplus(board, copy, position)
        start = copy.starts[position]
        for kind in copy.slots[start : start + copy.counts[position]]:
            if copy.surplus[kind] < 0:
                copy.surplus[kind] += 1
                place(board, _take_loose(copy, kind), copy.numbers[position])
    for kind in range(len(copy.first_loose)):
        while copy.first_loose[kind] != NONE:
            place(board, _take_loose(copy, kind), winner(board.roomiest))
    board.meter.work_left -= 10 * board.fixed.pieces


@inner
def _count_surplus(board: Board, copy: ChainCopy, position: int) -> None:
    """Count how many more pieces of each type a bin has on the board than in the chain."""
    piece = first_in(board, copy.numbers[position])
    while not is_top(board, piece):
        copy.surplus[copy.types[piece]] += 1
        piece = board.links[piece].next
    start = copy.starts[position]
    for kind in copy.slots[start : start + copy.counts[position]]:
        copy.surplus[kind] -= 1


@inner
def _lift_surplus(board: Board, copy: ChainCopy, position: int) -> None:
    _count_surplus(board, copy, position)
    piece = first_in(board, copy.numbers[position])
    while not is_top(board, piece):
        above = board.links[piece].next
        kind = copy.types[piece]
        if copy.surplus[kind] > 0:
            copy.surplus[kind] -= 1
            place(board, piece, NONE)
            copy.next_loose[piece] = copy.first_loose[kind]
            copy.first_loose[kind] = piece
        piece = above
    start = copy.starts[position]
    for kind in copy.slots[start : start + copy.counts[position]]:
        copy.surplus[kind] = 0


@inner
def _take_loose(copy: ChainCopy, kind: int) -> int:
    piece: int = copy.first_loose[kind]
    copy.first_loose[kind] = copy.next_loose[piece]
    return piece
