"""An ejection chain is a long, directed change that looks for room for the pieces that stick out.

Two bins are emptied into a *pool*, with whatever else is over the aim. Each link of the chain trades up to
two pieces of the pool for up to two of a bin, where they fit and the pool gets lighter. When no trade does,
the lengths in the pool gain weight, so the awkward ones find their place first. The chain ends when the pool
fits the two bins. The pool and its two bins are from Buljubašić and Vasquez (2016).
"""

from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import below, uniform
from cutstock.solvers.jit.records import Record
from cutstock.solvers.search.core.board import DONE, NONE, PAUSED, Board, Floats, Records
from cutstock.solvers.search.core.descent import critical_piece
from cutstock.solvers.search.core.edits import count_evaluations, first_in, is_top, place, top_of
from cutstock.solvers.search.core.tournament import winner
from cutstock.solvers.search.core.working import WorkingLayout

FEWEST_BINS = 3  # A chain empties two bins, and trades with the others.

# A link looks at so many pieces of the pool, and of a bin. More finds more trades, and is slower.
_SAMPLE = 7
_MOST_OFFERS = 32  # This is room for the sample's pieces and pairs.
# Every split of so many pieces over the two bins is tried. Each one more doubles that work.
_PIECES_SPLIT = 10
# A weight gains a share of its length at once. More leaves a plateau sooner, and fits less tightly.
_LEAST_GROWTH = 3e-4
_MOST_GROWTH = 0.02
# Each chain multiplies that share by a random factor between these two.
_LEAST_GROWTH_FACTOR = 0.5
_MOST_GROWTH_FACTOR = 2.5


class ChainState(Record):
    links_left: int
    under_way: bool
    one_bin: int  # the two emptied bins
    other_bin: int
    pooled: int
    growth: float  # the share of its length that a pooled piece's weight may gain at once


class Offer(Record):
    """The pool offers one or two of its pieces in a trade."""

    weight: float
    first: int  # places in the pool, which are equal for a single piece
    second: int


class EjectionChain(NamedTuple):
    state: ChainState
    pool: Ints
    types: Ints  # of each piece: the number of its size
    weights: Floats  # of each type
    offer_sizes: Floats  # ascending
    offers: Records  # Entry k + 1 is the heaviest offer that is no longer than offer_sizes[k].


def new_ejection_chain(working: WorkingLayout) -> EjectionChain:
    sizes, types = np.unique(working.board.sizes[: len(working.items)], return_inverse=True)
    return EjectionChain(
        state=ChainState.new(),
        pool=np.zeros_like(working.items),
        types=types.astype(np.int64),
        weights=sizes,
        offer_sizes=np.zeros(_MOST_OFFERS),
        offers=Offer.array(_MOST_OFFERS + 1),
    )


@kernel
def follow_chain(board: Board, chain: EjectionChain) -> int:
    """Go on for `links_left` links at most. Once it is DONE, every piece is on the board again."""
    state = chain.state
    if not state.under_way:
        _fill_pool(board, chain)
    while not _lay_pool_if_it_fits(board, chain) and state.links_left:
        _list_offers(board, chain)
        if not _trade(board, chain):
            for piece in chain.pool[: state.pooled]:
                chain.weights[chain.types[piece]] += state.growth * uniform(board.rng) * board.sizes[piece]
        state.links_left -= 1
        if board.meter.work_left <= 0:
            return PAUSED
    for piece in chain.pool[: state.pooled]:
        if board.owners[piece] == NONE:
            place(board, piece, winner(board.roomiest))
    state.under_way = False
    return DONE


@inner
def _room(board: Board, number: int) -> float:
    """Return what a bin may still take, in a layout that sets a record."""
    return float(board.totals.record_level - 1 - board.bins[number].excess)


@inner
def _fill_pool(board: Board, chain: EjectionChain) -> None:
    """Empty an overfull bin and the roomiest into the pool, with whatever sticks out of the others."""
    state, totals = chain.state, board.totals
    state.under_way = True
    state.pooled = 0
    state.one_bin = board.owners[critical_piece(board)]
    state.other_bin = winner(board.roomiest)
    if state.one_bin == state.other_bin:
        state.other_bin = (state.one_bin + 1) % totals.bins
    for number in range(totals.bins):
        is_emptied = number in (state.one_bin, state.other_bin)
        while board.bins[number].count and (is_emptied or _room(board, number) < 0):
            _add_to_pool(board, chain, first_in(board, number))

    # The less spare room there is, the slower the weights grow.
    capacity = totals.capacity + (totals.record_level - 1) * totals.bins
    spare_share = capacity / board.fixed.total_size - 1
    factor = _LEAST_GROWTH_FACTOR + (_MOST_GROWTH_FACTOR - _LEAST_GROWTH_FACTOR) * uniform(board.rng)
    state.growth = min(max(spare_share, _LEAST_GROWTH), _MOST_GROWTH) * factor


@inner
def _add_to_pool(board: Board, chain: EjectionChain, piece: int) -> None:
    place(board, piece, NONE)
    chain.pool[chain.state.pooled] = piece
    chain.state.pooled += 1


@inner
def _take_from_pool(board: Board, chain: EjectionChain, index: int, number: int) -> None:
    place(board, chain.pool[index], number)
    chain.state.pooled -= 1
    chain.pool[index] = chain.pool[chain.state.pooled]


@inner
def _lay_pool_if_it_fits(board: Board, chain: EjectionChain) -> bool:
    """Try the splits of the pool over the two bins, and lay the first that fits.

    The splits come in Gray code, so each differs from the last by one piece.
    """
    state, pool, max_pieces = chain.state, chain.pool, board.fixed.max_pieces
    room, other_room = _room(board, state.one_bin), _room(board, state.other_bin)
    total = 0.0
    for piece in pool[: state.pooled]:
        total += board.sizes[piece]
    board.meter.work_left -= 4 * state.pooled
    if total > room + other_room or state.pooled > 2 * max_pieces:
        return False

    # Bit i of `split` puts piece i in the first bin. The pieces past those bits go to the two bins in turn.
    bits = min(state.pooled, _PIECES_SPLIT)
    split = 0
    load = 0.0
    count = 0
    for index in range(bits, state.pooled, 2):
        load += board.sizes[pool[index]]
        count += 1
    for number in range(1, (1 << bits) + 1):
        if total - other_room <= load <= room and state.pooled - max_pieces <= count <= max_pieces:
            for index in range(state.pooled):
                in_first = _has_bit(split, index) if index < bits else (index - bits) % 2 == 0
                place(board, pool[index], state.one_bin if in_first else state.other_bin)
            return True
        flipped = 0
        while not _has_bit(number, flipped) and flipped < bits - 1:
            flipped += 1
        split ^= 1 << flipped
        sign = 1 if _has_bit(split, flipped) else -1
        load += sign * board.sizes[pool[flipped]]
        count += sign
    board.meter.work_left -= 8 << bits
    return False


@inner
def _has_bit(number: int, bit: int) -> bool:
    return (number >> bit) & 1 == 1


@inner
def _list_offers(board: Board, chain: EjectionChain) -> None:
    """List the pieces and the pairs of a random sample of the pool, by size."""
    pool, sizes, offers = chain.pool, chain.offer_sizes, chain.offers
    count = 0
    for second in range(min(chain.state.pooled, _SAMPLE)):
        drawn = second + below(board.rng, chain.state.pooled - second)
        pool[second], pool[drawn] = pool[drawn], pool[second]
        for first in range(second + 1):
            size = board.sizes[pool[first]]
            weight = chain.weights[chain.types[pool[first]]]
            if first != second:
                size += board.sizes[pool[second]]
                weight += chain.weights[chain.types[pool[second]]]
            index = count
            while index and sizes[index - 1] > size:
                sizes[index] = sizes[index - 1]
                offers[index + 1] = offers[index]
                index -= 1
            sizes[index] = size
            offer = offers[index + 1]
            offer.weight, offer.first, offer.second = weight, first, second
            count += 1
    for index in range(count):  # An offer that is shorter and heavier takes the place of the next.
        if offers[index + 1].weight < offers[index].weight:
            offers[index + 1] = offers[index]
    for index in range(count, _MOST_OFFERS):
        sizes[index] = np.inf
    board.meter.work_left -= 200 + 40 * count


@inner
def _trade(board: Board, chain: EjectionChain) -> bool:
    """From a random bin on, make the best trade of the first bin that has one. Return whether one had.

    A trade gives none, one or two of a bin's pieces for the heaviest offer that then fits. The bin's top
    stands for no piece. Hard orders spend most of their time here, so the loops call nothing large.
    """
    state, links, sizes, bins = chain.state, board.links, board.sizes, board.totals.bins
    weights, types, offer_sizes = chain.weights, chain.types, chain.offer_sizes
    judged = 0
    best_gain = 0.0
    best_offer, best_first, best_second = 0, NONE, NONE
    number = below(board.rng, bins)
    for _ in range(bins):
        number = number + 1 if number + 1 < bins else 0
        if number in (state.one_bin, state.other_bin):
            continue
        top = top_of(board, number)
        room = _room(board, number)
        count = board.bins[number].count
        vacancies = board.fixed.max_pieces - count if number >= board.fixed.first_bar else 2
        first = top
        for position in range(min(count, _SAMPLE) + 1):
            first_weight = weights[types[first]] if position else 0.0
            second = top
            for lower_position in range(max(position, 1)):  # The second piece lies below the first.
                second_weight = weights[types[second]] if lower_position else 0.0
                fitting = _count_up_to(offer_sizes, room + sizes[first] + sizes[second])
                offer = chain.offers[fitting]
                gain = offer.weight - (first_weight + second_weight)
                if gain > best_gain and _pieces_gained(offer, first, second, top) <= vacancies:
                    best_gain = gain
                    best_offer, best_first, best_second = fitting, first, second
                judged += 1
                second = links[second].next
            first = links[first].next
        if best_offer:
            break
    board.meter.work_left -= 40 * judged
    count_evaluations(board.meter, judged)
    if best_offer:
        _make_trade(board, chain, chain.offers[best_offer], number, (best_first, best_second))
    return best_offer > 0


@inner
def _count_up_to(offer_sizes: Floats, space: float) -> int:
    """Count the offers that fit. A count becomes vector instructions, and so is quicker than a bisection."""
    count = 0
    for index in range(_MOST_OFFERS):
        if offer_sizes[index] <= space:
            count += 1
    return count


@inner
def _pieces_gained(offer: Offer, first: int, second: int, top: int) -> int:
    """Return by how many pieces a bin grows if it gives the slots `first` and `second` for an offer."""
    gained = 1 if offer.first == offer.second else 2
    if first != top:
        gained -= 1
    if second != top:
        gained -= 1
    return gained


@inner
def _make_trade(
    board: Board, chain: EjectionChain, offer: Offer, number: int, given: tuple[int, int]
) -> None:
    _take_from_pool(board, chain, offer.second, number)
    if offer.first != offer.second:
        _take_from_pool(board, chain, offer.first, number)
    for slot in given:
        if not is_top(board, slot):
            _add_to_pool(board, chain, slot)
