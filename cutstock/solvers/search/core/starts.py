"""A first layout is given, or has its pieces dealt to the bins, or packed on bars by best fit."""

import math
from itertools import islice

import numpy as np

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import kernel
from cutstock.solvers.jit.random import below
from cutstock.solvers.search.core.board import NONE, PILE, Board, Floats, Snapshot
from cutstock.solvers.search.core.edits import column_kind, place, set_kind, takes_more
from cutstock.solvers.search.core.tournament import (
    ABSENT,
    enter,
    first_reaching,
    greatest_key,
    tournament,
    winner,
)
from cutstock.solvers.search.core.working import WorkingLayout

_ON_ROOMIEST, _AT_RANDOM = False, True  # These are the two ways to deal.
_SCATTERED_SHARE = 0.25  # The start `arrival` moves this share of the pieces to random bins.
# These limit how many kinds of bar lead a packing. More finds a cheaper first plan, and finds it later.
_MOST_LEADING_KINDS = 12
_MOST_PIECES_PACKED = 50_000


def lay(working: WorkingLayout, start: str, random: np.random.Generator) -> None:
    """Lay one of `parameters.STARTS` on the bins that are open."""
    board = working.board
    count = len(working.items)
    clear(board, int(board.totals.bins))
    if start == "greedy":
        deal(board, working.longest_first, _ON_ROOMIEST)
    elif start == "random":
        deal(board, np.arange(count), _AT_RANDOM)
    else:
        deal(board, np.arange(count), _ON_ROOMIEST)
        scattered = random.permutation(count)[: math.ceil(count * _SCATTERED_SHARE)]
        deal(board, scattered, _AT_RANDOM)


def lay_given(working: WorkingLayout, layout: Layout) -> None:
    """Lay a layout on its own bars, in its own order. Optional pieces are left out."""
    problem = working.problem
    ends = problem.quantities.cumsum().tolist()
    unlaid = {item: iter(range(end - problem.items[item].quantity, end)) for item, end in enumerate(ends)}
    kind_of_bar = working.bars.argsort().tolist()
    column = len(problem.bars)  # This is the kind of a fabric's columns, and of the pile.

    bins: list[tuple[int, list[int]]] = []  # each with its kind and its pieces
    for count, bar, entries in layout.rows():
        for _ in range(count):
            ordered = [(unlaid[item], quantity) for item, quantity in entries if item in unlaid]
            pieces = [piece for supply, quantity in ordered for piece in islice(supply, quantity)]
            if problem.columns:
                bins.append((column, pieces))
            elif pieces:
                bins.append((kind_of_bar[bar], pieces))

    uncut = [piece for supply in unlaid.values() for piece in supply]
    if problem.columns:
        bins += [(column, [])] * (problem.columns - len(bins))
    elif working.has_pile:
        bins.insert(PILE, (column, uncut))
    else:  # Without a pile, some kind of bar never runs out, and holds any piece.
        unlimited = [number for number, bar in enumerate(problem.bars) if not bar.quantity]
        longest = max(unlimited, key=lambda number: problem.bars[number].capacity)
        bins += [(kind_of_bar[longest], [piece]) for piece in uncut]

    clear(working.board, 0)
    working.restore(_snapshot_of(bins))


def _snapshot_of(bins: list[tuple[int, list[int]]]) -> Snapshot:
    in_stacking_order = np.array([piece for _, pieces in bins for piece in pieces], np.int64)
    positions = in_stacking_order.argsort()
    owners = np.arange(len(bins)).repeat([len(pieces) for _, pieces in bins])
    return Snapshot(owners[positions], positions, np.array([kind for kind, _ in bins], np.int64))


def bar_preferences(working: WorkingLayout) -> list[Ints]:
    """Return a few different orders in which to try the kinds of bar."""
    capacities = working.board.kinds["capacity"][:-1]
    costs = working.board.kinds["cost"][:-1]
    best_value_first = np.lexsort((-capacities, costs / capacities))
    longest_first = np.lexsort((costs, -capacities))
    shortest_first = np.lexsort((costs, capacities))
    as_listed = np.argsort(working.bars)
    cheapest_first = np.lexsort((-capacities, costs))
    orders = [best_value_first, longest_first, shortest_first, as_listed, cheapest_first]

    leading_kinds = min(len(costs), _MOST_LEADING_KINDS, _MOST_PIECES_PACKED // len(working.items))
    orders += [np.roll(best_value_first, -leader) for leader in range(1, leading_kinds)]
    distinct = {order.tobytes(): order for order in orders}
    return list(distinct.values())


def pack(working: WorkingLayout, preferred: Ints) -> None:
    """Pack the pieces by best-fit decreasing, on bars that are taken in the `preferred` order."""
    board = working.board
    clear(board, working.first_bar)
    supply = tournament(len(preferred))
    rooms = tournament(len(board.bins))
    stack = np.empty(len(board.bins), np.int64)
    best_fit(board, working.longest_first, preferred, supply, rooms, stack)


@kernel
def clear(board: Board, bins: int) -> None:
    """Take every piece off, and leave this many bins open."""
    totals = board.totals
    for piece in range(board.fixed.pieces):
        if board.owners[piece] != NONE:
            place(board, piece, NONE)
    for number in range(bins, totals.bins):
        set_kind(board, number, NONE)
    for number in range(totals.bins, bins):
        set_kind(board, number, column_kind(board))
    totals.bins = bins


@kernel
def deal(board: Board, pieces: Ints, at_random: bool) -> None:
    """Put each piece on the bin with most room, or `at_random` on any that takes it."""
    for piece in pieces:
        number = below(board.rng, board.totals.bins)
        if not (at_random and takes_more(board, number)):
            number = winner(board.roomiest)
        if takes_more(board, number):  # If every bin is full, the piece is in one already, and stays there.
            place(board, piece, number)


@kernel
def best_fit(
    board: Board, longest_first: Ints, preferred: Ints, supply: Floats, rooms: Floats, stack: Ints
) -> None:
    """Put each piece on the bar where it fits most tightly, or else on a new one.

    A new bar is the first of the `preferred` kinds that is left and long enough, which the tournament
    `supply` finds. A bar waits in the tournament `rooms` until the pieces are short enough for it. Such bars
    join the `stack` from the roomiest down, so the tightest fit is always its top.
    """
    depth = 0
    for rank in range(len(preferred)):
        enter(supply, rank, board.kinds[preferred[rank]].capacity)
    for piece in longest_first:
        size = board.sizes[piece]
        while greatest_key(rooms) >= size:
            stack[depth] = winner(rooms)
            enter(rooms, stack[depth], ABSENT)
            depth += 1
        if depth:
            depth -= 1
            number = stack[depth]
        elif greatest_key(supply) >= size:
            rank = first_reaching(supply, size)
            number = board.totals.bins
            set_kind(board, number, preferred[rank])
            if not board.kinds[preferred[rank]].left:
                enter(supply, rank, ABSENT)
        else:
            place(board, piece, PILE)
            continue
        place(board, piece, number)
        if takes_more(board, number):
            enter(rooms, number, -board.bins[number].excess)
        board.meter.work_left -= 200
