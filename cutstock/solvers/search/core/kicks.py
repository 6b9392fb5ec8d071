"""These kernels make the kicks of iterated local search.

`board` explains bins, excess and the pile, and its `Meter` explains the work that a kernel subtracts.
"""

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import below
from cutstock.solvers.search.core.board import NONE, PILE, Board
from cutstock.solvers.search.core.descent import critical_piece
from cutstock.solvers.search.core.edits import bar_kinds, close, first_in, place, set_kind, takes_more
from cutstock.solvers.search.core.stock import (
    CHANGE_ONE_BAR,
    has_choice_of_bars,
    meet_budget,
    open_bars,
    random_bar,
    shortest_kind_holding,
)

_KICKS_PER_BAR_CHANGE = 4  # Where there is a choice of bars, one kick in this many changes one.
_REDRAWS = 8  # A partner that would make a swap pointless is drawn again, up to this many times.
# These limit the number of bars in a recut. A larger recut changes more, and is accepted less often.
_FEWEST_BARS_RECUT = 2
_MOST_BARS_RECUT = 5


@kernel
def kick_at_random(board: Board, most_moves: int, old_kinds: Ints) -> bool:
    """Make a few random moves, or now and then change the mix of bars. Return whether the bars changed.

    `old_kinds` holds the kind of each bin before the kick.
    """
    if has_choice_of_bars(board) and below(board.rng, _KICKS_PER_BAR_CHANGE) == 0:
        meet_budget(board, CHANGE_ONE_BAR)
        if _bars_differ(board, old_kinds):
            return True
    _random_moves(board, most_moves)
    return False


@inner
def _bars_differ(board: Board, old_kinds: Ints) -> bool:
    board.meter.work_left -= 2 * board.totals.bins
    if board.totals.bins != len(old_kinds):
        return True
    for number in range(len(old_kinds)):  # noqa: SIM110  A kernel can't compile a generator expression.
        if board.bins[number].kind != old_kinds[number]:
            return True
    return False


@inner
def _random_moves(board: Board, most_moves: int) -> None:
    """Make a chain of swaps or single moves. It begins in a bin that is too high, and follows the pieces."""
    piece = critical_piece(board)
    for _ in range(1 + below(board.rng, most_moves)):
        source = board.owners[piece]
        partner = _random_partner(board, piece)
        may_swap = board.fixed.moves > 1
        if may_swap and board.sizes[partner] != board.sizes[piece]:
            target = board.owners[partner]
            place(board, partner, source)
        else:
            target = _random_other_bin(board, source)
        if takes_more(board, target):
            place(board, piece, target)
        piece = first_in(board, target)


@inner
def _random_other_bin(board: Board, source: int) -> int:
    bins = board.totals.bins
    offset = 1 + below(board.rng, bins - 1)
    return int((source + offset) % bins)


@inner
def _random_partner(board: Board, piece: int) -> int:
    """Draw a piece, if possible one of another size in another bin."""
    partner = below(board.rng, board.fixed.pieces)
    for _ in range(_REDRAWS):
        if board.owners[partner] != board.owners[piece] and board.sizes[partner] != board.sizes[piece]:
            break
        partner = below(board.rng, board.fixed.pieces)
    return partner


@kernel
def recut(board: Board, loose: Ints) -> int:
    """Give a few bars back, and cut their pieces by first fit from bars that are drawn at random.

    Write those pieces at the start of `loose`, and return their number.
    """
    count = _give_bars_back(board, loose)
    for first in range(count):
        if board.owners[loose[first]] != NONE:
            continue
        kind = _random_kind_holding(board, board.sizes[loose[first]])
        if kind == NONE:
            place(board, loose[first], PILE)  # The stock has run out, so the piece stays uncut.
            continue
        number = board.totals.bins
        set_kind(board, number, kind)
        for piece in loose[first:count]:
            room = -board.bins[number].excess
            fits = board.sizes[piece] <= room and takes_more(board, number)
            if fits and board.owners[piece] == NONE:
                place(board, piece, number)
        board.meter.work_left -= 4 * count
    return count


@inner
def _give_bars_back(board: Board, loose: Ints) -> int:
    """Close a few bars, shuffle their pieces into `loose`, and return the number of the pieces."""
    bars = _FEWEST_BARS_RECUT + below(board.rng, _MOST_BARS_RECUT - _FEWEST_BARS_RECUT + 1)
    count = 0
    for _ in range(min(bars, open_bars(board))):
        number = random_bar(board)
        while board.bins[number].count:
            piece = first_in(board, number)
            place(board, piece, NONE)
            # The piece takes a random place, whose holder goes to the end: a Fisher-Yates shuffle.
            index = below(board.rng, count + 1)
            loose[count] = loose[index]
            loose[index] = piece
            count += 1
        close(board, number)
    return count


@inner
def _random_kind_holding(board: Board, size: float) -> int:
    """Draw a kind of bar that is left and holds this size. Return NONE if there is none."""
    first = shortest_kind_holding(board, size)
    choices = bar_kinds(board) - first
    start = below(board.rng, choices)
    for offset in range(choices):
        kind = first + (start + offset) % choices
        board.meter.work_left -= 4
        if board.kinds[kind].left:
            return kind
    return NONE
