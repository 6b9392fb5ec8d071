"""Beside the proof, where all bars are alike: look for plans at the bound, and between it and the best."""

from itertools import count

from cutstock.problem.layout import Row
from cutstock.solvers.exact.columns import Columns
from cutstock.solvers.exact.filling import has_long_patterns
from cutstock.solvers.exact.master import Start
from cutstock.solvers.exact.packing import is_small
from cutstock.solvers.exact.progress import Progress
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task, helped, until, within
from cutstock.solvers.exact.trials import Judge

_FIRST_BUDGET, _EASY_BUDGET = 800, 200_000
_LEAD_PER_SIZE, _LEAD_FOR_FILLING, _MOST_SHARE = 30, 60_000, 3.0
_LP_FACTOR = 20  # an LP needs so much more work than a local search before it has anything to show


def beside(proof: Task[None], progress: Progress, judge: Judge) -> Task[None]:
    """The proof, with the finder's help. It gets the more time the slower the LP will be."""
    whole = _trial(progress, progress.rank.value)
    if has_long_patterns(whole):
        return helped(proof, _find_plans(progress, judge), _MOST_SHARE, _LEAD_FOR_FILLING)
    if not (is_small(whole) or progress.problem.columns):
        return proof
    share = min(_MOST_SHARE, 0.05 + (len(whole.pieces.sizes) / 700) ** 2)
    return helped(proof, _find_plans(progress, judge), share, _LEAD_PER_SIZE * len(whole.pieces.sizes))


def _find_plans(progress: Progress, judge: Judge) -> Task[None]:
    effort, tried = _FIRST_BUDGET + min(progress.problem.piece_count, 40 * len(progress.pieces.sizes)), None
    for attempt in count(1):
        bound, budget = progress.bound or 0, int(effort * attempt**1.3)
        yield from _aim(progress, judge, bound, budget)
        if tried != bound == progress.bound:
            yield from _by_dominance(progress, judge, tried := bound)
        failed = bound
        while (best := progress.rank.value) - 1 > (failed := max(failed, (progress.bound or 0) - 1)):
            target = (failed + best + 1) // 2 if best - failed > 3 else failed + 1
            yield from _aim(progress, judge, target, budget // 3)
            failed = target if progress.rank.value == best else failed
        yield Beat(500, "local search", "Found no better plan, and will start again with more patience")


def _trial(progress: Progress, value: int) -> Question:
    whole = progress.question(value)
    return whole if progress.problem.columns else whole.trial([min(value, whole.highs[0])])


def _aim(progress: Progress, judge: Judge, value: int, budget: int) -> Task[None]:
    search = _fit(_trial(progress, value), judge, budget)
    if rows := (yield from until(search, lambda: not (progress.bound or 0) <= value < progress.rank.value)):
        progress.offer(rows)
        yield Beat(100, "local search", "Found a place for every piece")


def _fit(trial: Question, judge: Judge, budget: int) -> Task[list[Row] | None]:
    if is_small(trial) or has_long_patterns(trial):
        return (yield from judge.glance(trial, budget))
    verdict = yield from within(judge.decide(trial, Start(Columns.of([]))), _LP_FACTOR * budget)
    return verdict.rows if verdict else None


def _by_dominance(progress: Progress, judge: Judge, value: int) -> Task[None]:
    verdict = yield from judge.decide_if_easy(_trial(progress, value), _EASY_BUDGET)
    if verdict and verdict.rows:
        progress.offer(verdict.rows)
        yield Beat(100, "dominance", "Placed the few pieces that dominance left")
    # What the LP can prove is left to it, since its prices make a certificate.
    elif verdict and verdict.branched:
        progress.raise_bound(value + 1)
        yield Beat(100, "branching", "The few pieces that dominance left are proved not to fit")
