"""This construction of GRASP fills one bin after another. `core.filling` says how it lists the candidates."""

import numpy as np

from cutstock.solvers.search import steps
from cutstock.solvers.search.core.board import DONE, NONE
from cutstock.solvers.search.core.filling import begin_filling, fill, new_filling
from cutstock.solvers.search.core.item_types import item_types
from cutstock.solvers.search.core.state import SearchState
from cutstock.solvers.search.parameters import Grasp
from cutstock.solvers.steps import Steps

# Long pieces get this bonus. Less fits tighter, and more saves the short pieces for the last bins.
_BONUS = 0.08


class ColumnConstruction:
    def __init__(self, state: SearchState[Grasp]) -> None:
        self._state = state
        self.filling = new_filling(state.working, item_types(state.working))
        self.filling.state.shows_draws = True

    def build(self, alpha: float) -> Steps:
        """Build a layout from nothing. Each bin's completion is drawn from a restricted candidate list."""
        state = self._state
        pacing = self._state.pacing
        progress = self.filling.state
        state.begin_construction()
        progress.alpha = alpha
        progress.most_candidates = state.parameters.candidates
        progress.shortlist = state.parameters.shortlist
        begin_filling(state.working, self.filling, state.best.aim.excess, _BONUS)
        while fill(state.board, self.filling) != DONE:
            if progress.drawn == NONE:
                pacing.note(steps.Building("Construction", pacing.iteration + 1))
            else:
                self._note_draw()
            yield from pacing.report()
        state.offer_if_fabric()
        built = steps.Constructed(int(progress.aim), int(progress.left_over), state.working.level())
        yield from pacing.show(built)

    def ranked(self) -> list[int]:
        """Return the candidates of the last draw, the best first."""
        values = self.filling.candidates["value"][: self.filling.state.listed]
        return list(np.argsort(-values, kind="stable").tolist())

    def sizes_in(self, candidate: int) -> tuple[int, ...]:
        members = self.filling.members[candidate, : self.filling.candidates[candidate].count]
        return tuple(map(int, self.filling.lengths[members]))

    def _note_draw(self) -> None:
        working, draw = self._state.working, self.filling.state
        sizes = self.sizes_in(draw.drawn)
        step = steps.CompletionDrawn(
            row=int(draw.bin) - working.first_bar,
            sizes=sizes,
            slack=int(draw.room) - sum(sizes),
            rank=self.ranked().index(draw.drawn) + 1,
            among=int(np.count_nonzero(self.filling.weights[: draw.listed])),
            candidates=int(draw.listed),
            alpha=float(draw.alpha),
        )
        self._state.pacing.note(step, placed=working.pieces_in(draw.bin)[-len(sizes) :])
