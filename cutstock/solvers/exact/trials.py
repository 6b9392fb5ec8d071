"""Deciding a trial: do the pieces fit these very bars? Every plan and every proof comes down to that."""

import os
from itertools import count
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock.problem.layout import Row
from cutstock.solvers.exact.branching import branch
from cutstock.solvers.exact.columns import Columns
from cutstock.solvers.exact.diving import dive, round_off
from cutstock.solvers.exact.dominance import forced_rows
from cutstock.solvers.exact.generation import relax
from cutstock.solvers.exact.master import Master, Start
from cutstock.solvers.exact.packing import is_small, pack
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Task, helped, within
from cutstock.solvers.exact.valuation import plainly_impossible

_KEPT_PER_ROW = 4
_SHARE = float(os.environ.get("SHARE", 0.5))


class Verdict(NamedTuple):
    """The rows that fit, or None where it is proved that none do."""

    rows: list[Row] | None
    branched: bool = False  # whether the LP alone could not prove it


class Judge:
    def __init__(self, random: Random, shortcuts: bool) -> None:
        self.random, self.shortcuts = random, shortcuts

    def decide(self, trial: Question, columns: Columns) -> Task[Verdict]:
        """Given time, it always answers."""
        forced = (yield from forced_rows(trial)) if self.shortcuts else []
        return (yield from self._decide_rest(trial, forced, columns))

    def decide_if_easy(self, trial: Question, budget: int) -> Task[Verdict | None]:
        """A verdict where dominance leaves little to decide."""
        forced = yield from forced_rows(trial)
        if 4 * np.count_nonzero(trial.after(forced).pieces.demands) > len(trial.pieces.sizes):
            return None
        return (yield from within(self._decide_rest(trial, forced, Columns.of([])), budget))

    def search_locally(self, trial: Question, budget: int) -> Task[list[Row] | None]:
        if not self.shortcuts or not is_small(trial):
            return None
        return (yield from pack(trial, self.random, budget))

    def _decide_rest(self, whole: Question, forced: list[Row], columns: Columns) -> Task[Verdict]:
        trial = whole.after(forced)
        if trial.answered:
            return Verdict(forced)
        if plainly_impossible(trial):
            return Verdict(None)
        rows = yield from self.search_locally(trial, 300)
        if rows is None:
            root = yield from relax(trial, Start(columns.suited(trial)), trial.cost(trial.highs))
            if root.bound == inf:
                return Verdict(None)
            tree = branch(trial, root.master.start(_KEPT_PER_ROW))
            rows = yield from helped(tree, self._seek(trial, root.master), _SHARE, lead=20_000)
        return Verdict(None if rows is None else forced + rows, branched=True)

    def _seek(self, trial: Question, master: Master) -> Task[list[Row]]:
        """Look for a fit beside the tree, with ever more patience."""
        for attempt in count(1):
            budget = 1000 * attempt
            for _ in range(3 if self.shortcuts else 0):
                if (rows := (yield from round_off(master, trial, self.random, budget))) is not None:
                    return rows
            rows = yield from dive(master, self.random, trial.cost(trial.highs) + 1, is_trial=True)
            if rows is not None:
                return rows
        raise AssertionError
