"""How far GRASP has got, and that told to a watcher."""

from collections import Counter

import numpy as np

from cutstock.problem.problem import Ints
from cutstock.solvers.inside import Figure, Inside, Part, Ranking
from cutstock.solvers.search.board import BUILT, DONE, DRAWN, NONE, STARTED
from cutstock.solvers.search.parameters import Grasp
from cutstock.solvers.search.placements import new_candidates
from cutstock.solvers.search.trial import Trial
from cutstock.solvers.search.words import Words, counted

_ROWS = 5
_LEVELS_KEPT = 200


class Progress:
    def __init__(self, parameters: Grasp) -> None:
        self.parameters = parameters
        self.order = 0
        self.candidates = new_candidates(np.empty(0, np.int64), 0)
        self.endings: Counter[float] = Counter()  # how many constructions ended at each height or overflow
        self._improved = False

    def ranked(self) -> Ints:
        """The candidates that are built, best first."""
        return np.lexsort(self.candidates.scores[: self.candidates.state.built].T[::-1])

    def end_construction(self, trial: Trial, improved: bool) -> None:
        trial.at.last, self._improved = DONE, improved
        self.endings[trial.level()] += 1
        if len(self.endings) > _LEVELS_KEPT:
            worst = self.endings.pop(max(self.endings))
            self.endings[max(self.endings)] += worst

    def describe(self, trial: Trial) -> Inside:
        words, last = Words(trial), trial.at.last
        sentence, marks = self._step(words)
        lists: list[Part] = [self._ranking(words)] if self.candidates.state.built else []
        if self.endings:
            lists.insert(0 if last == DONE else len(lists), self._spread(words))
        placed = Figure("pieces placed", f"{trial.at.placed:,} of {trial.at.pieces:,}")
        return Inside(sentence, (*marks, *lists, placed))

    def _step(self, words: Words) -> Inside:
        at, state, pieces = words.at, self.candidates.state, self.candidates.pieces
        name = words.origin.order_names[self.order]
        if at.last != STARTED and (told := words.shared(f"Local search after {name}")):
            return told
        if at.last == DONE:
            ends = f"Construction {words.trial.iteration:,} ends at {words.level_name} {words.level()}"
            return Inside(
                f"{ends}{', with the best plan yet' if self._improved else ''}; the next starts afresh."
            )
        if not len(pieces):
            return Inside("The fabric starts empty, and grows one order at a time.")
        if at.last not in (BUILT, DRAWN) and state.drawn != NONE and state.laid == len(pieces):
            return Inside(f"The local search after {name} is stuck at {words.level_name} {words.level()}.")
        if state.laid < len(pieces):
            return Inside(f"Trying random placements of the {counted(len(pieces), 'piece')} of {name}.")
        marks = tuple(words.marks([(piece, NONE) for piece in pieces.tolist()]))
        number = state.built - 1 if state.drawn == NONE else state.drawn
        figure = words.figure(self.candidates.scores[number, 0])
        rank = self.ranked().tolist().index(number) + 1
        if state.drawn == NONE:
            places = f"Candidate {number + 1} places the {counted(len(pieces), 'piece')} of {name}"
            return Inside(f"{places}: {figure}, rank {rank} of {state.built} so far.", marks)
        among = min(self.parameters.shortlist, state.built)
        return Inside(
            f"Drew candidate {number + 1} for {name}, rank {rank} among the best {among}: {figure}.", marks
        )

    def _ranking(self, words: Words) -> Ranking:
        state, ranked = self.candidates.state, self.ranked().tolist()
        marked = state.built - 1 if state.drawn == NONE else state.drawn
        shown = ranked[:_ROWS] if marked in ranked[:_ROWS] else [*ranked[: _ROWS - 1], marked]
        scores = self.candidates.scores[:, 0].tolist()
        rows = tuple(
            (f"#{number + 1}", abs(scores[number]), words.figure(scores[number])) for number in shown
        )
        return Ranking(f"Candidates for {words.origin.order_names[self.order]}", rows, shown.index(marked))

    def _spread(self, words: Words) -> Ranking:
        endings = sorted(self.endings.items())
        rows = [(words.level(level), count) for level, count in endings[:_ROWS]]
        if len(endings) > _ROWS:
            rows[-1] = (f"{rows[-1][0]}+", sum(count for _, count in endings[_ROWS - 1 :]))
        return Ranking(
            f"Restarts by {words.level_name}", tuple((label, float(n), f"{n:,}") for label, n in rows)
        )
