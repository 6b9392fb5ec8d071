"""Beside the proof, where all bars are alike: look for plans at the bound, and between it and the best."""

from itertools import count

from cutstock.solvers.exact.packing import is_small
from cutstock.solvers.exact.progress import Progress
from cutstock.solvers.exact.question import Question
from cutstock.solvers.exact.tasks import Beat, Task, until, within
from cutstock.solvers.exact.trials import Judge

_FIRST_BUDGET, _EASY_BUDGET, _LP_BUDGET = 1500, 200_000, 20_000


def find_plans(progress: Progress, judge: Judge) -> Task[None]:
    """It ends only where it has nothing to offer."""
    small = is_small(_trial(progress, progress.rank.value))
    if not small and not progress.problem.columns:
        return
    effort = _FIRST_BUDGET + progress.problem.piece_count if small else _LP_BUDGET
    for attempt in count():
        bound, budget = progress.bound or 0, int(effort * (1 + attempt) ** 1.3)
        if small:
            yield from _aim(progress, judge, bound, budget)
        if not attempt and not progress.proved:
            yield from _by_dominance(progress, judge, bound)
        failed = bound - (not small)
        while (best := progress.rank.value) - 1 > (failed := max(failed, (progress.bound or 0) - 1)):
            target = (failed + best + 1) // 2 if best - failed > 3 else failed + 1
            yield from _aim(progress, judge, target, budget // 3)
            failed = target if progress.rank.value == best else failed
        if progress.proved:
            return


def _trial(progress: Progress, value: int) -> Question:
    whole = progress.question(value)
    return whole if progress.problem.columns else whole.trial([min(value, whole.highs[0])])


def _aim(progress: Progress, judge: Judge, value: int, budget: int) -> Task[None]:
    trial = _trial(progress, value)
    if is_small(trial):
        search = judge.search_locally(trial, budget)
        rows = yield from until(search, lambda: not (progress.bound or 0) <= value < progress.rank.value)
    else:
        verdict = yield from within(judge.decide(trial, progress.columns()), budget)
        rows = verdict.rows if verdict else None
    if rows:
        progress.offer(rows)
        yield Beat(100, "local search", "Found a place for every piece")


def _by_dominance(progress: Progress, judge: Judge, value: int) -> Task[None]:
    verdict = yield from judge.decide_if_easy(_trial(progress, value), _EASY_BUDGET)
    if verdict and verdict.rows:
        progress.offer(verdict.rows)
        yield Beat(100, "dominance", "Placed the few pieces that dominance left")
    # What the LP can prove is left to it, since its prices make a certificate.
    elif verdict and verdict.branched:
        progress.raise_bound(value + 1)
        yield Beat(100, "branching", "The few pieces that dominance left are proved not to fit")
