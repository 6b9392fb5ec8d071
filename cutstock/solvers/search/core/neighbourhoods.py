"""The neighbourhoods are shift, swap and two-for-one. Each move is judged from two bins, in constant time.

The *source* is one slot, or two pieces of one bin. It changes places with a *partner*, which is a slot of
another bin. Both are a `Side` of the exchange.
"""

from typing import NamedTuple

import numpy as np

from cutstock.solvers.jit.kernels import inner
from cutstock.solvers.jit.random import below
from cutstock.solvers.search.core.board import (
    BALANCE,
    BLOCK,
    HEIGHT,
    LINES,
    NONE,
    OVERFLOW,
    Board,
    Floats,
    Scan,
)
from cutstock.solvers.search.core.edits import count_evaluations, is_top, takes_more
from cutstock.solvers.search.core.tournament import greatest_key, runner_up_key


class Side(NamedTuple):
    size: float  # what leaves the bin
    rest: float  # the bin's excess without that


@inner
def judge_source(board: Board) -> None:
    """Judge the source's moves up to the first that improves, or for best improvement all of them."""
    fixed, scan = board.fixed, board.scan
    sizes = board.sizes
    rests = board.rests
    owners = board.owners
    own_bin = scan.bin
    on_bars = fixed.objective == OVERFLOW
    first_improvement = not scan.best_improvement
    source = _source_side(board)

    first, end, in_own_bin = _partners(board)
    first_block = first // BLOCK
    blocks = (end - 1) // BLOCK + 1 - first_block
    # A random starting point keeps the first improvement from always being among the same pieces.
    rotation = below(board.rng, blocks * BLOCK) if first_improvement else 0
    block = rotation // BLOCK

    # Where every promising move improves, those that can't be the best need only be counted.
    promising_improves = (on_bars or fixed.objective == BALANCE) and fixed.max_pieces > fixed.pieces
    may_count = scan.best_improvement and promising_improves
    peak = _lone_peak(board) if may_count else np.nan

    judged = 0
    for _ in range(blocks):
        start = (first_block + block) * BLOCK
        stop = min(start + BLOCK, end if is_top(board, start) else fixed.pieces)

        # These two loops stand here, with unsigned indices and `&`, so that they become vector instructions.
        promising = 0
        for offset in range(BLOCK):
            at = np.uint64(start + offset)
            if _is_promising(on_bars, source, Side(sizes[at], rests[at])) & (owners[at] != own_bin):
                promising += 1
        counting = promising > 0 and may_count and first <= start
        if counting:
            contenders = 0
            for offset in range(BLOCK):
                at = np.uint64(start + offset)
                if _may_be_best(scan, on_bars, source, Side(sizes[at], rests[at]), peak):
                    contenders += 1
            if not contenders:
                scan.improving += promising
                promising = 0
        board.meter.work_left -= BLOCK

        if promising:
            board.meter.work_left -= 3 * BLOCK
            for offset in range(BLOCK):
                slot = start + (offset + rotation) % BLOCK
                partner = Side(sizes[slot], rests[slot])
                is_neighbour = first <= slot < stop and owners[slot] != own_bin
                if not (is_neighbour and _is_promising(on_bars, source, partner)):
                    continue
                if counting and not _may_be_best(scan, on_bars, source, partner, peak):
                    scan.improving += 1
                    continue
                _judge_exactly(board, source, slot)
                if scan.improving and first_improvement:
                    break

        judged += stop - max(start, first)
        if scan.improving and first_improvement:
            break
        block = block + 1 if block + 1 < blocks else 0
    else:
        judged -= in_own_bin
    scan.judged += judged
    board.meter.work_left -= 100
    count_evaluations(board.meter, judged)


@inner
def _source_side(board: Board) -> Side:
    scan = board.scan
    size = board.sizes[scan.source]
    if scan.second != NONE:
        size += board.sizes[scan.second]
    return Side(size, board.bins[scan.bin].excess - size)


@inner
def _partners(board: Board) -> tuple[int, int, int]:
    """Return the range of the source's partners, and how many to discount for lying in its own bin."""
    fixed, scan = board.fixed, board.scan
    count = board.bins[scan.bin].count
    end = fixed.first_top + board.totals.bins
    if is_top(board, scan.source) or scan.second != NONE:
        return 0, fixed.pieces, count
    if fixed.moves == 1:
        return fixed.first_top, end, 1
    if not scan.best_improvement:
        return 0, end, count + 1
    # Each swap is judged from its earlier piece only. A bin's first piece discounts all the pairs within it.
    in_own_bin = 1
    if is_top(board, board.links[scan.source].previous):
        in_own_bin += count * (count - 1) // 2
    return scan.source + 1, end, in_own_bin


@inner
def _lone_peak(board: Board) -> float:
    """Return the greatest excess, or NaN if two bins share it, as no move can lower it then."""
    peak = greatest_key(board.highest)
    return peak if runner_up_key(board.highest) < peak else np.nan


@inner
def _overflow(excess: float) -> float:
    return 0.0 if excess < 0 else excess  # Unlike `max`, this keeps a NaN.


@inner
def _levelling(one: Side, other: Side) -> float:
    """Return half of what the sum of squared excesses falls by. No fabric's objective gains without this."""
    return (one.size - other.size) * (one.rest - other.rest)


@inner
def _overflow_removed(one: Side, other: Side) -> float:
    before = _overflow(one.rest + one.size) + _overflow(other.rest + other.size)
    return before - _overflow(one.rest + other.size) - _overflow(other.rest + one.size)


@inner
def _is_promising(on_bars: bool, source: Side, partner: Side) -> bool:
    """Say whether an exchange may be a gain. No branch depends on the slot, so a block is done at once."""
    levelling = _levelling(source, partner)
    if not on_bars:
        return levelling > 0
    removed = _overflow_removed(source, partner)
    return (removed > 0) | ((removed == 0) & (levelling < 0))


@inner
def _may_be_best(scan: Scan, on_bars: bool, source: Side, partner: Side, peak: float) -> bool:
    """Say whether an exchange may beat the best move so far, by overflow or by balance."""
    levelling = _levelling(source, partner)
    gain, tie_gain = scan.gain, scan.tie_gain
    if on_bars:
        removed = _overflow_removed(source, partner)
        return (removed > gain) | ((removed == gain) & (-levelling > tie_gain))
    touches_peak = (partner.size + partner.rest == peak) | (source.size + source.rest == peak)
    return (touches_peak & (levelling > 0)) | ((gain == 0) & (levelling > tie_gain))


@inner
def _judge_exactly(board: Board, source: Side, slot: int) -> None:
    """Count a promising exchange if it is allowed and improves, and note it if it is the best so far."""
    if not _is_allowed(board, slot):
        return
    scan = board.scan
    gain, tie_gain = _gain(board, source, Side(board.sizes[slot], board.rests[slot]))
    if gain > 0 or tie_gain > 0:
        scan.improving += 1
    if gain > scan.gain or (gain == scan.gain and tie_gain > scan.tie_gain):
        scan.gain, scan.tie_gain = gain, tie_gain
        scan.best_source = scan.source
        scan.best_second = scan.second
        scan.best_partner = slot
    board.meter.work_left -= 20


@inner
def _is_allowed(board: Board, partner: int) -> bool:
    """An exchange must move a piece, and the bin that gains one must have a place for it."""
    scan = board.scan
    if is_top(board, scan.source):
        return not is_top(board, partner) and takes_more(board, scan.bin)
    if is_top(board, partner) or scan.second != NONE:
        return takes_more(board, board.owners[partner])
    return True


@inner
def _gain(board: Board, one: Side, other: Side) -> tuple[float, float]:
    """Return what the objective and its tie-breaker gain by an exchange."""
    objective = board.fixed.objective
    if objective == OVERFLOW:
        return _overflow_removed(one, other), -_levelling(one, other)

    old, other_old = one.rest + one.size, other.rest + other.size
    new, other_new = one.rest + other.size, other.rest + one.size
    height_gain = _fall_of_greatest(board.highest, old, other_old, max(new, other_new))
    if objective == BALANCE:
        return height_gain, _levelling(one, other)
    if objective == HEIGHT:
        return height_gain, 0.0
    lines_gain = _fall_of_greatest(board.roomiest, -old, -other_old, -min(new, other_new))
    if objective == LINES:
        return lines_gain, 0.0
    return height_gain, lines_gain


@inner
def _fall_of_greatest(tree: Floats, old: float, other_old: float, greater_new: float) -> float:
    """Return what a tournament's greatest key falls by when two keys with a fixed sum come closer."""
    greatest = greatest_key(tree)
    if old != greatest and other_old != greatest:
        return 0.0
    return greatest - max(runner_up_key(tree), greater_new)
