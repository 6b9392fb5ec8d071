"""What the five generators share: the board, the best plan so far, and the pace."""

from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from cutstock.problem.layout import Layout, Rank
from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.inside import Inside
from cutstock.solvers.search.board import AIMED, NONE, PACKED, RECORD, STARTED, STROLLED, STUCK, Snapshot
from cutstock.solvers.search.descent import descend
from cutstock.solvers.search.edits import restore, save
from cutstock.solvers.search.parameters import Neighbourhood
from cutstock.solvers.search.score import shown_score
from cutstock.solvers.search.setup import NO_LIMIT, new_board, new_snapshot, to_layout
from cutstock.solvers.search.starts import best_fit, clear, deal
from cutstock.solvers.search.stock import AS_THEY_ARE, MANY, meet_budget, set_pool, shrink
from cutstock.solvers.search.tournament import tournament
from cutstock.solvers.steps import Draft, Pace, Step, Steps

_AMPLE_WORK = 20_000_000
_PACKED_PIECES = 50_000  # more kinds of bar get a best-fit packing of their own while the total is below this


class Trial:
    """The layout being worked on. Its generators yield only as the pace asks, which changes nothing in it."""

    def __init__(
        self, problem: Problem, parameters: Neighbourhood, seed: int, describe: Callable[["Trial"], Inside]
    ) -> None:
        self.problem, self.describe = problem, partial(describe, self)
        self.items = np.repeat(np.arange(len(problem.items)), problem.quantities)
        self.lengths = problem.lengths[self.items]
        self.bars = np.argsort(np.array([bar.capacity for bar in problem.bars], np.int64), kind="stable")
        self.board = new_board(problem, parameters, seed, self.items, self.bars)
        self.at = self.board.at
        self.random = np.random.default_rng(seed)
        self.iteration = 0
        self.finished = False
        self.rank = Rank(NO_LIMIT, NO_LIMIT)  # of the best
        self.best = new_snapshot(self.problem)
        self.first_layout = ""
        # Whether a short plan's aim is less uncut length, or else less cost.
        self.cutting_more = bool(self.at.pool)
        self._best_pool = 0.0
        self._news: Draft | None = None
        self._follow(Pace(_AMPLE_WORK, 0, False))
        if problem.columns:
            clear(self.board, problem.columns)

    def report(self, is_best: bool = False) -> Steps:
        """Yield the state, and take the next pace. `is_best` offers the current layout as the plan."""
        current = Draft(self.current_rank(), self.layout)
        best, self._news = current if is_best else self._news, None
        score = shown_score(self.board, self.problem.origin)
        self._follow((yield Step(self.iteration, current, best, score, self.describe)))

    def pause(self, seen: bool = False) -> Steps:
        """Report if it is due. `seen` marks a step that a watcher wants to see."""
        done = self.iteration >= self.until
        if done or self._news or self.at.work <= 0 or (seen and self.at.watched):
            yield from self.report()

    def _follow(self, pace: Pace) -> None:
        self.at.work, self.until, self.at.watched = pace
        if pace.watched:
            self.at.work = _AMPLE_WORK  # so that one press of the key sees its step to the end

    def current_rank(self) -> Rank:
        at = self.at
        if self.problem.columns:
            return Rank(0, int(self.level() if at.stale != NONE else self.board.highest[1]))
        uncut = self.lengths[self.board.owners[: at.pieces] < at.pool].sum() if at.pool else 0
        return Rank(int(uncut), int(at.cost))

    def level(self) -> float:
        """The figure that must come down: the overflow of the bars, or the height of the fabric."""
        return float(self.at.overflow if self.problem.bars else self.loads().max(initial=0))

    def loads(self) -> Ints:
        loads: Ints = self.board.columns["load"][: self.at.columns].astype(np.int64)
        return loads

    def layout(self, kept: Snapshot | None = None) -> Layout:
        board, count = self.board, self.at.pieces
        live = Snapshot(board.owners[:count], board.links["landed"][:count], board.columns["kind"])
        return to_layout(kept or live, self.at.pool, self.items, self.bars)

    def offer(self) -> bool:
        """Keep the layout, which must be a true plan, if it is the best yet."""
        if self.problem.bars:
            shrink(self.board)
        rank = self.current_rank()
        if rank >= self.rank:
            return False
        self.rank = rank
        save(self.board, self.best)
        self._best_pool = self.board.columns["load"][0]
        self._news = Draft(rank, partial(self.layout, self.best))
        return True

    def start(self, start: str) -> Generator[Step, Pace, bool]:
        """Lay the first layout, and report it. False if there is nothing better to look for."""
        if self.problem.bars:
            yield from self.pack()
            if not self.aim():
                return False
        self._lay(start)
        self.at.last, self.first_layout = STARTED, start
        if self.problem.columns:
            self.offer()
            self.aim()
        yield from self.pause(seen=True)
        return True

    def advance(self) -> Generator[Step, Pace, bool]:
        """After a record: keep the plan, and aim past it. False if nothing cheaper can be bought."""
        if self.problem.columns:
            self.offer()
            yield from self.pause()
            return self.aim()
        yield from self.pause(seen=True)
        self.offer()
        self.at.last = RECORD
        yield from self.report()
        if not self.aim():
            return False
        yield from self.pause(seen=True)
        return True

    def descend(self, patience: int, sideways: int = 0) -> Steps:
        """The local search as a part of a larger method. It gives way after judging `patience` moves.

        Once stuck it makes `sideways` tries at crossing the plateau, which a watcher sees as one step.
        """
        at = self.at
        at.patience, at.strolling = at.all_judged + patience, False
        while not self.finished:
            at.sideways *= at.strolling
            outcome = descend(self.board)
            if at.strolling:
                at.last = STROLLED
            if outcome == RECORD:
                self.finished = not (yield from self.advance())
                at.patience, at.strolling = at.all_judged + patience, False
            elif outcome != STUCK:
                yield from self.report()
            elif sideways and not at.strolling:
                at.sideways, at.strolling = sideways, True
            else:
                if sideways:
                    yield from self.pause(seen=True)
                return

    def _lay(self, start: str) -> None:
        board, count = self.board, self.at.pieces
        clear(board, self.at.columns)
        deal(board, self.longest_first() if start == "greedy" else np.arange(count), start == "random")
        if start == "arrival":
            deal(board, self.random.permutation(count)[: -(-count // 4)], True)

    def longest_first(self) -> Ints:
        return np.argsort(-self.board.sizes[: self.at.pieces], kind="stable")

    def pack(self) -> Steps:
        """On bars, the first plan is the best of a few best-fit packings. It sets the cost to beat."""
        board, at = self.board, self.at
        capacities, costs = board.kinds["capacity"][:-1], board.kinds["cost"][:-1]
        thrifty = np.lexsort((-capacities, costs / capacities))
        orders = [thrifty, np.lexsort((costs, -capacities)), np.lexsort((costs, capacities))]
        orders += [np.argsort(self.bars), np.lexsort((-capacities, costs))]
        orders += [
            np.roll(thrifty, -first) for first in range(1, min(len(thrifty), 12, _PACKED_PIECES // at.pieces))
        ]
        pieces = self.longest_first()
        for preferred in {order.tobytes(): order for order in orders}.values():
            if at.work <= 0:
                yield from self.report()
            clear(board, at.pool)
            scratch = (
                tournament(len(preferred)),
                tournament(len(board.columns)),
                np.empty(len(board.columns), np.int64),
            )
            best_fit(board, pieces, preferred, *scratch)
            self.offer()
        self.return_to_best()
        at.last = PACKED
        yield from self.report()

    def return_to_best(self) -> None:
        restore(self.board, self.best)

    def aim(self, vary: bool = False) -> bool:
        """From a true plan, set what to reach next: a lower height, cheaper bars, or less left uncut.

        `vary` tries another mix of bars, and turns from one of a short plan's two aims to the other.
        """
        at = self.at
        if self.problem.columns:
            at.record = self.rank.value
            return True
        at.record, at.budget = 1, self.rank.value - 1
        if at.pool:
            uncut = min(self.board.columns["load"][0], self._best_pool)
            self.cutting_more = bool(uncut) and (self.cutting_more != vary or not at.cost)
            set_pool(self.board, uncut - self.cutting_more)
            if self.cutting_more:
                at.budget = NO_LIMIT
        if not meet_budget(self.board, MANY if vary and len(self.bars) > 1 else AS_THEY_ARE):
            self.return_to_best()
            return False
        at.last = AIMED
        return True
