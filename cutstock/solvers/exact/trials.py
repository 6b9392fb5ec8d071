"""Deciding a trial: do the pieces fit these very bars? Every plan and every proof comes down to that."""

from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.solvers.exact.branching import branch
from cutstock.solvers.exact.columns import Columns
from cutstock.solvers.exact.diving import dive, round_off
from cutstock.solvers.exact.dominance import forced_rows
from cutstock.solvers.exact.filling import fill_in_turn, has_long_patterns
from cutstock.solvers.exact.generation import relax_trial
from cutstock.solvers.exact.master import Master, Start
from cutstock.solvers.exact.packing import is_small, pack
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task, helped, within
from cutstock.solvers.exact.valuation import plainly_impossible

_ROUNDINGS = 8
_MOST_SIZES_TO_FILL = 500
_SEEKING_SHARE = 0.15


class Verdict(NamedTuple):
    """The rows that fit, or None where it is proved that none do."""

    rows: list[Row] | None
    branched: bool = False  # whether the LP alone could not prove it


class Judge:
    def __init__(self, random: Random, shortcuts: bool) -> None:
        self.random, self.shortcuts = random, shortcuts
        self._lps = 0
        self.tried: list[Row] = []  # well-filled bars from searches that failed: a head start for an LP

    def decide(self, trial: Question, start: Start) -> Task[Verdict]:
        """Given time, it always answers."""
        forced = (yield from forced_rows(trial)) if self.shortcuts else []
        return (yield from self._decide_rest(trial, forced, start))

    def decide_if_easy(self, trial: Question, budget: int) -> Task[Verdict | None]:
        """A verdict where dominance leaves little to decide."""
        forced = yield from forced_rows(trial)
        if 4 * np.count_nonzero(trial.after(forced).pieces.demands) > len(trial.pieces.sizes):
            return None
        return (yield from within(self._decide_rest(trial, forced, Start(Columns.of([]))), budget))

    def glance(self, trial: Question, budget: int) -> Task[list[Row] | None]:
        """A fit that needs no LP, if one turns up."""
        if not self.shortcuts:
            return None
        tried = self.tried if len(self.tried) < 2 * len(trial.pieces.sizes) else None
        rows = (yield from pack(trial, self.random, budget, tried=tried)) if is_small(trial) else None
        if rows is None and has_long_patterns(trial) and len(trial.pieces.sizes) < _MOST_SIZES_TO_FILL:
            return (yield from fill_in_turn(trial, self.random))
        return rows

    def _decide_rest(self, whole: Question, forced: list[Row], start: Start) -> Task[Verdict]:
        trial = whole.after(forced)
        if trial.answered:
            return Verdict(forced)
        if plainly_impossible(trial):
            return Verdict(None)
        rows = yield from self.glance(trial, 300)
        if rows is None:
            root = yield from relax_trial(trial, start.suited(trial))
            if root.bound == inf:
                return Verdict(None)
            self._lps = 0
            tree = branch(trial, root.master.start(), self._finish, self.shortcuts)
            rows = yield from helped(
                tree, self._seek(trial, root.master), _SEEKING_SHARE, lead=100 * len(trial.pieces.sizes)
            )
        return Verdict(None if rows is None else forced + rows, branched=True)

    def _finish(self, master: Master) -> Task[list[Row] | None]:
        """Round some of the LPs off: the longer that has failed, the fewer."""
        self._lps += 1
        if not self.shortcuts or self.random.random() * (2 + self._lps / 20) > 1:
            return None
        return (yield from round_off(master, master.question, self.random))

    def _seek(self, trial: Question, master: Master) -> Task[list[Row]]:
        """Look for a fit beside the tree, which may be lost in a branch that has none."""
        while True:
            for _ in range(_ROUNDINGS if self.shortcuts else 0):
                if (rows := (yield from round_off(master, trial, self.random))) is not None:
                    return rows
            rows = yield from dive(master, self.random, trial.cost(trial.highs) + 1, self._finish)
            if rows is not None and trial.after(rows).answered:
                return rows
            yield Beat(500, "diving", "The dive ended with pieces that the {bar}s left can't hold")
