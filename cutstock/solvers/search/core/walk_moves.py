"""These kernels find and make the single moves of a plug-in's `Walk`. They judge a move by the overflow."""

import numpy as np
from numpy.typing import NDArray

from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import below
from cutstock.solvers.search.core.board import NONE, Board
from cutstock.solvers.search.core.descent import critical_piece
from cutstock.solvers.search.core.edits import is_top, place, takes_more, top_of

_SLOTS_TRIED = 64  # The best move is sought among so many of a bin. More finds a better one, and is slower.
_MOST_DRAWS = 100  # After so many draws that are no move, a random move is given up.


@kernel
def best_move(board: Board, aim: float, is_tabu: NDArray[np.bool_]) -> tuple[int, int, float]:
    """Return a piece of an overfull bin, its partner and the change of overflow. The piece may be NONE."""
    best_piece, best_partner = NONE, NONE
    least_change, least_tie = np.inf, np.inf
    piece = critical_piece(board)
    for _ in range(min(board.bins[board.owners[piece]].count + 1, _SLOTS_TRIED)):
        if not is_top(board, piece) and not is_tabu[piece]:
            for index in range(board.fixed.pieces + board.totals.bins):
                partner = _slot(board, index)
                if not _is_move(board, piece, partner):
                    continue
                if not is_top(board, partner) and is_tabu[partner]:
                    continue
                change, tie = _judge(board, aim, piece, partner)
                if change < least_change or (change == least_change and tie < least_tie):
                    best_piece, best_partner = piece, partner
                    least_change, least_tie = change, tie
        piece = board.links[piece].next
    return best_piece, best_partner, least_change


@kernel
def random_move(board: Board, aim: float) -> tuple[int, int, float]:
    """Return any piece, a partner and the change of overflow. The piece is NONE if no move was found."""
    for _ in range(_MOST_DRAWS):
        piece = below(board.rng, board.fixed.pieces)
        partner = _slot(board, below(board.rng, board.fixed.pieces + board.totals.bins))
        if _is_move(board, piece, partner):
            change, _tie = _judge(board, aim, piece, partner)
            return piece, partner, change
    return NONE, NONE, 0.0


@kernel
def exchange(board: Board, piece: int, partner: int) -> None:
    source = board.owners[piece]
    place(board, piece, board.owners[partner])
    if not is_top(board, partner):
        place(board, partner, source)


@inner
def _slot(board: Board, index: int) -> int:
    """Return the slot with this index, counting first the pieces and then the tops."""
    return index if index < board.fixed.pieces else top_of(board, index - board.fixed.pieces)


@inner
def _is_move(board: Board, piece: int, partner: int) -> bool:
    if board.owners[partner] == board.owners[piece]:
        return False
    if is_top(board, partner):
        return takes_more(board, board.owners[partner])
    return bool(board.fixed.moves > 1 and board.sizes[partner] != board.sizes[piece])


@inner
def _judge(board: Board, aim: float, piece: int, partner: int) -> tuple[float, float]:
    """Return the change of the overflow, and a tie-breaker that is lower the more the two bins even out."""
    board.meter.evaluations += 1
    source = board.bins[board.owners[piece]].excess - aim
    target = board.bins[board.owners[partner]].excess - aim
    passed = board.sizes[piece] - board.sizes[partner]
    before = max(source, 0.0) + max(target, 0.0)
    after = max(source - passed, 0.0) + max(target + passed, 0.0)
    return after - before, passed * (target + passed - source)
