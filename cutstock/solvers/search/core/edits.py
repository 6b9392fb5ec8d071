"""These functions change a board, and keep its figures true."""

import numpy as np

from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import scramble
from cutstock.solvers.search.core.board import NONE, Board, Meter, Snapshot
from cutstock.solvers.search.core.tournament import ABSENT, enter, winner


@inner
def count_evaluations(meter: Meter, count: int) -> None:
    """At the limit of evaluations the work is spent too, so a search stops at one place at any pace."""
    meter.evaluations += count
    if meter.evaluations >= meter.evaluation_limit:
        meter.work_left = 0


@inner
def top_of(board: Board, number: int) -> int:
    return int(board.fixed.first_top + number)


@inner
def is_top(board: Board, slot: int) -> bool:
    return bool(slot >= board.fixed.first_top)


@inner
def first_in(board: Board, number: int) -> int:
    """Return a bin's lowest piece, or its top if it is empty."""
    return int(board.links[top_of(board, number)].next)


@inner
def takes_more(board: Board, number: int) -> bool:
    """Say whether `max_pieces` lets a bin hold another piece. The pile always may."""
    return bool(board.bins[number].count < board.fixed.max_pieces or number < board.fixed.first_bar)


@inner
def place(board: Board, piece: int, number: int) -> None:
    """Put a piece on top of a bin, or with NONE take it off the board."""
    totals, links = board.totals, board.links
    link = links[piece]
    source = board.owners[piece]
    if source != NONE:
        links[link.previous].next = link.next
        links[link.next].previous = link.previous
        board.bins[source].load -= board.sizes[piece]
        board.bins[source].count -= 1
        board.rests[piece] = np.nan
        totals.placed -= 1
        _note_change(board, source)
    board.owners[piece] = number
    if number != NONE:
        top = top_of(board, number)
        totals.placements += 1
        link.placed_at = totals.placements
        link.next = top
        link.previous = links[top].previous
        links[link.previous].next = piece
        links[top].previous = piece
        board.bins[number].load += board.sizes[piece]
        board.bins[number].count += 1
        totals.placed += 1
        _note_change(board, number)


@inner
def set_kind(board: Board, number: int, kind: int) -> None:
    """Change a bin's bar. This also opens the bin after the last, and with NONE gives a bar back."""
    totals, held = board.totals, board.bins[number]
    if held.kind != NONE:
        board.kinds[held.kind].left += 1
        totals.cost -= board.kinds[held.kind].cost
    totals.capacity -= held.capacity
    held.kind = kind
    held.capacity = 0.0
    if kind != NONE:
        board.kinds[kind].left -= 1
        totals.cost += board.kinds[kind].cost
        held.capacity = board.kinds[kind].capacity
        totals.capacity += held.capacity
        totals.bins = max(totals.bins, number + 1)
    _note_change(board, number)


@inner
def bar_kinds(board: Board) -> int:
    """Return how many kinds of bar there are."""
    return len(board.kinds) - 1


@inner
def column_kind(board: Board) -> int:
    """Return the kind of a fabric's columns and of the pile, which follows the kinds of bar."""
    return len(board.kinds) - 1


@inner
def close(board: Board, number: int) -> None:
    """Take a bin away. Its pieces go where there is most room, and the last bin takes its number."""
    last = board.totals.bins - 1
    set_kind(board, number, NONE)
    while board.bins[number].count:
        place(board, first_in(board, number), winner(board.roomiest))
    if number != last:
        kind = board.bins[last].kind
        set_kind(board, last, NONE)
        set_kind(board, number, kind)
        while board.bins[last].count:
            piece = first_in(board, last)
            placed_at = board.links[piece].placed_at
            place(board, piece, number)
            board.links[piece].placed_at = placed_at
    board.totals.bins = last


@inner
def _note_change(board: Board, number: int) -> None:
    """Update the figures that follow from a bin's load and bar. The slower ones wait for `refresh`."""
    totals, held = board.totals, board.bins[number]
    excess = held.load - held.capacity
    totals.overflow += max(excess, 0.0) - max(held.excess, 0.0)
    held.excess = excess
    may_receive = held.kind != NONE and takes_more(board, number)
    enter(board.roomiest, number, -excess if may_receive else ABSENT)
    if not held.stale:
        held.stale = True
        held.next_stale = totals.first_stale
        totals.first_stale = number
    board.meter.work_left -= 50


@inner
def refresh(board: Board, needs_scan: bool) -> None:
    """Bring the bins that have changed up to date, and start the scan of the neighbourhood afresh."""
    totals, scan = board.totals, board.scan
    while totals.first_stale != NONE:
        number = totals.first_stale
        held = board.bins[number]
        held.stale = False
        totals.first_stale = held.next_stale

        is_open = held.kind != NONE
        pattern = np.uint64(held.kind)
        slot = top_of(board, number)
        for _ in range(held.count + 1):
            board.rests[slot] = held.excess - board.sizes[slot] if is_open else np.nan
            pattern += scramble(np.uint64(board.sizes[slot]))
            slot = board.links[slot].next
        held.pattern = np.int64(pattern)
        enter(board.highest, number, held.excess if is_open else ABSENT)
        enter(board.unscanned, number, held.excess if is_open and needs_scan else ABSENT)
        board.meter.work_left -= 50 + 5 * held.count
    scan.bin = NONE
    scan.gain = scan.tie_gain = 0.0
    scan.judged = scan.improving = 0


@kernel
def restore(board: Board, snapshot: Snapshot, is_local_optimum: bool) -> None:
    """Bring a layout back. The bins of a local optimum need no scan until they change again."""
    bins = len(snapshot.kinds)
    for number in range(bins):
        if board.bins[number].kind != snapshot.kinds[number]:
            set_kind(board, number, snapshot.kinds[number])
    for piece in range(board.fixed.pieces):
        if board.owners[piece] != snapshot.owners[piece]:
            place(board, piece, snapshot.owners[piece])
        board.links[piece].placed_at = snapshot.placed_at[piece]
    for number in range(bins, board.totals.bins):
        set_kind(board, number, NONE)
    board.totals.bins = bins
    if is_local_optimum:
        refresh(board, needs_scan=False)
    board.meter.work_left -= 2 * board.fixed.pieces
