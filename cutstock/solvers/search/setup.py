"""From a problem to an empty board, and from a board's arrays back to a Layout."""

import numpy as np

from cutstock.problem.layout import Layout
from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.search.board import (
    AT,
    BALANCE,
    BLOCK,
    COLUMN,
    KIND,
    LINK,
    NONE,
    OVERFLOW,
    Board,
    Snapshot,
    record,
)
from cutstock.solvers.search.parameters import OBJECTIVES, Neighbourhood
from cutstock.solvers.search.tournament import tournament

NO_LIMIT = 2**62
_KIND_LOOKS = 2_000_000  # at most about this many kinds are looked at for all the bars together


def new_board(problem: Problem, parameters: Neighbourhood, seed: int, items: Ints, bars: Ints) -> Board:
    """`items` gives each piece's item, and `bars` each kind's bar. No column is open yet."""
    pieces = len(items)
    most = most_columns(problem)
    tops = _whole_blocks(pieces)
    slots = tops + _whole_blocks(most)
    sizes, owners = np.zeros(slots), np.arange(-tops, slots - tops)
    sizes[:pieces], owners[:tops] = problem.sizes[items], NONE
    links, columns, kinds = np.zeros(slots, LINK), np.zeros(most, COLUMN), np.zeros(len(bars) + 1, KIND)
    links["next"] = links["previous"] = np.arange(slots)
    columns["kind"] = NONE
    stock = [problem.bars[bar] for bar in bars.tolist()]
    kinds[:-1] = [(bar.cost, bar.quantity or NO_LIMIT, bar.capacity) for bar in stock]

    at, longest = record(AT), sizes.max()
    at.pieces, at.tops, at.total, at.random = pieces, tops, problem.total_size, seed
    at.objective = OBJECTIVES.index(parameters.objective) if problem.columns else OVERFLOW
    at.moves, at.max_pieces = parameters.moves, problem.max_pieces or pieces + 1
    # These objectives look at all columns, so a move can open a gain between two that it didn't touch.
    at.recheck = at.objective < BALANCE
    at.window = min(len(bars), max(16, min(256, _KIND_LOOKS // pieces)))
    at.pool = bool(stock) and all(bar.quantity or bar.capacity < longest for bar in stock)
    at.stale = at.column = NONE
    at.until = at.patience = NO_LIMIT
    highest, roomiest, pending = (tournament(most) for _ in range(3))
    rests, twins = np.full(slots, np.nan), np.zeros(2 * most, np.int64)
    return Board(at, sizes, rests, owners, links, columns, kinds, highest, roomiest, pending, twins)


def new_snapshot(problem: Problem) -> Snapshot:
    pieces = problem.piece_count
    return Snapshot(
        np.empty(pieces, np.int64), np.empty(pieces, np.int64), np.empty(most_columns(problem), np.int64)
    )


def to_layout(kept: Snapshot, pool: int, items: Ints, bars: Ints) -> Layout:
    """A row for each column but the pool, and an entry for each piece, in stacking order."""
    kinds = kept.kinds[pool : int(np.argmax(kept.kinds == NONE))]
    pieces = np.flatnonzero(kept.owners >= pool)
    rows = kept.owners[pieces] - pool
    pieces = pieces[np.lexsort((kept.landed[pieces], rows))]
    starts = np.append(0, np.bincount(rows, minlength=len(kinds)).cumsum())
    row_bars = bars[kinds] if len(bars) else np.zeros_like(kinds)
    return Layout(np.ones_like(kinds), row_bars, starts, items[pieces], np.ones_like(pieces))


def most_columns(problem: Problem) -> int:
    """One for each piece, one for the pool, and one that stays closed and so ends the list."""
    return max(problem.piece_count, problem.columns or 0) + 2


def _whole_blocks(count: int) -> int:
    return -(-count // BLOCK) * BLOCK
