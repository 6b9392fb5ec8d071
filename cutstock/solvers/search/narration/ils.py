"""A watcher of iterated local search sees each kick, each verdict, and the last few rounds."""

from collections import deque
from typing import Literal

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.inside import Figure, Ranking
from cutstock.solvers.search import steps
from cutstock.solvers.search.core.best import Solution
from cutstock.solvers.search.core.board import NONE
from cutstock.solvers.search.core.pacing import MarkedStep, Panels
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.narration.ls import scan_figures
from cutstock.solvers.search.narration.wording import Wording
from cutstock.solvers.search.operators.acceptance import measure_used, score
from cutstock.solvers.search.parameters import IteratedSearch
from cutstock.solvers.steps import Steps

_ROUNDS_SHOWN = 5


class RoundLog:
    """The log counts the rounds, and reports the end of each."""

    def __init__(self, state: SearchState[IteratedSearch]) -> None:
        self._state = state
        self._earlier: Solution | None = None  # the current solution when this round began
        self._earlier_moves = 0
        self._accepted = 0
        self._last_rounds: deque[steps.RoundJudged] = deque(maxlen=_ROUNDS_SHOWN)
        state.pacing.panels = self._panels

    def end_first_descent(self, current: Solution) -> Steps:
        return self._state.pacing.show(self._verdict(current, current), "stuck")

    def end_round(self, candidate: Solution, current: Solution) -> Steps:
        """The candidate was accepted if it is now the current solution."""
        pacing = self._state.pacing
        pacing.count_iteration()
        verdict = self._verdict(candidate, current)
        self._last_rounds.appendleft(verdict)
        pacing.note(verdict)
        if verdict.accepted:
            self._accepted += 1
            pacing.stage = steps.Stage.ACCEPT
            pacing.progress.mark("accepted")
        else:
            pacing.stage = steps.Stage.REJECT
            pacing.progress.mark("rejected", candidate.cost if candidate.aim.recutting else candidate.level)
        return pacing.show_latest()

    def _verdict(self, candidate: Solution, current: Solution) -> steps.RoundJudged:
        state, earlier = self._state, self._earlier
        measure = measure_used(candidate, state.parameters.accept)
        moves = int(state.board.last_move.number)
        verdict = steps.RoundJudged(
            round=state.pacing.iteration,
            accepted=candidate is current,
            moves=moves - self._earlier_moves,
            measure=measure,
            ended=score(candidate, measure),
            kept=score(earlier, measure) if earlier and earlier.aim is candidate.aim else None,
            aim=int(candidate.aim.excess),
        )
        self._earlier = current
        self._earlier_moves = moves
        return verdict

    def _panels(self, step: steps.SearchStep, words: Wording) -> Panels:
        pacing = self._state.pacing
        rounds = pacing.iteration
        name = "First descent" if pacing.stage == steps.Stage.FIRST_DESCENT else f"Round {rounds + 1:,}"
        if not rounds:
            return Panels(name, scan_figures(self._state.board))
        last_rounds = Ranking("Last rounds", tuple(_row(verdict, words) for verdict in self._last_rounds))
        accepted = Figure("accepted", f"{self._accepted:,}")
        rejected = Figure("rejected", f"{rounds - self._accepted:,}")
        return Panels(name, [last_rounds, accepted, rejected])


def _row(verdict: steps.RoundJudged, words: Wording) -> tuple[str, float, str]:
    figure, tie = verdict.ended
    weight = float(tie if verdict.measure == "cost" else abs(figure))
    fate = "accepted" if verdict.accepted else "rejected"
    return f"{verdict.round:,}", weight, f"{fate} {words.round_result(verdict.ended, verdict.measure)}"


def describe_moves(
    state: SearchState[IteratedSearch], before: Solution, kind: Literal["moves", "chain"]
) -> MarkedStep:
    working, sources = state.working, before.snapshot.owners
    moved = [(piece, int(sources[piece])) for piece in np.flatnonzero(sources != working.owners).tolist()]
    step = steps.Kicked(state.pacing.iteration + 1, kind, len(moved), before.level, working.level())
    return MarkedStep(step, working.marks(moved))


def describe_mix(state: SearchState[IteratedSearch], before: Solution) -> MarkedStep:
    number = state.pacing.iteration + 1
    return MarkedStep(steps.Kicked(number, "mix", pieces=0, before=before.level, after=state.working.level()))


def describe_recut(state: SearchState[IteratedSearch], before: Solution, pieces: Ints) -> MarkedStep:
    working = state.working
    step = steps.Kicked(state.pacing.iteration + 1, "recut", len(pieces), before.cost, working.rank().value)
    return MarkedStep(step, working.marks([(piece, NONE) for piece in pieces.tolist()]))
