"""These kernels are the local search that all five searches share: scan the neighbours, and move."""

from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import below
from cutstock.solvers.search.core.board import FOUND, NONE, OVERFLOW, PAUSED, RECORD, STUCK, Board
from cutstock.solvers.search.core.edits import first_in, is_top, place, refresh, top_of
from cutstock.solvers.search.core.neighbourhoods import judge_source
from cutstock.solvers.search.core.tournament import ABSENT, enter, greatest_key, key_of, winner


@kernel
def descend(board: Board, give_up_at: int) -> int:
    """Make improving moves until STUCK, until the layout is a RECORD, or until PAUSED."""
    scan = board.scan
    while True:
        outcome = find_move(board, give_up_at)
        if outcome != FOUND:
            return outcome
        make_move(board, scan.best_source, scan.best_second, scan.best_partner)
        if board.meter.watched:
            board.meter.work_left = 0


@kernel
def find_move(board: Board, give_up_at: int) -> int:
    """Go on with the scan until it has FOUND its move, or is STUCK or PAUSED. A RECORD isn't scanned.

    The scan also counts as stuck once the meter shows `give_up_at` evaluations.
    """
    scan = board.scan
    if board.totals.first_stale != NONE:
        refresh(board, needs_scan=True)
    if board.totals.placed == board.fixed.pieces:
        board.meter.lowest_level = min(board.meter.lowest_level, _level(board))
        board.meter.highest_level = max(board.meter.highest_level, _level(board))
    if _is_record(board):
        return RECORD
    while board.meter.work_left > 0:
        if scan.improving and not scan.best_improvement:
            return FOUND
        if board.meter.evaluations >= give_up_at:
            return STUCK
        if not _next_source(board):
            return FOUND if scan.improving else STUCK
        judge_source(board)
    return PAUSED


@kernel
def make_move(board: Board, given: int, second: int, taken: int) -> bool:
    """Let the slots `given` and `second`, which may be NONE, change places with `taken`.

    Return whether the layout is then a record.
    """
    scan, move = board.scan, board.last_move
    source, target = board.owners[given], board.owners[taken]
    move.given = given
    move.second = second
    move.taken = taken
    move.source, move.target = source, target
    move.judged, move.improving = scan.judged, scan.improving
    move.level_before = _level(board)
    move.number += 1
    move.is_latest_step = True

    if not is_top(board, given):
        place(board, given, target)
    if second != NONE:
        place(board, second, target)
    if not is_top(board, taken):
        place(board, taken, source)
    refresh(board, needs_scan=True)
    scan.moved = True
    return _is_record(board)


@inner
def _level(board: Board) -> float:
    """Return the figure that must come down: the overflow of the bars, or the height of the fabric."""
    if board.fixed.objective == OVERFLOW:
        return float(board.totals.overflow)
    return greatest_key(board.highest)


@inner
def _is_record(board: Board) -> bool:
    return bool(board.totals.placed == board.fixed.pieces and _level(board) < board.totals.record_level)


@inner
def _next_source(board: Board) -> bool:
    """Go on to the next source, in this bin or in the next. Return False when all have been judged."""
    scan = board.scan
    if scan.bin != NONE and _next_source_in_bin(board):
        return True
    if scan.best_improvement:
        scan.bin += 1
        while scan.bin < board.totals.bins and not board.bins[scan.bin].count:
            scan.bin += 1
        if scan.bin >= board.totals.bins:
            scan.source = board.fixed.first_top
            return False
    else:
        scan.bin = _next_unscanned_bin(board)
        if scan.bin == NONE:
            return False
    scan.source = first_in(board, scan.bin)
    scan.second = NONE
    return True


@inner
def _next_source_in_bin(board: Board) -> bool:
    """A bin's sources are each of its pieces, alone and with each later piece, and last of all its top."""
    scan, links = board.scan, board.links
    if is_top(board, scan.source):
        return False
    following = links[scan.source if scan.second == NONE else scan.second].next
    if board.fixed.moves == 3 and not is_top(board, following):
        scan.second = following
        return True
    scan.source = links[scan.source].next
    scan.second = NONE
    # Best improvement scans every bin, so it judges the moves to this top from their other end.
    return not (scan.best_improvement and is_top(board, scan.source))


@inner
def _next_unscanned_bin(board: Board) -> int:
    """Return the highest bin that has changed since it was scanned, or NONE.

    The other bins hide no gain, so this is the technique of "don't look" bits.
    """
    scan, unscanned = board.scan, board.unscanned
    if scan.bin != NONE:
        _note_scanned(board, scan.bin)
    if greatest_key(unscanned) == ABSENT and board.fixed.rescan and scan.moved:
        scan.moved = False
        scan.judged = 0
        for number in range(board.totals.bins):
            enter(unscanned, number, board.bins[number].excess)
        board.meter.work_left -= 20 * board.totals.bins
    while greatest_key(unscanned) != ABSENT:
        number = winner(unscanned)
        if not _has_two_scanned_twins(board, number):
            return number
        enter(unscanned, number, ABSENT)
        board.meter.work_left -= 100
    return NONE


@inner
def _note_scanned(board: Board, number: int) -> None:
    enter(board.unscanned, number, ABSENT)
    entry = board.bins[board.bins[number].pattern % len(board.bins)]
    if _is_scanned_twin(board, entry.twin, number):
        entry.other_twin = entry.twin
    entry.twin = number


@inner
def _has_two_scanned_twins(board: Board, number: int) -> bool:
    """Twins hold the same sizes on the same bar, and so have the same moves.

    A bin with two scanned twins needs no scan. One is not enough, as a bin may gain by a swap with its twin.
    """
    entry = board.bins[board.bins[number].pattern % len(board.bins)]
    if entry.twin == entry.other_twin:
        return False
    return _is_scanned_twin(board, entry.twin, number) and _is_scanned_twin(board, entry.other_twin, number)


@inner
def _is_scanned_twin(board: Board, twin: int, number: int) -> bool:
    alike = twin != number and board.bins[twin].pattern == board.bins[number].pattern
    return bool(alike and key_of(board.unscanned, twin) == ABSENT)


@inner
def critical_piece(board: Board) -> int:
    """Draw a piece of a bin that is overfull, or too high for a record."""
    count = board.totals.bins
    too_high = greatest_key(board.highest)
    if board.totals.record_level:
        too_high = min(too_high, board.totals.record_level)

    chosen = board.owners[0]  # It stands in if no bin is too high.
    number = below(board.rng, count)
    for _ in range(count):
        if board.bins[number].excess >= too_high and board.bins[number].count:
            chosen = number
            break
        number = number + 1 if number + 1 < count else 0
    board.meter.work_left -= 4 * count + board.bins[chosen].count

    slot = top_of(board, chosen)
    for _ in range(1 + below(board.rng, board.bins[chosen].count)):
        slot = board.links[slot].next
    return slot
