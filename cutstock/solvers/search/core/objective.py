"""These functions measure a whole layout. Less is always better."""

import numpy as np

from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.search.core.board import BALANCE, HEIGHT, LINES, OVERFLOW, Board

Score = tuple[float, float]  # a figure and its tie-breaker


@kernel
def measure(board: Board, aim: float) -> tuple[Score, Score, float, int]:
    """Return the objective, the overflow above `aim`, the greatest excess and the cost, all in one call."""
    greatest_excess = 0.0
    for number in range(board.totals.bins):
        greatest_excess = max(greatest_excess, board.bins[number].excess)
    return objective(board), _overflow_above(board, aim), greatest_excess, board.totals.cost


@inner
def objective(board: Board) -> Score:
    """Return the search's own objective."""
    totals, chosen = board.totals, board.fixed.objective
    # Measured from a whole number near the mean, the squares stay small and so are exact.
    mean = 0.0 if chosen == OVERFLOW else totals.overflow // totals.bins
    height = 0.0
    lines = np.inf
    squares = 0.0
    for number in range(totals.bins):
        excess = board.bins[number].excess
        height = max(height, excess)
        lines = min(lines, excess)
        squares += (excess - mean) * (excess - mean)
    board.meter.work_left -= 8 * totals.bins
    if chosen == OVERFLOW:
        return totals.overflow, -squares
    if chosen == HEIGHT:
        return height, 0.0
    if chosen == LINES:
        return -lines, 0.0
    if chosen == BALANCE:
        return height, squares
    return height, -lines


@inner
def _overflow_above(board: Board, aim: float) -> Score:
    """Return the length that stands above an excess of `aim`. A tie goes to room that lies in few bins."""
    overflow = 0.0
    squared_room = 0.0
    for number in range(board.totals.bins):
        above = board.bins[number].excess - aim
        room = max(0.0, -above)
        overflow += max(0.0, above)
        squared_room += room * room
    board.meter.work_left -= 4 * board.totals.bins
    return overflow, -squared_room
