"""Bars: branch on how many of each kind are bought, the cheapest purchase first, down to single trials."""

from fractions import Fraction
from functools import partial
from itertools import count
from math import ceil, inf

import numpy as np

from cutstock.model.text import counted
from cutstock.problem.assemble import Proof
from cutstock.problem.bounds import next_cost
from cutstock.solvers.exact.diving import dive, round_off
from cutstock.solvers.exact.filling import has_long_patterns
from cutstock.solvers.exact.generation import Goal, relax
from cutstock.solvers.exact.master import Master
from cutstock.solvers.exact.progress import Progress
from cutstock.solvers.exact.purchases import Queue, Range, with_count
from cutstock.solvers.exact.tasks import Beat, Task, until
from cutstock.solvers.exact.trials import Judge
from cutstock.solvers.exact.valuation import Valuation, fractional_cover, whole_cover

_HASTE = 0.003
_GLANCE = 1500
_MOST_STARTS = 1000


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
        self._ranges, self._trials = Queue(), Queue()

    def run(self) -> Task[None]:
        """Splitting ranges and deciding trials take turns, since either may be what holds up the other."""
        progress, question = self._progress, self._question
        splitter, prover, lead = self._split_ranges(), self._decide_trials(), 0
        self._keep(
            Range(progress.bound or 0, question.lows, question.highs, progress.start(self._judge.tried))
        )
        while True:
            best = progress.rank.value
            if not question.allowance:
                progress.raise_bound(int(min(best, self._ranges.bound, self._trials.bound)))
            splitting, proving = self._ranges.bound < best, self._trials.bound < best
            if not (splitting or proving):
                return
            provers_turn = proving and (lead > 0 or not splitting or self._trials.full)
            beat = next(prover if provers_turn else splitter)
            lead = lead + (-beat.work if provers_turn else beat.work) if splitting and proving else 0
            yield beat

    def _keep(self, item: Range) -> None:
        least, most = self._question.cost(item.lows), self._question.cost(item.highs)
        if max(item.bound, least) < self._progress.rank.value and item.bound <= most:
            self._ranges.put(item._replace(bound=max(item.bound, least)))

    def _split_ranges(self) -> Task[None]:
        progress, next_dive = self._progress, 0
        for number in count():
            item, master = self._ranges.take(), None
            if item.lows == item.highs:
                yield from self._glance(item, None)
            elif item.bound < progress.rank.value:
                master = yield from self._split(item, is_root=not number)
            if master and number >= next_dive and len(item.lows) > 1:
                next_dive = number + 10 + number // 8
                if rows := (yield from dive(master, self._judge.random, progress.rank.value)):
                    progress.offer(rows)
            self._ranges.in_hand = inf
            sentence = (
                f"Weighed how many of each bar to buy, with {counted(len(self._ranges), 'range')} left open"
            )
            yield Beat(500, "branching", sentence)

    def _split(self, item: Range, is_root: bool) -> Task[Master | None]:
        """Bound a range by its LP, and cut it in two or take the LP's purchase out. None if it is pruned."""
        progress, question = self._progress, self._question._replace(lows=item.lows, highs=item.highs)
        report = partial(certify, progress) if is_root and not question.allowance else None
        # With several kinds the branching goes on from any LP. The root's prices become the certificate.
        goal = Goal(0 if is_root else item.bound, progress.rank.value, _HASTE if len(item.lows) > 1 else 0)
        master, valuation, _ = yield from relax(question, item.start.suited(question), goal, report)
        if report:
            report(valuation, rounded=True)
        if (bound := whole_cover(question, valuation)) is None or bound >= progress.rank.value:
            return None
        self._ranges.in_hand = bound = max(bound, item.bound, progress.bound or 0)
        # Patterns of its own would take too much memory once many ranges wait.
        start = master.start() if len(self._ranges) + len(self._trials) < _MOST_STARTS else item.start
        item, bought = (
            Range(bound, item.lows, item.highs, start),
            np.clip(master.bought, item.lows, item.highs),
        )
        doubts, undecided = np.abs(bought - bought.round()), np.flatnonzero(np.less(item.lows, item.highs))
        if len(undecided) > 1 and doubts.max() > 1e-6:
            kind = int((np.where(doubts > 1e-6, doubts + 0.5, 0) * np.array(question.costs)).argmax())
            for half in item.halves(kind, int(bought[kind])):
                self._keep(half)
            return master
        purchase = tuple(bought.round().astype(np.int64).tolist())
        if len(undecided) == 1:
            kind = int(undecided[0])
            more = -((question.cost(item.lows) - bound) // question.costs[kind])
            purchase = with_count(item.lows, kind, min(item.highs[kind], item.lows[kind] + more))
        for rest in item.without(purchase):
            self._keep(rest)
        if bound <= (cost := question.cost(purchase)):
            yield from self._glance(Range(cost, purchase, purchase, start), master)
        return master

    def _glance(self, purchase: Range, master: Master | None) -> Task[None]:
        """Give the local search a moment with one purchase, and queue it for a verdict if that fails."""
        if purchase.bound >= self._progress.rank.value:
            return
        trial = self._question.trial(purchase.lows)
        if master and self._judge.shortcuts and not has_long_patterns(trial):
            rows = yield from round_off(master, trial, self._judge.random)
        else:
            rows = yield from self._judge.glance(trial, _GLANCE)
        if rows is None:
            self._trials.put(purchase)
        else:
            self._progress.offer(rows)

    def _decide_trials(self) -> Task[None]:
        progress, trials = self._progress, self._trials
        while True:
            purchase = trials.take()
            deciding = self._judge.decide(self._question.trial(purchase.lows), purchase.start)
            verdict = yield from until(deciding, lambda: trials.in_hand >= progress.rank.value)
            if verdict and verdict.rows is not None:
                progress.offer(verdict.rows)
            trials.in_hand = inf
            yield Beat(100, "branching", "Settled whether the pieces fit one purchase of bars")
