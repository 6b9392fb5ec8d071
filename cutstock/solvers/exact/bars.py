"""Bars: branch on how many of each kind are bought, the cheapest purchase first, down to single trials."""

from collections.abc import Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from math import ceil
from typing import NamedTuple

import numpy as np

from cutstock.problem.assemble import Proof
from cutstock.problem.bounds import next_cost
from cutstock.solvers.exact.diving import dive, round_off
from cutstock.solvers.exact.generation import relax
from cutstock.solvers.exact.master import Master, Start
from cutstock.solvers.exact.progress import Progress
from cutstock.solvers.exact.tasks import Beat, Task, Worker, until
from cutstock.solvers.exact.trials import Judge
from cutstock.solvers.exact.valuation import Valuation, fractional_cover, whole_cover

_KEPT_PER_ROW = 4
_GLANCE = 1500


class _Box(NamedTuple):
    """All purchases from `lows` to `highs`. None of them holds a plan cheaper than `bound`."""

    bound: int
    serial: int  # falls, so that the newest of equal boxes comes first
    lows: tuple[int, ...]
    highs: tuple[int, ...]
    start: Start


def certify(progress: Progress, valuation: Valuation, rounded: bool = False) -> None:
    """Take the bound that prices prove for the whole order."""
    question = progress.question()
    if (cover := fractional_cover(question, valuation)) is None:
        return progress.raise_bound(None)

    def proof() -> Proof:
        if (kind := cover.marginal) is None:
            return Proof({}, 1, 0)
        rate = Fraction(valuation.worths[kind], question.costs[kind])
        prices = progress.by_size(valuation.prices, rate.denominator)
        return Proof(prices, rate.numerator, next_cost(progress.problem, ceil(cover.cost)))

    progress.certify(cover.cost, valuation, proof)
    progress.raise_bound(ceil(cover.cost))
    if rounded and len(question.costs) > 1:
        progress.raise_bound(whole_cover(question, valuation))
        progress.raise_bound(next_cost(progress.problem, ceil(cover.cost)))
    return None


class Buyer:
    """Finds the cheapest plan that leaves no more uncut than the best so far does."""

    def __init__(self, progress: Progress, judge: Judge) -> None:
        self._progress, self._judge = progress, judge
        self._question = progress.question()._replace(allowance=progress.rank.uncut)
        self._serials = count(0, -1)
        self._boxes: list[_Box] = []
        self._trials: list[_Box] = []  # single purchases that a glance didn't decide
        self._in_hand: dict[int, int] = {}  # the bounds of the boxes being worked on, by serial

    def run(self) -> Task[None]:
        progress, question = self._progress, self._question
        bound = 0 if question.allowance else progress.bound or 0
        self._push(bound, question.lows, question.highs, Start(progress.columns()))
        splitter, prover = Worker(self._split_boxes()), Worker(self._decide_trials())
        while (least := self._least()) < progress.rank.value:
            if not question.allowance:
                progress.raise_bound(least)
            # A worker with nothing to do banks no credit.
            splitting = self._has_work(self._boxes, 0)
            proving = self._has_work(self._trials, 1)
            if not (splitting and proving):
                splitter.spent = prover.spent = 0
            yield from (
                prover if proving and (not splitting or prover.spent < splitter.spent) else splitter
            ).advance()
        if not question.allowance:
            progress.raise_bound(progress.rank.value)

    def _least(self) -> int:
        tops = [heap[0].bound for heap in (self._boxes, self._trials) if heap]
        return min(self._progress.rank.value, *tops, *self._in_hand.values(), 2**200)

    def _has_work(self, heap: list[_Box], hand: int) -> bool:
        return hand in self._in_hand or bool(heap and heap[0].bound < self._progress.rank.value)

    def _push(self, bound: int, lows: tuple[int, ...], highs: tuple[int, ...], start: Start) -> None:
        if (bound := max(bound, self._question.cost(lows))) < self._progress.rank.value:
            heappush(self._boxes, _Box(bound, next(self._serials), lows, highs, start))

    def _split_boxes(self) -> Task[None]:
        diving = 0
        for number in count():
            box = heappop(self._boxes)
            self._in_hand[0] = box.bound
            master = yield from self._split(box, is_root=not number)
            if master and number >= diving and len(box.lows) > 1:
                diving = number + 10 + number // 8
                yield from self._improve(master)
            del self._in_hand[0]
            yield Beat(
                100,
                "branching",
                f"Looked at how many of each bar to buy, with {len(self._boxes):,} ranges open",
            )

    def _split(self, box: _Box, is_root: bool) -> Task[Master | None]:
        progress, question = self._progress, self._question._replace(lows=box.lows, highs=box.highs)
        if box.lows == box.highs:
            yield from self._glance(box, None)
            return None
        whole_order = is_root and not question.allowance
        report = (lambda valuation: certify(progress, valuation)) if whole_order else None
        start = box.start._replace(columns=box.start.columns.suited(question))
        enough = 0 if is_root and len(box.lows) > 1 else box.bound
        master, valuation, _ = yield from relax(question, start, enough, progress.rank.value, report)
        if whole_order:
            certify(progress, valuation, rounded=True)
        if (bound := whole_cover(question, valuation)) is None or bound >= progress.rank.value:
            return None
        bound = max(bound, box.bound, progress.bound or 0 if whole_order else 0)
        self._in_hand[0], start = bound, master.start(_KEPT_PER_ROW)
        bought = np.clip(master.amounts()[0], box.lows, box.highs)
        doubts = np.abs(bought - bought.round())
        open_kinds = [kind for kind, low in enumerate(box.lows) if low < box.highs[kind]]
        if len(open_kinds) > 1 and doubts.max() > 1e-6:
            kind = int(
                (np.where(doubts > 1e-6, doubts + 0.5, 0) * np.array(question.costs, dtype=float)).argmax()
            )
            self._push(bound, box.lows, _with(box.highs, kind, int(bought[kind])), start)
            self._push(bound, _with(box.lows, kind, int(bought[kind]) + 1), box.highs, start)
            return master
        point = tuple(bought.round().astype(np.int64).tolist())
        if len(open_kinds) == 1:
            kind = open_kinds[0]
            more = -((question.cost(box.lows) - bound) // question.costs[kind])
            point = _with(box.lows, kind, min(box.highs[kind], box.lows[kind] + more))
        for lows, highs in _around(point, box.lows, box.highs):
            if question.cost(highs) >= bound:
                self._push(bound, lows, highs, start)
        yield from self._glance(_Box(question.cost(point), next(self._serials), point, point, start), master)
        return master

    def _glance(self, box: _Box, master: Master | None) -> Task[None]:
        """Give the local search a moment with one purchase, and queue it for a verdict if that fails."""
        trial, rows = self._question.trial(box.lows), None
        if box.bound >= self._progress.rank.value:
            return
        if master and self._judge.shortcuts:
            rows = yield from round_off(master, trial, self._judge.random, _GLANCE)
        elif not master:
            rows = yield from self._judge.search_locally(trial, _GLANCE)
        if rows is None:
            heappush(self._trials, box)
        else:
            self._progress.offer(rows)

    def _improve(self, master: Master) -> Task[None]:
        progress = self._progress
        if (rows := (yield from dive(master, self._judge.random, progress.rank.value))) is not None:
            progress.offer(rows)

    def _decide_trials(self) -> Task[None]:
        progress = self._progress
        while True:
            box = heappop(self._trials)
            cost = self._in_hand[1] = max(box.bound, self._question.cost(box.lows))
            deciding = self._judge.decide(self._question.trial(box.lows), box.start.columns)
            verdict = yield from until(deciding, lambda cost=cost: cost >= progress.rank.value)  # type: ignore[misc]
            if verdict and verdict.rows is not None:
                progress.offer(verdict.rows)
            del self._in_hand[1]
            yield Beat(100, "branching", "Settled whether the pieces fit one purchase of bars")


def _with(counts: tuple[int, ...], kind: int, value: int) -> tuple[int, ...]:
    return (*counts[:kind], value, *counts[kind + 1 :])


def _around(
    point: tuple[int, ...], lows: tuple[int, ...], highs: tuple[int, ...]
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Boxes that hold every purchase of this one but the point."""
    for kind, value in enumerate(point):
        if lows[kind] < value:
            yield lows, _with(highs, kind, value - 1)
        if value < highs[kind]:
            yield _with(lows, kind, value + 1), highs
        if lows[kind] < highs[kind]:
            lows, highs = _with(lows, kind, value), _with(highs, kind, value)
