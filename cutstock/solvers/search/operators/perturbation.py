"""A perturbation, or *kick*, is the random change by which iterated local search leaves a local optimum.

The usual kick is a few random moves. After many rounds without a record it is an ejection chain.

With several kinds of bar, a near miss can hold the search for ever: pieces that overflow a bar by a hair
look better than any true plan's neighbour. So after a long stall the search goes back to its best plan, and
*recuts* for a while: a kick then cuts a few bars afresh, and only true plans are accepted, by their cost.
After another such stall it goes back again, and aims at a cheaper mix of bars as before.
"""

from functools import partial

import numpy as np

from cutstock.solvers.search import steps
from cutstock.solvers.search.core.best import Solution
from cutstock.solvers.search.core.ejection import FEWEST_BINS
from cutstock.solvers.search.core.kicks import kick_at_random, recut
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.narration.ils import describe_mix, describe_moves, describe_recut
from cutstock.solvers.search.operators.local_search import ejection_chain
from cutstock.solvers.search.parameters import IteratedSearch
from cutstock.solvers.steps import Steps

# After so many rounds without a record, a search with a choice of bars changes its aim. More gives one mix of
# bars a fair try, and fewer tries more mixes.
_ROUNDS_PER_AIM = 500
# These limit the length of an ejection chain. More settles harder orders, and leaves less time for kicks.
_LINKS_PER_STALLED_ROUND = 10
_LINKS_PER_PIECE = 100


class Perturbation:
    def __init__(self, state: SearchState[IteratedSearch]) -> None:
        self._state = state
        self._recut_pieces = np.zeros_like(state.working.items)

    def kick(self, current: Solution) -> Steps:
        """Change the working layout, which is `current`, by the kind of kick that is due."""
        state = self._state
        state.pacing.stage = steps.Stage.KICK
        stall = state.stall()
        if self._new_aim_is_due(stall):
            self._go_back_and_change_aim()
        elif current.aim.recutting:
            self._recut(current)
        elif self._ejection_is_due(stall):
            yield from self._eject(current, stall)
        else:
            self._move_at_random(current)
        state.pacing.progress.mark("kick")
        yield from state.pacing.show_latest()

    def _move_at_random(self, current: Solution) -> None:
        state = self._state
        changed_bars = kick_at_random(state.board, state.parameters.kick, current.snapshot.kinds)
        if changed_bars:
            state.pacing.note_lazily(partial(describe_mix, state, current))
        else:
            state.pacing.note_lazily(partial(describe_moves, state, current, "moves"))

    def _ejection_is_due(self, stall: int) -> bool:
        period = self._state.parameters.ejection
        return period > 0 and stall % period == 0 and bool(self._state.board.totals.bins >= FEWEST_BINS)

    def _eject(self, current: Solution, stall: int) -> Steps:
        state = self._state
        links = min(_LINKS_PER_STALLED_ROUND * stall, _LINKS_PER_PIECE * state.problem.piece_count)
        yield from ejection_chain(state, links)
        state.pacing.note_lazily(partial(describe_moves, state, current, "chain"))

    def _recut(self, current: Solution) -> None:
        state = self._state
        count = recut(state.board, self._recut_pieces)
        state.pacing.note_lazily(partial(describe_recut, state, current, self._recut_pieces[:count]))

    def _new_aim_is_due(self, stall: int) -> bool:
        has_other_aims = len(self._state.problem.bars) > 1 or self._state.best.rank.uncut > 0
        return has_other_aims and stall % _ROUNDS_PER_AIM == 0

    def _go_back_and_change_aim(self) -> None:
        """A short plan is never recut. It turns between less uncut length and less cost."""
        state, best = self._state, self._state.best
        best.restore()
        state.pacing.progress.forget_range()
        state.note_bars(steps.Returned)
        if best.aim.recutting or best.rank.uncut:
            state.aim_lower(vary=True)
        else:
            best.aim_at_recutting()
