"""This is the report's construction for GRASP. An element is a placement of all of one customer's pieces."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.problem import Ints
from cutstock.solvers.jit.kernels import inner, kernel
from cutstock.solvers.jit.random import below
from cutstock.solvers.jit.records import Record
from cutstock.solvers.search import steps
from cutstock.solvers.search.core.board import DONE, NONE, PAUSED, Board, Floats
from cutstock.solvers.search.core.edits import count_evaluations, place, takes_more
from cutstock.solvers.search.core.objective import objective
from cutstock.solvers.search.core.starts import clear
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.core.tournament import winner
from cutstock.solvers.search.operators.local_search import descend_keeping_records
from cutstock.solvers.search.parameters import Grasp
from cutstock.solvers.steps import Steps

# About so many pieces of a placement go to a random bin, but half at most. More varies it, and worsens it.
_RANDOM_PIECES = 4
# The descent after a customer gives up after so many evaluations, so that a huge order gets to its last.
_PATIENCE = 50_000_000


class PlacementState(Record):
    built: int
    laid: int  # pieces of the placement that is on the board
    lifting: bool  # whether that placement has been scored, and is being taken off
    drawn: int


class Placements(NamedTuple):
    """These are the candidates for one customer."""

    state: PlacementState
    pieces: Ints  # the customer's, longest first
    bins: NDArray[np.int32]  # for each candidate, where each piece goes
    scores: Floats  # for each candidate, the objective and its tie-breaker


def _new_placements(pieces: Ints, count: int) -> Placements:
    return Placements(
        state=PlacementState.new(drawn=NONE),
        pieces=pieces,
        bins=np.empty((count, len(pieces)), np.int32),
        scores=np.empty((count, 2)),
    )


class CustomerConstruction:
    def __init__(self, state: SearchState[Grasp]) -> None:
        self._state = state
        pieces = state.working.longest_first
        customer_of_item = np.array([item.order for item in state.problem.items])
        customer_of_piece = customer_of_item[state.working.items[pieces]]
        self._customers = list(range(len(state.problem.origin.order_names)))
        self._pieces_of = [pieces[customer_of_piece == customer] for customer in self._customers]
        self.customer = 0
        self.placements = _new_placements(pieces[:0], count=0)

    def build(self, alpha: float) -> Steps:
        """Build a layout from nothing, customer by customer, with a descent between one and the next."""
        state, pacing = self._state, self._state.pacing
        state.begin_construction()
        pacing.note(steps.Building("Construction", pacing.iteration + 1))
        clear(state.board, int(state.board.totals.bins))
        if state.problem.columns:
            # As in the report, a layout counts only once its last descent has ended.
            state.board.totals.record_level = 0
        for customer in self._customers:
            yield from self._place(customer, alpha)
            if customer != self._customers[-1]:
                yield from descend_keeping_records(state, _PATIENCE)
        state.random.shuffle(self._customers)  # Otherwise the restarts of a small order would all be alike.

    def ranked(self) -> list[int]:
        """Return the candidates that are built, the best first."""
        figures, ties = self.placements.scores[: self.placements.state.built].T
        return list(np.lexsort((ties, figures)).tolist())

    def _place(self, customer: int, alpha: float) -> Steps:
        """Build random placements of a customer's pieces, and lay one of the best."""
        state = self._state
        self.customer = customer
        self.placements = _new_placements(self._pieces_of[customer], state.parameters.candidates)
        yield from self._run(build_placements)

        restricted_candidate_list = self._within(alpha)[: state.parameters.shortlist]
        drawn = restricted_candidate_list[state.random.integers(len(restricted_candidate_list))]
        self.placements.state.drawn = drawn
        yield from self._run(lay_drawn_placement)
        self._note(steps.CandidateDrawn, drawn, among=len(restricted_candidate_list))
        yield from state.pacing.show_latest()

    def _within(self, alpha: float) -> list[int]:
        """Return the candidates that lie within alpha of the way from the best to the worst, best first."""
        figures = self.placements.scores[:, 0]
        limit = figures.min() + alpha * np.ptp(figures)
        return [candidate for candidate in self.ranked() if figures[candidate] <= limit]

    def _run(self, lay: Callable[[Board, Placements], int]) -> Steps:
        """Call a kernel until it is done, and report whenever it pauses."""
        pacing, progress = self._state.pacing, self.placements.state
        while lay(self._state.board, self.placements) != DONE:
            if progress.laid == len(self.placements.pieces):
                self._note(steps.CandidateBuilt, int(progress.built) - 1, among=int(progress.built))
            else:
                pacing.note(steps.Building("Construction", pacing.iteration + 1))
            yield from pacing.report()

    def _note(self, kind: type[steps.CandidateBuilt], candidate: int, among: int) -> None:
        step = kind(
            number=candidate + 1,
            order=self.customer,
            pieces=len(self.placements.pieces),
            score=float(self.placements.scores[candidate, 0]),
            rank=self.ranked().index(candidate) + 1,
            among=among,
        )
        self._state.pacing.note(step, placed=self.placements.pieces.tolist())


@kernel
def build_placements(board: Board, placements: Placements) -> int:
    """Lay, score and lift the candidates one after another."""
    state, pieces = placements.state, placements.pieces
    while board.meter.work_left > 0:
        if state.lifting:
            state.laid -= 1
            place(board, pieces[state.laid], NONE)
            state.lifting = state.laid > 0
            if not state.lifting and state.built == len(placements.scores):
                return DONE
            continue
        number = _choose_bin(board, len(pieces))
        placements.bins[state.built, state.laid] = number
        place(board, pieces[state.laid], number)
        state.laid += 1
        if state.laid == len(pieces):
            placements.scores[state.built, 0], placements.scores[state.built, 1] = objective(board)
            count_evaluations(board.meter, 1)
            state.built += 1
            state.lifting = True
            if board.meter.watched:
                break
    return PAUSED


@kernel
def lay_drawn_placement(board: Board, placements: Placements) -> int:
    state, pieces = placements.state, placements.pieces
    while state.laid < len(pieces):
        if board.meter.work_left <= 0:
            return PAUSED
        number = np.int64(placements.bins[state.drawn, state.laid])  # An int32 would compile `place` again.
        place(board, pieces[state.laid], int(number))
        state.laid += 1
    return DONE


@inner
def _choose_bin(board: Board, pieces: int) -> int:
    """Return the bin with most room, or now and then the roomier of two that are drawn at random."""
    if below(board.rng, max(pieces, 2 * _RANDOM_PIECES)) < _RANDOM_PIECES:
        one = below(board.rng, board.totals.bins)
        other = below(board.rng, board.totals.bins)
        number = one if board.bins[one].excess < board.bins[other].excess else other
        if takes_more(board, number):
            return number
    return winner(board.roomiest)
