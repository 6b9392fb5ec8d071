"""GRASP and the ants share this bin-oriented construction (Fleszar and Hindi, 2002).

The bins are filled one by one, each up to the aim. A bin begins with the longest piece left. Its
*candidates* are ways to complete it: one for each length that fits, followed by the longest that still do.
A candidate's greedy value is the length that it places, with a bonus for long pieces, which are the hard
ones to place later. GRASP and the ants differ in how they draw a candidate. Pieces that are left at the end
go where there is most room.
"""

from typing import NamedTuple

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import Rng, uniform
from cutstock.solvers.jit.records import Record
from cutstock.solvers.search.core.board import DONE, NONE, PAUSED, PILE, Board, Floats, Records
from cutstock.solvers.search.core.edits import count_evaluations, place, takes_more, top_of
from cutstock.solvers.search.core.item_types import ItemTypes
from cutstock.solvers.search.core.starts import clear
from cutstock.solvers.search.core.tournament import winner
from cutstock.solvers.search.core.working import WorkingLayout
from cutstock.solvers.search.parameters import MOST_CANDIDATES

# A candidate has up to so many pieces. More completes a bin in fewer draws, and makes each slower.
_MOST_MEMBERS = 12
# So many candidates may be one piece that leaves room for no other. The longest of them dominates the rest.
_MOST_LONE_CANDIDATES = 2
# A bin is far from full while it has room for more than so many of the longest piece.
_FAR_FROM_FULL = 3
# In such a bin a candidate's value counts so much. More is greedier, and less heeds the pheromone.
_FAR_FROM_FULL_WEIGHT = 0.05
# An ant's heuristic, η, is a half for a candidate that is worse than the best by this share of a bin.
_SHORTFALL_AT_HALF_ETA = 0.02
# An ant reads the pheromone of a bin's last so many pieces. More suits bins of many pieces, and is slower.
_PIECES_READ = 3


class FillingState(Record):
    aim: float  # the most excess that a bin may have: the height on a fabric, and 0 on bars
    bonus: float  # from 0, where only the length placed counts, to 1, where a piece counts by its square
    by_pheromone: bool
    alpha: float
    shortlist: int
    greed: int
    most_candidates: int
    shows_draws: bool  # whether a watcher sees each draw
    bins_filled: int
    left_over: int
    # These describe the last draw.
    bin: int
    room: float
    listed: int
    drawn: int


class TypeState(Record):
    """A type's pieces are pieces[first:end], and those from `next` have no place yet."""

    first: int
    end: int
    next: int
    skip_to: int  # If it has no piece left, this is a later type that may.
    group: int


class Candidate(Record):
    count: int
    load: float
    value: float


class Filling(NamedTuple):
    state: FillingState
    lengths: Floats  # of the types, longest first
    types: Records  # with one more, which ends the list
    pieces: Ints
    piece_groups: Ints
    bin_order: Ints  # ends with NONE
    candidates: Records
    members: Ints  # the types in each candidate
    weights: Floats  # of the candidates, in the last draw
    pheromone: Floats  # between two groups that share a bin


def new_filling(working: WorkingLayout, types: ItemTypes, pheromone: Floats | None = None) -> Filling:
    """With `pheromone` the candidates are drawn as an ant does, and without it as GRASP does."""
    states = TypeState.array(len(types.lengths) + 1)
    states["first"][:-1] = types.firsts
    states["end"][:-1] = types.ends
    states["group"][:-1] = types.groups
    states["end"][-1] = 1  # The last entry never runs out, so that every search for a type ends.
    return Filling(
        state=FillingState.new(by_pheromone=pheromone is not None, drawn=NONE),
        lengths=types.lengths,
        types=states,
        pieces=working.longest_first,
        piece_groups=types.piece_groups,
        bin_order=np.zeros(len(working.board.bins), np.int64),
        candidates=Candidate.array(MOST_CANDIDATES),
        members=np.zeros((MOST_CANDIDATES, _MOST_MEMBERS), np.int64),
        weights=np.zeros(MOST_CANDIDATES),
        pheromone=np.ones((1, 1)) if pheromone is None else pheromone,
    )


def begin_filling(working: WorkingLayout, filling: Filling, aim: float, bonus: float) -> None:
    """Empty the bins that are open. The longest will be filled first, and the pile not at all."""
    board = working.board
    state = filling.state
    types = filling.types
    bins = int(board.totals.bins)
    clear(board, bins)
    longest_first = np.argsort(-board.bins["capacity"][working.first_bar : bins], kind="stable")
    filling.bin_order[: len(longest_first)] = longest_first + working.first_bar
    filling.bin_order[len(longest_first)] = NONE
    types["next"] = types["first"]
    types["skip_to"] = np.arange(1, len(types) + 1)
    state.aim = aim
    state.bonus = bonus
    state.bins_filled = 0
    state.left_over = 0
    state.drawn = NONE


@kernel
def fill(board: Board, filling: Filling) -> int:
    """Go on until every piece is placed, the work is spent, or a watcher has a draw to see."""
    state = filling.state
    no_type = len(filling.lengths)
    # Where some pieces will stay uncut, the longest may be among them, so a bin's first piece is drawn too.
    longest_leads = not (board.fixed.has_pile and board.bins[PILE].capacity)
    while board.totals.placed < board.fixed.pieces:
        if board.meter.work_left <= 0:
            return PAUSED
        number = filling.bin_order[state.bins_filled]
        if number == NONE:
            _lay(board, filling, _longest_left(filling, 0, np.inf), winner(board.roomiest))
            state.left_over += 1
            state.drawn = NONE
            continue
        room = state.aim - board.bins[number].excess
        longest = _longest_left(filling, 0, room)
        if longest == no_type or not takes_more(board, number):
            state.bins_filled += 1
        elif longest_leads and not board.bins[number].count:
            _lay(board, filling, longest, number)
            state.drawn = NONE
        else:
            state.bin = number
            state.room = room
            _list_candidates(board, filling, longest)
            state.drawn = _draw(board, filling)
            for index in range(filling.candidates[state.drawn].count):
                _lay(board, filling, filling.members[state.drawn, index], number)
            if state.shows_draws and board.meter.watched:
                return PAUSED
    return DONE


@inner
def _lay(board: Board, filling: Filling, item_type: int, number: int) -> None:
    place(board, filling.pieces[filling.types[item_type].next], number)
    filling.types[item_type].next += 1


@inner
def _longest_left(filling: Filling, low: int, room: float) -> int:
    """Return the first type from `low` on that fits and has a piece left, or the one that ends the list."""
    lengths, types = filling.lengths, filling.types
    high = len(lengths)
    if low < high and lengths[low] <= room:
        high = low
    while low < high:
        middle = (low + high) >> 1
        if lengths[middle] > room:
            low = middle + 1
        else:
            high = middle
    found = low
    while types[found].next == types[found].end:
        found = types[found].skip_to
    if found != low:
        types[low].skip_to = found
    return found


@inner
def _list_candidates(board: Board, filling: Filling, longest: int) -> None:
    state = filling.state
    places = min(_MOST_MEMBERS, board.fixed.max_pieces - board.bins[state.bin].count)
    # While the bin is far from full, no completion says much, so a candidate is one piece.
    is_far = state.room > _FAR_FROM_FULL * filling.lengths[longest] and places > _FAR_FROM_FULL
    state.listed = 0
    lone_candidates = 0
    leader = longest
    while leader < len(filling.lengths) and state.listed < state.most_candidates:
        _build_candidate(board, filling, leader, 1 if is_far else places)
        candidate = filling.candidates[state.listed]
        if is_far:
            candidate.value *= _FAR_FROM_FULL_WEIGHT
        elif candidate.count == 1:
            lone_candidates += 1
        if candidate.count > 1 or lone_candidates <= _MOST_LONE_CANDIDATES:
            state.listed += 1
        elif places == 1:
            break
        leader = _longest_left(filling, leader + 1, state.room)
    count_evaluations(board.meter, state.listed)


@inner
def _build_candidate(board: Board, filling: Filling, leader: int, most_members: int) -> None:
    """Write the next candidate: a piece of the type `leader`, followed by the longest that still fit."""
    state = filling.state
    lengths = filling.lengths
    types = filling.types
    index = state.listed
    count = 0
    load = 0.0
    squares = 0.0
    item_type = leader
    used = 0  # of this type
    while item_type < len(lengths) and count < most_members:
        filling.members[index, count] = item_type
        count += 1
        used += 1
        load += lengths[item_type]
        squares += lengths[item_type] * lengths[item_type]
        is_used_up = used == types[item_type].end - types[item_type].next
        following = _longest_left(filling, item_type + 1 if is_used_up else item_type, state.room - load)
        if following != item_type:
            item_type = following
            used = 0
    capacity = state.aim + board.bins[state.bin].capacity
    candidate = filling.candidates[index]
    candidate.count = count
    candidate.load = load
    candidate.value = ((1 - state.bonus) * load + state.bonus * squares / capacity) / capacity
    board.meter.work_left -= 60 * count


@inner
def _draw(board: Board, filling: Filling) -> int:
    """GRASP draws evenly from the restricted candidate list, and an ant by τ² · η^greed."""
    state, candidates = filling.state, filling.candidates
    best = 0.0
    worst = np.inf
    for index in range(state.listed):
        best = max(best, candidates[index].value)
        worst = min(worst, candidates[index].value)
    total = 0.0
    for index in range(state.listed):
        shortfall = best - candidates[index].value
        if state.by_pheromone:
            tau = _mean_pheromone(board, filling, index)
            eta = _SHORTFALL_AT_HALF_ETA / (_SHORTFALL_AT_HALF_ETA + shortfall)
            weight = tau * tau
            for _ in range(state.greed):  # Unlike `**`, this rounds alike compiled and uncompiled.
                weight *= eta
        elif shortfall <= state.alpha * (best - worst) and _is_shortlisted(filling, index):
            weight = 1.0
        else:
            weight = 0.0
        filling.weights[index] = weight
        total += weight
    board.meter.work_left -= 60 * state.listed
    return roulette(board.rng, filling.weights, state.listed, total)


@inner
def _is_shortlisted(filling: Filling, index: int) -> bool:
    state = filling.state
    if state.listed <= state.shortlist:
        return True
    value = filling.candidates[index].value
    ahead = 0
    for other in range(state.listed):
        other_value = filling.candidates[other].value
        if other_value > value or (other_value == value and other < index):
            ahead += 1
    return bool(ahead < state.shortlist)


@inner
def _mean_pheromone(board: Board, filling: Filling, index: int) -> float:
    """Return the mean pheromone on the pairs that a candidate would form in its bin."""
    members = filling.members
    types = filling.types
    number = filling.state.bin
    total = 0.0
    pairs = 0
    for member in range(filling.candidates[index].count):
        group = types[members[index, member]].group
        piece = top_of(board, number)
        for _ in range(min(_PIECES_READ, board.bins[number].count)):
            piece = board.links[piece].previous
            total += filling.pheromone[filling.piece_groups[piece], group]
            pairs += 1
        if member:
            total += filling.pheromone[types[members[index, member - 1]].group, group]
            pairs += 1
    return total / pairs if pairs else 1.0


@inner
def roulette(rng: Rng, weights: Floats, count: int, total: float) -> int:
    """Draw one of the first `count` indices, by weights that add up to `total`."""
    left = uniform(rng) * total
    chosen = 0
    for index in range(count):
        if weights[index] > 0 and left >= 0:
            left -= weights[index]
            chosen = index
    return chosen
