"""Iterated local search: kick the layout, descend again, and accept or reject where that ends."""

from functools import partial

from cutstock.problem.problem import Problem
from cutstock.solvers.kernels import inner, lean_kernel
from cutstock.solvers.search.board import (
    ACCEPTED,
    KICKED,
    PAUSED,
    RECORD,
    REJECTED,
    STUCK,
    Board,
    Record,
)
from cutstock.solvers.search.chance import below
from cutstock.solvers.search.descent import descend, level, troubled_piece
from cutstock.solvers.search.edits import place, restore, save, settle, takes_more
from cutstock.solvers.search.ils_inside import describe
from cutstock.solvers.search.parameters import IteratedSearch
from cutstock.solvers.search.rehearsal import rehearse
from cutstock.solvers.search.rounds import BETTER, BY_OVERFLOW, Rounds, new_rounds
from cutstock.solvers.search.score import score
from cutstock.solvers.search.stock import meet_budget
from cutstock.solvers.search.trial import Trial
from cutstock.solvers.steps import Steps

_ROUNDS_AN_AIM = 500  # a short plan's two aims take turns


def compile_kernels() -> None:
    rehearse(search, IteratedSearch())


def search(problem: Problem, parameters: IteratedSearch, seed: int) -> Steps:
    rounds = new_rounds(problem, parameters)
    trial, state = Trial(problem, parameters, seed, partial(describe, rounds)), rounds.state
    hopeful = yield from trial.start(parameters.start)
    turn = _ROUNDS_AN_AIM
    while hopeful:
        state.until = min(trial.until, turn) if trial.rank.uncut else trial.until
        outcome = iterate(trial.board, rounds)
        trial.iteration = int(state.iteration)
        if outcome == RECORD:
            # Overflow is measured against the aim, so that of the kept layout no longer compares.
            state.unrivalled |= bool(problem.bars) or state.accept == BY_OVERFLOW
            hopeful = yield from trial.advance()
            continue
        yield from trial.pause(seen=True)
        if trial.rank.uncut and trial.iteration == turn:
            turn += _ROUNDS_AN_AIM
            trial.return_to_best()
            hopeful = trial.aim(vary=True)
            state.unrivalled = state.descending = True
            yield from trial.pause(seen=True)
    yield from trial.report()


@lean_kernel
def iterate(board: Board, rounds: Rounds) -> int:
    at, state = board.at, rounds.state
    while True:
        if state.descending:
            outcome = descend(board)
            if outcome != STUCK:
                return outcome
            _accept_or_reject(board, rounds)
        else:
            state.before, state.moves_before = level(board), at.moves_made
            _kick(board, state)
        state.descending = not state.descending
        if at.watched or at.work <= 0 or state.iteration >= state.until:
            return PAUSED


@inner
def _kick(board: Board, state: Record) -> None:
    """A chain of random swaps, or of single moves, that begins where the trouble is."""
    at = board.at
    at.last = KICKED
    state.remixed = (len(board.kinds) > 2 or at.pool) and below(at, 4) == 0
    if state.remixed:
        state.remixed = meet_budget(board, True)
        return
    piece = troubled_piece(board)
    for _ in range(1 + below(at, state.kick)):
        source, other = board.owners[piece], below(at, at.pieces)
        for _ in range(8):
            if board.owners[other] != source and board.sizes[other] != board.sizes[piece]:
                break
            other = below(at, at.pieces)
        target = board.owners[other]
        if at.moves > 1 and board.sizes[other] != board.sizes[piece]:
            place(board, other, source)
        else:
            target = (source + 1 + below(at, at.columns - 1)) % at.columns
        if takes_more(board, target):
            place(board, piece, target)
        piece = board.links[at.tops + target].next


@inner
def _accept_or_reject(board: Board, rounds: Rounds) -> None:
    at, state = board.at, rounds.state
    main, tie = _measure(board, state)
    tie_holds = tie < state.tie or (tie == state.tie and state.accept != BETTER)
    accepted = state.unrivalled or main < state.main or (main == state.main and tie_holds)
    if state.kicked:
        state.iteration += 1
        state.accepted += accepted
    entry = rounds.recent[state.iteration % len(rounds.recent)]
    entry.main, entry.tie, entry.kept_main, entry.kept_tie = main, tie, state.main, state.tie
    entry.accepted, entry.unrivalled = accepted, state.unrivalled
    if accepted:
        state.main, state.tie, at.last = main, tie, ACCEPTED
        save(board, rounds.kept)
    else:
        at.last = REJECTED
        restore(board, rounds.kept)
        settle(board, False)
    state.unrivalled, state.kicked = False, True


@inner
def _measure(board: Board, state: Record) -> tuple[float, float]:
    at = board.at
    if state.accept != BY_OVERFLOW:
        return score(board)
    overflow = 0.0
    for number in range(at.columns):
        overflow += max(0.0, board.columns[number].excess - (at.record - 1))
    at.work -= 4 * at.columns
    return overflow, 0.0
