"""A generation of ants, and that told to a watcher."""

from typing import NamedTuple

import numpy as np

from cutstock.solvers.inside import Figure, Inside, Matrix, Part, Ranking
from cutstock.solvers.search.board import BUILT, DONE, DRAWN, PAUSED, STARTED
from cutstock.solvers.search.colony import Colony, Patterns
from cutstock.solvers.search.parameters import AntColony
from cutstock.solvers.search.trial import Trial
from cutstock.solvers.search.words import Words, counted

_ROWS = 4
_MAP_ROWS, _MAP_COLUMNS = 12, 24
_SIZES_NAMED = 5


class Ant(NamedTuple):
    score: tuple[float, float]
    columns: int
    surplus: int


class Generation:
    def __init__(self, parameters: AntColony, colony: Colony, patterns: Patterns) -> None:
        self.parameters, self.colony, self.patterns = parameters, colony, patterns
        self.ants: list[Ant] = []

    def leader(self) -> int:
        return min(range(len(self.ants)), key=lambda number: self.ants[number].score)

    def describe(self, trial: Trial) -> Inside:
        words = Words(trial)
        sentence, marks = self._step(words)
        parts: list[Part] = [*marks, self._heat_map(words), self._strongest(words)]
        if not words.on_bars:
            parts.append(Figure("length tried", words.value(self.colony.ant.length)))
        if self.ants:
            scores = [ant.score[0] for ant in self.ants]
            parts.append(Figure("best ant", self._figure(words, min(scores))))
            parts.append(Figure("mean", self._figure(words, round(sum(scores) / len(scores)))))
        return Inside(sentence, tuple(parts))

    def _figure(self, words: Words, score: float) -> str:
        return f"waste {words.span(score)}" if self.parameters.score == "waste" else words.figure(score)

    def _step(self, words: Words) -> Inside:
        last, length = words.at.last, words.value(self.colony.ant.length)
        if last == PAUSED:
            return Inside(
                f"Ants will fill columns of at most {length}; at first all have the same pheromone."
            )
        if last == STARTED:
            return Inside(f"Ant {len(self.ants) + 1} is drawing {words.noun}s by pheromone and waste.")
        if last == BUILT:
            ant = self.ants[-1]
            drew = f"Ant {len(self.ants)} drew {counted(ant.columns, words.noun)}"
            drew += "" if words.on_bars else f" of at most {length}"
            drew += f" and dropped {counted(ant.surplus, 'surplus piece')}" if ant.surplus else ""
            room = words.at.columns - words.at.pool
            squeezed = f"squeezed into {room:,}, " if room < ant.columns else ""
            return Inside(f"{drew}: {squeezed}{self._figure(words, ant.score[0])}.")
        if last == DRAWN:
            return Inside(f"Ant {self.leader() + 1} did best, so the local search polishes its layout.")
        if last == DONE:
            gains = f"Generation {words.trial.iteration:,}: its best {words.noun}s gain pheromone"
            best = "" if words.on_bars else f"; the height to beat is {words.value(words.trial.rank.value)}"
            return Inside(f"{gains}, and the rest fade{best}.")
        return words.shared("Polishing") or Inside(
            f"The polish is stuck at {words.level_name} {words.level()}."
        )

    def _group_names(self, words: Words, groups: list[int]) -> tuple[str, ...]:
        sizes = self.colony.sizes
        return tuple(
            words.origin.show_size(int(size))
            for size in sizes["size"][np.searchsorted(sizes["group"], groups)]
        )

    def _heat_map(self, words: Words) -> Matrix:
        """Lengths against lengths. Where there are too many, a cell shows the strongest of its neighbours."""
        pairs, counts = self.colony.pairs, self.patterns.counts
        if len(counts):
            pairs = np.zeros_like(pairs)
            for size in range(len(pairs)):
                holding = np.flatnonzero(counts[:, size])
                others = counts[holding] > (np.arange(len(pairs)) == size)
                pairs[size] = (others * self.patterns.pheromone[holding, None]).max(axis=0, initial=0)
        rows, columns = (
            np.unique(np.arange(most) * len(pairs) // most) for most in (_MAP_ROWS, _MAP_COLUMNS)
        )
        cells = np.maximum.reduceat(np.maximum.reduceat(pairs, rows), columns, axis=1)
        values = tuple(map(tuple, (cells / (cells.max() or 1)).round(2).tolist()))
        down, across = (self._group_names(words, groups.tolist()) for groups in (rows, columns))
        return Matrix(f"Pheromone: lengths that share a {words.noun}", down, across, values)

    def _strongest(self, words: Words) -> Ranking:
        patterns, pairs = self.patterns, np.triu(self.colony.pairs)
        if len(patterns.loads):
            feasible = np.flatnonzero(patterns.loads <= self.colony.ant.length)
            best = feasible[np.lexsort((-patterns.loads[feasible], -patterns.pheromone[feasible]))[:_ROWS]]
            named = [(self._pattern(words, patterns.counts[p].tolist()), patterns.pheromone[p]) for p in best]
        else:
            cells = (
                divmod(cell, len(pairs))
                for cell in np.argsort(-pairs, axis=None, kind="stable")[:_ROWS].tolist()
            )
            named = [
                ("+".join(self._group_names(words, list(cell))), pairs[cell]) for cell in cells if pairs[cell]
            ]
        title = f"Strongest {words.noun}s" if len(patterns.loads) else "Strongest pairs"
        return Ranking(title, tuple((name, float(strength), f"{strength:.2f}") for name, strength in named))

    def _pattern(self, words: Words, counts: list[int]) -> str:
        held = [size for size, count in enumerate(counts) if count]
        names = self._group_names(words, held[:_SIZES_NAMED])
        terms = [
            f"{counts[size]}x{name}" if counts[size] > 1 else name
            for size, name in zip(held, names, strict=False)
        ]
        return "+".join(terms) + "+..." * (len(held) > _SIZES_NAMED)
