"""These kernels choose the bars: a set that costs less than the best plan, which the pieces must then fit."""

import numpy as np

from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import below, uniform
from cutstock.solvers.search.core.board import NONE, PILE, Board
from cutstock.solvers.search.core.edits import bar_kinds, close, column_kind, set_kind
from cutstock.solvers.search.core.tournament import winner

# `meet_budget` may first change some bars at random, so that every mix of lengths gets its turn.
KEEP_MIX, CHANGE_ONE_BAR, NEW_MIX = range(3)

_BARS_TRIED = 16  # One change compares so many bars. More does less harm to the layout, and is slower.
_MOST_BARS_CHANGED = 1000  # A new mix changes up to so many. More reaches further, and leaves more to mend.
_SHORTAGE_WEIGHT = 4  # Length that the whole set lacks is so much worse than the overflow of one bar.


@kernel
def shrink(board: Board) -> None:
    """Give back the empty bars, and change every other one for the cheapest that holds its pieces."""
    fixed = board.fixed
    totals = board.totals
    kinds = board.kinds
    for number in range(totals.bins - 1, fixed.first_bar - 1, -1):
        held = board.bins[number]
        if not held.count:
            close(board, number)
            continue
        cheapest = held.kind
        first = shortest_kind_holding(board, held.load)
        for kind in range(first, min(first + fixed.kinds_compared, bar_kinds(board))):
            if kinds[kind].left and kinds[kind].cost < kinds[cheapest].cost:
                cheapest = kind
        if cheapest != held.kind:
            set_kind(board, number, cheapest)
    board.meter.work_left -= 10 * totals.bins * fixed.kinds_compared


@kernel
def set_pile(board: Board, capacity: float) -> None:
    """Allow this much to stay uncut."""
    board.kinds[column_kind(board)].capacity = capacity
    set_kind(board, PILE, column_kind(board))


@kernel
def meet_budget(board: Board, mix: int) -> bool:
    """Change bars until they cost no more than the budget, then spend what is left. False if they can't."""
    if mix == CHANGE_ONE_BAR:
        _change_one_bar(board)
    elif mix == NEW_MIX:
        _change_many_bars(board)
    while board.totals.cost > board.totals.budget:
        if not _save_once(board):
            return False
    if has_choice_of_bars(board):
        for _ in range(board.fixed.kinds_compared):
            if not _spend_once(board):
                break
    return True


@inner
def has_choice_of_bars(board: Board) -> bool:
    return bool(bar_kinds(board) > 1 or board.fixed.has_pile)


@inner
def shortest_kind_holding(board: Board, load: float) -> int:
    """Find by bisection the shortest kind of bar that holds this load. If none does, return their count."""
    low, high = 0, bar_kinds(board)
    while low < high:
        middle = (low + high) // 2
        if board.kinds[middle].capacity < load:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def open_bars(board: Board) -> int:
    return int(board.totals.bins - board.fixed.first_bar)


@inner
def random_bar(board: Board) -> int:
    return int(board.fixed.first_bar + below(board.rng, open_bars(board)))


@inner
def _change_one_bar(board: Board) -> None:
    """Add a bar of a random kind, or change one to it. If that kind has run out, two bins swap their bars."""
    kind = below(board.rng, bar_kinds(board))
    number = random_bar(board)
    if board.kinds[kind].left:
        adds_bar = board.totals.bins < board.fixed.pieces and below(board.rng, 2) == 0
        set_kind(board, board.totals.bins if adds_bar else number, kind)
    elif open_bars(board):
        other = random_bar(board)
        other_kind = board.bins[other].kind
        set_kind(board, other, board.bins[number].kind)
        set_kind(board, number, other_kind)


@inner
def _change_many_bars(board: Board) -> None:
    """Change a few bars, or up to all, to one kind. Bars are added or taken away to keep about the cost."""
    totals = board.totals
    kind = below(board.rng, bar_kinds(board))
    bar = board.kinds[kind]
    old_cost = totals.cost
    changes = int(min(totals.bins, _MOST_BARS_CHANGED) ** uniform(board.rng))
    for _ in range(changes):
        if not bar.left or not open_bars(board):
            break
        set_kind(board, random_bar(board), kind)
        if totals.cost - bar.cost >= old_cost and _may_close(board):
            close(board, random_bar(board))
        elif totals.cost + bar.cost <= old_cost and bar.left and totals.bins < board.fixed.pieces:
            set_kind(board, totals.bins, kind)


@inner
def _may_close(board: Board) -> bool:
    """Say whether `max_pieces` leaves a place for every piece with one bar less."""
    fixed = board.fixed
    return bool(fixed.has_pile or (board.totals.bins - 1) * fixed.max_pieces >= fixed.pieces)


@inner
def _first_kind_compared(board: Board) -> int:
    """Where there are too many kinds of bar to compare them all, draw where to begin."""
    return below(board.rng, bar_kinds(board) - board.fixed.kinds_compared + 1)


@inner
def _save_once(board: Board) -> bool:
    """Of a few bars, shorten or take away the one that does least harm for what it saves."""
    fixed = board.fixed
    bars = open_bars(board)
    start = below(board.rng, bars)
    first_kind = _first_kind_compared(board)

    least_harm = np.inf
    chosen, replacement = NONE, NONE
    for tried in range(bars + 1):
        if tried > _BARS_TRIED and chosen != NONE:
            break
        number = winner(board.roomiest) if tried == 0 else fixed.first_bar + (start + tried) % bars
        if number < fixed.first_bar or board.bins[number].kind == NONE:
            continue
        if _may_close(board):
            harm = _harm_per_saving(board, number, 0.0, 0)
            if harm < least_harm:
                least_harm = harm
                chosen = number
                replacement = NONE
        for kind in range(first_kind, first_kind + fixed.kinds_compared):
            bar = board.kinds[kind]
            harm = _harm_per_saving(board, number, bar.capacity, bar.cost) if bar.left else np.inf
            if harm < least_harm:
                least_harm = harm
                chosen = number
                replacement = kind
        board.meter.work_left -= 20 * fixed.kinds_compared

    if chosen == NONE:
        return False
    if replacement == NONE:
        close(board, chosen)
    else:
        set_kind(board, chosen, replacement)
    return True


@inner
def _harm_per_saving(board: Board, number: int, new_capacity: float, new_cost: int) -> float:
    """Judge the change of a bin's bar for another. The harm is infinite if it saves nothing."""
    totals, held = board.totals, board.bins[number]
    saving = board.kinds[held.kind].cost - new_cost
    if saving <= 0:
        return np.inf
    overflow = max(0.0, held.load - new_capacity)
    shortage = max(0.0, board.fixed.total_size - (totals.capacity - held.capacity + new_capacity))
    harm = overflow + _SHORTAGE_WEIGHT * shortage + 1
    noise = 1 + uniform(board.rng)
    if bar_kinds(board) == 1:
        noise = 1.0  # There is only one mix, so chance has nothing to vary.
    useful_saving = min(saving, totals.cost - totals.budget)
    return float(harm * (noise / useful_saving))


@inner
def _spend_once(board: Board) -> bool:
    """Add the most capacity that the budget allows, by a new bar or by a longer one."""
    fixed = board.fixed
    totals = board.totals
    kinds = board.kinds
    first_kind = _first_kind_compared(board)
    most_added = 0.0
    chosen, replacement = NONE, NONE
    for tried in range(_BARS_TRIED):
        affordable = totals.budget - totals.cost
        if tried == 0 and open_bars(board) < fixed.pieces:
            number = totals.bins  # This would be a new bar.
        elif tried > 0 and open_bars(board):
            number = random_bar(board)
            affordable += kinds[board.bins[number].kind].cost
        else:
            continue
        for kind in range(first_kind, first_kind + fixed.kinds_compared):
            added = kinds[kind].capacity - board.bins[number].capacity
            if added > most_added and kinds[kind].left and kinds[kind].cost <= affordable:
                most_added = added
                chosen = number
                replacement = kind
        board.meter.work_left -= 5 * fixed.kinds_compared

    if chosen == NONE:
        return False
    set_kind(board, chosen, replacement)
    return True
